"""The account of the data: what was read, left out and corrected."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from confit.findings import joined
from confit.prose import listed_in_quotes, runs
from confit.reporting.blocks import Blocks, Bullets, Paragraph, Section
from confit.reporting.table import SHOWN_ROWS, Table
from confit.results.comparison import Ranking
from confit.results.digits import UNKNOWN, significant
from confit.results.fit import Fit
from confit.results.reading import DroppedRow, Erratum, TableRead

_CELLS_LISTED = 12


def of_columns(title: str, columns: Mapping[str, Sequence[Any]]) -> Table:
    total = len(next(iter(columns.values())))
    rows = [
        [str(cell) if isinstance(cell, str | int) else significant(cell, 5) for cell in row]
        for row in zip(*(values[:SHOWN_ROWS] for values in columns.values()), strict=True)
    ]
    alignment = "".join("l" if isinstance(values[0], str) else "r" for values in columns.values())
    note = ""
    if total > SHOWN_ROWS:
        note = f"The first {SHOWN_ROWS} of {total} rows; the workbook has all."
    return Table(title, list(columns), rows, alignment, note)


def opening(tables: Sequence[TableRead]) -> list[tuple[str, str]]:
    """What the specimens were taken to be, and the columns not used, each with its label."""
    lines = []
    for table in tables:
        place = f" in {table.name}" * (len(tables) > 1)
        unused = listed_in_quotes(table.unused) or "none"
        lines += [
            (f"Specimens{place}", table.specimens),
            (f"Columns not used{place}", f"{unused}."),
        ] * bool(table.specimens)
    return lines


def opening_section(tables: Sequence[TableRead]) -> Section:
    lines = [Paragraph(text, "note", label) for label, text in opening(tables)]
    return Section(lines, look="opening")


def as_read(result: Fit | Ranking) -> Blocks:
    tables = result.data.tables
    for table in tables:
        yield from (columns_read(table), Bullets(table.notes))
    yield dropped(result.dropped)
    yield errata(erratum for table in tables for erratum in table.errata)


def columns_read(source: TableRead) -> Table:
    rows = []
    for read in source.columns:
        target = read.converted_to
        if read.name == "circular" and read.origin == "default":
            origin, unit = "1 for a circle, and 0 for a rectangle", ""
        elif read.formula:
            origin, unit = f"= {read.formula}", target or ""
        elif read.unit is None:
            origin = read.heading or "the row number"
            unit = f"none stated: taken as {target}" if target else ""
        else:
            origin, unit = read.heading or "", read.unit
            if target is not None and read.unit != target:
                unit += f", converted to {target or 'a fraction'}"
        rows.append([read.name, origin, unit])
    return Table(f"Read from {source.name}", ["Variable", "Column", "Unit"], rows, "l")


def dropped(entries: Sequence[DroppedRow], most: int = SHOWN_ROWS) -> Table | None:
    if not entries:
        return None
    several = len({entry.table for entry in entries}) > 1
    by_reason: dict[str, list[int]] = {}
    for entry in entries:
        reason = joined([entry.reason, f"({entry.table})" if several else ""])
        by_reason.setdefault(reason, []).append(entry.row)
    rows = [[runs(numbers, most), reason] for reason, numbers in by_reason.items()]
    note = f"{len(rows) - most} more reasons are in the JSON." if len(rows) > most else ""
    return Table("Rows not used", ["Rows", "Reason"], rows[:most], "l", note)


def _errata_rows(alike: list[Erratum]) -> list[list[str]]:
    """A row for each cell that has this evidence, or one row for a whole block of cells."""
    dataset, evidence = alike[0].dataset, alike[0].evidence
    if len(alike) > _CELLS_LISTED:
        rows = runs(sorted({erratum.row for erratum in alike}), _CELLS_LISTED)
        columns = ", ".join(dict.fromkeys(erratum.column for erratum in alike))
        applied = "yes" if all(erratum.applied for erratum in alike) else "no"
        return [[f"{dataset}, rows {rows}", columns, UNKNOWN, UNKNOWN, applied, evidence]]
    return [
        [
            f"{dataset}, row {erratum.row}",
            erratum.column,
            significant(erratum.printed, 6),
            significant(erratum.corrected, 6),
            "yes" if erratum.applied else "no",
            "As above." if position else evidence,
        ]
        for position, erratum in enumerate(alike)
    ]


def errata(found: Iterable[Erratum]) -> Table | None:
    cells = {(each.dataset, each.column, each.row): each for each in found}
    by_evidence: dict[tuple[str, str], list[Erratum]] = {}
    for erratum in cells.values():
        by_evidence.setdefault((erratum.dataset, erratum.evidence), []).append(erratum)
    rows = [row for alike in by_evidence.values() for row in _errata_rows(alike)]
    header = ["Cell", "Column", "Printed", "Corrected", "Applied", "Evidence"]
    return Table("Errata", header, rows, "llrrl") if rows else None
