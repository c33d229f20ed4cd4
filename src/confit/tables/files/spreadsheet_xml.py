"""Excel's XML Spreadsheet 2003, which many programs write under the name xls."""

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

from confit.tables.cells import NOT_CALCULATED, PLAIN_NUMBER, Cell, Percentage
from confit.tables.files.grid import Sheet, is_percent_format, rich_text

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"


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
