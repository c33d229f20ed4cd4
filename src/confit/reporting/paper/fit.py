"""How a paper words each part of the outline of a fit."""

from collections.abc import Mapping, Sequence
from functools import partial

from confit.findings import Finding
from confit.models import expression
from confit.models.expression import Node
from confit.prose import joined_by_and
from confit.reporting.blocks import Blocks, Display, Figure, Heading, Paragraph, Plate
from confit.reporting.context import Context
from confit.reporting.glossary import Glossary, where_clause
from confit.reporting.inline import to_complete, with_powers
from confit.reporting.methods import methods_paragraph
from confit.reporting.notation import Latex
from confit.reporting.paper import conclusions, fit_tables
from confit.reporting.paper.definitions import definitions_of
from confit.reporting.table import with_unit
from confit.results.digits import significant
from confit.results.fit import Fit, OutputFit
from confit.units import display_unit

_MOST_DEFINITIONS = 6  # equations for one output; the source has any more
_MOST_RANGES = 6
_SHOWN_FIGURES = ("fit", "interaction", "parity")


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


def _display(tree: Node, glossary: Glossary, values: Mapping[str, str] | None = None) -> Display:
    def typeset(notation: Latex) -> str:
        return glossary.typesetter(notation, values).tree(tree)

    return Display(typeset)


def results(fit: Fit, name: str, figures: Sequence[Figure], context: Context) -> Blocks:
    glossary, output = context.glossary, fit.outputs[name]
    symbol = glossary.symbol(name)
    yield Heading(glossary.heading(name) if len(fit.outputs) > 1 else "Results")
    general = context.next("Equation")
    yield Paragraph(f"The equation for {symbol} has the form", "lead-in")
    yield _display(expression.parse(output.equation), glossary)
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
        f"{fit_tables.label(output).lower()} values, {general} becomes",
        "least-squares": "Least squares alone gives",
        "updated": "Bayesian updating, which moves the published values only as far as the tests "
        f"justify (normal priors, with a coefficient of variation of {fit.recipe.prior_cov:.0%}), "
        "gives",
    }
    equations = {"published": "the published equation"}
    for version, (text, values) in versions.items():
        equations[version] = context.next("Equation")
        yield Paragraph(leads[version], "lead-in")
        yield _display(expression.parse(text), glossary, values)
    yield fit_tables.coefficients(fit, output, general, "updated" in versions, glossary)
    shown = [each for kind in _SHOWN_FIGURES for each in figures if each.name == kind]
    places = of_accuracy + (f" and {context.next('Figure')}" if shown else "")
    by_subgroup = fit_tables.subgroups(output, symbol)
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
    yield fit_tables.accuracy(fit, output, "updated" in versions, glossary)
    yield by_subgroup
    if shown:
        yield Plate(
            shown,
            _caption(f"Results for {symbol}{', by least squares' * bool(plain)}.", shown, glossary),
        )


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
        yield Display(partial(_definition, glossary, name, tree))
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


def _definition(glossary: Glossary, name: str, tree: Node, notation: Latex) -> str:
    return glossary.typesetter(notation).defining(name, tree)


def _validity(fit: Fit, glossary: Glossary) -> str:
    """The ranges of the variables that the paper has named."""
    ranges: dict[str, list[float]] = {}
    for output in fit.outputs.values():
        for name, ends in output.ranges.items():
            if all(
                map(
                    glossary.is_defined,
                    [name] if name in fit.model.quantities else expression.names_in([name]),
                )
            ):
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
