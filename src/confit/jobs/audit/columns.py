"""A printed column of predictions or of ratios, against an equation or against its parts."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import permutations, product

import numpy as np

from confit.arrays import Array
from confit.findings import InputError
from confit.jobs.audit.equations import Computed, Typed
from confit.jobs.audit.verdicts import PLAIN, Match, Reading, best_of, finding, matched
from confit.jobs.audit.worksheet import Worksheet, half_unit
from confit.models import expression
from confit.models.printed_numbers import with_named_numbers
from confit.results.audit import AuditFinding
from confit.specimens.values import behind
from confit.tables.headings import split_unit
from confit.tables.table import Column, stated_unit
from confit.vocabulary import spelling

# Authors round on the way, and take π as 3.14.
_LEEWAY = 0.001
_A_FACTOR = "there were one constant factor"
_BARE_UNITS = {"N": {1e3: "kN", 1e6: "MN"}, "": {1e-2: "per cent", 1e-3: "‰", 1e-6: "microstrain"}}
_CODES = {"ec4": "eurocode4", "en1994": "eurocode4", "ec2": "eurocode2", "cecs": "gb50936"}
_TRIED_ON_PARTS = ("it were the inverse", "the parts were in the table's own units")
_CONFINEMENT_FACTOR = "As*fy/(Ac*fc)"
_IN_PER_CENT = Reading("it is in per cent")


def _forms(work: Worksheet, column: Column, each: Computed) -> Iterator[tuple[Reading, Array]]:
    """What the column could show of the computed values, in its own unit, and the reading."""
    dimension, values = work.dimension(column), each.values
    if each.in_own_unit:
        yield PLAIN, values
        return
    if None in (dimension, each.unit) or dimension == each.unit:
        yield PLAIN, values / work.factor(column)
        if not stated_unit(column):
            for factor, unit in _BARE_UNITS.get(each.unit or "", {}).items():
                yield Reading(f"the column is in {unit}"), values / factor
    if dimension not in ("", None):
        return
    if (test := work.test_for(each.unit)) and test is not column:
        ratio = work.internal(test) / values / work.factor(column)
        yield Reading("it is test/predicted"), ratio
        yield Reading("it is predicted/test"), 1 / ratio / work.factor(column) ** 2
    if each.unit == "MPa":
        yield Reading("it is divided by fco"), values / work.values.numbers("fco")


def _are_mostly_within(gaps: Array, limit: Array | float) -> bool:
    return bool(2 * (gaps < limit).sum() > np.isfinite(gaps).sum())


def _matches(
    work: Worksheet, column: Column, name: str, computed: Sequence[Computed], near: bool = False
) -> Iterator[Match]:
    """With `near`, only those that come near in most rows, which spares a search the rest."""
    printed = work.value(column.numbers.values)
    for each in computed:
        for form, values in _forms(work, column, each):
            if not near or _are_mostly_within(np.abs(values[: work.size] / printed - 1), 0.03):
                yield matched(work, column, name, each.reading + form, values, _LEEWAY)


def _closest(matches: Sequence[Match]) -> Match | None:
    """Where rounding lets several agree, a later one is preferred only if it is plainly closer."""
    if (best := best_of(matches)) is None or not best.agreeing.any():
        return best

    def gap(match: Match) -> float:
        return float(np.mean(match.relative[match.agreeing])) + 1e-5

    equals = [m for m in matches if m.failing.sum() == best.failing.sum() and m.agreeing.any()]
    return next(each for each in equals if gap(each) < 2 * min(map(gap, equals)))


def _with_a_factor(work: Worksheet, column: Column, name: str, plain: Computed) -> Match | None:
    """Only where the rows differ far more than rounding does, or any equation would do."""
    if (form := next(_forms(work, column, plain), None)) is None:
        return None
    shares = work.value(column.numbers.values / form[1][: work.size])
    if not (known := np.isfinite(shares)).any():
        return None
    factor = float(np.median(shares[known]))
    reading = plain.reading + Reading(f"it is multiplied by {factor:.3g}")
    found = matched(work, column, name, reading, factor * form[1], _LEEWAY)
    if not found.is_beyond_chance(1):
        return None
    varies = np.ptp(found.printed[known]) > 10 * np.median(found.allowed[found.known])
    return found if varies else None


def _before_rounding(work: Worksheet, column: Column, typed: Typed) -> Iterator[Match]:
    """The authors may have computed with more digits of their coefficients than they print."""
    from scipy.optimize import lsq_linear

    named, numbers = with_named_numbers(f"`=` = {expression.tree.written(typed.solved)}")
    tree = expression.parse_equation(named)[1]
    typed_as = {float(each): each for each in re.findall(r"[0-9]*\.[0-9]+", typed.formula)}
    steps = {k: half_unit(typed_as[v], v) for k, v in numbers.items() if v in typed_as}
    for reading, values, in_own_unit in typed.readings if steps else ():
        scale, given = 1 if in_own_unit else work.factor(column), {**values, **numbers}
        base = np.asarray(expression.evaluate(tree, given)) / scale
        nudged = (given | {name: numbers[name] + step} for name, step in steps.items())
        moves = np.column_stack([expression.evaluate(tree, each) / scale - base for each in nudged])
        plain = matched(work, column, typed.text, reading, base, _LEEWAY)
        # A misprint must not pull the coefficients towards itself.
        rows = plain.known & (plain.gaps <= plain.allowed + np.abs(moves[: work.size]).sum(axis=1))
        if rows.sum() > len(steps):
            weights = 1 / plain.allowed[rows]
            design, gaps = moves[: work.size][rows], (plain.printed - plain.computed)[rows]
            shares = lsq_linear(design * weights[:, None], gaps * weights, (-1, 1)).x
            yield matched(work, column, typed.text, reading, base + moves @ shares, _LEEWAY)


def against(
    work: Worksheet, column: Column, name: str, equation: Typed | Sequence[Computed]
) -> AuditFinding | None:
    """The finding on a column that is said to come from this equation. None if no row has both."""
    typed, computed = (
        (equation, equation.computed) if isinstance(equation, Typed) else (None, equation)
    )
    matches = list(_matches(work, column, name, computed))
    best = _closest(matches)
    if best and best.failing.any() and typed:
        best = best_of([best, *_before_rounding(work, column, typed)])
    if best and not best.holds_for_most:
        plain = next(each for each in matches if each.known.any())
        best = _with_a_factor(work, column, name, computed[0]) or plain
    tried = [*(each.reading.kind for each in computed), _A_FACTOR]
    return best and finding(work, column, best, tried, typed.shown if typed else "")


def _is_named(column: Column, model: str) -> bool:
    """Whether the heading, or one above it, names the model's code or its first author."""
    text = " ".join((column.name, *column.alternates))
    stem = re.split(r"[0-9-]", model)[0]
    parts = [spelling(each) for each in re.split(r"[\W_]+|(?<=^[NPf])(?=[A-Z])", text)]
    codes = [name for code, name in _CODES.items() if code in spelling(text)]
    is_short = any(re.fullmatch(rf"{stem}[0-9]*", each) for each in parts)
    return model.startswith(tuple(codes)) or is_short or (len(stem) > 4 and stem in spelling(text))


def by_typed(work: Worksheet, column: Column, equations: Iterable[Typed]) -> AuditFinding | None:
    """Which of the user's equations gives the column, if any."""
    for typed in equations:
        near = _matches(work, column, typed.text, typed.computed, near=True)
        found = _closest([*near, *_before_rounding(work, column, typed)])
        if found and found.is_beyond_chance(len(typed.computed)):
            return finding(work, column, found, source=typed.shown)
    return None


def by_a_model(
    work: Worksheet, column: Column, models: Mapping[str, Sequence[Computed]]
) -> AuditFinding | None:
    """Which published model gives the column, if any. Those that its heading names come first."""

    def convincing(names: Sequence[str]) -> list[Match]:
        tries = sum(len(models[name]) for name in names)
        near = (m for name in names for m in _matches(work, column, name, models[name], near=True))
        found = (each for each in near if each.is_beyond_chance(tries))
        return sorted(found, key=lambda each: len(each.reading.clauses))

    named = [name for name in models if _is_named(column, name)]
    if best := _closest(convincing(named)):
        return finding(work, column, best)
    suited = [name for name in named if any(c.unit == work.dimension(column) for c in models[name])]
    if findings := [f for name in suited if (f := against(work, column, name, models[name]))]:
        return min(findings, key=lambda f: (f.outcome == "does not follow", len(f.failing)))
    # Among all the models, one will fit by chance under some odd reading of the strength.
    best = _closest([each for each in convincing(list(models)) if len(each.reading.clauses) <= 1])
    return best and finding(work, column, best)


def _called(work: Worksheet, column: Column, symbol: str) -> list[Column]:
    """The columns that a symbol in this one's heading could mean, the nearest on its left first."""
    others = [each for each in work.numeric if each is not column]
    found = [each for each in others if each.name == symbol]
    found = found or [each for each in others if spelling(each.name) == spelling(symbol)]
    found += [c for c in others if symbol in [split_unit(each)[0] for each in c.alternates]]
    if not found:
        with suppress(InputError):
            found = [work.headed(symbol)] if not symbol.isdecimal() else []
    place = work.numeric.index
    own = [each for each in found if each.printed_in == column.printed_in] or found
    return sorted(
        own, key=lambda each: (place(each) > place(column), abs(place(each) - place(column)))
    )


def _of_parts(work: Worksheet, column: Column, top: Column, bottom: Column) -> Iterator[Match]:
    name = f"{work.names[top]}/{work.names[bottom]}"
    ratio = work.internal(top) / work.internal(bottom)
    own = work.as_printed(top) / work.as_printed(bottom)
    for reading, values in (
        (PLAIN, ratio / work.factor(column)),
        (Reading("it is the inverse"), 1 / ratio / work.factor(column)),
        (Reading("the parts are in the table's own units"), own),
        (_IN_PER_CENT, 100 * ratio),
    ):
        yield matched(work, column, name, reading, values)


def by_its_heading(work: Worksheet, column: Column) -> AuditFinding | None:
    """For a heading such as Nu/N0 whose parts are both printed."""
    top, bottom = (_called(work, column, each) for each in work.ratio(column) or ("", ""))
    pairs = [(a, b) for a in top for b in bottom if a is not b]
    matches = [each for pair in pairs for each in _of_parts(work, column, *pair)]
    if (best := best_of(matches)) is None:
        return None
    if not best.holds_for_most:
        best = next(each for each in matches if each.known.any())
    return finding(work, column, best, _TRIED_ON_PARTS, "its parts")


def by_its_formula(work: Worksheet, column: Column) -> AuditFinding | None:
    """For a heading such as Nu/(Ac fc) or ξ. The authors may mean another, so it must hold."""
    is_factor = spelling(column.name) in ("xi", "θ", "theta")
    if not (is_factor or "/" in column.name):
        return None
    try:
        typed = Typed(work, _CONFINEMENT_FACTOR if is_factor else column.name)
    except InputError:
        return None
    if column in [work.original(each.column) for each in behind(typed.variables.values())]:
        return None  # a part was worked out from this very ratio
    matches = [
        matched(work, column, typed.text, each.reading, each.values / work.factor(column), _LEEWAY)
        for each in typed.computed
        if not each.in_own_unit
    ]
    best = best_of(each for each in matches if each.is_beyond_chance(len(matches)))
    return best and finding(work, column, best, source="" if is_factor else "its parts")


def by_its_values(work: Worksheet, column: Column) -> AuditFinding | None:
    """For a heading such as "Ratio" or "Error (%)", which does not name its parts."""
    if work.dimension(column) not in ("", None):
        return None
    matches, printed = [], work.value(column.numbers.values)
    as_stated = [(PLAIN, 1 / work.factor(column))]
    scales = as_stated if stated_unit(column) else [(PLAIN, 1), (_IN_PER_CENT, 100)]
    parts = [c for c in work.numeric if c is not column and work.dimension(c) in ("N", "MPa")]
    pairs = [(a, b) for a, b in permutations(parts, 2) if work.dimension(a) == work.dimension(b)]
    for top, bottom in pairs:
        a, b = _symbol(work, top), _symbol(work, bottom)
        ratio = work.internal(top) / work.internal(bottom)
        forms = [
            (f"{a}/{b}", ratio),
            (f"({a} - {b})/{b}", ratio - 1),
            (f"({b} - {a})/{b}", 1 - ratio),
        ]
        for (name, values), (reading, scale) in product(forms, scales):
            gaps = np.abs(scale * values[: work.size] - printed)
            if _are_mostly_within(gaps, 0.02 * scale * np.abs(ratio[: work.size])):
                matches.append(matched(work, column, name, reading, scale * values))
    best = best_of(each for each in matches if _tracks(each, len(pairs)))
    return best and finding(work, column, best)


def _symbol(work: Worksheet, column: Column) -> str:
    name = work.names[column]
    return f'"{name}"' if re.search(r"[\s/]|^[0-9]", name) else name


def _tracks(found: Match, pairs: int) -> bool:
    """Whether the agreeing rows vary so much more than their gaps that it cannot be chance."""
    if found.distinct < 4 or 4 * found.failing.sum() > found.known.sum():
        return False
    share = found.gaps[found.agreeing].max() / found.printed[found.agreeing].std()
    return bool(pairs * share ** min(found.distinct - 1, 6) < 0.01)
