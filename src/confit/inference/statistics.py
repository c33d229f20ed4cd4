"""How predictions compare with tests, and whether a published equation follows from them."""

from typing import Any

import numpy as np

from confit.arrays import Array
from confit.fitting.estimate import Estimate
from confit.results.assessment import Accuracy, Subgroup, Verdict
from confit.specimens.groups import Subgroups

AGREEMENT = 0.005
SIGNIFICANCE = 0.05


def ratios(tests: Array, predictions: Array) -> Array:
    """Test over predicted; NaN where there is no prediction to divide by."""
    with np.errstate(all="ignore"):
        ratio = tests / predictions
    return np.where(np.isfinite(ratio), ratio, np.nan)


def accuracy(tests: Array, predictions: Array) -> Accuracy:
    """Statistics over the rows that have a prediction."""
    known = np.isfinite(predictions)
    tests, predictions = tests[known], predictions[known]
    ratio = ratios(tests, predictions)
    ratio = ratio[np.isfinite(ratio)]
    errors = (tests - predictions) ** 2
    spread = ((tests - tests.mean()) ** 2).sum() if len(tests) else 0
    has_cov = len(ratio) > 1 and ratio.mean() > 0
    has_logs = len(ratio) > 0 and ratio.min() > 0
    unsafe = predictions > tests + 1e-9 * np.abs(tests)
    return Accuracy(
        n=len(tests),
        mean_ratio=ratio.mean() if len(ratio) else None,
        cov_ratio=ratio.std(ddof=1) / ratio.mean() if has_cov else None,
        rmse=np.sqrt(errors.mean()) if len(tests) else None,
        r2=1 - errors.sum() / spread if spread else None,
        rms_log=np.sqrt(np.mean(np.log(ratio) ** 2)) if has_logs else None,
        unsafe_share=unsafe.mean() if len(tests) else None,
    )


def by_subgroup(
    subgroups: Subgroups | None, tests: Array, predictions: Array, **others: Array | None
) -> tuple[Subgroup, ...]:
    """The accuracy in each. `others` are further predictions, named as the record's fields."""
    if subgroups is None:
        return ()
    found = []
    for name in subgroups.names:
        rows = subgroups.labels == name
        own = accuracy(tests[rows], predictions[rows])
        beside: dict[str, Any] = {
            key: accuracy(tests[rows], v[rows]) for key, v in others.items() if v is not None
        }
        found.append(Subgroup(name=name, **vars(own), **beside))
    return tuple(found)


def aicc(residuals: Array, coefficients: int) -> float | None:
    """The corrected Akaike criterion for normal residuals. The variance counts as a parameter."""
    n, k = len(residuals), coefficients + 1
    mean_square = np.mean(residuals**2)
    if n <= k + 1 or not 0 < mean_square < np.inf:
        return None
    return float(n * (np.log(2 * np.pi * mean_square) + 1) + 2 * k * n / (n - k - 1))


def largest_difference(published: Array, refitted: Array) -> float:
    """The largest relative gap over the rows that both equations predict."""
    with np.errstate(all="ignore"):
        gaps = np.where(published == refitted, 0, np.abs(published / refitted - 1))
    return float(np.nanmax(gaps)) if np.isfinite(gaps).any() else np.nan


def row_test(fit: Estimate, published_cost: float, constraints: int) -> float:
    """p of the F test of the published values, with every row taken as independent."""
    from scipy import stats

    return float(stats.f.sf(fit.excess(published_cost) / constraints, constraints, fit.dof))


def reproduced(published: Array, refitted: Array) -> bool:
    complete = (np.isfinite(published) == np.isfinite(refitted)).all()
    return bool(complete and largest_difference(published, refitted) <= AGREEMENT)


def verdict(agrees: bool, p_value: float) -> Verdict:
    if agrees:
        return "reproduced"
    return "consistent" if p_value >= SIGNIFICANCE else "differs"
