"""What the residuals say, in plain sentences. No row is ever removed."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from confit.arrays import Array
from confit.findings import Finding, Kind, Setting
from confit.fitting.estimate import Estimate
from confit.inference.uncertainty import Uncertainty
from confit.prose import P_VALUE, counted, joined_by_and, listed, variable
from confit.results.digits import p_text
from confit.specimens.sample import Sample

LEVEL = 0.01  # strict, since several things are tested at once
FEWEST_ROWS = 8


def diagnose(uncertainty: Uncertainty, inputs: Mapping[str, Array], sample: Sample) -> list[str]:
    names, rows = sample.names, sample.rows
    fit, used = uncertainty.fit, uncertainty.labs.used
    found = _duplicates([*inputs.values(), sample.tests], names, rows)
    exact = np.abs(fit.residuals).max() <= 1e-9 * np.abs(fit.problem.measured).max()
    if used.sum() < FEWEST_ROWS or (exact and fit.problem.residual == "absolute"):
        return found
    if fit.residuals.std() < 1e-12:
        return found
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        residuals = _without_bias(uncertainty)
        sentences = [*_trends(uncertainty, residuals, inputs), *_scatter(uncertainty, residuals)]
        sentences += _normality(residuals[used])
        if uncertainty.given:
            fit = replace(fit, residuals=uncertainty.whitened)
        return [*sentences, *_influence(fit, names, rows), *found]


def _ranks(values: Array) -> Array:
    from scipy.stats import rankdata

    return np.asarray(2 * (rankdata(values) - 0.5) / len(values) - 1)


def _without_bias(uncertainty: Uncertainty) -> Array:
    if uncertainty.labs.count > 1:
        return uncertainty.whitened
    return uncertainty.labs.centred(uncertainty.residuals[:, None])[:, 0]


def _trends(uncertainty: Uncertainty, residuals: Array, inputs: Mapping[str, Array]) -> list[str]:
    used = uncertainty.labs.used
    varying = {k: x for k, x in inputs.items() if len(np.unique(x[used].astype(np.float32))) > 1}
    sentences, trends = list[Finding](), list[str]()
    for name, values in varying.items():
        x = _ranks(values)
        terms = np.polynomial.legendre.legvander(x, 2 if len(np.unique(x)) > 2 else 1).T[1:]
        p = min(uncertainty.trend_test(term) for term in terms) * len(terms) * len(varying)
        if p < LEVEL:  # with Bonferroni's correction
            seen = np.nan_to_num([np.corrcoef(t[used], residuals[used])[0, 1] for t in terms])
            term = int(np.abs(seen).argmax())
            shapes = [("fall with", "rise with"), ("arch against", "dip against")]
            sentences.append(
                Kind.DIAGNOSTIC(
                    f"The residuals {shapes[term][int(seen[term] > 0)]} {name} "
                    f"({p_text(p)}): the equation misses some of its effect.",
                    columns=[name],
                )
            )
            trends.append(f"{variable(name)} ({_p(p)})")
    # A paper has one sentence for them all.
    wording = f"the residuals vary with {joined_by_and(trends)}, whose effect is not fully captured"
    return [each.for_a_paper(wording) for each in sentences]


def breusch_pagan(residuals: Array, x: Array) -> float:
    """p of Koenker's form of the test: n·R² of the squared residuals on x."""
    from scipy.special import chdtrc

    with np.errstate(all="ignore"):
        return float(chdtrc(1, len(x) * np.corrcoef(x, residuals**2)[0, 1] ** 2))


def _scatter(uncertainty: Uncertainty, residuals: Array) -> list[str]:
    predicted = uncertainty.fit.predicted
    known = np.isfinite(predicted) & uncertainty.labs.used
    if len(np.unique(predicted[known])) < 2:
        return []
    x, residuals = _ranks(predicted[known]), residuals[known]
    p = breusch_pagan(residuals, x)
    if not p < LEVEL:
        return []
    grows = x @ residuals**2 > 0
    remedy = "Consider ", Setting("weights")
    if grows and uncertainty.residual == "absolute":
        remedy = "Try ", Setting("residual", value="log")
    return [
        Kind.DIAGNOSTIC(
            f"The scatter {'grows' if grows else 'shrinks'} with the predicted value "
            f"({p_text(p)}), so the prediction intervals are too wide at one end and too "
            "narrow at the other. ",
            *remedy,
            ".",
        ).for_a_paper(
            f"the scatter {'increases' if grows else 'decreases'} with the predicted value "
            f"({_p(p)}), so the prediction intervals are approximate"
        )
    ]


def _normality(residuals: Array) -> list[str]:
    if len(residuals) <= 5000:
        from scipy.stats import shapiro as test
    else:
        from statsmodels.stats.stattools import jarque_bera as test

    p = test(residuals)[1]
    if not p < LEVEL:
        return []
    return [
        Kind.DIAGNOSTIC(
            f"The residuals are not normally distributed ({p_text(p)}), so the prediction "
            "intervals and design values are approximate."
        ).for_a_paper(
            f"the residuals are not normally distributed ({_p(p)}), so the prediction intervals "
            "are approximate"
        )
    ]


def _p(value: float) -> str:
    return variable(P_VALUE) + p_text(value).removeprefix("p")


def _retained(tests: Sequence[int]) -> str:
    return "was retained" if len(tests) == 1 else "were retained"


def cooks_distances(residuals: Array, slopes: Array) -> Array:
    """D = e²·h/(k·s²·(1 − h)²) for the linearised fit, with leverages h and k coefficients.

    A row that alone decides a coefficient has none, and is given 0.
    """
    if not (count := slopes.shape[1]):
        return np.zeros(len(residuals))
    basis = np.linalg.qr(slopes)[0]
    errors, leverage = residuals - basis @ (basis.T @ residuals), (basis**2).sum(axis=1)
    with np.errstate(all="ignore"):
        variance = errors @ errors / (len(errors) - count)
        distances = errors**2 * leverage / (count * variance * (1 - leverage) ** 2)
    return np.where(leverage < 1 - 1e-9, distances, 0.0)


def _influence(fit: Estimate, names: Sequence[str], rows: Array) -> list[str]:
    pull = fit.influence
    cook = cooks_distances(pull, fit.basis)
    # 4/n alone flags one row in twenty of clean data.
    strong = [i for i in np.argsort(-cook).tolist() if cook[i] > min(1.0, max(0.1, 20 / len(cook)))]
    deviations = np.abs(pull if fit.problem.loss == "linear" else fit.residuals)
    deviations = deviations / np.sqrt(fit.variance)
    far = [i for i in np.argsort(-deviations).tolist() if deviations[i] > 4 and i not in strong]
    sentences = list[str]()
    if strong:
        cases = listed([f"{names[i]} (Cook's distance {cook[i]:.2g})" for i in strong], 5)
        sentences.append(
            Kind.DIAGNOSTIC(
                f"Influential on the coefficients, and kept: {cases}.", rows=rows[strong]
            ).for_a_paper(
                f"the coefficients depend strongly on {counted(len(strong), 'test')} (Cook's "
                f"distance {'up to ' * (len(strong) > 1)}{cook[strong[0]]:.2g}), which "
                + _retained(strong)
            )
        )
    if far:
        cases = listed([names[i] for i in far], 5)
        sentences.append(
            Kind.DIAGNOSTIC(
                f"Over four standard deviations from the fit, and kept: {cases}.", rows=rows[far]
            ).for_a_paper(
                f"the fit misses {counted(len(far), 'test')} by over four standard deviations, "
                f"which {_retained(far)}"
            )
        )
    return sentences


def _duplicates(columns: list[Array], names: Sequence[str], rows: Array) -> list[str]:
    _, first, kinds = np.unique(np.column_stack(columns), True, True, axis=0)
    originals = first[kinds.ravel()]
    copies = np.flatnonzero(originals != np.arange(len(originals))).tolist()
    if not copies:
        return []
    pairs = listed([f"{names[i]} repeats {names[originals[i]]}" for i in copies], 4)
    return [
        Kind.DIAGNOSTIC(
            f"Duplicate rows, with the same inputs and result, and all kept: {pairs}.",
            rows=rows[copies],
        ).for_a_paper(
            f"the data include {counted(len(copies), 'exact duplicate')}, which "
            + _retained(copies)
        )
    ]
