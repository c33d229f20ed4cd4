"""The published values as a prior: how far each coefficient may be from its own."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from confit.arrays import Array
from confit.fitting.problem import Problem, measured_side
from confit.fitting.scales import elasticity
from confit.fitting.starts import linear_coefficients

# A coefficient near zero is given room to move the predictions by this share of the prior's CoV.
LEAST_REACH = 0.2
# However nearly terms cancel, the prediction stays in doubt by this share of the prior's CoV.
LEAST_DOUBT = 0.2


@dataclass(frozen=True)
class Prior:
    """Normal."""

    centre: Array
    root: Array  # of the covariance

    @property
    def deviation(self) -> Array:
        return np.asarray(np.linalg.norm(self.root, axis=1))

    @cached_property
    def whitening(self) -> Array:
        """Turns a move of the coefficients into independent standard normal ones."""
        deviation = self.deviation
        return np.asarray(np.linalg.inv(self.root / deviation[:, None]) / deviation)


def prior_at(problem: Problem, published: Array, cov: float) -> Prior:
    """`cov` times each value, but for terms that cancel and for values at or near zero."""
    measured = measured_side(problem.equation, problem.values, "absolute")
    sides = replace(problem, measured=measured, residual="absolute", weights=None)
    slopes, linear = sides.jacobian(published), linear_coefficients(sides)
    terms = (slopes * published)[:, linear]
    # The part of the prediction that the coefficients decide, such as the gain in strength.
    gain = terms.sum(axis=1)
    decided = float(np.linalg.norm(gain))
    # Mander's gain is the difference of two larger terms, so a share of each is too much.
    doubted = max(decided, LEAST_DOUBT * float(np.linalg.norm(np.nan_to_num(elasticity(sides)))))
    cancelling = max(float(np.linalg.norm(terms)) / doubted, 1.0) if decided else 1.0
    size = decided or np.linalg.norm(slopes * published) or np.linalg.norm(measured)
    norms = np.linalg.norm(slopes, axis=0)
    reach = size / np.where(norms > 0, norms, np.inf)
    # Where the tests barely feel a coefficient, its reach says nothing of its size.
    near_zero = np.minimum(LEAST_REACH * reach, np.abs(published).max())
    scale = np.where(published == 0, reach, np.maximum(np.abs(published) / cancelling, near_zero))
    scale = np.where(scale > 0, scale, 1.0)
    tied = np.eye(len(scale))
    if cancelling > 1:
        effect = linear * scale * (gain @ slopes)
        apart = effect / np.linalg.norm(effect) * decided / doubted
        tied = _tied(linear * published / scale, apart, cancelling)
    return Prior(published, cov * scale[:, None] * tied)


def _tied(together: Array, apart: Array, cancelling: float) -> Array:
    """A root of the covariance, in each coefficient's own scale, of terms that cancel.

    Their gain grows or shrinks mostly by their moving `together`, so that its shape is kept.
    As much doubt is taken from the way in which they would change it `apart`.
    """
    traded = (1 - cancelling**-2) * (np.outer(together, together) - np.outer(apart, apart))
    variances, axes = np.linalg.eigh(np.eye(len(apart)) + traded)
    return np.asarray(axes * np.sqrt(np.maximum(variances, 1e-12)))
