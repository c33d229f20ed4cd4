"""The estimate: lmfit's starts, the best of its runs, and what is doubtful about that one."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from confit.arrays import Array
from confit.findings import VALUE, FitError, Kind, Setting, joined
from confit.fitting.problem import LOSSES, Problem, compares_output, robust_deviation
from confit.fitting.solver import Attempt, decompose, solve
from confit.models import expression
from confit.prose import counted, listed, variable

EVALUATIONS = 3000
RESTARTS = 10
SOUND_RUNS_WITHOUT_A_START = 4
TRIALS = 240
SCREENING_ROWS = 300


@dataclass(frozen=True)
class Estimate:
    problem: Problem  # with idle coefficients held, and the robust scale settled
    theta: Array
    at_bound: Array
    residuals: Array
    # The Jacobian of the coefficients that are off their bounds is basis @ inv(inverse).
    basis: Array
    inverse: Array  # with a row of zeros for a coefficient at a bound
    variance: float  # the factor that turns inverse @ inverse.T into the covariance
    warnings: tuple[str, ...]

    @property
    def dof(self) -> int:
        return self.problem.n - self.basis.shape[1]

    @property
    def coefficients(self) -> dict[str, float]:
        return {**self.problem.fixed, **dict(zip(self.problem.free, self.theta, strict=True))}

    @cached_property
    def predicted(self) -> Array:
        return self.problem.predict(self.theta)

    @property
    def covariance(self) -> Array:
        return self.variance * self.inverse @ self.inverse.T

    @property
    def curvature(self) -> float:
        """The mean curvature of the loss: 1 for least squares."""
        squares = (self.residuals / self.problem.loss_scale) ** 2
        return float(LOSSES[self.problem.loss].curvature(squares).mean())

    @property
    def influence(self) -> Array:
        """Each row's pull on the estimate: its residual, as the loss damps it."""
        return self.residuals * self.problem.loss_weights(self.residuals) / self.curvature

    def excess(self, cost: float) -> float:
        """How far a cost lies above the minimum, in units of the residual variance."""
        rise = max(cost - self.problem.cost(self.theta), 0.0)
        return rise / (self.variance * self.curvature) if self.variance else np.inf if rise else 0.0


@np.errstate(all="ignore")  # trials overflow, and are judged by their cost
def estimate(problem: Problem, start: Mapping[str, float | None], seed: int = 0) -> Estimate:
    """Needs more rows than free coefficients. `start` may leave any coefficient out."""
    given = problem.theta_of(start)
    best = _search(replace(problem, loss="linear"), given, seed)
    if problem.loss != "linear":
        problem, best = _robust(problem, best)
    names, warnings = np.array(problem.free), review(problem, best)
    # A restart may have left an idle coefficient anywhere: put it back, if that changes nothing.
    restored = np.where(best.idle & ~np.isnan(given), np.clip(given, *problem.limits), best.theta)
    theta = restored if problem.cost(restored) <= best.cost * (1 + 1e-12) else best.theta
    problem = problem.holding(dict(zip(names[best.idle].tolist(), theta[best.idle], strict=True)))
    theta, at_bound = theta[~best.idle], best.at_bound[~best.idle]

    residuals = problem.residuals(theta)
    basis, inverse = linearised(problem, theta, at_bound)
    variance = _variance(problem, residuals, basis.shape[1])
    if not variance:
        warnings.append(
            Kind.ESTIMATE(
                "The fit is exact, so the data say nothing about the errors."
            ).for_a_paper("the fit is exact, so its errors cannot be estimated")
        )
    elif problem.n - len(theta) < 3:
        warnings.append(
            Kind.TOO_FEW(
                f"Only {counted(problem.n, 'row')} for {counted(len(theta), 'coefficient')}: "
                "the errors are themselves very uncertain."
            ).for_a_paper(
                f"with only {counted(problem.n, 'test')}, the standard errors are very uncertain"
            )
        )
    return Estimate(problem, theta, at_bound, residuals, basis, inverse, variance, tuple(warnings))


def linearised(problem: Problem, theta: Array, at_bound: Array) -> tuple[Array, Array]:
    """The `basis` and `inverse` of an Estimate."""
    parts = decompose(problem.jacobian(theta)[:, ~at_bound])
    if parts.unidentifiable.any():
        raise _inseparable(np.array(problem.free)[~at_bound][parts.unidentifiable].tolist())
    inverse = np.zeros((len(theta), parts.inverse.shape[1]))
    inverse[~at_bound] = parts.inverse
    return parts.basis, inverse


def _search(problem: Problem, given: Array, seed: int) -> Attempt:
    """`given` holds the known starting values, and NaN elsewhere."""
    attempts = []
    for start in (given, problem.theta_of(problem.equation.guess)):
        if not np.isnan(start).any() and problem.cost(np.clip(start, *problem.limits)) < np.inf:
            attempts.append(solve(problem, np.clip(start, *problem.limits), EVALUATIONS))
            if attempts[-1].sound:
                return attempts[-1]
    for start in _screened_starts(problem, given, seed):
        attempts.append(solve(problem, start, EVALUATIONS // 3))
        if _best(attempts).sound and sum(a.sound for a in attempts) >= SOUND_RUNS_WITHOUT_A_START:
            break
    if not attempts:
        first = np.clip(np.where(np.isnan(given), 1.1, given), *problem.limits)
        if np.isfinite(problem.residuals(first)).all():
            raise too_large(from_every_start=True)
        raise Undefined(problem, first)
    return _best(attempts)


class Undefined(FitError):
    """Rows without a value stopped the fit: at every start, or where the search `stalled`."""

    def __init__(self, problem: Problem, theta: Array, stalled: bool = False):
        super().__init__(Kind.UNDEFINED("The model gives NaN for some rows."))
        self.rows = ~np.isfinite(problem.residuals(theta))
        self.coefficients = {**problem.fixed, **dict(zip(problem.free, theta, strict=True))}
        self.stalled = stalled


class Idle(FitError):
    """No prediction depends on any free coefficient."""


def _best(attempts: list[Attempt]) -> Attempt:
    """The earliest of the lowest, so that an equivalent solution never displaces the user's."""
    lowest = min(attempt.cost for attempt in attempts)
    equal = [attempt for attempt in attempts if attempt.cost <= lowest * (1 + 1e-8)]
    return next((attempt for attempt in equal if attempt.sound), equal[0])


def _robust(problem: Problem, best: Attempt) -> tuple[Problem, Attempt]:
    """Alternate between the fit and the scale of its residuals until the scale settles."""
    first = robust_deviation(problem.residuals(best.theta))
    if first == 0:
        return replace(problem, loss="linear"), best
    exhausted = 0
    for _ in range(50):
        deviation = max(robust_deviation(problem.residuals(best.theta)), 1e-9 * first)
        previous, scale = problem.loss_scale, LOSSES[problem.loss].tuning * deviation
        problem = replace(problem, loss_scale=scale)
        best = solve(problem, best.theta, EVALUATIONS)
        exhausted += best.exhausted
        if abs(scale - previous) < 1e-8 * scale or exhausted == 2:
            break
    return problem, best


def too_large(from_every_start: bool = False) -> FitError:
    when = ", from every start tried" * from_every_start
    given = ["start", "fix"] if from_every_start else ["published", "start", "fix"]
    return Kind.ESTIMATE.failure(
        f"The errors are too large to square{when}. Check the data and their units, and any ",
        *(joined(map(Setting, given), ", "), " or ", Setting("bounds"), "."),
    )


def _inseparable(names: list[str]) -> FitError:
    return Kind.ESTIMATE.failure(
        f"The data cannot separate the coefficients {listed(names, 12)}: other values fit "
        "equally well. Hold one with ",
        Setting("fix", names[-1], VALUE),
        ", or add tests that vary more.",
    )


def _refuse_if_hemmed_in(problem: Problem, theta: Array) -> None:
    """A search stalls where a small step leaves rows without a value, as (−1)^b does at b = 1."""
    for step in np.diag(1e-6 * np.maximum(np.abs(theta), 1e-3)):
        for near in (theta + step, theta - step):
            near = np.clip(near, *problem.limits)
            if not np.isfinite(problem.residuals(near)).all():
                raise Undefined(problem, near, stalled=True)


def review(problem: Problem, best: Attempt) -> list[str]:
    """Refuse a fit that cannot be trusted, and list the doubts about one that can."""
    names = np.array(problem.free)
    if best.unidentifiable.any() and (best.converged or not best.exhausted):
        raise _inseparable(names[best.unidentifiable].tolist())
    if not best.settled:
        _refuse_if_hemmed_in(problem, best.theta)
        ended = ", ".join(f"{name} = {x:.4g}" for name, x in zip(names, best.theta, strict=True))
        raise Kind.ESTIMATE.failure(
            f"The fit did not converge from any start (it ended at {ended}). Give a better ",
            Setting("start"),
            ", or restrain a coefficient with ",
            Setting("fix"),
            " or ",
            Setting("bounds"),
            ".",
        )
    if best.idle.all():
        raise Idle(
            Kind.ESTIMATE(
                f"{listed(names.tolist())} did not move, or moved to where no prediction "
                f"depends on {'it' if len(names) == 1 else 'them'}, as when the tests lie "
                "beyond a cap in the equation. Check the equation and the data."
            )
        )
    warnings: list[str] = [
        Kind.ESTIMATE(
            f"{name} did not move: it changes no prediction for these rows, so it is not "
            "calibrated."
        ).for_a_paper(
            f"the coefficient {variable(name)} affects no prediction, and was not calibrated"
        )
        for name in names[best.idle]
    ]
    warnings += [
        Kind.ESTIMATE(
            f"{name} is at its bound of {value:g}. Its error is unknown, and the others' "
            "assume that it stays there."
        ).for_a_paper(f"the other errors assume that {variable(name)} stays at its bound")
        for name, value in zip(names[best.at_bound], best.theta[best.at_bound], strict=True)
    ]
    if not best.converged:
        warnings.append(
            Kind.ESTIMATE(
                f"The fit stopped {best.offset:.2g} standard errors short of convergence, "
                "probably on a kink of the equation."
            )
        )
    return warnings


def _variance(problem: Problem, residuals: Array, rank: int) -> float:
    """Huber's estimate, which for least squares is the usual RSS/(n − p)."""
    curvature = LOSSES[problem.loss].curvature((residuals / problem.loss_scale) ** 2)
    correction = 1 + rank / problem.n * curvature.var() / curvature.mean() ** 2
    influence = residuals * problem.loss_weights(residuals)
    return float(correction**2 * (influence**2).sum() / (problem.n - rank) / curvature.mean() ** 2)


def _screened_starts(problem: Problem, given: Array, seed: int) -> list[Array]:
    """The best of many seeded trials, in each of which the linear coefficients are solved for."""
    random = np.random.default_rng(seed)
    # Sorted, so that the order of the rows cannot change the answer.
    order = np.lexsort([*problem.values.values(), problem.measured])
    sample = problem.take(order[:: -(-problem.n // SCREENING_ROWS)])
    linear = linear_coefficients(sample)
    sides = sample if sample.residual != "log" else replace(sample, residual="relative")
    sizes = [np.median(np.abs(column)) or 1.0 for column in sample.values.values()]
    scales = np.array([1.0] * 2 * len(sizes) + sizes + [1 / size for size in sizes])
    low, high = problem.limits
    boxed = np.isfinite(low) & np.isfinite(high) & (np.abs(high) + np.abs(low) < 1e12)

    starts = []
    for trial in range(1 if linear.all() else TRIALS):
        theta = random.choice(scales, len(given)) * np.exp(random.normal(-0.3, 1, len(given)))
        theta *= random.choice([1, 1, -1], len(given))
        theta[boxed] = random.uniform(low[boxed], high[boxed])
        if trial < 2:
            theta = np.where(np.isnan(given), (1.0, 0.5)[trial], given)
        elif trial % 3:
            with np.errstate(over="ignore"):
                nearby = given * np.exp(random.normal(0, 0.5 * (trial % 3) ** 2, len(given)))
            theta = np.where(np.nan_to_num(given) != 0, nearby, theta)
        theta = np.clip(theta, low, high)
        solved = np.clip(_solve_linear(sides, theta, linear), low, high)
        starts.append(min(solved, theta, key=sample.cost))
    ranked = sorted(starts, key=sample.cost)
    return [theta for theta in ranked[:RESTARTS] if problem.cost(theta) < np.inf]


def plain_starts(problem: Problem, known: Array) -> list[Array]:
    """Starts for a quick refit: `known` and ones, with the linear coefficients solved for."""
    linear = linear_coefficients(problem)
    sides = problem if problem.residual != "log" else replace(problem, residual="relative")
    solved = [_solve_linear(sides, theta, linear) for theta in (known, np.ones(len(known)))]
    return [known, *(np.clip(theta, *problem.limits) for theta in solved)]


def linear_coefficients(problem: Problem) -> Array:
    """A set of coefficients in which the model is jointly linear."""
    chosen: set[str] = set()
    if not compares_output(problem.equation, problem.residual):
        for name in problem.free:
            slope = expression.derivative(problem.equation.sides[1], name)
            if not set(expression.names(slope)) & {*chosen, name}:
                chosen.add(name)
    return np.array([name in chosen for name in problem.free])


def _solve_linear(problem: Problem, theta: Array, linear: Array) -> Array:
    residuals, matrix = problem.residuals(theta), problem.jacobian(theta)[:, linear]
    with np.errstate(all="ignore"):
        norms = np.linalg.norm(matrix, axis=0)
        if not (linear.any() and np.isfinite(residuals).all() and np.isfinite(norms).all()):
            return theta
        norms[norms == 0] = 1
        solved = theta.copy()
        solved[linear] += np.linalg.lstsq(matrix / norms, residuals)[0] / norms
    return solved
