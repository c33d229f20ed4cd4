"""Whether a file is a paper, and the tables that it prints."""

import re
from collections.abc import Iterator
from html import escape, unescape
from itertools import pairwise

from confit.tables.cells import NUMBER, kinds_of
from confit.tables.files.delimited import split_text
from confit.tables.files.grid import Grid, check_markup
from confit.tables.files.web_page import read_web_page
from confit.tables.papers import latex, pdf, word
from confit.tables.papers.captions import Printed, caption_among, number_of

_HTML_TABLE = re.compile(r"<table\b.*?(?:</table>|\Z)", re.IGNORECASE | re.DOTALL)
_PIPE_RULE = re.compile(r"\s*\|?\s*:?-+:?\s*(?:\|\s*:?-+:?\s*)+\|?\s*")
_CAPTION_TAG = re.compile(r"<caption\b[^>]*>(.*?)</caption>", re.IGNORECASE | re.DOTALL)
_BLOCK_END = re.compile(r"</(?:p|div|h[1-6]|figcaption)>|<br\b[^>]*>", re.IGNORECASE)
_PROSE = 12  # words in a line with few numbers


def in_binary(data: bytes, name: str) -> list[Printed] | None:
    """None if the file is neither a PDF nor a Word document."""
    if pdf.is_pdf(data):
        return pdf.tables_in(data, name)
    return list(_in_markup(word.as_html(data, name), name)) if word.is_word(data) else None


def in_text(text: str, name: str) -> list[Printed] | None:
    """None if the text is a sheet, with no more than a title above it."""
    suffix = name.lower().rpartition(".")[2]
    if suffix in ("csv", "tsv", "xls"):
        return None
    if latex.has_tables(text) or suffix == "tex":
        check_markup(name, len(text))
        return [
            Printed(number, caption, _grid(html, name))
            for number, caption, html in latex.tables_in(text)
        ]
    if re.search("<table\\b", text, re.IGNORECASE) or (
        "|" in text and any(map(_PIPE_RULE.fullmatch, text[: 10**6].split("\n")))
    ):
        check_markup(name, len(text))
        return list(_in_markup("\n".join(_pipes_as_html(text.split("\n"))), name))
    lines = text.split("\n") if len(text) < 10**6 else []
    starts = [i for i, line in enumerate(lines) if number_of(line)]
    if not starts and suffix not in ("md", "markdown"):
        return None
    return [_under_caption(lines[a:b], a, name) for a, b in pairwise([*starts, len(lines)])]


def _grid(html: str, name: str) -> Grid:
    has_cells = re.search(r"<t[dh]\b", html, re.IGNORECASE)
    grid = read_web_page(html, name) if has_cells else Grid(name, [], [])
    grid.notes.clear()
    for row in grid.rows:
        row[:] = [latex.with_plain_maths(cell) if isinstance(cell, str) else cell for cell in row]
    return grid


def _pipes_as_html(lines: list[str]) -> Iterator[str]:
    """Markdown's own tables."""

    def row(line: str) -> str:
        cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))
        plain = (re.sub(r"^\s*[*_]{1,2}(.+?)[*_]{1,2}(?=\s|$)", r"\1", cell) for cell in cells)
        kept = (
            re.sub(r"&lt;(/?(?:su[bp]|br ?/?|[ib]))&gt;", r"<\1>", escape(cell)) for cell in plain
        )
        return f"<tr><td>{'</td><td>'.join(kept)}</td></tr>"

    is_open = False
    for line, following in pairwise([*lines, ""]):
        if not is_open and "|" in line and _PIPE_RULE.fullmatch(following):
            is_open = True
            yield "<table>"
        elif is_open and "|" not in line:
            is_open = False
            yield "</table>"
        if not is_open:
            yield line
        elif not _PIPE_RULE.fullmatch(line):
            yield row(line)


def _in_markup(text: str, name: str) -> Iterator[Printed]:
    def lines(markup: str) -> list[str]:
        return latex.with_plain_maths(
            unescape(re.sub(r"<[^<>]*>", "", _BLOCK_END.sub("\n", markup)))
        ).split("\n")

    tables, between = _HTML_TABLE.findall(text), _HTML_TABLE.split(text)
    # A journal's captions are either all above their tables or all below.
    are_below = not caption_among(lines(between[0][-2000:]))[0]
    for html, (before, after) in zip(tables, pairwise(between), strict=True):
        if own := _CAPTION_TAG.search(html):
            number, caption = caption_among(lines(own[1]))
            caption, html = caption or " ".join(lines(own[1])), html.replace(own[0], "")
        elif are_below and len(tables) == len(
            [x for x in between[1:] if caption_among([], lines(x[:2000]))[0]]
        ):
            number, caption = caption_among([], lines(after[:2000]))
        else:
            number, caption = caption_among(lines(before[-2000:]))
        yield Printed(number, caption, _grid(html, name))


def _cells_in(line: str) -> str:
    """Their kinds, whichever of the usual separators the line has."""
    return kinds_of(re.split(r"[\s;|]+|(?<![0-9]),|,(?![0-9])|,(?=[0-9.]*,)", line.strip()))


def _under_caption(lines: list[str], offset: int, name: str) -> Printed:
    """Text as it is pasted from a PDF, down to where the prose resumes."""
    rows: list[str] = []
    caption, has_numbers = [lines[0]], False
    last = 0
    for i, line in enumerate(lines[1:], 1):
        kinds = _cells_in(line)
        is_data = 3 * kinds.count(NUMBER) >= len(kinds) and not line.rstrip().endswith(".")
        is_prose = not is_data and (len(kinds) > _PROSE or line.rstrip().endswith("."))
        # A remark between two series does not end the table.
        if (
            has_numbers
            and is_prose
            and not any(_cells_in(x) == _cells_in(rows[last]) for x in lines[i + 1 : i + 4])
        ):
            break
        if not any(rows) and line.rstrip().endswith(".") and is_prose and len(caption) < 3:
            caption.append(line)
            line = ""
        rows.append(line)
        if is_data and NUMBER in kinds:
            has_numbers, last = True, len(rows) - 1
    grid = split_text("\n".join(rows), name)
    grid.row_numbers = [offset + 1 + number for number in grid.row_numbers]
    return Printed(number_of(lines[0]), caption_among(caption[:2])[1], grid)
