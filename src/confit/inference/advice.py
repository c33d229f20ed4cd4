"""Which equation to use for these materials, and which at other laboratories."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.findings import Kind, Setting, joined
from confit.inference.statistics import SIGNIFICANCE
from confit.inference.validation import STUDIES_TO_VALIDATE, Clusters
from confit.results.assessment import Advice, AdviceKind, ErrorMeasure, Method, Version
from confit.results.digits import p_text

WORTHWHILE = 0.95  # a refit's error must be below this share of the published equation's
UNSAFE = 0.9  # a mean of test/predicted


def convincing(studies: int) -> float:
    """The chance of a gain that it takes: more, where no study can be left out to check it."""
    return 0.9 if studies >= STUDIES_TO_VALIDATE else 0.95


class Gain(NamedTuple):
    """The error of the published equation, and of a refit on tests that it had not seen."""

    measure: ErrorMeasure
    before: float | None
    after: float | None

    @property
    def worthwhile(self) -> bool:
        if self.before is None or self.after is None:
            return False
        return self.after < WORTHWHILE * self.before

    def sentence(self, subject: str, by_study: bool) -> str:
        if self.before is None or self.after is None:
            return "The refit is untried: most tests could not be predicted from the others."
        style, error = (".1%", "error") if self.measure == "rms_log" else (".3g", "RMSE")
        if f"{self.before:{style}}" == f"{self.after:{style}}" and "%" in style:
            style = ".2%"
        unseen = "tests that it had not seen"
        if by_study:
            unseen = "studies that it had not seen, each counted once"
        return (
            f"On {unseen}, {subject} has an {error} of {self.after:{style}}, "
            f"against {self.before:{style}} for the published one."
        )


def gain(tests: Array, published: Array, predicted: Array, studies: Array) -> Gain:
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
    before, after = np.sqrt(errors**2 @ weights / weights.sum())
    return Gain(measure, float(before), float(after))


class Here(NamedTuple):
    """What least squares says of these tests."""

    p_value: float
    gain: Gain  # on rows left out
    sound: bool
    beats_the_mean: bool
    mean_ratio: float  # of test/published

    @property
    def differs(self) -> bool:
        return self.p_value < SIGNIFICANCE

    @property
    def suits(self) -> bool:
        return self.differs and self.sound and self.beats_the_mean and self.gain.worthwhile


class Elsewhere(NamedTuple):
    """What speaks for one refit at other laboratories."""

    chance: float | None  # None if laboratories are not modelled
    gain: Gain  # on studies left out, or on rows if there are none
    sound: bool
    error_here: float | None = None  # on the tests that it was fitted to
    mean_ratio: float = 1.0  # likewise

    def holds(self, studies: int) -> bool:
        if self.chance is None:
            return self.sound and self.gain.worthwhile
        validated = studies < STUDIES_TO_VALIDATE or self.gain.worthwhile
        return self.sound and self.chance > convincing(studies) and validated


@dataclass(frozen=True, kw_only=True)
class Case:
    """The evidence."""

    method: Method
    clusters: Clusters
    here: Here | None  # None if least squares cannot be made
    own: Elsewhere
    updated: Elsewhere | None  # beside a refit by another method
    p_value: float | None  # of the published values, allowing for laboratories
    unpredicted: int  # tests for which the published equation has no value, if they refute it
    reproduced: bool
    unchecked: bool  # whether the catalogue's entry was seen in no source

    def advice(self) -> Advice:
        kind, sentences = self._answer()
        if self.unchecked and kind == "keep":
            kind = "cannot tell"
            sentences[0] = (
                "These tests give no reason to recalibrate, but confit's copy of the equation is "
                "unchecked. Compare it with the paper before you use it."
            )
        if self.here and not self.here.differs and self._for_elsewhere != "published":
            sentences.append(
                "The F test does not see this gain, since it counts tests and not studies, and "
                "allows no overall factor."
            )
        if self._unsafe_here:
            sentences.append(
                f"The {self._for_here} equation is unsafe for these materials: the tests reach "
                f"only {self._unsafe_here:.0%} of its predictions, so count on no more than they "
                "show."
            )
        if self._for_here == "least-squares":
            sentences.append(
                Kind.ADVICE(
                    "To save the least-squares equation, fit with ",
                    Setting("method", value="least-squares"),
                    ".",
                )
            )
        if self.unpredicted:
            sentences.append(
                f"The published equation gives no usable prediction for {self.unpredicted} of the "
                f"{len(self.clusters.index)} tests, so its values were not tested."
            )
        basis = "rows taken as independent" if self.own.chance is None else "one laboratory"
        return Advice(
            recalibrate=kind == "recalibrate",
            answer=Kind.ADVICE(joined(sentences)),
            p_value=None if self.unpredicted else self.p_value,
            test="between studies" if self.clusters.names else basis,
            error_measure=self.own.gain.measure,
            published_error=self.own.gain.before,
            left_out_error=self.own.gain.after,
            kind=kind,
            chance=self.own.chance,
            unsafe_here=self._unsafe_here is not None,
            here=self._for_here,
            elsewhere=self._for_elsewhere,
        )

    def _refit(self, version: Version) -> Elsewhere | None:
        return {"refitted": self.own, "updated": self.updated}.get(version)

    @property
    def _for_elsewhere(self) -> Version:
        # Several studies have their own evidence, on those that are left out.
        studies = self.clusters.studies
        refuted = studies >= STUDIES_TO_VALIDATE or bool(self.here and self.here.differs)
        refuted &= self.here is None or self.here.beats_the_mean
        if refuted and not self.reproduced:
            if self.own.holds(studies):
                return "refitted"
            if self.updated and self.updated.holds(studies):
                return "updated"
        return "published"

    @property
    def _for_here(self) -> Version:
        """Least squares, unless the equation that holds elsewhere will do here too."""
        elsewhere = self._for_elsewhere
        if self.reproduced or not (self.here and self.here.suits):
            return elsewhere
        if rival := self._refit(elsewhere):
            closer = (self.here.gain.after or 0) < WORTHWHILE * (rival.error_here or np.inf)
            if self.clusters.studies >= STUDIES_TO_VALIDATE or not closer:
                return elsewhere
        return "refitted" if self.method == "least-squares" else "least-squares"

    @property
    def _unsafe_here(self) -> float | None:
        """The mean of test/predicted, if the equation for these materials overpredicts them."""
        if not (self.here and self.here.differs):
            return None
        version = self._for_here
        advised = self.here if version == "published" else self._refit(version)
        return advised.mean_ratio if advised and advised.mean_ratio < UNSAFE else None

    @property
    def _plain_name(self) -> str:
        return "the refit" if self.method == "least-squares" else "the least-squares equation"

    def _evidence(self, found: Elsewhere, name: str) -> list[str]:
        sentences, needed = [], convincing(self.clusters.studies)
        if found.chance is not None:
            chance = np.clip(found.chance, 0.01, 0.99)
            about = "over " if found.chance > 0.99 else "under " if found.chance < 0.01 else ""
            sentences.append(
                f"The chance that {name} predicts better than the published one at other "
                f"laboratories is {about}{chance:.0%}"
                + ("." if found.chance > needed else f", and over {needed:.0%} is needed.")
            )
        if found.chance is None or self.clusters.names:
            sentences.append(
                found.gain.sentence("it" if sentences else name, bool(self.clusters.names))
            )
        return sentences

    def _answer(self) -> tuple[AdviceKind, list[str]]:
        here, elsewhere = self._for_here, self._for_elsewhere
        if self.reproduced:
            return "keep", ["Keep the published values: the refit agrees within 0.5%."]
        own_name = "the updated equation" if self.method == "update" else "the refit"
        evidence = self._evidence(self.own, own_name)
        closer = [f"For these materials alone, use {self._plain_name}."] * (here != elsewhere)
        if elsewhere == "refitted":
            return "recalibrate", ["Recalibrate.", *evidence, *closer]
        instead = "Keep the published values."
        if self.updated and elsewhere == "updated":
            instead = Kind.ADVICE(
                "Use the updated equation (",
                Setting("method", value="update"),
                ") at other laboratories.",
            )
            evidence = self._evidence(self.updated, "it")
        if not self.own.sound:
            refusal = "Do not use this refit: it is physically unsound."
            return "unsound", [refusal, instead, *evidence * (elsewhere == "updated"), *closer]
        if elsewhere == "updated":
            return "update", [instead, *evidence, *closer]
        if self.here and here != "published":
            return "cannot tell", [
                f"Use {self._plain_name} for these materials, and keep the published equation "
                "elsewhere.",
                self.here.gain.sentence("it", by_study=False),
                "That may not hold beyond "
                + ("these laboratories." if self.clusters.names else "this laboratory."),
                *evidence,
            ]
        return self._nothing_to_gain(evidence)

    def _nothing_to_gain(self, evidence: list[str]) -> tuple[AdviceKind, list[str]]:
        if self.here is None:
            return "keep", [
                "Keep the published values: these tests are too few or too alike to change them."
            ]
        level = "" if self.unpredicted else f" ({p_text(self.here.p_value)})"
        if not self.here.differs:
            agree = f"The tests do not contradict the published equation{level}."
            return "keep", ["Keep the published values.", agree]
        why = "the refit gains little or nothing"
        if not self.here.sound:
            why = "least squares gives an equation that is physically unsound"
        elif not self.here.beats_the_mean:
            why, evidence = "the refit predicts them worse than their own mean does", []
        elif not self.clusters.names:
            evidence = [self.here.gain.sentence(self._plain_name, by_study=False)]
        return "no gain", [
            "Do not recalibrate on these data.",
            f"The tests differ from the published equation{level}, but {why}.",
            *evidence,
        ]
