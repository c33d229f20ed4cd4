"""A paragraph for a manuscript that says what was done in this run."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

from confit.inference.caveats import CONVENTIONS
from confit.inference.estimating import OF_STRAIN, OF_STRENGTH
from confit.models.confinement.pressure_rules import PRESSURE_RULES, PressureRule
from confit.prose import counted, joined_by_and, sentence
from confit.reporting.context import Context
from confit.reporting.glossary import Glossary
from confit.reporting.inline import Mark
from confit.reporting.methods_data import left_out, preparation, sample, were
from confit.reporting.shown_units import shown_in
from confit.results.comparison import Ranking
from confit.results.fit import Fit, OutputFit
from confit.results.search import Search

_LOSSES = {"huber": "Huber", "soft_l1": "soft L1", "cauchy": "Cauchy"}
_SHAPES = {"circle": " of the circular specimens", "rectangle": " of the prisms", None: ""}
VERDICTS = (
    'The verdict is "reproduced" if the published and refitted equations agree within 0.5% on '
    "every row. Otherwise the published coefficients are tested together, at the 5% level: it is "
    '"consistent" if the scatter of the tests can explain the gap, and "differs" if it cannot.'
)


def methods_paragraph(result: Fit | Ranking, context: Context | None = None) -> str:
    """Of a comparison, or of a fit that has data."""
    context = context or Context(result)
    with shown_in(result):
        if isinstance(result, Fit):
            clauses = [*_of_fit(result, context)]
        else:
            clauses = [*_of_comparison(result, context)]
    version = result.versions.get("confit", "")
    context.bibliography.cite_confit(version)
    lmfit = f"the lmfit library of {context.bibliography.cite('lmfit')}"
    clauses.append(f"the calculations were made with confit {version}, which uses {lmfit}")
    return " ".join(map(sentence, filter(None, clauses)))


def _for_each(clauses: Mapping[str, Sequence[str]], name: Callable[[str], str]) -> Iterator[str]:
    """Clauses by subject. What holds for every subject is said once."""
    for position in range(max(map(len, clauses.values()))):
        subjects: dict[str, list[str]] = {}
        for subject, own in clauses.items():
            subjects.setdefault(own[position], []).append(subject)
        for clause, sharing in subjects.items():
            if clause and len(subjects) > 1:
                yield f"for {joined_by_and([*map(name, sharing)])}, {clause}"
            else:
                yield clause


def _residuals(residual: str | None, side: str) -> str:
    return {
        "absolute": f"the differences between measured and predicted {side}",
        "relative": f"the errors in {side} relative to the measured values",
        "log": f"the logarithms of measured over predicted {side}",
    }.get(residual or "", "each model's own residuals")


def _cross_validation(folds: int, studies: int | None, rows: int) -> str:
    if studies == folds:
        return "leave-one-study-out cross-validation"
    if studies:
        return f"{folds}-fold cross-validation with each study kept whole"
    return "leave-one-out cross-validation" if folds == rows else f"{folds}-fold cross-validation"


def _pressure(rule: PressureRule, glossary: Glossary) -> str:
    return f"{glossary.named('fl')} was taken here as {glossary.typeset(rule.in_paper)}"


# A fit


def _of_fit(fit: Fit, context: Context) -> Iterator[str]:
    glossary, outputs = context.glossary, fit.outputs
    rows = max(each.n for each in outputs.values())
    studies = max(each.validation.groups or 0 for each in outputs.values())
    noun = "point" * bool(fit.command)
    tests = sample(fit.data.tables, rows, studies, context, noun)
    tests += " of the measured curve" * bool(fit.command)
    what = joined_by_and([*map(glossary.named, outputs)])
    if cited := context.bibliography.cite_model(fit.model.name, fit.model.citation):
        is_published = any(each.published_statistics for each in outputs.values())
        done = "recalibrated on" if is_published else "fitted to"
        yield f"the model of {cited} for {what} was {done} {tests}"
    else:
        some = "an equation" if len(outputs) == 1 else "equations"
        yield f"{some} for {what} {were(len(outputs))} fitted to {tests}"
    for name, output in outputs.items():
        if output.n < rows:
            yield f"only {output.n} of them could be used for {glossary.symbol(name)}"
    yield from preparation(fit.data.tables, glossary)
    if not cited:  # a published model has a warning of its own on these
        for read in fit.data.tables[0].columns:
            usual = CONVENTIONS.get(read.name)
            if read.origin == "default" and usual and usual.doubtful:
                yield f"{glossary.named(read.name)} was not available, and so was assumed"
    if not fit.command:  # a long record's entries stand for whole runs of rows
        yield left_out(
            fit.dropped, fit.recipe.where, fit.data.tables, glossary, _is_in_some_fit(fit)
        )
    # A formula's pressure is set out in equations, but a law's would pass for its authors' own.
    if cited and fit.model.pressure_rule:
        yield _pressure(PRESSURE_RULES[fit.model.pressure_rule], glossary)
    if fit.search:
        yield _search(fit.search)
    clauses = {
        name: [
            _estimator(fit, output, glossary),
            _intervals(fit, output),
            _validation(output),
            _laboratories(fit, output, glossary),
            _design(output, context),
        ]
        for name, output in outputs.items()
    }
    yield from _for_each(clauses, glossary.symbol)
    yield from (_constraints(fit, output, glossary) for output in outputs.values())


def _is_in_some_fit(fit: Fit) -> bool:
    """Whether a row that one output lacks was fitted for another."""
    dropped = {(each.table, each.row) for each in fit.dropped}
    for specimens in (output.specimens for output in fit.outputs.values()):
        tables = specimens.table or [fit.data.tables[0].name] * len(specimens.row)
        if len(fit.outputs) > 1 and dropped.intersection(zip(tables, specimens.row, strict=True)):
            return True
    return False


def _search(search: Search) -> str:
    unit = "studies" if search.by_study else "tests"
    return (
        f"The form was selected from {search.forms} power laws by cross-validation, and a term was "
        "kept only if it was significant at the 1% level. The selection itself was assessed by "
        f"nested {search.folds}-fold cross-validation over {unit}."
    )


def _has_laboratories(output: OutputFit) -> bool:
    return bool(output.spread and output.spread.between)


def _fitted_side(output: OutputFit) -> str:
    solved = output.refitted_equation.implicit and output.residual != "absolute"
    return output.name if solved else output.equation.split("=")[0].strip()


def _estimator(fit: Fit, output: OutputFit, glossary: Glossary) -> str:
    if not output.covariance.names:
        return "no coefficient was fitted"
    recipe = fit.recipe
    alike = [each for each in fit.outputs.values() if each.residual == output.residual]
    sides = joined_by_and([glossary.symbol(_fitted_side(each)) for each in alike])
    if any(_fitted_side(each) in each.shorthand for each in alike):  # which is not yet defined
        sides = "values of the equation's left side"
    scale = _residuals(output.residual, sides) + ", one equation at a time" * (len(alike) > 1)
    bias = "a random level and random coefficients for each laboratory"
    if output.method == "update":
        how = (
            "updated from their published values, with normal priors (nominal "
            f"coefficient of variation {100 * recipe.prior_cov:g}%)"
        )
        how += f" and {bias}," if _has_laboratories(output) else ","
    elif output.method == "mixed" and _has_laboratories(output):
        how = f"estimated by a mixed-effects model, with {bias},"
    elif recipe.loss != "linear":
        how = f"estimated by robust regression ({_LOSSES[recipe.loss]} loss)"
    else:
        how = "estimated by least squares"
    weights = f", weighted by {glossary.symbol(recipe.weights)}" if recipe.weights else ""
    beside = ". A least-squares fit is given for comparison" if output.least_squares else ""
    return f"the coefficients were {how} on {scale}{weights}{beside}"


def _constraints(fit: Fit, output: OutputFit, glossary: Glossary) -> str:
    clauses = []
    for name, entry in output.coefficients.items():
        if entry.status in ("fixed", "unmoved"):
            clauses.append(f"{glossary.symbol(name)} was held at {entry.value:g}")
        elif name in fit.recipe.bounds and (entry.status == "at bound" or not fit.search):
            low, high = (f"{end:g}".replace("inf", "∞") for end in fit.recipe.bounds[name])
            reached = " and ended at a bound" if entry.status == "at bound" else ""
            clauses.append(f"{glossary.symbol(name)} was limited to [{low}, {high}]{reached}")
    return f"the coefficient {joined_by_and(clauses)}".replace("-", "−") if clauses else ""


def _intervals(fit: Fit, output: OutputFit) -> str:
    if not any(entry.interval for entry in output.coefficients.values()):
        return "no confidence intervals could be found"
    account, how = output.intervals, "the linearised standard errors"
    resampled = [each for each in output.coefficients.values() if each.bootstrap_interval]
    if account.resamples and resampled:
        unit = "studies" if output.validation.groups else "tests"
        most = max(each.intervals.failed for each in fit.outputs.values())
        failed = f", of which {'up to ' * (len(fit.outputs) > 1)}{most} could not be fitted"
        bootstrap = (
            f"an expanded percentile bootstrap of {unit} "
            f"({account.resamples} resamples{failed if most > 0.01 * account.resamples else ''})"
        )
        is_used = all(each.interval == each.bootstrap_interval for each in resampled)
        how = bootstrap if is_used else f"{how}; {bootstrap} gave a second estimate of them"
    profiled = "; profile intervals were also found" if fit.recipe.profile else ""
    return f"the 95% confidence intervals came from {how}{profiled}"


def _laboratories(fit: Fit, output: OutputFit, glossary: Glossary) -> str:
    if fit.command:
        return "the points of one record are not independent, so the errors are optimistic"
    if output.spread is None:
        return ""
    if not _has_laboratories(output):
        by_study = output.validation.groups
        return "the standard errors take the results as independent" + (
            "" if by_study else ", with no allowance for differences between laboratories"
        )
    if output.validation.groups:
        return "the standard errors allow for the scatter between studies"
    if output.method == "least-squares" and not (output.advice or output.design):
        return "the tests were treated as coming from one laboratory"
    by_share: dict[str, list[str]] = {}
    for name in fit.outputs:
        usual = OF_STRAIN if fit.model.unit_of(name) == "" else OF_STRENGTH
        share = fit.recipe.lab_scatter or usual.between or 0
        by_share.setdefault(f"{100 * share:g}%", []).append(glossary.symbol(name))
    assumed = [f"{share} in {joined_by_and(names)}" for share, names in by_share.items()]
    return (
        "the tests were treated as coming from one laboratory, so any statement on other "
        f"laboratories rests on an assumed scatter between them ({'; '.join(assumed)})"
    )


def _validation(output: OutputFit) -> str:
    found = output.validation
    if not found.n:
        return "the fit could not be cross-validated"
    missed = f", which gave no prediction for {counted(output.n - found.n, 'test')}"
    how = _cross_validation(found.folds, found.groups, output.n)
    return f"predictive accuracy was assessed by {how}{missed if found.n < output.n else ''}"


def _design(output: OutputFit, context: Context) -> str:
    if output.design is None:
        return ""
    standard = context.bibliography.cite("en1990")
    text = (
        f"characteristic and design values followed Annex D of {standard}"
        f", with a reliability index {Mark.ITALIC('β')}\xa0=\xa0{output.design.beta:g}"
    )
    if output.design.annex_d is None:
        return text
    bias = "a new laboratory's bias and " if _has_laboratories(output) else ""
    return f"{text}, and were extended to allow for {bias}the error of the fitted coefficients"


# A comparison


def _of_comparison(main: Ranking, context: Context) -> Iterator[str]:
    glossary, parts = context.glossary, main.parts
    models = [entry for part in parts for entry in part.models]
    variants = Counter(entry.variant for entry in models if not entry.proposed)
    rivals = ["published models"] * bool(variants["published"])
    rivals += ["the proposed equation"] * any(entry.proposed for entry in models)
    what = joined_by_and([*map(glossary.named, dict.fromkeys(part.output for part in parts))])
    used = {row for part in parts for row in part.specimens.row}
    studies = max(part.groups or 0 for part in parts)
    tests = sample(main.data.tables, len(used), studies, context)
    models_named = joined_by_and(rivals) or "models"
    yield f"predictions of {what} by {models_named} were compared with tests on {tests}"
    yield "circular specimens and prisms were assessed separately" * (
        len({part.shape for part in parts}) > 1
    )
    yield from preparation([table for part in parts for table in part.data.tables], glossary)
    dropped = [each for each in main.dropped if each.row not in used]
    yield left_out(dropped, main.recipe.where, main.data.tables, glossary)
    used_rules = {entry.pressure_rule for entry in models}
    for rule in (each for each in PRESSURE_RULES.values() if each.note in used_rules):
        yield f"for the equations that take a pressure as given, {_pressure(rule, glossary)}"
    error = "ln(test/predicted)" if main.ranked_by == "rms_log" else "the errors"
    yield (
        f"the models were ranked by the root mean square of {error}, and differences were tested "
        f"by {Mark.ITALIC('F')} tests and paired {Mark.ITALIC('t')} tests over "
        f"{'studies' if main.groups else 'specimens'}, at the 5% level"
    )
    if any(entry.variant == "refitted" for entry in models):
        scale = _residuals(main.recipe.residual, "values")
        yield f"the equations were also refitted by least squares on {scale}"
        named = {glossary.symbol(p.output) + _SHAPES[p.shape]: p for p in parts}
        how = {k: _cross_validation(p.folds, p.groups, p.n) for k, p in named.items()}
        yield from _for_each({k: [f"the refits were judged by {v}"] for k, v in how.items()}, str)
    yield "" if main.groups else "the tests were treated as coming from one laboratory"
