"""An equation's printed coefficients, against its refit to the paper's own table."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from confit.arrays import Array
from confit.findings import ConfitError, Kind
from confit.fitting.problem import Problem
from confit.fitting.solver import solve
from confit.inference.other_scales import chance_of_a_match, gain_sides
from confit.jobs.audit.claims import Scale, subsets
from confit.jobs.audit.equations import Typed
from confit.jobs.audit.verdicts import PLAIN, Reading, verdict
from confit.jobs.audit.worksheet import Worksheet, half_unit
from confit.models import expression
from confit.models.equation import Equation
from confit.models.expression import Node, node
from confit.models.expression.tree import written
from confit.models.printed_numbers import with_named_numbers
from confit.results.audit import AuditFinding, Mismatch
from confit.results.digits import significant

_CHANCE = 0.05


class Sides(NamedTuple):
    """The equation as it may have been fitted."""

    reading: Reading
    left: Node
    right: Node


class Refit(NamedTuple):
    reading: Reading
    values: Array
    allowed: Array  # the gap from each printed coefficient that rounding explains
    covariance: Array


class Printed:
    """An equation whose numbers are its authors' coefficients."""

    def __init__(self, work: Worksheet, text: str):
        typed = Typed(work, text, needs_left=True)
        self.work, self.typed = work, typed
        named, self.numbers = with_named_numbers(typed.formula)
        self.equation = Equation(typed.output or "", named, self.numbers)
        as_typed = {
            float(x): x for x in re.findall(r"[0-9]*\.?[0-9]+(?:[eE][+-]?[0-9]+)?", typed.formula)
        }
        self.rounding = np.array([half_unit(as_typed[v], v) for v in self.numbers.values()])
        self.readings = [each for each in typed.readings if self._is_near(each.values)]

    def _is_near(self, values: dict[str, Array]) -> bool:
        """Whether the two sides are of a size, as they are not in the wrong units."""
        left, right = (self.evaluated(side, values) for side in self.equation.sides)
        shares = self.work.value(left / right)
        return bool(np.isfinite(shares).any() and 1 / 3 < np.nanmedian(shares) < 3)

    def evaluated(self, tree: Node, values: dict[str, Array]) -> Array:
        return self.work.evaluated(tree, {**values, **self.numbers})

    def _has_no_coefficient(self, tree: Node) -> bool:
        return self.numbers.keys().isdisjoint(expression.names(tree))

    def sides(self) -> Iterator[Sides]:
        def made_on(what: str, kind: str = "a ratio") -> Reading:
            return Reading(f"the fit was made on {what}", kind=f"the fit were made on {kind}")

        left, right = self.equation.sides
        yield Sides(PLAIN, left, right)
        factors = list(filter(self._has_no_coefficient, _factors(right)))
        common = reduce(lambda a, b: node("*", a, b), factors) if factors else None
        terms = filter(self._has_no_coefficient, right.args if right.op == "+" else ())
        for divisor in (each for each in (common, *terms) if each and expression.names(each)):
            ratio = node("/", left, divisor)
            yield Sides(made_on(written(ratio)), ratio, node("/", right, divisor))
        if left.op == "/":
            top, bottom = left.args
            yield Sides(made_on(written(top)), top, node("*", right, bottom))
        yield Sides(made_on("logarithms", "logarithms"), node("log", left), node("log", right))
        if gain := gain_sides(self.equation):
            reading = made_on(f"ln({written(gain[0])}), as a power trendline is", "logarithms")
            yield Sides(reading, *(node("log", each) for each in gain))
        yield Sides(made_on("predicted/test"), node("/", left, left), node("/", right, left))

    def scales(self) -> list[Scale]:
        """For the statistics that are claimed of it. The first gives test/predicted."""
        if not self.readings:
            return []
        # Only one reading of the inputs is used, so its kind is not listed among those tried.
        reading, values = Reading(*self.readings[0].reading.clauses), self.readings[0].values
        found = [
            Scale(reading + how, self.evaluated(left, values), self.evaluated(right, values))
            for how, left, right in self.sides()
        ]
        if (column := self.typed.output_column) and (factor := self.work.factor(column)) != 1:
            found.insert(1, Scale(reading, found[0].tests / factor, found[0].predictions / factor))
        return found

    def refit(self, sides: Sides, values: dict[str, Array], rows: Array) -> Refit | None:
        """Rounding of the table moves the coefficients by J⁺·δr, as it moves the residuals δr."""
        work, names = self.work, tuple(self.numbers)
        tests = self.evaluated(sides.left, values)
        residuals = tests - self.evaluated(sides.right, values)
        rows = rows & np.isfinite(work.value(residuals))
        if rows.sum() <= len(names):
            return None
        data = {name: each[: work.size][rows] for name, each in values.items()}
        equation = Equation("the tests", f"`the tests` = {written(sides.right)}", self.numbers)
        measured = tests[: work.size][rows]
        problem = Problem(equation, data | {"the tests": measured}, measured, names)
        theta = solve(problem, np.array(list(self.numbers.values()))).theta
        inverse = np.linalg.pinv(problem.jacobian(theta))
        moves = np.abs(inverse[:, None, :] * np.nan_to_num(work.slacks(residuals)[:, rows]))
        # Four standard deviations of uniform errors, unless the worst case is less.
        carried = np.minimum(
            4 * np.sqrt((moves**2).sum(axis=(1, 2)) / 3), 1.5 * moves.sum(axis=(1, 2))
        )
        variance = (problem.residuals(theta) ** 2).sum() / (rows.sum() - len(names))
        covariance = variance * inverse @ inverse.T
        return Refit(sides.reading, theta, 2 * self.rounding + carried, covariance)

    def refits(self) -> Iterator[Refit]:
        """The plainest come first."""
        for subset, rows in subsets(self.work):
            for unit, values, _ in self.readings[: 1 if subset.clauses else None]:
                for sides in self.sides():
                    with suppress(ConfitError, np.linalg.LinAlgError):
                        if found := self.refit(sides, values, rows):
                            yield found._replace(reading=unit + found.reading + subset)

    def check(self) -> AuditFinding | str:
        """The finding; or a sentence, if only a reading that chance could explain gives them."""
        typed, printed = self.typed, np.array(list(self.numbers.values()))
        if not self.numbers:
            raise Kind.FORMULA.error(
                f'"{typed.text}" has no number to refit. Type it as it is printed.'
            )
        self.readings = self.readings or typed.readings[:1]
        subject, refits, by_chance = f"The coefficients of {typed.shown}", [], False
        for found in self.refits():
            refits.append(found)
            gaps = np.abs(found.values - printed)
            if (gaps <= found.allowed).all():
                gaps = np.maximum(gaps, self.rounding)
                if chance_of_a_match(gaps, found.covariance, len(refits) - 1) < _CHANCE:
                    return self._verdict(found.reading)
                by_chance = True
        if not refits:
            return f"{subject} cannot be refitted, since too few rows have all its variables."
        refitted = " and ".join(significant(each, 5) for each in refits[0].values)
        if by_chance:
            return (
                f"{subject} have too few digits to tell how they were fitted. Least squares gives "
                f"{refitted}, and another scale would match them only as chance might."
            )
        in_print = " and ".join(f"{each:g}" for each in printed)
        pairs = enumerate(zip(self.numbers.values(), refits[0].values, strict=True), 1)
        return self._verdict(
            None,
            detail=f", which gives {refitted} in place of {in_print}",
            tried=(each.reading.kind for each in refits),
            mismatches=tuple(
                Mismatch(label=f"coefficient {i}", printed=old, computed=new)
                for i, (old, new) in pairs
            ),
        )

    def _verdict(self, reading: Reading | None, **more: Any) -> AuditFinding:
        typed, column = self.typed, self.typed.output_column
        return verdict(
            typed.shown,
            "a least-squares fit to the rows",
            reading,
            column=self.work.names[column] if column else typed.output or "",
            against=typed.text,
            table=self.work.table.sheet or "",
            **more,
        )


def _factors(tree: Node) -> list[Node]:
    return [each for arg in tree.args for each in _factors(arg)] if tree.op == "*" else [tree]
