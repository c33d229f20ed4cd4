"""Campione & Fossetti's elliptical hoop: its force, its pressures and the concrete's curve.

a and b are the major and minor semi-axes of the hoop's centre line, and s is the pitch.
"""

from typing import NamedTuple

import numpy as np

from confit.arrays import Array, Numbers, floats
from confit.mechanics.confinement import mander_strength, richart_strain
from confit.mechanics.curves import popovics
from confit.mechanics.roots import bisect


class HoopState(NamedTuple):
    """The hoop at one level of expansion."""

    n2: Array  # force at the ends of the minor axis, the largest
    n1: Array  # force at the ends of the major axis, the smallest
    elastic_angle: Array  # θ1: the hoop is elastic from the major axis up to this polar angle
    pressure: Array  # Eq. 27


def radius(angle: Numbers, a: Numbers, b: Numbers) -> Array:
    """Eq. 15."""
    return a * b / np.hypot(b * np.cos(angle), a * np.sin(angle))


def force_ratio(angle: Numbers, a: Numbers, b: Numbers) -> Array:
    """N(α)/N2 of Eq. 22, reduced to a form that has no 0/0 at α = 90°.

    >>> float(force_ratio(0.0, 2.0, 1.0))
    0.5
    """
    r = radius(angle, a, b)
    return np.hypot(r * np.sin(angle) / b, b * r * np.cos(angle) / a**2)


def stretch_integral(a: Numbers, b: Numbers) -> Array:
    """F(a, b) of Eq. 38, by Gauss-Legendre quadrature."""
    a, b = (value[..., None] for value in floats(a, b))
    nodes, weights = np.polynomial.legendre.leggauss(48)
    angle = (nodes + 1) * np.pi / 4
    return (force_ratio(angle, a, b) * radius(angle, a, b)) @ weights * np.pi / 4


def stretch_fit(a: Numbers, b: Numbers) -> Array:
    """Eq. 39, which the source offers as a fit of Eq. 38."""
    return np.asarray(a * np.pi / 2 * (b / a) ** 1.5)


def hoop_state(
    elastic_force: Numbers, yield_force: Numbers, a: Numbers, b: Numbers, s: Numbers
) -> HoopState:
    """Forces and pressure in the elastic, partly yielded and yielded states (Eqs. 23-30, 43-47).

    `elastic_force` is N2 as if the steel had not yielded. The hoop carries the elastic
    distribution, capped at the yield force. As printed, Eq. 43 multiplies by N(θ1)/N2 where it
    must divide, and would never reach the yielded state of Eq. 26.
    """
    elastic_force, yield_force, a, b, s = floats(elastic_force, yield_force, a, b, s)
    n2, n1 = np.minimum(elastic_force, yield_force), np.minimum(elastic_force * b / a, yield_force)
    angle = bisect(lambda t: elastic_force * force_ratio(t, a, b) - yield_force, 0, np.pi / 2)
    return HoopState(n2, n1, angle, (n2 / (s * b) * a + n1 / (s * a) * b) / (a + b))


def poisson_ratio(strain: Numbers, eco: Numbers) -> Array:
    """Eq. 14, capped at 0.5: beyond that the core's compliance (1 − 2ν) would be negative."""
    x = strain / (2 * eco)
    return np.minimum(0.2 * (1 + 1.38 * x - 5.36 * x**2 + 8.59 * x**3), 0.5)


def confined_response(
    strain: Array,
    *,
    fco: float,
    eco: float,
    ec: float,
    a: float,
    b: float,
    s: float,
    a_hoop: float,
    fy: float,
    es: float,
    effectiveness: float,
) -> tuple[Array, HoopState]:
    """Stress at each strain, on the Mander curve of the pressure that the hoop exerts there.

    `effectiveness` is k·ke. The hoop force is Eq. 42, with the concrete's secant modulus.
    """
    nu = poisson_ratio(strain, eco)
    perimeter = np.pi * (1.5 * (a + b) - np.sqrt(a * b))
    steel_compliance = 4 * stretch_fit(a, b) / (es * a_hoop)

    def respond(secant: Array) -> tuple[Array, HoopState]:
        core_compliance = (1 - 2 * nu) / (2 * s * secant) * (a / b + (b / a) ** 2)
        force = nu * strain * perimeter / (steel_compliance + core_compliance)
        hoop = hoop_state(force, fy * a_hoop, a, b, s)
        fcc = mander_strength(fco, effectiveness * hoop.pressure)
        return popovics(strain, fcc, richart_strain(eco, fcc, fco), ec), hoop

    return respond(bisect(lambda secant: secant * strain - respond(secant)[0], 0, ec, steps=40))
