"""From the readings of a claim that were tried to the one finding on it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from confit.jobs.audit.worksheet import Agreement, Worksheet
from confit.models.catalogue import all_models
from confit.prose import listed
from confit.results.audit import AuditFinding, Mismatch, Outcome
from confit.results.digits import significant
from confit.tables.column import Column

# Unrelated numbers of the same kind, such as two codes' loads, are seldom closer than this.
_USUAL_GAP = 0.03
_CHANCE = 0.01  # that a search finds a match where there is none


class Match(NamedTuple):
    against: str
    reading: str  # ends the clause "if …"; empty for the plain one
    agreement: Agreement


def holds_for_most(found: Agreement) -> bool:
    return not found.failing.any() or (
        found.distinct >= 2 and found.agreeing.sum() >= found.failing.sum()
    )


def best_of(matches: Iterable[Match]) -> Match | None:
    """The first of those that leave the fewest rows unexplained."""
    tested = [each for each in matches if each.agreement.known.any()]
    return min(tested, key=lambda each: each.agreement.failing.sum(), default=None)


def is_beyond_chance(found: Agreement, tries: int) -> bool:
    """For a match that was searched for. Its exceptions must be few, and plainly exceptions.

    The chance of one row's agreeing is taken as its gap over the usual gap, for at most five rows.
    """
    if found.distinct < 3 or 4 * found.failing.sum() > found.known.sum():
        return False
    gap = np.quantile(found.relative[found.agreeing], 0.75)
    is_plain = (found.relative[found.failing] > 4 * gap).all()
    return bool(is_plain and tries * (gap / _USUAL_GAP) ** min(found.distinct, 5) < _CHANCE)


def sentence(
    subject: str, outcome: Outcome, source: str, reading: str | None, detail: str = ""
) -> str:
    condition = f", if {reading}" if reading else ""
    if outcome == "does not follow":
        return f"{subject} does not follow from {source}{detail}."
    return f"{subject} follows from {source}{condition}{detail}."


def all_of(*readings: str) -> str:
    """Several readings as one clause. The plain ones are empty."""
    return ", and ".join(filter(None, readings))


def readings_tried(tried: Sequence[str]) -> str:
    return f" Nor would it follow if {'; or if '.join(tried)}." if tried else ""


def _are_the_most_slender(work: Worksheet, found: Agreement) -> bool:
    sizes = work.values.numbers
    slenderness = work.value(sizes("length") / np.fmin(sizes("diameter"), sizes("b")))
    return bool((slenderness[found.failing] > 4).all() and (slenderness[found.agreeing] <= 4).all())


def _cited(against: str) -> str:
    model = all_models().get(against)
    return f"{model.citation} [{against}]" if model and model.citation else against


def finding(
    work: Worksheet, column: Column, match: Match, tried: Sequence[str] = (), source: str = ""
) -> AuditFinding:
    """`source` names what the column was set against, in words."""
    found, subject = match.agreement, f'"{column.heading}"'
    failing = np.flatnonzero(found.failing).tolist()
    labels = [work.labels[i] for i in failing]
    outcome: Outcome = "follows if" if match.reading else "follows"
    detail, reading = (
        f" in all {found.known.sum()} rows" * (not match.reading),
        match.reading or None,
    )
    if failing and holds_for_most(found):
        first = failing[0]
        due = significant(found.computed[first], 4)
        numbers = f"{column.labels[first]} is printed where {due} would follow"
        outcome, detail = "in part", f", but for {listed(labels, 12)}. For {labels[0]}, {numbers}"
        if work.dimension(column) == "N" and _are_the_most_slender(work, found):
            detail += ". Only columns over four widths long differ, so the paper may allow for "
            detail += "their length"
    elif failing:
        gap = np.median(found.relative[found.known])
        outcome, reading = "does not follow", None
        detail = f": the two differ by {gap:.1%} in a typical row"
    tried = tuple(tried) if outcome == "does not follow" else ()
    return AuditFinding(
        column=work.name_of(column),
        against=match.against,
        outcome=outcome,
        reading=reading,
        failing=tuple(labels),
        table=column.printed_in or work.table.sheet or "",
        text=sentence(subject, outcome, source or _cited(match.against), reading, detail)
        + readings_tried(tried),
        tried=tried,
        mismatches=tuple(
            Mismatch(label=work.labels[i], printed=found.printed[i], computed=found.computed[i])
            for i in failing
        ),
    )
