"""A paper's printed numbers, checked against its own tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from confit.results.recipe import Recipe
from confit.results.record import Number, Record

Outcome: TypeAlias = Literal["follows", "follows if", "in part", "does not follow"]


@dataclass(frozen=True, kw_only=True)
class Mismatch(Record):
    """A printed number and the one computed for it, in the paper's own unit."""

    label: str
    printed: float
    computed: Number


@dataclass(frozen=True, kw_only=True)
class AuditFinding(Record):
    """One claim of the paper."""

    column: str  # its name, or its whole heading if another column has that name
    against: str  # a model's name, a formula or a statistic
    outcome: Outcome
    reading: str | None  # the one that worked, if the plain one did not
    failing: tuple[str, ...] = ()  # the specimens' labels
    table: str = ""
    text: str = ""  # the finding, as one sentence or two
    tried: tuple[str, ...] = ()  # the readings, if none worked
    mismatches: tuple[Mismatch, ...] = ()


@dataclass(frozen=True, kw_only=True)
class PrintedTable(Record):
    """One table, as it was read."""

    name: str
    caption: str
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, kw_only=True)
class AuditRequest(Record):
    """What the user says that the paper claims."""

    test: str | None
    printed: tuple[str, ...]  # each "COLUMN=MODEL or FORMULA"
    formula: tuple[str, ...]
    claim: tuple[str, ...]  # each "[COLUMN:]STATISTIC=VALUE"


@dataclass(frozen=True, kw_only=True)
class Review(Record):
    """The result of an audit."""

    name: str
    findings: tuple[AuditFinding, ...]
    unchecked: tuple[str, ...]  # a sentence on each thing that could not be checked
    tables: tuple[PrintedTable, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    request: AuditRequest
    recipe: Recipe
    versions: Mapping[str, str]
