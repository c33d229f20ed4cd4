"""The tables of a PDF with a text layer, from where its words stand on the page."""

import io
import logging
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from confit.findings import Kind
from confit.tables.cells import MISSING, NUMBER, Cell, clean, kind_of
from confit.tables.files.grid import Grid
from confit.tables.papers.captions import Printed, number_of

MOST_PAGES = 300
_HEADER_LINES = 6  # between a caption and the first row of numbers


class _Word(NamedTuple):
    text: str
    left: float
    right: float
    middle: float  # down the page
    size: float


_Line = list[_Word]


def is_pdf(data: bytes) -> bool:
    return data[:1024].lstrip().startswith(b"%PDF")


def tables_in(data: bytes, name: str) -> list[Printed]:
    import pdfplumber

    logging.getLogger("pdfminer").setLevel(logging.ERROR)
    found, has_text = list[Printed](), False
    try:
        with pdfplumber.open(io.BytesIO(data)) as document:
            if (pages := len(document.pages)) <= MOST_PAGES:
                for page in document.pages:
                    words = list(_words(page))
                    has_text |= bool(words)
                    found += _on_page(words, float(page.width), name)
                    page.close()
    except Exception as error:  # the parser fails on a damaged file in too many ways to list
        raise Kind.FILE.error(
            f"{name} cannot be opened as a PDF ({type(error).__name__}). If it is damaged or has "
            "a password, save a fresh copy."
        ) from None
    if pages > MOST_PAGES:
        raise Kind.FILE.error(
            f"{name} has {pages} pages, and the limit is {MOST_PAGES}. Save a part of it."
        )
    if not has_text:
        raise Kind.FILE.error(
            f"{name} has no text layer, as a scan has none. Run it through text recognition (OCR), "
            "or type its tables into a workbook."
        )
    return found


def _words(page: Any) -> Iterator[_Word]:
    for each in page.extract_words(x_tolerance=1.5, y_tolerance=5):
        if each["upright"]:
            middle = (each["top"] + each["bottom"]) / 2
            yield _Word(clean(each["text"]), each["x0"], each["x1"], middle, each["height"])


def _lines(words: list[_Word]) -> list[_Line]:
    lines: list[_Line] = []
    for word in sorted(words, key=lambda each: each.middle):
        if lines and word.middle - lines[-1][0].middle < 0.5 * max(word.size, lines[-1][0].size):
            lines[-1].append(word)
        else:
            lines.append([word])
    return [sorted(line, key=lambda each: each.left) for line in lines]


def _text(line: _Line) -> str:
    return " ".join(word.text for word in line)


def _is_data(line: _Line) -> bool:
    kinds = [kind_of(word.text) for word in line]
    figures = kinds.count(NUMBER) + kinds.count(MISSING)
    return NUMBER in kinds and len(line) > 1 and 2 * figures >= len(line)


def _on_page(words: list[_Word], width: float, name: str) -> Iterator[Printed]:
    """A table spans the page, or else lies in one of its two columns, beside other matter."""
    seen = set[str]()
    halves = [[w for w in words if (w.left + w.right < width) == side] for side in (True, False)]
    for own, other in (halves, halves[::-1], (words, [])):
        lines = _lines(own)
        for at, line in enumerate(lines):
            if not (number := number_of(_text(line))) or number in seen:
                continue
            header, body = _extent(lines[at + 1 :])
            if len(body) < 2 or (other and _spans_the_page(line, body, other, width / 2)):
                continue
            seen.add(number)
            caption = [line, *(each for each in header if _is_prose(each))]
            rows = _cells([each for each in header if not _is_prose(each)], body)
            grid = Grid(name, rows, list(range(1, len(rows) + 1)))
            yield Printed(number, " ".join(map(_text, caption))[:200], grid)


def _spans_the_page(caption: _Line, body: list[_Line], other: list[_Word], centre: float) -> bool:
    """Whether a table that was found in one half goes on among the `other` half's words."""
    if any(word.left < centre < word.right for line in body for word in line):
        return True
    levels = [line[0].middle for line in body]
    beside = _lines([word for word in other if levels[0] - 2 < word.middle < levels[-1] + 2])
    # A line is doubled, so that a single number counts as data.
    numeric = [line[0].middle for line in beside if _is_data([*line, *line])]
    level = sum(any(abs(a - b) < 1 for b in levels) for a in numeric)
    near = (line for line in _lines(other) if abs(line[0].middle - caption[0].middle) < 30)
    return 2 * level > len(body) and not any(number_of(_text(line)) for line in near)


def _is_prose(line: _Line) -> bool:
    """Whether no gap in it is wider than a space."""
    is_long = len(line) > 2 and len(_text(line)) > 25
    return is_long and all(b.left - a.right < 0.7 * a.size for a, b in pairwise(line))


def _extent(lines: list[_Line]) -> tuple[list[_Line], list[_Line]]:
    """The lines of the headings, and those of the numbers."""
    top = enumerate(lines[: _HEADER_LINES + 1])
    start = next((i for i, line in top if _is_data(line) and not _is_prose(line)), None)
    if start is None or any(number_of(_text(line)) for line in lines[:start]):
        return [], []
    body = [lines[start]]
    for line in lines[start + 1 :]:
        is_near = line[0].middle - body[-1][0].middle < 3 * line[0].size
        has_number = any(kind_of(word.text) == NUMBER for word in line)
        if not (is_near and has_number) or _is_prose(line) or number_of(_text(line)):
            break
        body.append(line)
    return lines[:start], body


def _cells(header: list[_Line], body: list[_Line]) -> list[list[Cell]]:
    """The columns are the stretches that the numbers cover. Each word goes to the nearest."""
    spans: list[list[float]] = []
    for word in sorted((word for line in body for word in line), key=lambda each: each.left):
        if spans and word.left - spans[-1][1] < 0.45 * word.size:
            spans[-1][1] = max(spans[-1][1], word.right)
        else:
            spans.append([word.left, word.right])
    rows: list[list[Cell]] = []
    for line in (*header, *body):
        phrases = [[line[0]]]
        for before, word in pairwise(line):
            if word.left - before.right >= 0.45 * word.size:
                phrases.append([])
            phrases[-1].append(word)
        cells = [""] * len(spans)
        for phrase in phrases:
            overlaps = [min(phrase[-1].right, b) - max(phrase[0].left, a) for a, b in spans]
            j = overlaps.index(max(overlaps))
            cells[j] = f"{cells[j]} {_text(phrase)}".strip()
        rows.append(list(cells))
    return rows
