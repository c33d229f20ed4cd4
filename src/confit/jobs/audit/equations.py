"""What a model or a typed equation gives for each row, under each reading of the paper."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.findings import InputError, Kind, Setting
from confit.jobs.audit.pasted import as_formula
from confit.jobs.audit.verdicts import PLAIN, Reading
from confit.jobs.audit.worksheet import Worksheet
from confit.models import expression
from confit.models.catalogue import all_models, get_model, is_model_file
from confit.models.equation import Equation
from confit.models.expression import Node
from confit.models.model import Model
from confit.specimens.questions import MissingColumn
from confit.specimens.values import Values, Variable, behind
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
_FULL_LENGTH = Reading(
    "the buckling length is the full length L", kind="the buckling length were L, not L/2"
)
_CUBE_OR_CYLINDER = "the strength were a cube's, a cylinder's or a prism's"


class Inputs(NamedTuple):
    """An equation's variables on the stack, under one reading."""

    reading: Reading
    values: dict[str, Array]
    in_own_unit: bool = False  # whether the result is in that of the column it is set against


class Computed(NamedTuple):
    reading: Reading
    values: Array  # on the stack
    unit: str | None  # internal; None for a formula, which may give anything
    in_own_unit: bool = False
    output: str = ""  # of a model


def _strengths(work: Worksheet) -> list[tuple[Reading, float]]:
    """Each reading of the concrete's strength, and its factor."""
    of_cubes = {each / 0.8: f"fc is {each:g} of the cube strength" for each in _SHARES_OF_A_CUBE}
    plain, others = ([], of_cubes) if work.has_only_cubes else ([(PLAIN, 1.0)], _OTHER_STRENGTHS)
    return plain + [(Reading(text, kind=_CUBE_OR_CYLINDER), by) for by, text in others.items()]


def _variants(model: Model, given: dict[str, Array]) -> list[Inputs]:
    """The inputs under each reading of all but the strength."""
    found = [Inputs(PLAIN, given)]
    if "length" in given and "buckling_length" not in given and "buckling_length" in model.inputs:
        found.append(Inputs(_FULL_LENGTH, given | {"buckling_length": given["length"]}))
    optional = [name for name in ("fu", "ec") if name in given and name in model.defaults]
    for (reading, values, _), name in product(list(found), optional):
        unused = Reading(
            f"the printed {name} is not used", kind=f"the printed {name} were not used"
        )
        found.append(Inputs(reading + unused, {k: v for k, v in values.items() if k != name}))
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
        strengths = [(PLAIN, 1.0)] if "fcu" in given else strengths[:1]
    for (strength, factor), (other, own, _) in product(strengths, _variants(model, given)):
        scaled = {name: factor * own[name] for name in ("fc", "fco") if name in own}
        inputs = {**model.coefficients, **model.complete(own | scaled)}
        reading = Reading(*strength.clauses, *other.clauses, kind=strength.kind or other.kind)
        for each in equations:
            unit = model.quantity(each.output).unit
            found.append(Computed(reading, each.predict(inputs), unit, output=each.output))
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


def _solved(left: Node, right: Node) -> tuple[str | None, Node]:
    """The variable on the left that the equation gives, and the right side solved for it."""
    for name in expression.names(left):
        if name not in expression.names(right) and (tree := expression.inverse(left, name, right)):
            return name, tree
    return None, right


class Typed:
    """An equation or a bare expression as the user typed it, with the variables that it reads."""

    def __init__(self, work: Worksheet, text: str, needs_left: bool = False):
        self.work, self.text = work, text
        self.formula = formula = as_formula(text, self._is_name)
        if needs_left or expression.parse(formula).op == "==":
            sides = expression.parse_equation(formula)
            self.output, self.solved = _solved(*sides)
            names, self.right = expression.names(*sides), sides[1]
        else:
            self.output, self.solved = None, expression.parse(formula)
            names, self.right = expression.names(self.solved), self.solved
        self.variables: dict[str, Variable] = {}
        for name in names:
            if self._is_name(name):
                self.variables[name] = work.values.typed(name)
            elif name == self.output and (test := work.test_for(None)):  # N, beside a column Nu
                self.variables[name] = work.values.typed(test.heading)
            elif name != self.output or needs_left:
                remedy = Kind.MISSING(
                    "Type the equation with its printed numbers, or give ",
                    Setting("derived"),
                    " for a name that the paper defines.",
                )
                raise MissingColumn(work.table, name, remedy=remedy)
        self._columns = {name: work.original(each.column) for name, each in self.variables.items()}
        self.output_column = self._columns.get(self.output) if self.output else None

    def _is_name(self, word: str) -> bool:
        with suppress(MissingColumn):
            return self.work.values.typed(word) is not None
        return False

    @property
    def shown(self) -> str:
        """As it was typed, unless that is LaTeX."""
        return self.formula if re.search(r"[\\{]", self.text) else self.text

    @cached_property
    def readings(self) -> list[Inputs]:
        """The variables under each reading of the strength, and then of the units."""
        work, internal = self.work, {name: each.values for name, each in self.variables.items()}
        found = [Inputs(PLAIN, internal)]
        read = behind(each for name, each in self.variables.items() if name != self.output)
        if any(map(self._is_strength, read)):
            found = [
                Inputs(reading, {k: self._scaled(v, factor) for k, v in self.variables.items()})
                for reading, factor in _strengths(work)
            ]
        kind = "it were in the table's own units"
        own = {name: work.as_printed(column) for name, column in self._columns.items() if column}
        unit = self.output_column and stated_unit(self.output_column)
        in_words = "per cent" if unit == "%" else unit or "the column's own unit"
        reading = Reading(f"the equation gives its result in {in_words}", kind=kind)
        result = {name: own[name] for name in own.keys() & {self.output}}
        found.append(Inputs(reading, internal | result, in_own_unit=True))
        inputs = [c for name, c in self._columns.items() if c and name != self.output]
        if any(work.factor(column) != 1 for column in inputs):
            reading = Reading("the equation is in the table's own units", kind=kind)
            found.append(Inputs(reading, internal | own, in_own_unit=True))
        return found

    def _is_strength(self, variable: Variable) -> bool:
        own = self.work.sheet.columns.first("fco")
        return variable.name in ("fc", "fco") or (own is not None and variable.column is own)

    def _scaled(self, variable: Variable, factor: float) -> Array:
        """Its values if the concrete's strength were multiplied by the factor."""
        if self._is_strength(variable):
            return factor * variable.values
        if variable.origin != "default" or not variable.formula:
            return variable.values
        parts = {each.name: self._scaled(each, factor) for each in variable.parts}
        return self.work.evaluated(expression.parse(variable.formula), parts)

    @cached_property
    def computed(self) -> list[Computed]:
        return [
            Computed(reading, self.work.evaluated(tree, values), None, in_own_unit)
            for reading, values, in_own_unit in self.readings
            for tree in dict.fromkeys((self.solved, self.right))
        ]


def of_name(work: Worksheet, text: str) -> list[Computed]:
    """A model by its name, or a typed equation."""
    if names_a_model(text):
        return of_model(work, get_model(text.strip()))
    return Typed(work, text).computed
