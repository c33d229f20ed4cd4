"""A table as journals print it, made into one with a value of each quantity on every row."""

import re
from dataclasses import replace
from itertools import accumulate

import numpy as np

from confit.arrays import Array
from confit.findings import Kind
from confit.prose import listed
from confit.specimens.headings import RESULTS, describe
from confit.specimens.replicates import with_repeat_headings
from confit.tables.cells import BLANK, MISSING, kind_of
from confit.tables.column import DITTO, Column
from confit.tables.table import Table
from confit.vocabulary import words

_TIMES = re.compile(r" ?[×xX*✕] ?")
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_SIZES = re.compile(rf"([øØφΦϕ⌀∅□] ?)?({_NUMBER}(?:{_TIMES.pattern}{_NUMBER}){{0,3}}) ?(mm|cm|in)?")
# A blank under one of these means that the specimen has none, or that it was not measured.
_NEVER_FROM_ABOVE = {*RESULTS, "eh", "corner_radius", "e", "end_eccentricity", "inner"}
_NEVER_FROM_ABOVE |= {"relative_eccentricity", "hollowness", "strip_width", "strip_spacing"}
_OF_ALL = {"diameter", "b", "fco", "fcu"}
_OF_A_FABRIC = {"e_frp", "f_frp", "efu", "t_ply", "fy"}


def tidied(table: Table) -> Table:
    table = with_repeat_headings(table)
    columns, notes = list(table.columns), list(table.origin.notes)
    for column in table.columns:
        if parts := _split(column):
            columns += parts
            names = listed([part.name for part in parts])
            notes.append(
                Kind.READING(f'"{column.heading}" gives {names}.', columns=[column.heading])
            )
    if filled := _filled_down(columns):
        columns = [filled.get(column, column) for column in columns]
        headings = [column.heading for column in filled]
        names = listed([f'"{each}"' for each in headings], 12)
        notes.append(
            Kind.READING(f"Blank cells of {names} take the value above them.", columns=headings)
        )
    return replace(table, columns=columns, origin=replace(table.origin, notes=tuple(notes)))


def _split(column: Column) -> list[Column]:
    """A column for each number of cells such as 114×3×342 or 2×0.167."""
    if not column.is_text or describe(column).role == "label":
        return []
    found = {label: _SIZES.fullmatch(label) for label in set(column.labels)}
    sizes = {label: _TIMES.split(match[2]) for label, match in found.items() if match}
    several = [each for each in sizes.values() if len(each) > 1]
    if (
        2 * len(several) <= sum(kind_of(label) not in (BLANK, MISSING) for label in found) - 1
        or not several
    ):
        return []
    numbers = {x: [float(n.replace(",", ".")) for n in each] for x, each in sizes.items()}
    is_round = {
        label: bool(match and match[1] and "□" not in match[1]) for label, match in found.items()
    }
    cells = {
        label: dict(zip(names, each, strict=True))
        for label, each in sizes.items()
        if (names := _names(column, numbers[label], is_round[label]))
    }
    unit = column.unit or next((match[3] for match in found.values() if match and match[3]), None)
    return [
        replace(
            column,
            heading=f"{name} in {column.heading}",
            name=name,
            unit=None if name == "plies" else unit,
            cells=[
                cells[label].get(name, "") if label in cells else label * (label not in sizes)
                for label in column.filled_down() or column.labels
            ]
            if name not in ("plies", "t_ply")
            else [cells.get(label, {}).get(name, label) for label in column.labels],
            alternates=(),
            part_of=column,
        )
        for name in dict.fromkeys(name for each in cells.values() for name in each)
    ]


def _names(column: Column, numbers: list[float], is_round: bool) -> list[str]:
    """What each number is: as the heading lists them, or else by their proportions."""
    about, count = describe(column), len(numbers)
    symbols = re.search(r"(?:\w+(?: ?[×*✕] ?| x )|\w{1,2}x){1,3}\w+", column.name)
    listing = re.split(r" ?[×*✕] ?| x |(?<=\w)x(?=[A-Zt])", symbols[0]) if symbols else []
    is_thickness = {claim.name for claim in about.claims} & {"t_frp", "t_ply", "plies"}
    of_wrap = is_thickness or "wrap" in words(column.name) or listing[:1] == ["n"]
    if of_wrap and count == 2 and min(numbers) < 3:
        return (
            ["plies", "t_ply"]
            if numbers[0] >= numbers[1] or not numbers[0] % 1
            else ["t_ply", "plies"]
        )
    if len(listing) == count > 1:
        return listing
    said = words(" ".join((column.name, *column.alternates))) - {"the", "specimen", "section"}
    if (count == 1 and not is_round) or not said <= {
        "size",
        "cylinder",
        "tube",
        "steel",
        "nominal",
    }:
        return []
    walls = [i for i, each in enumerate(numbers) if i and each < numbers[0] / 5]
    others = [each for i, each in enumerate(numbers) if i not in walls]
    # The last size is a length, unless the cell gives only the section.
    has_length = len(others) == 3 or (len(others) == 2 and others[1] >= 1.9 * others[0])
    has_length &= "section" not in words(column.name) or len(others) == 3
    sides = len(others) - has_length
    if len(walls) > 1 or sides > 2 or (is_round and sides > 1):
        return []
    names = [*(["D"] if sides == 1 else ["b", "h"]), *["L"] * has_length]
    return [*names[: walls[0]], "t", *names[walls[0] :]] if walls else names


def _quantities(column: Column) -> set[str]:
    return {claim.name for claim in describe(column).claims}


def _in_blocks(columns: list[Column]) -> dict[Column, Array]:
    """The columns that are written on the first row of each block alone, and those rows."""
    found = {}
    for column in columns:
        names = _quantities(column)
        if not names or names & _NEVER_FROM_ABOVE or column.is_text or len(column.cells) < 3:
            continue
        has = np.isfinite(column.numbers.values)
        is_sparse = (
            2 * has.sum() <= len(has) + 1 and 3 * (has[:-1] & ~has[1:]).sum() >= 2 * has.sum() > 0
        )
        if is_sparse and all(column.labels[i] == "" for i in np.flatnonzero(~has)):
            found[column] = has
    return found


def _filled_down(columns: list[Column]) -> dict[Column, Column]:
    """Properties that stand on the first row of each block alone, or have ditto marks below."""
    sparse = _in_blocks(columns)
    # Rows with a diameter and rows with a width are different specimens, and no blocks.
    if len({c in sparse for c in columns if _quantities(c) & {"b", "diameter"}}) > 1:
        sparse = {}
    # A blank pressure or wrap may mean none, unless what every specimen has is blank there too.
    common = [has for column, has in sparse.items() if _quantities(column) & _OF_ALL and has[0]]
    unsure = [
        has
        for column, has in sparse.items()
        if not _quantities(column) & {*_OF_ALL, *_OF_A_FABRIC}
        and not any((each <= has).all() for each in common)
    ]
    sparse = {
        c: has for c, has in sparse.items() if not any((has == each).all() for each in unsure)
    }
    filled = {}
    for column, has in sparse.items():
        # A block ends where a column with larger blocks, or blocks as large, starts one.
        starts = np.any([each for each in sparse.values() if each.sum() <= has.sum()], axis=0)
        source = np.maximum.accumulate(np.where(starts, np.arange(len(has)), 0))
        filled[column] = replace(column, cells=[column.cells[i] for i in source.tolist()])
    for column in columns:
        has_gaps = _quantities(column) and np.isnan(column.numbers.values).any()
        if has_gaps and not DITTO.isdisjoint(column.labels):
            cells = accumulate(column.cells, lambda above, cell: above if cell in DITTO else cell)
            filled[column] = replace(column, cells=list(cells))
    return filled
