"""The Geometry type, from which a catalogue entry takes its inputs and terms."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from confit.models import expression
from confit.models.equation import Equation
from confit.models.model import Exclusion, Model
from confit.models.quantities import Quantity


@dataclass(frozen=True, kw_only=True)
class Geometry:
    """All that can be said of one kind of specimen. A model takes only what it uses."""

    kind: str
    shape: str | None
    terms: Mapping[str, str]  # each may use those before it
    defaults: Mapping[str, str] = field(default_factory=dict)
    quantities: Mapping[str, Quantity] = field(default_factory=dict)  # inputs in a table's order
    exclusions: tuple[Exclusion, ...] = ()
    defining: tuple[str, ...] = ()  # as in Model

    def __call__(self, model: Model, also: tuple[str, ...] = ()) -> Model:
        """The model on this geometry, with its inputs worked out from its equations.

        Its own terms, defaults and quantities take precedence. `also` names the terms and inputs
        that only its curve or its `mechanics` uses.
        """
        terms = {**self.terms, **model.terms}
        used = [name for each in model.equations for name in each.variables if name != each.output]
        needed = with_parts([*used, *also, *expression.names_in(model.ranges)], terms)
        quantities = {**self.quantities, **model.quantities}
        order = dict.fromkeys([*model.inputs, "fco", "fc", *quantities, *needed])
        computed = {*terms, *model.computed}
        inputs = tuple(name for name in order if name in needed and name not in computed)
        defaults = {**self.defaults, **model.defaults}
        wanted = with_parts(inputs, defaults)
        # Mander's coefficient b must not be taken for the section's width.
        clashing = {name: f"{name}1" for name in model.coefficients if name in {*wanted, *needed}}
        return replace(
            model,
            equations=tuple(_renamed(each, clashing) for each in model.equations),
            kind=self.kind,
            shape=self.shape,
            inputs=inputs,
            terms=_in_order_of_use({k: v for k, v in terms.items() if k in needed}),
            defaults={name: text for name, text in defaults.items() if name in wanted},
            quantities=quantities,
            defining=self.defining,
            exclusions=(*self.exclusions, *model.exclusions),
        )


def _renamed(equation: Equation, names: Mapping[str, str]) -> Equation:
    return replace(
        equation,
        text=re.sub(r"\w+", lambda word: names.get(word[0], word[0]), equation.text),
        coefficients={names.get(key, key): value for key, value in equation.coefficients.items()},
        held=tuple(names.get(key, key) for key in equation.held),
    )


def with_parts(names: Iterable[str], formulas: Mapping[str, str]) -> dict[str, None]:
    """The names, and all that their formulas lead to."""
    found: dict[str, None] = {}
    waiting = list(names)
    while waiting:
        if (name := waiting.pop(0)) not in found:
            found[name] = None
            waiting += expression.names_in([formulas[name]]) if name in formulas else []
    return found


def _in_order_of_use(terms: Mapping[str, str]) -> dict[str, str]:
    ordered: dict[str, str] = {}

    def place(name: str) -> None:
        if name in terms and name not in ordered:
            for part in expression.names_in([terms[name]]):
                place(part)
            ordered[name] = terms[name]

    for name in terms:
        place(name)
    return ordered
