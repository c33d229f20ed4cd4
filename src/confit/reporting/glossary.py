"""Variables as symbols, each defined in words or by an equation where it first appears."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from confit.findings import InputError
from confit.models import expression
from confit.models.catalogue import all_models
from confit.models.confinement.pressure_rules import PRESSURE_RULES
from confit.models.expression import Node
from confit.models.expression.tree import number
from confit.models.quantities import QUANTITIES, Quantity
from confit.prose import P_VALUE, VARIABLE, capitalised, joined_by_and
from confit.reporting.blocks import Display
from confit.reporting.inline import Linear, Mark, to_complete
from confit.reporting.notation import read_symbol
from confit.reporting.typeset import Typesetter
from confit.results.comparison import Ranking
from confit.results.fit import Fit, OutputFit, QuantityLabel

# A name in running text, unless it is part of the user's own words in quotation marks.
_QUOTED_OR_NAME = re.compile(r'"[^"]*"|(?<![\w′])[^\W\d]\w+(?:-\w+)*')
# For variables that stand for one thing in a circle, and for another in a rectangle.
_OF_ONE_SHAPE: dict[str, dict[str, dict[str, Any]]] = {
    "circle": {"b": {"symbol": "D", "meaning": "diameter"}},
    "rectangle": {"b": {"meaning": "width"}, "d_eq": {"meaning": "diagonal of the section"}},
}
_GREEK_SYMBOL = re.compile("[α-ω][a-z]{1,3}")
_NO_ARTICLE = re.compile(r"\d|(the|its) |[A-Z][\w &]*'s ")
_ZERO, _ONE = number(0), number(1)


def _shapes_in(result: Fit | Ranking) -> set[str]:
    """Of the specimens' sections. One that is not known is empty."""
    return {shape for table in result.data.tables for shape in table.shapes or ("",)}


def _quantities(result: Fit | Ranking) -> dict[str, Quantity]:
    """The result's own labels, and the catalogue's for what its inputs were worked out from."""
    rules = PRESSURE_RULES.values()
    found = {k: v for rule in rules for k, v in rule.geometry.quantities.items() if len(k) > 2}
    found, own = found | QUANTITIES, dict[str, QuantityLabel]()
    if isinstance(result, Ranking):
        models = [all_models().get(each.name) for part in result.parts for each in part.models]
        for model in filter(None, reversed(models)):
            found |= model.quantities
        for part in reversed(result.parts):
            own |= {**part.quantities, part.output: part.quantity}
    else:
        if rule := PRESSURE_RULES.get(result.model.geometry or ""):
            found |= rule.geometry.quantities
        with suppress(InputError):
            found |= result.model.in_catalogue().quantities
        own |= result.model.quantities
    for name, label in own.items():
        counts = name in found and found[name].count
        found[name] = Quantity(label.symbol, label.meaning, label.unit, count=counts)
    shapes = _shapes_in(result)
    if len(shapes) == 1 and "circular" in found:
        for name, changes in _OF_ONE_SHAPE.get(shapes.pop(), {}).items():
            found[name] = replace(found[name], **changes)
    return found


class Glossary:
    def __init__(self, result: Fit | Ranking):
        self.quantities, self._defined = _quantities(result), set[str]()
        self._symbols = {name: quantity.symbol for name, quantity in self.quantities.items()}
        if isinstance(result, Fit):
            read = [each.name for table in result.data.tables for each in table.columns]
            self._tell_apart([*result.model.quantities, *read], result.coefficients)

    def _tell_apart(self, variables: Sequence[str], coefficients: Iterable[str]) -> None:
        """A model may have a coefficient D beside a diameter D."""
        taken = {read_symbol(self._symbols.get(name, name)) for name in variables}
        for name in coefficients:
            if self.is_physical(name):
                continue
            symbol, count = read_symbol(name), 0
            while symbol in taken:
                subscript = ",".join(filter(None, (read_symbol(name).subscript, str(count))))
                symbol, count = symbol._replace(subscript=subscript), count + 1
            self._symbols[name] = f"{symbol.base}_{symbol.subscript}" if count else name
            taken.add(symbol)

    def in_line(self, tree: Node, values: Mapping[str, str] | None = None) -> str:
        """For a sentence or a cell, with these `values` in place of their coefficients."""
        return Typesetter(Linear(), self._symbols, values or {}).tree(tree)

    def display(self, tree: Node, values: Mapping[str, str] | None = None) -> Display:
        """Likewise as a numbered equation."""
        return Display(
            lambda notation: Typesetter(notation, self._symbols, values or {}).tree(tree)
        )

    def symbol(self, name: str) -> str:
        """Of a variable, or of a formula such as fl/fco."""
        if name not in self._symbols:  # a user's heading may be no formula
            with suppress(InputError):
                return self.in_line(expression.parse(name))
        return self.in_line(expression.name(name))

    def meaning(self, name: str) -> str:
        """With its article. Empty if only the user knows it."""
        quantity = self.quantities.get(name)
        if not (quantity and quantity.meaning):
            return ""
        words = self.typeset(quantity.meaning)
        if quantity.count and not _NO_ARTICLE.match(words) and not words.startswith("number"):
            words = f"number of {words}"
        return words if _NO_ARTICLE.match(words) else f"the {words}"

    def is_physical(self, coefficient: str) -> bool:
        """Such as a curve's own strength or modulus. A lone b is no width."""
        return len(coefficient) > 1 and bool(self.meaning(coefficient))

    def named(self, name: str) -> str:
        """ "the confined strength f′cc" the first time, and then the symbol alone."""
        meaning = self.meaning(name)
        if name in self._defined or not meaning:
            return self.symbol(name)
        self._defined.add(name)
        if not meaning.startswith("the "):
            return f"{self.symbol(name)} ({meaning})"
        noun, _, aside = meaning.partition(", ")
        if re.search("[/·]", aside):
            return f"{noun} {self.symbol(name)} = {aside}"
        return f"{noun} {self.symbol(name)}" + f" ({aside})" * bool(aside)

    def heading(self, name: str) -> str:
        meaning = self.meaning(name).removeprefix("the ")
        return capitalised(meaning) or f"Results for {self.symbol(name)}"

    def agree(self, model: str, names: Iterable[str]) -> bool:
        """Whether each name is defined, and has here the symbol that it has in this model."""
        own = all_models().get(model)
        return all(
            self.meaning(name) and (not own or own.quantity(name).symbol == self._symbols[name])
            for name in names
        )

    def definitions(self, names: Iterable[str], self_evident: Iterable[str] = ()) -> list[str]:
        """A clause for each name that is still undefined. Some have an equation of their own."""
        new = [name for name in dict.fromkeys(names) if name not in self._defined]
        self._defined.update(new)
        return [
            f"{self.symbol(name)} is {self.meaning(name) or to_complete('define')}"
            for name in new
            if self.meaning(name) or name not in self_evident
        ]

    def is_defined(self, name: str) -> bool:
        return name in self._defined

    def resolved(self, text: str) -> str:
        """With a symbol for each name or formula that `prose.variable` has marked."""
        pieces = text.split(VARIABLE)
        pieces[::2] = map(self.typeset, pieces[::2])
        pieces[1::2] = map(self._introduced, pieces[1::2])
        return "".join(pieces)

    def _introduced(self, text: str) -> str:
        if text == P_VALUE:
            return Mark.ITALIC("p")
        if text in self.quantities or text in self._symbols:
            return self.named(text)
        try:
            clauses = self.definitions(filter(self.meaning, expression.names_in([text])))
        except InputError:  # a heading of the user's
            return text
        return self.symbol(text) + (f" (where {where_clause(clauses)})" if clauses else "")

    def typeset(self, text: str) -> str:
        """Unmarked text, with a symbol for each word that can only be a variable's name."""

        def word(found: re.Match[str]) -> str:
            if _GREEK_SYMBOL.fullmatch(found[0]):
                return Linear().symbol(read_symbol(found[0]))
            quantity = self.quantities.get(found[0])
            if quantity is None or found[0] in quantity.meaning or found[0] in _ENGLISH:
                return found[0]
            return self.symbol(found[0])

        return _QUOTED_OR_NAME.sub(word, text)


# Variables whose names are ordinary words.
_ENGLISH = {"circular", "short", "long", "side", "wall", "gain", "reach", "spiral", "active"}
_ENGLISH |= {"pattern", "parts", "buckling", "aspect", "lost", "plies", "layers", "bars"}


def where_clause(clauses: Sequence[str]) -> str:
    if any("," in each for each in clauses) and len(clauses) > 2:
        return f"{'; '.join(clauses[:-1])}; and {clauses[-1]}"
    return joined_by_and(clauses, ", and ")


def definitions_of(fit: Fit, output: OutputFit) -> dict[str, Node]:
    """The equations of the terms that the output's own leads to, the nearest first.

    A branch that no specimen takes is cut, and so is a factor that is 1 for all of them: the
    pressure on a cylinder is then 2·E·t·ε/D, with no shape factor.
    """
    tables = fit.data.tables
    texts = {
        read.name: read.formula
        for read in tables[0].columns
        if read.origin == "default" and read.formula
        if all(read in table.columns for table in tables)
    }
    texts |= {**fit.model.terms, **output.shorthand}
    trees = {name: expression.parse(text) for name, text in texts.items()}
    shapes = _shapes_in(fit)
    if "circular" in trees and shapes in ({"circle"}, {"rectangle"}):
        trees["circular"] = number(shapes == {"circle"})
    found: dict[str, Node] = {}
    waiting = expression.names(expression.parse(output.equation))
    for name in waiting:
        if name in trees and name not in found:
            found[name] = _simplified(trees[name], trees, (name,))
            waiting += expression.names(found[name])
    return found


def without_ones(text: str, values: Mapping[str, float]) -> Node:
    """An equation, less any factor or exponent that is a coefficient of exactly 1."""
    ones = {name: _ONE for name, value in values.items() if value == 1}
    return _simplified(expression.substitute(expression.parse(text), ones), {}, ())


def _simplified(tree: Node, trees: Mapping[str, Node], within: tuple[str, ...]) -> Node:
    if tree.op == "name" and tree.value in trees and tree.value not in within:
        meant = _simplified(trees[tree.value], trees, (*within, tree.value))
        # An assumed value other than 0 or 1 keeps its name, so that the reader sees it.
        return meant if meant in (_ZERO, _ONE) or meant.op == "name" else tree
    if not tree.args:
        return tree
    args = [_simplified(each, trees, within) for each in tree.args]
    match tree.op, args:
        case "where", [Node(op="number", value=truth), yes, no]:
            return yes if truth else no
        case "*", [first, second] if _ONE in args:
            return second if first is _ONE else first
        case "^", [first, second] if second is _ONE:
            return first
        case "/" | "*", [first, _] if first is _ZERO:
            return _ZERO
        case "+" | "-" | "/", [first, second] if second is (_ONE if tree.op == "/" else _ZERO):
            return first
    made = expression.node(tree.op, *args)
    if not expression.names(made) and (set(args) <= {_ZERO, _ONE} or args[0] is _ONE):
        return number(float(np.asarray(expression.evaluate(made, {}))))
    return made
