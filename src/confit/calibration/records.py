"""From measured curves to a table of peaks, or to a fitted curve law."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from confit.arrays import Array
from confit.calibration.recipe import make_recipe
from confit.calibration.result import Calibration
from confit.calibration.run import run
from confit.data.curve_files import Record
from confit.data.table import Provenance
from confit.errors import FitError, InputError
from confit.mechanics.measured import Landmarks, idealised_landmarks, landmarks
from confit.models.sources.hussain2005_collars import REFERENCE_MODULUS

LAWS = ("popovics", "hussain2005-6.4", "ramberg-osgood")


def peak_table(
    records: Mapping[str, Record], constants: Mapping[str, str], from_name: str | None
) -> tuple[list[dict[str, Any]], list[str]]:
    """A row for each file, and warnings. `from_name` is a column to fill from the file names."""
    rows, warnings = [], []
    for path, record in records.items():
        name, curve = Path(path).stem, record.curve
        peak, ideal = landmarks(curve), idealised_landmarks(curve)
        if record.largest_stress > peak.peak_stress:
            peak = ideal = Landmarks(record.largest_stress, np.nan, np.nan)
            warnings.append(
                f"{name}: no strain was recorded at the peak, so only its stress is given."
            )
        elif curve.stress.argmax() == len(curve.stress) - 1:
            warnings.append(
                f"{name}: the record ends at its highest point, which may not be the peak."
            )
        rows.append(
            {
                "specimen": name,
                **{key: _number_if_so(value) for key, value in constants.items()},
                **({from_name: _number_in(name)} if from_name else {}),
                **peak._asdict(),
                "equal_area_strain": ideal.peak_strain,
                "equal_area_strain_85": ideal.strain_85,
            }
        )
    return rows, warnings


def _number_if_so(text: str) -> float | str:
    return float(text) if re.fullmatch(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?", text) else text


def _number_in(name: str) -> float:
    found = re.findall(r"[0-9]+(?:[.p][0-9]+)?", name)
    if len(found) != 1:
        raise InputError(
            f'--from-name needs exactly one number in each file name, such as 8.6 or 8p6; "{name}" '
            "has another count. Add the column to the table by hand."
        )
    return float(found[0].replace("p", "."))


def fit_record(
    record: Record, law: str, settings: dict[str, Any], command: Sequence[str]
) -> Calibration:
    """Fit a curve law through the same path as any other model."""
    if law not in LAWS:
        raise InputError(f"--model must be one of {', '.join(LAWS)}.")
    curve, source = record.curve, record.selection.sources[0]
    left_out = {
        int(row): "the strain or stress is negative"
        for row in record.rows[(curve.strain < 0) | (curve.stress < 0)]
    }
    if law == "ramberg-osgood":
        after_peak = record.rows[curve.stress.argmax() + 1 :]
        left_out |= {int(row): "after the peak, where the law does not hold" for row in after_peak}
    kept = ~np.isin(record.rows, list(left_out))
    strain, stress = curve.strain[kept], curve.stress[kept]
    if ((strain > 0) & (stress > 0)).sum() < 3:
        raise InputError(f"{source['name']} has too few points under load to fit a curve.")
    frame = pd.DataFrame({"strain": strain, "stress (MPa)": stress}, index=record.rows[kept])
    earlier = {entry["row"]: entry["reason"] for entry in record.selection.dropped}
    frame.attrs["origin"] = Provenance(
        source["name"], left_out=tuple(sorted((earlier | left_out).items()))
    )
    start = _guess(law, strain, stress) | (settings.get("start") or {})
    content = run(
        make_recipe({"bootstrap": 0} | settings | {"model": law, "start": start}), frame
    ).to_dict()
    values = {name: entry["value"] for name, entry in content["coefficients"].items()}
    if min(values.values()) <= 0 or (
        law == "popovics" and values["ec"] <= values["fcc"] / values["ecc"]
    ):
        found = ", ".join(f"{name} = {value:.4g}" for name, value in values.items())
        raise FitError(
            f"The best fit to {source['name']} has no physical meaning ({found}). Fit a part of "
            "the record with --where, or hold a coefficient with --fix."
        )
    content["data"]["tables"] = [source | {"notes": curve.notes}]
    content["warnings"] = list(dict.fromkeys([*record.selection.warnings, *content["warnings"]]))
    return Calibration(content | {"command": command})


def _guess(law: str, strain: Array, stress: Array) -> dict[str, float]:
    top = stress.argmax()
    peak, rising = float(stress[top]), (np.arange(len(strain)) <= top) & (strain > 0)
    early = np.flatnonzero(rising & (stress >= 0.3 * peak))
    modulus = float(stress[early[0]] / strain[early[0]]) if len(early) else peak / strain.max()
    if law == "popovics":
        ecc = float(strain[top] or strain.max())
        return {"fcc": peak, "ecc": ecc, "ec": max(modulus, 1.2 * peak / ecc)}
    if law == "ramberg-osgood":
        yielded = np.flatnonzero(strain - stress / modulus >= 0.002)
        return {"es": modulus, "fy": float(stress[yielded[0]]) if len(yielded) else peak, "n": 10.0}
    return {"beta8_max": 1.2 * peak / REFERENCE_MODULUS, "gamma0": modulus / REFERENCE_MODULUS}
