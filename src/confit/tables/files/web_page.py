"""The tables of an HTML page, which many programs export under the name xls."""

import re
from html.parser import HTMLParser

from confit.findings import Kind
from confit.tables.cells import PLAIN_NUMBER, Cell, Percentage, read_number
from confit.tables.files.grid import MAX_COLUMNS, Grid, Sheet, check_markup, rich_text

_START = re.compile(
    r"\s*(?:<\?xml[^>]*>\s*)?"
    r"<(?:!doctype html|!--|(?:html|head|meta|body|style|table|div|h\d|p)\b)",
    re.IGNORECASE,
)
_ARCHIVE = "MIME-Version:"
_BLOCKS = ("p", "div", "br", "caption", "h1", "h2", "h3", "h4")


def is_web_page(text: str) -> bool:
    return bool(_START.match(text)) or text.startswith(_ARCHIVE)


def read_web_page(text: str, name: str) -> Grid:
    """The tables one below another, with the text around them, as a spreadsheet shows them."""
    check_markup(name, len(text))
    remedy = "Open it in a spreadsheet program and save it as xlsx."
    if text.startswith(_ARCHIVE):
        raise Kind.FILE.error(f"{name} is a web archive (MHTML), not a workbook. {remedy}")
    page = _Page(Sheet(name))
    try:
        page.feed(text)
        page.close()
    except AssertionError:  # html.parser's answer to a broken declaration
        raise Kind.FILE.error(f"{name} is a damaged web page (HTML). {remedy}") from None
    page.end_text()
    if not page.has_cells:
        raise Kind.FILE.error(f"{name} is a web page (HTML) that holds no table. {remedy}")
    page.sheet.finish()
    page.sheet.notes.append(Kind.FILE(f"{name} is a web page (HTML), and was read as one."))
    return page.sheet


class _Page(HTMLParser):
    def __init__(self, sheet: Sheet):
        super().__init__()
        self.sheet, self.has_cells = sheet, False
        self._row, self._column, self._declared_columns = -1, 0, 0
        self._covered: dict[int, int] = {}  # by column, the row at which a rowspan ends
        self._cell: dict[str, str] | None = None  # the attributes of the open cell
        self._runs: list[tuple[str, bool]] = []
        self._raised = self._unseen = self._struck = self._struck_row = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        about = {key: value or "" for key, value in attrs}
        if tag in ("td", "th", "tr", "table") or (tag in _BLOCKS and self._cell is None):
            self.end_text()
        if tag in ("td", "th"):
            self._cell, self.has_cells, self._row = about, True, max(self._row, 0)
        elif tag == "tr":
            self._row, self._column = self._row + 1, 0
            if _is_hidden(about):
                self.sheet.hidden_rows.append(range(self._row, self._row + 1))
        elif tag == "table":
            self._row += self.has_cells  # a blank row between two tables
            self._covered, self._declared_columns = {}, 0
        elif tag == "col":
            start = self._declared_columns
            self._declared_columns += _count(about, "span")
            if _is_hidden(about):
                self.sheet.hidden_columns.append(range(start, self._declared_columns))
        elif tag in _BLOCKS:
            self._runs.append(("\n", False))  # two lines of digits are not one number
        self._raised |= tag == "sup"
        self._struck |= tag in ("s", "strike", "del") or "line-through" in about.get("style", "")
        if tag == "tr":
            self._struck_row, self._struck = self._struck, False
        self._unseen |= tag in ("style", "script", "title", "xml")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self.end_text()
        self._raised &= tag != "sup"
        self._unseen &= tag not in ("style", "script", "title", "xml")

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self._runs.append((re.sub(r"\s+", " ", data), self._raised))

    def end_text(self) -> None:
        """Close the open cell, or give the text outside a table a row of its own."""
        text, about = rich_text(self._runs) if self._runs else "", self._cell
        self._runs, self._cell, self._raised = [], None, False
        struck, self._struck = self._struck or self._struck_row, False
        if about is None:
            self._row += bool(text)
            self.sheet.put(self._row, 0, text)
            return
        while self._covered.get(self._column, 0) > self._row:
            self._column += 1
        down = range(self._row, self._row + _count(about, "rowspan"))
        across = range(self._column, self._column + _count(about, "colspan"))
        if len(down) > 1 or len(across) > 1:
            self.sheet.merges.append((down, across))
            self._covered |= dict.fromkeys(across, down.stop)
        self.sheet.put(down.start, across.start, _value(text, about), struck=struck)
        self._column = across.stop


def _value(text: str, about: dict[str, str]) -> Cell:
    """Excel and LibreOffice keep the full number beside the rounded one that they show."""
    stored = about.get("x:num") or about.get("sdval", "")
    shown = read_number(text)
    if not shown or not PLAIN_NUMBER.fullmatch(stored):
        return text
    if shown.unit == "%":
        return Percentage(stored)
    return text if shown.unit else float(stored)


def _count(about: dict[str, str], name: str) -> int:
    found = re.match("[0-9]{1,6}", about.get(name, ""))
    count = max(1, int(found[0])) if found else 1
    return count if name == "rowspan" else min(count, MAX_COLUMNS)


def _is_hidden(about: dict[str, str]) -> bool:
    return "hidden" in about or "display:none" in about.get("style", "").replace(" ", "").lower()
