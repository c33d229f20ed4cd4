"""Two questions of a published equation: what do these tests say, and will that hold elsewhere?"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from confit.arrays import Array
from confit.fitting.problem import Problem
from confit.inference import statistics as verdict
from confit.inference.advice import Case, Elsewhere, Here, gain
from confit.inference.bands import slopes_along
from confit.inference.refit import Refit
from confit.inference.statistics import accuracy
from confit.inference.uncertainty import Uncertainty
from confit.inference.validation import (
    STUDIES_TO_VALIDATE,
    Clusters,
    assign_folds,
    content_order,
    validate,
)
from confit.models.equation import Residual
from confit.results.assessment import Advice, Verdict
from confit.specimens.sample import Sample

# A few tests for which the published equation has no value are no evidence; more refute it.
MOST_UNPREDICTED = 0.1
MOST_TESTS = 200  # from which other laboratories' specimens are made
# Other laboratories test other specimens: each variable may well be this many times more or less.
STRETCH = 2.0


@dataclass(frozen=True)
class Questions:
    """The refit that was asked for, and those that stand beside it to answer the two."""

    sample: Sample
    own: Refit
    plain: Refit | None  # least squares
    updated: Refit | None = None

    @classmethod
    def of(cls, sample: Sample, own: Refit) -> "Questions":
        recipe = own.recipe
        plain: Refit | None = own
        if recipe.method != "least-squares":
            plain = own.beside(sample, recipe.model_copy(update={"method": "least-squares"}))
        found = cls(sample, own, plain)
        if recipe.method == "update":
            return replace(found, updated=own)
        # The coefficients of a model that has a printed form are confit's own.
        if not sample.as_published or found.reproduced or sample.model.printed_model:
            return found
        if not own.fit.variance or not (updated := own.beside(sample, recipe.as_update())):
            return found
        if updated.uncertainty.shared and updated.uncertainty.labs.count < STUDIES_TO_VALIDATE:
            own = replace(own, best_guess=updated.fit.coefficients)
        return replace(found, own=own, plain=own if plain is found.own else plain, updated=updated)

    @property
    def reproduced(self) -> bool:
        if self.sample.published is None or self.plain is None:
            return False
        return verdict.reproduced(self.sample.published, self.plain.fit.predicted)

    def _published_on(self, refit: Refit, residual: Residual) -> Problem:
        """The published equation, with the refit's weights and loss."""
        problem, known = refit.fit.problem.on(residual), self.sample.as_published
        assert known
        return replace(
            problem, equation=known.equation, values=known.values, free=(), fixed=known.fixed
        )

    @cached_property
    def p_here(self) -> float | None:
        """The p-value of the F test of the published values."""
        if self.sample.published is None or self.plain is None:
            return None
        fit = self.plain.fit
        cost = self._published_on(self.plain, fit.problem.residual).cost(np.empty(0))
        return verdict.row_test(fit, cost, len(fit.theta))

    @cached_property
    def p_elsewhere(self) -> float | None:
        """The p-value of the Wald test of the published values, allowing for laboratories."""
        uncertainty = self.own.uncertainty
        if self.plain and not (uncertainty.shared and self.own.fit.variance):
            return self.p_here
        residuals = self._published_on(self.own, uncertainty.residual).residuals(np.empty(0))
        return uncertainty.wald_test(residuals - uncertainty.residuals)

    @property
    def verdict(self) -> Verdict | None:
        if self.sample.published is None:
            return None
        p_value = self.p_elsewhere if self.p_here is None else self.p_here
        return verdict.verdict(self.reproduced, p_value or 0.0)

    def _here(self, before: Array) -> Here | None:
        from scipy.special import fdtri

        if self.plain is None or self.p_here is None:
            return None
        plain, tests = self.plain, self.sample.tests
        left_out = plain.left_out
        if plain.clusters.names:
            rows = Clusters.of(None, [*self.sample.inputs.values(), tests])
            left_out = validate(plain.fit, tests, rows, assign_folds(rows, plain.recipe.seed))
        # Among close tests, chance alone can favour their mean.
        dof = max(len(tests) - 1, 1)
        least_r2 = -float(fdtri(1, dof, 1 - verdict.SIGNIFICANCE)) / dof
        return Here(
            p_value=self.p_here,
            gain=gain(tests, before, left_out.predictions, np.zeros(len(tests), int)),
            sound=not plain.faults,
            beats_the_mean=(plain.statistics.r2 or 0) >= least_r2,
            mean_ratio=accuracy(tests, before).mean_ratio or 1.0,
        )

    def elsewhere(self, refit: Refit, rival: Array | None = None) -> Elsewhere:
        """Against the published equation, or against a `rival`'s predictions of the tests."""
        sample, studies = self.sample, refit.clusters.laboratories
        before = sample.published if rival is None else rival
        assert before is not None
        belief, chance = (self.updated or self.own).uncertainty, None
        if belief.shared and belief.fit.variance:
            names = [name for name in sample.equation.variables if name != sample.equation.output]
            values = {name: sample.values[name] for name in names}
            weights, old = 1 / np.bincount(studies)[studies], before
            if rival is None and values and not sample.model.printed_model:
                values, weights = specimens_elsewhere(values, studies)
                old = sample.equation.predict({**values, **sample.equation.coefficients})
            new = refit.equation.predict({**values, **refit.equation.coefficients})
            chance = chance_of_gain(belief, values, weights, new, old)
        found = gain(sample.tests, before, refit.left_out.predictions, studies)
        here = gain(sample.tests, before, refit.fit.predicted, np.zeros_like(studies)).after
        return Elsewhere(chance, found, not refit.faults, here, refit.statistics.mean_ratio or 1.0)

    @cached_property
    def advice(self) -> Advice | None:
        if (before := self.sample.published) is None:
            return None
        own, lacking = self.own, np.isnan(before)
        beside = self.updated if self.updated is not own else None
        return Case(
            method=own.recipe.method,
            clusters=own.clusters,
            here=self._here(before),
            own=self.elsewhere(own),
            updated=self.elsewhere(beside) if beside else None,
            p_value=self.p_elsewhere,
            unpredicted=int(lacking.sum()) if lacking.mean() > MOST_UNPREDICTED else 0,
            reproduced=self.reproduced,
            unchecked=self.sample.model.grade_of(self.sample.equation.output) == "unchecked",
        ).advice()


def specimens_elsewhere(
    values: Mapping[str, Array], studies: Array
) -> tuple[dict[str, Array], Array]:
    """The tests, and the same with each variable doubled and halved; and a weight for each."""
    order = content_order(list(values.values()))
    rows = order[:: -(-len(order) // MOST_TESTS)]
    changes = [("", 1.0), *((name, f) for name in values for f in (STRETCH, 1 / STRETCH))]
    stretched = {
        name: np.concatenate([column[rows] * (f if name == key else 1) for key, f in changes])
        for name, column in values.items()
    }
    return stretched, np.tile(1 / np.bincount(studies[rows])[studies[rows]], len(changes))


@np.errstate(all="ignore")
def chance_of_gain(
    belief: Uncertainty, values: Mapping[str, Array], weights: Array, new: Array, old: Array
) -> float:
    """The chance that the predictions `new` have a lower mean square error than `old`.

    With m the mean of all laboratories, the gain is Σ w·(new − old)·(2·m − new − old), on
    logarithms. That is linear in m, so it follows Student's t under m's uncertainty, `belief`.
    """
    from scipy.special import stdtr

    problem, known = belief.fit.problem, {**values, **belief.fit.coefficients}
    mean = problem.equation.predict(known)
    slopes = slopes_along(problem.equation, known, problem.free, belief.root)
    if (problem.equation.observed(problem.values) > 0).all():
        slopes = slopes / mean
        mean, new, old = np.log(mean), np.log(new), np.log(old)
    mean = np.broadcast_to(mean, len(weights))
    slopes = slopes * np.ones(len(weights))
    usable = np.isfinite(mean + new + old + slopes.sum(axis=0))
    pull = (weights * (new - old))[usable]
    gain = pull @ (2 * mean - new - old)[usable]
    error = 2 * np.linalg.norm(slopes[:, usable] @ pull)
    return float(stdtr(belief.dof, gain / error)) if error > 0 else float(gain > 0)
