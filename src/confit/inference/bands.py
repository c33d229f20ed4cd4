"""The uncertainty of predictions: their bands, and the variance of the curve."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from confit.arrays import Array, Numbers, Values
from confit.fitting.estimate import Estimate
from confit.fitting.problem import Problem, compares_output
from confit.fitting.scales import sensitivity_at
from confit.mechanics.roots import first_crossing
from confit.models import expression
from confit.models.equation import Equation, Residual
from confit.results.assessment import Spread, StudyBias

MOST_TESTS = 200  # that are spread out
_STEP = 1e-5  # standard errors
# Slices of probability, finer towards the tail that decides a design value.
_EDGES = np.array([1, 0.75, 0.5, *0.25 / 2 ** np.arange(8), 0])


class Bands(NamedTuple):
    predicted: Array
    confidence: tuple[Array, Array]
    prediction: tuple[Array, Array]


def bands(
    equation: Equation,
    values: Values,
    spread: Spread,
    residual: Residual,
    weights: Numbers = 1.0,
    study: StudyBias | None = None,
    level: float = 0.975,
) -> Bands:
    """Bands on the output, for a new laboratory or for `study`. `level` is of the upper limit.

    `values` holds the inputs, the terms and every coefficient. `residual` is the fit's.
    """
    from scipy.special import stdtrit

    residual = spread.residual or residual
    predicted = np.atleast_1d(equation.predict(values))
    on_output = compares_output(equation, residual)
    theta = np.array([values[name] for name in spread.names], dtype=float)
    root = np.array(spread.root, dtype=float)
    own = spread.scatter if spread.within is None else spread.within
    noise_dof = spread.within_dof if study else spread.scatter_dof
    t_line, t_noise = stdtrit([spread.dof, noise_dof], level)
    centre = predicted
    if not on_output:
        right = expression.evaluate(equation.sides[1], {**values, equation.output: predicted})
        centre = np.broadcast_to(right, predicted.shape)

    def posed(output: Array) -> Problem:
        known = {**values, equation.output: output}
        return Problem(equation, known, centre, spread.names, residual=residual)

    reach = np.ones(len(predicted))
    if spread.bias_unit:
        reach = sensitivity_at(posed(predicted), theta, predicted) / spread.bias_unit
    shared = reach * np.hypot(spread.between or 0.0, spread.from_trend or 0.0)
    offset: Numbers = 0.0
    # The error of the curve is [reach, slopes]·root·(standard normals).
    root = np.vstack([np.zeros(root.shape[1]), root])
    if study and study.root:
        slopes = posed(predicted).jacobian(theta) - np.outer(reach, study.centre)
        offset = reach * study.offset + slopes @ np.array(study.trend)
        root, shared = np.array(study.root, dtype=float), 0 * reach
    elif study:  # a calibration in which laboratories differ in their level alone
        offset, shared = reach * study.offset, reach * study.deviation
        root[0] = -np.array(study.slopes) @ root[1:]

    def half_width(output: Array, noise: Numbers) -> Array:
        line = ((np.column_stack([reach, posed(output).jacobian(theta)]) @ root) ** 2).sum(axis=1)
        return np.sqrt(t_line**2 * line + t_noise**2 * noise)

    def with_residual(shift: Numbers) -> Array:
        if residual == "log":
            shift = centre * np.expm1(shift)
        elif residual == "relative":  # (test − model)/test = shift
            shift = np.where(shift < 1, centre * shift / (1 - shift), np.nan)
        return np.atleast_1d(predicted + shift if on_output else equation.predict(values, shift))

    def limits(middle: Array, noise: Numbers) -> tuple[Array, Array]:
        if equation.implicit and not on_output:
            return _crossings(equation, values, middle, offset, lambda at: half_width(at, noise))
        width = half_width(predicted, noise)
        ends = with_residual(offset - width), with_residual(offset + width)
        falling = (ends[0] > middle) | (ends[1] < middle)
        return np.where(falling, ends[1], ends[0]), np.where(falling, ends[0], ends[1])

    with np.errstate(all="ignore"):
        middle = with_residual(offset) if study else predicted
        return Bands(middle, limits(middle, 0.0), limits(middle, shared**2 + own**2 / weights))


def _crossings(
    equation: Equation,
    values: Values,
    predicted: Array,
    offset: Numbers,
    half_width: Callable[[Array], Array],
) -> tuple[Array, Array]:
    """The outputs either side of the prediction at which the two sides are a half-width apart.

    The band's width changes with the output, since that stands on both sides. An end is NaN if
    it lies below 0 or beyond four times the prediction.
    """
    sides = expression.Program(equation.sides, values, [equation.output])

    def excess(share: Array) -> Array:
        left, right = sides({equation.output: share * predicted})
        return np.asarray(np.abs(left - right - offset) - half_width(share * predicted))

    below, above = np.linspace(1, 0, 6), np.geomspace(1, 4, 8)
    low, high = (first_crossing(excess, shares, steps=16) for shares in (below, above))
    return low * predicted, high * predicted


@np.errstate(all="ignore")
def slopes_along(equation: Equation, values: Values, names: tuple[str, ...], root: Array) -> Array:
    """The predictions' slopes along each column of `root`, of shape (columns, specimens).

    `values` holds the inputs, the terms and every coefficient.
    """
    steps = _STEP * np.concatenate([root, -root], axis=1)[:, :, None]
    shifted = {name: values[name] + step for name, step in zip(names, steps, strict=True)}
    predicted = equation.predict({**values, **shifted}) + np.zeros((2 * root.shape[1], 1))
    up, down = np.split(predicted, 2)
    return np.asarray((up - down) / (2 * _STEP))


@np.errstate(all="ignore")
def log_variance(equation: Equation, values: Values, names: tuple[str, ...], root: Array) -> Array:
    """The variance of ln(prediction), by the delta method."""
    slopes = slopes_along(equation, values, names, root) / equation.predict(values)
    return np.asarray((slopes**2).sum(axis=0))


@np.errstate(all="ignore")
def at_the_least_sure(fit: Estimate, root: Array, used: Array) -> tuple[Array, Array]:
    """The greatest variance among specimens like the tests: its values, and their probabilities.

    n tests span only a share of the range from which they come, and that share is distributed as
    Beta(n − 1, 2). So the tests are spread out to that range.
    """
    from scipy.special import betaincinv

    problem, size = fit.problem, int(used.sum())
    equation = problem.equation
    inputs = {name: v[used] for name, v in problem.values.items() if name != equation.output}
    lowest = fit.predicted[used].min()

    def variances(factor: float, rows: Array) -> Array:
        at: dict[str, Numbers]
        at = {name: _spread_out(column, factor)[rows] for name, column in inputs.items()}
        at |= fit.coefficients
        found = log_variance(equation, at, problem.free, root)
        # Towards a prediction of zero any error is a huge share of it, though a small amount.
        found = found * np.clip(equation.predict(at) / lowest, 0, 1) ** 2
        return np.broadcast_to(np.nan_to_num(found, posinf=0.0), len(rows))

    tested = variances(1, np.arange(size))
    least_sure = np.argsort(tested)[-MOST_TESTS:]
    shares = betaincinv(max(size - 1, 1), 2, (_EDGES[:-1] + _EDGES[1:]) / 2)
    beyond = [variances(1 / share, least_sure).max() for share in shares]
    return np.maximum(beyond, tested.max()), -np.diff(_EDGES)


def _spread_out(column: Array, factor: float) -> Array:
    """The column, stretched about its mean. If none is negative, low values only approach zero."""
    mean = column.mean()
    spread = mean + factor * (column - mean)
    if (column < 0).any() or not mean:
        return np.asarray(spread)
    return np.where(column < mean, mean * (column / mean) ** factor, spread)
