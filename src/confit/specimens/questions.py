"""What confit must be told before it can go on, asked in one stop, and settings that tell it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from typing import TypeAlias

from confit.findings import HEADING, Blank, ConfitError, InputError, Kind, Retry, Setting
from confit.prose import listed, suggest
from confit.tables.table import Column, Table

Remarks: TypeAlias = Iterator[str | InputError]  # warnings, and what must be settled first
MARKING_CONTROLS = Setting("controls", value=Blank("CONDITION"), quoted=True)


class MissingColumn(InputError):
    """`offered` are the headings that could be meant; by default, all.

    `answers` are settings that would supply the column, each under a clause that can follow "If".
    """

    def __init__(
        self,
        table: Table,
        *names: str,
        remedy: str | None = None,
        offered: Iterable[str] | None = None,
        answers: Mapping[str, tuple[Setting, ...]] | None = None,
    ):
        self.names = names
        headings = [column.heading for column in table.columns if not column.part_of]
        near = suggest(names[0], headings if offered is None else offered)
        remedy = remedy or Kind.MISSING("Name it with ", Setting("columns", names[0], HEADING), ".")
        self.problem = Kind.MISSING(
            f"{table.name} has no column for {' or '.join(names)}.{near} ", remedy, columns=names
        )
        self.known = f" Its columns are: {listed(headings, 30)}." if headings else ""
        retries = [Retry(f"If {clause}", given) for clause, given in (answers or {}).items()]
        super().__init__(Kind.MISSING(self.problem, self.known), retries)


def questions_in(error: ConfitError) -> tuple[ConfitError, ...]:
    return getattr(error, "questions", (error,))


def together(errors: Iterable[ConfitError]) -> ConfitError:
    """One error that asks every question. Its one retry gives the first answer to each."""
    asked = list({each.finding: each for e in errors for each in questions_in(e)}.values())
    if len(asked) == 1:
        return asked[0]
    missing = [each for each in asked if isinstance(each, MissingColumn)]
    parts: list[str] = [f"There are {len(asked)} things to settle."]
    for number, each in enumerate(asked, 1):
        parts += [f"\n{number}. ", getattr(each, "problem", each.finding)]
    parts += [f"\n{each.known.strip()}" for each in missing[:1]]
    error = copy((missing or asked)[0])
    finding = error.finding.kind(*parts)
    ConfitError.__init__(error, finding, _one_retry(asked))
    names = tuple(dict.fromkeys(name for each in missing for name in each.names))
    vars(error).update(questions=tuple(asked), names=names)
    return error


def first_answers(asked: Iterable[ConfitError]) -> list[Setting]:
    return [setting for each in asked for retry in each.retries[:1] for setting in retry.settings]


def _one_retry(asked: Sequence[ConfitError]) -> list[Retry]:
    """None, if a question has no answer or two take the same column."""
    firsts = [each.retries[0] for each in asked if each.retries]
    settings = tuple(dict.fromkeys(first_answers(asked)))
    columns = [each.value for each in settings if each.name == "columns"]
    if len(firsts) < len(asked) or len(set(columns)) < len(columns):
        return []
    clauses = [each.condition[0].lower() + each.condition[1:] for each in firsts[1:]]
    return [Retry(", and ".join([firsts[0].condition, *clauses]), settings)]


def quoted(column: Column) -> str:
    """The column as a formula names it."""
    return column.name if column.name.isidentifier() else f"`{column.heading}`"


def only_rows_with(column: Column, label: str) -> Setting:
    return Setting("where", value=f"{quoted(column)} == {repr(label) if column.is_text else label}")


def without_rows(rows: list[int]) -> Setting:
    return Setting("where", value=f"row not in [{', '.join(map(str, dict.fromkeys(rows)))}]")
