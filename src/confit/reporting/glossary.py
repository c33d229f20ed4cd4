"""A result's variables as symbols, each of which is defined where it first appears."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from confit.findings import InputError
from confit.models import expression
from confit.models.catalogue import all_models
from confit.models.confinement.pressure_rules import PRESSURE_RULES
from confit.models.quantities import QUANTITIES, Quantity
from confit.prose import P_VALUE, VARIABLE, capitalised, joined_by_and
from confit.reporting.inline import Linear, Mark, to_complete
from confit.reporting.notation import Latex, read_symbol
from confit.reporting.typeset import Typesetter
from confit.results.comparison import Ranking
from confit.results.fit import Fit, QuantityLabel

# A name in running text, unless it is part of the user's own words in quotation marks.
_QUOTED_OR_NAME = re.compile(r'"[^"]*"|(?<![\w′])[^\W\d]\w+(?:-\w+)*')
# For variables that stand for one thing in a circle, and for another in a rectangle.
_OF_ONE_SHAPE: dict[str, dict[str, dict[str, Any]]] = {
    "circle": {"b": {"symbol": "D", "meaning": "diameter"}},
    "rectangle": {"b": {"meaning": "width"}, "d_eq": {"meaning": "diagonal of the section"}},
}
_GREEK_SYMBOL = re.compile("[α-ω][a-z]{1,3}")
_NO_ARTICLE = re.compile(r"\d|(the|its) |[A-Z][\w &]*'s ")


def shapes_in(result: Fit | Ranking) -> set[str]:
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
    shapes = shapes_in(result)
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
            symbol, number = read_symbol(name), 0
            while symbol in taken:
                subscript = ",".join(filter(None, (read_symbol(name).subscript, str(number))))
                symbol, number = symbol._replace(subscript=subscript), number + 1
            self._symbols[name] = f"{symbol.base}_{symbol.subscript}" if number else name
            taken.add(symbol)

    def typesetter(self, notation: Latex, values: Mapping[str, str] | None = None) -> Typesetter:
        return Typesetter(notation, self._symbols, values or {})

    def symbol(self, name: str) -> str:
        """Of a variable, or of a formula such as fl/fco."""
        if name not in self._symbols:  # a user's heading may be no formula
            with suppress(InputError):
                return self.formula(name)
        return self.typesetter(Linear()).tree(expression.name(name))

    def formula(self, text: str) -> str:
        return self.typesetter(Linear()).formula(text)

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
