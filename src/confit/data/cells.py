"""What one cell holds: nothing, a mark for a missing value, a number, or text."""

import math
import re
import unicodedata
from typing import NamedTuple, TypeAlias

from confit.data.units import is_unit

Cell: TypeAlias = str | float
BLANK, MISSING, NUMBER, TEXT = " ", "m", "n", "t"


class Percentage(float):
    """A workbook's number shown as a percentage: it is a fraction, whatever its heading says."""


class Reading(NamedTuple):
    """A cell's value under each decimal mark (None where that mark cannot be meant)."""

    with_point: float | None
    with_comma: float | None
    unit: str


_MISSING = set(
    [
        "-",
        "--",
        "---",
        "–",
        "—",
        "−",
        "/",
        "?",
        ".",
        "n/a",
        "n.a.",
        "n.a",
        "na",
        "nan",
        "null",
        "none",
        "nr",
        "n/r",
        "n.d.",
        "#n/a",
    ]
)
PLAIN_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_POWER_OF_TEN = re.compile(r"(?<=10)[⁻⁺]?[⁰¹²³⁴-⁹]+")
_PARTS = re.compile(
    r"([+-]?) ?([0-9](?:[0-9.,']| (?=[0-9]{3}))*|[.,][0-9]+)"
    r"(?:[eE]([+-]?[0-9]{1,3})| ?[xX×*·] ?10 ?(?:\^|\*\*) ?[({]?([+-]?[0-9]{1,3})[)}]?)?(.*)"
)
_PUNCTUATION = str.maketrans("−–‐‑’", "----'")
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


def read_number(text: str) -> Reading | None:
    """Every way in which `text` is a number, or None.

    >>> read_number("1,250")
    Reading(with_point=1250.0, with_comma=1.25, unit='')
    >>> read_number("−2.133x10^9 mm4").with_point
    -2133000000.0
    """
    if len(text) > 60:
        return None
    if not text.isascii():
        text = _POWER_OF_TEN.sub(lambda power: "^" + power[0], text)
        text = unicodedata.normalize("NFKC", text).translate(_PUNCTUATION)
    if not (parts := _PARTS.fullmatch(text)):
        return None
    sign, digits, exponent, power, unit = parts.groups()
    # "12M" or "3-1" is a label. A unit is set off by a space, or is unmistakable.
    named = unit.strip()[:1] in "%‰" or (unit.strip()[0].isalpha() and len(unit) > 1)
    if unit and not (named and is_unit(unit.strip())):
        return None
    values = [
        _value(digits, mark, other, exponent or power) for mark, other in ((".", ","), (",", "."))
    ]
    point, comma = (value if value is None or sign != "-" else -value for value in values)
    return None if values == [None, None] else Reading(point, comma, unit.strip())


def kind_of(cell: Cell) -> str:
    if not isinstance(cell, str):
        return NUMBER if math.isfinite(cell) else BLANK if math.isnan(cell) else TEXT
    if not cell:
        return BLANK
    if PLAIN_NUMBER.fullmatch(cell):
        return NUMBER
    if cell.lower() in _MISSING:
        return MISSING
    return NUMBER if read_number(cell) else TEXT


def as_label(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return "" if math.isnan(cell) else f"{cell:.15g}"
