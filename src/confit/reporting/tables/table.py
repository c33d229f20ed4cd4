"""The Table type."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from confit.data.units import display_unit

Content: TypeAlias = Mapping[str, Any]
SHOWN_ROWS = 300


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    # One letter a column: l for text, r for numbers. The last letter repeats.
    alignment: str = "lr"
    note: str = ""

    def aligned(self) -> str:
        return self.alignment.ljust(len(self.header), self.alignment[-1])[: len(self.header)]


def headed(name: str, unit: str | None) -> str:
    shown = display_unit(unit)[1]
    return f"{name} ({shown})" if shown else name


def shown_columns(
    specimens: Content, series: Sequence[tuple[str, str | None, list[float | None]]]
) -> dict[str, list[Any]]:
    """What names each specimen, then each (title, unit, values) in the unit that reports show."""
    texts = {
        "Row": "row",
        "Table": "table",
        "Specimen": "label",
        "Study": "group",
        "Weight": "weight",
    }
    columns = {
        title: specimens[key] for title, key in texts.items() if any(specimens.get(key) or ())
    }
    for title, unit, values in series:
        factor = display_unit(unit)[0]
        columns[headed(title, unit)] = [
            value if value is None else value * factor for value in values
        ]
    return columns
