"""A table as people lay it out, made into one with a value of each quantity on every row.

Sizes share a cell, a property stands on a block's first row alone, and repeats stand side by side.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate

import numpy as np

from confit.arrays import Array
from confit.findings import Kind
from confit.prose import listed, listed_in_quotes
from confit.specimens.headings import RESULTS, describe, vocabulary_name
from confit.tables.cells import BLANK, MISSING, NUMBER, Cell, as_label, kind_of
from confit.tables.headings import names_specimen, split_unit
from confit.tables.table import DITTO, Column, Table
from confit.vocabulary import spelling, words

_TIMES = re.compile(r" ?[×xX*✕] ?")
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_SIZES = re.compile(rf"([øØφΦϕ⌀∅□] ?)?({_NUMBER}(?:{_TIMES.pattern}{_NUMBER}){{0,3}}) ?(mm|cm|in)?")
_OF_SIZES = {"size", "cylinder", "tube", "steel", "nominal"}  # the words that may head them
# A blank under one of these means that the specimen has none, or that it was not measured.
_NEVER_FROM_ABOVE = {*RESULTS, "eh", "corner_radius", "e", "end_eccentricity", "inner"}
_NEVER_FROM_ABOVE |= {"relative_eccentricity", "hollowness", "strip_width", "strip_spacing"}
_OF_ALL = {"diameter", "b", "fco", "fcu"}
_OF_A_FABRIC = {"e_frp", "f_frp", "efu", "t_ply", "fy"}

_REPEAT = (
    r"(?:test|specimen|sample|spec|trial|run|rep|replicate|cyl|cylinder|no|nr"
    r"|(?<![^\W_])[a-z](?=[0-9]))\.?"
)
_INDEX = r"(?<![0-9])[1-9]|(?<![^\W_])(?:[a-f]|i{1,3}|iv|v)"
_NUMBERED = re.compile(
    rf"(?P<stem>.*?)[\s_,#(-]*(?:{_REPEAT})?[\s_#-]*(?P<index>{_INDEX})\)?", re.IGNORECASE
)
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "v": "5"}
_NUMBERINGS = ("123456789", "abcdef")
_UNNAMED = re.compile("col[0-9]+")


def tidied(table: Table) -> Table:
    table = _with_repeat_headings(table)
    columns, notes = list(table.columns), []
    for column in table.columns:
        if parts := _split(column):
            columns += parts
            note = f'"{column.heading}" gives {listed([part.name for part in parts])}.'
            notes.append(Kind.READING(note, columns=[column.heading]))
    if filled := _filled_down(columns):
        columns = [filled.get(column, column) for column in columns]
        headings = [column.heading for column in filled]
        note = f"Blank cells of {listed_in_quotes(headings)} take the value above them."
        notes.append(Kind.READING(note, columns=headings))
    return _rearranged(table, columns, table.rows, notes)


def _rearranged(table: Table, columns: list[Column], rows: Array, notes: Sequence[str]) -> Table:
    origin = replace(table.origin, notes=(*table.origin.notes, *notes))
    return replace(table, origin=origin, columns=columns, rows=rows)


def _split(column: Column) -> list[Column]:
    """A column for each number of cells such as 114×3×342 or 2×0.167."""
    if not column.is_text or describe(column).role == "label":
        return []
    distinct = dict.fromkeys(column.labels)
    found = {label: match for label in distinct if (match := _SIZES.fullmatch(label))}
    several = sum(bool(_TIMES.search(match[2])) for match in found.values())
    if not several or 2 * several < sum(kind_of(x) not in (BLANK, MISSING) for x in distinct):
        return []
    units = {column.unit, *(match[3] for match in found.values())} - {None}
    is_mixed = len(units) > 1  # then each cell keeps its own
    unit = column.unit if is_mixed else next(iter(units), None)
    sizes: dict[str, dict[str, str]] = {}  # by label, and then by name
    for label, match in found.items():
        texts, is_round = _TIMES.split(match[2]), bool(match[1]) and "□" not in match[1]
        names = _names(column, [float(each.replace(",", ".")) for each in texts], is_round)
        own = f" {match[3]}" if is_mixed and match[3] else ""
        sizes[label] = {k: x + own * (k != "plies") for k, x in zip(names, texts, strict=False)}

    def part(name: str) -> Column:
        if name in ("plies", "t_ply"):
            cells = [sizes.get(label, {}).get(name, label) for label in column.labels]
        else:
            labels = column.filled_labels()
            cells = [sizes[label].get(name, "") if label in sizes else label for label in labels]
        heading, own = f"{name} in {column.heading}", None if name == "plies" else unit
        renamed = replace(column, heading=heading, name=name, unit=own, alternates=())
        return replace(renamed, cells=cells, part_of=column)

    return [part(name) for name in dict.fromkeys(n for each in sizes.values() for n in each)]


def _names(column: Column, numbers: list[float], is_round: bool) -> list[str]:
    """What each number is: as the heading lists them, or else by their proportions."""
    count = len(numbers)
    symbols = re.search(r"(?:\w+(?: ?[×*✕] ?| x )|\w{1,2}x){1,3}\w+", column.name)
    listing = re.split(r" ?[×*✕] ?| x |(?<=\w)x(?=[A-Zt])", symbols[0]) if symbols else []
    is_thickness = _quantities(column) & {"t_frp", "t_ply", "plies"}
    of_wrap = is_thickness or "wrap" in words(column.name) or listing[:1] == ["n"]
    if of_wrap and count == 2 and min(numbers) < 3:
        counts_first = numbers[0] >= numbers[1] or not numbers[0] % 1
        return ["plies", "t_ply"] if counts_first else ["t_ply", "plies"]
    if len(listing) == count > 1:
        return listing
    said = words(" ".join((column.name, *column.alternates))) - {"the", "specimen", "section"}
    if (count == 1 and not is_round) or not said <= _OF_SIZES:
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
        before_gaps = (has[:-1] & ~has[1:]).sum()
        is_sparse = 2 * has.sum() <= len(has) + 1 and 3 * before_gaps >= 2 * has.sum() > 0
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


def _stems(column: Column) -> tuple[list[Column], str] | None:
    """The column's heading without its number, as it or the one above names it."""
    return _stems_of(column.heading, column.name, column.unit, column.alternates)


@lru_cache(maxsize=4096)
def _stems_of(
    heading: str, name: str, own_unit: str | None, alternates: tuple[str, ...]
) -> tuple[list[Column], str] | None:
    column = Column(heading, name, own_unit, (), alternates)
    if repeated := re.search(r" #([0-9]+)$", column.heading):
        return [column], repeated[1]
    if column.unit and column.unit.isdecimal() and column.heading.endswith(")"):
        name = column.heading  # "fcc (2)"
    for below in map(_NUMBERED.fullmatch, column.alternates):
        if below and not below["stem"] and below[0] != name and _index(below) in "1a":
            return [column], _index(below)
    if not (found := _NUMBERED.fullmatch(name)):
        return None
    stems = []
    for text in [found["stem"]] if found["stem"] else column.alternates:
        stem, unit = split_unit(text)
        own = None if name == column.heading and column.unit == found["index"] else column.unit
        stems.append(replace(column, name=stem, heading=text, unit=own or unit))
    return stems, _index(found)


def _index(found: re.Match[str]) -> str:
    return _ROMAN.get(found["index"].lower(), found["index"].lower())


def holds(column: Column, name: str) -> bool:
    """Whether the heading alone says that the column holds this variable."""
    about, known = describe(column), vocabulary_name(name)
    if known is None or known == "e":  # e1 and e2 are at the two ends
        return spelling(column.name) == spelling(name) and len(name) > 2
    claims = [claim.name for claim in about.claims if not claim.loose]
    return about.role != "calculated" and ("fco" if known == "fc" else known) in claims


def family_of(columns: Sequence[Column], name: str) -> list[Column]:
    """Two or more columns of one quantity, numbered from the first. Each is its stem's column."""
    members: dict[str, Column] = {}
    for column in columns:
        stems, index = _stems(column) or ([], "")
        # x1 and x2 are two variables; fcc1 and fcc2 are repeats.
        for stem in (each for each in stems if holds(each, name)):
            members[index] = column if column.unit == stem.unit else replace(column, unit=stem.unit)
            first = [each for each in columns if f"{each.heading} #2" == column.heading]
            if first and sum(holds(each, name) for each in columns) > 2:
                members["1"] = first[0]  # one heading, three times or more
    if "2" in members and "1" not in members and "3" in members:  # fcc, fcc 2, fcc 3
        before = columns[[each.heading for each in columns].index(members["2"].heading) - 1]
        members |= {"1": before} if holds(before, name) else {}
    numbering = "".join(sorted(members))
    in_order = len(numbering) > 1 and any(each.startswith(numbering) for each in _NUMBERINGS)
    return [members[index] for index in numbering] if in_order else []


def _with_repeat_headings(table: Table) -> Table:
    """A first row of 1, 2, 3 under one heading numbers its repeats, and is no specimen."""
    if len(table.rows) < 2:
        return table
    columns, top = list(table.columns), [as_label(column.cells[0]) for column in table.columns]
    named, owner = {}, None
    for j, column in enumerate(columns):
        if not _UNNAMED.fullmatch(column.heading):
            owner = column if top[j] == "1" and top[j + 1 : j + 2] == ["2"] else None
        if owner and (owner is column or top[j]):
            named[j] = owner
    others = [column.cells[0] for j, column in enumerate(columns) if j not in named]
    if len(named) < 2 or not others or any(kind_of(cell) == NUMBER for cell in others):
        return table
    for j, column in enumerate(columns):
        columns[j] = replace(column, cells=column.cells[1:])
        if owner := named.get(j):
            name, heading = f"{owner.name} {top[j]}", f"{owner.heading} {top[j]}"
            columns[j] = replace(columns[j], name=name, heading=heading, unit=owner.unit)
    note = Kind.LAYOUT(f"Row {table.rows[0]} numbers the repeats of a test.", rows=table.rows[:1])
    return _rearranged(table, columns, table.rows[1:], [note])


def with_a_row_a_repeat(table: Table, outputs: Sequence[str]) -> Table:
    """Each repeat of the measured `outputs` as a test of its own, which keeps its row's number."""
    families = {}
    for name in outputs:
        family = family_of(table.columns, name)
        headings = {column.heading for column in family}
        rest = [column for column in table.columns if column.heading not in headings]
        alone = [column for column in rest if holds(column, name)]
        if family and all("mean" in words(column.name) for column in alone):
            families[name] = family, alone
    if not families:
        return table
    times, size = max(len(family) for family, _ in families.values()), len(table.rows)

    def woven(column: Column, repeats: Sequence[Sequence[Cell] | Array]) -> Column:
        repeats = [*repeats, *[[""] * size] * (times - len(repeats))]
        cells = [cell for row in zip(*repeats, strict=True) for cell in row]
        return replace(column, cells=cells)

    notes, stacked, gone = [], {}, set()
    for family, means in families.values():
        stem = (_stems(family[-1]) or ([family[0]], ""))[0][0]
        renamed = replace(family[-1], heading=stem.name, name=stem.name, unit=stem.unit)
        cells = [column.cells for column in family]
        stacked[family[0].heading] = woven(replace(renamed, alternates=()), cells)
        gone |= {column.heading for column in (*family, *means)}
        repeats = [column.heading for column in family]
        note = f"{listed(repeats)} are repeats, and each is fitted as a test."
        unused = [f' "{column.heading}" is not used.' for column in means]
        notes.append(Kind.READING(note, *unused, columns=repeats))
    once = [column for name in outputs for column in table.columns if holds(column, name)]
    columns = []
    for column in table.columns:
        if column.heading in stacked:
            columns.append(stacked[column.heading])
        elif names_specimen(column.name):
            labels = [[f"{text}/{k + 1}" for text in column.labels] for k in range(times)]
            columns.append(woven(column, labels))
        elif column.heading not in gone:
            # An output that was recorded once must not count three times.
            columns.append(woven(column, [column.cells] * (1 if column in once else times)))
    return _rearranged(table, columns, np.repeat(table.rows, times), notes)
