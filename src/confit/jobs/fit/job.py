"""The one path from a recipe to a fit: read, select, fit, assess, and record its provenance."""

import hashlib
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib import metadata
from platform import python_version
from typing import Any, TypeVar

import numpy as np

from confit.findings import ConfitError, Kind, Setting, for_outputs, joined
from confit.inference.estimating import check_settings
from confit.jobs.fit.output import fit_output
from confit.models.equation import Equation
from confit.models.kinds import GRADES
from confit.models.model import Model
from confit.results.assessment import VERDICTS
from confit.results.fit import Coefficient, Fit, ModelUsed, QuantityLabel
from confit.results.out_units import units_of, worded_in
from confit.results.reading import DataRead
from confit.results.recipe import Recipe
from confit.specimens.gathering import catalogue_model, equations_to_fit, gather
from confit.specimens.recipes import is_recipe, load_recipe, with_changes
from confit.specimens.sample import Sample
from confit.tables.opening import path_of

Remark = TypeVar("Remark", bound=Hashable)
_LIBRARIES = ("numpy", "scipy", "pandas", "lmfit", "scikit-learn", "statsmodels")


def fit(data: Any, recipe: str | os.PathLike[str] | None, settings: dict[str, Any]) -> Fit:
    """`settings` override the recipe's. With no model or formula, `data` may be the recipe."""
    if not (recipe or settings.get("model") or settings.get("formula")) and is_recipe(data):
        recipe, data = data, None
    base = Recipe() if recipe is None else load_recipe(recipe)
    if data is not None:
        # What a recipe says of its own data is not true of others.
        base = base.model_copy(update={"data": None, "explanation": None, "cause": None})
        settings = settings | {"data": path_of(data)}
    chosen = with_changes(base, settings)
    if data is None and chosen.data is None:
        raise Kind.SETTING.error(
            "There are no data to fit. Give a file, as in ",
            Setting("data", value="tests.xlsx"),
            ".",
        )
    return run(chosen, data)


def run(recipe: Recipe, data: Any = None) -> Fit:
    if data is None and recipe.data is None:
        model = catalogue_model(recipe)
        return _without_data(recipe, model, equations_to_fit(model, recipe))
    samples = gather(recipe, recipe.data if data is None else data)
    model, selection = samples[0].model, samples[0].selection
    outputs, warnings, dropped = {}, {}, {}
    failures: dict[str, ConfitError] = {}
    check_settings(recipe)
    for sample in samples:
        name = sample.equation.output
        try:
            outputs[name], warnings[name] = fit_output(sample, recipe)
            dropped[name] = sample.dropped
        except ConfitError as error:  # one output's failure must not lose the others
            failures[name] = error
    if not outputs:
        raise next(iter(failures.values()))
    samples = [sample for sample in samples if sample.equation.output in outputs]
    unfitted = [
        joined([f"{name} is not fitted.", error.finding]) for name, error in failures.items()
    ]
    blank = _without_data(recipe, model, [sample.equation for sample in samples])
    verdicts = [output.verdict for output in outputs.values() if output.verdict]
    result = replace(
        blank,
        n=len(samples[0].kept),
        verdict=max(verdicts, key=VERDICTS.index) if verdicts else None,
        coefficients={k: v for each in outputs.values() for k, v in each.coefficients.items()},
        warnings=(
            *unfitted,
            *selection.warnings,
            *(_about(names, text) for names, text in _merged(warnings)),
        ),
        dropped=tuple(
            replace(row, reason=_about(names, row.reason)) for names, row in _merged(dropped)
        ),
        outputs=outputs,
        model=replace(blank.model, equations={k: each.equation for k, each in outputs.items()}),
        data=DataRead(sha256=_fingerprint(samples), tables=tuple(selection.sources)),
    )
    return worded_in(units_of(result), result)


def _merged(by_output: Mapping[str, Sequence[Remark]]) -> list[tuple[list[str], Remark]]:
    """Each remark once. One that not all outputs share comes with their names."""
    owners: dict[Remark, list[str]] = {}
    for name, remarks in by_output.items():
        for remark in remarks:
            owners.setdefault(remark, []).append(name)
    return [
        (names if len(names) < len(by_output) else [], remark) for remark, names in owners.items()
    ]


def _about(outputs: list[str], text: str) -> str:
    return for_outputs(outputs, text) if outputs else text


def _without_data(recipe: Recipe, model: Model, equations: Sequence[Equation]) -> Fit:
    """All that can be recorded before any test is seen."""
    coefficients = {
        name: Coefficient(
            value=None,
            stderr=None,
            published=value,
            interval=None,
            difference=None,
            status="no data",
        )
        for equation in equations
        for name, value in equation.coefficients.items()
    }
    return Fit(
        id=recipe.id or model.name,
        title=recipe.title or model.title,
        n=0,
        verdict="no data",
        coefficients=coefficients,
        warnings=(),
        dropped=(),
        outputs={},
        model=_describe_model(model, equations),
        data=DataRead(tables=()),
        recipe=recipe,
        versions=library_versions(),
    )


def _fingerprint(samples: Sequence[Sample]) -> str:
    """A hash of the numbers fitted, whatever file or format they came from."""
    digest = hashlib.sha256()
    for sample in samples:
        for name, values in (*sample.inputs.items(), (sample.equation.output, sample.tests)):
            digest.update(name.encode() + np.ascontiguousarray(values, dtype="<f8").tobytes())
    return digest.hexdigest()


def _describe_model(model: Model, equations: Sequence[Equation]) -> ModelUsed:
    names = [*model.inputs, *(name for eq in equations for name in (eq.output, *eq.variables))]
    needed = model.needs(equations)
    lowest_grade = max((model.grade_of(each.output) for each in equations), key=list(GRADES).index)
    return ModelUsed(
        name=model.name,
        title=model.title,
        source=model.source,
        notes=model.notes,
        inputs=tuple(model.inputs_of(equations)),
        equations={equation.output: equation.text for equation in equations},
        terms={term: formula for term, formula in model.terms.items() if term in needed},
        abscissa=model.abscissa,
        quantities=describe_quantities(model, [*names, *model.terms, *model.ranges]),
        citation=model.citation,
        grade=None if model.name == "formula" else lowest_grade,
        pressure_rule=model.pressure_rule,
        definition=model.definition,
        geometry=model.geometry,
        derived=tuple(model.defaults.items()) if model.geometry else (),
    )


def describe_quantities(model: Model, names: Iterable[str]) -> dict[str, QuantityLabel]:
    """A ratio such as fl/fco is left out: its parts describe it."""
    found = {
        name: model.quantity(name) for name in names if name != model.abscissa or "/" not in name
    }
    return {
        name: QuantityLabel(symbol=each.symbol, meaning=each.meaning, unit=each.unit)
        for name, each in found.items()
    }


@cache
def library_versions() -> dict[str, str]:
    found = {name: metadata.version(name) for name in _LIBRARIES}
    return {"confit": metadata.version("confit-concrete"), "python": python_version(), **found}
