"""How far a fit can be trusted: its accuracy, uncertainty, advice and design values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from confit.models.equation import Residual
from confit.results.record import Number, Record, Series

# From the best to the worst.
Verdict: TypeAlias = Literal["reproduced", "consistent", "differs", "no data"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
# Why a printed number differs: the reason is known, the source leaves out something that decides
# it, or no reading that was tried gives it.
Cause: TypeAlias = Literal["explained", "not printed", "not reproduced"]
ErrorMeasure: TypeAlias = Literal["rms_log", "rmse"]
Method: TypeAlias = Literal["least-squares", "mixed", "update"]
# "recalibrate": this result holds at other laboratories. "update": only the updated equation does.
# "cannot tell": least squares suits these tests, and nothing shows more.
AdviceKind: TypeAlias = Literal[
    "keep", "cannot tell", "recalibrate", "update", "no gain", "unsound"
]
# An equation to use: "refitted" is the calibration's own, whatever its method.
Version: TypeAlias = Literal["published", "refitted", "least-squares", "updated"]
OWN_STUDY = "own"  # the laboratory of tests that are not grouped
USUAL_BETA = 3.8


@dataclass(frozen=True, kw_only=True)
class Accuracy(Record):
    """How predictions compare with tests."""

    n: int  # rows that have a prediction
    mean_ratio: Number  # mean of test/predicted
    cov_ratio: Number  # its coefficient of variation
    rmse: Number  # root mean square error, in the output's unit
    r2: Number  # 1 for a perfect fit, 0 for one no better than the mean
    rms_log: Number  # root mean square of ln(test/predicted): bias and scatter together
    unsafe_share: Number  # share of the predictions that exceed their test

    def error(self, measure: ErrorMeasure) -> Number:
        return self.rms_log if measure == "rms_log" else self.rmse


@dataclass(frozen=True, kw_only=True)
class Subgroup(Accuracy):
    """The accuracy on the rows that share a label, or lie in one band of a number."""

    name: str
    published: Accuracy | None = None  # beside a refit's own
    validation: Accuracy | None = None


@dataclass(frozen=True, kw_only=True)
class Validation(Accuracy):
    """The accuracy on each study, or fold of rows, when it is predicted from the others."""

    method: str
    groups: int | None  # studies; None if the rows are taken as independent
    folds: int
    failed_folds: int  # those without which the rest could not be fitted


@dataclass(frozen=True, kw_only=True)
class Advice(Record):
    """Whether to replace the published coefficients."""

    recalibrate: bool  # whether this result should predict better at other laboratories
    answer: str  # the advice and its evidence, in sentences
    p_value: Number  # of the published values; None if they predict too few tests to be tested
    test: str  # what that test takes as independent
    error_measure: ErrorMeasure
    published_error: Number  # with each study counted once
    left_out_error: Number  # the refit's likewise, on tests that it was not fitted to
    kind: AdviceKind
    chance: Number = None  # that this result has a lower error than the published one elsewhere
    here: Version | None = None  # the equation for more tests of these materials
    elsewhere: Version | None = None  # and for other laboratories
    unsafe_here: bool = False  # whether even the first clearly overpredicts these tests


@dataclass(frozen=True, kw_only=True)
class IntervalMethod(Record):
    """How the coefficients' intervals were found."""

    method: str
    resamples: int
    failed: int  # resamples that could not be fitted


@dataclass(frozen=True, kw_only=True)
class Covariance(Record):
    """Of the free coefficients. Least squares takes the rows as independent for it."""

    names: tuple[str, ...]
    matrix: tuple[Series, ...]


@dataclass(frozen=True, kw_only=True)
class StudyBias(Record):
    """What a prediction for one of the fitted laboratories needs, on the spread's scale."""

    name: str
    offset: float  # its bias
    deviation: float  # the standard deviation of that, were the coefficients known
    slopes: tuple[float, ...]  # how much of a change in each coefficient the offset takes back
    # Its own trend adds (the equation's slopes − centre)·trend to the offset.
    trend: tuple[float, ...] = ()
    centre: tuple[float, ...] = ()
    root: tuple[Series, ...] = ()  # of the covariance of its level and coefficients, in all


@dataclass(frozen=True, kw_only=True)
class Spread(Record):
    """What prediction intervals need, on the scale of `residual`."""

    names: tuple[str, ...]  # the free coefficients
    # Their covariance is root @ root.T; the root keeps ill-conditioned fits accurate.
    root: tuple[Series, ...]
    dof: float  # degrees of freedom of that covariance
    scatter: float  # standard deviation of a new test of weight 1, from a new laboratory
    scatter_dof: float
    # Calibrations from before laboratories were modelled have none of the rest.
    residual: Residual | None = None  # None is the fit's own
    between: Number = None  # the part of the scatter that a laboratory's tests share
    within: Number = None  # the part that each has alone, at weight 1
    within_dof: Number = None
    studies: tuple[StudyBias, ...] = ()
    # A bias of this size is the whole of a prediction, large or small. None is a constant bias.
    bias_unit: Number = None
    # Calibrations in which laboratories differ in their level alone lack these two.
    trend: Number = None  # the scatter of a laboratory's coefficients, as a share of each
    from_trend: Number = None  # the part of `scatter` that comes of it


@dataclass(frozen=True, kw_only=True)
class Estimated(Record):
    """One coefficient, with its standard error and 95% interval."""

    value: float
    stderr: Number
    interval: tuple[float, float] | None


@dataclass(frozen=True, kw_only=True)
class FaceValue(Record):
    """What the tests say by least squares, as independent rows and with nothing assumed."""

    equation: str
    coefficients: Mapping[str, Estimated]
    spread: Spread | None  # None for an exact fit
    p_value: Number  # of the F test of the published values
    statistics: Accuracy
    faults: tuple[str, ...]  # what it does that physics forbids


@dataclass(frozen=True, kw_only=True)
class Movement(Record):
    """One coefficient, from its published value to its updated one."""

    published: float
    prior_deviation: float  # how far from the published value it was thought to be
    value: float
    stderr: Number
    moved: float  # in prior deviations
    from_tests: Number  # the share of the prior's deviation that the tests removed


@dataclass(frozen=True, kw_only=True)
class Update(Record):
    """The published equation, moved as far as the tests justify."""

    coefficients: Mapping[str, Movement]  # the free ones
    prior_cov: float
    conflict: str | None  # a warning, if tests and published values disagree beyond the prior
    faults: tuple[str, ...]  # what it does that physics forbids
    statistics: Accuracy
    validation: Validation
    factor: str | None = None  # the coefficient in front of the whole right side, if it has one


@dataclass(frozen=True, kw_only=True)
class Study(Record):
    """One study's tests against the refit."""

    name: str
    n: int
    mean_ratio: Number  # mean of test/predicted
    bias: Number  # the mixed model's estimate of the study's own ratio


@dataclass(frozen=True, kw_only=True)
class StudyEffects(Record):
    """Standard deviations of ln(test/predicted), between and within studies."""

    between: float
    within: float
    groups: tuple[Study, ...]


@dataclass(frozen=True, kw_only=True)
class Fractiles(Record):
    """Characteristic and design values, in the terms of EN 1990 Annex D."""

    n: int
    b: Number  # mean correction
    v_delta: Number  # scatter of the model
    v_rt: Number  # scatter from the inputs
    kn: Number  # fractile factor for the characteristic value
    kdn: Number  # and for the design value
    characteristic_factor: Number  # characteristic over predicted
    design_factor: Number  # design over predicted
    at_mean_inputs: Number  # the prediction there
    characteristic: Number  # at the mean inputs
    design: Number  # at the mean inputs
    gamma_m: Number  # characteristic over design
    scatter: Mapping[str, float]  # each input's coefficient of variation
    beta: float = USUAL_BETA  # the target reliability index
    resistance_factor: Number = None  # φ, which is the design factor by its American name


@dataclass(frozen=True, kw_only=True)
class BySpecimen(Record):
    """What gives each new specimen design values of its own."""

    names: tuple[str, ...]  # the fitted coefficients
    root: tuple[Series, ...]  # of their covariance
    # The fractile factors where the equation itself is in no doubt.
    kn: Number
    kdn: Number
    # Whether the errors are clearly more even on the fit's own scale and weights than on logs.
    own_scale: bool


@dataclass(frozen=True, kw_only=True)
class DesignValues(Fractiles):
    """For a new laboratory, and with the uncertainty of the fitted coefficients."""

    # With the tests taken as independent and the equation as given. None in a calibration from
    # before laboratories were modelled, whose own values are these.
    annex_d: Fractiles | None = None
    by_specimen: BySpecimen | None = None
    of: Version = "refitted"  # the equation whose predictions the factors multiply
    below_unconfined: int = 0  # tests whose design value is below the unconfined concrete's
