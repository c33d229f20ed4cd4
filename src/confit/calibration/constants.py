"""Inputs given as keywords beside the settings of a fit or a comparison."""

from collections.abc import Sequence
from typing import Any

from confit.models import expression
from confit.models.catalogue import all_models, get_model, is_model_file
from confit.results.recipe import Recipe


def with_inputs_as_constants(
    settings: dict[str, Any], formulas: Sequence[str], models: Sequence[Any] = ()
) -> dict[str, Any]:
    """`fco=40` means `set={"fco": 40}`. A keyword that is no known input stays, to be refused."""
    known = {name for model in all_models().values() for name in model.measurable}
    for file in filter(is_model_file, models):
        known |= get_model(file).measurable
    known.update(expression.names_in(formulas))
    constants = {k: v for k, v in settings.items() if k in known and k not in Recipe.model_fields}
    if not constants:
        return settings
    others = {key: value for key, value in settings.items() if key not in constants}
    return others | {"set": {**(settings.get("set") or {}), **constants}}
