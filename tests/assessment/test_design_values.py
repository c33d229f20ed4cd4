"""Design values, for all specimens at once and for each. The tests are simulated."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from laboratories import D4, D12, ONE
from scipy import integrate, stats

import confit

X = np.linspace(-1, 1, 8)
TESTS = pd.DataFrame({"x": X, "y": np.exp(X + np.random.default_rng(0).normal(0, 0.1, 8))})
PEER = sm.OLS(np.log(TESTS["y"]), np.vander(X, 3)).fit()
TAILS = {"characteristic": 0.05, "design": 0.001}


@pytest.fixture(scope="module")
def parabola():
    return confit.fit(TESTS, formula="log(y) = a + b*x + c*x^2", scatter={"x": 0}, bootstrap=0)


def drawn(design, seed=0):
    return design.tests(np.random.default_rng(seed))


@pytest.mark.parametrize(("name", "tail"), TAILS.items())
def test_a_specimens_own_value_is_the_textbook_prediction_limit(parabola, name, tail):
    x = np.array([-1, 0, 0.5, 1, 1.5])
    limit = PEER.get_prediction(np.vander(x, 3)).conf_int(obs=True, alpha=2 * tail)[:, 0]
    found = parabola.predict(x=list(x))[f"y_{name}"]
    # Annex D turns the median into a mean by b, and back by Q²/2.
    shift = np.log(parabola.outputs["y"].design.b) - PEER.scale / 2
    np.testing.assert_allclose(np.log(found) - shift, limit, atol=2e-3)


def test_one_factor_allows_for_the_range_that_few_tests_have_missed(parabola):
    design, inverse = parabola.outputs["y"].design, PEER.normalized_cov_params

    def below(share, k):
        end = np.vander([1 / share], 3)[0]
        tail = stats.t.sf(k / np.sqrt(1 + end @ inverse @ end), 8 - 3)
        return tail * stats.beta.pdf(share, 8 - 1, 2)

    for k, tail in zip((design.kn, design.kdn), TAILS.values(), strict=True):
        assert integrate.quad(below, 0, 1, args=(k,))[0] == pytest.approx(tail, rel=0.15)
    assert design.design < design.annex_d.design


@pytest.mark.parametrize("method", ["least-squares", "mixed", "update"])
@pytest.mark.parametrize("design", [ONE, D4, D12.but(controls=3)], ids=["one", "four", "controls"])
def test_the_factors_are_safe_for_every_test(design, method):
    tests = drawn(design)
    settings = {"scatter": {"fco": 0.1}, "bootstrap": 0, "controls": "none"}
    result = confit.fit(tests, model="cusson1995", method=method, **settings)
    found, factors = result.predict(tests, controls="none"), result.outputs["fcc"].design
    for name in TAILS:
        factor = getattr(factors, f"{name}_factor")
        assert (found[f"fcc_{name}"] >= 0.9999 * factor * found["fcc_pred"]).all()
    assert (found["fcc_design"] < found["fcc_characteristic"]).all()
    assert (found["fcc_characteristic"] < found["fcc_pred"]).all()


def test_an_exponent_that_runs_away_gives_no_design_value_above_the_truth():
    x = np.array([0.035, 0.045, 0.06, 0.07, 0.09, 0.1])
    ratio = (1 + 2.1 * x**0.7) * np.array([1.05, 1.0, 0.97, 0.95, 1.0, 1.08])
    formula = "fcc/fco = c + A*(fl/fco)^B"
    tests = pd.DataFrame({"fco": 40.0, "fl": 40 * x, "fcc": 40 * ratio})
    result = confit.fit(tests, formula=formula, start={"c": 1, "A": 2, "B": 1}, scatter={"fco": 0})
    found, truth = result.predict(fco=40, fl=24).iloc[0], 40 * (1 + 2.1 * 0.6**0.7)
    assert found["fcc_pred"] > 10 * truth
    assert found["fcc_design"] < truth


def test_a_large_strong_laboratory_does_not_lift_the_design_value():
    tests = drawn(D4.but(sizes=(120, 6, 6, 6, 6), between=0))
    lifted = tests.assign(fcc=tests["fcc"] * np.where(tests.index < 120, 1.25, 1))
    result = confit.fit(lifted, model="cusson1995", scatter={"fco": 0}, bootstrap=0)
    design = result.outputs["fcc"].design
    ratios = np.log(lifted["fcc"] / np.array(result.specimens.refitted))
    median = np.exp(ratios.groupby(lifted["Reference"]).mean().mean())
    assert design.b / np.sqrt(1 + design.v_delta**2) == pytest.approx(median)
    assert design.b < 0.9 < design.annex_d.b


def test_design_values_are_saved_and_follow_the_units_and_not_the_study(tmp_path):
    result = confit.fit(drawn(D4), model="cusson1995", method="update", scatter={"fco": 0.1})
    result.save(tmp_path / "c.json")
    expected = result.predict(fco=40, fl=8)["fcc_design"].item()
    saved = {"calibration": tmp_path / "c.json", "fco": 40, "fl": 8}
    assert confit.predict(**saved, study="simulated 1")["fcc_design"].item() == expected
    in_ksi = confit.predict(**saved, out_units="us")["fcc_design"].item()
    assert in_ksi == pytest.approx(expected / 6.894757)

    stored = json.loads((tmp_path / "c.json").read_text("utf-8"))
    del stored["outputs"]["fcc"]["design"]["by_specimen"]
    (tmp_path / "c.json").write_text(json.dumps(stored), "utf-8")
    assert "fcc_design" not in confit.predict(**saved)


def test_a_row_with_no_prediction_has_no_design_value():
    result = confit.fit(drawn(ONE), model="cusson1995", scatter={"fco": 0}, bootstrap=0)
    found = result.predict(pd.DataFrame({"fco": [40, 40], "fl": [8, None]}))
    assert found["fcc_design"].isna().tolist() == [False, True]
