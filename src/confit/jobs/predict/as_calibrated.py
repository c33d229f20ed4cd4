"""Reading new specimens as the calibration read its own: headings, units, weights and filter."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from confit.arrays import Array
from confit.findings import UNIT, InputError, Kind, Setting
from confit.models import expression
from confit.prose import listed
from confit.results.fit import Fit
from confit.specimens.columns import Naming
from confit.specimens.questions import MissingColumn
from confit.specimens.selection import Selection, weights_of
from confit.specimens.sheet import Sheet
from confit.specimens.values import ROW, behind
from confit.tables.headings import names_specimen, names_study, split_unit
from confit.tables.table import Table
from confit.units import parse_unit
from confit.vocabulary import spelling


def calibrated_naming(table: Table, naming: Naming, fit: Fit) -> Naming:
    """The calibration's headings and derived columns, wherever this table has what they need."""
    columns, plain = {}, Sheet(table, Naming()).columns
    headings = {read.name: read.heading for read in fit.data.tables[0].columns if read.heading}
    for name, given in fit.recipe.columns.items():
        heading = headings.get(name, given)  # a position means the heading that stood there
        with suppress(MissingColumn):
            unheaded = bool(table.columns) and table.columns[0].heading == "col1"
            if name in naming.constants:
                continue
            if unheaded or not heading.removeprefix("col").isdecimal():
                columns[name] = plain.headed(split_unit(heading)[0], name).heading
    columns |= naming.columns
    remembered = {k: text for k, text in fit.recipe.derived.items() if k not in naming.constants}
    derived = remembered | dict(naming.derived)
    constants = {**fit.recipe.set, **naming.constants}
    trial = Sheet(table, Naming(columns, naming.units, derived, constants, "none")).values(None)
    for name in set(derived) - set(naming.derived):
        try:
            trial.typed(name)
        except MissingColumn:
            if Sheet(table, Naming(columns)).values(None).has(name, typed=True):
                del derived[name]
    present = {text for column in table.columns for text in (column.heading, column.name)}
    # The calibration may have set a column aside for its controls, which new specimens lack.
    ignored = [
        c
        for c in fit.recipe.ignore
        if c in present and plain.headed(c, c) not in plain.holding.get("fco", ())
    ]
    return replace(naming, columns=columns, derived=derived, ignore=(*ignored, *naming.ignore))


def weights_for(sheet: Sheet, fit: Fit | None, selection: Selection) -> Array:
    if not (fit and fit.first and fit.first.specimens.weight and fit.recipe.weights):
        return np.ones(len(selection.rows))
    formula, typical = fit.recipe.weights, float(np.median(fit.first.specimens.weight))
    try:
        found = weights_of(sheet.values(selection.model), formula)
        weights = found.values[selection.positions]
        selection.consulted += behind([found])
    except MissingColumn:
        weights = np.full(len(selection.rows), np.nan)
    if not (weights > 0).all():
        selection.warnings.append(
            Kind.CALIBRATION(
                f"The weight, {formula}, is not known for every row. Those intervals are for "
                f"a test of the calibration's median weight, {typical:.4g}."
            )
        )
    return np.where(weights > 0, weights, typical)


def check_units(sheet: Sheet, selection: Selection, fit: Fit) -> None:
    """A bare number must not be taken in another unit than the calibration's own column had."""
    for before in fit.data.tables[0].columns:
        name = before.name.split()[0]
        now = selection.read.get(before.name)
        if now is None or not before.heading or not (now.column or now.written_units):
            continue
        converted = before.unit if before.converted_to is not None else None
        place = f'{sheet.table.name}, column "{now.column.heading}"' if now.column else name
        if converted and not now.written_units and _is_scaled(converted):
            raise Kind.UNIT.error(
                f"{place} states no unit, and the calibration's {name} was given in "
                f"{before.unit}. Say which this is, as in ",
                Setting("units", name, converted.split(",")[0]),
                ".",
                columns=[name],
            )
        if converted and now.written_units and now.unit != before.converted_to:
            raise Kind.UNIT.error(
                f"{place} is in {now.written_units[0]}, but the calibration's {name} was in "
                f"{before.unit}. Check the column, or give ",
                Setting("units", name, UNIT),
                ".",
                columns=[name],
            )
        if before.converted_to is None and any(map(_is_scaled, now.written_units)):
            raise Kind.UNIT.error(
                f"{place} is in {now.written_units[0]}, but the calibration's {name} had no "
                "unit. If its numbers were in the same unit, give ",
                Setting("units", name, "1"),
                "; otherwise refit with ",
                Setting("units", name, UNIT),
                ".",
                columns=[name],
            )


def _is_scaled(units: str) -> bool:
    return any((unit := parse_unit(text)) and unit.factor != 1 for text in units.split(", "))


def reused_values(selection: Selection, fit: Fit) -> list[str]:
    """A warning for each value that the new specimens take over from the calibration's."""
    before = {read.name: read.origin for read in fit.data.tables[0].columns}
    sources = {"set": "was set for the calibration", "controls": "in the calibration's controls"}
    return [
        Kind.DEFAULT(
            f"{name} is not given, so it is ",
            selection.model.amount(name, each.values[0]),
            f", as {sources[before[name]]}.",
            columns=[name],
        )
        for name, each in selection.read.items()
        if each.origin == "default" and before.get(name) in sources
    ]


def outside_filter(sheet: Sheet, selection: Selection, fit: Fit) -> Array:
    """The selected rows that the calibration's filter would have left out."""
    outside = np.zeros(len(sheet.table.rows), bool)
    conditions = [expression.parse(fit.recipe.where)] if fit.recipe.where else []
    while conditions:
        condition = conditions.pop()
        if condition.op == "and":
            conditions += condition.args
        elif not any(_identifies(name, fit) for name in expression.names(condition)):
            try:
                test = sheet.values(selection.model).compute("the filter", condition)
                outside |= test.values == 0
                selection.consulted += behind([test])
            except InputError:
                selection.warnings.append(
                    Kind.CALIBRATION(
                        f"The calibration is for {fit.recipe.where}, which cannot be checked "
                        f"on these rows, for want of {listed(expression.names(condition))}."
                    )
                )
    return outside[selection.positions]


def _identifies(name: str, fit: Fit) -> bool:
    """Whether a name picks out particular tests, and so says nothing of a new specimen."""
    numbering = spelling(name) in (ROW, "copy", "no", "nr", "number", "year")
    own = name in (*fit.outputs, *fit.recipe.group, fit.recipe.label)
    return numbering or own or names_specimen(name) or names_study(name)
