"""Root finding for many equations at once."""

from collections.abc import Callable
from itertools import accumulate
from math import comb

import numpy as np

from confit.arrays import Array, Numbers, floats


def bisect(
    function: Callable[[Array], Array], low: Numbers, high: Numbers, steps: int = 52
) -> Array:
    """Where `function` rises through zero between `low` and `high`, element by element.

    Bisection, because the section and collar equations have kinks and plateaus. An element with
    no sign change ends at a bound, so callers check the residual.
    """
    low, high = floats(low, high)
    for _ in range(steps):
        middle = (low + high) / 2
        below = function(middle) < 0
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


def first_crossing(function: Callable[[Array], Array], trials: Array, steps: int) -> Array:
    """Where `function` first reaches zero along the first axis of `trials`, or else NaN."""
    reached = np.array([function(trial) >= 0 for trial in trials])
    trials = np.broadcast_to(
        trials.reshape(trials.shape + (1,) * (reached.ndim - trials.ndim)), reached.shape
    )
    first = reached.argmax(axis=0)[None]
    low, high = (np.take_along_axis(trials, at, 0)[0] for at in (np.maximum(first - 1, 0), first))
    return np.where(reached.any(axis=0), bisect(function, low, high, steps), np.nan)


def first_positive_root(*coefficients: Numbers) -> Array:
    """The smallest positive real root of c0 + c1·x + c2·x² + …, or NaN where there is none.

    >>> float(first_positive_root(8.0, -6.0, 1.0))
    2.0
    """
    constant, *rest = floats(*coefficients, *[0.0] * (3 - len(coefficients)))
    with np.errstate(all="ignore"):
        scaled = [value / constant for value in rest]
        if len(scaled) == 2:
            # Solved for 1/x, so that a square term of 0 (a concentric load) is no special case.
            inverse = (np.sqrt(scaled[0] ** 2 - 4 * scaled[1]) - scaled[0]) / 2
            return np.where(inverse > 0, 1 / inverse, np.nan)
        root, proven = _newton_from_origin(scaled)
        root = np.where(proven, root, np.nan)
        stacked = np.stack(scaled, axis=-1)
        doubtful = ~proven & np.isfinite(stacked).all(axis=-1)
        root[doubtful] = _by_eigenvalues(stacked[doubtful])
        return root


def _newton_from_origin(scaled: list[Array]) -> tuple[Array, Array]:
    """A root of 1 + c1·x + …, and whether it is proven to be the first. Far faster than eigvals."""
    x = np.zeros_like(scaled[0])
    for _ in range(9):
        value, slope = scaled[-1], np.zeros_like(x)
        for coefficient in [*scaled[-2::-1], 1.0]:
            value, slope = value * x + coefficient, slope * x + value
        x = x - (step := value / slope)
    proven = (x > 0) & (np.abs(step) <= 1e-9 * x)
    # With the root divided out, positive Bernstein coefficients on [0, x] rule out an earlier one.
    degree = len(scaled) - 1
    deflated = list(accumulate((c * x ** (k + 1) for k, c in enumerate(scaled[:-1])), initial=1.0))
    for i in range(1, degree + 1):
        proven &= sum(comb(i, k) / comb(degree, k) * deflated[k] for k in range(i + 1)) > 0
    return x, proven


def _by_eigenvalues(scaled: Array) -> Array:
    degree = scaled.shape[-1]
    companion = np.zeros((len(scaled), degree, degree)) + np.eye(degree, k=-1)
    companion[:, 0, :] = -scaled
    inverses = np.linalg.eigvals(companion)
    largest = np.where(inverses.imag == 0, inverses.real, 0).max(axis=-1, initial=0)
    return np.where(largest > 0, 1 / largest, np.nan)
