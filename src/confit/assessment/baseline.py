"""A black-box regressor on the same folds, to show what the formulas leave unexplained."""

import numpy as np

from confit import progress
from confit.arrays import Array

BLACK_BOX = "extra trees"
_MOST_ROWS_A_TREE = 5_000


def black_box(features: Array, tests: Array, folds: Array, order: Array, seed: int) -> Array:
    """Each fold predicted from the others, which are taken in the given `order`."""
    from sklearn.ensemble import ExtraTreesRegressor

    positive = (tests > 0).all()
    target, predictions = np.log(tests) if positive else tests, np.empty(len(tests))
    total = int(folds.max()) + 1
    for fold in range(total):
        progress.announce("Trying the black box", fold, total)
        training = order[folds[order] != fold]
        large = len(training) > _MOST_ROWS_A_TREE
        forest = ExtraTreesRegressor(
            60,
            min_samples_leaf=2,
            bootstrap=large,
            max_samples=_MOST_ROWS_A_TREE if large else None,
            random_state=seed,
            n_jobs=1,  # threads would sum the trees in any order, and change the last digits
        )
        forest.fit(features[training], target[training])
        predictions[folds == fold] = forest.predict(features[folds == fold])
    return np.exp(predictions) if positive else predictions
