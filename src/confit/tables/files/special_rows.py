"""The rows of a grid that are not data: headings and units above, and summaries below."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile

from confit.tables.cells import NUMBER, TEXT, Cell, as_label
from confit.tables.headings import is_familiar
from confit.units import is_unit
from confit.vocabulary import spelling


@dataclass(frozen=True)
class Header:
    row: int  # index in the grid
    names: tuple[str, ...]
    units: tuple[str, ...]
    # Each column's text in the other header rows: a group heading, a long name.
    alternates: tuple[tuple[str, ...], ...]
    units_row: int | None

    @property
    def key(self) -> tuple[str, ...]:
        return tuple(map(spelling, self.names))


def is_units_row(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell and spelling(cell) not in ("unit", "units")]
    if sum(bool(re.fullmatch(r"[(\[][0-9]+[)\]]", cell)) for cell in filled) > len(filled) / 2:
        return False  # column numbers
    units = [cell for cell in filled if is_unit(cell) or cell[0] + cell[-1] in ("()", "[]")]
    # One-letter units are also the commonest names: d, h, s, t, N.
    telling = [unit for unit in units if len(unit) > 1 or not unit.isalnum()]
    if 2 * len(units) == len(filled):  # "strain, stress" is a row of names
        telling = [unit for unit in telling if len(unit) < 5 or not unit.isalpha()]
    return bool(telling) and 2 * len(units) >= len(filled) + (len(filled) > 2) * 0.5


def _spread(cells: list[str], merged: Mapping[int, int]) -> list[str]:
    """Each group heading over all its columns: those merged, or else up to the next heading."""
    spread, reach = list(cells), -1
    for j, cell in enumerate(cells):
        if cell:
            reach = merged.get(j, j) if merged else len(cells)
        elif j <= reach:
            spread[j] = spread[j - 1]
    return spread


def read_header(
    candidates: dict[int, list[Cell]],
    width: int,
    chosen: int | None,
    merged: Mapping[int, Mapping[int, int]],
) -> Header | None:
    """The best row of names among `candidates` (or the `chosen` one), with its units."""
    rows = {
        index: ([" ".join(as_label(cell).split()) for cell in cells] + [""] * width)[:width]
        for index, cells in candidates.items()
    }
    for cells in rows.values():
        cells[0] = cells[0].removeprefix("#").strip() if len(cells[0]) > 1 else cells[0]

    def has_names_above(index: int) -> bool:
        """Under a mere title, "D, H, tf" are names, though each is also a unit."""
        names = max((sum(map(bool, rows[i])) for i in rows if i < index), default=0)
        return names >= max(1, sum(cell not in "-–—" and is_unit(cell) for cell in rows[index]))

    unit_rows = [i for i in rows if i != chosen and is_units_row(rows[i]) and has_names_above(i)]

    def merit(index: int) -> tuple[int, int]:
        names = {cell for cell in rows[index] if cell and not cell.endswith(":")}
        return len(names) + 2 * sum(map(is_familiar, names)), -sum(map(len, names))

    named = [index for index in rows if index not in unit_rows]
    if not named:
        return None
    best = max(reversed(named), key=merit) if chosen is None else chosen
    units_row = next((index for index in unit_rows if index > best), None)
    # A lone cell in the first column is a title.
    others = {i: rows[i] for i in named if 0 < abs(i - best) <= 2 and any(rows[i][1:])}
    names = [
        name or next((row[j] for row in others.values() if row[j]), "")
        for j, name in enumerate(rows[best])
    ]
    # "L" over "(mm)", beside headings that fill both rows.
    for j, name in enumerate(names):
        above = others.get(best - 1, [""] * width)[j]
        if above and (name[:1] + name[-1:] in ("()", "[]") or name[:1] == "/"):
            names[j], others[best - 1][j] = f"{above} {name}", ""
        below = others.get(best + 1, [""] * width)[j]
        is_bracketed = below[:1] + below[-1:] in ("()", "[]")
        if name and is_bracketed and is_unit(below) and not below[1:-1].isdecimal():
            names[j] = f"{name} {below}"
    if best - 1 in others:
        others[best - 1] = _spread(others[best - 1], merged.get(best - 1, {}))
    alternates = tuple(
        tuple(row[j] for row in others.values() if row[j] and name) for j, name in enumerate(names)
    )
    if lower := others.get(best + 1):  # "fcc" over "No. 1, No. 2" heads them all
        spread = _spread(rows[best], merged.get(best, {}))
        alternates = tuple(
            (spread[j], *own) if j and lower[j - 1] and lower[j] and spread[j] != name else own
            for j, (name, own) in enumerate(zip(names, alternates, strict=True))
        )
        alternates = tuple(tuple(filter(None, own)) for own in alternates)
    units = [""] * width if units_row is None else rows[units_row]
    units = [
        "" if spelling(unit) in ("unit", "units") or unit == name else unit.strip("()[] ")
        for name, unit in zip(names, units, strict=True)
    ]
    return Header(best, tuple(names), tuple(units), alternates, units_row)


_WORDS = (
    r"(sub)?(averages?|avg|mean|totals?|sum|median|variance|std?\.? ?dev|standard deviation"
    r"|c\.?o\.?v|coefficient of variation|mittelwert|moyenne|promedio|平均值?|均值|均方差|方差)\.?"
)
_PLAIN = re.compile(
    rf"(overall |grand )?{_WORDS}( values?| of all.*| ?\(.*\)| .*[=:])?[.:= ]*", re.IGNORECASE
)
_OF_A_SERIES = re.compile(rf".* {_WORDS}:?|{_WORDS},? (of|for|series) .*", re.IGNORECASE)
_EXTREME = re.compile(r"(min|max|minimum|maximum)\W*", re.IGNORECASE)
_BESIDE = re.compile(
    rf"{_EXTREME.pattern}|(s\.?d|st(an)?d\D*|c\.?v|count|n|range|characteristic( \w+)?|.*fractile"
    r"|(vari|[ée]cart|desv|devia)\D*|标准差|变异系数)\W*",
    re.IGNORECASE,
)


def names_a_statistic(label: str) -> bool:
    is_named = _PLAIN.fullmatch(label) or _OF_A_SERIES.fullmatch(label)
    return bool(is_named or (_BESIDE.fullmatch(label) and label.lower() != "n"))


def summary_rows(rows: Sequence[list[Cell]], patterns: Sequence[str], data: list[int]) -> set[int]:
    """Those of the `data` indices that are no specimens; `patterns` has each row's cell kinds."""

    def says(index: int, words: re.Pattern[str]) -> bool:
        """Labels count before the first number, and anywhere in the last row."""
        cells, pattern = rows[index], patterns[index]
        reach = pattern.index(NUMBER) + 1
        if index == data[-1] and pattern != patterns[data[0]]:
            reach = len(cells)
        elif index == data[-1] and pattern.count(TEXT) == 1:
            column = pattern.index(TEXT)
            alone = sum(rows[i][column:][:1] == [cells[column]] for i in data) == 1
            reach = len(cells) if alone else reach
        return any(
            isinstance(cell, str) and len(cell) < 80 and words.fullmatch(cell)
            for cell in cells[:reach]
        )

    labelled = [index for index in data if TEXT in patterns[index]]
    if not labelled:
        return set()
    found = {index for index in labelled if says(index, _PLAIN)}
    loose = {index for index in labelled if says(index, _OF_A_SERIES)}
    # In the first row, or in most, "cylinder average" describes a test.
    if data and data[0] not in loose and 2 * len(loose) < len(data):
        found |= loose
    found |= set(takewhile(lambda index: says(index, _EXTREME), data[:0:-1]))
    for order in (data, data[::-1]):
        for beside, index in pairwise(order):
            if beside in found and says(index, _BESIDE):
                found.add(index)
    return found
