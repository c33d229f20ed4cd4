"""What the residuals say, in plain sentences. No row is ever removed."""

import warnings
from collections.abc import Mapping, Sequence

import numpy as np

from confit.arrays import Array
from confit.assessment.grouping import Units
from confit.errors import listed
from confit.fitting.estimate import Estimate

LEVEL = 0.01  # strict, since several things are tested at once
FEWEST_ROWS = 8
_CLUSTERS_FOR_A_ROBUST_TEST = 6


def diagnose(
    fit: Estimate, inputs: Mapping[str, Array], tests: Array, units: Units, names: Sequence[str]
) -> list[str]:
    found = _duplicates([*inputs.values(), tests], names)
    exact = np.abs(fit.residuals).max() <= 1e-9 * np.abs(fit.problem.measured).max()
    if fit.problem.n < FEWEST_ROWS or (exact and fit.problem.residual == "absolute"):
        return found
    if fit.residuals.std() < 1e-12:
        return found
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        sentences = [*_trends(fit, inputs, units), *_scatter(fit), *_normality(fit.residuals)]
    return [*sentences, *_influence(fit, names), *found]


def _level(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def _ranks(values: Array) -> Array:
    from scipy.stats import rankdata

    return np.asarray(2 * (rankdata(values) - 0.5) / len(values) - 1)


def _trends(fit: Estimate, inputs: Mapping[str, Array], units: Units) -> list[str]:
    from statsmodels.regression.linear_model import OLS

    varying = {name: x for name, x in inputs.items() if len(np.unique(x.astype(np.float32))) > 1}
    clustered = units.names and units.count >= _CLUSTERS_FOR_A_ROBUST_TEST
    errors = {"cov_type": "cluster", "cov_kwds": {"groups": units.index}} if clustered else {}
    sentences = []
    for name, values in varying.items():
        x = _ranks(values)
        powers = 3 if len(np.unique(x)) > 2 else 2
        design = np.polynomial.legendre.legvander(x, powers - 1)
        result = OLS(fit.residuals, design).fit(use_t=True, **errors)
        term = 1 + int(np.argmin(result.pvalues[1:]))
        p = result.pvalues[term] * (powers - 1) * len(varying)  # Bonferroni
        if p < LEVEL:
            shapes = [("fall with", "rise with"), ("arch against", "dip against")]
            sentences.append(
                f"The residuals {shapes[term - 1][int(result.params[term] > 0)]} {name} "
                f"({_level(p)}): the equation misses some of its effect."
            )
    return sentences


def _scatter(fit: Estimate) -> list[str]:
    from statsmodels.stats.diagnostic import het_breuschpagan

    predicted = fit.problem.predict(fit.theta)
    known = np.isfinite(predicted)
    if len(np.unique(predicted[known])) < 2:
        return []
    x, residuals = _ranks(predicted[known]), fit.residuals[known]
    p = het_breuschpagan(residuals, np.column_stack([np.ones(len(x)), x]))[1]
    if not p < LEVEL:
        return []
    grows = x @ residuals**2 > 0
    better = "log" if grows and fit.problem.residual == "absolute" else None
    remedy = f"Try --residual {better}." if better else "Consider --weights."
    return [
        f"The scatter {'grows' if grows else 'shrinks'} with the predicted value ({_level(p)}), "
        f"so the prediction intervals are too wide at one end and too narrow at the other. {remedy}"
    ]


def _normality(residuals: Array) -> list[str]:
    from scipy.stats import shapiro
    from statsmodels.stats.stattools import jarque_bera

    p = shapiro(residuals).pvalue if len(residuals) <= 5000 else jarque_bera(residuals)[1]
    if not p < LEVEL:
        return []
    return [
        f"The residuals are not normally distributed ({_level(p)}), so the prediction intervals "
        "and design values are approximate."
    ]


def _influence(fit: Estimate, names: Sequence[str]) -> list[str]:
    leverage, rank = (fit.basis**2).sum(axis=1), max(fit.basis.shape[1], 1)
    pull = fit.influence
    cook = pull**2 * leverage / (rank * fit.variance * np.maximum(1 - leverage, 1e-12) ** 2)
    # 4/n alone flags one row in twenty of clean data.
    strong = [i for i in np.argsort(-cook).tolist() if cook[i] > min(1.0, max(0.1, 20 / len(cook)))]
    deviations = np.abs(pull if fit.problem.loss == "linear" else fit.residuals)
    deviations = deviations / np.sqrt(fit.variance)
    far = [i for i in np.argsort(-deviations).tolist() if deviations[i] > 4 and i not in strong]
    sentences = []
    if strong:
        cases = listed([f"{names[i]} (Cook's distance {cook[i]:.2g})" for i in strong], 5)
        sentences.append(f"Influential on the coefficients, and kept: {cases}.")
    if far:
        cases = listed([names[i] for i in far], 5)
        sentences.append(f"Over four standard deviations from the fit, and kept: {cases}.")
    return sentences


def _duplicates(columns: list[Array], names: Sequence[str]) -> list[str]:
    _, first, kinds = np.unique(np.column_stack(columns), True, True, axis=0)
    originals = first[kinds.ravel()]
    copies = np.flatnonzero(originals != np.arange(len(originals))).tolist()
    if not copies:
        return []
    pairs = listed([f"{names[i]} repeats {names[originals[i]]}" for i in copies], 4)
    return [f"Duplicate rows, with the same inputs and result, and all kept: {pairs}."]
