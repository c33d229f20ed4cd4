"""The lines of a comparison, published, refitted and the benchmark's, and their order and ties."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from confit import progress
from confit.arrays import Array
from confit.findings import Kind
from confit.inference.caveats import cautions, is_capped, published_faults
from confit.inference.questions import Questions
from confit.inference.refit import Refit
from confit.inference.statistics import SIGNIFICANCE, accuracy, aicc, ratios
from confit.inference.validation import Clusters
from confit.jobs.compare.candidates import is_proposed, name_of
from confit.jobs.predict.predictor import Predictor
from confit.models import expression
from confit.models.catalogue import get_model
from confit.models.equation import Equation
from confit.models.model import Model, outside
from confit.results.assessment import ErrorMeasure
from confit.results.comparison import PROPOSED, RankedModel, Variant
from confit.results.fit import Fit
from confit.results.recipe import Recipe
from confit.results.record import frozen
from confit.specimens.gathering import fixed_values
from confit.specimens.sample import Sample

BLACK_BOX = "extra trees"
_MOST_ROWS_A_TREE = 5_000
MOST_FOLDS = 10  # beyond which whole studies are dealt into MERGED_FOLDS, to save time
MERGED_FOLDS = 5


@dataclass(frozen=True)
class Trial:
    """The rows and folds that all the models share."""

    rows: Array  # positions in the selection
    tests: Array
    clusters: Clusters
    folds: Array
    recipe: Recipe
    has_specific_models: bool  # made for one kind of confinement, unlike a general pressure law

    def published(self, sample: Sample) -> RankedModel | None:
        model, problem, predictions = sample.model, sample.as_published, sample.published
        if problem is None or predictions is None:
            return None
        printed = get_model(model.printed_model) if model.printed_model else model
        ranges = {name: span for name, span in model.ranges.items() if name in sample.values}
        entry = self._entry(sample, "published", predictions, printed, problem.equation)
        return replace(
            entry,
            warnings=(*entry.warnings, *cautions(sample)),
            coefficients=problem.fixed,
            faults=published_faults(sample),
            capped=is_capped(sample),
            aicc=self._criterion(sample, predictions, 0),
            outside_range=_rows_outside(sample, ranges) if ranges else None,
        )

    def _refit(self, sample: Sample) -> Refit:
        folds = np.unique(self.folds[np.isin(self.rows, sample.kept)], return_inverse=True)[1]
        return Refit.of(sample, self.recipe, self.clusters, folds)

    @np.errstate(all="ignore")
    def holds_elsewhere(self, sample: Sample, rival: RankedModel) -> bool:
        """Whether `fit` would advise the refit, and by the same tests it beats the `rival`."""
        questions = Questions.of(sample, self._refit(sample))
        if questions.advice and not questions.advice.recalibrate:
            return False
        found = questions.elsewhere(questions.own, np.array(rival.predictions, dtype=float))
        return found.holds(self.clusters.studies)

    def refitted(self, sample: Sample) -> RankedModel:
        refit, tests = self._refit(sample), sample.tests
        fit, predictions = refit.fit, refit.left_out.predictions
        on_output = np.allclose(np.exp(fit.residuals) * fit.predicted, tests, rtol=1e-9)
        entry = self._entry(sample, "refitted", predictions, sample.model, sample.equation)
        return replace(
            entry,
            coefficients={key: fit.coefficients[key] for key in sample.equation.coefficients},
            aicc=self._criterion(sample, fit.predicted, len(fit.theta)) if on_output else None,
            warnings=(*refit.warnings, *entry.warnings),
            faults=refit.faults,
        )

    def calibrated(self, sample: Sample, fit: Fit) -> RankedModel:
        """With its saved coefficients. A test that it was fitted to counts as when left out."""
        output, equation = fit.outputs[sample.equation.output], sample.equation
        predictions = (
            equation.predict({**sample.values, **equation.coefficients}) + 0 * sample.tests
        )
        own = output.specimens
        left_out = fit.search.left_out if fit.search else own.left_out
        unseen = dict(zip(map(_as_key, own.test, own.refitted), left_out, strict=True))
        keys = map(_as_key, sample.tests, predictions)
        fair = np.array([unseen.get(k, p) for k, p in zip(keys, predictions, strict=True)], float)
        entry = self._entry(sample, "refitted", fair, sample.model, equation)
        values = {name: each.value or 0.0 for name, each in output.coefficients.items()}
        holds = (
            fit.search.better if fit.search else bool(output.advice and output.advice.recalibrate)
        )
        spans = Predictor(sample.model, "", fit).ranges(output.name)
        limited = Kind.CALIBRATION(f"It was calibrated only on rows where {fit.recipe.where}.")
        return replace(
            entry,
            coefficients=values,
            faults=output.faults,
            recalibrate=holds,
            outside_range=_rows_outside(sample, spans),
            warnings=(*entry.warnings, limited) if fit.recipe.where else entry.warnings,
        )

    def scored(self, name: str, variant: Variant, predictions: Array) -> RankedModel:
        """The statistics alone, from a prediction or NaN for each row."""
        found, known = accuracy(self.tests, predictions), np.isfinite(predictions)
        ratio = ratios(self.tests, predictions)
        ratio = ratio[np.isfinite(ratio)]
        with np.errstate(all="ignore"):
            errors = (predictions / self.tests - 1)[known]
        lacking = len(known) - found.n
        warning = Kind.UNDEFINED(f"It has no prediction for {lacking} of the {len(known)} rows.")
        return RankedModel(
            rank=0,  # until all are known
            name=name,
            variant=variant,
            **vars(found),
            sd_ratio=ratio.std(ddof=1) if len(ratio) > 1 else None,
            aae=np.abs(errors).mean() if found.n else None,
            mse=(errors**2).mean() if found.n else None,
            aicc=None,
            coefficients={},
            equation=None,
            definitions={},
            source="",
            warnings=(warning.for_a_paper(),) if lacking else (),
            predictions=frozen(predictions),
        )

    def _entry(
        self, sample: Sample, variant: Variant, predictions: Array, form: Model, equation: Equation
    ) -> RankedModel:
        model, needed = sample.model, form.needs([equation])
        on_all_rows = np.full(len(self.rows), np.nan)
        on_all_rows[np.isin(self.rows, sample.kept)] = predictions
        terms = {term: text for term, text in form.terms.items() if term in needed}
        return replace(
            self.scored(name_of(model), variant, on_all_rows),
            equation=equation.text,
            definitions={**equation.shorthand, **terms},
            source=form.source,
            citation=PROPOSED if is_proposed(model) else model.citation,
            proposed=is_proposed(model),
            grade=None if is_proposed(model) else model.grade_of(equation.output),
            general=model.is_general_law and self.has_specific_models,
            pressure_rule=model.notes[0] if model.pressure_rule and not model.geometry else None,
        )

    def _criterion(self, sample: Sample, predictions: Array, fitted: int) -> float | None:
        """AICc, which is comparable only on the same rows, with fits of ln(test/predicted)."""
        with np.errstate(all="ignore"):
            logs = np.log(sample.tests / predictions)
        comparable = self.recipe.residual == "log" and np.isfinite(logs).sum() == len(self.rows)
        return aicc(logs, fitted) if comparable else None


def _rows_outside(sample: Sample, ranges: Mapping[str, tuple[float, float]]) -> int:
    return int(np.any(list(outside(sample.values, ranges).values()), axis=0).sum())


def _as_key(test: float, predicted: float | None) -> str:
    return f"{test:.7g} {predicted or 0:.7g}"


def form_of(sample: Sample, recipe: Recipe) -> Hashable:
    """Equal for two samples that pose the same fit, whatever they call their coefficients."""
    equation, held = sample.equation, fixed_values(sample.equation, recipe)
    names = expression.names(*equation.sides)
    renamed = {name: expression.parse(f"x{i}") for i, name in enumerate(names)}
    sides = [expression.substitute(side, renamed) for side in equation.sides]
    given = [
        sample.values[name].tobytes() if name in equation.variables else held.get(name)
        for name in names
    ]
    return repr(sides), *given


def black_box(features: Array, tests: Array, folds: Array, order: Array, seed: int) -> Array:
    """Each fold predicted from the others, which are taken in the given `order`.

    Trees cannot extrapolate to a study with stronger concrete than the rest, so they model what
    a linear trend in the logarithms leaves.
    """
    from sklearn.ensemble import ExtraTreesRegressor
    from sklearn.linear_model import Ridge
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    logarithmic = (features > 0).all(axis=0)
    features = np.where(logarithmic, np.log(np.where(logarithmic, features, 1)), features)
    positive = (tests > 0).all()
    target, predictions = np.log(tests) if positive else tests, np.empty(len(tests))
    if folds.max() >= MOST_FOLDS:
        folds = folds % MERGED_FOLDS
    total = int(folds.max()) + 1
    for fold in range(total):
        progress.announce("Trying the machine-learning benchmark", fold, total)
        training = order[folds[order] != fold]
        large = len(training) > _MOST_ROWS_A_TREE
        forest = ExtraTreesRegressor(
            30,
            min_samples_leaf=int(np.clip(len(training) // 150, 2, 5)),
            bootstrap=large,
            max_samples=_MOST_ROWS_A_TREE if large else None,
            random_state=seed,
            n_jobs=1,  # threads would sum the trees in any order, and change the last digits
        )
        known, unseen = features[training], features[folds == fold]
        trend = make_pipeline(StandardScaler(), Ridge()).fit(known, target[training])
        forest.fit(known, target[training] - trend.predict(known))
        predictions[folds == fold] = trend.predict(unseen) + forest.predict(unseen)
    return np.exp(predictions) if positive else predictions


def merged(entries: list[RankedModel]) -> list[RankedModel]:
    """One entry for all the refits that predict alike, under the first one's name.

    A proposed equation keeps its own.
    """
    kept: list[tuple[RankedModel, Array]] = []
    for entry in entries:
        values = np.array(entry.predictions, float)
        for i, (other, others) in enumerate(kept):
            both_refits = entry.variant == other.variant == "refitted"
            both_refits &= not (entry.proposed or other.proposed)
            if both_refits and np.allclose(values, others, rtol=1e-5, atol=0):
                same_as = (*other.same_as, entry.name, *entry.same_as)
                kept[i] = replace(other, same_as=same_as), others
                break
        else:
            kept.append((entry, values))
    return [entry for entry, _ in kept]


def ranked(
    entries: list[RankedModel],
    measure: ErrorMeasure,
    tests: Array,
    clusters: Clusters,
    lab_scatter: float,
) -> tuple[RankedModel, ...]:
    def merit(entry: RankedModel) -> tuple[bool, float]:
        # A model that cannot predict some rows has had an easier task, so it ranks after the rest.
        error = entry.error(measure)
        return entry.n < len(tests), np.inf if error is None else float(f"{error:.5g}")

    def errors(entry: RankedModel) -> Array:
        predictions = np.array(entry.predictions, float)
        with np.errstate(all="ignore"):
            return np.log(tests / predictions) if measure == "rms_log" else tests - predictions

    in_order = sorted(entries, key=merit)
    first, found = errors(in_order[0]), []
    best_published = next((each for each in in_order if each.variant == "published"), None)
    of_published = errors(best_published) if best_published else first
    eligible = [each for each in in_order if each.is_eligible(len(tests), measure)]
    leaders = {each.variant: errors(each) for each in reversed(eligible)}
    for rank, entry in enumerate(in_order, 1):
        own, published = errors(entry), entry.variant == "published"
        tied = rank == 1 or is_tied(own, first, clusters)
        # A refit has already taken up the laboratory's bias.
        excused = published and not tied and is_tied(own, first, clusters, lab_scatter)
        level = published and (entry is best_published or is_tied(own, of_published, clusters))
        leader = leaders.get(entry.variant, own)
        found.append(
            replace(
                entry,
                rank=rank,
                tied=tied,
                tied_but_for_bias=excused,
                tied_with_best_published=level,
                contender=is_tied(own, leader, clusters, lab_scatter * published),
            )
        )
    return tuple(found)


def is_tied(errors: Array, best: Array, clusters: Clusters, lab_scatter: float = 0.0) -> bool:
    """False if a paired t-test on each study's (or row's) error finds `errors` the larger.

    The test is two-sided, because the best model was picked after looking. `lab_scatter` is for
    an equation tried on one laboratory: a bias of up to twice that may be the laboratory's own.
    """
    if np.isnan(errors).any() or np.isnan(best).any():
        return False
    if not _is_worse(errors, best, clusters):
        return True
    excused = np.clip(errors.mean(), -2 * lab_scatter, 2 * lab_scatter)
    return not _is_worse(errors - excused, best, clusters)


def _is_worse(errors: Array, best: Array, clusters: Clusters) -> bool:
    from scipy.special import fdtri

    own, least = (np.sqrt(clusters.means(each**2)) for each in (errors, best))
    # Errors with long tails can hide a wide gap from the t-test, but not from the F test.
    if own @ own > fdtri(len(own), len(own), 1 - SIGNIFICANCE / 2) * (least @ least) + 1e-20:
        return True
    # The root mean squares are compared, since their squares are too skewed for a t-test.
    if _is_positive(own - least, 1e-6 * least.mean() + 1e-12):
        return True
    # A model that fails badly in one study would else be tied, by the scatter that this adds.
    by_ratio = bool(clusters.names) and min(own.min(), least.min()) > 1e-9
    return by_ratio and _is_positive(np.log(own / least), 1e-6)


def _is_positive(gaps: Array, rounding: float) -> bool:
    from scipy.special import stdtrit

    margin = stdtrit(len(gaps) - 1, 1 - SIGNIFICANCE / 2) * gaps.std(ddof=1) / np.sqrt(len(gaps))
    return bool(gaps.mean() > margin + rounding)
