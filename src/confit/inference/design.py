"""Design values by EN 1990 Annex D, clause D8, and the same for a new laboratory.

The standard's text was not to hand.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from confit.arrays import Array, Numbers, Values
from confit.findings import Kind, Setting
from confit.inference.bands import at_the_least_sure, bands, log_variance
from confit.inference.questions import Questions
from confit.inference.refit import Refit
from confit.models.equation import Equation
from confit.models.model import Model
from confit.prose import listed, suggest, variable
from confit.results.assessment import USUAL_BETA, BySpecimen, DesignValues, Fractiles, Spread
from confit.results.recipe import Recipe
from confit.results.record import frozen
from confit.specimens.sample import Sample

SHARE_OF_BETA = 0.8  # αR, the share of the reliability index that falls to the resistance
LARGE_SAMPLE = 100
HOPELESS = 1e4  # a variance of ln(prediction) that leaves a design value of 0
WIDEST = 100.0  # of ln(test), likewise; the CoV of a far larger one would overflow
JUMP = 1000  # an elasticity that no smooth equation has
CLEARLY_LIKELIER = 2.0  # a gain in the log likelihood
UNCONFINED = {"fcc": "fco", "ecc": "eco", "ecu": "eco"}
_OF_LITTLE_USE = 0.05  # a design factor


def _large_sample_factors(beta: float) -> tuple[float, float]:
    """kn and kd,n for an infinite number of tests."""
    return 1.64, SHARE_OF_BETA * beta


def _levels(beta: float) -> tuple[float, float]:
    """The shares of tests above the two values. Table D2 rounds Φ(−3.04), 0.0012, to 0.001."""
    from scipy.special import ndtr

    return 0.95, 1 - 0.001 * ndtr(-SHARE_OF_BETA * beta) / ndtr(-SHARE_OF_BETA * USUAL_BETA)


def fractile_factors(n: int, beta: float = USUAL_BETA) -> tuple[float, float]:
    """kn and kd,n for an unknown variance (Tables D1 and D2); NaN where the tables have none."""
    from scipy.special import stdtrit

    if n >= LARGE_SAMPLE:
        return _large_sample_factors(beta)
    kn, kdn = stdtrit(n - 1, _levels(beta)) * np.sqrt(1 + 1 / n)
    return float(kn) if n >= 3 else np.nan, float(kdn) if n >= 4 else np.nan


@np.errstate(all="ignore")
def _input_scatter(
    model: Model, equation: Equation, inputs: Values, terms: Values, scatter: Mapping[str, float]
) -> Array:
    """Vrt = √Σ(elasticity·CoV)² over the inputs in `scatter`.

    `equation` holds the fitted coefficients, and `terms` the inputs with all that follows.
    """
    step = 1e-6
    # A calibration on a given pressure may predict from geometry, of which fl is then a term.
    inputs = {**inputs, **{name: terms[name] for name in scatter}}

    def resistance(name: str, share: float) -> Array:
        varied = model.with_terms({**inputs, name: inputs[name] * (1 + share)}, held=name)
        return equation.predict({**varied, **equation.coefficients})

    def elasticity(name: str) -> Array:
        centre = resistance(name, 0)
        sides = np.abs([(resistance(name, share) / centre - 1) / step for share in (step, -step)])
        smooth = sides < JUMP  # a specimen may stand just where the equation changes its branch
        total = np.where(smooth, sides, 0).sum(axis=0)
        return np.asarray(total / np.maximum(smooth.sum(axis=0), 1))

    return np.sqrt(sum((elasticity(name) * cov) ** 2 for name, cov in scatter.items() if cov))


def _logarithmic(v_delta: float, v_rt: Numbers) -> tuple[Array, Array, Array]:
    """Qδ, Qrt and Q."""
    q_delta, q_rt, q = (np.sqrt(np.log1p(v**2)) for v in (v_delta, v_rt, np.hypot(v_delta, v_rt)))
    return q_delta, q_rt, q


def _factor(b: float, k_infinite: float, k: Numbers, v_delta: float, v_rt: Numbers) -> Array:
    """A fractile over the prediction. `k` goes with the model's scatter, not the inputs'."""
    q_delta, q_rt, q = _logarithmic(v_delta, v_rt)
    return np.asarray(b * np.exp(-(k_infinite * q_rt**2 + k * q_delta**2) / q - q**2 / 2))


def _beside_inputs(k_infinite: float, k: Numbers, v_delta: float, v_rt: Numbers) -> Array:
    """The k with which Annex D's formula adds the two margins by their squares.

    As it stands, that formula lets scatter in the inputs dilute a large k, and so raise the value.
    """
    q_delta, q_rt, q = _logarithmic(v_delta, v_rt)
    margin = np.hypot(k_infinite * q_rt, k * q_delta)
    return np.asarray((margin * q - k_infinite * q_rt**2) / q_delta**2)


def _fractiles(
    n: int,
    b: float,
    v_delta: float,
    v_rt: float,
    factors: tuple[float, float],
    g: float,
    scatter: Mapping[str, float],
    beta: float,
) -> Fractiles:
    characteristic = design = b
    if v_delta or v_rt:
        characteristic, design = (
            float(_factor(b, k_infinite, k, v_delta, v_rt))
            for k_infinite, k in zip(_large_sample_factors(beta), factors, strict=True)
        )
    return Fractiles(
        n=n,
        b=b,
        v_delta=v_delta,
        v_rt=v_rt,
        kn=factors[0],
        kdn=factors[1],
        characteristic_factor=characteristic,
        design_factor=design,
        at_mean_inputs=g,
        characteristic=characteristic * g,
        design=design * g,
        gamma_m=characteristic / design if design else None,
        scatter=scatter,
        beta=beta,
        resistance_factor=design,
    )


def design_values(
    tests: Array,
    predictions: Array,
    g: float,
    v_rt: float,
    scatter: Mapping[str, float] | None = None,
    beta: float = USUAL_BETA,
) -> Fractiles:
    """Plain Annex D. `scatter` only records the inputs' CoV, from which `v_rt` came."""
    if not ((tests > 0).all() and (predictions > 0).all()):
        raise Kind.DESIGN.error("Design values need a positive test and prediction in every row.")
    b = tests @ predictions / (predictions @ predictions)
    n = len(tests)
    v_delta = np.sqrt(np.expm1(np.log(tests / (b * predictions)).var(ddof=1))) if n > 1 else np.nan
    return _fractiles(n, float(b), v_delta, v_rt, fractile_factors(n, beta), g, scatter or {}, beta)


def _plain(sample: Sample, equation: Equation, recipe: Recipe) -> Fractiles:
    """Annex D as it stands, for an equation that holds its coefficients."""
    model, inputs = sample.model, sample.inputs
    means = {
        name: np.sort(values)[len(values) // 2] if model.quantity(name).count else values.mean()
        for name, values in inputs.items()
    }
    at_means = model.with_terms(means)
    centre = float(equation.predict({**at_means, **equation.coefficients}))
    if not centre > 0:
        raise Kind.DESIGN.error("Design values need a positive prediction at the mean inputs.")
    scatter = {name: cov for name, cov in recipe.scatter.items() if name in inputs}
    v_rt = float(_input_scatter(model, equation, means, at_means, scatter))
    predicted = equation.predict({**sample.values, **equation.coefficients}) + 0 * sample.tests
    return design_values(sample.tests, predicted, centre, v_rt, scatter, recipe.beta or USUAL_BETA)


def _quantile(level: float, dof: float, scales: Array, chances: Array) -> float:
    """The quantile of Student's t times a scale that takes these values by these chances."""
    from scipy.optimize import brentq
    from scipy.special import stdtr, stdtrit

    low, high = stdtrit(dof, level) * np.array([0.999 * scales.min(), 1.001 * scales.max()])
    return float(
        brentq(lambda x: chances @ stdtr(dof, x / scales) - level, low, high, maxiter=2000)
    )


def _for_a_new_laboratory(refit: Refit) -> DesignValues:
    """Annex D's formulas, with the scatter and fractile factors of a test yet to be made."""
    plain, uncertainty = _plain(refit.sample, refit.equation, refit.recipe), refit.uncertainty
    fit, logs = uncertainty.fit, uncertainty.on_logs()
    q_delta = float(np.sqrt(min(logs.new_test.sum(), WIDEST)))
    dof = logs.variances.dof(logs.new_test)
    root = (uncertainty if uncertainty.given else logs).root

    def factors(curve: Array, chances: Array) -> tuple[float, float]:
        """kn and kd,n, if the prediction has each of these variances by these chances."""
        scales = np.sqrt(1 + np.fmin(curve, HOPELESS) / q_delta**2)
        kn, kdn = (
            np.nan if given is None else _quantile(level, dof, scales, chances)
            for given, level in zip((plain.kn, plain.kdn), _levels(plain.beta), strict=True)
        )
        return kn, kdn

    b, v_rt, g = plain.b or np.nan, plain.v_rt or 0.0, plain.at_mean_inputs or np.nan
    # No credit is taken for strong laboratories, nor for a large one that lifts the equation.
    of_studies = np.exp(min(logs.mean_by_study(logs.residuals), 0) + q_delta**2 / 2)
    if uncertainty.given:  # a mixed estimate predicts the median of laboratories
        b = of_studies
    elif logs.labs.count > 1:
        b = min(b, of_studies)
    v_delta = np.sqrt(np.expm1(q_delta**2))
    for_any = factors(*at_the_least_sure(fit, root, logs.labs.used))
    kn, kdn = (
        float(_beside_inputs(*pair, v_delta, v_rt))
        for pair in zip(_large_sample_factors(plain.beta), for_any, strict=True)
    )
    recommended = _fractiles(plain.n, b, v_delta, v_rt, (kn, kdn), g, plain.scatter, plain.beta)
    kn, kdn = factors(np.zeros(1), np.ones(1))
    likelier = logs.labs.used.sum() * (logs.log_scatter - uncertainty.log_scatter)
    own = BySpecimen(
        names=fit.problem.free,
        root=frozen(root),
        kn=kn,
        kdn=kdn,
        own_scale=bool(likelier > CLEARLY_LIKELIER),
    )
    return DesignValues(**vars(recommended), annex_d=plain, by_specimen=own)


@np.errstate(all="ignore")
def for_specimens(
    design: DesignValues,
    model: Model,
    equation: Equation,
    inputs: Values,
    terms: Values,
    spread: Spread,
    weights: Numbers,
) -> list[Array]:
    """The characteristic and design values of each, which fall as the equation grows less sure.

    `equation` and `terms` are as for `_input_scatter`. A value is 0 where none is safe.
    """
    own, values = design.by_specimen, {**terms, **equation.coefficients}
    assert own is not None
    v_rt = _input_scatter(model, equation, inputs, terms, design.scatter)
    b, v_delta, *factors = np.array([design.b, design.v_delta, own.kn, own.kdn], dtype=float)
    curve = log_variance(equation, values, own.names, np.array(own.root, dtype=float))
    widening, predicted = np.sqrt(1 + curve / np.log1p(v_delta**2)), equation.predict(values)
    found = []
    for k_infinite, k, level in zip(
        _large_sample_factors(design.beta), factors, _levels(design.beta), strict=True
    ):
        with_inputs = _beside_inputs(k_infinite, k * widening, v_delta, v_rt)
        value = predicted * _factor(b, k_infinite, with_inputs, v_delta, v_rt)
        if own.own_scale:  # the scatter is not a constant share, so Annex D may understate it
            band = bands(equation, values, spread, equation.residual, weights, level=level)
            limit = np.fmax(band.prediction[0], 0)
            with_exact_inputs = predicted * _factor(b, k_infinite, k * widening, v_delta, 0.0)
            value = value * np.fmin(limit / with_exact_inputs, 1)
        found.append(value)
    return found


@np.errstate(all="ignore")
def _at_most(design: DesignValues, ceilings: Sequence[float]) -> DesignValues:
    """The design, with kn and kd,n raised as need be to bring its two factors down to these."""
    b, v_delta, v_rt, g, *factors = np.array(
        [design.b, design.v_delta, design.v_rt, design.at_mean_inputs, design.kn, design.kdn],
        dtype=float,
    )
    q_delta, _, q = _logarithmic(v_delta, v_rt)
    kn, kdn = (
        k + np.fmax(np.log(_factor(b, k_infinite, k, v_delta, v_rt) / most), 0) * q / q_delta**2
        for k_infinite, k, most in zip(
            _large_sample_factors(design.beta), factors, ceilings, strict=True
        )
    )
    lowered = _fractiles(design.n, b, v_delta, v_rt, (kn, kdn), g, design.scatter, design.beta)
    return replace(design, **vars(lowered))


def _for_any_test(
    found: DesignValues, of_refit: DesignValues, refit: Refit, predicted: Array
) -> DesignValues:
    """`found`, with factors on `predicted` that exceed no test's own value from `refit`."""
    sample, given = refit.sample, refit.fit.problem.weights
    weights = 1.0 if given is None else given
    own = for_specimens(
        of_refit, sample.model, refit.equation, sample.inputs, sample.values, refit.spread, weights
    )
    found = _at_most(found, [float(np.fmin.reduce(each / predicted)) for each in own])
    unconfined = sample.values.get(UNCONFINED.get(sample.equation.output, ""), 0.0)
    below = (found.design_factor or np.nan) * predicted < unconfined
    return replace(found, below_unconfined=int(below.sum()))


def design_of(refit: Refit) -> DesignValues:
    sample, recipe = refit.sample, refit.recipe
    for name in recipe.scatter:
        if name not in sample.model.inputs or sample.model.quantity(name).count:
            raise Kind.SETTING.error(
                Setting("scatter"),
                f' names "{name}", which is not a measured input.{suggest(name, sample.inputs)} '
                f"The inputs are: {listed(list(sample.inputs), 20)}.",
            )
    if not refit.fit.variance:
        plain = _plain(sample, refit.equation, recipe)
        return DesignValues(**vars(plain), annex_d=plain)
    found = _for_a_new_laboratory(refit)
    return _for_any_test(found, found, refit, refit.fit.predicted)


def advised_design(questions: Questions) -> DesignValues | None:
    """For the equation that is advised for other laboratories, if that is not the refit.

    Tests yet to be made have one distribution, whichever equation predicts them. So the published
    equation takes the updated one's design values, as factors on its own predictions.
    """
    advice, before, sample = questions.advice, questions.sample.published, questions.sample
    refit = questions.updated or questions.own
    if not advice or advice.elsewhere == "refitted" or before is None or not refit.fit.variance:
        return None
    if sample.model.printed_model or not ((before > 0) & (refit.fit.predicted > 0)).all():
        return None
    if advice.elsewhere == "updated":
        return replace(design_of(refit), of="updated", by_specimen=None)
    found, plain = _for_a_new_laboratory(refit), _plain(sample, sample.equation, refit.recipe)
    level = np.exp(refit.uncertainty.mean_by_study(np.log(refit.fit.predicted / before)))
    rescaled = replace(found, b=(found.b or np.nan) * level, at_mean_inputs=plain.at_mean_inputs)
    found = _for_any_test(rescaled, found, refit, before)
    return replace(found, of="published", annex_d=plain, by_specimen=None)


def design_warnings(output: str, found: DesignValues | None) -> list[str]:
    if not (found and found.annex_d and found.annex_d.design_factor):
        return []
    if (found.design_factor or 0) < _OF_LITTLE_USE:
        return [
            Kind.DESIGN(
                f"No one design factor for {output} is of use over the whole range of these "
                "tests: somewhere in it the equation is too unsure, or the scatter is as "
                "large as the prediction. A prediction from this calibration gives each "
                "specimen its own value, which may be of more use; if not, fit fewer "
                "coefficients or add tests."
            ).for_a_paper(
                f"no single design factor for {variable(output)} is of use over the whole range of "
                "the tests"
            )
        ]
    if not found.below_unconfined:
        return []
    return [
        Kind.DESIGN(
            f"The design value of {output} is below the unconfined concrete's "
            f"{UNCONFINED[output]} for {found.below_unconfined} of the {found.n} tests. "
            f"{UNCONFINED[output]} is a mean with no safety margin, so that is no loss by "
            "confinement: the margin is larger than the gain."
        ).for_a_paper(
            f"the design value is below the mean {variable(UNCONFINED[output])} for "
            f"{found.below_unconfined} of the {found.n} tests, since the safety margin exceeds the "
            "gain from confinement"
        )
    ]
