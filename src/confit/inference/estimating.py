"""From a sample and a recipe to the estimate: what is free, and what is assumed of laboratories."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from confit.arrays import Array
from confit.findings import VALUE, FitError, Kind, Setting, extended
from confit.fitting.estimate import Estimate, Idle, Undefined, estimate, linear_coefficients
from confit.fitting.laboratories import USUAL_TREND, Deviations
from confit.fitting.mixed import Population, Prior, estimate_mixed, relative_root
from confit.fitting.problem import Problem, measured_side
from confit.fitting.scales import on_logs, suits_logs
from confit.fitting.solver import decompose
from confit.inference.validation import STUDIES_TO_VALIDATE, Clusters
from confit.models import expression
from confit.models.equation import FACTOR
from confit.prose import counted, listed, variable
from confit.results.recipe import Recipe
from confit.specimens.gathering import fixed_values
from confit.specimens.sample import LEAVE_OUT, Sample
from confit.specimens.selection import WEIGHT

_SQUARABLE = 1e120  # with room for weights and sums
# Those for strength are about what databases of filled tubes and of columns show. No figure is
# known for strains, which scatter more: theirs are a guess.
OF_STRENGTH = Deviations(between=0.10, trend=USUAL_TREND, within=0.08)
OF_STRAIN = Deviations(between=0.20, trend=USUAL_TREND, within=0.16)


def check_settings(recipe: Recipe) -> None:
    if recipe.method != "least-squares" and (recipe.loss != "linear" or recipe.profile):
        flag = Setting("profile" if recipe.profile else "loss")
        raise Kind.SETTING.error(
            flag,
            " is for least squares, and does not go with ",
            Setting("method", value=recipe.method),
            ". Leave out one or the other.",
        )
    if recipe.method != "least-squares" and recipe.residual == "relative":
        raise Kind.SETTING.error(
            Setting("residual", value="relative"),
            " does not go with ",
            Setting("method", value=recipe.method),
            ", which would shrink the predictions to make the scatter look small. Use ",
            Setting("residual", value="log"),
            ".",
        )
    for name, (low, high) in recipe.bounds.items():
        if not low < high:
            raise Kind.SETTING.error(
                f"The bounds of {name}, {low:g} to {high:g}, must run from low to high."
            )
        for kind, given in (("start", recipe.start), ("fixed value", recipe.fix)):
            if not low <= given.get(name, low) <= high:
                raise Kind.SETTING.error(
                    f"The {kind} of {name}, {given[name]:g}, is outside its bounds, {low:g} to "
                    f"{high:g}. Change one or the other."
                )


def _check_movable(right: expression.Node, name: str) -> None:
    if expression.has_slope(right, name):
        return
    if expression.sets_a_jump(right, name):
        raise Kind.FORMULA.error(
            f"{name} only sets where the equation jumps, so least squares cannot move it. Hold "
            "it with ",
            Setting("fix", name, VALUE),
            ", or join the branches with min() or max().",
        )
    raise Kind.FORMULA.error(
        f"{name} has no effect on the equation, whatever its value, so it cannot be fitted. Take "
        "it out of the formula, or hold it with ",
        Setting("fix", name, VALUE),
        ".",
    )


def _unweighted(sample: Sample, recipe: Recipe) -> Problem:
    """The equation's two sides on these rows, with the coefficients that the recipe leaves free."""
    equation, fixed = sample.equation, fixed_values(sample.equation, recipe)
    values = {name: sample.values[name] for name in equation.variables}
    free = tuple(name for name in equation.coefficients if name not in fixed)
    return Problem(equation, values, measured_side(equation, values, "absolute"), free, fixed)


def _pose(sample: Sample, recipe: Recipe) -> Problem:
    """The problem that the recipe asks for, or an error that says why it cannot be solved."""
    check_settings(recipe)
    equation, residual = sample.equation, recipe.residual or sample.equation.residual
    posed = _unweighted(sample, recipe).on(residual)
    measured, free = posed.measured, posed.free
    left = equation.text.split("=")[0].strip()
    if (undefined := ~np.isfinite(measured)).any():
        raise sample.refuse(undefined, f"{left} is undefined", LEAVE_OUT)
    if (largest := np.abs(measured).max()) and not 1 / _SQUARABLE < largest < _SQUARABLE:
        problem = f"{left} is too {'large' if largest > 1 else 'small'} for least squares"
        remedy = "Correct the data, or give them in another unit."
        raise sample.refuse(np.abs(measured) == largest, problem, remedy)
    unfit = measured == 0 if residual == "relative" else measured <= 0
    if residual != "absolute" and unfit.any():
        problem = f"{left} is {'zero' if residual == 'relative' else 'not positive'}"
        remedy = Kind.SETTING(
            f"{residual.title()} residuals are undefined there: use ",
            Setting("residual", value="absolute"),
            ", or ",
            Setting("where"),
            ".",
        )
        raise sample.refuse(unfit, problem, remedy)
    for name in free:
        _check_movable(equation.sides[1], name)
    if len(measured) <= len(free) and recipe.method != "update":
        error = Kind.TOO_FEW.error(
            f"{sample.selection.tables[0]} has too few rows: {len(measured)} usable for "
            f"{equation.output}, and {counted(len(free), 'coefficient')} ({listed(free, 12)}) to "
            "fit. Add tests, or hold some coefficients with ",
            Setting("fix"),
            ".",
        )
        raise extended(error, _offer_update(sample, recipe))
    return replace(posed, weights=sample.values.get(WEIGHT), bounds=recipe.bounds, loss=recipe.loss)


def _offer_update(sample: Sample, recipe: Recipe) -> str:
    if recipe.method == "update" or None in sample.equation.coefficients.values():
        return ""
    return Kind.SETTING(
        "Or start from the published values, with ", Setting("method", value="update"), "."
    )


def estimate_sample(sample: Sample, recipe: Recipe) -> Estimate:
    start, problem = {**sample.equation.coefficients, **recipe.start}, _pose(sample, recipe)
    try:
        if recipe.method == "least-squares":
            return estimate(problem, start, recipe.seed)
        return _with_laboratories(sample, recipe, problem, start)
    except Undefined as error:
        raise _undefined_rows(sample, error) from None
    except Idle:
        raise
    except FitError as error:
        raise extended(error, _offer_update(sample, recipe)) from None


def _with_laboratories(
    sample: Sample, recipe: Recipe, problem: Problem, start: Mapping[str, float | None]
) -> Estimate:
    """On ln(test/predicted), unless the user's residuals or weights are on another scale."""
    estimated = None
    if recipe.method == "mixed" and None in [sample.equation.coefficients[n] for n in problem.free]:
        start = estimate(problem, start, recipe.seed).coefficients
        estimated = problem.theta_of(start)
    elif recipe.method == "mixed":
        with suppress(FitError):
            estimated = problem.theta_of(estimate(problem, start, recipe.seed).coefficients)
    settings = (start, population_of(sample, recipe, problem, estimated), recipe.seed)
    if recipe.residual is None and problem.weights is None and suits_logs(problem):
        with suppress(Undefined):  # some row has no positive prediction
            return estimate_mixed(problem.on("log"), *settings)
    return estimate_mixed(problem, *settings)


def _undefined_rows(sample: Sample, error: Undefined) -> FitError:
    equation, rows = sample.equation, np.flatnonzero(error.rows)
    first = {name: sample.values[name][rows[0]] for name in equation.variables}
    reason = equation.no_value_reason
    if fault := expression.first_fault(equation.sides[1], first | error.coefficients):
        shown = [f"{name} = {first[name]:g}" for name in fault.names if name in first]
        reason = fault.reason + (f" ({listed(shown)} in {sample.names[rows[0]]})" if shown else "")
    elif not equation.implicit and np.isfinite(equation.predict(first | error.coefficients)):
        reason = "its prediction is zero, negative or too large for these residuals"
    when = "from every start tried"
    remedy = Kind.SETTING("give a ", Setting("start"), " at which it is defined")
    if error.stalled:
        when = "as soon as the coefficients move"
        remedy = Kind.SETTING("use ", Setting("fix"), " or ", Setting("bounds"))
    return Kind.UNDEFINED.failure(
        f"{sample.selection.tables[0]}: the model gives NaN for "
        f"{listed([sample.names[i] for i in rows])}, {when}: {reason}. Correct the data, or "
        "leave those rows out with ",
        Setting("where"),
        ". If the data are right, ",
        remedy,
        ".",
        rows=sample.rows[rows],
    )


@np.errstate(all="ignore")
def with_free_coefficients(sample: Sample, recipe: Recipe) -> tuple[Sample, list[str]]:
    """The sample with its equation as the recipe's method fits it, and any warnings."""
    sample, warnings = _with_exponents_held(sample, recipe)
    if recipe.method != "least-squares" and _needs_a_factor(sample, recipe):
        sample = replace(sample, equation=sample.equation.with_factor(FACTOR))
    return sample, warnings


def _with_exponents_held(sample: Sample, recipe: Recipe) -> tuple[Sample, list[str]]:
    """Holds each published exponent that the tests cannot tell from another coefficient.

    In k·x^m with one value of x, as when all the wraps are of one fabric, any m fits as well.
    """
    equation, problem, warnings = sample.equation, _unweighted(sample, recipe), list[str]()
    powers = [each.args[1] for each in expression.walk(equation.sides[1]) if each.op == "^"]
    exponents = set(expression.names(*powers)) - {*recipe.start, *recipe.bounds}
    if recipe.method == "update" or None in [equation.coefficients[name] for name in problem.free]:
        return sample, warnings
    for name in [each for each in reversed(problem.free) if each in exponents]:
        slopes = problem.jacobian(problem.theta_of(equation.coefficients))
        moving = np.isfinite(norms := np.linalg.norm(slopes, axis=0)) & (norms > 0)
        confounded = np.array(problem.free)[moving][decompose(slopes[:, moving]).unidentifiable]
        if name in confounded:
            value = equation.coefficients[name] or 0.0
            problem = problem.holding({name: value})
            equation = replace(equation, held=(*equation.held, name))
            warnings.append(
                Kind.ESTIMATE(
                    f"These tests cannot separate {name} from "
                    f"{listed([each for each in confounded if each != name])}, so the exponent "
                    f"{name} is held at its published value, {value:g}. To fit it, add tests "
                    "that vary more."
                ).for_a_paper(
                    f"the tests cannot separate {variable(name)} from the other coefficients, "
                    "so it was held at its published value"
                )
            )
    return replace(sample, equation=equation), warnings


def _needs_a_factor(sample: Sample, recipe: Recipe) -> bool:
    """Whether the model allows an overall factor, and its own coefficients cannot act as one."""
    equation = sample.equation
    if not sample.model.allows_a_factor(equation):
        return False
    if FACTOR in {*recipe.fix, *recipe.start, *recipe.bounds}:
        return True
    problem = replace(_unweighted(sample, recipe), measured=np.zeros(len(sample.kept)))
    published = problem.theta_of(equation.coefficients)
    right, slopes = -problem.residuals(published), problem.jacobian(published)
    if not np.isfinite(right).all():
        return False
    if recipe.method == "update":
        return not np.allclose(slopes @ (published * linear_coefficients(problem)), right)
    # With no prior, only several studies can tell the factor from a laboratory's level.
    if sample.studies < STUDIES_TO_VALIDATE or problem.n <= len(published) + 1:
        return False
    return not decompose(np.column_stack([slopes, right])).unidentifiable[-1]


def assumed_scatter(sample: Sample, recipe: Recipe) -> Deviations:
    """A stated scatter between laboratories scales that of their trends with it."""
    model, stated = sample.model, recipe.lab_scatter
    physical = model.of_physical_tests and stated != 0
    output = model.quantity(sample.equation.output)
    is_strain = output.unit == "" or output.plausible[1] < 1
    usual = OF_STRAIN if physical and is_strain else OF_STRENGTH
    if stated:
        trend = USUAL_TREND * stated / usual.between
        return Deviations(stated, trend, usual.within if physical else 0.0)
    return usual if physical else Deviations()


def population_of(
    sample: Sample, recipe: Recipe, problem: Problem, estimated: Array | None = None
) -> Population:
    """Laboratories differ by shares of the published values, or else of those `estimated`."""
    published = [sample.equation.coefficients[name] for name in problem.free]
    lacking = [name for name, value in zip(problem.free, published, strict=True) if value is None]
    if lacking and recipe.method == "update":
        raise Kind.SETTING.error(
            Setting("method", value="update"),
            f" starts from published values, and there is none for {listed(lacking, 12)}. Give "
            "each as ",
            Setting("published", lacking[0], VALUE),
            ", or use ",
            Setting("method", value="mixed"),
            ".",
        )
    centre = np.array(estimated if lacking else published, dtype=float)
    with np.errstate(all="ignore"):
        root = relative_root(problem, centre)
    index = Clusters.of(sample.groups, [sample.tests]).laboratories
    assumed = assumed_scatter(sample, recipe)
    if recipe.method != "update":
        if estimated is not None and not lacking:
            root = root * _restraint(problem, root, centre, estimated)
        return Population(index, assumed, root)
    if problem.n <= len(problem.free) + 1:  # too few tests to show their own scatter
        assumed = assumed._replace(within=assumed.within or OF_STRENGTH.within)
    return Population(index, assumed, root, Prior(centre, recipe.prior_cov * root))


@np.errstate(all="ignore")
def _restraint(problem: Problem, root: Array, published: Array, estimated: Array) -> Array:
    """For each column z of Z, min(1, 2·SD(z at the published values)/SD(z at the estimate)).

    With no prior, coefficients can run far while they offset one another. Half of a published
    value may then be many times the estimate, and would make laboratories differ absurdly.
    """
    then, now = ((on_logs(problem, at)[1] @ root).std(axis=0) for at in (published, estimated))
    return np.asarray(np.where(then > 1e-9, np.fmin(1, 2 * then / now), 1))
