"""The awkward sheets, each against the answer worked out from its intended reading."""

import numpy as np
import pytest

import confit
from confit import InputError


def fitted(file, model=None, **settings):
    return confit.fit(file, model=model, bootstrap=0, **settings)


def told(result):
    return " ".join([*result.warnings, *result.record.data.tables[0].notes])


def test_controls_give_their_strength_and_strain(cases):
    result = fitted(cases / "straps-with-controls.xlsx", "awang2013")
    # The answers were worked out from the controls' means as rounded, 61.2 MPa and 0.00248.
    strain, strength = (
        0.00248 / np.mean([0.00248, 0.00249, 0.00246]),
        np.mean([62.5, 60, 61.2]) / 61.2,
    )
    expected = [8.32 * strain * strength, 11.13 * strain * strength, 1.02 * strain]
    assert [result.coefficients[k] for k in "CDE"] == pytest.approx(expected, abs=0.005)
    assert result.n == 18
    assert "fco = 61.23 MPa is the mean of the unconfined controls in rows 6–8" in told(result)
    assert "eco = 0.002477" in told(result)
    assert "used for rows 10–12, 14–16" in told(result)
    controls = [row.row for row in result.record.dropped if "control" in row.reason]
    assert controls == [6, 7, 8]


def test_new_specimens_take_the_strain_of_the_calibrations_controls(cases):
    result = fitted(cases / "straps-with-controls.xlsx", "awang2013")
    found = result.predict(fco=61.2, rho_v=0.3)
    assert found["ecc_pred"].item() == pytest.approx(
        0.002477 * result.coefficients["C"] * 0.3, rel=1e-3
    )
    assert "as in the calibration's controls" in " ".join(found.attrs["warnings"])


def test_prisms_are_outside_a_model_for_cylinders(cases):
    result = fitted(cases / "wraps-and-prisms.xlsx", "lamteng2003")
    assert (result.n, round(result.coefficients["k1"], 2)) == (40, 3.25)
    assert [row.row for row in result.record.dropped] == list(range(42, 52))
    assert "outside the model" in result.record.dropped[0].reason
    predicted = confit.predict(cases / "wraps-and-prisms.xlsx", model="lamteng2003")
    assert predicted["fcc_pred"].isna().tolist() == [False] * 40 + [True] * 10


@pytest.mark.parametrize(
    ("file", "model", "settings", "k1"),
    [
        ("pressure-ratio.csv", "richart1928", {}, 4.08),
        ("pressure-ratio.csv", "richart1928", {"columns": {"fl": "fl/f'co"}}, 4.08),
        ("replicates-across.xlsx", "richart1928", {}, 4.00),
        ("modulus-and-strain.csv", "lamteng2003", {}, 3.30),
        ("slash-units.csv", "lamteng2003", {}, 3.30),
        ("strength-ratio.csv", "lamteng2003", {}, 3.30),
        ("frp-layers.csv", "lamteng2003", {"columns": {"t_ply": 5}}, 3.30),
    ],
)
def test_the_right_coefficient(cases, file, model, settings, k1):
    assert fitted(cases / file, model, **settings).coefficients["k1"] == pytest.approx(
        k1, abs=0.005
    )


def test_each_repeat_is_a_test_and_their_mean_is_none(cases):
    result = fitted(cases / "replicates-across.xlsx", "richart1928")
    assert (result.n, result.specimens.test[:4]) == (18, (32, 34.5, 35.5, 36))
    assert confit.inspect(cases / "replicates-across.xlsx")["rows"] == 6


@pytest.mark.parametrize("heading", ["FRP layers", "n", "nf", "层数"])
def test_a_thickness_that_does_not_grow_with_the_layers_is_that_of_one(cases, write, heading):
    text = (cases / "frp-layers.csv").read_text("utf-8").replace("FRP layers", heading)
    result = fitted(write(text), "lamteng2003")
    assert result.coefficients["k1"] == pytest.approx(3.30, abs=0.005)
    assert "is taken as one ply's" in told(result)


@pytest.mark.parametrize("heading", ["q", "Warstwy"])
def test_a_count_of_layers_under_an_unknown_heading_is_asked_about(cases, write, pasted, heading):
    text = (cases / "frp-layers.csv").read_text("utf-8").replace("FRP layers", heading)
    result = pasted(write(text), "--model", "lamteng2003")
    assert result["coefficients"]["k1"]["value"] == pytest.approx(3.30, abs=0.005)


def test_a_strain_is_never_the_modulus(cases):
    formula = "fcc/fco = 1 + k*2*Ef*tf*εf/(d*fco)"
    with pytest.raises(InputError, match=r"no column for εf\.(?! Did you mean Ef)"):
        fitted(cases / "epsilon-is-not-e.csv", formula=formula)
    result = fitted(cases / "modulus-and-strain.csv", formula=formula)
    headings = {read.name: read.heading for read in result.record.data.tables[0].columns}
    assert (headings["Ef"], headings["εf"]) == ("Ef (GPa)", "εf (%)")


def test_a_derived_column_knows_the_headings_that_a_model_does(cases):
    result = fitted(
        cases / "wraps-and-prisms.xlsx",
        formula="fcc/fco = 1 + k*fl/fco",
        derived={"fl": "2*Ef*plies*t_ply*εh/diameter"},
        where="shape == 'circular'",
    )
    assert result.coefficients["k"] == pytest.approx(3.25, abs=0.005)


def test_predictions_remember_the_filter(cases):
    result = fitted(cases / "filter.csv", formula="N = k*fc*B^2", where="L/B<=4 and row != 3")
    found = result.predict(cases / "filter.csv")
    assert found["extrapolated"].tolist() == [False] * 6 + [True]
    assert "outside the calibration's filter" in found["prediction_note"].iloc[-1]
    assert "cannot be checked" in result.predict(fc=40, B=150).attrs["warnings"][0]


def test_a_unit_for_a_column_that_is_not_there_is_refused(cases, cli):
    run = cli("predict", cases / "us-columns.csv", "--model", "agha2016-12", "--unit", "p=kip")
    assert (run.code, "has none for p" in run.err) == (2, True)


def test_compare_runs_on_the_cylinders(cases):
    ranking = confit.compare(cases / "wraps-and-prisms.xlsx", model=["lamteng2003", "teng2009"])
    assert ranking.record.n == 40
