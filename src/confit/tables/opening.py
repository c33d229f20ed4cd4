"""Opening whatever DATA names: a file, a bundled dataset or a DataFrame."""

import gc
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from confit import progress
from confit.findings import Kind, Setting
from confit.prose import suggest
from confit.tables import bundled
from confit.tables.bundled_tables import load_bundled
from confit.tables.cells import NOT_CALCULATED
from confit.tables.files.decoding import decode
from confit.tables.files.delimited import split_text
from confit.tables.files.grid import MAX_BYTES
from confit.tables.files.layout import NoTable
from confit.tables.files.long_records import long_record
from confit.tables.files.remarks import OPEN_AND_SAVE
from confit.tables.files.tabulation import table_from_frame, table_from_grid
from confit.tables.files.web_page import is_web_page, read_web_page
from confit.tables.files.workbook import is_workbook, read_sheets
from confit.tables.papers import finding, joining
from confit.tables.papers.captions import Printed
from confit.tables.table import Table

_SHEET = Setting("sheet")


@dataclass(frozen=True)
class ReadOptions:
    sheet: str | int | Sequence[str | int] | None = None
    header_row: int | None = None
    decimal: str | None = None
    encoding: str | None = None
    as_printed: bool = False
    table: str | int | Sequence[str | int] | None = None  # of a paper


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
    is_paper: bool = False
    unread: Sequence[str] = ()  # a line on each table of a paper that holds no numbers


def open_tables(data: Any, options: ReadOptions) -> list[Table]:
    """One table; or one for each sheet of a workbook, or for each set of specimens in a paper."""
    tables, is_paper, _ = contents(data, options)
    if options.table:
        return [joining.joined(tables)]
    return [*map(joining.joined, joining.sets_of_specimens(tables))] if is_paper else tables


def contents(data: Any, options: ReadOptions) -> Contents:
    """The tables of numbers as the file prints them, or those that `options.table` names."""
    found = _contents(data, options)
    numbers = [options.table] if isinstance(options.table, str | int) else options.table
    if not numbers:
        return found
    if found.tables[0].sheet is None:
        raise Kind.SETTING.error(
            f"{found.tables[0].name} is one table. Leave out ", joining.TABLE, "."
        )
    return Contents(joining.chosen(found.tables, [*map(str, numbers)]), found.is_paper)


def _contents(data: Any, options: ReadOptions) -> Contents:
    decimal = {"point": ".", "comma": ","}.get(options.decimal or "", options.decimal)
    if decimal not in (None, ".", ","):
        raise Kind.SETTING.error(Setting("decimal"), f' is "point" or "comma", not "{decimal}".')
    if isinstance(options.sheet, list | tuple):
        raise Kind.SETTING.error("Only `confit fit` takes several sheets. Give ", _SHEET, " once.")
    if not isinstance(data, str | os.PathLike):
        return Contents(
            _noting_idle([table_from_frame(_as_frame(data), decimal)], options, "decimal")
        )
    path = Path(data)
    if not os.path.exists(path) or path.is_dir():  # noqa: PTH110 (Path.exists can raise)
        if name := bundled.find_dataset(path.as_posix()):
            table = load_bundled(name, options.as_printed)
            return Contents(_noting_idle([table], options, "as_printed"))
        if path.as_posix() == bundled.EXAMPLE_PAPER:
            return _tables_in(
                bundled.ROOT / "datasets" / f"{bundled.EXAMPLE_PAPER}.md", options, decimal
            )
        near = suggest(str(data), [*bundled.names_in("datasets"), *_neighbours(path)])
        raise Kind.FILE.error(f'There is no file or bundled dataset "{data}".{near}')
    progress.announce(f"Reading {path.name}")
    try:
        with _collector_paused():
            return _tables_in(path, options, decimal)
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


def _tables_in(path: Path, options: ReadOptions, decimal: str | None) -> Contents:
    content = read_bytes(path)
    if (printed := finding.in_binary(content, path.name)) is not None:
        return _of_a_paper(printed, path.name, options, decimal, [])
    if not is_workbook(content):
        if options.sheet is not None:
            raise Kind.SETTING.error(
                f"{path.name} is a text file and has no sheets. Leave out ", _SHEET, "."
            )
        text, notes = decode(content, path.name, options.encoding)
        del content  # a long record is then held once, not three times
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        printed = None if options.header_row else finding.in_text(text, path.name)
        # A page of one table is a sheet, whose rows are numbered as a spreadsheet shows them.
        if printed is not None and not (
            len(printed) <= 1
            and is_web_page(text)
            and not options.table
            and not any(each.caption for each in printed)
        ):
            return _of_a_paper(printed, path.name, options, decimal, notes)
        table = _text_table(text, path.name, options.header_row, decimal)
        table.origin = replace(table.origin, notes=(*notes, *table.origin.notes))
        return Contents(_noting_idle([table], options, "header_row", "decimal", "encoding"))
    tables, remedy = [], "Give a table with its data."
    sheet = None if options.sheet is None else str(options.sheet)
    for title, grid in read_sheets(content, path.name, sheet).items():
        try:
            tables.append(table_from_grid(grid, options.header_row, decimal))
            tables[-1].sheet, tables[-1].workbook = title, path.name
        except NoTable:
            if any(NOT_CALCULATED in row for row in grid.rows):
                remedy = f"Its formulas were never calculated. {OPEN_AND_SAVE}"
    if not tables:
        raise Kind.LAYOUT.error(f"{path.name} holds no rows of numbers. {remedy}")
    return Contents(_noting_idle(tables, options, "sheet", "header_row", "decimal"))


def _of_a_paper(
    printed: list[Printed], name: str, options: ReadOptions, decimal: str | None, notes: list[str]
) -> Contents:
    tables, unread = joining.read_tables(printed, name, decimal)
    for table in tables:
        table.origin = replace(table.origin, notes=(*notes, *table.origin.notes))
    return Contents(_noting_idle(tables, options, "decimal", "encoding"), True, unread)


def _noting_idle(tables: list[Table], options: ReadOptions, *applying: str) -> list[Table]:
    """Warn of the options that were given, and do not apply to this kind of data."""
    for option, value in vars(options).items():
        if value is not None and value is not False and option not in (*applying, "table"):
            for table in tables:
                warning = Kind.SETTING(Setting(option), f" has no effect on {table.name}.")
                table.origin = replace(table.origin, warnings=(*table.origin.warnings, warning))
    return tables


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
    try:
        return pd.DataFrame(
            data, index=[1] if all(map(pd.api.types.is_scalar, data.values())) else None
        )
    except ValueError:
        raise Kind.FILE.error(
            "A dict of data must give each heading a list of the same length."
        ) from None


def _neighbours(path: Path) -> list[str]:
    try:
        return [str(other) for other in path.parent.iterdir() if other.is_file()][:500]
    except OSError:
        return []
