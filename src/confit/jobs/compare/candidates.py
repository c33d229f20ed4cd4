"""Which models a table can compare, on which outputs and rows, and why the others are skipped."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.findings import InputError, Kind, Setting, extended, joined
from confit.jobs.predict.predictor import choose_predictor
from confit.models.equation import Equation
from confit.models.model import Model
from confit.models.quantities import QUANTITIES
from confit.prose import listed
from confit.results.comparison import PROPOSED, ComparisonRequest, Shape, SkippedModel
from confit.results.fit import Fit
from confit.results.recipe import Recipe
from confit.specimens.doubts import has_doubts, misfit, weigh
from confit.specimens.formula_names import bind_formula
from confit.specimens.gathering import select_for
from confit.specimens.idle_settings import idle_settings
from confit.specimens.nearest import nearest_models
from confit.specimens.questions import MissingColumn
from confit.specimens.sample import Sample, lacking_rows
from confit.specimens.sections import CIRCLE, RECTANGLE, SQUARE
from confit.specimens.selection import Selection
from confit.specimens.sheet import Sheet
from confit.specimens.values import behind

_STRENGTHS_AND_STRAINS = ("fcc", "p", "ecc", "ecu")
_FEW_MISSING = 2  # a model that lacks more inputs is for other specimens
FEWEST_ROWS = 3
_SHARE_KEPT = 0.9  # of the typical model's rows, whatever the other models lack


class Candidate(NamedTuple):
    equation: Equation
    selection: Selection

    @property
    def model(self) -> Model:
        return self.selection.model


@dataclass
class Candidates:
    """For one output."""

    output: str  # as the user calls it
    sheet: Sheet
    entered: list[Candidate] = field(default_factory=list)
    skipped: list[SkippedModel] = field(default_factory=list)
    errors: dict[str, InputError] = field(default_factory=dict)
    shapes: dict[str, str | None] = field(default_factory=dict)  # of each model that was tried


def skip(name: str, reason: str, relevant: bool = True) -> SkippedModel:
    return SkippedModel(name=name, reason=reason, missing=(), relevant=relevant)


def name_of(model: Model) -> str:
    return model.title if model.name == "formula" else model.name


def is_proposed(model: Model) -> bool:
    return model.name == "formula" or model.citation == PROPOSED


def calibrated_model(fit: Fit) -> Model:
    """Under a name of its own, since the model that it refits may be entered too."""
    model = choose_predictor(None, fit).model
    equations = tuple(each for each in model.equations if each.output in fit.outputs)
    model = replace(model, equations=equations, printed_model=None, citation=PROPOSED)
    if model.name == "formula":
        return replace(model, title=f"{model.title}, as calibrated")
    return replace(model, name=f"{fit.id}, recalibrated")


def find_candidates(
    sheet: Sheet, models: list[Model], request: ComparisonRequest, recipe: Recipe
) -> list[Candidates]:
    """The candidates for each output that is compared, the main one first."""
    formulas = [bind_formula(text, sheet, (), {}) for text in request.formula]
    models = [*(model for model, _ in formulas), *map(sheet.suited, models)]
    wanted = request.output and _shared_name(sheet, models, request.output)
    kind = None if request.model else _kind_of_confinement(sheet, models, wanted)
    own = [each for each in models if _is_for(each, kind)]
    outputs = [request.output] if request.output else _outputs(sheet, own)
    further = [
        _try(sheet, [each for each in own if output in each.outputs], output, recipe, kind, request)
        for output in outputs[1:]
    ]
    main = _try(sheet, models, outputs[0], recipe, kind, request)
    # A question for one model is a question about the sheet, whatever the others can do without.
    asked = [
        error
        for error in main.errors.values()
        if error.retries and not isinstance(error, MissingColumn)
    ]
    if 2 * len(asked) > len(main.entered) > 0:
        raise asked[0]
    if not main.entered:
        if not main.errors:
            raise Kind.SETTING.error(
                f"None of these models predicts {main.output}. Check ", Setting("output"), "."
            )
        raise _most_helpful(sheet, main.errors, recipe, models)
    if any(has_doubts(sheet, each.selection) for each in main.entered):
        # The model that fits best is the judge of another reading: a poor one's errors are its own.
        assuming = [each for each in main.entered if not each.model.mechanics] or main.entered
        for shape in dict.fromkeys(each.model.shape for each in assuming):
            alike = [each for each in assuming if each.model.shape == shape]
            weigh(sheet, min(alike, key=lambda each: misfit(sheet, each.model)).selection)
    selections = [each.selection for found in (main, *further) for each in found.entered]
    warnings = [each for _, own in formulas for each in own] + idle_settings(sheet, selections)
    for each in main.entered:
        each.selection.warnings += warnings
    return [main, *further]


def _shared_name(sheet: Sheet, models: Sequence[Model], output: str) -> str:
    """A formula for a column Nu predicts what the catalogue calls p, and so meets its models."""
    model = next((m for m in models if m.name == "formula" and output in m.outputs), None)
    if model is None or output in _STRENGTHS_AND_STRAINS:
        return output
    values = sheet.values(None)
    column = values.column(output, typed=True) if output in model.quantities else None
    for name in _STRENGTHS_AND_STRAINS if column else ():
        is_same = sheet.columns.holding.get(name) == [column]
        if is_same and model.quantity(output).unit == QUANTITIES[name].unit:
            # A setting may have redefined either, and then they are different tests.
            own, shared = values.typed(output).values, values.numbers(name)
            if np.array_equal(own, shared, equal_nan=True):
                return name
    return output


def _is_for(model: Model, kind: str | None) -> bool:
    return kind is None or model.kind in (kind, "pressure", "")


def _kind_of_confinement(sheet: Sheet, models: list[Model], output: str | None) -> str | None:
    """That of the model which can run and reads the most of the sheet. None if none can."""
    reach: dict[str, int] = {}
    for model in models:
        if model.kind and (count := _variables_given(sheet, model, output)):
            reach[model.kind] = max(count, reach.get(model.kind, 0))
    # A tube's diameter, thickness and yield stress are also in a table of collars.
    return max(reach, key=lambda k: (k != "pressure", k != "tubes", reach[k]), default=None)


def _variables_given(sheet: Sheet, model: Model, output: str | None) -> int:
    """How many variables the sheet gives the model, or 0 if it gives too few for any output."""
    values = sheet.values(model)
    for equation in model.equations:
        names = [*model.inputs_of([equation]), equation.output]
        if output in (None, equation.output) and all(map(values.obtainable, names)):
            with suppress(InputError):
                return sum(each.origin != "default" for each in behind(map(values.get, names)))
            return len(names)
    return 0


def _outputs(sheet: Sheet, models: list[Model]) -> list[str]:
    """A proposed equation's output; or the commonest, and the other strengths and strains."""
    if is_proposed(models[0]):
        return models[0].outputs[:1]
    votes = {output: 0.0 for model in models for output in model.outputs}
    for model in models:
        values = sheet.values(model)
        can_run = all(map(values.obtainable, model.inputs))
        for output in filter(values.has, model.outputs):
            votes[output] += 1 if can_run else 1e-3
    fcc_is_given = "fcc" in sheet.naming.derived or "fcc" in sheet.columns.holding
    if votes.get("p", 0) >= 1 and not fcc_is_given:
        votes.pop("fcc", None)  # a tube's load over its area is not the strength of its core
    main = max(votes, key=votes.__getitem__)
    found = [name for name in _STRENGTHS_AND_STRAINS if votes.get(name, 0) >= 1]
    return found if main in found else [main, *found]


def _try(
    sheet: Sheet,
    models: list[Model],
    output: str,
    recipe: Recipe,
    kind: str | None,
    request: ComparisonRequest,
) -> Candidates:
    found = Candidates(output, sheet)
    shared = _shared_name(sheet, models, output)
    for model in models:
        outputs = [_shared_name(sheet, [model], each) for each in model.outputs]
        name, suited, predicts = name_of(model), _is_for(model, kind), shared in outputs
        relevant = suited and (predicts or bool(request.model) or not model.kind)
        equation = model.equations[outputs.index(shared) if predicts else 0]
        found.shapes[name] = model.shape
        try:
            selection = select_for(sheet, model, [equation], recipe, explain=False)
        except InputError as error:
            missing = tuple(error.names) if isinstance(error, MissingColumn) else ()
            if set(missing) & {*recipe.group, *recipe.columns.values(), recipe.label, recipe.by}:
                raise
            reason = error.finding
            if missing:
                reason = Kind.MISSING(f"no column for {listed(missing, 12)}", columns=missing)
            near = len(missing) <= _FEW_MISSING or bool(request.model)
            found.skipped.append(replace(skip(name, reason, relevant and near), missing=missing))
            if suited:
                found.errors[name] = error
            continue
        if not predicts:
            reason = Kind.MODEL(f"it predicts {listed(model.outputs)}, not {output}")
            found.skipped.append(skip(name, reason, relevant))
        elif not suited:
            reason = Kind.MODEL(
                f"it is for {model.kind}, and the table is of {kind}; ",
                Setting("model"),
                " enters it",
            )
            found.skipped.append(skip(name, reason, relevant=False))
        else:
            found.entered.append(Candidate(equation, selection))
    return found


def _most_helpful(
    sheet: Sheet, errors: dict[str, InputError], recipe: Recipe, models: list[Model]
) -> InputError:
    """The error of the model that comes nearest to running."""
    by_name = {name_of(each): each for each in models}
    for near in (each for each in nearest_models(sheet) if each.name in errors):
        model = by_name[near.name]
        equations = [eq for eq in model.equations if sheet.values(model).has(eq.output)]
        try:
            select_for(sheet, model, (equations or model.equations)[:1], recipe)
        except InputError as error:
            errors[near.name] = error
        if len(errors) > 1:
            why = f"No model can run on it; this is what {near.name}, the nearest, needs."
            extended(errors[near.name], why)
        return errors[near.name]
    return next(iter(errors.values()))


@dataclass(frozen=True)
class Contest:
    """The models of one output, on the specimens of one shape."""

    output: str  # as the user calls it; each model has its own name for it
    shape: Shape | None  # None unless the table mixes shapes
    common: Sample  # the rows, and an account of the others
    samples: list[Sample]  # each on those of the rows for which its model has values
    skipped: list[SkippedModel]


def contests(candidates: Candidates) -> list[Contest]:
    """Circles and then prisms if there are enough of each, else one for all, else none."""
    if not candidates.entered:
        return []
    first = candidates.entered[0]
    kinds = candidates.sheet.specimens.sections.kinds[first.selection.positions]
    prisms = np.isin(kinds, (SQUARE, RECTANGLE))
    if prisms.any() and (kinds == CIRCLE).any():
        circular = _contest(candidates, ~prisms, "circle")
        rectangular = _contest(candidates, prisms, "rectangle")
        if circular and rectangular:
            return [circular, rectangular]
    whole = _contest(candidates, np.ones(len(kinds), bool), None)
    return [whole] if whole else []


def _contest(candidates: Candidates, rows: Array, shape: Shape | None) -> Contest | None:
    entered = [each for each in candidates.entered if _suits(each.model.shape, shape)]
    lacking = [lacking_rows(*each) for each in entered]
    usable = [rows & ~np.isin(np.arange(len(rows)), list(each)) for each in lacking]
    counts = [int(each.sum()) for each in usable]
    if max(counts, default=0) < FEWEST_ROWS:
        return None
    # A model for squares alone must not cost the others their rectangles.
    deciding = [i for i, each in enumerate(entered) if not each.model.for_squares_only]
    if max((counts[i] for i in deciding), default=0) < max(counts) / 2:
        deciding = list(range(len(entered)))
    most = max(counts[i] for i in deciding)
    ample = sorted(counts[i] for i in deciding if 2 * counts[i] >= most)
    typical = ample[len(ample) // 2]  # the higher median
    common, reasons = rows, dict[int, str]()
    order = sorted(deciding, key=lambda i: -counts[i])
    for i in order:
        if (common & usable[i]).sum() >= max(_SHARE_KEPT * typical, FEWEST_ROWS):
            common, reasons = common & usable[i], lacking[i] | reasons

    shapes = {each.model.shape for each in entered} - {None} if shape is None else {shape}
    skipped = [
        each
        if not shapes or candidates.shapes[each.name] in (None, *shapes)
        else replace(each, relevant=False)
        for each in candidates.skipped
    ]
    skipped += [
        skip(name_of(each.model), Kind.OUTSIDE(f"it is for a {each.model.shape}"), relevant=False)
        for each in candidates.entered
        if not _suits(each.model.shape, shape)
    ]
    samples = []
    for each, own, why in zip(entered, usable, lacking, strict=True):
        sample = _where_defined(Sample.of(*each, np.flatnonzero(common & own)))
        if len(sample.kept) >= max(common.sum() / 2, FEWEST_ROWS):
            samples.append(sample)
            continue
        cause = next((why[int(i)] for i in np.flatnonzero(common & ~own)), each.model.requirement)
        too_few = Kind.TOO_FEW(f"only {len(sample.kept)} of {common.sum()} rows suit it")
        skipped.append(skip(name_of(each.model), joined([too_few, cause], ": ")))

    widest = entered[order[0]]
    dropped = [widest.selection.entry(i, why) for i, why in reasons.items() if rows[i]]
    dropped = sorted(widest.selection.dropped + dropped, key=lambda each: each.row)
    whole = replace(Sample.of(*widest, np.flatnonzero(common)), dropped=dropped)
    return Contest(candidates.output, shape, whole, samples, skipped)


def _suits(own: str | None, shape: Shape | None) -> bool:
    return shape is None or own in (None, shape)


def _where_defined(sample: Sample) -> Sample:
    if not len(sample.kept):
        return sample
    defined = sample.defined
    values = {name: column[defined] for name, column in sample.values.items()}
    return replace(sample, kept=sample.kept[defined], values=values)
