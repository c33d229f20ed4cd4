"""Tables and paragraphs as plain text."""

import shutil
import textwrap
from collections.abc import Iterable
from itertools import zip_longest

from confit.reporting.table import Table


def _width() -> int:
    return min(max(shutil.get_terminal_size((110, 24)).columns, 60), 130)


def paragraph(text: str, first: str = "") -> str:
    return textwrap.fill(
        text, _width(), initial_indent=first, subsequent_indent=" " * len(first),
        break_long_words=False, break_on_hyphens=False,
    )  # fmt: skip


def table_text(table: Table) -> str:
    """Numbers are never cut or folded; long text is wrapped in its column."""
    sides = table.aligned()
    rows = [[" ".join(cell.split()) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    while sum(widths) + 2 * len(widths) > _width():
        widest = max(range(len(widths)), key=lambda j: widths[j] if sides[j] == "l" else 0)
        if widths[widest] <= 30 or sides[widest] != "l":
            break
        widths[widest] -= 1
    lines = [table.title] if table.title else []
    for row in (rows[0], ["-" * width for width in widths], *rows[1:]):
        cells = [
            [cell] if len(cell) <= width else textwrap.wrap(cell, width, break_on_hyphens=False)
            for cell, width in zip(row, widths, strict=True)
        ]
        for parts in zip_longest(*cells, fillvalue=""):
            padded = [
                part.ljust(width) if side == "l" else part.rjust(width)
                for part, width, side in zip(parts, widths, sides, strict=True)
            ]
            lines.append("  ".join(padded).rstrip())
    if table.note:
        lines.append(paragraph(table.note))
    return "\n".join(lines)


def page(blocks: Iterable[Table | str | None]) -> str:
    """Tables and ready-made text, with a blank line between them."""
    return "\n\n".join(b if isinstance(b, str) else table_text(b) for b in blocks if b)
