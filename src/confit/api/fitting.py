"""Making a calibration from tests, and predicting new specimens from one or from a model."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from confit.api.results import Calibration, in_python, saved_fit
from confit.findings import Setting, written
from confit.jobs.fit import job as workflow
from confit.jobs.predict.predictor import choose_predictor
from confit.models import expression
from confit.models.catalogue import all_models, get_model, is_model_file
from confit.parallel import worker_pool
from confit.results.prediction import Prediction
from confit.results.recipe import Recipe
from confit.results.record import frozen, json_value
from confit.specimens.columns import Naming
from confit.tables.opening import ReadOptions


def fit(
    data: Any = None,
    *,
    model: str | os.PathLike[str] | None = None,
    formula: str | None = None,
    recipe: str | os.PathLike[str] | None = None,
    start: Mapping[str, float] | None = None,
    method: str | None = None,
    residual: str | None = None,
    group: str | Sequence[str] | None = None,
    bootstrap: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    **settings: Any,
) -> Calibration:
    """Fit a catalogue model or a formula to a DataFrame, a file or a bundled dataset.

    `method` is "least-squares" (the default), "mixed", which gives each study a bias of its own,
    or "update", which also starts from the published values.

    Every setting of a recipe is a keyword: `fix`, `bounds`, `loss`, `weights`, `where`,
    `columns`, `units`, `sheet`, `pool`, `font` and the rest. They override those of `recipe`.

    >>> result = fit("hussain2005/table-6.2", formula="gamma0 = a*beta1^b", residual="log")
    >>> round(result.coefficients["b"], 3)
    0.547
    """
    if "output" in settings:  # as `compare` and the Regressor name it
        settings["outputs"] = settings.pop("output")
    settings = with_inputs_as_constants(settings, [formula] if formula else [], [model])
    settings |= {"model": model, "formula": formula, "start": dict(start) if start else None}
    settings |= {"residual": residual, "group": group, "bootstrap": bootstrap, "seed": seed}
    settings["method"] = method
    with worker_pool(workers):
        return Calibration(workflow.fit(data, recipe, settings))


def propose(data: Any, **settings: Any) -> Calibration:
    """Search a small family of equations for the strength, and fit the one that the tests support.

    `record.search` has the candidates, and whether the search beats the published equations on
    studies that it has not seen. `settings` are a recipe's settings for reading and for figures,
    `group` and `by`.

    >>> propose("simulated/wraps").record.search.better
    False
    """
    from confit.jobs.propose import job

    return Calibration(job.propose(data, with_inputs_as_constants(settings, [])))


def with_inputs_as_constants(
    settings: dict[str, Any], formulas: Sequence[str], models: Sequence[Any] = ()
) -> dict[str, Any]:
    """`fco=40` means `set={"fco": 40}`. A keyword that is no known input stays, to be refused."""
    known = {name for model in all_models().values() for name in model.measurable}
    for file in filter(is_model_file, models):
        known |= get_model(file).measurable
    known.update(expression.names_in(formulas))
    constants = {k: v for k, v in settings.items() if k in known and k not in Recipe.model_fields}
    if not constants:
        return settings
    others = {key: value for key, value in settings.items() if key not in constants}
    return others | {"set": {**(settings.get("set") or {}), **constants}}


def predict(
    data: Any = None,
    *,
    model: str | os.PathLike[str] | None = None,
    formula: str | None = None,
    calibration: Calibration | str | os.PathLike[str] | None = None,
    factors: str = "published",
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    derived: Mapping[str, str] | None = None,
    where: str | None = None,
    controls: str | None = None,
    batch: str | None = None,
    ignore: str | Sequence[str] = (),
    study: str | None = None,
    out_units: str | None = None,
    **reading: Any,
) -> pd.DataFrame:
    """The table, with `<output>_pred` in N, mm and MPa, `extrapolated` and `prediction_note`.

    A calibration adds the 95% prediction interval, `<output>_low` to `<output>_high`, for a new
    laboratory or for the calibration's own `study`. One made with `scatter` adds
    `<output>_characteristic` and `<output>_design`. `attrs` has the warnings, the dropped rows and
    what was read. `reading` is as for `read`. Any other keyword is an input, in N, mm and MPa or as
    text with a unit; without `data`, it may be a list. `out_units` is "si", "us" or "input",
    for predictions in other units, which `<output>_pred_units` names.

    >>> predict(model="eurocode2", fco=30, fl="3 MPa")["fcc_pred"].item()
    41.25
    >>> predict(pd.DataFrame({"fco": [30], "fl": [3]}), model="eurocode2")["fcc_pred"].item()
    41.25
    """
    from confit.jobs.predict import job

    predictor = choose_predictor(model, saved_fit(calibration), factors, formula)
    options = ReadOptions(
        **{key: reading.pop(key) for key in vars(ReadOptions()) if key in reading}
    )
    constants = frozen({**reading.pop("set", {}), **reading})
    naming = Naming(
        columns or {},
        units or {},
        derived or {},
        constants,
        controls,
        [batch] if batch else (),
        [ignore] if isinstance(ignore, str) else ignore,
    )
    return _as_frame(job.predict(data, predictor, options, naming, where, study, out_units))


def _as_frame(prediction: Prediction) -> pd.DataFrame:
    columns = {
        name: [written(c, Setting.as_keyword) if isinstance(c, str) else c for c in cells]
        if any(isinstance(c, str | bool) for c in cells)
        else np.array(cells, float)
        for name, cells in prediction.columns().items()
    }
    frame = pd.DataFrame(columns, index=pd.Index(prediction.rows, name="row"))
    frame.attrs = {
        "predictor": prediction.predictor,
        "warnings": in_python(prediction.warnings),
        "scope": in_python(prediction.scope),
        "dropped": json_value(prediction.dropped),
        "tables": json_value(prediction.tables),
    }
    return frame
