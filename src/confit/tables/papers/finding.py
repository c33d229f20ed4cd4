"""Whether a file is a paper, and the tables that it prints."""

import re
from collections.abc import Iterator
from html import unescape
from itertools import pairwise

from confit.tables.cells import NUMBER, kinds_of
from confit.tables.files.delimited import split_text
from confit.tables.files.grid import Grid, check_markup
from confit.tables.files.web_page import is_web_page, read_web_page
from confit.tables.papers import markup, pdf
from confit.tables.papers.captions import Printed, caption_above, caption_below, number_of

_HTML_TABLE = re.compile(r"<table\b.*?(?:</table>|\Z)", re.IGNORECASE | re.DOTALL)
_CAPTION_TAG = re.compile(r"<caption\b[^>]*>(.*?)</caption>", re.IGNORECASE | re.DOTALL)
_BLOCK_END = re.compile(r"</(?:p|div|h[1-6]|figcaption)>|<br\b[^>]*>", re.IGNORECASE)
_PROSE = 12  # words in a line with few numbers


def in_binary(data: bytes, name: str) -> list[Printed] | None:
    """None if the file is neither a PDF nor a Word document."""
    if pdf.is_pdf(data):
        return pdf.tables_in(data, name)
    return list(_in_html(markup.word_as_html(data, name), name)) if markup.is_word(data) else None


def in_text(text: str, name: str, is_table_named: bool) -> list[Printed] | None:
    """None if the text is a sheet, with no more than a title above it."""
    printed = _in_text(text, name)
    if printed is None or len(printed) > 1 or is_table_named or not is_web_page(text):
        return printed
    # A page of one table is a sheet, whose rows are numbered as a spreadsheet shows them.
    return printed if any(each.caption for each in printed) else None


def _in_text(text: str, name: str) -> list[Printed] | None:
    suffix = name.lower().rpartition(".")[2]
    if suffix in ("csv", "tsv", "xls"):
        return None
    if markup.has_latex_tables(text) or suffix == "tex":
        check_markup(name, len(text))
        tables = markup.latex_tables(text)
        return [Printed(number, caption, _grid(html, name)) for number, caption, html in tables]
    if re.search("<table\\b", text, re.IGNORECASE) or markup.has_pipe_tables(text):
        check_markup(name, len(text))
        return list(_in_html("\n".join(markup.pipes_as_html(text.split("\n"))), name))
    lines = text.split("\n") if len(text) < 10**6 else []
    starts = [i for i, line in enumerate(lines) if number_of(line)]
    if not starts and suffix not in ("md", "markdown"):
        return None
    return [_under_caption(lines[a:b], a, name) for a, b in pairwise([*starts, len(lines)])]


def _grid(html: str, name: str) -> Grid:
    has_cells = re.search(r"<t[dh]\b", html, re.IGNORECASE)
    grid = read_web_page(html, name) if has_cells else Grid(name)
    grid.notes.clear()
    for row in grid.rows:
        row[:] = [markup.with_plain_maths(cell) if isinstance(cell, str) else cell for cell in row]
    return grid


def _lines(html: str) -> list[str]:
    text = unescape(re.sub(r"<[^<>]*>", "", _BLOCK_END.sub("\n", html)))
    return markup.with_plain_maths(text).split("\n")


def _in_html(text: str, name: str) -> Iterator[Printed]:
    tables, between = _HTML_TABLE.findall(text), _HTML_TABLE.split(text)
    # A journal's captions are either all above their tables or all below.
    are_below = not caption_above(_lines(between[0][-2000:]))[0] and all(
        caption_below(_lines(after[:2000]))[0] for after in between[1:]
    )
    for html, (before, after) in zip(tables, pairwise(between), strict=True):
        if own := _CAPTION_TAG.search(html):
            number, caption = caption_above(_lines(own[1]))
            caption, html = caption or " ".join(_lines(own[1])), html.replace(own[0], "")
        elif are_below:
            number, caption = caption_below(_lines(after[:2000]))
        else:
            number, caption = caption_above(_lines(before[-2000:]))
        yield Printed(number, caption, _grid(html, name))


def _cells_in(line: str) -> str:
    """Their kinds, whichever of the usual separators the line has."""
    return kinds_of(re.split(r"[\s;|]+|(?<![0-9]),|,(?![0-9])|,(?=[0-9.]*,)", line.strip()))


def _under_caption(lines: list[str], offset: int, name: str) -> Printed:
    """Text as it is pasted from a PDF, down to where the prose resumes."""
    rows: list[str] = []
    caption, last_data = [lines[0]], ""  # the kinds of the last row of numbers
    for i, line in enumerate(lines[1:], 1):
        kinds = _cells_in(line)
        is_sentence = line.rstrip().endswith(".")
        is_data = 3 * kinds.count(NUMBER) >= len(kinds) and not is_sentence
        is_prose = is_sentence or (not is_data and len(kinds) > _PROSE)
        # A remark between two series does not end the table.
        if last_data and is_prose and last_data not in map(_cells_in, lines[i + 1 : i + 4]):
            break
        if is_sentence and not any(rows) and len(caption) < 3:
            caption.append(line)
            line = ""
        rows.append(line)
        if is_data and NUMBER in kinds:
            last_data = kinds
    grid = split_text("\n".join(rows), name)
    grid.row_numbers = [offset + 1 + number for number in grid.row_numbers]
    return Printed(number_of(lines[0]), caption_above(caption[:2])[1], grid)
