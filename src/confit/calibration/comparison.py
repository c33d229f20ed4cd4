"""Every model that a table allows, published and refitted, on the same rows and folds."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from confit import progress
from confit.arrays import Array
from confit.assessment.baseline import BLACK_BOX, black_box
from confit.assessment.grouping import Units, content_order
from confit.assessment.statistics import accuracy, aicc
from confit.assessment.validation import assign_folds, validate
from confit.calibration.entrants import Entrants, find_entrants, on_common_rows
from confit.calibration.gathering import Sample, unusable_rows_warning
from confit.calibration.output_fit import check_scale, published_problem
from confit.calibration.posing import estimate_sample
from confit.calibration.recipe import Recipe, make_recipe
from confit.calibration.result import FORMAT, Result
from confit.calibration.run import describe_quantities, library_versions
from confit.calibration.workers import worker_pool
from confit.data.sources import open_tables, use_table
from confit.errors import FitError, InputError, listed
from confit.models.catalogue import all_models, get_model
from confit.models.equation import Equation
from confit.models.model import Model

_SETTINGS = {
    *("sheet", "header_row", "decimal", "encoding", "as_printed"),
    *("columns", "units", "derived", "where", "label", "residual"),
}


class Comparison(Result):
    """Models ranked by their error on data that they were not fitted to."""

    __slots__ = ()

    def table(self) -> Any:
        """The ranking as a DataFrame."""
        import pandas as pd

        entries = self._content["models"]
        return pd.DataFrame(entries).drop(columns="predictions").set_index("rank")

    def __repr__(self) -> str:
        best = self._content["models"][0]
        return (
            f"<Comparison of {self._content['output']}: best is {best['name']}, {best['variant']}>"
        )


def compare(
    data: Any,
    *,
    model: str | Sequence[str] | None = None,
    formula: str | Sequence[str] | None = None,
    output: str | None = None,
    group: str | Sequence[str] | None = None,
    seed: int | None = None,
    workers: int | None = None,
    **settings: Any,
) -> Comparison:
    """Rank the named models and formulas, or the whole catalogue, on one output.

    `settings` are a recipe's settings for reading, and `residual`, which here defaults to "log".
    """
    if stray := set(settings) - _SETTINGS:
        raise InputError(
            f'compare has no setting "{stray.pop()}". It takes {listed(sorted(_SETTINGS), 20)}.'
        )
    source = os.fspath(data) if isinstance(data, str | os.PathLike) else None
    settings |= {"residual": settings.get("residual") or "log", "group": group, "seed": seed}
    recipe = make_recipe({"data": source, **settings})
    names, formulas = (
        [each] if isinstance(each, str) else list(each or ()) for each in (model, formula)
    )
    models = [get_model(name) for name in dict.fromkeys(names)] or [
        each
        for each in all_models().values()
        if not each.name.endswith("-printed") and None not in each.coefficients.values()
    ]
    entrants = use_table(
        open_tables(data, recipe.reading),
        lambda table: find_entrants(table, models, formulas, output, recipe),
    )
    samples = on_common_rows(entrants)
    first = samples[0]
    if len(first.kept) < 3:
        raise InputError(
            f"{first.selection.tables[0]} has too few complete rows to compare models."
        )
    features = {
        name: values
        for sample in samples
        for name, values in sample.values.items()
        if name != first.equation.output and np.isfinite(values).all()
    }
    columns = [*features.values(), first.tests]
    units = Units.of(first.groups, columns)
    folds = assign_folds(units, recipe.seed)
    entries = []
    with worker_pool(workers):
        for done, sample in enumerate(samples):
            progress.announce(f"Comparing {sample.model.name}", done, len(samples))
            with progress.silenced():
                entries += _entries(sample, recipe, units, folds, entrants)
        if not entries:
            raise FitError(entrants.skipped[-1]["reason"])
        order = content_order(columns)
        guessed = black_box(
            np.column_stack(list(features.values())), first.tests, folds, order, recipe.seed
        )
    entries.append(_entry(BLACK_BOX, "black box", first.tests, guessed))
    measure = "rms_log" if (first.tests > 0).all() else "rmse"
    # A model that cannot predict some rows has had an easier task, so it ranks after the rest.
    entries.sort(
        key=lambda e: (
            e["n"] < len(folds),
            float(f"{np.inf if e[measure] is None else e[measure]:.5g}"),
        )
    )
    quantities = {
        k: v
        for each in reversed(samples)
        for k, v in describe_quantities(each.model, each.values).items()
    }
    inputs = {name: values for sample in samples for name, values in sample.inputs.items()}
    warnings = [warning for sample in samples for warning in sample.selection.warnings]
    if units.names and units.count < 10:
        warnings.append(f"Only {units.count} groups: small differences in rank mean little.")
    return Comparison(
        {
            "format": FORMAT,
            "output": first.equation.output,
            "quantity": describe_quantities(first.model, first.model.outputs)[
                first.equation.output
            ],
            "quantities": quantities,
            "ranges": {name: (values.min(), values.max()) for name, values in inputs.items()},
            "n": len(folds),
            "groups": units.count if units.names else None,
            "folds": folds.max() + 1,
            "ranked_by": measure,
            "models": [{"rank": rank, **entry} for rank, entry in enumerate(entries, 1)],
            "skipped": entrants.skipped,
            "warnings": list(dict.fromkeys(warnings + unusable_rows_warning(first))),
            "dropped": first.dropped,
            "specimens": {
                "row": first.selection.rows[first.kept],
                "label": first.selection.labels[first.kept],
                "group": first.groups,
                "test": first.tests,
            },
            "data": {"tables": [_all_that_was_read(samples)]},
            "request": {"model": names, "formula": formulas, "output": output},
            "recipe": {k: v for k, v in recipe.settings().items() if k != "bootstrap"},
            "versions": library_versions(),
        }
    )


def _entry(
    name: str, variant: str, tests: Array, predictions: Array, **more: Any
) -> dict[str, Any]:
    blank: dict[str, Any] = {
        "aicc": None,
        "coefficients": {},
        "equation": None,
        "definitions": {},
        "source": "",
        "warnings": [],
    }
    entry = {"name": name, "variant": variant, **accuracy(tests, predictions), **blank, **more}
    if (lacking := len(tests) - entry["n"]) > 0:
        entry["warnings"] = [*entry["warnings"], f"It has no prediction for {lacking} rows."]
    return entry | {"predictions": predictions}


def _entries(
    sample: Sample, recipe: Recipe, units: Units, folds: Array, entrants: Entrants
) -> list[dict[str, Any]]:
    model, equation, tests = sample.model, sample.equation, sample.tests
    name = model.title if model.name == "formula" else model.name

    def about(form: Equation, owner: Model) -> dict[str, Any]:
        terms = {term: text for term, text in owner.terms.items() if term in owner.needs([form])}
        return {
            "equation": form.text,
            "definitions": {**form.shorthand, **terms},
            "source": owner.source,
        }

    entries = []

    def criterion(predictions: Array, fitted: int) -> float | None:
        """Comparable only where each model's fit minimises ln(test/predicted)."""
        with np.errstate(all="ignore"):
            logs = np.log(tests / predictions)
        return aicc(logs, fitted) if recipe.residual == "log" and np.isfinite(logs).all() else None

    if published := published_problem(sample):
        before, printed = (
            published.predict(np.empty(0)),
            get_model(model.printed_model or model.name),
        )
        more: dict[str, Any] = {"aicc": criterion(before, 0), "coefficients": published.fixed}
        more["warnings"] = check_scale(sample, before)
        entries.append(
            _entry(name, "published", tests, before, **about(published.equation, printed), **more)
        )
    if equation.coefficients:
        try:
            fit = estimate_sample(sample, recipe)
        except (FitError, InputError) as error:
            entrants.skip(f"{name}, refitted", error)
            return entries
        inside = fit.problem.predict(fit.theta)
        on_output = np.allclose(np.exp(fit.residuals) * inside, tests, rtol=1e-9)
        more = {"aicc": criterion(inside, len(fit.theta)) if on_output else None}
        more |= {"coefficients": {key: fit.coefficients[key] for key in equation.coefficients}}
        left_out = validate(fit, tests, units, folds).predictions
        entries.append(
            _entry(
                name,
                "refitted",
                tests,
                left_out,
                **about(equation, model),
                **more,
                warnings=fit.warnings,
            )
        )
    return entries


def _all_that_was_read(samples: list[Sample]) -> dict[str, Any]:
    sources = [sample.selection.sources[0] for sample in samples]
    columns = {
        column["name"]: column for source in reversed(sources) for column in source["columns"]
    }
    return sources[0] | {"columns": list(columns.values())}
