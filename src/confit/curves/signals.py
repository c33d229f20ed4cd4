"""What a testing machine's signals show: their noise, the fate of each row, and the seating.

Only arrays come in and go out. `records` puts what is found into words.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from confit.arrays import Array

DENSE = 50  # rows: with fewer, noise cannot be told from the shape of the curve
LOADED = 0.1  # of the peak: above this the test has begun
# A failure loses this share of the peak for good while the strain grows by this share. That is
# ten times the secant modulus, which Popovics's curve reaches only with r above 40.
SUDDEN_LOSS, SUDDEN_STRAIN = 0.3, 0.03


def noise(values: Array) -> float:
    """A difference-based estimate of the noise's standard deviation: 1.4826·median|Δ³y|/√20.

    Third differences remove a smooth trend, and multiply the variance by 1 + 9 + 9 + 1.
    """
    if len(values) < DENSE:
        return 0.0
    steps = np.diff(values)
    scatter = 1.4826 * np.median(np.abs(np.diff(values, 3))) / np.sqrt(20)
    # Readings that mostly repeat flicker by their last digit, which the median does not see.
    moves = steps[steps != 0]
    flickers = DENSE <= len(moves) < 0.7 * len(steps) and np.mean(moves[1:] * moves[:-1] < 0) > 0.1
    rounding = np.abs(moves).min() / np.sqrt(12) if flickers else 0
    return float(max(scatter, rounding))


def first_at(stress: Array, share: float) -> int:
    """The first row that reaches this share of the peak."""
    return int(np.argmax(stress >= share * stress.max()))


def early_rise(strain: Array, stress: Array) -> float:
    """The change of strain up to half the peak, which no later mishap of the gauge can alter."""
    half = first_at(stress, 0.5) or int(stress.argmax()) or len(stress) - 1
    low = np.flatnonzero(stress[:half] < LOADED * stress.max())
    return float(strain[half] - strain[low[-1] if len(low) else 0])


def running_median(values: Array) -> Array:
    """Over five rows. It leaves a steady rise or fall, and a lasting step, as they are."""
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(values, 2, mode="edge"), 5)
    return np.sort(windows, axis=1)[:, 2]


def spikes(values: Array) -> Array:
    """Whether each reading leaps away from its neighbours, for one or two rows."""
    if len(values) < DENSE:
        return np.zeros(len(values), dtype=bool)
    steady = running_median(values)
    size = np.ptp(np.quantile(steady, [0.05, 0.95]))
    usual_step = np.quantile(np.abs(np.diff(values)), 0.9)
    return np.asarray(np.abs(values - steady) > max(0.05 * size, 10 * usual_step))


def smoothed(strain: Array, stress: Array) -> tuple[Array, Array, int]:
    """Moving averages of a noisy record, and the number of rows in each.

    A mean of n rows has the scatter s/√n, so n = (s/0.0002)², up to a fortieth of the record.
    """
    scatter = max(noise(stress) / stress.max(), noise(strain) / (np.ptp(strain) or 1))
    width = int(min((scatter / 2e-4) ** 2, len(stress) / 40))
    if scatter < 1e-3 or width < 2:
        return strain, stress, 1

    def mean(values: Array) -> Array:
        total = np.append(0, np.cumsum(values))
        return np.asarray(total[width:] - total[:-width]) / width

    return mean(strain), mean(stress), width


class Fate(IntEnum):
    """What becomes of a row."""

    KEPT = 0
    BEFORE_RESET = 1
    SPIKE = 2
    CYCLE = 3
    UNLOADING = 4
    GAUGE_LOST = 5
    FAILURE = 6
    SEATING = 7


def fates(strain: Array, stress: Array, *, past_failure: bool = False) -> Array:
    """The Fate of each row."""
    fate = np.full(len(strain), Fate.KEPT, dtype=np.int8)
    fate[spikes(strain) | spikes(stress)] = Fate.SPIKE
    left = np.flatnonzero(fate == Fate.KEPT)
    if stress[left].max() <= 0:
        return fate
    fate[left[: _after_reset(strain[left], stress[left])]] = Fate.BEFORE_RESET
    left = np.flatnonzero(fate == Fate.KEPT)
    fate[left] = _off_envelope(strain[left], stress[left])
    left = np.flatnonzero(fate == Fate.KEPT)
    if not past_failure and (last := _last_before_failure(strain[left], stress[left])) is not None:
        fate[left[last] + 1 :] = Fate.FAILURE
    return fate


def _after_reset(strain: Array, stress: Array) -> int:
    """The first row after the gauge was last zeroed or moved, before the load came on."""
    if len(strain) < DENSE:
        return 0
    start = first_at(stress, LOADED)
    rise = strain[start : stress.argmax() + 1].max() - strain[start]
    steps = np.diff(strain[:start])
    back = max(0.1 * rise, 10 * noise(strain))
    jumps = np.flatnonzero((steps < -back) | (steps > max(rise, back)))
    return int(jumps[-1]) + 1 if len(jumps) else 0


def _off_envelope(strain: Array, stress: Array) -> Array:
    """Judges each stretch of rows in which the strain does not pass its earlier maximum."""
    fate = np.full(len(strain), Fate.KEPT, dtype=np.int8)
    peak, reached = stress.max(), np.maximum.accumulate(strain)
    starts = np.flatnonzero(np.append(True, np.diff(reached) > 0))
    ends = np.append(starts[1:], len(strain))
    fall = stress[starts] - np.minimum.reduceat(stress, starts)
    retreat = strain[starts] - np.minimum.reduceat(strain, starts)
    real_change, jitter = max(0.05 * peak, 10 * noise(stress)), 10 * noise(strain)
    compliance = abs(early_rise(strain, stress)) / (0.4 * peak)
    # A load that drops at a standing strain, as when cover spalls, is part of the curve.
    unloads = (fall > real_change) & (retreat > np.maximum(jitter, 0.1 * fall * compliance))
    slips = retreat > np.maximum(
        jitter, 0.5 * np.maximum(np.abs(reached[starts]), peak * compliance)
    )
    for i in np.flatnonzero(unloads[:-1] | slips[:-1]):
        end = ends[i]
        if unloads[i]:
            # Reloading passes the old strain below the envelope, and joins it a little later.
            near = stress[end : np.searchsorted(reached, reached[end] + retreat[i], "right")]
            end += np.argmax(near >= min(stress[starts[i]], near.max()))
        fate[starts[i] + 1 : end] = Fate.CYCLE if unloads[i] else Fate.SPIKE
    last = starts[-1]
    if stress[last:].max() - stress[last] > real_change:
        fate[last + 1 :] = Fate.GAUGE_LOST
    elif fall[-1] > real_change:
        at_once = -np.diff(stress[last:]).min() > 0.5 * peak
        fate[last + 1 :] = Fate.FAILURE if at_once else Fate.UNLOADING
    elif slips[-1]:
        fate[last + 1 :] = Fate.GAUGE_LOST
    return fate


def _last_before_failure(strain: Array, stress: Array) -> int | None:
    if stress.max() <= 0:
        return None
    found = [_before_sheer_drop(strain, stress), _before_collapse(stress), _before_runaway(stress)]
    return min((row for row in found if row is not None), default=None)


def _highest_from(stress: Array) -> Array:
    return np.maximum.accumulate(stress[::-1])[::-1]


def _before_sheer_drop(strain: Array, stress: Array) -> int | None:
    """The load falls for good, with hardly any more strain."""
    peak, top = stress.max(), int(stress.argmax())
    reached, ceiling = np.maximum.accumulate(strain), _highest_from(stress)
    rows = np.arange(top, len(stress))
    # The last row of each row's short stretch of strain.
    ends = np.searchsorted(reached, reached[rows] + SUDDEN_STRAIN * np.abs(reached[rows]), "right")
    ends -= 1
    lost = stress[rows] - ceiling[ends] >= SUDDEN_LOSS * peak
    # A specimen that goes on carrying over half of its peak has not failed.
    spent = (ceiling[ends] <= 0.5 * peak) | (reached[-1] <= 1.1 * reached[rows])
    if not len(sudden := np.flatnonzero(lost & spent & (reached[rows] > 0))):
        return None
    start, end = rows[sudden[0]], ends[sudden[0]]
    half_as_steep = 0.5 * SUDDEN_LOSS / SUDDEN_STRAIN * peak / reached[start]
    return int(start + np.argmax(stress[start:end] + half_as_steep * reached[start:end]))


def _before_collapse(stress: Array) -> int | None:
    """The load goes between two readings of a close record, however far the ram then runs."""
    peak, top = stress.max(), int(stress.argmax())
    if top < 4:
        return None
    after = _highest_from(stress)[top + 1 :]
    loss = stress[top:-1] - after
    large = (loss >= 0.5 * peak) | ((loss >= SUDDEN_LOSS * peak) & (after <= LOADED * peak))
    usual_step = np.median(np.abs(np.diff(stress[: top + 1])))
    step_before = np.abs(np.diff(stress[top - 1 : -1]))
    found = np.flatnonzero(large & (loss > 5 * np.maximum(usual_step, step_before)))
    return top + int(found[0]) if len(found) else None


def _before_runaway(stress: Array) -> int | None:
    """Likewise over a few readings, where the rise took very many and next to no load is left."""
    peak, top = stress.max(), int(stress.argmax())
    spent = np.flatnonzero(_highest_from(stress) <= 2 * LOADED * peak)
    if top < DENSE or not len(spent):
        return None
    first = max(top, spent[0] - int(np.clip(top // 50, 3, 10)))
    fall = stress[first : spent[0] + 1]
    quick = np.flatnonzero(-np.diff(fall) > 5 * np.median(np.abs(np.diff(stress[: top + 1]))))
    if not len(quick) or fall[quick[0]] - fall[-1] < 0.5 * peak:
        return None
    return int(first + quick[0])


class Chord(NamedTuple):
    rows: int  # how many come before the straight part
    offset: float  # the strain at which the line meets zero stress
    compliance: float  # the inverse of its slope
    error: float  # of the compliance, as a share of it
    evident: bool = False  # whether the offset is more than rounding and noise


def find_toe(strain: Array, stress: Array) -> Chord | None:
    """Toe compensation: the steepest chord of the rise, σ = E·(ε − offset). None if it has none."""
    top = int(stress.argmax())
    peak, scatter = float(stress[top]), (noise(strain), noise(stress))
    reached = np.maximum.accumulate(stress[: top + 1])
    chords: list[Chord] = []
    # The narrowest band of stress whose slope the noise leaves clear.
    for band in (0.1, 0.2, 0.3, 0.4):
        lows = np.arange(0, 0.701 - band, 0.02) * peak
        firsts = np.maximum(np.searchsorted(reached, lows, "right") - 1, 0)
        lasts = np.searchsorted(reached, lows + band * peak)
        spans = dict.fromkeys(zip(firsts.tolist(), lasts.tolist(), strict=True))
        chords = [chord for span in spans if (chord := _chord(strain, stress, *span, scatter))]
        if chords and np.median([chord.error for chord in chords]) < 0.015:
            break
    if not chords:
        return None
    steepest = min(chords, key=lambda chord: chord.compliance * (1 + 2 * chord.error))
    # Of those that are as steep, the lowest loses the fewest rows.
    line = next(c for c in chords if c.compliance <= steepest.compliance * (1.01 + steepest.error))
    elastic_strain = peak * line.compliance
    doubt = line.error if len(strain) >= DENSE else 0.05  # a short record hides its noise
    return line._replace(evident=line.offset > (0.03 + doubt) * elastic_strain)


def _chord(
    strain: Array, stress: Array, first: int, last: int, scatter: tuple[float, float]
) -> Chord | None:
    """Wald's two-group line, E = (σ̄₂ − σ̄₁)/(ε̄₂ − ε̄₁), which noise in ε does not flatten."""
    half = (last + 1 - first) // 2
    if half < 1:
        return None
    lower, upper = slice(first, first + half), slice(last + 1 - half, last + 1)
    run, rise = (float(each[upper].mean() - each[lower].mean()) for each in (strain, stress))
    if run <= 0 or rise <= 0:
        return None
    offset = float(strain[lower].mean() - stress[lower].mean() * run / rise)
    error = float(np.hypot(scatter[0] / run, scatter[1] / rise) * np.sqrt(2 / half))
    return Chord(first, offset, run / rise, error)


# Several gauges on one specimen


def ends_of_life(gauges: Array, start: int, peak: int) -> list[int]:
    """For each gauge, the first reading from which it is blank, stuck or has leapt for good.

    The load comes on at reading `start`, and is highest at `peak`.
    """
    count, length = gauges.shape
    steady = np.array([_steady(gauge) for gauge in gauges])
    scale = float(np.median(np.ptp(steady[:, start : peak + 1], axis=1)))
    ends = []
    for i, gauge in enumerate(gauges):
        read = np.flatnonzero(np.isfinite(gauge))
        changes = np.flatnonzero(np.diff(gauge[read]))
        still_from = read[changes[-1] + 1] if len(changes) else read[0]
        others_move = np.ptp(np.delete(steady, i, axis=0)[:, still_from:], axis=1).max(initial=0)
        stuck = still_from < read[-1] and others_move > 0.1 * scale
        ends.append(int(still_from if stuck else read[-1] + 1))
    steps = np.abs(np.diff(steady, axis=1))
    steps[np.arange(1, length) >= np.array(ends)[:, None] + 1] = np.nan
    for i in range(count if count > 1 else 0):
        others = np.fmin.reduce(np.delete(steps, i, axis=0), axis=0)
        least = max(0.2 * scale, 10 * noise(steady[i]))
        leaps = np.flatnonzero((steps[i, start:] > least) & (steps[i, start:] > 5 * others[start:]))
        if len(leaps):
            ends[i] = min(ends[i], start + int(leaps[0]) + 1)
            steps[i, ends[i] - 1 :] = np.nan
    return ends


def _steady(gauge: Array) -> Array:
    """Without blanks or passing spikes."""
    read = np.flatnonzero(np.isfinite(gauge))
    filled = np.interp(np.arange(len(gauge)), read, gauge[read])
    return running_median(filled) if len(filled) >= DENSE else filled


def mean_of(gauges: Array) -> Array:
    """Where a gauge is blank the mean moves on as the others do, so that it makes no step."""
    mean = np.full(gauges.shape[1], np.nan)
    some = np.isfinite(gauges).any(axis=0)
    gauges = gauges[:, some]
    plain, steps = np.nanmean(gauges, axis=0), np.diff(gauges, axis=1)
    known = np.isfinite(steps).sum(axis=0)
    step = np.where(known, np.nansum(steps, axis=0) / np.maximum(known, 1), np.diff(plain))
    path = np.append(0, np.cumsum(step))
    whole = np.isfinite(gauges).all(axis=0)
    last_whole = np.maximum.accumulate(np.where(whole, np.arange(len(plain)), 0))
    mean[some] = plain[last_whole] + (path - path[last_whole])
    return mean
