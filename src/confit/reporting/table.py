"""The Table type."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from confit.results.digits import UNKNOWN, significant
from confit.results.record import Number
from confit.units import display_unit

SHOWN_ROWS = 300


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    # One letter a column: l for text, r for numbers. The last letter repeats.
    alignment: str = "lr"
    note: str = ""
    numbered: bool = True  # not in an audit, where "Table 2" is the paper's own

    def aligned(self) -> str:
        return self.alignment.ljust(len(self.header), self.alignment[-1])[: len(self.header)]


def of_rows(
    title: str, rows: Sequence[Mapping[str, str]], note: str = "", words: Collection[str] = ()
) -> Table:
    """From each row's cells by heading. The columns of `words` hold text; by default, the first."""
    sides = "".join("l" if heading in words else "r" for heading in rows[0]) if words else "lr"
    return Table(title, list(rows[0]), [list(row.values()) for row in rows], sides, note)


def with_unit(
    value: Number, internal: str | None, quantity: str | None = None, digits: int = 4
) -> str:
    factor, unit = display_unit(internal, quantity)
    return UNKNOWN if value is None else f"{significant(value * factor, digits)} {unit}".strip()


def shown_columns(
    names: Mapping[str, Sequence[Any] | None],
    series: Sequence[tuple[str, str | None, Sequence[Number]]],
) -> dict[str, Sequence[Any]]:
    """Those `names` that are filled, then each (title, unit, values) in the unit of reports."""
    columns = {title: cells for title, cells in names.items() if cells and any(cells)}
    for title, unit, values in series:
        # The name that opens a title such as "fcc, refitted" or "fcc_pred".
        quantity = re.sub(r",.*|_(pred|low|high|characteristic|design)$", "", title)
        factor, shown = display_unit(unit, quantity)
        heading = f"{title} ({shown})" if shown else title
        columns[heading] = [value if value is None else value * factor for value in values]
    return columns
