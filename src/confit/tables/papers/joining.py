"""A paper's tables as one for each set of specimens, joined on the specimen's label."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from confit.findings import InputError, Kind, Setting
from confit.prose import listed
from confit.tables.cells import NUMBER, TEXT, kind_of
from confit.tables.files.layout import NoTable
from confit.tables.files.special_rows import names_a_statistic
from confit.tables.files.tabulation import MENTIONED_UNIT, table_from_grid
from confit.tables.headings import names_specimen
from confit.tables.papers.captions import Printed
from confit.tables.table import Column, Table

TABLE = Setting("table")


def read_tables(
    printed: Sequence[Printed], name: str, decimal: str | None
) -> tuple[list[Table], list[str]]:
    """The tables of numbers, and a line on each of the others."""
    tables, unread = list[Table](), []
    for place, (number, caption, grid) in enumerate(printed, 1):
        title = f"Table {number or place}"
        is_taken = number is None and any(each.number == str(place) for each in printed)
        title = f"Table {place} by place" if is_taken else title
        grid.name = name if len(printed) == 1 else f"{name}, {title}"
        try:
            table = _without_its_foot(table_from_grid(grid, None, decimal))
        except InputError:
            unread.append(f"{caption or title} (not read as a table of numbers)")
            continue
        table.sheet, table.workbook, table.caption = title, name, caption
        table.is_of_a_paper = True
        units = (*table.origin.mentioned_units, *MENTIONED_UNIT.findall(caption))
        table.origin = replace(table.origin, mentioned_units=units)
        if tables and _continues(tables[-1], table, has_number=bool(number)):
            tables[-1] = _stacked(tables[-1], table)
        else:
            tables.append(table)
    if not tables:
        raise NoTable(
            Kind.LAYOUT(
                f"{name} has no table of numbers that confit can read. It needs each under a "
                'caption such as "Table 1", as text and not as a picture. Paste the table into a '
                "text file or a workbook."
            )
        )
    return tables, unread


def label_column(table: Table) -> Column | None:
    """The column that tells the specimens apart."""

    def is_distinct(column: Column) -> bool:
        labels = [label for label in column.labels if label]
        return 2 * len(labels) > len(table.rows) and len(set(labels)) > 0.8 * len(labels)

    distinct = [column for column in table.columns if column.is_text and is_distinct(column)]
    # "CC4-A" says more than the test's number beside it.
    lettered = [column for column in distinct if kind_of(column.labels[0]) != NUMBER]
    named = [column for column in lettered if names_specimen(column.name)]
    return next(iter(named or lettered or distinct), None)


def _without_its_foot(table: Table) -> Table:
    """Last rows that name a statistic, or whose label a scan has lost, are no specimens."""
    size, texts = len(table.rows), [column for column in table.columns if column.is_text]
    while texts and size > 2:
        labels = (column.labels[size - 1] for column in texts)
        said = [label for label in labels if kind_of(label) in (NUMBER, TEXT)]
        filled = [sum(kind_of(c.cells[i]) == NUMBER for c in table.columns) for i in (0, size - 1)]
        if not any(map(names_a_statistic, said)) and (said or filled[1] > 0.7 * filled[0]):
            break
        size -= 1
    foot = {
        int(table.rows[i]): tuple(c.cells[i] for c in table.columns)
        for i in range(size, len(table.rows))
    }
    left_out = (*table.origin.left_out, *((row, Kind.LAYOUT("a summary line")) for row in foot))
    return replace(
        table,
        origin=replace(table.origin, left_out=tuple(sorted(left_out))),
        columns=[replace(column, cells=column.cells[:size]) for column in table.columns],
        rows=table.rows[:size],
        summaries=table.summaries | foot,
    )


def _continues(first: Table, second: Table, has_number: bool) -> bool:
    """As a table does on the next page, under its own number or none."""
    same = [c.heading for c in first.columns] == [c.heading for c in second.columns]
    return same and (second.sheet == first.sheet or not has_number)


def _stacked(first: Table, second: Table) -> Table:
    shift = max(0, max(first.rows[-1], *first.summaries, 0) + 1 - second.rows[0])
    pairs = zip(first.columns, second.columns, strict=True)
    shifted = ((row + shift, why) for row, why in second.origin.left_out)
    return replace(
        first,
        origin=replace(first.origin, left_out=(*first.origin.left_out, *shifted)),
        columns=[replace(a, cells=[*a.cells, *b.cells]) for a, b in pairs],
        rows=np.concatenate([first.rows, second.rows + shift]),
        summaries=first.summaries | {row + shift: cells for row, cells in second.summaries.items()},
    )


def _keys(table: Table) -> list[str]:
    """The labels, without the spaces, dashes and footnote marks in which two tables differ."""
    column = label_column(table)
    dashed = (re.sub("[‐‑–—−_]", "-", label) for label in (column.labels if column else ()))
    return [re.sub(r"[\s*†‡¹²³ᵃᵇᶜ]", "", label).casefold() for label in dashed]


def _shares_specimens(first: Table, second: Table) -> bool:
    a, b = set(_keys(first)) - {""}, set(_keys(second)) - {""}
    return 2 * len(a & b) > min(len(a), len(b)) > 0


def chosen(tables: list[Table], numbers: Sequence[str]) -> list[Table]:
    """By the caption's number, or else by the place."""
    by_number = {
        str(each.sheet).casefold().removeprefix("table "): each for each in reversed(tables)
    }
    found = []
    for number in dict.fromkeys(numbers):
        key = number.strip().casefold().removeprefix("table").strip()
        by_place = key.isdecimal() and 1 <= int(key) <= len(tables)
        if key not in by_number and not (by_place and not any(map(str.isdecimal, by_number))):
            raise Kind.SETTING.error(
                f'{tables[0].workbook} has no table of numbers "{number}". Give ',
                TABLE,
                f" one of: {listed([each.caption or each.sheet for each in tables], 20)}.",
            )
        found.append(by_number.get(key) or tables[int(key) - 1])
    return found


def sets_of_specimens(tables: list[Table]) -> list[list[Table]]:
    sets: list[list[Table]] = []
    for table in tables:
        own = next((each for each in sets if any(_shares_specimens(t, table) for t in each)), None)
        own.append(table) if own else sets.append([table])
    return sets


def joined(tables: list[Table]) -> Table:
    """The first table's rows, and then any that only a later one has. No row is lost."""
    first = tables[0]
    if len(tables) == 1:
        return first
    if len(sets_of_specimens(tables)) == 1:
        return _side_by_side(tables)
    if all(_continues(first, each, has_number=False) for each in tables):
        return reduce(_stacked, tables)
    raise Kind.LAYOUT.error(
        f"{first.workbook}: {listed([each.sheet for each in tables])} cannot be joined, since "
        "they do not name the same specimens. Give ",
        TABLE,
        " for one of them.",
    )


def _side_by_side(tables: list[Table]) -> Table:
    first, sheets = tables[0], [str(each.sheet) for each in tables]
    # A label that recurs is told apart by how often it has come before.
    counted = [
        [(key, keys[:i].count(key)) for i, key in enumerate(keys)] for keys in map(_keys, tables)
    ]
    order = list(dict.fromkeys(key for keys in counted for key in keys))
    notes = [f"{' and '.join(sheets)} are joined on the specimen's label."]
    columns: list[Column] = []
    labels: dict[tuple[str, int], str] = {}
    for table, keys in zip(tables, counted, strict=True):
        place, label = {key: i for i, key in enumerate(keys)}, label_column(table)
        assert label
        labels = dict(zip(keys, label.labels, strict=True)) | labels
        if absent := [labels[key] for key in labels if key not in place]:
            notes.append(f"{table.sheet} does not list {listed(absent)}.")
        for column in (each for each in table.columns if each is not label):
            cells = [column.cells[place[key]] if key in place else "" for key in order]
            _add_column(columns, replace(column, cells=cells, printed_in=str(table.sheet)))
    name = Column("Specimen", "Specimen", None, [labels[key] for key in order])
    last = max([first.rows[-1], *(row for row, _ in first.origin.left_out)])
    rows = np.concatenate([first.rows, last + 1 + np.arange(len(order) - len(first.rows))])
    title = " + ".join(sheets)
    origin = replace(
        first.origin,
        name=f"{first.workbook}, {title}",
        notes=(*(n for each in tables for n in each.origin.notes), *map(Kind.LAYOUT, notes)),
        warnings=tuple(w for each in tables for w in each.origin.warnings),
    )
    return Table(origin, [name, *columns], rows, title, first.workbook, is_of_a_paper=True)


def _add_column(columns: list[Column], new: Column) -> None:
    """A column that two tables print is one column, if they agree."""
    if twin := next((each for each in columns if each.heading == new.heading), None):
        if all(a == b or "" in (a, b) for a, b in zip(twin.labels, new.labels, strict=True)):
            cells = [b if a == "" else a for a, b in zip(twin.cells, new.cells, strict=True)]
            columns[columns.index(twin)] = replace(twin, cells=cells)
            return
        new.heading += f" [{new.printed_in}]"
    columns.append(new)
