"""What the user has chosen on the page, to and from a recipe. No choice is ever a path."""

import re
import tomllib
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict

from confit.findings import InputError, Retry, Setting, settings_in
from confit.models.catalogue import all_models, own_model
from confit.results.recipe import Recipe, make_recipe
from confit.results.record import json_value
from confit.tables import bundled

PROPOSE = "propose"  # stands among the models, for a search
_CLICKED = re.compile(r"(?:\((?P<filter>.*)\) and )?row not in \[(?P<rows>[0-9]+(?:, [0-9]+)*)\]")


class Choices(BaseModel):
    model_config = ConfigDict(extra="forbid")

    data: str = ""  # a key of the store
    settings: dict[str, Any] = {}  # a recipe's
    left_out: list[int] = []  # rows that were clicked
    output: str | None = None  # which one is shown
    new_data: str = ""  # the key of a table to predict
    new_settings: dict[str, Any] = {}  # how to read it, or one specimen's inputs under "set"
    box_units: dict[str, str] = {}  # the unit that labels each of those inputs
    published: bool = False  # whether to predict without the calibration
    compared: list[str] = []  # the models that were picked; none for all
    paper: str = ""
    audited: str = ""  # the key of a paper to audit
    audit_settings: dict[str, Any] = {}  # how to read it, and what it claims, one to a line

    @property
    def proposes(self) -> bool:
        return self.settings.get("model") == PROPOSE

    def recipe(self, data: str | None = None) -> Recipe:
        settings = {**self.settings, "data": data}
        if self.proposes:
            del settings["model"]
        if self.left_out:
            own = settings.get("where")
            rows = f"row not in [{', '.join(map(str, sorted(set(self.left_out))))}]"
            settings["where"] = f"({own}) and {rows}" if own else rows
        return without_paths(make_recipe(settings))


def without_paths(recipe: Recipe) -> Recipe:
    """Refuses whatever setting would open a file. The data are always the store's."""
    if recipe.model and recipe.model.lower() not in all_models():
        raise InputError(
            f'The page has no model "{recipe.model}", and opens no file by its name. Choose a '
            "model from the list, or use the command line."
        )
    for name in recipe.pool:
        if name not in bundled.names_in("datasets"):
            raise InputError(
                f'The recipe pools "{name}", but the page opens no file by its name. Put those '
                "rows in your workbook, or use the command line."
            )
    return recipe


def from_recipe(text: str, name: str) -> tuple[Choices, str | None]:
    """The choices, and the data that the recipe names. A model file gives only its definition."""
    try:
        content = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{name} is not valid TOML: {error}. Correct that line.") from None
    if "equations" in content:
        own_model(text, name)
        return Choices(settings={"definition": text}), None
    recipe = without_paths(make_recipe(content, f"{name}: "))
    settings = json_value(recipe.model_dump(exclude_defaults=True, exclude={"data"}))
    rows = []
    if clicked := _CLICKED.fullmatch(recipe.where or ""):
        rows = [int(row) for row in clicked["rows"].split(",")]
        settings["where"] = clicked["filter"]
    return Choices(settings=settings, left_out=rows), recipe.data


class Answer(NamedTuple):
    """A button that does what the command line would have the user type."""

    label: str
    changes: list[tuple[str, str | None, str | None]]  # a setting, its key if any, and its value


# The settings that the script can apply. A table to predict has only those of its reading.
_WITH_KEYS = {"columns", "units", "derived", "set", "fix", "published"}
OF_READING = {"columns", "units", "derived", "set", "where", "sheet", "header_row", "decimal"}
OF_READING |= {"encoding", "controls", "batch", "ignore", "table"}
OF_A_FIT = OF_READING | {"model", "method", "group", "residual", "fix", "published"}
OF_A_FIT |= {"lab_scatter", "prior_cov", "beta"}


def answers(
    text: str, retries: Sequence[Retry] = (), known: Collection[str] = OF_A_FIT
) -> list[Answer]:
    """A button for each retry, and for each other setting of a finding that lacks nothing."""

    def can_apply(each: Setting) -> bool:
        return (
            each.is_complete and each.name in known and bool(each.key) == (each.name in _WITH_KEYS)
        )

    # Applied alone, a part of a retry would be only half of the answer.
    in_retries = {each.in_words() for retry in retries for each in retry.settings}
    own = {each.in_words(): each for each in settings_in(text) if each.in_words() not in in_retries}
    offers = [*retries, *(Retry(f"Use {words}", (each,)) for words, each in own.items())]
    return [
        Answer(condition, [(each.name, each.key, each.value) for each in settings])
        for condition, settings in offers
        if all(map(can_apply, settings))
    ]
