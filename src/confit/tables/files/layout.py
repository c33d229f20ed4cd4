"""Where the table lies in a grid: its header, its data rows, and why each other row is not one."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, chain, pairwise

import numpy as np

from confit.findings import InputError, Kind, Setting
from confit.tables.cells import NUMBER, TEXT, Cell, as_label, kinds_of
from confit.tables.files.grid import Grid
from confit.tables.files.special_rows import Header, is_units_row, read_header, summary_rows

_HEADER_DEPTH = 8
_COMMENT = re.compile(r"# (?![0-9]{1,2}$)")  # but "# 6" is a bar


class NoTable(InputError):
    """The grid holds no rows of numbers."""


@dataclass
class _Block:
    """A header, and the rows down to the next one."""

    header: Header | None
    top: int
    start: int
    full_rows: int = 0

    @property
    def identity(self) -> object:
        return self.header and (self.header.names, self.header.units)


def _patterns(rows: list[list[Cell]]) -> list[str]:
    """The kinds of each row's cells."""
    patterns = []
    for start in range(0, len(rows), 2000):
        block = rows[start : start + 2000]
        kinds = kinds_of(list(chain.from_iterable(block)))
        width = len(block[0])
        if set(map(len, block)) == {width} and kinds == kinds[:width] * len(block):
            patterns += [kinds[:width]] * len(block)
        else:
            patterns += [kinds[a:b] for a, b in pairwise(accumulate(map(len, block), initial=0))]
    return patterns


def _places(pattern: str, kind: str) -> set[int]:
    return {j for j, each in enumerate(pattern) if each == kind}


def _rows_under(patterns: Sequence[str], heading: int, stop: int | None = None) -> range:
    """The unbroken rows below a row of words that have numbers only under those words."""
    stop = len(patterns) if stop is None else stop
    words, start = _places(patterns[heading], TEXT), heading + 1
    while (
        start < min(stop, heading + 3) and patterns[start].strip() and NUMBER not in patterns[start]
    ):
        start += 1  # units, or descriptions
    end = start
    while end < stop and NUMBER in patterns[end] and _places(patterns[end], NUMBER) <= words:
        end += 1
    return range(start, end)


def _narrow_tables(patterns: Sequence[str], gap: range, core: Sequence[int]) -> Iterator[range]:
    """Tables among a wider one's rows that are too narrow to be taken for more of it.

    Each is given from its heading on. `core` has the wider one's numeric columns.
    """
    resume = gap.start
    for index in gap:
        pattern = patterns[index]
        words = _places(pattern, TEXT)
        if index < resume or NUMBER in pattern or len(words) < 2:
            continue
        if 2 * len(words & set(core)) > len(core):
            resume = _rows_under(patterns, index, gap.stop).start  # a header of the full width
            continue
        if rows := _rows_under(patterns, index, gap.stop):
            # A section's title and a remark could stand over a specimen with a single number.
            set_apart = not patterns[index - 1].strip()
            if set_apart or patterns[rows.start].count(NUMBER) > 1:
                resume = rows.stop
                yield range(index, rows.stop)


class Layout:
    """The `header` and `width` of a grid's table, and what each row is, by its index."""

    def __init__(self, grid: Grid, header_row: int | None):
        self.grid, self.spaced = grid, grid.separator == " "
        self.patterns = _patterns(grid.rows)
        self.chosen = -1  # the index of the row that `header_row` names
        if header_row is not None:
            if header_row not in grid.row_numbers:
                raise Kind.SETTING.error(
                    f"{grid.name} has no row {header_row} for ", Setting("header_row"), "."
                )
            self.chosen = grid.row_numbers.index(header_row)
        self.core, self.length = self._commonest_row()
        self.width = self.length
        full = {p for p in set(self.patterns) if self._share(p, NUMBER) > 0.5 and self._fits(p)}
        self.full = [i for i, p in enumerate(self.patterns) if p in full and i != self.chosen]
        if self.full and self._numbers_the_columns(self.full[0]):
            self.patterns[self.full.pop(0)] = "m"
        self.gaps = self._gaps()
        self.narrow = [
            rows
            for gap, _ in self.gaps[1:]
            for rows in _narrow_tables(self.patterns, gap, self.core)
            if self.chosen not in rows
        ]
        for index in chain.from_iterable(self.narrow):
            self.patterns[index] = ""
        self.data: list[int] = []
        self.left_out: dict[int, str] = {}
        self.warnings: list[str] = []
        self.header = self._read_blocks()
        # Those of the rows left out that give means and the like.
        self.summaries = summary_rows(grid.rows, self.patterns, self.data)
        self.left_out |= {i: self._quoting(i, "a summary line") for i in self.summaries}
        self.data = [index for index in self.data if index not in self.summaries]
        if not self.data:
            raise NoTable(Kind.LAYOUT(f"{grid.name} holds no rows of numbers below its header."))
        self._check_alignment()

    def _commonest_row(self) -> tuple[tuple[int, ...], int]:
        """The columns that are numeric in the commonest kind of row, and that row's length."""
        below = Counter(self.patterns[self.chosen + 1 :])
        if self.chosen >= 0 and _rows_under(self.patterns, self.chosen):
            reach = len(self.patterns[self.chosen].rstrip())  # a wider table may follow
            below = Counter({p: n for p, n in below.items() if NUMBER not in p[reach:]})
        weights: Counter[tuple[tuple[int, ...], int]] = Counter()
        for pattern, count in below.items():
            numeric = tuple(j for j, kind in enumerate(pattern) if kind == NUMBER)
            weights[numeric, len(pattern)] += count * len(numeric)
        if not any(weights.values()):
            problem = f"{self.grid.name} holds no rows of numbers. Give a table with its data."
            raise NoTable(Kind.LAYOUT(problem))
        return weights.most_common(1)[0][0]

    def _gaps(self) -> list[tuple[range, int]]:
        """The rows before, between and after the full ones, and how many full rows follow each."""
        edges = np.array([-1, *self.full, len(self.patterns)])
        breaks = sorted({0, *np.flatnonzero(np.diff(edges) > 1).tolist()})
        return [
            (range(edges[at] + 1, edges[at + 1]), following - at)
            for at, following in pairwise([*breaks, len(self.full)])
        ]

    def _share(self, pattern: str, kind: str) -> float:
        return sum(pattern[j : j + 1] == kind for j in self.core) / len(self.core)

    def _fits(self, pattern: str) -> bool:
        return not self.spaced or len(pattern) == self.length

    def _blank(self, index: int) -> bool:
        return not self.patterns[index].strip()

    def _numbers_the_columns(self, index: int) -> bool:
        """Whether a row is 1, 2, 3, … under the headings, even over the labels."""
        cells = [as_label(cell) for cell in self.grid.rows[index] if cell != ""]
        return len(cells) > len(self.core) > 1 and cells == [str(k + 1) for k in range(len(cells))]

    def _cells(self, index: int) -> list[Cell]:
        """A would-be heading row, without a leading "#" or "Data:" that heads no column."""
        cells = self.grid.rows[index]
        marked = self.spaced and cells and re.fullmatch(r"[#%]|.*:", as_label(cells[0]))
        return cells[1:] if marked and len(cells) == self.length + 1 else cells

    def _is_heading(self, index: int) -> bool:
        cells = self._cells(index)
        if len(cells) == 1 < len(self.core) and index != self.chosen:
            return False  # a title, perhaps over a table that has no header
        pattern = self.patterns[index][-len(cells) :]
        text, numeric = self._share(pattern, TEXT), self._share(pattern, NUMBER)
        return index == self.chosen or (self._fits(pattern) and text >= 0.5 and text > numeric)

    def _block_after(self, gap: range) -> _Block | None:
        """The block whose header lies in a gap between full rows, if there is such a header."""
        headings = [index for index in gap if self._is_heading(index)]
        if not headings:
            return None
        last = headings[-1]
        top = last if self.chosen not in gap else min(last, self.chosen)
        while top > max(gap.start, last - _HEADER_DEPTH) and not self._blank(top - 1):
            top -= 1
        end = last + 1
        while end < gap.stop and NUMBER not in self.patterns[end] and end - last < 3:
            end += 1
        alone = len([i for i in headings if i >= top]) == 1 and len(headings) > 1
        if alone and is_units_row([as_label(cell) for cell in self._cells(last)]):
            top = headings[-2] if top - headings[-2] <= 2 else top  # a blank row above the units
        rows = {
            index: self._cells(index)
            for index in range(top, end)
            if index in headings or (not self.spaced and not self._blank(index))
        }
        self.width = max(self.width, *(len(rows[i]) for i in headings if i in rows))
        chosen = self.chosen if self.chosen in gap else None
        header = read_header(rows, self.width, chosen, self.grid.merged)
        return _Block(header, top, max(last, header.units_row or 0) + 1) if header else None

    def _blocks(self) -> list[_Block]:
        blocks = [_Block(None, 0, 0)]
        for gap, full_rows in self.gaps:
            block = self._block_after(gap) if gap else None
            if block and self._starts_anew(block, blocks[-1], gap):
                blocks.append(block)
            blocks[-1].full_rows += full_rows
        return blocks

    def _starts_anew(self, block: _Block, current: _Block, gap: range) -> bool:
        """Whether a row of words among the data is a header, not a specimen without numbers."""
        assert block.header
        new, old = block.header, current.header
        if old is None or new.row == self.chosen:
            return True
        if new.key == old.key and not any(new.units):
            block.header = replace(new, units=old.units)  # repeated without its units row
        elif is_units_row(list(new.names)):  # a units row on its own, under the same names
            units = tuple(unit.strip("()[] ") for unit in new.names)
            block.header = replace(old, row=new.row, units=units)
        words = [name for name in new.names if name]
        return (
            2 * len(set(new.key) & set(old.key) - {""}) >= len(words)
            or is_units_row(list(new.names))
            or (len(set(words)) == len(words) and any(map(self._blank, range(gap.start, new.row))))
            or (len(self.core) == 1 and current.full_rows <= 3)
        )

    def _read_blocks(self) -> Header | None:
        """The header with most rows under it. Those are sorted, and other tables are left out."""
        blocks = self._blocks()
        sizes: Counter[object] = Counter()
        for block in blocks:
            sizes[block.identity] += block.full_rows
        named = [b for b in blocks if b.header and b.header.row == self.chosen]
        best = named[0] if named else max(blocks, key=lambda block: sizes[block.identity])
        ends = [block.top for block in blocks[1:]] + [len(self.patterns)]
        for block, end in zip(blocks, ends, strict=True):
            if block.identity == best.identity:
                if block is not best:
                    again = (i for i in range(block.top, block.start) if not self._blank(i))
                    self.left_out |= dict.fromkeys(again, Kind.LAYOUT("a repeated header"))
                self._sort_rows(range(block.start, end))
            elif block.top > best.top or (block.header and block.full_rows > 1):
                heading = block.header.row if block.header else block.top
                self._leave_table(range(block.top, end), heading, block.full_rows > 0)
        for rows in self.narrow:
            self._leave_table(rows, rows.start, warn=True)
        if len(self.warnings) > 5:
            more = len(self.warnings) - 4
            self.warnings[4:] = [Kind.LAYOUT(f"{more} more such tables were not read.")]
        return best.header

    def _leave_table(self, rows: range, heading: int, warn: bool) -> None:
        row = self.grid.row_numbers[heading]
        filled = (index for index in rows if any(cell != "" for cell in self.grid.rows[index]))
        self.left_out |= dict.fromkeys(filled, Kind.LAYOUT(f"under another heading, in row {row}"))
        if warn:
            warning = Kind.LAYOUT(
                f"Row {row} starts a table with other headings or units, which was not read. ",
                Setting("header_row", value=str(row)),
                " reads it; give both one header to use both.",
                rows=[row],
            )
            self.warnings.append(warning)

    def _sort_rows(self, rows: range) -> None:
        all_numbers, last_full = NUMBER * self.length, self.full[-1] if self.full else -1
        for index in rows:
            pattern = self.patterns[index]
            if pattern == all_numbers and index <= last_full:
                self.data.append(index)
                continue
            extra = pattern[self.width :].strip()
            if not pattern.strip():
                continue
            if NUMBER not in pattern or _COMMENT.match(as_label(self.grid.rows[index][0])):
                self.left_out[index] = self._quoting(index, "no data")
            elif not self._fits(pattern) or (
                extra and (NUMBER in extra or self.core[-1] < self.width - 1)
            ):
                # This row may well be a test, so its loss is no matter of layout.
                self.left_out[index] = Kind.CELL(
                    f"{len(pattern)} cells where the table has {self.width}, so its columns "
                    "cannot be told apart; quote any cell that holds a separator, and write - "
                    "for an empty one"
                )
            elif index > last_full and self._blank(index - 1) and pattern.count(NUMBER) == 1:
                self.left_out[index] = self._quoting(index, "a note below the table")
            else:
                self.data.append(index)

    def _quoting(self, index: int, what: str) -> str:
        """Why a row is no test, with its first words."""
        words = " ".join(" ".join(map(as_label, self.grid.rows[index])).split())[:60]
        return Kind.LAYOUT(f'{what}: "{words}"')

    def _check_alignment(self) -> None:
        if self.header is None or self.grid.separator is None:
            return
        headings = len(self._cells(self.header.row))
        if self.core[-1] >= headings:
            row = self.grid.row_numbers[self.header.row]
            raise Kind.LAYOUT.error(
                f"{self.grid.name}, row {row}: the header has {headings} cells and the rows "
                f"{self.length}. Give every column a heading, and with decimal commas separate "
                "the cells by semicolons.",
                rows=[row],
            )
        needed = self.core[-1] + 1
        if min(map(len, map(self.patterns.__getitem__, self.data))) < needed:
            short = [self.grid.row_numbers[i] for i in self.data if len(self.patterns[i]) < needed]
            warning = (
                f"{len(short)} rows, from row {short[0]}, have fewer cells than the rest. Their "
                "last columns were taken to be empty: check that."
            )
            self.warnings.append(Kind.LAYOUT(warning, rows=short))
