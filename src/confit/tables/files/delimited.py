"""Delimited text: finding the separator, and splitting, with short cuts for long records."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from confit.arrays import Array
from confit.findings import InputError, Kind
from confit.tables.cells import BLANK, NUMBER, TEXT, Cell, clean, kind_of
from confit.tables.files.grid import MAX_ROWS, Grid, check_size
from confit.tables.files.tabulation import table_from_grid
from confit.tables.table import Column, Table

_ALIGNED, _SPACES, _NONE = "aligned", " ", "\x1f"
_SEPARATORS = ("\t", ";", ",", "|", _ALIGNED, _SPACES, _NONE)
# A quoted word, or a word with any bracketed unit that follows it.
_WORD = re.compile(r'"([^"]*)"|([^ \t]+(?:[ \t]+(?:\([^()]*\)|\[[^\[\]]*\])(?![^ \t]))?)')
_LETTER = re.compile(r"(?<![0-9])[^\W\d]")  # but not the e of 1e-3
_SAMPLE = 150
_BLOCK = 1000  # lines
_END, _SHORTEST = 2_000, 20_000  # lines: at each end of a long record, and in all
_PLAIN_BYTES = bytes(range(33, 127)) + b"\n"


def split_text(text: str, name: str, separator: str | None = None) -> Grid:
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")
    if (count := text.count("\n")) > MAX_ROWS:
        check_size(name, count, 1)
    lines = text.split("\n")
    if "```" in text:
        lines = ["" if line.startswith("```") else line for line in lines]
    if hint := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):
        separator, lines[0] = hint[1], ""
    elif separator is None:
        sample = _sample(lines)
        separator = max(_SEPARATORS, key=lambda candidate: _score(sample, candidate))
    if separator != _NONE and len(separator) == 1:
        check_size(name, 1, max(line.count(separator) for line in lines[:_SAMPLE]) // 10)
    # A file far over the limits is refused from a sample, before it is all split.
    sampled = sorted(map(len, _sampled_records(_sample(lines), separator)))
    check_size(name, len(lines) - lines.count(""), sampled[len(sampled) // 2] if sampled else 0)
    rows: list[list[Cell]] = []
    numbers: list[int] = []
    width = 0
    try:
        for start, block in _blocks(lines, separator):
            rows += block
            numbers += range(start, start + len(block))
            width = max(width, *map(len, block), 0)
            check_size(name, len(rows), width)
    except csv.Error:
        row = numbers[-1] + 1 if numbers else 1
        raise Kind.FILE.error(
            f"{name}, row {row}: a quotation mark is never closed, or a cell is far too long. "
            "Close or remove the mark.",
            rows=[row],
        ) from None
    return Grid(name, rows, numbers, _SPACES if separator == _ALIGNED else separator)


def _sample(lines: list[str]) -> list[str]:
    """The first and the last lines that are not blank."""
    filled = (i for i, line in enumerate(lines) if line.strip())
    first = list(islice(filled, _SAMPLE))
    rest = range(len(lines) - 1, max(first, default=len(lines)), -1)
    last = list(islice((i for i in rest if lines[i].strip()), _SAMPLE))
    return [lines[i][:20_000] for i in first + last[::-1]]


def _sampled_records(sample: list[str], separator: str) -> list[list[Cell]]:
    try:
        return [cells for _, cells in _records(sample, separator, False)]
    except csv.Error:
        return []


def _blocks(lines: list[str], separator: str) -> Iterator[tuple[int, list[list[Cell]]]]:
    """Runs of records, each with the number of its first line."""
    spaced = separator in (_ALIGNED, _SPACES)
    done = 0
    while done < len(lines):
        block = lines[done : done + _BLOCK]
        if (bare := _bare_records(block, separator)) is not None:
            yield done + 1, bare
            done += len(block)
            continue
        # A quoted cell may run past the block's last line.
        rest = block if spaced else map(lines.__getitem__, range(done, len(lines)))
        for length, cells in _records(rest, separator, strict=True, at_least=len(block)):
            yield done + 1, [cells]
            done += length


def _bare_records(lines: list[str], separator: str) -> list[list[Any]] | None:
    """The records, if they need no more than splitting, as in the bulk of a machine's record."""
    text = "\n".join(lines)
    if not text.isascii() or '"' in text or max(map(len, lines)) > csv.field_size_limit():
        return None
    odd = set(text.encode().translate(None, _PLAIN_BYTES).decode()) - {separator}
    if odd - {" ", "\t"}:
        return None
    if separator == _ALIGNED and re.search(r"\S \S", text):
        return None
    if separator in (_ALIGNED, _SPACES):
        return None if "(" in text or "[" in text else [line.split() for line in lines]
    records = [line.split(separator) if line else [] for line in lines]
    return [list(map(str.strip, cells)) for cells in records] if odd else records


def _records(
    lines: Iterable[str], separator: str, strict: bool, at_least: float = math.inf
) -> Iterator[tuple[int, list[Cell]]]:
    """Each record and the count of lines that it takes, until `at_least` lines are read."""
    if separator in (_ALIGNED, _SPACES):
        for line in lines:
            yield 1, [clean(word) for word in _words(line, separator)]
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    done = 0
    for record in reader:
        if strict and reader.line_num > done + 1 and _swallows_rows(record, separator):
            raise csv.Error
        yield reader.line_num - done, [clean(cell) for cell in record]
        done = reader.line_num
        if done >= at_least:
            return


def _swallows_rows(record: list[str], separator: str) -> bool:
    """Whether a cell that runs over a line end has taken in rows of numbers."""
    later_lines = (line for cell in record for line in cell.split("\n")[1:])
    return any(
        len(parts := line.split(separator)) > 1
        and 2 * sum(kind_of(part.strip()) == NUMBER for part in parts) > len(parts)
        for line in later_lines
    )


def _words(line: str, separator: str) -> list[str]:
    if separator == _ALIGNED:
        return re.split(r"[ \t]{2,}|\t", line.strip()) if line.strip() else []
    if line.lstrip().startswith(("(", "[")):  # a row of units
        return line.split()
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def _score(sample: list[str], separator: str) -> tuple[bool, int, bool, float]:
    """How well a separator yields a table: under a matching heading, in many rows, of numbers."""
    # In "30.5, 1.5, 48", the blanks are padding.
    padded = sum(bool(re.match(r"[^ ]+[,;] ", line.lstrip())) for line in sample)
    if separator in (_ALIGNED, _SPACES) and 2 * padded > len(sample):
        return False, 0, False, 0.0
    records = _sampled_records(sample, separator)
    patterns = ["".join(map(kind_of, cells)) for cells in records]
    numbers_by_width: Counter[int] = Counter()
    for pattern in patterns:
        numbers_by_width[len(pattern)] += pattern.count(NUMBER)
    if not any(numbers_by_width.values()):
        return False, 0, False, 0.0
    width = numbers_by_width.most_common(1)[0][0]
    body = [pattern for pattern in patterns if len(pattern) == width and NUMBER in pattern]
    numeric = sum(pattern.count(NUMBER) for pattern in body)
    share = numeric / sum(width - pattern.count(BLANK) for pattern in body)
    # A separator that leaves most lines without a number is not the one, however tidy the rest.
    coverage = round(4 * len(body) / len(patterns))
    headed = any(
        0 <= len(pattern) - width <= (separator in (_ALIGNED, _SPACES))
        and 2 * pattern.count(TEXT) > width
        and pattern.count(NUMBER) < numeric / len(body)
        and _LETTER.search(" ".join(map(str, cells)))
        for pattern, cells in zip(patterns, records, strict=True)
    )
    # Blanks also split a tab-separated file, but lose its empty cells: they must do clearly better.
    handicap = 0.9 if separator in (_ALIGNED, _SPACES) else 1
    # One column is no table to fit, so a line such as 12,5 or 30 400 is rather two numbers.
    several = width > 1
    return headed and (several or coverage > 2), coverage, several, handicap * share * len(body)


def long_record(text: str, name: str, header_row: int | None, decimal: str | None) -> Table | None:
    """A testing machine's many rows, with nothing but numbers in the middle; or else None.

    The two ends are read like any other file, and so settle the separator, header and decimal mark.
    NumPy reads the middle. Anything else in it sends the whole file the ordinary way.
    """
    if (lines := text.count("\n") + 1) < _SHORTEST:
        return None
    check_size(name, lines, 1)
    *head, middle = text.split("\n", _END)
    middle, *tail = middle.rsplit("\n", _END)
    skipped = lines - 2 * _END
    try:
        grid = split_text("\n".join(head + tail), name)
        grid.row_numbers = [row + skipped * (row > _END) for row in grid.row_numbers]
        table = table_from_grid(grid, header_row, decimal)
    except InputError:
        return None
    cut = int(np.searchsorted(table.rows, _END + 1))
    if table.rows[cut - 1 : cut + 1].tolist() != [_END, _END + skipped + 1]:
        return None
    if not all(map(_is_bare, table.columns)):
        return None
    check_size(name, len(table.rows) + skipped, len(table.columns))
    values = _numbers(middle, grid.separator, decimal or table.columns[0].file_mark)
    if values is None or values.shape != (skipped, len(table.columns)):
        return None
    table.columns = [
        replace(column, cells=np.insert(column.numbers.values, cut, values[:, j]))
        for j, column in enumerate(table.columns)
    ]
    table.rows = np.insert(table.rows, cut, np.arange(skipped) + _END + 1)
    return table


def _is_bare(column: Column) -> bool:
    """Whether an array of its numbers says all that its cells do."""
    if column.is_text or not column.is_plain or column.numbers.note:
        return False
    return bool(np.isfinite(column.numbers.values).all())


def _numbers(text: str, separator: str | None, mark: str) -> Array | None:
    if mark == "," and separator != "," and "." not in text:
        text = text.replace(",", ".")
    elif mark != "." and "." in text:
        return None
    if not text.isascii() or not text.strip():
        return None
    delimiter = None if separator == " " else separator
    try:
        return np.loadtxt(io.BytesIO(text.encode()), delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
