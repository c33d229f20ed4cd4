"""An OpenDocument spreadsheet, read row by row.

Calamine would allocate the whole rectangle before its size could be checked, and it shows no
merged cells, hidden rows or errors.
"""

import io
import re
from collections.abc import Iterator
from itertools import product
from xml.etree.ElementTree import Element, fromstring, iterparse

from confit.tables.cells import NOT_CALCULATED, Cell, Percentage, is_error
from confit.tables.files.grid import MAX_ROWS, Sheet, check_cells, check_size, rich_text

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


class OdsBook:
    def __init__(self, xml: bytes):
        root = re.search(rb"<[\w:]*document[^>]*>", xml)
        prefix = re.search(rb'xmlns:(\w+)="%s"' % _TABLE[1:-1].encode(), root[0]) if root else None
        if not root or not prefix:
            raise ValueError("it holds no spreadsheet")
        self._raised: set[str | None] = set()
        self._struck: set[str | None] = set()
        hidden = set()
        # Each sheet is cut out as a document of its own, so that the others cost nothing.
        self._sheets: dict[str, tuple[int, int]] = {}
        self._xml, self._table = xml, prefix[1] + b":table"
        self._opening = b"<root %s>" % b" ".join(re.findall(rb'xmlns:\w+="[^"]*"', root[0]))
        head = xml[: max(0, xml.find(b":body>"))]
        for style in re.finditer(rb"<(\w+:style)\s[^>]*[^/]>.*?</\1>", head, re.DOTALL):
            element = fromstring(self._opening + style[0] + b"</root>")[0]
            for part in element:
                if re.match("super|[1-9]", part.get(_STYLE + "text-position", "")):
                    self._raised.add(element.get(_STYLE + "name"))
                if part.get(_STYLE + "text-line-through-style", "none") != "none":
                    self._struck.add(element.get(_STYLE + "name"))
                if part.get(_TABLE + "display") == "false":
                    hidden.add(element.get(_STYLE + "name"))
        self.visible: dict[str, bool] = {}
        for tag in re.finditer(rb"""<%s\s(?:[^>"]|"[^"]*")*>""" % self._table, xml):
            if tag[0].endswith(b"/>"):
                about, end = fromstring(self._opening + tag[0] + b"</root>")[0], tag.end()
            else:
                closing = b"</%s>" % self._table
                about = fromstring(self._opening + tag[0] + closing + b"</root>")[0]
                end = xml.index(closing, tag.end()) + len(closing)
            title = about.get(_TABLE + "name", f"Sheet{len(self.visible) + 1}")
            self.visible[title] = about.get(_TABLE + "style-name") not in hidden
            self._sheets[title] = tag.start(), end

    def fill(self, title: str, sheet: Sheet) -> None:
        start, end = self._sheets[title]
        check_cells(sheet.name, self._xml.count(b"</%s-cell>" % self._table, start, end))
        if (rows := self._xml.count(b"</%s-row>" % self._table, start, end)) > MAX_ROWS:
            check_size(sheet.name, rows, 1)
        xml = b"".join([self._opening, memoryview(self._xml)[start:end], b"</root>"])
        i = j = 0
        struck_columns: list[range] = []
        for _, element in iterparse(io.BytesIO(xml)):
            if element.tag == _TABLE + "table-column":
                columns = range(j, j := j + _count(element, "columns-repeated"))
                if _is_hidden(element):
                    sheet.hidden_columns.append(columns)
                if element.get(_TABLE + "default-cell-style-name") in self._struck:
                    struck_columns.append(columns)
            elif element.tag == _TABLE + "table-row":
                repeated = range(i, i := i + _count(element, "rows-repeated"))
                if _is_hidden(element):
                    sheet.hidden_rows.append(repeated)
                self._fill_rows(element, repeated, struck_columns, sheet)
                element.clear()

    def _fill_rows(
        self, row: Element, rows: range, struck_columns: list[range], sheet: Sheet
    ) -> None:
        j = 0
        for element in row:
            columns = range(j, j := j + _count(element, "columns-repeated"))
            down, across = _count(element, "rows-spanned"), _count(element, "columns-spanned")
            if down > 1 or across > 1:
                top, left = rows.start, columns.start
                sheet.merges.append((range(top, top + down), range(left, left + across)))
            # What a merged cell covers is not shown, though it may still hold an old value.
            cell = self._cell(element, sheet) if element.tag == _TABLE + "table-cell" else ""
            if cell != "":
                sheet.reach(rows.stop, columns.stop)
                style = element.get(_TABLE + "style-name") or row.get(
                    _TABLE + "default-cell-style-name"
                )
                for i, column in product(rows, columns):
                    inherited = not style and any(column in each for each in struck_columns)
                    sheet.put(i, column, cell, struck=inherited or style in self._struck)

    def _cell(self, element: Element, sheet: Sheet) -> Cell:
        kind, stored = element.get(_OFFICE + "value-type"), element.get(_OFFICE + "value")
        is_formula = _TABLE + "formula" in element.attrib
        cell: Cell
        if stored and kind != "string" and not is_formula:
            return Percentage(stored) if kind == "percentage" else float(stored)
        paragraphs = element.findall(_TEXT + "p")
        runs = [run for each in paragraphs for run in (*self._runs(each, False), ("\n", False))]
        cell = rich_text(runs) or element.get(_OFFICE + "string-value", "")
        if is_error(cell) and not str(cell).startswith("###"):
            return cell
        if element.get(_CALC_TYPE) == "error":
            return "#ERROR"
        if stored and kind != "string":
            cell = Percentage(stored) if kind == "percentage" else float(stored)
        elif kind in ("date", "boolean"):
            cell = element.get(f"{_OFFICE}{kind}-value", "").replace("T", " ").capitalize()
        if is_formula:
            # A program that calculates also writes the result as it is shown.
            if not paragraphs and kind != "string" and cell in ("", 0):
                return NOT_CALCULATED
            sheet.count_formula(cell)
        return cell

    def _runs(self, element: Element, raised: bool) -> Iterator[tuple[str, bool]]:
        raised = raised or element.get(_TEXT + "style-name") in self._raised
        is_space = element.tag in (_TEXT + "s", _TEXT + "tab", _TEXT + "line-break")
        yield " " if is_space else element.text or "", raised
        for child in element:
            yield from self._runs(child, raised)
            yield child.tail or "", raised


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _is_hidden(element: Element) -> bool:
    return element.get(_TABLE + "visibility") in ("collapse", "filter")
