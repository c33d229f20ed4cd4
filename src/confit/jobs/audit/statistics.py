"""A printed mean, SD, CoV, R, R² or RMSE, against each usual way of working it out."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.jobs.audit.verdicts import all_of, readings_tried, sentence
from confit.results.audit import AuditFinding, Mismatch, Outcome
from confit.results.digits import significant

NAMES = {"mean": "mean", "sd": "SD", "cov": "CoV", "r": "R", "r2": "R²", "rmse": "RMSE"}
NAMES |= {
    "variance": "variance",
    "median": "median",
    "max": "maximum",
    "min": "minimum",
    "aae": "AAE",
}
_SPELLINGS = {
    "cov": r"c\W?o\W?v|c\W?v\b|coef\w*\W+of var|variation|变异系数|离散系数",
    "sd": r"s\W?d\b|st\w*\W* ?dev|std|σ|sigma|desv|abw|标准差|均方差",
    "variance": r"variance|方差",
    "mean": r"mean|aver|avg|ave\b|μ|mittel|promedio|m[eé]dia\b|moyenne|均",
    "median": r"median",
    "max": r"max",
    "min": r"min",
    "rmse": r"rmse",
    "aae": r"aae|mape",
    "r2": r"r\^?[2²]|r.squared",
    "r": r"^r$",
}
_DRAWS = 200
_CHANCE = 0.3  # that one of the readings so far would match any plausible number


def statistic_named(label: str) -> str | None:
    return next(
        (name for name, text in _SPELLINGS.items() if re.search(text, label.strip().lower())), None
    )


class Series(NamedTuple):
    """Numbers, and how far the rounding of what is printed could have moved each."""

    values: Array
    slack: Array

    def drawn(self, seed: int) -> Array:
        """The values on the first line, and then as they might have been before rounding."""
        noise = np.random.default_rng(seed).uniform(-1, 1, (_DRAWS, len(self.values)))
        return np.vstack([self.values, self.values + np.nan_to_num(self.slack) * noise])


class Candidate(NamedTuple):
    reading: str  # ends the clause "if …"; empty for the plain one
    kind: str  # of that reading, for the list of those tried
    drawn: Array  # the statistic, for each line of `Series.drawn`


def combined(first: tuple[str, str], then: Iterable[Candidate]) -> Iterator[Candidate]:
    """The candidates under one more reading, which comes with its kind."""
    for reading, kind, drawn in then:
        yield Candidate(all_of(first[0], reading), kind or first[1], drawn)


def of_numbers(name: str, x: Array) -> Iterator[Candidate]:
    """Each line of `x` is a sample."""
    plain: dict[str, Callable[..., Array]] = {
        "mean": np.mean,
        "median": np.median,
        "max": np.max,
        "min": np.min,
    }
    if name in plain:
        yield Candidate("", "", plain[name](x, axis=1))
    elif name in ("sd", "cov", "variance") and x.shape[1] > 1:
        for ddof, reading in ((1, ""), (0, "the SD divides by n, not by n − 1")):
            sd = x.std(axis=1, ddof=ddof)
            value = {"sd": sd, "cov": sd / np.abs(x.mean(axis=1)), "variance": sd**2}[name]
            yield Candidate(reading, "the SD divided by n" * bool(reading), value)


def of_a_fit(name: str, y: Array, p: Array, coefficients: int) -> Iterator[Candidate]:
    """Of tests y and predictions p on one scale. R² is 1 − Σ(y − p)²/Σ(y − ȳ)² unless it says."""
    n, squares = y.shape[1], ((y - p) ** 2).sum(axis=1)
    a, b = y - y.mean(axis=1, keepdims=True), p - p.mean(axis=1, keepdims=True)
    r = (a * b).sum(axis=1) / np.sqrt((a**2).sum(axis=1) * (b**2).sum(axis=1))
    r2, spare = 1 - squares / (a**2).sum(axis=1), max(n - coefficients, 1)
    if name == "r":
        yield Candidate("", "", r)
        yield Candidate("R is the root of R²", "R were the root of R²", np.sqrt(r2))
    elif name == "r2":
        kind = "R² had another of its usual definitions"
        yield Candidate("", "", r2)
        yield Candidate("R² is the square of the correlation", kind, r**2)
        yield Candidate("R² is adjusted for the coefficients", kind, 1 - (1 - r2) * (n - 1) / spare)
        yield Candidate("R² is taken about zero", kind, 1 - squares / (y**2).sum(axis=1))
    elif name in ("rmse", "sd"):
        subject = "it is that of the residuals, and divides" if name == "sd" else "it divides"
        for divisor, how in {n: "n", spare: f"n − {n - spare}", max(n - 1, 1): "n − 1"}.items():
            reading = "" if (name, divisor) == ("rmse", n) else f"{subject} by {how}"
            yield Candidate(
                reading,
                "it divided by n, n − 1 or n − p" * bool(reading),
                np.sqrt(squares / divisor),
            )
    elif name == "aae":
        yield Candidate("", "", np.abs(p / y - 1).mean(axis=1))


def _plausible_range(name: str, value: float) -> float:
    """Within which a number would lie if it had been worked out wrongly."""
    if name in ("r", "r2"):
        return max(2 * abs(1 - value), 0.02)
    return abs(value) * (0.3 if name in ("mean", "median", "max", "min") else 1.5)


def _gives(candidate: Candidate, value: float, rounding: float) -> bool:
    """Within half a printed unit either way, or a whole one if digits were cut off."""
    own, spread = candidate.drawn[0], np.nanstd(candidate.drawn)
    carried = 3 * spread + abs(np.nanmean(candidate.drawn) - own)
    excess = abs(own) - abs(value)
    return bool(abs(own - value) <= 1.001 * rounding * (2 if excess > 0 else 1) + carried)


def judged(
    name: str,
    printed: str,
    value: float,
    rounding: float,
    candidates: Sequence[Candidate],
    **about: str,
) -> AuditFinding | str | None:
    """The finding; or a sentence, if only a reading that chance could explain would give it.

    `about` has the `column`, its `table`, the `source` of the numbers in words, and perhaps the
    `basis` of the plain reading.
    """
    usable = [each for each in candidates if np.isfinite(each.drawn[0])]
    if not usable:
        return None
    if name in ("cov", "aae") and abs(value) > 10 * abs(usable[0].drawn[0]) and "%" not in printed:
        value, rounding = value / 100, rounding / 100
    subject = f"The {NAMES[name]} for {about['source']}, {printed},"
    matches = [(rank, each) for rank, each in enumerate(usable) if _gives(each, value, rounding)]
    rank, match = matches[0] if matches else (0, usable[0])
    gap = max(abs(match.drawn[0] - value), rounding) or 1e-12
    tries = len({round(each.drawn[0] / gap) for each in usable[1 : rank + 1]})
    if rank > 1 and tries * 2 * gap > _CHANCE * _plausible_range(name, value):
        return (
            f"{subject} cannot be traced. The usual way gives "
            f"{significant(usable[0].drawn[0], 4)}, and the other readings match it only as "
            "chance might."
        )
    outcome: Outcome = (
        "does not follow" if not matches else "follows if" if match.reading else "follows"
    )
    reading = match.reading if matches and match.reading else None
    tried = () if matches else tuple(dict.fromkeys(each.kind for each in usable if each.kind))
    detail = "" if matches else f": the value found is {significant(match.drawn[0], 4)}"
    basis = "the rows" if reading else about.get("basis", "the rows")
    mismatch = Mismatch(label=NAMES[name], printed=value, computed=match.drawn[0])
    return AuditFinding(
        column=about["column"],
        against=name,
        outcome=outcome,
        reading=reading,
        table=about["table"],
        text=sentence(subject, outcome, basis, reading, detail) + readings_tried(tried),
        tried=tried,
        mismatches=() if matches else (mismatch,),
    )
