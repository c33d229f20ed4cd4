"""Any confit model or formula as a scikit-learn estimator."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted

from confit.arrays import Array
from confit.calibration.gathering import catalogue_model, gather, terms_of
from confit.calibration.posing import estimate_sample
from confit.calibration.recipe import make_recipe
from confit.data.selection import select
from confit.data.table import table_from_frame
from confit.data.variables import Naming, Variables
from confit.errors import InputError
from confit.models import expression

_TARGET, _WEIGHT = "confit target", "confit weight"


class Regressor(RegressorMixin, BaseEstimator):
    """Fits `model` or `formula`. y and the predictions are the output, in N, mm and MPa.

    A DataFrame's columns are matched by heading. An array's columns are `features`, which
    default to the model's inputs in order. `output` defaults to the first.

    >>> X, y = [[30, 1], [30, 3], [40, 8]], [34, 42, 72]
    >>> round(Regressor("richart1928").fit(X, y).coefficients_["k1"], 6)
    4.0
    """

    def __init__(
        self,
        model: str | None = None,
        *,
        formula: str | None = None,
        output: str | None = None,
        features: Sequence[str] | None = None,
        start: Mapping[str, float] | None = None,
        fix: Mapping[str, float] | None = None,
        bounds: Mapping[str, tuple[float, float]] | None = None,
        residual: str | None = None,
        loss: str = "linear",
    ):
        self.model, self.formula, self.output, self.features = model, formula, output, features
        self.start, self.fix, self.bounds = start, fix, bounds
        self.residual, self.loss = residual, loss

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        settings = {k: v for k, v in self.get_params().items() if k not in ("output", "features")}
        recipe = make_recipe(settings)
        inputs: Sequence[str] = ()
        if self.formula:
            left, right = map(expression.names, expression.parse_equation(self.formula))
            output = self.output or next((name for name in left if name not in right), "")
        else:
            model = catalogue_model(recipe)
            inputs, output = model.inputs, self.output or model.outputs[0]
        self.features_ = list(self.features or inputs)
        frame = self._frame(X)
        self.n_features_in_ = frame.shape[1]
        frame[_TARGET] = np.asarray(y, dtype=float).ravel()
        changes: dict[str, Any] = {"columns": {output: _TARGET}, "outputs": (output,)}
        if sample_weight is not None:
            frame[_WEIGHT], changes["weights"] = np.asarray(sample_weight, dtype=float), _WEIGHT
        recipe = recipe.model_copy(update=changes)
        [sample] = gather(recipe, frame)
        if lost := [entry for entry in sample.dropped if entry["reason"] != "weight 0"]:
            raise InputError(f"Row {lost[0]['row']} of X or y: {lost[0]['reason']}.")
        estimate = estimate_sample(sample, recipe)
        self.model_, self.equation_ = sample.model, sample.equation
        self.coefficients_ = {
            k: float(estimate.coefficients[k]) for k in sample.equation.coefficients
        }
        self.warnings_ = [*sample.selection.warnings, *estimate.warnings]
        return self

    def predict(self, X: Any) -> Array:
        check_is_fitted(self, "coefficients_")
        model, table = self.model_, table_from_frame(self._frame(X))
        selection = select(
            Variables(table, Naming(), model), model, model.inputs_of([self.equation_])
        )
        values = terms_of(model, selection.values, len(table.rows))
        return np.array(self.equation_.predict({**values, **self.coefficients_}))

    def _frame(self, X: Any) -> pd.DataFrame:
        if isinstance(X, pd.DataFrame) and all(isinstance(name, str) for name in X.columns):
            return X.reset_index(drop=True)
        array = np.asarray(X, dtype=float)
        if array.ndim != 2 or array.shape[1] > len(self.features_):
            raise InputError(
                "Give X as a DataFrame, or name the array's columns with features=[...]."
            )
        return pd.DataFrame(array, columns=self.features_[: array.shape[1]])
