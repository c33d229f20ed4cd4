"""Predicting a table's rows, and keeping the user's columns beside the predictions."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from confit.arrays import Array
from confit.findings import Amount, Kind, Setting, joined, kind_of
from confit.inference.bands import bands
from confit.inference.caveats import Sensitivity, sensitivities
from confit.inference.design import for_specimens
from confit.jobs.predict.as_calibrated import (
    calibrated_naming,
    check_units,
    outside_filter,
    reused_values,
    weights_for,
)
from confit.jobs.predict.predictor import Predictor, biases_of, cautions_of, scope_of
from confit.models.equation import Equation
from confit.models.model import Model, outside, range_text
from confit.prose import listed
from confit.results.assessment import StudyBias
from confit.results.fit import Fit
from confit.results.out_units import units_for, worded_in
from confit.results.prediction import Entry, PredictedOutput, Prediction
from confit.results.reading import TableRead, VariableRead
from confit.results.record import frozen
from confit.specimens.columns import Naming
from confit.specimens.doubts import asking_once, weigh
from confit.specimens.formula_names import Derived
from confit.specimens.idle_settings import idle_settings
from confit.specimens.nearest import naming_the_nearest
from confit.specimens.sample import terms_of
from confit.specimens.selection import SHAPE, Selection, select
from confit.specimens.sheet import Sheet, use_table
from confit.specimens.tidying import holds
from confit.tables import cells as cell_kinds
from confit.tables.headings import split_unit
from confit.tables.opening import ReadOptions, open_tables
from confit.tables.table import Column, Provenance, Table
from confit.units import ShownUnits


def predict(
    data: Any,
    predictor: Predictor,
    reading: ReadOptions,
    naming: Naming,
    where: str | None,
    study: str | None = None,
    out_units: str | None = None,
) -> Prediction:
    units_for(out_units)  # refuses a wrong word before any reading
    if None in predictor.model.coefficients.values():
        raise Kind.MODEL.error(
            f"{predictor.model.name} has no published coefficients. Fit it, and use ",
            Setting("calibration"),
            ".",
        )
    biases = {} if study is None else biases_of(predictor.fit, study)
    if data is None:
        return _predicted(_table_for(naming, reading), predictor, naming, where, biases, out_units)
    tables = open_tables(data, reading)
    published = None if predictor.fit or predictor.model.name == "formula" else predictor.model
    with naming_the_nearest(tables, naming, published, fitting=False):
        return use_table(
            tables, lambda table: _predicted(table, predictor, naming, where, biases, out_units)
        )


def _table_for(naming: Naming, reading: ReadOptions) -> Table:
    """Rows with no columns, for specimens that are given by their inputs alone."""
    if not naming.constants or reading != ReadOptions():
        raise Kind.SETTING.error(
            "Give a table of specimens, or one specimen's inputs with ", Setting("set"), "."
        )
    sizes = [len(each) for each in naming.constants.values() if isinstance(each, list | tuple)]
    return Table(Provenance("The input"), [], np.arange(1, max(sizes, default=1) + 1))


def _predicted(
    table: Table,
    predictor: Predictor,
    naming: Naming,
    where: str | None,
    biases: Mapping[str, StudyBias],
    out_units: str | None,
) -> Prediction:
    fit = predictor.fit
    sheet = Sheet(table, calibrated_naming(table, naming, fit) if fit else naming, where)
    model = sheet.suited(predictor.model)
    if model.name == "formula" and not fit:
        model = Derived(sheet).completed(model)
    equations = [eq for eq in model.equations if fit is None or eq.output in fit.outputs]

    def read(sheet: Sheet) -> Selection:
        selection = select(sheet, model, model.inputs_of(equations))
        if fit:
            check_units(sheet, selection, fit)
        weigh(sheet, selection)
        return selection

    selection = asking_once(sheet, read, model)
    weights = weights_for(sheet, fit, selection)
    beyond_filter = outside_filter(sheet, selection, fit) if fit else None
    selection.warnings += idle_settings(sheet, [selection], naming)
    units = prediction_units(out_units, table, selection.sources, model)

    rows = _Rows(predictor, selection, weights)
    outputs = [rows.predict(each, biases.get(each.output), units) for each in equations]
    if fit and beyond_filter is not None:
        rows.extrapolated |= beyond_filter
        reason = Kind.OUTSIDE(f"it is outside the calibration's filter, {fit.recipe.where}")
        rows.note(beyond_filter, reason)

    warnings = list(dict.fromkeys([*predictor.warnings, *selection.warnings]))
    if unchecked := [eq.output for eq in equations if model.grade_of(eq.output) == "unchecked"]:
        which = model.name if model.grade == "unchecked" else f"{listed(unchecked)} of {model.name}"
        warnings.append(
            Kind.MODEL(f"{which} is unchecked. Compare it with its paper before you use it.")
        )
    warnings += reused_values(selection, fit) if fit else []
    warnings += [*rows.summaries(), *rows.cautions(), *cautions_of(fit)]
    usual = [each.sentence(each.output) for each in rows.decisive if not each.doubtful]
    constants = {
        f"{name} ({each.unit})" if each.unit else name: frozen(each.values[selection.positions])
        for name, each in selection.read.items()
        if each.origin == "set"
    }
    result = Prediction(
        predictor=predictor.label,
        rows=frozen(selection.rows),
        given={
            _heading(each): _as_given(each, selection.positions)
            for each in table.columns
            if not each.part_of
        }
        | constants,
        outputs=tuple(outputs),
        extrapolated=frozen(rows.extrapolated),
        notes=tuple(map(rows.notes_on, range(rows.size))),
        warnings=tuple(warnings),
        dropped=tuple(selection.dropped),
        tables=tuple(selection.sources),
        scope=(*scope_of(fit, biases), *usual),
    )
    return worded_in(units, result)


class _Rows:
    """The selected specimens, and all that is noted of each while its outputs are predicted."""

    def __init__(self, predictor: Predictor, selection: Selection, weights: Array):
        self.predictor, self.fit, self.model = predictor, predictor.fit, selection.model
        self.selection, self.weights, self.size = selection, weights, len(weights)
        self.values = terms_of(self.model, selection.values, self.size)
        self.reasons: list[list[str]] = [[] for _ in range(self.size)]
        self.extrapolated: Array = np.zeros(self.size, bool)
        self.impossible: dict[int, str] = {}  # why a prediction or its lower limit was withdrawn
        self.undesigned: dict[int, str] = {}
        self.decisive: list[Sensitivity] = []
        self.unbiased: dict[str, Array] = {}  # each output, without a named laboratory's bias

    def note(self, rows: Array, reason: str) -> list[int]:
        """Gives the rows of a mask this reason, and returns their positions."""
        positions: list[int] = np.flatnonzero(rows).tolist()
        for i in positions:
            self.reasons[i].append(reason)
        return positions

    def notes_on(self, row: int) -> str:
        return joined(dict.fromkeys(self.reasons[row]), "; ")

    def predict(
        self, equation: Equation, study: StudyBias | None, units: ShownUnits | None
    ) -> PredictedOutput:
        model, fit, name = self.model, self.fit, equation.output
        lacking = self.selection.incomplete([SHAPE, *model.inputs_of([equation])])
        found = self._with_interval(equation, study)
        found[:, list(lacking)] = np.nan
        centre, low, high = found
        undefined = np.isnan(centre)
        self.decisive += self._decisive_defaults(equation, undefined)
        if is_positive(model, name, fit):
            self._withdraw_negatives(name, centre, low, high)
        unbiased = equation.predict({**self.values, **equation.coefficients}) if study else centre
        self.unbiased[name] = np.where(np.isnan(centre), np.nan, unbiased)
        characteristic, design = self._design_values(equation, centre)
        for i in np.flatnonzero(undefined).tolist():
            self.reasons[i].append(lacking.get(i) or self._why_no_value(equation, i))
        if fit and fit.outputs[name].spread:
            unlimited = np.isfinite(centre) & np.isnan(low + high)
            unlimited[list(self.impossible)] = False
            self.note(unlimited, Kind.UNDEFINED(f"the equation has no value at a limit of {name}"))
        self._note_extrapolation(self.predictor.ranges(name))
        unit = model.quantity(name).unit
        return PredictedOutput(
            name=name,
            unit=unit,
            predicted=frozen(centre),
            low=frozen(low) if fit else None,
            high=frozen(high) if fit else None,
            shown=units.of(unit, name) if units else None,
            characteristic=frozen(characteristic),
            design=frozen(design),
        )

    def _with_interval(self, equation: Equation, study: StudyBias | None) -> Array:
        """The prediction and its two limits, as rows. What is unknown is NaN."""
        known = {**self.values, **equation.coefficients}
        found = np.full((3, self.size), np.nan)
        found[0] = equation.predict(known)
        output = self.fit.outputs[equation.output] if self.fit else None
        if output and (spread := output.spread):
            alone = study and len(spread.studies) == 1 and output.method == "least-squares"
            if alone and output.face_value and output.face_value.spread:
                spread, study = output.face_value.spread, None  # more tests like these
            band = bands(equation, known, spread, equation.residual, self.weights, study)
            found[0], (found[1], found[2]) = band.predicted, band.prediction
        return found

    def _decisive_defaults(self, equation: Equation, undefined: Array) -> Iterator[Sensitivity]:
        """A calibration has taken up the effect of any default that it was fitted with."""
        fitted_with = self.fit.data.tables[0].columns if self.fit else ()
        absorbed = {each.name for each in fitted_with if each.origin == "default"}
        assumed = [each for each in self.selection.sources[0].columns if each.name not in absorbed]
        inputs = {name: np.where(undefined, np.nan, v) for name, v in self.selection.values.items()}
        return sensitivities(self.model, equation, inputs, assumed)

    def _withdraw_negatives(self, output: str, centre: Array, low: Array, high: Array) -> None:
        """Blanks each negative prediction or limit."""
        too_wide = Kind.UNDEFINED(
            f"the lower limit of {output} would be negative, because the scatter is as large "
            "as the prediction; calibrate with ",
            Setting("residual", value="log"),
            ", whose limits are always positive",
        )
        negative = centre < 0
        for i in np.flatnonzero(negative | (low < 0)).tolist():
            reason = too_wide
            if negative[i]:
                reason = Kind.UNDEFINED(
                    f"the equation gives {output} = ",
                    self.model.amount(output, centre[i], 3),
                    ", which is impossible, so it does not hold for these inputs",
                )
            self.reasons[i].append(reason)
            self.impossible.setdefault(i, reason)
        low[(low < 0) | negative] = centre[negative] = high[negative] = np.nan

    @np.errstate(all="ignore")
    def _design_values(self, equation: Equation, centre: Array) -> Sequence[Array | None]:
        """The characteristic and design values beside the predictions, `centre`."""
        output = self.fit.outputs[equation.output] if self.fit else None
        if not (output and output.design and output.design.by_specimen and output.spread):
            return None, None
        inputs, spread = self.selection.values, output.spread
        found = for_specimens(
            output.design, self.model, equation, inputs, self.values, spread, self.weights
        )
        # A laboratory that is known to be weak lowers them. A strong one earns no credit.
        found = [each * np.minimum(centre / self.unbiased[output.name], 1) for each in found]
        found = [np.where((centre > 0) & (each > 0), each, np.nan) for each in found]
        why = "the doubt is as large as the prediction"
        if output.design.by_specimen.kdn is None:
            why = "that needs four tests"
        reason = Kind.DESIGN(f"{output.name} has no design value: {why}")
        blank = self.note((centre > 0) & np.isnan(found[1]), reason)
        self.undesigned |= dict.fromkeys(blank, reason)
        return found

    def _why_no_value(self, equation: Equation, row: int) -> str:
        terms = [self.values[name][row] for name in equation.variables if name in self.values]
        if self.model.requirement and not np.isfinite(terms).all():
            return self.model.requirement
        return equation.no_value_reason

    def _note_extrapolation(self, ranges: Mapping[str, tuple[float, float]]) -> None:
        for name, rows in outside(self.values, ranges).items():
            self.extrapolated |= rows
            unit, (low, high) = self.model.quantity(name).unit, ranges[name]
            beyond = Kind.OUTSIDE("is outside ", range_text(low, high, unit, name))
            if low == high:
                only = Amount(low, unit, name)
                beyond = Kind.OUTSIDE("differs from the only value covered, ", only)
            for i in np.flatnonzero(rows).tolist():
                value = Amount(self.values[name][i], unit, name, with_unit="never")
                self.reasons[i].append(Kind.OUTSIDE(f"{name} = ", value, " ", beyond))

    def summaries(self) -> Iterator[str]:
        """A warning for each kind of trouble, with the reason in the first row that has it."""
        unpredicted: Any = np.isnan(list(self.unbiased.values())).any(axis=0)
        troubles: dict[str, tuple[list[int], Callable[[int], str]]] = {
            "are extrapolated": (np.flatnonzero(self.extrapolated).tolist(), self.notes_on),
            "have no prediction": (np.flatnonzero(unpredicted).tolist(), self.notes_on),
            "have no lower limit": (
                [i for i in self.impossible if not unpredicted[i]],
                self.impossible.__getitem__,
            ),
            "lack a design value": (sorted(self.undesigned), self.undesigned.__getitem__),
        }
        for trouble, (positions, why) in troubles.items():
            if positions:
                rows, first = self.selection.rows[positions], why(positions[0])
                opening = f"{len(rows)} of {self.size} rows {trouble}; in row {rows[0]}, "
                yield kind_of(first)(opening, first, ".", rows=rows)

    def cautions(self) -> Iterator[str]:
        """The model's own, and its doubtful defaults. Each is also noted on its rows."""
        # A model's cautions are about its equation, not a laboratory.
        for text, rows in self.model.cautioned(self.values | self.unbiased).items():
            positions = self.note(np.broadcast_to(rows, self.size), text.removesuffix("."))
            numbers = self.selection.rows[positions].tolist()
            opening = f"{'Rows' if len(numbers) > 1 else 'Row'} {listed(numbers)}: "
            yield Kind.OUTSIDE(opening, text, rows=numbers)
        for each in [each for each in self.decisive if each.doubtful]:
            yield each.sentence(each.output)
            for i in np.flatnonzero(each.rows).tolist():
                self.reasons[i].append(each.note(i))


def is_positive(model: Model, output: str, fit: Fit | None) -> bool:
    """Whether the output cannot be negative: by its nature, or because no test was."""
    if model.quantity(output).plausible[0] >= 0:
        return True
    tests = fit.outputs[output].specimens.test if fit else ()
    return bool(tests) and all(test is not None and test > 0 for test in tests)


def _heading(column: Column) -> str:
    """The heading, with a unit that stood in a units row."""
    if column.unit and split_unit(column.heading)[1] is None:
        return f"{column.heading} ({column.unit})"
    return column.heading


def _as_given(column: Column, positions: Array) -> tuple[Entry, ...]:
    """Numbers as numbers, and every other cell as it was written."""
    if column.is_text:
        return tuple(column.labels[i] or None for i in positions)
    values, own_units, cells = column.numbers.values, column.numbers.units, column.cells

    def cell(i: int) -> Entry:
        if own_units.get(i) == "1":
            return f"{100 * values[i]:.12g}%"
        if np.isfinite(values[i]) and i not in own_units:
            return float(values[i])
        return None if cell_kinds.kind_of(cells[i]) == cell_kinds.BLANK else column.labels[i]

    return tuple(cell(i) for i in positions.tolist())


def prediction_units(
    choice: str | None, table: Table, sources: Sequence[TableRead], model: Model
) -> ShownUnits | None:
    if choice != "input":
        return units_for(choice)
    read = [each for source in sources for each in source.columns]
    outputs = [
        VariableRead(
            name=name,
            heading=None,
            formula=None,
            unit=_unit_of_output(name, table, read, model),
            converted_to=model.quantity(name).unit,
            origin="column",
        )
        for name in model.outputs
    ]
    return units_for(choice, [replace(sources[0], columns=(*outputs, *read))], model.outputs)


def _unit_of_output(name: str, table: Table, read: list[VariableRead], model: Model) -> str | None:
    """That of its column of test results or, for a strain, that of the table's other strains."""
    quantity = model.quantity(name)
    units = [c.unit for c in table.columns if holds(c, name)]
    if "strain" in quantity.meaning:
        units += [each.unit for each in read if "strain" in model.quantity(each.name).meaning]
    return next(filter(None, units), None)
