"""An Excel 97-2003 workbook, through xlrd, which unlike calamine shows its formatting."""

import io
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

from confit.tables.cells import NOT_CALCULATED, Cell, Percentage, clean
from confit.tables.files.grid import Sheet, is_percent_format, rich_text

_FORMULA, _BEGIN, _END = 0x0006, 0x0809, 0x000A  # kinds of record
_SUPERSCRIPT = 1


@contextmanager
def _xlrd_errors() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # xlrd meets damage with assertions, and errors of every kind
        raise ValueError(str(error) or "its records are out of order") from None


class XlsBook:
    def __init__(self, data: bytes):
        import xlrd

        with _xlrd_errors():
            self._book = xlrd.open_workbook(
                file_contents=data,
                logfile=io.StringIO(),
                formatting_info=True,
                on_demand=True,
                ragged_rows=True,
                ignore_workbook_corruption=True,
            )
        # xlrd's public way to this would load every sheet.
        states = zip(self._book.sheet_names(), self._book._sheet_visibility, strict=False)
        self.visible = {title: state == 0 for title, state in states}
        self._percent_styles = {
            style.xf_index
            for style in self._book.xf_list
            if (form := self._book.format_map.get(style.format_key))
            and is_percent_format(form.format_str or "")
        }
        fonts = self._book.font_list
        self._struck_styles = {
            style.xf_index
            for style in self._book.xf_list
            if style.font_index < len(fonts) and fonts[style.font_index].struck_out
        }

    def fill(self, title: str, sheet: Sheet) -> None:
        with _xlrd_errors():
            source = self._book.sheet_by_name(title)
        for i in range(source.nrows):
            for j, cell in enumerate(source.row(i)):
                sheet.put(i, j, self._cell(cell, source.rich_text_runlist_map.get((i, j))))
                if cell.xf_index in self._struck_styles and cell.value != "":
                    sheet.strike(i, j)
        results = {at: self._cell(source.cell(*at), None) for at in self._formulas(source.number)}
        # A writer that cannot calculate stores empty text for every formula.
        uncalculated = set(results.values()) == {""}
        for (i, j), result in results.items():
            sheet.count_formula(result)
            if uncalculated:
                sheet.put(i, j, NOT_CALCULATED)
        rows, columns = source.rowinfo_map.items(), source.colinfo_map.items()
        sheet.hidden_rows = [range(i, i + 1) for i, row in rows if row.hidden]
        sheet.hidden_columns = [range(j, j + 1) for j, c in columns if c.hidden or not c.width]
        sheet.merges = [(range(*span[:2]), range(*span[2:])) for span in source.merged_cells]
        self._book.unload_sheet(title)

    def _cell(self, cell: Any, runs: list[tuple[int, int]] | None) -> Cell:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return (Percentage if cell.xf_index in self._percent_styles else float)(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(min(max(cell.value, 0), 2.9e6), self._book.datemode)
            return str(moment.time() if cell.value < 1 else moment).removesuffix(" 00:00:00")
        if not runs:
            return clean(cell.value)
        first = (0, self._book.xf_list[cell.xf_index].font_index)
        return rich_text(
            (cell.value[start:end], self._book.font_list[font].escapement == _SUPERSCRIPT)
            for (start, font), (end, _) in pairwise([first, *runs, (len(cell.value), 0)])
        )

    def _formulas(self, number: int) -> Iterator[tuple[int, int]]:
        """The cells that hold formulas, of which xlrd gives only the results."""
        stream, at, depth = self._book.mem, self._book._sh_abs_posn[number], 0
        while at + 4 <= len(stream):
            kind, length = struct.unpack_from("<HH", stream, at)
            depth += (kind == _BEGIN) - (kind == _END)  # a chart is nested in its sheet
            if depth == 0:
                return
            if kind == _FORMULA and depth == 1:
                yield struct.unpack_from("<HH", stream, at + 4)
            at += 4 + length
