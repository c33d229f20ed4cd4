"""A curve law fitted to a measured curve."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from confit.arrays import Array
from confit.curves.records import REMOVE_SEATING, MeasuredCurve, rows_left_out
from confit.findings import IN_KN, Amount, FitError, Kind, Setting, joined, kind_of
from confit.jobs.fit.job import run
from confit.mechanics.curves import popovics
from confit.models.sources.hussain2005_collars import REFERENCE_MODULUS
from confit.results.fit import Fit
from confit.results.out_units import units_for, worded_in
from confit.results.reading import DroppedRow
from confit.results.recipe import make_recipe
from confit.tables.table import Provenance
from confit.units import ShownUnits

LAWS = ("popovics", "hussain2005-6.4", "ramberg-osgood")
MOST_POINTS = 10_000  # more add nothing to three coefficients, and swamp the report
_STRESSES = ("fcc", "ec", "fy", "es")  # among their coefficients
_STEEPEST = 50  # Popovics's r, beyond which the curve is a straight line and a sheer drop


def fit_curve(
    record: MeasuredCurve, law: str, settings: dict[str, Any], command: Sequence[str]
) -> Fit:
    """Fit a curve law through the same path as any other model. `command` would repeat it."""
    if law not in LAWS:
        raise Kind.SETTING.error(Setting("model"), f" must be one of {', '.join(LAWS)}.")
    curve, source = record.curve, record.source
    kept, unfit = _rows_for(law, record)
    notes = [*curve.notes, *(rows_left_out(rows, why) for why, rows in unfit.items())]
    strain, stress, rows = curve.strain[kept], curve.stress[kept], record.rows[kept]
    if ((strain > 0) & (stress > 0)).sum() < 3:
        raise Kind.TOO_FEW.error(f"{source.name} has too few points under load to fit a curve.")
    if (size := -(-len(rows) // MOST_POINTS)) > 1:
        note = f"The {len(rows)} rows are fitted as the means of every {size} in turn."
        notes.append(Kind.READING(note))
        firsts = np.arange(0, len(rows), size)
        counts = np.diff(firsts, append=len(rows))
        strain, stress = (np.add.reduceat(each, firsts) / counts for each in (strain, stress))
        rows = rows[firsts]
    if record.peak_load is not None:
        load = Amount(record.peak_load, "N", "force", 5, usual=IN_KN)
        notes.append(Kind.RECORD("The peak load is ", load, "."))
    frame = pd.DataFrame({"strain": strain, "stress (MPa)": stress}, index=rows)
    frame.attrs["origin"] = Provenance(source.name)
    settings = {"bootstrap": 0, **settings, "model": law}
    if strain.max() > 1:  # the reader lets this pass only if the user gave its unit
        settings["units"] = {"strain": "1"}
    fit = _fitted(frame, settings, record.seating)
    dropped = [*record.dropped, *_entries(record.left_out | unfit, source.name)]
    units = units_for(fit.recipe.out_units, [source], fit.outputs)
    notes += _coefficients_as_shown(fit, units)
    fit = replace(
        fit,
        data=replace(fit.data, tables=(replace(source, notes=tuple(notes)),)),
        dropped=tuple(sorted([*dropped, *fit.dropped], key=lambda entry: entry.row)),
        warnings=tuple(dict.fromkeys([*curve.warnings, *fit.warnings])),
        command=tuple(command),
    )
    return worded_in(units, fit)


def _coefficients_as_shown(fit: Fit, units: ShownUnits | None) -> list[str]:
    """Coefficients stay in MPa, but a law's are a strength and a modulus, to be read in ksi too."""
    if units is None or units.of("MPa")[0] == 1:
        return []
    stresses = [
        Kind.ESTIMATE(f"{name} = ", Amount(each.value, "MPa", name))
        for name, each in fit.coefficients.items()
        if name in _STRESSES and each.value is not None
    ]
    opening = "The coefficients are in MPa. Converted, "
    return [Kind.ESTIMATE(opening, joined(stresses, " and "), ".")] if stresses else []


def _rows_for(law: str, record: MeasuredCurve) -> tuple[Array, dict[str, Array]]:
    """Which points the law can describe, and the rows of the others by reason."""
    curve = record.curve
    late = (np.arange(len(record.rows)) > curve.stress.argmax()) & (law == "ramberg-osgood")
    negative = ((curve.strain < 0) | (curve.stress < 0)) & ~late
    reasons = {
        Kind.OUTSIDE("the strain or stress is negative"): negative,
        Kind.OUTSIDE("after the peak, where the law does not hold"): late,
    }
    return ~(late | negative), {why: record.rows[at] for why, at in reasons.items() if at.any()}


def _entries(left_out: dict[str, Array], table: str) -> list[DroppedRow]:
    """One for each row or, if they are very many, for each run of rows."""
    entries = []
    for why, rows in left_out.items():
        if len(rows) <= MOST_POINTS:
            entries += [DroppedRow(row=row, reason=why, table=table) for row in rows.tolist()]
            continue
        for each in np.split(rows, np.flatnonzero(np.diff(rows) != 1) + 1):
            reason = kind_of(why)(why, f" (through to row {each[-1]})")
            entries.append(DroppedRow(row=int(each[0]), reason=reason, table=table))
    return entries


def _fitted(frame: pd.DataFrame, settings: dict[str, Any], seating: bool) -> Fit:
    strain, stress = frame.to_numpy().T
    guess = _starting_values(settings["model"], strain, stress)
    try:
        return _physical_fit(frame, settings, guess)
    except FitError:
        chosen = settings.get("fix") or settings.get("bounds") or settings.get("start")
        if settings["model"] != "popovics" or not seating or chosen:
            raise
    # The law is concave, so on a rise that seating has made convex it runs to a straight line.
    held = {name: guess[name] for name in ("fcc", "ecc")}
    lowest = held["fcc"] / held["ecc"] * _STEEPEST / (_STEEPEST - 1)
    limits = {"fix": held, "bounds": {"ec": (lowest, None)}}
    fit = _physical_fit(frame, settings | limits, {"ec": max(guess["ec"], 1.01 * lowest)})
    warning = Kind.ESTIMATE(
        "Popovics's curve cannot follow the seating, so fcc and ecc are held at the recorded "
        "peak, and ec is not the material's modulus. Fit again with ", REMOVE_SEATING, ".",
    )  # fmt: skip
    return replace(fit, warnings=(warning, *fit.warnings))


def _physical_fit(frame: pd.DataFrame, settings: dict[str, Any], guess: dict[str, float]) -> Fit:
    """A fit with positive coefficients and, for Popovics's curve, Ec > fcc/εcc."""
    given, fixed = settings.get("start") or {}, settings.get("fix") or {}
    start = {k: v for k, v in (guess | given).items() if k in given or k not in fixed}
    fit = run(make_recipe(settings | {"start": start}), frame)
    values = {name: each.value or 0.0 for name, each in fit.coefficients.items()}
    if min(values.values()) <= 0 or (
        settings["model"] == "popovics" and values["ec"] <= values["fcc"] / values["ecc"]
    ):
        found = ", ".join(f"{name} = {value:.4g}" for name, value in values.items())
        raise Kind.PHYSICS.failure(
            f"The best fit to {frame.attrs['origin'].name} has no physical meaning ({found}). Fit "
            "a part of the record with ", Setting("where"), ", or hold a coefficient with ",
            Setting("fix"), ".",
        )  # fmt: skip
    return fit


def _starting_values(law: str, strain: Array, stress: Array) -> dict[str, float]:
    """The peak and the secant modulus E = σ/ε at 30% of it; fy is the 0.2% proof stress.

    For Popovics's curve, Ec is instead the least-squares best of a grid above fcc/εcc.
    """
    top = stress.argmax()
    peak, rising = float(stress[top]), (np.arange(len(strain)) <= top) & (strain > 0)
    if law == "popovics":
        ecc = float(strain[top] or strain.max())
        moduli = peak / ecc * (1 + np.geomspace(1 / _STEEPEST, 100, 40))
        misfits = [np.sum((popovics(strain, peak, ecc, ec) - stress) ** 2) for ec in moduli]
        return {"fcc": peak, "ecc": ecc, "ec": float(moduli[np.argmin(misfits)])}
    early = np.flatnonzero(rising & (stress >= 0.3 * peak))
    modulus = float(stress[early[0]] / strain[early[0]]) if len(early) else peak / strain.max()
    if law == "ramberg-osgood":
        yielded = np.flatnonzero(strain - stress / modulus >= 0.002)
        return {"es": modulus, "fy": float(stress[yielded[0]]) if len(yielded) else peak, "n": 10.0}
    return {"beta8_max": 1.2 * peak / REFERENCE_MODULUS, "gamma0": modulus / REFERENCE_MODULUS}
