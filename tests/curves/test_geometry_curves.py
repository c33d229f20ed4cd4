"""Curves from the geometry of ties and tubes, and from a fitted formula."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import confit
from confit.curves.model_curves import drawn, names_taken, specimen_values
from confit.findings import InputError
from confit.jobs.predict.predictor import Predictor
from confit.models.catalogue import all_models
from confit.models.confinement.pressure_rules import with_pressure_rule
from confit.models.equation import Equation

STEEL = {"fco": 30, "tie_diameter": 10, "fyh": 420, "clear_cover": 40, "bar_diameter": 20}
SPIRAL = {**STEEL, "diameter": 500, "s": 75, "bars": 8, "spiral": 1}
TIED = {**STEEL, "b": 400, "h": 600, "s": 100, "legs": 3}
ROUND = {"diameter": 149, "t": 2.96, "fy": 308, "fc": 40.5, "fco": 40.5}
SQUARE = {"b": 148, "t": 4.38, "fy": 262, "fc": 40.5}
SPECIMENS = {
    ("ties", "circle"): SPIRAL,
    ("ties", "rectangle"): TIED,
    ("tubes", "circle"): ROUND,
    ("tubes", "rectangle"): SQUARE,
}
DRAWABLE = [m for m in all_models().values() if m.curve and (m.kind, m.shape) in SPECIMENS]


def taken(name, specimen):
    return {k: v for k, v in specimen.items() if k in names_taken(all_models()[name])}


def at(curve, strain):
    return np.interp(strain, curve["strain"], curve["stress"])


def peak(curve):
    return tuple(curve.loc[curve["stress"].idxmax(), ["stress", "strain"]])


@pytest.mark.parametrize("model", DRAWABLE, ids=lambda model: model.name)
def test_each_curve_passes_through_its_peak_and_is_exported(model, tmp_path):
    inputs = taken(model.name, SPECIMENS[model.kind, model.shape])
    curve, outputs = confit.curve(model.name, **inputs), model(**inputs)
    assert curve["stress"][0] == 0
    assert (curve["stress"] >= 0).all()
    assert (np.diff(curve["strain"]) > 0).all()
    assert at(curve, outputs["ecc"]) == pytest.approx(outputs["fcc"])
    confit.export(model.name, out=tmp_path, **inputs)
    exported = pd.read_csv(tmp_path / "material.csv")
    assert exported.iloc[:, 1].to_numpy() == pytest.approx(curve["stress"].to_numpy())


@pytest.mark.parametrize("name", ["mander1988-circular", "mander1988"])
def test_a_spiral_gives_the_peak_of_concreteproperties_and_cumbia(name):
    assert peak(confit.curve(name, **SPIRAL)) == pytest.approx((42.0750, 0.006025), rel=1e-4)


def test_scott_gives_the_three_numbers_of_the_opensees_example():
    # Its ties, 1853.53 mm long in a core of 219 by 320 mm, as an equal volume of seven legs.
    tie = (4 * 28.3 / np.pi) ** 0.5
    width, depth = 219 - tie, 320 - tie
    legs = {"legs_x": 4, "legs_y": 3}
    longer = 1853.53 / (4 * width + 3 * depth)
    tie *= longer**0.5
    curve = confit.curve(
        "scott1982", fco=45.9, core_width=219 - tie, core_depth=320 - tie, tie_diameter=tie,
        s=60, fyh=282, **legs,
    )  # fmt: skip
    assert peak(curve) == pytest.approx((49.42, 0.00215), rel=2e-3)
    assert tuple(curve.iloc[-1]) == pytest.approx((0.03217, 0.2 * 49.42), rel=1e-3)


def test_kappos_descends_as_in_streng():
    tie = (0.01 * 100 * 300 / 6 * 4 / np.pi) ** 0.5  # a volumetric ratio of 0.01
    curve = confit.curve(
        "kappos1991", fco=24, core_width=300, core_depth=300, s=100, fyh=500, legs=3,
        tie_diameter=tie,
    )  # fmt: skip
    assert peak(curve) == pytest.approx((29.0, 0.0029201), rel=1e-4)
    assert at(curve, 0.0129201) == pytest.approx(29 * (1 - 0.31949), rel=1e-4)
    assert curve["stress"].iloc[-1] == pytest.approx(29 / 4)


def test_razvi_passes_through_the_points_of_the_outside_script():
    curve = confit.curve("razvi1999-rectangular", **{**TIED, "fco": 60})
    assert peak(curve) == pytest.approx((67.0882, 0.003159), rel=2e-4)
    assert at(curve, 0.006214) == pytest.approx(0.85 * 67.0882, rel=2e-4)


def test_sakinos_square_has_the_shape_of_denavits_script():
    fp, eco, w = 38.646, 0.0023437, 2.5870
    v = (6900 + 3320 * fp**0.5) * eco / fp
    curve = confit.curve("sakino2004-square", **SQUARE)
    expected = fp * (3 * v + 9 * (w - 1)) / (1 + 3 * (v - 2) + 9 * w)
    assert at(curve, 3 * eco) == pytest.approx(expected, rel=2e-4)


def test_sakinos_round_core_is_sized_on_the_core():
    # Denavit's 48.544 MPa takes the size factor on the outer diameter.
    resized = 48.544 + 1.67 * 40.5 * (143.08**-0.112 - 149**-0.112)
    curve = confit.curve("sakino2004-round", **taken("sakino2004-round", ROUND))
    assert peak(curve)[0] == pytest.approx(resized, rel=2e-3)


@pytest.mark.parametrize(
    ("shape", "xi", "fcc", "ecc", "at_twice"),
    [
        ("round", 1, 1.346, 0.003, 2 / (2 + 0.202176 * 2.36e-5**0.2578125)),
        ("round", 2, 1.584, 0.0032082, 1 + 1.67597 / 4 * 0.148698),
        ("square", 1, 1.0865, 0.00293, 2 / (2 + 1.374109 / 1.895046)),
    ],
)
def test_han_at_24_mpa_where_the_equations_reduce(shape, xi, fcc, ecc, at_twice):
    size = {"diameter" if shape == "round" else "b": 200}
    fy = xi * 0.67 * 30 * 194**2 / (200**2 - 194**2)
    curve = confit.curve(f"han2005-{shape}", fc=24, t=3, fy=fy, **size)
    expected = 24 * fcc * np.array([0.75, 1, at_twice])
    assert at(curve, ecc * np.array([0.5, 1, 2])) == pytest.approx(expected, rel=2e-4)


def test_an_input_of_an_output_that_the_curve_ignores_is_not_demanded():

    law = all_models()["richart1928"]

    def curve_with(equation):
        model = replace(law, inputs=(*law.inputs, "a_steel"), equations=(*law.equations, equation))
        return drawn(Predictor(model, "test"), {"fco": 30, "fl": 3}).curve

    assert curve_with(Equation("p", "p = 400*a_steel")).stress.max() == pytest.approx(42.3)
    with pytest.raises(InputError, match="needs a_steel"):
        curve_with(Equation("ecu", "ecu = a_steel/100000"))


def test_strips_are_taken_from_their_parts():

    model = with_pressure_rule(all_models()["richart1928"], "wraps")
    values, _ = specimen_values(model, {"strip_width": 50, "strip_spacing": 125})
    assert (values["wrapped_share"], values["strip_gap"]) == (0.4, 75)
    with pytest.raises(InputError, match="strip_spacing"):
        specimen_values(model, {"strip_width": 50})[0]["wrapped_share"]


def test_incomplete_or_impossible_geometry_is_named():
    with pytest.raises(InputError, match="needs fyh"):
        confit.curve("richart1928", **{k: v for k, v in SPIRAL.items() if k != "fyh"})
    with pytest.raises(InputError, match=r"core_diameter = .* impossible"):
        confit.curve("mander1988-circular", **{**SPIRAL, "clear_cover": 260})


def test_a_fitted_formula_gets_popovics_curve_as_opensees_gives_it():
    fl = np.array([1.0, 2, 4, 6, 8])
    simulated = {"fco (MPa)": [30] * 5, "fl (MPa)": fl, "fcc (MPa)": 30 + 4 * fl}
    fit = confit.fit(pd.DataFrame(simulated), formula="fcc = fco + k*fl", bootstrap=0)
    curve = confit.curve(calibration=fit, fco=30, fl=3)  # 42 MPa at 0.006, with Ec = 27386 MPa
    assert at(curve, [0.002, 0.01]) == pytest.approx([32.8822, 40.3660], rel=2e-4)
    assert any("Popovics's curve is assumed" in note for note in curve.attrs["notes"])
