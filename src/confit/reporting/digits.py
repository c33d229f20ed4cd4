"""Numbers as text, with as many digits as their uncertainty supports."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from confit.data.units import display_unit
from confit.models.equation import Equation

UNKNOWN = "–"
# Rounded coefficients must still give the fitted predictions to within this.
ROUNDING_TOLERANCE = 0.002


def significant(value: float | None, digits: int = 4) -> str:
    if value is None or not math.isfinite(value):
        return UNKNOWN
    text = f"{value:.{digits}g}"
    if "e+" in text and abs(value) < 1e7:
        return f"{float(text):.0f}"
    return text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def fixed(value: float | None, style: str = ".3f") -> str:
    return UNKNOWN if value is None else f"{value:{style}}"


def to_uncertainty(value: float | None, error: float | None, extra: int = 0) -> str:
    """`value` to the place of the second digit of `error`.

    >>> to_uncertainty(2.77912, 0.213), to_uncertainty(194213.0, 3100), to_uncertainty(0.5, None)
    ('2.78', '194200', '0.5')
    """
    if value is None or not error:
        return significant(value, 6 + extra)
    size = math.floor(math.log10(abs(value))) if value else 0
    places = min(1 - math.floor(math.log10(error)), 7 - size) + extra
    if abs(value) >= error and not -5 < size < 7:
        mantissa, exponent = f"{value:.{max(places + size, 0)}e}".split("e")
        return f"{mantissa}e{int(exponent)}"
    return f"{round(value, places) + 0.0:.{max(places, 0)}f}"


def uncertainty(coefficient: Mapping[str, Any]) -> float | None:
    """The standard error, or what the interval implies if studies make it wider."""
    low, high = coefficient["interval"] or (0, 0)
    return max(coefficient["stderr"] or 0, (high - low) / 4) or None


def equation_of(name: str, output: Mapping[str, Any]) -> Equation:
    values = {key: entry["value"] for key, entry in output["coefficients"].items()}
    return Equation(name, output["equation"], values, output["shorthand"], output["residual"])


def extra_digits(name: str, output: Mapping[str, Any]) -> int:
    """Correlated coefficients, each rounded to its own error, can spoil the equation."""
    equation, specimens = equation_of(name, output), output["specimens"]
    inputs = {key: np.array(values, dtype=float) for key, values in specimens["inputs"].items()}
    exact = np.array(specimens["refitted"], dtype=float)
    size = np.maximum(np.abs(exact), 0.01 * np.nanmax(np.abs(exact)))
    for extra in range(9):
        shown = {
            key: float(to_uncertainty(entry["value"], uncertainty(entry), extra))
            for key, entry in output["coefficients"].items()
        }
        if not (np.abs(equation.predict(inputs | shown) - exact) > ROUNDING_TOLERANCE * size).any():
            break
    return extra


def with_unit(value: float | None, internal: str | None) -> str:
    factor, unit = display_unit(internal)
    return UNKNOWN if value is None else f"{significant(value * factor)} {unit}".strip()
