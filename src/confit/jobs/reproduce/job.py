"""Refitting the bundled equations from their own data."""

from collections.abc import Sequence
from dataclasses import replace

from joblib import Parallel, delayed

from confit import progress
from confit.findings import Kind
from confit.inference.statistics import accuracy
from confit.jobs.fit.job import run
from confit.jobs.predict.predictor import assembled
from confit.jobs.reproduce.checks import checks_for, sensitivities_for
from confit.models.catalogue import get_model
from confit.prose import suggest
from confit.results.fit import Fit
from confit.results.recipe import Recipe
from confit.results.reproduction import Difference, Findings, Paper
from confit.specimens.gathering import gather
from confit.specimens.recipes import load_recipe, with_changes
from confit.tables import bundled
from confit.tables.opening import load_bundled

_POOL_THRESHOLD = 40  # fewer recipes are refitted before worker processes have started


def reproduce(
    targets: Sequence[str], *, as_printed: bool, bootstrap: int | None, seed: int | None
) -> Findings:
    names = _recipes(targets)
    settings = {"as_printed": as_printed, "bootstrap": bootstrap, "seed": seed}
    recipes = [with_changes(load_recipe(name), settings) for name in names]
    fits: list[Fit] = []
    progress.announce("Refitting", 0, len(names))
    pool = Parallel(n_jobs=None if len(names) > _POOL_THRESHOLD else 1, return_as="generator")
    for fit in pool(delayed(_refitted)(recipe) for recipe in recipes):
        fits.append(fit)
        progress.announce(f"Refitted {fit.id}", len(fits), len(names))
    progress.announce("Checking the printed examples")
    studies = dict.fromkeys(name.split("/")[0] for name in names)
    return Findings(
        targets=tuple(targets),
        as_printed=as_printed,
        bootstrap=bootstrap,
        seed=seed,
        papers=_papers(fits),
        fits=tuple(fits),
        differences=tuple(_difference(fit) for fit in fits if _differs_from_print(fit)),
        sensitivities=tuple(
            each for study in studies for each in sensitivities_for(study, as_printed)
        ),
        checks=tuple(check for study in studies for check in checks_for(study, as_printed)),
        errata=tuple(
            erratum
            for name in bundled.names_in("datasets")
            if name.split("/")[0] in studies and "errata" in bundled.read_toml("datasets", name)
            for erratum in load_bundled(name, as_printed).origin.errata
        ),
    )


def _papers(fits: list[Fit]) -> tuple[Paper, ...]:
    """The papers that these fits come from. A study that papers.toml lacks stands for itself."""
    known = [Paper(**entry) for entry in bundled.read_toml("fits", "papers")["papers"]]
    by_study = {fit.study: fit for fit in fits}
    papers = [paper for paper in known if by_study.keys() & set(paper.studies)]
    for study, fit in by_study.items():
        if not any(study in paper.studies for paper in known):
            citation = fit.recipe.source or fit.model.source or study
            papers.append(Paper(studies=(study,), citation=citation, summary=""))
    return tuple(papers)


def _differs_from_print(fit: Fit) -> bool:
    return fit.verdict in ("consistent", "differs") and not fit.recipe.own_fit


def _difference(fit: Fit) -> Difference:
    cause, reason = fit.recipe.cause, fit.recipe.explanation
    corrected = all(erratum.applied for table in fit.data.tables for erratum in table.errata)
    if cause is None and not corrected:
        cause, reason = "explained", "The table has misprints, which were not corrected."
    return Difference(
        id=fit.id,
        cause=cause or "not reproduced",
        reason=reason or "Only the reading in its recipe was tried.",
    )


def _refitted(recipe: Recipe) -> Fit:
    with progress.silenced():
        fit = run(recipe)
    if recipe.model and get_model(recipe.model).factors:
        return _with_one_at_a_time(fit)
    return fit


def _recipes(targets: Sequence[str]) -> list[str]:
    known = bundled.names_in("fits")
    chosen = [] if targets else known
    for target in targets:
        key = target.lower().rstrip("/")
        found = [name for name in known if key in (name, name.split("/")[0])]
        if not found:
            options = known if "/" in key else {name.split("/")[0] for name in known}
            near = suggest(target, options) or suggest(target, known)
            raise Kind.SETTING.error(
                f'There is no study or equation "{target}".{near} `confit list` shows them all.'
            )
        chosen += found
    return list(dict.fromkeys(chosen))


def _with_one_at_a_time(fit: Fit) -> Fit:
    """Set the model assembled from its refitted factors beside the joint fit."""
    model = get_model(fit.model.name)
    values = model.coefficients | assembled(model, fit.recipe.as_printed)
    coefficients = {
        name: replace(each, one_at_a_time=values[name]) for name, each in fit.coefficients.items()
    }
    outputs = {}
    for sample in gather(fit.recipe, fit.recipe.data):
        output = fit.outputs[sample.equation.output]
        predicted = sample.equation.predict(sample.values | values)
        outputs[output.name] = replace(
            output,
            coefficients={name: coefficients[name] for name in output.coefficients},
            one_at_a_time_statistics=accuracy(sample.tests, predicted),
        )
    return replace(fit, coefficients=coefficients, outputs=outputs)
