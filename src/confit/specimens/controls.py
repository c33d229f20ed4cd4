"""Unconfined controls in the same sheet, and the strength and strain that they give their batch."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from confit.arrays import Array
from confit.findings import Amount, Blank, Kind, Retry, Setting
from confit.prose import row_runs
from confit.specimens.questions import Remarks
from confit.specimens.values import Values, Variable
from confit.tables.headings import names_specimen, names_study
from confit.tables.table import Column, Table
from confit.vocabulary import words

# What a control's own result is to the confined specimens.
UNCONFINED = {"fco": "fcc", "fc": "fcc", "eco": "ecc", "eco85": "ecc85"}
# Companion cylinders of one batch seldom differ by more than this, from weakest to strongest.
ONE_BATCH = 1.25
_CONFINING = {
    "wraps": ("t_frp", "plies", "t_ply"),
    "straps": ("rho_v", "layers", "strap_width", "strap_thickness"),
    "ties": ("tie_diameter", "rho_s"),
    "tubes": ("t",),
}
_COUNTING_WORDS = {"number", "the", "rep", "replicate", "repeat", "measured", "trial", "n"}


@dataclass(frozen=True)
class Controls:
    rows: Array  # True for each control
    recorded: Values  # their results
    passing: Array  # the filter, which may set a faulty control aside
    group: Sequence[str]

    def _sources(self, name: str) -> list[Variable]:
        """Where the table records an unconfined property, which a class of concrete does not."""
        names = [UNCONFINED[name], *[name] * (not self._stated_by_class(name))]
        return [self.recorded.get(each) for each in names if self.recorded.has(each)]

    def _stated_by_class(self, name: str) -> bool:
        columns = self.recorded.columns
        column = None if {"fc", "fco"} & columns.naming.given else columns.first("fco")
        is_class = column is not None and columns.about[column].role == "nominal"
        return is_class and UNCONFINED[name] == "fcc"

    def result(self, name: str) -> Array:
        found = np.full(len(self.rows), np.nan)
        for source in self._sources(name):
            found = np.where(np.isnan(found), source.values, found)
        return found

    def give(self, values: Values, name: str, found: Variable | None) -> Variable | None:
        """The mean of each batch's controls, for the rows that have no measured value."""
        if name not in UNCONFINED or (found and found.origin == "set"):
            return None
        stated, needy = None if self._stated_by_class(name) else found, ~self.rows
        if stated:
            needy &= np.isin(np.arange(len(needy)), stated.blanks)
        if not needy.any() or not np.isfinite(self.result(name)[self.rows]).any():
            return None
        means = self._means(name, needy)
        if not stated:
            return means
        filled, notes = stated.filled(needy, means), [*stated.notes, *means.notes]
        return replace(filled, parts=stated.parts, consulted=[means], notes=notes)

    @cached_property
    def batches(self) -> Array:
        """Each row's batch; all are "" if the table shows one."""
        parts = _labels_of_batches(self) or [np.full(len(self.rows), "")]
        return np.array([" ".join(row) for row in zip(*parts, strict=True)], dtype=object)

    def _means(self, name: str, needy: Array) -> Variable:
        table, results = self.recorded.table, self.result(name)
        means, reasons, notes = np.full(len(table.rows), np.nan), dict[int, str](), list[str]()
        unit = "MPa" if UNCONFINED[name] == "fcc" else ""
        for batch in dict.fromkeys(self.batches):
            members = self.batches == batch
            own = members & self.rows & np.isfinite(results)
            if (own & self.passing).any():  # "layers > 0" is no verdict on the controls
                own &= self.passing
            if not own.any():
                why = f'batch "{batch}" has no control that gives {name}'
                reason = Kind.MISSING(why, columns=[name])
                reasons |= dict.fromkeys(np.flatnonzero(members).tolist(), reason)
                continue
            means[members] = mean = results[own].mean()
            if len(rows := table.rows[members & needy]):
                _check_one_batch(self, own)
                whose = f' of "{batch}"' if batch else ""
                note = Kind.READING(
                    f"{name} = ",
                    Amount(mean, unit, name),
                    f" is the mean of the unconfined controls{whose} in "
                    f"{row_runs(table.rows[own].tolist())}. It is used for "
                    f"{row_runs(rows.tolist())}.",
                    rows=rows,
                    columns=[name],
                )
                notes.append(note)
        return Variable(
            *(name, means, reasons, unit),
            formula="the mean of the controls",
            origin="controls",
            consulted=self._sources(name),
            notes=notes,
        )

    def against(self, read: Sequence[Variable]) -> Remarks:
        """Controls that contradict a round figure for the strength show it to be a class."""
        stated = next((each for each in read if each.label in ("fco", "fc")), None)
        if not (stated and stated.column) or {"fc", "fco"} & self.recorded.naming.given:
            return
        heading, known = stated.column.heading, stated.values[np.isfinite(stated.values)]
        expected = known[0] if len(set(known)) == 1 else stated.values[self.rows]
        ratios = self.recorded.numbers("fcc")[self.rows] / expected
        ratio = np.median(ratios[ratios > 0]) if (ratios > 0).any() else 1
        if not 0.1 < abs(np.log(ratio)) < 1:  # beyond that, the fault is a unit
            return
        theirs, own = Setting("ignore", value=heading), Setting("columns", stated.name, heading)
        doubt = Kind.DOUBT(
            f"{self.recorded.table.name}: the unconfined controls reach {ratio:.2f} times "
            f'"{heading}". To use their strength, give ',
            theirs,
            "; to keep the column's, give ",
            own,
            ".",
            columns=[heading],
        )
        retries = [Retry("If the controls are right", (theirs,)), Retry("If the column is", (own,))]
        is_round = not np.nan_to_num(stated.column.numbers.values % 5).any()
        yield Kind.DOUBT.error(doubt, retries=retries) if is_round else doubt


def find_controls(recorded: Values, passing: Array, group: Sequence[str]) -> Controls | None:
    condition, table = recorded.naming.controls, recorded.table
    if condition and condition.strip().lower() == "none":
        return None
    if not condition:
        rows = _look_unconfined(recorded)
        return Controls(rows, recorded, passing, group) if rows.any() and not rows.all() else None
    rows = np.nan_to_num(recorded.compute("the controls", condition).values) != 0
    if not rows.any() or rows.all():
        raise Kind.SETTING.error(
            f"{'Every' if rows.any() else 'No'} row of {table.name} passes ",
            Setting("controls", value=condition, quoted=True),
            ". It must be true of the unconfined specimens alone, as in ",
            Setting("controls", value="layers == 0"),
            "; text needs quotes.",
        )
    return Controls(rows, recorded, passing, group)


def _says_unconfined(label: str) -> bool:
    return "unconfined" in words(re.sub(r"[0-9_/]", " ", label))


def _look_unconfined(recorded: Values) -> Array:
    """Rows with none of the confinement; or with none recorded, and a sign that none is meant."""
    columns, size = recorded.columns, len(recorded.table.rows)
    # Wrapped specimens with ties have tied ones for their controls.
    kinds = [kind for kind in _CONFINING if kind in columns.confinement][:1]
    kinds = kinds or ([] if "fl" in columns.holding else ["wraps", "straps"])
    names = ["fl", *(name for kind in kinds for name in _CONFINING[kind])]
    held = [columns.first(name) for name in names]
    held += [c for c, about in columns.about.items() if about.ratio and about.ratio[0][:2] == "fl"]
    measures = [each for each in dict.fromkeys(held) if each and not each.is_text]
    values = np.array([column.numbers.values for column in measures]).reshape(-1, size)
    none, unrecorded = (values == 0).any(axis=0), np.isnan(values).all(axis=0)
    if len(measures) > 1 or not unrecorded.any():
        return np.asarray(none | unrecorded)
    for column in recorded.table.columns:
        is_label = column.is_text and not names_study(column.name)
        if is_label or "series" in words(column.name) or column in measures:
            marks = {"-", "–", "—"} if column in measures else set()
            marked = [x for x in set(column.labels) if x in marks or _says_unconfined(x)]
            none |= unrecorded & np.isin(column.labels, marked)
    return np.asarray(none)


def _labels(column: Column) -> Array:
    return np.array(column.filled_labels(), dtype=object)


def _shares_out(labels: Array, controls: Array) -> bool:
    """Whether the labels make several batches, each of which has controls."""
    return len(set(labels[controls])) > 1 and set(labels[~controls]) <= set(labels[controls])


def _parts_of_names(table: Table) -> Iterator[Array]:
    """C40-0-1 and C40-2L-1 are one concrete, and C60-0-1 another. A last part counts repeats."""
    for column in filter(lambda each: names_specimen(each.name), table.columns):
        split = [re.split(r"[-_ /]", label) for label in column.labels]
        for k in range(max(min(map(len, split)) - 1, 1)):
            yield np.array([parts[k] for parts in split], dtype=object)


def _blocks(table: Table) -> Array:
    """Runs of rows between titles or blank rows."""
    block = np.cumsum(np.diff(table.rows, prepend=table.rows[0]) > 1)
    return np.array([f"block {k + 1}" for k in block], dtype=object)


def _labels_of_batches(found: Controls) -> list[Array]:
    """The sets of labels that together name each row's batch; none if there is one batch."""
    table, columns, controls = found.recorded.table, found.recorded.columns, found.rows
    if names := list(columns.naming.batch):
        return [] if names == ["all"] else [_labels(columns.headed(n, "the batch")) for n in names]
    grouping = [columns.called(name) for name in found.group]
    grouping += [c for c in columns.could_hold("fco") if columns.about[c].role == "nominal"]
    parts = []
    for column in table.columns:
        if not column.is_text and len(table.rows) >= 100_000:
            continue
        labels, said = _labels(column), words(column.name)
        # A laboratory never shares another's controls, though a series of one laboratory may.
        own_concrete = (
            said & {"batch"}
            or (column.is_text and "nominal" in said)
            or (names_study(column.name) and "series" not in said)
        )
        if (own_concrete or column in grouping) and set(labels[controls]) & set(labels[~controls]):
            if len(set(labels)) > 1:
                parts.append(labels)
        elif "series" in said and _shares_out(labels, controls):
            parts.append(labels)
    if parts:
        return parts
    hints = [*_parts_of_names(table), _blocks(table)]
    return [labels for labels in hints if _shares_out(labels, controls)][:1]


def _tells_apart(column: Column, rows: Array, strengths: Array) -> bool:
    """Whether the controls' strengths follow a column, by more than companion cylinders differ."""
    if names_specimen(column.name) or words(column.name) <= _COUNTING_WORDS:
        return False
    labels, values = _labels(column)[rows], strengths[rows]
    means = np.array([values[labels == label].mean() for label in labels])
    return bool(means.max() > 1.08 * means.min() and means.var() > 0.8 * values.var())


def _check_one_batch(controls: Controls, rows: Array) -> None:
    strengths, table = controls.result("fco"), controls.recorded.table
    if controls.recorded.naming.batch or not np.isfinite(strengths[rows]).any():
        return
    low, high = np.nanmin(strengths[rows]), np.nanmax(strengths[rows])
    columns = [c for c in table.columns if _shares_out(_labels(c), controls.rows)]
    telling = [c for c in columns if _tells_apart(c, rows & np.isfinite(strengths), strengths)]
    if high <= ONE_BATCH * low and not telling:
        return
    splits = [Setting("batch", value=column.heading) for column in (telling or columns)[:3]]
    retries = [Retry(f'If "{each.value}" tells the batches apart', (each,)) for each in splits]
    one_batch = Setting("batch", value="all")
    raise Kind.AMBIGUOUS.error(
        f"{table.name}, {row_runs(table.rows[rows].tolist())}: the controls range from ",
        Amount(low, "MPa", "fco", with_unit="never"),
        " to ",
        Amount(high, "MPa", "fco"),
        ", so they may be of several batches. Name the column that says which "
        "specimens share them with ",
        Setting("batch", value=Blank("COLUMN")),
        ", or give ",
        one_batch,
        " if they are of one.",
        rows=table.rows[rows],
        retries=[*retries, Retry("If they are of one batch", (one_batch,))],
    )
