"""One column: its cells as they were written, read as numbers or as labels on demand."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.data import cells as cell_kinds
from confit.data.cells import Cell, Percentage, Reading, as_label, kind_of, read_number
from confit.data.headings import names_specimen, names_study

_DITTO = {'"', "''", "〃", "”", "“", "„", "″", '-"-', "ditto", "idem", "-do-", "同上"}


class Numbers(NamedTuple):
    values: Array  # NaN where a cell is missing, unreadable or ambiguous
    units: dict[int, str]  # for the cells that carry their own
    ambiguous: list[int]
    note: str | None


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

    @cached_property
    def labels(self) -> list[str]:
        return [as_label(cell) for cell in self.cells]

    @cached_property
    def readings(self) -> dict[int, Reading]:
        """The text cells that are numbers."""
        if isinstance(self.cells, np.ndarray):
            return {}
        found = {}
        for i, cell in enumerate(self.cells):
            if isinstance(cell, str) and cell and (reading := read_number(cell)):
                found[i] = reading
        return found

    @cached_property
    def _plain(self) -> bool:
        """Whether float() alone reads every number, which is far quicker."""
        return isinstance(self.cells, np.ndarray) or all(
            not isinstance(cell, str)
            or cell_kinds.PLAIN_NUMBER.fullmatch(cell)
            or not read_number(cell)
            for cell in self.cells
        )

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that some cell shows beyond doubt."""
        if self._plain:
            texts = (cell for cell in self.cells if isinstance(cell, str) and "." in cell)
            shown = any((r := read_number(text)) and r.with_comma is None for text in texts)
            return {"."} if shown else set()
        readings = self.readings.values()
        return {"." if r.with_comma is None else "," for r in readings if None in r[:2]}

    @cached_property
    def numbers(self) -> Numbers:
        if isinstance(self.cells, np.ndarray):
            return Numbers(np.where(np.isfinite(self.cells), self.cells, np.nan), {}, [], None)
        mark = self.forced_mark or "".join(sorted(self.marks)) or self.file_mark
        values = np.array([np.nan if isinstance(c, str) else c for c in self.cells], dtype=float)
        units = {i: "1" for i, cell in enumerate(self.cells) if isinstance(cell, Percentage)}
        ambiguous, note = [], None
        if self._plain and (mark == "." or (not mark and not self.semicolons)):
            for i, cell in enumerate(self.cells):
                if isinstance(cell, str) and cell_kinds.PLAIN_NUMBER.fullmatch(cell):
                    values[i] = float(cell)
            return Numbers(np.where(np.isfinite(values), values, np.nan), units, [], None)
        # "950" beside "1.250" in a semicolon file may well be 950 and 1250.
        grouping = self.semicolons and any(re.fullmatch("[1-9][0-9]{2}", x) for x in self.labels)
        for i, (point, comma, unit) in self.readings.items():
            value = comma if mark == "," else point
            if point is None or comma is None:
                value = value if self.forced_mark else comma if point is None else point
            elif point != comma:
                if len(mark) == 2 or (not mark and (grouping or "," in self.labels[i])):
                    ambiguous.append(i)
                    continue
                if mark and not self.forced_mark and mark not in self.labels[i]:
                    note = note or (
                        f'In "{self.heading}", "{self.labels[i]}" was read as {value:g}, since '
                        f'other cells show "{mark}" as the decimal mark (--decimal sets it).'
                    )
            values[i] = np.nan if value is None else value
            if unit:
                units[i] = unit
        return Numbers(np.where(np.isfinite(values), values, np.nan), units, ambiguous, note)

    @cached_property
    def _kinds(self) -> str:
        return "".join(map(kind_of, self.cells))

    @cached_property
    def is_text(self) -> bool:
        if names_study(self.name) or names_specimen(self.name):
            return True
        if isinstance(self.cells, np.ndarray):
            return False
        if self.name.lower() == "year":  # 1997a
            return cell_kinds.TEXT in self._kinds
        padded = any(isinstance(c, str) and re.fullmatch("0[0-9]+", c) for c in self.cells)
        return padded or self._kinds.count(cell_kinds.TEXT) > self._kinds.count(cell_kinds.NUMBER)

    def why_no_number(self, position: int) -> str:
        cell = self.cells[position]
        if kind_of(cell) in (cell_kinds.BLANK, cell_kinds.MISSING):
            return f'"{self.heading}" is missing'
        return f'"{self.heading}" holds "{as_label(cell)[:40]}", which is not a number'

    def filled_down(self) -> list[str] | None:
        """Ditto marks taken from above; blanks too, if labels stand on first rows only."""
        labels = self.labels
        repeats = any(label and label == labels[i] for i, label in enumerate(labels[1:]))
        same = _DITTO if repeats or not labels[0] else {"", *_DITTO}
        filled = labels[:1]
        for label in labels[1:]:
            filled.append(filled[-1] if label.lower() in same else label)
        return None if filled == labels else filled
