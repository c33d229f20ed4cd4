"""One output of a calibration, as the arrays that its figures need."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from confit.arrays import Array
from confit.assessment.bands import Bands, bands
from confit.calibration.result import stored_equation, stored_spread
from confit.models.equation import Equation
from confit.reporting.figures.canvas import scaled, symbol_text


@dataclass(frozen=True)
class View:
    equation: Equation
    output: Mapping[str, Any]
    model: Mapping[str, Any]
    inputs: dict[str, Array]

    @classmethod
    def of(cls, fit: Mapping[str, Any], name: str) -> Self:
        output = fit["outputs"][name]
        inputs = {k: np.array(v, dtype=float) for k, v in output["specimens"]["inputs"].items()}
        return cls(stored_equation(name, output), output, fit["model"], inputs)

    def series(self, key: str) -> Array:
        return np.array(self.output["specimens"][key], dtype=float)

    @property
    def groups(self) -> list[str] | None:
        return self.output["specimens"]["group"]

    @property
    def has_published(self) -> bool:
        return self.output["specimens"]["published"] is not None

    @property
    def published(self) -> dict[str, float] | None:
        """The published coefficients, if they belong to this form of the equation."""
        values = {name: entry["published"] for name, entry in self.output["coefficients"].items()}
        return None if None in values.values() else values

    def typical(self) -> dict[str, Any]:
        return {name: np.median(values) for name, values in self.inputs.items()}

    def symbol(self, name: str) -> str:
        return symbol_text(name, self.model["quantities"])

    def axis(self, name: str, values: Array, prefix: str = "") -> tuple[str, float]:
        unit = self.model["quantities"].get(name, {}).get("unit")
        return scaled(prefix + self.symbol(name), unit, values)

    def bands(self, values: dict[str, Any]) -> Bands:
        """At the median weight. Without a spread, the bands have no width."""
        values = {**values, **self.equation.coefficients}
        weights = self.output["specimens"]["weight"]
        if spread := stored_spread(self.output):
            weight = np.median(weights) if weights else 1.0
            return bands(self.equation, values, spread, self.equation.residual, weight)
        predicted = self.equation.predict(values)
        return Bands(predicted, (predicted, predicted), (predicted, predicted))
