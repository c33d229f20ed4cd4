"""Repeats of one test that stand side by side, as fcc 1, fcc 2 and fcc 3."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from confit.arrays import Array
from confit.findings import Kind
from confit.prose import listed
from confit.specimens.headings import describe, vocabulary_name
from confit.tables.cells import NUMBER, Cell, as_label, kind_of
from confit.tables.column import Column
from confit.tables.headings import names_specimen, split_unit
from confit.tables.table import Table
from confit.vocabulary import spelling, words

_REPEAT = (
    r"(?:test|specimen|sample|spec|trial|run|rep|replicate|cyl|cylinder|no|nr"
    r"|(?<![^\W_])[a-z](?=[0-9]))\.?"
)
_INDEX = r"(?<![0-9])[1-9]|(?<![^\W_])(?:[a-f]|i{1,3}|iv|v)"
_NUMBERED = re.compile(
    rf"(?P<stem>.*?)[\s_,#(-]*(?:{_REPEAT})?[\s_#-]*(?P<index>{_INDEX})\)?", re.IGNORECASE
)
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "v": "5"}
_UNNAMED = re.compile("col[0-9]+")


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
    in_order = len(numbering) > 1 and numbering in (
        "123456789"[: len(numbering)],
        "abcdef"[: len(numbering)],
    )
    return [members[index] for index in numbering] if in_order else []


def with_repeat_headings(table: Table) -> Table:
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
    notes = (*table.origin.notes, note)
    return replace(
        table, origin=replace(table.origin, notes=notes), columns=columns, rows=table.rows[1:]
    )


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

    notes, stacked, gone = list(table.origin.notes), {}, set()
    for family, means in families.values():
        stem = (_stems(family[-1]) or ([family[0]], ""))[0][0]
        name = stem.name
        stacked[family[0].heading] = woven(
            replace(family[-1], heading=name, name=name, unit=stem.unit, alternates=()),
            [column.cells for column in family],
        )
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
    origin = replace(table.origin, notes=tuple(notes))
    return replace(table, origin=origin, columns=columns, rows=np.repeat(table.rows, times))
