"""A fit's tables, as a journal prints them."""

from collections.abc import Mapping

from confit.prose import joined_by_and
from confit.reporting.glossary import Glossary
from confit.reporting.inline import Mark, with_powers
from confit.reporting.table import Table
from confit.results.assessment import Accuracy
from confit.results.digits import UNKNOWN, fixed, significant, to_uncertainty
from confit.results.fit import Coefficient, Fit, OutputFit
from confit.units import display_unit

_STATES = {"fixed": "held", "unmoved": "held", "at bound": "at a bound"}


def label(output: OutputFit) -> str:
    """What a paper calls the calibration's own equation."""
    return output.label if output.published_statistics else "Fitted"


def _like(value: float | None, printed: str) -> str:
    """To as many decimals as a number that stands beside it."""
    if value is None or "e" in printed:
        return significant(value, 3)
    return fixed(value, f".{len(printed.partition('.')[2])}f")


def _with_unit(name: str, glossary: Glossary) -> str:
    """Only a coefficient such as a curve's own strength has one, and it is never converted."""
    unit = glossary.quantities[name].unit if glossary.is_physical(name) else ""
    return glossary.symbol(name) + (f" ({unit})" if unit else "")


def estimates(output: OutputFit) -> Mapping[str, Coefficient]:
    """One laboratory's least squares has its textbook errors, as on the figure's bands."""
    is_textbook = output.method == "least-squares" and not output.validation.groups
    return ((output.at_face_value if is_textbook else None) or output).coefficients


def coefficients(
    fit: Fit, output: OutputFit, equation: str, with_update: bool, glossary: Glossary
) -> Table:
    entries, updated = estimates(output), output.updated_coefficients if with_update else {}
    columns: dict[str, dict[str, str]] = {}
    if any(each.published is not None for each in entries.values()):
        columns["Published"] = {k: significant(v.published, 7) for k, v in entries.items()}
    columns[label(output)] = dict(output.rounded_coefficients)
    errors = {name: each.stderr_by_study or each.stderr for name, each in entries.items()}
    columns["Standard error"] = {
        name: _STATES.get(entries[name].status) or _like(error, columns[label(output)][name])
        for name, error in errors.items()
    }
    for heading, end in (("Lower 95% limit", 0), ("Upper 95% limit", 1)):
        columns[heading] = {
            name: _like(each.interval[end], columns[label(output)][name])
            for name, each in entries.items()
            if each.interval
        }
    if plain := output.least_squares:
        columns["Least squares"] = dict(plain.rounded_coefficients)
    if updated:
        columns["Updated"] = dict(updated)
    rows = [
        [
            _with_unit(name, glossary),
            *(with_powers(cells.get(name, UNKNOWN)) for cells in columns.values()),
        ]
        for name in dict.fromkeys([*entries, *updated])
    ]
    notes = []
    if any(each.stderr_by_study for each in entries.values()):
        notes.append("The errors and limits allow for the scatter between laboratories.")
    elif any(errors.values()):
        notes.append(
            f"The errors and limits take the {'points' if fit.command else 'tests'} as independent."
        )
    resampled = [
        f"{_like(limits[0], printed)} to {_like(limits[1], printed)} for {glossary.symbol(name)}"
        for name, printed in output.rounded_coefficients.items()
        if (limits := output.coefficients[name].bootstrap_interval)
        and limits != entries[name].interval
    ]
    if resampled:
        notes.append(with_powers(f"The bootstrap gives {joined_by_and(resampled)}."))
    for name in updated.keys() - entries.keys():
        notes.append(f"The factor {glossary.symbol(name)} multiplies the whole right side.")
    return Table(
        f"Coefficients of {equation}", ["Coefficient", *columns], rows, "lr", " ".join(notes)
    )


def accuracy(fit: Fit, output: OutputFit, with_update: bool, glossary: Glossary) -> Table:
    plain, own = output.least_squares, label(output)
    kinds: dict[str, Accuracy | None] = {
        "Published": output.published_statistics,
        own: output.statistics,
        f"{own}, cross-validated": output.validation if output.validation.n else None,
        "Least squares": plain.statistics if plain else None,
    }
    if with_update and output.update:
        kinds["Updated"] = output.update.statistics
        kinds["Updated, cross-validated"] = output.update.validation
    found = {kind: each for kind, each in kinds.items() if each}
    factor, unit = display_unit(fit.model.unit_of(output.name), output.name)
    least = min((each.rmse for each in found.values() if each.rmse), default=0) * factor
    rows = [
        [
            *(kind, str(each.n), fixed(each.mean_ratio), fixed(each.cov_ratio)),
            to_uncertainty(each.rmse and each.rmse * factor, least, extra=1),
            fixed(each.r2),
        ]
        for kind, each in found.items()
    ]
    header = [
        "Coefficients",
        "Points" if fit.command else "Tests",
        "Mean",
        "CoV",
        f"RMSE ({unit})" if unit else "RMSE",
    ]
    header.append(Mark.ITALIC("R") + Mark.RAISED("2"))
    note = (
        "The mean and the coefficient of variation (CoV) are of test/predicted. RMSE is the root "
        "mean square error."
    )
    is_first = output is fit.first
    title = f"Accuracy of the predictions of {glossary.symbol(output.name)}"
    return Table(title, header, rows, "lr", note * is_first)


def subgroups(output: OutputFit, symbol: str) -> Table | None:
    if not output.subgroups:
        return None
    kinds = ["Published"] * bool(output.published_statistics) + [label(output)]
    rows = [
        [
            *(each.name, str(each.n)),
            *(
                fixed(value)
                for found in (each.published, each)[-len(kinds) :]
                for value in ((found.mean_ratio, found.cov_ratio) if found else (None, None))
            ),
        ]
        for each in output.subgroups
    ]
    header = ["Subgroup", "Tests", *(f"{kind}, {of}" for kind in kinds for of in ("mean", "CoV"))]
    note = "One equation was fitted to all the subgroups."
    return Table(f"Test/predicted {symbol}, by subgroup", header, rows, "lr", note)
