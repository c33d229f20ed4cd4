"""Raw records on the page: how each is read, their peaks, and models' curves over them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from confit.app.choices import OF_RECORDS, Choices, RecordSettings
from confit.app.graph import Peaked, curve_picture
from confit.app.parts import Reply, folded, part, question, with_buttons
from confit.app.store import Source, Store
from confit.app.views import fitted, suitable_models
from confit.curves import writing
from confit.curves.model_curves import with_assumed_curve
from confit.curves.overlays import SpecimenRows, chosen_predictors, compare_curves
from confit.curves.peaks import peak_table, specimen_name
from confit.curves.records import MeasuredCurve, read_measured, units_for_records
from confit.findings import ConfitError, InputError, Setting
from confit.models.catalogue import all_models
from confit.prose import command_line
from confit.reporting.blocks import Block, Bullets, Paragraph, Warnings
from confit.reporting.commands import flags_of
from confit.reporting.shown_units import showing
from confit.reporting.table_files import to_csv
from confit.reporting.tables.data import columns_read, of_columns
from confit.results.curves import CurveComparison, PeakTable
from confit.specimens.columns import Naming
from confit.specimens.conversion import measure
from confit.specimens.questions import MissingColumn
from confit.specimens.sheet import Sheet
from confit.tables.headings import names_specimen, split_unit
from confit.tables.opening import ReadOptions, open_tables
from confit.tables.table import Table
from confit.units import ShownUnits, parse_unit
from confit.vocabulary import spelling

PEAKS = "record-peaks.csv"
OWN_FIT = "(fit)"  # stands among the models, for the calibration on the first tab
_HEADINGS = {
    "specimen": "Record",
    "peak_stress": "Peak stress",
    "peak_load": "Peak load",
    "peak_strain": "Strain at the peak",
    "strain_85": "Strain at 85%, after it",
    **{"citation": "Model", "test_stress": "Peak, test"},
    **{"predicted_stress": "Peak, predicted", "stress_ratio": "Test/predicted"},
    **{"test_strain": "Its strain, test", "predicted_strain": "Its strain, predicted"},
    "strain_ratio": "Test/predicted strain",
}
_NOT_SHOWN = ("equal_area_strain", "equal_area_strain_85", "grade", "model")
# For each divisor: its axis, the unit of a channel that needs it, its own unit, and their names.
_DIVISORS = {
    "area": ("stress", "N", "mm2", "a load"),
    "gauge_length": ("strain", "mm", "mm", "a displacement"),
}


class Records(NamedTuple):
    """The chosen records, as they were read."""

    sources: list[Source]
    specimens: Source | None  # a table with a row for each
    readings: list[dict[str, Any]]  # the settings for each
    measured: dict[str, MeasuredCurve]  # by the file's name
    units: ShownUnits | None  # in which to show them


def _sources(store: Store, choices: Choices) -> list[Source]:
    if not choices.records:
        raise InputError("Drop the testing machine's files on the page, one for each specimen.")
    return [store.source(key) for key in choices.records]


def read_records(store: Store, choices: Choices) -> Records:
    out_units, own = choices.recipe().out_units, choices.record_settings
    sources = _sources(store, choices)
    specimens = store.source(own.specimens) if own.specimens else None
    files = [*sources, specimens] if specimens else sources
    readings = store.remembered(files, own, lambda: _readings(sources, own, specimens))
    measured = store.remembered(sources, readings, lambda: dict(map(_read, sources, readings)))
    units = units_for_records(out_units, measured.values(), own.constants)
    return Records(sources, specimens, readings, measured, units)


def _read(source: Source, reading: Mapping[str, Any]) -> tuple[str, MeasuredCurve]:
    try:
        return source.name, read_measured(source.location, **reading)
    except MissingColumn as error:
        raise InputError(
            f"{source.name} has no column that is known to be the {error.names[0]}. Choose it "
            "under Channels. A load needs its area, and a displacement its gauge length."
            + error.known
        ) from None


def _readings(
    sources: Sequence[Source], own: RecordSettings, specimens: Source | None
) -> list[dict[str, Any]]:
    """The settings for each record, with its area and gauge length from the fields or its row."""
    names = [specimen_name(each.name) for each in sources]
    rows = SpecimenRows(specimens.location, None, names) if specimens else None
    listed = {key: _from_table(rows.table, key) for key in _DIVISORS} if rows else {}
    found = []
    for source, name in zip(sources, names, strict=True):
        table, changes = _largest_table(source, own), {}
        for key, (axis, channel, unit, kind) in _DIVISORS.items():
            typed, words = getattr(own, key), key.replace("_", " ")
            value = math.nan
            if rows and name in rows.positions and listed[key]:
                value = listed[key][rows.positions[name]]
            if typed and value > 0:
                if not math.isclose(
                    measure(Setting(key), typed, unit, 0, math.inf), value, rel_tol=0.01
                ):
                    raise InputError(
                        f"The table gives {name} the {words} {value:.5g} {unit}, and its field "
                        f"says {typed}. Clear the field, and each record takes its own."
                    )
            elif not typed and _dimension(table, own, axis, channel) == channel:
                if not value > 0:
                    raise InputError(
                        f"{source.name} has {kind}, which needs its {words}. Give that under "
                        "Channels, or in a table with a row for each record."
                    )
                changes[key] = f"{value:.12g}"
        found.append(own.model_copy(update=changes).reading())
    return found


def _largest_table(source: Source, own: RecordSettings) -> Table:
    tables = open_tables(source.location, ReadOptions(**own.of_the_file()))
    return max(tables, key=lambda table: len(table.rows))


def _dimension(table: Table, own: RecordSettings, axis: str, raw: str) -> str | None:
    """Of the axis's channel. If none is chosen, `raw` where the file has nothing nearer."""

    def of(text: str | None) -> str | None:
        return unit.internal if text and (unit := parse_unit(text)) else None

    chosen = [own.columns.get(axis), *own.gauges * (axis == "strain")]
    dimensions = [of(each.unit) for each in table.columns if each.heading in chosen]
    if dimensions or axis in own.units:
        return of(own.units.get(axis)) if axis in own.units else dimensions[0]
    dimensions = [of(each.unit) for each in table.columns]
    is_direct = ("MPa" if axis == "stress" else "") in dimensions
    is_direct |= any(axis in each.name.lower() for each in table.columns)
    return raw if raw in dimensions and not is_direct else None


def _from_table(table: Table, key: str) -> list[float]:
    """In mm. With no column of areas, a cylinder's is that of its diameter."""
    for column in table.columns:
        if spelling(column.name) == spelling(key) and not column.is_text:
            unit = parse_unit(column.unit or _DIVISORS[key][2])
            if not unit or unit.internal != _DIVISORS[key][2]:
                raise InputError(
                    f'"{column.heading}" has the wrong unit for it. Correct that heading.'
                )
            return list(column.numbers.values * unit.factor)
    values = Sheet(table, Naming()).values(None)
    if key == "area" and values.has("diameter") and not values.has("b"):
        return list(math.pi / 4 * values.get("diameter").values ** 2)
    return []


def _for_fitting(peaks: PeakTable, source: Source | None) -> tuple[bytes, list[str]]:
    """The peaks as CSV, beside each record's row of any table of specimens; and warnings."""
    columns = writing.peak_columns(peaks)
    if source is None:
        return to_csv(columns), []
    names = [each.specimen for each in peaks.rows]
    rows = SpecimenRows(source.location, None, names)
    values = Sheet(rows.table, Naming()).values(None)
    for name in (split_unit(each)[0] for each in peaks.rows[0].given):
        if values.column(name, typed=True):
            raise InputError(f"{name} is given both in {source.name} and above. Keep one.")
    for column in rows.table.columns:
        if not names_specimen(column.name):
            heading = column.heading + " (table)" * (column.heading in columns)
            listed = column.labels if column.is_text else column.numbers.values.tolist()
            if column.unit and column.unit not in heading:  # it stood in a row of its own
                heading += f" ({column.unit})"
            cells = [listed[rows.positions[n]] if n in rows.positions else None for n in names]
            columns[heading] = [None if cell != cell else cell for cell in cells]
    return to_csv(columns), list(rows.warnings)


def records(store: Store, choices: Choices) -> Reply:
    first, own = _sources(store, choices)[0], choices.record_settings
    parts = {"overlay-models": "", "overlay": ""}
    try:
        asked = ("channels", own.of_the_file())
        channels = store.remembered([first], asked, lambda: _channels(_largest_table(first, own)))
        parts["channels"] = part("channels", channels)
        read = read_records(store, choices)
        with showing(read.units):
            peaks = peak_table(read.measured, own.constants, own.names_to_read)
            table, unmatched = _for_fitting(peaks, read.specimens)
            graph = _graph(read, peaks, choices)
            columns = _in_words(writing.peak_columns(peaks)) | _divisors(own, read.readings)
    except ConfitError as error:
        return {"parts": parts | {"peaks": question(store, error, OF_RECORDS)}}
    key = store.keep(PEAKS, table)
    source = next(iter(read.measured.values())).source
    blocks: list[Block] = [
        of_columns("Peaks", columns),
        Warnings([*peaks.warnings, *unmatched]),
        folded("How the records were read", columns_read(source), Bullets(peaks.notes)),
    ]
    html = part("peaks", graph, with_buttons(blocks, OF_RECORDS), key)
    parts["peaks"] = html + part("command", _command(read, choices))
    offered = _with_curves(store.source(key))
    parts["overlay-models"] = part("overlay_models", offered, bool(choices.data), OWN_FIT)
    if chosen := [each for each in choices.overlaid if each in (*offered, OWN_FIT)]:
        choices = choices.model_copy(update={"overlaid": chosen})
        try:
            parts["overlay"] = _overlay(store, choices, read, peaks.warnings)
        except ConfitError as error:
            parts["overlay"] = question(store, error, OF_RECORDS)
    return {"parts": parts, "peaks": key}


def _divisors(own: RecordSettings, settings: list[dict[str, Any]]) -> dict[str, Sequence[Any]]:
    """Those that came from the table of specimens."""
    return {
        heading: [float(each[key]) if key in each else None for each in settings]
        for key, heading in (("area", "Area (mm²)"), ("gauge_length", "Gauge length (mm)"))
        if not getattr(own, key) and any(key in each for each in settings)
    }


def _channels(table: Table) -> dict[str, str]:
    """Each column of numbers, with its range, by which one with no heading can be known."""
    found = {}
    for column in table.columns:
        if not column.is_text and np.isfinite(values := column.numbers.values).any():
            span = f"{np.nanmin(values):.4g} to {np.nanmax(values):.4g} {column.unit or ''}"
            found[column.heading] = f"{column.heading}: {span.strip()}"
    return found


def _in_words(columns: Mapping[str, Sequence[Any]]) -> dict[str, Sequence[Any]]:
    found = {}
    for heading, cells in columns.items():
        name, space, unit = heading.partition(" ")
        if name not in _NOT_SHOWN:
            found[_HEADINGS.get(name, name) + space + unit] = cells
    return found


def _with_curves(peaks: Source) -> dict[str, str]:
    """The models that can be drawn from what is known of the specimens."""
    try:
        names = suitable_models(Sheet(open_tables(peaks.location, ReadOptions())[0], Naming()))
    except InputError:
        return {}
    models = [all_models()[name] for name in names]
    return {each.name: each.citation for each in models if each.curve}


def _graph(read: Records, peaks: PeakTable, choices: Choices) -> str:
    curves = [each.whole_curve for each in read.measured.values()]
    lines = [
        Peaked(peak.specimen, curve.strain, curve.stress, peak.peak_strain, peak.peak_stress)
        for peak, curve in zip(peaks.rows, curves, strict=True)
    ]
    caption = "The records as read, with their peaks."
    return curve_picture("records", caption, lines, choices)


def overlaid(store: Store, choices: Choices, read: Records) -> CurveComparison:
    """Call it while `showing` the records' units."""
    models = [name for name in choices.overlaid if name in all_models()]
    fits = [fitted(store, choices)] if OWN_FIT in choices.overlaid and choices.data else []
    if fits and not with_assumed_curve(fits[0].refitted_model()).curve:
        raise InputError("The fitted equation has no stress-strain curve. Clear its box.")
    return compare_curves(
        read.measured,
        chosen_predictors(models, fits),
        constants=choices.record_settings.constants,
        from_name=choices.record_settings.names_to_read,
        specimens=read.specimens and read.specimens.location,
    )


def _overlay(store: Store, choices: Choices, read: Records, said: Sequence[str]) -> str:
    """The warnings that were `said` of the peaks are not repeated."""
    with showing(read.units):
        found, graphs = overlaid(store, choices, read), []
        names = writing.legend_names(found)
        for i, test in enumerate(found.specimens):
            lines = [Peaked("Test", test.strain, test.stress, test.peak_strain, test.peak_stress)]
            lines += [
                Peaked(names[one.model], one.strain, one.stress, one.peak_strain, one.peak_stress)
                for one in test.predicted
            ]
            drawn = curve_picture(f"overlay-{i}", test.specimen, lines, choices, is_overlay=True)
            graphs.append(drawn)
        columns = writing.overlay_columns(found)
    columns["citation"] = [names.get(each, "") for each in columns["model"]]
    for name in ("stress_ratio", "strain_ratio"):
        columns[name] = [each and round(each, 3) for each in columns[name]]
    ordered = {key: columns[key] for key in ("specimen", "citation", *columns)}
    blocks: list[Block] = [
        Warnings([each for each in found.warnings if each not in said]),
        of_columns("Peaks, measured and predicted", _in_words(ordered)),
        folded("What was assumed", *map(Paragraph, found.notes)),
    ]
    html = part("overlay", graphs, with_buttons(blocks, OF_RECORDS))
    return html + part("command", _command(read, choices, overlay=True))


def _command(read: Records, choices: Choices, overlay: bool = False) -> str:
    own, recipe = choices.record_settings, choices.recipe()
    first, *others = read.readings
    if any(each != first for each in others):
        return ""  # the command takes one area and one gauge length
    settings = first | {"set": own.constants, "from_name": own.names_to_read}
    settings["out_units"] = recipe.out_units
    if overlay:
        settings["specimens"] = read.specimens and read.specimens.name
        settings["model"] = [name for name in choices.overlaid if name != OWN_FIT]
        settings["calibration"] = "result.json" if OWN_FIT in choices.overlaid else None
        settings |= choices.style().settings()
    files = [each.name for each in read.sources]
    return command_line(["curve", "compare" if overlay else "peaks", *files, *flags_of(settings)])
