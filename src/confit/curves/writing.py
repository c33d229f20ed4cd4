"""Curves, peaks, overlays and sections, as text, columns, figures and OpenSees materials."""

import re
from collections.abc import Mapping
from functools import partial
from numbers import Integral
from statistics import mean, stdev
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from confit.arrays import Array
from confit.findings import Amount, Kind, Scale, Setting
from confit.mechanics.curves import Curve
from confit.mechanics.measured import landmarks
from confit.reporting.figures import canvas, layout
from confit.reporting.figures.canvas import Drawing, line_drawing
from confit.reporting.figures.labels import shortened
from confit.reporting.figures.layout import Entries, Panels
from confit.reporting.figures.style import PLAIN, Style
from confit.reporting.shown_units import showing
from confit.reporting.table import Table
from confit.reporting.table_files import as_columns, figure_files, to_csv
from confit.reporting.tables.data import of_columns
from confit.reporting.terminal import page
from confit.results.curves import (
    CurveComparison,
    Overlay,
    PeakTable,
    PredictedCurve,
    SectionResponse,
)
from confit.results.json_format import to_json
from confit.results.out_units import worded_in
from confit.results.record import Number
from confit.specimens.headings import known_quantity
from confit.tables.headings import split_unit
from confit.units import SI_UNITS, chosen_units, display_unit

# The internal unit of each series that has one.
_UNITS = {
    **dict.fromkeys(("stress", "core_stress", "pressure", "peak_stress"), "MPa"),
    **dict.fromkeys(("load", "peak_load", "axial", "hoop_force_max", "hoop_force_min"), "N"),
    **dict.fromkeys(("moment", "peak_moment"), "N*mm"),
    "curvature": "1/mm",
    "elastic_angle": "deg",
}
# OpenSees has no units, so a model's forces and lengths must agree with its material's stresses.
_SYSTEMS = {"ksi": "kip, inch and ksi", "psi": "lbf, inch and psi"}
_FAR = 10.0  # a strain that no analysis reaches: OpenSees extrapolates the end slopes
_CRACK = 1e-9  # a tensile strain so small that the concrete's stress there is negligible
_PANELS = 12  # in one figure, which then fills a page
_DASHES = ("--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (7, 2)))


def _scale(name: str) -> Scale:
    """The factor from N, mm and MPa, and the unit, with which a series is shown."""
    scale = display_unit(_UNITS.get(name))
    return (1e3, "1/m") if scale == (1, "1/mm") else scale


def _heading(name: str) -> str:
    return f"{name} ({_scale(name)[1].replace('·', '*')})" if name in _UNITS else name


def _label(words: str, name: str) -> str:
    return f"{words} ({_scale(name)[1]})"


def _scaled(name: str, values: Any) -> Array:
    return np.array(values) * _scale(name)[0]


def _amount(name: str, value: float, digits: int = 5) -> Amount:
    usual = SI_UNITS.of(_UNITS[name])
    return Amount(value, _UNITS[name], digits=digits, usual=usual, chosen=_scale(name))


def shown(series: Mapping[str, Any]) -> dict[str, list[float]]:
    return {_heading(name): _scaled(name, values).tolist() for name, values in series.items()}


def shown_apart(series: Mapping[str, Any]) -> tuple[dict[str, Array], dict[str, str]]:
    """The series under their plain names, and the unit of each that has one."""
    units = {name: _scale(name)[1] for name in series if name in _UNITS}
    return {name: _scaled(name, values) for name, values in series.items()}, units


def _preview(title: str, series: Mapping[str, Any], highest: str) -> Table:
    """A dozen rows spread over a long table, among them the one at the peak of `highest`."""
    columns, keep = shown(series), int(np.argmax(series[highest]))
    total = len(next(iter(columns.values())))
    rows = sorted(
        {*np.linspace(0, total - 1, 12 if total > 25 else total).round().astype(int).tolist(), keep}
    )
    return of_columns(title, {name: [values[i] for i in rows] for name, values in columns.items()})


def text_of(curve: Curve, title: str) -> str:
    peak = landmarks(curve)
    largest = _amount("stress", peak.peak_stress)
    line = f"Largest value: {largest}, at a strain of {peak.peak_strain:.4g}."
    highest = "pressure" if curve.kind == "pressure" else "stress"
    return page([_preview(title, curve.series(), highest), line])


def family(name: str, curves: Mapping[str, Curve]) -> Drawing:
    lines = [
        (label, curve.strain, _scaled("stress", curve.stress)) for label, curve in curves.items()
    ]
    return line_drawing(name, "Strain ε", _label("Stress σ", "stress"), lines)


def drawings_of(curve: Curve, others: Mapping[str, Curve]) -> list[Drawing]:
    if curve.kind == "pressure":
        line = ("", curve.strain, _scaled("pressure", curve.stress))
        label = _label("Confining pressure", "pressure")
        return [line_drawing("curve", "Lateral strain", label, [line])]
    curves = {"Result" if others else "Whole section": curve, **others}
    if "core_stress" in curve.extra:
        curves["Reduced core"] = Curve(curve.strain, curve.extra["core_stress"])
    drawings = [family("curve", curves)]
    if "load" in curve.extra:
        line = ("", curve.strain, _scaled("load", curve.extra["load"]))
        drawings.append(line_drawing("load", "Strain ε", _label("Load P", "load"), [line]))
    return drawings


def peak_columns(peaks: PeakTable) -> dict[str, list[Any]]:
    columns = as_columns([to_json(peak) for peak in peaks.rows])
    loads = columns.pop("peak_load")
    if None not in loads:
        columns["peak_load"] = loads
    added = peaks.rows[0].given
    return dict(
        _added_column(name, cells) if name in added else (_heading(name), _times(cells, name))
        for name, cells in columns.items()
    )


def _times(cells: list[Any], name: str) -> list[Any]:
    return [cell and cell * _scale(name)[0] for cell in cells] if name in _UNITS else cells


def _added_column(name: str, cells: list[Any]) -> tuple[str, list[Any]]:
    """A bare fco is in MPa, and must not stand so beside peaks in another unit."""
    quantity = None if split_unit(name)[1] else known_quantity(name, shared_only=True)
    is_stress = _UNITS.get(name, quantity and quantity.unit) == "MPa"
    factor, unit = _scale("stress")
    if is_stress and factor != 1 and not any(isinstance(each, str) for each in cells):
        return f"{name} ({unit})", _times(cells, "stress")
    with showing(None):  # the numbers are as typed
        return _heading(name), cells


def _ratio(test: Number, predicted: Number) -> Number:
    return test / predicted if test is not None and predicted else None


def _models(comparison: CurveComparison) -> dict[str, PredictedCurve]:
    return {each.model: each for test in comparison.specimens for each in test.predicted}


def overlay_columns(comparison: CurveComparison) -> dict[str, list[Any]]:
    """A row for each specimen and model. A record with no curve keeps one."""
    factor, unit = display_unit("MPa")
    rows = [
        {
            "specimen": test.specimen,
            "model": each.model if each else "",
            f"test_stress ({unit})": test.peak_stress and test.peak_stress * factor,
            f"predicted_stress ({unit})": each.peak_stress * factor if each else None,
            "stress_ratio": _ratio(test.peak_stress, each.peak_stress if each else None),
            "test_strain": test.peak_strain,
            "predicted_strain": each.peak_strain if each else None,
            "strain_ratio": _ratio(test.peak_strain, each.peak_strain if each else None),
            "citation": each.citation if each else "",
            "grade": (each.grade or "own formula") if each else "",
        }
        for test in comparison.specimens
        for each in test.predicted or (None,)
    ]
    return as_columns(rows)


def overlay_text(comparison: CurveComparison) -> str:
    columns = overlay_columns(comparison)
    summary = []
    for model in _models(comparison):
        rows = [i for i, name in enumerate(columns["model"]) if name == model]
        cells = {key: columns[key][rows[0]] for key in ("model", "citation", "grade")}
        for kind in ("stress", "strain"):
            ratios = [ratio for i in rows if (ratio := columns[f"{kind}_ratio"][i]) is not None]
            cells[f"{kind}: n"] = len(ratios)
            cells[f"{kind}: mean"] = mean(ratios) if ratios else None
            cells[f"{kind}: CoV"] = stdev(ratios) / mean(ratios) if len(ratios) > 1 else None
        summary.append(cells)
    peaks = {key: cells for key, cells in columns.items() if key not in ("citation", "grade")}
    return page(
        [
            of_columns("Peaks", peaks),
            of_columns("Ratios by model", as_columns(summary)),
            "Each ratio is test/predicted, so below 1 the model predicts too much. CoV is the "
            "ratios' sample standard deviation over their mean.",
        ]
    )


def overlay_files(comparison: CurveComparison, style: Style = PLAIN) -> dict[str, bytes]:
    factor, unit = display_unit("MPa")
    points = [
        (test.specimen, name, strain, stress * factor)
        for test in comparison.specimens
        for name, strains, stresses in (
            ("test", test.strain, test.stress),
            *((each.model, each.strain, each.stress) for each in test.predicted),
        )
        for strain, stress in zip(strains, stresses, strict=True)
    ]
    headings = ("specimen", "curve", "strain", f"stress ({unit})")
    return {
        "overlay.csv": to_csv(overlay_columns(comparison)),
        "overlay-curves.csv": to_csv(dict(zip(headings, zip(*points, strict=True), strict=True))),
        **figure_files(_overlay_drawings(comparison), style),
    }


def legend_names(comparison: CurveComparison) -> dict[str, str]:
    """Each model's citation, numbered where two have the same."""
    cited = {name: each.citation or "Proposed" for name, each in _models(comparison).items()}
    alike = {words: [k for k in cited if cited[k] == words] for words in cited.values()}
    return {
        name: f"{words} ({alike[words].index(name) + 1})" if len(alike[words]) > 1 else words
        for name, words in cited.items()
    }


def _overlay_drawings(comparison: CurveComparison) -> list[Drawing]:
    tests, names, drawings = comparison.specimens, legend_names(comparison), []
    across = 2 if len(tests) == 4 else min(len(tests), 3)
    for start in range(0, len(tests), _PANELS):
        paints = [
            partial(_panel, test, f"({letter}) " * (len(tests) > 1), display_unit("MPa"), names)
            for test, letter in zip(tests[start : start + _PANELS], ascii_lowercase, strict=False)
        ]
        name = "overlay" if len(tests) <= _PANELS else f"overlay-{start // _PANELS + 1}"
        caption = "Measured and predicted curves, with a marker at each peak."
        drawings.append(
            Drawing(name, caption, Panels(paints, across=across), columns=min(across, 2))
        )
    return drawings


def _panel(test: Overlay, letter: str, scale: Scale, names: Mapping[str, str], ax: Axes) -> Entries:
    factor, unit = scale
    lines: list[tuple[Overlay | PredictedCurve, dict[str, Any], str, str]]
    lines = [(test, {"color": "black", "linewidth": 1.3}, "o", "Test")]
    for each in test.predicted:
        i = list(names).index(each.model)
        look = canvas.line(i % 6, _DASHES[i % 5], 0.8)
        lines.append((each, look, canvas.MARKERS[1 + i % 9], names[each.model]))
    for line, look, marker, _ in lines:
        ax.plot(100 * np.array(line.strain), factor * np.array(line.stress), **look)
        if line.peak_strain is not None and line.peak_stress is not None:
            ax.plot(100 * line.peak_strain, factor * line.peak_stress, marker, color=look["color"])
    # A model's long tail would squeeze the test into a corner.
    reach = max(max(test.strain), *(line.peak_strain or 0 for line, *_ in lines))
    ax.set(xlim=(0, min(ax.get_xlim()[1], 125 * reach)), ylim=(0, 1.03 * ax.get_ylim()[1]))
    ax.set(xlabel="Axial strain (%)", ylabel=f"Axial stress ({unit})")
    layout.title(ax, letter + shortened(test.specimen, 40))
    return [(Line2D([], [], marker=marker, **look), words) for _, look, marker, words in lines]


def section_text(section: SectionResponse) -> str:
    load, peak = _amount("axial", section.axial, 6), _amount("moment", section.peak_moment)
    blocks: list[Table | str] = [
        f"Capacity under {load}: a peak moment of {peak}.",
        _preview(f"Moment-curvature under {load}", to_json(section.moment_curvature), "moment"),
        f"The curve ends when {section.failure}.",
        _preview("N-M diagram", to_json(section.interaction), "peak_moment"),
        "peak_moment is the capacity under each load; moment is what is left at the last "
        "curvature.",
    ]
    return page(blocks)


def section_files(section: SectionResponse, style: Style = PLAIN) -> dict[str, bytes]:
    bending, diagram = section.moment_curvature, section.interaction
    moment, axial = _label("Moment M", "moment"), _scaled("axial", diagram.axial)
    response = ("", _scaled("curvature", bending.curvature), _scaled("moment", bending.moment))
    envelopes = [
        ("Capacity (peak moment)", _scaled("moment", diagram.peak_moment), axial),
        ("At the last curvature", _scaled("moment", diagram.moment), axial),
    ]
    drawings = [
        line_drawing("moment-curvature", _label("Curvature φ", "curvature"), moment, [response]),
        line_drawing("interaction", moment, _label("Axial load N", "axial"), envelopes),
    ]
    return {
        "moment-curvature.csv": to_csv(shown(to_json(bending))),
        "interaction.csv": to_csv(shown(to_json(diagram))),
        **figure_files(drawings, style),
    }


def export_files(curve: Curve, title: str, tag: int) -> dict[str, bytes]:
    """The curve as an OpenSees uniaxial material, for Python and for Tcl, and as CSV."""
    if not isinstance(tag, Integral) or tag < 1:
        problem = f" is the material's number in OpenSees, from 1; not {tag!r}."
        raise Kind.SETTING.error(Setting("tag"), problem)
    curve = worded_in(chosen_units.get(), curve)
    name, arguments, remarks = _material(curve)
    factor, unit = _scale("stress")
    system = _SYSTEMS.get(unit.lower(), f"Stresses and moduli are in {unit}")
    system = "N, mm and MPa" if factor == 1 else system
    lines = [f"{title}, from confit.", f"{system}; compression is negative.", *remarks]
    # Only plain characters: a line break or backslash in a user's text would end the comment.
    comment = "".join(
        "# " + re.sub(r"[^\w .,;:()=+*/^%&-]", " ", line) + "\n"
        for line in (*lines, *curve.notes, *curve.warnings)
    )
    rows = [arguments[i : i + 4] for i in range(0, len(arguments), 4)]
    python = "".join(f"    {', '.join(map(repr, row))},\n" for row in rows)
    tcl = " \\\n".join(f"    {' '.join(map(str, row))}" for row in rows)
    return {
        "material.py": (
            f"# coding: utf-8\n{comment}import openseespy.opensees as ops\n\n"
            f"ops.uniaxialMaterial(\n    {name!r}, {tag},\n{python})\n"
        ).encode(),
        "material.tcl": f"{comment}uniaxialMaterial {name} {tag} \\\n{tcl}\n".encode(),
        "material.csv": to_csv(shown(curve.series())),
    }


def _material(curve: Curve) -> tuple[str, list[str | float], list[str]]:
    """The material's name, its arguments (compression negative), and what a user must know."""
    if curve.kind == "pressure":
        raise Kind.CURVE.error(
            "This is a collar's pressure curve, not a material. Export hussain2005-column-hss or "
            "hussain2005-column-solid."
        )
    end, factor = float(curve.strain[-1]), _scale("stress")[0]
    failure = f"The stress is zero past a strain of {end:.6g}."
    if curve.popovics:
        fcc, ecc, ec = curve.popovics
        peak: list[str | float] = [-fcc * factor, -ecc, -end, ec * factor]
        return "Concrete04", peak, ["It carries no tension.", failure]
    strain = np.append(curve.strain, [end * 1.001, _FAR])
    # A measured curve may start under a seating load, but an unstrained material has no stress.
    stress = np.concatenate([[0], curve.stress[1:], [0, 0]])
    remarks = ["It unloads along the same curve, so it is for monotonic analysis only.", failure]
    if curve.kind == "steel":
        tension = strain[1:], stress[1:]
    else:
        # At zero strain OpenSees takes the slope of the tension side, so that must not be flat.
        first = 1 + int((stress[1:] > 0).argmax())
        modulus = stress[first] / strain[first]
        tension = np.array([_CRACK, _FAR]), np.full(2, modulus * _CRACK)
        remarks.append(
            f"Its initial modulus is {_amount('stress', modulus, 6)}. To keep that at zero strain, "
            f"it carries {_amount('stress', modulus * _CRACK, 2)} in tension."
        )
    # The strains must ascend: OpenSees accepts descending ones, and is then wrong.
    strains = np.append(-strain[::-1], tension[0])
    stresses = np.append(-stress[::-1], tension[1]) * factor
    arguments = ["-strain", *(strains + 0.0).tolist(), "-stress", *(stresses + 0.0).tolist()]
    return "ElasticMultiLinear", arguments, remarks
