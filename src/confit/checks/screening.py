"""Rows of a database that cannot be what they seem. They are named, and nothing is removed."""

import numpy as np

from confit.arrays import Array
from confit.checks.evidence import Evidence
from confit.checks.unit_slips import FACTORS
from confit.findings import Kind
from confit.prose import listed
from confit.specimens.plausibility import without_rows
from confit.specimens.sample import Sample

_APART = np.log(1.5)  # from the other studies, in test/predicted
_NEAR = np.log(1.25)


def empty_tubes(sample: Sample) -> list[str]:
    """A filled tube carries its steel's yield load, As·fy, and most of its concrete's, Ac·fc."""
    values = sample.values
    if sample.equation.output != "p" or not {"a_s", "a_c", "fy"} <= values.keys():
        return []
    strength = values.get("fc", 0.8 * values.get("fcu", np.nan))
    steel, concrete = values["a_s"] * values["fy"], values["a_c"] * strength
    empty = (sample.tests < steel + 0.25 * concrete) & (sample.tests < 0.7 * (steel + concrete))
    if not empty.any() or empty.mean() > 0.5:
        return []
    rows = sample.selection.rows[sample.kept][empty].tolist()
    names = listed([sample.names[i] for i in np.flatnonzero(empty)], 12)
    return [
        Kind.DOUBT(
            f"{names} carried little more than the steel alone would, or less. Such a tube may be "
            "empty or slender, or a cell may be wrong. It is used as it stands; to leave it out, "
            "give ",
            without_rows(rows),
            ".",
            rows=rows,
        )
    ]


def studies_off_by_a_unit(sample: Sample, evidence: Evidence, published: Array) -> list[str]:
    """A study far from the others, which one column times a unit's factor would bring into line."""
    groups, ratios = sample.groups, np.log(sample.tests / published)
    if (
        groups is None
        or len(set(groups)) < 3
        or sample.model.mechanics
        or not np.isfinite(ratios).all()
    ):
        return []
    coefficients = {k: v for k, v in sample.equation.coefficients.items() if v is not None}
    names, index = np.unique(groups.astype(str), return_inverse=True)
    typical, found = np.nanmedian(ratios), []
    for k, study in enumerate(names):
        own = index == k
        if not abs(offset := np.nanmedian(ratios[own]) - typical) > _APART / 2:
            continue
        trials = []
        for name, values in evidence.given.items():
            gap = np.log(np.median(values[~own]) / np.median(values[own]))
            for factor in (each for size in FACTORS for each in (size, 1 / size)):
                # The result may be anywhere, but an input must come nearer to the others'.
                is_nearer = abs(gap - np.log(factor)) < min(abs(gap), np.log(3))
                if not (is_nearer or name == sample.equation.output):
                    continue
                if trial := evidence.take(own).times(name, factor):
                    left = np.median(np.log(trial.tests / trial.predict(coefficients))) - typical
                    if abs(left) < min(_NEAR, abs(offset) / 3):
                        trials.append((abs(left) + abs(gap - np.log(factor)) / 10, name, factor))
        if trials:
            _, name, factor = min(trials)
            size, rows = max(factor, 1 / factor), sample.selection.rows[sample.kept][own].tolist()
            units = FACTORS[min(FACTORS, key=lambda each: abs(each - size))]
            found.append(
                Kind.UNIT(
                    f"The tests of {study} are {np.exp(offset):.3g} times what the other studies "
                    f"suggest, and would agree if their {name} were {size:g} times "
                    f"{'larger' if factor > 1 else 'smaller'}, as between {units}. Correct the "
                    "cells, or leave the study out with ",
                    without_rows(rows),
                    ".",
                    rows=rows,
                    columns=[name],
                )
            )
    return list(found)
