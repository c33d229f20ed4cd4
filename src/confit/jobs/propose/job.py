"""From a table to a proposed equation, as an ordinary fit with an account of its search."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from confit.arrays import Array
from confit.findings import FitError, Kind, Setting
from confit.inference.validation import Clusters, content_order
from confit.jobs.compare.candidates import contests, find_candidates, is_proposed
from confit.jobs.compare.job import usual_models
from confit.jobs.fit.job import run
from confit.jobs.propose.families import Confined, Family, Group, Tubes
from confit.jobs.propose.search import Fitted, Searched
from confit.results.comparison import ComparisonRequest
from confit.results.fit import Fit
from confit.results.recipe import Recipe, check_taken, make_recipe
from confit.results.record import frozen
from confit.results.search import ENOUGH_STUDIES, SEARCH_SETTINGS, CandidateEquation, Search
from confit.specimens.formula_names import Derived
from confit.specimens.gathering import from_the_sheet
from confit.specimens.sample import Sample, complete_rows
from confit.specimens.sections import CIRCLE, RECTANGLE, SQUARE
from confit.specimens.sheet import Sheet
from confit.tables.opening import path_of

FEWEST_TESTS = 6
_FEWEST_TO_FOLD = 4  # studies; with fewer, the folds are of rows
_LEAST_RANGE = 1.15  # of a group's highest value over its lowest
_CLEAR_GAIN = 0.95
_NO_EFFECT = 0.005  # an exponent


class _Tests(NamedTuple):
    sheet: Sheet
    family: Family
    sample: Sample  # for the simplest form
    rivals: list[list[Sample]]  # the published models, for each shape of section


@np.errstate(all="ignore")
def propose(data: Any, settings: dict[str, Any], name: str | None = None) -> Fit:
    """`name` stands for the data in the recipe, in place of their path."""
    check_taken("propose", settings, SEARCH_SETTINGS)
    own_settings = {"data": name or path_of(data), "residual": "log", "id": "proposed"}
    recipe = make_recipe(settings | own_settings)
    sheet, family, sample, rivals = from_the_sheet(data, recipe, lambda each: _read(each, recipe))
    if len(sample.kept) < FEWEST_TESTS:
        raise Kind.TOO_FEW.error(
            f"{sheet.table.name} has {len(sample.kept)} complete tests, and a search needs "
            f"{FEWEST_TESTS}. Use `confit compare` on them."
        )
    searched, order = _searched(sheet, family, sample, recipe.seed)
    studies = sample.studies
    method = "mixed" if studies > 1 else "least-squares"
    recipe = recipe.model_copy(update={"where": sheet.where, "method": method})
    fit, chosen = _final(searched, recipe, data)

    by_fold = [searched.choice(fold) for fold in range(searched.folds)]
    left_out = searched.left_out(by_fold)
    own = searched.mean_squares(left_out)
    citations, published = _best_published(sample, rivals, searched, order)
    variables = {g.variable: 0 for each in searched.fitted for g in each.form.groups.values()}
    search = Search(
        formula=fit.recipe.formula or "",
        error=np.sqrt(own.mean()),
        published_error=None if published is None else np.sqrt(published.mean()),
        published=citations,
        better=studies >= ENOUGH_STUDIES and published is not None and _beats(own, published),
        studies=studies,
        by_study=bool(searched.clusters.names),
        folds=searched.folds,
        forms=searched.forms,
        candidates=tuple(_candidate(searched, each, each is chosen) for each in searched.ladder()),
        chosen_in={
            name: sum(name in [g.variable for g in each.form.groups.values()] for each in by_fold)
            for name in variables
        },
        left_out=frozen(left_out[order.argsort()]),
    )
    one_shape = Kind.FILTERED(
        "Round and rectangular tubes need different equations, so this one is for the commoner "
        "shape alone. Choose the other with ",
        Setting("where"),
        ".",
    )
    is_narrowed = sheet.where != settings.get("where")
    return replace(fit, search=search, warnings=(*[one_shape] * is_narrowed, *fit.warnings))


def _read(sheet: Sheet, recipe: Recipe) -> _Tests:
    own: Family = Confined(sheet.pressure_rule)
    if Derived(sheet).rule == "tubes" and sheet.values(None).has("p"):
        sheet, own = _of_one_shape(sheet)
    request = ComparisonRequest(model=(), formula=(own.simplest,), output=None)
    [candidates] = find_candidates(sheet, usual_models(), request, recipe)
    if own.simplest in candidates.errors:
        raise candidates.errors[own.simplest]
    sample = complete_rows(*candidates.entered[0])
    rivals = [
        [each for each in contest.samples if not is_proposed(each.model)]
        for contest in contests(candidates)
    ]
    return _Tests(sheet, own, sample, rivals)


def _of_one_shape(sheet: Sheet) -> tuple[Sheet, Tubes]:
    """Round and rectangular tubes need different equations, so the commoner shape is taken."""
    passing = sheet.values(None).compute("the filter", sheet.where or "1").values != 0
    kinds = sheet.specimens.sections.kinds[passing]
    circles, prisms = (kinds == CIRCLE).sum(), np.isin(kinds, (SQUARE, RECTANGLE)).sum()
    if circles and prisms:
        test = f"missing(diameter) == {int(prisms > circles)}"
        sheet = sheet.answered([Setting("where", value=test)])
    return sheet, Tubes(is_round=circles >= prisms)


def _searched(sheet: Sheet, family: Family, sample: Sample, seed: int) -> tuple[Searched, Array]:
    """The search, and the order in which it holds the sample's rows."""
    values, groups = dict(sample.values), list[Group]()
    derived, rows = Derived(sheet).values, sample.selection.positions[sample.kept]
    for group in family.groups:
        own = {name: derived.numbers(name)[rows] for name in group.names}
        z = group.on(own)
        if np.isfinite(z).all() and 0 < _LEAST_RANGE * z.min() < z.max():
            groups.append(group)
            values |= own
    columns = list(values.values())
    clusters = Clusters.of(sample.groups, columns)
    clusters = clusters if clusters.count >= _FEWEST_TO_FOLD else Clusters.of(None, columns)
    order = content_order([*columns, clusters.index])
    ordered = {name: each[order] for name, each in values.items()}
    clusters = Clusters(clusters.index[order], clusters.names)
    searched = Searched(family, ordered, sample.equation.output, clusters, seed)
    searched.run(groups)
    if not searched.fitted:
        raise FitError(
            f'Even "{family.simplest}" cannot be fitted to these tests. Check the columns with '
            "`confit inspect`."
        )
    return searched, order


def _final(searched: Searched, recipe: Recipe, data: Any) -> tuple[Fit, Fitted]:
    """lmfit's estimate of the chosen form; or of a simpler one, if that is unsound or idle."""
    size, family = len(searched.choice().form.start), searched.family
    simplest, *others = [each for each in searched.ladder() if len(each.form.start) <= size]

    def fitted(each: Fitted) -> Fit:
        form = family.tightened(each.form, each.coefficients, searched.values)
        start = {k: float(np.clip(v, *form.bounds[k])) for k, v in each.coefficients.items()}
        own = {"formula": form.formula, "start": start, "bounds": dict(form.bounds)}
        return run(recipe.model_copy(update={**own, "title": "The proposed equation"}), data)

    for each in reversed(others):
        with suppress(FitError):
            fit = fitted(each)
            found = {name: own.value or 0.0 for name, own in fit.coefficients.items()}
            is_needed = all(abs(found[name]) > _NO_EFFECT for name in each.form.groups)
            if is_needed and family.is_sound(each.form, found, searched.values):
                return fit, each
    return fitted(simplest), simplest


def _best_published(
    sample: Sample, rivals: Sequence[Sequence[Sample]], searched: Searched, order: Array
) -> tuple[tuple[str, ...], Array | None]:
    """Each shape's best equation, picked with all the tests in sight, and their mean squares."""
    weights = np.zeros(len(sample.selection.rows))
    weights[sample.kept[order]] = 1 / searched.sizes[searched.clusters.index]
    best, citations = np.full(len(weights), np.nan), []
    for samples in rivals:
        scored = []
        for each in samples:
            if (predicted := each.published) is not None:
                own = weights[each.kept]
                known = np.isfinite(logs := np.log(each.tests / predicted)) & (own > 0)
                scored.append((-known.sum(), own[known] @ logs[known] ** 2, each, predicted))
        if scored:
            *_, each, predicted = min(scored, key=lambda entry: entry[:2])
            best[each.kept] = predicted
            law = " as a general law" * bool(each.model.pressure_rule)
            citations.append((each.model.citation or each.model.name) + law)
    squares = searched.mean_squares(best[sample.kept[order]])
    return (tuple(dict.fromkeys(citations)), squares) if np.isfinite(squares).all() else ((), None)


def _beats(own: Array, published: Array) -> bool:
    """By 5% or more, and with a paired t over 2 on the studies' root mean squares."""
    gains = np.sqrt(published) - np.sqrt(own)
    is_clear = gains.mean() > 2 * gains.std(ddof=1) / np.sqrt(len(gains))
    return bool(is_clear and own.mean() < _CLEAR_GAIN**2 * published.mean())


def _candidate(searched: Searched, fitted: Fitted, is_chosen: bool) -> CandidateEquation:
    squares = searched.mean_squares(searched.left_out([fitted] * searched.folds))
    form = searched.family.tightened(fitted.form, fitted.coefficients, searched.values)
    return CandidateEquation(
        formula=form.formula,
        coefficients=fitted.coefficients,
        error=np.sqrt(squares.mean()),
        chosen=is_chosen,
    )
