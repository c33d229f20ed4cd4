"""reproduce, fit, compare, propose, audit and predict."""

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import confit
from confit.cli import options as o
from confit.cli import output as io
from confit.findings import Kind, Setting

FORMULA = o.option("formula", '"y = ..."', "Your own equation.")
GROUPING = (
    o.repeated(
        "group", "COLUMN", "The column that names each row's study; repeat it to join columns."
    ),
    o.switch("no_group", "Do not group the rows by a column such as Reference."),
)
BY = o.option("by", "COLUMN", "Give the statistics by this column's labels or bands.")
LAB_SCATTER = o.option(
    "lab_scatter", "SD", "Assumed scatter between laboratories (0.10 for strength).", float
)
BOOTSTRAP = o.option(
    "bootstrap", "N", "Resamples for the intervals (default 1000; 0 for none).", int
)
SEED = o.option("seed", "N", "Seed for restarts, resamples and folds (default 0).", int)
BETA = o.option(
    "beta", "B", "Target reliability index (default 3.8); turns on design values.", float
)
OUT_UNITS = o.option(
    "out_units", "si|us|input", "Show MPa, mm, kN; ksi, in, kip; or the file's units."
)
WORKERS = o.option("workers", "N", "Processes for long jobs (default: the cores, up to 8).", int)
REPORTING = (o.OUT, *o.STYLING, o.NO_BANDS, o.FORMATS, o.JSON)


def _drawing_ahead(
    settings: dict[str, Any], formats: str | None, workers: int | None
) -> AbstractContextManager[None]:
    style = o.style(settings)

    from joblib import cpu_count

    from confit.reporting.figures.gallery import drawing_ahead

    alone = formats == "none" or workers == 1 or cpu_count() == 1
    return nullcontext() if alone else drawing_ahead(style)


@o.taking(
    o.argument("targets", "[STUDY | STUDY/EQ]...", None, list[str], default=None),
    o.AS_PRINTED,
    BOOTSTRAP,
    SEED,
    WORKERS,
    *REPORTING,
)
def reproduce(
    workers: int | None, out: Path, formats: str | None, json: bool, **given: Any
) -> None:
    """Refit published equations from their own data."""
    style = o.style(given)

    def make() -> "confit.Reproduction":
        from confit.reporting.figures.style import restyled

        settings = o.among(given, (o.AS_PRINTED, BOOTSTRAP, SEED))
        found = confit.reproduce(given["targets"] or (), **settings)
        return confit.Reproduction(restyled(found.record, style.settings()))

    io.report(make, out, formats, json, workers)


@o.taking(
    o.argument("source", "DATA|RECIPE", "A table, or a recipe."),
    o.MODEL,
    FORMULA,
    o.option("data", "DATA", "Other data for a recipe."),
    *GROUPING,
    o.LABEL,
    BY,
    o.repeated("pool", "DATA", "Fit this bundled dataset or file together with yours."),
    o.repeated("outputs", "NAME", "Fit only this output of the model."),
    *o.READING_SPECIMENS,
    *o.FITTING,
    o.repeated("published", "A=4.1", "A published value to compare the refit with."),
    o.option("weights", "FORMULA", "Each row's weight: a column, or such as 1/sd^2."),
    o.option(
        "method",
        "NAME",
        "least-squares (default); mixed, with a bias for each study; or update, which also "
        "starts from the published values.",
    ),
    LAB_SCATTER,
    o.option("prior_cov", "COV", "How far off the published values may be (default 0.2).", float),
    BOOTSTRAP,
    SEED,
    o.switch("profile", "Also give profile intervals."),
    o.repeated("scatter", "NAME=COV", "An input's CoV; turns on design values by EN 1990 Annex D."),
    BETA,
    OUT_UNITS,
    WORKERS,
    *REPORTING,
)
def fit(
    source: str, workers: int | None, out: Path, formats: str | None, json: bool, **given: Any
) -> None:
    """Recalibrate a model, or fit a formula, on your own tests."""
    settings = o.recipe_settings(given)
    data, model, formula = settings.pop("data", None), given["model"], given["formula"]
    if formula:
        from confit.models.expression import parse_equation

        parse_equation(formula)  # refuse it before the slow imports

    def make() -> "confit.Calibration":
        from confit.specimens.recipes import is_recipe

        if source.lower().endswith(".toml") or (is_recipe(source) and not (model or formula)):
            return confit.fit(data, recipe=source, **settings)
        if data is not None:
            raise Kind.SETTING.error(
                Setting("data"),
                f' goes with a recipe, and "{source}" is none. `confit list` shows the bundled '
                "ones.",
            )
        return confit.fit(source, **settings)

    with _drawing_ahead(settings, formats, workers):
        io.report(make, out, formats, json, workers, [source])


@o.taking(
    o.DATA,
    o.repeated("model", "NAME", "A model to include; by default, all that apply."),
    o.repeated("formula", '"y = ..."', "Your own equation, to rank with the rest."),
    o.repeated("calibration", "FILE", "The result.json of a fit, to enter as Proposed."),
    BY,
    *GROUPING,
    o.option("output", "NAME", "The output to compare on."),
    *o.READING_SPECIMENS,
    o.LABEL,
    o.RESIDUAL,
    LAB_SCATTER,
    SEED,
    OUT_UNITS,
    WORKERS,
    *REPORTING,
)
def compare(workers: int | None, out: Path, formats: str | None, json: bool, **given: Any) -> None:
    """Set your tests against every model that their columns allow."""
    settings = o.recipe_settings(given)
    with _drawing_ahead(settings, formats, workers):
        io.report(lambda: confit.compare(**settings), out, formats, json, workers)


@o.taking(o.DATA, *GROUPING, BY, *o.READING_SPECIMENS, o.LABEL, SEED, BETA, OUT_UNITS, *REPORTING)
def propose(out: Path, formats: str | None, json: bool, **given: Any) -> None:
    """Search for a simple equation of strength, and say whether it beats the published ones."""
    settings = o.recipe_settings(given)
    with _drawing_ahead(settings, formats, None):
        io.report(lambda: confit.propose(**settings), out, formats, json, 1)


@o.taking(
    o.argument("file", "FILE", "A paper: PDF, Word, LaTeX, HTML, Markdown, text or a workbook."),
    o.option("test", "COLUMN", "The column of test results."),
    o.repeated("printed", "COLUMN=MODEL|FORMULA", "What a column is said to come from."),
    o.repeated("formula", '"y = ..."', "An equation with its printed coefficients, to refit."),
    o.repeated("claim", "[COLUMN:]STATISTIC=VALUE", "A printed mean, sd, cov, r, r2 or rmse."),
    *o.READING_SPECIMENS,
    o.OUT,
    o.FORMATS,
    o.JSON,
)
def audit(file: str, out: Path, formats: str | None, json: bool, **given: Any) -> None:
    """Check whether a paper's printed numbers follow from its own tables."""
    settings = o.recipe_settings(given)
    io.report(lambda: confit.audit(file, **settings), out, formats, json, 1)


@o.taking(
    o.argument("data", "[DATA]", "A table; without one, --set gives a specimen.", default=None),
    o.MODEL,
    FORMULA,
    o.CALIBRATION,
    o.option("study", "NAME", "Predict for this laboratory of the calibration."),
    o.FACTORS,
    *o.READING_SPECIMENS,
    OUT_UNITS,
    o.OUT_TABLE,
    o.JSON,
)
def predict(data: str | None, calibration: str | None, out: Path, json: bool, **given: Any) -> None:
    """Predict new specimens, from a calibration or a published model."""
    with io.working():
        from confit.jobs.predict import job as workflow
        from confit.jobs.predict.predictor import choose_predictor
        from confit.reporting.console import prediction_text
        from confit.reporting.table_files import write_table
        from confit.results.json_format import to_json

        predictor = choose_predictor(
            given["model"], calibration, given["factors"], given["formula"]
        )
        reading = o.reading_settings(o.among(given, o.READING_SPECIMENS))
        found = workflow.predict(data, predictor, *reading, given["study"], given["out_units"])
        written = write_table(out, "predictions", found.columns(), [data, calibration])
    io.tell_reading(found.tables, found.dropped)
    io.show(json, to_json(found) if json else None, prediction_text(found))
    io.tell_remarks(found.scope, found.warnings)
    io.tell(written)
