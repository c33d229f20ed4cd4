"""Slender pin-ended columns: Ma et al.'s nominal curvature, and the half-sine analysis."""

from typing import NamedTuple

import numpy as np

from confit.arrays import Array, Numbers, floats
from confit.mechanics.roots import bisect, first_crossing
from confit.mechanics.shapes import circular_segment
from confit.mechanics.strips import StripAnalysis

BLOCK_DEPTH = 0.90  # β1


class NominalCapacity(NamedTuple):
    """Nu and Mu, with the two curvature factors behind them."""

    load: Array
    moment: Array
    xi1: Array
    xi2: Array


def balanced_curvature(ecu: Numbers, yield_strain: Numbers, depth: Numbers) -> Array:
    """Eq. 14: the concrete crushes as the bars at the effective `depth` yield."""
    return np.asarray((ecu + yield_strain) / depth)


def block_intensity(analysis: StripAnalysis, neutral_axis: Numbers, fcc: float) -> Array:
    """α1: the uniform stress over 0.9·xn, as a share of fcc, that gives the strips' force."""
    ecu = analysis.concrete.strain[-1]
    force, _ = analysis.resultants(ecu, ecu / neutral_axis)
    return force / (fcc * analysis.section.above(BLOCK_DEPTH * neutral_axis)[0])


def nominal_capacity(
    *,
    diameter: Numbers,
    length: Numbers,
    e: Numbers,
    depth: Numbers,
    a_steel: Numbers,
    fy: Numbers,
    es: Numbers,
    block_stress: Numbers,
    ecu: Numbers,
    nbal: Numbers,
) -> NominalCapacity:
    """Eqs. 37 and 38 for a circular column with half of its steel at each of d and D − d.

    `block_stress` acts on the segment of depth β1·xn. ξ1 is Eq. 18 and ξ2 is Eq. 20.
    """
    diameter, length, e, depth = floats(diameter, length, e, depth)
    xi2 = np.clip(1.15 - 0.01 * length / diameter, 0, 1)
    deflection = length**2 / np.pi**2 * xi2 * balanced_curvature(ecu, fy / es, depth)

    def state(neutral_axis: Array) -> tuple[Array, Array, Array]:
        area, first_moment = circular_segment(diameter, BLOCK_DEPTH * neutral_axis)
        top, bottom = (
            a_steel / 2 * np.clip(es * ecu * (1 - level / neutral_axis), -fy, fy)
            for level in (diameter - depth, depth)
        )
        load = block_stress * area + top + bottom
        moment = block_stress * first_moment + (top - bottom) * (depth - diameter / 2)
        return load, moment, np.minimum(nbal / np.maximum(load, 1e-9), 1)

    def excess_demand(neutral_axis: Array) -> Array:
        load, moment, xi1 = state(neutral_axis)
        return load * (e + xi1 * deflection) - moment

    load, moment, xi1 = state(bisect(excess_demand, 0, 20 * diameter, steps=60))
    return NominalCapacity(load, moment, xi1, xi2)


def half_sine_capacity(analysis: StripAnalysis, length: float, e: float) -> tuple[float, float]:
    """The peak load with M = N·(e + φ·L²/π²) at mid-height (Eqs. 1 to 4), and that moment."""
    depth, crushing = analysis.section.depth, analysis.concrete.strain[-1]
    top = crushing * np.linspace(0.04, 1, 80) ** 2

    def excess_resistance(curvature: Array) -> Array:
        force, moment = analysis.resultants(top, curvature)
        return moment - force * (e + curvature * length**2 / np.pi**2)

    # The resistance falls behind again at large curvatures, so the first equilibrium is the one.
    trials = np.append(0, np.geomspace(0.02, 30, 20))[:, None] * top / depth
    force, moment = analysis.resultants(top, first_crossing(excess_resistance, trials, steps=24))
    peak = np.nan_to_num(force, nan=-np.inf).argmax()
    return float(force[peak]), float(moment[peak])
