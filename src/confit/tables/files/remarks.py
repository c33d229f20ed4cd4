"""What the user must hear of a table's hidden or struck parts, error values and marked numbers."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, groupby

from confit.findings import Kind, Setting
from confit.prose import listed
from confit.tables.cells import NOT_CALCULATED, as_label, has_scatter
from confit.tables.column import Column
from confit.tables.table import Table
from confit.vocabulary import spelling

OPEN_AND_SAVE = (
    "Open the workbook in a spreadsheet program and save it (in LibreOffice, first recalculate "
    "with Ctrl+Shift+F9)."
)
_MOST_RUNS = 60  # a longer filter would pass the limits on a formula
_RAISED_TEN = re.compile("10[²³⁴-⁹]")


def _rows(numbers: Sequence[object], most: int = 12) -> str:
    return f"row{'s' if len(numbers) > 1 else ''} {listed(numbers, most)}"


def hidden_warnings(table: Table, rows: list[int], columns: list[Column]) -> Iterator[str]:
    if rows:
        yield Kind.LAYOUT(
            f"{table.name} hides or filters out {_rows(rows, 20)}, but hidden rows are read like "
            "any other. ",
            _leaving_out(table, rows),
        )
    if columns:
        headings = listed([f'"{column.heading}"' for column in columns], 12)
        yield Kind.LAYOUT(
            f"{table.name} hides the column{'s' if len(columns) > 1 else ''} {headings}, but "
            "hidden columns are read like any other. Check which columns are used.",
            columns=[column.heading for column in columns],
        )


def struck_warning(table: Table, rows: list[int], columns: list[Column]) -> Iterator[str]:
    if rows:
        headings = listed([f'"{column.heading}"' for column in columns], 6)
        yield Kind.CELL(
            f"{table.name} strikes through {headings} in {_rows(rows, 20)}, but such cells are "
            "read like any other. ",
            _leaving_out(table, rows),
            columns=[column.heading for column in columns],
        )


def _leaving_out(table: Table, rows: list[int]) -> str:
    runs = [
        [row for _, row in run] for _, run in groupby(enumerate(rows), lambda at: at[1] - at[0])
    ]
    # In a filter, `row` would then mean that column.
    has_own = any(spelling(column.name) == "row" for column in table.columns)
    if has_own or len(runs) > _MOST_RUNS:
        return Kind.LAYOUT("To leave them out, copy the other rows to a new sheet.", rows=rows)
    alone = [row for run in runs if len(run) < 4 for row in run]
    tests = [f"not {run[0]}<=row<={run[-1]}" for run in runs if len(run) >= 4]
    if len(alone) == 1:
        tests.insert(0, f"row != {alone[0]}")
    for start in range(0, len(alone) if len(alone) > 1 else 0, _MOST_RUNS):
        tests.append(f"row not in [{','.join(map(str, alone[start : start + _MOST_RUNS]))}]")
    where = Setting("where", value=" and ".join(tests), quoted=True)
    return Kind.LAYOUT(where, f" leaves {'them' if len(rows) > 1 else 'it'} out.", rows=rows)


def error_warnings(table: Table) -> Iterator[str]:
    for column in table.columns:
        rows: dict[str, list[int]] = {}
        for position, error in column.errors.items():
            rows.setdefault(error, []).append(table.rows[position])
        if waiting := rows.pop(NOT_CALCULATED, None):
            text = (
                f'In {_rows(waiting)}, "{column.heading}" holds a formula that was never '
                f"calculated, and so has no value. {OPEN_AND_SAVE}"
            )
            yield Kind.CELL(text, rows=waiting, columns=[column.heading])
        if rows:
            errors = " and ".join(f"{error} in {_rows(at)}" for error, at in rows.items())
            text = (
                f'"{column.heading}" holds the error {errors}. Such a cell has no value: correct '
                "it in the spreadsheet."
            )
            yield Kind.CELL(text, rows=sorted(chain(*rows.values())), columns=[column.heading])


def uncalculated_rows_warning(rows: list[int]) -> Iterator[str]:
    if rows:
        yield Kind.CELL(
            f"There are formulas that were never calculated in {_rows(rows)}, which could not be "
            f"read as data. {OPEN_AND_SAVE}",
            rows=rows,
        )


def footnote_notes(table: Table) -> Iterator[str]:
    for column in table.columns:
        if not column.is_text and (marked := column.footnoted):
            value = column.numbers.values[marked[0]]
            text = (
                f'"{column.heading}" has a footnote mark in {_rows(table.rows[marked].tolist())}: '
                f'"{column.cells[marked[0]]}" was read as {value:g}. Check what the footnote says.'
            )
            yield Kind.CELL(text, rows=table.rows[marked], columns=[column.heading])
        if not (column.is_text or column.is_plain):
            for at in [i for i, text in enumerate(column.labels) if has_scatter(text)][:1]:
                cell, mean = column.labels[at], column.numbers.values[at]
                text = (
                    f'In "{column.heading}", "{cell}" is a mean and its scatter: {mean:g} is used.'
                )
                yield Kind.READING(text, columns=[column.heading])


def power_warnings(table: Table) -> Iterator[str]:
    """10² is a hundred, unless its writer meant ten and a second footnote."""
    for column in table.columns:
        if column.is_text or column.is_plain:
            continue
        raised = [i for i, cell in enumerate(column.cells) if _RAISED_TEN.fullmatch(as_label(cell))]
        if raised:
            text, value = column.cells[raised[0]], column.numbers.values[raised[0]]
            text = (
                f'In {_rows(table.rows[raised].tolist())}, "{column.heading}" holds a power of '
                f'ten: "{text}" was read as {value:g}. '
                "If the raised digit marks a footnote, delete it."
            )
            yield Kind.CELL(text, rows=table.rows[raised], columns=[column.heading])
