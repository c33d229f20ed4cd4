"""What a calculator holds: a model as the steps of a hand calculation, with notes and examples."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from confit.jobs.predict.job import is_positive
from confit.jobs.predict.predictor import Predictor, choose_predictor
from confit.models import expression
from confit.models.equation import Equation
from confit.models.expression import Node, name, node, parse
from confit.models.expression.tree import number
from confit.models.model import Model
from confit.prose import listed
from confit.reporting.calculator.formulas import WRITABLE
from confit.results.fit import Fit

_EXAMPLES = 3
AS_COMPUTED = ", as computed"  # ends the name of an output's term before its sign is checked
_NO_VALUE = number(math.nan)
# For 1/x, as `first_positive_root` solves it, so that a square term of 0 is no special case.
_INVERSE_ROOT = parse("(sqrt((b/c)^2 - 4*a/c) - b/c)/2")


@dataclass(frozen=True)
class Steps:
    """All in N, mm and MPa. A tree uses only inputs, coefficients and terms."""

    inputs: tuple[str, ...]
    defaults: Mapping[str, Node]  # for the inputs that may be left empty
    terms: Mapping[str, Node]
    outputs: Mapping[str, Node]
    coefficients: Mapping[str, float]
    ranges: Mapping[str, tuple[float, float]]  # of inputs and terms
    unchecked: tuple[str, ...]  # what has a range, but cannot be worked out here
    refusals: Mapping[str, str]  # why an output has no closed form

    def inputs_behind(self, tree: Node) -> list[str]:
        return [each for each in _reached(tree, self.terms) if each in self.inputs]

    def completed(self, typed: Mapping[str, float]) -> dict[str, Any]:
        """The coefficients and these inputs, with every default and term that they allow."""
        values: dict[str, Any] = {
            k: np.float64(v) for k, v in {**self.coefficients, **typed}.items()
        }
        waiting = {**self.terms, **self.defaults} if typed or not self.inputs else {}

        def ready(key: str) -> bool:
            return key not in values and values.keys() >= set(expression.names(waiting[key]))

        while key := next(filter(ready, waiting), None):
            values[key] = expression.evaluate(waiting[key], values)
        return values

    def parts_of(self, key: str) -> list[str]:
        """The inputs that an input's default rests on, directly or through other defaults."""
        behind = _reached(name(key), {**self.terms, **self.defaults})
        return [each for each in behind if each in self.inputs and each != key]

    @cached_property
    def routes(self) -> dict[str, list[tuple[str, ...]]]:
        """For each input that serves only in defaults, the chains of defaults that lead to it.

        It counts for nothing once an input of every chain is typed.
        """
        trees = [*self.outputs.values(), *map(name, self.ranges)]
        direct = dict.fromkeys(each for tree in trees for each in self.inputs_behind(tree))
        chains: list[tuple[str, ...]] = [(each,) for each in direct]
        routes: dict[str, list[tuple[str, ...]]] = {}
        for chain in chains:  # which grows meanwhile
            if default := self.defaults.get(chain[-1]):
                for part in self.inputs_behind(default):
                    if part not in direct:
                        routes.setdefault(part, []).append(chain)
                        chains.append((*chain, part))
        return routes


@dataclass(frozen=True)
class Calculator:
    title: str
    model: Model
    steps: Steps
    equations: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    published: Mapping[str, float | None] = field(default_factory=dict)
    examples: tuple[tuple[str, Mapping[str, float]], ...] = ()  # each one's label and inputs


def calculator_of(fit: Fit) -> Calculator:
    predictor = _predictor(fit)
    reads = [read for table in fit.data.tables for read in table.columns]
    worked_out = {read.name for read in reads if read.origin == "default"}
    steps = steps_of(predictor, {read.name for read in reads}, worked_out)
    equations = [
        "; ".join([output.equation, *(f"{k} = {text}" for k, text in output.shorthand.items())])
        for output in fit.outputs.values()
    ]
    if steps.outputs and any(each.unit for each in fit.model.quantities.values()):
        equations.append(
            "The equations work in N, mm and MPa. The cells convert to and from the units shown."
        )
    return Calculator(
        title=f"Calculator: {fit.title}",
        model=predictor.model,
        steps=steps,
        equations=tuple(equations),
        notes=tuple(_notes(fit, predictor.model, steps)),
        published={key: each.published for key, each in fit.coefficients.items()},
        examples=tuple(_examples(fit, steps)),
    )


def _predictor(fit: Fit) -> Predictor:
    predictor = choose_predictor(None, fit)
    defaults = dict(predictor.model.defaults)
    # A radius that was set for the prisms would turn a circle into a square.
    if "diameter" in (own := fit.refitted_model().defaults.get("corner_radius", "")):
        defaults["corner_radius"] = own
    if set(expression.names_in(defaults.values())) & set(fit.coefficients):
        defaults = {}  # one name cannot be both a coefficient and the width behind fl
    return replace(predictor, model=replace(predictor.model, defaults=defaults))


def _examples(fit: Fit, steps: Steps) -> Iterator[tuple[str, dict[str, float]]]:
    """A few of the fitted specimens, spread over the table."""
    found: dict[tuple[str, int], tuple[str, dict[str, float]]] = {}
    for output in steps.outputs:
        rows = fit.outputs[output].specimens
        count = len(rows.row)
        spread = {i * (count - 1) // (_EXAMPLES - 1) for i in range(_EXAMPLES)}
        first = not found
        for i, row in enumerate(rows.row):
            key = (rows.table[i] if rows.table else "", row)
            if key in found or (first and i in spread):
                values = found.setdefault(key, (rows.label[i] or f"Row {row}", {}))[1]
                values |= {k: v for k, cells in rows.inputs.items() if (v := cells[i]) is not None}
    for label, values in found.values():
        yield label, {k: v for k, v in values.items() if not _follows(k, values, steps)}


def _follows(key: str, values: Mapping[str, float], steps: Steps) -> bool:
    """Whether the row's other inputs give this one, so that it should change when they do."""
    tree = steps.defaults.get(key)
    if tree is None or not steps.inputs_behind(tree):
        return False
    found = steps.completed({k: v for k, v in values.items() if k in steps.inputs and k != key})
    return key in found and math.isclose(found[key], values[key], rel_tol=1e-9)


def _notes(fit: Fit, model: Model, steps: Steps) -> Iterator[str]:
    for refused, reason in steps.refusals.items():
        yield f"There is no formula for {refused} here: {reason}. Use confit predict."
    if not steps.outputs:
        return
    yield (
        "Type a specimen into a row of yellow cells, in the units above them. Strains and ratios "
        "with no unit are fractions, not percentages. For more specimens, insert copies of a row."
    )
    if steps.routes:
        yield (
            "An optional input that is left empty is worked out from the others. An example's "
            "value gives way as soon as you type what it is worked out from. A value of your own "
            "is kept, and the range check then names whatever is not used."
        )
    yield (
        "These are best estimates with the refitted coefficients, not design values. You can type "
        "other coefficients in their place. confit predict adds the 95% intervals and the model's "
        "own warnings."
    )
    for output in (fit.outputs[each] for each in steps.outputs):
        if output.advice:
            yield f"Advice on {output.name}: {output.advice.answer}"
        yield from (f"Unsound: {fault}" for fault in output.faults)
    for key, text in fit.recipe.derived.items():
        if key in steps.inputs:
            yield f"Work out {key} as {text}, in N, mm and MPa."
    limits = [f"is for {each.because}" for each in model.exclusions]
    if fit.recipe.where:
        limits.append(f"was fitted only to rows with {fit.recipe.where}, in N, mm and MPa")
    if steps.unchecked:
        limits.append(f"has a range of {listed(steps.unchecked)}")
    if limits:
        yield f"The range check does not know that the equation {'; and '.join(limits)}."


def steps_of(
    predictor: Predictor, at_hand: Collection[str] = (), worked_out: Collection[str] = ()
) -> Steps:
    """`at_hand` names what the user's table has, and so may stand in for an input.

    Of two inputs that rest on each other, the one that the fit `worked_out` keeps its default.
    """
    model, fit = predictor.model, predictor.fit
    terms = {term: parse(text) for term, text in model.terms.items()}
    outputs, refusals = {}, {}
    coefficients: dict[str, float] = {}
    for equation in model.equations:
        if fit and equation.output not in fit.outputs:
            continue
        if reason := _why_not_closed(model, equation, terms):
            refusals[equation.output] = reason
            continue
        coefficients |= {k: v for k, v in equation.coefficients.items() if v is not None}
        outputs[equation.output] = _solved(equation, terms)
        if is_positive(model, equation.output, fit):
            terms[raw := equation.output + AS_COMPUTED] = outputs[equation.output]
            outputs[equation.output] = _only_if(node(">=", name(raw), number(0)), name(raw))
    used = {each for tree in outputs.values() for each in _reached(tree, terms)}
    inputs = [each for each in model.inputs if each in used]
    in_turn = sorted(inputs, key=lambda each: each not in worked_out)
    defaults = _usable_defaults(model, in_turn, terms, at_hand)
    for tree in defaults.values():
        used |= set(_reached(tree, terms))
        inputs += [each for each in _reached(tree, terms) if each not in (*inputs, *terms)]

    ranges, unchecked = {}, []
    for key, span in _common_ranges(predictor, outputs).items():
        if key == model.abscissa and key not in (*inputs, *terms):
            terms[key] = parse(key)
        behind = set(_reached(name(key), terms))
        if behind <= {*inputs, *terms} and not _is_circular(key, terms):
            used |= behind
            ranges[key] = span
        else:
            unchecked.append(key)
    return Steps(
        inputs=tuple(inputs),
        defaults=defaults,
        terms={term: tree for term, tree in terms.items() if term in used},
        outputs=outputs,
        coefficients=coefficients,
        ranges=ranges,
        unchecked=tuple(unchecked),
        refusals=refusals,
    )


def _reached(tree: Node, definitions: Mapping[str, Node]) -> list[str]:
    """The names that a tree uses, directly or through these definitions."""
    found = expression.names(tree)
    for each in found:  # which grows meanwhile
        if each in definitions:
            found += [new for new in expression.names(definitions[each]) if new not in found]
    return found


def _is_circular(key: str, definitions: Mapping[str, Node]) -> bool:
    return key in definitions and key in _reached(definitions[key], definitions)


def _unwritable(*trees: Node) -> set[str]:
    return {each.op for each in expression.walk(*trees)} - WRITABLE


def _why_not_closed(model: Model, equation: Equation, terms: Mapping[str, Node]) -> str | None:
    needs = model.needs([equation])
    if solved := sorted(needs - {*model.inputs, *terms}):
        return f"confit finds {listed(solved)} by a numerical procedure, not from a formula"
    if equation.implicit and len(equation.powers) > 3:
        degree = len(equation.powers) - 1
        return f"the equation is of degree {degree} in it, and confit finds the root numerically"
    if _unwritable(*equation.sides, *(terms[each] for each in needs & terms.keys())):
        return "the equation tests for text or for missing values"
    return None


def _only_if(condition: Node, value: Node) -> Node:
    return node("where", condition, value, _NO_VALUE)


def _solved(equation: Equation, terms: dict[str, Node]) -> Node:
    """The output alone, as `Equation.predict` finds it. A quadratic adds its working to `terms`."""
    left, right = equation.sides
    output = equation.output
    if not equation.implicit:
        solved = right if equation.whole_left else expression.inverse(left, output, right)
        assert solved is not None  # or it could not have been fitted
        return solved
    parts = {"c": "constant term", "b": "linear term", "a": "square term"}
    labels = {letter: f"{output}, {part}" for letter, part in parts.items()}
    terms |= dict(zip(labels.values(), [*equation.powers, number(0), number(0)], strict=False))
    inverse = f"1/{output}, larger root"
    terms[inverse] = expression.substitute(_INVERSE_ROOT, {k: name(v) for k, v in labels.items()})
    root = node("/", number(1), name(inverse))
    if equation.ceiling:
        root = _only_if(node("<=", root, parse(equation.ceiling)), root)
    return _only_if(node(">", name(inverse), number(0)), root)


def _usable_defaults(
    model: Model, inputs: list[str], terms: Mapping[str, Node], at_hand: Collection[str]
) -> dict[str, Node]:
    """Those that need nothing new of the user. Of two that rest on each other, the first."""
    defaults: dict[str, Node] = {}
    known = {*inputs, *at_hand, *terms}
    waiting = list(inputs)
    for each in waiting:  # which grows meanwhile
        if each in model.defaults:
            tree = parse(model.defaults[each])
            behind = _reached(tree, {**terms, **defaults})
            if each not in behind and known >= set(behind) and not _unwritable(tree):
                defaults[each] = tree
        if each in defaults:
            waiting += [new for new in _reached(defaults[each], terms) if new not in waiting]
    return defaults


def _common_ranges(
    predictor: Predictor, outputs: Collection[str]
) -> dict[str, tuple[float, float]]:
    ranges: dict[str, tuple[float, float]] = {}
    for output in outputs:
        for key, (low, high) in predictor.ranges(output).items():
            before = ranges.get(key, (low, high))
            ranges[key] = (max(low, before[0]), min(high, before[1]))
    return ranges
