"""One estimate of an equation, with all that follows from it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from confit.arrays import Array
from confit.findings import ConfitError, Kind, Setting
from confit.fitting.estimate import Estimate
from confit.fitting.laboratories import span
from confit.fitting.mixed import MixedEstimate
from confit.inference.estimating import estimate_sample, population_of, with_free_coefficients
from confit.inference.physics import said_of, violations
from confit.inference.statistics import accuracy
from confit.inference.uncertainty import (
    Uncertainty,
    spread_of,
    standard_errors,
    t_intervals,
    textbook_spread,
)
from confit.inference.validation import Clusters, LeftOut, validate
from confit.models.equation import Equation
from confit.results.assessment import (
    OWN_STUDY,
    Accuracy,
    Estimated,
    FaceValue,
    Movement,
    Spread,
    Update,
)
from confit.results.recipe import Recipe
from confit.results.record import frozen
from confit.specimens.sample import Sample

CONFLICT_LEVEL = 0.05
# A laboratory this many times the assumed scatter from the update has absorbed a conflict.
STRANGE_LABORATORY = 2.5


@dataclass(frozen=True)
class Refit:
    sample: Sample  # with the equation as this method frees it
    recipe: Recipe
    fit: Estimate
    clusters: Clusters
    folds: Array
    warnings: tuple[str, ...]
    # Of all laboratories' coefficients, if so few were tested that the refit may be far from them.
    best_guess: Mapping[str, float] | None = None

    @classmethod
    def of(cls, sample: Sample, recipe: Recipe, clusters: Clusters, folds: Array) -> Self:
        sample, held = with_free_coefficients(sample, recipe)
        fit = estimate_sample(sample, recipe)
        return cls(sample, recipe, fit, clusters, folds, (*held, *fit.warnings))

    def beside(self, sample: Sample, recipe: Recipe) -> Self | None:
        """Another method's refit on the same folds, or None if it cannot be made."""
        try:
            return self.of(sample, recipe, self.clusters, self.folds)
        except (ConfitError, np.linalg.LinAlgError):
            return None

    @property
    def equation(self) -> Equation:
        """The equation, with the fitted coefficients."""
        equation, fit = self.sample.equation, self.fit
        fitted = {name: fit.coefficients[name] for name in equation.coefficients}
        return replace(equation, coefficients=fitted, residual=fit.problem.residual)

    @cached_property
    def statistics(self) -> Accuracy:
        return accuracy(self.sample.tests, self.fit.predicted)

    @cached_property
    def _violations(self) -> list[str]:
        sample = self.sample
        return violations(sample.model, sample.equation, self.fit.coefficients, sample.values)

    @property
    def faults(self) -> tuple[str, ...]:
        return said_of("The refit", "the refitted equation", self._violations)

    @cached_property
    def left_out(self) -> LeftOut:
        return validate(self.fit, self.sample.tests, self.clusters, self.folds)

    @cached_property
    def uncertainty(self) -> Uncertainty:
        fit = self.fit
        if isinstance(fit, MixedEstimate):
            population = fit.population
        else:
            population = population_of(self.sample, self.recipe, fit.problem, fit.theta)
        return replace(Uncertainty.of(fit, population), bias=self._bias())

    @np.errstate(all="ignore")
    def _bias(self) -> Array | None:
        """d = θ − guess, shortened if J·d is longer than the true change in the residuals."""
        if not self.best_guess:
            return None
        fit, problem = self.fit, self.fit.problem
        guess = problem.theta_of(self.best_guess)
        change = np.linalg.norm(problem.residuals(guess) - fit.residuals)
        linearised = np.linalg.norm(problem.jacobian(fit.theta) @ (fit.theta - guess))
        return np.asarray((fit.theta - guess) * np.fmin(1, change / linearised))

    @cached_property
    def spread(self) -> Spread:
        groups = self.sample.groups
        names = self.clusters.names or [OWN_STUDY if groups is None else str(groups[0])]
        return spread_of(self.uncertainty, names)

    def estimates(self, spread: Spread) -> dict[str, Estimated]:
        """Every coefficient, with the errors and intervals that this spread gives it."""
        errors, limits = standard_errors(spread), t_intervals(self.fit, spread)
        found = {
            name: Estimated(value=self.fit.coefficients[name], stderr=None, interval=None)
            for name in self.sample.equation.coefficients
        }
        for name, error, ends in zip(self.fit.problem.free, errors, limits, strict=True):
            interval = frozen(ends) if np.isfinite(ends).all() else None
            found[name] = replace(found[name], stderr=error or None, interval=interval)
        return found

    def as_face_value(self, p_value: float | None) -> FaceValue:
        spread = textbook_spread(self.fit)
        return FaceValue(
            equation=self.sample.equation.text,
            coefficients=self.estimates(spread),
            spread=spread if self.fit.variance else None,
            p_value=p_value,
            statistics=self.statistics,
            faults=self.faults,
        )

    def as_update(self, beside: bool) -> Update:
        """`beside` says that it stands beside a refit by another method."""
        faults = said_of("The updated equation", "the updated equation", self._violations)
        return Update(
            coefficients=movements(self.uncertainty),
            prior_cov=self.recipe.prior_cov,
            conflict=conflict(self.uncertainty),
            faults=faults if beside else self.faults,
            statistics=self.statistics,
            validation=self.left_out.summary,
            factor=self.sample.equation.factor,
        )


def movements(uncertainty: Uncertainty) -> dict[str, Movement]:
    """How far the tests moved each published coefficient."""
    fit, prior = uncertainty.fit, uncertainty.population.prior
    assert prior is not None
    errors = np.linalg.norm(uncertainty.root, axis=1)
    left = errors / prior.deviation
    return {
        name: Movement(
            published=prior.centre[j],
            prior_deviation=prior.deviation[j],
            value=fit.theta[j],
            stderr=errors[j] or None,
            moved=(fit.theta[j] - prior.centre[j]) / prior.deviation[j],
            from_tests=None if fit.at_bound[j] else np.clip(1 - left[j], 0, 1),
        )
        for j, name in enumerate(fit.problem.free)
    }


def conflict(uncertainty: Uncertainty) -> str | None:
    """A warning, if the tests are not what the prior would lead one to expect.

    At the published values, the whitened residuals along the equation's slopes, z, have the
    covariance I + A·Aᵀ, where A is the prior's root in the same terms. zᵀ·(I + A·Aᵀ)⁻¹·z is χ².
    """
    from scipy.special import chdtrc

    fit, labs, prior = uncertainty.fit, uncertainty.labs, uncertainty.population.prior
    assert prior is not None
    at_published = uncertainty.residuals + uncertainty.slopes @ (fit.theta - prior.centre)
    columns = np.column_stack([uncertainty.slopes @ prior.root, at_published])
    columns = labs.whitened(columns, uncertainty.deviations) / uncertainty.deviations.within
    basis = span(columns[:, :-1], labs)
    root, z = basis.T @ columns[:, :-1], basis.T @ columns[:, -1]
    statistic = z @ np.linalg.lstsq(np.eye(len(z)) + root @ root.T, z)[0]
    bias = abs(labs.means(uncertainty.residuals[:, None])[labs.sizes > 0].mean())
    usual = labs.unit * (uncertainty.population.assumed.between or np.inf)
    p_value = chdtrc(max(basis.shape[1], 1), statistic)
    if bias <= STRANGE_LABORATORY * usual and p_value >= CONFLICT_LEVEL:
        return None
    return Kind.ADVICE(
        "The tests conflict with the published values, so the updated equation is a "
        "compromise between them. Check the units and that the model applies. If both "
        "are right, your material may truly differ, and a larger ",
        Setting("prior_cov"),
        " lets the equation follow it.",
    ).for_a_paper(
        "the tests conflict with the published values, so the updated equation is a compromise "
        "between the two"
    )
