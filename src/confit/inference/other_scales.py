"""On which other scale of residuals, if any, these data give the published values."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import get_args

import numpy as np

from confit.arrays import Array
from confit.findings import ConfitError, Kind, Setting, joined
from confit.fitting.estimate import Estimate, estimate
from confit.fitting.problem import Problem
from confit.inference.statistics import AGREEMENT, largest_difference, reproduced
from confit.models import expression
from confit.models.equation import Equation, Residual
from confit.models.expression import Node
from confit.models.expression.tree import written
from confit.specimens.sample import Sample, published_values

_WORTH_A_FIT = 10 * AGREEMENT
_SCALES, _CHANCE = 3, 0.05
_LONGEST_FORMULA = 200


def reproducing_scale(sample: Sample, fit: Estimate, before: Array) -> list[str]:
    """A sentence, for a least-squares fit that does not reproduce the published predictions."""
    problem, published = fit.problem, published_values(sample.equation)
    if sample.model.printed_model or not problem.free or _round_to(fit.coefficients, published):
        return []
    start = problem.theta_of(published)
    nearly = []
    for other, how in _other_problems(sample, problem, published):
        try:
            # One linear step shows, far more cheaply than a fit, whether the minimum is near.
            step = np.linalg.lstsq(other.jacobian(start), other.residuals(start))[0]
            if not largest_difference(before, problem.predict(start + step)) <= _WORTH_A_FIT:
                continue
            refit = estimate(other, published)
        except (ConfitError, np.linalg.LinAlgError):
            continue
        found = refit.coefficients
        theta = problem.theta_of(found)
        widths = np.maximum(np.abs(theta - start), [_half_unit(each) for each in start])
        if (
            refit.theta.shape != theta.shape
            or chance_of_a_match(widths, fit.covariance, _SCALES) > _CHANCE
        ):
            continue
        after = problem.predict(theta)
        if reproduced(before, after):
            gap, match = largest_difference(before, after), "reproduced"
        elif _round_to(found, published):
            gap, match = 1.0, "matched to their printed digits"
        else:
            continue
        nearly.append((gap, Kind.DIAGNOSTIC(f"The published values are {match} ", how)))
    return [sentence for _, sentence in sorted(nearly)[:1]]


def chance_of_a_match(widths: Array, covariance: Array, tries: int) -> float:
    """That one of `tries` other fits would come within ±widths of any plausible coefficients.

    Such fits scatter about as the coefficients are uncertain, so it is the volume of that box
    times the greatest density of the normal distribution, 1/√det(2π·covariance).
    """
    volume = np.sqrt(max(np.linalg.det(2 * np.pi * covariance), 0))
    return float(min(tries * np.prod(2 * widths) / volume, 1)) if volume else 0.0


def _half_unit(value: float) -> float:
    """A value such as 2 is taken as 2.0, since one digit would be matched by chance."""
    printed = Decimal(repr(float(value))).normalize()
    return float(0.5 * 10.0 ** (printed.adjusted() - max(len(printed.as_tuple().digits), 2) + 1))


def _round_to(found: Mapping[str, float], published: Mapping[str, float]) -> bool:
    return all(abs(found[name] - value) <= _half_unit(value) for name, value in published.items())


def _other_problems(
    sample: Sample, problem: Problem, published: Mapping[str, float]
) -> Iterator[tuple[Problem, str]]:
    residual: Residual
    for residual in get_args(Residual):
        other = problem.on(residual)
        if residual != problem.residual and (residual == "absolute" or (other.measured > 0).all()):
            how = Kind.DIAGNOSTIC(
                f"on {residual} residuals, not on the {problem.residual} ones used here. "
                "If these are the authors' own tests, fit with ",
                Setting("residual", value=residual),
                ".",
            )
            yield other, how
    if not problem.equation.implicit and (sides := gain_sides(problem.equation)):
        yield from _trendline(sample, problem, published, *sides)


def gain_sides(equation: Equation) -> tuple[Node, Node] | None:
    """The two sides, with what is added to the fitted term moved left: fcc/fco − 1 = A·x^B."""

    def is_fitted(tree: Node) -> bool:
        return bool(set(expression.names(tree)) & set(equation.coefficients))

    (left, right), found = equation.sides, None
    while right.op in ("+", "*") and sum(map(is_fitted, right.args)) == 1:
        known, fitted = sorted(right.args, key=is_fitted)
        left = expression.node("-" if right.op == "+" else "/", left, known)
        if right.op == "+":
            found = left, fitted
        right = fitted
    return found


def _trendline(
    sample: Sample, problem: Problem, published: Mapping[str, float], left: Node, right: Node
) -> Iterator[tuple[Problem, str]]:
    gain = np.asarray(expression.evaluate(left, problem.values))
    rows = (gain > 0) & (expression.evaluate(right, {**problem.values, **published}) > 0)
    if rows.sum() <= len(problem.free):
        return
    text = f"{written(left)} = {written(right)}"
    equation = replace(problem.equation, text=text, shorthand={})
    other = replace(problem, equation=equation, residual="log", measured=gain)
    formula = Setting("formula", value=_from_inputs(sample, left, right) or text, quoted=True)
    settings = [formula, Setting("residual", value="log")]
    settings += [Setting("published", name, f"{value:g}") for name, value in published.items()]
    settings += [Setting("fix", name, f"{value:g}") for name, value in problem.fixed.items()]
    if not rows.all():
        positive = [name for name, v in sample.inputs.items() if (v[rows] > 0).all() and 0 in v]
        condition = " and ".join(f"{x} > 0" for x in (written(left), *positive))
        settings.append(Setting("where", value=condition))
    how = f"by a fit to ln({written(left)}), which is what a spreadsheet's power trendline makes."
    yield (
        other.take(np.flatnonzero(rows)),
        Kind.DIAGNOSTIC(how, " Fit with ", joined(settings), "."),
    )


def _from_inputs(sample: Sample, left: Node, right: Node) -> str | None:
    """The equation with the model's terms written out, unless that is too long to read."""
    for term, formula in reversed(list(sample.model.terms.items())):
        spelt = {term: expression.parse(formula)}
        left, right = expression.substitute(left, spelt), expression.substitute(right, spelt)
    text = f"{written(left)} = {written(right)}"
    return text if len(text) <= _LONGEST_FORMULA else None
