"""Opening a recipe, changing it, and what it says about reading."""

import os
import tomllib
from pathlib import Path
from typing import Any

from confit.findings import Blank, Kind, Setting
from confit.models.catalogue import get_model, is_model_file, own_model
from confit.models.model import Model
from confit.prose import suggest
from confit.results.recipe import Recipe, make_recipe
from confit.specimens.columns import Naming
from confit.tables import bundled
from confit.tables.files.decoding import decode
from confit.tables.opening import ReadOptions, read_bytes


def is_recipe(name: object) -> bool:
    return isinstance(name, str | os.PathLike) and (
        str(name).lower().endswith(".toml") or name in bundled.names_in("fits")
    )


def load_recipe(name: str | os.PathLike[str]) -> Recipe:
    """A TOML file, whose paths are relative to itself, or a bundled recipe such as agha2016/12."""
    if name in bundled.names_in("fits"):
        return make_recipe({"id": name, **bundled.read_toml("fits", str(name))})
    path = Path(name)
    if path.suffix.lower() != ".toml":
        raise Kind.FILE.error(
            f'There is no recipe "{name}".{suggest(str(name), bundled.names_in("fits"))}'
        )
    try:
        settings = tomllib.loads(decode(read_bytes(path), path.name, None)[0])
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise Kind.FILE.error(f"{path} is not valid TOML: {error}. Correct that line.") from None
    if "equations" in settings:
        model = Setting("model", value=str(path), quoted=False)
        raise Kind.FILE.error(f"{path} is a model, not a recipe. Give your tests, and ", model, ".")
    recipe = make_recipe({"id": path.stem, **settings}, f"{path}: ")

    def located(data: str) -> str:
        beside = path.parent / data
        return data if bundled.find_dataset(data) and not beside.is_file() else str(beside)

    paths = {"data": recipe.data and located(recipe.data), "pool": tuple(map(located, recipe.pool))}
    if recipe.model and is_model_file(recipe.model):
        paths["model"] = str(path.parent / recipe.model)
    return recipe.model_copy(update=paths)


def model_of(recipe: Recipe) -> Model | None:
    """The model that the recipe names or defines; None if it has a formula."""
    if sum(each is not None for each in (recipe.model, recipe.definition, recipe.formula)) != 1:
        if recipe.definition is not None:
            raise Kind.SETTING.error(
                "The recipe has a definition beside its model or formula. Keep one."
            )
        raise Kind.SETTING.error(
            "Give either ",
            Setting("model", value=Blank("NAME")),
            " or ",
            Setting("formula", value=Blank("y = ...")),
            ". `confit list` shows the models.",
        )
    if recipe.definition is not None:
        return own_model(recipe.definition, "The recipe's definition")
    return None if recipe.model is None else get_model(recipe.model)


def with_changes(recipe: Recipe, changes: dict[str, Any]) -> Recipe:
    """The recipe with other settings; tables such as `fix` are merged."""
    settings = recipe.model_dump()
    if changes.get("model") or changes.get("formula") or changes.get("definition"):
        settings |= {"model": None, "definition": None, "formula": None}
    if changes.get("group") or changes.get("no_group"):
        settings |= {"group": (), "no_group": False}
    for key, value in changes.items():
        if value is not None:
            merge = isinstance(value, dict) and isinstance(settings.get(key), dict)
            settings[key] = settings[key] | value if merge else value
    return make_recipe(settings)


def reading_of(recipe: Recipe) -> ReadOptions:
    return ReadOptions(
        sheet=recipe.sheet,
        header_row=recipe.header_row,
        decimal=recipe.decimal,
        encoding=recipe.encoding,
        as_printed=recipe.as_printed,
        table=recipe.table or None,
    )


def naming_of(recipe: Recipe) -> Naming:
    return Naming(
        columns=recipe.columns,
        units=recipe.units,
        derived=recipe.derived,
        constants=recipe.set,
        controls=recipe.controls,
        batch=recipe.batch,
        ignore=recipe.ignore,
    )
