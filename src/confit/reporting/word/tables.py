"""A Table as Word's XML, with three rules and columns that fit the page."""

import math
import re
from collections.abc import Sequence

from confit.reporting.table import Table
from confit.reporting.word.styles import CELL_MARGIN, TABLE_POINTS, TEXT_WIDTH, width, word_runs

_LONGEST_WORD = 11  # ems; a longer one may be broken
_ROOM_TO_WRAP = 3  # ems beyond its longest word, without which a column is worth a smaller font
_UNBROKEN_ROWS = 12  # a table up to this long stays on one page
_UNSPLIT_CELL = 300  # letters; Word cuts off a row that outgrows the page and may not split
_LONGEST_CELLS = 8  # only these are measured
_NUMBER_WIDTH = 600  # of the cell for an equation's number
_NUMBER = re.compile(r"[-+−]?[0-9]+(\.[0-9]+%?|%)?")
_HYPHEN_AS_MINUS = re.compile(r"(?:(?<![\w-])|(?<=[0-9]e))-(?=[0-9])")


def _extents(table: Table) -> list[tuple[float, float]]:
    """For each column, in ems: the least width that breaks no word, and that which wraps none."""
    found = []
    for i, (heading, side) in enumerate(zip(table.header, table.aligned(), strict=True)):
        cells = sorted({row[i] for row in table.rows}, key=len)[-_LONGEST_CELLS:]
        words = {word for row in table.rows for word in row[i].split()} if side == "l" else ()
        whole = sorted(words, key=len)[-_LONGEST_CELLS:] or cells
        least = min(max(map(width, [*whole, *heading.split(), "0"])), _LONGEST_WORD)
        found.append((least, max(least, *map(width, [heading, *cells]))))
    return found


def _length(ems: float, points: int) -> float:
    return 20 * points * (ems + 0.15) + 2 * CELL_MARGIN


def _fits(extents: Sequence[tuple[float, float]], points: int) -> bool:
    return sum(_length(least, points) for least, _ in extents) <= TEXT_WIDTH


def _widths(extents: Sequence[tuple[float, float]], points: int) -> list[int]:
    """Short columns are kept on one line, and the long ones share what is left."""
    widths = [_length(least, points) for least, _ in extents]
    wanted = [_length(most, points) - _length(least, points) for least, most in extents]
    spare = TEXT_WIDTH - sum(widths)
    waiting = sorted((i for i, want in enumerate(wanted) if want), key=wanted.__getitem__)
    for done, i in enumerate(waiting):
        share = wanted[i] ** 0.5 / sum(wanted[k] ** 0.5 for k in waiting[done:])
        given = min(wanted[i], spare * share)
        widths[i], spare = widths[i] + given, spare - given
    return [int(each + spare / len(widths)) for each in widths]


def _rule(side: str, eighths: int) -> str:
    return f'<w:{side} w:val="single" w:sz="{eighths}" w:space="0" w:color="000000"/>'


def _alignments(cells: Sequence[str], length: int, points: int) -> tuple[str, str]:
    """Of a column's words, and of its numbers, whose decimal points line up at a tab stop."""
    right = '<w:jc w:val="right"/>'
    endings = {found[1] or "" for found in map(_NUMBER.fullmatch, cells) if found}
    if len({len(each) for each in endings}) < 2:
        return right, right
    place = length - 2 * CELL_MARGIN - int(20 * points * (max(map(width, endings)) + 0.1))
    return right, f'<w:tabs><w:tab w:val="decimal" w:pos="{place}"/></w:tabs>'


def numbered_line(equation: str, number: str) -> str:
    """A row without rules, since Word sets an equation small if text shares its paragraph."""
    cells = (
        (TEXT_WIDTH - _NUMBER_WIDTH, "", f"<m:oMathPara>{equation}</m:oMathPara>"),
        (_NUMBER_WIDTH, '<w:jc w:val="right"/>', number),
    )
    row = "".join(
        f'<w:tc><w:tcPr><w:tcW w:w="{length}" w:type="dxa"/><w:vAlign w:val="center"/></w:tcPr>'
        f'<w:p><w:pPr><w:pStyle w:val="Equation"/>{side}</w:pPr>{content}</w:p></w:tc>'
        for length, side, content in cells
    )
    grid = "".join(f'<w:gridCol w:w="{length}"/>' for length, _, _ in cells)
    return (
        '<w:tbl><w:tblPr><w:tblW w:w="5000" w:type="pct"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid><w:tr><w:trPr><w:cantSplit/></w:trPr>{row}</w:tr></w:tbl>"
    )


def _grid(table: Table, columns: Sequence[int], widths: Sequence[int], points: int) -> str:
    sides = table.aligned()
    alignments = {
        i: _alignments([row[i] for row in table.rows], length, points)
        for i, length in zip(columns, widths, strict=True)
        if sides[i] == "r"
    }

    def row(cells: Sequence[str], heading: bool, keep: bool) -> str:
        under = f'<w:tcBorders>{_rule("bottom", 4)}</w:tcBorders><w:vAlign w:val="bottom"/>'
        style = f'<w:pStyle w:val="TableText{points}"/>{"<w:keepNext/>" * keep}'
        whole = "<w:cantSplit/>" * (max(map(len, cells)) < _UNSPLIT_CELL)
        parts = [f"<w:tr><w:trPr>{whole}{'<w:tblHeader/>' * heading}</w:trPr>"]
        for i, length in zip(columns, widths, strict=True):
            text, side = cells[i], ""
            if sides[i] == "r":
                side = alignments[i][not heading and bool(_NUMBER.fullmatch(text))]
                text = _HYPHEN_AS_MINUS.sub("−", text) if "-" in text and not heading else text
            parts.append(
                f'<w:tc><w:tcPr><w:tcW w:w="{length}" w:type="dxa"/>{under * heading}</w:tcPr>'
                f"<w:p><w:pPr>{style}{side}</w:pPr>{word_runs(text)}</w:p></w:tc>"
            )
        return "".join(parts) + "</w:tr>"

    last = len(table.rows) - (not table.note)
    kept = last if len(table.rows) <= _UNBROKEN_ROWS else 2
    margins = "".join(f'<w:{side} w:w="{CELL_MARGIN}" w:type="dxa"/>' for side in ("left", "right"))
    grid = "".join(f'<w:gridCol w:w="{length}"/>' for length in widths)
    body = "".join(
        row(cells, False, i < kept or len(table.rows) - 3 <= i < last)
        for i, cells in enumerate(table.rows)
    )
    return (
        f'<w:tbl><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f"<w:tblBorders>{_rule('top', 8)}{_rule('bottom', 8)}</w:tblBorders>"
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{row(table.header, True, True)}{body}</w:tbl>"
    )


def grids(table: Table) -> list[str]:
    """One Word table, or several that share the first column if the page is too narrow."""
    extents = _extents(table)
    roomy = [(least + min(most - least, _ROOM_TO_WRAP), most) for least, most in extents]
    points = next((each for each in TABLE_POINTS if _fits(roomy, each)), TABLE_POINTS[-1])
    groups, others = [list(range(len(extents)))], range(1, len(extents))
    while not all(_fits([extents[i] for i in group], points) for group in groups):
        size = min(math.ceil(len(others) / (len(groups) + 1)), len(groups[0]) - 2)
        groups = [[0, *others[start : start + size]] for start in range(0, len(others), size)]
    return [
        _grid(table, group, _widths([extents[i] for i in group], points), points)
        for group in groups
    ]
