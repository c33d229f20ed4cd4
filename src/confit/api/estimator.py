"""Any confit model or formula as a scikit-learn estimator."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import (
    check_array,
    check_consistent_length,
    check_is_fitted,
    column_or_1d,
    validate_data,
)

from confit.api.results import in_python
from confit.arrays import Array
from confit.findings import InputError, Kind, kind_of
from confit.inference.estimating import estimate_sample, with_free_coefficients
from confit.models import expression
from confit.prose import counted, listed
from confit.results.recipe import Recipe, make_recipe
from confit.specimens.columns import Naming
from confit.specimens.gathering import catalogue_model, gather
from confit.specimens.questions import MissingColumn
from confit.specimens.sample import terms_of
from confit.specimens.selection import SHAPE, select
from confit.specimens.sheet import Sheet
from confit.specimens.tidying import tidied
from confit.tables.files.tabulation import table_from_frame

_TARGET, _WEIGHT, _GROUP = "confit target", "confit weight", "confit study"


class Regressor(RegressorMixin, BaseEstimator):
    """Fits `model` or `formula`. y and the predictions are the output, in N, mm and MPa.

    A DataFrame's columns are matched by heading. An array's columns are `features`, which default
    to the model's inputs in order, or to x0, x1, … for a formula. `output` defaults to the first.

    As in scikit-learn, `predict` needs the columns that `fit` had, in the same order. An array is
    then read with their headings and units. A missing value is an error in both.

    With `method` "mixed" or "update", the studies are the `groups` given to `fit`, or else a
    column of X such as Reference. Predictions are for a new laboratory.

    >>> X, y = [[30, 1], [30, 3], [40, 8]], [34, 42, 72]
    >>> round(Regressor("richart1928").fit(X, y).coefficients_["k1"], 6)
    4.0
    """

    # For Regressors that were pickled without them.
    method: str = "least-squares"
    lab_scatter: float | None = None
    prior_cov: float | None = None

    def __init__(
        self,
        model: str | os.PathLike[str] | None = None,
        *,
        formula: str | None = None,
        output: str | None = None,
        features: Sequence[str] | None = None,
        start: Mapping[str, float] | None = None,
        fix: Mapping[str, float] | None = None,
        bounds: Mapping[str, tuple[float, float]] | None = None,
        residual: str | None = None,
        loss: str = "linear",
        method: str = "least-squares",
        lab_scatter: float | None = None,
        prior_cov: float | None = None,
    ):
        self.model, self.formula, self.output, self.features = model, formula, output, features
        self.start, self.fix, self.bounds = start, fix, bounds
        self.residual, self.loss = residual, loss
        self.method, self.lab_scatter, self.prior_cov = method, lab_scatter, prior_cov

    def fit(self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None) -> Self:
        settings = {k: v for k, v in self.get_params().items() if k not in ("output", "features")}
        recipe = make_recipe(settings)
        inputs, output = self._variables(recipe)
        if _has_headings(X):
            validate_data(self, X, y, skip_check_array=True)
            frame, self.features_ = X.reset_index(drop=True), list(self.features or inputs)
        else:
            array, _ = validate_data(self, X, y, ensure_min_samples=2)
            generic = [f"x{j}" for j in range(array.shape[1])]
            self.features_ = list(self.features or inputs or generic)
            frame = self._by_position(array)
        self._units = dict(frame.attrs.get("units", {}))
        frame[_TARGET] = _vector(y, "y", frame)
        changes: dict[str, object] = {"columns": {output: _TARGET}, "outputs": (output,)}
        changes["controls"] = "none"  # every row of X is a sample
        if recipe.method == "least-squares":
            changes["no_group"] = True
        elif groups is not None:
            check_consistent_length(frame, groups)
            frame[_GROUP] = [f"study {each}" for each in column_or_1d(groups)]
            changes["group"] = (_GROUP,)
        if sample_weight is not None:
            if np.isscalar(sample_weight):
                sample_weight = np.full(len(frame), sample_weight)
            frame[_WEIGHT] = _vector(sample_weight, "sample_weight", frame)
            if not frame[_WEIGHT].any():
                raise Kind.SETTING.error("Every sample weight is zero, so there is nothing to fit.")
            changes["weights"] = _WEIGHT
        recipe = recipe.model_copy(update=changes)
        try:
            [sample] = gather(recipe, frame)
        except MissingColumn as error:
            raise Kind.MISSING.error(
                f"X has no column for {listed(error.names)}. Head a DataFrame's column so, or "
                "name an array's columns with features=[...].",
                columns=error.names,
            ) from None
        if lost := [row for row in sample.dropped if kind_of(row.reason) is not Kind.WEIGHTLESS]:
            raise _incomplete(lost[0].row, lost[0].reason)
        sample, held = with_free_coefficients(sample, recipe)
        estimate = estimate_sample(sample, recipe)
        self.model_, self.equation_ = sample.model, sample.equation
        self.coefficients_ = {
            k: float(estimate.coefficients[k]) for k in sample.equation.coefficients
        }
        self.warnings_ = in_python([*sample.selection.warnings, *held, *estimate.warnings])
        return self

    def predict(self, X: Any) -> Array:
        check_is_fitted(self, "coefficients_")
        model, table = self.model_, table_from_frame(self._as_fitted(X))
        inputs = model.inputs_of([self.equation_])
        selection = select(Sheet(tidied(table), Naming(controls="none")), model, inputs)
        for position, reason in selection.incomplete([SHAPE, *inputs]).items():
            raise _incomplete(selection.rows[position], reason)
        values = terms_of(model, selection.values, len(table.rows))
        predicted = self.equation_.predict({**values, **self.coefficients_})
        return np.broadcast_to(predicted, len(table.rows)).copy()

    def _variables(self, recipe: Recipe) -> tuple[Sequence[str], str]:
        """The catalogue model's inputs, if it is one, and the output."""
        if self.formula:
            left, right = map(expression.names, expression.parse_equation(self.formula))
            return (), self.output or next((name for name in left if name not in right), "")
        if self.model is None:
            raise Kind.SETTING.error("Give the Regressor either a model or a formula.")
        model = catalogue_model(recipe)
        return model.inputs, self.output or model.outputs[0]

    def _by_position(self, array: Array) -> pd.DataFrame:
        width, names = array.shape[1], self.features_
        # A model's last inputs may have defaults; the user's own list must be exact.
        if width > len(names) or (self.features and width < len(names)):
            raise Kind.SETTING.error(
                f"X has {counted(width, 'column')}, but the features are {listed(names, 20)}. "
                "Give X as a DataFrame, or name the array's columns with features=[...]."
            )
        return pd.DataFrame(array, columns=names[:width])

    def _as_fitted(self, X: Any) -> pd.DataFrame:
        """X under the headings and units that `fit` saw."""
        headings = getattr(self, "feature_names_in_", None)
        if _has_headings(X):
            validate_data(self, X, reset=False, skip_check_array=True)
            frame = X.reset_index(drop=True)
            if headings is None and self.features_[:1] == ["x0"]:
                frame.columns = self.features_  # x0, x1, … can only be meant by position
        elif headings is None:
            if not hasattr(self, "_units"):
                warnings.warn(
                    "This Regressor was pickled without its headings, so an array is read in N, mm "
                    "and MPa. If it was fitted in other units, fit it again or give a DataFrame.",
                    stacklevel=3,
                )
            frame = self._by_position(validate_data(self, X, reset=False))
        else:
            # Columns that the model does not use may hold labels and blanks.
            array = validate_data(self, X, reset=False, dtype=None, ensure_all_finite=False)
            frame = pd.DataFrame(array, columns=headings).infer_objects()
        fitted = getattr(self, "_units", {})  # the first release did not keep them
        frame.attrs = {**frame.attrs, "units": fitted | frame.attrs.get("units", {})}
        return frame


def _has_headings(X: Any) -> bool:
    return isinstance(X, pd.DataFrame) and all(isinstance(name, str) for name in X.columns)


def _vector(values: Any, name: str, frame: pd.DataFrame) -> Array:
    array = check_array(values, ensure_2d=False, dtype=float, input_name=name)
    check_consistent_length(frame, array)
    return np.asarray(column_or_1d(array))


def _incomplete(row: int, reason: str) -> InputError:
    return Kind.BLANK.error(
        f"Input X contains NaN, or a row that cannot be used: in row {row}, ",
        reason,
        ".",
        rows=[row],
    )
