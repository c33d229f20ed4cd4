"""A fit: its coefficients, its specimens, and all that is said about each output."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from confit.arrays import Array
from confit.findings import Kind
from confit.models.catalogue import get_model, is_model_file, own_model
from confit.models.confinement.derived_names import on_geometry
from confit.models.confinement.pressure_rules import with_pressure_rule
from confit.models.equation import Equation, Residual, with_factor
from confit.models.kinds import Grade
from confit.models.model import Model
from confit.models.quantities import Quantity
from confit.results.assessment import (
    Accuracy,
    Advice,
    Covariance,
    DesignValues,
    FaceValue,
    IntervalMethod,
    Method,
    Spread,
    StudyEffects,
    Subgroup,
    Update,
    Validation,
    Verdict,
    Version,
)
from confit.results.digits import to_uncertainty
from confit.results.reading import DataRead, DroppedRow
from confit.results.recipe import Recipe
from confit.results.record import FrozenDict, Number, Ranges, Record, Series, frozen
from confit.results.search import Search

# Rounded coefficients must still give the fitted predictions to within this.
ROUNDING_TOLERANCE = 0.002
Status: TypeAlias = Literal["fitted", "fixed", "at bound", "unmoved", "no data"]


@dataclass(frozen=True, kw_only=True)
class Coefficient(Record):
    """One coefficient, refitted."""

    value: Number  # None only if there are no data
    stderr: Number  # standard error; least squares takes the rows as independent for it
    published: Number
    interval: tuple[float, float] | None  # 95%
    difference: Number  # refitted less published
    status: Status
    profile_interval: tuple[Number, Number] | None = None  # an end of None is unbounded
    one_at_a_time: Number = None  # from the refits of a model's factors
    stderr_by_study: Number = None  # allowing for laboratories; None if none are modelled
    bootstrap_interval: tuple[float, float] | None = None  # for least squares

    @property
    def uncertainty(self) -> Number:
        """The standard error to which a report rounds the value."""
        return self.stderr or None


@dataclass(frozen=True, kw_only=True)
class Specimens(Record):
    """The rows that were fitted. Each field has one entry a row."""

    row: tuple[int, ...]  # its number in the file
    table: tuple[str, ...] | None  # its file or sheet, if there are several
    label: tuple[str, ...]
    group: tuple[str, ...] | None  # its study
    weight: tuple[float, ...] | None
    inputs: Mapping[str, Series]  # with the terms that the equation uses
    test: tuple[float, ...]  # the measured output
    published: Series | None  # predicted with the published coefficients
    refitted: Series  # predicted with the refitted ones
    left_out: Series  # predicted by a refit that did not see this row
    residual: Series  # on the scale that was fitted
    subgroup: tuple[str, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class OutputFit(Record):
    """The fit of one of a model's equations."""

    name: str  # of the output, such as fcc
    equation: str
    shorthand: Mapping[str, str]  # abbreviations that the equation uses
    ceiling: str | None  # a root above this is no prediction
    residual: Residual
    n: int
    verdict: Verdict | None  # None if nothing is published
    coefficients: Mapping[str, Coefficient]
    covariance: Covariance
    intervals: IntervalMethod
    spread: Spread | None  # None for an exact fit
    statistics: Accuracy  # of the refit, on the rows that it was fitted to
    published_statistics: Accuracy | None
    validation: Validation
    largest_difference: Number  # between published and refitted predictions, as a fraction
    advice: Advice | None
    studies: StudyEffects | None
    diagnostics: tuple[str, ...]  # what the residuals say
    design: DesignValues | None
    ranges: Ranges  # of the inputs that were fitted
    specimens: Specimens
    one_at_a_time_statistics: Accuracy | None = None
    method: Method = "least-squares"
    faults: tuple[str, ...] = ()  # what the refit does that physics forbids
    scope: str | None = None  # whom the intervals cover, in sentences
    # This fit, if its method is "update". For least squares, what that method would give.
    update: Update | None = None
    face_value: FaceValue | None = None  # None if least squares cannot be made
    factor: str | None = None  # the coefficient that confit has put in front of the right side
    advised_design: DesignValues | None = None  # if the advice is to use another equation
    subgroups: tuple[Subgroup, ...] = ()

    @cached_property
    def refitted_equation(self) -> Equation:
        return Equation(
            output=self.name,
            text=self.equation,
            coefficients={name: each.value for name, each in self.coefficients.items()},
            shorthand=self.shorthand,
            residual=self.residual,
            ceiling=self.ceiling,
        )

    @property
    def label(self) -> str:
        """What reports call the calibration's own equation."""
        return "Updated" if self.method == "update" else "Refitted"

    def label_of(self, version: Version | None) -> str:
        labels = {"published": "Published", "least-squares": "Least squares", "updated": "Updated"}
        return labels.get(version or "", self.label)

    @cached_property
    def rounded_coefficients(self) -> Mapping[str, str]:
        """The values as a report prints them.

        Each is rounded to its uncertainty, with more digits if correlated coefficients, so
        rounded, would spoil the equation.
        """
        values = {k: (v.value, v.uncertainty) for k, v in self.coefficients.items()}
        return self._rounded(self.refitted_equation, values)

    @cached_property
    def updated_equation(self) -> Equation | None:
        """The one that stands beside a refit by another method."""
        if self.update is None or self.method == "update":
            return None
        own = self.refitted_equation
        values = {name: each.value for name, each in self.update.coefficients.items()}
        text = own.text
        if self.update.factor and not self.factor:
            text = with_factor(text, self.update.factor)
        elif self.factor and not self.update.factor:
            values[self.factor] = 1.0
        return replace(own, text=text, coefficients={**own.coefficients, **values})

    @cached_property
    def at_face_value(self) -> "OutputFit | None":
        """Least squares with the textbook errors, as a fit of its own to tabulate or draw."""
        if (face := self.face_value) is None:
            return None
        coefficients = {}
        for name, each in face.coefficients.items():
            own = self.coefficients[name]
            if self.method != "least-squares":
                gap = None if own.published is None else each.value - own.published
                own = replace(own, difference=gap, status="fitted" if each.stderr else "fixed")
                own = replace(own, value=each.value, stderr=each.stderr)
            coefficients[name] = replace(own, interval=each.interval, stderr_by_study=None)
        plain = replace(
            self,
            method="least-squares",
            equation=face.equation,
            factor=None,
            coefficients=coefficients,
            spread=face.spread,
            statistics=face.statistics,
            faults=face.faults,
        )
        equation = plain.refitted_equation
        predicted = equation.predict({**self._inputs, **equation.coefficients}) + np.zeros(self.n)
        return replace(plain, specimens=replace(self.specimens, refitted=frozen(predicted)))

    @property
    def least_squares(self) -> "OutputFit | None":
        """The one that stands beside a fit by another method."""
        return None if self.method == "least-squares" else self.at_face_value

    @cached_property
    def updated_coefficients(self) -> Mapping[str, str]:
        """Likewise for the updated equation."""
        if self.update is None or (equation := self.updated_equation) is None:
            return self.rounded_coefficients
        held: dict[str, tuple[Number, Number]]
        held = {name: (value, None) for name, value in equation.coefficients.items()}
        moved = {name: (each.value, each.stderr) for name, each in self.update.coefficients.items()}
        return self._rounded(equation, held | moved)

    @property
    def _inputs(self) -> dict[str, Array]:
        return {name: np.array(each, dtype=float) for name, each in self.specimens.inputs.items()}

    def _rounded(
        self, equation: Equation, values: Mapping[str, tuple[Number, Number]]
    ) -> Mapping[str, str]:
        inputs = self._inputs
        unrounded = {name: np.float64(value) for name, (value, _) in values.items()}
        exact = equation.predict({**inputs, **unrounded})
        size = np.maximum(np.abs(exact), 0.01 * np.fmax.reduce(np.abs(np.ravel(exact))))
        for extra in range(9):
            shown = {name: to_uncertainty(*pair, extra) for name, pair in values.items()}
            rounded = {name: float(text) for name, text in shown.items()}
            gaps = np.abs(equation.predict({**inputs, **rounded}) - exact)
            if not (gaps > ROUNDING_TOLERANCE * size).any():
                break
        return FrozenDict(shown)


@dataclass(frozen=True, kw_only=True)
class QuantityLabel(Record):
    """How a report names a variable."""

    symbol: str
    meaning: str
    unit: str | None  # "" for a pure number, None if unknown


@dataclass(frozen=True, kw_only=True)
class ModelUsed(Record):
    """Enough of the model for a report to need nothing else."""

    name: str  # in the catalogue or the user's file, or "formula"
    title: str
    source: str
    notes: tuple[str, ...]
    inputs: tuple[str, ...]
    equations: Mapping[str, str]  # by output
    terms: Mapping[str, str]  # formulas of the inputs alone
    abscissa: str | None  # what to plot against
    quantities: Mapping[str, QuantityLabel]
    citation: str = ""
    grade: Grade | None = None  # None for a formula
    pressure_rule: str | None = None  # by which fl came from the specimens' geometry
    definition: str | None = None  # the text of the user's model file
    geometry: str | None = None  # the rule by which a formula's derived names were worked out
    derived: tuple[tuple[str, str], ...] = ()  # those names, and all behind them, with formulas

    def in_catalogue(self) -> Model:
        """The model before its refit. No file is read: the user's own is rebuilt from its text."""
        if self.definition is not None:
            model = replace(own_model(self.definition, "its model"), name=self.name)
        elif is_model_file(self.name):
            raise Kind.CALIBRATION.error(f"it has no definition of {self.name}")
        else:
            model = get_model(self.name)
        return with_pressure_rule(model, self.pressure_rule) if self.pressure_rule else model

    def unit_of(self, name: str) -> str | None:
        return self.quantities[name].unit if name in self.quantities else None


@dataclass(frozen=True, kw_only=True)
class Fit(Record):
    """A model or formula, fitted to tests."""

    id: str
    title: str
    n: int  # rows fitted for the first output; 0 if the source prints no data
    verdict: Verdict | None  # the worst over the outputs
    coefficients: Mapping[str, Coefficient]  # of all outputs, in printed order
    warnings: tuple[str, ...]
    dropped: tuple[DroppedRow, ...]
    outputs: Mapping[str, OutputFit]
    model: ModelUsed
    data: DataRead
    recipe: Recipe
    versions: Mapping[str, str]  # of confit, Python and the libraries
    command: tuple[str, ...] | None = None  # for a curve's fit, which its recipe cannot repeat
    search: Search | None = None  # if confit proposed the equation

    @property
    def first(self) -> OutputFit | None:
        return next(iter(self.outputs.values()), None)

    @property
    def study(self) -> str:
        """For a bundled fit, the part of its id before the slash."""
        return self.id.split("/")[0]

    def refitted_model(self) -> Model:
        """The model with its refitted equations, as they were when the fit was made."""
        refitted = {name: output.refitted_equation for name, output in self.outputs.items()}
        if self.model.name == "formula":
            model = Model(
                name="formula",
                title=self.model.title,
                source="",
                of_physical_tests=False,
                inputs=self.model.inputs,
                equations=tuple(refitted.values()),
                quantities={
                    name: Quantity(label.symbol, label.meaning, label.unit)
                    for name, label in self.model.quantities.items()
                },
            )
            rule = self.model.geometry
            return on_geometry(model, rule, dict(self.model.derived)) if rule else model
        model = self.model.in_catalogue().with_coefficients(self.recipe.fix)
        # The coefficients were fitted under these defaults, whatever the catalogue now assumes.
        assumed = {
            read.name: read.formula
            for table in self.data.tables
            for read in table.columns
            if read.origin == "default" and read.formula and read.name in model.defaults
        }
        return replace(
            model,
            equations=tuple(refitted.get(each.output, each) for each in model.equations),
            terms={**model.terms, **self.model.terms},
            defaults={**model.defaults, **assumed},
        )
