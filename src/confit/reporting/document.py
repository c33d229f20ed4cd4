"""What the report of each kind of result holds, and in what order, for every format.

Each kind has one outline. A section that it yields appears everywhere, unless it says that it is
detail. The Word file of a fit or a comparison is part of a paper, which follows the same outline
but has its own form of each `Reworded` part: a block added within one does not reach it.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TypeAlias

from confit.findings import Kind, Setting, joined
from confit.reporting import review
from confit.reporting.blocks import (
    IN_PRINT,
    ON_SCREEN,
    Block,
    Blocks,
    Bullets,
    Command,
    Detail,
    Equations,
    Figure,
    Figures,
    Heading,
    Paragraph,
    Section,
    Warnings,
    appendix,
    folded,
    gallery,
    in_files,
    running,
    selected,
)
from confit.reporting.commands import command, update_command
from confit.reporting.context import Context, Reworded
from confit.reporting.methods import VERDICTS, methods_paragraph
from confit.reporting.paper import comparison as comparison_paper
from confit.reporting.paper import fit as fit_paper
from confit.reporting.shown_units import shown_in
from confit.reporting.summary import provenance, summary
from confit.reporting.tables import comparison, data, reproduction
from confit.reporting.tables import fit as fit_tables
from confit.reporting.typeset import typeset_best, typeset_equations, typeset_leading
from confit.results.audit import Review
from confit.results.comparison import Ranking
from confit.results.fit import Fit, OutputFit
from confit.results.reproduction import Findings

_Outline: TypeAlias = Iterator[Block | Reworded | None]


def _outline(result: Fit | Ranking | Findings | Review, figures: Figures) -> _Outline:
    match result:
        case Fit():
            return _fit(result, figures)
        case Ranking():
            return _comparison(result, figures)
        case Findings():
            return _reproduction(result, figures)
    return review.blocks(result)


def document(
    result: Fit | Ranking | Findings | Review, figures: Figures | None = None
) -> list[Block]:
    blocks: list[Block | None] = []
    with shown_in(result):
        for part in _outline(result, figures or {}):
            blocks += part.in_full if isinstance(part, Reworded) else [part]
    versions = (result.fits[0] if isinstance(result, Findings) else result).versions
    software = ", ".join(f"{name} {version}" for name, version in versions.items())
    again = in_files(
        Heading("To make this report again"),
        Command(command(result)),
        Paragraph(f"{software}. confit is a research tool, not a design code.", "note"),
    )
    return [*filter(None, blocks), again]


def on_screen(result: Fit | Ranking) -> list[Block]:
    """As much as the page or a notebook shows."""
    return selected(document(result), ON_SCREEN, flags=False)


def paper(result: Fit | Ranking, figures: Figures | None = None) -> tuple[list[Block], str]:
    """The analysis section of a paper, and its references as BibTeX. A fit must have data."""
    context, blocks = Context(result), list[Block]()
    with shown_in(result):
        for part in _outline(result, figures or {}):
            if isinstance(part, Reworded):
                blocks += filter(None, part.in_paper(context))
            else:
                blocks += map(context.counted, running([part], IN_PRINT))
    references = [Paragraph(each.listed(), "reference") for each in context.bibliography]
    return [*blocks, Heading("References"), *references], context.bibliography.bibtex()


def _verdict(verdict: str | None, text: str, label: str = "") -> Paragraph:
    return Paragraph(text, label=label, badge=(verdict, f"verdict {verdict}") if verdict else None)


def _from_studies(number: int | None) -> str:
    return f", from {number} studies" if number else ""


# A fit


def _fit(fit: Fit, figures: Figures) -> _Outline:
    graph = figures.get((fit.id, fit.first.name), ())[:1] if fit.first else ()
    yield Reworded(_fit_opening(fit, graph), partial(fit_paper.method, fit))
    for name in fit.model.equations:
        own = figures.get((fit.id, name), ())
        in_full = _output(fit, name, [each for each in own if each not in graph])
        yield Reworded(in_full, partial(fit_paper.results, fit, name, own))
    yield Reworded(_fit_closing(fit), partial(fit_paper.limitations, fit))


def _fit_opening(fit: Fit, graph: Sequence[Figure]) -> Blocks:
    files = " and ".join(table.name for table in fit.data.tables)
    studies = _from_studies(fit.first.validation.groups if fit.first else None)
    yield in_files(
        Heading(fit.title, 0),
        Paragraph(f"Fitted to {fit.n} rows of {files}{studies}. {provenance(fit)}", "note"),
        instead=[Heading(f"{fit.title} ({fit.n} rows)", 0), Paragraph(provenance(fit), "note")],
    )
    yield data.opening_section(fit.data.tables)
    advised: list[Block] = [
        Equations(partial(typeset_leading, fit, n)) for n in fit.model.equations
    ]
    advised.append(Paragraph("In N, mm and MPa." * _has_units(fit), "note"))
    yield _lead(_summary(fit), advised, graph, fit.warnings)
    if fit.search:
        yield Section([Heading("The search"), *fit_tables.of_search(fit.search)], look="search")


def _output(fit: Fit, name: str, figures: Sequence[Figure]) -> Blocks:
    heading = in_files(Heading(_named(fit, name)))
    yield Section([heading, *_equation(fit, name, figures)], output=name)


def _fit_closing(fit: Fit) -> Blocks:
    yield in_files(Heading("The data and the methods"))
    yield folded("The data as read", *data.as_read(fit), detail=Detail.APPENDIX)
    yield in_files(*_specimens(fit), Section([*_methods_and_sources(fit)], look="folded printed"))


def _lead(
    answer: Section, advised: Sequence[Block], graph: Sequence[Figure], warnings: Sequence[str]
) -> Section:
    """The first screen."""
    preview = Section(advised, Detail.PREVIEW, "advised")
    remarks = Section([Warnings(warnings)], look="remarks")
    return Section([answer, preview, gallery(graph), remarks], look="lead")


def _summary(fit: Fit) -> Section:
    found = summary(fit)
    headline, caution = Paragraph(found.headline, "headline"), Paragraph(found.caution, "caution")
    return Section([headline, *found.points, caution], look=f"answer summary {found.kind}")


def _has_units(fit: Fit) -> bool:
    return any(quantity.unit for quantity in fit.model.quantities.values())


def _named(fit: Fit, name: str) -> str:
    return ": ".join(dict.fromkeys(filter(None, (name, fit.model.quantities[name].meaning))))


def _equation(fit: Fit, name: str, figures: Sequence[Figure]) -> Blocks:
    if output := fit.outputs.get(name):
        yield from _here(fit, output, figures)
        yield Section([*_elsewhere(fit, output)])
    else:
        equations = Equations(partial(typeset_equations, fit, name))
        yield in_files(equations, Paragraph(fit.recipe.explanation or ""))


def _here(fit: Fit, output: OutputFit, figures: Sequence[Figure]) -> Blocks:
    yield in_files(Heading("What these tests say", 2))
    yield Section([Warnings(output.faults, "Unsound")], look="faults")
    lines = [output.equation, *(f"  {name} = {text}" for name, text in output.shorthand.items())]
    plain = "" if output.equation == fit.title else "\n".join(lines)
    equations = Equations(partial(typeset_equations, fit, output.name), plain)
    tables = [fit_tables.coefficients(fit, output), fit_tables.accuracy(fit, output)]
    yield Section([equations, Section(tables, look="tables")], look="side")
    yield fit_tables.subgroups(fit, output)
    validity = fit_tables.validity(output.ranges, fit.model.quantities)
    yield Paragraph(f"{validity}.", "validity", "Calibrated for")
    yield in_files(Paragraph("The equation works in N, mm and MPa." * _has_units(fit), "note"))
    verdict = _verdict(output.verdict, fit_tables.verdict_sentence(output), "Verdict")
    yield verdict if output.verdict else in_files(verdict)
    if output.verdict != "reproduced":
        yield in_files(Paragraph(fit.recipe.explanation or ""))
    yield gallery(figures)
    if output.diagnostics:
        yield from (in_files(Heading("What the residuals say", 2)), Bullets(output.diagnostics))


def _elsewhere(fit: Fit, output: OutputFit) -> Blocks:
    yield Heading("Will it hold at another laboratory?", 2)
    if advice := output.advice:
        yield Paragraph(advice.answer, f"answer advice {advice.kind.replace(' ', '-')}", "Advice")
    offer = None
    if output.update and output.method != "update":
        offer = _offer(fit, [*output.update.faults, *filter(None, [output.update.conflict])])
    is_advised = bool(output.faults or (advice and advice.elsewhere == "updated"))
    across = fit_tables.across_laboratories(output)
    is_saved = output.method != "least-squares"  # and so the table has the calibration's values
    yield from (across if is_saved else None, offer if is_advised else None)
    evidence: list[Block | None] = [Paragraph(output.scope or ""), None if is_saved else across]
    evidence += [fit_tables.movements(output), in_files(fit_tables.studies(output))]
    yield folded("The evidence", *evidence, None if is_advised else offer, detail=Detail.FULLER)
    yield fit_tables.design(fit, output)


def _offer(fit: Fit, warnings: Sequence[str]) -> Section:
    """How to save the updated equation that stands beside a least-squares refit."""
    text = (
        "The updated equation moves the published one only as far as these tests justify. "
        "To save it and predict from it, "
    )
    update = fit.recipe.as_update()
    changed = [
        Setting(name, value=getattr(update, name))
        for name in ("method", "residual", "loss")
        if getattr(update, name) != getattr(fit.recipe, name)
    ]
    dropped = (", and without ", Setting("profile")) if fit.recipe.profile else ()
    again = Kind.ADVICE(text, "fit again with ", joined(changed, " and "), *dropped, ".")
    doubts = Warnings(warnings, label="")
    blocks = (Paragraph(f"{text}run:"), Command(update_command(fit)), doubts)
    return Section(blocks, without_flags=[Paragraph(again), doubts])


def _specimens(fit: Fit) -> Blocks:
    for name, output in fit.outputs.items():
        columns = fit_tables.specimen_columns(fit, output)
        table = data.of_columns(f"Each row and its predictions of {name}", columns)
        yield Section([table], look="folded")


def _methods_and_sources(fit: Fit) -> Blocks:
    recipe, outputs = fit.recipe, fit.outputs.values()
    yield Heading("Methods and sources", 2)
    if outputs:
        yield Paragraph(methods_paragraph(fit))
        yield Paragraph(VERDICTS * any(output.verdict for output in outputs))
    how = f", with the {recipe.loss} loss" * (recipe.loss != "linear")
    how += f", weighted by {recipe.weights}" if recipe.weights else ""
    scales = [f"{each.name} is fitted on {each.residual} residuals{how}." for each in outputs]
    if assumptions := [*scales, *recipe.assumptions, *fit.model.notes]:
        yield from (Heading("Assumptions", 2), Bullets(assumptions))
    sources = [f"Equation: {each}." for each in (recipe.source, fit.model.source) if each]
    sources += [f"Data: {table.source or table.name}." for table in fit.data.tables]
    yield from (Heading("Sources", 2), Bullets(sources))
    if fit.data.sha256:
        yield Paragraph(f"SHA-256 of the numbers fitted: {fit.data.sha256}", "note")


# A comparison


def _comparison(main: Ranking, figures: Figures) -> _Outline:
    graph = [f for f in figures.get((main.output, main.shape or ""), ()) if f.columns == 1]
    yield Reworded(_comparison_opening(main, graph), partial(comparison_paper.method, main))
    for part in main.parts:
        own = figures.get((part.output, part.shape or ""), ())
        in_full = _part(part, main, [each for each in own if each not in graph])
        yield Reworded(in_full, partial(comparison_paper.results, part, main, own))
    yield Reworded(_comparison_closing(main), partial(comparison_paper.limitations, main))


def _comparison_opening(main: Ranking, graph: Sequence[Figure]) -> Blocks:
    [table] = main.data.tables
    outputs = " and ".join(dict.fromkeys(part.output for part in main.parts))
    yield in_files(
        Heading(f"Models of {outputs}, compared", 0),
        Paragraph(f"On {table.name}{_from_studies(main.groups)}.", "note"),
    )
    yield data.opening_section(main.data.tables)
    answers: list[Block] = [Section([Paragraph(comparison.answer(part))]) for part in main.parts]
    answers.append(Paragraph(comparison.caveat(main)))
    advised = Equations(partial(typeset_best, main, with_terms=False))
    yield _lead(Section(answers, look="answer summary"), [advised], graph, main.warnings)


def _part(part: Ranking, main: Ranking, figures: Sequence[Figure]) -> Blocks:
    yield Section([*_ranking(part, main, figures)], output=comparison.subject(part))


def _comparison_closing(main: Ranking) -> Blocks:
    [table] = main.data.tables
    yield Paragraph(f"{comparison.brief_key(main)} report.html has them all.", "note")
    assumptions = [
        "The models of one table see the same rows, unless it has a column n.",
        "A published model may have been calibrated on some of these tests, which would flatter "
        "it.",
        "The machine-learning benchmark is scikit-learn's extra trees on top of a linear trend, "
        "given every input and term of the models.",
    ]
    if not main.groups:
        alone = "The rows are taken as one laboratory's. If they come from several studies, give "
        assumptions.append(Kind.DEFAULT(alone, Setting("group"), "."))
    sources = {each.source for part in main.parts for each in part.models if each.source}
    yield in_files(Heading("Methods"))
    yield folded(
        "Methods and sources",
        *(Paragraph(methods_paragraph(main)), Heading("Assumptions", 2), Bullets(assumptions)),
        *(Heading("Sources", 2), Bullets(sorted(sources))),
        Paragraph(f"Data: {table.source or table.name}."),
    )


def _ranking(part: Ranking, main: Ranking, figures: Sequence[Figure]) -> Blocks:
    key = ["The columns are as in the first tables."]
    key = comparison.definitions(main.parts) if part is main else key
    yield in_files(Heading(f"Models of {comparison.subject(part)}"))
    yield Warnings([each for each in part.warnings if each not in main.warnings])
    yield Section([comparison.leaders(part)], look="leaders")
    yield comparison.by_subgroup(part)
    yield gallery(figures)
    if part.recommended:
        equations = Equations(partial(typeset_best, part))
        yield in_files(Heading("The recommended equation", 2), equations)
    validity = fit_tables.validity(part.ranges, part.quantities)
    yield in_files(Paragraph(f"{validity}.", label="Compared for"))
    yield Section([], Detail.FULLER, instead=[*map(Paragraph, comparison.not_tried(part))])
    tables = Section(comparison.assessment(part), look="assessment")
    notes = (Paragraph(each, "note") for each in key)
    yield folded("Every model, published and refitted", tables, *notes, detail=Detail.FULLER)
    yield Section([comparison.by_study(part)], Detail.FULLER, "folded printed")
    yield Section([comparison.skipped(part)], Detail.FULLER, "folded printed")
    columns = comparison.comparison_columns(part, comparison.leading(part))
    specimens = data.of_columns("Each row, and the leading models' predictions", columns)
    yield appendix(comparison.compared_coefficients(part), look="folded")
    yield appendix(specimens, look="folded")
    yield folded("The data as read", *data.as_read(part), detail=Detail.APPENDIX)


# A reproduction


def _reproduction(findings: Findings, figures: Figures) -> Blocks:
    yield in_files(Heading("Published equations, refitted from their own data", 0))
    yield Section([Paragraph(reproduction.headline(findings))], look="answer summary")
    if findings.as_printed:
        yield in_files(Warnings(["The tables are used as printed: no erratum is applied."]))
    papers: list[Block] = []
    for paper in findings.papers:
        text = reproduction.paper_paragraph(findings, paper)
        papers += [Heading(paper.citation, 2), Paragraph(text, "point")]
    yield Section([gallery(figures.get(None, ())), Section(papers, look="papers")], look="lead")
    if len(findings.fits) > 1:
        key = Section([_verdict(*each) for each in reproduction.VERDICT_KEY.items()], look="key")
        counts = Section([reproduction.verdict_counts(findings), key], look="side")
        yield in_files(Heading("The verdicts"), counts)
    yield Section([reproduction.all_coefficients(findings.fits)], look="folded")
    overviews = [*reproduction.overviews(findings), reproduction.differences(findings)]
    yield Section(overviews, look="linked")
    yield from map(reproduction.sensitivity, findings.sensitivities)
    if findings.checks:
        yield reproduction.check_overview(findings.checks)
    ahead = Paragraph(
        "After the equations come these checks in full, and the errata.",
        links={"these checks in full": "checks", "the errata": "errata"},
    )
    fits = [block for fit in findings.fits for block in _reproduced(fit, figures)]
    checks = appendix(
        Heading("Do the printed numbers follow?", anchor="checks"),
        *(block for check in findings.checks for block in reproduction.check_in_full(check)),
        Paragraph("" if findings.checks else "These studies have no worked example to check."),
    )
    yield Section([appendix(ahead), *fits, checks], Detail.EACH_FIT)
    errata = data.errata(findings.errata) or Paragraph("None is known for these studies.")
    yield appendix(Heading("Errata", anchor="errata"), errata)


def _reproduced(fit: Fit, figures: Figures) -> Blocks:
    yield Heading(fit.title, anchor=fit.id, verdict=fit.verdict)
    yield Paragraph(f"{fit.id}. {provenance(fit)}", "note")
    own = "This fit is confit's own. It is not counted among the verdicts on the paper."
    yield from (Paragraph(own * fit.recipe.own_fit, "note"), Warnings(fit.warnings))
    for name in fit.model.equations:
        yield Heading(_named(fit, name), 2)
        yield from _equation(fit, name, figures.get((fit.id, name), ()))
    yield appendix(*_specimens(fit))
    account = [*data.as_read(fit), *_methods_and_sources(fit)]
    heading = Heading("The data as read, methods and sources", 2)
    yield appendix(heading, *account, look="folded printed")
