"""Spoelstra & Monti's (1999) concrete, whose own dilation stretches the wrap that confines it."""

import numpy as np

from confit.arrays import Array, Numbers, floats
from confit.mechanics.confinement import mander_strength, richart_strain


def axial_state(
    lateral_strain: Numbers, fl: Numbers, fco: Numbers, eco: Numbers, ec: Numbers
) -> tuple[Array, Array]:
    """The axial strain and stress at which concrete under `fl` has dilated by `lateral_strain`.

    The authors step the axial strain and iterate on the pressure. Stepping the lateral strain
    needs no iteration: it fixes the secant modulus, Ec/(1 + 2·β·εl), which Mander's curve for that
    pressure has at one point only. Both are NaN unless Ec is above fco/εco.
    """
    lateral_strain, fl, fco, eco, ec = floats(lateral_strain, fl, fco, eco, ec)
    beta = np.where(ec > fco / eco, ec / fco - 1 / eco, np.nan)
    fcc = mander_strength(fco, fl)
    ecc = richart_strain(eco, fcc, fco)
    softening = 2 * beta * lateral_strain
    with np.errstate(all="ignore"):
        r = ec / (ec - fcc / ecc)
        strain = ecc * ((r - 1) * softening) ** (1 / r)
    return strain, ec * strain / (1 + softening)
