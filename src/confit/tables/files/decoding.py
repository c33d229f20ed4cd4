"""Bytes to text."""

import codecs
import locale
import re
from contextlib import suppress
from itertools import islice

from confit.findings import Blank, Kind, Setting
from confit.vocabulary import sense

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [*(f"cp125{i}" for i in range(7)), "gb18030", "cp932", "cp949", "cp950"]
_BINARY = re.compile(rb"[\x00-\x08\x0e-\x1a]")
_DECLARED = re.compile(rb"""\s*<.*?\bcharset=["']?([\w-]+)""", re.DOTALL | re.IGNORECASE)
_STRAY = re.compile("[\udc80-\udcff]")


def decode(data: bytes, name: str, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    encoding = encoding or _marked_encoding(data)
    if not encoding and (declared := _DECLARED.match(data[:4096])):
        # Pages declare ISO-8859-1 and mean cp1252; and one that was saved again may be UTF-8.
        for each in ("utf-8", declared[1].decode().lower().replace("iso-8859-1", "cp1252")):
            with suppress(UnicodeError, LookupError):
                return data.decode(each), []
    if encoding:
        try:
            return data.decode(encoding).removeprefix("\ufeff"), []
        except (UnicodeError, LookupError):
            raise Kind.FILE.error(
                f'{name} cannot be read as "{encoding}". Give its encoding, as in ',
                Setting("encoding", value=Blank("cp1252")),
                ", or save it as CSV UTF-8.",
            ) from None
    if len(_BINARY.findall(data[:4096])) > max(4, len(data[:4096]) // 25):
        raise Kind.FILE.error(f"{name} is neither text nor a workbook. Save it as CSV or xlsx.")
    text = data.decode("utf-8-sig", errors="surrogateescape")
    strays = len(data.removeprefix(codecs.BOM_UTF8)) - len(text.encode(errors="ignore"))
    if not strays:
        return text, []
    if len(text) - len(text.encode("ascii", errors="ignore")) > 2 * strays:
        mended = _STRAY.sub(lambda s: bytes([ord(s[0]) - 0xDC00]).decode("cp1252", "replace"), text)
        note = Kind.FILE(f"The file is UTF-8 but for {strays} bytes, which were read as cp1252.")
        return mended, [note]
    encoding = _code_page(data)
    guess = f"The file is not UTF-8 and was read as {encoding}. If labels look wrong, use "
    return data.decode(encoding, errors="replace"), [Kind.FILE(guess, Setting("encoding"), ".")]


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(start) / 3 > start.count(0) - zeros.count(0):
            return encoding
    return None


def _first(pattern: bytes, data: bytes, most: int) -> list[bytes]:
    return [found[0] for found in islice(re.finditer(pattern, data), most)]


def _code_page(data: bytes) -> str:
    """The one that makes most sense of the headings, or else the likeliest."""
    usual = _likeliest_code_page(data)
    top = b"\n".join(data[:8192].splitlines()[:12])
    return max([usual, *_CODE_PAGES], key=lambda page: sense(top.decode(page, errors="replace")))


def _likeliest_code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    if (own := locale.getencoding().lower()).startswith("cp") and own != "cp1252":
        with suppress(UnicodeError, LookupError):
            data.decode(own)
            return own  # what this computer's Excel writes
    # Detectors fail on the few accents of a Western table, which stand alone among ASCII letters.
    runs = _first(rb"[\x80-\xff]+", data, 100_000)
    if sum(len(run) for run in runs if len(run) > 2) < 0.3 * sum(map(len, runs)):
        return "cp1252"
    words = b" ".join(_first(rb"[\x80-\xff][\x40-\xff]*", data, 2000))
    # They also take a few short words of Russian or Chinese for Korean.
    if all(re.fullmatch(rb"[\xc0-\xdf]?[\xe0-\xff]+|[\xc0-\xdf]", run) for run in runs[:2000]):
        return "cp1251"
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    if best and best.encoding == "cp949" and not re.fullmatch("[가-힣 -~]*", str(best)):
        return "gb18030"
    return best.encoding if best else "cp1252"
