"""The strain and the stress of every row of a record, from whichever columns hold them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.curves.signals import (
    LOADED,
    early_rise,
    ends_of_life,
    first_at,
    mean_of,
)
from confit.findings import HEADING, Blank, InputError, Kind, Part, Setting
from confit.models.model import Model
from confit.models.quantities import Quantity
from confit.prose import listed_in_quotes
from confit.specimens.columns import Naming
from confit.specimens.headings import Likeness, describe
from confit.specimens.idle_settings import idle_settings
from confit.specimens.questions import MissingColumn
from confit.specimens.selection import Selection, select
from confit.specimens.sheet import Sheet
from confit.specimens.values import Values
from confit.tables.headings import names_specimen
from confit.tables.table import Table
from confit.units import parse_unit
from confit.vocabulary import spelling

_CHANNELS = {
    "strain": Quantity("ε", "strain", "", headings="axial strain, eps, dehnung"),
    "stress": Quantity("σ", "stress", "MPa", headings="axial stress, sigma, spannung"),
    "force": Quantity("F", "force", "N", headings="load, axial load, axial force, kraft"),
    "displacement": Quantity(
        "u", "displacement", "mm", headings="extension, shortening, weg, lvdt"
    ),
}
_RECORD = Model("record", "", "", tuple(_CHANNELS), (), quantities=_CHANNELS)
AREA, GAUGE_LENGTH, GAUGES = map(Setting, ("area", "gauge_length", "gauges"))
_WHY_UNUSED = {
    "force": Kind.SETTING("Force is read only with ", AREA, "."),
    "stress": Kind.SETTING("With ", AREA, ", force is read in place of stress."),
    "displacement": Kind.SETTING("Displacement is read only with ", GAUGE_LENGTH, "."),
    "strain": Kind.SETTING("With ", GAUGE_LENGTH, ", displacement is read in place of strain."),
}
_OF_A_SPECIMEN = ("fco", "fc", "fcu", "fl", "diameter")
_NO_GAUGE = Kind.BLANK("no gauge is working")


@dataclass(frozen=True)
class Gauging:
    """What turns force into stress (mm²), and displacement into strain (mm)."""

    area: float | None = None
    gauge_length: float | None = None
    gauges: Sequence[str] = ()  # the columns to average, by heading or position

    @property
    def names(self) -> tuple[str, str]:
        return "displacement" if self.gauge_length else "strain", "force" if self.area else "stress"


class Channels(NamedTuple):
    """Values may be NaN. The stress is positive under load; the strain has the file's sign."""

    strain: Array
    stress: Array
    selection: Selection
    lacking: dict[int, str]  # why each incomplete row is so
    notes: list[str]
    warnings: list[str]
    dropouts: dict[str, int]  # the position from which a gauge is not used
    vouched: set[str]  # "strain" and "stress", if the user gave their units


def read_channels(table: Table, gauging: Gauging, naming: Naming, where: str | None) -> Channels:
    x, y = gauging.names
    gauges, warnings = _gauges(table, gauging, naming)
    xs = [f"{x}{number}" for number in range(1, len(gauges) + 1)] or [x]
    model, notes, naming = _RECORD, list[str](), replace(naming, controls="none")
    if gauges:
        naming, model = _with_gauges(table, naming, x, dict(zip(xs, gauges, strict=True)), where)
    elif (
        len(table.columns) == 2
        and not naming.columns
        and not any(map(_values(table, naming).has, _CHANNELS))
    ):
        naming = replace(naming, columns={x: "1", y: "2"})
        notes.append(Kind.DEFAULT(f"The first column is taken as {x} and the second as {y}."))
    sheet = Sheet(table, naming, where)
    variables = sheet.values(model)
    for name, raw, divisor in ((y, "force", AREA), (xs[0], "displacement", GAUGE_LENGTH)):
        if not variables.has(name):
            by_heading, by_place = Setting("columns", name, HEADING), _column(name, "2")
            remedy: list[Part] = ["Name it with ", by_heading, " or ", by_place, "."]
            if name != raw:
                remedy += [f" For {raw}, give ", divisor, " and ", _column(raw, "…"), "."]
            if name != y:
                remedy += [" To average several columns, give ", GAUGES, " for each."]
            raise MissingColumn(table, name, remedy=Kind.MISSING(*remedy))
    selection = select(sheet, model, [*xs, y])
    _refuse_unused(sheet, selection, gauging)
    idle = idle_settings(sheet, [selection])
    if y == "force" and variables.get(y).column and not variables.get(y).written_units:
        problem = f"{table.name}: the force has no unit. Give it, as in "
        raise Kind.UNIT.error(problem, Setting("units", y, Blank("kN")), ".", columns=[y])
    notes = [*selection.sources[0].notes, *notes]
    warnings = list(dict.fromkeys([*selection.warnings, *idle, *warnings]))
    stress = selection.values[y] / (gauging.area or 1)
    if not np.nan_to_num(stress).any():
        raise Kind.RECORD.error(f"{table.name} has no row with a load. Check its columns.")
    if stress[np.nanargmax(np.abs(stress))] < 0:
        stress = 0.0 - stress
        notes.append(Kind.READING("The stress is negative under load, so its sign was turned."))
    strain, dropouts = selection.values[xs[0]], {}
    if len(xs) > 1:
        columns = {name: variables.get(name).column for name in xs}
        readings = {c.heading if c else name: selection.values[name] for name, c in columns.items()}
        mean = _average(table.name, readings, stress, selection.rows, named=bool(gauging.gauges))
        strain, dropouts = mean.values, mean.dropouts
        notes, warnings = notes + mean.notes, warnings + mean.warnings
    reasons = selection.incomplete([*xs, y])
    incomplete = np.flatnonzero(np.isnan(strain) | np.isnan(stress)).tolist()
    axes = {"strain": xs, "stress": [y]}
    return Channels(
        strain=strain / (gauging.gauge_length or 1),
        stress=stress,
        selection=selection,
        lacking={i: reasons.get(i, _NO_GAUGE) for i in incomplete},
        notes=notes,
        warnings=warnings,
        dropouts=dropouts,
        vouched={a for a, names in axes.items() if all(variables.get(n).unit_given for n in names)},
    )


def looks_like_a_record(table: Table) -> bool:
    """Whether its rows are readings of one test, and not a specimen each."""
    for column in table.columns:
        claims = [each for each in describe(column).claims if each.likeness > Likeness.GUESSED]
        has_labels = names_specimen(column.name) and len(set(column.labels)) > 1
        if has_labels or any(each.name in _OF_A_SPECIMEN for each in claims):
            return False
    if all(column.name == f"col{i}" for i, column in enumerate(table.columns, 1)):
        return True  # a table of specimens is of no use without headings
    try:
        return any(map(_values(table, Naming()).has, _CHANNELS))
    except InputError:  # several columns could be a channel
        return True


def _column(name: str, example: str) -> Setting:
    return Setting("columns", name, Blank(example), quoted=False)


def _gauges(table: Table, gauging: Gauging, naming: Naming) -> tuple[list[str], list[str]]:
    """The headings to average, if any, and warnings."""
    x = gauging.names[0]
    chosen = x in naming.columns or x in naming.derived
    if gauging.gauges and chosen:
        others = Setting("columns"), " or ", Setting("derived")
        raise Kind.SETTING.error(GAUGES, f" names the columns of {x}. Leave out its ", *others, ".")
    if gauging.gauges or chosen:
        return list(gauging.gauges), []
    families = _gauge_headings(table, x)
    if not families:
        return [], []
    try:
        single = _values(table, naming).column(x)
    except InputError:  # several columns could be meant
        single = None
    first = families[0]
    if single and not any(single.heading in family for family in families):
        unused = (
            f'The {x} is read from "{single.heading}", and {listed_in_quotes(first)} are not used. '
        )
        mean = _as_setting(first)
        return [], [Kind.AMBIGUOUS(unused, "For their mean, give ", mean, ".", columns=first)]
    if len(families) > 1:
        sets = "; ".join(map(listed_in_quotes, families))
        raise Kind.AMBIGUOUS.error(
            f"{table.name} has several sets of gauges: {sets}. Name "
            "those to average, as in ", _as_setting(first), ".",
            columns=[heading for family in families for heading in family],
        )  # fmt: skip
    return first, []


def _values(table: Table, naming: Naming) -> Values:
    return Sheet(table, naming).values(_RECORD)


def _with_gauges(
    table: Table, naming: Naming, x: str, gauges: dict[str, str], where: str | None
) -> tuple[Naming, Model]:
    """Each gauge is a variable of its own. The unit of `x` is theirs, and a filter may use `x`."""
    units = dict(naming.units)
    if x in units:
        units = dict.fromkeys(gauges, units.pop(x)) | units
    derived = dict(naming.derived)
    if where and x in where:
        derived[x] = f"({' + '.join(gauges)})/{len(gauges)}"
    quantities = _CHANNELS | dict.fromkeys(gauges, replace(_CHANNELS[x], headings=""))
    model = replace(_RECORD, inputs=tuple(quantities), quantities=quantities)
    named = replace(naming, columns={**naming.columns, **gauges}, units=units, derived=derived)
    plain, seen = Sheet(table, Naming()).columns, []
    for name, heading in gauges.items():
        try:
            column = plain.headed(heading, name)
        except MissingColumn:
            remedy = Kind.MISSING("Give ", GAUGES, " a heading, or a position such as 3.")
            raise MissingColumn(table, heading, remedy=remedy) from None
        if column in seen:
            twice = f' names the column "{heading}" twice. Keep one.'
            raise Kind.SETTING.error(GAUGES, twice, columns=[heading])
        seen.append(column)
    return named, model


def _refuse_unused(sheet: Sheet, selection: Selection, gauging: Gauging) -> None:
    """A setting about a channel or a column that is not read would change nothing."""
    naming, read = sheet.naming, selection.read
    used = [each.column for each in read.values() if each.column]
    for setting in ("columns", "units", "derived"):
        for key in getattr(naming, setting):
            heads_a_column = setting == "units" and any(key == column.name for column in used)
            if key in _CHANNELS and key not in (*read, *gauging.names) and not heads_a_column:
                unused = f' names "{key}", which is not used. '
                raise Kind.SETTING.error(Setting(setting), unused, _WHY_UNUSED[key], columns=[key])
    idle = {spelling(text) for c in sheet.table.columns for text in (c.heading, c.name)}
    idle |= set(map(spelling, naming.derived))
    idle -= {spelling(text) for column in used for text in (column.heading, column.name)}
    idle -= {spelling(each.name) for each in read.values() if each.column}
    for key in naming.units:
        if spelling(key) in idle:
            unread = f' names "{key}", which is not read from the file. Leave it out.'
            raise Kind.SETTING.error(Setting("units"), unread, columns=[key])


# Several gauges on one specimen: which columns they are, and their mean

_MEASURES = {
    "strain": "strain sg eps epsilon ε dms dehnung 应变",
    "displacement": "lvdt lvdts disp displ displacement deformation extension elongation "
    "shortening lp pot potentiometer transducer dial weg 位移",
    "either": "gauge gage extensometer compressometer",
}
_KINDS = {word: kind for kind, words in _MEASURES.items() for word in words.split()}
_AXIAL = re.compile(r"axial|ax|longitudinal|long|vertical|vert|v|a")
_ACROSS = re.compile(
    r"hoop|lat(eral)?|trans(v|verse)?|radial|circ\w*|hor\w*|diam\w*|vol\w*|quer|[ht]|"
    r"steel|bar|rebar|tie|spiral|frp|jacket|strap|tube|"
    r"mean|avg?|ave|average|rate|length|max|min|true|plastic|elastic"
)
_PLACE = re.compile(
    r"[0-9]+|[a-flnrsw]|left|right|front|back|rear|north|south|east|west|top|bottom|links|rechts"
)
DISAGREEMENT = 0.25  # the spread of the gauges, over their mean


class _Averaged(NamedTuple):
    values: Array
    notes: list[str]
    warnings: list[str]
    dropouts: dict[str, int]  # the position from which a gauge is not used


def _gauge_headings(table: Table, kind: str) -> list[list[str]]:
    """Sets of columns whose headings name an axial gauge, and differ only in its place."""
    families: dict[tuple[str, ...], list[str]] = {}
    for column in table.columns:
        unit = parse_unit(column.unit) if column.unit else None
        text = unicodedata.normalize("NFKC", column.name if unit else column.heading)
        words = re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).casefold())
        kinds = {_KINDS[word] for word in words if word in _KINDS}
        if not kinds or any(map(_ACROSS.fullmatch, words)) or column.is_text:
            continue
        if unit:
            fits = unit.internal == ("" if kind == "strain" else "mm")
        else:
            fits = kind in kinds or kinds == {"either"}
        if fits:
            stem = [word for word in words if not word.isdigit()]
            if _PLACE.fullmatch(words[-1]) and not words[-1].isdigit():
                stem.pop()
            families.setdefault(tuple(stem), []).append(column.heading)
    several = {stem: found for stem, found in families.items() if len(found) > 1}
    axial = [found for stem, found in several.items() if any(map(_AXIAL.fullmatch, stem))]
    return axial or list(several.values())


def _as_setting(headings: list[str]) -> Setting:
    return Setting("gauges", value=headings[0], quoted=True, more=tuple(headings[1:]))


def _average(
    table: str, readings: Mapping[str, Array], stress: Array, rows: Array, *, named: bool
) -> _Averaged:
    """`stress` is positive under load. Gauges that the user `named` may have either sign."""
    stress = np.nan_to_num(stress)
    rises = {heading: _rise(values, stress) for heading, values in readings.items()}
    largest = max(map(abs, rises.values()))
    live = [heading for heading, rise in rises.items() if abs(rise) > 0.05 * largest]
    if not live:
        raise Kind.RECORD.error(
            f"{table}: none of {listed_in_quotes(readings)} moves under load.", columns=readings
        )
    note = Kind.READING(f"The strain is from the mean of {listed_in_quotes(live)}.", columns=live)
    warnings: list[str] = [
        Kind.RECORD(
            f'The gauge "{each}" hardly moves under load, and is left out of the mean.',
            columns=[each],
        )
        for each in readings
        if each not in live
    ]
    leading = np.sign(rises[max(live, key=lambda heading: abs(rises[heading]))])
    contrary = [heading for heading in live if np.sign(rises[heading]) != leading]
    if contrary and not named:
        alike = [heading for heading in live if heading not in contrary]
        raise Kind.AMBIGUOUS.error(
            f"{table}: {listed_in_quotes(contrary)} and {listed_in_quotes(alike)} move in opposite "
            "directions, so some may measure lateral strain. Name the axial gauges, as in ",
            _as_setting(alike), ".", columns=live,
        )  # fmt: skip
    if contrary:
        turned = f"The sign of {listed_in_quotes(contrary)} was turned to match the other gauges. "
        warnings.append(
            Kind.DOUBT(turned, "Check that every gauge named is axial.", columns=contrary)
        )
    gauges = np.array([readings[each] * (-1 if each in contrary else 1) for each in live])
    start, peak = max(first_at(stress, LOADED) - 1, 0), int(stress.argmax())
    ends = ends_of_life(gauges, start, peak)
    for gauge, end in zip(gauges, ends, strict=True):
        gauge[end:] = np.nan
    warnings += _disagreement(gauges[:, start : peak + 1], live, rows[start : peak + 1])
    dropouts = {heading: end for heading, end in zip(live, ends, strict=True) if end < max(ends)}
    return _Averaged(mean_of(gauges), [note] if len(live) > 1 else [], warnings, dropouts)


def _rise(gauge: Array, stress: Array) -> float:
    """Per unit of stress, so that a gauge that fails early compares with the others."""
    read = np.isfinite(gauge)
    if read.sum() < 2 or stress[read].max() <= 0:
        return 0.0
    gauge, stress = gauge[read], stress[read]
    return early_rise(gauge, stress) / (early_rise(stress, stress) or np.inf)


def _disagreement(gauges: Array, headings: list[str], rows: Array) -> list[str]:
    whole = np.flatnonzero(np.isfinite(gauges).all(axis=0))
    if len(whole) < 2:
        return []
    few = max(len(whole) // 50, 1)
    moved = np.median(gauges[:, whole[-few:]], axis=1) - np.median(gauges[:, whole[:few]], axis=1)
    if not moved.mean() or np.ptp(shares := moved / moved.mean()) <= DISAGREEMENT:
        return []
    each = ", ".join(f'"{h}" {share:.0%}' for h, share in zip(headings, shares, strict=True))
    row = rows[whole[-1]]
    text = (
        f"The gauges disagree. By row {row} they have moved by these shares of their mean: {each}. "
        "The load may be eccentric, or a gauge loose or not axial; "
    )
    return [Kind.DOUBT(text, GAUGES, " chooses which to use.", rows=[row], columns=headings)]
