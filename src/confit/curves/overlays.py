"""Measured curves beside the curves that models give for the same specimens."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from confit.curves.model_curves import (
    MAX_STRAIN,
    Inputs,
    check_concrete,
    drawn,
    names_taken,
    on_geometry,
    with_assumed_curve,
)
from confit.curves.peaks import by_file, headed, peak_table, specimen_name
from confit.curves.records import MeasuredCurve
from confit.findings import Blank, InputError, Kind, Setting, kind_of, settings_in
from confit.jobs.predict.as_calibrated import calibrated_naming, check_units
from confit.jobs.predict.predictor import Predictor, choose_predictor
from confit.models.model import Model
from confit.prose import listed, suggest
from confit.results.curves import CurveComparison, Overlay, PredictedCurve
from confit.results.out_units import worded_in
from confit.results.record import frozen
from confit.specimens.columns import Columns, Naming
from confit.specimens.selection import SHAPE, select
from confit.specimens.sheet import Sheet
from confit.tables.headings import names_specimen, split_unit
from confit.tables.opening import ReadOptions, open_tables
from confit.tables.table import Table
from confit.units import chosen_units


def chosen_predictors(models: Sequence[str], calibrations: Sequence[Any]) -> dict[str, Predictor]:
    """By the name that the table and the legend give each."""
    if not models and not calibrations:
        model = Setting("model", value=Blank("NAME"))
        fit = Setting("calibration", value=Blank("FILE"))
        raise Kind.SETTING.error("Give at least one ", model, " or ", fit, " to compare with.")
    found = {name: choose_predictor(name, None) for name in map(str, models)}
    for number, each in enumerate(calibrations, 1):
        predictor = choose_predictor(None, each)
        name = f"{predictor.model.name}, refit" + (f" {number}" if len(calibrations) > 1 else "")
        found[name] = predictor
    return {
        name: replace(each, model=with_assumed_curve(each.model)) for name, each in found.items()
    }


def compare_curves(
    records: Mapping[str, MeasuredCurve],
    predictors: Mapping[str, Predictor],
    *,
    constants: Inputs,
    from_name: Sequence[str] | str | None = None,
    specimens: Any = None,
    label: str | None = None,
    max_strain: float | None = None,
) -> CurveComparison:
    peaks = peak_table(records, constants, from_name)
    names = [row.specimen for row in peaks.rows]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise Kind.FILE.error(f"Several records are named {listed(repeated)}. Rename the files.")
    varied = [key for key in peaks.rows[0].given if key not in constants]
    typed: dict[str, Inputs] = {}
    for row in peaks.rows:  # a heading such as "fl (psi)" gives its unit to the number in a name
        numbers = [(*split_unit(heading), row.given[heading]) for heading in varied]
        typed[row.specimen] = {**constants, **{k: f"{v} {u}" if u else v for k, u, v in numbers}}
    rows = None if specimens is None else SpecimenRows(specimens, label, names)
    notes, warnings = list(peaks.notes), [*peaks.warnings, *(rows.warnings if rows else ())]
    measured = {specimen_name(path): record.whole_curve for path, record in records.items()}
    curves: dict[str, list[PredictedCurve]] = {name: [] for name in names}
    taken: set[str] = set()
    for title, predictor in predictors.items():
        said: dict[str, list[str]] = {name: [] for name in (rows.positions if rows else names)}
        doubts: dict[str, list[str]] = {name: [] for name in said}
        if rows:
            model, inputs, refusals = rows.inputs_for(predictor, typed, said, doubts)
        else:
            model, inputs, refusals = on_geometry(predictor.model, typed[names[0]]), typed, {}
        # One model's input may be another's coefficient, so published values are not overridden.
        own = {*names_taken(model), *(k for k, v in model.coefficients.items() if v is None)}
        taken |= own
        suited = replace(predictor, model=model)
        for name in [name for name in said if name not in refusals]:
            given = {key: value for key, value in inputs[name].items() if key in own}
            end = float(measured[name].strain.max())
            try:
                curve, remarks, cautions = _predicted(title, suited, given, end, max_strain)
            except InputError as error:
                refusals[name] = error.finding
                continue
            curves[name].append(curve)
            said[name] += remarks
            doubts[name] += cautions
        if len(refusals) == len(said):
            name, reason = next(iter(refusals.items()))
            problem = f"{title} has a curve for none of the records. For {name}: "
            raise kind_of(reason).error(problem, reason)
        for name, reason in refusals.items():
            doubts[name].append(kind_of(reason)("No curve is drawn. ", reason))
        notes += [headed(title, remark) for remark in by_file(said)]
        warnings += [headed(title, remark) for remark in by_file(doubts)]
    if unused := [name for name in typed[names[0]] if name not in taken]:
        raise Kind.SETTING.error(
            f'None of the models takes "{unused[0]}".{suggest(unused[0], sorted(taken))} They '
            f"take: {listed(sorted(taken), 40)}."
        )
    overlays = [
        Overlay(
            specimen=row.specimen,
            peak_stress=row.peak_stress,
            peak_strain=row.peak_strain,
            strain=frozen(measured[row.specimen].strain),
            stress=frozen(measured[row.specimen].stress),
            predicted=tuple(curves[row.specimen]),
        )
        for row in sorted(peaks.rows, key=lambda row: [row.given[key] for key in varied])
    ]
    found = CurveComparison(specimens=tuple(overlays), notes=tuple(notes), warnings=tuple(warnings))
    return worded_in(chosen_units.get(), found)


def _predicted(
    title: str, predictor: Predictor, inputs: Inputs, measured_end: float, max_strain: float | None
) -> tuple[PredictedCurve, tuple[str, ...], tuple[str, ...]]:
    """With its notes and warnings. Where the drawing ends has no effect on the peak."""
    model, whole = predictor.model, drawn(predictor, inputs)
    curve = whole.curve
    check_concrete(curve, model.name)
    stress, strain = curve.stress.max(), curve.strain[curve.stress.argmax()]
    if model.kind == "tubes":  # a core that hardens is highest wherever its drawing stops
        stress, strain = whole.values.get("fcc", stress), whole.values.get("ecc", strain)
    elif curve.popovics:
        stress, strain, _ = curve.popovics
    # A model with no ultimate strain offers the setting that ends its curve.
    endless = any(MAX_STRAIN in settings_in(note) for note in curve.notes)
    if max_strain is not None or endless:
        end = float(np.clip(measured_end, 1.2 * strain, 1)) if max_strain is None else max_strain
        curve = drawn(predictor, inputs, end).curve
    is_formula = model.name == "formula"
    citation = model.title if is_formula else model.citation or model.source
    predicted = PredictedCurve(
        model=title if predictor.fit else Path(title).name,
        citation=citation + (", recalibrated" if predictor.fit and not is_formula else ""),
        grade=None if is_formula else model.grade,
        peak_stress=float(stress),
        peak_strain=float(strain),
        strain=frozen(curve.strain),
        stress=frozen(curve.stress),
    )
    return predicted, curve.notes, curve.warnings


class SpecimenRows:
    """A table of inputs. A row is a record's if it has its very name, with or without extension."""

    def __init__(self, data: Any, label: str | None, records: Sequence[str]) -> None:
        table, labels = self._sheet(open_tables(data, ReadOptions()), label, records)
        self.table = table
        self.positions: dict[str, int] = {}
        spare = {}
        for position, text in enumerate(labels):
            name, row = text if text in records else specimen_name(text), table.rows[position]
            if name in self.positions:
                first = table.rows[self.positions[name]]
                twice = f'{table.name}: rows {first} and {row} are both named "{name}". Keep one.'
                raise Kind.AMBIGUOUS.error(twice, rows=[first, row])
            if name in records:
                self.positions[name] = position
            else:
                spare[row] = f"{text or 'no name'} (row {row})"
        self.warnings = []
        if alone := ", ".join(name for name in records if name not in self.positions):
            text = f"{table.name} has no row for these records, which are drawn with no model: "
            self.warnings.append(Kind.MISSING(text, alone, "."))
        if spare:
            text = f"These rows of {table.name} have no record: {', '.join(spare.values())}."
            self.warnings.append(Kind.MISSING(text, rows=spare))

    @staticmethod
    def _sheet(
        tables: Sequence[Table], label: str | None, records: Sequence[str]
    ) -> tuple[Table, list[str]]:
        found, seen = [], []
        for table in tables:
            try:
                named = [Columns(table, Naming()).headed(label, "label")] if label else []
            except InputError:
                if len(tables) == 1:
                    raise
                continue
            named += [column for column in table.columns if names_specimen(column.name)]
            labels = [text.strip() for text in named[0].labels] if named else []
            seen += labels
            if {*labels, *map(specimen_name, labels)} & set(records):
                found.append((table, labels))
        if len(found) > 1:
            raise Kind.LAYOUT.error(
                f"Several sheets name these records: {listed([t.name for t, _ in found])}. Save "
                "the one with their inputs as a file of its own."
            )
        if not found:
            raise Kind.MISSING.error(
                f"No row of {tables[0].name} has the name of a record ({listed(list(records))}). ",
                f"Its names are {listed(seen)}. " if seen else "",
                "Give the column that holds the files' names with ", Setting("label"), ".",
            )  # fmt: skip
        return found[0]

    def inputs_for(
        self,
        predictor: Predictor,
        typed: Mapping[str, Inputs],
        notes: Mapping[str, list[str]],
        warnings: Mapping[str, list[str]],
    ) -> tuple[Model, dict[str, Inputs], dict[str, str]]:
        """The model that suits the table, each record's inputs, and why any has none.

        The table is read as `predict` reads it. Adds to each record's remarks.
        """
        table, fit = self.table, predictor.fit
        first = typed[next(iter(self.positions))]
        at = {position: typed[name] for name, position in self.positions.items()}
        by_row = {key: [at.get(i, first)[key] for i in range(len(table.rows))] for key in first}
        naming = Naming(constants={k: v if len(set(v)) > 1 else v[0] for k, v in by_row.items()})
        model = Sheet(table, naming).suited(predictor.model)
        options = model.curve.options if model.curve else {}
        measured = {name: options[name] for name in ("eco", "ec") if options.get(name)}
        reader = replace(
            model,
            inputs=tuple(dict.fromkeys([*model.inputs, *measured])),
            defaults={**model.defaults, **measured},
        )
        sheet = Sheet(table, calibrated_naming(table, naming, fit) if fit else naming)
        values = sheet.values(reader)
        taken = names_taken(model)
        names = [name for name in reader.inputs if name in taken and values.obtainable(name)]
        selection = select(sheet, reader, names)
        if fit:
            check_units(sheet, selection, fit)
        lacking = selection.incomplete([SHAPE, *names])
        read = {
            name: each
            for name, each in selection.read.items()
            if name in taken and each.origin not in ("default", "set")
        }
        if model.name == "formula" and "eco" not in (*read, *first):
            # A formula has no controls of its own, yet its curve must start as the models' do.
            strains = Sheet(table, naming).values(None)
            if strains.has("eco"):
                read["eco"] = strains.get("eco")
        sources = [
            f'{name} from "{each.column.heading}"' if each.column else f"{name} = {each.formula}"
            for name, each in read.items()
        ]
        inputs: dict[str, Inputs] = {}
        refusals: dict[str, str] = {}
        account = Kind.READING(f"Read from {table.name}: {'; '.join(sources) or 'nothing'}.")
        # The curve has a note of its own on the rule that gives fl.
        remarks = [note for note in selection.sources[0].notes if kind_of(note) is not Kind.MODEL]
        for name, i in self.positions.items():
            row = {k: float(v.values[i]) for k, v in read.items() if i not in v.reasons}
            inputs[name] = {**row, **typed[name]}
            notes[name].extend([account, *remarks])
            warnings[name].extend(selection.warnings)
            if i in lacking:
                place = f"In row {table.rows[i]} of {table.name}, "
                refusals[name] = kind_of(lacking[i])(place, lacking[i], ".", rows=[table.rows[i]])
        return model, inputs, refusals
