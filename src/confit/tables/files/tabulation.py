"""A grid or a DataFrame to a Table."""

import re
from collections import Counter
from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np

from confit.findings import Kind
from confit.tables.cells import NOT_CALCULATED, NUMBER, Cell, clean, kind_of
from confit.tables.column import Column
from confit.tables.files import remarks
from confit.tables.files.grid import Grid, check_size
from confit.tables.files.layout import Locator
from confit.tables.files.special_rows import Header, is_units_row
from confit.tables.headings import names_study, split_unit
from confit.tables.table import Provenance, Table
from confit.units import is_unit
from confit.vocabulary import spelling

MENTIONED_UNIT = re.compile(r"\b(psi|ksi|kPa|kgf?/cm[2²]|kN|kips?|lbf|inch|cm)(?:es)?\b")


def table_from_grid(grid: Grid, header_row: int | None, decimal: str | None) -> Table:
    layout = Locator(grid, header_row).layout()
    width, numbers = layout.width, grid.row_numbers
    rows = [grid.rows[index] for index in layout.data]
    if min(map(len, rows)) < width:
        rows = [row + [""] * (width - len(row)) for row in rows]
    header = layout.header or Header(0, ("",) * width, ("",) * width, ((),) * width, None)
    columns, hidden, struck, places = [], [], [], []
    struck_rows = sorted(grid.struck.keys() & layout.data) if grid.struck else []
    struck_rows = [index for index in struck_rows if grid.struck[index] % 2**width]
    for j in range(width):
        cells = list(map(itemgetter(j), rows))
        heading, unit = (*header.names, *[""] * width)[j], (*header.units, *[""] * width)[j]
        if heading or any(cell != "" for cell in cells):
            alternates = header.alternates[j] if j < len(header.alternates) else ()
            columns.append(_column(heading or f"col{j + 1}", unit, cells, alternates))
            places.append(j)
            if j in grid.hidden_columns:
                hidden.append(columns[-1])
            if any(grid.struck[index] >> j & 1 for index in struck_rows):
                struck.append(columns[-1])
    notes = list(grid.notes)
    if layout.header is None:
        notes.append(Kind.LAYOUT("No header was found, so the columns are named col1, col2, …"))
    elif any(cell != "" for row in grid.rows[: header.row] for cell in row):
        at = numbers[header.row]
        notes.append(
            Kind.LAYOUT(f"The header is row {at}; the rows above it are not data.", rows=[at])
        )
    if header.units_row is not None:
        at = numbers[header.units_row]
        notes.append(Kind.LAYOUT(f"Row {at} gives the units.", rows=[at]))
    left_out = tuple((numbers[index], why) for index, why in sorted(layout.left_out.items()))
    asides = [*grid.rows[: header.row], *(grid.rows[index] for index in layout.left_out)]
    words = " ".join(cell for row in asides[:200] for cell in row if isinstance(cell, str))
    origin = Provenance(
        grid.name,
        notes=tuple(notes),
        warnings=(*grid.warnings, *layout.warnings),
        left_out=left_out,
        titles=tuple(
            (numbers[i], " ".join(map(str, grid.rows[i]))) for i in sorted(layout.left_out)[:200]
        ),
        mentioned_units=tuple(dict.fromkeys(MENTIONED_UNIT.findall(words))),
    )
    table = Table(origin, columns, np.array(numbers)[layout.data])
    padded = {numbers[i]: [*grid.rows[i], *[""] * width] for i in sorted(layout.summaries)}
    table.summaries = {row: tuple(cells[j] for j in places) for row, cells in padded.items()}
    hidden_rows = [numbers[index] for index in sorted(grid.hidden_rows.intersection(layout.data))]
    unseen = remarks.hidden_warnings(table, hidden_rows, hidden)
    cancelled = remarks.struck_warning(table, [numbers[index] for index in struck_rows], struck)
    waiting = [numbers[i] for i in sorted(layout.left_out) if NOT_CALCULATED in grid.rows[i]]
    warnings = (*origin.warnings, *unseen, *cancelled, *remarks.uncalculated_rows_warning(waiting))
    table.origin = replace(origin, warnings=warnings)
    return _finished(table, decimal, grid.separator)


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
            cells = [
                _frame_cell(value) for value in series.astype(object).where(series.notna(), "")
            ]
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
    warnings = [
        *table.origin.warnings,
        *remarks.error_warnings(table),
        *remarks.power_warnings(table),
    ]
    table.origin = replace(
        table.origin,
        notes=tuple(dict.fromkeys([*notes, *remarks.footnote_notes(table)])),
        warnings=tuple(dict.fromkeys(warnings)),
    )
    return table
