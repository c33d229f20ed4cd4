"""What predicts: a published model, one assembled from refitted factors, or a calibration."""

import os
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from confit.calibration.gathering import gather
from confit.calibration.posing import estimate_sample
from confit.calibration.recipe import load_recipe
from confit.calibration.result import Calibration, load_calibration, stored_model
from confit.errors import InputError
from confit.models import expression
from confit.models.catalogue import get_model
from confit.models.model import Model


@dataclass(frozen=True)
class Predictor:
    model: Model
    label: str
    saved: dict[str, Any] = field(default_factory=dict)  # the calibration's content, if any

    def ranges(self, output: str) -> dict[str, tuple[float, float]]:
        if output in self.saved.get("outputs", ()):
            return {
                k: (low, high) for k, (low, high) in self.saved["outputs"][output]["ranges"].items()
            }
        return dict(self.model.ranges)


def choose_predictor(
    model: str | None,
    calibration: Calibration | str | os.PathLike[str] | None,
    factors: str = "published",
) -> Predictor:
    if (model is None) == (calibration is None):
        raise InputError("Give either --model NAME or --calibration FILE.")
    if factors not in ("published", "refitted"):
        raise InputError(f'--factors is "published" or "refitted", not "{factors}".')
    found = get_model(model) if model is not None else None
    if factors == "refitted":
        if not (found and found.factors):
            raise InputError(
                "--factors refitted is for models built from factors, such as hussain2005-hss."
            )
        return Predictor(
            found.with_coefficients(assembled(found)), f"{found.name}, refitted factors"
        )
    if found:
        return Predictor(
            found, found.name if found.printed_model else f"{found.name}, as published"
        )
    assert calibration is not None
    loaded = calibration if isinstance(calibration, Calibration) else load_calibration(calibration)
    if not loaded.n:
        raise InputError(f"{loaded.id} has no data and so no coefficients. Use --model.")
    content = loaded.to_dict()
    return Predictor(stored_model(content), f"{loaded.id}, recalibrated", content)


def assembled(model: Model, as_printed: bool = False) -> dict[str, float]:
    """The model's coefficients, multiplied together from the refits of its factors."""
    values = {}
    for name, formula in model.factors.items():
        tree = expression.parse(formula)
        parts = {key: key.split(":") for key in expression.names(tree)}
        factors = {key: _refit(recipe, as_printed)[part] for key, (recipe, part) in parts.items()}
        values[name] = float(expression.evaluate(tree, factors))
    return values


@cache
def _refit(name: str, as_printed: bool) -> dict[str, float]:
    recipe = load_recipe(name).model_copy(update={"as_printed": as_printed})
    return estimate_sample(gather(recipe, recipe.data)[0], recipe).coefficients
