"""A column's or a setting's numbers in N, mm and MPa, with an account of how they got there."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from confit.arrays import Array
from confit.findings import HEADING, UNIT, Finding, Kind, Part, Retry, Setting, kind_of
from confit.models.quantities import Quantity
from confit.results.reading import Origin, VariableRead
from confit.tables.cells import read_number
from confit.tables.table import Column, Table
from confit.units import Unit, is_inches, parse_unit
from confit.vocabulary import spelling

# A number in N, mm and MPa, or text with a unit; or one of those for each row.
Constant: TypeAlias = float | str | Sequence[float | str]
# Other units in which a value may have been written, by its internal one, the likeliest first.
USUAL_UNITS = {
    "MPa": ("psi", "GPa", "ksi", "kPa", "kgf/cm2"),
    "mm": ("in", "m", "cm"),
    "mm2": ("in2", "m2"),
    "N": ("kN", "kip", "MN"),
    "N*mm": ("kN*m",),
    "": ("%", "permille", "microstrain"),
}


@dataclass(frozen=True, eq=False)
class Variable:
    """A value for every row, with all that lies behind it."""

    name: str
    values: Array
    reasons: dict[int, str] = field(default_factory=dict)  # for each NaN
    unit: str | None = None
    column: Column | None = None
    written_units: Sequence[str] = ()
    formula: str | None = None  # or any other account of a value that has no column
    origin: Origin = "column"
    unit_given: bool = False
    unit_keys: Sequence[str] = ()  # those of the user's units that it used
    parts: Sequence["Variable"] = ()
    consulted: Sequence["Variable"] = ()  # and those that it rests on, but that no report lists
    evidence: Sequence[Column] = ()  # columns of labels that it rests on
    assumed: Sequence[int] = ()  # the rows in which a default fills a blank
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    redefined: bool = False  # as the file's fco is, within "fco = 0.85*fco"

    @property
    def label(self) -> str:
        return f"{self.name} (in the file)" if self.redefined else self.name

    def account(self) -> VariableRead:
        return VariableRead(
            name=self.label,
            heading=self.column.heading if self.column else None,
            formula=self.formula,
            unit=", ".join(self.written_units) or None,
            converted_to=self.unit,
            origin=self.origin,
        )

    @property
    def blanks(self) -> list[int]:
        return [i for i, reason in self.reasons.items() if kind_of(reason) is Kind.BLANK]

    def without_default(self) -> "Variable":
        """With its blanks marked as missing, so that no model's default fills them."""
        return replace(
            self, reasons=self.reasons | {i: Kind.MISSING(self.reasons[i]) for i in self.blanks}
        )

    def filled(self, rows: Array | list[int], other: "Variable", factor: float = 1) -> "Variable":
        """With these rows' values taken from `other`."""
        values = self.values.copy()
        values[rows] = factor * other.values[rows]
        reasons = other.reasons | self.reasons
        reasons = {i: reasons[i] for i in np.flatnonzero(np.isnan(values)).tolist()}
        return replace(self, values=values, reasons=reasons, parts=(*self.parts, other))


def unit_example(internal: str | None) -> str:
    return "MPa" if internal is None else USUAL_UNITS.get(internal, [internal])[0]


def typed_value(setting: Part, given: float | str, quantity: Quantity, bare: float = 1.0) -> float:
    """A value typed for a setting, with its unit or else in `bare` times the internal one.

    In place of the setting, a caller may give the words that go before the value in an error.
    """
    text, (low, high) = str(given).strip(), quantity.plausible
    typed: list[Part] = (
        [replace(setting, value=text, quoted=False)]
        if isinstance(setting, Setting)
        else [setting, text]
    )
    other = unit_example(quantity.unit)
    reading = read_number(text)
    if reading is None or "," in text or reading.with_point is None:
        raise Kind.SETTING.error(*typed, f': give a number such as 30.5, or "30.5 {other}".')
    unit = parse_unit(reading.unit) if reading.unit else None
    if unit and unit.internal != quantity.unit:
        raise Kind.UNIT.error(
            *typed, f": the unit must convert to {quantity.unit or 'a pure number'}."
        )
    value = reading.with_point * (unit.factor if unit else bare)
    if not low <= value <= high:
        if quantity.unit == "MPa" and 0 < value < low:
            other = "GPa" if low >= 1000 else "ksi"
        expected = f"{low:g} to {high:g} {quantity.unit or ''}".strip()
        raise Kind.DOUBT.error(
            *typed,
            f" is implausible: expected {expected}. A value may carry its unit, as in "
            f'"{reading.with_point:g} {other}".',
        )
    return value


def constant(name: str, given: Constant, quantity: Quantity | None, size: int) -> Variable:
    """The value that the user has set, for each of `size` rows."""
    cells = [given] if isinstance(given, str | float | int) else list(given)
    if len(cells) not in (1, size):
        raise Kind.SETTING.error(
            f"{name} has {len(cells)} values, for {size} rows. Give one, or one a row."
        )
    readings = [read_number(str(cell).strip()) for cell in cells]
    written = list(dict.fromkeys(each.unit for each in readings if each and each.unit))
    if quantity is None:
        unit = parse_unit(written[0]) if written else None
        quantity = Quantity(name, "", unit.internal if unit else None)
    values = [typed_value(Setting("set", name), cell, quantity) for cell in cells]
    return Variable(
        name,
        np.broadcast_to(values, size).astype(float),
        unit=quantity.unit,
        written_units=written,
        formula=str(given) if isinstance(given, str | float | int) else "as given",
        origin="set",
        unit_given=True,
    )


def measure(
    setting: Part, given: float | str, unit: str, low: float, high: float, bare: float = 1.0
) -> float:
    """A number in the internal `unit`, which may be typed with another, as in "12 in"."""
    before = setting if isinstance(setting, Setting) else Kind.SETTING(setting, " ")
    return typed_value(before, given, Quantity("", "", unit, (low, high)), bare)


def convert(
    table: Table,
    column: Column,
    name: str,
    wanted: str | None,
    key: str | None,
    units: Mapping[str, str],
) -> Variable:
    """Convert to the internal unit `wanted`, or whichever fits if that is None.

    A row's own unit comes first, then the user's under this `key`, then the heading's. The user's
    other `units` say what a unit unknown to confit stands for.
    """
    given = units[key] if key else None
    respelled = {word: unit for word, unit in units.items() if word != key}
    if is_inches(given) and not column.unit:
        column = replace(column, unit=given)  # so that 3/8 is read as a fraction
    _refuse_ambiguous(table, column)
    numbers, heading = column.numbers.values, column.heading
    values, written_units = np.full(len(numbers), np.nan), list[str]()
    unread = np.flatnonzero(~np.isfinite(numbers)).tolist()
    reasons: dict[int, str] = {i: column.why_no_number(i) for i in unread}
    notes, warnings = [*filter(None, [column.numbers.note])], list[str]()
    if given and column.unit and spelling(given) != spelling(column.unit):
        setting = Setting("units", name, given, quoted=False)
        notes.append(Kind.UNIT(setting, f' overrides the heading "{heading}".', columns=[heading]))

    positions, shared = _rows_by_unit(table, column), column.unit if given is None else given
    is_partly_bare = len(positions) == 2 and "" in positions
    if shared is None and is_partly_bare and not table.units_column(column):
        shared = max(positions)  # the unit typed beside some numbers only
    found: set[str | None] = set()
    for text, where in positions.items():
        written = text or shared
        if written is None and len(positions) == 1:
            values[where] = numbers[where]
            continue
        unit = parse_unit(respelled.get(written, written)) if written else None
        if unit is None and (other := _multiplier(table, column, text, units)) is not None:
            values[where] = numbers[where] * other[where]
            lacking = Kind.BLANK(f'the size that "{heading}" multiplies is missing')
            reasons |= {i: lacking for i in where if np.isnan(other[i])}
            written_units.append(text)
            continue
        if unit is None and text and given:
            written, unit = given, parse_unit(given)
        if written is None or (unit is None and text):
            problem = f'the unknown unit "{text}"' if text else "no unit"
            reason = Kind.UNIT(f'"{heading}" has {problem}', columns=[heading])
            reasons |= dict.fromkeys(map(int, where), reason)
            warnings.append(_unusable(table.rows[where], heading, problem, text or name))
            continue
        if unit is None or wanted not in (None, unit.internal):
            is_needed = wanted is not None or given is not None
            place = Kind.UNIT(f'{table.name}, column "{heading}": ', columns=[heading])
            warnings.append(_unsuited(place, name, written, unit, wanted, is_needed))
            unit = Unit(1.0, None)
        values[where] = numbers[where] * unit.factor
        written_units.append(written)
        found |= set() if written in respelled else {unit.internal}
    if len(found) > 1:
        raise Kind.UNIT.error(
            f'{table.name}, column "{heading}" mixes units of different kinds '
            f"({', '.join(written_units)}). Give each kind its own column.",
            columns=[heading],
        )
    return Variable(
        *(name, values, reasons, found.pop() if found else wanted),
        written_units=written_units,
        unit_given=key is not None,
        unit_keys=[*filter(None, [key]), *written_units],
        notes=notes,
        warnings=warnings,
    )


def _refuse_ambiguous(table: Table, column: Column) -> None:
    if column.numbers.ambiguous:
        at = column.numbers.ambiguous[0]
        point, comma = column.parsed.with_point[at], column.parsed.with_comma[at]
        first, second = Setting("decimal", value="point"), Setting("decimal", value="comma")
        answers = {first: point, second: comma}
        raise Kind.AMBIGUOUS.error(
            f'{table.name}, row {table.rows[at]}, column "{column.heading}": '
            f'"{column.labels[at]}" may be {point:g} or {comma:g}. ',
            Kind.SETTING("Give ", first, " for the first, or ", second, " for the second."),
            rows=[table.rows[at]],
            columns=[column.heading],
            retries=[Retry(f"If it is {value:g}", (each,)) for each, value in answers.items()],
        )


def _rows_by_unit(table: Table, column: Column) -> dict[str, Any]:
    """The rows that have a number, by their own unit, or under "" if they state none."""
    present, in_cells = np.flatnonzero(np.isfinite(column.numbers.values)), column.numbers.units
    if not ((beside := table.units_column(column)) or in_cells):
        return {"": present} if len(present) else {}
    positions: dict[str, list[int]] = {}
    for i in present.tolist():
        positions.setdefault(in_cells.get(i, beside.labels[i] if beside else ""), []).append(i)
    return positions


def _multiplier(table: Table, column: Column, text: str, units: Mapping[str, str]) -> Array | None:
    """For a length in multiples of another column, whose unit is written "ratio_D" or "×D"."""
    name = re.sub("^(ratio[_ ]|[x×*] ?)", "", text)
    for other in table.columns:
        if other.name == name != text and other is not column and not other.is_text:
            alone = replace(table, columns=[each for each in table.columns if each is not column])
            return convert(alone, other, name, "mm", name if name in units else None, units).values
    return None


def _unusable(rows: Array, heading: str, problem: str, key: str) -> Finding:
    text = f'{len(rows)} rows of "{heading}" have {problem} and cannot be used. '
    remedy = Setting("units", key, UNIT, quoted=True)
    return Kind.UNIT(text, "Say what it is with ", remedy, ".", rows=rows, columns=[heading])


def _unsuited(
    place: Finding, name: str, written: str, unit: Unit | None, wanted: str | None, is_needed: bool
) -> Finding:
    """The warning for an unknown unit. One that is needed, or is of the wrong kind, is an error."""
    example = Setting("units", name, unit_example(wanted), quoted=False)
    remedy = Kind.UNIT("Give its unit, as in ", example)
    if unit:
        problem = f'"{written}" does not convert to {wanted or "a pure number"}, which {name} needs'
        other = Kind.UNIT(", or name another column with ", Setting("columns", name, HEADING))
        raise Kind.UNIT.error(place, problem, ". ", remedy, other, ".")
    if is_needed:
        raise Kind.UNIT.error(place, f'the unit "{written}" is unknown. ', remedy, " (1 for none).")
    problem = f'"{written}" is not a known unit, so the numbers are used as they stand. '
    return Kind.UNIT(place, problem, remedy, " (1 for none).")
