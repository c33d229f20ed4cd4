"""A table as read: columns, the row numbers they came from, and what was left out."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from confit.arrays import Array
from confit.findings import Finding, Kind, Setting
from confit.prose import listed
from confit.results.reading import Erratum
from confit.tables.cells import Cell, is_error
from confit.tables.column import Column
from confit.vocabulary import spelling


@dataclass(frozen=True)
class Provenance:
    """Where a table comes from. It travels with a Dataset, in `attrs`."""

    name: str
    title: str = ""
    source: str = ""
    errata: tuple[Erratum, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    left_out: tuple[tuple[int, str], ...] = ()
    group: str | None = None
    mentioned_units: tuple[str, ...] = ()  # in titles and notes: "All stresses in ksi"
    titles: tuple[tuple[int, str], ...] = ()  # the rows of text among the data, by their numbers

    def __deepcopy__(self, memo: object) -> "Provenance":
        return self  # pandas deep-copies attrs at every operation

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The first release pickled its errata as dicts, and earlier reasons have no kind."""
        errata = [Erratum(**each) if isinstance(each, dict) else each for each in state["errata"]]
        # Of the released reasons, only "7 cells where the table has 6" is no matter of layout.
        left_out = tuple(
            (row, why if isinstance(why, Finding) or why[0].isdigit() else Kind.LAYOUT(why))
            for row, why in state.get("left_out", ())
        )
        vars(self).update(state, errata=tuple(errata), left_out=left_out)


@dataclass
class Table:
    origin: Provenance
    columns: list[Column]
    rows: Array
    sheet: str | None = None
    workbook: str = ""  # the name of the file that holds that sheet
    caption: str = ""  # in a paper
    is_of_a_paper: bool = False
    # The rows of means and the like, by their numbers: a cell for each column.
    summaries: dict[int, tuple[Cell, ...]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.origin.name

    def units_column(self, column: Column) -> Column | None:
        """The column that gives this one's unit row by row."""
        wanted = [spelling(column.name) + ending for ending in ("units", "unit")]
        found = [other for other in self.columns if spelling(other.heading) in wanted]
        same_case = [other for other in found if other.heading.startswith(column.name)]
        return next(iter(same_case or found), None)


def stated_unit(column: Column) -> str | None:
    in_cells = set() if column.is_text else set(column.numbers.units.values())
    return in_cells.pop() if len(in_cells) == 1 else column.unit


def column_names(table: Table) -> list[str]:
    uses = Counter(column.name for column in table.columns)
    return [column.name if uses[column.name] == 1 else column.heading for column in table.columns]


def unreadable_cells(table: Table) -> list[str]:
    columns = (column for column in table.columns if not column.is_text)
    return [warning for column in columns if (warning := _unreadable(column, table.rows))]


def _unreadable(column: Column, rows: Array) -> Finding | None:
    if odd := column.numbers.ambiguous:
        cell = f'Row {rows[odd[0]]}: "{column.labels[odd[0]]}" in "{column.heading}"'
        point, comma = (Setting("decimal", value=mark) for mark in ("point", "comma"))
        parts = (f"{cell} is ambiguous. Give ", point, " or ", comma, ".")
        return Kind.AMBIGUOUS(*parts, rows=rows[odd], columns=[column.heading])
    unread = np.flatnonzero(np.isnan(column.numbers.values)).tolist()
    odd = [i for i in unread if column.why_no_number(i).kind is Kind.CELL]
    # Error values have a warning of their own.
    if at := [i for i in odd if not is_error(column.cells[i])]:
        opening = f"Row {listed(rows[at].tolist())}: "
        return Kind.CELL(opening, column.why_no_number(at[0]), ".", rows=rows[at])
    return None
