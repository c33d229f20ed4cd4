"""Mander's strength and strain under a constant pressure, which the incremental models share."""

import numpy as np

from confit.arrays import Array, Numbers


def mander_strength(fco: Numbers, fl: Numbers) -> Array:
    """fcc = fco·(2.254·√(1 + 7.94·fl/fco) − 2·fl/fco − 1.254), in MPa.

    Mander, Priestley & Park (1988), second-hand from Hussain & Driver's Eq. 5.15.

    >>> round(float(mander_strength(30, 3)), 2)
    46.95
    """
    return fco * (2.254 * np.sqrt(1 + 7.94 * fl / fco) - 2 * fl / fco - 1.254)


def richart_strain(eco: Numbers, fcc: Numbers, fco: Numbers) -> Array:
    """εcc = εco·(1 + 5·(fcc/fco − 1)), second-hand from Hussain & Driver's Eq. 5.16."""
    return np.asarray(eco * (1 + 5 * (fcc / fco - 1)))
