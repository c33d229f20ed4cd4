"""Auditing a paper."""

from collections.abc import Mapping, Sequence
from typing import Any

from confit.api.results import Result
from confit.jobs.audit import job as workflow
from confit.results.audit import AuditFinding, AuditRequest, Review


class Audit(Result[Review]):
    """Which of a paper's printed numbers follow from its own tables."""

    __slots__ = ()
    _kind = Review

    @property
    def findings(self) -> tuple[AuditFinding, ...]:
        return self._record.findings

    def __repr__(self) -> str:
        lines = [f"{each.outcome}: {each.text}" for each in self.findings]
        return "\n  ".join([f"<Audit of {self._record.name}", *lines]) + ">"


def audit(
    data: Any,
    *,
    test: str | None = None,
    printed: Mapping[str, str] | Sequence[str] | str = (),
    formula: Sequence[str] | str = (),
    claim: Mapping[str, str | float] | Sequence[str] | str = (),
    **settings: Any,
) -> Audit:
    """Check a paper's ratios, means and columns of predictions against its own tables.

    `printed` gives a column's model or equation, and `formula` an equation whose coefficients were
    fitted. A `claim` is such as "N_EC4:mean=1.020"; as text, it keeps its last zeros. `test` names
    the column of test results. `settings` are a recipe's settings for reading, such as `table`.

    >>> [each.failing for each in audit("simulated/paper").findings if each.outcome == "in part"]
    [('T6',)]
    """
    request = AuditRequest(
        test=test, printed=_texts(printed), formula=_texts(formula), claim=_texts(claim)
    )
    return Audit(workflow.audit(data, request, settings))


def _texts(given: Mapping[str, Any] | Sequence[str] | str | None) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        return tuple(f"{key}={value}" for key, value in given.items())
    return (given,) if isinstance(given, str) else tuple(given or ())
