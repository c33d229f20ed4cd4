"""Putting compared models in order, with their ties."""

from dataclasses import replace

import numpy as np
from scipy import special

from confit.arrays import Array
from confit.inference.validation import Units
from confit.results.assessment import ErrorMeasure
from confit.results.comparison import RankedModel


def merged(entries: list[RankedModel]) -> list[RankedModel]:
    """One entry for all the refits that predict alike, under the first one's name.

    A proposed equation keeps its own.
    """
    kept: list[tuple[RankedModel, Array]] = []
    for entry in entries:
        values = np.array(entry.predictions, float)
        for i, (other, others) in enumerate(kept):
            both_refits = entry.variant == other.variant == "refitted"
            both_refits &= not (entry.proposed or other.proposed)
            if both_refits and np.allclose(values, others, rtol=1e-5, atol=0):
                kept[i] = (
                    replace(other, same_as=(*other.same_as, entry.name, *entry.same_as)),
                    others,
                )
                break
        else:
            kept.append((entry, values))
    return [entry for entry, _ in kept]


def ranked(
    entries: list[RankedModel],
    measure: ErrorMeasure,
    tests: Array,
    units: Units,
    lab_scatter: float,
) -> tuple[RankedModel, ...]:
    def merit(entry: RankedModel) -> tuple[bool, float]:
        # A model that cannot predict some rows has had an easier task, so it ranks after the rest.
        error = entry.error(measure)
        return entry.n < len(tests), np.inf if error is None else float(f"{error:.5g}")

    def errors(entry: RankedModel) -> Array:
        predictions = np.array(entry.predictions, float)
        with np.errstate(all="ignore"):
            return np.log(tests / predictions) if measure == "rms_log" else tests - predictions

    in_order = sorted(entries, key=merit)
    first, found = errors(in_order[0]), []
    best_published = next((each for each in in_order if each.variant == "published"), None)
    of_published = errors(best_published) if best_published else first
    eligible = [each for each in in_order if each.is_eligible(len(tests), measure)]
    leaders = {each.variant: errors(each) for each in reversed(eligible)}
    for rank, entry in enumerate(in_order, 1):
        own, published = errors(entry), entry.variant == "published"
        tied = rank == 1 or is_tied(own, first, units)
        # A refit has already taken up the laboratory's bias.
        excused = published and not tied and is_tied(own, first, units, lab_scatter)
        level = published and (entry is best_published or is_tied(own, of_published, units))
        leader = leaders.get(entry.variant, own)
        found.append(
            replace(
                entry,
                rank=rank,
                tied=tied,
                tied_but_for_bias=excused,
                tied_with_best_published=level,
                contender=is_tied(own, leader, units, lab_scatter * published),
            )
        )
    return tuple(found)


LEVEL = 0.05


def is_tied(errors: Array, best: Array, units: Units, lab_scatter: float = 0.0) -> bool:
    """False if a paired t-test on each study's (or row's) error finds `errors` the larger.

    The test is two-sided, because the best model was picked after looking. `lab_scatter` is for
    an equation tried on one laboratory: a bias of up to twice that may be the laboratory's own.
    """
    if np.isnan(errors).any() or np.isnan(best).any():
        return False
    if not _is_worse(errors, best, units):
        return True
    excused = np.clip(errors.mean(), -2 * lab_scatter, 2 * lab_scatter)
    return not _is_worse(errors - excused, best, units)


def _is_worse(errors: Array, best: Array, units: Units) -> bool:
    sizes = np.bincount(units.index)
    own, least = (np.sqrt(units.sums(each**2) / sizes) for each in (errors, best))
    # Errors with long tails can hide a wide gap from the t-test, but not from the F test.
    if own @ own > special.fdtri(len(own), len(own), 1 - LEVEL / 2) * (least @ least) + 1e-20:
        return True
    # The root mean squares are compared, since their squares are too skewed for a t-test.
    if _is_positive(own - least, 1e-6 * least.mean() + 1e-12):
        return True
    # A model that fails badly in one study would else be tied, by the scatter that this adds.
    by_ratio = bool(units.names) and min(own.min(), least.min()) > 1e-9
    return by_ratio and _is_positive(np.log(own / least), 1e-6)


def _is_positive(gaps: Array, rounding: float) -> bool:
    margin = special.stdtrit(len(gaps) - 1, 1 - LEVEL / 2) * gaps.std(ddof=1) / np.sqrt(len(gaps))
    return bool(gaps.mean() > margin + rounding)
