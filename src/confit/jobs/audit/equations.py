"""What a model or a typed equation gives for each row, under each reading of the paper."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.findings import InputError, Kind, Setting
from confit.jobs.audit.pasted import as_formula
from confit.jobs.audit.verdicts import all_of
from confit.jobs.audit.worksheet import Worksheet
from confit.models import expression
from confit.models.catalogue import all_models, get_model, is_model_file
from confit.models.equation import Equation
from confit.models.expression import Node
from confit.models.model import Model
from confit.specimens.questions import MissingColumn
from confit.specimens.values import Values, Variable, behind
from confit.tables.column import Column
from confit.tables.table import stated_unit

# What the printed strength may be, by the factor that makes it the cylinder strength of a model.
_OTHER_STRENGTHS = {
    0.8: "the printed strength is a cube's, of which a cylinder has 0.8",
    1 / 0.85: "the factor 0.85 on the concrete's strength is left out",
    0.85: "the concrete's strength is taken at 0.85 of the printed one",
    1.25: "the printed strength is taken as a cube's, with no conversion",
    0.8 / 0.76: "the printed strength is the model's own prism strength, 0.76 of a cube's",
    0.8 / 0.67: "the printed strength is the model's own prism strength, 0.67 of a cube's",
}
_SHARES_OF_A_CUBE = (0.8, 0.67, 0.76, 0.7, 1.0)
_FULL_LENGTH = "the buckling length were L, not L/2"
CUBE_OR_CYLINDER = "the strength were a cube's, a cylinder's or a prism's"


class Computed(NamedTuple):
    reading: str  # ends the clause "if …"; empty for the plain one
    kind: str  # of that reading, for the list of those tried
    values: Array  # on the stack
    unit: str | None  # internal; None for a formula, which may give anything
    in_own_unit: bool = False  # that of whichever column it is set against
    output: str = ""  # of a model


def _strengths(work: Worksheet) -> list[tuple[str, float]]:
    """Each reading of the concrete's strength, and its factor."""
    if work.has_only_cubes:
        return [
            (f"fc is {share:g} of the cube strength", share / 0.8) for share in _SHARES_OF_A_CUBE
        ]
    return [("", 1.0), *((text, factor) for factor, text in _OTHER_STRENGTHS.items())]


def _variants(model: Model, given: dict[str, Array]) -> list[tuple[str, str, dict[str, Array]]]:
    """Each reading of the inputs but the strength, its kind, and the inputs under it."""
    found = [("", "", given)]
    if "length" in given and "buckling_length" not in given and "buckling_length" in model.inputs:
        full = given | {"buckling_length": given["length"]}
        found.append(("the buckling length is the full length L", _FULL_LENGTH, full))
    for reading, _, inputs in list(found):
        for name in (each for each in ("fu", "ec") if each in given and each in model.defaults):
            without = {key: value for key, value in inputs.items() if key != name}
            unused = all_of(reading, f"the printed {name} is not used")
            found.append((unused, f"the printed {name} were not used", without))
    return found


def _runnable(model: Model, values: Values) -> list[Equation]:
    return [eq for eq in model.equations if all(map(values.obtainable, model.inputs_of([eq])))]


def _suited(work: Worksheet, model: Model) -> Model:
    """A paper may print the confining pressure in place of the geometry that gives it."""
    model = work.sheet.suited(model)
    prints_pressure = "fl" in model.terms and work.sheet.columns.first("fl")
    if not prints_pressure or model.equations[0] in _runnable(model, work.sheet.values(model)):
        return model
    terms = {name: formula for name, formula in model.terms.items() if name != "fl"}
    return replace(model, inputs=(*model.inputs, "fl"), terms=terms, defining=())


def of_model(work: Worksheet, model: Model) -> list[Computed]:
    """Raises if the table lacks an input. The model's limits do not bind the paper's authors."""
    model = _suited(work, model)
    values, found = work.sheet.values(model), []
    equations = _runnable(model, values)
    read = behind(map(values.get, model.inputs_of(equations or model.equations[:1])))
    given = {each.name: each.values for each in read if each.origin != "default"}
    if model.shape:
        kinds = work.sheet.specimens.sections.kinds
        is_other = (kinds == "circle") != (model.shape == "circle")
        given = {name: np.where(is_other & (kinds != ""), np.nan, v) for name, v in given.items()}
    strengths = _strengths(work)
    if not {"fc", "fco"} & given.keys() or model.mechanics:
        strengths = [("", 1.0)] if "fcu" in given else strengths[:1]
    for (strength, factor), (other, kind, own) in product(strengths, _variants(model, given)):
        scaled = {name: factor * own[name] for name in ("fc", "fco") if name in own}
        inputs = {**model.coefficients, **model.complete(own | scaled)}
        reading, kind = all_of(strength, other), CUBE_OR_CYLINDER if strength else kind
        for each in equations:
            unit = model.quantity(each.output).unit
            found.append(Computed(reading, kind, each.predict(inputs), unit, output=each.output))
    return found


def catalogue(work: Worksheet) -> dict[str, list[Computed]]:
    """The published models that the table can run. One that analyses a section must be named."""
    found = {}
    for name, model in all_models().items():
        if model.mechanics or None in model.coefficients.values() or model.kind == "curves":
            continue
        suited = _suited(work, model)
        if suited.equations[0] in _runnable(suited, work.sheet.values(suited)):
            with suppress(InputError):
                found[name] = of_model(work, model)
    return found


def names_a_model(text: str) -> bool:
    """Or is meant to: a single word with a year or a hyphen in it is no formula."""
    is_like_one = re.fullmatch(
        r"[a-z]{3,}[0-9]+(-[a-z0-9.-]+)?|[a-z]{4,}(-[a-z]{4,})+", text.strip()
    )
    return text.strip().lower() in all_models() or is_model_file(text) or bool(is_like_one)


@dataclass(frozen=True)
class Typed:
    """An equation, with the variables that it reads. `left` is None for a bare expression."""

    text: str  # as the user typed it
    formula: str
    left: Node | None
    right: Node
    variables: dict[str, Variable]
    output: str | None  # the variable on the left that it gives
    output_column: Column | None

    @classmethod
    def of(cls, work: Worksheet, text: str, needs_left: bool = False) -> "Typed":
        def is_name(word: str) -> bool:
            with suppress(MissingColumn):
                return work.values.typed(word) is not None
            return False

        formula = as_formula(text, is_name)
        has_left = needs_left or expression.parse(formula).op == "=="
        left, right = (
            expression.parse_equation(formula) if has_left else (None, expression.parse(formula))
        )
        names = expression.names(right)
        on_left = expression.names(left) if left else []
        output = next(
            (n for n in on_left if n not in names and left and expression.inverse(left, n, right)),
            None,
        )
        variables = {}
        for name in dict.fromkeys([*on_left, *names]):
            if is_name(name):
                variables[name] = work.values.typed(name)
            elif name == output and (test := work.test_for(None)):  # N, beside a column Nu
                variables[name] = work.values.typed(test.heading)
            elif name != output or needs_left:
                remedy = Kind.MISSING(
                    "Type the equation with its printed numbers, or give ",
                    Setting("derived"),
                    " for a name that the paper defines.",
                )
                raise MissingColumn(work.table, name, remedy=remedy)
        column = work.original(variables[output].column) if output in variables else None
        return cls(text, formula, left, right, variables, output, column)

    @property
    def shown(self) -> str:
        """As it was typed, unless that is LaTeX."""
        return self.formula if re.search(r"[\\{]", self.text) else self.text

    @property
    def solved(self) -> Node:
        """The right side, solved for the output."""
        found = self.left and self.output and expression.inverse(self.left, self.output, self.right)
        return found or self.right

    def readings(self, work: Worksheet) -> Iterator[tuple[str, str, dict[str, Array], bool]]:
        """Each reading, its kind, its variables, and whether the output is in its own unit."""
        internal = {name: each.values for name, each in self.variables.items()}
        for strength, factor in _strengths(work):
            if (scaled := self._with_strength(work, factor)) is None:
                strength, scaled = "", internal
            yield strength, CUBE_OR_CYLINDER * bool(strength), scaled, False
            if scaled is internal:
                break
        kind = "it were in the table's own units"
        columns = {name: work.original(each.column) for name, each in self.variables.items()}
        own = {name: work.as_printed(column) for name, column in columns.items() if column}
        unit = self.output_column and stated_unit(self.output_column)
        in_words = "per cent" if unit == "%" else unit or "the column's own unit"
        result = {name: own[name] for name in own.keys() & {self.output}}
        yield f"the equation gives its result in {in_words}", kind, internal | result, True
        if any(work.factor(c) != 1 for name, c in columns.items() if c and name != self.output):
            yield "the equation is in the table's own units", kind, internal | own, True

    def _with_strength(self, work: Worksheet, factor: float) -> dict[str, Array] | None:
        """None if no variable rests on the concrete's strength."""
        read = behind(each for name, each in self.variables.items() if name != self.output)
        strengths = [each.values for each in read if each.name in ("fc", "fco")]
        own = work.sheet.columns.first("fco")
        if not strengths and not any(own and each.column is own for each in read):
            return None

        def scaled(variable: Variable) -> Array:
            if variable.name in ("fc", "fco") or (own and variable.column is own):
                return factor * variable.values
            if variable.origin != "default" or not variable.formula:
                return variable.values
            parts = {each.name: scaled(each) for each in variable.parts}
            found = expression.evaluate(expression.parse(variable.formula), parts)
            return np.broadcast_to(found, variable.values.shape)

        return {name: scaled(each) for name, each in self.variables.items()}

    def computed(self, work: Worksheet) -> list[Computed]:
        found = []
        for reading, kind, values, in_own_unit in self.readings(work):
            for tree in dict.fromkeys((self.solved, self.right)):
                result = np.broadcast_to(
                    expression.evaluate(tree, values), len(work.sheet.table.rows)
                )
                found.append(Computed(reading, kind, result, None, in_own_unit))
        return found


def of_name(work: Worksheet, text: str) -> list[Computed]:
    """A model by its name, or a typed equation."""
    return (
        of_model(work, get_model(text.strip()))
        if names_a_model(text)
        else Typed.of(work, text).computed(work)
    )
