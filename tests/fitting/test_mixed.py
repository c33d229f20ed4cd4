"""`mixed` against R's nlme, and `update` against emcee. The tests are simulated."""

import numpy as np
import pandas as pd
import peer_mixed
import pytest
import simulated
import statsmodels.api as sm
from laboratories import D4, D6, D12, ONE, Design, mander, wrapped_strains

import confit

MANDER = "log(fcc/fco) ~ log(1 + a*(sqrt(1 + 7.94*fl/fco) - 1) - c*fl/fco)", {"a": 2.254, "c": 2}
STRAIN = "log(ecu/eco) ~ log(c + k2*2*e_frp*t_frp*eh/diameter/fco*(eh/eco)^0.45)"


def drawn(design, seed=0):
    return design.tests(np.random.default_rng(seed))


@pytest.mark.skipif(not peer_mixed.has_nlme(), reason="needs R with nlme (r-cran-nlme)")
@pytest.mark.parametrize(
    ("tests", "settings", "peer"),
    [
        (drawn(D12), {"model": "cusson1995"}, peer_mixed.CUSSON),
        (drawn(D6.but(model="mander1988", gain=1.2)), {"model": "mander1988"}, MANDER),
        (
            wrapped_strains(np.random.default_rng(0)),
            {"model": "lamteng2003", "fix": {"m": 0.45}},
            (STRAIN, {"c": 1.75, "k2": 12}),
        ),
    ],
)
def test_mixed_agrees_with_nlme(tests, settings, peer):
    values, errors, _ = peer_mixed.nlme(tests, *peer)
    found = confit.fit(tests, method="mixed", **settings).record.coefficients
    for name, value, error in zip(peer[1], values, errors, strict=True):
        assert found[name].value == pytest.approx(value, abs=error / 4)
        assert found[name].stderr == pytest.approx(error, rel=0.25)


def covariance_of_the_prior(tests, model):
    """As docs/methods.md states it."""
    if model == "cusson1995":
        return np.diag([1.05, 0.35]) ** 2
    x, published = (tests["fl"] / tests["fco"]).to_numpy(), np.array([2.254, 2])
    terms = np.column_stack([np.sqrt(1 + 7.94 * x) - 1, -x]) * published
    gain = terms.sum(axis=1)
    own, effect = gain @ gain / (terms**2).sum(), gain @ terms / np.linalg.norm(gain @ terms)
    shares = own * (np.eye(2) - (1 - own) * np.outer(effect, effect)) + (1 - own)
    return 0.5**2 * np.outer(published, published) * shares


def posterior(tests, law, centre, covariance):
    """The model as docs/methods.md states it, sampled with no straightening and no grid."""
    emcee = pytest.importorskip("emcee")
    x, y = (tests["fl"] / tests["fco"]).to_numpy(), np.log(tests["fcc"] / tests["fco"]).to_numpy()
    member = pd.get_dummies(tests["Reference"]).to_numpy(float)
    sizes, scatter = member.sum(axis=0), np.log([0.10, 0.08])

    def log_probability(walkers):
        with np.errstate(all="ignore"):
            residuals = y - np.log(law(x, walkers[:, :1], walkers[:, 1:2]))
        between, within = np.exp(2 * walkers[:, 2:3]), np.exp(2 * walkers[:, 3:])
        means, of_means = residuals @ member / sizes, between + within / sizes
        inside = (residuals**2).sum(axis=1) - means**2 @ sizes
        found = inside / within[:, 0] + (len(y) - len(sizes)) * np.log(within[:, 0])
        found += (means**2 / of_means + np.log(of_means)).sum(axis=1)
        moved = walkers[:, :2] - centre
        found += (moved @ np.linalg.inv(covariance) * moved).sum(axis=1)
        found += (((walkers[:, 2:] - scatter) / [0.5, 0.7]) ** 2).sum(axis=1)
        return np.nan_to_num(-found / 2, nan=-np.inf, neginf=-np.inf)

    start = [*centre, *scatter] + 0.02 * np.random.default_rng(0).normal(size=(60, 4))
    sampler = emcee.EnsembleSampler(60, 4, log_probability, vectorize=True)
    sampler.run_mcmc(emcee.State(start, random_state=np.random.RandomState(0).get_state()), 1200)
    return sampler.get_chain(discard=300, flat=True)[:, :2]


def power_law(x, a, b):
    return 1 + a * x**b


def root_law(x, a, c):
    return 1 + a * (np.sqrt(1 + 7.94 * x) - 1) - c * x


@pytest.mark.parametrize(
    ("design", "law", "errors"),
    [
        (D12.but(gain=1.3), power_law, 0.25),
        (D6, power_law, 0.25),
        (Design((3,), model="mander1988"), root_law, 0.25),
        # One laboratory leaves an exponent's posterior skewed, so its peak is off its mean.
        (ONE, power_law, 0.5),
    ],
)
def test_update_agrees_with_emcee(design, law, errors):
    tests = drawn(design)
    found = confit.fit(tests, model=design.model, method="update").outputs["fcc"]
    published = [each.published for each in found.update.coefficients.values()]
    draws = posterior(tests, law, published, covariance_of_the_prior(tests, design.model))
    for (name, each), sample in zip(found.update.coefficients.items(), draws.T, strict=True):
        assert each.value == pytest.approx(sample.mean(), abs=errors * sample.std())
        assert found.coefficients[name].stderr == pytest.approx(sample.std(), rel=0.25)


def test_a_linear_formula_agrees_with_statsmodels():
    tests = simulated.database(studies=40)
    tests = tests.assign(y=tests["fcc"] / tests["fco"] - 2.5, x=tests["fl"] / tests["fco"])
    found = confit.fit(tests, formula="y = a + b*x", method="mixed").outputs["y"]
    peer = sm.MixedLM(tests["y"], sm.add_constant(tests["x"]), tests["study"]).fit()
    assert (tests["y"] < 0).any()
    assert found.residual == "absolute"
    for name, value, error in zip("ab", peer.fe_params, peer.bse_fe, strict=True):
        assert found.coefficients[name].value == pytest.approx(value, abs=error / 10)
    assert found.spread.within**2 == pytest.approx(peer.scale, rel=0.03)
    study = tests[tests["study"] == "simulated 3"]
    own = confit.fit(tests, formula="y = a + b*x", method="mixed").predict(
        study, study="simulated 3"
    )
    np.testing.assert_allclose(own["y_pred"], peer.fittedvalues[study.index], atol=0.005)


@pytest.mark.parametrize("studies", [5, 40])
@pytest.mark.parametrize("method", ["mixed", "update"])
def test_a_study_left_out_is_predicted_as_by_a_fit_without_it(method, studies):
    tests = simulated.database(studies=studies)
    settings = {"model": "cusson1995", "method": method}
    rows = (tests["study"] == "simulated 2").to_numpy()
    left_out = np.array(confit.fit(tests, **settings).specimens.left_out)[rows]
    expected = confit.fit(tests[~rows], **settings).predict(tests[rows])["fcc_pred"]
    np.testing.assert_allclose(left_out, expected, rtol=2e-3)


def test_three_tests_leave_doubt_and_three_hundred_decide_an_equation():
    few, many = (
        confit.fit(drawn(Design(sizes, gain=1.5)), model="cusson1995", method="update")
        .outputs["fcc"]
        .update.coefficients["A"]
        for sizes in ((3,), (10,) * 30)
    )
    assert few.prior_deviation == 0.5 * 2.1
    assert few.from_tests == pytest.approx(1 - few.stderr / 1.05)
    assert few.from_tests < 0.7 < 0.9 < many.from_tests
    assert many.value == pytest.approx(1.5 * 2.1, abs=3 * many.stderr)


def test_the_prior_runs_from_the_published_values_to_mixed():
    tests = drawn(D4.but(gain=1.3))

    def found(**settings):
        return confit.fit(tests, model="cusson1995", **settings)

    tight = found(method="update", prior_cov=0.001)
    assert tight.coefficients == pytest.approx({"A": 2.1, "B": 0.7}, rel=1e-3)
    assert any("conflict" in warning for warning in tight.warnings)
    loose = found(method="update", prior_cov=10)
    assert loose.coefficients == pytest.approx(
        found(method="mixed", lab_scatter=0.1).coefficients, rel=2e-3
    )
    assert not any("conflict" in warning for warning in loose.warnings)


def test_a_laboratory_far_from_the_published_equation_is_a_conflict():
    result = confit.fit(drawn(ONE.but(gain=4)), model="cusson1995", method="update")
    for warnings in (result.warnings, result.predict(fco=30, fl=5).attrs["warnings"]):
        assert any("conflict with the published" in warning for warning in warnings)


def test_a_published_zero_can_move():
    tests = simulated.power_law(60).assign(y=lambda t: 1 + 3 * t["x"] + 0.1 * np.sin(99 * t["x"]))
    result = confit.fit(tests, formula="y = a + b*x", published={"a": 0, "b": 3}, method="update")
    assert result.coefficients == pytest.approx({"a": 1, "b": 3}, abs=0.1)


def test_terms_that_cancel_move_together():
    tests = drawn(ONE.but(model="mander1988", gain=1.8, between=0, within=0.01))
    update = confit.fit(tests, model="mander1988", method="update").outputs["fcc"].update
    variances = covariance_of_the_prior(tests, "mander1988").diagonal()
    for each, variance in zip(update.coefficients.values(), variances, strict=True):
        assert each.prior_deviation**2 == pytest.approx(variance)
        assert each.value == pytest.approx(1.8 * each.published, abs=2 * each.stderr)
    assert update.conflict is None


def test_terms_that_cancel_to_nothing_still_let_the_equation_move():
    x = np.linspace(90, 110, 8)
    y = 1.4 * np.sqrt(x / 100) * np.random.default_rng(0).lognormal(0, 0.05, 8)
    settings = {"formula": "log(y) = a + b*log(x)", "published": {"a": -2.3, "b": 0.5}}
    free, held = (
        confit.fit(pd.DataFrame({"x": x, "y": y}), method="update", prior_cov=cov, **settings)
        for cov in (0.5, 0.001)
    )
    assert free.predict(x=100)["y_pred"].item() == pytest.approx(1.4, rel=0.05)
    assert free.advice.recalibrate
    assert held.verdict == "differs"
    assert "agrees" not in held.advice.answer


@pytest.mark.parametrize("size", [1, 2, 3])
def test_update_needs_no_more_tests_than_coefficients(size):
    tests, settings = drawn(Design((size,), model="mander1988")), {"start": {"b": 7.94}}
    result = confit.fit(tests, model="mander1988", method="update", **settings)
    found = result.predict(fco=40, fl=8).iloc[0]
    assert 40 < found["fcc_low"] < 40 * mander(0.2) < found["fcc_high"]
    with pytest.raises(confit.InputError, match=r"too few rows.*update"):
        confit.fit(tests, model="mander1988", **settings)


@pytest.mark.parametrize("method", ["mixed", "update"])
def test_held_and_bounded_coefficients(method):
    tests, settings = drawn(D4), {"model": "cusson1995", "method": method}
    bounded = confit.fit(tests, bounds={"B": (0.9, 2)}, **settings)
    assert bounded.record.coefficients["B"].status == "at bound"
    held = confit.fit(tests, fix={"B": 0.9}, **settings)
    assert bounded.coefficients == pytest.approx(held.coefficients, rel=0.01)


def test_weights_count_by_their_ratios_alone():
    tests = drawn(D4).assign(w=np.tile([1.0, 4.0], 24))
    one, other, plain = (
        confit.fit(tests, model="cusson1995", method="update", residual="log", weights=weights)
        for weights in ("w", "1000*w", None)
    )
    assert one.coefficients == pytest.approx(other.coefficients, rel=1e-3)
    assert one.coefficients != pytest.approx(plain.coefficients, rel=1e-3)
    np.testing.assert_allclose(*(r.predict(tests)["fcc_low"] for r in (one, other)), rtol=1e-3)


@pytest.mark.parametrize("residual", [None, "absolute"])
def test_an_implicit_equation(residual):
    result = confit.fit("agha2016/table-2", model="agha2016-12", method="update", residual=residual)
    new, own = (
        result.predict("agha2016/table-2", study=s) for s in (None, result.specimens.group[0])
    )
    # Where the surface's curvature is in doubt, the band on its two sides may never close above.
    assert new["p_high"].isna().mean() <= (0.2 if residual else 0)
    assert (1e3 * new["p (kN)"]).between(new["p_low"], new["p_high"].fillna(np.inf)).mean() > 0.9
    assert (own["p_high"] / own["p_low"]).median() < (new["p_high"] / new["p_low"]).median()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"model": "cusson1995", "method": "mixed", "loss": "huber"}, "is for least squares"),
        ({"model": "cusson1995", "method": "update", "profile": True}, "is for least squares"),
        ({"formula": "fcc = a*fco + b*fl", "method": "update"}, "none for a, b"),
        ({"model": "cusson1995", "method": "mixed", "residual": "relative"}, "does not go with"),
        ({"model": "cusson1995", "method": "bayes"}, "'least-squares', 'mixed' or 'update'"),
        ({"model": "cusson1995", "lab_scatter": 10}, "less than 1"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(confit.InputError, match=message):
        confit.fit(drawn(D4), **settings)


def test_the_regressor_takes_the_method_and_the_studies():
    tests = drawn(D4)
    expected = confit.fit(tests, model="cusson1995", method="update").coefficients
    estimator = confit.Regressor("cusson1995", method="update")
    estimator.fit(tests[["fco", "fl"]].to_numpy(), tests["fcc"], groups=tests["Reference"])
    assert estimator.coefficients_ == pytest.approx(expected)
