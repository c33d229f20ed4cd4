"""The tables of a comparison, what their columns mean, and what it comes to."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from confit.findings import Kind, Setting, joined
from confit.inference.advice import UNSAFE
from confit.inference.statistics import accuracy
from confit.jobs.compare.entries import MERGED_FOLDS, MOST_FOLDS
from confit.models.kinds import GRADES
from confit.prose import counted, listed
from confit.reporting.shown_units import equation_units
from confit.reporting.table import Table, of_rows, shown_columns, with_unit
from confit.results.assessment import Accuracy
from confit.results.comparison import RankedModel, Ranking, Variant
from confit.results.digits import UNKNOWN, fixed, significant
from confit.results.record import Series

_LEADING = 3  # published models, beside the best refit
_LISTED = 5  # and in the table that a comparison opens with
_MOST_SUBGROUPS = 8  # columns that fit on a page
BENCHMARK = "machine-learning benchmark"
FEW_STUDIES = 8
_SPECIMENS = {"circle": "circular specimens", "rectangle": "prisms", None: "tests"}
_UNSEEN = "Each test is predicted by a fit of the proposed equation that did not include it."
_WORDS = ("Model", "Name", "Grade", "Tied with")


def leaders(part: Ranking) -> Table:
    """The few models that the answer rests on."""
    entries, rows = leading(part, _LISTED), []
    for entry in entries:
        names = [entry.citation or entry.name, entry.name * bool(entry.citation)]
        rows.append([*names, *brief_figures(part, entry), remarks(part, entry)])
    header = ["Model", "Name", "Mean", "CoV", "AAE", "Error", ""]
    return Table(f"The leading models of {subject(part)}", header, rows, "llrrrrl")


def brief_figures(part: Ranking, entry: RankedModel) -> list[str]:
    """Mean, CoV, AAE and error, which `brief_key` explains."""
    ratios = fixed(entry.mean_ratio), fixed(entry.cov_ratio)
    return [*ratios, fixed(entry.aae, ".1%"), error_text(part, entry)]


def remarks(part: Ranking, entry: RankedModel) -> str:
    found = {
        "recommended": entry is part.recommended,
        "refitted": entry.variant == "refitted" and not entry.proposed,
        "as typed": entry.variant == "published" and entry.proposed,
        "unchecked": entry.grade == "unchecked",
        "unsound": entry.faults,
        f"only {entry.n} tests": entry.n < part.n,
    }
    return ", ".join(words for words, holds in found.items() if holds)


def brief_key(part: Ranking) -> str:
    return (
        "Mean and CoV are of test/predicted, and AAE is the average absolute error. Error, the "
        f"root mean square of {_error_name(part)}, decides the rank. Refits are cross-validated."
    )


def _error_name(part: Ranking) -> str:
    return "ln(test/predicted)" if part.ranked_by == "rms_log" else "test - predicted"


def assessment(part: Ranking) -> list[Table]:
    """The published models and any proposed one, then the refits."""
    own = proposed(part)
    published = catalogued(part.models, "published")
    refits = [each for each in part.models if each.variant != "published" and not each.proposed]
    first = "Published and proposed models" if own else "Published models"
    tables: list[Table] = []
    for title, entries in ((first, published + own), ("Cross-validated refits", refits)):
        if entries:
            rows = [_row(part, entry) for entry in entries]
            note = _UNSEEN * any(each.proposed and each.variant == "refitted" for each in entries)
            tables.append(of_rows(f"{title} of {subject(part)}", rows, note, _WORDS))
    return tables


def proposed(part: Ranking) -> list[RankedModel]:
    return [entry for entry in part.models if entry.proposed]


def catalogued(entries: Sequence[RankedModel], variant: Variant) -> list[RankedModel]:
    """Those of this variant that are not the user's own."""
    return [entry for entry in entries if entry.variant == variant and not entry.proposed]


def principal(part: Ranking) -> list[RankedModel]:
    """The published models by rank, the leading refits, and the proposed equation last."""
    refits = catalogued(leading(part), "refitted")
    return catalogued(part.models, "published") + refits + proposed(part)


def _row(part: Ranking, entry: RankedModel) -> dict[str, str]:
    names = ", ".join((entry.name, *entry.same_as))
    law = " (general law)" if entry.pressure_rule else ""
    model = entry.citation if entry.equation else BENCHMARK.capitalize()
    model += ", as typed" * (entry.proposed and entry.variant == "published")
    row = {"Model": model + law, "Name": names} if model else {"Model": names, "Name": ""}
    row = {"#": str(entry.rank), **row, "Grade": entry.grade or UNKNOWN}
    if any(each.n < part.n for each in part.models):
        row["n"] = str(entry.n)
    row |= {"Mean": fixed(entry.mean_ratio), "SD": fixed(entry.sd_ratio)}
    row |= {"CoV": fixed(entry.cov_ratio), "AAE": fixed(entry.aae, ".1%")}
    row |= {"MSE": fixed(entry.mse, ".4f"), "Over": fixed(entry.unsafe_share, ".0%")}
    if entry.variant == "published" or entry.proposed:
        row["Outside"] = fixed(entry.outside_range, "d")
    else:
        row["AICc"] = fixed(entry.aicc, ".1f")
    row["Model"] += " (capped)" * bool(entry.capped) + " (unsound)" * bool(entry.faults)
    return row | {"Error": error_text(part, entry), "Tied with": _ties(part, entry)}


def _ties(part: Ranking, entry: RankedModel) -> str:
    if entry.rank == 1:
        return "(first)"
    ties = ["#1"] if entry.tied else []
    best = next((each.rank for each in part.models if each.variant == "published"), 1)
    if entry.tied_with_best_published and best not in (1, entry.rank):
        ties.append(f"#{best}")
    if entry.tied_but_for_bias:
        ties.append("#1 but for bias")
    return ", ".join(ties) or ("(best here)" if entry.rank == best else "")


def leading(part: Ranking, most: int = _LEADING) -> list[RankedModel]:
    """The best few published models, the best refit, and the proposed and recommended ones."""
    published = [entry for entry in part.models if entry.variant == "published"]
    refits = [entry for entry in (*part.eligible, *part.models) if entry.variant == "refitted"]
    found = published[:most] + refits[:1]
    best = part.recommended
    found = found if best is None or best in found else [*found, best]
    return [entry for entry in found if not entry.proposed] + proposed(part)


def accuracy_by_study(part: Ranking, entry: RankedModel) -> dict[str, Accuracy]:
    if not (part.groups and part.specimens.group):
        return {}
    studies, tests = np.array(part.specimens.group), np.array(part.specimens.test)
    predictions = np.array(entry.predictions, dtype=float)
    return {
        study: accuracy(tests[studies == study], predictions[studies == study])
        for study in dict.fromkeys(part.specimens.group)
    }


def mean_with_cov(found: Accuracy, cov_format: str = ".2f") -> str:
    return f"{fixed(found.mean_ratio, '.2f')} ({fixed(found.cov_ratio, cov_format)})"


def by_study(part: Ranking) -> Table | None:
    if not (part.groups and part.specimens.group):
        return None
    models = leading(part)
    columns = [accuracy_by_study(part, entry) for entry in models]
    rows = [
        ["Coefficients", "", *(entry.variant for entry in models)],
        ["Grade", "", *(entry.grade or UNKNOWN for entry in models)],
        *(
            [study, str(count), *(mean_with_cov(each[study]) for each in columns)]
            for study, count in Counter(part.specimens.group).items()
        ),
        ["All studies", str(part.n), *map(mean_with_cov, models)],
    ]
    note = "Mean (CoV) of test/predicted. A refit predicts each study without having seen it."
    header = ["Study", "n", *map(cited, models)]
    return Table(f"The leading models of {subject(part)}, by study", header, rows, "lr", note)


def by_subgroup(part: Ranking) -> Table | None:
    models = leading(part)
    if not (models and models[0].subgroups):
        return None
    rows = [
        [
            (entry.citation or entry.name)
            + ", refitted" * (entry.variant == "refitted" and not entry.proposed),
            *map(mean_with_cov, shown),
        ]
        for entry in models
        if (shown := entry.subgroups[:_MOST_SUBGROUPS])
    ]
    labels = part.specimens.subgroup or ()
    names = [f"{s.name}, n = {labels.count(s.name)}" for s in models[0].subgroups]
    note = "Mean (CoV) of test/predicted. The workbook has every model and subgroup."
    title = f"The leading models of {subject(part)}, by {part.recipe.by}"
    return Table(title, ["Model", *names[:_MOST_SUBGROUPS]], rows, "lr", note)


def not_tried(part: Ranking) -> list[str]:
    """In short, for the terminal."""
    names = [entry.name for entry in part.skipped if entry.relevant]
    text = f"Skipped: {listed(names, 4)}. report.html says why." if names else ""
    return [text, _of_missing_bars(part)]


def _of_missing_bars(part: Ranking) -> str:
    if not any(entry.relevant and entry.missing == ("a_steel",) for entry in part.skipped):
        return ""
    return Kind.MISSING(
        "If there are no longitudinal bars, give ", Setting("set", "a_steel", "0"), "."
    )


def skipped(part: Ranking) -> Table | None:
    """Those for this kind of specimen."""
    by_reason: dict[str, list[str]] = {}
    for entry in part.skipped:
        if entry.relevant:
            by_reason.setdefault(entry.reason, []).append(entry.name)
    rows = [[", ".join(names), reason] for reason, names in by_reason.items()]
    note = _of_missing_bars(part)
    return Table("Skipped", ["Models", "Reason"], rows, "l", note=note) if rows else None


def comparison_columns(part: Ranking, models: Sequence[RankedModel]) -> dict[str, Sequence[Any]]:
    specimens, unit = part.specimens, part.quantity.unit
    series: list[tuple[str, str | None, Series]] = [(f"{part.output}, test", unit, specimens.test)]
    for entry in models:
        title = ", ".join(filter(None, (entry.name, variant_of(entry), entry.grade)))
        series.append((title, unit, entry.predictions))
    names = {
        "Row": specimens.row,
        "Specimen": specimens.label,
        "Study": specimens.group,
        "Subgroup": specimens.subgroup,
    }
    return shown_columns(names, series)


def compared_coefficients(part: Ranking) -> Table:
    rows = [
        [
            *(f"{cited(entry)}, {entry.variant}", entry.grade or UNKNOWN, entry.equation),
            ", ".join(
                f"{name} = {significant(value)}" for name, value in entry.coefficients.items()
            ),
            joined((*entry.faults, *entry.warnings)),
        ]
        for entry in part.models
        if entry.equation
    ]
    note = "For errors, intervals and a calibration to keep, run confit fit on a model."
    note += equation_units()
    header = ["Model", "Grade", "Equation", "Values", "Warnings"]
    return Table("Equations and coefficients, on all rows", header, rows, "l", note)


def subject(part: Ranking) -> str:
    return f"{part.output}, on {part.n} {_SPECIMENS[part.shape]}"


def variant_of(entry: RankedModel) -> str:
    return BENCHMARK if entry.variant == "black box" else entry.variant


def cited(entry: RankedModel) -> str:
    return f"{entry.citation} [{entry.name}]" if entry.citation else entry.name


def error_text(part: Ranking, entry: RankedModel) -> str:
    if part.ranked_by == "rms_log":
        return fixed(entry.rms_log, ".1%")
    return with_unit(entry.rmse, part.quantity.unit)


def definitions(parts: Sequence[Ranking]) -> list[str]:
    """A paragraph for each group of columns that these tables have."""
    main, models = parts[0], [entry for part in parts for entry in part.models]
    error = _error_name(main)
    ties = (
        "Tied with #1 means that these tests cannot tell the model from the one ranked first "
        "(paired t-test and F test, 5%). A published model is also tried against the best "
        "published one."
    )
    if biased := [part for part in parts if any(each.tied_but_for_bias for each in part.models)]:
        limits = dict.fromkeys(f"{2 * part.lab_scatter:.0%} in {part.output}" for part in biased)
        ties = Kind.OTHER(
            ties,
            ' "But for bias": it would tie without a constant bias that one laboratory may well '
            f"have, of up to {' or '.join(limits)} (twice ",
            Setting("lab_scatter"),
            ").",
        )
    grades = [text for k, text in GRADES.items() if any(m.grade == k for m in models)]
    found = [
        "Mean, SD (sample) and CoV are of test/predicted. AAE is the mean of "
        "|predicted - test|/test. MSE is the mean of ((predicted - test)/test)^2: it is normalised "
        "by the test, not by the unconfined value as in some papers. Over is the share of "
        "predictions above their test: about half, for an unbiased model. "
        "Outside counts the rows beyond the model's stated range, "
        f"which stay in its statistics. Error, the root mean square of {error}, decides the rank "
        "(#), which runs through both tables.",
        ties,
        _of_refits(main),
    ]
    if grades:
        found.append(f"Grades: confit's copy of a model is {'; or '.join(grades)}.")
    if any(entry.faults for entry in models):
        found.append(
            "An unsound equation does what physics forbids, and is never recommended. The report's "
            "table of coefficients says what."
        )
    if any(entry.capped for entry in models):
        found.append(
            "Capped: a cap or floor of the model's own decides some of its predictions. The "
            "report's table of coefficients says which."
        )
    if any(entry.n < part.n for part in parts for entry in part.models):
        found.append("A model that cannot predict every row (see n) ranks after those that can.")
    rules = dict.fromkeys(entry.pressure_rule for entry in models if entry.pressure_rule)
    return found + [f"A general law takes any confining pressure. Here, {rule}" for rule in rules]


def _of_refits(part: Ranking) -> str:
    by_study = part.groups == part.folds
    fold = (
        "study" if by_study else f"of {part.folds} sets of {'studies' if part.groups else 'rows'}"
    )
    merged = f", in {MERGED_FOLDS} sets of studies" if part.folds > MOST_FOLDS else ""
    return (
        f"Refits are cross-validated: each {fold} is predicted by a fit to the others, on "
        f"{part.recipe.residual} residuals. Models of one form share a refit. AICc is of the fit "
        f"to all rows, taken as independent. The {BENCHMARK} is cross-validated too{merged}; it "
        "shows what the inputs can explain, and is no design equation."
    )


def best_for_these_materials(part: Ranking) -> RankedModel | None:
    """A refit that is clearly better on these tests, though a published model is recommended."""
    best, refit = part.recommended, part.best("refitted")
    if not (best and refit and best.variant == "published" and refit.rank < best.rank):
        return None
    return None if (part.best("published") or best).tied else refit


def answer(part: Ranking) -> str:
    opening, best = f"For {subject(part)}:", part.recommended
    if best is None:
        return (
            f"{opening} no model is recommended, since each is unchecked, does what physics "
            "forbids or cannot predict every row."
        )

    def described(entry: RankedModel) -> str:
        return f"{entry.citation or entry.name}, with an error of {error_text(part, entry)}"

    how = "as published" if best.variant == "published" else "refitted"
    sentences = [f"{opening} the recommended model is {described(best)}, {how}."]
    if best.pressure_rule:
        sentences.append("It is a general law, for which confit works out the pressure fl.")
    leader = part.best(best.variant) or best
    if leader is not best:
        why = "is a general law" if leader.general and not best.general else "is out of its range"
        sentences.append(f"{described(leader)}, {why}, and is not shown to be better.")
    elif best.general:
        sentences.append("No model made for this confinement does as well on these tests.")
    if tied := [each for each in part.contenders(best.variant) if each not in (best, leader)]:
        sentences.append(f"These tests cannot rule out {counted(len(tied), 'other model')}.")
    rival = part.best("refitted" if best.variant == "published" else "published")
    if rival and rival.variant == "published":
        sentences.append(f"The best eligible published model is {described(rival)}.")
    elif rival and rival.rank < best.rank:
        which = "The proposed equation" if rival.proposed else "The best eligible refit"
        gain = "which is no clear gain"
        if rival is best_for_these_materials(part):
            gain = "so use it for these materials, but it is not shown to hold elsewhere"
        sentences.append(f"{which} has {error_text(part, rival)}, {gain}.")
    else:
        rival = None
    for own in (each for each in proposed(part)[:1] if each not in (best, rival)):
        sentences += [f"The proposed equation has {error_text(part, own)}.", *own.warnings]
    if (best.mean_ratio or 1) < UNSAFE:
        sentences.append(
            f"These tests reach only {best.mean_ratio:.0%} of the recommended model's "
            "predictions, so it is unsafe for these materials."
        )
    if best.outside_range:
        sentences.append(f"Rows outside the recommended model's range: {best.outside_range}.")
    return joined([*sentences, *best.warnings])


def caveat(main: Ranking) -> str:
    """What holds for the answers of all the parts."""
    sentences = []
    if any(part.eligible[:1] != [part.best_equation] for part in main.parts):
        sentences.append("Equations that are unchecked or unsound are not eligible.")
    if (main.groups or 1) < FEW_STUDIES:
        source = f"these {main.groups} laboratories" if main.groups else "one laboratory"
        sentences.append(f"These errors are within {source}, and may be much larger elsewhere.")
    return " ".join(sentences)
