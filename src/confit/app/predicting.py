"""The page's predictions: a table with any design values, and one specimen's curve."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from confit.app.choices import OF_READING, Choices, without_paths
from confit.app.graph import Peaked, curve_picture
from confit.app.parts import Reply, folded, part, question, with_buttons
from confit.app.store import Source, Store
from confit.app.views import Variable, chosen_model, fitted, model_options, opened
from confit.curves.model_curves import drawable, drawn, names_taken
from confit.curves.writing import export_files
from confit.findings import ConfitError, InputError
from confit.jobs.predict import job
from confit.jobs.predict.predictor import Predictor, choose_predictor
from confit.mechanics.measured import landmarks
from confit.models.model import Model
from confit.prose import command_line
from confit.reporting.blocks import Block, Bullets, Paragraph, Warnings
from confit.reporting.commands import command, flags_of
from confit.reporting.shown_units import showing
from confit.reporting.table import Table
from confit.reporting.table_files import write_table
from confit.reporting.tables import data
from confit.results.fit import Fit
from confit.results.out_units import units_for, worded_in
from confit.results.prediction import Entry, Prediction
from confit.results.recipe import READING, Recipe, make_recipe
from confit.saving import write_all
from confit.specimens.recipes import naming_of, reading_of
from confit.tables.cells import read_number
from confit.units import SI_UNITS, chosen_units, parse_unit

_SERIES = {"pred": "Predicted", "low": "95% from", "high": "95% to"}
_SERIES |= {"characteristic": "Characteristic", "design": "Design"}


def _published(recipe: Recipe) -> Predictor:
    if (model := chosen_model(recipe)) is None:
        raise InputError("A formula has no published coefficients. Clear that box.")
    return Predictor(model, f"{model.citation or model.name}, as published")


def _calibrated(fit: Fit) -> Predictor:
    label = f"{fit.model.citation}, recalibrated" if fit.model.citation else "your equation"
    return replace(choose_predictor(None, fit), label=label)


def inputs(store: Store, choices: Choices) -> Reply:
    """With no tests open: the models to choose from, and the chosen one's inputs."""
    parts = {"published-model": part("model_options", model_options([]), False), "specimen": ""}
    if (recipe := choices.recipe()).model:
        model = _published(recipe).model
        units = _typing_units(model, recipe.out_units)
        fields = [
            (name, model.quantity(name).meaning, units[name], name in model.defaults)
            for name in _with_parts(model)
        ]
        parts["specimen"] = part("specimen", fields)
    return {"parts": parts}


def _with_parts(model: Model) -> list[str]:
    return list(dict.fromkeys([*model.inputs, *sorted(model.measurable - set(model.outputs))]))


def predict(store: Store, choices: Choices) -> Reply:
    own = choices.recipe()
    if not (choices.data or own.model):
        raise InputError("Choose a model, or open your tests and fit one.")
    is_published = choices.published or not choices.data
    predictor = _published(own) if is_published else _calibrated(fitted(store, choices))
    recipe = without_paths(make_recipe(choices.new_settings))
    source = store.source(choices.new_data) if choices.new_data else None
    table = source.location if source else None
    if table is None and not recipe.set:
        raise InputError("Fill in a specimen's inputs, or open a table of new specimens.")
    units = _typing_units(predictor.model, own.out_units) | choices.box_units
    recipe = _as_labelled(recipe, units)
    reading = reading_of(recipe), naming_of(recipe), recipe.where
    parts = {"new-columns": _pickers(table, recipe, predictor.model, units) if table else ""}
    try:
        found = job.predict(table, predictor, *reading, out_units=own.out_units)
    except ConfitError as error:
        return {"parts": parts | {"prediction": question(store, error, OF_READING)}}
    found, folder = _in_shown_units(found, own.out_units), store.new_output()
    write_table(folder / "predictions.xlsx", "predictions", found.columns(), ())
    warnings = list(found.warnings)
    if own.beta and is_published:
        warnings.append("Design values come from a fit to tests, so a published model has none.")
    tables = [_of_a_table(found)] if table else _of_one(found, predictor.model)
    scope = folded("Whom the intervals cover", Bullets(found.scope)) if found.scope else None
    blocks = with_buttons([Warnings(warnings), *tables, scope], OF_READING)
    html = part("prediction", blocks, folder.name)
    curve = ""
    if table is None:
        with showing(units_for(own.out_units, predictor.fit.data.tables if predictor.fit else ())):
            curve = _curve(store, choices, predictor, recipe, found)
    lines = _commands(own, predictor, recipe, source, has_curve=bool(curve))
    return {"parts": parts | {"prediction": html + curve + part("command", lines)}}


def _commands(
    own: Recipe, predictor: Predictor, recipe: Recipe, table: Source | None, has_curve: bool
) -> str:
    """The fit comes first, since its calibration holds the reliability index."""
    saved = "confit-out/result.json" if predictor.fit else None
    chosen = {
        "calibration": saved,
        "model": None if saved else own.model,
        "out_units": own.out_units,
    }
    reading = {key: value for key, value in recipe.settings().items() if key in READING}
    lines = [["predict", *([table.name] if table else []), *flags_of(reading | chosen)]]
    if has_curve:
        lines.append(
            ["export", *flags_of({"set": _for_a_curve(predictor.model, recipe), **chosen})]
        )
    fit = [command(predictor.fit)] if predictor.fit else []
    return "\n".join([*fit, *map(command_line, lines)])


def _for_a_curve(model: Model, recipe: Recipe) -> dict[str, float | str]:
    """The inputs that a curve takes, each with any unit."""
    typed = {k: f"{v} {recipe.units[k]}" if k in recipe.units else v for k, v in recipe.set.items()}
    taken = names_taken(drawable(model, typed))
    return {name: value for name, value in typed.items() if name in taken}


def _curve(
    store: Store, choices: Choices, predictor: Predictor, recipe: Recipe, found: Prediction
) -> str:
    """Call it inside `showing`. Empty if the model has no curve."""
    typed = _for_a_curve(predictor.model, recipe)
    model = drawable(predictor.model, typed)
    if model.curve is None or model.curve.needs_pressure:
        return ""
    try:
        curve, title, _, values = drawn(replace(predictor, model=model), typed)
    except ConfitError as error:
        return part("note", "No curve is drawn.") + question(store, error, ())
    # The curve reads its inputs apart from the table's reader, so the two are set side by side.
    predicted = {each.name: each.predicted[0] for each in found.outputs if each.predicted[0]}
    if not all(np.isclose(values.get(name, value), value) for name, value in predicted.items()):
        return part("note", "No curve is drawn, since it cannot take the inputs in this form.")
    folder, peak = store.new_output(), landmarks(curve)
    write_all(folder, export_files(curve, title, 1), ())
    line = Peaked(predictor.label, curve.strain, curve.stress, peak.peak_strain, peak.peak_stress)
    graph = curve_picture("curve", "The stress-strain curve.", [line], choices)
    curve = worded_in(chosen_units.get(), curve)
    notes = folded("What was assumed", *map(Paragraph, curve.notes)) if curve.notes else None
    remarks = with_buttons([Warnings(curve.warnings), notes], ())
    return part("curve", graph, remarks, folder.name)


def _typing_units(model: Model, choice: str | None) -> dict[str, str]:
    units = units_for(choice) or SI_UNITS
    return {name: units.of(model.quantity(name).unit)[1] for name in model.measurable}


def _as_labelled(recipe: Recipe, units: Mapping[str, str]) -> Recipe:
    """A number that is given no unit of its own is in the unit that its field shows."""
    scaled = {name for name, text in units.items() if (u := parse_unit(text)) and u.factor != 1}
    bare = {
        name: units[name]
        for name, typed in recipe.set.items()
        if name in scaled and (reading := read_number(str(typed).strip())) and not reading.unit
    }
    return recipe.model_copy(update={"units": bare | recipe.units})


def _in_shown_units(found: Prediction, choice: str | None) -> Prediction:
    """With the values that were typed, which come back in N, mm and MPa, in the page's units."""
    units = units_for(choice, found.tables) or SI_UNITS
    typed = {
        f"{read.name} ({read.converted_to})": (read.name, *units.of(read.converted_to, read.name))
        for table in found.tables
        for read in table.columns
        if read.origin == "set" and read.converted_to
    }
    given: dict[str, tuple[Entry, ...]] = {}
    for heading, cells in found.given.items():
        if heading in typed:
            name, factor, unit = typed[heading]
            heading = f"{name} ({unit})"
            cells = tuple(cell * factor if isinstance(cell, float) else cell for cell in cells)
        # The table may have a column of that name, which the typed value overrides.
        given[f"{heading}, as set" if heading in given else heading] = cells
    return replace(found, given=given)


def _pickers(location: str, recipe: Recipe, model: Model, units: Mapping[str, str]) -> str:
    names = _with_parts(model)
    variables = [
        Variable(name, model.quantity(name).meaning, "", units.get(name, "")) for name in names
    ]
    headings = [column.heading for column in opened(location, recipe)[0].columns]
    return part("columns", variables, headings, "new-")


def _series(found: Prediction) -> Iterator[tuple[str, str, dict[str, list[Entry]]]]:
    """Each output's name, unit and columns, as they are shown."""
    for output in found.outputs:
        factor, unit = output.shown or (1.0, output.unit)
        columns: dict[str, list[Entry]] = {
            _SERIES[kind]: [value and value * factor for value in values]
            for kind, values in output.series.items()
        }
        yield output.name, f" ({unit})" if unit else "", columns


def _of_a_table(found: Prediction) -> Table:
    columns: dict[str, Sequence[Entry]] = dict(found.given)
    for name, unit, series in _series(found):
        columns |= {f"{words}: {name}{unit}": values for words, values in series.items()}
    if any(found.notes):
        columns["Note"] = found.notes
    return data.of_columns(f"Predicted by {found.predictor}", columns)


def _of_one(found: Prediction, model: Model) -> list[Block]:
    """A row for each output, since one specimen's would run off the page."""
    outputs = list(_series(found))
    columns: dict[str, Sequence[Entry]] = {
        "": [f"{model.quantity(name).meaning or name}{unit}" for name, unit, _ in outputs]
    }
    for words in dict.fromkeys(each for _, _, series in outputs for each in series):
        columns[words] = [series.get(words, [None])[0] for _, _, series in outputs]
    table = data.of_columns(f"Predicted by {found.predictor}", columns)
    return [table, Warnings([each for each in found.notes if each])]
