"""A document as HTML: the self-contained report, a notebook's cell, and parts of the page."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from urllib.parse import quote

from confit.findings import Door, Setting, written
from confit.prose import VARIABLE
from confit.reporting.blocks import (
    Block,
    Bullets,
    Command,
    Detail,
    Equations,
    Figure,
    Heading,
    Paragraph,
    Section,
    Warnings,
    flattened,
    selected,
)
from confit.reporting.document import on_screen
from confit.reporting.inline import Mark, runs, shown
from confit.reporting.notation import MathML
from confit.reporting.table import Table
from confit.results.fit import Fit

_TAGS = {Mark.ITALIC: "i", Mark.LOWERED: "sub", Mark.RAISED: "sup", Mark.HIGHLIGHTED: "mark"}
STYLE = Path(__file__).with_name("style.css")
_HEAD = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<link rel="icon" href="data:,">
"""


def report(blocks: Sequence[Block]) -> str:
    blocks = selected(blocks, set(Detail))
    title = next(each.text for each in flattened(blocks) if isinstance(each, Heading))
    return (
        f"{_HEAD}<title>{escape(title)}</title>\n<style>{STYLE.read_text('utf-8')}</style>\n"
        f"</head>\n<body>\n<main>\n{Html().write(blocks)}\n</main>\n</body>\n</html>\n"
    )


def notebook_cell(fit: Fit) -> str:
    return _tag("div", Html(Setting.as_keyword, title_level=3).write(on_screen(fit)))


def _tag(name: str, inner: str, look: str = "", **attributes: str) -> str:
    """`inner` is HTML already."""
    given = {"class": look, **attributes}.items()
    return f"<{name}{''.join(f' {k}={_quoted(v)}' for k, v in given if v)}>{inner}</{name}>"


def _quoted(value: str) -> str:
    return f'"{escape(value)}"'


def _styled(words: str, styles: frozenset[Mark]) -> str:
    text = escape(shown(words, styles), quote=False)
    for style, name in _TAGS.items():
        text = _tag(name, text) if style in styles else text
    return text


@dataclass(frozen=True)
class Html:
    door: Door = Setting.as_flag
    controls: Callable[[str], str] = lambda _: ""  # the HTML that follows a sentence
    title_level: int = 1

    def write(self, blocks: Iterable[Block | None]) -> str:
        return "\n".join(map(self._block, filter(None, blocks)))

    def _text(self, text: str) -> str:
        return "".join(_styled(*run) for run in runs(written(text, self.door)))

    def _block(self, block: Block) -> str:
        match block:
            case Heading(text, level, anchor, verdict):
                badge = " " + _tag("span", escape(verdict), f"verdict {verdict}") if verdict else ""
                return _tag(f"h{level + self.title_level}", self._text(text) + badge, id=anchor)
            case Paragraph():
                text = self._text(block.text)
                for words, anchor in block.links.items():
                    text = text.replace(words, _tag("a", words, href=f"#{anchor}"), 1)
                if block.badge:
                    text = f"{_tag('span', escape(block.badge[0]), block.badge[1])} {text}"
                label = f"<b>{escape(block.label)}:</b> " if block.label else ""
                return _tag("p", label + text + self.controls(block.text), block.look)
            case Bullets(items) | Warnings(items):
                inner = "".join(_tag("li", self._text(x) + self.controls(x)) for x in items)
                return _tag("ul", inner, "warnings" if isinstance(block, Warnings) else "")
            case Equations():
                versions = [
                    _tag("dt", escape(kind))
                    + _tag("dd", "".join(_tag("span", line) for line in lines), "scroll")
                    for kind, lines in block.typeset(MathML()).items()
                ]
                return _tag("dl", "\n".join(versions), "equations")
            case Command():
                return _tag("pre", escape(block.line))
            case Table():
                return self._table(block)
            case Figure():
                # As an image, a figure can neither run a script nor clash with another's ids.
                source = quote(_compact(block.svg.decode()), safe=" /=:;,.()-'")
                words = block.caption.replace(VARIABLE, "")
                image = f'<img alt={_quoted(words)} src="data:image/svg+xml,{source}">'
                caption = _tag("figcaption", escape(words))
                return _tag("figure", image + caption, "wide" if block.columns > 1 else "")
            case Section():
                return self._section(block)
        return ""  # only a paper has the others

    def _section(self, section: Section) -> str:
        looks, blocks = section.look.split(), list(filter(None, section.blocks))
        if "folded" in looks:
            first, *rest = blocks
            assert isinstance(first, Heading | Table)
            title = first.title if isinstance(first, Table) else first.text
            table = self._table(first._replace(title="")) if isinstance(first, Table) else ""
            inner = _tag("summary", escape(title)) + table + self.write(rest)
            return _tag("details", inner, section.look, open="open" if "open" in looks else "")
        linked = "linked" in looks
        parts = [self._table(b, linked) if isinstance(b, Table) else self._block(b) for b in blocks]
        inner = "\n".join([_tag("div", each) for each in parts] if "side" in looks else parts)
        return _tag("div", inner, section.look) if looks else inner

    def _table(self, table: Table, linked: bool = False) -> str:
        """If it is `linked`, each row's first cell leads to the heading with that anchor."""
        # On a phone its rows become cards. A long grid of specimens scrolls instead.
        width = len(table.header)
        broad = width > 4 and (bool(table.title) or width < 7) and len(table.rows) <= 200
        sides = [' class="r"' if side == "r" else "" for side in table.aligned()]
        names = [f" data-heading={_quoted(each)}" if broad else "" for each in table.header]
        head = (f"<th{s}>{escape(h)}</th>" for s, h in zip(sides, table.header, strict=True))
        rows = []
        for row in table.rows:
            cells = [self._text(cell) for cell in row]
            if linked:
                cells[0] = _tag("a", cells[0], href=f"#{row[0]}")
            each = zip(names, sides, cells, strict=True)
            rows.append(_tag("tr", "".join(f"<td{n}{s}>{cell}</td>" for n, s, cell in each)))
        inner = _tag("caption", escape(table.title)) if table.title else ""
        inner += _tag("thead", _tag("tr", "".join(head))) + _tag("tbody", "\n".join(rows))
        note = _tag("p", self._text(table.note), "note") if table.note else ""
        grid = _tag("div", _tag("table", inner, "broad" if broad else ""), "scroll")
        return _tag("div", grid + note)


def _compact(svg: str) -> str:
    """Matplotlib's SVG at a third of its size: shared styles, fewer digits, no indentation."""
    styles: dict[str, int] = {}

    def shared(style: re.Match[str]) -> str:
        return f' class="s{styles.setdefault(style[1], len(styles))}"'

    def tag(found: re.Match[str]) -> str:
        text = re.sub(r' style="([^"]*)"', shared, " ".join(found[0].split()))
        text = re.sub(r"(?<=[0-9]\.[0-9]{2})[0-9]+", "", text) if "scale" not in text else text
        return text.replace("xlink:href", "href").replace('"', "'")

    body = re.sub(r"<[^<>]*>", tag, re.sub(r">\s*\n\s*<", "><", svg[svg.index("<svg") :]))
    sheet = "".join(f".s{number}{{{style}}}" for style, number in styles.items())
    return body.replace("</svg>", f"<style>{sheet}</style></svg>")
