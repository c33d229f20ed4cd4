"""The pieces of mathematics, written as LaTeX and as MathML."""

import re
import unicodedata
from html import escape
from itertools import groupby
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

GREEK = {
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "delta": "δ",
    "eta": "η",
    "theta": "θ",
    "kappa": "κ",
    "lambda": "λ",
    "mu": "μ",
    "nu": "ν",
    "xi": "ξ",
    "pi": "π",
    "rho": "ρ",
    "sigma": "σ",
    "tau": "τ",
    "phi": "φ",
    "psi": "ψ",
    "omega": "ω",
    "varepsilon": "ε",
    "Delta": "Δ",
}
_GREEK_NAMES = {letter: name for name, letter in GREEK.items()}
UNICODE_OPERATORS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠", "-": "−"}
_LATEX_OPERATORS = {
    "<=": r"\le ",
    ">=": r"\ge ",
    "==": "=",
    "!=": r"\ne ",
    "×": r"\times ",
    " ": r"\,",
}
_SPECIALS = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\textquotedbl{}"},
    **{"[": "{[}", "]": "{]}", "*": "{*}", "`": r"\textasciigrave{}", "–": "--", "’": "'"},
    **{letter: f"$\\{name}$" for name, letter in GREEK.items()},
    **{"−": "$-$", "×": r"$\times$", "·": r"$\cdot$", "±": r"$\pm$", "′": "$'$", "√": r"$\surd$"},
    **{"²": "$^2$", "³": "$^3$", "⁴": "$^4$", "≤": r"$\le$", "≥": r"$\ge$", "…": r"\ldots{}"},
    **{"“": "``", "”": "''", "∞": r"$\infty$"},
}


class Symbol(NamedTuple):
    base: str
    prime: bool
    subscript: str


def read_symbol(text: str) -> Symbol:
    """A symbol such as f′_co, or the one that a name such as beta5p or K0 suggests.

    >>> read_symbol("beta8_max")
    Symbol(base='β', prime=False, subscript='8,max')
    """
    if greek := re.fullmatch(rf"({'|'.join(GREEK)})([0-9]*)(p?)(?:_(\w+))?", text):
        subscript = ",".join(filter(None, (greek[2], greek[4])))
        return Symbol(GREEK[greek[1]], bool(greek[3]), subscript)
    short = re.fullmatch(r"([A-Za-zα-ωΔ])(['′]?)(?:_([A-Za-z0-9,.()ε]+)|([A-Za-z0-9]{0,3}))", text)
    if short:
        return Symbol(short[1], bool(short[2]), short[3] or short[4] or "")
    return Symbol(text, False, "")


def _in_latex_fonts(character: str) -> bool:
    accented = ord(character) < 0x180 and unicodedata.normalize("NFD", character)[0].isascii()
    return character in _SPECIALS or accented or character in "ßæÆøØłŁ°"


def latex_text(text: str) -> str:
    """Text that LaTeX prints as it is. Other scripts go through \\unicodetext."""
    pieces = []
    for plain, run in groupby(" ".join(text.split()), _in_latex_fonts):
        letters = "".join(run)
        if plain:
            escaped = "".join(
                _SPECIALS.get(letter, letter) for letter in letters.replace("--", "-\0-")
            )
            pieces.append(escaped.replace("\0", "{}"))
        else:
            codes = " ".join(f"U+{ord(letter):04X}" for letter in letters)
            pieces.append(rf"\unicodetext{{{letters}}}{{{codes}}}")
    return "".join(pieces)


class Latex:
    """The pieces as LaTeX. A subclass writes the same pieces in another markup."""

    stacks = True  # whether it can set one part of a fraction above the other

    def finished(self, markup: str) -> str:
        return markup

    def row(self, *parts: str) -> str:
        return " ".join(parts)

    def number(self, text: str) -> str:
        return text

    def operator(self, text: str) -> str:
        return rf"\;\mathrm{{{text}}}\;" if text.isalpha() else _LATEX_OPERATORS.get(text, text)

    def word(self, text: str) -> str:
        return rf"\text{{{latex_text(text)}}}"

    def symbol(self, symbol: Symbol) -> str:
        if len(symbol.base) > 1 or not (symbol.base.isascii() or symbol.base in _GREEK_NAMES):
            return self.word(symbol.base)
        base = "\\" + _GREEK_NAMES[symbol.base] if symbol.base in _GREEK_NAMES else symbol.base
        subscript = symbol.subscript.replace("ε", r"\varepsilon")
        base += "'" if symbol.prime else ""
        base += rf"_{{\mathrm{{{subscript}}}}}" if subscript else ""
        return "{" + base + "}"

    def brackets(self, inner: str, pair: str = "()") -> str:
        return rf"\left{pair[0]}{inner}\right{pair[1]}"

    def fraction(self, top: str, bottom: str) -> str:
        return rf"\frac{{{top}}}{{{bottom}}}"

    def power(self, base: str, exponent: str) -> str:
        return f"{{{base}}}^{{{exponent}}}"

    def root(self, inner: str) -> str:
        return rf"\sqrt{{{inner}}}"

    def cases(self, yes: str, test: str, no: str) -> str:
        return (
            rf"\begin{{cases}} {yes} & \text{{if }} {test} \\ {no} & \text{{otherwise}} "
            rf"\end{{cases}}"
        )


class MathML(Latex):
    def finished(self, markup: str) -> str:
        """One <math> a term, since browsers do not break a long one across lines."""

        def flattened(element: Element) -> list[Element]:
            if element.tag != "mrow" or element[0].text in ("(", "{", "|"):
                return [element]
            return [part for child in element for part in flattened(child)]

        terms = [""]
        for part in flattened(ElementTree.fromstring(markup)):
            if part.tag in ("mo", "mspace") and terms[-1].count("<") > 2:
                terms.append("")
                part.attrib |= {"form": "infix"} if part.tag == "mo" else {}
            terms[-1] += ElementTree.tostring(part, "unicode", short_empty_elements=False)
        return "".join(f'<math displaystyle="true">{term}</math>' for term in terms)

    def row(self, *parts: str) -> str:
        return f"<mrow>{''.join(parts)}</mrow>"

    def number(self, text: str) -> str:
        return f"<mn>{text.replace('-', '−')}</mn>"

    def operator(self, text: str) -> str:
        if text == " ":
            return '<mspace width="0.2em"></mspace>'
        return f"<mo>{escape(UNICODE_OPERATORS.get(text, text))}</mo>"

    def word(self, text: str) -> str:
        return f'<mi mathvariant="normal">{escape(text)}</mi>'

    def symbol(self, symbol: Symbol) -> str:
        base = f"<mi>{escape(symbol.base)}</mi>"
        base = self.row(base, self.word("′")) if symbol.prime else base
        return f"<msub>{base}{self.word(symbol.subscript)}</msub>" if symbol.subscript else base

    def brackets(self, inner: str, pair: str = "()") -> str:
        return self.row(f"<mo>{pair[0]}</mo>", inner, f"<mo>{pair[1]}</mo>")

    def fraction(self, top: str, bottom: str) -> str:
        return f"<mfrac>{top}{bottom}</mfrac>"

    def power(self, base: str, exponent: str) -> str:
        return f"<msup>{base}{exponent}</msup>"

    def root(self, inner: str) -> str:
        return f"<msqrt>{inner}</msqrt>"

    def cases(self, yes: str, test: str, no: str) -> str:
        rows = ((yes, f"<mtext>if&#160;</mtext>{test}"), (no, "<mtext>otherwise</mtext>"))
        body = "".join(f"<mtr><mtd>{value}</mtd><mtd>{when}</mtd></mtr>" for value, when in rows)
        return self.row("<mo>{</mo>", f"<mtable>{body}</mtable>")
