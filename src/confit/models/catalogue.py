"""Every model in `sources/`, found by looking: a new module needs no registration."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from confit.errors import InputError, suggest
from confit.models import sources
from confit.models.model import Model


@cache
def all_models() -> dict[str, Model]:
    modules = [
        import_module(f"{sources.__name__}.{m.name}") for m in iter_modules(sources.__path__)
    ]
    return {model.name: model for module in modules for model in module.MODELS}


def get_model(name: str) -> Model:
    """The catalogue's model of this name."""
    models = all_models()
    if name.lower() not in models:
        raise InputError(
            f'There is no model "{name}".{suggest(name, models)} `confit list` shows them all.'
        )
    return models[name.lower()]
