"""A paper's table with the rounding of every printed number, carried through whatever is computed.

The table is stacked: once as printed, and once more for each column, with that column nudged.
Any formula or model that is evaluated on the stack thus gives its own sensitivity to each.
"""

import re
from dataclasses import replace
from functools import cached_property

import numpy as np

from confit.arrays import Array, Values
from confit.findings import InputError, Kind, Setting
from confit.models.expression import Node, evaluate
from confit.prose import listed_in_quotes
from confit.specimens.columns import Naming
from confit.specimens.formula_names import Derived
from confit.specimens.headings import RESULTS
from confit.specimens.questions import MissingColumn
from confit.specimens.sheet import Sheet
from confit.tables.cells import Cell, as_label
from confit.tables.papers.joining import label_column
from confit.tables.table import Column, Table, column_names, stated_unit
from confit.units import parse_unit

MOST_CELLS = 3_000_000  # in the stack
_NUDGE = 1e-3  # of the rounding: too little to change how the sheet is read
_COARSE = 0.01  # a whole number that its rounding would move by more is probably a nominal size


def half_unit(cell: Cell, value: float) -> float:
    """Half a unit in the last printed digit.

    >>> half_unit("1,250", 1250), half_unit("0,50", 0.5), half_unit("40.0 ± 1.2", 40)
    (0.5, 0.005, 0.05)
    """
    written = re.search(r"[0-9](?:[0-9.,']| (?=[0-9]{3}))*", as_label(cell))
    digits = int(re.sub(r"\D", "", written[0])) if written else 0
    return float(f"{0.5 * abs(value) / digits:.3g}") if digits else 0.0


def rounding_of(column: Column) -> Array:
    """Each cell's. A 1.6 among 1.25 and 1.43 has lost a zero, as it does in a workbook."""
    values = column.numbers.values
    cells = zip(column.cells, np.nan_to_num(values), strict=True)
    own = np.array([half_unit(cell, value) for cell, value in cells])
    if not (printed := own > 0).any():
        return own
    magnitude = 10 ** np.floor(np.log10(np.abs(values), where=printed, out=np.zeros(len(own))))
    # The column keeps either a number of decimals or a number of significant digits.
    finest = np.maximum(own[printed].min(), (own / magnitude)[printed].min() * magnitude)
    sizes = np.abs(values[printed])
    is_in_tens = len(sizes) > 3 and (sizes >= 1000).all() and not (sizes % 10).any()
    return np.where(printed, 5.0 if is_in_tens else np.minimum(own, finest), 0)


class NoSuchColumn(InputError):
    """Another of the paper's tables may have it."""


class Worksheet:
    def __init__(
        self, table: Table, naming: Naming, where: str | None = None, test: str | None = None
    ):
        self.table, self.size = table, len(table.rows)
        self.names = dict(zip(table.columns, column_names(table), strict=True))
        self.numeric = [
            c for c in table.columns if not c.is_text and np.isfinite(c.numbers.values).any()
        ]
        if self.size * len(table.columns) * (1 + len(self.numeric)) > MOST_CELLS:
            raise Kind.FILE.error(
                f"{table.name} has {self.size} rows of {len(self.numeric)} numbers, which is more "
                "than a paper prints. Save the columns to be checked in a file of their own."
            )
        self.rounding = {column: rounding_of(column) for column in self.numeric}
        self._stacked = {column: self._stack(column) for column in table.columns}
        rows = np.tile(table.rows, 1 + len(self.numeric))
        stack = replace(table, columns=list(self._stacked.values()), rows=rows)
        self.sheet = Sheet(stack, naming)
        # An equation in fc beside cube strengths alone has the usual conversion, as one reading.
        has_cubes = "fcu" in self.sheet.columns.holding
        self.has_only_cubes = has_cubes and not self.sheet.values(None).has("fc")
        if self.has_only_cubes:
            self.sheet = self.sheet.answered([Setting("derived", "fc", "0.8*fcu")])
        self.values = Derived(self.sheet).values
        passing = self.values.compute("the filter", where).values[: self.size] if where else 1
        self.kept = np.broadcast_to(np.nan_to_num(passing) != 0, self.size)
        self._test = test

    def _stack(self, column: Column) -> Column:
        if column not in self.rounding:
            return replace(column, cells=list(column.cells) * (1 + len(self.numeric)))
        own = [0, *(each is column for each in self.numeric)]
        nudged = column.numbers.values + _NUDGE * np.outer(own, self.rounding[column])
        return replace(column, cells=nudged.ravel(), unit=stated_unit(column))

    def original(self, stacked: Column | None) -> Column | None:
        return next((column for column, each in self._stacked.items() if each is stacked), None)

    def headed(self, text: str) -> Column:
        try:
            found = self.original(self.sheet.columns.headed(text, text))
        except MissingColumn:
            headings = listed_in_quotes([each.heading for each in self.numeric], 20)
            problem = f'{self.table.name} has no column "{text}". Name one of {headings}.'
            raise NoSuchColumn(Kind.MISSING(problem)) from None
        if found is None or found not in self.rounding:
            raise Kind.SETTING.error(
                f'{self.table.name}: "{text}" holds no numbers. Name another column.'
            )
        return found

    @cached_property
    def labels(self) -> list[str]:
        column = label_column(self.table) or next(
            (c for c in self.table.columns if c.is_text), None
        )
        own = column.labels if column else [""] * self.size
        return [label or f"row {row}" for label, row in zip(own, self.table.rows, strict=True)]

    def dimension(self, column: Column) -> str | None:
        return self.sheet.columns.about[self._stacked[column]].dimension

    def ratio(self, column: Column) -> tuple[str, str] | None:
        return self.sheet.columns.about[self._stacked[column]].ratio

    def as_printed(self, column: Column) -> Array:
        return self._stacked[column].numbers.values

    def factor(self, column: Column) -> float:
        """From the column's own unit to N, mm and MPa."""
        stacked = self._stacked[column]
        key = self.sheet.columns.unit_key(stacked, column.name)
        unit = parse_unit(self.sheet.naming.units[key] if key else stacked.unit or "1")
        return unit.factor if unit else 1.0

    def internal(self, column: Column) -> Array:
        return self.as_printed(column) * self.factor(column)

    def test_for(self, unit: str | None) -> Column | None:
        """The column of test results with this internal unit. The user's choice comes first."""
        named = [self.headed(self._test)] if self._test else []
        held = [self.original(self.sheet.columns.first(name)) for name in RESULTS]
        found = (each for each in (*named, *held) if each and each in self.rounding)
        return next((c for c in found if unit is None or self.dimension(c) in (unit, None)), None)

    @cached_property
    def outcomes(self) -> list[Column]:
        """The columns that could be computed from others: neither inputs nor test results."""
        held = self.sheet.columns.holding.items()
        computable = (*RESULTS, "area", "relative_eccentricity")
        inputs = {self.original(c) for name, own in held if name not in computable for c in own}
        tests = {self.test_for(unit) for unit in ("N", "MPa", "")}
        return [c for c in self.numeric if c not in inputs and c not in tests and not c.part_of]

    def slacks(self, stacked: Array) -> Array:
        """How far each column's rounding could move each row's value: one line a column."""
        blocks = np.reshape(stacked, (-1, self.size))
        return np.asarray(np.abs(blocks[1:] - blocks[0]) / _NUDGE)

    def value(self, stacked: Array) -> Array:
        return np.where(self.kept, stacked[: self.size], np.nan)

    def evaluated(self, tree: Node, values: Values) -> Array:
        """A formula on the whole stack, even if it is a constant."""
        return np.broadcast_to(evaluate(tree, values), len(self.sheet.table.rows))

    @cached_property
    def is_coarse(self) -> Array:
        """Whether each numeric column is probably one of nominal sizes."""
        return np.array(
            [
                not np.nansum(c.numbers.values % 1)
                and (self.rounding[c] > _COARSE * np.abs(c.numbers.values)).any()
                and "." not in "".join(c.labels)
                for c in self.numeric
            ]
        )
