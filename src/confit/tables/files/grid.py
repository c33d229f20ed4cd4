"""A file's cells before any meaning is given to them, and the limits on their number.

The reader of each workbook format fills in a Sheet, which is a Grid that grows cell by cell.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from confit.findings import InputError, Kind
from confit.tables.cells import NOT_CALCULATED, OPEN_AND_SAVE, Cell, clean, is_error

# Set so that the costliest file inside them is read within 4 GB of address space.
MAX_BYTES = 150 * 2**20
MAX_MARKUP = 20 * 2**20  # HTML and plain XML, whose extent shows only once they are parsed
MAX_ROWS = 1_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 10_000_000
MAX_UNPACKED = 400 * 2**20
HEADER_ALLOWANCE = 1_000  # rows of titles and notes beside the largest table
_RAISED = dict(
    zip(
        "0123456789+-−(), abcdefghijklmnoprstuvwxyz",
        "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁽⁾, ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ",
        strict=True,
    )
)


@dataclass
class Grid:
    name: str
    rows: list[list[Cell]] = field(default_factory=list)
    # As the user's editor or spreadsheet counts them.
    row_numbers: list[int] = field(default_factory=list)
    # None for a sheet; a space where cells are set apart by blanks, and so cannot be empty.
    separator: str | None = None
    notes: list[str] = field(default_factory=list)
    # By row: the first and last column of each cell that is merged across.
    merged: dict[int, dict[int, int]] = field(default_factory=dict)
    # Indices of what the spreadsheet does not show.
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    struck: dict[int, int] = field(default_factory=dict)  # by row, a bit for each such column
    warnings: list[str] = field(default_factory=list)


def _too_many(cells: int) -> bool:
    return cells > MAX_CELLS + 100 * HEADER_ALLOWANCE


def check_size(name: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS + HEADER_ALLOWANCE or columns > MAX_COLUMNS or _too_many(rows * columns):
        raise _too_large(name, f"reaches {rows:,} rows and {columns:,} columns")


def check_cells(name: str, cells: int) -> None:
    """For a count over several sheets, or one made before the table's shape is known."""
    if _too_many(cells):
        raise _too_large(name, f"reaches {cells:,} cells")


def check_markup(name: str, length: int) -> None:
    if length > MAX_MARKUP:
        raise Kind.FILE.error(
            f"{name} is HTML or XML, for which the limit is {MAX_MARKUP // 2**20} MB. Save it as "
            "xlsx or CSV."
        )


def _too_large(name: str, extent: str) -> InputError:
    return Kind.FILE.error(
        f"{name} {extent}. The limits are {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and "
        f"{MAX_CELLS:,} cells: save a smaller part of it, or delete any stray cell far from "
        "the table."
    )


def rich_text(runs: Iterable[tuple[str, bool]]) -> str:
    """Runs of text, each raised or not, as one text in which 4 and a raised 1 do not make 41."""
    runs = list(runs)
    plain = clean("".join(text for text, _ in runs))
    if all(raised for text, raised in runs if text.strip()) or not re.match(r"[+−.,-]?\d", plain):
        return plain
    return clean("".join(_raised(text) if raised else text for text, raised in runs))


def _raised(text: str) -> str:
    if re.fullmatch(r"[0-9]+/|/", text):  # the top of a fraction
        return text.translate(str.maketrans(_RAISED))
    return "".join(
        _RAISED.get(each.lower(), "*" if each.isalnum() and each.isascii() else each)
        for each in text
    )


def is_percent_format(code: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", code)


@dataclass
class Sheet(Grid):
    cells_before: int = 0  # in the workbook's other sheets, which are all held at once
    merges: list[tuple[range, range]] = field(default_factory=list)  # rows and columns
    height: int = 0
    width: int = 0
    _zero_results: int = 0
    _other_results: int = 0

    def reach(self, height: int, width: int) -> None:
        """Refuse a sheet that is too large, before any memory is spent on it."""
        if height > self.height or width > self.width:
            self.height, self.width = max(height, self.height), max(width, self.width)
            check_size(self.name, self.height, self.width)
            check_cells(self.name, self.cells_before + self.height * self.width)

    def put(self, i: int, j: int, cell: Cell, *, struck: bool = False) -> None:
        if cell == "":
            return
        self.reach(i + 1, j + 1)
        while len(self.rows) <= i:
            self.rows.append([])
        row = self.rows[i]
        row += [""] * (j + 1 - len(row))
        row[j] = cell
        if struck:
            self.strike(i, j)

    def strike(self, i: int, j: int) -> None:
        """Note that a cell is struck through."""
        self.struck[i] = self.struck.get(i, 0) | 1 << min(j, MAX_COLUMNS)

    def count_formula(self, result: Cell) -> None:
        if result == 0:
            self._zero_results += 1
        elif result != "" and not is_error(result):
            self._other_results += 1

    def finish(self) -> None:
        """Square the rows off, apply the merges, and remark on formulas without results."""
        for row in self.rows:
            row += [""] * (self.width - len(row))
        height = len(self.rows)
        self.row_numbers = list(range(1, height + 1))
        for down, across in self.merges:
            if not (down and across and down.start < height and across.start < self.width):
                continue
            self.merged.setdefault(down.start, {})[across.start] = across[-1]
            # A cell merged down several specimens holds the value of each.
            if len(across) == 1:
                for i in indices_in([down], height):
                    self.rows[i][across.start] = self.rows[down.start][across.start]
        if any(NOT_CALCULATED in row for row in self.rows):
            self.notes.append(Kind.CELL("Some formulas have no saved result."))
        if self._zero_results and not self._other_results:
            warning = Kind.CELL(
                f"Every formula in {self.name} has 0 as its result, which is what some programs "
                f"store without calculating. If those cells should not be 0: {OPEN_AND_SAVE}"
            )
            self.warnings.append(warning)


def indices_in(spans: Iterable[range], limit: int) -> set[int]:
    """Those below the limit, since a span may run to the very end of a sheet."""
    return {i for span in spans for i in range(span.start, min(span.stop, limit))}
