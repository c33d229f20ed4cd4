"""Rows parted by a column's labels, or by bands of its numbers, for the statistics alone."""

from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from confit.arrays import Array
from confit.specimens.values import Values

_MOST_VALUES = 6  # with more, numbers are put in three bands
_BLANK = "not given"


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
