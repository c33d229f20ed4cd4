"""The nonlinear mixed-effects estimate, with or without a prior on the coefficients.

It minimises rᵀV⁻¹r + |L⁻¹(θ − θ₀)|², with V as in `laboratories.py`. V is estimated in turn, from
the equation linearised at θ, as in the method of Lindstrom and Bates.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from confit import progress
from confit.arrays import Array
from confit.fitting.estimate import (
    EVALUATIONS,
    Estimate,
    Undefined,
    estimate,
    linear_coefficients,
    linearised,
    review,
    too_large,
)
from confit.fitting.laboratories import Deviations, Laboratories, Variances, variance_components
from confit.fitting.problem import Problem
from confit.fitting.resampling import FALLBACK_EVALUATIONS
from confit.fitting.scales import elasticity, laboratories
from confit.fitting.solver import Attempt, decompose, solve

# The overall factor's standard deviation, over that of the other coefficients.
OF_THE_FACTOR = 0.75
# A coefficient near zero may move the predictions by this share of what a usual one does.
LEAST_REACH = 0.2
# However nearly terms cancel, they count as this share of the prediction.
LEAST_GAIN = 0.2
ROUNDS = 12
SETTLED = 2e-3  # the relative change of the standard deviations from one round to the next
CLOSE_ENOUGH = 0.02  # standard errors, for a refit or on the way to lmfit's estimate
MANY_FOLDS = 30


@dataclass(frozen=True)
class Prior:
    """The coefficients are normal about `centre`, with the covariance root·rootᵀ."""

    centre: Array
    root: Array

    @property
    def deviation(self) -> Array:
        return np.asarray(np.linalg.norm(self.root, axis=1))

    @cached_property
    def whitening(self) -> Array:
        """Turns a move of the coefficients into independent standard normal ones."""
        deviation = self.deviation
        return np.asarray(np.linalg.inv(self.root / deviation[:, None]) / deviation)


@dataclass(frozen=True)
class Population:
    """What is taken to hold of the laboratories, and of their mean coefficients."""

    index: Array  # each row's laboratory
    assumed: Deviations
    # A laboratory's own coefficients differ by ω·root·(standard normals). A row for each.
    root: Array
    prior: Prior | None = None


@dataclass(frozen=True, kw_only=True)
class Whitened(Problem):
    """Ordinary least squares on rows made independent, with a row more for each prior."""

    plain: Problem  # evaluates the equation, so that it is compiled once
    labs: Laboratories
    variances: Variances
    prior: Prior | None

    def residuals(self, theta: Array) -> Array:
        deviations = self.variances.deviations
        with np.errstate(all="ignore"):
            rows = self.labs.whitened(self.plain.residuals(theta)[:, None], deviations)[:, 0]
        if self.prior is None:
            return rows
        beliefs = self.prior.whitening @ (self.prior.centre - theta)
        return np.concatenate([rows, deviations.within * beliefs])

    def jacobian(self, theta: Array) -> Array:
        deviations = self.variances.deviations
        rows = self.labs.whitened(self.plain.jacobian(theta), deviations)
        if self.prior is None:
            return rows
        return np.vstack([rows, deviations.within * self.prior.whitening])


@dataclass(frozen=True)
class MixedEstimate(Estimate):
    """`residuals` are the plain ones. `basis` is of the whitened rows, without the priors'."""

    whitened: Whitened
    population: Population


def _posed(
    problem: Problem,
    theta: Array,
    labs: Laboratories,
    population: Population,
    near: Variances | None = None,
) -> Whitened:
    """With the variances that the equation, linearised at `theta`, implies."""
    residuals, slopes, prior = problem.residuals(theta), problem.jacobian(theta), population.prior
    variances = variance_components(labs, residuals, slopes, population.assumed, near)
    shared = {each.name: getattr(problem, each.name) for each in fields(Problem)}
    return Whitened(**shared, plain=problem, labs=labs, variances=variances, prior=prior)


def _descend(problem: Whitened, theta: Array) -> Array | None:
    """The minimum by Gauss-Newton steps, or None if those do not reach it."""
    (low, high), residuals = problem.limits, problem.residuals(theta)
    for _ in range(25):
        slopes = problem.jacobian(theta)
        pull = slopes.T @ residuals
        moving = ~(((theta <= low) & (pull < 0)) | ((theta >= high) & (pull > 0)))
        if not np.isfinite([*pull, np.linalg.norm(slopes)]).all():
            return None
        parts, step = decompose(slopes[:, moving]), np.zeros(len(theta))
        if parts.unidentifiable.any():
            return None
        left = parts.basis.T @ residuals
        step[moving] = parts.inverse @ left
        if np.linalg.norm(left) < CLOSE_ENOUGH * problem.variances.deviations.within:
            return theta
        for stride in 0.4 ** np.arange(8):
            trial = np.clip(theta + stride * step, low, high)
            if (after := problem.residuals(trial)) @ after < residuals @ residuals:
                break
        else:
            return None
        theta, residuals = trial, after
    return None


def _alternate(problem: Problem, theta: Array, population: Population) -> tuple[Whitened, Attempt]:
    """The variances and the coefficients in turn, until both settle."""
    labs = laboratories(problem, theta, population.index, population.root)
    posed = _posed(problem, theta, labs, population)
    for _ in range(ROUNDS):
        found = _descend(posed, theta)
        if found is None:
            attempt = solve(posed, theta, EVALUATIONS // 10)
            if not attempt.settled:
                break
            found = attempt.theta
        theta, before = found, posed.variances
        labs = laboratories(problem, theta, population.index, population.root)
        posed = _posed(problem, theta, labs, population, before)
        if np.allclose(posed.variances.deviations, before.deviations, SETTLED, 0):
            break
    return posed, solve(posed, theta, EVALUATIONS // 3)


def _no_worse_than_published(posed: Whitened, theta: Array) -> Array:
    """The longest step from the prior's centre towards `theta` that fits the tests no worse."""
    if posed.prior is None:
        return theta
    problem, start = posed.plain, np.clip(posed.prior.centre, *posed.limits)

    def cost(share: float) -> float:
        errors = problem.residuals(start + share * (theta - start))[posed.labs.used]
        return float(np.nan_to_num(errors @ errors, nan=np.inf))

    limit = cost(0)
    if cost(1) <= limit:
        return theta
    low, high = 0.0, 1.0
    for _ in range(12):
        middle = (low + high) / 2
        low, high = (middle, high) if cost(middle) <= limit else (low, middle)
    return np.asarray(start + low * (theta - start))


@np.errstate(all="ignore")
def estimate_mixed(
    problem: Problem, start: Mapping[str, float | None], population: Population, seed: int = 0
) -> MixedEstimate:
    """With a prior, any number of rows will do."""
    given = np.clip(problem.theta_of(start), *problem.limits)
    best = None
    if not np.isnan(given).any() and problem.cost(given) < np.inf:
        posed, best = _alternate(problem, given, population)
    if problem.n > len(given) and not (best and best.settled):
        theta = problem.theta_of(estimate(problem, start, seed).coefficients)
        posed, best = _alternate(problem, theta, population)
    if best is None:
        raise Undefined(problem, given)
    if not np.isfinite(best.cost):
        raise too_large()
    names, warnings = np.array(problem.free), review(problem, best)
    idle = dict(zip(names[best.idle].tolist(), best.theta[best.idle], strict=True))
    if idle:
        problem = problem.holding(idle)
        posed = replace(posed.holding(idle), plain=problem)
        population = replace(population, root=population.root[~best.idle])
    theta, at_bound = best.theta[~best.idle], best.at_bound[~best.idle]
    shortened = _no_worse_than_published(posed, theta)
    theta, at_bound = shortened, at_bound & (shortened == theta)
    basis, inverse = linearised(posed, theta, at_bound)
    return MixedEstimate(
        problem=problem,
        theta=theta,
        at_bound=at_bound,
        residuals=problem.residuals(theta),
        basis=basis[: problem.n],
        inverse=inverse,
        variance=posed.variances.deviations.within**2,
        warnings=tuple(warnings),
        whitened=posed,
        population=population,
    )


@np.errstate(all="ignore")
def refit_without(fit: MixedEstimate, folds: Array) -> Array:
    """The coefficients with each fold left out in turn; NaN where the rest cannot give them."""
    total, whole = int(folds.max()) + 1, fit.whitened
    thetas = np.full((total, len(fit.theta)), np.nan)
    if total > MANY_FOLDS:
        thetas = _one_step_without(fit, folds, total)
    for fold in np.flatnonzero(np.isnan(thetas).any(axis=1)).tolist():
        progress.announce("Validating", fold, total)
        labs = whole.labs.without(folds == fold)
        if not labs.used.any():
            continue
        posed = replace(whole, labs=labs)
        if total <= MANY_FOLDS:
            posed = _posed(fit.problem, fit.theta, labs, fit.population, whole.variances)
        if (found := _descend(posed, fit.theta)) is None:
            attempt = solve(posed, fit.theta, FALLBACK_EVALUATIONS)
            found = attempt.theta if attempt.usable else None
        if found is not None:
            thetas[fold] = _no_worse_than_published(posed, found)
    return thetas


def _one_step_without(fit: MixedEstimate, folds: Array, total: int) -> Array:
    """Among many studies, one step does for each that moves the fit by under a standard error.

    Without the rows s of the orthonormal basis Q, the step is −(I − QₛᵀQₛ)⁻¹·Qₛᵀ·rₛ.
    """
    residuals = fit.whitened.residuals(fit.theta)[: fit.problem.n]
    thetas, rank = np.full((total, len(fit.theta)), np.nan), fit.basis.shape[1]
    order = np.argsort(folds, kind="stable")
    for fold, rows in enumerate(np.split(order, np.cumsum(np.bincount(folds))[:-1])):
        basis = fit.basis[rows]
        if (basis**2).sum() < 0.5:
            step = np.linalg.solve(np.eye(rank) - basis.T @ basis, basis.T @ residuals[rows])
            if step @ step < fit.variance:
                thetas[fold] = np.clip(fit.theta - fit.inverse @ step, *fit.problem.limits)
    return thetas


def relative_root(problem: Problem, values: Array) -> Array:
    """L, such that θ = values + c·L·(standard normals) has a coefficient of variation of c.

    L is diag(|values|), but for the overall factor, values at or near zero, and terms that cancel.
    """
    root = np.eye(len(values)) * OF_THE_FACTOR
    own = np.array([name != problem.equation.factor for name in problem.free])
    if own.any():
        factor = {name: 1.0 for name in problem.free if name == problem.equation.factor}
        root[np.ix_(own, own)] = _of_own_coefficients(problem.holding(factor), values[own])
    return root


def _of_own_coefficients(problem: Problem, values: Array) -> Array:
    sides = replace(problem.on("absolute"), weights=None)
    slopes, linear = sides.jacobian(values), linear_coefficients(sides)
    terms = (slopes * values)[:, linear]
    # The part of the prediction that the coefficients decide, such as the gain in strength.
    gain = terms.sum(axis=1)
    decided = float(np.linalg.norm(gain))
    # Mander's gain is the difference of two larger terms, so a share of each is too much.
    counted = max(decided, LEAST_GAIN * float(np.linalg.norm(np.nan_to_num(elasticity(sides)))))
    cancelling = max(float(np.linalg.norm(terms)) / counted, 1.0) if decided else 1.0
    size = decided or np.linalg.norm(slopes * values) or np.linalg.norm(sides.measured)
    norms = np.linalg.norm(slopes, axis=0)
    reach = size / np.where(norms > 0, norms, np.inf)
    # Where the tests barely feel a coefficient, its reach says nothing of its size.
    near_zero = np.minimum(LEAST_REACH * reach, np.abs(values).max())
    scale = np.where(values == 0, reach, np.maximum(np.abs(values) / cancelling, near_zero))
    scale = np.where(scale > 0, scale, 1.0)
    correlated = np.eye(len(scale))
    if cancelling > 1:
        effect = linear * scale * (gain @ slopes)
        apart = effect / np.linalg.norm(effect) * decided / counted
        correlated = _moving_together(linear * values / scale, apart, cancelling)
    return np.asarray(scale[:, None] * correlated)


def _moving_together(together: Array, apart: Array, cancelling: float) -> Array:
    """A root of I + (1 − 1/cancelling²)·(together·togetherᵀ − apart·apartᵀ).

    `together` is the move that scales all the terms alike, and so keeps the shape of their sum.
    `apart` is the move that changes the sum most. The variance of the sum moves to the first.
    """
    traded = (1 - cancelling**-2) * (np.outer(together, together) - np.outer(apart, apart))
    variances, axes = np.linalg.eigh(np.eye(len(apart)) + traded)
    return np.asarray(axes * np.sqrt(np.maximum(variances, 1e-12)))
