"""Fit empirical concrete-confinement models to test data."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from confit.api.audit import Audit, audit
    from confit.api.comparison import Comparison, compare
    from confit.api.curves import (
        combine_curves,
        compare_curves,
        curve,
        export,
        fit_curve,
        peaks,
        section,
    )
    from confit.api.estimator import Regressor
    from confit.api.fitting import fit, propose
    from confit.api.prediction import predict
    from confit.api.reproduction import Reproduction, reproduce
    from confit.api.results import Calibration, load_calibration, write_report
    from confit.api.tables import Dataset, inspect, load_dataset, read, template
    from confit.findings import FitError, InputError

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
    "api.fitting": ("fit", "propose"),
    "api.prediction": ("predict",),
    "api.reproduction": ("Reproduction", "reproduce"),
    "api.results": ("Calibration", "load_calibration", "write_report"),
    "api.tables": ("Dataset", "inspect", "load_dataset", "read", "template"),
    "findings": ("FitError", "InputError"),
}
__all__ = [
    "Audit",
    "Calibration",
    "Comparison",
    "Dataset",
    "FitError",
    "InputError",
    "Regressor",
    "Reproduction",
    "audit",
    "combine_curves",
    "compare",
    "compare_curves",
    "curve",
    "export",
    "fit",
    "fit_curve",
    "inspect",
    "load_calibration",
    "load_dataset",
    "peaks",
    "predict",
    "propose",
    "read",
    "reproduce",
    "section",
    "template",
    "write_report",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"confit.{module}"), name)
    raise AttributeError(f"module 'confit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
