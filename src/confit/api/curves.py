"""Curves and sections, as functions."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from confit.api.results import Calibration, saved_fit
from confit.curves import laws, overlays, sections
from confit.curves.model_curves import CurveChoice, chosen_curve
from confit.curves.peaks import combined_curve, peak_table
from confit.curves.records import MeasuredCurve, read_envelope, read_measured, units_for_records
from confit.curves.sections import Measure, Measures
from confit.findings import ConfitError, Door, Kind, Setting, written
from confit.mechanics.curves import Curve
from confit.reporting.figures.style import Style
from confit.reporting.shown_units import showing
from confit.results.curves import SectionResponse
from confit.results.recipe import FIGURE_SETTINGS
from confit.saving import write_all
from confit.specimens.conversion import measure
from confit.units import chosen_units


def _with_loose_inputs(setting: Setting) -> str:
    """The door of a function that takes each input as a keyword of its own."""
    return "`**inputs`" if setting == Setting("set") else setting.as_keyword()


def _with_dict_of_inputs(setting: Setting) -> str:
    """The door of a function that takes them together, as `inputs`."""
    return (replace(setting, name="inputs") if setting.name == "set" else setting).as_keyword()


@contextmanager
def _errors_through(door: Door) -> Iterator[None]:
    try:
        yield
    except ConfitError as error:
        error.args = (written(error.finding, door),)
        raise


def _remarks(result: Any, door: Door) -> dict[str, Any]:
    """The notes and warnings of a curve or a record, as this door writes them."""
    return {
        key: [written(text, door) for text in getattr(result, key)] for key in ("notes", "warnings")
    }


def _as_frame(columns: Mapping[str, Any], result: Any, door: Door) -> pd.DataFrame:
    frame = pd.DataFrame(columns)
    frame.attrs = _remarks(result, door)
    return frame


def _curve_frame(built: Curve, door: Door) -> pd.DataFrame:
    """In N, mm and MPa, unless units were chosen, which `attrs` then names."""
    if chosen_units.get() is None:
        return _as_frame(built.series(), built, door)
    from confit.curves.writing import shown_apart

    columns, units = shown_apart(built.series())
    frame = _as_frame(columns, built, door)
    frame.attrs["units"] = units
    return frame


def _named(curves: Any) -> list[tuple[str, Any]]:
    """One curve, a list of them, or a dict of them by name."""
    if isinstance(curves, str | os.PathLike | pd.DataFrame):
        curves = [curves]
    if isinstance(curves, Mapping):
        named = [(str(name), each) for name, each in curves.items()]
    else:
        named = [
            (os.fspath(each) if isinstance(each, str | os.PathLike) else f"curve {number}", each)
            for number, each in enumerate(curves, 1)
        ]
    if not named:
        raise Kind.MISSING.error("There is no curve to read. Give at least one file or DataFrame.")
    return named


def _records(
    curves: Any, from_name: object, reading: Mapping[str, Any]
) -> dict[str, MeasuredCurve]:
    named = _named(curves)
    unnamed = any(not isinstance(each, str | os.PathLike) for _, each in named)
    if from_name and unnamed and not isinstance(curves, Mapping):
        remedy = " to read. Give a dict of them by name."
        raise Kind.SETTING.error("A DataFrame has no name for ", Setting("from_name"), remedy)
    return {name: read_measured(each, **reading) for name, each in named}


def _several(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [] if given is None else [given]


@_errors_through(_with_loose_inputs)
def curve(
    model: str | os.PathLike[str] | None = None,
    *,
    calibration: Calibration | str | os.PathLike[str] | None = None,
    factors: str = "published",
    max_strain: float | None = None,
    pressure: Any = None,
    out_units: str | None = None,
    **inputs: float | str,
) -> pd.DataFrame:
    """A DataFrame of strain and stress (MPa), with any other series that the model gives.

    Inputs are in N, mm and MPa, or are text with a unit. `pressure` is a table of collar pressure
    against lateral strain. `attrs` has the notes and warnings. `out_units` is "si", "us" or
    "input", for results in other units, which `attrs["units"]` names; it leaves the inputs alone.

    >>> round(float(curve("mander1988", fco=30, fl=3)["stress"].max()), 2)
    46.95
    """
    choice = CurveChoice(model, saved_fit(calibration), inputs, factors, pressure, max_strain)
    with showing(choice.units(out_units)):
        return _curve_frame(chosen_curve(choice).curve, _with_loose_inputs)


def export(
    model: str | os.PathLike[str] | None = None,
    *,
    calibration: Calibration | str | os.PathLike[str] | None = None,
    curve: Any = None,
    factors: str = "published",
    max_strain: float | None = None,
    pressure: Any = None,
    tag: int = 1,
    out_units: str | None = None,
    out: str | os.PathLike[str] = "confit-out",
    **inputs: float | str,
) -> list[Path]:
    """Write a curve as an OpenSees material and as CSV, and return the files.

    The curve is given as for `curve`, or as a table of strain and stress. With
    `out_units="us"` the material is in ksi, for a model in kips and inches.
    """
    from confit.curves.writing import export_files

    fit = saved_fit(calibration)
    choice = CurveChoice(model, fit, inputs, factors, pressure, max_strain, curve)
    # A decorator would move the warnings' stack level.
    with _errors_through(_with_loose_inputs), showing(choice.units(out_units)):
        built, title, *_ = chosen_curve(choice)
        files = export_files(built, title, tag)
    write_all(Path(out), files, choice.files)
    for warning in built.warnings:
        warnings.warn(written(warning, _with_loose_inputs), stacklevel=2)
    return [Path(out, name) for name in files]


@_errors_through(_with_dict_of_inputs)
def peaks(
    curves: Any,
    *,
    inputs: Mapping[str, float | str] | None = None,
    from_name: str | Sequence[str] | None = None,
    out_units: str | None = None,
    **reading: Any,
) -> pd.DataFrame:
    """A row for each measured curve, with its peak stress (MPa), peak strain and ε85.

    `curves` is a file or DataFrame, a list of them, or a dict of them by name. `inputs` are
    columns to add, and `from_name` is one to fill with the number in each name ("fl:2" for the
    second). `reading` takes area, gauge_length, gauges, zero, remove_seating and past_failure,
    and the settings for reading any table. With an area, the peak load (kN) is given too.
    `out_units` is as for `curve`, and the headings name the units.
    """
    from confit.curves.writing import peak_columns

    records = _records(curves, from_name, reading)
    with showing(units_for_records(out_units, records.values(), {**(inputs or {}), **reading})):
        table = peak_table(records, inputs or {}, from_name)
        frame = _as_frame(peak_columns(table), table, _with_dict_of_inputs)
    for name in frame.columns[frame.isna().all()]:
        frame[name] = frame[name].astype(float)
    return frame


@_errors_through(_with_dict_of_inputs)
def compare_curves(
    curves: Any,
    *,
    model: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None = None,
    calibration: Any = None,
    specimens: Any = None,
    label: str | None = None,
    inputs: Mapping[str, float | str] | None = None,
    from_name: str | Sequence[str] | None = None,
    max_strain: float | None = None,
    out_units: str | None = None,
    out: str | os.PathLike[str] | None = None,
    **reading: Any,
) -> pd.DataFrame:
    """Measured against predicted peaks, with a row for each curve and model.

    `model` and `calibration` are each one or a list. The inputs come from `inputs`, `from_name`,
    and the table `specimens`, whose column `label` names each curve. `curves`, `out_units` and
    `reading` are as for `peaks`. With `out`, the overlays and tables are written to that folder,
    in the style of any keywords for figures, as in `write_report`.
    """
    from confit.curves.writing import overlay_columns, overlay_files

    style = Style.of({key: reading.pop(key, None) for key in FIGURE_SETTINGS}).checked()
    fits = [saved_fit(each) for each in _several(calibration)]
    records = _records(curves, from_name, reading)
    with showing(units_for_records(out_units, records.values(), {**(inputs or {}), **reading})):
        comparison = overlays.compare_curves(
            records,
            overlays.chosen_predictors(_several(model), fits),
            constants=inputs or {},
            from_name=from_name,
            specimens=specimens,
            label=label,
            max_strain=max_strain,
        )
        if out is not None:
            sources = [*(each for _, each in _named(curves)), specimens, *fits]
            files = [each for each in sources if isinstance(each, str | os.PathLike)]
            write_all(Path(out), overlay_files(comparison, style), files)
        return _as_frame(overlay_columns(comparison), comparison, _with_dict_of_inputs)


def fit_curve(
    data: Any,
    *,
    model: str = "popovics",
    start: Mapping[str, float] | None = None,
    fix: Mapping[str, float] | None = None,
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    residual: str | None = None,
    loss: str | None = None,
    out_units: str | None = None,
    **reading: Any,
) -> Calibration:
    """Fit popovics, hussain2005-6.4 or ramberg-osgood to one curve. `reading` is as for `peaks`."""
    from confit.reporting.commands import flags_of

    settings = {"start": start, "fix": fix, "bounds": bounds, "residual": residual, "loss": loss}
    settings |= {"out_units": out_units}
    file = os.fspath(data) if isinstance(data, str | os.PathLike) else "YOUR_DATA"
    command = ["curve", "fit", file, *flags_of({"model": model, **reading, **settings})]
    read = read_measured(data, **reading)
    return Calibration(laws.fit_curve(read, model, settings, command))


def combine_curves(
    curves: Iterable[Any],
    *,
    how: str = "mean",
    step: float | str | None = None,
    out_units: str | None = None,
    **reading: Any,
) -> pd.DataFrame:
    """The mean or sum of curves, or the first less the rest.

    `reading` is as for `peaks`, and `out_units` as for `curve`.
    """
    read = [(name, read_envelope(each, **reading)) for name, each in _named(curves)]
    spacing = None if step is None else measure(Setting("step"), step, "", 0, float("inf"))
    with showing(units_for_records(out_units, [record for _, record in read], reading)):
        built, _ = combined_curve([(name, record.curve) for name, record in read], how, spacing)
        return _curve_frame(built, Setting.as_keyword)


@_errors_through(_with_dict_of_inputs)
def section(
    *,
    width: Measure | None = None,
    depth: Measure | None = None,
    diameter: Measure | None = None,
    layers: Sequence[Measures] = (),
    ring: Measures | None = None,
    axial: Measure = 0,
    fy: Measure | None = None,
    es: Measure | None = None,
    esu: Measure | None = None,
    steel: Any = None,
    model: str | os.PathLike[str] | None = None,
    calibration: Calibration | str | os.PathLike[str] | None = None,
    inputs: Mapping[str, Measure] | None = None,
    curve: Any = None,
    factors: str = "published",
    max_strain: float | None = None,
    pressure: Any = None,
    cover: Measure | None = None,
    core: Measure | Measures | None = None,
    cover_fc: Measure | None = None,
    spalling_strain: Measure | None = None,
    cover_curve: Any = None,
    out_units: str | None = None,
    out: str | os.PathLike[str] | None = None,
    font: str | None = None,
    font_size: float | None = None,
    figure_width: float | None = None,
    greyscale: bool = False,
) -> SectionResponse:
    """Moment-curvature under `axial`, and the N-M diagram, of a rectangle or a circle.

    Numbers are in N, mm and MPa, and text may carry a unit: axial="1500 kN". `layers` are
    (depth, area) pairs, and `ring` is (bars, bar diameter, cover to their centres). The concrete
    is a `model` or `calibration` with its `inputs`, or a `curve` table. With `out`, the tables
    and figures are written to that folder. With `fy`, `es` is 200,000 and `esu` 0.1 unless given.

    `cover` is the thickness of unconfined concrete, or `core` the core's diameter or (width,
    depth). A tie model gives its own core. The cover has the strength `cover_fc` (fco) and is lost
    at `spalling_strain` (3·eco), or follows the table `cover_curve`.

    `out_units` is for the files, notes and warnings. The result's numbers stay in N, mm and MPa.
    """
    look = {"font": font, "font_size": font_size, "figure_width": figure_width}
    style = Style.of(look | {"greyscale": greyscale}).checked()
    bars = sections.steel_curve(fy, es, esu, steel)
    shape = sections.section_shape(width, depth, diameter, layers, ring)
    fit = saved_fit(calibration)
    concrete = CurveChoice(model, fit, inputs or {}, factors, pressure, max_strain, curve)
    load = sections.axial_load(axial)
    outside = sections.CoverChoice(cover, core, cover_fc, spalling_strain, cover_curve)
    typed = {"fy": fy, "depth": depth, "diameter": diameter, "axial": axial}
    units = concrete.units(out_units, steel, cover_curve, **typed)
    with showing(units):
        response = sections.analyse_section(shape, concrete, bars, load, outside)
    if 0 < abs(load) < 0.002 * max(response.interaction.axial):
        in_kn = Setting("axial", value=f"{load:g} kN")
        doubt = Kind.UNIT(f"The axial load is only {load:g} N. If you meant kN, give ", in_kn, ".")
        response = replace(response, warnings=(*response.warnings, doubt))
    if out is not None:
        from confit.curves.writing import section_files

        tables = [each for each in (steel, cover_curve) if isinstance(each, str | os.PathLike)]
        with showing(units):
            write_all(Path(out), section_files(response, style), [*concrete.files, *tables])
    return replace(response, **_remarks(response, _with_dict_of_inputs))
