"""Intervals, validation, diagnostics and design values. Unnamed data are simulated."""

import interval_coverage
import numpy as np
import pandas as pd
import pytest
import simulated
import statsmodels.api as sm
from scipy import stats
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

import confit
from confit.inference.design import design_values, fractile_factors
from confit.inference.statistics import aicc

TESTS = simulated.database()
INDEPENDENT = {"bootstrap": 0, "no_group": True, "lab_scatter": 0}
DESIGN = sm.add_constant(TESTS["fl"])


def output(data=TESTS, **options):
    result = confit.fit(data, **{"bootstrap": 0, **options}).to_dict()
    return next(iter(result["outputs"].values()))


def test_coverage_quickly():
    """120 databases fix a share to ±2%; the documented run has 400."""
    grouped = interval_coverage.coverage(120, {"group": "study", "bootstrap": 400})
    assert (grouped[:2] > 0.89).all()
    assert 0.92 < grouped[2] < 0.98
    assert (
        interval_coverage.coverage(40, interval_coverage.METHODS["Rows as independent"])[:2] < 0.85
    ).all()


def test_left_out_predictions_match_scikit_learn():
    peer = cross_val_predict(
        LinearRegression(),
        TESTS[["fl"]],
        TESTS["fcc"],
        groups=TESTS["study"],
        cv=LeaveOneGroupOut(),
    )
    found = output(formula="fcc = a + b*fl", group="study")
    assert found["specimens"]["left_out"] == pytest.approx(peer)
    ratio = TESTS["fcc"] / peer
    assert found["validation"]["cov_ratio"] == pytest.approx(ratio.std() / ratio.mean())
    assert found["validation"]["groups"] == 20


def test_aghas_scatter_grows_on_a_series_left_out():
    result = confit.fit("agha2016/table-2", model="agha2016-12", group="series").to_dict()
    assert result["published_statistics"]["cov_ratio"] == pytest.approx(0.167, abs=5e-4)
    assert result["validation"]["cov_ratio"] == pytest.approx(0.207, abs=5e-4)
    assert "Only 7 groups" in result["warnings"][0]
    assert result["outputs"]["p"]["advice"]["recalibrate"] is False


def test_prediction_intervals_under_weights_match_statsmodels():
    result = confit.fit(TESTS, formula="fcc = a + b*fl", weights="1/fl", **INDEPENDENT)
    peer = sm.WLS(TESTS["fcc"], DESIGN, 1 / TESTS["fl"]).fit()
    expected = peer.get_prediction(DESIGN, weights=1 / TESTS["fl"]).conf_int(obs=True)
    np.testing.assert_allclose(result.predict(TESTS)[["fcc_low", "fcc_high"]], expected)


@pytest.mark.parametrize(
    "options",
    [{"formula": "fcc = a*fl^b", "residual": "log"}, {"formula": "log(fcc) = a + b*log(fl)"}],
)
def test_prediction_intervals_on_logs_match_statsmodels(options):
    logs = sm.add_constant(np.log(TESTS["fl"]))
    expected = sm.OLS(np.log(TESTS["fcc"]), logs).fit().get_prediction(logs).conf_int(obs=True)
    found = confit.fit(TESTS, **INDEPENDENT, **options).predict(TESTS[["fl"]])
    np.testing.assert_allclose(found[["fcc_low", "fcc_high"]], np.exp(expected))


@pytest.mark.parametrize("residual", ["absolute", "relative", "log"])
def test_prediction_intervals_of_an_implicit_equation_hold_most_tests(residual):
    result = confit.fit("agha2016/table-2", model="agha2016-12", residual=residual, bootstrap=0)
    found = result.predict("agha2016/table-2")
    assert 0.9 < (1e3 * found["p (kN)"]).between(found["p_low"], found["p_high"]).mean() < 1


def test_the_scatter_that_is_printed_is_the_one_that_is_used():
    balanced = simulated.database(studies=60, sizes=(8, 9))
    found = output(balanced, model="cusson1995", group="study")
    for part in ("between", "within"):
        assert found["studies"][part] == found["spread"][part]
        assert f"{found['spread'][part]:.3f}" in found["scope"]
    logs = np.log(balanced["fcc"] / found["specimens"]["refitted"]).groupby(balanced["study"])
    assert found["studies"]["within"] ** 2 == pytest.approx(logs.var().mean(), rel=0.05)
    between, within = found["studies"]["between"] ** 2, found["studies"]["within"] ** 2
    biases = pd.Series({each["name"]: each["bias"] for each in found["studies"]["groups"]})
    np.testing.assert_allclose(np.log(biases), logs.mean() * between / (between + within / 8))


def test_the_bootstrap_of_a_mean_is_as_wide_as_students_interval():
    """Plain percentiles of 12 rows would be 15% narrower."""
    y = 10 + stats.norm.ppf((np.arange(12) + 0.5) / 12)
    tests = pd.DataFrame({"x": 1.0, "y": y})
    found = output(tests, formula="y = a*x", bootstrap=20_000)["coefficients"]["a"]
    width = np.ptp(stats.t.interval(0.95, 11, scale=stats.sem(y)))
    assert np.ptp(found["interval"]) == pytest.approx(width)
    assert np.ptp(found["bootstrap_interval"]) == pytest.approx(width, rel=0.04)


def test_advice_follows_the_truth():
    settings = {"formula": "fcc/fco = 1 + A*(fl/fco)^B", "group": "study", "residual": "log"}
    right = output(published={"A": simulated.A, "B": simulated.B}, **settings)
    wrong = output(published={"A": 2.1, "B": 0.7}, **settings)
    assert (right["advice"]["recalibrate"], wrong["advice"]["recalibrate"]) == (False, True)
    assert wrong["verdict"] == "differs"
    assert output(**settings)["verdict"] is None


def test_advice_does_not_rest_on_one_left_out_row():
    lopsided = TESTS.assign(study=["small"] + ["large"] * (len(TESTS) - 1))
    advice = output(lopsided, model="cusson1995", group="study")["advice"]
    assert (advice["recalibrate"], advice["left_out_error"]) == (False, None)
    assert "most tests could not be predicted" in advice["answer"]


def test_the_test_of_published_values_is_the_f_test():
    settings = {"formula": "fcc = a + b*fl", "published": {"a": 70, "b": 3.7}, **INDEPENDENT}
    found = output(**settings)["advice"]["p_value"]
    peer = sm.OLS(TESTS["fcc"], DESIGN).fit().f_test((np.eye(2), [70, 3.7]))
    assert found == pytest.approx(peer.pvalue)


def test_aicc_counts_the_variance():
    peer = sm.OLS(TESTS["fcc"], DESIGN).fit()
    assert aicc(peer.resid.to_numpy(), 2) == pytest.approx(
        sm.tools.eval_measures.aicc(peer.llf, len(TESTS), 3)
    )


CLEAN = simulated.power_law(200).assign(specimen=[f"S{i}" for i in range(200)])
NOISE = CLEAN["y"] - 1 - simulated.A * CLEAN["x"] ** simulated.B


@pytest.mark.parametrize(
    ("data", "sentence"),
    [
        (CLEAN.assign(y=CLEAN["y"] + 0.3 * np.sin(7 * CLEAN["x"])), "against x"),
        (CLEAN.assign(y=CLEAN["y"] + 6 * NOISE * CLEAN["x"]), "scatter grows"),
        (CLEAN.assign(y=CLEAN["y"] + 30 * NOISE**2), "not normally distributed"),
        (CLEAN.assign(y=np.where(CLEAN.index == 26, 9, CLEAN["y"])), "and kept: S26 (row 26)"),
        (pd.concat([CLEAN, CLEAN[4:5]], ignore_index=True), "S4 (row 200) repeats S4 (row 4)"),
    ],
)
def test_diagnostics_find_what_was_planted_and_remove_nothing(data, sentence):
    found = output(data, formula="y = 1 + A*x^B")
    assert sentence in " ".join(found["diagnostics"])
    assert found["n"] == len(data)


def test_clean_data_seldom_raise_a_diagnostic():
    found = [output(simulated.power_law(200, seed), formula="y = 1 + A*x^B") for seed in range(40)]
    assert np.mean([bool(each["diagnostics"]) for each in found]) < 0.2


def test_annex_d_factors_match_tables_d1_and_d2():
    found = np.array([fractile_factors(n) for n in (3, 4, 5, 6, 8, 10, 20, 30, 10**6)])
    np.testing.assert_allclose(
        found[:, 0], [3.37, 2.63, 2.33, 2.18, 2.00, 1.92, 1.76, 1.73, 1.64], atol=0.03
    )
    np.testing.assert_allclose(
        found[:, 1], [np.nan, 11.40, 7.85, 6.36, 5.07, 4.51, 3.64, 3.44, 3.04], atol=0.03
    )


@pytest.mark.parametrize(("n", "v_rt"), [(8, 0), (30, 0), (200, 0.1)])
def test_one_new_result_in_twenty_falls_below_the_characteristic_value(n, v_rt):
    random, below = np.random.default_rng(0), []
    for _ in range(800):
        tests = 100 * random.lognormal(0.1, 0.12, n)
        value = design_values(tests, np.full(n, 100.0), 100, v_rt).characteristic
        new = 100 * random.lognormal(0.1, 0.12, 400) * random.lognormal(-(v_rt**2) / 2, v_rt, 400)
        below.append(np.mean(new < value))
    assert np.mean(below) == pytest.approx(0.05, abs=0.007)


def test_design_values_by_hand():
    tests = pd.DataFrame(
        {"x": np.arange(1.0, 11), "y": np.arange(1.0, 11) ** 2 * np.tile([0.9, 1.1], 5)}
    )
    found = output(tests, formula="y = a*x^2", scatter={"x": 0.05})["design"]["annex_d"]
    v_delta = np.sqrt(np.exp(np.log([0.9, 1.1] * 5).var(ddof=1)) - 1)
    q_delta, q_rt, q = (np.sqrt(np.log(1 + v**2)) for v in (v_delta, 0.1, np.hypot(v_delta, 0.1)))
    assert (found["b"], found["v_delta"], found["v_rt"]) == pytest.approx((1, v_delta, 0.1))
    expected = np.exp(((3.04 - 1.64) * q_rt**2 + (4.51 - 1.92) * q_delta**2) / q)
    assert found["gamma_m"] == pytest.approx(expected, rel=2e-3)
