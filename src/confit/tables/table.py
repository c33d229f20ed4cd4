"""A table as read: its columns of cells, the rows that they came from, and what was left out."""

import re
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from confit.arrays import Array
from confit.findings import Finding, Kind, Setting
from confit.prose import listed
from confit.results.reading import Erratum
from confit.tables import cells as cell_kinds
from confit.tables.cells import NUMBER, TEXT, Cell, as_label, is_error, read_number
from confit.tables.headings import names_specimen, names_study
from confit.units import is_inches
from confit.vocabulary import spelling

DITTO = {'"', "''", "〃", "”", "“", "„", "″", '-"-', "ditto", "idem", "-do-", "同上"}
_PADDED = re.compile(r"\x000[0-9]+(?![^\0])")
_MARKS = {".": cell_kinds.PLAIN_NUMBER, ",": cell_kinds.COMMA_NUMBER}


class Numbers(NamedTuple):
    values: Array  # NaN where a cell is missing, unreadable or ambiguous
    units: dict[int, str]  # for the cells that carry their own
    ambiguous: list[int]
    note: str | None


class Parsed(NamedTuple):
    """The text cells' values under each decimal mark, NaN where it cannot be meant."""

    with_point: Array
    with_comma: Array
    units: dict[int, str]


@dataclass(eq=False)
class Column:
    """Its cells are as they were written, and are read as numbers or as labels on demand."""

    heading: str  # as written, made unique
    name: str  # without the unit
    unit: str | None
    cells: Sequence[Cell] | Array
    alternates: tuple[str, ...] = ()
    # The decimal mark that the rest of the file shows ("." or ","; "" for none, ".," for both).
    file_mark: str = ""
    forced_mark: str | None = None
    semicolons: bool = False
    printed_in: str = ""  # the table of a paper, if several were joined
    part_of: "Column | None" = None  # if it is one number of that column's cells, as in 150×300

    @cached_property
    def labels(self) -> list[str]:
        """The cells as text. An error value names nothing, and so is blank."""
        labels = [as_label(cell) for cell in self.cells]
        for i in self.errors:
            labels[i] = ""
        return labels

    @cached_property
    def texts(self) -> Sequence[str]:
        """The cells, with a blank for each that is stored as a number."""
        if isinstance(self.cells, np.ndarray):
            return ()
        if set(map(type, self.cells)) == {str}:
            return self.cells  # type: ignore[return-value]
        return [cell if isinstance(cell, str) else "" for cell in self.cells]

    @cached_property
    def _shapes(self) -> dict[str, str | None]:
        """Each shape of text in the column, with its kind where the shape settles that."""
        shapes = set(cell_kinds.shapes_of(self.texts))
        return {shape.decode(): cell_kinds.kind_of_shape(shape) for shape in shapes}

    @cached_property
    def _plain_marks(self) -> list[str]:
        """The decimal marks with which float() alone reads every number, which is far quicker."""
        numeric = [s for s, kind in self._shapes.items() if kind in (NUMBER, None)]
        return [mark for mark, form in _MARKS.items() if all(map(form.fullmatch, numeric))]

    @property
    def is_plain(self) -> bool:
        """Whether no number carries a unit, a mark or a power."""
        return bool(self._plain_marks)

    @cached_property
    def errors(self) -> dict[int, str]:
        """The cells that hold an error value, or a formula without its result."""
        if not any(shape.startswith(("#", "Err")) for shape in self._shapes):
            return {}
        return {i: text for i, text in enumerate(self.texts) if is_error(text)}

    @cached_property
    def _in_inches(self) -> bool:
        if self.unit or not any("/" in shape for shape in self._shapes):
            return is_inches(self.unit)
        return any(is_inches(each.unit) for each in map(read_number, self.texts) if each)

    @cached_property
    def parsed(self) -> Parsed:
        point, comma = np.full((2, len(self.cells)), np.nan)
        units = {}
        for i, text in enumerate(self.texts):
            if text and (reading := read_number(text, self._in_inches)):
                point[i], comma[i] = reading[:2]
                if reading.unit:
                    units[i] = sys.intern(reading.unit)
        return Parsed(point, comma, units)

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that some cell shows beyond doubt."""
        if self._plain_marks:
            mark = self._plain_marks[0]
            readings = (read_number(text) for text in self.texts if mark in text)
            return {mark} if any(each and None in each[:2] for each in readings) else set()
        point, comma = np.isfinite(self.parsed[:2])
        return {m for m, shown in ((".", point & ~comma), (",", comma & ~point)) if shown.any()}

    def _plain_values(self, mark: str) -> Array:
        texts: Iterable[str] = self.texts
        others = [shape for shape, kind in self._shapes.items() if kind != NUMBER]
        # Blanks and words such as "n/a" are their own shapes, and so can be looked up.
        if all(shape.isascii() and not {"9", "?"} & set(shape) for shape in others):
            texts = map(dict.fromkeys(others, "nan").get, texts, texts) if others else texts
        else:
            texts = (text if _MARKS[mark].fullmatch(text) else "nan" for text in texts)
        if mark == ",":
            texts = (text.replace(",", ".") for text in texts)
        return np.fromiter(map(float, texts), float, len(self.cells))

    @cached_property
    def numbers(self) -> Numbers:
        if isinstance(self.cells, np.ndarray):
            return Numbers(np.where(np.isfinite(self.cells), self.cells, np.nan), {}, [], None)
        mark = self.forced_mark or "".join(sorted(self.marks)) or self.file_mark
        plain_mark = mark or ("" if self.semicolons else ".")
        if plain_mark in self._plain_marks:
            read = Numbers(self._plain_values(plain_mark), {}, [], None)
        else:
            read = self._written_numbers(mark)
        if self.texts is not self.cells:
            for i, cell in enumerate(self.cells):
                if not isinstance(cell, str):
                    read.values[i] = cell
                if isinstance(cell, cell_kinds.Percentage):
                    read.units[i] = "1"
        read.values[np.isinf(read.values)] = np.nan
        return read

    def _written_numbers(self, mark: str) -> Numbers:
        point, comma, units = self.parsed
        values = (comma if mark == "," else point).copy()
        if not self.forced_mark:
            values = np.where(np.isnan(values), np.fmax(point, comma), values)
        ambiguous, note = [], None
        # "950" beside "1.250" in a semicolon file may well be 950 and 1250.
        grouping = self.semicolons and any(
            re.fullmatch("[1-9][0-9]{2}", as_label(x)) for x in self.cells
        )
        is_either = np.isfinite(point) & np.isfinite(comma) & (point != comma)
        for i in np.flatnonzero(is_either).tolist():
            text = self.texts[i]
            if len(mark) == 2 or (not mark and (grouping or "," in text)):
                ambiguous.append(i)
                values[i] = np.nan
                units.pop(i, None)
            elif mark and not self.forced_mark and mark not in text:
                note = note or Kind.READING(
                    f'In "{self.heading}", "{text}" was read as {values[i]:g}, since '
                    f'other cells show "{mark}" as the decimal mark (',
                    Setting("decimal"),
                    " sets it).",
                    columns=[self.heading],
                )
        return Numbers(values, units, ambiguous, note)

    @cached_property
    def is_text(self) -> bool:
        if names_study(self.name) or names_specimen(self.name):
            return True
        if isinstance(self.cells, np.ndarray):
            return False
        is_year = self.name.lower() == "year"  # 1997a
        if not is_year and _PADDED.search("\0" + "\0".join(self.texts)):
            return True
        if not {TEXT, None} & set(self._shapes.values()):
            return False
        unread = self.cells
        if not self.is_plain:
            read = np.isfinite(self.parsed[:2]).any(axis=0)
            unread = [self.cells[i] for i in np.flatnonzero(~read).tolist()]
        kinds = cell_kinds.kinds_of(unread)
        # Outside a column of inches, 3/8 only looks like a number.
        pairs = () if self.is_plain else zip(kinds, unread, strict=True)
        lookalikes = sum(kind == NUMBER and isinstance(cell, str) for kind, cell in pairs)
        numbers = len(self.cells) - len(unread) + kinds.count(NUMBER) - lookalikes
        return kinds.count(TEXT) + lookalikes > (0 if is_year else numbers)

    def why_no_number(self, position: int) -> Finding:
        cell = self.cells[position]
        label = as_label(cell)[:40]
        if cell == cell_kinds.NOT_CALCULATED:
            held = "a formula that was never calculated (open the workbook and save it)"
        elif is_error(cell):
            held = f"the error {cell}"
        elif cell_kinds.kind_of(cell) in (cell_kinds.BLANK, cell_kinds.MISSING):
            return Kind.BLANK(f'"{self.heading}" is missing', columns=[self.heading])
        elif read_number(label, inches=True) and not read_number(label):
            held = f'"{label}", which without "(in)" in the heading is not a number'
        else:
            held = f'"{label}", which is not a number'
        return Kind.CELL(f'"{self.heading}" holds {held}', columns=[self.heading])

    def filled(self) -> "Column | None":
        """Ditto marks taken from above; blanks too, if labels stand on first rows only."""
        labels = [as_label(cell) for cell in self.cells]
        repeats = any(label and label == self.labels[i] for i, label in enumerate(labels[1:]))
        same = DITTO if repeats or not labels[0] else {"", *DITTO}
        cells = labels[:1]
        for label in labels[1:]:
            cells.append(cells[-1] if label.lower() in same else label)
        return None if cells == labels else replace(self, cells=cells)

    def filled_labels(self) -> list[str]:
        return (self.filled() or self).labels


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
