"""Several models, ranked on the same rows."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from confit.models.kinds import Grade
from confit.results.assessment import Accuracy, ErrorMeasure, Subgroup
from confit.results.fit import QuantityLabel
from confit.results.reading import DataRead, DroppedRow
from confit.results.recipe import Recipe
from confit.results.record import Number, Ranges, Record, Series

Variant: TypeAlias = Literal["published", "refitted", "black box"]
Shape: TypeAlias = Literal["circle", "rectangle"]
PROPOSED = "Proposed"  # how a table cites the user's own equation
MOST_OUTSIDE = 0.1  # the share of rows beyond its range that is not held against a model


@dataclass(frozen=True, kw_only=True)
class RankedModel(Accuracy):
    """One model, with its accuracy on rows that it was not fitted to here."""

    rank: int
    name: str
    variant: Variant
    aicc: Number  # corrected Akaike criterion, in sample; None where it is not comparable
    coefficients: Mapping[str, float]  # a refit's are fitted to all the rows
    equation: str | None  # None for the black box
    definitions: Mapping[str, str]  # of the equation's abbreviations and terms
    source: str
    warnings: tuple[str, ...]
    predictions: Series
    tied: bool = False  # whether the tests cannot tell it from the first, which is itself tied
    # For one laboratory's tests: not tied, but only for a bias that a laboratory may well have.
    tied_but_for_bias: bool = False
    # Other models whose refit is this same equation. They have no refit of their own in the list.
    same_as: tuple[str, ...] = ()
    tied_with_best_published: bool = False  # for a published model; the best is itself tied
    sd_ratio: Number = None  # sample standard deviation of test/predicted
    aae: Number = None  # mean of |predicted − test|/test
    mse: Number = None  # mean of ((predicted − test)/test)²
    citation: str = ""
    grade: Grade | None = None  # None for a formula, and for the black box
    outside_range: int | None = None  # rows; None for a refit, or if the source states no range
    faults: tuple[str, ...] = ()  # what the equation does that physics forbids
    pressure_rule: str | None = None  # how a general pressure law got its fl from the geometry
    general: bool = False  # a general pressure law, beside models made for this confinement
    # Whether the tests cannot show that the best eligible equation of its variant is better.
    contender: bool = False
    capped: bool = False  # whether a cap or floor of the published model decides some prediction
    # For a refit that would else be recommended: whether it should hold at other laboratories.
    recalibrate: bool | None = None
    proposed: bool = False  # whether it is the user's own formula or calibration
    subgroups: tuple[Subgroup, ...] = ()

    def is_eligible(self, rows: int, measure: ErrorMeasure) -> bool:
        """Whether it has a source, obeys physics and predicts every row."""
        sourced = bool(self.equation) and self.grade != "unchecked"
        return sourced and not self.faults and self.n == rows and self.error(measure) is not None

    @property
    def mostly_in_range(self) -> bool:
        return (self.outside_range or 0) <= MOST_OUTSIDE * self.n


@dataclass(frozen=True, kw_only=True)
class SkippedModel(Record):
    """A model that could not be tried."""

    name: str
    reason: str
    missing: tuple[str, ...]  # the inputs that the table lacks
    relevant: bool = True  # False if it is for another kind of confinement, shape or output


@dataclass(frozen=True, kw_only=True)
class ComparedSpecimens(Record):
    """The rows that every model saw. Each field has one entry a row."""

    row: tuple[int, ...]
    label: tuple[str, ...]
    group: tuple[str, ...] | None
    test: tuple[float, ...]
    subgroup: tuple[str, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class ComparisonRequest(Record):
    """What was asked for by name."""

    model: tuple[str, ...]
    formula: tuple[str, ...]
    output: str | None
    calibration: tuple[str, ...] = ()  # their files


@dataclass(frozen=True, kw_only=True)
class Ranking(Record):
    """The result of a comparison."""

    output: str
    quantity: QuantityLabel  # of the output
    quantities: Mapping[str, QuantityLabel]
    ranges: Ranges  # of the inputs
    n: int
    groups: int | None  # studies; None if the rows are taken as independent
    folds: int
    ranked_by: ErrorMeasure
    models: tuple[RankedModel, ...]  # the best first
    skipped: tuple[SkippedModel, ...]
    warnings: tuple[str, ...]
    dropped: tuple[DroppedRow, ...]
    specimens: ComparedSpecimens
    data: DataRead
    request: ComparisonRequest
    recipe: Recipe
    versions: Mapping[str, str]
    shape: Shape | None = None  # of these specimens, where the table mixes circles and prisms
    lab_scatter: float = 0.0  # assumed for `tied_but_for_bias`
    further: tuple["Ranking", ...] = ()  # of the table's other shapes and outputs

    @property
    def parts(self) -> tuple["Ranking", ...]:
        return (self, *self.further)

    @property
    def eligible(self) -> list[RankedModel]:
        """The equations that have a source, obey physics and predict every row, best first."""
        return [model for model in self.models if model.is_eligible(self.n, self.ranked_by)]

    def best(self, variant: Variant) -> RankedModel | None:
        return next((model for model in self.eligible if model.variant == variant), None)

    def contenders(self, variant: Variant) -> list[RankedModel]:
        """The best and those level with it: first those made for these specimens, and in range."""
        best = self.best(variant)
        level = [m for m in self.eligible if m is best or (m.variant == variant and m.contender)]
        return sorted(level, key=lambda m: (m.general, not m.mostly_in_range, m.rank))

    @property
    def recommended(self) -> RankedModel | None:
        """A refit has to be shown to hold elsewhere, unless no published equation is eligible."""
        refits = self.contenders("refitted")
        proven = [model for model in refits if model.recalibrate]
        return next(iter([*proven, *self.contenders("published"), *refits]), None)

    @property
    def best_equation(self) -> RankedModel:
        return next(model for model in self.models if model.equation)
