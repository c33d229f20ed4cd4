"""Saying what a file holds, before anything is fitted."""

from typing import Any

import numpy as np

from confit.findings import Kind, Setting
from confit.models.catalogue import all_models
from confit.models.model import Model
from confit.prose import listed
from confit.results.reading import ColumnFound, Inspection
from confit.specimens.columns import Columns, Naming
from confit.specimens.idle_settings import idle_settings
from confit.specimens.nearest import nearest_models
from confit.specimens.selection import select
from confit.specimens.sheet import Sheet
from confit.specimens.tidying import tidied
from confit.tables.opening import ReadOptions, open_tables
from confit.tables.table import Column, column_names, stated_unit, unreadable_cells


def _describe(columns: Columns, name: str, column: Column, given_unit: str | None) -> ColumnFound:
    table, role = columns.table, columns.about[column].role
    held = [quantity for quantity, holders in columns.holding.items() if column in holders]
    if role in ("plain", "aside"):
        role = "label" if column.is_text else "measured" if held else "unknown"  # type: ignore[assignment]
    units_column = table.units_column(column)
    per_row = sorted(set(units_column.labels) - {""}) if units_column else []
    missing, span = column.labels.count("") if column.is_text else 0, None
    if not column.is_text:
        known = column.numbers.values[np.isfinite(column.numbers.values)]
        missing = len(table.rows) - len(known) - len(column.numbers.ambiguous)
        span = (known.min(), known.max()) if len(known) else None
    return ColumnFound(
        name=name,
        heading=column.heading,
        unit=given_unit or ", ".join(per_row) or stated_unit(column),
        kind="text" if column.is_text else "number",
        missing=missing,
        range=span,
        quantity=" or ".join(held) or None,
        role=role,
    )


def inspect(
    data: Any, reading: ReadOptions, naming: Naming, where: str | None = None
) -> Inspection:
    tables = open_tables(data, reading)
    largest = max(tables, key=lambda each: len(each.rows) * len(each.columns))
    table = tidied(largest)
    warnings = [*table.origin.warnings, *unreadable_cells(table)]
    if len(tables) > 1:
        others = listed([each.sheet for each in tables if each is not largest], 20)
        warnings.append(
            Kind.LAYOUT(
                f"These sheets hold numbers too: {others}. See them with ", Setting("sheet"), "."
            )
        )
    sheet = Sheet(table, naming, where)
    with_units = [name for name in naming.units if sheet.values(None).has(name, typed=True)]
    names = [*naming.columns, *naming.derived, *with_units]
    selection = select(sheet, Model("formula", "", "", (), ()), names)
    idle_settings(sheet, [selection])  # refuses one that names nothing
    given_units = {
        each.column: ", ".join(each.written_units)
        for each in selection.read.values()
        if each.unit_given
    }
    read_as = [c.numbers.note for c in table.columns if not c.is_text and c.numbers.note]
    nearest = nearest_models(sheet)
    usable = {
        near.name
        for near in nearest
        if set(near.missing) <= set(all_models()[near.name].outputs) and near.question is None
    }
    return Inspection(
        name=table.name,
        rows=len(selection.rows),
        columns=tuple(
            _describe(sheet.columns, name, column, given_units.get(column))
            for name, column in zip(column_names(table), table.columns, strict=True)
            if not column.part_of
        ),
        dropped=tuple(selection.dropped),
        notes=(*table.origin.notes, *read_as),
        warnings=tuple(dict.fromkeys(warnings + selection.warnings)),
        sheets=tuple(each.sheet for each in tables if each.sheet),
        models=tuple(name for name in all_models() if name in usable),
        nearest=tuple(nearest[:3]),
        specimens=selection.sources[0].specimens,
    )
