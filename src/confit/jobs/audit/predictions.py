"""A printed column of predictions, or of their ratios to the tests, against an equation."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from confit.arrays import Array
from confit.jobs.audit.equations import Computed, Typed
from confit.jobs.audit.verdicts import (
    Match,
    all_of,
    best_of,
    finding,
    holds_for_most,
    is_beyond_chance,
)
from confit.jobs.audit.worksheet import Worksheet, half_unit
from confit.models import expression
from confit.models.printed_numbers import with_named_numbers
from confit.results.audit import AuditFinding
from confit.tables.column import Column
from confit.tables.table import stated_unit
from confit.vocabulary import spelling

# Authors round on the way, and take π as 3.14.
LEEWAY = 0.001
_A_FACTOR = "there were one constant factor"
_BARE_UNITS = {"N": {1e3: "kN", 1e6: "MN"}, "": {1e-2: "per cent", 1e-3: "‰", 1e-6: "microstrain"}}
_CODES = {"ec4": "eurocode4", "en1994": "eurocode4", "ec2": "eurocode2", "cecs": "gb50936"}


def _forms(work: Worksheet, column: Column, each: Computed) -> Iterator[tuple[str, Array]]:
    """What the column could show of the computed values, in its own unit, and the reading."""
    dimension, values = work.dimension(column), each.values
    if each.in_own_unit:
        yield "", values
        return
    if None in (dimension, each.unit) or dimension == each.unit:
        yield "", values / work.factor(column)
        for factor, unit in (
            _BARE_UNITS.get(each.unit or "", {}).items() if not stated_unit(column) else ()
        ):
            yield f"the column is in {unit}", values / factor
    if dimension not in ("", None):
        return
    if (test := work.test_for(each.unit)) and test is not column:
        ratio = work.internal(test) / values / work.factor(column)
        yield "it is test/predicted", ratio
        yield "it is predicted/test", 1 / ratio / work.factor(column) ** 2
    if each.unit == "MPa":
        yield "it is divided by fco", values / work.values.numbers("fco")


def _matches(
    work: Worksheet, column: Column, name: str, computed: Sequence[Computed], near: bool = False
) -> Iterator[Match]:
    """With `near`, only those that come near in most rows, which spares a search the rest."""
    printed = work.value(column.numbers.values)
    for each in computed:
        for form, values in _forms(work, column, each):
            gaps = np.abs(values[: work.size] / printed - 1)
            if not near or 2 * (gaps < 0.03).sum() > np.isfinite(gaps).sum():
                reading = all_of(each.reading, form)
                yield Match(name, reading, work.agreement(column, values, LEEWAY))


def _closest(matches: Sequence[Match]) -> Match | None:
    """Where rounding lets several agree, a later one is preferred only if it is plainly closer."""
    if (best := best_of(matches)) is None or not best.agreement.agreeing.any():
        return best

    def gap(match: Match) -> float:
        return float(np.mean(match.agreement.relative[match.agreement.agreeing])) + 1e-5

    fewest = best.agreement.failing.sum()
    equals = [
        m for m in matches if m.agreement.failing.sum() == fewest and m.agreement.agreeing.any()
    ]
    return next(each for each in equals if gap(each) < 2 * min(map(gap, equals)))


def _with_a_factor(
    work: Worksheet, column: Column, name: str, computed: Sequence[Computed]
) -> Iterator[Match]:
    """Only where the rows differ far more than rounding does, or any equation would do."""
    for each in computed[:1]:
        for _, values in list(_forms(work, column, each))[:1]:
            shares = work.value(column.numbers.values / values[: work.size])
            if not (known := np.isfinite(shares)).any():
                continue
            factor = float(np.median(shares[known]))
            found = work.agreement(column, factor * values, LEEWAY)
            if is_beyond_chance(found, 1) and np.ptp(found.printed[known]) > 10 * np.median(
                found.allowed[found.known]
            ):
                reading = all_of(each.reading, f"it is multiplied by {factor:.3g}")
                yield Match(name, reading, found)


def _before_rounding(work: Worksheet, column: Column, typed: Typed) -> Iterator[Match]:
    """The authors may have computed with more digits of their coefficients than they print."""
    from scipy.optimize import lsq_linear

    named, numbers = with_named_numbers(f"`=` = {expression.tree.written(typed.solved)}")
    tree = expression.parse_equation(named)[1]
    typed_as = {float(each): each for each in re.findall(r"[0-9]*\.[0-9]+", typed.formula)}
    steps = {k: half_unit(typed_as[v], v) for k, v in numbers.items() if v in typed_as}
    for reading, _, values, in_own_unit in typed.readings(work) if steps else ():
        scale, given = 1 if in_own_unit else work.factor(column), {**values, **numbers}
        base = np.asarray(expression.evaluate(tree, given)) / scale
        moves = np.column_stack(
            [
                expression.evaluate(tree, given | {k: numbers[k] + step}) / scale - base
                for k, step in steps.items()
            ]
        )
        plain = work.agreement(column, base, LEEWAY)
        # A misprint must not pull the coefficients towards itself.
        rows = plain.known & (plain.gaps <= plain.allowed + np.abs(moves[: work.size]).sum(axis=1))
        if rows.sum() > len(steps):
            weights = 1 / plain.allowed[rows]
            design, gaps = moves[: work.size][rows], (plain.printed - plain.computed)[rows]
            shares = lsq_linear(design * weights[:, None], gaps * weights, (-1, 1)).x
            yield Match(typed.text, reading, work.agreement(column, base + moves @ shares, LEEWAY))


def against(
    work: Worksheet,
    column: Column,
    name: str,
    computed: Sequence[Computed],
    typed: Typed | None = None,
) -> AuditFinding | None:
    """The finding on a column that is said to come from this equation. None if no row has both."""
    matches = list(_matches(work, column, name, computed))
    best = _closest(matches)
    if best and best.agreement.failing.any() and typed:
        best = best_of([best, *_before_rounding(work, column, typed)])
    if best and not holds_for_most(best.agreement):
        plain = next(each for each in matches if each.agreement.known.any())
        best = best_of(_with_a_factor(work, column, name, computed)) or plain
    tried = [*dict.fromkeys(each.kind for each in computed if each.kind), _A_FACTOR]
    return best and finding(work, column, best, tried, typed.shown if typed else "")


def _is_named(column: Column, model: str) -> bool:
    """Whether the heading, or one above it, names the model's code or its first author."""
    text = " ".join((column.name, *column.alternates))
    stem = re.split(r"[0-9-]", model)[0]
    parts = [spelling(each) for each in re.split(r"[\W_]+|(?<=^[NPf])(?=[A-Z])", text)]
    codes = [name for code, name in _CODES.items() if code in spelling(text)]
    is_short = any(re.fullmatch(rf"{stem}[0-9]*", each) for each in parts)
    return model.startswith(tuple(codes)) or is_short or (len(stem) > 4 and stem in spelling(text))


def search(
    work: Worksheet,
    column: Column,
    equations: Mapping[str, Sequence[Computed]],
    typed: Mapping[str, Typed],
) -> AuditFinding | None:
    """Which equation gives the column, if any: one that was typed, or else a published model."""
    for name, equation in typed.items():
        found = _closest(
            [
                *_matches(work, column, name, equations[name], near=True),
                *_before_rounding(work, column, equation),
            ]
        )
        if found and is_beyond_chance(found.agreement, len(equations[name])):
            return finding(work, column, found, source=equation.shown)
    models = {name: each for name, each in equations.items() if name not in typed}
    named = {name: each for name, each in models.items() if _is_named(column, name)}
    for among in (named, models):
        tries = sum(map(len, among.values()))
        matches = [
            m for name, each in among.items() for m in _matches(work, column, name, each, near=True)
        ]
        matches.sort(key=lambda each: each.reading.count(", and") + bool(each.reading))
        # Among all the models, one will fit by chance under some odd reading of the strength.
        plausible = [m for m in matches if among is named or m.reading.count(", and") == 0]
        best = _closest([each for each in plausible if is_beyond_chance(each.agreement, tries)])
        if best:
            return finding(work, column, best)
        if among is named and named:
            suited = [
                name for name in named if any(c.unit == work.dimension(column) for c in named[name])
            ]
            findings = [
                *filter(None, (against(work, column, each, named[each]) for each in suited))
            ]
            if findings:
                return min(
                    findings,
                    key=lambda each: (each.outcome == "does not follow", len(each.failing)),
                )
    return None
