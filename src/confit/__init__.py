"""Fit empirical concrete-confinement models to test data."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from confit.api.audit import Audit as Audit
    from confit.api.audit import audit as audit
    from confit.api.comparison import Comparison as Comparison
    from confit.api.comparison import compare as compare
    from confit.api.curves import combine_curves as combine_curves
    from confit.api.curves import compare_curves as compare_curves
    from confit.api.curves import curve as curve
    from confit.api.curves import export as export
    from confit.api.curves import fit_curve as fit_curve
    from confit.api.curves import peaks as peaks
    from confit.api.curves import section as section
    from confit.api.estimator import Regressor as Regressor
    from confit.api.fitting import fit as fit
    from confit.api.fitting import predict as predict
    from confit.api.fitting import propose as propose
    from confit.api.reproduction import Reproduction as Reproduction
    from confit.api.reproduction import reproduce as reproduce
    from confit.api.results import Calibration as Calibration
    from confit.api.results import load_calibration as load_calibration
    from confit.api.results import write_report as write_report
    from confit.api.tables import Dataset as Dataset
    from confit.api.tables import inspect as inspect
    from confit.api.tables import load_dataset as load_dataset
    from confit.api.tables import read as read
    from confit.api.tables import template as template
    from confit.findings import FitError as FitError
    from confit.findings import InputError as InputError

__version__ = "0.1.0"

import_module("confit.former_paths")

# Loaded on first use, so that `confit --help` does not wait for SciPy.
_HOMES = {
    "api.audit": ("Audit", "audit"),
    "api.comparison": ("Comparison", "compare"),
    "api.curves": (
        "combine_curves",
        "compare_curves",
        "curve",
        "export",
        "fit_curve",
        "peaks",
        "section",
    ),
    "api.estimator": ("Regressor",),
    "api.fitting": ("fit", "predict", "propose"),
    "api.reproduction": ("Reproduction", "reproduce"),
    "api.results": ("Calibration", "load_calibration", "write_report"),
    "api.tables": ("Dataset", "inspect", "load_dataset", "read", "template"),
    "findings": ("FitError", "InputError"),
}
_NAMES = sorted(name for names in _HOMES.values() for name in names)
if not TYPE_CHECKING:  # a type checker cannot read this, and takes the names from the imports above
    __all__ = _NAMES


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"confit.{module}"), name)
    raise AttributeError(f"module 'confit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*_NAMES, "__version__"]
