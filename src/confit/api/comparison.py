"""Comparing models."""

import os
from collections.abc import Sequence
from typing import Any

from confit.api.fitting import with_inputs_as_constants
from confit.api.results import Calibration, Result
from confit.findings import Kind
from confit.jobs.compare import job as workflow
from confit.jobs.predict.predictor import load_fit
from confit.models.catalogue import get_model, is_model_file
from confit.parallel import worker_pool
from confit.results.comparison import ComparisonRequest, RankedModel, Ranking

_Name = str | os.PathLike[str]


class Comparison(Result[Ranking]):
    """Models ranked by their error on data that they were not fitted to."""

    __slots__ = ()
    _kind = Ranking

    @property
    def models(self) -> tuple[RankedModel, ...]:
        """The best first."""
        return self._record.models

    @property
    def further(self) -> tuple["Comparison", ...]:
        """The comparisons of the table's other outputs and shapes."""
        return tuple(map(Comparison, self._record.further))

    def table(self) -> Any:
        """The ranking as a DataFrame."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["models"]).drop(columns="predictions").set_index("rank")

    def plot(
        self,
        *,
        panel: str | None = None,
        ax: Any = None,
        font: str | None = None,
        font_size: float | None = None,
        figure_width: float | None = None,
        greyscale: bool | None = None,
        no_bands: bool | None = None,
    ) -> Any:
        """The "parity-sheet", the "box-plot" or the recommended model's "parity".

        The default is the sheet, or on your own `ax` the parity. See `Calibration.plot`.
        """
        from confit.reporting.notebook import plot_ranking

        style = {"font": font, "font_size": font_size, "figure_width": figure_width}
        style |= {"greyscale": greyscale, "no_bands": no_bands}
        return plot_ranking(self._record, panel, ax, style)

    def __repr__(self) -> str:
        best = self.models[0]
        return f"<Comparison of {self._record.output}: best is {best.name}, {best.variant}>"


def compare(
    data: Any,
    *,
    model: _Name | Sequence[_Name] | None = None,
    formula: str | Sequence[str] | None = None,
    calibration: Calibration | _Name | Sequence[Calibration | _Name] | None = None,
    output: str | None = None,
    group: str | Sequence[str] | None = None,
    seed: int | None = None,
    workers: int | None = None,
    **settings: Any,
) -> Comparison:
    """Rank the named models and formulas, or all that suit the table, on strength and strain.

    A `formula` or a `calibration` has a row of its own, as the proposed equation.
    `settings` are a recipe's settings for reading and for figures, `by`, `lab_scatter`, and
    `residual`, which here defaults to "log".
    """
    given = _several(calibration)
    fits = [each.record if isinstance(each, Calibration) else load_fit(each) for each in given]
    files = tuple(
        "YOUR_CALIBRATION" if isinstance(each, Calibration) else str(each) for each in given
    )
    models, formulas = (tuple(map(str, _several(each))) for each in (model, formula))
    request = ComparisonRequest(model=models, formula=formulas, output=output, calibration=files)
    _check_named_apart(request.model)
    settings = with_inputs_as_constants(settings, request.formula, request.model)
    settings |= {"group": group, "seed": seed}
    with worker_pool(workers):
        return Comparison(workflow.compare(data, request, settings, fits))


def _check_named_apart(models: Sequence[str]) -> None:
    """Two files, one copied from the other, would share a row's name."""
    files: dict[str, str] = {}
    for file in filter(is_model_file, models):
        name = get_model(file).name
        if files.setdefault(name, file) != file:
            raise Kind.MODEL.error(
                f'{files[name]} and {file} both have name = "{name}". Change one.'
            )


def _several(given: Any) -> tuple[Any, ...]:
    return (given,) if isinstance(given, Calibration | str | os.PathLike) else tuple(given or ())
