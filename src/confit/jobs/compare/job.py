"""Every model that a table allows, published and refitted, on the same rows and folds."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from confit import progress
from confit.checks.of_a_sample import check_published, check_without_fit
from confit.findings import FitError, InputError, Kind, Setting, joined, kind_of
from confit.inference.caveats import shared_default_warnings
from confit.inference.estimating import assumed_scatter
from confit.inference.statistics import by_subgroup
from confit.inference.validation import FEW_STUDIES, Clusters, assign_folds, content_order
from confit.jobs.compare.candidates import (
    FEWEST_ROWS,
    Candidates,
    Contest,
    calibrated_model,
    contests,
    find_candidates,
    is_proposed,
    name_of,
    skip,
)
from confit.jobs.compare.entries import BLACK_BOX, Trial, black_box, form_of, merged, ranked
from confit.jobs.fit.job import describe_quantities, library_versions
from confit.models.catalogue import all_models, get_model
from confit.models.model import Model
from confit.results.assessment import ErrorMeasure
from confit.results.comparison import (
    ComparedSpecimens,
    ComparisonRequest,
    RankedModel,
    Ranking,
    SkippedModel,
)
from confit.results.fit import Fit
from confit.results.out_units import units_of, worded_in
from confit.results.reading import DataRead, TableRead
from confit.results.recipe import FIGURE_SETTINGS, READING, Recipe, check_taken, make_recipe
from confit.results.record import frozen
from confit.specimens.gathering import from_the_sheet
from confit.specimens.sample import Sample, lacking_rows, unusable_rows_warning
from confit.specimens.selection import not_used, summary
from confit.tables.opening import path_of

_MOST_JUDGED = 3
SETTINGS = READING | FIGURE_SETTINGS | {"label", "out_units", "by"}
SETTINGS |= {"residual", "group", "no_group", "lab_scatter", "seed"}


def compare(
    data: Any,
    request: ComparisonRequest,
    settings: dict[str, Any],
    calibrations: Sequence[Fit] = (),
) -> Ranking:
    """The main ranking, which holds those of the other outputs and shapes in `further`."""
    check_taken("compare", settings, SETTINGS)
    residual = settings.get("residual") or "log"
    recipe = make_recipe({**settings, "data": path_of(data), "residual": residual})
    models = [get_model(name) for name in dict.fromkeys(request.model)] or usual_models()
    own = [calibrated_model(each) for each in calibrations]
    saved = {name_of(model): fit for model, fit in zip(own, calibrations, strict=True)}
    if len(saved) < len(own):
        raise Kind.SETTING.error(
            "Two calibrations are of one equation. Give ",
            Setting("calibration"),
            " for one of them, or another id in its recipe.",
        )
    attempt = partial(find_candidates, models=[*own, *models], request=request, recipe=recipe)
    judge = models[0] if request.model else None
    by_output = from_the_sheet(data, recipe, attempt, judge, request.formula)
    rankings: list[Ranking] = []
    warnings = []
    for candidates in by_output:
        found: list[Contest | None] = [*contests(candidates)] or [None]
        account = _opening(candidates, [each for each in found if each], by_output)
        for contest in found:
            try:
                if contest is None:
                    raise _nothing_to_compare(candidates)
                rankings.append(_rank(contest, request, recipe, account, saved))
            except (InputError, FitError) as error:
                if not rankings:
                    raise
                which = f" of each {contest.shape}" if contest and contest.shape else ""
                warnings.append(
                    joined([f"{candidates.output}{which} is not compared.", error.finding])
                )
    main, *further = rankings
    main = replace(main, further=tuple(further), warnings=(*main.warnings, *warnings))
    return worded_in(units_of(main), main)


def usual_models() -> list[Model]:
    """Those with published values, but not the misprinted forms."""
    return [
        model
        for model in all_models().values()
        if not model.name.endswith("-printed") and None not in model.coefficients.values()
    ]


def _opening(own: Candidates, found: list[Contest], outputs: list[Candidates]) -> dict[str, Any]:
    """What the specimens of every shape were taken to be, and the columns that no model read."""
    if not found:
        return {}
    taken = np.concatenate([each.common.selection.positions[each.common.kept] for each in found])
    used = set().union(*(each.selection.used for one in outputs for each in one.entered))
    specimens = summary(own.sheet, found[0].common.selection, taken)
    return {**specimens, "unused": not_used(own.sheet, used)}


def _nothing_to_compare(candidates: Candidates) -> InputError:
    if not candidates.entered:
        return next(iter(candidates.errors.values()))
    best = min(candidates.entered, key=lambda each: len(lacking_rows(*each)))
    rows = best.selection.rows
    why = [Kind.TOO_FEW(f" In row {rows[i]}, ", x, ".") for i, x in lacking_rows(*best).items()]
    return Kind.TOO_FEW.error(
        f"{best.selection.tables[0]} has too few complete rows to compare models, which takes "
        f"{FEWEST_ROWS}.",
        *why[:1],
        " Check the columns with `confit inspect`.",
    )


def _rank(
    contest: Contest,
    request: ComparisonRequest,
    recipe: Recipe,
    opening: dict[str, Any],
    saved: Mapping[str, Fit],
) -> Ranking:
    common, samples, output = contest.common, contest.samples, contest.output
    names = {each.equation.output for each in (*samples, common)}
    named = next((each for each in samples if each.equation.output == output), common)
    features = {
        name: values
        for sample in (*samples, common)
        for name, values in sample.values.items()
        if name not in names and len(values) == len(common.kept) and np.isfinite(values).all()
    }
    tests = common.tests
    columns = [*features.values(), tests]
    clusters = Clusters.of(common.groups, columns)
    published = [each.model for each in samples if not is_proposed(each.model)]
    specific = any(each.kind and not each.is_general_law for each in published)
    trial = Trial(
        common.kept, tests, clusters, assign_folds(clusters, recipe.seed), recipe, specific
    )
    entries, unfitted = _entries(samples, trial, saved)
    skipped = (*contest.skipped, *unfitted)
    if not entries:
        raise FitError(skipped[-1].reason)
    inputs = np.column_stack(list(features.values()))
    guessed = black_box(inputs, tests, trial.folds, content_order(columns), recipe.seed)
    entries.append(trial.scored(BLACK_BOX, "black box", guessed))

    measure: ErrorMeasure = "rms_log" if (tests > 0).all() else "rmse"
    lab_scatter = 0.0
    if not clusters.names and measure == "rms_log":
        lab_scatter = max(assumed_scatter(each, recipe).between or 0.0 for each in samples)
    models = ranked(merged(entries), measure, tests, clusters, lab_scatter)
    models = tuple(
        replace(
            each, subgroups=by_subgroup(common.subgroups, tests, np.array(each.predictions, float))
        )
        for each in models
    )
    warnings = [warning for sample in samples for warning in sample.selection.warnings]
    warnings += _doubts(models, samples) + unusable_rows_warning(common)
    warnings += shared_default_warnings(samples)
    if 1 < clusters.studies < FEW_STUDIES:
        warnings.append(
            Kind.TOO_FEW(
                f"Only {clusters.count} groups: small differences in rank mean little."
            ).for_a_paper(
                f"with only {clusters.count} studies, small differences in rank are not significant"
            )
        )
    ranking = Ranking(
        output=output,
        shape=contest.shape,
        quantity=describe_quantities(named.model, named.model.outputs)[named.equation.output],
        quantities={
            name: label
            for sample in reversed(samples)
            for name, label in describe_quantities(sample.model, sample.values).items()
        },
        ranges={
            name: (values.min(), values.max())
            for sample in sorted(samples, key=lambda each: len(each.kept))
            for name, values in sample.inputs.items()
        },
        n=len(tests),
        groups=clusters.count if clusters.names else None,
        folds=trial.folds.max() + 1,
        ranked_by=measure,
        lab_scatter=lab_scatter,
        models=models,
        skipped=skipped,
        warnings=tuple(dict.fromkeys(warnings)),
        dropped=tuple(common.dropped),
        specimens=ComparedSpecimens(
            row=frozen(common.rows),
            label=frozen(common.selection.labels[common.kept]),
            group=frozen(common.groups),
            test=frozen(tests),
            subgroup=frozen(common.subgroups.labels) if common.subgroups else None,
        ),
        data=DataRead(tables=(replace(_all_that_was_read(samples), **opening),)),
        request=request,
        recipe=recipe,
        versions=library_versions(),
    )
    return _with_refits_judged(ranking, samples, trial)


def _with_refits_judged(ranking: Ranking, samples: list[Sample], trial: Trial) -> Ranking:
    """If the best published model is beaten, the leading refits are judged as `fit` judges them."""
    rival = ranking.best("published")
    if rival is None or rival.tied or rival.tied_but_for_bias:
        return ranking
    by_name, models = {name_of(each.model): each for each in samples}, list(ranking.models)
    for entry in ranking.contenders("refitted")[:_MOST_JUDGED]:
        holds = entry.rank < rival.rank and entry.recalibrate is not False
        if holds and entry.recalibrate is None:  # a calibration brings its own verdict
            with progress.silenced():
                holds = trial.holds_elsewhere(by_name[entry.name], rival)
        models[entry.rank - 1] = replace(entry, recalibrate=holds)
        if holds:
            break
    return replace(ranking, models=tuple(models))


def _entries(
    samples: list[Sample], trial: Trial, saved: Mapping[str, Fit]
) -> tuple[list[RankedModel], list[SkippedModel]]:
    published, skipped = [], []
    refits: dict[Hashable, RankedModel] = {}
    in_order = sorted(samples, key=_naming_order)
    for done, sample in enumerate(in_order):
        name = name_of(sample.model)
        progress.announce(f"Comparing {name}", done, len(samples))
        if name in saved:
            refits[name] = trial.calibrated(sample, saved[name])
            continue
        if (entry := trial.published(sample)) and entry.n:
            published.append(entry)
        elif entry:
            reason = Kind.UNDEFINED("as published, it has no value for any row")
            skipped.append(skip(name, reason))
        if not sample.equation.coefficients:
            continue
        form = name if is_proposed(sample.model) else form_of(sample, trial.recipe)
        if same := refits.get(form):
            refits[form] = replace(same, same_as=(*same.same_as, name))
            continue
        try:
            with progress.silenced():
                refits[form] = trial.refitted(sample)
        except (FitError, InputError) as error:
            skipped.append(skip(f"{name}, refitted", Kind.ESTIMATE(error.finding)))
    return [*published, *refits.values()], skipped


def _naming_order(sample: Sample) -> tuple[bool, bool]:
    """A refit goes by the first model of its form: one with a source, made for these specimens."""
    return sample.model.grade == "unchecked", sample.model.is_general_law


def _doubts(models: tuple[RankedModel, ...], samples: list[Sample]) -> list[str]:
    """Of units and columns, by the best published model: a poor one's errors are its own."""
    best = next((each for each in models if each.variant == "published"), None)
    if best is None:
        return []
    sample = next(each for each in samples if name_of(each.model) == best.name)
    unused = {
        heading: column
        for heading, column in sample.selection.unused.items()
        if all(heading in each.selection.unused for each in samples)
    }
    sample = replace(sample, selection=replace(sample.selection, unused=unused))
    return check_published(sample) + check_without_fit(sample)


def _all_that_was_read(samples: list[Sample]) -> TableRead:
    sources = [sample.selection.sources[0] for sample in samples]
    columns = {column.name: column for source in reversed(sources) for column in source.columns}
    # The rule that gives fl is stated under the table, beside the models that use it.
    notes = [note for source in sources for note in source.notes if kind_of(note) is not Kind.MODEL]
    return replace(sources[0], columns=tuple(columns.values()), notes=tuple(dict.fromkeys(notes)))
