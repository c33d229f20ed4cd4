"""A document as a Word file, with its settings in words.

The body is gathered as text, since python-docx is slow cell by cell.
"""

import io
from collections import Counter
from collections.abc import Sequence

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml.ns import nsdecls
from docx.package import Package

from confit.findings import Setting, written
from confit.reporting.blocks import (
    Block,
    Bullets,
    Command,
    Detail,
    Equations,
    Figure,
    Heading,
    Paragraph,
    Warnings,
    flattened,
    selected,
)
from confit.reporting.tables.table import Table
from confit.reporting.word import styles
from confit.reporting.word.omml import Omml
from confit.reporting.word.styles import xml_text
from confit.reporting.word.tables import grids

_EMU_A_TWIP = 635
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


def report(blocks: Sequence[Block], each_fit: bool = True) -> bytes:
    """Without `each_fit`, a reproduction has only its summaries."""
    details = {Detail.BRIEF, Detail.REPORT, Detail.APPENDIX, *[Detail.EACH_FIT] * each_fit}
    paper = _Manuscript()
    for block in flattened(selected(blocks, details, flags=False)):
        paper.write(block)
    return paper.saved()


def _in_words(text: str) -> str:
    return written(text, Setting.in_words)


def _run(text: str, bold: bool = False) -> str:
    letters = "<w:rPr><w:b/></w:rPr>" if bold else ""
    return f'<w:r>{letters}<w:t xml:space="preserve">{xml_text(_in_words(text))}</w:t></w:r>'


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
                runs = _run(text) + (_run(f" ({verdict})") if verdict else "")
                self._add(runs, f"Heading{level}" if level else "Title")
            case Paragraph(look=look, label=label):
                self._paragraph(block.with_badge, label, look)
            case Bullets(items) | Warnings(items):
                for text in items:
                    self._paragraph(text, block.label if isinstance(block, Warnings) else "")
            case Equations():
                for kind, lines in block.typeset(Omml()).items():
                    self._add(_run(f"{kind}:"), "EquationLabel")
                    for line in lines:
                        self._add(f"<m:oMathPara>{line}</m:oMathPara>", "Equation")
            case Command():
                self._add(_run(block.line), "Note")
            case Table():
                self._table(block)
            case Figure():
                self._figure(block)

    def _paragraph(self, text: str, label: str = "", look: str = "") -> None:
        runs = (_run(f"{label}: ", bold=True) if label else "") + _run(text, look == "headline")
        self._add(runs, "Note" if look == "note" else "Normal")

    def _caption(self, kind: str, text: str, settings: str) -> None:
        """Its number is a field, which Word renumbers in the manuscript that it is pasted into."""
        self._counts[kind] += 1
        number = _run(str(self._counts[kind]), bold=True)
        field = f'<w:fldSimple w:instr=" SEQ {kind} \\* ARABIC ">{number}</w:fldSimple>'
        runs = _run(f"{kind} ", bold=True) + field + _run(". ", bold=True) + _run(text)
        self._add(runs, "Caption", settings)

    def _table(self, table: Table) -> None:
        if table.numbered:
            self._caption("Table", table.title, "<w:keepNext/>")
        else:
            self._add(_run(table.title, bold=True), "Caption", "<w:keepNext/>")
        rows = [[_in_words(cell) for cell in row] for row in table.rows]
        for position, grid in enumerate(grids(table._replace(rows=rows))):
            if position:
                self._add(_run("Further columns of the same table"), "Caption", "<w:keepNext/>")
            self._body.append(grid)
        if table.note:
            self._paragraph(table.note, look="note")

    def _figure(self, figure: Figure) -> None:
        part = self._package.get_or_add_image_part(io.BytesIO(figure.png))
        number = len(self._images) + 1
        self._images.append((f"figure{number}", part))
        width = min(part.image.width, styles.TEXT_WIDTH * _EMU_A_TWIP)
        size = f'cx="{width}" cy="{width * part.image.height // part.image.width}"'
        names = f'id="{number}" name="Figure {number}" descr="{xml_text(figure.caption)}"'
        self._add(
            f"<w:r><w:drawing><wp:inline><wp:extent {size}/><wp:docPr {names}/><a:graphic>"
            '<a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture">'
            f"<pic:pic><pic:nvPicPr><pic:cNvPr {names}/><pic:cNvPicPr/></pic:nvPicPr>"
            f'<pic:blipFill><a:blip r:embed="figure{number}"/><a:stretch><a:fillRect/>'
            '</a:stretch></pic:blipFill><pic:spPr><a:xfrm><a:off x="0" y="0"/>'
            f'<a:ext {size}/></a:xfrm><a:prstGeom prst="rect"/></pic:spPr></pic:pic>'
            "</a:graphicData></a:graphic></wp:inline></w:drawing></w:r>",
            "Figure",
        )
        self._caption("Figure", figure.caption, '<w:jc w:val="center"/>')

    def _part(self, name: str, content_type: str, xml: str) -> Part:
        address = PackURI(f"/word/{name}.xml")
        return Part(address, content_type, (_DECLARATION + xml).encode(), self._package)

    def saved(self) -> bytes:
        namespaces = nsdecls("w", "m", "r", "wp", "a", "pic")
        body = f"<w:body>{''.join(self._body)}{styles.PAGE}</w:body>"
        main = self._part(
            "document",
            CONTENT_TYPE.WML_DOCUMENT_MAIN,
            f"<w:document {namespaces}>{body}</w:document>",
        )
        self._package.relate_to(main, RELATIONSHIP_TYPE.OFFICE_DOCUMENT)
        for name, image in self._images:
            main.load_rel(RELATIONSHIP_TYPE.IMAGE, image, name)
        main.relate_to(
            self._part("styles", CONTENT_TYPE.WML_STYLES, styles.STYLES), RELATIONSHIP_TYPE.STYLES
        )
        main.relate_to(
            self._part("settings", CONTENT_TYPE.WML_SETTINGS, styles.SETTINGS),
            RELATIONSHIP_TYPE.SETTINGS,
        )
        stream = io.BytesIO()
        self._package.save(stream)
        return stream.getvalue()
