"""Refitting many resamples or folds at once, by Gauss-Newton from the estimate.

A resample is a row of counts: how often it holds each row of the data. So nothing is copied, and
all that depends on the data alone is computed once.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from confit import progress
from confit.arrays import Array, Numbers
from confit.fitting.estimate import Estimate
from confit.fitting.problem import Problem
from confit.fitting.solver import solve

BLOCK_CELLS = 25_000  # arrays of this size stay in the processor's cache
MAX_ITERATIONS = 150
PATIENCE = 4
RUNAWAY = 1000  # times a coefficient's size and error
TOLERANCE = 2e-7  # on the error that is left, relative to each coefficient
FALLBACK_EVALUATIONS = 100
_POOL_THRESHOLD = 150  # fewer lmfit runs than this finish before worker processes have started


def block_size(rows: int) -> int:
    return max(BLOCK_CELLS // rows, 1)


def bootstrap_counts(clusters: Array, resamples: int, seed: int) -> Iterator[Array]:
    """Blocks of resamples that draw whole clusters; `clusters` numbers each row's from 0."""
    random = np.random.default_rng(seed)
    total, size = int(clusters.max()) + 1, block_size(len(clusters))
    for done in range(0, resamples, size):
        height = min(size, resamples - done)
        draws = random.integers(total, size=(height, total)) + total * np.arange(height)[:, None]
        counts = np.bincount(draws.ravel(), minlength=height * total).reshape(height, total)
        yield counts.astype(float).take(clusters, axis=1)


def fold_counts(folds: Array) -> Iterator[Array]:
    """Blocks in which each fold in turn is left out; `folds` numbers each row's fold from 0."""
    total, size = int(folds.max()) + 1, block_size(len(folds))
    for done in range(0, total, size):
        yield 1.0 * (folds != np.arange(done, min(done + size, total))[:, None])


def refit(
    fit: Estimate, blocks: Iterable[Array], total: int, stage: str, patient: bool = True
) -> Array:
    """The coefficients of each resample, one a row; NaN for those that could not be fitted.

    If `patient`, those on which Gauss-Newton does not settle are left to lmfit.
    """
    thetas = np.full((total, len(fit.theta)), np.nan)
    with np.errstate(all="ignore"):
        solver, done = _GaussNewton(fit), 0
    waiting: dict[int, Array] = {}
    for counts in blocks:
        progress.announce(stage, done, total)
        with np.errstate(all="ignore"):
            thetas[done : done + len(counts)], unsettled = solver.run(counts)
        waiting |= {done + int(i): counts[i].astype(np.int32) for i in unsettled if patient}
        done += len(counts)
        if waiting and (done == total or len(waiting) * fit.problem.n > 10_000_000):
            thetas[list(waiting)] = _by_lmfit(fit, list(waiting.values()), stage)
            waiting = {}
    return thetas


def _by_lmfit(fit: Estimate, resamples: list[Array], stage: str) -> list[Array]:
    from joblib import Parallel, delayed

    jobs = (delayed(_one_by_lmfit)(fit.problem, fit.theta, counts) for counts in resamples)
    workers = None if len(resamples) > _POOL_THRESHOLD else 1
    results = []
    for theta in Parallel(n_jobs=workers, return_as="generator")(jobs):
        results.append(theta)
        progress.announce(f"{stage}: the hard cases", len(results), len(resamples))
    return results


def _one_by_lmfit(problem: Problem, start: Array, counts: Array) -> Array:
    attempt = solve(
        problem.take(np.repeat(np.arange(problem.n), counts)), start, FALLBACK_EVALUATIONS
    )
    return attempt.theta if attempt.usable else np.full(len(start), np.nan)


class _Paths:
    """Where each resample's iteration stands, and where it goes next."""

    def __init__(self, start: Array, count: int):
        self.index = np.arange(count)
        self.theta = self.best_theta = np.tile(start, (count, 1))
        self.best_cost, self.best_step = np.full(count, np.inf), np.zeros_like(self.theta)
        self.last_move, self.stride = np.full(count, np.nan), np.ones(count)
        self.strikes = np.zeros(count, int)

    def keep(self, going: Array) -> None:
        vars(self).update({name: values[going] for name, values in vars(self).items()})

    def advance(self, cost: Array, step: Array, floor: Array, accelerate: bool) -> Array:
        """Move on from the cost and Gauss-Newton step at `theta`; say which have converged."""
        better = cost <= self.best_cost * (1 + 1e-10)
        # In a curved valley, full steps climb a little and then land at the bottom, where damped
        # ones would crawl. So steps are damped only after several that bring no gain.
        self.strikes = np.where(better & (self.strikes <= PATIENCE), 0, self.strikes + ~better)
        self.strikes[~(better | np.isfinite(step).all(axis=1))] = PATIENCE + 1
        retreating = ~better & (self.strikes > PATIENCE)
        self.stride = np.where(retreating, 0.3 * self.stride, np.minimum(1.5 * self.stride, 1))
        change = self.stride[:, None] * step
        if accelerate:
            # Large residuals make the steps shrink slowly or swing: Anderson's secant cures both.
            turn = (step - self.best_step) / floor
            share = np.vecdot(step / floor, turn) / np.vecdot(turn, turn)
            secant = step - share[:, None] * (self.theta - self.best_theta + step - self.best_step)
            trusted = better & (np.abs(share) < 20) & np.isfinite(self.last_move)
            change = np.where(trusted[:, None], secant, change)
        following = np.where(
            retreating[:, None],
            self.best_theta + self.stride[:, None] * self.best_step,
            self.theta + change,
        )
        size = np.maximum(np.abs(step), np.abs(change))
        move = (size / np.maximum(np.abs(following), floor)).max(axis=1)
        # Convergence is at worst linear, so the last two moves tell how much is left to go.
        rate = np.fmin(np.maximum(move / self.last_move, 0.1), 0.99)
        finished = better & (move * rate / (1 - rate) < TOLERANCE)
        self.best_cost = np.where(better, cost, self.best_cost)
        self.best_theta = np.where(better[:, None], self.theta, self.best_theta)
        self.best_step = np.where(better[:, None], step, self.best_step)
        self.last_move, self.theta = np.where(better, move, np.nan), following
        return finished


class _GaussNewton:
    def __init__(self, fit: Estimate):
        self.problem, self.start = fit.problem, fit.theta
        self.bounded = bool(np.isfinite(self.problem.limits).any())
        jacobian = self.problem.jacobian(self.start)
        # A coefficient at a bound may have no slope left.
        scaled = np.nan_to_num(jacobian / np.linalg.norm(jacobian, axis=0), posinf=0, neginf=0)
        correlation = scaled.T @ scaled
        # The normal equations square the condition number, so a bad one is taken out first.
        ill_conditioned = np.linalg.cond(correlation) > 1e8
        self.change = fit.inverse if ill_conditioned and not self.bounded else None
        self.volume = 1.0 if self.change is not None else np.linalg.det(correlation)
        errors = np.sqrt(np.diag(fit.covariance))
        self.floor = np.maximum(1e-2 * errors, 1e-9 * np.abs(self.start) + 1e-300)
        self.horizon = np.where(errors > 0, RUNAWAY * (errors + np.abs(self.start)), np.inf)

    def run(self, counts: Array) -> tuple[Array, Array]:
        """The coefficients for a block, and which of its resamples are left for lmfit."""
        solved = np.full((len(counts), len(self.start)), np.nan)
        unsettled = np.zeros(len(counts), bool)
        paths = _Paths(self.start, len(counts))
        for iteration in range(MAX_ITERATIONS):
            # All begin at the estimate, so the first evaluation serves the whole block.
            cost, step = self._step(paths.theta if iteration else paths.theta[:1], counts)
            singular = (cost <= paths.best_cost) & ~np.isfinite(step).all(axis=1)
            finished = paths.advance(cost, step, self.floor, accelerate=iteration > 3)
            if self.bounded:
                paths.theta = np.clip(paths.theta, *self.problem.limits)
            # Still descending this far out, a resample has no finite optimum for lmfit to find.
            escaped = (np.abs(paths.best_theta - self.start) > self.horizon).any(axis=1)
            singular &= ~escaped
            if (ended := finished | singular | escaped).any():
                solved[paths.index[finished]] = paths.theta[finished]
                # Singular at the estimate itself: those rows cannot determine the coefficients.
                unsettled[paths.index[singular]] = iteration > 0
                counts = counts[~ended]
                paths.keep(~ended)
                if not len(counts):
                    break
        unsettled[paths.index] = True
        return solved, np.flatnonzero(unsettled)

    def _step(self, theta: Array, counts: Array) -> tuple[Array, Array]:
        """Each resample's cost at `theta`, and its Gauss-Newton step (NaN if singular)."""
        problem, size = self.problem, len(self.start)
        residuals, slopes = problem.evaluate(theta.T[:, :, None])
        if not np.isfinite(residuals.sum()):
            # A row outside the resample may well have no prediction.
            residuals = np.where(counts > 0, residuals, 0)
        if problem.loss == "linear":
            weighted = counts * residuals
            cost = np.vecdot(weighted, residuals)
        else:
            cost = np.vecdot(counts, problem.row_costs(residuals))
            counts = counts * problem.loss_weights(residuals)
            weighted = counts * residuals
        slopes = [self._full_width(slope) for slope in slopes]
        gradient = np.column_stack([np.vecdot(weighted, slope) for slope in slopes])
        if not np.isfinite(gradient[np.isfinite(cost)]).all():
            slopes = [np.where(np.isfinite(slope), slope, 0) for slope in slopes]
            gradient = np.column_stack([np.vecdot(weighted, slope) for slope in slopes])
        if self.change is not None:
            slopes = list(np.tensordot(self.change.T, np.broadcast_arrays(*slopes), 1))
            gradient = gradient @ self.change
        normal = np.empty((len(counts), size, size))
        for j, slope in enumerate(slopes):
            counted = counts * slope
            for k in range(j + 1):
                normal[:, j, k] = normal[:, k, j] = np.vecdot(counted, slopes[k])
        if self.bounded:
            low, high = problem.limits
            held = ((theta <= low) & (gradient < 0)) | ((theta >= high) & (gradient > 0))
            normal = np.where(held[:, :, None] | held[:, None, :], np.eye(size), normal)
            gradient = np.where(held, 0, gradient)
        norms = np.sqrt(np.einsum("bjj->bj", normal))
        normal /= norms[:, :, None] * norms[:, None, :]
        singular = ~(np.linalg.det(normal) > max(1e-11 * self.volume, 1e-300))
        normal[singular] = np.eye(size)
        step = np.linalg.solve(normal, (gradient / norms)[..., None])[..., 0] / norms
        step[singular] = np.nan
        return cost, step if self.change is None else step @ self.change.T

    def _full_width(self, slope: Numbers) -> Array:
        """A slope that does not depend on the data still needs a value for each row."""
        if np.shape(slope)[-1:] == (self.problem.n,):
            return np.asarray(slope)
        return np.asarray(slope * np.ones(self.problem.n))
