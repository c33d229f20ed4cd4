"""The options that commands share, so that each means the same everywhere.

An option is a parameter for Typer, named as the setting that it gives. A command lists its options
with `taking`, in the order of its help, and passes most of them on through `settings`.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from inspect import Parameter, Signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Argument, Option

from confit.findings import InputError, Setting

if TYPE_CHECKING:
    from confit.reporting.figures.style import Style
    from confit.specimens.columns import Naming
    from confit.tables.opening import ReadOptions

Command = TypeVar("Command", bound=Callable[..., None])


def taking(*options: Parameter) -> Callable[[Command], Command]:
    """Shows Typer these as the command's signature. Those that it does not name go to `**given`."""

    def decorate(command: Command) -> Command:
        command.__signature__ = Signature(options)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in options}
        return command

    return decorate


def _parameter(name: str, kind: Any, default: Any, for_typer: Any) -> Parameter:
    kind = kind | None if default is None else kind
    return Parameter(
        name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, for_typer]
    )


def argument(
    name: str, metavar: str, text: str | None, kind: Any = str, default: Any = Parameter.empty
) -> Parameter:
    return _parameter(name, kind, default, Argument(metavar=metavar, help=text))


def option(
    name: str, metavar: str | None, text: str, kind: Any = str, default: Any = None, **more: Any
) -> Parameter:
    """Its flag is the one by which messages name the setting. `more` is for `typer.Option`."""
    more = {"show_default": False} | more
    return _parameter(
        name, kind, default, Option(Setting(name).flag, metavar=metavar, help=text, **more)
    )


def repeated(name: str, metavar: str, text: str) -> Parameter:
    return option(name, metavar, text, list[str])


def switch(name: str, text: str) -> Parameter:
    return option(name, None, text, bool, False)


DATA = argument("data", "DATA", "A CSV or text file, a workbook, a paper, or a bundled dataset.")
AS_PRINTED = switch("as_printed", "Use bundled tables without their errata.")
READING = (
    repeated("sheet", "NAME", "The workbook's sheet, by name or number; fit takes several."),
    option("header_row", "N", "The row that holds the headings.", int),
    option("decimal", "point|comma", "The decimal mark, where the file leaves doubt."),
    option("encoding", "NAME", "A text file's encoding, such as cp1250."),
    AS_PRINTED,
    repeated("columns", "NAME=HEADING", "The column that holds a variable, by heading or number."),
    repeated("units", "NAME=UNIT", "The unit of a column, such as fcc=psi."),
    repeated("derived", "NAME=FORMULA", "A column computed from others, in N, mm and MPa."),
    option("where", "CONDITION", "Use only the rows that meet it, in N, mm and MPa."),
)
TABLE = repeated("table", "N", "A paper's table, by its number; several are joined by specimen.")
SET = repeated("set", "NAME=VALUE", 'A value, such as fco=30 or "fco=4400 psi".')
READING_SPECIMENS = (
    *READING,
    TABLE,
    SET,
    option("controls", "CONDITION", "The rows that are unconfined controls, or none."),
    option("batch", "COLUMN", "The column that says which specimens share controls."),
    repeated("ignore", "COLUMN", "A column that does not matter."),
)
LABEL = option("label", "COLUMN", "The column that names each specimen.")

MODEL = option("model", "NAME", "A model from `confit list`, or your own FILE.toml.")
CALIBRATION = option("calibration", "FILE", "The result.json of a fit.")
FACTORS = option(
    "factors",
    "published|refitted",
    "What to build Hussain's collar models from.",
    default="published",
)
RESIDUAL = option("residual", "absolute|relative|log", "The scale of the residuals.")
FITTING = (
    repeated("start", "A=3", "A coefficient's starting value."),
    repeated("fix", "B=1", "Hold a coefficient at a value."),
    repeated("bounds", "A=0:10", "Limits on a coefficient; either may be left out."),
    RESIDUAL,
    option("loss", "NAME", "linear (default), huber, soft_l1 or cauchy."),
)

STYLING = (
    option("font", "NAME", 'The figures\' font, such as "Arial".'),
    option("font_size", "POINTS", "The size of all text in figures (5 to 14).", float),
    option(
        "figure_width", "MM", "The width of a one-column figure (50 to 300; default 90).", float
    ),
    switch("greyscale", "Draw the figures without colour."),
)
NO_BANDS = switch("no_bands", "Leave the 95% bands out of the figures.")
_DEFAULT_OUT = Path("confit-out")
OUT = option("out", "DIR", "The output folder (default confit-out).", Path, _DEFAULT_OUT)
OUT_TABLE = option(
    "out", "DIR|FILE", "A folder (default confit-out), or a .csv or .xlsx file.", Path, _DEFAULT_OUT
)
FORMATS = option("formats", "svg,pdf,png", "Figure files to write; 'none' skips the report too.")
JSON = switch("json", "Print only JSON on standard output.")


def pairs(flag: str, items: list[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for item in items or ():
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals and value):
            raise InputError(f'{flag} takes NAME=VALUE, not "{item}".')
        if found.setdefault(name, value) != value:
            raise InputError(f"{flag} gives {name} twice. Keep one.")
    return found


def _number(flag: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f'{flag} needs a number with a decimal point, not "{text}".') from None


def _numbers(flag: str, items: list[str]) -> dict[str, float]:
    return {name: _number(flag, value) for name, value in pairs(flag, items).items()}


def _limits(flag: str, items: list[str]) -> dict[str, list[float | None]]:
    found = {}
    for name, span in pairs(flag, items).items():
        if span.count(":") != 1:
            raise InputError(f'{flag} takes NAME=LOW:HIGH, not "{name}={span}".')
        found[name] = [_number(flag, end) if end.strip() else None for end in span.split(":")]
    return found


# The settings that are tables, which are typed as NAME=VALUE.
_PARSERS: dict[str, Callable[[str, list[str]], dict[str, Any]]] = {
    "columns": pairs,
    "units": pairs,
    "derived": pairs,
    "set": pairs,
    "start": _numbers,
    "fix": _numbers,
    "bounds": _limits,
    "published": _numbers,
    "scatter": _numbers,
}


def among(given: Mapping[str, Any], options: Iterable[Parameter]) -> dict[str, Any]:
    return {each.name: given[each.name] for each in options}


def settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """Only the options that were typed, so that the others do not override a recipe."""
    typed = {
        name: value
        for name, value in given.items()
        if not (value is None or value is False or (value == "" and name in ("controls", "batch")))
    }
    for name, parse in _PARSERS.items():
        if name in typed:
            typed[name] = parse(Setting(name).flag, typed[name])
    if sheets := list(dict.fromkeys(typed.pop("sheet", ()))):
        typed["sheet"] = sheets if len(sheets) > 1 else sheets[0]
    return typed


def recipe_settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """Likewise, but a constant that is a plain number is kept as one in the result's recipe."""
    typed = settings(given)
    constants = {
        name: float(text) if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text) else text
        for name, text in typed.get("set", {}).items()
    }
    return typed | {"set": constants}


def reading_settings(given: Mapping[str, Any]) -> tuple["ReadOptions", "Naming", str | None]:
    """The options for reading as the jobs take them: how to read, the names, and the filter."""
    from confit.results.recipe import make_recipe
    from confit.specimens.recipes import naming_of, reading_of

    recipe = make_recipe(settings(given))
    return reading_of(recipe), naming_of(recipe), recipe.where


def style(given: Mapping[str, Any]) -> "Style":
    """The figures' style. A wrong one is refused here, before any long job."""
    from confit.reporting.figures.style import Style

    return Style.of(given).checked()
