"""The accuracy within each subgroup."""

from typing import Any

from confit.arrays import Array
from confit.inference.statistics import accuracy
from confit.results.assessment import Subgroup
from confit.specimens.subgroups import Subgroups


def by_subgroup(
    subgroups: Subgroups | None, tests: Array, predictions: Array, **others: Array | None
) -> tuple[Subgroup, ...]:
    """`others` are further predictions, under the names of the record's fields."""
    if subgroups is None:
        return ()
    found = []
    for name in subgroups.names:
        rows = subgroups.labels == name
        beside: dict[str, Any] = {
            key: accuracy(tests[rows], each[rows])
            for key, each in others.items()
            if each is not None
        }
        found.append(
            Subgroup(name=name, **vars(accuracy(tests[rows], predictions[rows])), **beside)
        )
    return tuple(found)
