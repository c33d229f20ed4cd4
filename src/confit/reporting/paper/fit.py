"""How a paper words each part of the outline of a fit."""

from collections.abc import Sequence

from confit.findings import Finding
from confit.models import expression
from confit.prose import joined_by_and
from confit.reporting.blocks import Blocks, Figure, Heading, Paragraph, Plate
from confit.reporting.context import Context
from confit.reporting.glossary import Glossary, definitions_of, where_clause
from confit.reporting.inline import Mark, to_complete, with_powers
from confit.reporting.methods import methods_paragraph
from confit.reporting.paper import conclusions
from confit.reporting.table import Table, of_rows, with_unit
from confit.reporting.typeset import defining
from confit.results.assessment import Accuracy
from confit.results.digits import UNKNOWN, fixed, significant, to_uncertainty
from confit.results.fit import Fit, OutputFit
from confit.units import display_unit

_MOST_DEFINITIONS = 6  # equations for one output; the source has any more
_MOST_RANGES = 6
_SHOWN_FIGURES = ("fit", "interaction", "parity")
_STATES = {"fixed": "held", "unmoved": "held", "at bound": "at a bound"}


def method(fit: Fit, context: Context) -> Blocks:
    cited = context.bibliography.cite_model(fit.model.name, fit.model.citation)
    title = f"Calibration of the model of {cited}" if cited else "Calibration of the equation"
    yield from (Heading("Proposed equation" if fit.search else title, 0), Heading("Method"))
    yield Paragraph(methods_paragraph(fit, context))


def limitations(fit: Fit, context: Context) -> Blocks:
    yield Heading("Limitations")
    yield Paragraph(_validity(fit, context.glossary))
    yield from context.cautions(each for each in fit.warnings if not _outputs_of(each))
    unchecked = {
        "the model with its source": fit.model.grade == "unchecked",
        "the formulas of Annex D with the standard": any(o.design for o in fit.outputs.values()),
    }
    for what in (words for words, applies in unchecked.items() if applies):
        yield Paragraph(
            to_complete(f"To settle: compare {what}, which confit's authors did not see."), "note"
        )


def results(fit: Fit, name: str, figures: Sequence[Figure], context: Context) -> Blocks:
    glossary, output = context.glossary, fit.outputs[name]
    symbol = glossary.symbol(name)
    yield Heading(glossary.heading(name) if len(fit.outputs) > 1 else "Results")
    general = context.next("Equation")
    yield Paragraph(f"The equation for {symbol} has the form", "lead-in")
    yield glossary.display(expression.parse(output.equation))
    yield from _terms(fit, output, context)
    plain = output.least_squares
    advised = {output.advice.here, output.advice.elsewhere} if output.advice else set()
    versions = {"refitted": (output.equation, output.rounded_coefficients)}
    if plain and "least-squares" in advised:
        versions["least-squares"] = plain.equation, plain.rounded_coefficients
    if "updated" in advised and output.updated_equation:
        versions["updated"] = output.updated_equation.text, output.updated_coefficients
    of_coefficients, of_accuracy = context.next("Table"), context.next("Table")
    leads = {
        "refitted": f"{of_coefficients} gives the coefficients. With the "
        f"{_label(output).lower()} values, {general} becomes",
        "least-squares": "Least squares alone gives",
        "updated": "Bayesian updating, which moves the published values only as far as the tests "
        f"justify (normal priors, with a coefficient of variation of {fit.recipe.prior_cov:.0%}), "
        "gives",
    }
    equations = {"published": "the published equation"}
    for version, (text, values) in versions.items():
        equations[version] = context.next("Equation")
        yield Paragraph(leads[version], "lead-in")
        yield glossary.display(expression.parse(text), values)
    yield _coefficient_table(fit, output, general, "updated" in versions, glossary)
    shown = [each for kind in _SHOWN_FIGURES for each in figures if each.name == kind]
    places = of_accuracy + (f" and {context.next('Figure')}" if shown else "")
    by_subgroup = _subgroup_table(output, symbol)
    findings = [
        f"The accuracy is shown in {places}.",
        *conclusions.accuracy(output, equations),
        f"{context.next('Table')} divides the ratios of the fit to all the tests by subgroup."
        if by_subgroup
        else "",
        *conclusions.of_search(fit, context),
        *conclusions.advice(output, equations),
        conclusions.poorly_determined(output, equations["refitted"], glossary),
    ]
    yield Paragraph(" ".join(filter(None, findings)))
    own = [each for each in fit.warnings if output.name in _outputs_of(each)]
    yield Paragraph(conclusions.design(output, equations))
    diagnostics = () if fit.command else output.diagnostics  # which take the rows as independent
    yield from context.cautions([*output.faults, *own, *diagnostics])
    yield _accuracy_table(fit, output, "updated" in versions, glossary)
    yield by_subgroup
    if shown:
        title = f"Results for {symbol}{', by least squares' * bool(plain)}."
        yield Plate(shown, _caption(title, shown, glossary))


def _outputs_of(warning: str) -> tuple[str, ...]:
    """Empty if it holds for all."""
    return warning.outputs if isinstance(warning, Finding) else ()


def _caption(title: str, figures: Sequence[Figure], glossary: Glossary) -> str:
    texts = [glossary.resolved(each.caption) for each in figures]
    if len(texts) > 1:
        texts = [f"({letter}) {text}" for letter, text in zip("ab", texts, strict=False)]
    return " ".join([title, *texts])


def _terms(fit: Fit, output: OutputFit, context: Context) -> Blocks:
    """The equations behind the output's own, and what every symbol stands for."""
    glossary = context.glossary
    found = {k: tree for k, tree in definitions_of(fit, output).items() if tree.op != "number"}
    cited = context.bibliography.cite_model(fit.model.name, fit.model.citation)
    new = [name for name in found if name not in context.displayed]
    is_long = cited and len(new) > _MOST_DEFINITIONS + 2
    shown = {name: found[name] for name in new[: _MOST_DEFINITIONS if is_long else None]}
    context.displayed.update(shown)
    if shown:
        yield Paragraph("with", "lead-in")
    for name, tree in shown.items():
        context.next("Equation")
        yield glossary.display(defining(name, tree))
    names = expression.names(expression.parse(output.equation), *shown.values())
    own = [name for name in output.coefficients if name != output.factor]
    physical = [name for name in own if glossary.is_physical(name)]
    clauses = glossary.definitions(
        [n for n in names if n not in output.coefficients or n in physical], shown
    )
    symbols = joined_by_and([*map(glossary.symbol, own)])
    symbols = f"of these, {symbols}" if physical == own else symbols
    clauses.append(f"{symbols} {'are coefficients' if len(own) > 1 else 'is a coefficient'}")
    if output.factor:
        clauses.append(f"{glossary.symbol(output.factor)} is an overall factor, added here")
    text = f"where {where_clause(clauses)}."
    if rest := [glossary.symbol(name) for name in new if name in names and name not in shown]:
        text += f" The calculation of {joined_by_and(rest)} follows {cited}."
    yield Paragraph(text)


def _validity(fit: Fit, glossary: Glossary) -> str:
    """The ranges of the variables that the paper has named."""
    ranges: dict[str, list[float]] = {}
    for output in fit.outputs.values():
        for name, ends in output.ranges.items():
            parts = [name] if name in fit.model.quantities else expression.names_in([name])
            if all(map(glossary.is_defined, parts)):
                ranges.setdefault(name, []).extend(end for end in ends if end is not None)
    varying = sorted(ranges, key=lambda name: min(ranges[name]) == max(ranges[name]))
    spans = []
    for name in varying[:_MOST_RANGES]:
        low, high, unit = min(ranges[name]), max(ranges[name]), fit.model.unit_of(name)
        end = with_unit(high, unit, name, digits=3)
        start = significant(low * display_unit(unit, name)[0], 3)
        spans.append(
            glossary.symbol(name) + (f" from {start} to {end}" if low < high else f" = {end}")
        )
    text = f"The calibration covers {joined_by_and(spans)}." if spans else ""
    if any(quantity.unit for quantity in fit.model.quantities.values()):
        text += " The equations work in N, mm and MPa."
    return with_powers(text.strip())


# The tables, as a journal prints them


def _label(output: OutputFit) -> str:
    """What a paper calls the calibration's own equation."""
    return output.label if output.published_statistics else "Fitted"


def _like(value: float | None, printed: str) -> str:
    """To as many decimals as a number that stands beside it."""
    if value is None or "e" in printed:
        return significant(value, 3)
    return fixed(value, f".{len(printed.partition('.')[2])}f")


def _symbol_with_unit(name: str, glossary: Glossary) -> str:
    """Only a coefficient such as a curve's own strength has one, and it is never converted."""
    unit = glossary.quantities[name].unit if glossary.is_physical(name) else ""
    return glossary.symbol(name) + (f" ({unit})" if unit else "")


def _coefficient_table(
    fit: Fit, output: OutputFit, equation: str, with_update: bool, glossary: Glossary
) -> Table:
    entries, printed = conclusions.estimates(output), output.rounded_coefficients
    updated = output.updated_coefficients if with_update else {}
    columns: dict[str, dict[str, str]] = {}
    if any(each.published is not None for each in entries.values()):
        columns["Published"] = {k: significant(v.published, 7) for k, v in entries.items()}
    columns[_label(output)] = dict(printed)
    errors = {name: each.stderr_by_study or each.stderr for name, each in entries.items()}
    columns["Standard error"] = {
        name: _STATES.get(entries[name].status) or _like(error, printed[name])
        for name, error in errors.items()
    }
    for heading, end in (("Lower 95% limit", 0), ("Upper 95% limit", 1)):
        columns[heading] = {
            name: _like(each.interval[end], printed[name])
            for name, each in entries.items()
            if each.interval
        }
    if plain := output.least_squares:
        columns["Least squares"] = dict(plain.rounded_coefficients)
    if updated:
        columns["Updated"] = dict(updated)
    rows = [
        [
            _symbol_with_unit(name, glossary),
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
        f"{_like(limits[0], value)} to {_like(limits[1], value)} for {glossary.symbol(name)}"
        for name, value in printed.items()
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


def _accuracy_table(fit: Fit, output: OutputFit, with_update: bool, glossary: Glossary) -> Table:
    plain, own = output.least_squares, _label(output)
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
    rmse = f"RMSE ({unit})" if unit else "RMSE"
    rows = [
        {
            "Coefficients": kind,
            "Points" if fit.command else "Tests": str(each.n),
            "Mean": fixed(each.mean_ratio),
            "CoV": fixed(each.cov_ratio),
            rmse: to_uncertainty(each.rmse and each.rmse * factor, least, extra=1),
            Mark.ITALIC("R") + Mark.RAISED("2"): fixed(each.r2),
        }
        for kind, each in found.items()
    ]
    note = (
        "The mean and the coefficient of variation (CoV) are of test/predicted. RMSE is the root "
        "mean square error."
    )
    title = f"Accuracy of the predictions of {glossary.symbol(output.name)}"
    return of_rows(title, rows, note * (output is fit.first))


def _subgroup_table(output: OutputFit, symbol: str) -> Table | None:
    if not output.subgroups:
        return None
    kinds = ["Published"] * bool(output.published_statistics) + [_label(output)]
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
