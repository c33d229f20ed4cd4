"""The tables and paragraphs of a reproduction."""

import re
from collections import Counter
from collections.abc import Sequence

from confit.models.catalogue import all_models
from confit.prose import counted, joined_by_and
from confit.reporting.blocks import Blocks, Heading, Paragraph, Section
from confit.reporting.table import Table
from confit.reporting.tables.fit import coefficient_cells
from confit.results.assessment import VERDICTS, Accuracy, Verdict
from confit.results.digits import UNKNOWN, fixed, significant
from confit.results.fit import Fit
from confit.results.reproduction import Check, Findings, Paper, Sensitivity

VERDICT_KEY = {
    "reproduced": "Published and refitted equations agree within 0.5% on every row.",
    "consistent": "They differ by more, but the scatter of the tests can explain the gap.",
    "differs": "The gap is more than the scatter of the tests can explain.",
    "no data": "The source prints no data for the equation.",
}
_CAUSES = {
    "explained": "Explained",
    "not printed": "Depends on what is not printed",
    "not reproduced": "Not reproduced",
}
# For one, and for several.
_OUTCOMES: dict[str | None, tuple[str, str]] = {
    "reproduced": ("is reproduced within 0.5%", "are reproduced within 0.5%"),
    "consistent": ("is consistent with its data", "are consistent with their data"),
    "differs": ("differs from its refit", "differ from their refits"),
    "no data": ("has no printed data", "have no printed data"),
    "follows": ("agrees in full", "agree in full"),
    "explained": ("differs for a known reason", "differ for a known reason"),
    "not printed": ("depends on something not printed", "depend on something not printed"),
    "not reproduced": ("has rows that were not reproduced", "have rows that were not reproduced"),
}


def cited_study(study: str) -> str:
    """Its authors and year, from its models in the catalogue."""
    cited = (m.citation for m in all_models().values() if f"{m.name}-".startswith(f"{study}-"))
    return re.sub(r"(?<=\)),.*", "", next(cited, study))


def _tally(outcomes: Sequence[str | None], noun: str, kind: str = "") -> str:
    counts = Counter(outcomes)
    parts = [
        f"{counts[outcome]} {words[counts[outcome] > 1]}"
        for outcome, words in _OUTCOMES.items()
        if counts[outcome]
    ]
    if not parts:
        return ""
    if len(outcomes) == 1:
        return f"The one {noun}{kind} {_OUTCOMES[outcomes[0]][0]}."
    return f"Of {counted(len(outcomes), noun)}{kind}, {joined_by_and(parts)}."


def headline(reproduction: Findings) -> str:
    sentences = [_tally([fit.verdict for fit in reproduction.published_fits], "published equation")]
    if extra := reproduction.own_fits:
        sentences.append(
            f"confit adds {counted(len(extra), 'fit')} of its own, which no count includes."
        )
    return " ".join(sentences).strip()


def paper_paragraph(reproduction: Findings, paper: Paper) -> str:
    verdicts = [fit.verdict for fit in reproduction.published_fits if fit.study in paper.studies]
    checks = [
        check.cause or "follows" for check in reproduction.checks if check.study in paper.studies
    ]
    tallies = [
        _tally(verdicts, "published equation"),
        _tally(checks, "check", " of printed numbers"),
    ]
    return " ".join(filter(None, [paper.summary, *tallies]))


def verdict_counts(reproduction: Findings) -> Table:
    counts: dict[str, Counter[Verdict | None]] = {}
    for fit in reproduction.published_fits:
        counts.setdefault(fit.study, Counter())[fit.verdict] += 1
    rows = [
        [cited_study(study), *(str(found[v]) for v in VERDICTS)] for study, found in counts.items()
    ]
    return Table("Verdicts on the published equations", ["Study", *VERDICTS], rows)


def overviews(reproduction: Findings) -> list[Table]:
    kinds = {
        "Published equations": reproduction.published_fits,
        "confit's own extra fits": reproduction.own_fits,
    }
    return [_overview(title, chosen) for title, chosen in kinds.items() if chosen]


def differences(reproduction: Findings) -> Table | None:
    rows = [[d.id, _CAUSES[d.cause], d.reason] for d in reproduction.differences]
    header = ["Equation", "Kind of difference", "Why"]
    return Table("Why refits differ from the print", header, rows, "l") if rows else None


def sensitivity(found: Sensitivity) -> Table:
    cells: dict[str, dict[str, str]] = {}
    for each in found.outcomes:
        cell = "< 0.0001" if each.p_value < 1e-4 else significant(each.p_value, 2)
        if each.verdict != "differs":
            cell += f", {each.verdict}"
        cells.setdefault(each.case, {})[each.equation] = cell
    rows = [[case, *row.values()] for case, row in cells.items()]
    header = [found.assumption, *next(iter(cells.values()))]
    note = (
        "Each cell is the p-value of the published coefficients. Below 0.05 they differ from "
        f"the refit. {found.comment}"
    )
    return Table(f"{cited_study(found.study)}. {found.title}", header, rows, "l", note)


def _mean_and_cov(found: Accuracy | None, rows: int) -> str:
    if not (found and found.n):
        return UNKNOWN
    some = f" (n={found.n})" if found.n < rows else ""
    return f"{fixed(found.mean_ratio)} / {fixed(found.cov_ratio)}{some}"


def _overview(title: str, fits: Sequence[Fit]) -> Table:
    rows, is_partial = [], False
    for fit in fits:
        gaps = [each.largest_difference for each in fit.outputs.values()]
        largest = max((gap for gap in gaps if gap is not None), default=None)
        kinds: list[Accuracy | None] = [None] * 3
        if first := fit.first:
            kinds = [first.published_statistics, first.statistics, first.validation]
        is_partial |= any(found and 0 < found.n < fit.n for found in kinds)
        cells = [fit.id, fit.verdict or UNKNOWN, str(fit.n), fixed(largest, ".1%")]
        rows.append(cells + [_mean_and_cov(found, fit.n) for found in kinds])
    header = ["Equation", "Verdict", "n", "Largest gap", "Published", "Refitted"]
    header.append("Cross-validated")
    note = (
        "The last three columns give the mean / CoV of test/predicted. Cross-validated is the "
        "refit on tests that it was not fitted to."
    )
    if is_partial:
        note += " Where a cell has its own n, the equation gives no value for the other rows."
    return Table(title, header, rows, "llr", note)


def all_coefficients(fits: Sequence[Fit], with_intervals: bool = True) -> Table:
    header = ["Coefficient", "Published", "Refitted", "Std. error", "95% interval", "Difference"]
    header = [heading for heading in header if with_intervals or "interval" not in heading]
    rows = []
    for fit in fits:
        shown = [output.at_face_value or output for output in fit.outputs.values()]
        found = [row for output in shown for row in coefficient_cells(output)]
        if not fit.outputs:
            found = [
                {"Coefficient": name, "Published": significant(entry.published, 7)}
                for name, entry in fit.coefficients.items()
            ]
        for i, cells in enumerate(found):
            lead = ["", ""] if i else [fit.id, fit.verdict or UNKNOWN]
            rows.append([*lead, *(cells.get(heading, UNKNOWN) for heading in header)])
    return Table("Coefficients", ["Equation", "Verdict", *header], rows, "lllr")


def check_overview(checks: Sequence[Check]) -> Table:
    rows = [
        [
            cited_study(c.study),
            c.title,
            f"{c.agreeing} of {len(c.rows)}",
            fixed(c.largest_difference, ".1%"),
            _CAUSES[c.cause] if c.cause else "",
        ]
        for c in checks
    ]
    note = "A number agrees if it is within 0.5% of the printed one, or within its rounding."
    header = ["Study", "Check", "Agree", "Largest gap", "The rest"]
    return Table("Printed numbers, recomputed", header, rows, "llrrl", note)


def check_in_full(check: Check) -> Blocks:
    yield Heading(f"{cited_study(check.study)}. {check.title}", 2)
    yield Paragraph(
        f"{check.agreeing} of {len(check.rows)} numbers agree, and the largest gap is "
        f"{fixed(check.largest_difference, '.1%')}."
    )
    cause = f"{_CAUSES[check.cause].lower()}. " if check.cause else ""
    yield Paragraph(cause + check.comment, label="The rest" if cause else "")
    yield Section([check_rows(check)], look="folded" + " open" * (len(check.rows) < 7))


def check_rows(check: Check) -> Table:
    unit = f" ({check.unit})" if check.unit else ""
    rows = [
        [
            *(row.label, significant(row.printed, 6), significant(row.computed, 5)),
            *(fixed(row.difference, "+.1%"), "yes" if row.agrees else "no"),
        ]
        for row in check.rows
    ]
    return Table(
        "The numbers", ["", f"Printed{unit}", f"Computed{unit}", "Difference", "Agrees"], rows
    )
