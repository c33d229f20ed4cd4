"""Sheets of a workbook as grids, whatever its format."""

import io
import struct
import zipfile
import zlib
from typing import Protocol
from xml.etree import ElementTree

from confit.findings import InputError, Kind, Setting
from confit.prose import listed, suggest
from confit.tables.files.grid import MAX_UNPACKED, Grid, Sheet, check_markup
from confit.tables.files.ods import OdsBook
from confit.tables.files.xls import XlsBook, XmlBook
from confit.tables.files.xlsx import XlsxBook

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# How the parsers fail on a damaged file.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, ElementTree.ParseError, struct.error, EOFError, OSError),
    *(LookupError, ValueError, OverflowError, RuntimeError),
)


class Book(Protocol):
    visible: dict[str, bool]  # by the sheet's title, in order

    def fill(self, title: str, sheet: Sheet) -> None: ...


def _xml_format(data: bytes) -> type[XmlBook] | type[OdsBook] | None:
    start = data[:8192].replace(b"\0", b"")
    if not start.lstrip(b"\xef\xbb\xbf\xff\xfe \r\n\t").startswith(b"<"):
        return None
    if b"urn:schemas-microsoft-com:office:spreadsheet" in start and b"<html" not in start.lower():
        return XmlBook
    return OdsBook if b"opendocument.spreadsheet" in start else None


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND)) or _xml_format(data) is not None


def read_sheets(data: bytes, name: str, sheet: str | None) -> dict[str, Grid]:
    """The named (or numbered) sheet, or every visible one."""
    try:
        book = _opened(data, name)
        titles = list(book.visible)
        visible = [title for title in titles if book.visible[title]]
        grids, cells = dict[str, Grid](), 0
        for title in visible if sheet is None else [_named(sheet, titles, name)]:
            shown = f'{name}, sheet "{title}"' if len(titles) > 1 else name
            grids[title] = filling = Sheet(shown, cells_before=cells)
            book.fill(title, filling)
            filling.finish()
            cells += filling.height * filling.width
    except InputError:
        raise
    except _DAMAGE as error:
        raise Kind.FILE.error(
            f"{name} cannot be opened as a workbook ({error}). If it is damaged or has a "
            "password, save a fresh copy as xlsx or CSV."
        ) from None
    return grids


def _opened(data: bytes, name: str) -> Book:
    if xml_format := _xml_format(data):
        check_markup(name, len(data))
        return xml_format(data)
    if data.startswith(_COMPOUND):
        return XlsBook(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
        raise Kind.FILE.error(
            f"{name} unpacks to over {MAX_UNPACKED // 2**20} MB. Save the one sheet that you need, "
            "or save it as CSV."
        )
    if "content.xml" in archive.namelist():
        return OdsBook(archive.read("content.xml"))
    return XlsxBook(data, archive)


def _named(sheet: str, titles: list[str], name: str) -> str:
    for title in titles:
        if title.strip().casefold() == sheet.strip().casefold():
            return title
    if sheet.isdecimal() and 1 <= int(sheet) <= len(titles):
        return titles[int(sheet) - 1]
    missing = f'{name} has no sheet "{sheet}".{suggest(sheet, titles)} Give '
    raise Kind.SETTING.error(missing, Setting("sheet"), f" one of: {listed(titles, 20)}.")
