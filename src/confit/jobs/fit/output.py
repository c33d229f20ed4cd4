"""Fit and assess: from the rows for one output to everything that is said about it."""

import numpy as np

from confit import progress
from confit.arrays import Array
from confit.checks.of_a_sample import check_fit, check_published
from confit.findings import Kind, Setting, joined
from confit.fitting.estimate import Estimate
from confit.inference import statistics as verdict
from confit.inference.caveats import cautions, default_remarks, published_faults
from confit.inference.design import advised_design, design_of, design_warnings
from confit.inference.diagnostics import diagnose
from confit.inference.other_scales import reproducing_scale
from confit.inference.questions import Questions
from confit.inference.refit import Refit
from confit.inference.statistics import accuracy, by_subgroup, ratios
from confit.inference.uncertainty import (
    bootstrap,
    profile_intervals,
    standard_errors,
    study_effects,
    textbook_spread,
)
from confit.inference.validation import FEW_STUDIES, Clusters, assign_folds
from confit.models.model import outside, range_text
from confit.prose import counted, listed, variable
from confit.results.assessment import Covariance
from confit.results.fit import Coefficient, OutputFit, Specimens, Status
from confit.results.recipe import Recipe
from confit.results.record import frozen
from confit.specimens.gathering import fixed_values
from confit.specimens.sample import Sample, unusable_rows_warning


@np.errstate(all="ignore")  # a figure that overflows is recorded as unknown
def fit_output(sample: Sample, recipe: Recipe) -> tuple[OutputFit, list[str]]:
    """The record, and the warnings that go with it."""
    name, tests = sample.equation.output, sample.tests
    progress.announce(f"Fitting {name}")
    before, doubts = sample.published, check_published(sample)
    clusters = Clusters.of(sample.groups, [*sample.inputs.values(), tests])
    folds = assign_folds(clusters, recipe.seed)
    questions = Questions.of(sample, Refit.of(sample, recipe, clusters, folds))
    own, plain, updated = questions.own, questions.plain, questions.updated
    fit, equation = own.fit, own.sample.equation
    # The reading is judged at face value, since a prior would pass for a misfit.
    judged = plain or own
    doubts += _weaker_than_unconfined(sample) + check_fit(judged.sample, judged.fit, bool(doubts))
    resampled = bootstrap(fit, clusters, recipe.bootstrap if own is plain else 0, recipe.seed)
    designed = bool(recipe.scatter or recipe.beta)
    progress.announce("Examining the residuals")
    result = OutputFit(
        name=name,
        equation=equation.text,
        factor=equation.factor,
        shorthand=equation.shorthand,
        ceiling=equation.ceiling,
        residual=fit.problem.residual,
        n=len(tests),
        verdict=questions.verdict,
        coefficients=_coefficients(own, resampled.limits),
        covariance=_covariance(fit),
        intervals=resampled.account,
        spread=own.spread if fit.variance else None,
        face_value=plain.as_face_value(questions.p_here) if plain else None,
        statistics=own.statistics,
        published_statistics=None if before is None else accuracy(tests, before),
        validation=own.left_out.summary,
        largest_difference=(
            None if before is None else verdict.largest_difference(before, judged.fit.predicted)
        ),
        advice=questions.advice,
        studies=study_effects(ratios(tests, fit.predicted), clusters, own.uncertainty),
        diagnostics=tuple(_diagnostics(questions)),
        design=design_of(own) if designed else None,
        advised_design=advised_design(questions) if designed else None,
        ranges=_ranges(sample),
        specimens=_specimens(own, before),
        subgroups=by_subgroup(
            sample.subgroups,
            tests,
            fit.predicted,
            published=before,
            validation=own.left_out.predictions,
        ),
        method=recipe.method,
        faults=own.faults,
        scope=_whom_intervals_cover(own) if fit.variance else None,
        update=updated.as_update(beside=updated is not own) if updated else None,
    )
    warnings = [*unusable_rows_warning(sample), *doubts, *own.warnings]
    warnings += [*default_remarks(sample, doubtful=True), *published_faults(sample)]
    warnings += [*_about_studies(own), *resampled.warnings, *own.left_out.warnings]
    advised = result.advice and result.advice.elsewhere == "updated"
    in_use = recipe.method == "update" or (advised and not doubts)
    if in_use and result.update and result.update.conflict:
        warnings.append(result.update.conflict)
    warnings += _unpredicted(sample, refitted=fit.predicted, published=before)
    return result, warnings + design_warnings(name, result.advised_design or result.design)


def _whom_intervals_cover(own: Refit) -> str:
    sample, clusters, spread, stated = own.sample, own.clusters, own.spread, Setting("lab_scatter")
    assumed = own.uncertainty.population.assumed
    if not spread.between:
        same = "The intervals are only for more results from the same source"
        return Kind.ADVICE(f"{same}: they assume no scatter between laboratories (", stated, ").")
    sentences = [
        f"Prediction intervals are for a new laboratory, like these {clusters.count} studies."
    ]
    if not clusters.names:
        several = Kind.ADVICE(
            "If they come from several, name the column with ", Setting("group"), "."
        )
        sentences = [
            "The tests are taken as one laboratory's, whose bias cannot be told from the "
            "equation's error.",
            several if sample.groups is None else "",
            "Prediction intervals are for a new laboratory.",
        ]
    before = "Levels and coefficients are assumed to scatter by"
    if spread.residual == "log":
        base = "fitted" if None in sample.equation.coefficients.values() else "published"
        before = "Before the tests, the first two were assumed to be"
        sentences.append(
            f"They use a scatter of {spread.between:.3f} in a laboratory's level, "
            f"{spread.trend:.0%} of the {base} values in its coefficients, and "
            f"{spread.within:.3f} between its tests."
        )
    if assumed.between:
        values = f"{before} {assumed.between:g} and {assumed.trend:.0%} ("
        sentences.append(Kind.ADVICE(values, stated, ")."))
    return Kind.ADVICE(joined(sentences))


def _about_studies(own: Refit) -> list[str]:
    clusters, recipe, found = own.clusters, own.recipe, list[str]()
    if 1 < clusters.studies < FEW_STUDIES:
        found.append(
            Kind.TOO_FEW(
                f"Only {clusters.count} groups: the intervals and the cross-validation rest on "
                "few studies, and are themselves uncertain."
            ).for_a_paper(
                f"the intervals and the cross-validation rest on only {clusters.count} studies, "
                "and are themselves uncertain"
            )
        )
    if recipe.method == "mixed" and not own.uncertainty.shared:
        found.append(
            Kind.SETTING(
                "The tests are not grouped into studies, so ",
                Setting("method", value="mixed"),
                " is least squares here. Give ",
                Setting("group"),
                ", or ",
                Setting("lab_scatter"),
                ".",
            ).for_a_paper()
        )
    if recipe.group and not clusters.names:
        found.append(
            Kind.SETTING(
                "All rows belong to one group, so they are resampled as rows."
            ).for_a_paper()
        )
    return found


def _unpredicted(sample: Sample, **predictions: Array | None) -> list[str]:
    return [
        Kind.UNDEFINED(
            f"The {which} equation predicts nothing for "
            f"{listed([sample.names[i] for i in lacking])}: "
            f"{sample.equation.no_value_reason}. Its statistics leave those rows out.",
            rows=sample.rows[lacking],
        ).for_a_paper(
            f"the {which} equation gives no prediction for {counted(lacking.size, 'test')}, which "
            "its statistics omit"
        )
        for which, values in predictions.items()
        if values is not None and (lacking := np.flatnonzero(np.isnan(values))).size
    ]


def _varied(sample: Sample) -> dict[str, Array]:
    abscissa = sample.model.abscissa or ""
    return sample.inputs | (
        {abscissa: sample.values[abscissa]} if abscissa in sample.values else {}
    )


def _diagnostics(questions: Questions) -> list[str]:
    sample, own, found = questions.sample, questions.own, []
    if own is questions.plain and sample.published is not None and not questions.reproduced:
        found = reproducing_scale(own.sample, own.fit, sample.published)
    found += diagnose((questions.plain or own).uncertainty, _varied(sample), sample)
    return [
        *found,
        *_beyond_range(sample),
        *cautions(sample),
        *default_remarks(sample, doubtful=False),
    ]


def _specimens(own: Refit, published: Array | None) -> Specimens:
    sample, selection, equation = own.sample, own.sample.selection, own.sample.equation
    terms = {name: sample.values[name] for name in equation.variables if name != equation.output}
    return Specimens(
        row=frozen(sample.rows),
        table=frozen(selection.tables[sample.kept]) if len(selection.sources) > 1 else None,
        label=frozen(selection.labels[sample.kept]),
        group=frozen(sample.groups),
        weight=frozen(own.fit.problem.weights),
        inputs=frozen(_varied(sample) | terms),
        test=frozen(sample.tests),
        published=frozen(published),
        refitted=frozen(own.fit.predicted),
        left_out=frozen(own.left_out.predictions),
        residual=frozen(own.fit.residuals),
        subgroup=frozen(sample.subgroups.labels) if sample.subgroups else None,
    )


def _weaker_than_unconfined(sample: Sample) -> list[str]:
    if sample.equation.output != "fcc" or "fco" not in sample.values:
        return []
    weaker, size = int((sample.tests < sample.values["fco"]).sum()), len(sample.tests)
    if 2 * weaker <= size:
        return []
    return [
        Kind.DOUBT(
            f"fcc is below fco in {weaker} of {size} rows. Check that the two columns are "
            "not swapped, and their units.",
            columns=["fcc", "fco"],
        )
    ]


def _coefficients(own: Refit, resampled: Array) -> dict[str, Coefficient]:
    """Intervals allow for laboratories, but for least squares on one: those are the textbook's."""
    sample, recipe, fit = own.sample, own.recipe, own.fit
    textbook = recipe.method == "least-squares" and not own.clusters.names
    estimates = own.estimates(textbook_spread(fit) if textbook else own.spread)
    by_study = standard_errors(own.spread)
    profiles = profile_intervals(fit) if recipe.profile else {}
    errors = np.sqrt(fit.variance) * np.linalg.norm(fit.inverse, axis=1)
    fixed = fixed_values(sample.equation, recipe)
    many = own.clusters.studies >= FEW_STUDIES
    table = {}
    for name, printed in sample.equation.coefficients.items():
        value = fit.coefficients[name]
        published = None if sample.model.printed_model else printed
        status: Status = "fixed" if name in fixed else "unmoved"
        stderr = stderr_by_study = by_bootstrap = None
        if name in fit.problem.free:
            j = fit.problem.free.index(name)
            status = "at bound" if fit.at_bound[j] else "fitted"
            stderr = errors[j] or None
            stderr_by_study = by_study[j] if stderr and own.spread.between else None
            by_bootstrap = frozen(resampled[j]) if np.isfinite(resampled[j]).all() else None
        table[name] = Coefficient(
            value=value,
            stderr=stderr,
            published=published,
            interval=(by_bootstrap if many else None) or estimates[name].interval,
            difference=None if published is None else value - published,
            status=status,
            stderr_by_study=stderr_by_study,
            profile_interval=frozen(profiles.get(name)),
            bootstrap_interval=by_bootstrap,
        )
    return table


def _covariance(fit: Estimate) -> Covariance:
    unknown = fit.at_bound | (fit.variance == 0)
    matrix = np.where(unknown[:, None] | unknown[None, :], np.nan, fit.covariance)
    return Covariance(names=fit.problem.free, matrix=frozen(matrix))


def _ranges(sample: Sample) -> dict[str, tuple[float, float]]:
    model = sample.model
    terms = [name for name in model.terms if name in sample.equation.variables]
    names = [*sample.inputs, *terms, *model.ranges, model.abscissa]
    return {
        n: (sample.values[n].min(), sample.values[n].max()) for n in names if n in sample.values
    }


def _beyond_range(sample: Sample) -> list[str]:
    ranges = sample.model.ranges
    return [
        Kind.OUTSIDE(
            f"{rows.sum()} of {len(rows)} rows have {name} outside the published model's range, ",
            range_text(*ranges[name], sample.model.quantity(name).unit, name, bare=True),
            ".",
            columns=[name],
        ).for_a_paper(
            f"for {rows.sum()} of the {len(rows)} tests, {variable(name)} lies outside the range "
            "of the published model (",
            range_text(*ranges[name], sample.model.quantity(name).unit, name),
            ")",
        )
        for name, rows in outside(sample.values, ranges).items()
    ]
