"""Tables as CSV and xlsx files, in which no label turns into a formula, with any figures."""

import csv
import io
import math
import os
import re
import statistics
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from confit.findings import Kind, Setting
from confit.reporting.figures.style import FORMATS, PLAIN, Style
from confit.saving import write_all
from confit.tables.cells import PLAIN_NUMBER

if TYPE_CHECKING:
    from confit.reporting.figures.canvas import Drawing

Columns: TypeAlias = Mapping[str, Sequence[Any]]
Styles: TypeAlias = Callable[..., Any]  # from XlsxWriter's properties to its format
SheetWriter: TypeAlias = Callable[[Any, Styles], None]  # lays out a worksheet itself

HEADING = {"bold": True, "text_wrap": True, "bg_color": "#E7E6E6"}
_HEADING_WIDTH, _WIDEST = 16, 70


def write_table(
    out: Path,
    stem: str,
    columns: Columns,
    inputs: Iterable[str | os.PathLike[str] | None],
    drawings: Sequence["Drawing"] = (),
    style: Style = PLAIN,
) -> str:
    """To the .csv or .xlsx file `out`, or with any figures into the folder `out`; says which."""
    suffix = out.suffix.lower()
    if suffix in (".xls", ".ods", ".json", ".tsv", ".txt"):
        raise Kind.SETTING.error(
            Setting("out"), f" must be a folder, or a .csv or .xlsx file; not {out}."
        )
    if suffix == ".csv":
        folder, files = out.parent, {out.name: to_csv(columns)}
    elif suffix == ".xlsx":
        folder, files = out.parent, {out.name: to_xlsx({stem: columns})}
    else:
        folder, files = out, {f"{stem}.csv": to_csv(columns), **figure_files(drawings, style)}
    write_all(folder, files, inputs)
    written = f"Wrote {folder / next(iter(files))}"
    return f"{written} and its figures" if len(files) > 1 else written


def figure_files(drawings: Sequence["Drawing"], style: Style = PLAIN) -> dict[str, bytes]:
    if not drawings:
        return {}
    from confit.reporting.figures.canvas import render

    return {
        f"{drawing.name}.{kind}": image
        for drawing in drawings
        for kind, image in render(drawing, FORMATS, style)[0].items()
    }


def as_columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    keys = dict.fromkeys(key for row in rows for key in row)
    return {key: [row.get(key) for row in rows] for key in keys}


def _is_empty(cell: Any) -> bool:
    return cell is None or cell == "" or (isinstance(cell, float) and not math.isfinite(cell))


def _csv_cell(cell: Any) -> str:
    if _is_empty(cell):
        return ""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = str(cell)
    harmless = text == "-" or PLAIN_NUMBER.fullmatch(text)
    return f"'{text}" if text.lstrip()[:1] in ("=", "+", "-", "@") and not harmless else text


def to_csv(columns: Columns) -> bytes:
    """UTF-8; with a byte-order mark if Excel would otherwise garble a label."""
    stream = io.StringIO()
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    csv.writer(stream, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    text = stream.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def number_format(value: float, digits: int = 4) -> str:
    """Shows so many significant digits of a number of this size. The cell keeps them all."""
    if not value:
        return "0"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    if not -6 < decimals < 9:
        return "0.000E+00"
    return "0." + "0" * decimals if decimals > 0 else "0"


def to_xlsx(
    sheets: Mapping[str, Columns | SheetWriter], formats: Mapping[str, str] | None = None
) -> bytes:
    """With `formats`, by heading, the other numbers get one by their size; without, none does."""
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # the same bytes every time
        style = cache(lambda **properties: book.add_format(properties))
        for title, content in sheets.items():
            name = re.sub(r"[\[\]:*?/\\']", " ", title)[:28].strip()
            taken = [each.name.lower() for each in book.worksheets()]
            sheet = book.add_worksheet(f"{name} {len(taken)}" if name.lower() in taken else name)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            if callable(content):
                content(sheet, style)
            else:
                _write_columns(content, sheet, style, formats)
    return stream.getvalue()


def _write_columns(
    columns: Columns, sheet: Any, style: Styles, formats: Mapping[str, str] | None
) -> None:
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    lines = 1
    for j, (heading, cells) in enumerate(columns.items()):
        texts = [len(cell) for cell in cells[:200] if isinstance(cell, str)]
        longest = max(min(len(heading), _HEADING_WIDTH), *map(len, heading.split()), *texts, 9)
        width = min(longest, _WIDEST) + 2
        lines = max(lines, len(textwrap.wrap(heading, width - 1)))
        labels = not cells and heading in ("specimen", "study")  # keeps 007 as typed
        sheet.set_column(j, j, width, style(num_format="@") if labels else None)
        side = "left" if texts or not cells else "right"
        indent = int(side == "left" and j > 0)  # keeps text clear of the numbers before it
        sheet.write_string(0, j, heading, style(**HEADING, align=side, indent=indent))
        text = style(text_wrap=max(texts, default=0) > _WIDEST, align="left", indent=indent)
        digits = "General" if formats is None else formats.get(heading) or _common_format(cells)
        look = style(num_format=digits) if digits else None
        for i, cell in enumerate(cells, 1):
            if _is_empty(cell):
                continue
            if isinstance(cell, str):
                sheet.write_string(i, j, cell, text)
            elif isinstance(cell, float):
                sheet.write_number(i, j, cell, look or style(num_format=number_format(cell)))
            else:
                sheet.write(i, j, cell)
    sheet.set_row(0, 15 * lines + 2)


def _common_format(cells: Sequence[Any]) -> str | None:
    """One format for the column; None if its numbers differ too much in size to share one."""
    sizes = [abs(c) for c in cells if isinstance(c, float) and c and math.isfinite(c)]
    if all(size.is_integer() for size in sizes):
        return "0"
    return number_format(statistics.median(sizes)) if max(sizes) < 30 * min(sizes) else None
