"""Profile intervals: how far each coefficient can move while the others adapt."""

import numpy as np

from confit import progress
from confit.fitting.estimate import Estimate
from confit.fitting.solver import solve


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
