"""The sources' worked examples and printed predictions, recomputed.

A column that an equation gives is an audit recipe. Any other check is in its study's module.
"""

from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from confit.jobs.reproduce.checks.audits import audited
from confit.results.reproduction import Check, Sensitivity


def _module_of(study: str) -> ModuleType | None:
    name = f"{__name__}.{study.replace('-', '_').replace('.', '_')}"
    return import_module(name) if find_spec(name) else None


def checks_for(study: str, as_printed: bool) -> list[Check]:
    find = getattr(_module_of(study), "checks", None)
    found = list(find(as_printed)) if find else []
    for place, check in sorted(audited(study, as_printed).items()):
        found.insert(place - 1, check)
    return [replace(check, study=study) for check in found]


def sensitivities_for(study: str, as_printed: bool) -> list[Sensitivity]:
    """How the verdicts move with something that the source does not print."""
    find = getattr(_module_of(study), "sensitivities", None)
    return list(find(as_printed)) if find else []
