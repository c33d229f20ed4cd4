"""Rows gathered into studies and folds, and each of those predicted from the others."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from confit.arrays import Array
from confit.findings import Kind
from confit.fitting.estimate import Estimate
from confit.fitting.mixed import MixedEstimate, refit_without
from confit.fitting.resampling import fold_counts, refit
from confit.inference.statistics import accuracy
from confit.results.assessment import Validation

FOLDS = 10
# Beyond this, whole studies are dealt into FOLDS folds, so that the cost stays linear.
MOST_GROUPS = 500
STUDIES_TO_VALIDATE = 3  # with fewer, the error on one left out is mostly its own bias
FEW_STUDIES = 10  # with fewer, a result that rests on them earns a warning


def content_order(columns: list[Array]) -> Array:
    """The rows sorted by value, rounded so that a change of units breaks no tie another way."""
    return np.lexsort([column.astype(np.float32) for column in columns])


@dataclass(frozen=True)
class Clusters:
    """What is resampled or left out as one: studies if `names` is set, and otherwise rows."""

    index: Array  # each row's cluster, from 0
    names: list[str] | None

    @classmethod
    def of(cls, groups: Array | None, columns: list[Array]) -> Self:
        """Clusters are numbered by content, so shuffling the rows changes no resample."""
        if groups is not None and len(set(groups)) > 1:
            names, index = np.unique(groups.astype(str), return_inverse=True)
            return cls(index, names.tolist())
        return cls(content_order(columns).argsort(), None)

    @property
    def count(self) -> int:
        return int(self.index.max()) + 1

    @property
    def studies(self) -> int:
        """Rows that are not grouped count as one study."""
        return len(self.names) if self.names else 1

    @property
    def laboratories(self) -> Array:
        """Each row's study. Rows that are not grouped are all one laboratory's."""
        return self.index if self.names else np.zeros_like(self.index)

    def sums(self, values: Array) -> Array:
        return np.bincount(self.index, values)

    def means(self, values: Array) -> Array:
        return np.asarray(self.sums(values) / np.bincount(self.index))


class LeftOut(NamedTuple):
    predictions: Array
    summary: Validation
    warnings: list[str]


def assign_folds(clusters: Clusters, seed: int) -> Array:
    """Each row's fold: those of scikit-learn's shuffled KFold, which is slow to import."""
    if clusters.count == 1 or (clusters.names and clusters.count <= MOST_GROUPS):
        return clusters.index
    shuffled = np.random.RandomState(seed).permutation(clusters.count)
    folds = np.empty(clusters.count, int)
    for fold, left_out in enumerate(np.array_split(shuffled, min(FOLDS, clusters.count))):
        folds[left_out] = fold
    return folds[clusters.index]


def validate(fit: Estimate, tests: Array, clusters: Clusters, folds: Array) -> LeftOut:
    total = int(folds.max()) + 1
    if isinstance(fit, MixedEstimate):
        thetas = refit_without(fit, folds)
    else:
        thetas = refit(fit, fold_counts(folds), total, "Validating")
    predictions = fit.problem.predict(thetas[folds].T)
    failed = np.flatnonzero(np.isnan(thetas).any(axis=1))
    predictions = np.where(np.isin(folds, failed), np.nan, predictions)
    by_study = bool(clusters.names) and total == clusters.count
    summary = Validation(
        method="leave one study out" if by_study else f"{total}-fold",
        groups=clusters.count if clusters.names else None,
        folds=total,
        failed_folds=len(failed),
        **vars(accuracy(tests, predictions)),
    )
    warnings = list[str]()
    if missing := int(np.isnan(predictions).sum()):
        warnings.append(
            Kind.UNDEFINED(
                f"{missing} of {len(tests)} rows could not be predicted in cross-validation, "
                "so its figures cover the others alone and may flatter the model."
            ).for_a_paper(
                f"cross-validation gave no prediction for {missing} of the {len(tests)} tests, "
                "so its statistics may be optimistic"
            )
        )
    return LeftOut(predictions, summary, warnings)
