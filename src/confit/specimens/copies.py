"""Specimens that a database lists twice, as when one paper quotes another's tests."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.findings import Kind, Setting
from confit.prose import listed, row_runs
from confit.specimens.values import Values

COPY = "copy"  # in a filter, 1 for a copy of an earlier row
_PROPERTIES = ("diameter", "b", "h", "t", "length", "e", "fy", "fco", "fcu", "fl", "s", "fyh")
_OF_WRAPS = ("plies", "t_ply", "t_frp", "e_frp")
# What rounding, or a change of units and back, does to a property and to a result.
_SAME_PROPERTY, _SAME_RESULT = 0.015, 0.004
_SMALLEST_DATABASE = 100  # in fewer rows of no named study, equal rows are replicates


class Copies(NamedTuple):
    original: Array  # for each row, the first that is the same specimen

    @property
    def rows(self) -> Array:
        return np.asarray(self.original != np.arange(len(self.original)))

    def warning(self, numbers: Array, groups: Array | None, kept: Array) -> list[str]:
        """`numbers` are the file's own for its rows, of which `kept` are in use."""
        copies = kept[self.rows[kept]]
        if not len(copies):
            return []
        first, rows = copies[0], numbers[copies].tolist()
        example = f"row {numbers[first]} repeats row {numbers[self.original[first]]}"
        if groups is None:
            text = f"In {row_runs(rows)}, every value repeats an earlier row's: {example}. "
        else:
            pairs = dict.fromkeys(f"{groups[i]} from {groups[self.original[i]]}" for i in copies)
            text = (
                f"Another reference seems to have the specimens of {row_runs(rows)}: {example} "
                f"({listed(list(pairs), 3)}). Each copy is counted with the study that first lists "
                "it, so that none is predicted from itself. "
            )
        remedy = Setting("where", value=f"{COPY} == 0")
        return [Kind.DOUBT(text, "To leave the copies out, give ", remedy, ".", rows=rows)]


@np.errstate(all="ignore")
def find_copies(values: Values, groups: Array | None) -> Copies:
    size = len(values.table.rows)
    original = np.arange(size)
    if size < _SMALLEST_DATABASE if groups is None else len(set(groups)) < 2:
        return Copies(original)
    result = np.log(values.numbers("p" if values.has("p") else "fcc"))
    logs = [np.log(np.abs(values.numbers(name))) for name in (*_PROPERTIES, *_OF_WRAPS)]
    logs = [np.nan_to_num(each, nan=-99, neginf=-99) for each in logs if np.isfinite(each).any()]
    if len(logs) < (4 if groups is None else 2):
        return Copies(original)
    properties = np.column_stack(logs)
    if groups is None:
        rows = np.column_stack([properties, result])
        _, first, index = np.unique(rows, axis=0, return_index=True, return_inverse=True)
        return Copies(np.where(np.isfinite(result), first[index.ravel()], original))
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
    return Copies(original)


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
