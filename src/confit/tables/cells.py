"""What one cell holds: nothing, a mark for a missing value, a number, or text."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from confit.units import is_inches, is_unit

Cell: TypeAlias = str | float
BLANK, MISSING, NUMBER, TEXT = " ", "m", "n", "t"
# Stands in a workbook's cell whose formula has no result yet, as an error value would.
NOT_CALCULATED = "#UNCALCULATED!"
OPEN_AND_SAVE = (
    "Open the workbook in a spreadsheet program and save it (in LibreOffice, first recalculate "
    "with Ctrl+Shift+F9)."
)


class Percentage(float):
    """A workbook's number shown as a percentage: it is a fraction, whatever its heading says."""


class Reading(NamedTuple):
    """A cell's value under each decimal mark (None where that mark cannot be meant)."""

    with_point: float | None
    with_comma: float | None
    unit: str


_MISSING = set(
    "- -- --- – — − / ? . n/a n.a. n.a na nan null none nr n/r n.d.".split()  # noqa: SIM905
)
PLAIN_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
COMMA_NUMBER = re.compile(r"[+-]?[0-9]+(?:,[0-9]+)?(?:[eE][+-]?[0-9]{1,2})?")
# A spreadsheet's error values, in any language: #DIV/0!, #NAME?, #¡VALOR!, #ЗНАЧ!, Err:502.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/.]{1,14}[!?]|#(?:N/[AD]|NV|N/B|Н/Д|ERROR|GETTING_DATA)|#{3,}|Err:[0-9]{3}",
    re.IGNORECASE,
)
_RAISED_POWER = re.compile(r"(?:^10|^[+−-]10|[xX×*·] ?10)(?=[⁻⁺]?[⁰¹²³⁴-⁹])")
_BARE_POWER = re.compile(r"^([+-]?)(?=10(?:\^|\*\*)[({]?[+-]?[0-9])")
_SCALE = re.compile(r"10(?:⁻|(?:\^|\*\*)[({]?[−-]).{1,2}")
# Raised, lowered and circled characters, which NFKC would join to the digits beside them.
_RAISED = "¹²³⁰ⁱ⁴-⁹ⁿªºʰ-ʸˡ-ˣᴬ-ᵡᶜᶠᶻ₀-₉①-⑳"
_SYMBOLS = "*∗⁎＊†‡§¶"
_FOOTNOTE = re.compile(
    rf" ?(?:(?<![⁻⁺^{_RAISED}])⁽?[{_RAISED}](?:[,˒ ]?[{_RAISED}])*[⁾)]?|[{_SYMBOLS}]+\)?"
    r"|[(\[](?:[a-z]|[0-9]{1,3}|\*+)[)\]]|(?<![(A-Za-z])[a-z]\))(?=$| )"
)
_JOINED = re.compile(rf"^[+−-]? ?[{_RAISED}]|[0-9.,] ?[{_RAISED}]")
_VULGAR = re.compile("[¼½¾⅐-⅞]|[⁰¹²³⁴-⁹]+[⁄/][₀-₉]+")
_FRACTION = re.compile(r"(-?)(?:([0-9]{1,3})(?: +|- ?))?([1-9][0-9]?)([/⁄])([1-9][0-9]?) ?(.*)")
_INCH_MARK = re.compile(r"(?:″|”|''|′′|’’)$")
_PARTS = re.compile(
    r"([+-]?) ?([0-9](?:[0-9.,']| (?=[0-9]{3}))*|[.,][0-9]+)"
    r"(?:[eE]([+-]?[0-9]{1,3})| ?[xX×*·] ?10 ?(?:\^|\*\*) ?[({]?([+-]?[0-9]{1,3})[)}]?)?(.*)"
)
# The scatter that journals print after a mean: 40.0 ± 1.2, 40.0 (1.2) or 40.0 (3%).
_SPREAD = r"[0-9][0-9.,]*(?: ?%)?"
_SCATTER = re.compile(rf"(?<=[0-9]) ?(?:(?:±|\+/?[-−]) ?{_SPREAD}|[(\[](?:± ?|SD )?{_SPREAD}[)\]])")
_PUNCTUATION = str.maketrans("−–‐‑’", "----'")
_NINES = bytes.maketrans(b"012345678", b"9" * 9)
_CONTROL = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff]")


def clean(text: str) -> str:
    """Text without padding or control characters, and with accents in one form."""
    if text.isascii() and text.isprintable():
        return text.strip()
    return unicodedata.normalize("NFC", _CONTROL.sub("", text).replace("\xa0", " ")).strip()


def _value(digits: str, mark: str, grouping: str, exponent: str | None) -> float | None:
    whole, _, decimals = digits.partition(mark)
    grouped = re.fullmatch(rf"[1-9][0-9]{{0,2}}([{grouping} '])[0-9]{{3}}(?:\1[0-9]{{3}})*", whole)
    if grouped and not exponent:
        whole = whole.replace(grouped[1], "")
    if not (whole + decimals).isdigit():
        return None
    value = float(f"{whole or 0}.{decimals}e{exponent or 0}")
    return value if math.isfinite(value) else None


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def read_number(text: str, inches: bool = False) -> Reading | None:
    """Every way in which `text` is a number, or None. Only among `inches` is a bare 3/8 one.

    >>> read_number("1,250")
    Reading(with_point=1250.0, with_comma=1.25, unit='')
    >>> read_number("−2.133x10^9 mm4").with_point
    -2133000000.0
    >>> [read_number(text).with_point for text in ('1 1/2"', "4¹", "10³")]
    [1.5, 4.0, 1000.0]
    """
    if len(text) > 60 or text[:1].isalpha():
        return None
    if reading := _unmarked(text, inches):
        return reading
    bare = _FOOTNOTE.sub("", _SCATTER.sub("", text)).strip()
    return None if bare == text else _unmarked(bare, inches)


def has_footnote(text: str) -> bool:
    """Whether a number can be read only by passing over a mark, as in 4¹, 4* or 4a)."""
    return bool(_FOOTNOTE.search(text) and not _unmarked(text, True) and read_number(text, True))


def has_scatter(text: str) -> bool:
    return bool(_SCATTER.search(text) and not has_footnote(text) and read_number(text))


def _unmarked(text: str, inches: bool) -> Reading | None:
    if text.endswith(("″", "”", "'", "′", "’")):
        text = _INCH_MARK.sub('"', text)
    if not text.isascii():
        text = _RAISED_POWER.sub(r"\g<0>^", text)
        text = _VULGAR.sub(lambda part: " " + unicodedata.normalize("NFKC", part[0]), text)
        if _JOINED.search(text):
            return None
        text = unicodedata.normalize("NFKC", text).translate(_PUNCTUATION).strip()
    if ("/" in text or "⁄" in text) and (fraction := _FRACTION.fullmatch(text)):
        return _fraction(fraction, inches)
    return _decimal(_BARE_POWER.sub(r"\g<1>1x", text) if "^" in text or "*" in text else text)


def _fraction(parts: re.Match[str], inches: bool) -> Reading | None:
    """A typeset fraction is a number anywhere. 3/8 could be a date or a label, unless in inches."""
    sign, whole, above, stroke, below, unit = parts.groups()
    proper = int(above) < int(below)
    if stroke == "⁄":
        accepted = proper and (not unit or is_unit(unit)) and not unit[:1].isdigit()
    elif unit:
        accepted = is_inches(unit) and unit[0] not in "1/*" and (proper or not whole)
    else:
        accepted = inches and proper and int(below) in (2, 4, 8, 16, 32, 64)
    value = (int(whole or 0) + int(above) / int(below)) * (-1 if sign else 1)
    return Reading(value, value, unit) if accepted else None


def _decimal(text: str) -> Reading | None:
    if not (parts := _PARTS.fullmatch(text)):
        return None
    sign, digits, exponent, power, unit = parts.groups()
    # "12M" or "3-1" is a label. A unit is set off by a space, or is unmistakable.
    named = unit.strip()[:1] in '%‰"' or (unit.strip()[0].isalpha() and len(unit) > 1)
    if unit and not (named and is_unit(unit.strip())):
        return None
    values = [
        _value(digits, mark, other, exponent or power) for mark, other in ((".", ","), (",", "."))
    ]
    point, comma = (value if value is None or sign != "-" else -value for value in values)
    return None if values == [None, None] else Reading(point, comma, unit.strip())


def kind_of(cell: Cell) -> str:
    """What a cell looks like before its column is known: 3/8 is a number, and 10⁻³ a unit."""
    if not isinstance(cell, str):
        return NUMBER if math.isfinite(cell) else BLANK if math.isnan(cell) else TEXT
    if not cell:
        return BLANK
    if PLAIN_NUMBER.fullmatch(cell):
        return NUMBER
    if cell.lower() in _MISSING or is_error(cell):
        return MISSING
    return NUMBER if read_number(cell, inches=True) and not _SCALE.fullmatch(cell) else TEXT


def shapes_of(texts: Sequence[str]) -> list[bytes]:
    """The texts with every digit as 9. A million readings have only a few shapes."""
    joined = "\0".join(texts).encode(errors="replace")
    return joined.translate(_NINES).split(b"\0") if texts else []


def kind_of_shape(shape: bytes) -> str | None:
    """The kind of every cell of this shape, or None if that depends on the digits."""
    text = shape.decode()
    if PLAIN_NUMBER.fullmatch(text) or COMMA_NUMBER.fullmatch(text):
        return NUMBER
    if "9" in text and not text[0].isalpha() and ":" not in text:
        return None
    return None if (kind := kind_of(text)) == NUMBER else kind


def kinds_of(cells: Sequence[Cell]) -> str:
    """`kind_of` each cell, quickly."""
    try:
        shapes = shapes_of(cells)  # type: ignore[arg-type]
    except TypeError:  # a workbook's numbers
        return "".join(map(kind_of, cells))
    known = {shape: kind_of_shape(shape) or "?" for shape in set(shapes)}
    kinds = "".join(map(known.__getitem__, shapes))
    return re.sub(r"\?", lambda doubt: kind_of(cells[doubt.start()]), kinds)


def as_label(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return "" if math.isnan(cell) else f"{cell:.15g}"
