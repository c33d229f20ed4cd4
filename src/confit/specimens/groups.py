"""Rows that belong together: one study's, the copies of one specimen, and a subgroup's.

A database lists a specimen twice when one paper quotes another's tests. Subgroups part the rows by
a column's labels, or by bands of its numbers, for the statistics alone.
"""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from confit.arrays import Array
from confit.findings import Kind, Setting
from confit.prose import listed, row_runs
from confit.specimens.questions import MissingColumn
from confit.specimens.values import Values, Variable
from confit.tables.table import Column, Table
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

COPY = "copy"  # in a filter, 1 for a copy of an earlier row
_PROPERTIES = ("diameter", "b", "h", "t", "length", "e", "fy", "fco", "fcu", "fl", "s", "fyh")
_OF_WRAPS = ("plies", "t_ply", "t_frp", "e_frp")
# What rounding, or a change of units and back, does to a property and to a result.
_SAME_PROPERTY, _SAME_RESULT = 0.015, 0.004
_SMALLEST_DATABASE = 100  # in fewer rows of no named study, equal rows are replicates

_MOST_VALUES = 6  # with more, numbers are put in three bands
_BLANK = "not given"


def study_columns(table: Table) -> tuple[str, ...]:
    """The headings that group the rows into studies, if the table has such."""
    if table.origin.group and any(each.name == table.origin.group for each in table.columns):
        return (table.origin.group,)
    years = [each.heading for each in table.columns if spelling(each.name) == "year"]
    for word in _STUDY_WORDS:
        for column in table.columns:
            if words(column.name) - _BESIDE != {word} or column.unit not in (None, "s", "year"):
                continue
            labels = [label for label in column.filled_labels() if label]
            # A name for every row makes it the specimen's own reference.
            if len(set(labels)) < len(labels):
                return (column.heading, *years[: 1 if word == "author" else 0])
    return ()


def find_studies(values: Values, names: Sequence[str], found: bool) -> Variable:
    """Each row's study, or "". If confit `found` the columns, no row is lost for having none."""
    parts, columns, notes = [], list[Column](), list[str]()
    for name in names:
        if not values.has(name, typed=True):
            remedy = Kind.MISSING("Give ", Setting("group"), " one of its headings.")
            raise MissingColumn(values.table, name, remedy=remedy)
        labels = values.labels(name)
        column = None if name in values.naming.derived else values.column(name, typed=True)
        columns += [column] if column else []
        if column and (filled := column.filled()):
            labels = filled.labels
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
        grouped = f"The rows are grouped by {headings}, which names {studies}. "
        others = Setting("group"), " chooses another column, and ", Setting("no_group"), " none."
        notes.append(Kind.READING(grouped, *others, columns=names))
    blank: str = Kind.BLANK(f"{listed(names)} is missing", columns=names)
    each_row = np.array([merged[each] for each in groups], dtype=object)
    reasons = dict.fromkeys(np.flatnonzero(each_row == "").tolist(), blank)
    return Variable("study", each_row, reasons, evidence=columns, notes=notes, warnings=warnings)


def copies_warning(original: Array, numbers: Array, groups: Array | None, kept: Array) -> list[str]:
    """`numbers` are the file's own for its rows, of which `kept` are in use."""
    copies = kept[original[kept] != kept]
    if not len(copies):
        return []
    first, rows = copies[0], numbers[copies].tolist()
    example = f"row {numbers[first]} repeats row {numbers[original[first]]}"
    if groups is None:
        text = f"In {row_runs(rows)}, every value repeats an earlier row's: {example}. "
    else:
        pairs = dict.fromkeys(f"{groups[i]} from {groups[original[i]]}" for i in copies)
        text = (
            f"Another reference seems to have the specimens of {row_runs(rows)}: {example} "
            f"({listed(list(pairs), 3)}). Each copy is counted with the study that first lists "
            "it, so that none is predicted from itself. "
        )
    remedy = Setting("where", value=f"{COPY} == 0")
    return [Kind.DOUBT(text, "To leave the copies out, give ", remedy, ".", rows=rows)]


@np.errstate(all="ignore")
def find_originals(values: Values, groups: Array | None) -> Array:
    """For each row, the first that is the same specimen."""
    size = len(values.table.rows)
    original = np.arange(size)
    if size < _SMALLEST_DATABASE if groups is None else len(set(groups)) < 2:
        return original
    result = np.log(values.numbers("p" if values.has("p") else "fcc"))
    logs = [np.log(np.abs(values.numbers(name))) for name in (*_PROPERTIES, *_OF_WRAPS)]
    logs = [np.nan_to_num(each, nan=-99, neginf=-99) for each in logs if np.isfinite(each).any()]
    if len(logs) < (4 if groups is None else 2):
        return original
    properties = np.column_stack(logs)
    if groups is None:
        rows = np.column_stack([properties, result])
        _, first, index = np.unique(rows, axis=0, return_index=True, return_inverse=True)
        return np.where(np.isfinite(result), first[index.ravel()], original)
    studies = np.unique(groups.astype(str), return_inverse=True)[1]
    pairs = _alike(result, properties, studies)
    by_studies = Counter((a, b) for a, b, _ in {(studies[i], studies[j], j) for i, j in pairs})
    copied = {
        (a, b)
        for (a, b), count in by_studies.items()
        if _beyond_chance(count, properties[studies == a], properties[studies == b])
    }
    for i, j in sorted(pairs, key=lambda pair: pair[::-1]):
        if (studies[i], studies[j]) in copied and original[j] == j:
            original[j] = original[i]
    return original


def _alike(result: Array, properties: Array, studies: Array) -> list[tuple[int, int]]:
    """Pairs of rows from different studies that agree throughout, the earlier row first."""
    order = np.argsort(result)[: np.isfinite(result).sum()]
    pairs, near = list[tuple[int, int]](), np.arange(len(order))
    for step in range(1, len(order)):
        near = near[near + step < len(order)]
        near = near[result[order[near + step]] - result[order[near]] <= _SAME_RESULT]
        if not len(near):
            break
        i, j = order[near], order[near + step]
        same = (np.abs(properties[i] - properties[j]) <= _SAME_PROPERTY).all(axis=1)
        same &= studies[i] != studies[j]
        pairs += zip(np.minimum(i, j)[same].tolist(), np.maximum(i, j)[same].tolist(), strict=True)
    return pairs


def _beyond_chance(copies: int, first: Array, second: Array) -> bool:
    """Laboratories that test one design get the same result now and then, but not mostly."""
    designs = np.unique(first, axis=0)
    shared = sum((np.abs(designs - row) <= _SAME_PROPERTY).all(axis=1).any() for row in second)
    fewest = max(1, 6 - first.shape[1])  # the fewer the properties, the more rows must agree
    return bool(copies >= fewest and copies > (0.6 if fewest < 3 else 0.9) * shared)


def subgroup_keys(values: Values, name: str) -> Array:
    """Each row's label, or its number in the file's own unit."""
    column = None if name in values.naming.derived else values.column(name, typed=True)
    if column and column.is_text:
        spelt = {each.casefold(): each for each in reversed(column.labels)}
        return np.array([spelt[each.casefold()] for each in column.labels], dtype=object)
    return (column.numbers.values if column else values.typed(name).values).astype(object)


class Subgroups(NamedTuple):
    labels: Array  # of each row
    names: list[str]  # in the order of a table

    @classmethod
    def of(cls, keys: Array) -> Self:
        """
        >>> Subgroups.of(np.arange(21.0, 80, 3).astype(object)).names
        ['under 40', '40 to 59', '59 and over']
        """
        numbers = np.array([each if isinstance(each, float) else np.nan for each in keys])
        known = np.isfinite(numbers)
        labels = np.array([(isinstance(k, str) and k) or _BLANK for k in keys], dtype=object)
        distinct, places = np.unique(numbers[known], return_inverse=True)
        names = [f"{each:g}" for each in distinct]
        if len(distinct) > _MOST_VALUES:
            thirds = np.quantile(numbers[known], [1 / 3, 2 / 3])
            digits = 1 - int(np.floor(np.log10(np.ptp(distinct))))
            edges = np.unique(thirds.round(digits))
            places = np.searchsorted(edges, numbers[known], side="right")
            inner = (f"{low:g} to {high:g}" for low, high in pairwise(edges))
            names = [f"under {edges[0]:g}", *inner, f"{edges[-1]:g} and over"]
        labels[known] = np.array(names, dtype=object)[places]
        present = set(labels)
        return cls(labels, [each for each in dict.fromkeys([*names, *labels]) if each in present])
