"""The complete rows for one equation, and an account of the others."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from confit.arrays import Array
from confit.findings import Blank, InputError, Kind, Setting, kind_of
from confit.models import expression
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

    model: Model
    equation: Equation
    selection: Selection
    kept: Array  # positions in the selection
    values: dict[str, Array]  # inputs, terms and the measured output
    dropped: list[DroppedRow]

    @property
    def tests(self) -> Array:
        return self.equation.observed(self.values)

    @property
    def groups(self) -> Array | None:
        return None if self.selection.groups is None else self.selection.groups[self.kept]

    @cached_property
    def subgroups(self) -> Subgroups | None:
        return None if self.selection.by is None else Subgroups.of(self.selection.by[self.kept])

    @property
    def inputs(self) -> dict[str, Array]:
        return {name: self.values[name] for name in self.model.inputs_of([self.equation])}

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
        numbers = self.selection.rows[self.kept][at]
        return Kind.UNDEFINED.error(place, problem, ". ", remedy, rows=numbers)


def terms_of(model: Model, values: dict[str, Array], size: int) -> dict[str, Array]:
    """The values with the model's terms and its abscissa, each as a full array."""
    found = model.with_terms(values)
    if model.abscissa and model.abscissa not in found:
        tree = expression.parse(model.abscissa)
        if all(name in found for name in expression.names(tree)):
            found[model.abscissa] = expression.evaluate(tree, found)
    return {name: np.broadcast_to(np.asarray(v, dtype=float), size) for name, v in found.items()}


def needed_for(model: Model, equation: Equation) -> list[str]:
    """What a row must have to be fitted."""
    return model.inputs_of([equation]) + ([] if equation.whole_left else [equation.output])


def complete_rows(model: Model, equation: Equation, selection: Selection) -> Sample:
    """The rows that have every value."""
    names = needed_for(model, equation)
    reasons = selection.incomplete([CONTROL, SHAPE, *names, WEIGHT, GROUP])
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
    given = {
        name: selection.values[name][kept] for name in (*names, WEIGHT) if name in selection.values
    }
    values = terms_of(model, given, len(kept))
    order = list(dict.fromkeys(selection.tables))
    everything = sorted(selection.dropped + dropped, key=lambda d: (order.index(d.table), d.row))
    sample = Sample(model, equation, selection, kept, values, everything)
    undefined = ~np.all([np.isfinite(values[name]) for name in equation.variables], axis=0)
    if undefined.any():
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
