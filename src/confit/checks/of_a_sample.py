"""What the numbers say about how the table was read: a unit, a column or a default."""

from contextlib import suppress

import numpy as np

from confit.arrays import Array
from confit.checks import unit_slips
from confit.checks.evidence import Evidence
from confit.checks.unused_columns import unused_column
from confit.findings import UNIT, VALUE, FitError, InputError, Kind, Setting
from confit.fitting.estimate import Estimate
from confit.inference.estimating import estimate_sample
from confit.prose import listed, variable
from confit.results.recipe import Recipe
from confit.specimens.questions import without_rows
from confit.specimens.sample import Sample

# Each measured strain, and the input that it equals or exceeds without confinement.
_UNCONFINED = {"ecc": "eco", "ecu": "eco", "ecc85": "eco85"}
SCATTER = 0.1  # a strain this little below the assumed one is no contradiction
NOTABLE = 1.2  # times the assumed strain, or a share of it
LEVEL = 0.01


@np.errstate(all="ignore")
def check_published(sample: Sample) -> list[str]:
    found, evidence, published = _empty_tubes(sample), Evidence.of(sample), sample.published
    if published is not None and np.isfinite(published).any():
        found += unit_slips.studies_off_by_a_unit(sample, evidence, published)
        found += _far_from_published(sample, evidence, published)
    return found


def _far_from_published(sample: Sample, evidence: Evidence, published: Array) -> list[str]:
    """Tests far from the published predictions point to a wrong unit."""
    output, typical = sample.equation.output, unit_slips.typical_ratio(sample.tests, published)
    problem = unit_slips.against_published(evidence, published)
    if sample.model.name == "formula" or 1 / unit_slips.FAR < typical < unit_slips.FAR:
        problem = problem or _strain_behind_a_bias(evidence, typical)
        return [problem] if problem else []
    problem = problem or Kind.UNIT(
        f"{output} is typically {typical:.3g} times the published prediction. Check the "
        f"units, and give that of {output} with ",
        Setting("units", output, UNIT),
        ".",
        columns=[output],
    )
    bare = [c for c in sample.selection.sources[0].columns if c.heading and not c.unit]
    if any(c.name == output and c.converted_to for c in bare) and not 1 / 30 < typical < 30:
        raise Kind.UNIT.error(f"{sample.selection.tables[0]}: ", problem)
    return [problem]


@np.errstate(all="ignore")
def check_fit(sample: Sample, fit: Estimate, units_doubted: bool) -> list[str]:
    """`units_doubted` says that the published predictions have already drawn a warning."""
    evidence, found = Evidence.of(sample), []
    if not units_doubted:
        poor = unit_slips.against_the_mean(evidence, fit)
        found = [poor] if poor else unit_slips.coefficients_off_by_a_unit(evidence, fit)
    others = unused_column(sample, fit), _contradicted_strain(evidence, fit.predicted)
    return [*found, *filter(None, others)]


@np.errstate(all="ignore")
def check_without_fit(sample: Sample) -> list[str]:
    """What still applies to a model that is used as published."""
    found = [_contradicted_strain(Evidence.of(sample))]
    if sample.selection.unused and sample.equation.coefficients:
        # Judged on a refit, so that no column takes the blame for the model's bias.
        with suppress(InputError, FitError):
            found.append(unused_column(sample, estimate_sample(sample, Recipe())))
    return list(filter(None, found))


def _empty_tubes(sample: Sample) -> list[str]:
    """A filled tube carries its steel's yield load, As·fy, and most of its concrete's, Ac·fc."""
    values = sample.values
    if sample.equation.output != "p" or not {"a_s", "a_c", "fy"} <= values.keys():
        return []
    strength = values.get("fc", 0.8 * values.get("fcu", np.nan))
    steel, concrete = values["a_s"] * values["fy"], values["a_c"] * strength
    empty = (sample.tests < steel + 0.25 * concrete) & (sample.tests < 0.7 * (steel + concrete))
    if not empty.any() or empty.mean() > 0.5:
        return []
    rows = sample.rows[empty].tolist()
    names = listed([sample.names[i] for i in np.flatnonzero(empty)], 12)
    return [
        Kind.DOUBT(
            f"{names} carried little more than the steel alone would, or less. Such a tube may be "
            "empty or slender, or a cell may be wrong. It is used as it stands; to leave it out, "
            "give ",
            without_rows(rows),
            ".",
            rows=rows,
        )
    ]


def _assumed_strain(evidence: Evidence) -> str | None:
    """The name of the unconfined strain that the output rests on, if that is a default."""
    name = _UNCONFINED.get(evidence.equation.output, "")
    return name if name in evidence.given and evidence.is_default(name) else None


def _contradicted_strain(evidence: Evidence, predicted: Array | None = None) -> str | None:
    """With a fit's predictions, the tests are also followed back to no confinement."""
    output, name = evidence.equation.output, _assumed_strain(evidence)
    if name is None:
        return None
    tests, assumed = evidence.tests, evidence.given[name]
    below = int((tests < (1 - SCATTER) * assumed).sum())
    if below and 8 * below >= len(tests):
        finding = (
            f"the measured {output} is below it in {below} of {len(tests)} rows (down to "
            f"{tests.min():.3g}), and confinement does not lower that strain"
        )
    elif output == "ecu" or predicted is None:
        return None
    elif share := _at_no_gain(tests, predicted, assumed):
        strain = share * np.median(assumed)
        finding = f"the measured {output} points to about {strain:.2g} at no confinement"
    else:
        return None
    return Kind.DEFAULT(
        f"{name} = {evidence.model.defaults[name]} is assumed, but {finding}. The "
        f"results for {output} depend on it. Give the value of your unconfined specimens "
        "with ",
        Setting("set", name, VALUE),
        f", or in a column headed {name}.",
        columns=[name],
    ).for_a_paper(
        f"the assumed {variable(name)} is not borne out by the measured strains, and the results "
        f"for {variable(output)} depend on it"
    )


def _strain_behind_a_bias(evidence: Evidence, typical: float) -> str | None:
    """An assumed strain scales every prediction, so it is the first suspect for a steady bias."""
    output, name = evidence.equation.output, _assumed_strain(evidence)
    if name is None or 1 / 1.3 < typical < 1.3:
        return None
    return Kind.DEFAULT(
        f"The measured {output} is typically {typical:.2f} times the published "
        f"prediction, which rests on the assumed {name} = "
        f"{evidence.model.defaults[name]}. Before you recalibrate, give the value of "
        "your unconfined specimens with ",
        Setting("set", name, VALUE),
        ".",
        columns=[name],
    ).for_a_paper(
        f"the bias of the published {variable(output)} may be due to the assumed {variable(name)}"
    )


def _at_no_gain(tests: Array, predicted: Array, assumed: Array) -> float | None:
    """The strain at no confinement as a share of that assumed, if it is plainly not 1."""
    from scipy import stats

    gain = predicted / assumed - 1
    if len(tests) < 5 or not (gain >= 0).all() or not gain.min() < np.ptp(gain):
        return None  # the tests lie too far from no confinement to be followed back
    # test/assumed = share + slope·gain, with scatter in proportion to the strain.
    x = 1 / (1 + gain)
    line = stats.linregress(x, tests / predicted)
    share = line.intercept + line.slope
    error = line.stderr * np.sqrt(x.var() + (1 - x.mean()) ** 2)
    certain = abs(share - 1) > stats.t.isf(LEVEL / 2, len(tests) - 2) * error
    return float(share) if certain and share > 0 and not 1 / NOTABLE < share < NOTABLE else None
