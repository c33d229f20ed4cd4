"""What the calculator of a fit says, and the specimens that it opens with."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from confit.jobs.predict.predictor import Predictor, choose_predictor
from confit.models import expression
from confit.models.model import Model
from confit.prose import listed
from confit.reporting.calculator.steps import Steps, steps_of
from confit.results.fit import Fit

_EXAMPLES = 3


@dataclass(frozen=True)
class Calculator:
    title: str
    model: Model
    steps: Steps
    equations: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    published: Mapping[str, float | None] | None = None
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
        published={name: each.published for name, each in fit.coefficients.items()},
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


def _follows(name: str, values: Mapping[str, float], steps: Steps) -> bool:
    """Whether the row's other inputs give this one, so that it should change when they do."""
    tree = steps.defaults.get(name)
    if tree is None or not steps.inputs_behind(tree):
        return False
    found = steps.completed({k: v for k, v in values.items() if k in steps.inputs and k != name})
    return name in found and math.isclose(found[name], values[name], rel_tol=1e-9)


def _notes(fit: Fit, model: Model, steps: Steps) -> Iterator[str]:
    for name, reason in steps.refusals.items():
        yield f"There is no formula for {name} here: {reason}. Use confit predict."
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
    for name in steps.outputs:
        output = fit.outputs[name]
        if output.advice:
            yield f"Advice on {name}: {output.advice.answer}"
        yield from (f"Unsound: {fault}" for fault in output.faults)
    for name, text in fit.recipe.derived.items():
        if name in steps.inputs:
            yield f"Work out {name} as {text}, in N, mm and MPa."
    limits = [f"is for {each.because}" for each in model.exclusions]
    if fit.recipe.where:
        limits.append(f"was fitted only to rows with {fit.recipe.where}, in N, mm and MPa")
    if steps.unchecked:
        limits.append(f"has a range of {listed(steps.unchecked)}")
    if limits:
        yield f"The range check does not know that the equation {'; and '.join(limits)}."
