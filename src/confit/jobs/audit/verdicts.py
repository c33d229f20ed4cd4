"""From the readings of a claim that were tried to the one finding on it."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from confit.arrays import Array
from confit.jobs.audit.worksheet import Worksheet
from confit.models.catalogue import all_models
from confit.prose import listed
from confit.results.audit import AuditFinding, Mismatch, Outcome
from confit.results.digits import significant
from confit.tables.table import Column

# Unrelated numbers of the same kind, such as two codes' loads, are seldom closer than this.
_USUAL_GAP = 0.03
_CHANCE = 0.01  # that a search finds a match where there is none
# A finding, a sentence on what could not be checked, or nothing.
Remark: TypeAlias = AuditFinding | str | None


class Reading:
    """One way of understanding what a paper did. The plain one has no clauses.

    Each clause ends "It follows if …", and the kind ends "Nor would it follow if …".
    """

    def __init__(self, *clauses: str, kind: str = ""):
        self.clauses, self.kind = clauses, kind

    def __add__(self, other: "Reading") -> "Reading":
        return Reading(*self.clauses, *other.clauses, kind=other.kind or self.kind)


PLAIN = Reading()


def verdict(
    subject: str,
    source: str,
    reading: Reading | None,
    detail: str = "",
    tried: Iterable[str] = (),
    **fields: Any,
) -> AuditFinding:
    """The finding that `subject` follows from `source` under this reading, or under None.

    `tried` has the kinds of the readings, and `fields` the rest of the finding.
    """
    outcome: Outcome = "does not follow"
    if reading is None:
        condition, tried = "", tuple(dict.fromkeys(filter(None, tried)))
        text = f"{subject} does not follow from {source}{detail}."
        text += f" Nor would it follow if {'; or if '.join(tried)}." if tried else ""
    else:
        condition, tried = ", and ".join(reading.clauses), ()
        outcome = "in part" if fields.get("failing") else "follows if" if condition else "follows"
        text = f"{subject} follows from {source}{condition and f', if {condition}'}{detail}."
    return AuditFinding(
        outcome=outcome, reading=condition or None, text=text, tried=tried, **fields
    )


class Match(NamedTuple):
    """A printed column against computed values, row by row, in the column's own unit."""

    against: str
    reading: Reading
    printed: Array
    computed: Array
    allowed: Array  # the gap that rounding explains

    @property
    def known(self) -> Array:
        return np.isfinite(self.printed) & np.isfinite(self.computed) & np.isfinite(self.allowed)

    @property
    def gaps(self) -> Array:
        return np.abs(self.computed - self.printed)

    @property
    def failing(self) -> Array:
        return self.known & (self.gaps > self.allowed)

    @property
    def agreeing(self) -> Array:
        return self.known & ~self.failing

    @property
    def relative(self) -> Array:
        return np.asarray(self.gaps / np.maximum(np.abs(self.printed), 1e-300))

    @property
    def distinct(self) -> int:
        """How many different numbers agree. Replicates add no evidence."""
        return len(set(self.printed[self.agreeing].tolist()))

    @property
    def holds_for_most(self) -> bool:
        failing = self.failing.sum()
        return not failing or (self.distinct >= 2 and self.agreeing.sum() >= failing)

    def is_beyond_chance(self, tries: int) -> bool:
        """For a match that was searched for. Its exceptions must be few, and plainly exceptions.

        One row's chance of agreeing is taken as its gap over the usual gap, for at most five rows.
        """
        if self.distinct < 3 or 4 * self.failing.sum() > self.known.sum():
            return False
        gap = np.quantile(self.relative[self.agreeing], 0.75)
        is_plain = (self.relative[self.failing] > 4 * gap).all()
        return bool(is_plain and tries * (gap / _USUAL_GAP) ** min(self.distinct, 5) < _CHANCE)


def matched(
    work: Worksheet, column: Column, name: str, reading: Reading, values: Array, leeway: float = 0
) -> Match:
    """The gap allowed is Σ|∂f/∂x|·δx over the printed inputs x, and a unit of the last digit.

    A whole unit allows for digits that were cut off. `leeway` is a further share of the value.
    """
    printed, slacks = work.value(column.numbers.values), work.slacks(values)
    last_digit = 2 * work.rounding[column]
    floor = last_digit + (leeway + 1e-9) * np.abs(printed)
    found = Match(name, reading, printed, work.value(values), floor + 1.02 * slacks.sum(axis=0))
    # If most rows need no rounding of their inputs at all, a wall of "3" mm was just that.
    exact = found._replace(allowed=last_digit + 3e-4 * np.abs(printed))
    if exact.distinct >= 3 and exact.agreeing.sum() >= 0.7 * found.known.sum():
        return found._replace(allowed=floor + 1.02 * slacks[~work.is_coarse].sum(axis=0))
    return found


def best_of(matches: Iterable[Match]) -> Match | None:
    """The first of those that leave the fewest rows unexplained."""
    tested = [each for each in matches if each.known.any()]
    return min(tested, key=lambda each: each.failing.sum(), default=None)


def _are_the_most_slender(work: Worksheet, found: Match) -> bool:
    sizes = work.values.numbers
    slenderness = work.value(sizes("length") / np.fmin(sizes("diameter"), sizes("b")))
    return bool((slenderness[found.failing] > 4).all() and (slenderness[found.agreeing] <= 4).all())


def _cited(against: str) -> str:
    model = all_models().get(against)
    return f"{model.citation} [{against}]" if model and model.citation else against


def finding(
    work: Worksheet, column: Column, found: Match, tried: Iterable[str] = (), source: str = ""
) -> AuditFinding:
    """The verdict on a column. `source` names what it was set against, in words."""
    failing = np.flatnonzero(found.failing).tolist()
    labels = [work.labels[i] for i in failing]
    if not failing:
        detail = "" if found.reading.clauses else f" in all {found.known.sum()} rows"
    elif found.holds_for_most:
        printed, due = column.labels[failing[0]], significant(found.computed[failing[0]], 4)
        detail = f", but for {listed(labels, 12)}. For {labels[0]}, {printed} is printed where "
        detail += f"{due} would follow"
        if work.dimension(column) == "N" and _are_the_most_slender(work, found):
            detail += ". Only columns over four widths long differ, so the paper may allow for "
            detail += "their length"
    else:
        detail = (
            f": the two differ by {np.median(found.relative[found.known]):.1%} in a typical row"
        )
    return verdict(
        f'"{column.heading}"',
        source or _cited(found.against),
        found.reading if found.holds_for_most else None,
        detail,
        tried,
        column=work.names[column],
        against=found.against,
        failing=tuple(labels),
        table=column.printed_in or work.table.sheet or "",
        mismatches=tuple(
            Mismatch(label=work.labels[i], printed=found.printed[i], computed=found.computed[i])
            for i in failing
        ),
    )
