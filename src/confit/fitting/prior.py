"""How far each coefficient may be from a given value: for the prior, and for a laboratory's own."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from confit.arrays import Array
from confit.fitting.problem import Problem
from confit.fitting.scales import elasticity
from confit.fitting.starts import linear_coefficients

# The overall factor's standard deviation, over that of the other coefficients.
OF_THE_FACTOR = 0.75
# A coefficient near zero may move the predictions by this share of what a usual one does.
LEAST_REACH = 0.2
# However nearly terms cancel, they count as this share of the prediction.
LEAST_GAIN = 0.2


@dataclass(frozen=True)
class Prior:
    """Normal, with the covariance root·rootᵀ."""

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
