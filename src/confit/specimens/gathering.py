"""Read and select: from a recipe to its model and the rows for each output."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from confit.findings import Blank, InputError, Kind, Setting
from confit.models import expression
from confit.models.equation import FACTOR, Equation
from confit.models.model import Model
from confit.prose import listed, suggest
from confit.results.recipe import Recipe
from confit.specimens.columns import Naming
from confit.specimens.doubts import asking_once, weigh
from confit.specimens.formula_names import bind_formula
from confit.specimens.headings import RESULTS
from confit.specimens.idle_settings import idle_in_a_fit, idle_settings
from confit.specimens.nearest import naming_the_nearest
from confit.specimens.questions import MissingColumn
from confit.specimens.recipes import model_of, naming_of, reading_of
from confit.specimens.sample import Sample, complete_rows
from confit.specimens.selection import Selection, pooled, select
from confit.specimens.sheet import Result, Sheet, use_table
from confit.specimens.tidying import tidied, with_a_row_a_repeat
from confit.specimens.values import Values
from confit.tables.bundled import find_dataset
from confit.tables.opening import ReadOptions, open_tables
from confit.tables.table import Column, Table


def catalogue_model(recipe: Recipe, model: Model | None = None) -> Model:
    """The recipe's model, with any published values that the recipe overrides."""
    model = model or model_of(recipe)
    if model is None:
        example = Setting("data", value=Blank("tests.xlsx"))
        raise Kind.SETTING.error("There are no data to fit. Give a file, as in ", example, ".")
    steered = {*recipe.start, *recipe.fix, *recipe.bounds}
    if recipe.method != "least-squares" and any(map(model.allows_a_factor, model.equations)):
        steered.discard(FACTOR)
    for name in (*recipe.published, *sorted(steered)):
        if name not in model.coefficients:
            raise Kind.SETTING.error(
                f'{model.name} has no coefficient "{name}".{suggest(name, model.coefficients)} '
                f"It has: {listed(list(model.coefficients), 30)}."
            )
    for output in recipe.outputs:
        if output not in model.outputs:
            raise Kind.SETTING.error(
                f'{model.name} has no output "{output}"; it has {listed(model.outputs)}.'
            )
    return model.with_coefficients(recipe.published)


def fixed_values(equation: Equation, recipe: Recipe) -> dict[str, float]:
    held = [name for name in equation.held if name not in (*recipe.start, *recipe.bounds)]
    values = {name: equation.coefficients[name] or 0.0 for name in held} | recipe.fix
    return {name: value for name, value in values.items() if name in equation.coefficients}


def equations_to_fit(model: Model, recipe: Recipe) -> list[Equation]:
    wanted = [eq for eq in model.equations if not recipe.outputs or eq.output in recipe.outputs]
    free = [eq for eq in wanted if set(eq.coefficients) - set(fixed_values(eq, recipe))]
    if not free and model.name == "formula" and not model.coefficients:
        raise Kind.FORMULA.error(
            f'"{model.title}" has no coefficient, and no number to refit. Write a letter for each '
            "coefficient; a name that is also a column is read as data, unless ",
            Setting("start"),
            " gives it a value. To use the formula as it is, run `confit predict` or "
            "`confit compare`.",
        )
    if not free:
        raise Kind.SETTING.error(
            f"{model.name} has no free coefficient to fit. To use it as it is, run "
            "`confit predict` or `confit compare`."
        )
    return free


def _sheet_to_fit(table: Table, recipe: Recipe, formulas: Sequence[str]) -> Sheet:
    """With each repeat of a test on a row of its own."""
    sides = [map(expression.names, expression.parse_equation(each)) for each in formulas]
    outputs = [name for left, right in sides for name in left if name not in right]
    stacked = [name for name in dict.fromkeys([*RESULTS, *outputs]) if name not in recipe.columns]
    if recipe.no_group and recipe.group:
        raise Kind.SETTING.error(
            Setting("group"), " and ", Setting("no_group"), " contradict each other. Keep one."
        )
    group = None if recipe.no_group else recipe.group
    return Sheet(with_a_row_a_repeat(table, stacked), naming_of(recipe), recipe.where, group)


def from_the_sheet(
    data: Any,
    recipe: Recipe,
    attempt: Callable[[Sheet], Result],
    model: Model | None = None,
    formulas: Sequence[str] = (),
) -> Result:
    """What `attempt` makes of the one sheet that suits it. `model` judges answers to questions."""
    return use_table(
        open_tables(data, reading_of(recipe)),
        lambda table: asking_once(_sheet_to_fit(table, recipe, formulas), attempt, model),
    )


def select_for(
    sheet: Sheet, model: Model, equations: Sequence[Equation], recipe: Recipe, explain: bool = True
) -> Selection:
    outputs = [equation.output for equation in equations if not equation.whole_left]
    names = [*model.inputs_of(equations), *outputs]
    extras = {"label": recipe.label, "weights": recipe.weights, "by": recipe.by}
    return select(sheet, model, names, **extras, explain=explain)


def gather(recipe: Recipe, data: Any) -> list[Sample]:
    """A sample for each output that the data hold."""
    named = model_of(recipe)
    if recipe.formula:
        expression.parse_equation(recipe.formula)  # refuse a bad formula before reading anything

    def from_sheet(sheet: Sheet) -> tuple[list[Equation], Selection]:
        if named:
            model, warnings = catalogue_model(recipe, sheet.suited(named)), list[str]()
        else:
            declared = {*recipe.start, *recipe.fix, *recipe.bounds, *recipe.published}
            model, warnings = bind_formula(recipe.formula or "", sheet, declared, recipe.published)
        equations, values = equations_to_fit(model, recipe), sheet.values(model)
        if named and not recipe.outputs:
            present = [eq for eq in equations if _has_values(values, eq.output)]
            held = [eq.output for eq in model.equations if eq not in equations and eq.coefficients]
            held = [output for output in held if _has_values(values, output)]
            if present and held:
                why = f"{listed(held)} is not fitted or saved, since all its coefficients are held."
                warnings.append(Kind.SETTING(why))
            elif held:
                raise Kind.SETTING.error(
                    f"Every coefficient of {listed(held)} is held, so nothing is left to fit. "
                    "Free one, or use `confit predict`."
                )
            equations = present or equations[:1]
        selection = select_for(sheet, model, equations, recipe)
        weigh(sheet, selection)
        warnings += idle_settings(sheet, [selection]) + idle_in_a_fit(model, equations, recipe)
        selection.warnings = list(dict.fromkeys(selection.warnings + warnings))
        return equations, selection

    def from_table(table: Table) -> tuple[list[Equation], Selection]:
        sheet = _sheet_to_fit(table, recipe, [recipe.formula] if recipe.formula else [])
        return asking_once(sheet, from_sheet, named)

    if isinstance(recipe.sheet, tuple):
        tables = _sheets(data, reading_of(recipe), recipe.sheet)
        fitted, selections = zip(*(from_table(tidied(each)) for each in tables), strict=True)
        _check_alike(selections)
        equations, selection = fitted[0], pooled(selections)
    else:
        tables = open_tables(data, reading_of(recipe))
        with naming_the_nearest(tables, naming_of(recipe), named):
            equations, selection = use_table(tables, from_table)
    if recipe.pool:
        others = [_pooled(name, equations, recipe, selection) for name in recipe.pool]
        selection = pooled([selection, *others], as_studies=not recipe.no_group)
    return [complete_rows(equation, selection) for equation in equations]


def _sheets(data: Any, reading: ReadOptions, sheets: Sequence[str | int]) -> list[Table]:
    """Each sheet once, with a column `sheet` that holds its name."""
    opened = [open_tables(data, replace(reading, sheet=sheet))[0] for sheet in sheets]
    tables = list({table.sheet: table for table in opened}.values())
    for table in tables:
        if all(column.name.lower() != "sheet" for column in table.columns):
            names = [table.sheet or ""] * len(table.rows)
            table.columns.append(Column("sheet", "sheet", None, names))
    return tables


def _check_alike(selections: Sequence[Selection]) -> None:
    first = selections[0]
    for other in selections[1:]:
        if differing := sorted(first.values.keys() ^ other.values.keys()):
            raise Kind.MISSING.error(
                f"Only one of {first.tables[0]} and {other.tables[0]} has {listed(differing)}. "
                "Add the column, or choose what to fit with ",
                Setting("outputs"),
                ".",
                columns=differing,
            )


def _has_values(values: Values, name: str) -> bool:
    """Or may have them, once a question is settled."""
    try:
        return values.has(name) and bool(np.isfinite(values.get(name).values).any())
    except InputError:
        return True


def _pooled(name: str, equations: list[Equation], recipe: Recipe, own: Selection) -> Selection:
    """Another table's rows. The user's columns, units and filter are about their own file."""
    model = own.model

    def from_table(table: Table) -> Selection:
        plain = Sheet(table, Naming()).values(model)
        derived = {name: text for name, text in recipe.derived.items() if not plain.has(name)}
        constants = {name: value for name, value in recipe.set.items() if not plain.has(name)}
        group = recipe.group if all(plain.has(name, typed=True) for name in recipe.group) else ()
        naming = Naming(derived=derived, constants=constants)
        sheet = Sheet(table, naming, group=None if recipe.no_group else group)
        held = [
            eq
            for eq in equations
            if eq.whole_left or sheet.values(model).has(eq.output, typed=True)
        ]
        if not held:
            raise MissingColumn(table, equations[0].output, remedy="It cannot be pooled.")
        by = recipe.by if recipe.by and plain.has(recipe.by, typed=True) else None
        settings = recipe.model_copy(update={"label": None, "by": by})
        selection = select_for(sheet, model, held, settings)
        size = len(selection.rows)
        for absent in own.values.keys() - selection.values.keys():
            selection.values[absent] = np.full(size, np.nan)
            reason = Kind.MISSING(f"{absent} is not in this table", columns=[absent])
            selection.reasons[absent] = dict.fromkeys(range(size), reason)
        return selection

    reading = ReadOptions(as_printed=recipe.as_printed and bool(find_dataset(name)))
    return use_table(open_tables(name, reading), from_table)
