"""Signs of a column in another unit than was assumed, and which unit would mend them."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.checks.evidence import Evidence
from confit.findings import UNIT, Blank, Finding, Kind, Part, Setting, joined
from confit.fitting.estimate import Estimate
from confit.inference.statistics import accuracy, ratios
from confit.results.reading import VariableRead
from confit.specimens.questions import without_rows
from confit.specimens.sample import Sample, published_values
from confit.units import parse_unit

# What a bare column may be in, by its internal unit, the likeliest first.
_UNITS = {
    "N": ("kN", "kip", "lbf", "MN", "tf"),
    "MPa": ("GPa", "psi", "ksi", "kgf/cm2"),
    "mm": ("in", "m", "cm"),
    "mm2": ("in2", "cm2", "m2"),
    "": ("%", "permille", "microstrain"),
    "N*mm": ("kN*m", "kip*in", "kip*ft"),
}
# Only to choose among readings that fit equally well: 1000 is both kN and GPa.
_USUAL_SYMBOLS = {
    "N": r"[PNFVQ](?![a-z]{3}).*|.*(?i:load|force).*",
    "MPa": r"[fEσ].*|.*(?i:stress|strength|modulus|sigma).*",
    "mm": r"[bBdDhHLrRst].{0,3}|.*(?i:diam|width|depth|height|thick|length).*",
    "mm2": r"A.{0,3}|.*(?i:area).*",
    "": r"[eερ].{0,4}|.*(?i:strain|rho|eps).*",
    "N*mm": r"M.{0,3}|.*(?i:moment).*",
}
FACTORS = {
    1e6: "microstrain, or kN·m and N·mm",
    1000: "kN and N, GPa and MPa, or m and mm",
    645.16: "square inches and mm²",
    145.04: "MPa and psi",
    100: "percent and a fraction",
    25.4: "inches and mm",
    10: "cm and mm, kgf/cm² and MPa, or tonnes and kN",
    6.895: "ksi and MPa",
    4.448: "pounds and N, or kips and kN",
    4448: "kips and N",
}
NEAR_A_FACTOR = 0.12
NOTABLE_ERROR = 0.15  # no slip of a unit leaves less than this
FAR = 3  # times the published prediction
_APART = np.log(1.5)  # from the other studies, in test/predicted
_NEAR = np.log(1.25)
_ANY_UNIT = Setting("units", Blank("NAME"), UNIT)


class Reading(NamedTuple):
    """One column in another unit."""

    column: VariableRead
    unit: str
    factor: float
    usual: bool  # whether a variable of that name usually has this kind of unit

    @property
    def setting(self) -> Setting:
        return Setting("units", self.column.name, self.unit)

    @property
    def doubt(self) -> str:
        column = self.column
        if column.unit:
            return (
                f'"{column.heading}" is converted to {column.converted_to or "a fraction"}, but '
                f"the formula may expect it in {column.unit}"
            )
        return f'"{column.heading}" states no unit, and may be in {self.unit}'


def _readings(evidence: Evidence) -> Iterator[Reading]:
    for column in evidence.read.values():
        if column.heading is None or evidence.model.quantity(column.name).count:
            continue
        if column.unit:
            unit = parse_unit(column.unit)
            if evidence.model.name == "formula" and unit and unit.factor != 1:
                yield Reading(column, "1", 1 / unit.factor, usual=True)
            continue
        known = column.converted_to
        for kind, names in _UNITS.items():
            usual = known == kind or bool(re.fullmatch(_USUAL_SYMBOLS[kind], column.name))
            for name in names if known in (None, kind) else ():
                if unit := parse_unit(name):
                    yield Reading(column, name, unit.factor, usual)


def _best_readings(
    evidence: Evidence, error_of: Callable[[Evidence], float], enough: float
) -> list[Reading]:
    """Those that bring the error under `enough` and cannot be told apart, the likeliest first."""
    few = evidence.take(evidence.trial_rows())
    errors: dict[tuple[str, float], float] = {}
    mending = []
    for reading in _readings(few):
        key = reading.column.name, reading.factor
        if key not in errors:
            trial = few.times(*key)
            errors[key] = np.inf if trial is None else error_of(trial)
        if errors[key] < enough:
            mending.append((max(errors[key], 1e-9), reading))
    # A likelihood ratio of about 20.
    close = min((error for error, _ in mending), default=0) * np.exp(3 / len(few.tests))
    tied = [(error, reading) for error, reading in mending if error <= close]
    tied = [pair for pair in tied if pair[1].usual] or tied
    return [reading for _, reading in sorted(tied, key=lambda pair: round(np.log(pair[0]), 3))]


def _remedy(finding: str, readings: list[Reading], result: str) -> Finding:
    best = readings[0]
    parts: list[Part] = [f"{finding} {best.doubt}: with ", best.setting, f", {result}."]
    if others := [each.setting for each in readings[1:] if each.column != best.column][:2]:
        parts += [" The data fit about as well with ", joined(others, " or "), "."]
    return Kind.UNIT(*parts, columns=[best.column.heading or ""])


def typical_ratio(tests: Array, predicted: Array) -> float:
    return float(np.nanmedian(np.abs(tests) / np.maximum(np.abs(predicted), 1e-300)))


def _log_error(tests: Array, predicted: Array) -> float:
    """The median of abs(ln(test/predicted)). A row without that ratio is infinitely wrong."""
    ratio = ratios(tests, predicted)
    return float(np.median(np.where(ratio > 0, np.abs(np.log(ratio)), np.inf)))


def against_published(evidence: Evidence, published: Array) -> str | None:
    """The unit with which the published equation would agree with tests that it now misses."""
    coefficients, error = published_values(evidence.equation), _log_error(evidence.tests, published)
    if error < NOTABLE_ERROR or len(coefficients) < len(evidence.equation.coefficients):
        return None
    readings = _best_readings(
        evidence,
        lambda trial: _log_error(trial.tests, trial.predict(coefficients)),
        enough=min(error / 4, 0.35),
    )
    if not (readings and (trial := evidence.times(readings[0].column.name, readings[0].factor))):
        return None
    before = typical_ratio(evidence.tests, published)
    after = typical_ratio(trial.tests, trial.predict(coefficients))
    finding = (
        f"{evidence.equation.output} is typically {before:.3g} times the published prediction."
    )
    return _remedy(finding, readings, f"it is {after:.3g} times")


def _relative_rmse(tests: Array, predicted: Array) -> float:
    return float(np.sqrt(((tests - predicted) ** 2).mean() / (tests**2).mean()))


def against_the_mean(evidence: Evidence, fit: Estimate) -> str | None:
    """A fit far worse than the tests' mean, or a poor one that another unit makes good."""
    known = np.isfinite(fit.predicted)
    evidence, predicted = evidence.take(known), fit.predicted[known]
    tests, output = evidence.tests, evidence.equation.output
    r2 = accuracy(tests, predicted).r2
    if r2 is None or r2 > 0.5 or not (error := _relative_rmse(tests, predicted)) > NOTABLE_ERROR:
        return None
    hopeless = r2 < -1
    # With few rows to spare, one of so many readings would fit by chance.
    readings = []
    if fit.dof >= (2 if hopeless else 4):
        enough = min(error / 4, _relative_rmse(tests, np.full(len(tests), tests.mean())))
        readings = _best_readings(
            evidence,
            lambda trial: _relative_rmse(trial.tests, trial.refitted(fit)),
            enough=max(enough, min(error / 10, NOTABLE_ERROR)),
        )
    how = "far worse than the plain mean of the tests does" if hopeless else "poorly"
    finding = f"The fitted equation predicts {output} {how} (R² = {_rounded(r2)})."
    if readings and (trial := evidence.times(readings[0].column.name, readings[0].factor)):
        mended = accuracy(trial.tests, trial.refitted(fit)).r2
        return _remedy(finding, readings, f"R² is {_rounded(mended or 0)}")
    if not hopeless:
        return None
    return Kind.UNIT(
        f"{finding} Do not use it as it is. Check that each column is the right one, its unit (",
        _ANY_UNIT,
        "), and any number or limit that the equation is held to.",
    )


def _rounded(r2: float) -> str:
    return f"{r2:.3g}" if abs(r2) < 1000 or abs(r2) > 1e9 else f"{float(f'{r2:.3g}'):,.0f}"


def coefficients_off_by_a_unit(evidence: Evidence, fit: Estimate) -> list[str]:
    """Well-determined coefficients that are a unit's factor from their published values."""
    found = list[str]()
    errors = np.sqrt(np.diag(fit.covariance))
    for name, value, error in zip(fit.problem.free, fit.theta, errors, strict=True):
        published = evidence.equation.coefficients[name]
        if not published or not value / published > 0 or error > NEAR_A_FACTOR * abs(value):
            continue
        ratio = max(value / published, published / value)
        for factor, units in FACTORS.items():
            if abs(np.log(ratio / factor)) < NEAR_A_FACTOR:
                times = f"{ratio:.3g} times" if value / published > 1 else f"1/{ratio:.3g} of"
                problem = (
                    f"{name} = {value:.3g} is {times} its published value, close to the factor of "
                    f"{factor:g} between {units}. Check the columns' units, and correct one with "
                )
                found.append(Kind.UNIT(problem, _ANY_UNIT, "."))
    return found


def studies_off_by_a_unit(sample: Sample, evidence: Evidence, published: Array) -> list[str]:
    """A study far from the others, which one column times a unit's factor would bring into line."""
    groups, logs = sample.groups, np.log(sample.tests / published)
    is_comparable = not sample.model.mechanics and np.isfinite(logs).all()
    if groups is None or sample.studies < 3 or not is_comparable:
        return []
    names, index = np.unique(groups.astype(str), return_inverse=True)
    typical, found = np.nanmedian(logs), list[str]()
    for k, study in enumerate(names):
        own = index == k
        if not abs(offset := np.nanmedian(logs[own]) - typical) > _APART / 2:
            continue
        if best := min(_slips_of_a_study(evidence, own, typical, offset), default=None):
            _, name, factor, size = best
            rows = sample.rows[own].tolist()
            problem = (
                f"The tests of {study} are {np.exp(offset):.3g} times what the other studies "
                f"suggest, and would agree if their {name} were {size:g} times "
                f"{'larger' if factor > 1 else 'smaller'}, as between {FACTORS[size]}. Correct the "
                "cells, or leave the study out with "
            )
            found.append(Kind.UNIT(problem, without_rows(rows), ".", rows=rows, columns=[name]))
    return found


def _slips_of_a_study(
    evidence: Evidence, own: Array, typical: float, offset: float
) -> Iterator[tuple[float, str, float, float]]:
    """Each slip that would explain the offset: what it leaves, its variable, factor and size."""
    sizes = {factor: size for size in FACTORS for factor in (size, 1 / size)}
    for name, values in evidence.given.items():
        gap = np.log(np.median(values[~own]) / np.median(values[own]))
        for factor, size in sizes.items():
            # The result may be anywhere, but an input must come nearer to the others'.
            is_nearer = abs(gap - np.log(factor)) < min(abs(gap), np.log(3))
            may_slip = is_nearer or name == evidence.equation.output
            if may_slip and (trial := evidence.take(own).times(name, factor)):
                predicted = trial.predict(published_values(trial.equation))
                left = np.median(np.log(trial.tests / predicted)) - typical
                if abs(left) < min(_NEAR, abs(offset) / 3):
                    yield abs(left) + abs(gap - np.log(factor)) / 10, name, factor, size
