"""How a paper words each part of the outline of a comparison."""

from collections.abc import Iterator, Sequence
from functools import partial

from confit.inference.advice import UNSAFE
from confit.models import expression
from confit.models.catalogue import all_models
from confit.models.expression import Node
from confit.prose import capitalised, counted, joined_by_and, sentence
from confit.reporting.blocks import Blocks, Figure, Heading, Paragraph, Plate
from confit.reporting.context import Context
from confit.reporting.glossary import Glossary, where_clause, without_ones
from confit.reporting.inline import Mark, plain
from confit.reporting.methods import methods_paragraph
from confit.reporting.paper.conclusions import LOG_ERROR, mean_and_cov
from confit.reporting.table import Table, of_rows
from confit.reporting.tables.comparison import (
    FEW_STUDIES,
    best_for_these_materials,
    leading,
    mean_with_cov,
    principal,
)
from confit.results.comparison import RankedModel, Ranking
from confit.results.digits import UNKNOWN, fixed, significant

_SHORT = 46  # letters of an equation that fits a table's cell
_SPECIMENS = {"circle": "circular specimens", "rectangle": "prisms", None: "specimens"}
_SHORT_PRESSURE = 25  # and of a pressure that fits a footnote
_MOST_NAMED = 3


def method(main: Ranking, context: Context) -> Blocks:
    yield from (Heading("Assessment of confinement models", 0), Heading("Method"))
    yield Paragraph(
        f"{methods_paragraph(main, context)} Accuracy is given by the mean and the coefficient of "
        "variation (CoV) of test/predicted, and by the average absolute error (AAE) relative to "
        "the test."
    )


def limitations(main: Ranking, context: Context) -> Blocks:
    yield Heading("Limitations")
    limits = ["A published model may have been calibrated on some of these tests."]
    if (main.groups or 1) < FEW_STUDIES:
        source = f"{main.groups} laboratories" if main.groups else "one laboratory"
        limits.insert(0, f"The errors are those within {source}, and may be larger elsewhere.")
    yield Paragraph(" ".join(limits))
    yield from context.cautions(_shared_warnings(main))


def _shared_warnings(main: Ranking) -> list[str]:
    return [w for w in main.warnings if main.further and all(w in p.warnings for p in main.parts)]


def results(part: Ranking, main: Ranking, figures: Sequence[Figure], context: Context) -> Blocks:
    glossary, symbol, rows = context.glossary, context.glossary.symbol(part.output), principal(part)
    shape = f" of {_SPECIMENS[part.shape]}" if part.shape else ""
    yield Heading(glossary.heading(part.output) + shape if main.further else "Results")
    places = table = context.next("Table")
    sheet = [each for each in figures if each.name.endswith("parity-sheet")]
    if sheet:
        places += f" and {context.next('Figure')}"
    tests = f"the {part.n} {_SPECIMENS[part.shape]}"
    opening = f"The predictions of {symbol} for {tests} are compared in {places}."
    yield Paragraph(" ".join([opening, *_findings(part, context)]))
    shown = {id(each): _short(each, glossary) for each in rows}
    for entry in rows:
        is_advised = entry in (part.recommended, best_for_these_materials(part))
        is_set_out = entry.proposed or (is_advised and entry.variant == "refitted")
        if is_set_out and not shown[id(entry)]:
            shown[id(entry)] = context.next("Equation")
            yield Paragraph(capitalised(f"{_called(entry, context)} is"), "lead-in")
            yield glossary.display(*_equation(entry))
            if clauses := glossary.definitions(_variables(entry)):
                yield Paragraph(f"where {where_clause(clauses)}.")
    shared = _shared_warnings(main)
    yield from context.cautions(each for each in part.warnings if each not in shared)
    if (best := part.recommended) and best.warnings:
        yield from context.cautions(best.warnings, "with the recommended model, ")
    equations = [shown[id(each)] for each in rows]
    yield _table(part, rows, equations, f"Accuracy of the models of {symbol} for {tests}", context)
    if by_subgroup := _by_subgroup(part, symbol, context):
        after = f"{context.next('Table')} divides the leading results of {table} by subgroup."
        yield from (Paragraph(after), by_subgroup)
    if sheet:
        yield Plate(sheet, f"Results for {symbol} of {tests}. {sheet[0].caption}")


def _equation(entry: RankedModel) -> tuple[Node, dict[str, str]]:
    """With its values: a published one as it was printed, unless it is a fraction such as 2/3."""
    return without_ones(entry.equation or "", entry.coefficients), {
        name: significant(value, 5 if value == float(f"{value:.5g}") else 4)
        for name, value in entry.coefficients.items()
    }


def _variables(entry: RankedModel) -> list[str]:
    names = expression.names(expression.parse(entry.equation or "0"))
    return [name for name in names if name not in entry.coefficients]


def _short(entry: RankedModel, glossary: Glossary) -> str:
    """The equation, if it is brief and each symbol can be defined in a few words."""
    text, names = glossary.in_line(*_equation(entry)), _variables(entry)
    model = all_models().get(entry.name)
    is_iterative = model and not set(names).isdisjoint(model.computed)
    is_brief = len(plain(text)) <= _SHORT and not is_iterative
    return text if is_brief and glossary.agree(entry.name, names) else ""


def _label(entry: RankedModel, context: Context) -> str:
    if entry.proposed:
        return "Proposed" + ", as given" * (entry.variant == "published")
    return context.bibliography.label(entry.name, entry.citation or entry.name) + (
        ", refitted" * (entry.variant == "refitted")
    )


def _cited(entry: RankedModel, context: Context) -> str:
    return context.bibliography.cite_model(entry.name, entry.citation or entry.name)


def _called(entry: RankedModel, context: Context) -> str:
    if entry.proposed:
        return "the proposed equation"
    return f"the {'refitted ' * (entry.variant == 'refitted')}model of {_cited(entry, context)}"


def _findings(part: Ranking, context: Context) -> Iterator[str]:
    called, cited = partial(_called, context=context), partial(_cited, context=context)
    best, leader = part.recommended, part.best("published")
    if leader and not leader.proposed:
        doubtful = any(m.variant == "published" and m.rank < leader.rank for m in part.models)
        among = "verified and physically sound " * doubtful
        yield (
            f"Of the {among}published models, that of {cited(leader)} has "
            f"the least error, with a mean test/predicted of {mean_and_cov(leader)}."
        )
        if level := [each for each in part.contenders("published") if each is not leader]:
            names = list(dict.fromkeys(map(cited, level)))
            others = f"{len(level)} other models"
            if len(names) <= _MOST_NAMED:
                others = joined_by_and(names)
            yield f"Its error is not significantly lower than that of {others}."
    for variant, lead in (("published", ""), ("refitted", "in cross-validation, ")):
        own = [m for m in principal(part) if m.variant == variant and (m.proposed or lead)]
        if clauses := [f"{called(each)} gives {mean_and_cov(each)}" for each in own]:
            yield sentence(lead + ", and ".join(clauses))
    if best is None:
        yield "No model can be recommended on these tests."
        return
    among = ""
    if leader and best.variant == "published" and best is not leader:
        is_own = leader.general and not best.general
        among = "derived for this kind of confinement" if is_own else "whose range covers the tests"
        among = f", as the best of the verified models {among}"
    refit = best_for_these_materials(part)
    yield sentence(f"{'for general use, ' * bool(refit)}{called(best)} is recommended{among}")
    if (best.mean_ratio or 1) < UNSAFE:
        yield (
            f"However, the tests reach only {best.mean_ratio:.0%} of its predictions on average, "
            "so it is unsafe for these materials."
        )
    if refit:
        untried = "no tests from other laboratories were available to check it"
        why = "it was not shown to predict other studies better" if part.groups else untried
        yield f"For the materials tested, {called(refit)} is significantly better, but {why}."
    if lacking := sum(each.relevant and bool(each.missing) for each in part.skipped):
        yield f"The data lacked the inputs of {counted(lacking, 'further model')}."


def _pressure(entry: RankedModel, glossary: Glossary) -> tuple[str, list[str]]:
    """A footnote, and the names in it: models differ in the strain that they give a wrap."""
    symbol, own = glossary.symbol("fl"), entry.definitions.get("fl")
    if entry.pressure_rule or (entry.proposed and not own):
        return f"With {symbol} as described in the method.", []
    names = expression.names_in([own or "fl"])
    if own and len(own) <= _SHORT_PRESSURE and glossary.agree(entry.name, names):
        return f"With {symbol} = {glossary.in_line(expression.parse(own))}.", list(names)
    return f"With the model's own {symbol}.", []


def _footnotes(entry: RankedModel) -> Iterator[str]:
    if entry.variant == "refitted":
        yield "Fitted to these tests; the statistics are cross-validated."
    if entry.grade == "unchecked":
        yield "The equation could not be verified against a source."
    if entry.outside_range:
        yield "Some of the tests lie outside the model's stated range."
    if entry.capped:
        yield "A limit of the model's own governs some predictions."
    if entry.faults:
        yield "The equation is physically unsound for some inputs."


def _measure(part: Ranking) -> str:
    return f"the {LOG_ERROR}" if part.ranked_by == "rms_log" else "the root mean square error"


def _table(
    part: Ranking, entries: Sequence[RankedModel], equations: Sequence[str], title: str,
    context: Context,
) -> Table:  # fmt: skip
    glossary, letters = context.glossary, dict[str, str]()
    counts = any(each.n < part.n for each in entries)
    rows, names = [], []
    for entry, equation in zip(entries, equations, strict=True):
        footnotes = list(_footnotes(entry))
        names += _variables(entry) if equation else []
        is_given = any(read.name == "fl" and read.heading for read in part.data.tables[0].columns)
        if not is_given and (entry.pressure_rule or (equation and "fl" in _variables(entry))):
            footnote, inside = _pressure(entry, glossary)
            footnotes, names = [footnote, *footnotes], names + inside
        marks = [letters.setdefault(each, context.letter(each)) for each in footnotes]
        row = {"Model": _label(entry, context) + Mark.RAISED(",".join(sorted(marks)))}
        row |= {"Equation": equation or UNKNOWN} if any(equations) else {}
        row |= {"Tests": str(entry.n)} if counts else {}
        row |= {"Mean": fixed(entry.mean_ratio), "CoV": fixed(entry.cov_ratio)}
        rows.append(row | {"AAE (%)": fixed(entry.aae and 100 * entry.aae, ".1f")})
    notes = [f"The published models are in order of {_measure(part)}."] * any(
        not e.proposed for e in entries
    )
    if clauses := glossary.definitions(names):
        notes.append(f"Here {where_clause(clauses)}, each as the model defines it.")
    if any(equations) and not all(equations):
        notes.append("A dash stands for an equation that is too long to print here.")
    if second_hand := sum(context.bibliography.is_second_hand(e.name) for e in entries):
        published = sum(not each.proposed for each in entries)
        which = "The" if second_hand == published else "Some of the"
        notes.append(f"{which} published equations were taken from secondary sources.")
    notes += [
        f"{Mark.RAISED(letter)}\u202f{text}"
        for text, letter in sorted(letters.items(), key=lambda each: each[1])
    ]
    return of_rows(title, rows, " ".join(notes), words=("Model", "Equation"))


def _by_subgroup(part: Ranking, symbol: str, context: Context) -> Table | None:
    entries = leading(part)
    if not (entries and entries[0].subgroups):
        return None
    rows = [
        [_label(entry, context), *(mean_with_cov(each, ".3f") for each in entry.subgroups)]
        for entry in entries
    ]
    labels = part.specimens.subgroup or ()
    names = [f"{s.name} ({counted(labels.count(s.name), 'test')})" for s in entries[0].subgroups]
    title = f"Mean (and CoV) of test/predicted {symbol}, by subgroup"
    return Table(title, ["Model", *names], rows, "lr")
