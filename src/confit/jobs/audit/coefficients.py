"""An equation's printed coefficients, against its refit to the paper's own table."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.findings import ConfitError, Kind
from confit.fitting.problem import Problem
from confit.fitting.solver import solve
from confit.inference.other_scales import chance_of_a_match, gain_sides
from confit.jobs.audit.claims import Scale, subsets
from confit.jobs.audit.equations import Typed
from confit.jobs.audit.verdicts import all_of, readings_tried, sentence
from confit.jobs.audit.worksheet import Worksheet, half_unit
from confit.models import expression
from confit.models.equation import Equation
from confit.models.expression import Node, node
from confit.models.expression.tree import written
from confit.models.printed_numbers import with_named_numbers
from confit.results.audit import AuditFinding, Mismatch, Outcome
from confit.results.digits import significant

_CHANCE = 0.05
_A_RATIO, _LOGS = "the fit were made on a ratio", "the fit were made on logarithms"


class Sides(NamedTuple):
    """The equation as it may have been fitted."""

    reading: str
    kind: str
    left: Node
    right: Node


class Refit(NamedTuple):
    reading: str
    values: Array
    allowed: Array  # the gap from each printed coefficient that rounding explains
    covariance: Array


class Printed:
    """An equation whose numbers are its authors' coefficients."""

    def __init__(self, work: Worksheet, typed: Typed):
        self.work, self.typed = work, typed
        named, self.numbers = with_named_numbers(typed.formula)
        self.equation = Equation(typed.output or "", named, self.numbers)
        as_typed = {
            float(x): x for x in re.findall(r"[0-9]*\.?[0-9]+(?:[eE][+-]?[0-9]+)?", typed.formula)
        }
        self.rounding = np.array([half_unit(as_typed[v], v) for v in self.numbers.values()])
        self.readings = [each for each in typed.readings(work) if self._is_near(each[2])]

    def _is_near(self, values: dict[str, Array]) -> bool:
        """Whether the two sides are of a size, as they are not in the wrong units."""
        left, right = (self.evaluated(side, values) for side in self.equation.sides)
        shares = self.work.value(left / right)
        return bool(np.isfinite(shares).any() and 1 / 3 < np.nanmedian(shares) < 3)

    def evaluated(self, tree: Node, values: dict[str, Array]) -> Array:
        found = expression.evaluate(tree, {**values, **self.numbers})
        return np.broadcast_to(found, len(self.work.sheet.table.rows))

    def sides(self) -> Iterator[Sides]:
        left, right = self.equation.sides
        yield Sides("", "", left, right)
        factors = [
            each for each in _factors(right) if not set(expression.names(each)) & set(self.numbers)
        ]
        common = reduce(lambda a, b: node("*", a, b), factors) if factors else None
        terms = [
            each
            for each in right.args
            if right.op == "+" and not set(expression.names(each)) & set(self.numbers)
        ]
        for divisor in (each for each in (common, *terms) if each and expression.names(each)):
            ratio = node("/", left, divisor)
            yield Sides(
                f"the fit was made on {written(ratio)}", _A_RATIO, ratio, node("/", right, divisor)
            )
        if left.op == "/":
            top, bottom = left.args
            yield Sides(
                f"the fit was made on {written(top)}", _A_RATIO, top, node("*", right, bottom)
            )
        yield Sides("the fit was made on logarithms", _LOGS, node("log", left), node("log", right))
        if gain := gain_sides(self.equation):
            reading = f"the fit was made on ln({written(gain[0])}), as a power trendline is"
            yield Sides(reading, _LOGS, *(node("log", each) for each in gain))
        yield Sides(
            "the fit was made on predicted/test",
            _A_RATIO,
            node("/", left, left),
            node("/", right, left),
        )

    def scales(self) -> list[Scale]:
        """For the statistics that are claimed of it. The first gives test/predicted."""
        found = []
        for reading, _, values, _ in self.readings[:1]:
            for how, kind, left, right in self.sides():
                both = all_of(reading, how)
                found.append(
                    Scale(both, kind, self.evaluated(left, values), self.evaluated(right, values))
                )
            if (column := self.typed.output_column) and self.work.factor(column) != 1:
                own = (
                    found[0].tests / self.work.factor(column),
                    found[0].predictions / self.work.factor(column),
                )
                found.insert(1, Scale(reading, "", *own))
        return found

    def refit(
        self, sides: Sides, values: dict[str, Array], rows: Array, reading: str
    ) -> Refit | None:
        """Rounding of the table moves the coefficients by J⁺·δr, as it moves the residuals δr."""
        work, names = self.work, tuple(self.numbers)
        tests = self.evaluated(sides.left, values)
        residuals = tests - self.evaluated(sides.right, values)
        rows = rows & np.isfinite(work.value(residuals))
        if rows.sum() <= len(names):
            return None
        data = {name: each[: work.size][rows] for name, each in values.items()}
        text = f"`the tests` = {written(sides.right)}"
        measured = tests[: work.size][rows]
        problem = Problem(
            Equation("the tests", text, self.numbers),
            data | {"the tests": measured},
            measured,
            names,
        )
        theta = solve(problem, np.array(list(self.numbers.values()))).theta
        inverse = np.linalg.pinv(problem.jacobian(theta))
        moves = np.abs(inverse[:, None, :] * np.nan_to_num(work.slacks(residuals)[:, rows]))
        # Four standard deviations of uniform errors, unless the worst case is less.
        carried = np.minimum(
            4 * np.sqrt((moves**2).sum(axis=(1, 2)) / 3), 1.5 * moves.sum(axis=(1, 2))
        )
        variance = (problem.residuals(theta) ** 2).sum() / (rows.sum() - len(names))
        return Refit(reading, theta, 2 * self.rounding + carried, variance * inverse @ inverse.T)

    def refits(self) -> Iterator[tuple[Refit, str]]:
        """Each with the kind of its reading. The plainest come first."""
        everything = np.ones(self.work.size, bool)
        for (subset, of_subset), rows in ((("", ""), everything), *subsets(self.work)):
            for unit, of_unit, values, _ in self.readings[: 1 if subset else None]:
                for sides in self.sides():
                    reading = all_of(unit, sides.reading, subset)
                    with suppress(ConfitError, np.linalg.LinAlgError):
                        if found := self.refit(sides, values, rows, reading):
                            yield found, of_subset or sides.kind or of_unit

    def check(self) -> AuditFinding | str:
        """The finding; or a sentence, if only a reading that chance could explain gives them."""
        typed, printed = self.typed, np.array(list(self.numbers.values()))
        if not self.numbers:
            raise Kind.FORMULA.error(
                f'"{typed.text}" has no number to refit. Type it as it is printed.'
            )
        self.readings = self.readings or list(typed.readings(self.work))[:1]
        subject, refits, kinds, by_chance = f"The coefficients of {typed.shown}", [], [], False
        for found, kind in self.refits():
            refits.append(found)
            kinds.append(kind)
            gaps = np.abs(found.values - printed)
            if (gaps <= found.allowed).all():
                chance = chance_of_a_match(
                    np.maximum(gaps, self.rounding), found.covariance, len(refits) - 1
                )
                if chance < _CHANCE:
                    return self._finding("follows if" if found.reading else "follows", found, ())
                by_chance = True
        if not refits:
            return f"{subject} cannot be refitted, since too few rows have all its variables."
        if by_chance:
            return (
                f"{subject} have too few digits to tell how they were fitted. Least squares gives "
                f"{_numbers(refits[0].values)}, and another scale would match them only as chance "
                "might."
            )
        return self._finding(
            "does not follow", refits[0], tuple(dict.fromkeys(filter(None, kinds)))
        )

    def _finding(self, outcome: Outcome, found: Refit, tried: tuple[str, ...]) -> AuditFinding:
        work, typed, fails = self.work, self.typed, outcome == "does not follow"
        reading = None if fails else found.reading or None
        printed = " and ".join(f"{each:g}" for each in self.numbers.values())
        detail = f", which gives {_numbers(found.values)} in place of {printed}" * fails
        column = typed.output_column
        return AuditFinding(
            column=work.name_of(column) if column else typed.output or "",
            against=typed.text,
            outcome=outcome,
            reading=reading,
            table=work.table.sheet or "",
            text=sentence(typed.shown, outcome, "a least-squares fit to the rows", reading, detail)
            + readings_tried(tried),
            tried=tried,
            mismatches=tuple(
                Mismatch(label=f"coefficient {i}", printed=old, computed=new)
                for i, (old, new) in enumerate(
                    zip(self.numbers.values(), found.values, strict=True), 1
                )
                if fails
            ),
        )


def _numbers(values: Array) -> str:
    return " and ".join(significant(each, 5) for each in values)


def _factors(tree: Node) -> list[Node]:
    return [each for arg in tree.args for each in _factors(arg)] if tree.op == "*" else [tree]
