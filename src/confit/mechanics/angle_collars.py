"""Steel angles as collars on a square column of side b, at a pitch s."""

import numpy as np

from confit.arrays import Array, Numbers


def angle_area(leg: Numbers, thickness: Numbers) -> Array:
    """Area of an equal angle with square corners."""
    return np.asarray(thickness * (2 * leg - thickness))


def angle_plastic_modulus(leg: Numbers, thickness: Numbers) -> Array:
    """Plastic modulus of an equal angle about an axis parallel to one leg.

    That leg holds over half of the area, so the equal-area axis always lies within it.

    >>> round(float(angle_plastic_modulus(38, 3.8)))
    2495
    """
    axis = angle_area(leg, thickness) / (2 * leg)
    parallel_leg = leg * (axis**2 + (thickness - axis) ** 2) / 2
    return parallel_leg + thickness * (leg - thickness) * ((leg + thickness) / 2 - axis)


def yield_pressure(
    b: Numbers, s: Numbers, area: Numbers, modulus: Numbers, fy: Numbers, threshold: float = 0.2
) -> Array:
    """The uniform pressure at which the collar's corners yield (Eqs. 6 to 8).

    `threshold` is the share of the axial capacity from which Eq. 8a applies.
    """
    axial, bending = b * s / 2 / (area * fy), b**2 * s / 12 / (modulus * fy)
    high_axial = 1 / (axial + 8 / 9 * bending)
    return np.where(high_axial * axial >= threshold, high_axial, 1 / (axial / 2 + bending))


def effectiveness(b: Numbers, s_clear: Numbers, a_steel: Numbers = 0.0) -> Array:
    """ke of Eqs. 1 to 3. It is 0 past a clear spacing of 2b, where the square would rise again."""
    return np.maximum(1 - s_clear / (2 * b), 0) ** 2 / 3 * b**2 / (b**2 - a_steel)
