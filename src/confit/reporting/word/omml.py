"""The pieces of mathematics as Office Math, which Word's equation editor opens.

A long equation is broken into lines, since LibreOffice would cut it off at the margin.
"""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from confit.reporting.notation import UNICODE_OPERATORS, Latex, Symbol
from confit.reporting.word import styles
from confit.reporting.word.styles import width, xml_text

_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
_TIMES = "\u2009"  # the thin space between factors
_M = f"{{{styles.MATH_NAMESPACE}}}"
_LINE = 35.0  # ems
_SIGNS = tuple("+−=×<>≤≥≠")
ElementTree.register_namespace("m", styles.MATH_NAMESPACE)
ElementTree.register_namespace("w", styles.NAMESPACE)


def _run(text: str) -> str:
    return f"<m:r>{_FONT}<m:t>{xml_text(text)}</m:t></m:r>"


def _element(name: str, properties: str = "", **parts: str) -> str:
    settings = f"<m:{name}Pr>{properties}</m:{name}Pr>" if properties else ""
    inner = "".join(f"<m:{key}>{part}</m:{key}>" for key, part in parts.items())
    return f"<m:{name}>{settings}{inner}</m:{name}>"


def _delimited(inner: str, opening: str, closing: str) -> str:
    return _element("d", f'<m:begChr m:val="{opening}"/><m:endChr m:val="{closing}"/>', e=inner)


class Omml(Latex):
    def finished(self, markup: str) -> str:
        """The markup as one <m:oMath>."""
        spaces = f'xmlns:m="{styles.MATH_NAMESPACE}" xmlns:w="{styles.NAMESPACE}"'
        whole = f"<m:oMath {spaces}>{markup}</m:oMath>"
        equation = ElementTree.fromstring(whole)
        if _width(equation) <= _LINE:
            return whole
        _break(equation, _LINE)
        return ElementTree.tostring(equation, "unicode")

    def row(self, *parts: str) -> str:
        return "".join(parts)

    def number(self, text: str) -> str:
        return _run(text.replace("-", "−"))

    def operator(self, text: str) -> str:
        if text == " ":
            return self.word(_TIMES)
        if text == ",":  # or max(1, 0.5) would read as one number
            return self.word(", ")
        return self.word(f" {text} ") if text.isalpha() else _run(UNICODE_OPERATORS.get(text, text))

    def word(self, text: str) -> str:
        # As normal text, it is upright, and LibreOffice does not take it for one of its commands.
        return f'<m:r><m:rPr><m:nor/></m:rPr><m:t xml:space="preserve">{xml_text(text)}</m:t></m:r>'

    def symbol(self, symbol: Symbol) -> str:
        letter = len(symbol.base) == 1 and symbol.base.isalpha()
        base = _run(symbol.base) if letter else self.word(symbol.base)
        base += self.word("′") if symbol.prime else ""
        if not symbol.subscript:
            return base
        return _element("sSub", e=base, sub=self.word(symbol.subscript))

    def brackets(self, inner: str, pair: str = "()") -> str:
        return _delimited(inner, pair[0], pair[1])

    def fraction(self, top: str, bottom: str) -> str:
        return _element("f", num=top, den=bottom)

    def power(self, base: str, exponent: str) -> str:
        return _element("sSup", e=base, sup=exponent)

    def root(self, inner: str) -> str:
        return _element("rad", '<m:degHide m:val="1"/>', deg="", e=inner)

    def cases(self, yes: str, test: str, no: str) -> str:
        rows = ((yes, self.word("if ") + test), (no, self.word("otherwise")))
        columns = '<m:mc><m:mcPr><m:count m:val="2"/><m:mcJc m:val="left"/></m:mcPr></m:mc>'
        body = "".join(f"<m:mr><m:e>{value}</m:e><m:e>{when}</m:e></m:mr>" for value, when in rows)
        return _delimited(f"<m:m><m:mPr><m:mcs>{columns}</m:mcs></m:mPr>{body}</m:m>", "{", "")


def _text(run: Element) -> str:
    return run.findtext(f"{_M}t", "")


def _width(element: Element) -> float:
    kind = element.tag.removeprefix(_M)
    if kind == "r":
        return 1.1 if _text(element) in _SIGNS else width(_text(element))
    parts = [_width(child) for child in element]
    if kind in ("f", "m", "eqArr"):  # these stack their parts
        return max(parts) + 0.5
    return sum(parts) * (0.7 if kind in ("sub", "sup") else 1) + (kind in ("d", "rad", "mr"))


def _pieces(run: list[Element], signs: tuple[str, ...]) -> list[list[Element]]:
    """Cut before each of these signs, unless it follows another sign."""
    pieces = [run[:1]]
    for each in run[1:]:
        if _text(each) in signs and _text(pieces[-1][-1]) not in (*_SIGNS, ", "):
            pieces.append([])
        pieces[-1].append(each)
    return pieces


def _break(row: Element, room: float) -> None:
    """Between terms, then between factors, and inside whatever is still too wide."""
    if _width(row) <= room or room < _LINE / 3:
        return
    for child in row:
        if _width(child) > room - 2:
            branches = (
                child.findall(f"{_M}e/{_M}m/{_M}mr/{_M}e")
                if len(child.findall(f"{_M}e/*")) == 1
                else []
            )
            for part in branches or child:
                _break(part, room * 0.55 if branches else room - 8)
    lines: list[list[Element]] = [[]]
    for term in _pieces(list(row), ("+", "−")):
        whole = sum(map(_width, term)) <= room
        for piece in [term] if whole else _pieces(term, ("×", _TIMES)):
            if lines[-1] and sum(map(_width, lines[-1] + piece)) > room:
                lines.append([])
                if _text(piece[0]) == _TIMES:
                    piece[0] = Element(f"{_M}r")
                    SubElement(piece[0], f"{_M}t").text = "×"
            lines[-1] += piece
    if len(lines) > 1:
        row[:] = [stack := Element(f"{_M}eqArr")]
        for position, line in enumerate(lines):
            cell = SubElement(stack, f"{_M}e")
            if position:  # LibreOffice needs something before a sign
                blank = SubElement(cell, f"{_M}r")
                SubElement(SubElement(blank, f"{_M}rPr"), f"{_M}nor")
                SubElement(blank, f"{_M}t").text = "\u2003"
            cell.extend(line)
