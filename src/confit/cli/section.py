"""section."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from confit.cli import options as o
from confit.cli import output as io
from confit.cli.curves import chosen_curve
from confit.errors import InputError

if TYPE_CHECKING:
    from confit.mechanics.shapes import Section

_PLAUSIBLE = {
    "MM": (25, 50_000, "in mm"),
    "MPA": (50, 500_000, "in MPa"),
    "STRAIN": (0.001, 1, "as a fraction"),
}


def _size(flag: str, metavar: str, text: str) -> Any:
    def plausible(value: float | None) -> float | None:
        low, high, unit = _PLAUSIBLE[metavar]
        if value is not None and not low <= value <= high:
            raise InputError(f"{flag} {value:g} is implausible. Give {low:g} to {high:g}, {unit}.")
        return value

    return Option(flag, metavar=metavar, help=text, callback=plausible)


def section(
    width: Annotated[float | None, _size("--width", "MM", "Width of a rectangle.")] = None,
    depth: Annotated[float | None, _size("--depth", "MM", "Depth of a rectangle.")] = None,
    diameter: Annotated[float | None, _size("--diameter", "MM", "Diameter of a circle.")] = None,
    layer: Annotated[
        o.Texts,
        Option(
            "--layer",
            metavar="DEPTH:AREA",
            help="Bars at a depth from the top (mm), and their area (mm²).",
        ),
    ] = None,
    ring: Annotated[
        str | None,
        Option(
            "--ring",
            metavar="BARS:DIAMETER:COVER",
            help="Bars round a circle; the cover runs to their centres.",
        ),
    ] = None,
    axial: Annotated[
        float, Option("--axial", metavar="KN", help="Axial load in kN, compression positive.")
    ] = 0.0,
    fy: Annotated[
        float | None, _size("--fy", "MPA", "Yield stress of elastic-plastic bars.")
    ] = None,
    es: Annotated[float, _size("--es", "MPA", "Their modulus.")] = 200_000.0,
    esu: Annotated[float, _size("--esu", "STRAIN", "Their rupture strain.")] = 0.1,
    steel: Annotated[
        str | None,
        Option(
            "--steel",
            metavar="DATA",
            help="A table of strain and stress for the bars, in place of --fy.",
        ),
    ] = None,
    model: o.Model = None,
    calibration: o.Calibration = None,
    values: o.Set = None,
    factors: o.Factors = "published",
    pressure: o.Pressure = None,
    max_strain: o.MaxStrain = None,
    curve: o.CurveFile = None,
    out: o.Out = o.DEFAULT_OUT,
    json: o.Json = False,
) -> None:
    """Moment-curvature and N-M diagram of a rectangle or circle."""
    given = dict(locals())
    if (fy is None) == (steel is None):
        raise InputError("Give the bars either --fy MPA or --steel FILE.")
    with io.working():
        from confit.calibration.curves import tabulated_curve
        from confit.calibration.files import write_all
        from confit.mechanics.curves import elastic_plastic
        from confit.mechanics.strips import StripAnalysis
        from confit.reporting import curves
        from confit.reporting.spreadsheets import to_csv
        from confit.reporting.terminal import page

        shape = _shape(width, depth, diameter, layer or [], ring)
        concrete, title = chosen_curve(given)
        if concrete.kind != "concrete":
            raise InputError(f"{title} is not a curve of concrete. Give another --model.")
        bars = tabulated_curve(steel) if fy is None else elastic_plastic(fy, es, esu)
        analysis = StripAnalysis(shape, concrete, bars)
        response, diagram = analysis.moment_curvature(axial * 1e3), analysis.interaction()
        response.moment[abs(response.moment) < 1e-12 * abs(response.moment).max()] = 0  # rounding
        series = {key: getattr(response, key) for key in ("curvature", "moment", "top_strain")}
        tables = {
            "moment-curvature": curves.shown(series),
            "interaction": curves.shown(diagram._asdict()),
        }
        files = {f"{name}.csv": to_csv(columns) for name, columns in tables.items()}
        files |= io.figure_files(curves.section_drawings(response, diagram))
        write_all(out, files, [curve, steel, pressure, calibration])
    notes, warnings = (
        list(dict.fromkeys(concrete.notes + bars.notes)),
        concrete.warnings + bars.warnings,
    )
    content = {
        "axial": axial * 1e3,
        "peak_moment": response.moment.max(),
        "failure": response.failure,
    }
    content |= {
        "moment_curvature": series,
        "interaction": diagram._asdict(),
        "notes": notes,
        "warnings": warnings,
    }
    blocks = [
        curves.preview(
            f"Moment-curvature under {axial:g} kN",
            tables["moment-curvature"],
            int(response.moment.argmax()),
        ),
        f"Peak moment: {response.moment.max() / 1e6:.5g} kN·m. The curve ends when "
        f"{response.failure}.",
        curves.preview("N-M diagram", tables["interaction"], int(diagram.peak_moment.argmax())),
    ]
    io.show(json, content, page(blocks))
    io.tell_remarks(notes, warnings)
    io.tell(f"Wrote moment-curvature.csv, interaction.csv and their figures in {out}")


def _parts(flag: str, text: str, form: str) -> list[float]:
    parts = [o.number(flag, part) for part in text.split(":")]
    if len(parts) != form.count(":") + 1 or not all(0 < part < 1e9 for part in parts):
        raise InputError(f'{flag} takes {form}, all positive; not "{text}".')
    return parts


def _shape(
    width: float | None,
    depth: float | None,
    diameter: float | None,
    layers: list[str],
    ring: str | None,
) -> "Section":
    import numpy as np

    from confit.mechanics.shapes import Section

    height = diameter or depth
    if not height or (width is None) != (depth is None) or (diameter is None) == (depth is None):
        raise InputError("Give either --width and --depth, or --diameter.")
    depths, areas = (
        np.array([_parts("--layer", each, "DEPTH:AREA") for each in layers]).reshape(-1, 2).T
    )
    if ring:
        bars, bar_diameter, cover = _parts("--ring", ring, "BARS:DIAMETER:COVER")
        if not diameter or bars != int(bars) or bars > 1000 or cover >= diameter / 2:
            raise InputError(
                "--ring needs --diameter, a whole number of bars, and a cover below the radius."
            )
        circle = Section.circle_with_ring(diameter, int(bars), np.pi * bar_diameter**2 / 4, cover)
        depths, areas = np.append(depths, circle.bar_depths), np.append(areas, circle.bar_areas)
    shape = Section(height, width, depths, areas)
    if not len(depths):
        raise InputError("The section has no bars. Give --layer DEPTH:AREA, or --ring.")
    if depths.max() >= height or areas.sum() >= shape.above(np.array(height))[0] / 2:
        raise InputError(
            f"The bars do not fit a section {height:g} mm deep. --layer is DEPTH:AREA, in mm and "
            f"mm²."
        )
    return shape
