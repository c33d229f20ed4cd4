"""The page's first tab: the user's sheet as it was read, the models that suit it, and the fit."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from confit.app.choices import Choices
from confit.app.graph import abscissas, fit_picture
from confit.app.parts import Reply, part, question, with_buttons
from confit.app.store import Store
from confit.findings import ConfitError, InputError, Kind, kind_of
from confit.jobs.fit.job import run
from confit.jobs.propose.job import propose
from confit.models import expression
from confit.models.catalogue import all_models
from confit.models.kinds import KINDS
from confit.models.model import Model
from confit.reporting import catalogue
from confit.reporting.blocks import Equations, Heading, Section, looking, parted
from confit.reporting.commands import command
from confit.reporting.document import on_screen
from confit.reporting.notation import MathML
from confit.reporting.shown_units import shown_in
from confit.reporting.table import SHOWN_ROWS
from confit.reporting.tables import data
from confit.reporting.typeset import Typesetter
from confit.results.fit import Fit
from confit.results.reading import VariableRead
from confit.results.recipe import Recipe
from confit.results.search import SEARCH_SETTINGS
from confit.specimens.formula_names import names_on_offer
from confit.specimens.nearest import nearest_models
from confit.specimens.questions import MissingColumn
from confit.specimens.recipes import model_of, naming_of, reading_of
from confit.specimens.sheet import Sheet
from confit.specimens.tidying import tidied
from confit.tables.opening import open_tables
from confit.tables.table import Table, stated_unit
from confit.units import display_unit

MOST_COLUMNS = 60
_BESIDE_THE_GRAPH = (
    looking("opening"),
    looking("advice"),
    looking("faults"),
    lambda block: isinstance(block, Equations),
    looking("remarks"),
    looking("validity"),
)


def opened(location: str, recipe: Recipe) -> list[Table]:
    """The largest first. Of a recipe's several sheets, only the first."""
    if isinstance(recipe.sheet, tuple):
        recipe = recipe.model_copy(update={"sheet": recipe.sheet[0]})
    tables = map(tidied, open_tables(location, reading_of(recipe)))
    return sorted(tables, key=lambda table: -len(table.rows) * len(table.columns))


def _sheet(table: Table, fit: Fit | None, left_out: list[int], clickable: bool) -> str:
    """The user's sheet as confit read it, with what each column and row was taken for."""
    read = fit.data.tables[0] if fit else None
    variables = {each.heading: each.name for each in read.columns} if read else {}
    columns = table.columns[:MOST_COLUMNS]
    headings = [
        (each.name, stated_unit(each) or "", variables.get(each.heading, "")) for each in columns
    ]
    dropped = fit.dropped if fit else ()
    reasons = {each.row: each.reason for each in dropped if each.table == table.name}
    reasons |= dict(table.origin.left_out) | dict.fromkeys(left_out, "left out by you")
    cells = {
        int(number): [column.errors.get(i) or column.labels[i] for column in columns]
        for i, number in enumerate(table.rows[:SHOWN_ROWS])
    }
    cells |= {n: [] for n, _ in table.origin.left_out[:SHOWN_ROWS] if n < max(cells, default=0) + 9}
    rows = []
    for number in sorted(cells):
        reason = reasons.get(number, "")
        kind = "control" if kind_of(reason) is Kind.CONTROL else "unused" if reason else "used"
        reason = "an unconfined control" if kind == "control" else reason
        rows.append((number, cells[number], kind, reason))
    notes = list(read.notes if read else table.origin.notes)
    if len(table.rows) > SHOWN_ROWS or len(table.columns) > MOST_COLUMNS:
        notes.append(
            f"The sheet has {len(table.rows)} rows and {len(table.columns)} columns. All are "
            f"read, but no more than {SHOWN_ROWS} and {MOST_COLUMNS} are shown."
        )
    return part("sheet", table.name, headings, rows, notes, clickable)


def _is_clickable(table: Table, fit: Fit | None) -> bool:
    """Whether a filter can name its rows."""
    has_own_numbers = any(column.name.lower() == "row" for column in table.columns)
    several = fit and len(fit.data.tables) > 1 and not fit.recipe.pool
    return not (has_own_numbers or several)


def fitted(store: Store, choices: Choices) -> Fit:
    source, others = store.source(choices.data), [*map(store.source, choices.pooled)]
    recipe = choices.recipe(source.name)

    def make() -> Fit:
        if choices.proposes:
            if others:
                raise InputError("A search takes one table. Clear the box that fits them together.")
            settings = {k: v for k, v in recipe.settings().items() if k in SEARCH_SETTINGS}
            return propose(source.location, settings, source.name)
        # The result names the files as the user knows them, and not where the uploads lie.
        located = {"pool": (*recipe.pool, *(each.location for each in others))}
        named = {"pool": (*recipe.pool, *(each.name for each in others))}
        found = run(recipe.model_copy(update=located), source.location)
        return replace(found, recipe=found.recipe.model_copy(update=named))

    return store.remembered([source, *others], ("fit", recipe, choices.proposes), make)


def suitable_models(sheet: Sheet) -> list[str]:
    """The nearest first."""
    return [
        each.name
        for each in nearest_models(sheet)
        if not (each.missing or each.name.endswith("-printed"))
        and kind_of(each.question or "") is not Kind.OUTSIDE
    ]


def model_options(suitable: Sequence[str]) -> dict[str, list[tuple[str, str]]]:
    """The models that suit the columns, and then the others by kind."""
    everything = all_models()
    groups = {"These suit your columns": [everything[name] for name in suitable]}
    others = catalogue.by_name(m for m in everything.values() if m.name not in suitable)
    groups |= {title: [m for m in others if m.kind == kind] for kind, title in KINDS.items()}
    return {
        title: [(m.name, _in_a_list(m)) for m in members]
        for title, members in groups.items()
        if members
    }


def _in_a_list(model: Model) -> str:
    subject = model.title.rpartition(": ")[2]
    return f"{model.citation}: {subject}" + " (unchecked)" * (model.grade == "unchecked")


def models(store: Store, choices: Choices) -> Reply:
    """The lists that depend on the table."""
    source, recipe = store.source(choices.data), choices.recipe()
    tables = opened(source.location, recipe)
    sheet = Sheet(tables[0], naming_of(recipe))
    suitable, everything = suitable_models(sheet), all_models()
    every_sheet = opened(source.location, Recipe()) if recipe.sheet else tables
    headings = [column.heading for column in tables[0].columns]
    parts = {
        "model": part("model_options", model_options(suitable), True),
        "sheet-name": part(
            "options", "Find it", [each.sheet for each in every_sheet if each.sheet]
        ),
        "group": part("options", "Find it", headings),
        "by": part("options", "None", headings),
        "compared-by": part("options", "None", headings),
        "compared": part("boxes", {name: everything[name].citation for name in suitable}),
        "names": part("names", _names_on_offer(sheet)),
        "ignore": part("options", "None", headings),
        "batch": part("options", "Find it", ["all", *headings]),
    }
    first = suitable or [near.name for near in nearest_models(sheet)]
    return {"parts": parts, "model": first[0] if first else None}


def _names_on_offer(sheet: Sheet) -> dict[str, str]:
    try:
        return names_on_offer(sheet)
    except InputError:  # the fit asks the question
        return {}


class Variable(NamedTuple):
    name: str
    meaning: str
    found: str  # where confit takes it from, unasked
    unit: str = ""  # of a value that is typed for it


def chosen_model(recipe: Recipe) -> Model | None:
    return model_of(recipe) if recipe.model or recipe.definition else None


def _variables(
    table: Table, recipe: Recipe, fit: Fit | None, error: ConfitError | None
) -> list[Variable]:
    read = {each.name: each for each in fit.data.tables[0].columns} if fit else {}
    names, model = [name for name in read if name.isidentifier()], None
    if chosen := chosen_model(recipe):
        model = chosen
        with suppress(InputError):
            model = Sheet(table, naming_of(recipe)).suited(chosen)
        wanted = [*model.inputs, *model.outputs]
        names = [*wanted, *(names if fit else sorted(model.measurable))]
    names += [*recipe.columns, *recipe.units, *recipe.set, *recipe.derived]
    names += error.names if isinstance(error, MissingColumn) else ()
    return [
        Variable(
            name,
            model.quantity(name).meaning if model else "",
            (read[name].heading or read[name].formula or "") if name in read else "",
        )
        for name in dict.fromkeys(names)
    ]


def fit(store: Store, choices: Choices) -> Reply:
    recipe = choices.recipe()
    tables = opened(store.source(choices.data).location, recipe)
    result, error = None, None
    try:
        if not (recipe.model or recipe.formula or recipe.definition or choices.proposes):
            raise InputError(
                "Choose a model, or type a formula. Then say under Columns which column is which, "
                "wherever confit does not know a heading."
            )
        result = fitted(store, choices)
    except ConfitError as raised:
        error = raised
    read = result.data.tables[0].name if result else None
    table = next((each for each in tables if each.name == read), tables[0])
    variables, clickable = _variables(table, recipe, result, error), _is_clickable(table, result)
    parts = {
        "sheet": _sheet(table, result, choices.left_out, clickable),
        "columns": part("columns", variables, [column.heading for column in table.columns]),
        "typed": "",
    }
    if recipe.formula:
        with suppress(InputError):
            parts["typed"] = Typesetter(MathML()).formula(recipe.formula)
    known = (
        model.coefficients if (model := chosen_model(recipe)) else result and result.coefficients
    )
    # A formula that cannot be fitted keeps the fields that it had.
    if known and not choices.proposes:
        names = list(dict.fromkeys([*known, *recipe.fix, *recipe.published]))
        parts["coefficients"] = part("coefficients", names, bool(recipe.formula))
    if result is None:
        assert error is not None
        asked = question(store, error) + part("put_back", choices.left_out)
        parts |= {"result": asked, "details": "", "repeat": ""}
        return {"parts": parts, "fitted": False}
    with shown_in(result):
        return {"parts": parts | _result(result, choices, clickable), "fitted": True}


def asked_of_a_specimen(result: Fit) -> list[tuple[str, str, str, bool]]:
    """What the user's own sheet gave, such as a strap's sizes in place of their ratio."""
    model = result.refitted_model()
    return [
        (
            read.name,
            model.quantity(read.name).meaning,
            display_unit(read.converted_to, read.name)[1],
            read.origin == "default",
        )
        for read in result.data.tables[0].columns
        if read.name not in model.outputs
        and read.name in model.measurable
        and (read.origin != "default" or (read.name in model.inputs and _is_assumed(read)))
    ]


def _is_assumed(read: VariableRead) -> bool:
    return not expression.names(expression.parse(read.formula or "0"))


def _result(result: Fit, choices: Choices, clickable: bool) -> dict[str, str]:
    name = next((n for n in result.outputs if n == choices.output), next(iter(result.outputs)))
    blocks = on_screen(result)
    # The page shows one output at a time, and its own fields take the place of a title.
    _, blocks = parted(blocks, lambda b: isinstance(b, Section) and b.output not in ("", name))
    _, blocks = parted(blocks, lambda b: isinstance(b, Heading) and b.level == 0)
    summary, blocks = parted(blocks, looking("summary"))
    beside = (
        parted(summary, looking("headline"))[0] if len(result.outputs) > 1 or result.search else []
    )
    for wanted in _BESIDE_THE_GRAPH:
        taken, blocks = parted(blocks, wanted)
        beside += taken
    blocks.append(Section([data.columns_read(result.data.tables[0])], look="folded"))
    output, clickable = result.outputs[name], clickable and not result.recipe.pool
    outputs = {each: result.model.quantities[each].meaning for each in result.outputs}
    graph = fit_picture(result, output, choices, clickable) + part("put_back", choices.left_out)
    sample = (output.n, output.validation.groups)
    axes = abscissas(result, output)
    return {
        "result": part("result", outputs, name, axes, graph, with_buttons(beside), *sample),
        "details": with_buttons(blocks),
        "specimen": part("specimen", asked_of_a_specimen(result)),
        "repeat": part("command", command(result)),
    }
