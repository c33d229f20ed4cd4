"""Predictions for a table of specimens."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from confit.results.reading import DroppedRow, TableRead
from confit.results.record import Record, Series

Entry: TypeAlias = bool | float | str | None


@dataclass(frozen=True, kw_only=True)
class PredictedOutput(Record):
    """One output, with one entry a row."""

    name: str
    unit: str | None
    predicted: Series
    # The 95% prediction interval, which only a calibration has.
    low: Series | None
    high: Series | None
    shown: tuple[float, str] | None = None  # the factor and name of a unit that the user chose
    # For a new laboratory, from a calibration that has design values.
    characteristic: Series | None = None
    design: Series | None = None

    @property
    def series(self) -> dict[str, Series]:
        """Those that it has, by the ending of their columns' names."""
        kinds = {
            "pred": self.predicted,
            "low": self.low,
            "high": self.high,
            "characteristic": self.characteristic,
            "design": self.design,
        }
        return {kind: values for kind, values in kinds.items() if values is not None}

    def columns(self) -> dict[str, tuple[Entry, ...]]:
        factor, unit = self.shown or (1.0, self.unit)
        columns: dict[str, tuple[Entry, ...]] = {
            f"{self.name}_{kind}": tuple(value and value * factor for value in values)
            for kind, values in self.series.items()
        }
        if unit:
            columns[f"{self.name}_pred_units"] = (unit,) * len(self.predicted)
        return columns


@dataclass(frozen=True, kw_only=True)
class Prediction(Record):
    """A table's own columns, and what is predicted for each of its rows."""

    predictor: str  # the model or calibration
    rows: tuple[int, ...]  # their numbers in the file
    given: Mapping[str, tuple[Entry, ...]]  # the file's columns, in their own units
    outputs: tuple[PredictedOutput, ...]
    extrapolated: tuple[bool, ...]
    notes: tuple[str, ...]  # for each row: why it is extrapolated, doubtful or unpredicted
    warnings: tuple[str, ...]
    dropped: tuple[DroppedRow, ...]
    tables: tuple[TableRead, ...]
    scope: tuple[str, ...] = ()  # whom the intervals cover, in sentences

    def columns(self) -> dict[str, tuple[Entry, ...]]:
        """The table as it is written: the file's columns, and then the added ones."""
        added: dict[str, tuple[Entry, ...]] = {}
        for output in self.outputs:
            added |= output.columns()
        added |= {"extrapolated": self.extrapolated, "prediction_note": self.notes}
        # A file that was predicted before keeps its old columns, under other headings.
        own = {f"{key} #0" if key in added else key: cells for key, cells in self.given.items()}
        return own | added
