"""What predicts, a published model or a calibration, and what its user must be reminded of."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from confit.findings import Blank, InputError, Kind, Setting, for_outputs
from confit.inference.estimating import estimate_sample
from confit.models import expression
from confit.models.catalogue import get_model
from confit.models.model import Model
from confit.models.quantities import Quantity
from confit.prose import listed, suggest
from confit.results.assessment import StudyBias
from confit.results.fit import Fit, OutputFit
from confit.results.json_format import fit_from_text
from confit.specimens.conversion import typed_value
from confit.specimens.formula_names import formula_as_printed
from confit.specimens.gathering import gather
from confit.specimens.recipes import load_recipe
from confit.tables.files.decoding import decode


@dataclass(frozen=True)
class Predictor:
    model: Model
    label: str
    fit: Fit | None = None  # the calibration, if it is one

    @property
    def warnings(self) -> list[str]:
        """A calibration keeps its own equations, even if the catalogue's have been corrected."""
        if self.fit is None or self.model.name == "formula":
            return []
        today = self.fit.model.in_catalogue()
        factors = {name: each.factor for name, each in self.fit.outputs.items() if each.factor}
        equations = [
            each.with_factor(factors[each.output]) if each.output in factors else each
            for each in today.equations
        ]
        if _form(self.fit.refitted_model()) == _form(replace(today, equations=tuple(equations))):
            return []
        return [
            Kind.CALIBRATION(
                f"This calibration was made with a form of {self.model.name} that has since "
                "been corrected. It keeps its own equations and defaults; fit again to get "
                "the corrected ones."
            )
        ]

    def ranges(self, output: str) -> dict[str, tuple[float, float]]:
        if self.fit is None or output not in self.fit.outputs:
            return dict(self.model.ranges)
        return {
            name: (low, high)
            for name, (low, high) in self.fit.outputs[output].ranges.items()
            if low is not None and high is not None
        }


def _form(model: Model) -> tuple[object, ...]:
    """All that a calibration stores of a model, but for its coefficients."""
    equations = [(each.text, dict(each.shorthand)) for each in model.equations]
    return equations, dict(model.terms), dict(model.defaults)


def load_fit(path: str | os.PathLike[str]) -> Fit:
    """A saved result.json, or the one in a folder."""
    file = Path(path) / "result.json" if Path(path).is_dir() else Path(path)
    remedy = "Give the result.json that `confit fit` wrote."
    try:
        text = decode(file.read_bytes(), file.name, None)[0]
    except OSError as error:
        raise Kind.FILE.error(f"{file} cannot be read: {error.strerror}. {remedy}") from None
    except InputError:
        raise Kind.FILE.error(f"{file} is not valid JSON. {remedy}") from None
    return fit_from_text(text, str(file), remedy)


def choose_predictor(
    model: str | os.PathLike[str] | None,
    calibration: Fit | str | os.PathLike[str] | None,
    factors: str = "published",
    formula: str | None = None,
) -> Predictor:
    if formula is not None:
        if model is not None or calibration is not None or factors != "published":
            raise Kind.SETTING.error(
                Setting("formula"),
                " goes with none of ",
                Setting("model"),
                ", ",
                Setting("calibration"),
                " and ",
                Setting("factors"),
                ".",
            )
        return Predictor(formula_as_printed(formula), f"{formula}, in N, mm and MPa")
    if (model is None) == (calibration is None):
        raise Kind.SETTING.error(
            "Give either ",
            Setting("model", value=Blank("NAME")),
            " or ",
            Setting("calibration", value=Blank("FILE")),
            ".",
        )
    if factors not in ("published", "refitted"):
        raise Kind.SETTING.error(
            Setting("factors"), f' is "published" or "refitted", not "{factors}".'
        )
    found = get_model(model) if model is not None else None
    if factors == "refitted":
        if not (found and found.factors):
            raise Kind.SETTING.error(
                Setting("factors", value="refitted"),
                " is for models built from factors, such as hussain2005-hss.",
            )
        return Predictor(
            found.with_coefficients(assembled(found)), f"{found.name}, refitted factors"
        )
    if found and found.definition:
        return Predictor(found, f"{found.name}, your own model")
    if found:
        return Predictor(
            found, found.name if found.printed_model else f"{found.name}, as published"
        )
    assert calibration is not None
    fit = calibration if isinstance(calibration, Fit) else load_fit(calibration)
    if not fit.n:
        raise Kind.CALIBRATION.error(
            f"{fit.id} has no data and so no coefficients. Use ", Setting("model"), "."
        )
    refitted = fit.refitted_model()
    remembered = replace(refitted, defaults={**refitted.defaults, **_remembered(fit, refitted)})
    return Predictor(remembered, f"{fit.id}, recalibrated", fit)


def _remembered(fit: Fit, model: Model) -> dict[str, str]:
    """Values for new specimens that give none: the fit's constants, and its controls' strain."""
    values = {}
    for read in fit.data.tables[0].columns:
        if read.origin == "set":
            quantity = Quantity(read.name, "", read.converted_to)
            typed = f"{fit.recipe.set[read.name]} {fit.recipe.units.get(read.name, '')}"
            values[read.name] = typed_value(Setting("set"), typed, quantity)
        elif read.origin == "controls" and read.name in model.defaults:
            for output in fit.outputs.values():
                if read.name in output.specimens.inputs:
                    given = np.array(output.specimens.inputs[read.name], dtype=float)
                    values[read.name] = given.mean()
    return {name: f"{value:.12g}" for name, value in values.items()}


def assembled(model: Model, as_printed: bool = False) -> dict[str, float]:
    """The model's coefficients, multiplied together from the refits of its factors."""
    values = {}
    for name, formula in model.factors.items():
        tree = expression.parse(formula)
        parts = {key: key.split(":") for key in expression.names(tree)}
        factors = {key: _refit(recipe, as_printed)[part] for key, (recipe, part) in parts.items()}
        values[name] = float(expression.evaluate(tree, factors))
    return values


@cache
def _refit(name: str, as_printed: bool) -> dict[str, float]:
    recipe = load_recipe(name).model_copy(update={"as_printed": as_printed})
    return estimate_sample(gather(recipe, recipe.data)[0], recipe).coefficients


def _plain(name: str) -> str:
    return " ".join(name.split()).casefold()


def biases_of(fit: Fit | None, study: str) -> dict[str, StudyBias]:
    """The laboratory's bias in each output that it tested."""
    if fit is None:
        raise Kind.SETTING.error(
            Setting("study"),
            " names a laboratory in a calibration. Give ",
            Setting("calibration"),
            ".",
        )
    known = [
        (name, bias)
        for name, output in fit.outputs.items()
        if output.spread
        for bias in output.spread.studies
    ]
    if not known:
        raise Kind.CALIBRATION.error(
            "This calibration holds no laboratory's bias, so ",
            Setting("study"),
            " cannot be used. Fit again, with ",
            Setting("group"),
            " or ",
            Setting("lab_scatter"),
            ".",
        )
    found = {name: bias for name, bias in known if _plain(bias.name) == _plain(str(study))}
    if not found:
        names = list(dict.fromkeys(bias.name for _, bias in known))
        raise Kind.CALIBRATION.error(
            f'The calibration has no study "{study}".{suggest(str(study), names)} It has: '
            f"{listed(names, 20)}. For a new laboratory, leave out ",
            Setting("study"),
            ".",
        )
    return found


def scope_of(fit: Fit | None, biases: Mapping[str, StudyBias]) -> tuple[str, ...]:
    """Whom the intervals cover. Outputs that differ in that are named."""
    by_scope: dict[str, list[str]] = {}
    for name, output in fit.outputs.items() if fit else ():
        scope = output.scope
        if name in biases:
            scope = (
                f'The predictions and intervals are for the laboratory "{biases[name].name}" '
                "alone, and include its bias."
            )
            if output.design and output.design.by_specimen:
                scope += (
                    " The characteristic and design values are a new laboratory's, lowered by "
                    "this one's bias if it is weak."
                )
        if scope:
            by_scope.setdefault(scope, []).append(name)
    if len(by_scope) == 1:
        return tuple(by_scope)
    return tuple(for_outputs(names, scope) for scope, names in by_scope.items())


def cautions_of(fit: Fit | None) -> list[str]:
    if fit is None:
        return []
    found = [text for output in fit.outputs.values() for text in _cautions(fit, output)]
    return list(dict.fromkeys(found))


def _cautions(fit: Fit, output: OutputFit) -> Iterator[str]:
    name, advice = output.name, output.advice
    for fault in output.faults:
        yield Kind.PHYSICS("This calibration is physically unsound. ", fault)
    if output.method == "update" and output.update and output.update.conflict:
        yield output.update.conflict
    uncorrected = output.spread and output.spread.between is None
    if uncorrected and (fit.refitted_model().of_physical_tests or output.validation.groups):
        yield Kind.CALIBRATION(
            "This calibration was made before confit allowed fully for the differences "
            "between laboratories, so its intervals may be too narrow. Fit again to "
            "correct them."
        )
    if advice is None:
        return
    if advice.kind == "update":
        yield Kind.ADVICE(
            f"{name} is predicted by this refit, though the calibration's advice for "
            "other laboratories is to fit with ",
            Setting("method", value="update"),
            ".",
        )
    against = output.verdict == "differs" and advice.kind in ("keep", "cannot tell", "no gain")
    if against and fit.model.name != "formula":
        where = "" if advice.here in (None, "published") else "for other laboratories "
        published = (fit.recipe.model or "FILE") if fit.model.definition else fit.model.name
        yield Kind.ADVICE(
            f"{name} is predicted by the refit, though the calibration's advice "
            f"{where}is to keep the published values. ",
            Setting("model", value=published),
            " predicts with those.",
        )
