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
    unidentifiable: Array  # the coefficients that the data cannot separate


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
    unidentifiable: Array

    @property
    def converged(self) -> bool:
        return self.offset < OFFSET_TOLERANCE

    @property
    def settled(self) -> bool:
        """Converged, or stopped near a minimum on a kink."""
        return self.converged or (self.kinked and not self.exhausted and self.offset < 0.5)

    @property
    def usable(self) -> bool:
        return self.settled and not (self.idle | self.unidentifiable).any()

    @property
    def sound(self) -> bool:
        return self.converged and self.usable


def decompose(jacobian: Array) -> Decomposition:
    norms = np.linalg.norm(jacobian, axis=0)
    norms = np.where(norms > 0, norms, np.inf)  # a column of zeros is then lost, and unidentifiable
    basis, singular, directions = np.linalg.svd(jacobian / norms, full_matrices=False)
    lost = singular <= RANK_TOLERANCE * singular.max(initial=0)
    unidentifiable = (np.abs(directions[lost]) > 1e-4).any(axis=0)
    inverse = directions[~lost].T / singular[~lost] / norms[:, None]
    return Decomposition(basis[:, ~lost], inverse, unidentifiable)


def solve(problem: Problem, start: Array, evaluations: int = 3000) -> Attempt:
    import lmfit

    def theta_of(trial: lmfit.Parameters) -> Array:
        values = np.array([parameter.value for parameter in trial.values()])
        return np.asarray(np.clip(origin + width * values, *problem.limits))

    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        origin, width, low, high = _solver_scale(problem, start)
        parameters = lmfit.Parameters()
        for j, value in enumerate((start - origin) / width):  # lmfit never sees a user's names
            parameters.add(f"c{j}", float(value), min=low[j], max=high[j])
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
                jac=lambda trial: -problem.jacobian(theta_of(trial)) * width / size,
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


def _solver_scale(problem: Problem, start: Array) -> tuple[Array, Array, Array, Array]:
    """The origin and unit in which the solver sees each coefficient, and its bounds in those."""
    low, high = problem.limits
    # lmfit takes bounds within 1e-13 of each other as equal, so a narrow range becomes 0 to 1.
    narrow = high - low < 1e-8 * np.maximum(np.abs(start), 1)
    origin, width = np.where(narrow, low, 0.0), np.where(narrow, high - low, 1.0)
    # Bounds such as ±1e20 mean "none", and would wreck the solver's scaling.
    far = 1e15 * np.maximum(np.abs(start), 1)
    low, high = np.where(low < -far, -np.inf, low), np.where(high > far, np.inf, high)
    return origin, width, (low - origin) / width, (high - origin) / width


def _examined(problem: Problem, theta: Array, exhausted: bool) -> Attempt:
    """The attempt with its last digits added, and judged where those steps ended."""
    attempt, parts = _judged(problem, theta, exhausted)
    moving = ~(attempt.idle | attempt.at_bound)
    if parts is None or attempt.unidentifiable.any() or not moving.any():
        return attempt
    return _judged(problem, _refined(problem, attempt.theta, moving, parts.inverse), exhausted)[0]


def _judged(
    problem: Problem, theta: Array, exhausted: bool
) -> tuple[Attempt, Decomposition | None]:
    """lmfit's own flag is no proof of a minimum, so the stationarity is tested here."""
    low, high = problem.limits
    residuals, jacobian = _weighted(problem, theta)
    norms = np.linalg.norm(jacobian, axis=0)
    none, cost = np.zeros(len(theta), bool), problem.cost(theta)
    if not np.isfinite([*norms, cost]).all():
        return Attempt(theta, cost, np.inf, True, False, none, none, none), None
    size = _size(problem)
    # Tiny slopes are no fault in a coefficient that merely has small units and is near zero.
    idle = (norms == 0) | ((norms * np.abs(theta) < 1e-12 * size) & (norms < 1e-16 * norms.max()))
    pull = jacobian.T @ residuals
    reach = 1e-6 * np.linalg.norm(residuals) / np.where(idle, np.inf, norms)
    at_low, at_high = (theta - low <= reach) & (pull < 0), (high - theta <= reach) & (pull > 0)
    on_bounds = np.where(at_low, low, np.where(at_high, high, theta))
    if (on_bounds != theta).any() and problem.cost(on_bounds) <= cost * (1 + 1e-4):
        theta, cost = on_bounds, problem.cost(on_bounds)  # unless the model is undefined there
    at_bound = at_low | at_high
    moving = ~(idle | at_bound)
    parts = decompose(jacobian[:, moving])
    unidentifiable = none.copy()
    unidentifiable[moving] = parts.unidentifiable
    noise = max(np.linalg.norm(residuals) / np.sqrt(max(problem.n - moving.sum(), 1)), 1e-11 * size)
    offset = float(np.linalg.norm(parts.basis.T @ residuals) / noise)
    kinked = problem.equation.kinked
    return Attempt(theta, cost, offset, exhausted, kinked, at_bound, idle, unidentifiable), parts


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
    # In double precision, an ill-conditioned cost's rounding would outweigh the gain.
    before, after = (precise.cost(each.astype(wide)) for each in (theta, best))
    slack = 1e-9 * before + problem.n * (1e-14 * _size(problem)) ** 2
    return best if after <= before + slack else theta
