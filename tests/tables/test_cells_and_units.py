"""The parsers of one cell and of one unit."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from confit.tables.cells import clean, has_footnote, kind_of, kinds_of, read_number
from confit.tables.table import Column
from confit.units import is_unit, parse_unit

PSI = 4.4482216152605 / 25.4**2
MARKS = [
    "¹",
    "²³",
    "¹⁾",
    "⁽²⁾",
    "¹,²",
    "ᵃ",
    "ᵇ⁾",
    "*",
    "**",
    " *",
    "*)",
    "†",
    "a)",
    " (b)",
    "[3]",
    "①",
]


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("1/4 in", 0.25, "in"),
        ("3/8in.", 0.375, "in."),
        ('1 1/2"', 1.5, '"'),
        ("1-1/2″", 1.5, '"'),
        ("6''", 6, '"'),
        ("½", 0.5, ""),
        ("1½ in", 1.5, "in"),
        ("2 ⅜", 2.375, ""),
        ("1³⁄₁₆", 1.1875, ""),
        ("10³", 1000, ""),
        ("10⁻³", 0.001, ""),
        ("10^3", 1000, ""),
        ("2×10³", 2000, ""),
        ("2*10**3", 2000, ""),
        ("110³", 110, ""),
        ("2.10³", 2.1, ""),
        ("30 mm²", 30, "mm2"),
        ("30¹ MPa", 30, "MPa"),
        ("30 MPa*", 30, "MPa"),
        ("30 МПа", 30, "МПа"),
    ],
)
def test_numbers(text, value, unit):
    reading = read_number(text)
    assert (reading.with_point, reading.unit) == (value, unit)


@pytest.mark.parametrize(
    "text",
    ["3/8", "3/8/2024", "1/2 mm", "1/0 in", "#6", "8D12", "4a", "41)", "¹4", "4¹5", "4⁻¹", "4*5"],
)
def test_not_numbers(text):
    assert read_number(text) is None


@pytest.mark.parametrize("text", ["12/25", "3/7", "8/4", "3/8/24", "2024-03-08", "1/2A"])
def test_dates_and_labels_are_no_fractions_even_among_inches(text):
    assert read_number(text, inches=True) is None


@pytest.mark.parametrize(
    ("text", "factor", "internal"),
    [
        *((word, 1e6 * PSI, "MPa") for word in ("Msi", "Mpsi", "megapsi")),
        *((word, 1, "MPa") for word in ("МПа", "MПa", "Н/мм²", "兆帕", "㎫", "牛/平方毫米")),
        ("ГПа", 1000, "MPa"),
        ("кгс/см2", 0.0980665, "MPa"),
        ("кН·м", 1e6, "N*mm"),
        ("千牛", 1000, "N"),
        ("тс", 9806.65, "N"),
        ("毫米", 1, "mm"),
        ("см²", 100, "mm2"),
        ("微应变", 1e-6, ""),
    ],
)
def test_units(text, factor, internal):
    assert parse_unit(text) == (pytest.approx(factor), internal)


@given(st.decimals(11, 10**6, places=2), st.sampled_from(MARKS))
def test_a_mark_never_changes_a_number(number, mark):
    assert read_number(f"{number}{mark}").with_point == float(number)
    assert has_footnote(f"{number}{mark}") and not has_footnote(str(number))


@given(st.integers(0, 99), st.integers(1, 63), st.sampled_from([" in", '"', " inches", ""]))
def test_any_fraction_of_an_inch(whole, sixty_fourths, unit):
    text = f"{whole or ''} {Fraction(sixty_fourths, 64)}{unit}".strip()
    assert read_number(text, inches=not unit).with_point == whole + sixty_fourths / 64


def made_of(*pieces):
    return st.lists(st.sampled_from(pieces), max_size=6).map("".join)


CELLS = (
    made_of(*"0137.,-+ e/*^:x#%\"'¹³⁻½⁄٣", "10", "250", "999", " in", "MPa", "a)", "n/a", "#N/A")
    | made_of(*"017.,", "250")
    | st.text(max_size=8)
).map(clean)


@settings(max_examples=400)
@given(CELLS, st.booleans())
def test_any_cell_is_a_finite_number_or_none(text, inches):
    reading = read_number(text, inches)
    if reading:
        values = [value for value in reading[:2] if value is not None]
        assert values and all(map(math.isfinite, values))
        assert not reading.unit or parse_unit(reading.unit)


@settings(max_examples=300)
@given(st.lists(CELLS, min_size=1, max_size=5), st.sampled_from([".", ","]))
def test_the_quick_ways_agree_with_reading_cell_by_cell(cells, mark):
    assert kinds_of(cells) == "".join(map(kind_of, cells))
    readings = [read_number(cell) or (None, None) for cell in cells]
    expected = np.array([reading[mark == ","] for reading in readings], dtype=float)
    column = Column("x", "x", "mm", cells, forced_mark=mark)
    np.testing.assert_equal(column.numbers.values, expected)


@settings(max_examples=400)
@given(
    made_of(*'*/^-·( )124²"%', "mm", "Msi", "megapsi", "kN", "kg", "t", "in", "МПа", "千牛", "ft")
    | st.text(max_size=8)
)
def test_any_unit_is_a_positive_factor_or_unknown(text):
    unit = parse_unit(text)
    assert (unit is not None) == is_unit(text)
    assert unit is None or 0 < unit.factor < math.inf
