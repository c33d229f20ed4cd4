"""The `curve` commands (draw, fit, peaks, combine and compare), `export` and `section`."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from confit.cli import options as o
from confit.cli import output as io

if TYPE_CHECKING:
    from confit.api.results import Calibration
    from confit.curves.model_curves import CurveChoice
    from confit.curves.records import MeasuredCurve
    from confit.mechanics.curves import Curve
    from confit.reporting.figures.style import Style

FILES = o.argument("files", "DATA...", "Files of one curve each.", list[str])
MEASURING = (
    o.option("area", "MM2", "Read force, and divide it by this area."),
    o.option("gauge_length", "MM", "Read displacement, and divide it by this length."),
    o.repeated("gauges", "HEADING", "A gauge to average, by heading or number; repeat it."),
    o.switch("zero", "Take the strain of the first point as zero."),
    o.switch("remove_seating", "Correct the strains for the soft start of the record."),
    o.switch("past_failure", "Keep the rows after a sudden loss of load."),
    *o.READING,
)
MAX_STRAIN = o.option("max_strain", "STRAIN", "Where the curve ends, as a fraction.", float)
PRESSURE = o.option("pressure", "DATA", "A table of lateral strain and collar pressure.")
DRAWING = (o.MODEL, o.CALIBRATION, o.SET, o.FACTORS, PRESSURE, MAX_STRAIN)
CURVE = o.option("curve", "DATA", "A table of strain and stress, in place of a model.")
OUT_UNITS = o.option(
    "out_units",
    "si|us|input",
    "Write MPa, mm, kN; ksi, in, kip; or the units of the file, or else those typed. Bare "
    "numbers that you type stay in N, mm and MPa (--axial in kN), and so does the JSON.",
)
WRITING_A_TABLE = (*o.STYLING, OUT_UNITS, o.OUT_TABLE, o.JSON)


def _curve_choice(given: dict[str, Any]) -> "CurveChoice":
    from confit.curves.model_curves import CurveChoice

    named = o.among(given, (o.MODEL, o.CALIBRATION, o.FACTORS, PRESSURE, MAX_STRAIN))
    return CurveChoice(inputs=o.pairs("--set", given["set"]), table=given.get("curve"), **named)


def _tell_columns(records: "dict[str, MeasuredCurve]") -> None:
    from confit.reporting.tables import data
    from confit.reporting.terminal import page

    # Once for each way in which the files were read.
    sources = [record.source for record in records.values()]
    ways = {source.columns: source for source in reversed(sources)}
    io.tell(page([data.columns_read(each) for each in sources if each in ways.values()]) + "\n")


def _style(given: dict[str, Any]) -> "Style":
    style = o.style(given)
    io.tell_remarks((), style.warnings())
    return style


def _labelled(curves: "dict[str, Curve]", short: Callable[[str], str]) -> "dict[str, Curve]":
    """For a legend: by their files' short names, or by their paths if two would share a name."""
    named = {short(file): curve for file, curve in curves.items()}
    return named if len(named) == len(curves) else curves


def _finish(
    built: "Curve", title: str, others: "dict[str, Curve]", inputs: list[Any], given: dict[str, Any]
) -> None:
    from confit.curves import writing
    from confit.reporting.table_files import write_table
    from confit.results.json_format import curve_to_json

    style, columns = _style(given), writing.shown(built.series())
    drawings = writing.drawings_of(built, others)
    written = write_table(given["out"], "curve", columns, inputs, drawings, style)
    io.show(given["json"], curve_to_json(built, title), writing.text_of(built, title))
    io.tell_remarks(built.notes, built.warnings)
    io.tell(written)


@o.taking(*DRAWING, *WRITING_A_TABLE)
def draw(out_units: str | None, **given: Any) -> None:
    """Draw and tabulate a model's curve."""
    with io.working():
        from confit.curves.model_curves import chosen_curve
        from confit.reporting.shown_units import showing

        choice = _curve_choice(given)
        units = choice.units(out_units)
        with showing(units):
            built, title, *_ = chosen_curve(choice)
    with showing(units):
        _finish(built, title, {}, [choice.pressure, choice.calibration], given)


@o.taking(
    o.DATA,
    o.option(
        "model",
        "NAME",
        "popovics, hussain2005-6.4 or ramberg-osgood.",
        default="popovics",
        show_default=True,
    ),
    *MEASURING,
    *o.FITTING,
    *o.STYLING,
    o.NO_BANDS,
    OUT_UNITS,
    o.OUT,
    o.FORMATS,
    o.JSON,
)
def fit(data: str, model: str, out: Path, formats: str | None, json: bool, **given: Any) -> None:
    """Fit a curve law to a measured or finite-element curve."""

    def make() -> "Calibration":
        from confit.api.results import Calibration
        from confit.curves.laws import fit_curve
        from confit.curves.records import read_measured

        measured = read_measured(data, **o.settings(o.among(given, MEASURING)))
        settings = o.settings(o.among(given, (*o.FITTING, OUT_UNITS))) | o.style(given).settings()
        return Calibration(fit_curve(measured, model, settings, sys.argv[1:]))

    io.report(make, out, formats, json, None, [data])


@o.taking(
    FILES,
    o.repeated("set", "NAME=VALUE", "A column to add, the same for all."),
    o.repeated(
        "from_name",
        "NAME[:N]",
        "A column to fill with the number in each file's name, or with its Nth number.",
    ),
    *MEASURING,
    *WRITING_A_TABLE,
)
def peaks(files: list[str], out_units: str | None, out: Path, json: bool, **given: Any) -> None:
    """Tabulate the peak stress, load and strain, and ε85, of curves, for `confit fit`."""
    with io.working():
        from confit.curves import writing
        from confit.curves.peaks import peak_table, specimen_name
        from confit.curves.records import read_measured, units_for_records
        from confit.reporting.shown_units import showing
        from confit.reporting.table_files import write_table
        from confit.reporting.tables.data import of_columns
        from confit.reporting.terminal import page
        from confit.results.json_format import to_json

        measuring = o.among(given, MEASURING)
        records = {file: read_measured(file, **o.settings(measuring)) for file in files}
        constants = o.pairs("--set", given["set"])
        with showing(units_for_records(out_units, records.values(), constants | measuring)):
            table = peak_table(records, constants, given["from_name"])
            columns = writing.peak_columns(table)
            curves = {file: record.whole_curve for file, record in records.items()}
            lines = _labelled(curves, specimen_name)
            drawing = writing.family("peaks", lines)
            written = write_table(out, "peaks", columns, files, [drawing], _style(given))
    _tell_columns(records)
    io.show(json, to_json(table), page([of_columns("Peaks", columns)]))
    io.tell_remarks(table.notes, table.warnings)
    io.tell(written)


@o.taking(
    FILES,
    o.option(
        "how",
        "mean|add|subtract",
        "subtract takes the others from the first.",
        default="mean",
        show_default=True,
    ),
    o.option("step", "STRAIN", "The spacing of the common grid.", float),
    *MEASURING,
    *WRITING_A_TABLE,
)
def combine(
    files: list[str], how: str, step: float | None, out_units: str | None, **given: Any
) -> None:
    """Average, add or subtract curves on a common grid."""
    with io.working():
        from confit.curves.peaks import combined_curve
        from confit.curves.records import read_envelope, units_for_records
        from confit.reporting.shown_units import showing

        measuring = o.among(given, MEASURING)
        records = {file: read_envelope(file, **o.settings(measuring)) for file in files}
        units = units_for_records(out_units, records.values(), measuring)
        with showing(units):
            curves = [(file, records[file].curve) for file in files]
            built, title = combined_curve(curves, how, step)
    _tell_columns(records)
    with showing(units):
        _finish(built, title, _labelled(dict(curves), lambda file: Path(file).name), files, given)


@o.taking(
    FILES,
    o.repeated("model", "NAME", "A model to draw; repeat it."),
    o.repeated("calibration", "FILE", "The result.json of a fit to draw; repeat it."),
    o.option("specimens", "DATA", "A table of inputs, with a row named for each file."),
    o.LABEL,
    o.SET,
    o.repeated("from_name", "NAME[:N]", "An input that is a number in each file's name."),
    MAX_STRAIN,
    *MEASURING,
    *o.STYLING,
    OUT_UNITS,
    o.OUT,
    o.JSON,
)
def compare(files: list[str], out_units: str | None, out: Path, json: bool, **given: Any) -> None:
    """Overlay measured curves with models' curves, and tabulate their peaks."""
    with io.working():
        from confit.curves.overlays import chosen_predictors, compare_curves
        from confit.curves.records import read_measured, units_for_records
        from confit.curves.writing import overlay_files, overlay_text
        from confit.reporting.shown_units import showing
        from confit.results.json_format import to_json
        from confit.saving import write_all

        calibrations, measuring = given["calibration"] or (), o.among(given, MEASURING)
        predictors = chosen_predictors(given["model"] or (), calibrations)
        records = {file: read_measured(file, **o.settings(measuring)) for file in files}
        constants = o.pairs("--set", given["set"])
        named = {key: given[key] for key in ("from_name", "specimens", "label", "max_strain")}
        with showing(units_for_records(out_units, records.values(), constants | measuring)):
            comparison = compare_curves(records, predictors, constants=constants, **named)
            inputs = [*files, given["specimens"], *calibrations]
            write_all(out, overlay_files(comparison, _style(given)), inputs)
            text = overlay_text(comparison)
    _tell_columns(records)
    io.show(json, to_json(comparison), text)
    io.tell_remarks(comparison.notes, comparison.warnings)
    io.tell(f"Wrote overlay.csv, overlay-curves.csv and their figures in {out}")


@o.taking(
    *DRAWING,
    CURVE,
    o.option("tag", "N", "The material's number in OpenSees.", int, 1, min=1, show_default=True),
    OUT_UNITS,
    o.OUT,
    o.JSON,
)
def export(tag: int, out_units: str | None, out: Path, json: bool, **given: Any) -> None:
    """Write a curve as an OpenSees material, and as CSV."""
    with io.working():
        from confit.curves import writing
        from confit.curves.model_curves import chosen_curve
        from confit.reporting.shown_units import showing
        from confit.results.json_format import curve_to_json
        from confit.saving import write_all

        choice = _curve_choice(given)
        with showing(choice.units(out_units)):
            built, title, *_ = chosen_curve(choice)
            files, text = writing.export_files(built, title, tag), writing.text_of(built, title)
        write_all(out, files, choice.files)
    content = curve_to_json(built, title) | {"files": [str(out / name) for name in files]}
    io.show(json, content, text)
    io.tell_remarks(built.notes, built.warnings)
    io.tell(f"Wrote {', '.join(content['files'])}")


SHAPE = (
    o.option("width", "MM", "Width of a rectangle."),
    o.option("depth", "MM", "Depth of a rectangle."),
    o.option("diameter", "MM", "Diameter of a circle."),
    o.repeated("layers", "DEPTH:AREA", "Bars at a depth from the top (mm), and their area (mm²)."),
    o.option(
        "ring", "BARS:DIAMETER:COVER", "Bars round a circle; the cover runs to their centres."
    ),
)
BARS = (
    o.option("fy", "MPA", "Yield stress of elastic-plastic bars."),
    o.option("es", "MPA", "Their modulus (default 200000)."),
    o.option("esu", "STRAIN", "Their rupture strain (default 0.1)."),
    o.option("steel", "DATA", "A table of strain and stress for the bars, in place of --fy."),
)
COVER = (  # in the order of a CoverChoice
    o.option("cover", "MM", "Unconfined cover, to the core's edge; 0 for none."),
    o.option("core", "MM|WIDTH:DEPTH", "The confined core, in place of --cover."),
    o.option("cover_fc", "MPA", "The cover's strength (default fco)."),
    o.option("spalling_strain", "STRAIN", "Where the cover is lost (default 3·eco)."),
    o.option("cover_curve", "DATA", "A table of strain and stress for the cover."),
)


@o.taking(
    *SHAPE,
    o.option("axial", "KN", "Axial load in kN, compression positive (default 0).", default="0"),
    *BARS,
    *DRAWING,
    *o.STYLING,
    CURVE,
    *COVER,
    OUT_UNITS,
    o.OUT,
    o.JSON,
)
def section(out_units: str | None, out: Path, json: bool, **given: Any) -> None:
    """Moment-curvature and N-M diagram of a rectangle or circle."""
    with io.working():
        from confit.curves import sections
        from confit.curves.writing import section_files, section_text
        from confit.reporting.shown_units import showing
        from confit.results.json_format import to_json
        from confit.saving import write_all

        bars = sections.steel_curve(**o.among(given, BARS))
        shape = sections.section_shape(**o.among(given, SHAPE))
        concrete = _curve_choice(given)
        load = sections.axial_load(given["axial"], bare=1e3)
        outside = sections.CoverChoice(*o.among(given, COVER).values())
        tables = given["steel"], given["cover_curve"]
        typed = {key: given[key] for key in ("fy", "depth", "diameter", "axial")}
        with showing(concrete.units(out_units, *tables, **typed)):
            response = sections.analyse_section(shape, concrete, bars, load, outside)
            write_all(out, section_files(response, _style(given)), [*concrete.files, *tables])
            text = section_text(response)
    io.show(json, to_json(response), text)
    io.tell_remarks(response.notes, response.warnings)
    io.tell(f"Wrote moment-curvature.csv, interaction.csv and their figures in {out}")
