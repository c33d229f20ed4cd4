"""Opening whatever DATA names: a file, a bundled dataset or a DataFrame."""

import gc
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple

import numpy as np

from confit import progress
from confit.arrays import Array
from confit.findings import Kind, Setting
from confit.prose import suggest
from confit.results.reading import Erratum
from confit.tables import bundled
from confit.tables.cells import NOT_CALCULATED, OPEN_AND_SAVE, Cell
from confit.tables.files.decoding import decode
from confit.tables.files.delimited import long_record, split_text
from confit.tables.files.grid import MAX_BYTES
from confit.tables.files.layout import NoTable
from confit.tables.files.tabulation import table_from_frame, table_from_grid
from confit.tables.files.web_page import is_web_page, read_web_page
from confit.tables.files.workbook import is_workbook, read_sheets
from confit.tables.papers import finding, joining
from confit.tables.table import Column, Provenance, Table
from confit.units import parse_unit

_SHEET = Setting("sheet")


@dataclass(frozen=True)
class ReadOptions:
    sheet: str | int | Sequence[str | int] | None = None
    header_row: int | None = None
    decimal: str | None = None
    encoding: str | None = None
    as_printed: bool = False
    table: str | int | Sequence[str | int] | None = None  # of a paper


def path_of(data: Any) -> str | None:
    """What a recipe records of the data: nothing, if they are a DataFrame."""
    return os.fspath(data) if isinstance(data, str | os.PathLike) else None


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size <= MAX_BYTES:
            with path.open("rb") as stream:
                data = stream.read(MAX_BYTES + 1)  # a pipe reports no size
            if len(data) <= MAX_BYTES:
                return data
    except OSError as error:
        raise Kind.FILE.error(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    raise Kind.FILE.error(
        f"{path} is over the limit of {MAX_BYTES // 2**20} MB. Save a part of it."
    )


class Contents(NamedTuple):
    tables: list[Table]
    unread: Sequence[str] = ()  # a line on each table of a paper that holds no numbers


def open_tables(data: Any, options: ReadOptions) -> list[Table]:
    """One table; or one for each sheet of a workbook, or for each set of specimens in a paper."""
    tables = contents(data, options).tables
    if options.table:
        return [joining.joined(tables)]
    if tables[0].is_of_a_paper:
        return [joining.joined(each) for each in joining.sets_of_specimens(tables)]
    return tables


def contents(data: Any, options: ReadOptions) -> Contents:
    """The tables of numbers as the file prints them, or those that `options.table` names."""
    decimal = {"point": ".", "comma": ","}.get(options.decimal or "", options.decimal)
    if decimal not in (None, ".", ","):
        raise Kind.SETTING.error(Setting("decimal"), f' is "point" or "comma", not "{decimal}".')
    if isinstance(options.sheet, list | tuple):
        raise Kind.SETTING.error("Only `confit fit` takes several sheets. Give ", _SHEET, " once.")
    tables, _ = found = _contents(data, replace(options, decimal=decimal))
    numbers = [options.table] if isinstance(options.table, str | int) else options.table
    if not numbers:
        return found
    if tables[0].sheet is None:
        raise Kind.SETTING.error(f"{tables[0].name} is one table. Leave out ", joining.TABLE, ".")
    return Contents(joining.chosen(tables, [*map(str, numbers)]))


def _contents(data: Any, options: ReadOptions) -> Contents:
    if not isinstance(data, str | os.PathLike):
        return _noting([table_from_frame(_as_frame(data), options.decimal)], options, "decimal")
    path = Path(data)
    if not os.path.exists(path) or path.is_dir():  # noqa: PTH110 (Path.exists can raise)
        if name := bundled.find_dataset(path.as_posix()):
            return _noting([load_bundled(name, options.as_printed)], options, "as_printed")
        if path.as_posix() == bundled.EXAMPLE_PAPER:
            return _tables_in(bundled.ROOT / "datasets" / f"{bundled.EXAMPLE_PAPER}.md", options)
        near = suggest(str(data), [*bundled.names_in("datasets"), *_neighbours(path)])
        raise Kind.FILE.error(f'There is no file or bundled dataset "{data}".{near}')
    progress.announce(f"Reading {path.name}")
    try:
        with _collector_paused():
            return _tables_in(path, options)
    except MemoryError:
        raise Kind.FILE.error(
            f"{path.name} is too large for this computer's memory. Save a smaller part of it."
        ) from None


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Python would search a million new rows for cycles over and over, doubling the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _tables_in(path: Path, options: ReadOptions) -> Contents:
    name, content, notes = path.name, read_bytes(path), list[str]()
    if (printed := finding.in_binary(content, name)) is None:
        if is_workbook(content):
            tables = _sheets(content, name, options)
            return _noting(tables, options, "sheet", "header_row", "decimal")
        if options.sheet is not None:
            problem = f"{name} is a text file and has no sheets. Leave out "
            raise Kind.SETTING.error(problem, _SHEET, ".")
        text, notes = decode(content, name, options.encoding)
        del content  # a long record is then held once, not three times
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        printed = None if options.header_row else finding.in_text(text, name, bool(options.table))
        if printed is None:
            table = _text_table(text, name, options.header_row, options.decimal)
            return _noting([table], options, "header_row", "decimal", "encoding", notes=notes)
    tables, unread = joining.read_tables(printed, name, options.decimal)
    return _noting(tables, options, "decimal", "encoding", notes=notes)._replace(unread=unread)


def _sheets(content: bytes, name: str, options: ReadOptions) -> list[Table]:
    tables, remedy = [], "Give a table with its data."
    sheet = None if options.sheet is None else str(options.sheet)
    for title, grid in read_sheets(content, name, sheet).items():
        try:
            tables.append(table_from_grid(grid, options.header_row, options.decimal))
            tables[-1].sheet, tables[-1].workbook = title, name
        except NoTable:
            if any(NOT_CALCULATED in row for row in grid.rows):
                remedy = f"Its formulas were never calculated. {OPEN_AND_SAVE}"
    if not tables:
        raise Kind.LAYOUT.error(f"{name} holds no rows of numbers. {remedy}")
    return tables


def _noting(
    tables: list[Table], options: ReadOptions, *applying: str, notes: Sequence[str] = ()
) -> Contents:
    """Add the notes, and warn of the options given that do not apply to this kind of data."""
    given = [key for key, each in vars(options).items() if each is not None and each is not False]
    idle = [Setting(key) for key in given if key not in (*applying, "table")]
    for table in tables:
        own = table.origin
        warnings = (Kind.SETTING(each, f" has no effect on {table.name}.") for each in idle)
        table.origin = replace(own, notes=(*notes, *own.notes), warnings=(*own.warnings, *warnings))
    return Contents(tables)


def _text_table(text: str, name: str, header_row: int | None, decimal: str | None) -> Table:
    if is_web_page(text):
        return table_from_grid(read_web_page(text, name), header_row, decimal)
    record = long_record(text, name, header_row, decimal)
    return record or table_from_grid(split_text(text, name), header_row, decimal)


def _as_frame(data: Any) -> Any:
    import pandas as pd

    if not isinstance(data, pd.DataFrame | dict):
        raise Kind.FILE.error("The data must be a path, a bundled dataset's name, or a DataFrame.")
    if not isinstance(data, dict):
        return data
    is_one_row = all(map(pd.api.types.is_scalar, data.values()))
    try:
        return pd.DataFrame(data, index=[1] if is_one_row else None)
    except ValueError:
        raise Kind.FILE.error(
            "A dict of data must give each heading a list of the same length."
        ) from None


def _neighbours(path: Path) -> list[str]:
    try:
        return [str(other) for other in path.parent.iterdir() if other.is_file()][:500]
    except OSError:
        return []


def load_bundled(name: str, as_printed: bool) -> Table:
    """A printed table with its errata, or one that is assembled or computed."""
    about = bundled.read_toml("datasets", name)
    if "parts" in about:
        table = _assembled(name, about["parts"], as_printed)
    elif "computed_by" in about:
        values = resolve_name(about["computed_by"])()
        columns = [Column(key, key, None, cells) for key, cells in values.items()]
        table = Table(Provenance(name), columns, np.arange(1, len(columns[0].cells) + 1))
    else:
        table = _printed(name, about, as_printed)
    for key, value in about.get("constants", {}).items():
        table.columns.append(Column(key, key, None, np.full(len(table.rows), float(value))))
    for column in table.columns:
        column.unit = about.get("units", {}).get(column.name, column.unit)
    table.origin = replace(
        table.origin,
        title=about.get("title", ""),
        source=about.get("source", ""),
        notes=tuple(map(Kind.READING, about.get("notes", ()))),
        group=about.get("group"),
    )
    return table


def _printed(name: str, about: dict[str, Any], as_printed: bool) -> Table:
    text = (bundled.ROOT / "datasets" / f"{name}.csv").read_text(encoding="utf-8-sig")
    grid = split_text(text, name, ",")
    errata = []
    for entry in about.get("errata", ()):
        for row, column, printed, corrected in _cells_of(entry, grid.rows):
            j = grid.rows[0].index(column)
            # A cell that no longer holds the misprint has been changed on purpose.
            applied = not as_printed and float(grid.rows[row][j]) == printed
            if applied:
                grid.rows[row][j] = "" if corrected is None else repr(corrected)
            errata.append(
                Erratum(
                    dataset=name,
                    row=row,
                    column=column,
                    printed=printed,
                    corrected=corrected,
                    evidence=entry["evidence"],
                    applied=applied,
                )
            )
    table = table_from_grid(grid, None, ".")
    table.rows = np.arange(1, len(table.rows) + 1)
    table.origin = replace(table.origin, errata=tuple(errata))
    return table


def _cells_of(
    erratum: dict[str, Any], rows: list[list[Cell]]
) -> list[tuple[int, str, float, float | None]]:
    """Each cell's row, column, printed value and right value, which is None if it is unknown."""
    if "printed_in" not in erratum:
        cells = zip(erratum["rows"], erratum["printed"], erratum["corrected"], strict=True)
        return [(row, erratum["column"], printed, corrected) for row, printed, corrected in cells]

    # Displaced cells: `printed_in` has the row in which each row's value stands, or 0 for none.
    def value(row: int, column: str) -> float:
        return float(rows[row][rows[0].index(column)])

    return [
        (row, column, value(row, column), value(place, column) if place else None)
        for column in erratum["columns"]
        for row, place in zip(erratum["rows"], erratum["printed_in"], strict=True)
    ]


def in_internal_units(table: Table) -> Iterator[tuple[str, Array, str | None]]:
    """Each bundled column's name, its labels or its numbers in N, mm and MPa, and their unit."""
    for column in table.columns:
        unit = parse_unit(column.unit or "1")
        assert unit, f"{table.name}: unknown unit {column.unit}"
        if column.is_text:
            yield column.name, np.array(column.labels), None
        else:
            yield column.name, column.numbers.values * unit.factor, unit.internal or None


def _assembled(name: str, parts: list[dict[str, Any]], as_printed: bool) -> Table:
    """Parts are stacked; a part's tables stand side by side. Values become N, mm and MPa."""
    pieces, units, errata = [], {}, list[Erratum]()
    for part in parts:
        tables = [load_bundled(each, as_printed) for each in part["tables"]]
        kept = ~np.isin(tables[0].rows, part.get("without_rows", []))
        filled = part.get("fill", {}).items()
        piece: dict[str, list[Any]] = {key: [float(value)] * kept.sum() for key, value in filled}
        for table in tables:
            errata += table.origin.errata
            for heading, values, unit in in_internal_units(table):
                key = part.get("rename", {}).get(heading, heading)
                piece[key], units[key] = values[kept].tolist(), unit
        table_name = tables[0].name.split("/")[1]
        piece["table"] = [table_name] * kept.sum()
        piece["specimen"] = [f"{table_name} no. {row}" for row in tables[0].rows[kept]]
        pieces.append(piece)
    shared = [key for key in pieces[0] if all(key in piece for piece in pieces)]
    cells = {key: [cell for piece in pieces for cell in piece[key]] for key in shared}
    columns = [Column(key, key, units.get(key), cells[key]) for key in shared if key != "no"]
    origin = Provenance(name, errata=tuple(each for each in errata if each.column in shared))
    return Table(origin, columns, np.arange(1, len(columns[0].cells) + 1))
