"""A column's numbers in N, mm and MPa, with an account of how they got there."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from confit.arrays import Array
from confit.findings import HEADING, UNIT, Kind, Part, Retry, Setting
from confit.models.quantities import Quantity
from confit.tables.cells import read_number
from confit.tables.column import Column
from confit.tables.table import Table
from confit.units import Unit, is_inches, parse_unit
from confit.vocabulary import spelling

_EXAMPLES = {"MPa": "psi", "mm": "in", "mm2": "in2", "N": "kN", "N*mm": "kN*m", "": "%"}


@dataclass
class Converted:
    values: Array
    written_units: list[str]  # empty if the file states none
    internal: str | None  # None if nothing was converted
    reasons: dict[int, str] = field(default_factory=dict)  # for each NaN
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def unit_example(internal: str | None) -> str:
    return "MPa" if internal is None else _EXAMPLES.get(internal, internal)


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


def constant_values(
    name: str, given: float | str | Sequence[float | str], quantity: Quantity | None, size: int
) -> tuple[Array, str | None, list[str]]:
    """A value for each row, its internal unit, and the units in which it was typed."""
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
    return np.broadcast_to(values, size).astype(float), quantity.unit, written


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
) -> Converted:
    """Convert to the internal unit `wanted`, or whichever fits if that is None.

    A row's own unit comes first, then the user's under this `key`, then the heading's. The user's
    other `units` say what a unit unknown to confit stands for.
    """
    given = units[key] if key else None
    respelled = {word: unit for word, unit in units.items() if word != key}
    if is_inches(given) and not column.unit:
        column = replace(column, unit=given)  # so that 3/8 is read as a fraction
    numbers = column.numbers
    if numbers.ambiguous:
        at = numbers.ambiguous[0]
        point, comma, _ = column.readings[at]
        first, second = Setting("decimal", value="point"), Setting("decimal", value="comma")
        raise Kind.AMBIGUOUS.error(
            f'{table.name}, row {table.rows[at]}, column "{column.heading}": '
            f'"{column.labels[at]}" may be {point:g} or {comma:g}. Give ',
            first,
            " for the first, or ",
            second,
            " for the second.",
            rows=[table.rows[at]],
            columns=[column.heading],
            retries=[
                Retry(f"If it is {point:g}", (first,)),
                Retry(f"If it is {comma:g}", (second,)),
            ],
        )
    present = np.isfinite(numbers.values)
    result = Converted(np.full(len(present), np.nan), [], wanted)
    result.reasons = {i: column.why_no_number(i) for i in np.flatnonzero(~present).tolist()}
    result.notes += [numbers.note] if numbers.note else []
    if given and column.unit and spelling(given) != spelling(column.unit):
        setting, heading = Setting("units", name, given, quoted=False), column.heading
        overrides = f' overrides the heading "{heading}".'
        result.notes.append(Kind.UNIT(setting, overrides, columns=[heading]))
    units_column = table.units_column(column)
    positions: dict[str, Any] = {"": np.flatnonzero(present)} if present.any() else {}
    if units_column or numbers.units:
        own, positions = units_column.labels if units_column else [""] * len(present), {}
        for i in np.flatnonzero(present).tolist():
            positions.setdefault(numbers.units.get(i, own[i]), []).append(i)

    shared = column.unit if given is None else given
    if shared is None and len(positions) == 2 and "" in positions and not units_column:
        shared = max(positions)  # the unit typed beside some numbers only
    found: set[str | None] = set()
    for text, where in positions.items():
        written = text or shared
        if written is None and len(positions) == 1:
            result.values[where] = numbers.values[where]
            continue
        unit = parse_unit(respelled.get(written, written)) if written else None
        if unit is None and (other := _multiplier(table, column, text, units)) is not None:
            result.values[where] = numbers.values[where] * other[where]
            lacking = Kind.BLANK(f'the size that "{column.heading}" multiplies is missing')
            result.reasons |= {i: lacking for i in where if np.isnan(other[i])}
            result.written_units.append(text)
            continue
        if unit is None and text and given:
            written, unit = given, parse_unit(given)
        if unit is None and (text or written is None):
            _skip_rows(result, table, column, name, text, where)
            continue
        assert written is not None
        unit = _checked(table, column, name, written, unit, wanted, given is not None, result)
        result.values[where] = numbers.values[where] * unit.factor
        result.written_units.append(written)
        found |= set() if written in respelled else {unit.internal}
    if len(found) > 1:
        raise Kind.UNIT.error(
            f'{table.name}, column "{column.heading}" mixes units of different kinds '
            f"({', '.join(result.written_units)}). Give each kind its own column.",
            columns=[column.heading],
        )
    result.internal = found.pop() if found else wanted
    return result


def _multiplier(table: Table, column: Column, text: str, units: Mapping[str, str]) -> Array | None:
    """For a length in multiples of another column, whose unit is written "ratio_D" or "×D"."""
    name = re.sub("^(ratio[_ ]|[x×*] ?)", "", text)
    for other in table.columns:
        if other.name == name != text and other is not column and not other.is_text:
            alone = replace(table, columns=[each for each in table.columns if each is not column])
            return convert(alone, other, name, "mm", name if name in units else None, units).values
    return None


def _skip_rows(
    result: Converted, table: Table, column: Column, name: str, unit: str, where: list[int]
) -> None:
    problem = f'the unknown unit "{unit}"' if unit else "no unit"
    reason = Kind.UNIT(f'"{column.heading}" has {problem}', columns=[column.heading])
    result.reasons |= dict.fromkeys(map(int, where), reason)
    remedy = Setting("units", unit or name, UNIT, quoted=True)
    result.warnings.append(
        Kind.UNIT(
            f'{len(where)} rows of "{column.heading}" have {problem} and cannot be used. '
            "Say what it is with ",
            remedy,
            ".",
            rows=table.rows[where],
            columns=[column.heading],
        )
    )


def _checked(
    table: Table,
    column: Column,
    name: str,
    written: str,
    unit: Unit | None,
    wanted: str | None,
    from_user: bool,
    result: Converted,
) -> Unit:
    if unit and wanted in (None, unit.internal):
        return unit
    place = Kind.UNIT(f'{table.name}, column "{column.heading}": ', columns=[column.heading])
    example = Setting("units", name, unit_example(wanted), quoted=False)
    remedy = Kind.UNIT("Give its unit, as in ", example)
    if unit:
        raise Kind.UNIT.error(
            place,
            f'"{written}" does not convert to {wanted or "a pure number"}, which {name} needs. ',
            remedy,
            ", or name another column with ",
            Setting("columns", name, HEADING),
            ".",
        )
    if wanted is not None or from_user:
        raise Kind.UNIT.error(place, f'the unit "{written}" is unknown. ', remedy, " (1 for none).")
    problem = f'"{written}" is not a known unit, so the numbers are used as they stand. '
    result.warnings.append(Kind.UNIT(place, problem, remedy, " (1 for none)."))
    return Unit(1.0, None)
