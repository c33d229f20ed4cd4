"""Fit empirical concrete-confinement models to test data."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from confit.calibration.comparison import Comparison, compare
    from confit.calibration.curves import curve
    from confit.calibration.estimator import Regressor
    from confit.calibration.prediction import predict
    from confit.calibration.reproduction import Reproduction, reproduce
    from confit.calibration.result import Calibration, load_calibration
    from confit.calibration.run import fit
    from confit.data.dataset import Dataset, load_dataset, read
    from confit.data.inspection import inspect
    from confit.data.template import template
    from confit.errors import FitError, InputError
    from confit.reporting.bundle import write_report

__version__ = "0.1.0"

# Loaded on first use, so that `confit --help` does not wait for SciPy.
_HOMES = {
    "calibration.comparison": ("Comparison", "compare"),
    "calibration.curves": ("curve",),
    "calibration.estimator": ("Regressor",),
    "calibration.prediction": ("predict",),
    "calibration.reproduction": ("Reproduction", "reproduce"),
    "calibration.result": ("Calibration", "load_calibration"),
    "calibration.run": ("fit",),
    "data.dataset": ("Dataset", "load_dataset", "read"),
    "data.inspection": ("inspect",),
    "data.template": ("template",),
    "errors": ("FitError", "InputError"),
    "reporting.bundle": ("write_report",),
}
__all__ = [
    "Calibration",
    "Comparison",
    "Dataset",
    "FitError",
    "InputError",
    "Regressor",
    "Reproduction",
    "compare",
    "curve",
    "fit",
    "inspect",
    "load_calibration",
    "load_dataset",
    "predict",
    "read",
    "reproduce",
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
