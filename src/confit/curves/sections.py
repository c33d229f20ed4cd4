"""Moment-curvature and the N-M diagram of a rectangle or a circle, with its bars and its cover."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from confit.curves.model_curves import CurveChoice, Drawn, check_concrete, chosen_curve
from confit.curves.records import tabulated_curve
from confit.findings import Amount, Blank, Finding, Kind, Setting
from confit.mechanics.curves import Curve, elastic_plastic, spalling_cover
from confit.mechanics.shapes import Section
from confit.mechanics.strips import (
    CONCRETE_ENDS,
    Cover,
    Interaction,
    MomentCurvature,
    StripAnalysis,
)
from confit.models.model import Model
from confit.results.curves import Bending, InteractionDiagram, SectionResponse
from confit.results.out_units import worded_in
from confit.results.record import frozen
from confit.specimens.conversion import measure
from confit.units import chosen_units

# A number in N, mm and MPa, or text with a unit.
Measure: TypeAlias = float | str
# Several of those, or one text with colons between them.
Measures: TypeAlias = str | Sequence[Measure]

_WIDTH, _DEPTH, _DIAMETER = map(Setting, ("width", "depth", "diameter"))
_LAYERS, _RING, _ES, _ESU = map(Setting, ("layers", "ring", "es", "esu"))
_OVER_THE_GROSS_SECTION = ("eurocode2-2023-circular", "eurocode2-2023-rectangular")
_TO_THE_OUTSIDE_OF_THE_TIES = ("scott1982",)
_COVER, _CORE = Setting("cover"), Setting("core")
_FC, _SPALLING, _CURVE = map(Setting, ("cover_fc", "spalling_strain", "cover_curve"))


@dataclass(frozen=True)
class CoverChoice:
    """The cover as a user gives it."""

    thickness: Measure | None = None
    core: Measure | Measures | None = None
    fc: Measure | None = None
    spalling_strain: Measure | None = None
    table: Any = None  # of strain and stress


def analyse_section(
    shape: Section, concrete: CurveChoice, bars: Curve, axial: float, cover: CoverChoice
) -> SectionResponse:
    """A fibre analysis with plane sections: N = Σσ(ε)·A and M = Σσ(ε)·A·y, with ε linear in y."""
    core = chosen_curve(concrete, _sizes(shape))
    curve = core.curve
    check_concrete(curve, core.title)
    outside = covering(shape, cover, core)
    analysis = StripAnalysis(shape, curve, bars, cover=outside.cover)
    response, diagram = analysis.moment_curvature(axial), analysis.interaction()
    notes = dict.fromkeys(curve.notes + outside.notes + bars.notes)
    found = SectionResponse(
        axial=axial,
        peak_moment=response.moment.max(),
        failure=response.failure,
        moment_curvature=Bending(
            curvature=frozen(response.curvature),
            moment=frozen(response.moment),
            top_strain=frozen(response.top_strain),
        ),
        interaction=InteractionDiagram(
            axial=frozen(diagram.axial),
            peak_moment=frozen(diagram.peak_moment),
            moment=frozen(diagram.moment),
        ),
        notes=(*notes, *_notes(response, diagram, curve)),
        warnings=curve.warnings + outside.warnings + bars.warnings,
    )
    return worded_in(chosen_units.get(), found)


def _notes(response: MomentCurvature, diagram: Interaction, concrete: Curve) -> list[str]:
    """What a reader could mistake in a section's results."""
    notes = []
    if response.failure == CONCRETE_ENDS and response.moment[-1] == response.moment.max():
        notes.append(
            "The moment is still rising where the concrete's curve ends, at a strain of "
            f"{concrete.strain[-1]:.4g}. It is the capacity only if the concrete fails there."
        )
    if min(response.moment.min(), diagram.moment.min()) < 0:
        notes.append(
            "The bars are not symmetric about mid-depth, so an axial load gives a moment about it "
            "before any bending. A negative moment means that a compressive load acts below "
            "mid-depth, or a tensile load above it."
        )
    return [Kind.SECTION(note) for note in notes]


def axial_load(given: Measure, bare: float = 1.0) -> float:
    """In N. A number without a unit is in `bare` newtons."""
    return measure(Setting("axial"), given, "N", -1e13, 1e13, bare)


def steel_curve(fy: Measure | None, es: Measure | None, esu: Measure | None, steel: Any) -> Curve:
    if (fy is None) == (steel is None):
        either = Setting("fy", value=Blank("MPA")), " or ", Setting("steel", value=Blank("FILE"))
        raise Kind.SETTING.error("Give the bars either ", *either, ".")
    if fy is None:
        if es is not None or esu is not None:
            whole = " is the bars' whole curve. Leave out "
            raise Kind.SETTING.error(Setting("steel"), whole, _ES, " and ", _ESU, ".")
        return tabulated_curve(steel)
    return elastic_plastic(
        measure(Setting("fy"), fy, "MPa", 120, 4000),
        measure(_ES, 200_000 if es is None else es, "MPa", 20_000, 500_000),
        measure(_ESU, 0.1 if esu is None else esu, "", 0.001, 1),
    )


def _parts(setting: Setting, given: Measures, form: str) -> list[float]:
    parts, names = given.split(":") if isinstance(given, str) else given, form.split(":")
    if not isinstance(parts, Sequence | np.ndarray) or len(parts) != len(names):
        problem = f' takes {form}, which in Python may be a tuple; not "{given}".'
        raise Kind.SETTING.error(setting, problem)
    units = {"AREA": "mm2", "BARS": ""}
    return [
        measure(Kind.SETTING(setting, f" {name}"), part, units.get(name, "mm"), 1, 1e7)
        for name, part in zip(names, parts, strict=True)
    ]


def section_shape(
    width: Measure | None,
    depth: Measure | None,
    diameter: Measure | None,
    layers: Sequence[Measures] | None,
    ring: Measures | None,
) -> Section:
    width, depth, diameter = (
        None if size is None else measure(setting, size, "mm", 40, 50_000)
        for setting, size in ((_WIDTH, width), (_DEPTH, depth), (_DIAMETER, diameter))
    )
    height = diameter or depth
    if not height or (width is None) != (depth is None) or (diameter is None) == (depth is None):
        raise Kind.SETTING.error("Give either ", _WIDTH, " and ", _DEPTH, ", or ", _DIAMETER, ".")
    pairs = [_parts(_LAYERS, each, "DEPTH:AREA") for each in (() if layers is None else layers)]
    depths, areas = np.array(pairs).reshape(-1, 2).T
    if ring is not None:
        bars, bar_diameter, cover = _parts(_RING, ring, "BARS:DIAMETER:COVER")
        if not diameter or bars != int(bars) or bars > 1000 or cover >= diameter / 2:
            rest = ", a whole number of bars, and a cover below the radius."
            raise Kind.SECTION.error(_RING, " needs ", _DIAMETER, rest)
        circle = Section.circle_with_ring(diameter, int(bars), np.pi * bar_diameter**2 / 4, cover)
        depths, areas = np.append(depths, circle.bar_depths), np.append(areas, circle.bar_areas)
    shape = Section(height, width, depths, areas)
    if not len(depths):
        remedy = _LAYERS, ", with the depth and area of each layer, or ", _RING
        raise Kind.SECTION.error("The section has no bars. Give ", *remedy, ".")
    if depths.max() >= height or areas.sum() >= shape.above(np.array(height))[0] / 2:
        problem = f"The bars do not fit a section {height:g} mm deep. "
        raise Kind.SECTION.error(problem, _LAYERS, " is DEPTH:AREA, in mm and mm².")
    return shape


class Covering(NamedTuple):
    cover: Cover | None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def _sizes(shape: Section) -> dict[str, float]:
    return {"b": shape.width, "h": shape.depth} if shape.width else {"diameter": shape.depth}


def covering(shape: Section, choice: CoverChoice, concrete: Drawn) -> Covering:
    """The cover round the user's core, or else round the one that a tie model describes."""
    model, values = concrete.model, concrete.values
    tied = model is not None and model.kind == "ties"
    gross = model is not None and model.name in _OVER_THE_GROSS_SECTION
    for name, size in _sizes(shape).items():
        if tied and abs(values.get(name, size) - size) > 0.005 * size:
            raise Kind.SECTION.error(
                f"The model is given {name} = {values[name]:g} mm, but the section's is {size:g} "
                "mm. Make them agree."
            )
    core, origin = _given_core(shape, choice), "as given"
    own = _core_of(model, values) if model and tied and not gross else None
    if core is None:
        core, origin = own, "from the model's inputs"
    if core is None or (core.depth, core.width) == (shape.depth, shape.width):
        if any(each is not None for each in (choice.fc, choice.spalling_strain, choice.table)):
            raise Kind.SETTING.error(
                _FC, ", ", _CURVE, " and ", _SPALLING, " describe a cover, and this section has "
                "none. Give its thickness with ", _COVER, ", or the core with ", _CORE, ".",
            )  # fmt: skip
        return _uncovered(model, gross)
    if gross:
        raise Kind.SETTING.error(
            "This model's strength is an average over the gross section, which already allows "
            "for the cover. Leave out ", _COVER, " and ", _CORE, ".",
        )  # fmt: skip
    _check_fit(shape, core, origin)
    curve = _cover_curve(choice, values)
    warnings = curve.warnings
    if own and not np.allclose(
        (own.depth, own.width or 0), (core.depth, core.width or 0), rtol=0.05
    ):
        warning = Kind.SECTION(
            "The section's core is ",
            _described(core),
            ", but the model's confinement was worked out for one ",
            _described(own),
            ".",
        )
        warnings += (warning,)
    rest = f", {origin}. The rest is unconfined cover."
    note = Kind.SECTION("The confined core is ", _described(core), rest)
    return Covering(Cover(core, curve), (note, *curve.notes), warnings)


def _uncovered(model: Model | None, gross: bool) -> Covering:
    if gross:
        note = "The model is an average over the gross section, so its curve holds for all of it."
        return Covering(None, (Kind.SECTION(note),))
    if model and model.kind == "ties":
        warning = Kind.SECTION(
            f"{model.name} describes the core alone, but the whole section is treated as "
            "confined. Give the cover's thickness with ", _COVER, " to leave it unconfined.",
        )  # fmt: skip
        return Covering(None, (), (warning,))
    if model and model.kind == "tubes":
        text = "The section is the concrete and its bars alone: the tube's steel is not in it."
        return Covering(None, (), (Kind.SECTION(text),))
    return Covering(None)


def _plain(depth: float, width: float | None = None) -> Section:
    return Section(depth, width, np.empty(0), np.empty(0))


def _described(core: Section) -> Finding:
    depth = Amount(core.depth, "mm", digits=5)
    if core.width is None:
        return Kind.SECTION(depth, " in diameter")
    return Kind.SECTION(Amount(core.width, "mm", digits=5), " wide and ", depth, " deep")


def _given_core(shape: Section, choice: CoverChoice) -> Section | None:
    if choice.thickness is not None:
        if choice.core is not None:
            raise Kind.SETTING.error(
                "Give either ", _COVER, " or ", _CORE, ", since each fixes the other."
            )
        both = 2 * measure(_COVER, choice.thickness, "mm", 0, 5000)
        if 0 < both < 2:
            raise Kind.UNIT.error(_COVER, ' is in mm, unless it carries a unit, as in "0.04 m".')
        if both >= min(_sizes(shape).values()):
            problem = f"A cover of {both / 2:g} mm leaves no core. Give a smaller "
            raise Kind.SECTION.error(problem, _COVER, ".")
        return _plain(shape.depth - both, shape.width and shape.width - both)
    if choice.core is None:
        return None
    parts = choice.core.split(":") if isinstance(choice.core, str) else np.ravel(choice.core)
    if len(parts) not in (1, 2):
        raise Kind.SETTING.error(_CORE, f' takes a diameter, or WIDTH:DEPTH; not "{choice.core}".')
    return _plain(*(measure(_CORE, part, "mm", 20, 50_000) for part in reversed(list(parts))))


def _core_of(model: Model, values: Mapping[str, float]) -> Section | None:
    more = values["tie_diameter"] if model.name in _TO_THE_OUTSIDE_OF_THE_TIES else 0
    for names in (("core_diameter",), ("core_depth", "core_width")):
        if all(name in values for name in names):
            return _plain(*(values[name] + more for name in names))
    return None


def _check_fit(shape: Section, core: Section, origin: str) -> None:
    if shape.width is None:
        fits = np.hypot(core.depth, core.width or 0) <= shape.depth
    else:
        fits = core.depth <= shape.depth and (core.width or core.depth) <= shape.width
    if not fits:
        raise Kind.SECTION.error(
            f"The core, {_described(core)} {origin}, does not fit a section {_described(shape)}. "
            "Check the sizes of both."
        )


def _cover_curve(choice: CoverChoice, values: Mapping[str, float]) -> Curve:
    """By default εco = 0.002 and Ec = 5000·√fco, and the cover is lost at 3·εco."""
    if choice.table is not None:
        if choice.fc is not None or choice.spalling_strain is not None:
            whole = " is the cover's whole curve. Leave out "
            raise Kind.SETTING.error(_CURVE, whole, _FC, " and ", _SPALLING, ".")
        return tabulated_curve(choice.table)
    if choice.fc is not None:
        fco, values = measure(_FC, choice.fc, "MPa", 2, 400), {}
    elif "fco" in values:
        fco = values["fco"]
    else:
        problem = "The core's curve does not say how strong the cover is. Give its strength with "
        raise Kind.MISSING.error(problem, _FC, ", or its curve with ", _CURVE, ".")
    eco = values.get("eco", 0.002)
    given = 3 * eco if choice.spalling_strain is None else choice.spalling_strain
    spalling = measure(_SPALLING, given, "", 0.001, 0.05)
    return spalling_cover(fco, eco, values.get("ec", 5000 * fco**0.5), spalling)
