"""The tables of one fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from confit.calibration.result import stored_equation
from confit.data.units import display_unit
from confit.reporting.digits import (
    UNKNOWN,
    fixed,
    significant,
    to_uncertainty,
    uncertainty,
    with_unit,
)
from confit.reporting.tables.table import SHOWN_ROWS, Content, Table, shown_columns

# Rounded coefficients must still give the fitted predictions to within this.
ROUNDING_TOLERANCE = 0.002


def unit_of(fit: Content, name: str) -> str | None:
    return fit["model"]["quantities"].get(name, {}).get("unit")


def _extra_digits(name: str, output: Content) -> int:
    """Correlated coefficients, each rounded to its own error, can spoil the equation."""
    equation, specimens = stored_equation(name, output), output["specimens"]
    inputs = {key: np.array(values, dtype=float) for key, values in specimens["inputs"].items()}
    exact = np.array(specimens["refitted"], dtype=float)
    size = np.maximum(np.abs(exact), 0.01 * np.nanmax(np.abs(exact)))
    for extra in range(9):
        shown = {
            key: float(to_uncertainty(entry["value"], uncertainty(entry), extra))
            for key, entry in output["coefficients"].items()
        }
        if not (np.abs(equation.predict(inputs | shown) - exact) > ROUNDING_TOLERANCE * size).any():
            break
    return extra


def rounded_values(name: str, output: Content) -> dict[str, str]:
    extra = _extra_digits(name, output)
    return {
        k: to_uncertainty(c["value"], uncertainty(c), extra)
        for k, c in output["coefficients"].items()
    }


def _span(limits: Sequence[float | None] | None, error: float | None) -> str:
    if limits is None:
        return UNKNOWN
    return " to ".join("unbounded" if end is None else to_uncertainty(end, error) for end in limits)


def coefficients(name: str, output: Content) -> Table:
    entries, values = output["coefficients"], rounded_values(name, output)
    first = next(iter(entries.values()))
    published = any(entry["published"] is not None for entry in entries.values())
    rows = []
    for key, entry in entries.items():
        error = uncertainty(entry)
        cells = {
            "Coefficient": key,
            "Published": published and significant(entry["published"], 7),
            "One at a time": "one_at_a_time" in first and significant(entry["one_at_a_time"]),
            "Refitted": values[key],
            "Std. error": to_uncertainty(entry["stderr"], entry["stderr"])
            if entry["status"] == "fitted"
            else entry["status"],
            "95% interval": _span(entry["interval"], error),
            "Profile interval": "profile_interval" in first
            and _span(entry["profile_interval"], error),
            "Difference": published and to_uncertainty(entry["difference"], error),
        }
        rows.append({heading: cell for heading, cell in cells.items() if cell})
    account = output["intervals"]
    note = f"Intervals: {account['method']}"
    if account["method"].startswith("bootstrap"):
        note += f" ({account['resamples']} resamples, {account['failed']} failed)"
    if output["validation"]["groups"]:
        note += ". Standard errors take the rows as independent"
    body = [[str(cell) for cell in row.values()] for row in rows]
    return Table(f"Coefficients for {name}", list(rows[0]), body, note=note + ".")


def accuracy(fit: Content, name: str) -> Table:
    output, unit = fit["outputs"][name], unit_of(fit, name)
    validation = output["validation"]
    left_out = (
        "Refitted, study left out" if validation["groups"] else f"Refitted, {validation['method']}"
    )
    kinds = {
        "Published": output["published_statistics"],
        "One at a time": output.get("one_at_a_time_statistics"),
        "Refitted, in sample": output["statistics"],
        left_out: validation,
    }
    rows = [
        [
            *(kind, str(found["n"]), fixed(found["mean_ratio"]), fixed(found["cov_ratio"])),
            *(
                with_unit(found["rmse"], unit),
                fixed(found["r2"]),
                fixed(found["unsafe_share"], ".0%"),
            ),
        ]
        for kind, found in kinds.items()
        if found
    ]
    note = "Mean and CoV are of test/predicted. A prediction above its test is unsafe."
    return Table(
        f"Accuracy for {name}", ["", "n", "Mean", "CoV", "RMSE", "R²", "Unsafe"], rows, note=note
    )


def validity(ranges: Content, quantities: Content) -> str:
    spans = []
    for key, (low, high) in ranges.items():
        unit = quantities.get(key, {}).get("unit")
        start = "" if low == high else f"{significant(low * display_unit(unit)[0])} to "
        spans.append(f"{key} {start or '= '}{with_unit(high, unit)}")
    return "; ".join(spans)


def studies(output: Content) -> Table | None:
    if not (found := output["studies"]):
        return None
    rows = [
        [g["name"], str(g["n"]), fixed(g["mean_ratio"]), fixed(g["bias"])] for g in found["groups"]
    ]
    note = (
        f"Standard deviation of ln(test/predicted): {found['between']:.3f} between studies and "
        f"{found['within']:.3f} within. Bias is the mixed model's estimate of a study's own ratio."
    )
    return Table(
        "Studies", ["Study", "n", "Mean test/predicted", "Bias"], rows[:SHOWN_ROWS], note=note
    )


def design(fit: Content, name: str) -> Table | None:
    if not (found := fit["outputs"][name]["design"]):
        return None
    unit = unit_of(fit, name)
    scatter = ", ".join(f"{key} {cov:g}" for key, cov in found["scatter"].items()) or "none"
    rows = [
        ["Mean correction, b", fixed(found["b"])],
        ["Scatter of the model, Vδ", fixed(found["v_delta"])],
        ["Scatter from the inputs, Vrt", fixed(found["v_rt"])],
        [
            "Fractile factors, kn and kd,n",
            f"{fixed(found['kn'], '.2f')} and {fixed(found['kdn'], '.2f')}",
        ],
        ["Characteristic over predicted", fixed(found["characteristic_factor"])],
        ["Design over predicted", fixed(found["design_factor"])],
        ["Characteristic, at the mean inputs", with_unit(found["characteristic"], unit)],
        ["Design, at the mean inputs", with_unit(found["design"], unit)],
        ["Partial factor, γM", fixed(found["gamma_m"])],
    ]
    note = (
        f"CoV of the inputs: {scatter}. The method takes the tests as independent, and was not "
        "checked against the standard's text."
    )
    return Table(f"Design values for {name} (EN 1990 Annex D)", ["", "Value"], rows, note=note)


def specimen_columns(fit: Content, name: str) -> dict[str, list[Any]]:
    """Every row that was fitted, in the units that reports show."""
    specimens = fit["outputs"][name]["specimens"]
    series = [(key, unit_of(fit, key), values) for key, values in specimens["inputs"].items()]
    for kind in ("test", "published", "refitted", "left_out"):
        if specimens[kind]:
            series.append(
                (f"{name}, {kind.replace('_', ' ')}", unit_of(fit, name), specimens[kind])
            )
    columns = shown_columns(specimens, series)
    pairs = zip(specimens["test"], specimens["refitted"], strict=True)
    return columns | {"test/refitted": [test / value if value else None for test, value in pairs]}


def verdict_sentence(output: Content) -> str:
    gap = output["largest_difference"]
    size = "" if gap is None else f"Published and refitted predictions differ by up to {gap:.1%}"
    region = "the refit's joint 95% region"
    region += " (rows taken as independent)" * bool(output["validation"]["groups"])
    return {
        "reproduced": "Published and refitted equations agree within 0.5% on every row.",
        "consistent": f"{size}, but the published values lie in {region}.",
        "differs": f"{size}, and the published values lie outside {region}.",
    }.get(output["verdict"], "There are no published values to compare with.")
