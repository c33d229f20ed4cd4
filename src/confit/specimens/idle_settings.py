"""Settings that name nothing, which are refused, and those without effect, which get a warning."""

from collections.abc import Sequence

from confit.findings import InputError, Kind, Part, Setting
from confit.models.equation import FACTOR, Equation
from confit.models.model import Model
from confit.prose import listed, suggest
from confit.results.recipe import DEFAULT_PRIOR_COV, Recipe
from confit.specimens.columns import Naming
from confit.specimens.headings import vocabulary_name
from confit.specimens.identity import IDENTIFYING
from confit.specimens.questions import MARKING_CONTROLS
from confit.specimens.selection import Selection
from confit.specimens.sheet import Sheet
from confit.vocabulary import spelling


def idle_settings(
    sheet: Sheet, selections: Sequence[Selection], naming: Naming | None = None
) -> list[str]:
    """A setting has an effect if any of the selections uses it. `naming` is the user's own part."""
    naming, table = naming or sheet.naming, sheet.table
    consulted = [variable for each in selections for variable in each.consulted]
    read = {each.name for each in consulted} | {*IDENTIFYING, *(sheet.group or ())}
    read |= {"fc", "fco"} if read & {"fc", "fco"} else set()
    known = read.union(*(each.model.measurable for each in selections))
    labels = set().union(*(each.used for each in selections)) - {v.column for v in consulted}
    headings = {spelling(text) for each in table.columns for text in (each.heading, each.name)}

    def refuse(setting: str, key: str) -> InputError:
        problem = f' names "{key}", which nothing uses.{suggest(key, known)}'
        return Kind.SETTING.error(Setting(setting), problem)

    idle = []
    for setting, keys in (("columns", naming.columns), ("set", naming.constants)):
        for key in keys:
            if key in naming.columns and key in naming.constants:
                raise Kind.SETTING.error(
                    Setting("set"), " and ", Setting("columns"), f" both give {key}. Keep one."
                )
            if key not in read and sheet.columns.named.get(key) not in labels:
                if key not in known and not vocabulary_name(key):
                    raise refuse(setting, key)
                idle.append((setting, key))
    for key in naming.units.keys() - {key for each in consulted for key in each.unit_keys}:
        if key not in known and spelling(key) not in headings:
            raise refuse("units", key)
        has_column = spelling(key) in headings or key in sheet.columns.holding
        if not (has_column or sheet.columns.called(key)):
            raise Kind.SETTING.error(
                Setting("units"),
                f" gives the unit of a column, and {table.name} has none for {key}. Leave "
                "it out: results are in N, mm and MPa, and a constant carries its own unit.",
            )
        idle += [("units", key)] * (key not in IDENTIFYING)
    if naming.batch and not sheet.controls:
        raise Kind.SETTING.error(
            Setting("batch"),
            f" says which specimens share controls, but {table.name} shows none. Mark them with ",
            MARKING_CONTROLS,
            ".",
        )
    no_effect = " has no effect, since that variable is not used here."
    warnings: list[str] = [
        Kind.SETTING(Setting(*each, quoted=False), no_effect) for each in sorted(idle)
    ]
    for key in [key for key in naming.derived if key not in read]:
        warning = f"The derived column {key} is not used.{suggest(key, known - {key})}"
        warnings.append(Kind.SETTING(warning, columns=[key]))
    return warnings


def idle_in_a_fit(model: Model, equations: Sequence[Equation], recipe: Recipe) -> list[str]:
    fitted = {name for equation in equations for name in equation.coefficients}
    inputs, warnings = model.inputs_of(equations), list[str]()

    def idle(setting: Setting, *because: Part) -> None:
        warnings.append(Kind.SETTING(setting, " has no effect, since ", *because, "."))

    for setting in ("start", "bounds", "published"):
        for name in getattr(recipe, setting):
            if name not in (*fitted, FACTOR):
                idle(Setting(setting, name), "its equation is not fitted")
            elif name in recipe.fix and setting != "published":
                idle(Setting(setting, name), Setting("fix"), f" holds {name}")
    for name in recipe.scatter:
        if name in model.inputs and name not in inputs:
            idle(Setting("scatter", name), "no equation that is fitted uses it")
    unpublished = [name for name, value in model.coefficients.items() if value is None]
    if unpublished and recipe.method != "update" and recipe.prior_cov != DEFAULT_PRIOR_COV:
        idle(Setting("prior_cov"), "it is for ", Setting("method", value="update"))
    if recipe.published and unpublished:
        problem = "The published equation is not compared with the refit, since "
        lacking = f" gives no value for {listed(unpublished)}."
        warnings.append(Kind.SETTING(problem, Setting("published"), lacking))
    return warnings
