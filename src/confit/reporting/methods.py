"""A paragraph for a manuscript that says what was done in this run."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from confit.findings import Kind, kind_of, settings_in
from confit.inference.assumptions import OF_STRAIN, OF_STRENGTH
from confit.models.confinement.pressure_rules import PRESSURE_RULES
from confit.prose import counted
from confit.reporting.search import method_of
from confit.results.comparison import Ranking
from confit.results.fit import Fit, OutputFit
from confit.results.reading import DataRead, DroppedRow, TableRead

_MOST_REASONS = 3
_LONGEST_REASON = 80
_LONGEST_FORMULAS = 100
# Reasons of these kinds may quote each row's own text. If they differ, they are counted together.
_IN_SHORT = {
    Kind.LAYOUT: "no part of the table of tests, such as a summary line",
    Kind.OUTSIDE: "outside the model's scope",
}
_SHAPES = {"circle": " of circular specimens", "rectangle": " of prisms", None: ""}
_LOSSES = {"huber": "Huber", "soft_l1": "soft L1", "cauchy": "Cauchy"}
VERDICTS = (
    'The verdict is "reproduced" if the published and refitted equations agree within 0.5% on '
    "every row. Otherwise the published coefficients are tested together, at the 5% level: it is "
    '"consistent" if the scatter of the tests can explain the gap, and "differs" if it cannot.'
)


def methods_paragraph(result: Fit | Ranking) -> str:
    """Of a comparison, or of a fit that has data."""
    sentences = _of_fit(result) if isinstance(result, Fit) else _of_comparison(result)
    software = [f"{name} {result.versions.get(name, '')}".strip() for name in ("confit", "lmfit")]
    return " ".join([*sentences, f"The calculations were made with {_joined(software)}."])


def _joined(items: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def _were(number: int) -> str:
    return "was" if number == 1 else "were"


def _for_each(clauses: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """Clauses by subject, as sentences. What holds for every subject is said once."""
    for position in range(max(map(len, clauses.values()))):
        subjects: dict[str, list[str]] = {}
        for name, own in clauses.items():
            subjects.setdefault(own[position], []).append(name)
        for clause, names in subjects.items():
            text = clause if len(subjects) == 1 else f"for {_joined(names)}, {clause}"
            if clause:
                yield f"{text[0].upper()}{text[1:]}."


def _origin(data: DataRead) -> str:
    named = [f"{each.name} ({each.source})" if each.source else each.name for each in data.tables]
    return f"The data were read from {_joined(list(dict.fromkeys(named)))}."


def _preparation(tables: Sequence[TableRead]) -> str:
    """What was not read as it stood."""
    columns = [column for table in tables for column in table.columns]
    clauses = []
    if names := list(dict.fromkeys(each.name for each in columns if each.origin == "controls")):
        clauses.append(
            f"each specimen's {_joined(names)} {_were(len(names))} taken as the mean of its "
            "unconfined controls"
        )
    for origins, done in (
        (("derived", "ratio", "load", "repeats"), "derived from other columns"),
        (("set",), "specified"),
        (("default",), "taken from the model's defaults"),
    ):
        found = [each for each in columns if each.origin in origins and each.formula]
        values = list(dict.fromkeys(f"{each.name} = {each.formula}" for each in found))
        if sum(map(len, values)) > _LONGEST_FORMULAS:
            values = list(dict.fromkeys(each.name for each in found))
        if values:
            kind = "quantity" if len(values) == 1 else "quantities"
            clauses.append(f"the {kind} {_joined(values)} {_were(len(values))} {done}")
    errata = {each for table in tables for each in table.errata}
    if mended := sum(each.applied for each in errata):
        clauses.append(f"{counted(mended, 'misprinted cell')} {_were(mended)} corrected or blanked")
    elif errata:
        clauses.append("known misprints were left as printed")
    return "; ".join(clauses)


def _is_in_some_fit(fit: Fit) -> bool:
    """Whether a row that one output lacks was fitted for another."""
    dropped = {(each.table, each.row) for each in fit.dropped}
    for specimens in (output.specimens for output in fit.outputs.values()):
        tables = specimens.table or [fit.data.tables[0].name] * len(specimens.row)
        if len(fit.outputs) > 1 and dropped.intersection(zip(tables, specimens.row, strict=True)):
            return True
    return False


def _not_used(dropped: Sequence[DroppedRow], partly: bool = False) -> str:
    """The reasons of a saved result have no kinds, so its controls count as any other rows."""
    kinds: dict[str, set[tuple[str, int]]] = {}
    unconfined = {(e.table, e.row) for e in dropped if kind_of(e.reason) is Kind.CONTROL}
    reasons = [getattr(each.reason, "alone", "") or each.reason for each in dropped]
    variety = Counter(map(kind_of, set(reasons)))
    for each, reason in zip(dropped, reasons, strict=True):
        if (kind := kind_of(reason)) is not Kind.CONTROL:
            words = _IN_SHORT.get(kind, reason) if variety[kind] > 1 else reason
            kinds.setdefault(words, set()).add((each.table, each.row))
    clauses = []
    if controls := len(unconfined):
        clauses.append(f"{counted(controls, 'control')} {_were(controls)} not fitted")
    if rows := len(set().union(*kinds.values())):
        why = "; ".join(f"{kind}: {counted(len(own), 'row')}" for kind, own in kinds.items())
        too_long = len(kinds) > _MOST_REASONS or max(map(len, kinds)) > _LONGEST_REASON
        if too_long or any(map(settings_in, kinds)):  # a manuscript names no settings
            why = "the reasons are listed with the data"
        fate = "missing from at least one fit" if partly else "not used"
        noun = counted(rows, "other row" if controls else "row")
        clauses.append(f"{noun} {_were(rows)} {fate} ({why})")
    return f"in all, {', and '.join(clauses)}" if clauses else "no row was excluded"


def _sample(rows: int, studies: int | None, noun: str = "result") -> str:
    return counted(rows, noun) + (f" from {studies} studies" if studies else "")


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


def _model(fit: Fit) -> str:
    model, cited = fit.model, fit.model.citation or fit.recipe.source
    if model.name == "formula":
        name = _joined(list(model.equations.values()))
    else:
        name = f'"{model.title}"'
    sentences = [f"The model was {name} [{cited}]." if cited else f"The model was {name}."]
    if fit.search:
        sentences.append(method_of(fit.search))
    if model.grade == "unchecked":
        sentences.append("Its form was not checked against a source.")
    if rule := PRESSURE_RULES.get(model.pressure_rule or ""):
        sentences.append(
            f"The pressure fl was taken as {rule.statement}. That rule is confit's, not the "
            "authors'."
        )
    return " ".join(sentences)


def _has_laboratories(output: OutputFit) -> bool:
    return bool(output.spread and output.spread.between)


def _fitted_side(output: OutputFit) -> str:
    solved = output.refitted_equation.implicit and output.residual != "absolute"
    return output.name if solved else output.equation.split("=")[0].strip()


def _estimator(fit: Fit, output: OutputFit) -> str:
    if not output.covariance.names:
        return "no coefficient was fitted"
    recipe = fit.recipe
    alike = [each for each in fit.outputs.values() if each.residual == output.residual]
    sides = _joined([_fitted_side(each) for each in alike])
    scale = _residuals(output.residual, sides if len(alike) == 1 else f"{sides}, each on its own")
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
    weights = f", weighted by {recipe.weights}" if recipe.weights else ""
    factor = f", with an overall factor {output.factor}" if output.factor else ""
    plain = output.face_value and output.method != "least-squares"
    beside = ", and also by least squares" if plain else ""
    return f"the coefficients were {how} on {scale}{weights}{factor}{beside}"


def _constraints(fit: Fit, output: OutputFit) -> str:
    clauses = []
    for name, entry in output.coefficients.items():
        if entry.status in ("fixed", "unmoved"):
            clauses.append(f"{name} was held at {entry.value:g}")
        elif name in fit.recipe.bounds:
            low, high = fit.recipe.bounds[name]
            reached = " and ended at a bound" if entry.status == "at bound" else ""
            clauses.append(f"{name} was limited to [{low:g}, {high:g}]{reached}")
    return f"the coefficient {_joined(clauses)}" if clauses else ""


def _intervals(fit: Fit, output: OutputFit) -> str:
    if not any(entry.interval for entry in output.coefficients.values()):
        return "no confidence intervals could be found"
    account, how = output.intervals, "the linearised standard errors"
    if account.resamples and any(e.bootstrap_interval for e in output.coefficients.values()):
        unit = "studies" if output.validation.groups else "rows"
        most = max(each.intervals.failed for each in fit.outputs.values())
        failed = f", of which {'up to ' * (len(fit.outputs) > 1)}{most} could not be fitted"
        how += (
            f", and were checked by an expanded percentile bootstrap of {unit} "
            f"({account.resamples} resamples{failed if most else ''})"
        )
    profiled = "; profile intervals were also found" if fit.recipe.profile else ""
    return f"the 95% confidence intervals came from {how}{profiled}"


def _laboratories(fit: Fit, output: OutputFit) -> str:
    if output.spread is None:
        return ""
    if not _has_laboratories(output):
        by_study = output.validation.groups
        return "the standard errors take the rows as independent" + (
            "" if by_study else ", with no allowance for differences between laboratories"
        )
    if output.validation.groups:
        return "errors for other laboratories allow for the scatter between studies"
    by_share: dict[str, list[str]] = {}
    for name in fit.outputs:
        usual = OF_STRAIN if fit.model.unit_of(name) == "" else OF_STRENGTH
        share = fit.recipe.lab_scatter or usual.between or 0
        by_share.setdefault(f"{100 * share:g}%", []).append(name)
    assumed = "; ".join(f"{share} in {_joined(names)}" for share, names in by_share.items())
    return (
        "the results were treated as one laboratory's, and intervals for others allow for an "
        f"assumed scatter between laboratories ({assumed})"
    )


def _validation(output: OutputFit) -> str:
    found = output.validation
    if not found.n:
        return "the fit could not be cross-validated"
    missed = f", which gave no prediction for {counted(output.n - found.n, 'row')}"
    how = _cross_validation(found.folds, found.groups, output.n)
    each = "study" if found.groups == found.folds else "set"
    how += f" (each {each} being predicted by a fit to the others)"
    return f"predictive accuracy was assessed by {how}{missed if found.n < output.n else ''}"


def _design(output: OutputFit) -> str:
    if output.design is None:
        return ""
    text = "characteristic and design values followed the formulas of EN 1990 Annex D"
    text += f" (β = {output.design.beta:g})"
    if output.design.annex_d is None:
        return text
    bias = "a new laboratory's bias and " if _has_laboratories(output) else ""
    return f"{text}, widened for {bias}the error of the fitted coefficients"


def _of_fit(fit: Fit) -> Iterator[str]:
    yield _origin(fit.data)
    # A long record's entries stand for whole runs of rows, so they cannot be counted.
    of_curve = "points that were excluded are listed with their reasons" if fit.dropped else ""
    not_used = of_curve if fit.command else _not_used(fit.dropped, _is_in_some_fit(fit))
    yield from _for_each({"": [_preparation(fit.data.tables), not_used]})
    yield _model(fit)
    noun = "point" if fit.command else "result"
    yield from _for_each(
        {
            name: [
                f"the fit used {_sample(output.n, output.validation.groups, noun)}",
                _estimator(fit, output),
                _constraints(fit, output),
                _intervals(fit, output),
                _laboratories(fit, output),
                _validation(output),
                _design(output),
            ]
            for name, output in fit.outputs.items()
        }
    )


def _contest(part: Ranking) -> list[str]:
    variants = Counter(entry.variant for entry in part.models)
    kinds = [
        counted(variants[kind], f"{kind} equation")
        for kind in ("published", "refitted")
        if variants[kind]
    ]
    kinds += ["an extra-trees benchmark"] * bool(variants["black box"])
    error = "ln(measured/predicted)" if part.ranked_by == "rms_log" else "the errors"
    rules = dict.fromkeys(entry.pressure_rule for entry in part.models if entry.pressure_rule)
    refits = (
        f"refits were made by least squares on {_residuals(part.recipe.residual, 'values')}, and "
        f"judged by {_cross_validation(part.folds, part.groups, part.n)}"
    )
    return [
        _not_used(part.dropped),
        f"the comparison covered {_joined(kinds)}, on {_sample(part.n, part.groups)}",
        " ".join(f"in the general pressure laws, {rule}" for rule in rules).rstrip("."),
        refits if variants["refitted"] else "",
        f"the models were ranked by the root mean square of {error}, and differences were tested "
        f"by F tests and paired t-tests over {'studies' if part.groups else 'rows'}, at 5%",
        "" if part.groups else "the results were treated as one laboratory's",
    ]


def _of_comparison(ranking: Ranking) -> Iterator[str]:
    yield _origin(ranking.data)
    tables = [table for part in ranking.parts for table in part.data.tables]
    yield from _for_each({"": [_preparation(tables)]})
    yield from _for_each({p.output + _SHAPES[p.shape]: _contest(p) for p in ranking.parts})
