"""A fit's residuals beside ln(test/predicted), the scale on which laboratories differ."""

from dataclasses import replace

import numpy as np

from confit.arrays import Array
from confit.fitting.laboratories import Laboratories
from confit.fitting.problem import Problem

_STEP = 1e-6
_UNCONFINED = ("fco", "eco")


def _measuring(problem: Problem, outputs: Array) -> Problem:
    """The problem, had the tests given these outputs."""
    equation = problem.equation
    if equation.whole_left:
        return replace(problem, measured=outputs)
    values = {**problem.values, equation.output: outputs}
    return replace(problem, values=values).on(problem.residual)


@np.errstate(all="ignore")
def sensitivity_at(problem: Problem, theta: Array, outputs: Array) -> Array:
    """The problem's residual for each unit of ln(test), were the tests at these outputs."""
    up, down = (_measuring(problem, outputs * (1 + s)).residuals(theta) for s in (_STEP, -_STEP))
    return np.asarray((up - down) / (2 * _STEP))


@np.errstate(all="ignore")
def on_logs(problem: Problem, theta: Array) -> tuple[Array, Array, Array]:
    """ln(test/predicted), its slopes, and the problem's residual for each unit of it."""
    predicted = problem.predict(theta)
    sensitivity = sensitivity_at(problem, theta, predicted)
    slopes = _measuring(problem, predicted).jacobian(theta) / sensitivity[:, None]
    logs = np.log(problem.equation.observed(problem.values) / predicted)
    return logs, np.where(np.isfinite(slopes), slopes, 0), sensitivity


@np.errstate(all="ignore")
def elasticity(problem: Problem) -> Array:
    """How much the measured side changes for each unit of ln(test)."""
    tests = problem.equation.observed(problem.values)
    up, down = (_measuring(problem, tests * (1 + s)).measured for s in (_STEP, -_STEP))
    return np.asarray((up - down) / (2 * _STEP))


def suits_logs(problem: Problem) -> bool:
    """Whether log residuals would be ln(test/predicted), and defined for every test."""
    if not (problem.equation.observed(problem.values) > 0).all():
        return False
    if problem.equation.implicit:
        return True
    positive = bool((problem.measured > 0).all())
    return positive and np.allclose(elasticity(problem), problem.measured, rtol=1e-6, atol=0)


def _controls(problem: Problem, theta: Array) -> Array:
    """Unconfined rows that are measured against themselves, or against their batch's own value.

    They would make the scatter look smaller than it is. A concentric test may also have a zero
    input and no slope, but its prediction is a real one.
    """
    zero = np.any([column == 0 for column in problem.values.values()], axis=0)
    if not zero.any():
        return np.zeros(problem.n, bool)
    own = [problem.values[name] for name in _UNCONFINED if name in problem.values]
    own.append(problem.equation.observed(problem.values))
    repeated = np.isclose(problem.predict(theta), own, rtol=1e-9, atol=0).any(axis=0)
    return np.asarray(zero & repeated & ~problem.jacobian(theta).any(axis=1))


def _proportional_bias(problem: Problem, theta: Array) -> Array | None:
    """Each residual for a bias of the prediction's whole size; None if a constant must do."""
    tests = problem.equation.observed(problem.values)
    if (tests <= 0).any() or (problem.residual != "absolute" and suits_logs(problem)):
        return None
    predicted = problem.predict(theta)
    found = sensitivity_at(problem, theta, np.where(predicted > 0, predicted, tests))
    if not (usable := np.isfinite(found) & (found != 0)).all():
        found = np.where(usable, found, sensitivity_at(problem, theta, tests))
    return found if np.isfinite(found).all() and found.all() else None


def laboratories(problem: Problem, theta: Array, index: Array, root: Array) -> Laboratories:
    """On the problem's own scale, and without its controls. `root` is as in a Population."""
    unit = 1.0
    if problem.residual == "absolute":
        unit = float(np.sqrt(np.mean(elasticity(problem) ** 2))) or 1.0
    loading = np.ones(problem.n) if problem.weights is None else np.sqrt(problem.weights)
    if (bias := _proportional_bias(replace(problem, weights=None), theta)) is not None:
        loading = loading * bias / unit
    controls = _controls(problem, theta)
    loading = loading if controls.all() else loading * ~controls
    return Laboratories(
        index, loading, problem.jacobian(theta) @ root, unit, scaled=bias is not None
    )
