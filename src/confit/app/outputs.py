"""The page's longer jobs, whose results are files: reports, comparisons, audits and predictions."""

import threading
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import tomli_w

from confit.app.choices import OF_READING, Choices, without_paths
from confit.app.sheet import opened
from confit.app.store import Source, Store
from confit.app.views import Reply, Variable, fitted, in_words, part, question
from confit.findings import ConfitError, InputError, Setting
from confit.jobs.audit import job as auditing
from confit.jobs.compare import job as comparing
from confit.jobs.predict import job as predicting
from confit.jobs.predict.predictor import Predictor, choose_predictor
from confit.jobs.reproduce.job import reproduce
from confit.models.catalogue import all_models, is_model_file
from confit.models.model import Model
from confit.reporting.blocks import Detail, Warnings, selected
from confit.reporting.bundle import write_folder
from confit.reporting.document import document
from confit.reporting.html import Html
from confit.reporting.table_files import write_table
from confit.reporting.tables import data
from confit.reporting.tables.table import Table
from confit.results.audit import AuditRequest, Review
from confit.results.comparison import ComparisonRequest, Ranking
from confit.results.fit import Fit
from confit.results.out_units import units_for
from confit.results.prediction import Entry, Prediction
from confit.results.recipe import Recipe, make_recipe
from confit.results.reproduction import Findings
from confit.specimens.recipes import model_of, naming_of, reading_of
from confit.tables import bundled
from confit.tables.cells import read_number
from confit.units import SI_UNITS, parse_unit

ARCHIVE = "confit-results.zip"
_DRAWING = threading.Lock()  # Matplotlib's settings are shared by all threads


def _written(
    store: Store, result: Fit | Ranking | Findings | Review, source: Source | None
) -> Path:
    folder = store.new_output()
    with _DRAWING:
        write_folder(result, folder, None)
    if isinstance(result, Fit):  # the data will lie beside it, wherever it is saved
        (folder / "recipe.toml").write_text(tomli_w.dumps(result.recipe.settings()), "utf-8")
    files = [file for file in sorted(folder.rglob("[!.]*")) if file.is_file()]
    with zipfile.ZipFile(folder / ARCHIVE, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for file in files:
            archive.write(file, file.relative_to(folder))
        if source and source.location != source.name and not (folder / source.name).exists():
            archive.write(source.location, source.name)
    return folder


def report(store: Store, choices: Choices) -> Reply:
    return {"folder": _written(store, fitted(store, choices), store.source(choices.data)).name}


def _shown(element: str, folder: Path) -> Reply:
    names = ("report.docx", "report.html", "tables.xlsx", "tables.tex", ARCHIVE)
    files = [name for name in names if (folder / name).exists()]
    return {"parts": {element: part("framed", folder.name, files)}}


def compare(store: Store, choices: Choices) -> Reply:
    source, recipe = store.source(choices.data), choices.recipe()
    settings = {k: v for k, v in recipe.settings().items() if k in comparing.SETTINGS}
    formulas = (recipe.formula,) if recipe.formula else ()
    picked = tuple(name for name in choices.compared if name in all_models())
    request = ComparisonRequest(model=picked, formula=formulas, output=None)
    proposed = [fitted(store, choices)] if choices.proposes else []
    ranking = comparing.compare(source.location, request, settings, proposed)
    return _shown("comparison", _written(store, _named(ranking, source.name), source))


def _named(ranking: Ranking, name: str) -> Ranking:
    """With the file's own name in place of where the upload lies."""
    recipe = ranking.recipe.model_copy(update={"data": name})
    further = tuple(_named(each, name) for each in ranking.further)
    return replace(ranking, recipe=recipe, further=further)


def audit(store: Store, choices: Choices) -> Reply:
    source, settings = store.source(choices.audited), dict(choices.audit_settings)

    def lines(name: str) -> tuple[str, ...]:
        return tuple(filter(None, map(str.strip, str(settings.pop(name, "")).splitlines())))

    quoted = {name: lines(name) for name in ("printed", "formula", "claim")}
    named = [each.partition("=")[2] for each in quoted["printed"]]
    named += [each.rpartition(":")[0] for each in quoted["claim"]]
    if any(is_model_file(each.strip()) for each in named):
        raise InputError("The page opens no model file by its name. Type its equation.")
    request = AuditRequest(test=next(iter(lines("test")), None), **quoted)
    if defined := [each.partition("=") for each in lines("definitions")]:
        own = {name.strip(): formula.strip() for name, _, formula in defined}
        settings["derived"] = dict(settings.get("derived", {})) | own
    try:
        review = auditing.audit(source.location, request, settings)
    except ConfitError as error:
        return {"question": question(store, error, OF_READING)}
    review = replace(review, recipe=review.recipe.model_copy(update={"data": source.name}))
    note = Html(Setting.in_words).write(selected(document(review), set(Detail), flags=False))
    return {"parts": {"review": part("review", note, _written(store, review, None).name)}}


def papers() -> list[tuple[str, str]]:
    entries = bundled.read_toml("fits", "papers")["papers"]
    return [(entry["studies"][0], entry["citation"]) for entry in entries]


def paper(store: Store, choices: Choices) -> Reply:
    for entry in bundled.read_toml("fits", "papers")["papers"]:
        if choices.paper in entry["studies"]:
            findings = reproduce(entry["studies"], as_printed=False, bootstrap=None, seed=None)
            return _shown("paper", _written(store, findings, None))
    raise InputError("Choose one of the papers.")


def predict(store: Store, choices: Choices) -> Reply:
    own = choices.recipe()
    if choices.published:
        if not (own.model or own.definition) or (model := model_of(own)) is None:
            raise InputError("A formula has no published coefficients. Clear that box.")
        predictor = Predictor(model, f"{model.name}, as published")
    else:
        predictor = choose_predictor(None, fitted(store, choices))
    recipe = without_paths(make_recipe(choices.new_settings))
    table = store.source(choices.new_data).location if choices.new_data else None
    if table is None and not recipe.set:
        raise InputError("Fill in a specimen's inputs, or open a table of new specimens.")
    units = _typing_units(predictor.model, own.out_units) | choices.box_units
    recipe = _as_labelled(recipe, units)
    reading = reading_of(recipe), naming_of(recipe), recipe.where
    parts = {"new-columns": _pickers(table, recipe, predictor.model, units) if table else ""}
    try:
        found = predicting.predict(table, predictor, *reading, out_units=own.out_units)
    except ConfitError as error:
        return {"parts": parts | {"prediction": question(store, error, OF_READING)}}
    found = _in_shown_units(found, own.out_units)
    folder = store.new_output()
    write_table(folder / "predictions.xlsx", "predictions", found.columns(), ())
    shown = part(
        "prediction", in_words([Warnings(found.warnings), _predictions(found)]), folder.name
    )
    return {"parts": parts | {"prediction": shown}}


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
    names = dict.fromkeys([*model.inputs, *sorted(model.measurable - set(model.outputs))])
    variables = [
        Variable(name, model.quantity(name).meaning, "", units.get(name, "")) for name in names
    ]
    headings = [column.heading for column in opened(location, recipe)[0].columns]
    return part("columns", variables, headings, "new-")


def _predictions(found: Prediction) -> Table:
    columns: dict[str, Sequence[Entry]] = dict(found.given)
    for output in found.outputs:
        factor, unit = output.shown or (1.0, output.unit)
        label = f"{output.name} ({unit})" if unit else output.name
        series = {"Predicted": output.predicted, "95% from": output.low, "95% to": output.high}
        for words, values in series.items():
            if values:
                columns[f"{words}: {label}"] = [value and value * factor for value in values]
    if any(found.notes):
        columns["Note"] = found.notes
    return data.of_columns(f"Predicted by {found.predictor}", columns)
