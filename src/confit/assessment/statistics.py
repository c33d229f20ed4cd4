"""How predictions compare with tests."""

from typing import Any

import numpy as np

from confit.arrays import Array


def ratios(tests: Array, predictions: Array) -> Array:
    """Test over predicted; NaN where there is no prediction to divide by."""
    with np.errstate(all="ignore"):
        ratio = tests / predictions
    return np.where(np.isfinite(ratio), ratio, np.nan)


def accuracy(tests: Array, predictions: Array) -> dict[str, Any]:
    """Statistics over the `n` rows that have a prediction. What is undefined is None."""
    known = np.isfinite(predictions)
    tests, predictions = tests[known], predictions[known]
    ratio = ratios(tests, predictions)
    ratio = ratio[np.isfinite(ratio)]
    errors = (tests - predictions) ** 2
    spread = ((tests - tests.mean()) ** 2).sum() if len(tests) else 0
    return {
        "n": len(tests),
        "mean_ratio": ratio.mean() if len(ratio) else None,
        "cov_ratio": ratio.std(ddof=1) / ratio.mean()
        if len(ratio) > 1 and ratio.mean() > 0
        else None,
        "rmse": np.sqrt(errors.mean()) if len(tests) else None,
        "r2": 1 - errors.sum() / spread if spread else None,
        # Counts bias as well as scatter, which the CoV does not.
        "rms_log": np.sqrt(np.mean(np.log(ratio) ** 2)) if len(ratio) and ratio.min() > 0 else None,
        "unsafe_share": np.mean(predictions > tests + 1e-9 * np.abs(tests)) if len(tests) else None,
    }


def aicc(residuals: Array, coefficients: int) -> float | None:
    """The corrected Akaike criterion for normal residuals. The variance counts as a parameter."""
    n, k = len(residuals), coefficients + 1
    mean_square = np.mean(residuals**2)
    if n <= k + 1 or not 0 < mean_square < np.inf:
        return None
    return float(n * (np.log(2 * np.pi * mean_square) + 1) + 2 * k * n / (n - k - 1))
