"""A least-squares problem: residuals and their exact derivatives, for one or many trials."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from confit.arrays import Array, Numbers
from confit.mechanics.roots import first_positive_root
from confit.models import expression
from confit.models.equation import Equation, Residual


def compares_output(equation: Equation, residual: Residual) -> bool:
    """Whether residuals are on the solved output, not on the equation's two sides."""
    return equation.implicit and residual != "absolute"


def measured_side(equation: Equation, values: Mapping[str, Array], residual: Residual) -> Array:
    if compares_output(equation, residual):
        return values[equation.output]
    return np.asarray(expression.evaluate(equation.sides[0], values))


@dataclass(frozen=True)
class Problem:
    equation: Equation
    values: Mapping[str, Array]  # a finite float64 array for each variable
    measured: Array
    free: tuple[str, ...]
    fixed: Mapping[str, float] = field(default_factory=dict)
    residual: Residual = "absolute"
    weights: Array | None = None
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    loss: str = "linear"
    loss_scale: float = 1.0

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}  # not the caches

    @property
    def n(self) -> int:
        return len(self.measured)

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        pairs = np.array([self.bounds.get(name, (-np.inf, np.inf)) for name in self.free], float)
        return pairs.reshape(-1, 2)[:, 0], pairs.reshape(-1, 2)[:, 1]

    def theta_of(self, coefficients: Mapping[str, float | None]) -> Array:
        """The free coefficients in their order, with NaN for any that has no value."""
        return np.array([coefficients.get(name) for name in self.free], dtype=float)

    def take(self, rows: Array) -> Self:
        return replace(
            self,
            values={name: column[rows] for name, column in self.values.items()},
            measured=self.measured[rows],
            weights=None if self.weights is None else self.weights[rows],
        )

    def on(self, residual: Residual) -> Self:
        """The same problem with its residuals on another scale."""
        measured = measured_side(self.equation, self.values, residual)
        return replace(self, residual=residual, measured=measured)

    def holding(self, held: Mapping[str, float]) -> Self:
        free = tuple(name for name in self.free if name not in held)
        return replace(self, free=free, fixed={**self.fixed, **held})

    @cached_property
    def _programs(self) -> tuple[expression.Program, expression.Program]:
        """What gives the model's value, and what gives it with its slopes."""
        equation, known = self.equation, {**self.values, **self.fixed}
        left, right = equation.sides
        slopes = [expression.derivative(right, name) for name in self.free]
        if not compares_output(equation, self.residual):
            return (
                expression.Program([right], known, self.free),
                expression.Program([right, *slopes], known, self.free),
            )
        balance = expression.derivative(expression.node("-", left, right), equation.output)
        return (
            expression.Program(equation.powers, known, self.free),
            expression.Program([balance, *slopes], known, (*self.free, equation.output)),
        )

    def _model(self, theta: Array, with_slopes: bool) -> tuple[Numbers, list[Numbers]]:
        trial = dict(zip(self.free, theta, strict=True))
        if not compares_output(self.equation, self.residual):
            value, *slopes = self._programs[with_slopes](trial)
            return value, slopes
        root = first_positive_root(*self._programs[0](trial))
        if not with_slopes:
            return root, []
        balance, *slopes = self._programs[1]({**trial, self.equation.output: root})
        return root, [slope / balance for slope in slopes]

    @cached_property
    def _row_factor(self) -> Array | None:
        factor = None if self.weights is None else np.sqrt(self.weights)
        if self.residual == "relative":
            return (1 if factor is None else factor) / self.measured
        return factor

    def evaluate(self, theta: Array, with_slopes: bool = True) -> tuple[Array, list[Numbers]]:
        """Residuals (measured − model, on the chosen scale) and the model's slopes on that scale.

        `theta` has shape (p,), or (p, trials, 1) for many trials at once.
        """
        with np.errstate(all="ignore"):
            value, slopes = self._model(theta, with_slopes)
            if self.residual == "log":
                residuals = np.log(self.measured / value)
                slopes = [slope / value for slope in slopes]
            else:
                residuals = self.measured - value
            if (factor := self._row_factor) is not None:
                return residuals * factor, [slope * factor for slope in slopes]
            return residuals, slopes

    def residuals(self, theta: Array) -> Array:
        return self.evaluate(theta, with_slopes=False)[0]

    def jacobian(self, theta: Array) -> Array:
        """The slopes as an (n, p) matrix. A slope of 0 × ∞, as of √x at x = 0, counts as 0."""
        columns = [np.broadcast_to(slope, self.n) for slope in self.evaluate(theta)[1]]
        matrix = np.array(columns).reshape(len(self.free), self.n).T
        return np.where(np.isfinite(matrix), matrix, 0)

    def loss_weights(self, residuals: Array) -> Array:
        return LOSSES[self.loss].weight((residuals / self.loss_scale) ** 2)

    def row_costs(self, residuals: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.loss_scale**2 * LOSSES[self.loss].cost((residuals / self.loss_scale) ** 2)

    def cost(self, theta: Array) -> float:
        """The sum of squares, or its robust counterpart; infinite where the model is undefined."""
        with np.errstate(all="ignore"):
            total = float(self.row_costs(self.residuals(theta)).sum())
        return total if np.isfinite(total) else np.inf

    def predict(self, theta: Array) -> Array:
        """The output for every row; with a `theta` of shape (p, n), each row has its own."""
        trial = dict(zip(self.free, theta, strict=True))
        predicted = self.equation.predict({**self.values, **self.fixed, **trial})
        return np.broadcast_to(predicted, self.n)


class Loss(NamedTuple):
    """As SciPy defines them, on z = (residual / scale)²."""

    tuning: float  # scale in standard deviations, for 95% efficiency on normal errors
    cost: Callable[[Array], Array]
    weight: Callable[[Array], Array]  # d cost / dz
    curvature: Callable[[Array], Array]  # d (residual × weight) / d residual


LOSSES: dict[str, Loss] = {
    "linear": Loss(1.0, lambda z: z, np.ones_like, np.ones_like),
    "huber": Loss(
        1.345,
        lambda z: np.where(z <= 1, z, 2 * np.sqrt(z) - 1),
        lambda z: 1 / np.sqrt(np.maximum(z, 1)),
        lambda z: 1.0 * (z <= 1),
    ),
    "soft_l1": Loss(
        1.287,
        lambda z: 2 * (np.sqrt(1 + z) - 1),
        lambda z: (1 + z) ** -0.5,
        lambda z: (1 + z) ** -1.5,
    ),
    "cauchy": Loss(2.385, np.log1p, lambda z: 1 / (1 + z), lambda z: (1 - z) / (1 + z) ** 2),
}


def robust_deviation(residuals: Array) -> float:
    """The standard deviation that the median absolute residual implies for normal errors."""
    return float(np.median(np.abs(residuals)) / 0.6744897501960817)
