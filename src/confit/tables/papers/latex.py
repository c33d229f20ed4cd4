"""LaTeX: its mathematics as plain text, and its tables as HTML."""

import re
from collections.abc import Iterator
from functools import cache
from html import escape
from typing import Any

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


def has_tables(text: str) -> bool:
    return "\\begin{tabular" in text or "\\begin{longtable" in text


def tables_in(source: str) -> Iterator[tuple[str | None, str, str]]:
    """Each table's number, caption and HTML. LaTeX numbers the tables that have a caption."""
    source = re.sub(r"(?<!\\)%.*", "", source)
    number, done = 0, 0
    for found in _TABULAR.finditer(source):
        start = max(source.rfind("\\begin{table", done, found.start()), -1)
        end = source.find("\\end{table", found.end()) if start >= 0 else found.end()
        around = source[start if start >= 0 else found.start() : end]
        caption = re.search(rf"\\caption(?:\[[^\]]*\])?({_GROUP})", around)
        number, done = number + bool(caption), found.end()
        title = f"Table {number}. {plain_text(caption[1])}" if caption else ""
        yield str(number) if caption else None, title, _as_html(found["body"])


def _as_html(body: str) -> str:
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
                sizes = f'colspan="{spans["column"]}" rowspan="{spans["row"]}"'
                cells.append(f"<td {sizes}>{escape(plain_text(cell))}</td>")
                covered[column] = i + spans["row"]
            column += spans["column"]
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return f"<table>{''.join(lines)}</table>"
