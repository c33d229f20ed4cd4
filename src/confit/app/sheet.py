"""The user's sheet as confit read it, with what each column and row was taken for."""

from dataclasses import dataclass
from typing import NamedTuple

from confit.findings import Kind, kind_of
from confit.reporting.tables.table import SHOWN_ROWS
from confit.results.fit import Fit
from confit.results.recipe import Recipe
from confit.specimens.recipes import reading_of
from confit.specimens.tidying import tidied
from confit.tables.opening import open_tables
from confit.tables.table import Table, stated_unit

MOST_COLUMNS = 60


class Heading(NamedTuple):
    name: str
    unit: str
    read_as: str


class Row(NamedTuple):
    number: int
    cells: list[str]
    kind: str  # a CSS class
    remark: str


@dataclass(frozen=True, kw_only=True)
class Sheet:
    name: str
    headings: list[Heading]
    rows: list[Row]
    notes: list[str]
    clickable: bool  # whether a filter can name its rows


def opened(location: str, recipe: Recipe) -> list[Table]:
    """The largest first. Of a recipe's several sheets, only the first."""
    if isinstance(recipe.sheet, tuple):
        recipe = recipe.model_copy(update={"sheet": recipe.sheet[0]})
    tables = map(tidied, open_tables(location, reading_of(recipe)))
    return sorted(tables, key=lambda table: -len(table.rows) * len(table.columns))


def sheet_of(tables: list[Table], fit: Fit | None, left_out: list[int]) -> Sheet:
    read = fit.data.tables[0] if fit else None
    table = next((each for each in tables if read and each.name == read.name), tables[0])
    variables = {each.heading: each.name for each in read.columns} if read else {}
    columns = table.columns[:MOST_COLUMNS]
    headings = [
        Heading(each.name, stated_unit(each) or "", variables.get(each.heading, ""))
        for each in columns
    ]
    dropped = fit.dropped if fit else ()
    reasons = {each.row: each.reason for each in dropped if each.table == table.name}
    reasons |= dict(table.origin.left_out) | dict.fromkeys(left_out, "left out by you")
    cells = {
        int(number): [column.errors.get(i) or column.labels[i] for column in columns]
        for i, number in enumerate(table.rows[:SHOWN_ROWS])
    }
    cells |= {n: [] for n, _ in table.origin.left_out[:SHOWN_ROWS] if n < max(cells, default=0) + 9}
    rows = []
    for number in sorted(cells):
        reason = reasons.get(number, "")
        kind = "control" if kind_of(reason) is Kind.CONTROL else "unused" if reason else "used"
        reason = "an unconfined control" if kind == "control" else reason
        rows.append(Row(number, cells[number], kind, reason))
    notes = list(read.notes if read else table.origin.notes)
    if len(table.rows) > SHOWN_ROWS or len(table.columns) > MOST_COLUMNS:
        notes.append(
            f"The sheet has {len(table.rows)} rows and {len(table.columns)} columns. All are "
            f"read, but no more than {SHOWN_ROWS} and {MOST_COLUMNS} are shown."
        )
    has_own_numbers = any(column.name.lower() == "row" for column in table.columns)
    several = bool(fit and len(fit.data.tables) > 1 and not fit.recipe.pool)
    return Sheet(
        name=table.name,
        headings=headings,
        rows=rows,
        notes=notes,
        clickable=not (has_own_numbers or several),
    )
