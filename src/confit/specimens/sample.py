"""The complete rows for one equation, and an account of the others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from confit.arrays import Array
from confit.findings import Blank, InputError, Kind, Setting, kind_of
from confit.fitting.problem import Problem
from confit.models import expression
from confit.models.catalogue import get_model
from confit.models.equation import Equation
from confit.models.model import Model
from confit.prose import counted, listed
from confit.results.reading import DroppedRow
from confit.specimens.groups import Subgroups
from confit.specimens.selection import CONTROL, GROUP, SHAPE, WEIGHT, Selection

LEAVE_OUT = Kind.SETTING("Correct the data, or leave those rows out with ", Setting("where"), ".")
_ROUTINE = (Kind.FILTERED, Kind.CONTROL, Kind.LAYOUT)  # reasons that call for no warning


@dataclass(frozen=True)
class Sample:
    """The complete rows for one equation."""

    equation: Equation
    selection: Selection
    kept: Array  # positions in the selection
    values: dict[str, Array]  # inputs, terms and the measured output
    dropped: Sequence[DroppedRow] = ()

    @classmethod
    def of(cls, equation: Equation, selection: Selection, kept: Array) -> Self:
        names = [*_needed(equation, selection), *selection.values.keys() & {WEIGHT}]
        given = {name: selection.values[name][kept] for name in names}
        values = terms_of(selection.model, given, len(kept)) if len(kept) else given
        return cls(equation, selection, kept, values)

    @property
    def model(self) -> Model:
        return self.selection.model

    @property
    def rows(self) -> Array:
        """Their numbers in the file."""
        return np.asarray(self.selection.rows[self.kept])

    @property
    def tests(self) -> Array:
        return self.equation.observed(self.values)

    @property
    def groups(self) -> Array | None:
        return None if self.selection.groups is None else self.selection.groups[self.kept]

    @property
    def studies(self) -> int:
        """Rows that are not grouped count as one study."""
        return 1 if self.groups is None else len(set(self.groups))

    @cached_property
    def subgroups(self) -> Subgroups | None:
        return None if self.selection.by is None else Subgroups.of(self.selection.by[self.kept])

    @property
    def inputs(self) -> dict[str, Array]:
        return {name: self.values[name] for name in self.model.inputs_of([self.equation])}

    @property
    def defined(self) -> Array:
        """The rows in which every term of the equation has a value."""
        return np.all([np.isfinite(self.values[name]) for name in self.equation.variables], axis=0)

    @cached_property
    def as_published(self) -> Problem | None:
        """The published equation on these rows, with nothing left free; None if there is none."""
        model, equation, values = self.model, self.equation, self.values
        if model.printed_model:
            printed = get_model(model.printed_model)
            equation = printed.equations[model.outputs.index(equation.output)]
            values = values | terms_of(printed, self.inputs, len(self.kept))
        known = published_values(equation)
        is_whole = len(known) == len(equation.coefficients)
        return Problem(equation, values, self.tests, (), known) if is_whole else None

    @cached_property
    def published(self) -> Array | None:
        """The predictions of that equation."""
        return self.as_published.predict(np.empty(0)) if self.as_published else None

    @cached_property
    def names(self) -> list[str]:
        """How to point a user to each row."""
        selection, first = self.selection, self.selection.tables[0]
        columns = (selection.rows, selection.labels, selection.tables)
        return [
            (f"{label} (row {row})" if label else f"row {row}")
            + ("" if table == first else f" of {table}")
            for row, label, table in zip(*(column[self.kept] for column in columns), strict=True)
        ]

    def refuse(self, rows: Array, problem: str, remedy: str) -> InputError:
        at = np.flatnonzero(rows)
        place = f"{self.selection.tables[0]}, {listed([self.names[i] for i in at])}: "
        return Kind.UNDEFINED.error(place, problem, ". ", remedy, rows=self.rows[at])


def terms_of(model: Model, values: dict[str, Array], size: int) -> dict[str, Array]:
    """The values with the model's terms and its abscissa, each as a full array."""
    found = model.with_terms(values)
    if model.abscissa and model.abscissa not in found:
        tree = expression.parse(model.abscissa)
        if all(name in found for name in expression.names(tree)):
            found[model.abscissa] = expression.evaluate(tree, found)
    return {name: np.broadcast_to(np.asarray(v, dtype=float), size) for name, v in found.items()}


def published_values(equation: Equation) -> dict[str, float]:
    return {name: value for name, value in equation.coefficients.items() if value is not None}


def _needed(equation: Equation, selection: Selection) -> list[str]:
    """What a row must have to be fitted."""
    inputs = selection.model.inputs_of([equation])
    return inputs if equation.whole_left else [*inputs, equation.output]


def lacking_rows(equation: Equation, selection: Selection) -> dict[int, str]:
    """The positions of those that cannot be fitted, with why."""
    return selection.incomplete([CONTROL, SHAPE, *_needed(equation, selection), WEIGHT, GROUP])


def complete_rows(equation: Equation, selection: Selection) -> Sample:
    """The rows that have every value."""
    model, reasons = selection.model, lacking_rows(equation, selection)
    kept = np.setdiff1d(np.arange(len(selection.rows)), list(reasons)).astype(int)
    dropped = [selection.entry(i, why) for i, why in reasons.items()]
    if not len(kept):
        others = [each for each in dropped if kind_of(each.reason) is not Kind.CONTROL]
        first = (others or dropped)[0]
        if all(kind_of(each.reason) is Kind.OUTSIDE for each in others):
            raise Kind.OUTSIDE.error(
                f"{first.table}: no specimen suits {model.name}. Row {first.row} is ",
                first.reason,
                ". Choose another model, or give ",
                Setting("ignore", value=Blank("COLUMN")),
                " if a column means something else.",
                rows=[first.row],
            )
        raise Kind.TOO_FEW.error(
            f"{first.table}: no usable row is left. In row {first.row}, ",
            first.reason,
            ". Check the columns with `confit inspect`.",
            rows=[first.row],
        )
    order = list(dict.fromkeys(selection.tables))
    everything = sorted(selection.dropped + dropped, key=lambda d: (order.index(d.table), d.row))
    sample = replace(Sample.of(equation, selection, kept), dropped=everything)
    if (undefined := ~sample.defined).any():
        why = model.requirement or "one of its terms is undefined"
        raise sample.refuse(undefined, f"{model.name} does not apply: {why}", LEAVE_OUT)
    return sample


def unusable_rows_warning(sample: Sample) -> list[str]:
    """Rows lost to missing or unreadable cells, as against those that the user filtered out."""
    lost = [entry for entry in sample.dropped if kind_of(entry.reason) not in _ROUTINE]
    if not lost:
        return []
    rows = [entry.row for entry in lost]
    summary = f"{counted(len(rows), 'row')} not used ({listed(rows)}): in row {rows[0]}, "
    return [Kind.CELL(summary, lost[0].reason, ".", rows=rows).for_a_paper()]
