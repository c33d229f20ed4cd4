"""A document as a Word file, with its settings in words.

The body is gathered as text, since python-docx is slow cell by cell.
"""

import io
import math
import re
import zlib
from collections import Counter
from collections.abc import Sequence

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml.ns import nsdecls
from docx.package import Package
from docx.parts.image import ImagePart

from confit.prose import VARIABLE
from confit.reporting.blocks import (
    Block,
    Command,
    Detail,
    Display,
    Equations,
    Figure,
    Heading,
    Paragraph,
    Plate,
    running,
)
from confit.reporting.table import Table
from confit.reporting.word import styles
from confit.reporting.word.omml import Omml
from confit.reporting.word.styles import OWN_REPORT, bookmark, field, in_words, word_runs, xml_text

_EMU_A_TWIP = 635
_STYLES = {"note": "Note", "reference": "Bibliography"}
_LEAST_SCALE = 0.9  # two drawings stand side by side if that shrinks them no further
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_LONGEST_WORD = 11  # ems; a longer one may be broken
_ROOM_TO_WRAP = 3  # ems beyond its longest word, without which a column is worth a smaller font
_UNBROKEN_ROWS = 12  # a table up to this long stays on one page
_UNSPLIT_CELL = 300  # letters; Word cuts off a row that outgrows the page and may not split
_LONGEST_CELLS = 8  # only these are measured
_NUMBER_WIDTH = 600  # of the cell for an equation's number
_NUMBER = re.compile(r"[-+−]?[0-9]+(\.[0-9]+%?|%)?")
_HYPHEN_AS_MINUS = re.compile(r"(?:(?<![\w-])|(?<=[0-9]e))-(?=[0-9])")


def report(blocks: Sequence[Block], each_fit: bool = True) -> bytes:
    """Without `each_fit`, a reproduction has only its summaries."""
    details = set(Detail) - {Detail.PREVIEW, *[Detail.EACH_FIT] * (not each_fit)}
    paper = _Manuscript()
    for block in running(blocks, details):
        paper.write(block)
    return paper.saved()


class _Manuscript:
    def __init__(self) -> None:
        self._package = Package()
        self._body: list[str] = []
        self._counts = Counter[str]()
        self._images: list[tuple[str, Part]] = []

    def _add(self, runs: str, style: str, settings: str = "") -> None:
        self._body.append(f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{settings}</w:pPr>{runs}</w:p>')

    def write(self, block: Block) -> None:
        match block:
            case Heading(text, level, verdict=verdict):
                runs = word_runs(text) + (word_runs(f" ({verdict})") if verdict else "")
                self._add(runs, f"Heading{level}" if level else "Title")
            case Paragraph(text, look, label):
                runs = word_runs(f"{label}: ", bold=True) if label else ""
                runs += word_runs(text, bold=look == "headline")
                self._add(runs, _STYLES.get(look, "Normal"), styles.KEEP * (look == "lead-in"))
            case Equations():
                for kind, lines in block.typeset(Omml()).items():
                    self._add(word_runs(f"{kind}:"), "EquationLabel")
                    for line in lines:
                        self._add(f"<m:oMathPara>{line}</m:oMathPara>", "Equation")
            case Command():
                self._add(word_runs(block.line), "Note")
            case Table():
                self._table(block)
            case Display():
                number = word_runs("(") + self._number("Equation") + word_runs(")")
                self._body.append(_numbered_line(block.typeset(Omml()), number))
            case Figure():
                self._plate([block], block.caption.replace(VARIABLE, ""))
            case Plate(figures, caption):
                self._plate(figures, caption)

    def _number(self, kind: str) -> str:
        self._counts[kind] += 1
        count, place = self._counts[kind], f'w:id="{self._counts.total()}"'
        start = f'<w:bookmarkStart {place} w:name="{bookmark(f"{kind} {count}")}"/>'
        number = field(f"SEQ {kind} \\* ARABIC", word_runs(str(count)))
        return f"{start}{number}<w:bookmarkEnd {place}/>"

    def _caption(self, kind: str, text: str, settings: str = "") -> None:
        runs = word_runs(f"{kind} ") + self._number(kind) + word_runs(". ") + word_runs(text)
        self._add(runs, "Caption", settings)

    def _table(self, table: Table) -> None:
        if table.numbered:
            self._caption("Table", table.title, styles.KEEP)
        else:
            self._add(word_runs(table.title, bold=True), "Caption", styles.KEEP)
        rows = [[in_words(cell) for cell in row] for row in table.rows]
        for position, grid in enumerate(_grids(table._replace(rows=rows))):
            if position:
                self._add(word_runs("Further columns of the same table"), "Caption", styles.KEEP)
            self._body.append(grid)
        if table.note:
            self.write(Paragraph(table.note, "note"))

    def _plate(self, figures: Sequence[Figure], caption: str) -> None:
        parts = [self._package.get_or_add_image_part(io.BytesIO(each.png)) for each in figures]
        room = styles.TEXT_WIDTH * _EMU_A_TWIP
        lettered = list(zip(parts, figures, "abcdefgh", strict=False))
        is_one_row = _LEAST_SCALE * sum(part.image.width for part in parts) <= room
        for row in [lettered] if is_one_row else [[each] for each in lettered]:
            scale = min(1, 0.995 * room / sum(part.image.width for part, _, _ in row))
            pictures = [self._picture(part, scale, figure.caption) for part, figure, _ in row]
            self._add("".join(pictures), "Figure")
            if len(figures) > 1:
                step = int(scale * row[0][0].image.width / _EMU_A_TWIP)
                places = [
                    (styles.TEXT_WIDTH + (2 * i + 1 - len(row)) * step) // 2
                    for i in range(len(row))
                ]
                tabs = "".join(f'<w:tab w:val="center" w:pos="{place}"/>' for place in places)
                letters = "".join("<w:r><w:tab/></w:r>" + word_runs(f"({x})") for _, _, x in row)
                self._add(letters, "TableText9", f"<w:keepNext/><w:tabs>{tabs}</w:tabs>")
        self._caption("Figure", caption)

    def _picture(self, part: ImagePart, scale: float, description: str) -> str:
        number = len(self._images) + 1
        self._images.append((f"figure{number}", part))
        size = f'cx="{int(scale * part.image.width)}" cy="{int(scale * part.image.height)}"'
        words = xml_text(description.replace(VARIABLE, ""))
        names = f'id="{number}" name="Figure {number}" descr="{words}"'
        return (
            '<w:r><w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0">'
            f"<wp:extent {size}/><wp:docPr {names}/><a:graphic>"
            '<a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture">'
            f"<pic:pic><pic:nvPicPr><pic:cNvPr {names}/><pic:cNvPicPr/></pic:nvPicPr>"
            f'<pic:blipFill><a:blip r:embed="figure{number}"/><a:stretch><a:fillRect/>'
            '</a:stretch></pic:blipFill><pic:spPr><a:xfrm><a:off x="0" y="0"/>'
            f'<a:ext {size}/></a:xfrm><a:prstGeom prst="rect"/></pic:spPr></pic:pic>'
            "</a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
        )

    def _part(self, name: str, content_type: str, xml: str) -> Part:
        address = PackURI(f"/word/{name}.xml")
        return Part(address, content_type, (_DECLARATION + xml).encode(), self._package)

    def saved(self) -> bytes:
        namespaces = nsdecls("w", "m", "r", "wp", "a", "pic")
        body = f"<w:body>{''.join(self._body)}{styles.PAGE}</w:body>"
        body = body.replace(OWN_REPORT, str(zlib.crc32(body.encode())))
        main = self._part(
            "document",
            CONTENT_TYPE.WML_DOCUMENT_MAIN,
            f"<w:document {namespaces}>{body}</w:document>",
        )
        self._package.relate_to(main, RELATIONSHIP_TYPE.OFFICE_DOCUMENT)
        for name, image in self._images:
            main.load_rel(RELATIONSHIP_TYPE.IMAGE, image, name)
        for name, content_type, xml, relation in (
            ("styles", CONTENT_TYPE.WML_STYLES, styles.STYLES, RELATIONSHIP_TYPE.STYLES),
            ("settings", CONTENT_TYPE.WML_SETTINGS, styles.SETTINGS, RELATIONSHIP_TYPE.SETTINGS),
        ):
            main.relate_to(self._part(name, content_type, xml), relation)
        stream = io.BytesIO()
        self._package.save(stream)
        return stream.getvalue()


# Tables, with three rules and columns that fit the page


def _extents(table: Table) -> list[tuple[float, float]]:
    """For each column, in ems: the least width that breaks no word, and that which wraps none."""
    found = []
    for i, (heading, side) in enumerate(zip(table.header, table.aligned(), strict=True)):
        cells = sorted({row[i] for row in table.rows}, key=len)[-_LONGEST_CELLS:]
        words = {word for row in table.rows for word in row[i].split()} if side == "l" else ()
        whole = sorted(words, key=len)[-_LONGEST_CELLS:] or cells
        least = min(max(map(styles.width, [*whole, *heading.split(), "0"])), _LONGEST_WORD)
        found.append((least, max(least, *map(styles.width, [heading, *cells]))))
    return found


def _length(ems: float, points: int) -> float:
    return 20 * points * (ems + 0.15) + 2 * styles.CELL_MARGIN


def _fits(extents: Sequence[tuple[float, float]], points: int) -> bool:
    return sum(_length(least, points) for least, _ in extents) <= styles.TEXT_WIDTH


def _widths(extents: Sequence[tuple[float, float]], points: int) -> list[int]:
    """Short columns are kept on one line, and the long ones share what is left."""
    widths = [_length(least, points) for least, _ in extents]
    wanted = [_length(most, points) - _length(least, points) for least, most in extents]
    spare = styles.TEXT_WIDTH - sum(widths)
    waiting = sorted((i for i, want in enumerate(wanted) if want), key=wanted.__getitem__)
    for done, i in enumerate(waiting):
        share = wanted[i] ** 0.5 / sum(wanted[k] ** 0.5 for k in waiting[done:])
        given = min(wanted[i], spare * share)
        widths[i], spare = widths[i] + given, spare - given
    return [int(each + spare / len(widths)) for each in widths]


def _rule(side: str, eighths: int) -> str:
    return f'<w:{side} w:val="single" w:sz="{eighths}" w:space="0" w:color="000000"/>'


def _alignments(cells: Sequence[str], length: int, points: int) -> tuple[str, str]:
    """Of a column's words, and of its numbers, whose decimal points line up at a tab stop."""
    right = '<w:jc w:val="right"/>'
    endings = {found[1] or "" for found in map(_NUMBER.fullmatch, cells) if found}
    if len({len(each) for each in endings}) < 2:
        return right, right
    place = (
        length - 2 * styles.CELL_MARGIN - int(20 * points * (max(map(styles.width, endings)) + 0.1))
    )
    return right, f'<w:tabs><w:tab w:val="decimal" w:pos="{place}"/></w:tabs>'


def _numbered_line(equation: str, number: str) -> str:
    """A row without rules, since Word sets an equation small if text shares its paragraph."""
    cells = (
        (styles.TEXT_WIDTH - _NUMBER_WIDTH, "", f"<m:oMathPara>{equation}</m:oMathPara>"),
        (_NUMBER_WIDTH, '<w:jc w:val="right"/>', number),
    )
    row = "".join(
        f'<w:tc><w:tcPr><w:tcW w:w="{length}" w:type="dxa"/><w:vAlign w:val="center"/></w:tcPr>'
        f'<w:p><w:pPr><w:pStyle w:val="Equation"/>{side}</w:pPr>{content}</w:p></w:tc>'
        for length, side, content in cells
    )
    grid = "".join(f'<w:gridCol w:w="{length}"/>' for length, _, _ in cells)
    return (
        '<w:tbl><w:tblPr><w:tblW w:w="5000" w:type="pct"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid><w:tr><w:trPr><w:cantSplit/></w:trPr>{row}</w:tr></w:tbl>"
    )


def _grid(table: Table, columns: Sequence[int], widths: Sequence[int], points: int) -> str:
    sides = table.aligned()
    alignments = {
        i: _alignments([row[i] for row in table.rows], length, points)
        for i, length in zip(columns, widths, strict=True)
        if sides[i] == "r"
    }

    def row(cells: Sequence[str], heading: bool, keep: bool) -> str:
        under = f'<w:tcBorders>{_rule("bottom", 4)}</w:tcBorders><w:vAlign w:val="bottom"/>'
        style = f'<w:pStyle w:val="TableText{points}"/>{styles.KEEP * keep}'
        whole = "<w:cantSplit/>" * (max(map(len, cells)) < _UNSPLIT_CELL)
        parts = [f"<w:tr><w:trPr>{whole}{'<w:tblHeader/>' * heading}</w:trPr>"]
        for i, length in zip(columns, widths, strict=True):
            text, side = cells[i], ""
            if sides[i] == "r":
                side = alignments[i][not heading and bool(_NUMBER.fullmatch(text))]
                text = _HYPHEN_AS_MINUS.sub("−", text) if "-" in text and not heading else text
            parts.append(
                f'<w:tc><w:tcPr><w:tcW w:w="{length}" w:type="dxa"/>{under * heading}</w:tcPr>'
                f"<w:p><w:pPr>{style}{side}</w:pPr>{word_runs(text)}</w:p></w:tc>"
            )
        return "".join(parts) + "</w:tr>"

    last = len(table.rows) - (not table.note)
    kept = last if len(table.rows) <= _UNBROKEN_ROWS else 2
    margins = "".join(
        f'<w:{side} w:w="{styles.CELL_MARGIN}" w:type="dxa"/>' for side in ("left", "right")
    )
    grid = "".join(f'<w:gridCol w:w="{length}"/>' for length in widths)
    body = "".join(
        row(cells, False, i < kept or len(table.rows) - 3 <= i < last)
        for i, cells in enumerate(table.rows)
    )
    return (
        f'<w:tbl><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f"<w:tblBorders>{_rule('top', 8)}{_rule('bottom', 8)}</w:tblBorders>"
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{row(table.header, True, True)}{body}</w:tbl>"
    )


def _grids(table: Table) -> list[str]:
    """One Word table, or several that share the first column if the page is too narrow."""
    extents = _extents(table)
    roomy = [(least + min(most - least, _ROOM_TO_WRAP), most) for least, most in extents]
    points = next(
        (each for each in styles.TABLE_POINTS if _fits(roomy, each)), styles.TABLE_POINTS[-1]
    )
    groups, others = [list(range(len(extents)))], range(1, len(extents))
    while not all(_fits([extents[i] for i in group], points) for group in groups):
        size = min(math.ceil(len(others) / (len(groups) + 1)), len(groups[0]) - 2)
        groups = [[0, *others[start : start + size]] for start in range(0, len(others), size)]
    return [
        _grid(table, group, _widths([extents[i] for i in group], points), points)
        for group in groups
    ]
