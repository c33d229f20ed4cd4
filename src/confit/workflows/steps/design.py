"""Design values for a fit, and for the specimens that it predicts."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from confit.arrays import Array, Numbers, Values
from confit.assessment import design
from confit.assessment.laboratories import Errors
from confit.errors import InputError, listed, suggest
from confit.models.equation import Equation
from confit.models.model import Model
from confit.results.assessment import DesignValues, Spread
from confit.results.fit import Fit
from confit.results.recipe import Recipe
from confit.workflows.steps.sample import Sample

_OF_LITTLE_USE = 0.05  # a design factor


def _input_scatter(
    model: Model, equation: Equation, inputs: Values, terms: Values, scatter: Mapping[str, float]
) -> Array:
    """`equation` holds the fitted coefficients, and `terms` the inputs with all that follows."""

    def resistance(at: Values, varied: str) -> Array:
        return equation.predict({**model.with_terms(at, held=varied), **equation.coefficients})

    # A calibration on a given pressure may predict from geometry, of which fl is then a term.
    return design.input_scatter(resistance, {**inputs, **{k: terms[k] for k in scatter}}, scatter)


def _specimen_values(
    model: Model,
    equation: Equation,
    inputs: Values,
    terms: Values,
    found: DesignValues,
    spread: Spread,
    weights: Numbers,
) -> list[Array]:
    """Each specimen's characteristic and design value. `equation` holds the fitted coefficients."""
    values = {**terms, **equation.coefficients}
    v_rt = _input_scatter(model, equation, inputs, terms, found.scatter)
    return design.for_specimens(found, equation, values, v_rt, spread, weights)


@np.errstate(all="ignore")
def design_columns(
    model: Model,
    equation: Equation,
    inputs: Values,
    terms: Values,
    fit: Fit | None,
    weights: Array,
    centre: Array,
    unbiased: Array,
) -> tuple[Array | None, Array | None, dict[int, str]]:
    """What `predict` adds beside its predictions, `centre`, and why any row's are blank.

    `unbiased` are the predictions without a named laboratory's bias.
    """
    output = fit.outputs[equation.output] if fit else None
    if not (output and output.design and output.design.by_specimen and output.spread):
        return None, None, {}
    found = _specimen_values(model, equation, inputs, terms, output.design, output.spread, weights)
    # A laboratory that is known to be weak lowers them. A strong one earns no credit.
    lowered = (each * np.minimum(centre / unbiased, 1) for each in found)
    characteristic, lowest = (np.where((centre > 0) & (each > 0), each, np.nan) for each in lowered)
    reason = "the doubt is as large as the prediction"
    if output.design.by_specimen.kdn is None:
        reason = "that needs four tests"
    blank = np.flatnonzero((centre > 0) & np.isnan(lowest)).tolist()
    return (
        characteristic,
        lowest,
        dict.fromkeys(blank, f"{output.name} has no design value: {reason}"),
    )


def design_of(sample: Sample, errors: Errors, spread: Spread, recipe: Recipe) -> DesignValues:
    model, inputs, fit = sample.model, sample.inputs, errors.fit
    for name in recipe.scatter:
        if name not in model.inputs or model.quantity(name).count:
            raise InputError(
                f'--scatter names "{name}", which is not a measured input.{suggest(name, inputs)} '
                f"The inputs are: {listed(list(inputs), 20)}."
            )
    means = {
        name: np.sort(values)[len(values) // 2] if model.quantity(name).count else values.mean()
        for name, values in inputs.items()
    }
    problem = fit.problem
    equation = replace(sample.equation, coefficients=fit.coefficients, residual=problem.residual)
    at_means = model.with_terms(means)
    centre = float(equation.predict({**at_means, **fit.coefficients}))
    if not centre > 0:
        raise InputError("Design values need a positive prediction at the mean inputs.")
    scatter = {name: cov for name, cov in recipe.scatter.items() if name in inputs}
    v_rt = float(_input_scatter(model, equation, means, at_means, scatter))
    predicted = problem.predict(fit.theta)
    plain = design.design_values(sample.tests, predicted, centre, v_rt, scatter)
    if not fit.variance:
        return DesignValues(**vars(plain), annex_d=plain)
    found = design.for_a_new_laboratory(plain, errors)
    weights = 1.0 if problem.weights is None else problem.weights
    own = _specimen_values(model, equation, inputs, sample.values, found, spread, weights)
    return design.at_most(found, [float(np.fmin.reduce(each / predicted)) for each in own])


def design_warnings(output: str, found: DesignValues | None) -> list[str]:
    if not (found and found.annex_d and found.annex_d.design_factor):
        return []
    if (found.design_factor or 0) >= _OF_LITTLE_USE:
        return []
    return [
        f"No one design factor for {output} is of use over the whole range of these tests: "
        "somewhere in it the equation is too unsure, or the scatter is as large as the "
        "prediction. A prediction from this calibration gives each specimen its own value, which "
        "may be of more use; if not, fit fewer coefficients or add tests."
    ]
