"""Best-subset selection among a family's forms, with nested cross-validation.

Every form is fitted to all the tests, to all but each fold, and to all but each pair of folds.
The pairs give the search that lacks one fold its own cross-validation, on the others.
"""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import special

from confit import progress
from confit.arrays import Array, Numbers, Values
from confit.findings import FitError
from confit.fitting.estimate import Estimate, linearised
from confit.fitting.problem import Problem
from confit.fitting.resampling import block_size, refit
from confit.inference.validation import Clusters
from confit.jobs.propose.families import Family, Form, Group
from confit.models.equation import Equation

FOLDS = 5
LEVEL = 0.01
_ROWS_A_COEFFICIENT = 4
_STUDY, _SHARE = " study", " share"


class _WithStudyEffect(Problem):
    """Generalised least squares for a random intercept. Each study's rows lie together.

    A residual r becomes r − λ·r̄, with r̄ its study's mean and λ = 1 − 1/√(1 + n·τ²/σ²).
    """

    def evaluate(self, theta: Array, with_slopes: bool = True) -> tuple[Array, list[Numbers]]:
        residuals, slopes = super().evaluate(theta, with_slopes)
        study, share = self.values[_STUDY], self.values[_SHARE]
        starts = np.flatnonzero(np.diff(study, prepend=-1))
        sizes = np.diff(starts, append=len(study))

        def whitened(each: Numbers) -> Array:
            each = np.where(np.isnan(each), 0, each) if each is not residuals else each
            sums = np.add.reduceat(each, starts, axis=-1) * share[starts]
            return np.asarray(each - np.repeat(sums, sizes, axis=-1))

        return whitened(residuals), [whitened(each) for each in slopes]


class Fitted(NamedTuple):
    """One form. Its arrays have a line for each set of folds that is left out."""

    form: Form
    problem: Problem
    thetas: Array
    squares: Array  # the sum of each cluster's squared residuals, with the study effect taken out

    @property
    def coefficients(self) -> dict[str, float]:
        return dict(zip(self.problem.free, self.thetas[0].tolist(), strict=True))


@dataclass
class Searched:
    """The rows are in the order of their clusters."""

    family: Family
    values: Values
    output: str
    clusters: Clusters
    seed: int

    def __post_init__(self) -> None:
        count = self.clusters.count
        self.folds = min(FOLDS, count)
        self.fold_of_cluster = np.random.RandomState(self.seed).permutation(count) % self.folds
        self.fold_of_row = self.fold_of_cluster[self.clusters.index]
        self.sizes = np.bincount(self.clusters.index)
        self.lacking = [each for n in range(3) for each in combinations(range(self.folds), n)]
        self.counts = np.array([1.0 * ~np.isin(self.fold_of_row, each) for each in self.lacking])
        self.share = np.zeros(count)
        self.fitted: list[Fitted] = []

    def run(self, groups: list[Group]) -> None:
        most = max(len(self.clusters.index) // _ROWS_A_COEFFICIENT, 1)
        forms = [each for each in self.family.forms(groups) if len(each.start) <= most]
        self.forms = len(forms)
        if (first := self._fit(forms[0])) and self.clusters.names:
            between = self._weight_of_a_mean(first.problem.residuals(first.thetas[0]))
            self.share = (1 - between) / self.sizes
        level = {"k1": first.coefficients["k1"]} if first else {}
        for done, form in enumerate(forms):
            progress.announce("Searching", done, len(forms))
            if found := self._sound_fit(replace(form, start={**form.start, **level}), done == 0):
                self.fitted.append(found)

    def _weight_of_a_mean(self, residuals: Array) -> Array:
        """1/√(1 + n·τ²/σ²), with τ²/σ² by the method of moments."""
        means = self.clusters.means(residuals)
        spare = len(residuals) - self.clusters.count
        within = ((residuals - means[self.clusters.index]) ** 2).sum() / max(spare, 1) + 1e-12
        ratio = np.clip(means.var(ddof=1) / within - np.mean(1 / self.sizes), 0.25, 9)
        return np.asarray(1 / np.sqrt(1 + self.sizes * ratio))

    def _sound_fit(self, form: Form, is_simplest: bool) -> Fitted | None:
        found = self._fit(form)
        for _ in range(3):
            if not found or self.family.is_sound(form, found.coefficients, self.values):
                return found
            bounds = self.family.tightened(form, found.coefficients, self.values).bounds
            if bounds == found.form.bounds:
                break
            found = self._fit(replace(form, bounds=bounds, start=found.coefficients))
        return found if is_simplest else None

    def _fit(self, form: Form) -> Fitted | None:
        equation = Equation(self.output, form.formula, dict.fromkeys(form.start))
        index = self.clusters.index
        values = {**self.values, _STUDY: index, _SHARE: self.share[index]}
        measured = values[self.output] / (values["fco"] if self.output == "fcc" else 1)
        kind = _WithStudyEffect if self.share.any() else Problem
        problem = kind(equation, values, measured, tuple(form.start), {}, "log", None, form.bounds)
        theta = np.clip(list(form.start.values()), *problem.limits)
        [theta] = self._refit(problem, theta, self.counts[:1])
        if np.isnan(theta).any():
            return None
        thetas = np.vstack([theta, self._refit(problem, theta, self.counts[1:])])
        residuals = problem.evaluate(thetas.T[:, :, None], with_slopes=False)[0]
        squares = np.add.reduceat(residuals**2, np.cumsum(self.sizes) - self.sizes, axis=1)
        return Fitted(form, problem, thetas, np.where(np.isnan(squares), np.inf, squares))

    def _refit(self, problem: Problem, theta: Array, counts: Array) -> Array:
        free, residuals = np.zeros(len(theta), bool), problem.residuals(theta)
        try:
            basis, inverse = linearised(problem, theta, free)
        except FitError:  # two of its groups vary together
            return np.full((len(counts), len(theta)), np.nan)
        start = Estimate(problem, theta, free, residuals, basis, inverse, np.mean(residuals**2), ())
        step = block_size(problem.n)
        blocks = (counts[i : i + step] for i in range(0, len(counts), step))
        with progress.silenced():
            return refit(start, blocks, len(counts), "", patient=False)

    def _line(self, *folds: int) -> int:
        return self.lacking.index(tuple(sorted(folds)))

    def ladder(self, *without: int) -> list[Fitted]:
        """The best form of each size, by its sum of squares."""
        seen, line = ~np.isin(self.fold_of_cluster, without), self._line(*without)
        best: dict[int, Fitted] = {}
        for each in sorted(self.fitted, key=lambda each: each.squares[line, seen].sum()):
            best.setdefault(len(each.form.start), each)
        return [best[size] for size in sorted(best)]

    def choice(self, *without: int) -> Fitted:
        """The best in cross-validation, or the next simpler one while an F test finds no gain."""
        seen, line = np.flatnonzero(~np.isin(self.fold_of_cluster, without)), self._line(*without)
        ladder = self.ladder(*without)
        lines = [self._line(*without, fold) for fold in self.fold_of_cluster[seen].tolist()]
        errors = np.array([each.squares[lines, seen] / self.sizes[seen] for each in ladder])
        rung = int(errors.mean(axis=1).argmin())
        while rung:
            fewer, more = (each.squares[line, seen].sum() for each in ladder[rung - 1 : rung + 1])
            spare = self.sizes[seen].sum() - len(ladder[rung].form.start)
            if (fewer - more) * spare > more * special.fdtri(1, spare, 1 - LEVEL):
                break
            rung -= 1
        return ladder[rung]

    def left_out(self, by_fold: list[Fitted]) -> Array:
        """Each fold's rows, as its own form predicts them when fitted to the other folds."""
        predictions = np.empty(len(self.fold_of_row))
        for fold, each in enumerate(by_fold):
            rows = self.fold_of_row == fold
            predictions[rows] = each.problem.predict(each.thetas[self._line(fold)])[rows]
        return predictions

    def mean_squares(self, predictions: Array) -> Array:
        """Of ln(test/predicted), for each cluster."""
        return self.clusters.means(np.log(self.values[self.output] / predictions) ** 2)
