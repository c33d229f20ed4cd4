"""What these tests say, and whether it will hold elsewhere. Unnamed data are simulated."""

import backtest
import numpy as np
import pandas as pd
import pytest
import real_tests
import statsmodels.api as sm
from laboratories import D4, D12, ONE, Design
from scipy import stats

import confit
from confit.inference.advice import Elsewhere, Gain, gain
from confit.reporting.figures.fit_graph import View, along_one_input
from confit.reporting.summary import summary
from confit.reporting.tables.comparison import answer, caveat

METHODS = ("least-squares", "mixed", "update")


def drawn(design, seed=0):
    return design.tests(np.random.default_rng(seed))


def tubes(factor, studies=6):
    """Giakoumelis and Lam's load, times a factor."""
    random, size = np.random.default_rng(0), 8 * studies
    d, t, fc = random.uniform([[110], [2], [25]], [[220], [7], [80]], (3, size))
    core = np.pi * (d - 2 * t) ** 2 / 4
    load = factor * (1.3 * core * fc + 350 * (np.pi * d**2 / 4 - core))
    study = [f"simulated {i // 8}" for i in range(size)]
    given = {"study": study, "diameter": d, "t": t, "fy": 350, "fc": fc}
    return pd.DataFrame({**given, "p": load * random.lognormal(0, 0.03, size)})


@pytest.fixture
def stubs(shared):
    return real_tests.round_stubs(shared / "filled-tubes")


@pytest.mark.parametrize("method", METHODS)
def test_least_squares_at_face_value_is_the_textbooks_under_every_method(method):
    tests = drawn(ONE.but(within=0.02))
    x, y = tests["fl"] / tests["fco"], tests["fcc"] / tests["fco"] - 1
    peer = sm.OLS(y, x).fit()
    result = confit.fit(tests, model="richart1928", method=method, bootstrap=0)
    output = result.outputs["fcc"]
    k1 = output.face_value.coefficients["k1"]
    assert (k1.value, k1.stderr) == pytest.approx((peer.params.item(), peer.bse.item()))
    assert k1.interval == pytest.approx(tuple(peer.conf_int().iloc[0]))
    assert output.face_value.p_value == pytest.approx(peer.t_test(([1], 4.1)).pvalue)
    graph = along_one_input(View(output, result.record.model).at_face_value())[0]
    grid, upper = graph.test_band[1]
    np.testing.assert_allclose(upper - 1, peer.get_prediction(grid).conf_int(obs=True)[:, 1])
    np.testing.assert_allclose(graph.published[1], 1 + 4.1 * grid)
    if method == "least-squares":
        assert output.coefficients["k1"].interval == k1.interval
        own = result.predict(tests, study="simulated 1")["fcc_high"] / tests["fco"] - 1
        np.testing.assert_allclose(own, peer.get_prediction(x).conf_int(obs=True)[:, 1])
    else:
        np.testing.assert_allclose(graph.beside[1], 1 + result.coefficients["k1"] * grid)


def test_a_refit_for_these_materials_is_not_one_for_other_laboratories():
    advice = confit.fit("simulated/wraps", model="lamteng2003", bootstrap=0).advice
    assert (advice.recalibrate, advice.here, advice.elsewhere) == (False, "refitted", "published")
    assert advice.answer.startswith("Use the refit for these materials, and keep the published")


@pytest.mark.parametrize("method", METHODS)
def test_many_laboratories_that_agree_are_a_reason_to_recalibrate(method):
    tests = drawn(D12.but(gain=1.6, narrow=False))
    advice = confit.fit(tests, model="cusson1995", method=method, bootstrap=0).advice
    assert (advice.recalibrate, advice.here, advice.elsewhere) == (True, "refitted", "refitted")


def test_the_chance_of_a_gain_has_its_closed_form():
    """For y = a·x on logarithms, the refit wins if the true ln a is nearer to its own."""
    x = np.linspace(1, 2, 12)
    tests = pd.DataFrame({"x": x, "y": 1.25 * x * np.resize([1.02, 0.98], 12)})
    settings = {"formula": "y = a*x", "published": {"a": 1}, "lab_scatter": 0.1}
    output = confit.fit(tests, method="update", **settings).outputs["y"]
    a = output.coefficients["a"]
    z = np.log(a.value) / 2 / (a.stderr / a.value)
    assert output.advice.chance == pytest.approx(stats.t.cdf(z, output.spread.dof), rel=1e-4)


def test_errors_count_each_study_once():
    studies, tests = np.array([0] * 8 + [1]), np.ones(9)
    found = gain(tests, np.exp([0.1] * 8 + [0.3]), np.exp([0.2] * 8 + [0.0]), studies)
    assert (found.before, found.after) == pytest.approx((np.sqrt(0.05), np.sqrt(0.02)))


@pytest.mark.parametrize(
    ("chance", "after", "sound", "studies", "holds"),
    [
        (0.96, 0.2, True, 2, True),
        (0.94, 0.01, True, 2, False),
        (0.89, 0.01, True, 3, False),
        (0.91, 0.096, True, 3, False),
        (0.91, 0.094, True, 3, True),
        (0.99, 0.01, False, 9, False),
        (None, 0.096, True, 1, False),
        (None, 0.094, True, 1, True),
    ],
)
def test_what_it_takes_to_hold_elsewhere(chance, after, sound, studies, holds):
    assert Elsewhere(chance, Gain("rms_log", 0.1, after), sound).holds(studies) == holds


def test_an_update_never_fits_the_tests_worse_than_the_published_equation():
    for seed in range(25):
        tests = drawn(Design((30, 4, 4) if seed % 2 else (9,), gain_scatter=0.5), seed)
        found = confit.fit(tests, model="cusson1995", method="update").outputs["fcc"]
        assert found.statistics.rms_log <= found.published_statistics.rms_log + 1e-12


def test_tests_above_the_line_move_the_update_up(cases):
    result = confit.fit(cases / "two-fibres.xlsx", model="lamteng2003", method="update")
    output = result.outputs["fcc"]
    assert output.published_statistics.unsafe_share == 0
    assert output.face_value.coefficients["k1"].value == pytest.approx(3.54, abs=0.01)
    assert 3.3 < result.coefficients["k1"] < 3.54


@pytest.mark.parametrize("method", ["mixed", "update"])
def test_a_load_gets_an_overall_factor_that_is_saved(method, tmp_path):
    tests = tubes(1.25, studies=12)
    result = confit.fit(tests, model="giakoumelis2004", method=method)
    assert result.coefficients == pytest.approx({"c": 1.3, "k0": 1.25}, rel=0.06)
    result.save(tmp_path / "c.json")
    found = confit.predict(tests, calibration=tmp_path / "c.json")
    np.testing.assert_allclose(found["p_pred"], result.specimens.refitted)
    assert not found.attrs["warnings"]
    held = confit.fit(tests, model="giakoumelis2004", method=method, fix={"k0": 1})
    assert held.coefficients["k0"] == 1 and held.coefficients["c"] > 1.3


def test_no_factor_is_added_where_physics_forbids_it_or_the_equation_has_one():
    for tests, model in ((drawn(D4), "cusson1995"), (tubes(1.2), "aij-round")):
        assert "k0" not in confit.fit(tests, model=model, method="update").coefficients


def test_the_published_equation_gets_design_values_when_it_is_the_one_advised():
    tests, settings = drawn(ONE), {"model": "cusson1995", "bootstrap": 0}
    result = confit.fit(tests, beta=3.8, **settings)
    found, published = result.outputs["fcc"].advised_design, np.array(result.specimens.published)
    assert found.of == "published" and found.resistance_factor == found.design_factor
    assert found.annex_d.b == pytest.approx(tests["fcc"] @ published / (published @ published))
    own = confit.fit(tests, method="update", beta=3.8, **settings).predict(tests)["fcc_design"]
    assert 0.85 < (found.design_factor * published / own).max() <= 1 + 1e-9
    below = int((found.design_factor * published < tests["fco"]).sum())
    assert any(f"fco for {below} of the 12 tests" in each for each in result.warnings)


@pytest.mark.parametrize("beta", [3.0, 3.8, 4.7])
def test_beta_sets_the_fractile_of_many_tests(beta):
    x = np.linspace(1, 2, 2000)
    y = x * np.exp(
        0.1 * np.random.default_rng(0).permutation(stats.norm.ppf((x - 1) * 0.9995 + 0.00025))
    )
    tests = pd.DataFrame({"x": x, "y": y})
    found = confit.fit(tests, formula="y = a*x", residual="log", beta=beta, bootstrap=0)
    design = found.outputs["y"].design
    assert design.annex_d.design_factor == pytest.approx(np.exp(-0.8 * beta * 0.1), rel=0.005)
    assert design.design_factor == pytest.approx(design.annex_d.design_factor, rel=0.015)


def test_compare_recommends_a_refit_only_where_fit_would():
    for design, variant in ((ONE, "published"), (D12.but(narrow=False), "refitted")):
        tests = drawn(design.but(gain=1.7, within=0.02))
        ranking = confit.compare(tests, model="cusson1995").record
        advice = confit.fit(tests, model="cusson1995", residual="log", bootstrap=0).advice
        assert ranking.best("refitted").rank < ranking.best("published").rank
        assert (ranking.recommended.variant, advice.recalibrate) == (variant, variant == "refitted")
        assert ("within one laboratory" in caveat(ranking)) == (design is ONE)


@pytest.mark.parametrize("method", METHODS)
def test_gardeners_tubes_alone_are_no_reason_to_recalibrate(stubs, method):
    tests = stubs[stubs["study"].str.fullmatch("Gardener.? 1968")]
    advice = confit.fit(tests, model="eurocode4-round", method=method, bootstrap=0).advice
    assert len(tests) > 5 and advice.elsewhere == "published"


@pytest.mark.parametrize("method", ["mixed", "update"])
def test_stubs_far_above_aisc_raise_it(stubs, method):
    found = confit.fit(stubs, model="aisc360-round", method=method).outputs["p"]
    assert found.published_statistics.mean_ratio > 1.3
    assert found.statistics.mean_ratio == pytest.approx(1, abs=0.04)
    assert found.advice.recalibrate


@pytest.mark.parametrize("place", [0, 1, 2])
def test_the_back_test_in_small(stubs, place):
    """Six draws a model fix the error to about 0.03, and a share to about 0.05."""
    fits = backtest.run(backtest.ROUND, stubs, "update", backtest.ROUND.sizes[place], draws=6)
    for figure in backtest.FIGURES:
        if figure.floors and not np.isnan(value := figure.of(fits)):
            eased = value + (0.06 if figure.at_least else -0.06)
            assert backtest.meets(figure, "update", place, eased), (figure.title, value)


def cylinders(k1, size=12):
    fl = np.linspace(2, 14, size)
    return pd.DataFrame(
        {"fco": 40, "fl": fl, "fcc": (40 + k1 * fl) * np.resize([1.02, 0.98], size)}
    )


def test_a_published_equation_that_overpredicts_is_called_unsafe():
    result = confit.fit(cylinders(-0.2), model="richart1928", bootstrap=0)
    assert "equation is unsafe for these materials" in result.advice.answer
    assert "unsafe for these materials" in summary(result.record).headline
    assert "unsafe for these materials" in answer(
        confit.compare(cylinders(1), model="richart1928").record
    )


def test_the_headline_names_both_equations():
    result = confit.fit(cylinders(12), model="richart1928", method="update")
    assert (result.advice.here, result.advice.elsewhere) == ("least-squares", "refitted")
    assert summary(result.record).headline.endswith("alone, use the least-squares equation.")


def test_least_squares_is_not_advised_where_the_update_fits_these_tests_better():
    advice = confit.fit(
        tubes(0.55, studies=1), model="giakoumelis2004", method="update", prior_cov=1
    ).advice
    assert advice.here == advice.elsewhere == "refitted"


def test_one_test_is_no_reason_to_recalibrate():
    assert not confit.fit(
        cylinders(1)[-1:], model="richart1928", method="update"
    ).advice.recalibrate
