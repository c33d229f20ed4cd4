"""What the numbers say about how the table was read: a unit, a column or a default."""

from contextlib import suppress

import numpy as np

from confit.arrays import Array
from confit.checks import unit_slips
from confit.checks.assumed_strain import contradicted_strain, strain_behind_a_bias
from confit.checks.evidence import Evidence
from confit.checks.screening import empty_tubes, studies_off_by_a_unit
from confit.checks.unused_columns import unused_column
from confit.findings import UNIT, FitError, InputError, Kind, Setting
from confit.fitting.estimate import Estimate
from confit.inference.estimating import estimate_sample
from confit.results.recipe import Recipe
from confit.specimens.sample import Sample


def _evidence(sample: Sample) -> Evidence:
    given, output = sample.inputs, sample.equation.output
    if not sample.equation.whole_left:
        given[output] = sample.values[output]
    # A flag that mends one table of several would not do what its trial on all rows did.
    sources = sample.selection.sources
    read = {column.name: column for column in sources[0].columns} if len(sources) == 1 else {}
    return Evidence(sample.model, sample.equation, given, read)


@np.errstate(all="ignore")
def check_published(sample: Sample, published: Array | None) -> list[str]:
    found = empty_tubes(sample)
    if published is not None and np.isfinite(published).any():
        found += studies_off_by_a_unit(sample, _evidence(sample), published)
        found += _far_from_published(sample, published)
    return found


def _far_from_published(sample: Sample, published: Array) -> list[str]:
    """Tests far from the published predictions point to a wrong unit."""
    output, typical = sample.equation.output, unit_slips.typical_ratio(sample.tests, published)
    problem = unit_slips.against_published(_evidence(sample), published)
    if sample.model.name == "formula" or 1 / unit_slips.FAR < typical < unit_slips.FAR:
        problem = problem or strain_behind_a_bias(_evidence(sample), typical)
        return [problem] if problem else []
    problem = problem or (
        Kind.UNIT(
            f"{output} is typically {typical:.3g} times the published prediction. Check the "
            f"units, and give that of {output} with ",
            Setting("units", output, UNIT),
            ".",
            columns=[output],
        )
    )
    bare = [c for c in sample.selection.sources[0].columns if c.heading and not c.unit]
    if any(c.name == output and c.converted_to for c in bare) and not 1 / 30 < typical < 30:
        raise Kind.UNIT.error(f"{sample.selection.tables[0]}: ", problem)
    return [problem]


@np.errstate(all="ignore")
def check_fit(sample: Sample, fit: Estimate, units_doubted: bool) -> list[str]:
    """`units_doubted` says that the published predictions have already drawn a warning."""
    evidence, predicted = _evidence(sample), fit.problem.predict(fit.theta)
    found = []
    if not units_doubted:
        poor = unit_slips.against_the_mean(evidence, fit, predicted)
        found = [poor] if poor else unit_slips.coefficients_off_by_a_unit(evidence, fit)
    others = _unused_column(sample, fit), contradicted_strain(evidence, predicted)
    return [*found, *filter(None, others)]


@np.errstate(all="ignore")
def check_without_fit(sample: Sample) -> list[str]:
    """What still applies to a model that is used as published."""
    found = [contradicted_strain(_evidence(sample))]
    if sample.selection.unused and sample.equation.coefficients:
        # Judged on a refit, so that no column takes the blame for the model's bias.
        with suppress(InputError, FitError):
            found.append(_unused_column(sample, estimate_sample(sample, Recipe())))
    return list(filter(None, found))


def _unused_column(sample: Sample, fit: Estimate) -> str | None:
    unused = {heading: column[sample.kept] for heading, column in sample.selection.unused.items()}
    return unused_column(_evidence(sample), fit, unused, sample.groups)
