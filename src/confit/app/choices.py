"""What the user has chosen on the page, to and from a recipe. No choice is ever a path."""

import re
import tomllib
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict, FiniteFloat, NonNegativeInt, field_validator

from confit.findings import InputError, Retry, Setting, settings_in
from confit.models.catalogue import all_models, own_model
from confit.reporting.figures.style import Style
from confit.results.recipe import READING, Recipe, make_recipe
from confit.results.record import json_value
from confit.tables import bundled
from confit.tables.opening import ReadOptions

PROPOSE = "propose"  # stands among the models, for a search
_SWITCHES = {"zero", "remove_seating", "past_failure"}
_CLICKED = re.compile(r"(?:\((?P<filter>.*)\) and )?row not in \[(?P<rows>[0-9]+(?:, [0-9]+)*)\]")


class Zoom(BaseModel):
    """The part of a graph that is shown, as shares of each whole axis."""

    x: tuple[FiniteFloat, FiniteFloat]
    y: tuple[FiniteFloat, FiniteFloat]

    @field_validator("x", "y")
    @classmethod
    def _has_width(cls, ends: tuple[float, float]) -> tuple[float, float]:
        low = min(max(ends[0], -1), 2)
        return low, min(max(ends[1], low + 1e-4), 3)


class RecordSettings(BaseModel):
    """How to read raw records, and what is known of their specimens."""

    model_config = ConfigDict(extra="forbid")

    columns: dict[str, str] = {}
    units: dict[str, str] = {}
    gauges: list[str] = []
    area: str | None = None
    gauge_length: str | None = None
    zero: bool = False
    remove_seating: bool = False
    past_failure: bool = False
    sheet: str | None = None
    header_row: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    given: str = ""  # as "fco = 47.4; diameter = 150"
    from_name: str = ""  # likewise, as "fl"
    specimens: str = ""  # the key of a table with a row for each record

    def of_the_file(self) -> dict[str, Any]:
        typed = self.model_dump(include=set(vars(ReadOptions())))
        return make_recipe(typed).model_dump(exclude_defaults=True)

    def reading(self) -> dict[str, Any]:
        """The page has one field for each axis. With a divisor, it holds force or displacement."""
        names = {"stress": "force"} if self.area else {}
        names |= {"strain": "displacement"} if self.gauge_length else {}
        own = {"gauges", "area", "gauge_length", *_SWITCHES}
        settings = self.of_the_file() | self.model_dump(include=own, exclude_defaults=True)
        for setting in ("columns", "units"):
            settings[setting] = {names.get(k, k): v for k, v in getattr(self, setting).items()}
        return settings

    @property
    def constants(self) -> dict[str, str]:
        pairs = [[part.strip() for part in each.split("=")] for each in _items(self.given)]
        if not all(len(pair) == 2 and all(pair) for pair in pairs):
            raise InputError(
                f'"{self.given}" is not a list of values. Write it as fco = 47.4; diameter = 150.'
            )
        return {name: value for name, value in pairs}

    @property
    def names_to_read(self) -> list[str]:
        return _items(self.from_name)


def _items(text: str) -> list[str]:
    return [each.strip() for each in text.split(";") if each.strip()]


class Choices(BaseModel):
    model_config = ConfigDict(extra="forbid")

    data: str = ""  # a key of the store
    settings: dict[str, Any] = {}  # a recipe's
    left_out: list[int] = []  # rows that were clicked
    pooled: list[str] = []  # the keys of further tables, to fit with it
    output: str | None = None  # which one is shown
    across: str = ""  # what the graph's axes show, if not the usual
    up: str = ""
    zoom: dict[str, Zoom] = {}  # by a graph's name
    new_data: str = ""  # the key of a table to predict
    new_settings: dict[str, Any] = {}  # how to read it, or one specimen's inputs under "set"
    box_units: dict[str, str] = {}  # the unit that labels each of those inputs
    published: bool = False  # whether to predict without the calibration
    compared: list[str] = []  # the models that were picked; none for all
    compared_formula: str = ""
    part: NonNegativeInt = 0  # of the comparison, which is shown
    plotted: str = ""  # and its model that is drawn
    records: list[str] = []  # the keys of raw records
    record_settings: RecordSettings = RecordSettings()
    overlaid: list[str] = []  # the models to draw over them
    paper: str = ""
    audited: str = ""  # the key of a paper to audit
    audit_settings: dict[str, Any] = {}  # how to read it, and what it claims, one to a line

    @property
    def proposes(self) -> bool:
        return self.settings.get("model") == PROPOSE

    def style(self) -> Style:
        return Style.of(self.recipe()).checked()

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
    changes: list[tuple[str, str | None, str | list[str] | None]]  # a setting, any key, a value


# The settings that the script can apply. A table to predict has only those of its reading.
_WITH_KEYS = {"columns", "units", "derived", "set", "fix", "published"}
OF_READING = READING - {"as_printed"}
OF_RECORDS = set(RecordSettings.model_fields) - {"specimens"}
OF_A_FIT = OF_READING | {"model", "method", "group", "residual", "fix", "published"}
OF_A_FIT |= {"lab_scatter", "prior_cov", "beta"}


def _value_of(setting: Setting) -> str | list[str] | None:
    if setting.name == "gauges":
        return [str(setting.value), *setting.more]
    return "true" if setting.name in _SWITCHES else setting.value


def answers(
    text: str, retries: Sequence[Retry] = (), known: Collection[str] = OF_A_FIT
) -> list[Answer]:
    """A button for each retry, and for each other setting of a finding that lacks nothing."""

    def can_apply(each: Setting) -> bool:
        is_whole = each.is_complete or each.name in _SWITCHES
        return is_whole and each.name in known and bool(each.key) == (each.name in _WITH_KEYS)

    # Applied alone, a part of a retry would be only half of the answer.
    in_retries = {each.in_words() for retry in retries for each in retry.settings}
    own = {each.in_words(): each for each in settings_in(text) if each.in_words() not in in_retries}
    offers = [*retries, *(Retry(f"Use {words}", (each,)) for words, each in own.items())]
    return [
        Answer(condition, [(each.name, each.key, _value_of(each)) for each in settings])
        for condition, settings in offers
        if all(map(can_apply, settings))
    ]
