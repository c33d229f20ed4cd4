"""An estimate's uncertainty: its tests, its intervals, and what a calibration keeps of it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from confit import progress
from confit.arrays import Array
from confit.findings import Kind
from confit.fitting.estimate import Estimate
from confit.fitting.laboratories import (
    MOST_DOF,
    Deviations,
    Laboratories,
    Variances,
    span,
    variance_components,
)
from confit.fitting.mixed import MixedEstimate, Population
from confit.fitting.resampling import bootstrap_counts, refit
from confit.fitting.scales import laboratories, on_logs, suits_logs
from confit.fitting.solver import solve
from confit.inference.validation import Clusters
from confit.models.equation import Residual
from confit.results.assessment import IntervalMethod, Spread, Study, StudyBias, StudyEffects
from confit.results.record import frozen

FEWEST_STUDIES = 3  # for their effects to be tabulated
FAILURES_TOLERATED = 0.05


@dataclass(frozen=True)
class Uncertainty:
    """The fit, linearised at its estimate, on the scale on which laboratories are modelled."""

    fit: Estimate
    population: Population
    residual: Residual
    labs: Laboratories
    residuals: Array
    slopes: Array
    # Errors e in the rows move the coefficients by fit.inverse·responseᵀ·e.
    response: Array
    sensitivity: Array  # the fit's own residual for each unit of these
    # The variances that a mixed estimate was made with, on its own scale.
    given: Variances | None = None
    bias: Array | None = None  # how far the coefficients are thought to lie from all laboratories'

    @classmethod
    def of(cls, fit: Estimate, population: Population) -> "Uncertainty":
        """Least squares is judged on logarithms, whatever it minimised, where those suit."""
        problem = fit.problem
        slopes, ones = problem.jacobian(fit.theta), np.ones(problem.n)
        rows = fit.residuals, slopes
        if isinstance(fit, MixedEstimate):
            labs, given = fit.whitened.labs, fit.whitened.variances
            response = labs.whitened(fit.basis, given.deviations)
            return cls(fit, fit.population, problem.residual, labs, *rows, response, ones, given)
        labs = laboratories(problem, fit.theta, population.index, population.root)
        own = cls(fit, population, problem.residual, labs, *rows, fit.basis, ones)
        if not own.shared or problem.weights is not None or problem.residual == "log":
            return own
        if not suits_logs(problem) or (fit.predicted <= 0).any():
            return own
        logs = own.on_logs()
        if not logs.labs.used.any():
            return own
        return logs if population.assumed.between or logs.log_scatter <= own.log_scatter else own

    def on_logs(self) -> "Uncertainty":
        """The same for ln(test/predicted), with no weights."""
        problem = self.fit.problem
        if self.residual == "log" and problem.weights is None and not self.labs.scaled:
            return self
        logs, slopes, sensitivity = on_logs(problem, self.fit.theta)
        used = self.labs.used & np.isfinite(logs) & np.isfinite(sensitivity)
        sensitivity = np.where(used, sensitivity, 0)
        return replace(
            self,
            residual="log",
            labs=Laboratories(self.labs.index, 1.0 * used, slopes @ self.population.root),
            residuals=np.where(used, logs, 0),
            slopes=slopes,
            response=self.response * sensitivity[:, None],
            sensitivity=sensitivity,
            given=None,
        )

    @property
    def shared(self) -> bool:
        """Whether the rows are taken to share anything at all."""
        return bool(self.population.assumed.between) or self.labs.count > 1

    @property
    def log_scatter(self) -> float:
        """The logarithm of the scatter, in the fit's own terms, so that scales can be compared."""
        used = self.labs.used
        size = np.sqrt(np.mean(self.residuals[used] ** 2))
        return float(np.log(size) + np.log(np.abs(self.sensitivity[used])).mean())

    @cached_property
    def variances(self) -> Variances:
        assumed = self.population.assumed
        return self.given or variance_components(self.labs, self.residuals, self.slopes, assumed)

    @property
    def deviations(self) -> Deviations:
        return self.variances.deviations

    @cached_property
    def _covariance(self) -> tuple[Array, Array]:
        """In the fit's basis: the parts from τ, ω and σ, and the whole, which has any prior's."""
        parts = self.labs.covariances(self.response, self.deviations)
        whole = np.eye(parts.shape[1]) * self.fit.variance if self.given else parts.sum(axis=0)
        return parts, whole

    @property
    def root(self) -> Array:
        """A root of the coefficients' mean square error: their covariance, plus bias·biasᵀ."""
        known = self._sampling_root
        return known if self.bias is None else np.column_stack([known, self.bias])

    @cached_property
    def _sampling_root(self) -> Array:
        """A root of their covariance: the posterior's, or the sandwich for least squares."""
        variances, axes = np.linalg.eigh(self._covariance[1])
        return np.asarray(self.fit.inverse @ axes * np.sqrt(np.maximum(variances, 0)))

    @cached_property
    def dof(self) -> float:
        """The degrees of freedom of that covariance, which are the least of any coefficient's."""
        parts, whole = self._covariance
        each = [self.variances.dof(parts @ a @ a, whole @ a @ a) for a in self.fit.inverse]
        return min(each, default=MOST_DOF)

    @cached_property
    def new_test(self) -> Array:
        """The variances that a new laboratory's level, its trend and the test itself contribute."""
        return np.square(self.deviations) * [1, self.labs.trend_share(), self.labs.typical**-2]

    @cached_property
    def whitened(self) -> Array:
        """Residuals that, if the model holds, are independent and of one variance."""
        return self.labs.whitened(self.residuals[:, None], self.deviations)[:, 0]

    def mean_by_study(self, values: Array) -> float:
        """The mean in which each laboratory counts once."""
        labs = replace(self.labs, loading=1.0 * self.labs.used)
        return float(labs.means(values[:, None])[labs.sizes > 0].mean())

    def wald_test(self, gaps: Array) -> float:
        """p of an equation whose residuals exceed the fit's by `gaps`.

        F = δᵀ·C⁻¹·δ/q, where δ is the change of the q coefficients that comes nearest to it.
        """
        from scipy.special import fdtrc

        used = self.labs.used & np.isfinite(gaps)
        moved, _, rank, _ = np.linalg.lstsq(self.slopes[used] @ self._sampling_root, gaps[used])
        return float(fdtrc(max(rank, 1), self.dof, moved @ moved / max(rank, 1)))

    def trend_test(self, column: Array) -> float:
        """p of the generalised least-squares F test for adding a column to the equation."""
        from scipy.special import fdtrc

        labs = self.labs
        columns = np.column_stack([span(self.slopes, labs), column * labs.loading])
        dof = labs.used.sum() - columns.shape[1]
        if span(columns, labs).shape[1] < columns.shape[1] or dof < 1:
            return 1.0
        basis = np.linalg.qr(labs.whitened(columns, self.deviations)).Q
        along = basis.T @ self.whitened
        left = ((self.whitened - basis @ along) ** 2).sum() / dof
        parts = labs.covariances(labs.whitened(basis[:, -1:], self.deviations), self.deviations)
        dof = min(dof, self.variances.dof(parts.ravel()))
        return float(fdtrc(1, dof, along[-1] ** 2 / left))


def textbook_spread(fit: Estimate) -> Spread:
    """Independent rows: the covariance is s²·(JᵀJ)⁻¹, with n − p degrees of freedom."""
    n, rank = fit.basis.shape
    # This is s itself, unless a robust loss has kept outliers out of s.
    scatter = float(np.sqrt(((fit.residuals**2).sum() + rank * fit.variance) / n))
    return Spread(
        names=fit.problem.free,
        root=frozen(fit.inverse * np.sqrt(fit.variance)),
        dof=fit.dof,
        scatter=scatter,
        scatter_dof=fit.dof,
        residual=fit.problem.residual,
        between=0.0,
        within=scatter,
        within_dof=fit.dof,
    )


def spread_of(uncertainty: Uncertainty, names: list[str]) -> Spread:
    """The scatter for a new laboratory, and the effects of each of those in `names`."""
    if not (uncertainty.shared or uncertainty.given):
        return textbook_spread(uncertainty.fit)
    labs, variances, parts = uncertainty.labs, uncertainty.variances, uncertainty.new_test
    between, trend, within = variances.deviations
    return Spread(
        names=uncertainty.fit.problem.free,
        root=frozen(uncertainty.root),
        dof=uncertainty.dof,
        scatter=float(np.sqrt(parts[:2].sum() + within**2)),
        scatter_dof=variances.dof(parts),
        residual=uncertainty.residual,
        between=between,
        trend=trend,
        from_trend=float(np.sqrt(parts[1])),
        within=within,
        within_dof=variances.dof(np.array([0, 0, 1.0])),
        studies=_own_effects(uncertainty, names) if uncertainty.shared else (),
        bias_unit=labs.unit if labs.scaled else None,
    )


def _own_effects(uncertainty: Uncertainty, names: list[str]) -> tuple[StudyBias, ...]:
    """The best linear unbiased predictions (BLUP) of each laboratory's level and trend.

    With W = [τ·l, ω·Z]/σ, the standardised effects have the covariance P = (I + WᵀW)⁻¹ and the mean
    P·Wᵀ·r/σ. An error δ in the coefficients changes r by −J·δ, and so that mean too.
    """
    labs, (between, trend, within) = uncertainty.labs, uncertainty.deviations
    root, slopes = uncertainty.population.root, uncertainty.slopes
    design = np.column_stack([between * labs.loading, trend * labs.centred(labs.trends)]) / within
    covariance = np.linalg.inv(np.eye(design.shape[1]) + labs.products(design, design))
    rows = np.column_stack([uncertainty.residuals, slopes]) / within
    effects = covariance @ labs.products(design, np.where(labs.used[:, None], rows, 0))
    # From the standardised effects to a level and a change of each coefficient.
    scale = np.zeros((1 + len(root), design.shape[1]))
    scale[0, 0], scale[1:, 1:] = between, trend * root
    found = []
    for name, mean, own, centre in zip(
        names, scale @ effects, covariance, labs.means(slopes), strict=True
    ):
        from_fit = -mean[:, 1:] @ uncertainty.root
        errors = np.hstack([scale @ np.linalg.cholesky(own), from_fit])
        errors[0] -= centre @ errors[1:]
        errors[1:, len(own) :] += uncertainty.root
        found.append(
            StudyBias(
                name=name,
                offset=mean[0, 0],
                deviation=between * np.sqrt(own[0, 0]),
                slopes=frozen(mean[0, 1:]),
                trend=frozen(mean[1:, 0]),
                centre=frozen(centre),
                root=frozen(np.transpose(np.linalg.qr(errors.T, mode="r"))),
            )
        )
    return tuple(found)


def study_effects(
    ratio: Array, clusters: Clusters, uncertainty: Uncertainty
) -> StudyEffects | None:
    """A study's bias is its mean of ln(test/predicted), shrunk by n·τ²/(n·τ² + σ²)."""
    if not clusters.names or clusters.count < FEWEST_STUDIES or not (ratio > 0).any():
        return None
    logs = uncertainty.on_logs()
    if logs.labs.count < FEWEST_STUDIES:
        return None
    labs, (between, _, within) = logs.labs, logs.deviations
    shrinkage = labs.sizes * between**2 / (labs.sizes * between**2 + within**2)
    biases = np.exp(shrinkage * labs.means(logs.residuals[:, None])[:, 0])
    usable = ratio > 0
    sizes, sums = clusters.sums(1.0 * usable), clusters.sums(np.where(usable, ratio, 0))
    studies = tuple(
        Study(name=name, n=int(n), mean_ratio=total / n, bias=bias)
        for name, n, total, bias in zip(clusters.names, sizes, sums, biases, strict=True)
        if n
    )
    return StudyEffects(between=between, within=within, groups=studies)


class Bootstrap(NamedTuple):
    limits: Array  # (p, 2); NaN where unknown
    account: IntervalMethod
    warnings: list[str]


def standard_errors(spread: Spread) -> Array:
    return np.asarray(np.linalg.norm(np.array(spread.root, dtype=float), axis=1))


def _within_bounds(fit: Estimate, limits: Array) -> Array:
    low, high = fit.problem.limits
    unknown = fit.at_bound | (fit.variance == 0)
    return np.where(unknown[:, None], np.nan, np.clip(limits, low[:, None], high[:, None]))


def t_intervals(fit: Estimate, spread: Spread) -> Array:
    """θ ± t·(standard error), of shape (p, 2); NaN where unknown."""
    from scipy.special import stdtrit

    half = stdtrit(spread.dof, 0.975) * standard_errors(spread)
    return _within_bounds(fit, np.column_stack([fit.theta - half, fit.theta + half]))


def expanded_tail(clusters: int, dof: float) -> float:
    """Φ(−t·√(n/ν)) in place of 2.5%: plain percentiles are too narrow, as z is beside t."""
    from scipy.special import ndtr, stdtrit

    return float(ndtr(-stdtrit(dof, 0.975) * np.sqrt(clusters / dof)))


def bootstrap(fit: Estimate, clusters: Clusters, resamples: int, seed: int) -> Bootstrap:
    """Hesterberg's expanded percentile intervals, from resampling whole studies or else rows."""
    limits = np.full((len(fit.theta), 2), np.nan)
    unit = "studies" if clusters.names else "rows"
    method, warnings, failed = "from the standard errors", list[str](), 0
    if resamples and fit.variance:
        blocks = bootstrap_counts(clusters.index, resamples, seed)
        thetas = refit(fit, blocks, resamples, f"Resampling {unit}")
        thetas = thetas[np.isfinite(thetas).all(axis=1)]
        failed = resamples - len(thetas)
        if failed > FAILURES_TOLERATED * resamples:
            warnings.append(
                Kind.ESTIMATE(
                    f"{failed} of {resamples} resamples could not be fitted, so the "
                    "intervals may be too narrow: a few tests decide some coefficient."
                ).for_a_paper(
                    "a few tests decide some coefficient, so the intervals may be too narrow"
                )
            )
        if len(thetas) >= max(resamples / 2, 2):
            tail = expanded_tail(clusters.count, min(clusters.count - 1, fit.dof))
            limits = np.quantile(thetas, [tail, 1 - tail], axis=0, method="weibull").T
            method = f"bootstrap of {unit}"
    account = IntervalMethod(method=method, resamples=resamples, failed=failed)
    return Bootstrap(_within_bounds(fit, limits), account, warnings)


def profile_intervals(fit: Estimate) -> dict[str, list[float | None]]:
    """95% intervals by the F test. None is an end that the data do not bound."""
    intervals = {}
    for j, name in enumerate(fit.problem.free):
        progress.announce("Profiling", j, len(fit.theta))
        if fit.covariance[j, j] > 0:
            intervals[name] = [_end(fit, j, direction) for direction in (-1, 1)]
    return intervals


def _end(fit: Estimate, j: int, direction: int) -> float | None:
    from scipy import optimize, stats

    threshold, error = stats.t.ppf(0.975, fit.dof), np.sqrt(fit.covariance[j, j])
    others = np.delete(fit.theta, j)

    def shortfall(value: float) -> float:
        nonlocal others
        problem = fit.problem.holding({fit.problem.free[j]: value})
        cost = problem.cost(others)
        if len(others) and cost < np.inf:
            attempt = solve(problem, others, evaluations=500)
            cost, others = attempt.cost, attempt.theta
        return float(min(np.sqrt(fit.excess(cost)), 1e3) - threshold)

    inner, limit = fit.theta[j], fit.problem.limits[direction > 0][j]
    for distance in 0.5 * 1.5 ** np.arange(20):
        outer = fit.theta[j] + direction * distance * error
        outer = min(outer, limit) if direction > 0 else max(outer, limit)
        if shortfall(outer) > 0:
            try:
                return float(optimize.brentq(shortfall, inner, outer, xtol=1e-7 * error))
            except ValueError:  # the other coefficients jumped to another valley
                return None
        if outer == limit:
            return float(limit)
        inner = outer
    return None
