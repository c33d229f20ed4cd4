"""The two workbooks that go by the name xls: Excel 97-2003's, and its XML Spreadsheet 2003.

The first is read through xlrd, which unlike calamine shows its formatting.
"""

import io
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from confit.tables.cells import NOT_CALCULATED, PLAIN_NUMBER, Cell, Percentage, clean
from confit.tables.files.grid import Sheet, is_percent_format, rich_text

_FORMULA, _BEGIN, _END = 0x0006, 0x0809, 0x000A  # kinds of record
_SUPERSCRIPT = 1
_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"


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


class XmlBook:
    def __init__(self, xml: bytes):
        self._xml = xml.lstrip()
        self._percent_styles: set[str] = set()
        self._struck_styles: set[str] = set()
        self.visible: dict[str, bool] = {}
        for _, element in iterparse(io.BytesIO(self._xml)):
            if element.tag == _SS + "Style":
                code = "".join(_get(part, "Format") for part in element)
                if code == "Percent" or is_percent_format(code):
                    self._percent_styles.add(_get(element, "ID"))
                if any(_get(part, "StrikeThrough") == "1" for part in element):
                    self._struck_styles.add(_get(element, "ID"))
            elif element.tag == _SS + "Worksheet":
                state = element.findtext("{*}WorksheetOptions/{*}Visible", "")
                self.visible[_get(element, "Name")] = "Hidden" not in state
            if element.tag in (_SS + "Row", _SS + "Worksheet"):
                element.clear()

    def fill(self, title: str, sheet: Sheet) -> None:
        current, i, j = None, 0, 0
        column_styles: dict[int, str] = {}
        for event, element in iterparse(io.BytesIO(self._xml), ("start", "end")):
            if element.tag == _SS + "Worksheet":
                if event == "end" and current == title:
                    return
                current = _get(element, "Name")
            elif event == "end" and element.tag in (_SS + "Column", _SS + "Row"):
                if current == title and element.tag == _SS + "Column":
                    columns = _span(element, j, "Span")
                    column_styles |= dict.fromkeys(columns[:256], _get(element, "StyleID"))
                    sheet.hidden_columns += [columns] if _get(element, "Hidden") == "1" else []
                    j = columns.stop
                elif current == title:
                    rows = _span(element, i, "Span")
                    sheet.hidden_rows += [rows] if _get(element, "Hidden") == "1" else []
                    self._fill_row(element, rows.start, column_styles, sheet)
                    i = rows.stop
                element.clear()

    def _fill_row(self, row: Element, i: int, column_styles: dict[int, str], sheet: Sheet) -> None:
        columns = range(0)
        for element in row.findall(_SS + "Cell"):
            columns = _span(element, columns.stop, "MergeAcross")
            down = range(i, i + 1 + int(_get(element, "MergeDown") or 0))
            if len(down) > 1 or len(columns) > 1:
                sheet.merges.append((down, columns))
            style = _get(element, "StyleID") or _get(row, "StyleID")
            style = style or column_styles.get(columns.start, "")
            cell = _cell(element, style in self._percent_styles, sheet)
            sheet.put(i, columns.start, cell, struck=style in self._struck_styles)


def _get(element: Element, name: str) -> str:
    return element.get(_SS + name) or element.get(name, "")


def _span(element: Element, following: int, more: str) -> range:
    start = max(0, int(index) - 1) if (index := _get(element, "Index")) else following
    return range(start, start + 1 + int(_get(element, more) or 0))


def _cell(element: Element, is_percentage: bool, sheet: Sheet) -> Cell:
    data = element.find(_SS + "Data")
    kind = "" if data is None else _get(data, "Type")
    cell: Cell = "" if data is None else rich_text(_runs(data, False))
    if kind == "Number" and PLAIN_NUMBER.fullmatch(str(cell)):
        cell = Percentage(cell) if is_percentage else float(cell)
    elif kind == "Boolean":
        cell = str(cell == "1")
    if _get(element, "Formula"):
        if cell == "" and kind != "String":
            return NOT_CALCULATED
        sheet.count_formula(cell)
    return cell


def _runs(element: Element, raised: bool) -> Iterator[tuple[str, bool]]:
    raised = raised or element.tag.endswith("Sup")
    yield element.text or "", raised
    for child in element:
        yield from _runs(child, raised)
        yield child.tail or "", raised
