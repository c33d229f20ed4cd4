"""Controls, ratios, loads, bar marks and constants. The tables are simulated."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import confit
from confit import InputError
from confit.specimens.other_forms import read_bar_mark

FL = np.array([0, 0, 2, 4, 6, 0, 0, 3, 5, 8.0])
FCO = np.repeat([30.0, 50.0], 5)
TWO_BATCHES = pd.DataFrame({"fl": FL, "fcc": FCO + 4 * FL + [-1, 1, 0, 0, 0, 2, -2, 0, 0, 0]})
CONFINED = TWO_BATCHES.assign(fco=FCO)[FL > 0]
EXAMPLE = dict(b=175, h=175, fc=58, fy=454, e=15)  # Agha & Rashid's first, which carries 1467.6 kN


def richart(table, **settings):
    return confit.fit(table, model="richart1928", bootstrap=0, **settings)


def exact(result, rows=6):
    return (result.coefficients["k1"], result.n) == (pytest.approx(4), rows)


@pytest.mark.parametrize(
    "added",
    [
        {"Batch": np.repeat([1, 2], 5)},
        {"Mix": ["A", *[None] * 4, "B", *[None] * 4]},
        {"Reference": np.repeat(["Lee", "Wu"], 5)},
        {"Series": np.repeat(["I", "II"], 5)},
        {"Specimen": [f"C{fco:g}-{i}" for i, fco in enumerate(FCO)]},
    ],
)
def test_each_batch_has_its_own_controls(added):
    assert exact(richart(TWO_BATCHES.assign(**added)))


def test_controls_that_disagree_are_asked_about(write, pasted):
    file = write(
        TWO_BATCHES.assign(**{"Cured in": np.repeat(["air", "water"], 5)}).to_csv(index=False)
    )
    assert pasted(file, "--model", "richart1928")["coefficients"]["k1"]["value"] == pytest.approx(4)
    assert richart(file, batch="all").specimens.inputs["fco"] == (40,) * 6


def test_a_batch_without_controls_is_listed():
    result = richart(TWO_BATCHES.assign(Batch=[*"AAAAABBBBC"]))
    assert exact(result, 5)
    assert 'batch "C" has no control that gives fco' in result.warnings[0]


def test_controls_may_be_marked_labelled_or_set_aside():
    table = TWO_BATCHES[:5].assign(fl=[np.nan, np.nan, 2, 4, 6], kind=[*"uucc", "c"])
    with pytest.raises(InputError, match="mark them with controls="):
        richart(table)
    assert exact(richart(table, controls="kind == 'u'"), 3)
    assert exact(richart(table.assign(kind=["Unconfined"] * 2 + ["Tied"] * 3)), 3)
    assert exact(richart(TWO_BATCHES[:5], where="fl > 0"), 3)
    assert richart(TWO_BATCHES[:5], where="row != 0").specimens.inputs["fco"] == (31,) * 3
    with pytest.raises(InputError, match="No row"):
        richart(table, controls="kind == 'v'")


def test_controls_are_not_fitted_even_where_fco_is_given():
    assert exact(richart(TWO_BATCHES.assign(fco=FCO)))
    assert richart(TWO_BATCHES.assign(fco=FCO), controls="none").n == 10


def test_a_formula_and_a_prediction_use_controls_too():
    result = confit.fit(TWO_BATCHES[:5], formula="fcc = fco + k1*fl", bootstrap=0)
    assert exact(result, 3)
    assert confit.predict(TWO_BATCHES[:5], model="richart1928")["fcc_pred"].iloc[
        -1
    ] == pytest.approx(54.6)


def test_both_ratios_at_once():
    ratios = {
        "fl/f'co": CONFINED["fl"] / CONFINED["fco"],
        "Strength ratio": CONFINED["fcc"] / CONFINED["fco"],
    }
    assert exact(richart(CONFINED[["fco"]].assign(**ratios)))


@pytest.mark.parametrize(
    ("sizes", "area"),
    [
        ({"D (in)": 6}, np.pi * 152.4**2 / 4),
        ({"b (mm)": 150, "h (mm)": 200, "Height (mm)": 450}, 30_000),
        ({"Area (cm2)": 100}, 10_000),
        (
            {"D or b (mm)": 150, "Shape": ["Square", "Circular"] * 3},
            np.tile([22_500, 17_671.459], 3),
        ),
    ],
)
def test_a_peak_load_beside_the_size(sizes, area):
    loads = {"Peak load (kN)": CONFINED["fcc"] * area / 1e3}
    assert exact(richart(CONFINED.drop(columns="fcc").assign(**sizes, **loads)))


@pytest.mark.parametrize(
    "doubt", [{"b (mm)": 150, "h (mm)": 300}, {"D (mm)": 150, "Long. bars": "4D12"}]
)
def test_a_load_is_not_divided_by_a_doubtful_area(doubt):
    with pytest.raises(InputError, match="no column for fcc"):
        richart(CONFINED.drop(columns="fcc").assign(**doubt, **{"Pu (kN)": 900}))


@pytest.mark.parametrize(
    "headings", ["fcc1 fcc2 fcc3", "fcc_a fcc_b fcc_c", "fcc(1) fcc(2) fcc(3)", "fcc fcc fcc"]
)
def test_repeats_side_by_side(write, headings):
    rows = [f"29,31,{fl},{30 + 4 * fl - 1},{30 + 4 * fl},{30 + 4 * fl + 1}" for fl in (2, 4, 7)]
    result = richart(write("\n".join([f"fco 1,fco 2,fl,{headings.replace(' ', ',')}", *rows])))
    assert exact(result, 9)


def test_a_constant(cli, write):
    file = write(CONFINED[:3].drop(columns="fco").to_csv(index=False))
    words = ("--model", "richart1928", "--set", "fco=30000 kPa", "--formats", "none", "--json")
    assert cli("fit", file, *words).json["coefficients"]["k1"]["value"] == pytest.approx(4)
    assert exact(confit.fit("confit-out/recipe.toml"), 3)
    assert exact(richart(file, fco=30), 3)
    found = cli("predict", "--calibration", "confit-out", "--set", "fl=5", "--json").json
    assert found["rows"][0]["fcc_pred"] == pytest.approx(50)
    assert "fco is not given, so it is 30" in " ".join(found["warnings"])
    assert 'the column "fco" is not used' in richart(CONFINED[:3], set={"fco": 30}).warnings[0]


def test_inputs_as_keywords():
    found = confit.predict(model="richart1928", fco=[30, "5.8 ksi"], fl=np.array([1, 2]))
    assert found["fcc_pred"].tolist() == pytest.approx([34.1, 48.19], abs=0.01)
    with pytest.raises(InputError, match='names "fll"'):
        confit.predict(model="richart1928", fco=30, fl=3, fll=3)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("#6", (None, 19.05, None)),
        ("8D12", (8, 12, None)),
        ("8 Φ 12", (8, 12, None)),
        ("4-No. 9", (4, 28.6512, None)),
        ("9 Ø 1/4 in", (9, 6.35, None)),
        ("8-20M", (8, 19.5, None)),
        ("φ6@50", (None, 6, 50)),
        ('#3 @ 4"', (None, 9.525, 101.6)),
    ],
)
def test_bar_marks(text, expected):
    assert tuple(read_bar_mark(text)) == pytest.approx(expected)


@given(st.text('0123456789#Dφ@/. -xM"in', max_size=12))
def test_any_text_is_a_bar_mark_or_none(text):
    mark = read_bar_mark(text)
    assert mark is None or (mark.diameter > 0 and mark.number != 0)


def load(**columns):
    found = confit.predict(EXAMPLE | columns, model="agha2016-12")
    return found["p_pred"].item() / 1e3


def test_bars_and_cover_as_drawings_give_them():
    expected = pytest.approx(1467.6, rel=1e-3)
    assert load(cover=50, Reinforcement="6Φ12") == expected
    assert load(cover=50, **{"No. of bars": 6, "Bar size": "D12"}) == expected
    assert load(**{"Clear cover": 36, "Bars": "6D12", "Ties": "D8@100"}) == expected
    with pytest.raises(InputError, match=r'"Clear cover" is the clear cover.*centres') as caught:
        load(**{"Clear cover": 44, "Bars": "6D12"})
    assert "Did you mean" not in str(caught.value)


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.rename(columns={"fco": "Cube strength (MPa)"}),
        lambda table: table.rename(columns={"fco": "fcu"}),
        lambda table: table.assign(fc_type="cube 150 mm"),
    ],
)
def test_cubes_are_asked_about(write, pasted, change):
    file = write(change(CONFINED.assign(fco=CONFINED["fco"] / 0.8)).to_csv(index=False))
    assert pasted(file, "--model", "richart1928")["coefficients"]["k1"]["value"] == pytest.approx(4)


WRAP = {"fco": 40, "D": 150, "Ef": 230_000, "t_frp": 0.3, "eh": 0.01}


@pytest.mark.parametrize(
    "shape",
    [
        {"Section": ["C", "C", "S"]},
        {"Form": ["cylinder", "cylinder", "square prism"]},
        {"Corner radius (mm)": [None, 75, 20]},
    ],
)
def test_other_shapes_get_no_prediction(shape):
    found = confit.predict(pd.DataFrame(WRAP | shape), model="lamteng2003")
    assert found["fcc_pred"].isna().tolist() == [False, False, True]


def test_a_shape_in_code_is_asked_about():
    table = pd.DataFrame(WRAP | {"Shape": [1, 1, 2]})
    with pytest.raises(InputError, match="does not show the shape"):
        confit.predict(table, model="lamteng2003")
    assert len(confit.predict(table, model="lamteng2003", where="Shape == 1")) == 2
