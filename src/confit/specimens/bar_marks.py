"""Reinforcing bars as drawings mark them."""

import re
import unicodedata
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from confit.tables.column import Column
from confit.tables.headings import names_specimen, names_study
from confit.units import parse_unit

INCH = 25.4
# Nominal diameters. Up to No. 8, a US bar is that many eighths of an inch.
_US = {k: k / 8 * INCH for k in range(2, 9)} | {
    k: inches * INCH for k, inches in {9: 1.128, 10: 1.27, 11: 1.41, 14: 1.693, 18: 2.257}.items()
}
_SOFT_METRIC = {13: 4, 16: 5, 19: 6, 22: 7, 25: 8, 29: 9, 32: 10, 36: 11, 43: 14, 57: 18}
_CANADIAN = {10: 11.3, 15: 16.0, 20: 19.5, 25: 25.2, 30: 29.9, 35: 35.7, 45: 43.7, 55: 56.4}

_SIZE = r"[0-9]+/[1-9][0-9]*|[0-9]+(?:\.[0-9]+)?"
_UNIT = r'mm|in\.?|"'
_MARK = re.compile(
    rf"""(?:(?P<count>[1-9][0-9]{{0,2}})\ ?(?:[-x×]\ ?|(?=[^0-9./])))?
    (?: (?:\#|no\.?)\ ?(?P<us>[0-9]+)
      | (?P<canadian>[1-5][05])m
      | (?:[φϕø⌀∅ф]|db?|hd|ha|[tyhnr])\ ?(?P<size>{_SIZE})\ ?(?P<unit>{_UNIT})? )
    (?:\ ?@\ ?(?P<spacing>{_SIZE})\ ?(?P<spacing_unit>{_UNIT})?)?""",
    re.VERBOSE,
)


class BarMark(NamedTuple):
    number: int | None
    diameter: float  # mm
    spacing: float | None  # mm


def read_bar_mark(text: str, unit: float = 1.0) -> BarMark | None:
    """A bar as drawings write it: #6, 8D12, 8Φ12, 4-No. 5, 8-20M or Φ6@50.

    `unit` is the column's own, in mm, for sizes that state none.

    >>> read_bar_mark("8Φ12"), read_bar_mark("#4").diameter
    (BarMark(number=8, diameter=12.0, spacing=None), 12.7)
    """
    found = _MARK.fullmatch(unicodedata.normalize("NFKC", text[:40]).lower().replace("⁄", "/"))
    if found is None:
        return None

    def length(size: str, written: str | None) -> float:
        in_inches = (written and written != "mm") or "/" in size
        return float(Fraction(size)) * (INCH if in_inches else 1 if written else unit)

    if found["us"]:
        number = int(found["us"])
        diameter = _US.get(_SOFT_METRIC.get(number, number))
    elif found["canadian"]:
        diameter = _CANADIAN.get(int(found["canadian"]))
    else:
        diameter = length(found["size"], found["unit"])
    if not diameter:
        return None
    spacing = length(found["spacing"], found["spacing_unit"]) if found["spacing"] else None
    return BarMark(int(found["count"]) if found["count"] else None, diameter, spacing)


PARTS_OF_A_MARK: dict[str, Callable[[BarMark], float | None]] = {
    "bars": lambda mark: mark.number,
    "bar_diameter": lambda mark: mark.diameter,
    "a_steel": lambda mark: mark.number * np.pi * mark.diameter**2 / 4 if mark.number else None,
    "tie_diameter": lambda mark: mark.diameter,
    "a_hoop": lambda mark: np.pi * mark.diameter**2 / 4,
    "s": lambda mark: mark.spacing,
}


def marks_in(column: Column) -> list[BarMark | None]:
    """Each cell as a bar mark, if most are."""
    if column.unit in ("#", "No.", "no.", "No") and not column.is_text:
        return [read_bar_mark(f"#{label}") for label in column.labels]
    if not column.is_text or names_specimen(column.name) or names_study(column.name):
        return []
    unit = parse_unit(column.unit or "mm")
    factor = unit.factor if unit and unit.internal == "mm" else 1.0
    distinct = {label: read_bar_mark(label, factor) for label in set(column.labels[:10_000])}
    if 2 * sum(map(bool, distinct.values())) <= len(distinct.keys() - {"", "-"}):
        return []
    return [distinct.get(label) or read_bar_mark(label, factor) for label in column.labels]
