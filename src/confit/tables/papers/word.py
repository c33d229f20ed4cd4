"""A Word document as HTML: its paragraphs, and its tables with their merged cells."""

import io
import zipfile
from html import escape
from xml.etree import ElementTree

from confit.findings import Kind
from confit.tables.files.grid import check_markup

_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_MATHS = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
_BODY = "word/document.xml"


def is_word(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and _BODY.encode() in data


def as_html(data: bytes, name: str) -> str:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_markup(name, archive.getinfo(_BODY).file_size)
        [body] = ElementTree.fromstring(archive.read(_BODY)).iter(f"{_W}body")
    except (zipfile.BadZipFile, ElementTree.ParseError, KeyError, EOFError, OSError) as error:
        raise Kind.FILE.error(
            f"{name} cannot be opened as a Word document ({error}). Save a fresh copy as docx."
        ) from None
    return "\n".join(_table(each) if each.tag == f"{_W}tbl" else _text(each) for each in body)


def _setting(element: ElementTree.Element, path: str) -> str | None:
    found = element.find("/".join(_W + part for part in path.split("/")))
    return None if found is None else found.get(f"{_W}val", "")


def _text(element: ElementTree.Element) -> str:
    """With tracked changes accepted, and the letters of any equation."""
    pieces = []
    for each in element.iter():
        if each.tag in (f"{_W}r", f"{_MATHS}r"):
            text = escape("".join(t.text or "" for t in each if t.tag in (f"{_W}t", f"{_MATHS}t")))
            is_raised = _setting(each, "rPr/vertAlign") == "superscript"
            pieces.append(f"<sup>{text}</sup>" if is_raised else text)
        elif each.tag in (f"{_W}p", f"{_W}br", f"{_W}tab"):
            pieces.append(" ")
        elif each.tag == f"{_MATHS}den":
            pieces.append("/")
    return "".join(pieces).strip()


def _table(table: ElementTree.Element) -> str:
    rows: list[list[list[str | int]]] = []
    above: dict[int, list[str | int]] = {}  # by column: the cell that may reach down
    for row in table.findall(f"{_W}tr"):
        rows.append([])
        column = 0
        for cell in row.findall(f"{_W}tc"):
            span = _setting(cell, "tcPr/gridSpan") or "1"
            width = int(span) if span.isdecimal() else 1
            if _setting(cell, "tcPr/vMerge") in ("", "continue") and column in above:
                above[column][1] = int(above[column][1]) + 1
            else:
                above[column] = [width, 1, _text(cell)]
                rows[-1].append(above[column])
            column += width
    cell_html = '<td colspan="{}" rowspan="{}">{}</td>'
    lines = ("".join(cell_html.format(*cell) for cell in cells) for cells in rows)
    return f"<table><tr>{'</tr><tr>'.join(lines)}</tr></table>"
