"""Hussain & Driver's chapter 5: concrete and collar in lateral compatibility."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from confit.arrays import Array, Numbers, floats
from confit.mechanics.confinement import mander_strength, richart_strain
from confit.mechanics.curves import popovics
from confit.mechanics.roots import bisect

TOLERANCE = 1e-9  # MPa, on the confining pressure
POISSON_LIMIT = 0.5
TANGENT_TO_SECANT = 1.12  # the source's program takes Eco = 1.12·Ec
SPALLING_DEPTH = 0.29  # of the clear spacing, section 5.4.4
SPALLING_STRAIN = 0.0039
SUSTAINED = 0.3  # of the peak stress


class CoreState(NamedTuple):
    """The confined core at each axial strain."""

    stress: Array
    pressure: Array
    lateral_strain: Array
    converged: Array


def core_response(
    strain: Numbers,
    collar: Callable[[Array], Array],
    fco: Numbers,
    eco: Numbers,
    ec: Numbers,
    nu0: Numbers = 0.15,
    active: Numbers = 0.0,
    *,
    printed: bool = False,
) -> CoreState:
    """Solve Eqs. 5.7 to 5.21 at every strain at once.

    `collar` gives the total pressure at a lateral strain, and is floored at the active pressure.
    `printed` drops the factor (1 − ν) from the concrete's compliance, as Eq. 5.14 does.
    """
    strain, fco, eco, ec, nu0, active = floats(strain, fco, eco, ec, nu0, active)
    initial_modulus = TANGENT_TO_SECANT * ec

    def respond(pressure: Array) -> tuple[Array, Array, Array]:
        # Mander's surface turns down past 2.39·fco; a trial pressure must not follow it.
        fcc = mander_strength(fco, np.minimum(pressure, 2.39 * fco))
        ecc = richart_strain(eco, fcc, fco)
        stress = popovics(strain, fcc, ecc, initial_modulus)
        growth = 1.914 * pressure / fco + 0.719
        nu = np.minimum(nu0 * (growth * strain / ecc + 1), POISSON_LIMIT)
        passive = np.maximum(collar(nu * strain) - active, 0)
        # Eq. 5.7 with both secant moduli written out, which keeps it finite at zero strain.
        with np.errstate(all="ignore"):
            squeeze = (1 if printed else 1 - nu) * passive / (nu * stress)
            compatible = active + np.where(passive * strain == 0, 0, passive / (1 + squeeze))
        return compatible, stress, nu * strain

    pressure = bisect(lambda trial: trial - respond(trial)[0], active, active + 10 * fco, steps=60)
    compatible, stress, lateral = respond(pressure)
    return CoreState(stress, pressure, lateral, np.abs(compatible - pressure) <= TOLERANCE)


def reduced_core_area(h_column: Numbers, s_clear: Numbers) -> Array:
    """The section left midway between collars once each face has spalled."""
    return np.maximum(h_column - 2 * SPALLING_DEPTH * s_clear, 0) ** 2


def mean_stress(
    core: Array, spalling: Array, h_column: Numbers, s_clear: Numbers, a_steel: Numbers
) -> Array:
    """Eq. 5.34: the stress over all the concrete, from the core's and the spalling part's."""
    gross = h_column**2
    confined = np.maximum(reduced_core_area(h_column, s_clear) - a_steel, 0)
    return (core * confined + spalling * (gross - a_steel - confined)) / (gross - a_steel)


def descending_branch(strain: Numbers, peak: float, ecc: float, ecc85: float) -> Array:
    """Eqs. 5.30 and 5.31: a line through 85% of the peak at εcc85, down to 30% of it."""
    return peak * np.maximum(1 - 0.15 * (strain - ecc) / (ecc85 - ecc), SUSTAINED)
