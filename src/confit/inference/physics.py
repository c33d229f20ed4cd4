"""Sweeping an equation for what physics forbids. Each failure rules out its use."""

from collections.abc import Mapping

import numpy as np

from confit.arrays import Array
from confit.findings import IN_KN, Amount, Kind, in_paper
from confit.inference.validation import content_order
from confit.models import expression
from confit.models.constraints import Constraint
from confit.models.equation import Equation
from confit.models.model import Model, outside
from confit.prose import variable

MOST_TESTS = 200  # from which sweeps start
STEPS = 25
TOLERANCE = 0.01  # an excess below this share of the output is not held against a refit


def violations(
    model: Model,
    equation: Equation,
    coefficients: Mapping[str, float],
    values: Mapping[str, Array],
) -> list[str]:
    """`values` has the tests' inputs, terms and measured output; `equation` the published form.

    Where the sweep takes a model beyond its stated range, only what the published equation does
    not do counts: Teng's curve descends under a light wrap, and its authors say so.
    """
    order = content_order(list(values.values()))
    chosen = order[np.unique(np.linspace(0, len(order) - 1, MOST_TESTS).round().astype(int))]
    tests = {name: column[chosen] for name, column in values.items()}
    found: dict[str, str] = {}
    with np.errstate(all="ignore"):
        for constraint in model.constraints:
            if constraint.output == equation.output and constraint.along in values:
                sweep = _Sweep(model, equation, coefficients, tests, constraint)
                found = sweep.failures() | found
        if not equation.implicit:
            found = _between_tests(model, equation, coefficients, tests) | found
    return [found[kind] for kind in sorted(found)]


def said_of(subject: str, formally: str, violations: list[str]) -> tuple[str, ...]:
    """Each violation is a sentence that lacks its subject. A paper names that `formally`."""
    return tuple(
        Kind.PHYSICS(subject, each).for_a_paper(formally, in_paper(each) or "")
        for each in violations
    )


class _Sweep:
    """Arrays have a row for each test, and a column for each step."""

    def __init__(
        self,
        model: Model,
        equation: Equation,
        coefficients: Mapping[str, float],
        tests: dict[str, Array],
        constraint: Constraint,
    ):
        self.model, self.constraint = model, constraint
        name, size = constraint.along, len(tests[constraint.along])
        ends = [expression.evaluate(expression.parse(end), tests) for end in constraint.span]
        # The tests widen the span in its own terms: a pressure that is usual for a strong concrete
        # says nothing of a weak one.
        furthest = np.nan_to_num(tests[name] / ends[-1], posinf=0.0).max()
        ends += [tests[name].min(), tests[name], furthest * ends[-1]]
        ends += [end for end in model.ranges.get(name, ()) if np.isfinite(end)]
        stacked = np.array([np.broadcast_to(end, size) for end in ends])
        low, high = stacked.min(axis=0)[:, None], stacked.max(axis=0)[:, None]
        grid = low + (high - low) * np.linspace(0, 1, STEPS) ** 2
        inputs = {key: np.repeat(tests[key], STEPS) for key in model.inputs if key in tests}
        flat = model.with_terms(inputs | {name: grid.ravel()}, held=name)
        values = {k: np.broadcast_to(v, grid.size).reshape(grid.shape) for k, v in flat.items()}
        self.values = values
        self.refitted = np.broadcast_to(equation.predict({**values, **coefficients}), grid.shape)
        self.published = np.full(grid.shape, np.nan)  # NaN where there is none
        if None not in equation.coefficients.values():
            self.published[:] = equation.predict({**values, **equation.coefficients})
        self.poles = not equation.implicit and _crosses_a_pole(equation, {**values, **coefficients})
        self.beyond = np.zeros(grid.shape, bool)  # where it has left the model's stated range
        for key, rows in outside(values, model.ranges).items():
            self.beyond |= rows & (np.ptp(values[key], axis=1, keepdims=True) > 0)

    def failures(self) -> dict[str, str]:
        """Each kind of failure, by a key that sorts the gravest first."""
        rule, output, found = self.constraint, self.constraint.output, dict[str, str]()
        if self.poles:
            found["0 pole"] = Kind.PHYSICS(
                f" has a pole: {output} jumps to infinity as {rule.along} varies."
            ).for_a_paper(f" is singular at some value of {variable(rule.along)}")
        if (worst := self._worst(-self.refitted, -self.published)) is not None:
            found["1 sign"] = Kind.PHYSICS(
                f" gives a negative {output}: ", self._at(worst), "."
            ).for_a_paper(f" predicts a negative {variable(output)} for some inputs")
        if rule.trend:
            sign, verb = (1, "rises") if rule.trend == "falls" else (-1, "falls")
            signed = (sign * self.refitted, sign * self.published)
            reversals = (each - np.fmin.accumulate(each, axis=1) for each in signed)
            if (worst := self._worst(*reversals)) is not None:
                before = sign * np.nanmin(sign * self.refitted[worst[0], : worst[1]])
                trend = f"'s {output} {verb} as {rule.along} grows: "
                change = "from ", self._shown(output, before), " to ", self._at(worst)
                found[f"2 {rule.along}"] = Kind.PHYSICS(trend, *change, ".").for_a_paper(
                    f" predicts, for some inputs, that {variable(output)} {verb} as "
                    f"{variable(rule.along)} increases"
                )
        for kind, formula, sign, problem in (
            ("below", rule.at_least, -1, f"goes below {rule.at_least}"),
            ("above", rule.at_most, 1, f"goes above {rule.at_most}"),
            ("zero", rule.at_zero, 1, "gives a gain without confinement"),
        ):
            if formula is None:
                continue
            limit = expression.evaluate(expression.parse(formula), self.values)
            limit = np.broadcast_to(limit, self.refitted.shape)
            if kind == "zero":
                limit = np.where(self.values[rule.along] == 0, limit, np.nan)
            worst = self._worst(sign * (self.refitted - limit), sign * (self.published - limit))
            if worst is not None:
                side = "below" if sign < 0 else "above"
                when = "without confinement" if kind == "zero" else "for some inputs"
                value = f" {problem}: {output} is ", self._at(worst)
                bound = f", where {formula} is ", self._shown(output, limit[worst])
                found[f"3 {kind}"] = Kind.PHYSICS(*value, *bound, ".").for_a_paper(
                    f" predicts {variable(output)} {side} {variable(formula)} {when}"
                )
        return found

    def _worst(self, excess: Array, published_excess: Array) -> tuple[int, int] | None:
        """Where the excess is greatest."""
        own = excess - self.beyond * np.maximum(np.nan_to_num(published_excess), 0)
        size = np.fmax(np.abs(self.refitted), np.abs(self.published))
        share = np.nan_to_num(own / size, nan=0.0, posinf=0.0)
        row, step = np.unravel_index(share.argmax(), share.shape)
        return (int(row), int(step)) if share[row, step] > TOLERANCE else None

    def _shown(self, name: str, value: float) -> Amount:
        unit = self.model.quantity(name).unit
        if unit == "N":
            return Amount(value, unit, name, usual=IN_KN)
        return Amount(value, unit, name, 3)

    def _at(self, place: tuple[int, int]) -> str:
        along, output = self.constraint.along, self.constraint.output
        setting = self._shown(along, self.values[along][place])
        return Kind.PHYSICS(self._shown(output, self.refitted[place]), f" at {along} = ", setting)


def _between_tests(
    model: Model, equation: Equation, coefficients: Mapping[str, float], tests: dict[str, Array]
) -> dict[str, str]:
    """What holds of any equation, on straight paths from each test to two others."""
    observed = equation.observed(tests)
    order, share = np.argsort(observed, kind="stable"), np.linspace(0, 1, STEPS)
    starts, ends = np.tile(order, 2), np.concatenate([np.roll(order, 1), order[::-1]])
    paths = {
        name: tests[name][starts, None] * (1 - share) + tests[name][ends, None] * share
        for name in equation.variables
    }
    values: dict[str, Array | float] = {**paths, **coefficients}
    output, found = equation.output, dict[str, str]()
    if _crosses_a_pole(equation, values):
        found["0 pole"] = Kind.PHYSICS(
            f" has a pole: {output} jumps to infinity between the tests."
        ).for_a_paper(" is singular within the range of the tests")
    elif (observed > 0).all() and (lowest := np.nanmin(equation.predict(values), initial=0)) < 0:
        found["1 sign"] = Kind.PHYSICS(
            f" gives a negative {output}, ",
            model.amount(output, lowest, 3),
            ", within the range of the tests, all of which are positive.",
        ).for_a_paper(f" predicts a negative {variable(output)} within the range of the tests")
    return found


def _crosses_a_pole(equation: Equation, values: Mapping[str, Array | float]) -> bool:
    """Whether a divisor that the coefficients decide changes its sign along any path."""
    for node in expression.walk(equation.sides[1]):
        if node.op == "/" and set(expression.names(node.args[1])) & set(equation.coefficients):
            divisor = np.atleast_2d(expression.evaluate(node.args[1], values))
            if ((divisor > 0).any(axis=-1) & (divisor < 0).any(axis=-1)).any():
                return True
    return False
