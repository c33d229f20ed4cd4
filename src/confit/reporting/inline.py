"""Italics, subscripts and cross-references within a line of text.

Each style is switched on and off by one of Unicode's noncharacters, which are set aside for a
program's own use. So styled text is a plain string, and it survives an f-string.
"""

import re
from collections.abc import Iterator
from enum import Enum

from confit.reporting.notation import UNICODE_OPERATORS, Latex, Symbol


class Mark(Enum):
    ITALIC = "\ufdd0"
    LOWERED = "\ufdd1"
    RAISED = "\ufdd2"
    HIGHLIGHTED = "\ufdd3"  # for the author to complete
    REFERENCE = "\ufdd4"  # to a numbered block, as "Table 2"; only the number is shown

    def __call__(self, text: str) -> str:
        return f"{self.value}{text}{self.value}" if text else ""


_SWITCH = re.compile(f"([{''.join(each.value for each in Mark)}])")


def runs(text: str) -> Iterator[tuple[str, frozenset[Mark]]]:
    """
    >>> [(words, len(styles)) for words, styles in runs("a " + Mark.ITALIC("b"))]
    [('a ', 0), ('b', 1)]
    """
    styles = frozenset[Mark]()
    for position, piece in enumerate(_SWITCH.split(text)):
        if position % 2:
            styles ^= {Mark(piece)}
        elif piece:
            yield piece, styles


def shown(words: str, styles: frozenset[Mark]) -> str:
    return words.rpartition(" ")[2] if Mark.REFERENCE in styles else words


def plain(text: str) -> str:
    return "".join(shown(*run) for run in runs(text)) if _SWITCH.search(text) else text


def with_powers(text: str) -> str:
    r"""Numbers as a journal prints them.

    >>> plain(with_powers("-9.3e-6 to 2"))
    '−9.3\xa0×\xa010−6 to 2'
    """
    text = re.sub(r"(?<=\d)e(-?\d+)", lambda m: "\xa0×\xa010" + Mark.RAISED(m[1]), text)
    return re.sub(r"(?<![\w-])-(?=\d)", "−", text)


def to_complete(request: str) -> str:
    return Mark.HIGHLIGHTED(f"[{request}]")


class Linear(Latex):
    """The pieces of mathematics on one line, for a sentence or a table's cell."""

    stacks = False

    def row(self, *parts: str) -> str:
        # A row that opens with a sign is a negative number.
        return "".join(parts).lstrip() if parts[:1] != (" − ",) else "−" + "".join(parts[1:])

    def number(self, text: str) -> str:
        return text.replace("-", "−")

    def operator(self, text: str) -> str:
        spaced = f" {UNICODE_OPERATORS.get(text, text)} "
        return {" ": "\u202f", ",": ", ", "/": "/"}.get(text, spaced)

    def word(self, text: str) -> str:
        return text

    def symbol(self, symbol: Symbol) -> str:
        base = Mark.ITALIC(symbol.base) if len(symbol.base) == 1 else symbol.base
        return base + "′" * symbol.prime + Mark.LOWERED(symbol.subscript)

    def brackets(self, inner: str, pair: str = "()") -> str:
        return f"{pair[0]}{inner}{pair[1]}"

    def power(self, base: str, exponent: str) -> str:
        if Mark.LOWERED.value in exponent or Mark.RAISED.value in exponent:
            return f"{base}^({exponent})"  # text has one level of raising
        return base + Mark.RAISED(exponent)

    def root(self, inner: str) -> str:
        return f"√({inner})"

    def cases(self, yes: str, test: str, no: str) -> str:
        return f"{yes} if {test}, and otherwise {no}"
