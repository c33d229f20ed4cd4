"""An equation as a paper prints it, made into a formula: LaTeX, and products without a sign."""

import re
from collections.abc import Callable
from functools import cache

from confit.models.expression.evaluation import FUNCTIONS
from confit.models.expression.parser import tokens

_GROUP = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
_MACROS = {"times": "*", "cdot": "*", "pi": " pi ", "ln": " ln ", "exp": " exp ", "lg": " log10 "}
_MACROS |= {"xi": "ξ", "theta": "θ", "alpha": "α", "rho": "ρ", "sigma": "σ", "lambda": "λ"}
_MACROS |= {"varepsilon": "ε", "epsilon": "ε", "prime": "′", "sqrt": " sqrt"}
_FUNCTIONS = {*FUNCTIONS, "ln", "power"}
_LONGEST_PRODUCT = 24  # letters run together


def as_formula(text: str, is_name: Callable[[str], bool]) -> str:
    r"""`is_name` says whether the table gives a variable of that name.

    >>> known = {"N", "fc", "Ac", "θ", "fl"}.__contains__
    >>> as_formula("N = 0.85fcAc(1 + 1.84θ)", known)
    'N=0.85*fc*Ac*(1+1.84*θ)'
    >>> as_formula(r"N = \frac{fl}{2} + fl/2fc", known)
    'N=((fl)/(2))+fl/(2*fc)'
    """
    pieces: list[str] = []
    for token in tokens(_without_latex(text.strip().rstrip(".,;"))):
        if token.lastgroup == "name" and token[0].lower() not in _FUNCTIONS:
            pieces += _factors(token[0], is_name)
        elif token.lastgroup != "space":
            pieces.append({"[": "(", "]": ")"}.get(token[0], token[0]))
    return "".join(_with_signs(pieces))


def _without_latex(text: str) -> str:
    if "\\" in text or "{" in text:
        text = re.sub(
            rf"\\tag\s*{_GROUP}|\\(?:left|right|math[a-z]+|text[a-z]*|[,;! ])|\$", "", text
        )
        text = re.sub(r"(?<=[0-9.]) (?=[0-9.])", "", text)  # a scan sets digits apart
        text = re.sub(r"\s*\^\s*\{?\s*(?:\\prime|')\s*\}?", "′", text)
        text = re.sub(rf"\s*_\s*{_GROUP}", lambda sub: re.sub(r"[{}\s,\\]", "", sub[1]) + " ", text)
        text = text.replace(" ′", "′")
        while (
            inner := re.sub(rf"\\[dt]?frac\s*{_GROUP}\s*{_GROUP}", r"((\1)/(\2))", text)
        ) != text:
            text = inner
        text = re.sub(r"\\([a-zA-Z]+)", lambda macro: _MACROS.get(macro[1], f" {macro[1]} "), text)
        text = text.replace("{", "(").replace("}", ")")
    return re.sub(r"√\s*(\w+)", r" sqrt(\1)", text).replace("√", " sqrt")


def _factors(word: str, is_name: Callable[[str], bool]) -> list[str]:
    """fcAc as fc and Ac. A word that is no run of names stays whole, to be reported."""

    @cache
    def split(rest: str) -> tuple[str, ...] | None:
        for end in range(len(rest), 0, -1):
            is_factor = rest[:end] in ("pi", "π", *_FUNCTIONS) or is_name(rest[:end])
            if is_factor and (others := split(rest[end:]) if rest[end:] else ()) is not None:
                return (rest[:end], *others)
        return None

    return list((len(word) <= _LONGEST_PRODUCT and split(word)) or [word])


def _is_operand(piece: str) -> bool:
    return (piece[0].isalnum() or piece[0] in ".`") and piece not in "²³"


def _with_signs(pieces: list[str]) -> list[str]:
    """In print a/2b is a/(2b), but 2/3 x is (2/3)x."""
    written: list[str] = []
    is_grouping = False
    for i, piece in enumerate(pieces):
        before = pieces[i - 1] if i else "("
        ends = before in (")", "²", "³") or (
            _is_operand(before) and before.lower() not in _FUNCTIONS
        )
        is_product = ends and (_is_operand(piece) or piece == "(")
        if (
            is_grouping
            and not (is_product and piece != "(" and piece.lower() not in _FUNCTIONS)
            and piece not in ("²", "³")
        ):
            written.append(")")
            is_grouping = False
        if is_product:
            is_fraction = i > 2 and before[0].isdigit() and pieces[i - 3][0].isdigit()
            if (
                pieces[i - 2 : i - 1] == ["/"]
                and before != ")"
                and piece != "("
                and piece.lower() not in _FUNCTIONS
                and not is_fraction
                and "^" not in pieces[i + 1 : i + 2]
            ):
                written.insert(-1, "(")
                is_grouping = True
            written.append("*")
        written.append(piece)
    return [*written, ")"] if is_grouping else written
