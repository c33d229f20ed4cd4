"""A model's stress-strain curve for one specimen, from the inputs that a user types."""

import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from confit.arrays import Numbers
from confit.curves.records import source_of_table, tabulated_curve, units_for_curves
from confit.findings import VALUE, Amount, Blank, InputError, Kind, Setting, joined
from confit.jobs.predict.predictor import Predictor, choose_predictor
from confit.mechanics.curves import Curve
from confit.models import expression
from confit.models.catalogue import all_models
from confit.models.confinement.pressure_rules import PRESSURE_RULES, with_pressure_rule
from confit.models.model import Model, outside, range_text
from confit.models.sources.pressure import POPOVICS
from confit.prose import listed, suggest
from confit.results.fit import Fit
from confit.results.out_units import worded_in
from confit.specimens.conversion import typed_value
from confit.specimens.sample import terms_of
from confit.tables.cells import read_number
from confit.units import ShownUnits, chosen_units, shows_other_units

Inputs: TypeAlias = Mapping[str, float | str]
MAX_STRAIN = Setting("max_strain")
_ASSUMED_CURVE = Kind.DEFAULT(
    "The equation gives a peak and no curve, so Popovics's curve is assumed through it. "
    "That softens after the peak, unlike a wrapped specimen whose stress keeps rising."
)


@dataclass(frozen=True)
class CurveChoice:
    """A curve as a user names it: a model or a calibration with its inputs, or a table."""

    model: str | os.PathLike[str] | None = None
    calibration: Fit | str | os.PathLike[str] | None = None
    inputs: Inputs = field(default_factory=dict)
    factors: str = "published"
    pressure: Any = None  # a table of collar pressure against lateral strain
    max_strain: float | None = None
    table: Any = None  # of strain and stress

    @property
    def files(self) -> list[str | os.PathLike[str]]:
        """What no output may overwrite."""
        sources = (self.table, self.pressure, self.calibration, self.model)
        return [each for each in sources if isinstance(each, str | os.PathLike)]

    def units(self, choice: str | None, *tables: Any, **typed: Any) -> ShownUnits | None:
        """What `out_units` stands for, with any further tables and typed settings."""
        given = (self.table, self.pressure, *tables) if choice == "input" else ()
        sources = [source_of_table(each) for each in given if each is not None]
        return units_for_curves(choice, sources, {**typed, **self.inputs})


class Drawn(NamedTuple):
    """A curve, with any model that drew it and that model's inputs, terms and outputs."""

    curve: Curve
    title: str
    model: Model | None = None
    values: Mapping[str, float] = {}


def chosen_curve(choice: CurveChoice, sizes: Mapping[str, float] | None = None) -> Drawn:
    """`sizes` are a section's, which a tie model takes where it needs them and is not given any."""
    if choice.table is not None:
        others = (choice.model, choice.calibration, choice.pressure, choice.max_strain)
        if choice.inputs or choice.factors != "published" or any(x is not None for x in others):
            idle = joined(
                map(Setting, ("model", "calibration", "set", "factors", "pressure")), ", "
            )
            whole = Setting("curve"), " is the whole curve. Leave out "
            raise Kind.SETTING.error(*whole, idle, " and ", MAX_STRAIN, ".")
        is_file = isinstance(choice.table, str | os.PathLike)
        title = Path(choice.table).name if is_file else "A table"
        return Drawn(worded_in(chosen_units.get(), tabulated_curve(choice.table)), title)
    predictor = choose_predictor(choice.model, choice.calibration, choice.factors)
    model, inputs = drawable(predictor.model, choice.inputs), choice.inputs
    if sizes and model.kind == "ties":
        needed = [k for k in names_taken(model) if k in model.inputs or "clear_cover" in inputs]
        inputs = {**inputs, **{k: v for k, v in sizes.items() if k in needed and k not in inputs}}
    pressure = None if choice.pressure is None else tabulated_curve(choice.pressure)
    found = _checked_curve(replace(predictor, model=model), inputs, choice.max_strain, pressure)
    return found._replace(curve=worded_in(chosen_units.get(), found.curve))


def check_concrete(curve: Curve, name: str) -> None:
    if curve.kind != "concrete":
        problem = f"{name} is not a curve of concrete. Give another "
        raise Kind.MODEL.error(problem, Setting("model"), ".")


def _checked_curve(
    predictor: Predictor, inputs: Inputs, max_strain: float | None, pressure: Curve | None
) -> Drawn:
    """With a warning for each setting that leaves the curve as it would be without it."""
    found = drawn(predictor, inputs, max_strain, pressure)
    built, series = found.curve, found.curve.series()
    warnings = [*(pressure.warnings if pressure else ()), *built.warnings]
    if max_strain is not None and built.strain[-1] < 0.99 * max_strain:
        asked = replace(MAX_STRAIN, value=f"{max_strain:g}")
        short = f"The curve ends at a strain of {built.strain[-1]:.4g}, short of "
        why = f", because {predictor.model.name} goes no further."
        warnings.append(Kind.CURVE(short, asked, why))

    def unchanged_by(others: Inputs) -> bool:
        try:
            other = drawn(predictor, others, max_strain, pressure).curve.series()
        except InputError:
            return False
        return other.keys() == series.keys() and all(
            np.array_equal(series[key], other[key], equal_nan=True) for key in series
        )

    for name in inputs:
        # A value may merely equal its default, so a slightly different one is tried too.
        value = typed_value(Setting("set", name), inputs[name], predictor.model.quantity(name))
        without = {key: each for key, each in inputs.items() if key != name}
        if unchanged_by(without) and unchanged_by({**without, name: 1.01 * value or 0.01}):
            idle = f"The value given for {name} has no effect on this curve."
            warnings.append(Kind.SETTING(idle, columns=[name]))
    return found._replace(curve=replace(built, warnings=tuple(warnings)))


def drawn(
    predictor: Predictor,
    inputs: Inputs,
    max_strain: float | None = None,
    pressure: Curve | None = None,
) -> Drawn:
    """The curve of a model that already has its geometry, and any assumed curve."""
    model, law = predictor.model, predictor.model.curve
    if law is None:
        others = listed([name for name, each in all_models().items() if each.curve], 50)
        raise Kind.MODEL.error(
            f"{predictor.label} has no stress-strain curve. A fitted formula has one if it gives "
            f"fcc, and so have these: {others}."
        )
    if law.needs_pressure != (pressure is not None):
        raise Kind.SETTING.error(
            Setting("pressure", value=Blank("FILE")),
            ", a table of pressure against lateral strain, is needed by hussain2005-column, and by "
            "no other model.",
        )
    values, notes = specimen_values(model, inputs)
    first_lacking = next(iter(values.lacking.values()), None)
    if first_lacking and (law.inputs is not None or values.lacking.keys() - set(model.inputs)):
        raise first_lacking
    warnings = list(predictor.warnings)
    if law.inputs is None:
        warnings += _add_outputs(predictor, values)
    warnings += list(model.cautioned(dict(values.items())))
    if model.pressure_rule:
        fl = Amount(float(values["fl"]), "MPa", "fl")
        notes.append(Kind.READING(model.notes[0], " It gives ", fl, "."))
    if law is POPOVICS and model.name not in all_models():
        notes.append(_ASSUMED_CURVE)
        if model.quantity("fcc").unit is None:
            no_unit = "The fitted table gave no unit for fcc, so it is taken as MPa."
            warnings.append(Kind.UNIT(no_unit, columns=["fcc"]))
    if fit := predictor.fit:
        if unfitted := listed([name for name in model.outputs if name not in fit.outputs]):
            notes.append(Kind.CALIBRATION(f"Not recalibrated, and so as published: {unfitted}."))
        if max_strain is None and law.inputs == ():
            [output] = fit.outputs.values()  # a curve law, drawn as far as it was fitted
            strains = output.specimens.inputs.get("strain", output.specimens.test)
            max_strain = float(np.max(np.array(strains, dtype=float)))
    if max_strain is not None:
        if not 0 < max_strain <= 1:
            problem = f" is a fraction between 0 and 1, not {max_strain:g}."
            raise Kind.SETTING.error(MAX_STRAIN, problem)
        values["max_strain"] = max_strain
    if pressure is not None:
        values["pressure_curve"] = pressure
    try:
        built = law.build(values, model)
    except KeyError as error:  # a law that works on a copy of the values
        raise first_lacking or error from None
    if not np.isfinite(built.stress).all():
        raise Kind.UNDEFINED.error(
            f"{model.name} has no curve for these inputs. Check them with `confit show`."
        )
    if built.popovics and max_strain is None and built.strain[-1] < 0.999 * built.popovics[1]:
        early = (
            f"The curve ends at a strain of {built.strain[-1]:.4g}, before it reaches fcc at "
            f"{built.popovics[1]:.4g}. "
        )
        warnings.append(Kind.CURVE(early, MAX_STRAIN, " follows it further."))
    warnings = [*dict.fromkeys(warnings), *built.warnings]
    built = replace(built, notes=(*notes, *built.notes), warnings=tuple(warnings))
    numbers = {k: float(v) for k, v in values.items() if k != "pressure_curve" and not np.ndim(v)}
    title = ", ".join([predictor.label, *(_as_typed(model, *each) for each in inputs.items())])
    return Drawn(built, title, model, numbers)


def _as_typed(model: Model, name: str, given: float | str) -> str:
    """Above a table in ksi, a bare fco = 30 must say that it is in MPa."""
    reading, unit = read_number(str(given).strip()), model.quantity(name).unit
    needs_unit = unit and reading and not reading.unit and shows_other_units()
    return f"{name} = {given} {unit}" if needs_unit else f"{name} = {given}"


# The values that the curve needs


class Specimen(dict[str, Numbers]):
    """Values by name. Asking for one that could not be had raises the reason.

    So an input is demanded only if the curve uses it, and a law never takes an output that
    lacks an input for one that the model does not give.
    """

    def __init__(self, values: Mapping[str, Numbers]) -> None:
        super().__init__(values)
        self.lacking: dict[str, InputError] = {}

    def __missing__(self, name: str) -> Numbers:
        raise self.lacking.get(name) or KeyError(name)

    def __contains__(self, name: object) -> bool:
        if isinstance(name, str) and name in self.lacking:
            raise self.lacking[name]
        return super().__contains__(name)

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401 (this is `get`)


def _parts(formula: str) -> list[str]:
    return list(expression.names(expression.parse(formula))) if formula else []


def _needed(model: Model) -> tuple[str, ...]:
    law = model.curve
    return model.inputs if law is None or law.inputs is None else law.inputs


def _defaults(model: Model, given: Collection[str]) -> dict[str, str]:
    """As in a table, a quantity comes from its parts once any of them is given."""
    defaults = {**model.defaults, **(model.curve.options if model.curve else {})}
    for name in _needed(model):
        formula = model.quantity(name).from_parts
        if any(part in given for part in _parts(formula)):
            defaults[name] = formula
    return defaults


def names_taken(model: Model) -> list[str]:
    """The inputs that a user may give for the model's curve, apart from its coefficients."""
    needed, defaults = _needed(model), _defaults(model, ())
    formulas = [*defaults.values(), *(model.quantity(name).from_parts for name in needed)]
    return list(dict.fromkeys([*needed, *defaults, *(n for f in formulas for n in _parts(f))]))


def _derivable(
    wanted: Iterable[str], known: Collection[str], defaults: Mapping[str, str]
) -> list[str]:
    """The defaults that lead from the known to the wanted, each after those that it uses."""
    order: list[str] = []

    def reached(name: str, waiting: tuple[str, ...] = ()) -> bool:
        if name in known or name in order:
            return True
        if name not in defaults or name in waiting:  # two inputs may be each other's default
            return False
        if found := all(reached(part, (*waiting, name)) for part in _parts(defaults[name])):
            order.append(name)
        return found

    for name in wanted:
        reached(name)
    return order


def on_geometry(model: Model, given: Collection[str]) -> Model:
    """A general pressure law that is given no fl, on the geometry that it is given instead."""
    if model.kind != "pressure" or "fl" not in model.inputs or "fl" in given:
        return model
    geometry = set(given) - {*names_taken(model), *model.coefficients}
    if not geometry:
        return model

    def suitability(ruled: Model) -> tuple[bool, int]:
        own = set(ruled.inputs) - {*model.inputs, "spiral", *given}
        complete = own.issubset(_derivable(own, given, _defaults(ruled, given)))
        return complete, len(geometry.intersection(names_taken(ruled)))

    # Where no geometry is complete, the nearest one is the one that asks for the rest.
    best = max((with_pressure_rule(model, name) for name in PRESSURE_RULES), key=suitability)
    return best if suitability(best)[1] else model


def specimen_values(model: Model, inputs: Inputs) -> tuple[Specimen, list[str]]:
    """The inputs and coefficients, and a note of the defaults used."""
    defaults = _defaults(model, inputs)
    allowed = list(dict.fromkeys([*names_taken(model), *model.coefficients]))
    values: dict[str, Numbers] = {k: v for k, v in model.coefficients.items() if v is not None}
    for name, given in inputs.items():
        if name not in allowed:
            raise Kind.SETTING.error(
                f'{model.name} takes no "{name}".{suggest(name, allowed)} It takes: '
                f"{listed(allowed, 40)}."
            )
        values[name] = typed_value(Setting("set", name), given, model.quantity(name))
    wanted = (*_needed(model), *(model.curve.options if model.curve else ()), *model.coefficients)
    assumed, has_formulas = [], False
    for name in _derivable(wanted, values, defaults):
        if not (formula := defaults[name]):
            values[name] = np.nan
            continue
        tree, quantity = expression.parse(formula), model.quantity(name)
        value = values[name] = float(expression.evaluate(tree, values))
        working = "" if tree.op == "number" else f"{formula} = "
        assumed.append(Kind.DEFAULT(f"{name} = {working}", model.amount(name, value, 5)))
        has_formulas |= bool(working)
        if quantity.unit == "mm" and value <= 0 < quantity.plausible[0]:
            impossible = f"{assumed[-1]} mm, which is impossible. Check those inputs."
            raise Kind.DOUBT.error(impossible, columns=[name])
    specimen = Specimen(values)
    for name in (name for name in wanted if name not in values):
        absent = [part for part in _parts(defaults.get(name, "")) if part not in values]
        specimen.lacking[name] = _request(model, name, absent)
    note = Kind.DEFAULT(
        "Defaults, which ", Setting("set"), " changes: ", joined(assumed, "; "), "."
    )
    if has_formulas and shows_other_units():
        note = joined([note, "The formulas work in N, mm and MPa."])
    return specimen, [note] if assumed else []


def _add_outputs(predictor: Predictor, values: Specimen) -> list[str]:
    """Adds the terms and outputs that the inputs allow, and warns of any extrapolation."""
    model, known, absent = predictor.model, dict(values.items()), dict(values.lacking)
    known = {name: each[0] for name, each in terms_of(model, known, 1).items()} | known
    for name in (*model.terms, *model.computed):
        if absent and name not in known:
            values.lacking[name] = next(iter(absent.values()))
    warnings: list[str] = []
    for equation in model.equations:
        output = equation.output
        if lacking := [absent[name] for name in model.inputs_of([equation]) if name in absent]:
            values.lacking[output] = lacking[0]
        elif (value := float(equation.predict(known))) > 0:
            known[output], ranges = value, predictor.ranges(output)
            for name in outside(known, ranges):
                span = range_text(*ranges[name], model.quantity(name).unit, name, bare=True)
                given = model.amount(name, float(known[name]))
                text = Kind.OUTSIDE(f"{name} = ", given, " is outside ", span)
                warnings.append(Kind.OUTSIDE(text, ": the curve is extrapolated.", columns=[name]))
        else:
            raise Kind.UNDEFINED.error(f"{model.name} gives no positive {output} for these inputs.")
    values.update(known)
    return warnings


def _request(model: Model, name: str, parts: list[str]) -> InputError:
    quantity = model.quantity(name)
    return Kind.MISSING.error(
        f"{model.name} needs {name}{f', the {quantity.meaning}' if quantity.meaning else ''}.",
        " Give ",
        Setting("set", name, VALUE),
        f", in {quantity.unit}." if quantity.unit else ".",
        f" It can also be worked out from {listed(parts)}." if parts else "",
        columns=[name],
    )


def with_assumed_curve(model: Model) -> Model:
    """A user's own equation for fcc, with Popovics's curve through its peak."""
    if model.curve or model.name in all_models() or "fcc" not in model.outputs:
        return model
    if model.quantity("fcc").unit not in ("MPa", None):
        return model
    return replace(
        model,
        inputs=tuple(dict.fromkeys([*model.inputs, "fco"])),
        defaults={**({"fco": "fc"} if "fc" in model.inputs else {}), **model.defaults},
        curve=POPOVICS,
    )


def drawable(model: Model, given: Collection[str]) -> Model:
    """The model on the geometry that it is given, and with any assumed curve."""
    return with_assumed_curve(on_geometry(model, given))
