"""The page, its styles and its text: plain, as a journal sets them.

Lengths are in twentieths of a point.
"""

import re
import unicodedata
from functools import cache
from html import escape

from confit.findings import Setting, written
from confit.reporting.inline import Mark, runs, shown

NAMESPACE = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
MATH_NAMESPACE = "http://schemas.openxmlformats.org/officeDocument/2006/math"
# On A4. It also fits US Letter.
TEXT_WIDTH = 9638
PAGE = (
    '<w:sectPr><w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="1134" w:right="1134" '
    'w:bottom="1134" w:left="1134" w:header="567" w:footer="567" w:gutter="0"/></w:sectPr>'
)
CELL_MARGIN = 70
TABLE_POINTS = (9, 8)  # the largest that fits is used
KEEP = "<w:keepNext/>"


def _size(points: float) -> str:
    return f'<w:sz w:val="{round(2 * points)}"/>'


def _space(before: int, after: int) -> str:
    return f'<w:spacing w:before="{before}" w:after="{after}"/>'


def _style(name: str, paragraph: str, letters: str = "") -> str:
    return (
        f'<w:style w:type="paragraph" w:styleId="{name.title().replace(" ", "")}">'
        f'<w:name w:val="{name}"/><w:basedOn w:val="Normal"/><w:qFormat/>'
        f"<w:pPr>{paragraph}</w:pPr><w:rPr>{letters}</w:rPr></w:style>"
    )


def _heading(level: int, letters: str) -> str:
    outline = f'<w:outlineLvl w:val="{level - 1}"/>'
    return _style(f"heading {level}", KEEP + _space(280, 100) + outline, letters)


_PARAGRAPHS = (
    _style("Title", KEEP + _space(0, 160), "<w:b/>" + _size(16)),
    _heading(1, "<w:b/>" + _size(13)),
    _heading(2, "<w:b/>" + _size(11)),
    _style("caption", "<w:keepLines/>" + _space(160, 100), _size(10)),
    _style("Figure", KEEP + _space(160, 0) + '<w:jc w:val="center"/>'),
    _style("Equation", _space(40, 120) + '<w:jc w:val="center"/>'),
    _style("Equation Label", KEEP + _space(60, 40)),
    _style("Bibliography", _space(0, 40) + '<w:ind w:left="284" w:hanging="284"/>', _size(9)),
    _style("Note", _space(60, 160), _size(9)),
    *(_style(f"Table Text {points}", _space(25, 25), _size(points)) for points in TABLE_POINTS),
)
STYLES = (
    f'<w:styles xmlns:w="{NAMESPACE}"><w:docDefaults><w:rPrDefault><w:rPr>'
    '<w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman" w:cs="Times New Roman"/>'
    f'{_size(11)}<w:lang w:val="en-GB"/></w:rPr></w:rPrDefault></w:docDefaults>'
    '<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/>'
    f"<w:qFormat/><w:pPr><w:widowControl/>{_space(80, 100)}</w:pPr></w:style>"
    f"{''.join(_PARAGRAPHS)}</w:styles>"
)
# Without this, Word opens the file in compatibility mode.
SETTINGS = (
    f'<w:settings xmlns:w="{NAMESPACE}"><w:compat><w:compatSetting w:name="compatibilityMode" '
    'w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>'
    f'<m:mathPr xmlns:m="{MATH_NAMESPACE}"><m:mathFont m:val="Cambria Math"/><m:dispDef/>'
    "</m:mathPr></w:settings>"
)
# In the order that Word's schema demands.
_LETTERS = {
    Mark.ITALIC: "<w:i/>",
    Mark.HIGHLIGHTED: '<w:highlight w:val="yellow"/>',
    Mark.LOWERED: '<w:vertAlign w:val="subscript"/>',
    Mark.RAISED: '<w:vertAlign w:val="superscript"/>',
}
# Replaced when the file is saved, so that two reports pasted together keep their own numbers.
OWN_REPORT = "\ufdd5"
# XML cannot hold these, even escaped.
_FORBIDDEN = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def xml_text(text: str) -> str:
    """On one line, with a mark in place of each control character."""
    return escape(_FORBIDDEN.sub(lambda found: " " if found[0].isspace() else "\ufffd", text))


@cache
def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF" or letter in "MW@—…":
        return 1.0
    if letter in "mw%&":
        return 0.84
    if letter in " .,:;()[]/-'′fijlrt":
        return 0.32
    return 0.73 if letter.isupper() else 0.51 if letter.isascii() else 0.6


def width(text: str) -> float:
    """In ems of Times, on the generous side."""
    small = {Mark.LOWERED, Mark.RAISED}
    return sum(
        sum(map(_letter_width, shown(words, styles))) * (0.7 if styles & small else 1)
        for words, styles in runs(text)
    )


def in_words(text: str) -> str:
    return written(text, Setting.in_words)


def bookmark(numbered: str) -> str:
    """The name of the number of, say, "Table 2"."""
    return f"_Ref{OWN_REPORT}{xml_text(numbered.replace(' ', ''))}"


def word_runs(text: str, bold: bool = False) -> str:
    found = []
    for words, styles in runs(in_words(text)):
        letters = "<w:b/>" * bold + "".join(xml for s, xml in _LETTERS.items() if s in styles)
        settings = f"<w:rPr>{letters}</w:rPr>" if letters else ""
        content = xml_text(shown(words, styles))
        run = f'<w:r>{settings}<w:t xml:space="preserve">{content}</w:t></w:r>'
        found.append(field(f"REF {bookmark(words)} \\h", run) if Mark.REFERENCE in styles else run)
    return "".join(found)


def field(instruction: str, run: str) -> str:
    """Word works it out again in the manuscript that it is pasted into."""
    begin, separate, end = (
        f'<w:r><w:fldChar w:fldCharType="{each}"/></w:r>' for each in ("begin", "separate", "end")
    )
    code = f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'
    return begin + code + separate + run + end
