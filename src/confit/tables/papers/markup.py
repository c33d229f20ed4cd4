"""The tables of LaTeX, Word and Markdown, made into HTML with their mathematics as plain text."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from html import escape
from itertools import pairwise
from typing import Any
from xml.etree import ElementTree

from confit.findings import Kind
from confit.tables.files.grid import check_markup

_MATHS = re.compile(r"\$\$?(.+?)\$\$?|\\\((.+?)\\\)", re.DOTALL)
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_TABULAR = re.compile(
    rf"\\begin\{{(?P<kind>tabular[x*y]?|longtable)\}}(?:\s*(?:\[\w*\]|{_GROUP})){{1,3}}"
    r"(?P<body>.{0,2000000}?)\\end\{(?P=kind)\}",
    re.DOTALL,
)
_RULES = re.compile(
    r"\\(?:hline|toprule|midrule|bottomrule|addlinespace|end(?:first)?head|end(?:last)?foot)(?:\[[^\]]*\])?"
    r"|\\c(?:midrule|line)(?:\([a-z]*\))?\{[^}]*\}"
    rf"|\\(?:label|caption){_GROUP}"
)
_SPAN = re.compile(rf"\\multi(column|row)\{{([0-9]+)\}}(?:{_GROUP}|\*)({_GROUP})")
_SIUNITX = {"mega": "M", "giga": "G", "kilo": "k", "milli": "m", "pascal": "Pa", "newton": "N"}
_SIUNITX |= {"metre": "m", "meter": "m", "percent": "%"}
_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_WORD_MATHS = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
_BODY = "word/document.xml"
_PIPE_RULE = re.compile(r"\s*\|?\s*:?-+:?\s*(?:\|\s*:?-+:?\s*)+\|?\s*")


def _html_table(rows: Iterable[Iterable[Sequence[Any]]]) -> str:
    """Each cell is given by the columns and the rows that it spans, and its HTML."""
    cell_html = '<td colspan="{}" rowspan="{}">{}</td>'
    lines = (f"<tr>{''.join(cell_html.format(*cell) for cell in cells)}</tr>" for cells in rows)
    return f"<table>{''.join(lines)}</table>"


@cache
def _converter() -> Any:
    from pylatexenc.latex2text import LatexNodes2Text

    return LatexNodes2Text()


def plain_text(source: str) -> str:
    r"""What the source would print, with subscripts on the line.

    >>> plain_text(r"$f _ {\mathrm {c c}} ^ {\prime}$ (MPa)"), plain_text(r"$1 2. 5 \pm 0. 3$")
    ("f_cc' (MPa)", '12.5±0.3')
    """
    if not re.search(r"[\\${}~]", source):
        return source.strip()
    source = re.sub(r"\^\s*\{?\s*\\prime\s*\}?", "'", source[:2000])
    source = re.sub(
        r"\\(?:si|SI|unit|num|qty|makecell|shortstack|thead)(?:\[\w*\])?(?=\{)", "", source
    )
    source = re.sub(
        rf"\\({'|'.join(_SIUNITX)})\b", lambda word: _SIUNITX[word[1]].replace("%", r"\%"), source
    )
    # A scan sets every letter and digit of its mathematics apart.
    source = _MATHS.sub(
        lambda m: re.sub(
            r"(\\[a-zA-Z]+)\s+(?=[a-zA-Z])|\s+", lambda s: f"{s[1]} " if s[1] else "", m[0]
        ),
        source,
    )
    try:
        text = _converter().latex_to_text(source)
    except (IndexError, ValueError, TypeError, AttributeError, RecursionError):  # a macro cut short
        text = re.sub(r"[\\${}]", "", source)
    return " ".join(text.replace("^2", "²").split())


def with_plain_maths(text: str) -> str:
    """Text in which only what stands between dollar signs is LaTeX."""
    return _MATHS.sub(lambda found: plain_text(found[0]), text)


def has_latex_tables(text: str) -> bool:
    return "\\begin{tabular" in text or "\\begin{longtable" in text


def latex_tables(source: str) -> Iterator[tuple[str | None, str, str]]:
    """Each table's number, caption and HTML. LaTeX numbers the tables that have a caption."""
    source = re.sub(r"(?<!\\)%.*", "", source)
    number, done = 0, 0
    for found in _TABULAR.finditer(source):
        start, end = found.span()
        if (opening := source.rfind("\\begin{table", done, start)) >= 0:
            start, end = opening, source.find("\\end{table", end)
        caption = re.search(rf"\\caption(?:\[[^\]]*\])?({_GROUP})", source[start:end])
        number, done = number + bool(caption), found.end()
        title = f"Table {number}. {plain_text(caption[1])}" if caption else ""
        yield str(number) if caption else None, title, _of_tabular(found["body"])


def _of_tabular(body: str) -> str:
    # A line break within a cell's braces does not end the row.
    body = re.sub(_GROUP, lambda group: group[0].replace("\\\\", " "), _RULES.sub("", body))
    rows = [row for row in re.split(r"\\\\(?:\[[^\]]*\])?|\\tabularnewline", body) if row.strip()]
    lines, covered = [], dict[int, int]()
    for i, row in enumerate(rows):
        cells, column = [], 0
        for cell in re.split(r"(?<!\\)&", row):
            spans = {"column": 1, "row": 1}
            while found := _SPAN.search(cell):
                spans[found[1]], cell = int(found[2]), found[3][1:-1]
            # HTML leaves out the cells under a tall one, and LaTeX leaves them empty.
            if covered.get(column, 0) <= i:
                cells.append((spans["column"], spans["row"], escape(plain_text(cell))))
                covered[column] = i + spans["row"]
            column += spans["column"]
        lines.append(cells)
    return _html_table(lines)


def is_word(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and _BODY.encode() in data


def word_as_html(data: bytes, name: str) -> str:
    """Its paragraphs, and its tables with their merged cells."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_markup(name, archive.getinfo(_BODY).file_size)
        [body] = ElementTree.fromstring(archive.read(_BODY)).iter(f"{_W}body")
    except (zipfile.BadZipFile, ElementTree.ParseError, KeyError, EOFError, OSError) as error:
        raise Kind.FILE.error(
            f"{name} cannot be opened as a Word document ({error}). Save a fresh copy as docx."
        ) from None
    return "\n".join(_of_word(each) if each.tag == f"{_W}tbl" else _text(each) for each in body)


def _setting(element: ElementTree.Element, path: str) -> str | None:
    found = element.find("/".join(_W + part for part in path.split("/")))
    return None if found is None else found.get(f"{_W}val", "")


def _text(element: ElementTree.Element) -> str:
    """With tracked changes accepted, and the letters of any equation."""
    pieces = []
    for each in element.iter():
        if each.tag in (f"{_W}r", f"{_WORD_MATHS}r"):
            text = escape(
                "".join(t.text or "" for t in each if t.tag in (f"{_W}t", f"{_WORD_MATHS}t"))
            )
            is_raised = _setting(each, "rPr/vertAlign") == "superscript"
            pieces.append(f"<sup>{text}</sup>" if is_raised else text)
        elif each.tag in (f"{_W}p", f"{_W}br", f"{_W}tab"):
            pieces.append(" ")
        elif each.tag == f"{_WORD_MATHS}den":
            pieces.append("/")
    return "".join(pieces).strip()


def _of_word(table: ElementTree.Element) -> str:
    rows: list[list[list[Any]]] = []
    above: dict[int, list[Any]] = {}  # by column: the cell that may reach down
    for row in table.findall(f"{_W}tr"):
        rows.append([])
        column = 0
        for cell in row.findall(f"{_W}tc"):
            span = _setting(cell, "tcPr/gridSpan") or "1"
            width = int(span) if span.isdecimal() else 1
            if _setting(cell, "tcPr/vMerge") in ("", "continue") and column in above:
                above[column][1] += 1
            else:
                above[column] = [width, 1, _text(cell)]
                rows[-1].append(above[column])
            column += width
    return _html_table(rows)


def has_pipe_tables(text: str) -> bool:
    return "|" in text and any(map(_PIPE_RULE.fullmatch, text[: 10**6].split("\n")))


def pipes_as_html(lines: list[str]) -> Iterator[str]:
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
