"""Tables in Python: the Dataset, and reading, inspecting and making one."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from confit.api.results import in_python
from confit.findings import Kind
from confit.jobs import inspect as workflow
from confit.jobs.template import template_headings
from confit.prose import suggest
from confit.results.json_format import to_json
from confit.results.record import Json, json_value
from confit.specimens.columns import Naming
from confit.specimens.sheet import use_table
from confit.tables import bundled
from confit.tables.cells import as_label
from confit.tables.opening import ReadOptions, load_bundled, open_tables
from confit.tables.table import (
    Column,
    Provenance,
    Table,
    column_names,
    stated_unit,
    unreadable_cells,
)


def inspect(
    data: Any,
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    derived: Mapping[str, str] | None = None,
    where: str | None = None,
    **reading: Any,
) -> Json:
    """The rows and columns that confit finds, and the models whose inputs are among them.

    `reading` takes sheet, header_row, decimal, encoding and as_printed.
    """
    naming = Naming(columns or {}, units or {}, derived or {})
    found = workflow.inspect(data, ReadOptions(**reading), naming, where)
    return to_json(found) | {"notes": in_python(found.notes), "warnings": in_python(found.warnings)}


def template(model: str) -> Any:
    """An empty DataFrame to fill with tests for `model`."""
    return pd.DataFrame(columns=template_headings(model))


class Dataset(pd.DataFrame):
    """A DataFrame that knows its units, source and errata. Values are as in the file.

    Its index is the row number in the file, or in the printed table.
    """

    @property
    def _constructor(self) -> type["Dataset"]:
        return Dataset

    @property
    def _origin(self) -> Provenance:
        return self.attrs.get("origin") or Provenance("the DataFrame")

    @property
    def units(self) -> dict[str, str]:
        """The unit of each column that states one."""
        return {k: unit for k, unit in self.attrs.get("units", {}).items() if k in self.columns}

    @property
    def citation(self) -> str:
        return self._origin.source

    @property
    def errata(self) -> list[Json]:
        return json_value(self._origin.errata)

    @property
    def dropped(self) -> list[Json]:
        """The file's rows that are not data, each with the reason."""
        return [{"row": row, "reason": reason} for row, reason in self._origin.left_out]


def _keeps_its_text(column: Column) -> bool:
    """Ambiguous numbers and mixed units stay text, so that a fit meets them as they were."""
    if column.is_text or column.numbers.ambiguous:
        return True
    own = column.numbers.units
    partial = own and column.unit and len(own) < np.isfinite(column.numbers.values).sum()
    return len(set(own.values())) > 1 or bool(partial)


def as_dataset(table: Table) -> Dataset:
    table = replace(table, columns=[each for each in table.columns if not each.part_of])
    named = dict(zip(column_names(table), table.columns, strict=True))
    dataset = Dataset(
        {
            name: [as_label(cell) or None for cell in column.cells]
            if _keeps_its_text(column)
            else column.numbers.values
            for name, column in named.items()
        },
        index=pd.Index(table.rows, name="row"),
    )
    units = {k: c.unit if _keeps_its_text(c) else stated_unit(c) for k, c in named.items()}
    dataset.attrs["units"] = {name: unit for name, unit in units.items() if unit}
    warnings = (*table.origin.warnings, *unreadable_cells(table))
    dataset.attrs["origin"] = replace(table.origin, warnings=warnings)
    return dataset


def load_dataset(name: str, *, as_printed: bool = False) -> Dataset:
    """A bundled table, with its errata applied unless `as_printed`.

    >>> load_dataset("agha2016/table-2").shape[0]
    84
    """
    if (found := bundled.find_dataset(name)) is None:
        near = suggest(name, bundled.names_in("datasets"))
        raise Kind.SETTING.error(f'There is no bundled dataset "{name}".{near}')
    return as_dataset(load_bundled(found, as_printed))


def read(
    data: Any,
    *,
    sheet: str | int | None = None,
    header_row: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Dataset:
    """The table in a CSV, TSV, whitespace, xlsx, xls or ods file."""
    tables = open_tables(data, ReadOptions(sheet, header_row, decimal, encoding))
    return use_table(tables, as_dataset)
