"""Saying what a file holds, before anything is fitted."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from confit.data.column import Column
from confit.data.selection import select
from confit.data.sources import ReadOptions, open_tables
from confit.data.table import Table
from confit.data.variables import Naming, Variables
from confit.errors import InputError, listed
from confit.models.catalogue import all_models
from confit.models.model import Model


def stated_unit(column: Column) -> str | None:
    in_cells = set() if column.is_text else set(column.numbers.units.values())
    return in_cells.pop() if len(in_cells) == 1 else column.unit


def column_names(table: Table) -> list[str]:
    uses = Counter(column.name for column in table.columns)
    return [column.name if uses[column.name] == 1 else column.heading for column in table.columns]


def unreadable_cells(table: Table) -> list[str]:
    warnings = []
    for column in table.columns:
        if column.is_text:
            continue
        numbers = column.numbers
        if numbers.ambiguous:
            at = numbers.ambiguous[0]
            warnings.append(
                f'Row {table.rows[at]}: "{column.labels[at]}" in "{column.heading}" is ambiguous. '
                "Give --decimal point or --decimal comma."
            )
            continue
        reasons = {
            i: column.why_no_number(i) for i in np.flatnonzero(np.isnan(numbers.values)).tolist()
        }
        if odd := [i for i, reason in reasons.items() if reason.endswith("not a number")]:
            warnings.append(f"Row {listed(table.rows[odd].tolist())}: {reasons[odd[0]]}.")
    return warnings


def _describe(table: Table) -> dict[str, Any]:
    columns = []
    for name, column in zip(column_names(table), table.columns, strict=True):
        units_column = table.units_column(column)
        per_row = sorted(set(units_column.labels) - {""}) if units_column else []
        entry: dict[str, Any] = {"name": name, "heading": column.heading}
        entry["unit"] = ", ".join(per_row) or stated_unit(column)
        if column.is_text:
            entry |= {"kind": "text", "missing": column.labels.count(""), "range": None}
        else:
            known = column.numbers.values[np.isfinite(column.numbers.values)]
            missing = len(table.rows) - len(known) - len(column.numbers.ambiguous)
            span = [float(known.min()), float(known.max())] if len(known) else None
            entry |= {"kind": "number", "missing": missing, "range": span}
        columns.append(entry)
    read_as = [c.numbers.note for c in table.columns if not c.is_text and c.numbers.note]
    return {
        "name": table.name,
        "rows": len(table.rows),
        "columns": columns,
        "dropped": [{"row": row, "reason": reason} for row, reason in table.origin.left_out],
        "notes": [*table.origin.notes, *read_as],
        "warnings": [*table.origin.warnings, *unreadable_cells(table)],
    }


def _usable_models(table: Table, naming: Naming) -> list[str]:
    usable = []
    for model in all_models().values():
        variables = Variables(table, naming, model)
        try:
            for name in model.inputs:
                variables.get(name)
        except InputError:
            continue
        usable.append(model.name)
    return usable


def inspect(
    data: Any,
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    derived: Mapping[str, str] | None = None,
    where: str | None = None,
    **reading: Any,
) -> dict[str, Any]:
    """The rows and columns that confit finds, and the models whose inputs are among them.

    `reading` takes sheet, header_row, decimal, encoding and as_printed.
    """
    tables = open_tables(data, ReadOptions(**reading))
    table = max(tables, key=lambda each: len(each.rows) * len(each.columns))
    naming = Naming(columns or {}, units or {}, derived or {})
    found: dict[str, Any] = _describe(table) | {
        "sheets": [each.sheet for each in tables if each.sheet]
    }
    if len(tables) > 1:
        others = listed([each.sheet for each in tables if each is not table], 20)
        found["warnings"].append(f"These sheets hold numbers too: {others}. See them with --sheet.")
    variables = Variables(table, naming)
    names = [*naming.columns, *naming.derived, *filter(variables.has, naming.units)]
    selection = select(variables, Model("formula", "", "", (), ()), names, where=where)
    variables.check_naming()
    for variable in variables.read.values():
        if variable.column and variable.unit_given:
            entry = found["columns"][table.columns.index(variable.column)]
            entry["unit"] = ", ".join(variable.written_units)
    return found | {
        "rows": len(selection.rows),
        "dropped": [{"row": each["row"], "reason": each["reason"]} for each in selection.dropped],
        "warnings": list(dict.fromkeys(found["warnings"] + selection.warnings)),
        "models": _usable_models(table, naming),
    }
