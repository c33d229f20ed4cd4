"""Results to and from JSON: the one place that knows its keys, versions and migrations."""

import json
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from confit.findings import InputError, Kind
from confit.mechanics.curves import Curve
from confit.mechanics.measured import landmarks
from confit.models import expression
from confit.results.assessment import Validation
from confit.results.audit import Review
from confit.results.comparison import RankedModel, Ranking
from confit.results.curves import Peak
from confit.results.fit import Coefficient, Fit, OutputFit
from confit.results.prediction import Prediction
from confit.results.reading import Inspection
from confit.results.record import Json, Layouts, Record, json_value
from confit.results.reproduction import Findings

FORMAT = 1
_PREDICTION_KEYS = ("predictor", "warnings", "dropped", "scope")
Stored = TypeVar("Stored", Fit, Ranking, Findings, Review)


def to_json(record: Record) -> Json:
    return json_value(record, _LAYOUTS)


def headline_figures(fit: Fit) -> Json:
    """What a fit repeats of its first output, for programs that expect one output."""
    if (first := fit.first) is None:
        return {
            "statistics": dict.fromkeys(("mean_ratio", "cov_ratio", "rmse", "r2")),
            "published_statistics": None,
            "validation": dict.fromkeys(("groups", "mean_ratio", "cov_ratio")),
            "covariance": None,
            "ranges": None,
        }
    figures = {
        "statistics": first.statistics,
        "published_statistics": first.published_statistics,
        "validation": first.validation,
        "covariance": first.covariance,
        "ranges": first.ranges,
    }
    return json_value(figures, _LAYOUTS)


def curve_to_json(curve: Curve, title: str) -> Json:
    remarks = {"notes": curve.notes, "warnings": curve.warnings}
    return json_value({"title": title, **landmarks(curve)._asdict(), **curve.series(), **remarks})


def _leading(content: Json, *keys: str) -> Json:
    return {key: content[key] for key in keys} | content


def _without_none(content: Json, *keys: str) -> Json:
    return {key: value for key, value in content.items() if key not in keys or value is not None}


def _coefficient(record: Coefficient, content: Json) -> Json:
    if record.status == "no data":
        content = _leading(content, "value", "stderr", "interval", "difference")
    return _without_none(content, "one_at_a_time")


def _output(record: OutputFit, content: Json) -> Json:
    del content["name"]  # it is the key under which the output stands
    return _without_none(content, "one_at_a_time_statistics")


def _fit(record: Fit, content: Json) -> Json:
    outputs = content["outputs"].values()
    if not (record.recipe.profile and outputs):
        for owner in (content, *outputs):
            for coefficient in owner["coefficients"].values():
                del coefficient["profile_interval"]
    opening = {key: content[key] for key in ("id", "title", "n", "verdict", "coefficients")}
    repeated = headline_figures(record)
    if search := content["search"]:
        opening |= {key: search[key] for key in ("formula", "error", "published_error", "better")}
    return {"format": FORMAT, **opening, **repeated, **_without_none(content, "command", "search")}


def _ranking(record: Ranking, content: Json) -> Json:
    del content["data"]["sha256"], content["recipe"]["bootstrap"]  # a comparison has neither
    best = record.recommended
    recommended = {"name": best.name, "variant": best.variant} if best else None
    return {"format": FORMAT, **content, "recommended": recommended}


def _prediction(record: Prediction, content: Json) -> Json:
    columns = record.columns() | {"prediction_note": content["notes"]}  # as plain text
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return {"rows": rows, **{key: content[key] for key in _PREDICTION_KEYS}}


def _inspection(record: Inspection, content: Json) -> Json:
    for row in content["dropped"]:
        del row["table"]  # there is only one
    return content


def _peak(record: Peak, content: Json) -> Json:
    return {"specimen": content.pop("specimen"), **content.pop("given"), **content}


_LAYOUTS: Layouts = {
    Coefficient: _coefficient,
    Validation: lambda _, content: _leading(content, "method", "groups", "folds", "failed_folds"),
    OutputFit: _output,
    Fit: _fit,
    RankedModel: lambda _, content: _leading(content, "rank", "name", "variant"),
    Ranking: _ranking,
    Findings: lambda _, content: {"format": FORMAT, **content},
    Review: lambda _, content: {"format": FORMAT, **content},
    Prediction: _prediction,
    Inspection: _inspection,
    Peak: _peak,
}


def _migrated_fit(content: Json) -> Json:
    """A stored fit as today's record. The first files have no `ceiling`, `origin` or `kind`."""
    outputs = {
        name: {"ceiling": None, **output, "name": name, "advice": _with_kind(output["advice"])}
        for name, output in content["outputs"].items()
    }
    return {**_with_origins(content), "outputs": outputs}


def _with_kind(advice: Json | None) -> Json | None:
    if advice is None:
        return None
    return {"kind": "recalibrate" if advice["recalibrate"] else "keep", **advice}


def _with_origins(content: Json) -> Json:
    def origin(read: Json) -> str:
        if read["formula"] is None:
            return "column"
        return "derived" if read["name"] in content["recipe"].get("derived", {}) else "default"

    tables = [
        {**table, "columns": [{"origin": origin(read), **read} for read in table["columns"]]}
        for table in content["data"]["tables"]
    ]
    return {**content, "data": {**content["data"], "tables": tables}}


def _migrated_findings(content: Json) -> Json:
    """Likewise a reproduction. The first ones do not class their differences."""
    return {
        **dict.fromkeys(("papers", "differences", "sensitivities"), ()),
        **content,
        "fits": [_migrated_fit(fit) for fit in content["fits"]],
        "checks": [{"cause": None, **check} for check in content["checks"]],
    }


_MIGRATIONS: dict[type, Callable[[Json], Json]] = {
    Fit: _migrated_fit,
    Ranking: _with_origins,
    Findings: _migrated_findings,
    Review: dict,
}


_validator: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


def from_json(kind: type[Stored], content: Json) -> Stored:
    """The record, of any released format. A ValueError says what is wrong with the content."""
    try:
        return _validator(kind).validate_python(_MIGRATIONS[kind](content))
    except ValidationError as error:
        first = error.errors()[0]
        raise ValueError(f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from None
    except KeyError as error:
        raise ValueError(f"it has no {error}") from None
    except (TypeError, AttributeError):
        raise ValueError("its parts are not laid out as confit writes them") from None


def fit_from_text(text: str, file: str, remedy: str) -> Fit:
    """A saved calibration, checked so far that it can predict."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        raise Kind.CALIBRATION.error(f"{file} is not valid JSON. ", remedy) from None
    if not isinstance(content, dict) or not isinstance(content.get("format"), int):
        raise Kind.CALIBRATION.error(f"{file} is not a calibration. ", remedy)
    if content["format"] > FORMAT:
        raise Kind.CALIBRATION.error(
            f"{file} has format {content['format']}, newer than this confit. Upgrade it."
        )
    if "fits" in content or "models" in content:
        raise Kind.CALIBRATION.error(f"{file} holds several fits, not one calibration. ", remedy)
    try:
        fit = from_json(Fit, content)
        _check_consistent(fit)
    except ValueError as error:
        fault = error.finding if isinstance(error, InputError) else str(error.args[0])
        raise Kind.CALIBRATION.error(f"{file} is damaged (", fault, "). ", remedy) from None
    return fit


def _check_consistent(fit: Fit) -> None:
    """What the types cannot show: every name has a value, and two copies of a value agree."""
    model = fit.refitted_model()
    if fit.n and not (fit.outputs and fit.data.tables):
        raise ValueError("it has no outputs, or no data")
    for name, output in fit.outputs.items():
        if name not in model.outputs:
            raise ValueError(f"{model.name} has no output {name}")
        known = {*fit.model.quantities, *output.coefficients}
        if stray := set(expression.names(*output.refitted_equation.sides)) - known:
            raise ValueError(f"{stray.pop()} has no value")
        for key, coefficient in output.coefficients.items():
            if coefficient.value is None or key not in fit.coefficients:
                raise ValueError(f"{key} has no value")
            if fit.coefficients[key].value != coefficient.value:
                raise ValueError(f"it gives two values for {key}")
        if (spread := output.spread) and not (
            set(spread.names) <= set(output.coefficients)
            and len(spread.root) == len(spread.names)
            and len(set(map(len, spread.root))) <= 1
            and all(len(study.slopes) == len(spread.names) for study in spread.studies)
            and (spread.within is None) == (spread.within_dof is None) == (spread.between is None)
        ):
            raise ValueError(f"the spread of {name} does not match its coefficients")
