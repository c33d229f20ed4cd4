"""One run of lmfit from one start, and an independent check of where it ended."""

import warnings
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.fitting.problem import Problem

# Filip, the hardest certified problem, has 2e-10; a redundant pair has about 1e-16.
RANK_TOLERANCE = 1e-13
OFFSET_TOLERANCE = 1e-3


class Decomposition(NamedTuple):
    """Jacobian = basis @ inv(inverse), with an orthonormal basis."""

    basis: Array
    inverse: Array
    tangled: Array  # the coefficients that the data cannot separate


@dataclass(frozen=True)
class Attempt:
    theta: Array
    cost: float
    # The Gauss-Newton step that is left, in standard errors (Bates & Watts's relative offset).
    offset: float
    exhausted: bool
    kinked: bool  # the equation has a corner, at which a minimum need not be stationary
    at_bound: Array
    idle: Array  # the coefficients that move no prediction
    tangled: Array

    @property
    def converged(self) -> bool:
        return self.offset < OFFSET_TOLERANCE

    @property
    def on_a_kink(self) -> bool:
        return self.kinked and not self.exhausted and self.offset < 0.5

    @property
    def sound(self) -> bool:
        return self.converged and not self.idle.any() and not self.tangled.any()


def decompose(jacobian: Array) -> Decomposition:
    norms = np.linalg.norm(jacobian, axis=0)
    basis, singular, directions = np.linalg.svd(jacobian / norms, full_matrices=False)
    lost = singular < RANK_TOLERANCE * singular.max(initial=0)
    tangled = (np.abs(directions[lost]) > 1e-4).any(axis=0)
    inverse = directions[~lost].T / singular[~lost] / norms[:, None]
    return Decomposition(basis[:, ~lost], inverse, tangled)


def solve(problem: Problem, start: Array, evaluations: int = 3000) -> Attempt:
    import lmfit

    low, high = problem.limits
    # Bounds such as ±1e20 mean "none", and would wreck the solver's scaling.
    low, high = np.where(low < -1e15, -np.inf, low), np.where(high > 1e15, np.inf, high)
    parameters = lmfit.Parameters()
    for j, value in enumerate(start):  # lmfit never sees a user's names
        parameters.add(f"c{j}", float(value), min=low[j], max=high[j])

    def theta_of(trial: lmfit.Parameters) -> Array:
        return np.array([parameter.value for parameter in trial.values()])

    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # Residuals near 1 in size keep the solver's absolute tolerances meaningful.
        size = np.sqrt(problem.cost(start) / problem.n) or 1.0
        minimizer = lmfit.Minimizer(
            lambda trial: problem.residuals(theta_of(trial)) / size,
            parameters,
            nan_policy="propagate",
        )
        try:
            result = minimizer.least_squares(
                max_nfev=evaluations,
                jac=lambda trial: -problem.jacobian(theta_of(trial)) / size,
                x_scale="jac",
                loss=problem.loss,
                f_scale=problem.loss_scale / size,
                ftol=1e-14,
                xtol=1e-14,
                gtol=None,
            )
            theta, exhausted = theta_of(result.params), bool(result.aborted)
        except (ValueError, ArithmeticError, np.linalg.LinAlgError):  # overflow on the way
            theta, exhausted = start, True
        if not problem.cost(theta) <= problem.cost(start):
            theta = start
        return _examined(problem, theta, exhausted)


def _examined(problem: Problem, theta: Array, exhausted: bool) -> Attempt:
    """lmfit's own flag is no proof of a minimum, so the stationarity is tested here."""
    low, high = problem.limits
    residuals, jacobian = _weighted(problem, theta)
    norms = np.linalg.norm(jacobian, axis=0)
    none = np.zeros(len(theta), bool)
    if not np.isfinite(norms).all():
        return Attempt(theta, problem.cost(theta), np.inf, True, False, none, none, none)
    size = _size(problem)
    # Tiny slopes are no fault in a coefficient that merely has small units and is near zero.
    idle = (norms == 0) | ((norms * np.abs(theta) < 1e-12 * size) & (norms < 1e-16 * norms.max()))
    pull = jacobian.T @ residuals
    reach = 1e-6 * np.linalg.norm(residuals) / np.where(idle, np.inf, norms)
    at_low, at_high = (theta - low <= reach) & (pull < 0), (high - theta <= reach) & (pull > 0)
    theta = np.where(at_low, low, np.where(at_high, high, theta))
    moving = ~(idle | at_low | at_high)
    parts = decompose(jacobian[:, moving])
    tangled = none.copy()
    tangled[moving] = parts.tangled
    if moving.any() and not tangled.any():
        theta = _refined(problem, theta, moving, parts.inverse)
        residuals, jacobian = _weighted(problem, theta)
        parts = decompose(jacobian[:, moving])
    noise = max(np.linalg.norm(residuals) / np.sqrt(max(problem.n - moving.sum(), 1)), 1e-11 * size)
    offset = float(np.linalg.norm(parts.basis.T @ residuals) / noise)
    kinked, at_bound = problem.equation.kinked, at_low | at_high
    return Attempt(theta, problem.cost(theta), offset, exhausted, kinked, at_bound, idle, tangled)


def _size(problem: Problem) -> float:
    """The typical size of a measurement, on the scale of the residuals."""
    scale = problem.measured if problem.residual == "absolute" else np.ones(problem.n)
    weights = 1 if problem.weights is None else problem.weights
    return float(np.sqrt(np.mean(weights * scale**2))) or 1.0


def _weighted(problem: Problem, theta: Array) -> tuple[Array, Array]:
    residuals = problem.residuals(theta)
    root = np.sqrt(problem.loss_weights(residuals))
    return root * residuals, root[:, None] * problem.jacobian(theta)


def _refined(problem: Problem, theta: Array, moving: Array, inverse: Array) -> Array:
    """The last digits, by Gauss-Newton steps in extended precision.

    A solver that compares sums of squares stalls at half of the digits that it could have.
    """
    wide = np.longdouble
    precise = replace(problem, values={k: v.astype(wide) for k, v in problem.values.items()})
    low, high = problem.limits
    best, trial, shortest = theta, theta.astype(wide), np.inf
    for _ in range(12):
        residuals, jacobian = _weighted(precise, trial)
        whitened = inverse.T @ (jacobian[:, moving].T @ residuals)
        length = float(np.linalg.norm(whitened))
        if not length < shortest or ((trial < low) | (trial > high)).any():
            break
        best, shortest = trial.astype(float), length
        trial[moving] += inverse @ whitened
        if np.allclose(trial, best, rtol=1e-13, atol=0):
            break
    slack = 1e-9 * problem.cost(theta) + problem.n * (1e-14 * _size(problem)) ** 2
    return best if problem.cost(best) <= problem.cost(theta) + slack else theta
