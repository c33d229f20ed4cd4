"""Which study each row comes from."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.findings import Kind, Setting
from confit.specimens.questions import MissingColumn
from confit.specimens.values import Values
from confit.tables.column import Column
from confit.tables.table import Table
from confit.vocabulary import spelling, words

UNNAMED = "(not stated)"
# In the order in which they are preferred. A series may be one of several in a laboratory.
_STUDY_WORDS = (
    "laboratory",
    "study",
    "reference",
    "author",
    "source",
    "paper",
    "citation",
    "publication",
)
_BESIDE = words("id name names label code number data year and s first of")


class Studies(NamedTuple):
    groups: Array  # each row's study, or "" for none
    names: Sequence[str]
    columns: list[Column]
    notes: list[str]
    warnings: list[str]


def study_columns(table: Table) -> tuple[str, ...]:
    """The headings that group the rows into studies, if the table has such."""
    if table.origin.group and any(each.name == table.origin.group for each in table.columns):
        return (table.origin.group,)
    years = [each.heading for each in table.columns if spelling(each.name) == "year"]
    for word in _STUDY_WORDS:
        for column in table.columns:
            if words(column.name) - _BESIDE != {word} or column.unit not in (None, "s", "year"):
                continue
            labels = [label for label in column.filled_down() or column.labels if label]
            # A name for every row makes it the specimen's own reference.
            if len(set(labels)) < len(labels):
                return (column.heading, *years[: 1 if word == "author" else 0])
    return ()


def find_studies(values: Values, names: Sequence[str], found: bool) -> Studies:
    """If confit `found` the columns, no row is lost for having no study."""
    parts, columns, notes = [], list[Column](), list[str]()
    for name in names:
        if not values.has(name, typed=True):
            remedy = Kind.MISSING("Give ", Setting("group"), " one of its headings.")
            raise MissingColumn(values.table, name, remedy=remedy)
        labels = values.labels(name)
        column = None if name in values.naming.derived else values.column(name, typed=True)
        columns += [column] if column else []
        if column and (filled := column.filled_down()):
            labels = filled
            note = f'Blank cells of "{column.heading}" take the name above them.'
            notes.append(Kind.READING(note, columns=[column.heading]))
        parts.append(labels)
    groups = [" ".join(" ".join(row).split()) for row in zip(*parts, strict=True)]
    if found:
        groups = [each or UNNAMED for each in groups]
    # Two spellings of one study would let it predict itself when left out.
    first: dict[str, str] = {}
    merged = {
        each: first.setdefault(unicodedata.normalize("NFKC", each).casefold().rstrip("."), each)
        for each in dict.fromkeys(groups)
    }
    warnings: list[str] = [
        Kind.READING(f'The group "{each}" is counted as "{same}".', columns=names)
        for each, same in merged.items()
        if each != same
    ]
    if found:
        headings = " and ".join(f'"{name}"' for name in names)
        studies = "1 study" if len(first) == 1 else f"{len(first)} studies"
        grouped = Kind.READING(
            f"The rows are grouped by {headings}, which names {studies}. ", columns=names
        )
        notes.append(
            Kind.READING(
                grouped,
                Setting("group"),
                " chooses another column, and ",
                Setting("no_group"),
                " none.",
            )
        )
    return Studies(
        np.array([merged[each] for each in groups], dtype=object), names, columns, notes, warnings
    )
