"""A grid or a DataFrame to a Table, with what the user must hear of how its cells were read."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby, zip_longest
from operator import itemgetter
from typing import Any

import numpy as np

from confit.arrays import Array
from confit.findings import Kind, Setting
from confit.prose import listed, listed_in_quotes
from confit.tables import cells as cell_kinds
from confit.tables.cells import NOT_CALCULATED, NUMBER, OPEN_AND_SAVE, Cell, clean, kind_of
from confit.tables.files.grid import Grid, check_size, indices_in
from confit.tables.files.layout import Layout
from confit.tables.files.special_rows import is_units_row
from confit.tables.headings import names_study, split_unit
from confit.tables.table import Column, Provenance, Table
from confit.units import is_unit
from confit.vocabulary import spelling

MENTIONED_UNIT = re.compile(r"\b(psi|ksi|kPa|kgf?/cm[2²]|kN|kips?|lbf|inch|cm)(?:es)?\b")
_MOST_RUNS = 60  # a longer filter would pass the limits on a formula
_RAISED_TEN = re.compile("10[²³⁴-⁹]")


def table_from_grid(grid: Grid, header_row: int | None, decimal: str | None) -> Table:
    layout, numbers = Layout(grid, header_row), grid.row_numbers
    columns = _columns(grid, layout)
    above = grid.rows[: layout.header.row] if layout.header else []
    asides = [*above, *(grid.rows[index] for index in layout.left_out)]
    words = " ".join(cell for row in asides[:200] for cell in row if isinstance(cell, str))
    left_out = sorted(layout.left_out)
    origin = Provenance(
        grid.name,
        notes=(*grid.notes, *_header_notes(grid, layout)),
        warnings=(*grid.warnings, *layout.warnings, *_sheet_warnings(grid, layout, columns)),
        left_out=tuple((numbers[i], layout.left_out[i]) for i in left_out),
        titles=tuple((numbers[i], " ".join(map(str, grid.rows[i]))) for i in left_out[:200]),
        mentioned_units=tuple(dict.fromkeys(MENTIONED_UNIT.findall(words))),
    )
    table = Table(origin, list(columns.values()), np.array(numbers)[layout.data])
    for index in sorted(layout.summaries):
        cells = [*grid.rows[index], *[""] * layout.width]
        table.summaries[numbers[index]] = tuple(cells[j] for j in columns)
    return _finished(table, decimal, grid.separator)


def _columns(grid: Grid, layout: Layout) -> dict[int, Column]:
    """Those with a heading or a cell, by their place in the grid."""
    rows, header = [grid.rows[index] for index in layout.data], layout.header
    if min(map(len, rows)) < layout.width:
        rows = [row + [""] * (layout.width - len(row)) for row in rows]
    headings = zip(header.names, header.units, header.alternates, strict=True) if header else ()
    columns = {}
    for j, about in zip_longest(range(layout.width), headings):
        heading, unit, alternates = about or ("", "", ())
        cells = list(map(itemgetter(j), rows))
        if heading or any(cell != "" for cell in cells):
            columns[j] = _column(heading or f"col{j + 1}", unit, cells, alternates)
    return columns


def table_from_frame(frame: Any, decimal: str | None = None) -> Table:
    """Rows are known by their index labels if those are distinct integers, else from 1."""
    origin = frame.attrs.get("origin") or Provenance("the DataFrame")
    check_size(origin.name, *frame.shape)
    if frame.empty:
        raise Kind.LAYOUT.error(f"{origin.name} has no rows.")
    units = frame.attrs.get("units", {})
    top = [_frame_cell(value) for value in frame.iloc[0].astype(object).fillna("")]
    words = [cell for cell in top if isinstance(cell, str) and kind_of(cell) != NUMBER]
    if len(frame) > 1 and len(words) == len(top) and is_units_row(words):
        units = {key: word.strip("()[] ") for key, word in zip(frame.columns, words, strict=True)}
        note = Kind.LAYOUT("The first row gives the units.")
        origin = replace(origin, notes=(*origin.notes, note))
        frame = frame.iloc[1:]
    columns = []
    for heading, series in frame.items():
        if series.dtype.kind in "iufb":
            cells: Any = series.to_numpy(dtype=float, na_value=np.nan)
        else:
            cells = list(map(_frame_cell, series.astype(object).where(series.notna(), "")))
        text = clean(str(heading[-1] if isinstance(heading, tuple) else heading))
        columns.append(_column(text, units.get(heading) or "", cells, ()))
    numbered = frame.index.dtype.kind in "iu" and frame.index.is_unique
    rows = frame.index.to_numpy() if numbered else np.arange(1, len(frame) + 1)
    return _finished(Table(origin, columns, rows), decimal, None)


def _frame_cell(value: object) -> Cell:
    return float(value) if isinstance(value, int | float | np.number) else clean(str(value))


def _column(heading: str, unit: str, cells: Any, alternates: tuple[str, ...]) -> Column:
    name, own_unit = split_unit(heading)
    for alternate in alternates:  # "Strength (MPa)" over "fco"
        own_unit = own_unit or _known_unit(alternate)
    unit = "" if unit in ("-", "–", "—", "/") else unit
    column = Column(heading, name, unit or own_unit, cells, alternates)
    if unit and own_unit and spelling(unit) != spelling(own_unit) and _known_unit(heading):
        column.unit = f"{own_unit} or {unit}"  # unknown, so the user is asked
    return column


def _known_unit(heading: str) -> str | None:
    unit = split_unit(heading)[1]
    return unit if unit and is_unit(unit) else None


def _finished(table: Table, decimal: str | None, separator: str | None) -> Table:
    seen: Counter[str] = Counter()
    notes = list(table.origin.notes)
    for i, column in enumerate(table.columns):
        seen[column.heading] += 1
        if seen[column.heading] > 1:
            column.heading += f" #{seen[column.heading]}"
        if names_study(column.name) and (filled := column.filled()):
            table.columns[i] = filled
            note = f'Blank cells of "{column.heading}" take the name above them.'
            notes.append(Kind.READING(note, columns=[column.heading]))
    marks = set().union(*(column.marks for column in table.columns if not column.is_text))
    # In a comma-separated file, a quoted "1,5" says nothing about a bare 1.250.
    file_mark = "." if separator == "," and "." in marks else "".join(sorted(marks))
    for column in table.columns:
        column.file_mark, column.forced_mark = file_mark, decimal
        column.semicolons = separator == ";"
    warnings = [*table.origin.warnings, *_error_warnings(table)]
    for column in (each for each in table.columns if not (each.is_text or each.is_plain)):
        notes += _marked_number_notes(column, table.rows)
        warnings += _power_warning(column, table.rows)
    table.origin = replace(
        table.origin, notes=tuple(dict.fromkeys(notes)), warnings=tuple(dict.fromkeys(warnings))
    )
    return table


def _rows(numbers: Sequence[object], most: int = 12) -> str:
    return f"row{'s' if len(numbers) > 1 else ''} {listed(numbers, most)}"


def _header_notes(grid: Grid, layout: Layout) -> Iterator[str]:
    if (header := layout.header) is None:
        yield Kind.LAYOUT("No header was found, so the columns are named col1, col2, …")
        return
    if any(cell != "" for row in grid.rows[: header.row] for cell in row):
        at = grid.row_numbers[header.row]
        yield Kind.LAYOUT(f"The header is row {at}; the rows above it are not data.", rows=[at])
    if header.units_row is not None:
        at = grid.row_numbers[header.units_row]
        yield Kind.LAYOUT(f"Row {at} gives the units.", rows=[at])


def _sheet_warnings(grid: Grid, layout: Layout, columns: dict[int, Column]) -> Iterator[str]:
    """Of what a spreadsheet hides, strikes through or never calculated."""
    numbers = grid.row_numbers
    if hidden := indices_in(grid.hidden_rows, len(numbers)).intersection(layout.data):
        rows = [numbers[index] for index in sorted(hidden)]
        yield Kind.LAYOUT(
            f"{grid.name} hides or filters out {_rows(rows, 20)}, but hidden rows are read like "
            "any other. ",
            _leaving_out(rows, columns.values()),
        )
    hidden = indices_in(grid.hidden_columns, layout.width)
    if headings := [column.heading for j, column in columns.items() if j in hidden]:
        yield Kind.LAYOUT(
            f"{grid.name} hides the column{'s' if len(headings) > 1 else ''} "
            f"{listed_in_quotes(headings)}, but hidden columns are read like any other. Check "
            "which columns are used.",
            columns=headings,
        )
    struck = sorted(grid.struck.keys() & layout.data) if grid.struck else []
    if bits := {numbers[i]: grid.struck[i] for i in struck if grid.struck[i] % 2**layout.width}:
        headings = [c.heading for j, c in columns.items() if any(b >> j & 1 for b in bits.values())]
        yield Kind.CELL(
            f"{grid.name} strikes through {listed_in_quotes(headings, 6)} in "
            f"{_rows(list(bits), 20)}, but such cells are read like any other. ",
            _leaving_out(list(bits), columns.values()),
            columns=headings,
        )
    if rows := [numbers[i] for i in sorted(layout.left_out) if NOT_CALCULATED in grid.rows[i]]:
        yield Kind.CELL(
            f"There are formulas that were never calculated in {_rows(rows)}, which could not be "
            f"read as data. {OPEN_AND_SAVE}",
            rows=rows,
        )


def _leaving_out(rows: list[int], columns: Iterable[Column]) -> str:
    runs = [
        [row for _, row in run] for _, run in groupby(enumerate(rows), lambda at: at[1] - at[0])
    ]
    # In a filter, `row` would then mean that column.
    has_own = any(spelling(column.name) == "row" for column in columns)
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


def _error_warnings(table: Table) -> Iterator[str]:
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


def _marked_number_notes(column: Column, rows: Array) -> Iterator[str]:
    texts, values = column.texts, column.numbers.values
    if at := [i for i, text in enumerate(texts) if cell_kinds.has_footnote(text)]:
        note = (
            f'"{column.heading}" has a footnote mark in {_rows(rows[at].tolist())}: '
            f'"{texts[at[0]]}" was read as {values[at[0]]:g}. Check what the footnote says.'
        )
        yield Kind.CELL(note, rows=rows[at], columns=[column.heading])
    if at := [i for i, text in enumerate(texts) if cell_kinds.has_scatter(text)]:
        note = (
            f'In "{column.heading}", "{texts[at[0]]}" is a mean and its scatter: '
            f"{values[at[0]]:g} is used."
        )
        yield Kind.READING(note, columns=[column.heading])


def _power_warning(column: Column, rows: Array) -> Iterator[str]:
    """10² is a hundred, unless its writer meant ten and a second footnote."""
    if at := [i for i, text in enumerate(column.texts) if _RAISED_TEN.fullmatch(text)]:
        warning = (
            f'In {_rows(rows[at].tolist())}, "{column.heading}" holds a power of ten: '
            f'"{column.texts[at[0]]}" was read as {column.numbers.values[at[0]]:g}. '
            "If the raised digit marks a footnote, delete it."
        )
        yield Kind.CELL(warning, rows=rows[at], columns=[column.heading])
