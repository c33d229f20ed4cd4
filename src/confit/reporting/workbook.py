"""tables.xlsx: coefficients, a calculator and each specimen's predictions, unrounded."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TypeAlias

from confit.reporting.calculator.content import calculator_of
from confit.reporting.calculator.sheet import write_calculator
from confit.reporting.shown_units import equation_units, shown_in
from confit.reporting.table_files import Columns, SheetWriter, as_columns, to_xlsx
from confit.reporting.tables.comparison import (
    accuracy_by_study,
    comparison_columns,
    definitions,
    leading,
    variant_of,
)
from confit.reporting.tables.fit import design_kinds, specimen_columns
from confit.results.assessment import Accuracy, Subgroup
from confit.results.comparison import Ranking
from confit.results.fit import Coefficient, Fit, OutputFit
from confit.results.json_format import to_json
from confit.results.reproduction import Findings
from confit.units import display_unit

_Rows: TypeAlias = list[dict[str, object]]

_COMPARISON_SHEETS = (
    "Published",
    "Refitted",
    "Ranking",
    "By study",
    "Coefficients",
    "Left out",
    "By subgroup",
)
_RANKED = (
    *("rank", "name", "variant", "citation", "grade", "n", "rms_log", "mean_ratio", "sd_ratio"),
    *("cov_ratio", "aae", "mse", "unsafe_share", "outside_range", "aicc", "tied"),
    *("tied_with_best_published", "tied_but_for_bias"),
)
_DESIGN_FACTORS = (
    *("b", "v_delta", "v_rt", "kn", "kdn"),
    *("characteristic_factor", "design_factor", "gamma_m", "beta"),
)
_DESIGN_VALUES = ("characteristic", "design")
# Any other key is its own heading, with a capital and spaces.
_HEADINGS = {
    "n": "Tests",
    "of": "Coefficients",
    "name": "Model",
    "variant": "Coefficients",
    "value": "Value (for N, mm, MPa)",
    "stderr": "Standard error",
    "stderr_by_study": "Standard error, allowing for laboratories",
    "plain_stderr": "Standard error, as the fit alone gives it",
    "updated_stderr": "Standard error of the updated value",
    "updated_factor": "Factor on the whole updated equation",
    "least_squares_stderr": "Standard error by least squares",
    "beta": "β",
    "b": "Mean correction, b",
    "v_delta": "Vδ",
    "v_rt": "Vrt",
    "kn": "kn",
    "kdn": "kd,n",
    "gamma_m": "γM",
    "characteristic": "Characteristic, at the mean inputs",
    "design": "Design, at the mean inputs",
    "difference": "Refitted − published",
    "mean_ratio": "Mean of test/predicted",
    "sd_ratio": "SD of test/predicted",
    "cov_ratio": "CoV of test/predicted",
    "rms_log": "RMS of ln(test/predicted)",
    "rmse": "RMSE",
    "rmse_unit": "Unit of RMSE",
    "r2": "R²",
    "aae": "AAE",
    "mse": "MSE",
    "aicc": "AICc",
    "unsafe_share": "Predictions above their test",
    "outside_range": "Tests outside its range",
    "tied": "Tied with the first",
    "same_as": "Same refit as",
    "method": "Cross-validation",
    "groups": "Studies",
    "table": "File or sheet",
}
_RATIOS = ("mean_ratio", "sd_ratio", "cov_ratio", "rms_log", "r2", "aae")
_FORMATS = {_HEADINGS[key]: "0.000" for key in _RATIOS} | {
    _HEADINGS["unsafe_share"]: "0%",
    _HEADINGS["mse"]: "0.0000",
    _HEADINGS["aicc"]: "0.0",
}


def workbook(result: Fit | Ranking | Findings) -> bytes:
    with shown_in(result):
        if isinstance(result, Ranking):
            return to_xlsx(_comparison_sheets(result), _FORMATS)
        sheets: list[tuple[str, Columns | SheetWriter]] = list(_fit_sheets(result).items())
        if isinstance(result, Fit) and result.outputs:
            sheets.insert(1, ("Calculator", partial(write_calculator, calculator_of(result))))
        return to_xlsx(dict(sheets), _FORMATS)


def _headed(rows: _Rows) -> Columns:
    """Under headings in words, and without the columns that are empty."""
    return {
        _HEADINGS.get(key) or key.replace("_", " ").capitalize(): [
            ("yes" if cell else "no") if isinstance(cell, bool) else cell for cell in cells
        ]
        for key, cells in as_columns(rows).items()
        if any(cell not in (None, "") for cell in cells)
    }


def _accuracy(found: Accuracy, unit: str | None, output: str) -> dict[str, object]:
    factor, shown = display_unit(unit, output)
    row: dict[str, object] = {}
    for key, value in to_json(found).items():
        row[key] = value
        if key == "rmse":
            row |= {"rmse": value and value * factor, "rmse_unit": shown}
    return row


def _subgroup_rows(
    subgroups: Sequence[Subgroup], unit: str | None, output: str, about: Mapping[str, object]
) -> _Rows:
    rows = [_accuracy(each, unit, output) for each in subgroups]
    return [
        {"subgroup": row["name"], **about}
        | {key: row[key] for key in row if key not in ("name", "published", "validation")}
        for row in rows
    ]


def _comparison_sheets(main: Ranking) -> dict[str, Columns]:
    """Each sheet but those of predictions holds every output and shape, one under another."""
    rows: dict[str, _Rows] = {title: [] for title in _COMPARISON_SHEETS}
    predictions = {}
    for part in main.parts:
        about = {"output": part.output, "shape": part.shape}
        unit = part.quantity.unit
        for entry in part.models:
            line = {key: getattr(entry, key) for key in _RANKED} | about
            line |= {"variant": variant_of(entry), "same_as": ", ".join(entry.same_as)}
            line["faults"] = " ".join(entry.faults)
            rows["Ranking"].append(line)
            rows["Published" if entry.variant == "published" else "Refitted"].append(line)
            model = {"model": entry.name, "variant": entry.variant}
            rows["Coefficients"] += [
                {**model, "coefficient": name, "value": value, "grade": entry.grade, **about}
                for name, value in entry.coefficients.items()
            ]
            rows["By subgroup"] += _subgroup_rows(entry.subgroups, unit, part.output, model | about)
        for entry in leading(part):
            for study, found in accuracy_by_study(part, entry).items():
                line = {"study": study, "model": entry.name, "variant": entry.variant}
                line |= _accuracy(found, unit, part.output)
                rows["By study"].append({**line, "grade": entry.grade, **about})
        rows["Left out"] += [to_json(row) | about for row in part.dropped]
        title = "Predictions" if part is main else f"Predictions {part.output} {part.shape or ''}"
        predictions[title] = comparison_columns(part, part.models)
    notes = [*map(str, definitions(main.parts)), equation_units().strip()]
    sheets = {title: _headed(each) for title, each in rows.items() if each}
    return {**sheets, **predictions, "Notes": {"Definitions": notes}}


def _coefficient_row(fit: Fit, name: str, entry: Coefficient) -> dict[str, object]:
    output = next((each for each in fit.outputs.values() if name in each.coefficients), None)
    plain = output.at_face_value if output else None
    by_least_squares = output and output.method == "least-squares"
    shown = plain.coefficients[name] if plain and by_least_squares else entry
    low, high = shown.interval or (None, None)
    row: dict[str, object] = {
        "fit": fit.id,
        "coefficient": name,
        "value": entry.value,
        "stderr": shown.stderr_by_study or shown.stderr,  # the one that reports show
        "published": entry.published,
        "difference": entry.difference,
        "status": entry.status,
    }
    if entry.one_at_a_time is not None:
        row["one_at_a_time"] = entry.one_at_a_time
    row |= {"95% low": low, "95% high": high, "stderr_by_study": entry.stderr_by_study}
    row["plain_stderr"] = entry.stderr if entry.stderr_by_study else None
    if output and output.update and output.method != "update":
        if moved := output.update.coefficients.get(name):
            row |= {"updated": moved.value, "updated_stderr": moved.stderr}
        if factor := output.update.coefficients.get(output.update.factor or ""):
            row["updated_factor"] = factor.value
    if plain and shown is entry and (face := plain.coefficients.get(name)):
        row |= {"least_squares": face.value, "least_squares_stderr": face.stderr}
    return row


def _design_rows(fit: Fit, output: OutputFit) -> _Rows:
    if output.design is None:
        return []
    factor, unit = display_unit(fit.model.unit_of(output.name), output.name)
    of, advised = (output.advised_design or output.design).of, list(design_kinds(output))[:2]
    return [
        {"fit": fit.id, "output": output.name, "values": kind}
        | {key: getattr(found, key) for key in _DESIGN_FACTORS}
        | {key: getattr(found, key) and getattr(found, key) * factor for key in _DESIGN_VALUES}
        | {"unit": unit, "equation": output.label_of(of if kind in advised else None).lower()}
        for kind, found in design_kinds(output).items()
    ]


def _fit_sheets(result: Fit | Findings) -> dict[str, Columns]:
    fits = result.fits if isinstance(result, Findings) else [result]
    coefficients, statistics, subgroups, designs, predictions = [], [], [], [], {}
    for fit in fits:
        coefficients += [_coefficient_row(fit, *each) for each in fit.coefficients.items()]
        for name, output in fit.outputs.items():
            kinds: dict[str, Accuracy | None] = {
                "published": output.published_statistics,
                "refitted": output.statistics,
                "cross-validated": output.validation,
            }
            unit = fit.model.unit_of(name)
            about = {"fit": fit.id, "output": name, "verdict": output.verdict}
            statistics += [
                {**about, "of": kind, **_accuracy(found, unit, name)}
                for kind, found in kinds.items()
                if found
            ]
            title = f"Predictions {name}" if fit is result else f"{fit.id} {name}"
            predictions[title] = specimen_columns(fit, output)
            subgroups += _subgroup_rows(output.subgroups, unit, name, {"output": name})
            designs += _design_rows(fit, output)
    dropped = [{"fit": fit.id, **to_json(row)} for fit in fits for row in fit.dropped]
    sheets = {
        "Coefficients": _headed(coefficients),
        "Statistics": _headed(statistics),
        **predictions,
        "Design values": _headed(designs),
        "Left out": _headed(dropped),
        "By subgroup": _headed(subgroups),
    }
    return {title: columns for title, columns in sheets.items() if columns}
