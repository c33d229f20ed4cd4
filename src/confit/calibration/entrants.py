"""Which models a table can be used to compare, and why the others are skipped."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from confit.calibration.gathering import Sample, complete_rows, select_for
from confit.calibration.recipe import Recipe
from confit.data.binding import bind_formula
from confit.data.matching import MissingColumn
from confit.data.table import Table
from confit.data.variables import Variables
from confit.errors import InputError, listed
from confit.models.model import Model


@dataclass
class Entrants:
    samples: list[Sample] = field(default_factory=list)
    skipped: list[dict[str, Any]] = field(default_factory=list)

    def skip(self, name: str, reason: object, missing: Sequence[str] = ()) -> None:
        self.skipped.append({"name": name, "reason": str(reason), "missing": missing})


def find_entrants(
    table: Table, models: list[Model], formulas: list[str], output: str | None, recipe: Recipe
) -> Entrants:
    """A sample for each model that predicts the output, and a reason for each other one."""
    entrants, readers = Entrants(), []
    errors: list[InputError] = []
    for text in formulas:
        variables = Variables(table, recipe.naming)
        readers.append((bind_formula(text, variables, (), {}), variables))
    readers += [(model, Variables(table, recipe.naming, model)) for model in models]
    output = output or _commonest_output(readers)
    for model, variables in readers:
        name = model.title if model.name == "formula" else model.name
        try:
            equation = model.equations[
                model.outputs.index(output) if output in model.outputs else 0
            ]
            selection = select_for(variables, model, [equation], recipe)
            if equation.output == output:
                entrants.samples.append(complete_rows(model, equation, selection))
            else:
                entrants.skip(name, f"it predicts {listed(model.outputs)}, not {output}")
        except MissingColumn as error:
            if set(error.names) & {*recipe.group, *recipe.columns.values(), recipe.label}:
                raise
            entrants.skip(name, f"no column for {listed(error.names, 12)}", error.names)
            errors.append(error)
        except InputError as error:
            entrants.skip(name, error)
            errors.insert(0, error)
    if not entrants.samples:
        if not errors:
            raise InputError(f"None of these models predicts {output}. Check --output.")
        raise min(errors, key=lambda error: len(getattr(error, "names", ())))
    complaints = []
    for sample in entrants.samples:
        try:
            next(v for m, v in readers if m is sample.model).check_naming()
        except InputError as error:
            complaints.append(error)
    if len(complaints) == len(entrants.samples):
        raise complaints[0]
    return entrants


def _commonest_output(readers: list[tuple[Model, Variables]]) -> str:
    """A formula's output, or else the one that most models can be tried on."""
    if readers[0][0].name == "formula":
        return readers[0][0].outputs[0]
    votes = {output: 0.0 for model, _ in readers for output in model.outputs}
    for model, variables in readers:
        try:
            present = [name in model.defaults or variables.has(name) for name in model.inputs]
            for output in filter(variables.has, model.outputs):
                votes[output] += 1 if all(present) else 1e-3
        except InputError:
            votes[model.outputs[0]] += 1  # ambiguous, as selecting will explain
    return max(votes, key=votes.__getitem__)


def on_common_rows(entrants: Entrants) -> list[Sample]:
    most = max(len(sample.kept) for sample in entrants.samples)
    samples = []
    reasons: dict[int, str] = {}
    for sample in entrants.samples:
        if 2 * len(sample.kept) < most:
            entrants.skip(
                sample.model.name, f"only {len(sample.kept)} of {most} rows have its inputs"
            )
        else:
            samples.append(sample)
            reasons |= sample.selection.incomplete(list(sample.selection.reasons))
    return [complete_rows(each.model, each.equation, each.selection, reasons) for each in samples]
