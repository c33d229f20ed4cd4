"""Formulas and a fit's equations, typeset with their symbols and their coefficients' values."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from confit.models import expression
from confit.models.equation import without_factor
from confit.models.expression import Node
from confit.models.quantities import QUANTITIES
from confit.reporting.notation import Latex, read_symbol
from confit.results.comparison import Ranking
from confit.results.digits import significant
from confit.results.fit import Fit, OutputFit, QuantityLabel

_SUM, _PRODUCT, _POWER, _ATOM = 2, 3, 4, 5
_BINDING = {
    "where": _SUM,
    "+": _SUM,
    "-": _SUM,
    "neg": _SUM,
    "*": _PRODUCT,
    "/": _PRODUCT,
    "^": _POWER,
}
_BINDING |= dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), 1) | {"and": 0, "or": -1}
_TRUTHS = ("<", "<=", ">", ">=", "==", "!=", "and", "or", "not")


def is_condition(text: str) -> bool:
    """Whether a formula is a test, which counts as 1 or 0."""
    return expression.parse(text).op in _TRUTHS


def condition_in_words(meaning: str) -> str | None:
    """A condition's meaning, if it says when the value is 1: "1 for a circle, and 0 for …"."""
    return meaning if re.match(r"1 (for|if|when|where) ", meaning) else None


def defining(name: str, right: Node, meaning: str = "") -> Node:
    """`name = right`. A condition is given in words, or else as its two cases."""
    if right.op in _TRUTHS:
        cases = Node("where", (right, _literal("1"), _literal("0")))
        right = Node("text", (), meaning) if condition_in_words(meaning) else cases
    return Node("==", (expression.name(name), right))


@dataclass(frozen=True)
class Typesetter:
    notation: Latex
    symbols: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, str] = field(default_factory=dict)  # coefficients, already rounded
    conditions: Collection[str] = ()  # the terms that are 1 or 0

    def formula(self, text: str) -> str:
        return self.tree(expression.parse(text))

    def tree(self, tree: Node) -> str:
        return self.notation.finished(self._set(self._tree(tree)))

    def definition(self, name: str, text: str, meaning: str = "") -> str:
        return self.tree(defining(name, expression.parse(text), meaning))

    def _tree(self, tree: Node) -> Node:
        literals = {name: _literal(value) for name, value in self.values.items()}
        spelt = {name: _spelt(self.symbols.get(name, name)) for name in expression.names(tree)}
        return expression.substitute(self._with_tests(tree), spelt | literals)

    def _with_tests(self, tree: Node) -> Node:
        """With "if c = 1" for "if c", wherever a number serves as a test."""
        made: dict[Node, Node] = {}
        for each in expression.walk(tree):
            args = [made[arg] for arg in each.args]
            tests = {"where": 1, "not": 1, "and": 2, "or": 2}.get(each.op, 0)
            args[:tests] = map(self._as_test, args[:tests])
            made[each] = Node(each.op, tuple(args)) if args else each
        return made[tree]

    def _as_test(self, tree: Node) -> Node:
        if tree.op in (*_TRUTHS, "missing", "contains"):
            return tree
        if tree.op == "name" and tree.value in self.conditions:
            return Node("==", (tree, _literal("1")))
        return Node("!=", (tree, _literal("0")))

    def _set(self, tree: Node, context: int = -1) -> str:
        """The tree, in brackets if it binds less tightly than its context."""
        if tree.op == "number" and tree.value != math.pi:
            tree = Node("literal", (), significant(tree.value, 10))
        positive, negative = _without_sign(tree)
        if negative:
            minus = self.notation.operator("-")
            result, binding = self.notation.row(minus, self._set(positive, _PRODUCT)), _SUM
        else:
            scientific = tree.op == "literal" and "e" in tree.value
            result, binding = (
                self._bare(tree),
                _PRODUCT if scientific else _BINDING.get(tree.op, _ATOM),
            )
        return self.notation.brackets(result) if binding < context else result

    def _factor(self, tree: Node) -> str:
        """On one line, a/b·c could be read in two ways."""
        is_open = tree.op == "/" and not self.notation.stacks
        return self._set(tree, _ATOM if is_open else _PRODUCT)

    def _bare(self, tree: Node) -> str:
        notation, args = self.notation, tree.args
        match tree.op:
            case "literal":
                mantissa, _, exponent = tree.value.partition("e")
                if not exponent:
                    return notation.number(mantissa)
                power = notation.power(notation.number("10"), notation.number(exponent))
                return notation.row(notation.number(mantissa), notation.operator("×"), power)
            case "number":
                return notation.symbol(read_symbol("pi"))
            case "name":
                return notation.symbol(read_symbol(tree.value))
            case "text":
                return notation.word(tree.value)
            case "+" | "-":
                right, negative = _without_sign(args[1])
                sign = notation.operator("+" if (tree.op == "+") != negative else "-")
                return notation.row(self._set(args[0], _SUM), sign, self._set(right, _PRODUCT))
            case "*":
                sign = notation.operator("×" if _starts_with_digit(args[1]) else " ")
                return notation.row(self._factor(args[0]), sign, self._factor(args[1]))
            case "/" if not notation.stacks:
                over = notation.operator("/")
                return notation.row(self._factor(args[0]), over, self._set(args[1], _POWER))
            case "/" if 1 < _factors(args[0]) < 4 and _factors(args[1]) == 1:
                # k·a/b reads better as k·(a/b).
                return self._bare(
                    Node("*", (args[0].args[0], Node("/", (args[0].args[1], args[1]))))
                )
            case "/":
                return notation.fraction(self._set(args[0]), self._set(args[1]))
            case "^":
                return notation.power(self._set(args[0], _ATOM), self._set(args[1]))
            case "sqrt":
                return notation.root(self._set(args[0]))
            case "abs":
                return notation.brackets(self._set(args[0]), "||")
            case "where":
                return notation.cases(self._set(args[1]), self._set(args[0]), self._set(args[2]))
        if tree.op in _BINDING:
            first, second = (self._set(arg, _BINDING[tree.op]) for arg in args)
            return notation.row(first, notation.operator(tree.op), second)
        inner = [part for arg in args for part in (notation.operator(","), self._set(arg))][1:]
        function = notation.word("ln" if tree.op == "log" else tree.op)
        return notation.row(function, notation.brackets(notation.row(*inner)))


def _factors(tree: Node) -> int:
    return sum(map(_factors, tree.args)) if tree.op == "*" else 1


def _literal(text: str) -> Node:
    return Node("literal", (), text)


def _spelt(symbol: str) -> Node:
    """A symbol such as D/t or K − 1 is a formula itself, and needs a formula's brackets."""
    if parts := re.fullmatch(r"([\w′]+)(/| − )([\w′]+)", symbol):
        return Node("/" if parts[2] == "/" else "-", (_spelt(parts[1]), _spelt(parts[3])))
    return Node("literal" if symbol.isdigit() else "name", (), symbol)


def _without_sign(tree: Node) -> tuple[Node, bool]:
    """The tree without a leading minus, and whether it had one: "+ −0.1·X" becomes "− 0.1·X"."""
    if tree.op == "literal" and tree.value.startswith("-"):
        return Node("literal", (), tree.value[1:]), True
    if tree.op in ("neg", "*", "/"):
        first, negative = _without_sign(tree.args[0])
        if tree.op == "neg":
            return first, not negative
        return Node(tree.op, (first, tree.args[1])), negative
    return tree, False


def _starts_with_digit(tree: Node) -> bool:
    if tree.op in ("*", "/", "^"):
        return _starts_with_digit(tree.args[0])
    return tree.op in ("literal", "number")


def typeset_equations(fit: Fit, name: str, notation: Latex) -> dict[str, list[str]]:
    """The refitted equation, the published one, the general form, and what their symbols mean."""
    model, output = fit.model, fit.outputs.get(name)
    symbols = {key: quantity.symbol for key, quantity in QUANTITIES.items() if len(key) > 1}
    symbols |= {key: quantity.symbol for key, quantity in model.quantities.items()}
    coefficients = output.coefficients if output else fit.coefficients
    text = model.equations[name]
    versions: dict[str, tuple[str, Mapping[str, str]]] = {}
    if output and (plain := output.least_squares):
        versions["Least squares"] = plain.equation, plain.rounded_coefficients
    if output:
        versions[output.label] = text, output.rounded_coefficients
    if output and output.updated_equation:
        versions["Updated"] = output.updated_equation.text, output.updated_coefficients
    if all(entry.published is not None for entry in coefficients.values()):
        printed = without_factor(text, output.factor) if output and output.factor else text
        values = {k: significant(v.published, 7) for k, v in coefficients.items()}
        versions["Published"] = printed, values
    versions["Form"] = text, {}
    flags = _conditions({**(output.shorthand if output else {}), **model.terms})
    setters = {kind: Typesetter(notation, symbols, v, flags) for kind, (_, v) in versions.items()}
    found = {kind: [setter.formula(versions[kind][0])] for kind, setter in setters.items()}
    if output and (definitions := {**output.shorthand, **_terms_used(model.terms, output)}):
        found["Where"] = _defined(setters[output.label], definitions, model.quantities)
    return found


def typeset_leading(fit: Fit, name: str, notation: Latex) -> dict[str, list[str]]:
    """Least squares, then whatever else the advice names, then the published equation."""
    found, kinds = typeset_equations(fit, name, notation), ["Published"]
    if output := fit.outputs.get(name):
        advised = output.label_of(output.advice.elsewhere if output.advice else None)
        kinds = ["Least squares" if output.least_squares else output.label, advised, *kinds]
    return {kind: found[kind] for kind in kinds if kind in found}


def _conditions(definitions: Mapping[str, str]) -> list[str]:
    return [name for name, text in definitions.items() if is_condition(text)]


def _defined(
    setter: Typesetter, definitions: Mapping[str, str], quantities: Mapping[str, QuantityLabel]
) -> list[str]:
    meanings = {name: quantity.meaning for name, quantity in quantities.items()}
    return [setter.definition(k, text, meanings.get(k, "")) for k, text in definitions.items()]


def _terms_used(terms: Mapping[str, str], output: OutputFit) -> dict[str, str]:
    needed = set(output.specimens.inputs)
    for term, formula in reversed(list(terms.items())):
        if term in needed:
            needed |= set(expression.names(expression.parse(formula)))
    return {term: formula for term, formula in terms.items() if term in needed}


def typeset_best(
    comparison: Ranking, notation: Latex, with_terms: bool = True
) -> dict[str, list[str]]:
    """The equation that a comparison recommends."""
    if (best := comparison.recommended) is None:
        return {}
    symbols = {key: quantity.symbol for key, quantity in comparison.quantities.items()}
    values = {name: significant(value) for name, value in best.coefficients.items()}
    setter = Typesetter(notation, symbols, values, _conditions(best.definitions))
    found = {best.variant.capitalize(): [setter.formula(best.equation or "")]}
    if best.definitions and with_terms:
        found["Where"] = _defined(setter, best.definitions, comparison.quantities)
    return found
