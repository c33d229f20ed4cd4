"""One column: its cells as they were written, read as numbers or as labels on demand."""

import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.findings import Finding, Kind, Setting
from confit.tables import cells as cell_kinds
from confit.tables.cells import (
    NOT_CALCULATED,
    Cell,
    Percentage,
    Reading,
    as_label,
    is_error,
    kind_of,
    read_number,
)
from confit.tables.headings import names_specimen, names_study
from confit.units import is_inches

DITTO = {'"', "''", "〃", "”", "“", "„", "″", '-"-', "ditto", "idem", "-do-", "同上"}
_PADDED = re.compile(r"\x000[0-9]+(?![^\0])")
_MARKS = {".": cell_kinds.PLAIN_NUMBER, ",": cell_kinds.COMMA_NUMBER}


class Numbers(NamedTuple):
    values: Array  # NaN where a cell is missing, unreadable or ambiguous
    units: dict[int, str]  # for the cells that carry their own
    ambiguous: list[int]
    note: str | None


class _Parsed(NamedTuple):
    """The text cells' values under each decimal mark, NaN where it cannot be meant."""

    with_point: Array
    with_comma: Array
    units: dict[int, str]


@dataclass(eq=False)
class Column:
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
    def _texts(self) -> Sequence[str]:
        """The cells, with a blank for each that is stored as a number."""
        if isinstance(self.cells, np.ndarray):
            return ()
        if set(map(type, self.cells)) == {str}:
            return self.cells  # type: ignore[return-value]
        return [cell if isinstance(cell, str) else "" for cell in self.cells]

    @cached_property
    def _shapes(self) -> dict[str, str | None]:
        """Each shape of text in the column, with its kind where the shape settles that."""
        shapes = set(cell_kinds.shapes_of(self._texts))
        return {shape.decode(): cell_kinds.kind_of_shape(shape) for shape in shapes}

    @cached_property
    def _plain_marks(self) -> list[str]:
        """The decimal marks with which float() alone reads every number, which is far quicker."""
        numeric = [s for s, kind in self._shapes.items() if kind in (cell_kinds.NUMBER, None)]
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
        return {i: text for i, text in enumerate(self._texts) if is_error(text)}

    @cached_property
    def footnoted(self) -> list[int]:
        """The numbers that carry a footnote mark."""
        if self.is_plain:
            return []
        return [i for i, text in enumerate(self._texts) if cell_kinds.has_footnote(text)]

    @cached_property
    def _in_inches(self) -> bool:
        if self.unit or not any("/" in shape for shape in self._shapes):
            return is_inches(self.unit)
        return any(is_inches(each.unit) for each in map(read_number, self._texts) if each)

    @cached_property
    def readings(self) -> dict[int, Reading]:
        """The text cells that are numbers."""
        found = (read_number(text, self._in_inches) for text in self._texts)
        return {i: reading for i, reading in enumerate(found) if reading}

    @cached_property
    def _parsed(self) -> _Parsed:
        """As `readings`, in a tenth of the memory."""
        point, comma = np.full((2, len(self.cells)), np.nan)
        units = {}
        for i, text in enumerate(self._texts):
            if text and (reading := read_number(text, self._in_inches)):
                point[i], comma[i] = reading[:2]
                if reading.unit:
                    units[i] = sys.intern(reading.unit)
        return _Parsed(point, comma, units)

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that some cell shows beyond doubt."""
        if self._plain_marks:
            mark = self._plain_marks[0]
            readings = (read_number(text) for text in self._texts if mark in text)
            return {mark} if any(each and None in each[:2] for each in readings) else set()
        point, comma = np.isfinite(self._parsed[:2])
        return {m for m, shown in ((".", point & ~comma), (",", comma & ~point)) if shown.any()}

    def _plain_values(self, mark: str) -> Array:
        texts: Iterable[str] = self._texts
        others = [shape for shape, kind in self._shapes.items() if kind != cell_kinds.NUMBER]
        if all(
            shape.isascii() and not {"9", "?"} & set(shape) for shape in others
        ):  # blanks, "n/a"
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
        if self._texts is not self.cells:
            for i, cell in enumerate(self.cells):
                if not isinstance(cell, str):
                    read.values[i] = cell
                if isinstance(cell, Percentage):
                    read.units[i] = "1"
        read.values[np.isinf(read.values)] = np.nan
        return read

    def _written_numbers(self, mark: str) -> Numbers:
        point, comma, units = self._parsed
        values = (comma if mark == "," else point).copy()
        if not self.forced_mark:
            values = np.where(np.isnan(values), np.fmax(point, comma), values)
        ambiguous, note = [], None
        # "950" beside "1.250" in a semicolon file may well be 950 and 1250.
        grouping = self.semicolons and any(
            re.fullmatch("[1-9][0-9]{2}", as_label(x)) for x in self.cells
        )
        for i in np.flatnonzero(
            np.isfinite(point) & np.isfinite(comma) & (point != comma)
        ).tolist():
            text = self._texts[i]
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
        if not is_year and _PADDED.search("\0" + "\0".join(self._texts)):
            return True
        if not {cell_kinds.TEXT, None} & set(self._shapes.values()):
            return False
        unread = self.cells
        if not self.is_plain:
            read = np.isfinite(self._parsed[:2]).any(axis=0)
            unread = [self.cells[i] for i in np.flatnonzero(~read).tolist()]
        kinds = cell_kinds.kinds_of(unread)
        # Outside a column of inches, 3/8 only looks like a number.
        lookalikes = (
            0
            if self.is_plain
            else sum(
                kind == cell_kinds.NUMBER and isinstance(cell, str)
                for kind, cell in zip(kinds, unread, strict=True)
            )
        )
        numbers = len(self.cells) - len(unread) + kinds.count(cell_kinds.NUMBER) - lookalikes
        return kinds.count(cell_kinds.TEXT) + lookalikes > (0 if is_year else numbers)

    def why_no_number(self, position: int) -> Finding:
        cell = self.cells[position]
        label = as_label(cell)[:40]
        if cell == NOT_CALCULATED:
            held = "a formula that was never calculated (open the workbook and save it)"
        elif is_error(cell):
            held = f"the error {cell}"
        elif kind_of(cell) in (cell_kinds.BLANK, cell_kinds.MISSING):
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

    def filled_down(self) -> list[str] | None:
        """The labels of `filled`, or None if there is nothing to fill."""
        filled = self.filled()
        return None if filled is None else filled.labels
