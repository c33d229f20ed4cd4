"""A column is matched by what it is. The tables are simulated."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import confit
from confit import InputError
from confit.specimens.headings import implied_unit
from confit.tables.headings import split_unit
from confit.vocabulary import words

RANDOM = np.random.default_rng(1)
FCO, PLIES = RANDOM.uniform(25, 60, 10).round(1), np.array([1, 2, 3, 1, 2, 4, 3, 2, 1, 4])
EH = RANDOM.uniform(0.8, 1.2, 10).round(2)
FL = 2 * 230_000 * 0.167 * PLIES * EH / 100 / 150
WRAPS = pd.DataFrame(
    {
        "D (mm)": 150,
        "fco (MPa)": FCO,
        "Ef (GPa)": 230,
        "plies": PLIES,
        "t_ply (mm)": 0.167,
        "eh (%)": EH,
        "fcc (MPa)": (FCO + 3.3 * FL) * RANDOM.normal(1, 0.02, 10),
    }
)
PRESSURES = pd.DataFrame({"fco": FCO, "fl": FL, "fcc": FCO + 4 * FL})


def k1(table, model="lamteng2003", **settings):
    return confit.fit(table, model=model, bootstrap=0, **settings).coefficients["k1"]


@pytest.mark.parametrize(
    ("heading", "parts"),
    [
        ("Width (b) [mm]", ("Width (b)", "mm")),
        ("Width [mm] (b)", ("Width (b)", "mm")),
        ("Thickness (t)", ("Thickness (t)", None)),
        ("Load (t)", ("Load", "t")),
        ("Length (m)", ("Length", "m")),
        ("Strength (f'c)", ("Strength (f'c)", None)),
        ("Strength (ton)", ("Strength", "ton")),
        ("Strain (µε)", ("Strain", "µε")),
        ("εh,rup/%", ("εh,rup", "%")),
        ("fco, N/mm2", ("fco", "N/mm2")),
        ("fl/f'co", ("fl/f'co", None)),
    ],
)
def test_a_heading_is_split_into_name_and_unit(heading, parts):
    assert split_unit(heading) == parts


@given(
    st.text(max_size=30)
    | st.lists(st.sampled_from("()[]/,_ %εfb'1") | st.just("Width")).map("".join)
)
def test_any_heading_can_be_read(heading):
    name, unit = split_unit(heading)
    assert unit is None or ((name and unit in heading.replace("\t", " ")) or " " in unit)
    assert implied_unit(name) in (None, "", "mm", "mm2", "MPa", "N", "N*mm")
    assert "" not in words(name)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("D (mm)", "Specimen diameter, D [mm]"),
        ("fco (MPa)", "Unconfined compressive strength f'co (MPa)"),
        ("Ef (GPa)", "Elastic modulus of CFRP (GPa)"),
        ("Ef (GPa)", "Jacket modulus (Ej) [GPa]"),
        ("plies", "# of CFRP layers"),
        ("t_ply (mm)", "Nominal thickness per layer (mm)"),
        ("eh (%)", "Hoop rupture strain εh,rup (%)"),
        ("fcc (MPa)", "Max. axial stress (MPa)"),
    ],
)
def test_a_description_finds_its_quantity(old, new):
    assert k1(WRAPS.rename(columns={old: new})) == k1(WRAPS)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("fcc (MPa)", "Predicted fcc (MPa)"),
        ("fcc (MPa)", "SD of peak stress (MPa)"),
        ("fcc (MPa)", "fcc Mander (MPa)"),
        ("D (mm)", "Bar diameter (mm)"),
        ("fco (MPa)", "Cube strength (MPa)"),
        ("Ef (GPa)", "εf (%)"),
    ],
)
def test_another_quantity_is_not_taken_for_it(old, new):
    with pytest.raises(InputError, match="has no column for"):
        k1(WRAPS.rename(columns={old: new}))


def test_a_ratio_is_not_offered_as_a_stress():
    with pytest.raises(InputError) as caught:
        k1(PRESSURES.rename(columns={"fl": "fl ratio"}), "richart1928")
    assert "Did you mean" not in str(caught.value)
    assert not caught.value.retries


def test_a_formula_finds_a_symbol_in_its_description():
    table = {"Section width (b) [mm]": [100, 150, 200, 250], "N (kN)": [300, 675, 1200, 1875]}
    result = confit.fit(table, formula="N = k*b^2", where="b > 100", bootstrap=0)
    assert (result.n, result.coefficients) == (3, pytest.approx({"k": 30}))


def test_a_position_serves_wherever_a_heading_does():
    table = PRESSURES.set_axis(["one", "two", "three"], axis=1).assign(four=list("aabbccddee"))
    settings = {"columns": {"fco": 1, "fcc": 3}, "derived": {"fl": "col2"}, "units": {"fco": "MPa"}}
    result = confit.fit(table, model="richart1928", where="col1 > 0", group=4, **settings)
    assert (result.coefficients["k1"], result.validation.groups) == (pytest.approx(4), 5)


def test_one_column_is_not_two_inputs_unasked():
    table = PRESSURES.rename(columns={"fco": "Concrete strength"})
    with pytest.raises(InputError, match="would be both fco and fc"):
        confit.fit(table, formula="fcc = fco + k*fl*fc")
    both = {"fco": "Concrete strength", "fc": "Concrete strength"}
    assert confit.fit(table, formula="fcc = fco + k*fl*fc", columns=both, bootstrap=0).n == 10


HEADINGS = st.sampled_from(
    [
        *("D", "d (mm)", "H (mm)", "t (mm)", "tf (mm)"),
        *("n", "layers", "E (GPa)", "εf (%)", "ef"),
        *("Ef (MPa)", "εh (%)", "fc (MPa)", "fcu (MPa)", "fcc/fco"),
        *("fl (MPa)", "Peak load (kN)", "Peak stress (MPa)", "Shape", "r (mm)"),
        *("Batch", "εco (%)", "Age (d)", "x", "No."),
        *("fcc 1", "fcc 2", "Predicted fcc (MPa)", "Width (b) [mm]", "Cube strength (MPa)"),
        *("t_frp (mm)",),
    ]
)
CELLS = st.sampled_from([PLIES, PLIES[::-1], FCO[::-1], EH, 150.0, 1.6, 0.334, np.arange(1, 11)])


def account(result):
    """All that the user is told of how the table was read."""
    [table] = result.record.data.tables
    return table.columns, table.notes, result.warnings, result.record.dropped


@given(
    st.dictionaries(st.sampled_from(list(WRAPS)), HEADINGS, max_size=1),
    st.dictionaries(HEADINGS, CELLS, max_size=3),
    st.randoms(),
)
def test_other_columns_never_change_a_result_without_a_message(renamed, added, random):
    def fitted(table):
        return confit.fit(table, model="lamteng2003", bootstrap=0)

    table = WRAPS.rename(columns=renamed)
    table = table.assign(**{key: cells for key, cells in added.items() if key not in table})
    try:
        result = fitted(table[random.sample(list(table), table.shape[1])])
    except (InputError, confit.FitError):
        return
    expected = fitted(WRAPS)
    if result.coefficients["k1"] != pytest.approx(expected.coefficients["k1"]):
        # The table of what was read is not enough: it takes a warning or a note.
        assert account(result)[1:] != account(expected)[1:]
