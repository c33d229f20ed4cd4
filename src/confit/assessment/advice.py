"""Should the published equation be recalibrated?"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from confit.arrays import Array
from confit.assessment.grouping import Units
from confit.assessment.significance import Finding
from confit.assessment.statistics import accuracy
from confit.assessment.verdict import SIGNIFICANCE
from confit.results.assessment import Advice, AdviceKind, ErrorMeasure

WORTHWHILE = 0.95  # a refit's error must be below this share of the published equation's
# With fewer studies, the error on those left out is mostly their own biases. Another gain will
# then do, unless that error is this many times the published one's.
STUDIES_TO_VALIDATE, FAR_WORSE = 5, 1.5


class Refit(NamedTuple):
    fitted: Array
    left_out: Array
    sound: bool  # physically
    unbiased: Array | None = None  # the tests, less any bias that the fit put down to laboratories


class Gain(NamedTuple):
    measure: ErrorMeasure
    before: float | None
    after: float | None
    # On tests left out of the fit; on those in it; or left out, and less each study's mean error.
    basis: Literal["left out", "fitted", "within"] = "left out"
    with_biases: tuple[float, float] | None = None  # for "within": before and after, in full

    @property
    def worthwhile(self) -> bool:
        if self.before is None or self.after is None:
            return False
        return self.after < WORTHWHILE * self.before

    def sentence(self, subject: str, unseen: str) -> str:
        if self.before is None or self.after is None:
            return "The refit is untried: most tests could not be predicted from the others."
        style, error = (".1%", "error") if self.measure == "rms_log" else (".3g", "RMSE")
        if f"{self.before:{style}}" == f"{self.after:{style}}" and "%" in style:
            style = ".2%"
        tests = "these tests" if self.basis == "fitted" else f"{unseen} that it had not seen"
        if unseen == "studies" and not self.with_biases:
            tests += ", with each study counted once"
        errors = (
            f"{subject} has an {error} of {self.after:{style}}, "
            f"against {self.before:{style}} for the published one."
        )
        if self.with_biases:
            before, after = self.with_biases
            return (
                f"Within {tests}, with each one's bias set aside, {errors} With the biases it is "
                f"{after:{style}} against {before:{style}}, but so few studies cannot settle the "
                "average level."
            )
        return f"On {tests}, {errors}"


def gain(
    tests: Array, published: Array, predicted: Array, studies: Array, within: bool = False
) -> Gain:
    """The two root mean square errors, with each study counted once."""
    both = np.isfinite(published) & np.isfinite(predicted)
    with np.errstate(all="ignore"):
        errors = np.log(tests[both] / np.array([published[both], predicted[both]]))
    measure: ErrorMeasure = "rms_log"
    if not (both.any() and np.isfinite(errors).all()):
        measure, errors = "rmse", tests[both] - np.array([published[both], predicted[both]])
    # A few rows cannot speak for the rest, as when one study holds nearly all the tests.
    if not both.any() or 2 * both.sum() < np.isfinite(published).sum():
        return Gain(measure, None, None)
    studies = studies[both]
    weights = 1 / np.bincount(studies)[studies]
    if within:
        errors -= [np.bincount(studies, weights * each)[studies] for each in errors]
    before, after = np.sqrt(errors**2 @ weights / weights.sum())
    return Gain(measure, float(before), float(after), "within" if within else "left out")


@dataclass(frozen=True, kw_only=True)
class Case:
    """The evidence. `updated` is the equation that stands beside a least-squares refit."""

    tests: Array
    published: Array
    refit: Refit
    updated: Refit | None
    units: Units
    finding: Finding
    bias_assumed: bool  # for one laboratory
    reproduced: bool
    inside_intervals: bool  # whether each published value is in its own 95% interval
    unchecked: bool = False  # whether the catalogue's entry was seen in no source

    def advice(self) -> Advice:
        kind, sentences = self._answer()
        if self.unchecked and kind in ("keep", "cannot tell"):
            kind = "cannot tell"
            sentences = [
                "These tests give no reason to recalibrate, but confit's copy of the equation is "
                "unchecked. Compare it with the paper before you use it.",
                *sentences[1:],
            ]
        if self.inside_intervals and kind in ("recalibrate", "update"):
            sentences.append(self._why_intervals_disagree)
        left_out = gain(self.tests, self.published, self.refit.left_out, self.units.laboratories)
        basis = "one laboratory" if self.bias_assumed else "rows taken as independent"
        return Advice(
            recalibrate=kind in ("recalibrate", "update"),
            answer=" ".join(sentences),
            p_value=self.finding.p_value,
            test="between studies" if self.units.names else basis,
            error_measure=left_out.measure,
            published_error=left_out.before,
            left_out_error=left_out.after,
            kind=kind,
        )

    @property
    def _why_intervals_disagree(self) -> str:
        text = "Each published value still lies inside its own 95% interval, but the test "
        if self.refit.unbiased is None and (self.units.names or self.bias_assumed):
            return text + (
                "is sharper than those: it takes the coefficients together, and can tell a "
                "laboratory's bias from a wrong trend, which least squares cannot."
            )
        return text + "takes the coefficients together."

    def _gain_of(self, refit: Refit) -> Gain:
        studies = self.units.laboratories
        found = gain(self.tests, self.published, refit.left_out, studies)
        few = self.units.names and self.units.count < STUDIES_TO_VALIDATE
        if not (few and found.after and found.before):
            return found
        if not WORTHWHILE <= found.after / found.before < FAR_WORSE:
            return found
        others = [gain(self.tests, self.published, refit.fitted, studies)._replace(basis="fitted")]
        if refit.unbiased is not None:  # such a fit does not follow the level of its studies
            within = gain(self.tests, self.published, refit.left_out, studies, within=True)
            others.append(within._replace(with_biases=(found.before, found.after)))
        return next((each for each in others if each.worthwhile), found)

    @cached_property
    def _gain(self) -> Gain:
        return self._gain_of(self.refit)

    def _beats_the_mean(self, refit: Refit) -> bool:
        from scipy.special import fdtri

        if refit.unbiased is None:
            return (accuracy(self.tests, refit.fitted).r2 or 0) >= 0
        # Such a fit does not chase its tests, so among close ones chance can favour their mean.
        dof = max(len(self.tests) - 1, 1)
        chance = float(fdtri(1, dof, 1 - SIGNIFICANCE)) / dof
        return (accuracy(refit.unbiased, refit.fitted).r2 or 0) >= -chance

    @cached_property
    def _update_serves(self) -> bool:
        if self.updated is None or not self.updated.sound:
            return False
        return self._beats_the_mean(self.updated) and self._gain_of(self.updated).worthwhile

    @property
    def _level(self) -> str:
        p_value = self.finding.p_value
        return "p < 0.001" if p_value is not None and p_value < 0.001 else f"p = {p_value:.2g}"

    @property
    def _difference(self) -> str:
        p_value, p_of_level, unpredicted = self.finding
        if p_value is None:
            return (
                f"The published equation gives no usable prediction for {unpredicted} of the "
                f"{len(self.tests)} tests, so its values were not tested."
            )
        differ = "The tests differ from the published equation"
        if not (self.units.names or self.bias_assumed):
            return f"{differ} by more than chance allows ({self._level})."
        if p_of_level is not None and p_of_level >= SIGNIFICANCE:
            return (
                f"{differ} in how they vary with the inputs ({self._level}), though their "
                "average level is within the scatter of laboratories."
            )
        return f"{differ} by more than laboratories do ({self._level})."

    def _answer(self) -> tuple[AdviceKind, list[str]]:
        if self.reproduced:
            return "keep", ["Keep the published values: the refit agrees within 0.5%."]
        unseen = "studies" if self.units.names else "tests"
        evidence = self._gain.sentence("the refitted equation", unseen)
        if self.finding.p_value is not None and not self.finding.p_value < SIGNIFICANCE:
            return self._unproven(evidence)
        differ = self._difference
        if not self.refit.sound:
            remedy = "Restrain the refit with --fix or --bounds."
            if self._update_serves:
                remedy = "The updated equation (--method update) is sound, and predicts better."
            elif self.updated and self.updated.sound:
                remedy = (
                    "Keep the published one, or the updated one (--method update), which is sound."
                )
            return "unsound", ["Do not use this refit: it is physically unsound.", differ, remedy]
        refusal = "Do not recalibrate on these data."
        if not self._beats_the_mean(self.refit):
            poor = "But the refit predicts them worse than their own mean does."
            return "no gain", [refusal, differ, poor]
        if self._gain.worthwhile:
            return "recalibrate", ["Recalibrate.", differ, evidence]
        if self._gain.after is None:
            return "no gain", [refusal, differ, evidence]
        in_sample = gain(self.tests, self.published, self.refit.fitted, np.arange(len(self.tests)))
        if self.updated and self._update_serves and in_sample.worthwhile:
            headline = "Recalibrate with --method update, which predicts better than least squares."
            evidence = self._gain_of(self.updated).sentence("the updated equation", unseen)
            return "update", [headline, differ, evidence]
        refusal = "Do not recalibrate on these data: the refit gains little or nothing."
        return "no gain", [refusal, differ, evidence]

    def _unproven(self, evidence: str) -> tuple[AdviceKind, list[str]]:
        agree = f"The tests do not contradict the published equation ({self._level})."
        if not self.refit.sound:
            headline = "Keep the published values, and do not use this refit"
            return "unsound", [f"{headline}: it is physically unsound.", agree]
        if self._gain.basis != "left out":
            return "keep", ["Keep the published values.", agree]
        if not self._gain.worthwhile:
            return "keep", ["Keep the published values.", agree, evidence]
        if self.bias_assumed:
            return "cannot tell", [
                "Keep the published values: these tests cannot show that they are wrong.",
                "The refit suits these tests better, but laboratories commonly differ by as much "
                f"({self._level}), and one laboratory's bias cannot be told from an error in the "
                "equation.",
            ]
        headline = "Keep the published values until more tests confirm the gain."
        return "cannot tell", [headline, agree, evidence]
