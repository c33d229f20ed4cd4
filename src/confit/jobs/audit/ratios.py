"""A printed column of ratios against its parts."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations

import numpy as np

from confit.findings import InputError
from confit.jobs.audit.equations import Typed
from confit.jobs.audit.predictions import LEEWAY
from confit.jobs.audit.verdicts import Match, best_of, finding, holds_for_most, is_beyond_chance
from confit.jobs.audit.worksheet import Worksheet
from confit.results.audit import AuditFinding
from confit.specimens.values import behind
from confit.tables.column import Column
from confit.tables.headings import split_unit
from confit.tables.table import stated_unit
from confit.vocabulary import spelling

_TRIED = ("it were the inverse", "the parts were in the table's own units")
_CONFINEMENT_FACTOR = "As*fy/(Ac*fc)"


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
    against = f"{work.name_of(top)}/{work.name_of(bottom)}"
    ratio = work.internal(top) / work.internal(bottom)
    own = work.as_printed(top) / work.as_printed(bottom)
    readings = {
        "": ratio / work.factor(column),
        "it is the inverse": 1 / ratio / work.factor(column),
    }
    readings |= {"the parts are in the table's own units": own, "it is in per cent": 100 * ratio}
    for reading, values in readings.items():
        yield Match(against, reading, work.agreement(column, values))


def by_its_heading(work: Worksheet, column: Column) -> AuditFinding | None:
    """For a heading such as Nu/N0 whose parts are both printed."""
    top, bottom = (_called(work, column, each) for each in work.ratio(column) or ("", ""))
    pairs = [(a, b) for a in top for b in bottom if a is not b]
    matches = [each for pair in pairs for each in _of_parts(work, column, *pair)]
    if (best := best_of(matches)) is None:
        return None
    plain = next(each for each in matches if each.agreement.known.any())
    chosen = best if holds_for_most(best.agreement) else plain
    return finding(work, column, chosen, _TRIED, "its parts")


def by_its_formula(work: Worksheet, column: Column) -> AuditFinding | None:
    """For a heading such as Nu/(Ac fc) or ξ. The authors may mean another, so it must hold."""
    is_factor = spelling(column.name) in ("xi", "θ", "theta")
    if not (is_factor or "/" in column.name):
        return None
    try:
        typed = Typed.of(work, _CONFINEMENT_FACTOR if is_factor else column.name)
    except InputError:
        return None
    if column in [work.original(each.column) for each in behind(typed.variables.values())]:
        return None  # a part was worked out from this very ratio
    computed = [each for each in typed.computed(work) if not each.in_own_unit]
    matches = [
        Match(typed.text, c.reading, work.agreement(column, c.values / work.factor(column), LEEWAY))
        for c in computed
    ]
    best = best_of(each for each in matches if is_beyond_chance(each.agreement, len(matches)))
    return best and finding(work, column, best, source="" if is_factor else "its parts")


def by_its_values(work: Worksheet, column: Column) -> AuditFinding | None:
    """For a heading such as "Ratio" or "Error (%)", which does not name its parts."""
    if work.dimension(column) not in ("", None):
        return None
    matches, printed = [], work.value(column.numbers.values)
    scales = [1 / work.factor(column)] if stated_unit(column) else [1, 100]
    pairs = [
        (a, b)
        for a, b in permutations(work.numeric, 2)
        if column not in (a, b)
        and work.dimension(a) == work.dimension(b)
        and work.dimension(a) in ("N", "MPa")
    ]
    for top, bottom in pairs:
        ratio, (a, b) = (
            work.internal(top) / work.internal(bottom),
            (_symbol(work, c) for c in (top, bottom)),
        )
        for against, values in (
            (f"{a}/{b}", ratio),
            (f"({a} - {b})/{b}", ratio - 1),
            (f"({b} - {a})/{b}", 1 - ratio),
        ):
            for scale in scales:
                gaps = np.abs(scale * values[: work.size] - printed)
                if (
                    2 * (gaps < 0.02 * scale * np.abs(ratio[: work.size])).sum()
                    > np.isfinite(gaps).sum()
                ):
                    reading = "it is in per cent" * (scale == 100 and len(scales) > 1)
                    matches.append(Match(against, reading, work.agreement(column, scale * values)))
    best = best_of(each for each in matches if _tracks(each, len(pairs)))
    return best and finding(work, column, best)


def _symbol(work: Worksheet, column: Column) -> str:
    name = work.name_of(column)
    return f'"{name}"' if re.search(r"[\s/]|^[0-9]", name) else name


def _tracks(match: Match, pairs: int) -> bool:
    """Whether the agreeing rows vary so much more than their gaps that it cannot be chance."""
    found = match.agreement
    if found.distinct < 4 or 4 * found.failing.sum() > found.known.sum():
        return False
    share = found.gaps[found.agreeing].max() / found.printed[found.agreeing].std()
    return bool(pairs * share ** min(found.distinct - 1, 6) < 0.01)
