"""The covariance of residuals when laboratories differ in level and trend, and its estimate.

For one laboratory's rows, V = σ²·I + τ²·l·lᵀ + ω²·Z·Zᵀ. l is each row's response to a bias, which
is 1 on logarithms. Z holds the equation's slopes for relative changes of its coefficients, less
their mean in that laboratory. Z is therefore orthogonal to l, and V has known eigenvectors: l, the
left singular vectors of Z, and whatever is orthogonal to both. Everything here works on those.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.fitting.estimate import too_large

# d of `variance_components`: for an assumed τ, ω and σ, and for a mere place to start.
ASSUMED_WITHIN = (0.3, 0.5, 0.3)
UNSTATED_WITHIN = 1.5
USUAL_TREND = 0.5
# A bias that is a share of the prediction cannot scatter more, or outputs would turn negative.
MOST_BETWEEN = 0.5
MOST_DOF = 1000.0


class Deviations(NamedTuple):
    """The three standard deviations. Assumed ones are shares of the output, and 0 is no belief."""

    between: float = 0.0  # τ, of a laboratory's level
    trend: float = 0.0  # ω, of a laboratory's coefficients, as a share of each
    within: float = 0.0  # σ, of one test


@dataclass(frozen=True)
class Laboratories:
    """Which rows share a laboratory, and how they respond to it."""

    index: Array  # each row's laboratory, from 0
    loading: Array  # l; 0 for a row that is left out
    trends: Array  # Z before it is centred, of shape (rows, coefficients)
    unit: float = 1.0  # the residual of a test that is off by its whole size
    scaled: bool = False  # whether the loading follows the prediction, which logarithms need not

    @cached_property
    def sizes(self) -> Array:
        """lᵀl, which on logarithms is each laboratory's number of tests."""
        return np.bincount(self.index, self.loading**2)

    @cached_property
    def used(self) -> Array:
        return self.loading != 0

    @cached_property
    def typical(self) -> float:
        """The root mean square loading."""
        return float(np.sqrt(np.mean(self.loading[self.used] ** 2)))

    @property
    def count(self) -> int:
        return int((self.sizes > 0).sum())

    def without(self, rows: Array) -> "Laboratories":
        return replace(self, loading=np.where(rows, 0.0, self.loading))

    @cached_property
    def _runs(self) -> tuple[Array, Array]:
        order = np.argsort(self.index, kind="stable")
        return order, np.searchsorted(self.index[order], np.arange(len(self.sizes)))

    def products(self, left: Array, right: Array) -> Array:
        """leftᵀ·right over each laboratory's rows."""
        order, starts = self._runs
        return np.add.reduceat(left[order, :, None] * right[order, None, :], starts)

    def _in_use(self, columns: Array) -> Array:
        return np.where(self.used[:, None], columns, 0)

    def means(self, columns: Array) -> Array:
        totals = self.products(self.loading[:, None], self._in_use(columns))[:, 0]
        return np.asarray(totals / np.where(self.sizes > 0, self.sizes, 1)[:, None])

    def centred(self, columns: Array) -> Array:
        return np.asarray(
            self._in_use(columns) - self.means(columns)[self.index] * self.loading[:, None]
        )

    @cached_property
    def _eigen(self) -> tuple[Array, Array]:
        centred = self.centred(self.trends)
        squares, axes = np.linalg.eigh(self.products(centred, centred))
        # Replicates show no trend, and what centring leaves of theirs is rounding.
        scale = self.products(self.trends, self.trends).trace(axis1=1, axis2=2)
        squares = np.where(squares > 1e-12 * scale[:, None], squares, 0)
        turned = np.einsum("ni,nij->nj", centred, axes[self.index])
        lengths = np.column_stack([self.sizes, squares])
        norms = np.sqrt(np.where(lengths > 0, lengths, np.inf))[self.index]
        weights = np.zeros((*lengths.shape, 3))
        weights[:, 0, 0], weights[:, 1:, 1], weights[:, :, 2] = self.sizes, squares, 1
        return np.column_stack([self.loading, turned]) / norms, weights

    @property
    def weights(self) -> Array:
        """The eigenvalues of V are these times (τ², ω², σ²). Shape: (laboratories, vectors, 3)."""
        return self._eigen[1]

    def coordinates(self, columns: Array) -> Array:
        """Along each laboratory's eigenvectors. Shape: (laboratories, vectors, columns)."""
        return self.products(self._eigen[0], self._in_use(columns))

    def less(self, columns: Array, coordinates: Array) -> Array:
        """The columns, less these multiples of the eigenvectors."""
        parts = np.einsum("nk,nkm->nm", self._eigen[0], coordinates[self.index])
        return np.asarray(self._in_use(columns) - parts)

    def whitened(self, columns: Array, deviations: Deviations) -> Array:
        """σ·V^(−1/2)·columns: rows that are independent, and have the standard deviation σ."""
        kept = deviations.within / np.sqrt(self.weights @ np.square(deviations))
        return self.less(columns, (1 - kept)[:, :, None] * self.coordinates(columns))

    def covariances(self, columns: Array, deviations: Deviations) -> Array:
        """columnsᵀ·V·columns, in the three parts that τ, ω and σ contribute."""
        along, rows = self.coordinates(columns), self._in_use(columns)
        shared = np.einsum("skj,ska,skb->jab", self.weights[:, :, :2], along, along)
        parts = np.concatenate([shared, [rows.T @ rows]])
        return np.asarray(parts * np.square(deviations)[:, None, None])

    def trend_share(self) -> float:
        """The mean of |z|² over each laboratory's rows, with each laboratory counted once."""
        present = self.sizes > 0
        return float(np.mean(self.weights[present, :, 1].sum(axis=1) / self.sizes[present]))


def span(slopes: Array, labs: Laboratories) -> Array:
    """Orthonormal columns for all that the coefficients can do to the rows in use."""
    slopes = np.where(labs.used[:, None], slopes, 0)
    norms = np.linalg.norm(slopes, axis=0)
    basis, singular, _ = np.linalg.svd(slopes / np.where(norms, norms, 1), full_matrices=False)
    return np.asarray(basis[:, singular > 1e-12 * singular.max(initial=0)])


@dataclass(frozen=True)
class Variances:
    deviations: Deviations
    covariance: Array  # of ln τ², ln ω² and ln σ²

    def dof(self, parts: Array, total: float | None = None) -> float:
        """Satterthwaite's 2·v²/Var(v), for a variance v to which τ, ω and σ contribute `parts`."""
        total = parts.sum() if total is None else total
        if not total > 0:
            return MOST_DOF
        shares = parts / total
        return float(2 / np.clip(shares @ self.covariance @ shares, 2 / MOST_DOF, 2))


class _Likelihood:
    """On the eigenvectors of V, along which the rows are independent."""

    def __init__(self, labs: Laboratories, columns: Array):
        along = labs.coordinates(columns)
        real = labs.weights[:, :, :2].any(axis=2)
        # All that is orthogonal to them has the variance σ², so its triangular factor will do.
        rest = np.linalg.qr(labs.less(columns, along), mode="r")
        self.rows = np.vstack([along[real], rest])
        self.weights = np.vstack([labs.weights[real], np.tile([0, 0, 1], (len(rest), 1))])
        others = (labs.used.sum() - real.sum()) / len(rest)
        self.counts = np.append(np.ones(real.sum()), np.full(len(rest), others))

    def at(self, variances: Array) -> tuple[float, Array, Array]:
        """−2·ln(likelihood), with its gradient and expected Hessian in the log variances."""
        parts = self.weights * variances
        total = parts.sum(axis=1)
        rows, shares = self.rows / np.sqrt(total)[:, None], parts / total[:, None]
        basis, triangle = np.linalg.qr(rows[:, :-1])
        errors = rows[:, -1] - basis @ (basis.T @ rows[:, -1])
        value = self.counts @ np.log(total) + errors @ errors
        value += 2 * np.log(np.abs(triangle.diagonal())).sum()
        leverage = (basis**2).sum(axis=1)
        taken = np.einsum("kj,ka,kb->jab", shares, basis, basis).reshape(3, -1)
        hessian = shares.T * (self.counts - 2 * leverage) @ shares + taken @ taken.T
        return value, (self.counts - leverage - errors**2) @ shares, hessian


def _beliefs(labs: Laboratories, assumed: Deviations, size: float) -> tuple[Array, Array]:
    """s₀ and d on the residuals' own scale. An s₀ of 0 leaves that component out."""
    scale = np.array([labs.unit, 1, labs.unit * labs.typical])
    stated = np.array(assumed) * scale
    several = labs.count > 1
    unstated = [several * size / labs.typical, several * USUAL_TREND, size]
    widths = np.where(stated > 0, ASSUMED_WITHIN, [UNSTATED_WITHIN, UNSTATED_WITHIN, np.inf])
    return np.where(stated > 0, stated, unstated), widths


@np.errstate(all="ignore")
def variance_components(
    labs: Laboratories,
    residuals: Array,
    slopes: Array,
    assumed: Deviations,
    near: Variances | None = None,
) -> Variances:
    """τ², ω² and σ² by restricted maximum likelihood (REML) with a penalty.

    With residuals y and slopes X, Fisher scoring minimises, from `near` if that is given,

        ln|V| + ln|XᵀV⁻¹X| + yᵀV⁻¹y − yᵀV⁻¹X·(XᵀV⁻¹X)⁻¹·XᵀV⁻¹y + Σ (ln(s/s₀)/d)²

    The sum is a lognormal prior on each standard deviation s, about its assumed value s₀. It
    decides what few laboratories cannot show. The published coefficients play no part, so tests
    that lie far from them do not pass for scatter.
    """
    columns = np.column_stack([span(slopes, labs), residuals])
    if not np.isfinite(np.linalg.norm(columns[labs.used])):
        raise too_large()
    likelihood = _Likelihood(labs, columns)
    least = 1e-9 * labs.unit * labs.typical
    size = max(float(np.sqrt(np.mean(residuals[labs.used] ** 2))), least)
    centre, widths = _beliefs(labs, assumed, size)
    active, stiffness = centre > 0, 1 / (2 * widths**2)
    centre = 2 * np.log(np.where(active, centre, 1))
    most = labs.unit * max(MOST_BETWEEN, 5 * assumed.between) if labs.scaled else np.inf
    low, high = [-np.inf, -np.inf, 2 * np.log(least)], [2 * np.log(most), np.inf, np.inf]

    def penalised(logs: Array) -> tuple[float, Array, Array]:
        value, gradient, hessian = likelihood.at(np.exp(logs) * active)
        gap = logs - centre
        hessian = hessian + np.diag(stiffness + 1e-9)
        return value + stiffness @ gap**2 / 2, gradient + stiffness * gap, hessian

    logs = np.append(centre[:2], max(centre[2], 2 * np.log(size)))
    if near:
        logs = np.where(np.array(near.deviations) > 0, 2 * np.log(near.deviations), logs)
    logs = np.clip(np.where(active, logs, centre), low, high)
    value, gradient, hessian = penalised(logs)
    for _ in range(100):
        free = ~(((logs <= low) & (gradient > 0)) | ((logs >= high) & (gradient < 0)))
        step = np.zeros(3)
        step[free] = -np.linalg.solve(hessian[free][:, free], gradient[free])
        if not np.abs(step).max() > 1e-4:
            break
        step *= min(1, 3 / np.abs(step).max())
        for stride in 0.5 ** np.arange(12):
            trial = np.clip(logs + stride * step, low, high)
            if (found := penalised(trial))[0] < value:
                break
        else:
            break
        logs, (value, gradient, hessian) = trial, found
    if not np.isfinite(value):
        raise too_large()
    return Variances(Deviations(*(np.exp(logs / 2) * active).tolist()), 2 * np.linalg.inv(hessian))
