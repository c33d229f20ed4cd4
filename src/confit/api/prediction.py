"""Predicting new specimens."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from confit.api.results import Calibration, in_python, saved_fit
from confit.findings import Setting, written
from confit.jobs.predict import job as workflow
from confit.jobs.predict.predictor import choose_predictor
from confit.results.prediction import Prediction
from confit.results.record import frozen, json_value
from confit.specimens.columns import Naming
from confit.tables.opening import ReadOptions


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
    return _as_frame(workflow.predict(data, predictor, options, naming, where, study, out_units))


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
