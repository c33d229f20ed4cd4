"""The tables of one fit."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from confit.prose import counted
from confit.reporting.shown_units import equation_units
from confit.reporting.table import SHOWN_ROWS, Table, of_rows, shown_columns, with_unit
from confit.results.assessment import Accuracy, Fractiles
from confit.results.digits import UNKNOWN, fixed, p_text, significant, to_uncertainty
from confit.results.fit import Fit, OutputFit, QuantityLabel
from confit.results.record import Ranges
from confit.results.search import CandidateEquation, Search
from confit.units import display_unit

METHODS = {
    "least-squares": "Fitted by least squares.",
    "mixed": "Fitted as a mixed model, in which laboratories differ in level and in trend.",
    "update": "Updated from the published values, with laboratories differing in level and trend.",
}


def _span(limits: Sequence[float | None] | None, error: float | None) -> str:
    if limits is None:
        return UNKNOWN
    return " to ".join("unbounded" if end is None else to_uncertainty(end, error) for end in limits)


def coefficient_cells(output: OutputFit, profiled: bool = False) -> list[dict[str, str]]:
    """Each coefficient's row, by heading."""
    entries = output.coefficients
    any_published = any(entry.published is not None for entry in entries.values())
    resampled = not output.validation.groups and any(e.bootstrap_interval for e in entries.values())
    rows = []
    for name, entry in entries.items():
        cells = {"Coefficient": name}
        if any_published:
            cells["Published"] = significant(entry.published, 7)
        if output.one_at_a_time_statistics:
            cells["One at a time"] = significant(entry.one_at_a_time)
        cells[output.label] = output.rounded_coefficients[name]
        stderr = entry.stderr_by_study or entry.stderr
        error = to_uncertainty(stderr, stderr)
        cells["Std. error"] = error if entry.status == "fitted" else entry.status
        cells["95% interval"] = _span(entry.interval, entry.uncertainty)
        if resampled:
            cells["Bootstrap interval"] = _span(entry.bootstrap_interval, entry.uncertainty)
        if profiled:
            cells["Profile interval"] = _span(entry.profile_interval, entry.uncertainty)
        if any_published:
            cells["Difference"] = to_uncertainty(entry.difference, entry.uncertainty)
        rows.append(cells)
    return rows


def coefficients(fit: Fit, output: OutputFit) -> Table:
    """What these tests say, or the calibration's own values if least squares could not be made."""
    shown = output.at_face_value or output
    note = METHODS[shown.method]
    if any(entry.stderr_by_study for entry in shown.coefficients.values()):
        note += " Errors and intervals allow for the scatter between laboratories."
    else:
        note += " Errors and intervals take the tests as independent, with nothing else assumed."
    rows = coefficient_cells(shown, fit.recipe.profile)
    if output.method != shown.method:
        rows = [{"Least squares" if k == "Refitted" else k: v for k, v in r.items()} for r in rows]
    return of_rows(f"Coefficients for {output.name}", rows, note + equation_units())


def across_laboratories(output: OutputFit) -> Table | None:
    """The calibration's own coefficients, if they or their errors differ from those above."""
    title = f"Coefficients for {output.name}, allowing for laboratories"
    if output.least_squares:
        factor = f" {output.factor} multiplies the whole equation." if output.factor else ""
        note = f"{METHODS[output.method]}{factor} These are the values that are saved."
        return of_rows(title, coefficient_cells(output), note)
    if not (output.face_value and output.validation.groups):
        return None
    rows = [
        {
            "Coefficient": name,
            "Refitted": output.rounded_coefficients[name],
            "Std. error": to_uncertainty(entry.stderr_by_study, entry.stderr_by_study),
            "95% interval": _span(entry.interval, entry.uncertainty),
        }
        for name, entry in output.coefficients.items()
        if entry.status == "fitted"
    ]
    note = "The same values, as estimates for all laboratories."
    if any(e.interval and e.interval == e.bootstrap_interval for e in output.coefficients.values()):
        note += " The intervals come from resampling whole studies."
    return of_rows(title, rows, note) if rows else None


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
    if update.factor:
        note += f" {update.factor} multiplies the whole equation."
    header = ["Coefficient", "Published", "Updated", "Moved by", "± narrowed by"]
    return Table(f"How far the tests move the published {output.name}", header, rows, note=note)


def accuracy(fit: Fit, output: OutputFit) -> Table:
    validation, plain = output.validation, output.least_squares
    kinds: dict[str, Accuracy | None] = {
        "Published": output.published_statistics,
        "One at a time": output.one_at_a_time_statistics,
        "Least squares": plain.statistics if plain else None,
        output.label: output.statistics,
        f"{output.label}, cross-validated": validation,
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


def subgroups(fit: Fit, output: OutputFit) -> Table | None:
    if not output.subgroups:
        return None
    rows = [
        [each.name, kind, str(found.n), fixed(found.mean_ratio), fixed(found.cov_ratio)]
        for each in output.subgroups
        for kind, found in (
            ("Published", each.published),
            (output.label, each),
            ("Cross-validated", each.validation),
        )
        if found
    ]
    header = ["Subgroup", "Coefficients", "n", "Mean", "CoV"]
    note = "Of test/predicted. One equation is fitted to all the subgroups."
    return Table(f"Accuracy by {fit.recipe.by}", header, rows[:SHOWN_ROWS], "llr", note)


def studies(output: OutputFit) -> Table | None:
    if not (found := output.studies):
        return None
    rows = [[g.name, str(g.n), fixed(g.mean_ratio), fixed(g.bias)] for g in found.groups]
    note = (
        f"Standard deviation of ln(test/predicted): {found.between:.3f} between studies and "
        f"{found.within:.3f} within. Bias is a study's own ratio, less what chance would explain."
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
        "Design over predicted, φ": fixed(found.design_factor or None),
        "Characteristic, at the mean inputs": with_unit(found.characteristic, unit),
        "Design, at the mean inputs": with_unit(found.design or None, unit),
        "Partial factor, γM": fixed(found.gamma_m),
    }


def design_kinds(output: OutputFit) -> dict[str, Fractiles]:
    """Those of the advised equation, plain Annex D's for it, and the calibration's own."""
    if not (found := output.advised_design or output.design):
        return {}
    kinds: dict[str, Fractiles] = {"Recommended": found} if found.annex_d else {}
    kinds["Plain EN 1990 Annex D"] = found.annex_d or found
    if output.advised_design and output.design:
        kinds[f"For the {output.label.lower()} equation"] = output.design
    return kinds


def design(fit: Fit, output: OutputFit) -> Table | None:
    if not (found := output.advised_design or output.design):
        return None
    columns, equation = design_kinds(output), output.label_of(found.of).lower()
    scatter = ", ".join(f"{key} {cov:g}" for key, cov in found.scatter.items()) or "none"
    note = (
        f"The reliability index is β = {found.beta:g}, and φ is the resistance factor that goes "
        f"with it, on a prediction from mean strengths. CoV of the inputs: {scatter}. "
    )
    if found.annex_d:
        shared = (
            "that another laboratory's tests differ, and "
            if output.spread and output.spread.between
            else ""
        )
        lower = all(
            (getattr(found, key) or 0) <= (getattr(found.annex_d, key) or 0)
            for key in ("characteristic_factor", "design_factor")
        )
        note += (
            f"The recommended values {'lie below' if lower else 'differ from'} plain Annex D's "
            f"because it ignores {shared}that the coefficients are uncertain. They suit the least "
            "certain specimen of the tests' range, and do not hold far beyond it. "
        )
    if output.design and output.design.by_specimen:
        note += (
            "A prediction from this calibration gives each specimen its own values, by the "
            f"{output.label.lower()} equation. "
        )
    if output.advised_design and output.advice and output.advice.here != output.advice.elsewhere:
        note += "For these materials, take the lower of the first and last columns' values. "
    note += "Annex D was not checked against the standard's text."
    cells = [_fractile_cells(each, fit.model.unit_of(output.name)) for each in columns.values()]
    rows = [[label, *(column[label] for column in cells)] for label in cells[0]]
    return Table(
        f"Design values for {output.name}, by the {equation} equation",
        ["", *columns],
        rows,
        note=note,
    )


def specimen_columns(fit: Fit, output: OutputFit) -> dict[str, Sequence[Any]]:
    """Every row that was fitted, in the units that reports show."""
    specimens, unit = output.specimens, fit.model.unit_of(output.name)
    names = {
        "Row": specimens.row,
        "Table": specimens.table,
        "Specimen": specimens.label,
        "Study": specimens.group,
        "Subgroup": specimens.subgroup,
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
    p_value = output.face_value.p_value if output.face_value else None
    refit = "least-squares" if output.least_squares else output.label.lower()
    size = "" if gap is None else f"Published and {refit} predictions differ by up to {gap:.1%}"
    basis = "" if p_value is None else f" (F test, {p_text(p_value)})"
    if output.verdict == "consistent":
        return f"{size}, but the scatter of these tests can explain that{basis}."
    if output.published_statistics and (lacking := output.n - output.published_statistics.n):
        return f"The published equation predicts nothing for {lacking} of the {output.n} rows."
    return f"{size}, which is more than the scatter of these tests can explain{basis}."


def _with_numbers(candidate: CandidateEquation) -> str:
    values = {name: significant(value, 3) for name, value in candidate.coefficients.items()}
    return re.sub(r"\w+", lambda word: values.get(word[0], word[0]), candidate.formula)


def of_search(search: Search) -> Iterator[Table]:
    """The candidates for a proposed equation, and how steady the choice among them was."""
    rows = [
        [_with_numbers(each), fixed(each.error, ".1%"), "chosen" * each.chosen]
        for each in search.candidates
    ]
    note = (
        f"The best of each size, among {counted(search.forms, 'form')}. These errors are on "
        "left-out tests, but each form was picked with all of them in sight, which flatters it. "
        "A longer one is chosen only if an F test shows that its last coefficient is needed."
    )
    yield Table("Candidates, the simplest first", ["Equation", "Error", ""], rows, "lrl", note)
    if search.chosen_in:
        rows = [[name, f"{count} of {search.folds}"] for name, count in search.chosen_in.items()]
        note = "Each search lacked one part of the tests. Trust only an effect that most found."
        yield Table(
            "How often each variable was chosen", ["Variable", "Searches"], rows, "lr", note
        )
