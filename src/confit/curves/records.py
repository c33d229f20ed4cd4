"""A testing machine's export, or any two columns, as a curve that is positive when loaded."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from confit.arrays import Array
from confit.curves.channels import AREA, GAUGE_LENGTH, Channels, Gauging, read_channels
from confit.curves.signals import Fate, early_rise, fates, find_toe, noise, smoothed, spikes
from confit.findings import Amount, Blank, Finding, Kind, Part, Setting, kind_of
from confit.mechanics.curves import Curve
from confit.mechanics.measured import loading_envelope
from confit.prose import counted, runs
from confit.results.out_units import units_for
from confit.results.reading import DroppedRow, TableRead, VariableRead
from confit.specimens.columns import Naming
from confit.specimens.conversion import measure
from confit.specimens.sheet import use_table
from confit.tables.cells import read_number
from confit.tables.opening import ReadOptions, open_tables
from confit.units import ShownUnits, parse_unit

LARGEST_STRAIN = 0.8
LARGEST_STRESS = 7000  # MPa: no fibre is stronger
REMOVE_SEATING = Setting("remove_seating")
_OF_MODULI = 1000  # MPa: nobody wants a stress in GPa for having typed a modulus so
_REASONS = {
    Fate.BEFORE_RESET: "before the gauge was reset, ahead of loading",
    Fate.SPIKE: "a passing leap in the readings",
    Fate.CYCLE: "unloading and reloading, below the envelope",
    Fate.UNLOADING: "the last unloading, in which the load falls and the strain does not advance",
    Fate.GAUGE_LOST: "the gauge has stopped following the load",
    Fate.FAILURE: "after failure, where the load drops suddenly",
    Fate.SEATING: "seating, below the straight part of the rise",
}


class MeasuredCurve(NamedTuple):
    """The loading curve of a record, with an account of its rows."""

    curve: Curve
    rows: Array
    source: TableRead
    dropped: list[DroppedRow]  # the rows that are no readings, or do not pass the filter
    left_out: dict[str, Array]  # the other rows that pass the filter, by reason
    # Over every row with a stress: an extensometer is often taken off before the peak.
    largest_stress: float
    peak_has_strain: bool
    peak_load: float | None  # if the record is of force
    failed: bool  # whether it was cut at a sudden failure
    seating: bool  # whether it seems to have seating, still in it
    from_origin: bool  # whether the origin stands for rows of seating that were removed

    @property
    def whole_curve(self) -> Curve:
        """With the straight line from the origin that takes the place of any seating."""
        curve = self.curve
        if not self.from_origin:
            return curve
        return replace(curve, strain=np.append(0, curve.strain), stress=np.append(0, curve.stress))


def tabulated_curve(data: Any) -> Curve:
    """A table written on purpose, made to start at the origin: its points are all meant."""
    channels = _open(data, Gauging(), ReadOptions(), Naming(), None)
    name, rows, strain, stress = _complete_rows(channels)
    if strain[np.abs(strain).argmax()] < 0:
        strain = _turned(strain, channels)
    if np.median(np.diff(strain)) < 0 and strain[-1] < strain[0]:
        raise Kind.CURVE.error(
            f"{name}: the strain falls from row to row. Put the points in order."
        )
    if problem := _implausible(name, strain, stress.max(), rows, set()):
        remedy = 'Put the units in the headings, as in "strain (%)" and "stress (psi)"'
        raise Kind.UNIT.error(problem, f". {remedy}, or check the columns.")
    found = loading_envelope(_curve(strain, stress, channels))
    if not (loaded := found.strain > 0).any():
        raise Kind.CURVE.error(f"{name} has no point with a positive strain.")
    start = found(0.0) if found.strain[0] <= 0 else 0.0
    strain, stress = np.append(0, found.strain[loaded]), np.append(start, found.stress[loaded])
    return replace(found, strain=strain, stress=stress)


def source_of_table(data: Any) -> TableRead:
    """The columns and units that `tabulated_curve` reads."""
    return _open(data, Gauging(), ReadOptions(), Naming(), None).selection.sources[0]


def read_measured(
    data: Any,
    *,
    area: float | str | None = None,
    gauge_length: float | str | None = None,
    gauges: Sequence[str | int] | str | int | None = None,
    zero: bool = False,
    remove_seating: bool = False,
    past_failure: bool = False,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    derived: Mapping[str, str] | None = None,
    where: str | None = None,
    any_axes: bool = False,
    **reading: Any,
) -> MeasuredCurve:
    """The loading curve of a record. With `any_axes` it need not be believable as a strain."""
    gauging = Gauging(
        None if area is None else measure(AREA, area, "mm2", 0.01, 1e8),
        None if gauge_length is None else measure(GAUGE_LENGTH, gauge_length, "mm", 0.1, 1e5),
        [str(gauges)] if isinstance(gauges, str | int) else list(map(str, gauges or ())),
    )
    naming = Naming(columns or {}, units or {}, derived or {})
    channels = _open(data, gauging, ReadOptions(**reading), naming, where)
    name, rows, strain, stress = _complete_rows(channels)
    sound = ~(spikes(strain) | spikes(stress))
    if (early_rise(strain[sound], stress[sound]) or strain[np.abs(strain).argmax()]) < 0:
        strain = _turned(strain, channels)
    fate = fates(strain, stress, past_failure=past_failure)
    kept = np.flatnonzero(fate == Fate.KEPT)
    if len(kept) < 2 or stress[kept].max() <= 0:
        raise Kind.RECORD.error(
            f"{name}: the strain does not advance under load. Check its columns."
        )
    if zero:
        strain = strain - strain[kept[0]]
    toe = find_toe(strain[kept], stress[kept])
    if remove_seating:
        if toe is None:
            no_rise = f"{name} has no rise to draw a line through for "
            raise Kind.RECORD.error(no_rise, REMOVE_SEATING, ".")
        strain = strain - toe.offset
        fate[kept[: toe.rows]], kept = Fate.SEATING, kept[toe.rows :]
        note = Kind.READING(
            "Seating: the steepest part of the rise, with a slope of ",
            Amount(1 / toe.compliance, "MPa", digits=5),
            f", meets zero stress at a strain of {toe.offset:.3g}. That was subtracted from "
            "every strain.",
        )
        channels.notes.append(note)
    if strain[kept[stress[kept].argmax()]] < 0:
        raise Kind.RECORD.error(
            f"{name}: the strain falls from row to row. Put the points in the order of loading, "
            "or give ", Setting("zero"), " if the gauge starts from an offset.",
        )  # fmt: skip
    largest, peak_has_strain = _largest_stress(channels, stress, fate)
    if not any_axes:
        _check_size(channels, gauging, strain[kept], largest, rows[kept])
    seating = bool(toe and toe.evident and not remove_seating)
    if toe and seating:
        warning = Kind.RECORD(
            "The record seems to have seating, or a gauge that does not start at zero: the "
            f"steepest part of its rise meets zero stress at a strain of {toe.offset:.3g}, and "
            "every later strain is too large by that. ", REMOVE_SEATING, " corrects it.",
        )  # fmt: skip
        channels.warnings.append(warning)
    left_out = _account_for_rows(channels, fate, rows, rows[kept[-1]])
    return MeasuredCurve(
        curve=_curve(strain[kept], stress[kept], channels),
        rows=rows[kept],
        source=channels.selection.sources[0],
        dropped=channels.selection.dropped,
        left_out=left_out,
        largest_stress=largest,
        peak_has_strain=peak_has_strain,
        peak_load=largest * gauging.area if gauging.area else None,
        failed=bool((fate == Fate.FAILURE).any()),
        seating=seating,
        from_origin=bool((fate == Fate.SEATING).any()),
    )


def read_envelope(data: Any, **settings: Any) -> MeasuredCurve:
    """Any two columns, with only the points at which the first advances."""
    record = read_measured(data, any_axes=True, **settings)
    curve, kept = record.whole_curve, record.curve
    # In a noisy record the points that advance are those that err upwards.
    if (np.diff(kept.strain) < 0).any():
        strain, stress, width = smoothed(kept.strain, kept.stress)
        if width > 1:
            note = Kind.RECORD(f"The record is noisy, so running means of {width} rows are used.")
            strain, stress = np.append(curve.strain[0], strain), np.append(curve.stress[0], stress)
            curve = replace(curve, strain=strain, stress=stress, notes=(*curve.notes, note))
    return record._replace(curve=loading_envelope(curve))


def units_for_records(
    choice: str | None, records: Iterable[MeasuredCurve], typed: Mapping[str, Any]
) -> ShownUnits | None:
    """What `out_units` stands for. Some of the inputs and settings, `typed`, may carry units."""
    return units_for_curves(choice, [each.source for each in records], typed)


def units_for_curves(
    choice: str | None, sources: list[TableRead], typed: Mapping[str, Any]
) -> ShownUnits | None:
    """For "input", those of the files; if they state none, those typed; and else SI."""
    if not any(each.unit and each.converted_to for source in sources for each in source.columns):
        columns = tuple(filter(None, map(_as_read, typed, typed.values())))
        sources = [TableRead(name="", title="", source="", columns=columns, notes=(), errata=())]
    units = units_for(choice, sources, ("stress", "force"))
    # One unit for each dimension, and strains as fractions, so that curves can be set side by side.
    return units and ShownUnits(units.by_dimension, {})


def _as_read(name: str, given: Any) -> VariableRead | None:
    reading = read_number(given.strip()) if isinstance(given, str) else None
    unit = parse_unit(reading.unit) if reading and reading.unit else None
    if not (reading and unit) or (unit.internal == "MPa" and unit.factor >= _OF_MODULI):
        return None
    return VariableRead(
        name=name,
        heading=None,
        formula=None,
        unit=reading.unit,
        converted_to=unit.internal,
        origin="set",
    )


def rows_left_out(rows: Array, reason: str) -> Finding:
    count = f"{counted(len(rows), 'row')} left out ({runs(rows.tolist(), 6)}): "
    return kind_of(reason)(count, reason, ".", rows=rows.tolist())


def _open(
    data: Any, gauging: Gauging, reading: ReadOptions, naming: Naming, where: str | None
) -> Channels:
    tables = open_tables(data, reading)
    return use_table(tables, lambda table: read_channels(table, gauging, naming, where))


def _complete_rows(channels: Channels) -> tuple[str, Array, Array, Array]:
    """The table's name, and the rows, strains and stresses that have no blank."""
    name, rows = channels.selection.tables[0], channels.selection.rows
    complete = np.isfinite(channels.strain) & np.isfinite(channels.stress)
    if complete.sum() < 2 or channels.stress[complete].max() <= 0:
        raise Kind.TOO_FEW.error(
            f"{name} has fewer than two complete points, or none under load. Check its columns."
        )
    if reason := next(iter(channels.lacking.values()), None):
        channels.warnings.append(rows_left_out(rows[~complete], reason))
    return name, rows[complete], channels.strain[complete], channels.stress[complete]


def _curve(strain: Array, stress: Array, channels: Channels) -> Curve:
    return Curve(strain, stress, notes=tuple(channels.notes), warnings=tuple(channels.warnings))


def _turned(strain: Array, channels: Channels) -> Array:
    channels.notes.append(
        Kind.READING("The strain is negative under load, so its sign was turned.")
    )
    return 0.0 - strain


def _largest_stress(channels: Channels, stress: Array, fate: Array) -> tuple[float, bool]:
    """The peak, and whether the curve reaches it."""
    every = channels.stress[np.isfinite(channels.stress)]
    on_curve = stress[fate == Fate.KEPT].max()
    largest = float(max(every[~spikes(every)].max(), on_curve))
    # Cycles to one level of load pass the first of them by a little.
    ungauged = np.isnan(channels.strain).any() or (fate == Fate.GAUGE_LOST).any()
    slack = 3 * noise(every) + (0 if ungauged else 0.01 * largest)
    return largest, bool(largest <= on_curve + slack)


def _account_for_rows(channels: Channels, fate: Array, rows: Array, last: int) -> dict[str, Array]:
    """The rows left out, by reason. Remarks on them, and on gauges lost by the row `last`."""
    every_row = channels.selection.rows
    lacking: dict[str, list[int]] = {}
    for position, reason in channels.lacking.items():
        lacking.setdefault(reason, []).append(position)
    left_out = {reason: every_row[at] for reason, at in lacking.items()}
    for each, text in _REASONS.items():
        if len(cut := rows[fate == each]):
            left_out[reason := Kind.RECORD(text)] = cut
            remarks = channels.warnings if each in (Fate.SPIKE, Fate.GAUGE_LOST) else channels.notes
            remarks.append(rows_left_out(cut, reason))
    for heading, position in channels.dropouts.items():
        if (row := every_row[position]) <= last:
            text = (
                f'The gauge "{heading}" drops out at row {row}: it goes blank, sticks or leaps. '
                "From there the strain follows the other gauges."
            )
            channels.warnings.append(Kind.RECORD(text, rows=[row], columns=[heading]))
    return left_out


def _implausible(
    name: str, strain: Array, stress: float, rows: Array, vouched: set[str]
) -> Finding | None:
    """The start of a sentence. Its column is whichever of the two cannot be believed."""
    at = np.abs(strain).argmax()
    if abs(strain[at]) > LARGEST_STRAIN and "strain" not in vouched:
        text = f"{name}, row {rows[at]}: a strain of {strain[at]:.4g} is implausible"
        return Kind.UNIT(text, rows=[rows[at]], columns=["strain"])
    if stress > LARGEST_STRESS and "stress" not in vouched:
        amount = Amount(stress, "MPa", "stress", 5)
        return Kind.UNIT(f"{name}: a stress of ", amount, " is implausible", columns=["stress"])
    return None


def _unit(name: str, example: str) -> Setting:
    return Setting("units", name, Blank(example))


def _check_size(
    channels: Channels, gauging: Gauging, strain: Array, stress: float, rows: Array
) -> None:
    """Refuse what no concrete or steel could give; only warn if the user gave the unit."""
    name = channels.selection.tables[0]
    # The unit of a force does not vouch for the area that divides it.
    vouched = channels.vouched - ({"stress"} if gauging.area else set())
    if problem := _implausible(name, strain, stress, rows, vouched):
        remedy: list[Part]
        if "stress" in problem.columns:
            area = replace(AREA, value=Blank("28.3 in2"))
            remedy = ["Give the units, as in ", _unit("stress", "psi"), " or ", area]
        elif gauging.gauge_length:
            unit = _unit("displacement", "mm")
            remedy = ["Check ", GAUGE_LENGTH, ", give or confirm the unit, as in ", unit]
        else:
            units = _unit("strain", "%"), " or ", _unit("strain", "permille")
            remedy = ["Give or confirm the unit, as in ", *units]
        raise Kind.UNIT.error(problem, ". ", *remedy, ", or check the columns.")
    if problem := _implausible(name, strain, stress, rows, set()):
        warning = Kind.DOUBT(problem, " for concrete or steel, but its unit was given.")
        channels.warnings.append(warning)
