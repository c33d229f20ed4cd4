"""The tables of one fit."""

from collections.abc import Mapping, Sequence
from typing import Any

from confit.reporting.shown_units import equation_units
from confit.reporting.tables.table import SHOWN_ROWS, Table, shown_columns, with_unit
from confit.results.assessment import Accuracy, DesignValues, Fractiles
from confit.results.digits import UNKNOWN, fixed, significant, to_uncertainty
from confit.results.fit import Fit, OutputFit, QuantityLabel
from confit.results.record import Ranges
from confit.units import display_unit

METHODS = {
    "least-squares": "Fitted by least squares.",
    "mixed": "Fitted with a bias for each laboratory.",
    "update": "Updated from the published values, with a bias for each laboratory.",
}


def _span(limits: Sequence[float | None] | None, error: float | None) -> str:
    if limits is None:
        return UNKNOWN
    return " to ".join("unbounded" if end is None else to_uncertainty(end, error) for end in limits)


def coefficient_cells(output: OutputFit, profiled: bool) -> list[dict[str, str]]:
    """Each coefficient's row, by heading."""
    entries = output.coefficients
    any_published = any(entry.published is not None for entry in entries.values())
    rows = []
    for name, entry in entries.items():
        cells = {"Coefficient": name}
        if any_published:
            cells["Published"] = significant(entry.published, 7)
        if output.one_at_a_time_statistics:
            cells["One at a time"] = significant(entry.one_at_a_time)
        cells["Refitted"] = output.rounded_coefficients[name]
        stderr = entry.stderr_by_study or entry.stderr
        error = to_uncertainty(stderr, stderr)
        cells["Std. error"] = error if entry.status == "fitted" else entry.status
        cells["95% interval"] = _span(entry.interval, entry.uncertainty)
        if profiled:
            cells["Profile interval"] = _span(entry.profile_interval, entry.uncertainty)
        if any_published:
            cells["Difference"] = to_uncertainty(entry.difference, entry.uncertainty)
        rows.append(cells)
    return rows


def coefficients(fit: Fit, output: OutputFit) -> Table:
    rows, note = coefficient_cells(output, fit.recipe.profile), METHODS[output.method]
    if any(entry.stderr_by_study for entry in output.coefficients.values()):
        note += " Errors and intervals allow for the scatter between laboratories."
    elif output.validation.groups:
        note += " Standard errors take the rows as independent."
    body = [list(row.values()) for row in rows]
    return Table(
        f"Coefficients for {output.name}", list(rows[0]), body, note=note + equation_units()
    )


def movements(output: OutputFit) -> Table | None:
    if not (update := output.update):
        return None
    rows = [
        [
            name,
            f"{significant(each.published, 7)} ± {significant(each.prior_deviation, 2)}",
            f"{output.updated_coefficients[name]} ± {significant(each.stderr, 2)}",
            f"{each.value / each.published - 1:+.0%}" if each.published else f"{each.value:+.2g}",
            fixed(each.from_tests, ".0%"),
        ]
        for name, each in update.coefficients.items()
    ]
    note = (
        "± is one standard deviation; that of the published values is assumed. The last "
        "column is the share of that ± which the tests removed."
    )
    header = ["Coefficient", "Published", "Updated", "Moved by", "± narrowed by"]
    return Table(f"How far the tests move the published {output.name}", header, rows, note=note)


def accuracy(fit: Fit, output: OutputFit) -> Table:
    validation = output.validation
    kinds: dict[str, Accuracy | None] = {
        "Published": output.published_statistics,
        "One at a time": output.one_at_a_time_statistics,
        "Refitted": output.statistics,
        "Refitted, cross-validated": validation,
    }
    if output.update and output.method != "update":
        kinds["Updated, cross-validated"] = output.update.validation
    rows = [
        [
            kind,
            str(found.n),
            fixed(found.mean_ratio),
            fixed(found.cov_ratio),
            with_unit(found.rmse, fit.model.unit_of(output.name)),
            fixed(found.r2),
            fixed(found.unsafe_share, ".0%"),
        ]
        for kind, found in kinds.items()
        if found
    ]
    header = ["", "n", "Mean", "CoV", "RMSE", "R²", "Overpredicted"]
    unseen = "studies" if validation.groups else "tests"
    note = (
        f"Mean and CoV are of test/predicted. Cross-validated: on {unseen} that the fit had not "
        "seen. An unbiased equation overpredicts about half of the tests."
    )
    return Table(f"Accuracy for {output.name}", header, rows, note=note)


def validity(ranges: Ranges, quantities: Mapping[str, QuantityLabel]) -> str:
    spans = []
    for name, (low, high) in ranges.items():
        unit = quantities[name].unit if name in quantities else None
        if low == high or low is None:
            spans.append(f"{name} = {with_unit(high, unit, name)}")
        else:
            start = significant(low * display_unit(unit, name)[0])
            spans.append(f"{name} {start} to {with_unit(high, unit, name)}")
    return "; ".join(spans)


def studies(output: OutputFit) -> Table | None:
    if not (found := output.studies):
        return None
    rows = [[g.name, str(g.n), fixed(g.mean_ratio), fixed(g.bias)] for g in found.groups]
    note = (
        f"Standard deviation of ln(test/predicted): {found.between:.3f} between studies and "
        f"{found.within:.3f} within. Bias is the mixed model's estimate of a study's own ratio."
    )
    return Table(
        "Studies", ["Study", "n", "Mean test/predicted", "Bias"], rows[:SHOWN_ROWS], note=note
    )


def _fractile_cells(found: Fractiles, unit: str | None) -> dict[str, str]:
    return {
        "Mean correction, b": fixed(found.b),
        "Scatter of the model, Vδ": fixed(found.v_delta),
        "Scatter from the inputs, Vrt": fixed(found.v_rt),
        "Fractile factors, kn and kd,n": f"{fixed(found.kn, '.2f')} and {fixed(found.kdn, '.2f')}",
        "Characteristic over predicted": fixed(found.characteristic_factor),
        "Design over predicted": fixed(found.design_factor or None),
        "Characteristic, at the mean inputs": with_unit(found.characteristic, unit),
        "Design, at the mean inputs": with_unit(found.design or None, unit),
        "Partial factor, γM": fixed(found.gamma_m),
    }


def design_kinds(found: DesignValues) -> dict[str, Fractiles]:
    plain: dict[str, Fractiles] = {"Plain EN 1990 Annex D": found.annex_d or found}
    return {"Recommended": found, **plain} if found.annex_d else plain


def design(fit: Fit, output: OutputFit) -> Table | None:
    if not (found := output.design):
        return None
    columns = design_kinds(found)
    scatter = ", ".join(f"{key} {cov:g}" for key, cov in found.scatter.items()) or "none"
    note = f"CoV of the inputs: {scatter}. "
    if found.annex_d:
        shared = output.spread and output.spread.between
        allowed = "a new laboratory's bias and for " if shared else ""
        note += f"The recommended values allow for {allowed}the error of the fitted coefficients. "
    if found.by_specimen:
        note += (
            "Their factors suit the least certain specimen of the tests' range, and do not hold "
            "far beyond it. A prediction from this calibration gives each specimen its own values. "
        )
    note += (
        "Plain Annex D takes the tests as independent and the equation as given; it was not "
        "checked against the standard's text."
    )
    cells = [_fractile_cells(each, fit.model.unit_of(output.name)) for each in columns.values()]
    rows = [[label, *(column[label] for column in cells)] for label in cells[0]]
    return Table(f"Design values for {output.name}", ["", *columns], rows, note=note)


def specimen_columns(fit: Fit, output: OutputFit) -> dict[str, Sequence[Any]]:
    """Every row that was fitted, in the units that reports show."""
    specimens, unit = output.specimens, fit.model.unit_of(output.name)
    names = {
        "Row": specimens.row,
        "Table": specimens.table,
        "Specimen": specimens.label,
        "Study": specimens.group,
        "Weight": specimens.weight,
    }
    kinds = {
        "test": specimens.test,
        "published": specimens.published,
        "refitted": specimens.refitted,
        "cross-validated": specimens.left_out,
    }
    series = [(name, fit.model.unit_of(name), each) for name, each in specimens.inputs.items()]
    series += [(f"{output.name}, {kind}", unit, each) for kind, each in kinds.items() if each]
    pairs = zip(specimens.test, specimens.refitted, strict=True)
    ratios = [test / value if value else None for test, value in pairs]
    return shown_columns(names, series) | {"test/refitted": ratios}


def verdict_sentence(output: OutputFit) -> str:
    if output.verdict is None:
        return "There are no published values to compare with."
    if output.verdict == "reproduced":
        return "Published and refitted equations agree within 0.5% on every row."
    gap = output.largest_difference
    size = "" if gap is None else f"Published and refitted predictions differ by up to {gap:.1%}"
    basis = ""
    if output.method == "least-squares" and output.spread and output.spread.between:
        basis = ", with no allowance for a laboratory's bias"
    elif output.method == "least-squares" and output.validation.groups:
        basis = ", with the rows taken as independent"
    if output.verdict == "consistent":
        return f"{size}, but the scatter of the tests can explain that{basis}."
    if output.published_statistics and (lacking := output.n - output.published_statistics.n):
        return f"The published equation predicts nothing for {lacking} of the {output.n} rows."
    real = f"{size}, which is more than the scatter of the tests can explain{basis}."
    refused = output.advice and output.advice.kind == "no gain"
    return f"{real} That does not make the refit the better equation." if refused else real
