"""Quantities that a laboratory records in another form: as a ratio, a bar mark or repeats."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.findings import Amount, Kind, Setting
from confit.models import expression
from confit.prose import listed
from confit.specimens.headings import describe_heading, entry
from confit.specimens.tidying import family_of
from confit.specimens.values import Form, Values, Variable, combined
from confit.tables.headings import names_specimen, names_study
from confit.tables.table import Column
from confit.units import parse_unit
from confit.vocabulary import vocabulary, words

_OF_A_FULL_WRAP = {"wrapped_share": 1.0, "strip_gap": 0.0}
_YES_OR_NO = {"yes": 1.0, "y": 1.0, "true": 1.0, "no": 0.0, "n": 0.0, "false": 0.0}
_COUNTED = re.compile(
    r"(?<![0-9.])([0-9]{1,2})[ -]?"
    r"(?:plies|ply|layers?|lagen?|capas?|camadas?|kat|couches?|L(?![a-z])|层|層)",
    re.IGNORECASE,
)

_INCH = 25.4
# Nominal diameters. Up to No. 8, a US bar is that many eighths of an inch.
_US_INCHES = {k: k / 8 for k in range(2, 9)} | {9: 1.128, 10: 1.27, 11: 1.41, 14: 1.693, 18: 2.257}
_US = {number: inches * _INCH for number, inches in _US_INCHES.items()}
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


def from_repeats(values: Values, name: str, found: Variable | None) -> Variable | None:
    """The mean of columns such as fco 1, fco 2 and fco 3."""
    if found or not (family := family_of(values.table.columns, name)):
        return None
    parts = [values.columns.read(column, name, entry(name).get("unit")) for column in family]
    repeats = np.array([part.values for part in parts])
    with np.errstate(all="ignore"):
        mean = np.nansum(repeats, axis=0) / np.isfinite(repeats).sum(axis=0)
    account = f"the mean of {listed([column.heading for column in family])}"
    made = combined(name, mean, parts, account, "repeats")
    return replace(made, unit=parts[0].unit, written_units=parts[0].written_units)


def _quantity_for(values: Values, symbol: str) -> str:
    """What a symbol in a heading stands for: as in its own column, if it has one."""
    for name, held in values.columns.holding.items():
        if any(column.name == symbol for column in held):
            return name
    claims = describe_heading(symbol).claims
    kinds = {None, *values.columns.confinement}
    claims = tuple(c for c in claims if not c.loose or entry(c.name).get("confinement") in kinds)
    return max(claims, key=lambda each: (not each.loose, each.likeness)).name if claims else symbol


def from_ratio(values: Values, name: str, found: Variable | None) -> Variable | None:
    """fl from fl/fco and fco, or t from D/t and D."""
    columns = values.columns
    named = columns.named.get(name)
    for column in () if found else columns.heeded:
        symbols = columns.about[column].ratio
        if not symbols or column.is_text or (named and column is not named):
            continue
        top, bottom = (_quantity_for(values, symbol) for symbol in symbols)
        if named and entry(bottom).get("unit") not in (None, entry(name).get("unit")):
            raise Kind.UNIT.error(
                f'{values.table.name}: "{column.heading}" is a ratio, and {name} is not its '
                "numerator. Work it out with ",
                Setting("derived"),
                ".",
                columns=[column.heading],
            )
        is_top = bool(named) or name in (top, symbols[0])
        is_bottom = name in (bottom, symbols[1]) or (name, symbols[1]) == ("t", "t")
        if not (is_top or is_bottom):
            continue
        other = bottom if is_top else top
        # A numerator may rest on a denominator that is itself missing, which is then named.
        has_other = other in {*columns.holding, *values.naming.given} or columns.called(other)
        is_known = has_other or (is_top and other in ("fco", "eco"))
        if (is_top or name not in ("fco", "eco")) and is_known and other != name:
            ratio, known = columns.read(column, column.name, ""), values.get(other)
            with np.errstate(all="ignore"):
                made = ratio.values * known.values if is_top else known.values / ratio.values
            account = f"({column.name})*{other}" if is_top else f"{other}/({column.name})"
            return replace(combined(name, made, [ratio, known], account, "ratio"), unit=known.unit)
    return None


def _from_text(name: str, column: Column, numbers: Array) -> Variable:
    first, unit = int(np.isfinite(numbers).argmax()), entry(name).get("unit")
    example = f'In "{column.heading}", "{column.labels[first]}" gives {name} = '
    value = Amount(numbers[first], unit, name, with_unit="if converted")
    unread = np.flatnonzero(np.isnan(numbers)).tolist()
    reasons: dict[int, str] = {i: column.why_no_number(i) for i in unread}
    return Variable(
        *(name, numbers, reasons, unit),
        formula=f'read from "{column.heading}"',
        origin="marks",
        evidence=[column],
        notes=[Kind.READING(example, value, ".", columns=[column.heading])],
    )


def _labelled(values: Values) -> list[Column]:
    return [each for each in values.columns.heeded if each.is_text and not names_study(each.name)]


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
        return float(Fraction(size)) * (_INCH if in_inches else 1 if written else unit)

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


_PARTS_OF_A_MARK: dict[str, Callable[[BarMark], float | None]] = {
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


def from_bar_marks(values: Values, name: str, found: Variable | None) -> Variable | None:
    """From the one column that marks the longitudinal bars, or the one that marks the ties."""
    if found or name not in _PARTS_OF_A_MARK:
        return None
    made, own = [], values.columns.first(name)
    for column in [own] if own else values.table.columns:
        marks, said = marks_in(column), words(" ".join((column.name, *column.alternates)))
        of_ties = said & {"tie", "hoop", "spiral"} or any(m and m.spacing for m in marks)
        of_bars = "bar" in said or any(mark and mark.number for mark in marks)
        suits = of_ties if name in ("tie_diameter", "a_hoop", "s") else of_bars and not of_ties
        numbers = np.array([mark and _PARTS_OF_A_MARK[name](mark) for mark in marks], dtype=float)
        if (own or suits) and np.isfinite(numbers).any() and column not in values.columns.ignored:
            made.append(_from_text(name, column, numbers))
    return made[0] if len(made) == 1 else None


def from_counted_text(values: Values, name: str, found: Variable | None) -> Variable | None:
    """A count of layers from labels such as "2 plies" or "C35-2L", if most rows have one."""
    for column in _labelled(values) if name in ("plies", "layers") and not found else ():
        counted = {label: _COUNTED.search(label) for label in set(column.labels)}
        counts = np.array([m[1] if (m := counted[x]) else "nan" for x in column.labels], float)
        if 2 * np.isfinite(counts).sum() > len(counts):
            return _from_text(name, column, counts)
    return None


def from_tie_type(values: Values, name: str, found: Variable | None) -> Variable | None:
    """1 for a spiral and 0 for hoops, as a column of labels or else the headings say."""
    if name != "spiral" or found:
        return None

    def meant(said: frozenset[str]) -> float:
        spiral, hoop = "spiral" in said, bool(said & {"hoop", "tie"})
        return np.nan if spiral == hoop else float(spiral)

    for column in _labelled(values):
        answers = _YES_OR_NO if words(column.name) == {"spiral"} else {}
        labels = column.filled_labels()
        numbers = np.array([answers.get(x.lower(), meant(words(x))) for x in labels])
        if 2 * np.isfinite(numbers).sum() > len(numbers):
            return _from_text(name, column, numbers)
    # "Tie" in a heading is said of any transverse steel.
    headings = [" ".join((column.name, *column.alternates)) for column in values.table.columns]
    if np.isnan(value := meant(frozenset().union(*map(words, headings)) - {"tie"})):
        return None
    account = f"{value:g}, since the headings speak of {'spirals' if value else 'hoops'}"
    return Variable(name, np.full(len(values.table.rows), value), formula=account, origin="marks")


def from_strips(values: Values, name: str, found: Variable | None) -> Variable | None:
    """A row with neither a strip's width nor its spacing is fully wrapped. One alone is too few."""
    quantity = values.declared(name)
    if found or not (quantity and quantity.from_parts):
        return None
    if not (values.has("strip_width") or values.has("strip_spacing")):
        return None
    made = values.compute(name, quantity.from_parts, typed=False)
    width, spacing = made.parts
    full = Variable(name, np.full(len(made.values), _OF_A_FULL_WRAP[name]))
    whole = made.filled(sorted({*width.blanks} & {*spacing.blanks}), full)
    return replace(whole, parts=made.parts).without_default()


def conversions(values: Values, name: str) -> list[dict[str, str]]:
    """The vocabulary's ways to the quantity from another that the sheet has."""
    shape = values.model.shape if values.model else None
    ways = (each for each in vocabulary()["conversions"] if name in each["to"].split())
    return [each for each in ways if each.get("shape", shape) == shape and values.has(each["from"])]


def from_conversion(values: Values, name: str, found: Variable | None) -> Variable | None:
    """Cover to the bar centres from clear cover, say, if the sheet has all that this needs."""
    for each in () if found else conversions(values, name):
        formula = each.get("exact", "").format(each["from"])
        is_usable = formula and each["from"] not in values.naming.constants
        if is_usable and all(map(values.has, expression.names(expression.parse(formula)))):
            return values.compute(name, formula, typed=False)
    return None


FORMS: tuple[Form, ...] = (
    *(from_repeats, from_ratio, from_bar_marks, from_counted_text),
    *(from_tie_type, from_strips, from_conversion),
)
