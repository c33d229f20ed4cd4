"""An xlsx workbook. Calamine reads the values, and the XML is searched for what it leaves out."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from typing import Any
from xml.etree import ElementTree

from confit.findings import Kind
from confit.tables.cells import NOT_CALCULATED, Cell, Percentage, clean
from confit.tables.files.grid import Sheet, check_cells, is_percent_format, rich_text

_ROW = re.compile(rb"<row(\s[^>]*)?>")
_CELL = re.compile(rb"<c(\s[^>]*?)?(?:/>|>(.*?)</c>)", re.DOTALL)
_COLUMNS = re.compile(rb"<col(\s[^>]*)>")
_ATTRIBUTE = re.compile(rb"""\s(\w+)=["']([^"']*)""")
_PLACE = re.compile(rb"([A-Z]{1,3})([0-9]+)")
_VALUE = re.compile(rb"<v(?:\s[^>/]*)?>([^<]*)")
_FORMULA = re.compile(rb"<f(\s[^>]*)?/?>")
_TRUE = (b"1", b"true")


@contextmanager
def _calamine_errors() -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except BaseException as error:
        # A panic in Rust arrives as a BaseException that cannot be imported.
        if isinstance(error, CalamineError) or type(error).__name__ == "PanicException":
            raise ValueError(str(error)) from None
        raise


class XlsxBook:
    def __init__(self, data: bytes, archive: zipfile.ZipFile):
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        self._archive = archive
        with _calamine_errors():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = self._book.sheets_metadata
        self.visible = {each.name: each.visible == SheetVisibleEnum.Visible for each in sheets}

    def fill(self, title: str, sheet: Sheet) -> None:
        if "xl/workbook.xml" in self._archive.namelist():
            overrides = self._scan(self._sheet_xml(title), sheet)
        else:
            overrides = {}
            warning = Kind.FILE(
                f"In a binary workbook such as {sheet.name}, confit cannot see hidden or struck "
                "rows, error values, percentages or raised footnote marks. Save it as xlsx."
            )
            sheet.warnings.append(warning)
        with _calamine_errors():
            values = self._book.get_sheet_by_name(title)
            if values.end:
                sheet.reach(values.end[0] + 1, values.end[1] + 1)
            rows: list[list[Any]] = values.to_python(skip_empty_area=False)
            merged = values.merged_cell_ranges or ()
        for row in rows:
            row[:] = map(_cell, row)
        sheet.rows = rows
        for (i, j), cell in overrides.items():
            sheet.put(i, j, cell)
        for (top, left), (bottom, right) in merged:
            sheet.merges.append((range(top, bottom + 1), range(left, right + 1)))

    def _part(self, name: str) -> bytes:
        return self._archive.read(name) if name in self._archive.namelist() else b"<none/>"

    def _elements(self, part: str, path: str) -> list[ElementTree.Element]:
        return ElementTree.fromstring(self._part(part)).findall(path)

    def _sheet_xml(self, title: str) -> bytes:
        entries = self._elements("xl/workbook.xml", ".//{*}sheet")
        entry = entries[list(self.visible).index(title)]
        [link] = [value for key, value in entry.items() if key.endswith("}id")]
        links = self._elements("xl/_rels/workbook.xml.rels", "*")
        target = {each.get("Id"): each.get("Target", "") for each in links}[link]
        xml = self._archive.read("xl/" + target.removeprefix("/").removeprefix("xl/"))
        if prefix := re.search(rb"<(\w+:)worksheet", xml[:1000]):
            xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
        return xml

    @cached_property
    def _percent_styles(self) -> set[bytes]:
        formats = {"9", "10"} | {
            each.get("numFmtId")
            for each in self._elements("xl/styles.xml", ".//{*}numFmt")
            if is_percent_format(each.get("formatCode", ""))
        }
        styles = self._elements("xl/styles.xml", "{*}cellXfs/*")
        return {b"%d" % i for i, style in enumerate(styles) if style.get("numFmtId") in formats}

    @cached_property
    def _struck_styles(self) -> set[bytes]:
        fonts = self._elements("xl/styles.xml", "{*}fonts/*")
        struck = {
            str(i)
            for i, font in enumerate(fonts)
            if any(each.get("val", "1") in ("1", "true") for each in font.findall("{*}strike"))
        }
        styles = self._elements("xl/styles.xml", "{*}cellXfs/*")
        return {b"%d" % i for i, style in enumerate(styles) if style.get("fontId") in struck}

    @cached_property
    def _awaits_calculation(self) -> bool:
        """Whether the writer left its formulas to whoever opens the workbook next."""
        settings = self._elements("xl/workbook.xml", "{*}calcPr")
        return any(each.get("fullCalcOnLoad") in ("1", "true") for each in settings)

    @cached_property
    def _raised_strings(self) -> dict[bytes, str]:
        """The shared strings that have raised characters, by their number."""
        xml = self._part("xl/sharedStrings.xml")
        if b"superscript" not in xml:
            return {}
        found = {}
        events = ElementTree.iterparse(io.BytesIO(xml))
        for i, item in enumerate(each for _, each in events if each.tag.endswith("}si")):
            if text := _with_raised_runs(item):
                found[b"%d" % i] = text
            item.clear()
        return found

    def _scan(self, xml: bytes, sheet: Sheet) -> dict[tuple[int, int], Cell]:
        """Check the extent, note what is hidden, and give the cells that calamine misreads."""
        check_cells(sheet.name, sheet.cells_before + xml.count(b"</c>"))
        # The last row that holds anything shows at once whether the sheet is too long.
        for i, _, body in islice(_rows(xml, xml.rfind(b"<row", 0, xml.rfind(b"</c>"))), 1):
            sheet.reach(*_extent(i, body))
        for found in _COLUMNS.finditer(xml, 0, max(0, xml.find(b"<sheetData"))):
            about = _attributes(found[1])
            if _is_hidden(about, b"width"):
                sheet.hidden_columns.append(range(int(about[b"min"]) - 1, int(about[b"max"])))
        for i, about, body in _rows(xml):
            if _is_hidden(about, b"ht"):
                sheet.hidden_rows.append(range(i, i + 1))
            sheet.reach(*_extent(i, body))
        signs = [rb"<f[\s>/]", rb"""t=["']e["']""", b"superscript"]
        signs += [
            rb"""\ss=["']%s["']""" % style for style in self._percent_styles | self._struck_styles
        ]
        signs += [rb"""t=["']s["']"""] if self._raised_strings else []
        patterns = [sign for sign in map(re.compile, signs) if sign.search(xml)]
        overrides: dict[tuple[int, int], Cell] = {}
        for i, _, body in _rows(xml) if patterns else ():
            if any(sign.search(body) for sign in patterns):
                for j, about, content in _cells(body):
                    if about.get(b"s") in self._struck_styles:
                        sheet.strike(i, j)
                    if (cell := self._override(about, content, sheet)) is not None:
                        overrides.setdefault((i, j), cell)
                    if cell == NOT_CALCULATED:
                        overrides |= dict.fromkeys(_array_cells(content, sheet), cell)
        return overrides

    def _override(self, about: dict[bytes, bytes], content: bytes, sheet: Sheet) -> Cell | None:
        kind = about.get(b"t", b"n")
        stored = found[1].strip() if (found := _VALUE.search(content)) else b""
        if kind == b"e":
            return stored.decode() or "#ERROR"
        if _FORMULA.search(content):
            zero = stored in (b"0", b"0.0") and kind != b"b"
            # A formula may well give empty text, but never an empty number.
            if (not stored and kind == b"n") or (self._awaits_calculation and (zero or not stored)):
                return NOT_CALCULATED
            sheet.count_formula(0 if zero else stored.decode())
        if kind == b"s":
            return self._raised_strings.get(stored)
        if b"superscript" in content:
            return _with_raised_runs(ElementTree.fromstring(b"<c>%s</c>" % content)[0])
        if kind == b"n" and stored and about.get(b"s") in self._percent_styles:
            return Percentage(stored)
        return None


def _attributes(text: bytes | None) -> dict[bytes, bytes]:
    return dict(_ATTRIBUTE.findall(text or b""))


def _is_hidden(about: dict[bytes, bytes], size: bytes) -> bool:
    return about.get(b"hidden") in _TRUE or about.get(size) in (b"0", b"0.0")


def _rows(xml: bytes, start: int = 0) -> Iterator[tuple[int, dict[bytes, bytes], bytes]]:
    i = -1
    for found in _ROW.finditer(xml, start):
        about = _attributes(found[1])
        i = int(about[b"r"]) - 1 if b"r" in about else i + 1
        end = found.end() if found[0].endswith(b"/>") else xml.index(b"</row>", found.end())
        yield i, about, xml[found.end() : end]


def _cells(row: bytes) -> Iterator[tuple[int, dict[bytes, bytes], bytes]]:
    """Those that hold something. A cell that gives no address follows the one before it."""
    j = -1
    for attributes, content in _CELL.findall(row):
        about = _attributes(attributes)
        j = _place(about[b"r"])[1] if b"r" in about else j + 1
        if content:
            yield j, about, content


def _extent(i: int, row: bytes) -> tuple[int, int]:
    """The rows and columns that a sheet needs to hold this row's last cell."""
    end = row.rfind(b"</c>")
    if end < 0:
        return 0, 0
    last = _CELL.match(row, max(0, row.rfind(b"<c ", 0, end)))
    if last and last[2] and last.end() > end and (address := _attributes(last[1]).get(b"r")):
        i, j = _place(address)
        return i + 1, j + 1
    width = max((j + 1 for j, _, _ in _cells(row)), default=0)
    return (i + 1, width) if width else (0, 0)


def _place(address: bytes) -> tuple[int, int]:
    if not (found := _PLACE.fullmatch(address.upper())):
        raise ValueError("a cell has no valid address")
    column = 0
    for letter in found[1]:
        column = 26 * column + letter - 64
    return int(found[2]) - 1, column - 1


def _array_cells(content: bytes, sheet: Sheet) -> list[tuple[int, int]]:
    """The cells that an array formula fills: only the first of them shows the formula."""
    about = _attributes(found[1]) if (found := _FORMULA.search(content)) else {}
    if about.get(b"t") != b"array" or b":" not in about.get(b"ref", b""):
        return []
    (top, left), (bottom, right) = map(_place, about[b"ref"].split(b":"))
    sheet.reach(bottom + 1, right + 1)
    return [(i, j) for i in range(top, bottom + 1) for j in range(left, right + 1)]


def _with_raised_runs(item: ElementTree.Element) -> str | None:
    runs = [
        (
            (run.text if run.tag.rpartition("}")[2] == "t" else run.findtext("{*}t")) or "",
            run.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None,
        )
        for run in item
        if run.tag.rpartition("}")[2] in ("r", "t")
    ]
    return rich_text(runs) if any(raised for _, raised in runs) else None


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return clean(str(value))
