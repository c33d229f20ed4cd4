"""A printed mean, SD, CoV, R, R² or RMSE, against each usual way of working it out.

It stands under a column of the paper, or in its text as the user quotes it.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.findings import Kind, Setting
from confit.jobs.audit.verdicts import PLAIN, Reading, Remark, verdict
from confit.jobs.audit.worksheet import Worksheet, half_unit
from confit.prose import listed
from confit.results.audit import AuditFinding, Mismatch
from confit.results.digits import significant
from confit.tables.cells import Cell, as_label, read_number
from confit.tables.table import Column

_NAMES = {"mean": "mean", "sd": "SD", "cov": "CoV", "r": "R", "r2": "R²", "rmse": "RMSE"}
_NAMES |= {"variance": "variance", "median": "median", "max": "maximum", "min": "minimum"}
_NAMES |= {"aae": "AAE"}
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
_MOST_SUBSETS = 6
_LOCATIONS = ("mean", "median", "max", "min")  # as NumPy names them
_OVER_N = Reading("the SD divides by n, not by n − 1", kind="the SD divided by n")
_INVERSE = Reading("it is of predicted/test", kind="it were of predicted/test")
_INVERSE_RATIO = Reading("it is of the inverse ratio", kind="it were of the inverse ratio")
_OF_A_GAIN = Reading("it is of fcc/fco", kind="it were of a ratio")
_OF_LOGARITHMS = Reading("it is of the logarithms", kind="it were of logarithms")
_OF_ITSELF = Reading("it is of the column itself", kind="it were of the column itself")
_OF_THE_TESTS = Reading("it is of the tests over this column", kind="it were of test/predicted")


class Claim(NamedTuple):
    column: str | None
    statistic: str
    printed: str
    value: float


def _statistic_named(label: str) -> str | None:
    label = label.strip().lower()
    return next((name for name, text in _SPELLINGS.items() if re.search(text, label)), None)


def parse_claim(text: str) -> Claim:
    if found := re.fullmatch(r"(?:(.*):)?([^:=]+)=(.+)", text.strip()):
        name, printed = _statistic_named(found[2]), found[3].strip()
        if name and (number := read_number(printed)) and number.unit in ("", "%"):
            value = (number.with_point or number.with_comma or 0.0) * (0.01 if number.unit else 1)
            return Claim(found[1] and found[1].strip(), name, printed, value)
    raise Kind.SETTING.error(
        Setting("claim", value=text),
        f" is not of the form N_EC4:mean=1.02. The statistics are {listed(list(_NAMES), 20)}.",
    )


class Scale(NamedTuple):
    """Tests and predictions on the stack, as one reading has them."""

    reading: Reading
    tests: Array
    predictions: Array


def scales_of(work: Worksheet, test: Column, predicted: Array) -> list[Scale]:
    """For predictions in N, mm and MPa."""
    tests, factor = work.internal(test), work.factor(test)
    scales = [Scale(PLAIN, tests / factor, predicted / factor)]
    if work.dimension(test) == "MPa":
        fco = work.values.numbers("fco")
        scales.append(Scale(_OF_A_GAIN, tests / fco, predicted / fco))
    return [*scales, Scale(_OF_LOGARITHMS, np.log(tests), np.log(predicted))]


def column_scales(work: Worksheet, column: Column) -> list[Scale] | None:
    """None unless the column holds predictions of a printed test result."""
    test = work.test_for(work.dimension(column))
    if test is None or test is column or work.ratio(column):
        return None
    shares = work.value(work.internal(column) / work.internal(test))
    is_alike = np.isfinite(shares).any() and 0.2 < np.nanmedian(shares) < 5
    return scales_of(work, test, work.internal(column)) if is_alike else None


def subsets(work: Worksheet) -> Iterator[tuple[Reading, Array]]:
    """All the rows, and then those of each label, or of each stem of the specimens' names."""
    yield PLAIN, np.ones(work.size, bool)
    stems = [re.split(r"[-_ 0-9]", label)[0] for label in work.labels]
    columns = [each.labels for each in work.table.columns if each.is_text]
    seen = set()
    for labels in map(np.array, (*columns, stems)):
        kinds = list(dict.fromkeys(labels.tolist()))
        for label in kinds if 2 <= len(kinds) <= _MOST_SUBSETS else ():
            rows = labels == label
            if label and rows.sum() >= 3 and rows.tobytes() not in seen:
                seen.add(rows.tobytes())
                clause = f'it is for the "{label}" specimens alone'
                yield Reading(clause, kind="it were for a subset by label"), rows


def _drawn(work: Worksheet, rows: Array, *stacks: Array) -> Iterator[Array]:
    """Each stack's values on a first line, and then as they might have been before rounding."""
    known = rows & np.isfinite([work.value(each) for each in stacks]).all(axis=0)
    for seed, each in enumerate(stacks):
        values, slack = each[: work.size][known], work.slacks(each).sum(axis=0)[known]
        noise = np.random.default_rng(seed).uniform(-1, 1, (_DRAWS, len(values)))
        yield np.vstack([values, values + np.nan_to_num(slack) * noise])


class Candidate(NamedTuple):
    reading: Reading
    drawn: Array  # the statistic, for each line of `_drawn`


def _given(reading: Reading, candidates: Iterable[Candidate]) -> list[Candidate]:
    """The candidates under one more reading."""
    return [Candidate(reading + each.reading, each.drawn) for each in candidates]


def _of_numbers(name: str, x: Array) -> Iterator[Candidate]:
    """Each line of `x` is a sample."""
    if name in _LOCATIONS:
        yield Candidate(PLAIN, getattr(np, name)(x, axis=1))
    elif name in ("sd", "cov", "variance") and x.shape[1] > 1:
        for ddof, reading in ((1, PLAIN), (0, _OVER_N)):
            sd = x.std(axis=1, ddof=ddof)
            value = {"sd": sd, "cov": sd / np.abs(x.mean(axis=1)), "variance": sd**2}[name]
            yield Candidate(reading, value)


def _of_a_fit(name: str, y: Array, p: Array, coefficients: int) -> Iterator[Candidate]:
    """Of tests y and predictions p on one scale. R² is 1 − Σ(y − p)²/Σ(y − ȳ)² unless it says."""
    n, squares = y.shape[1], ((y - p) ** 2).sum(axis=1)
    a, b = y - y.mean(axis=1, keepdims=True), p - p.mean(axis=1, keepdims=True)
    r = (a * b).sum(axis=1) / np.sqrt((a**2).sum(axis=1) * (b**2).sum(axis=1))
    r2, spare = 1 - squares / (a**2).sum(axis=1), max(n - coefficients, 1)
    if name == "r":
        yield Candidate(PLAIN, r)
        yield Candidate(Reading("R is the root of R²", kind="R were the root of R²"), np.sqrt(r2))
    elif name == "r2":
        yield Candidate(PLAIN, r2)
        for clause, value in (
            ("R² is the square of the correlation", r**2),
            ("R² is adjusted for the coefficients", 1 - (1 - r2) * (n - 1) / spare),
            ("R² is taken about zero", 1 - squares / (y**2).sum(axis=1)),
        ):
            yield Candidate(Reading(clause, kind="R² had another of its usual definitions"), value)
    elif name in ("rmse", "sd"):
        subject = "it is that of the residuals, and divides" if name == "sd" else "it divides"
        for divisor, how in {n: "n", spare: f"n − {n - spare}", max(n - 1, 1): "n − 1"}.items():
            reading = Reading(f"{subject} by {how}", kind="it divided by n, n − 1 or n − p")
            is_usual = (name, divisor) == ("rmse", n)
            yield Candidate(PLAIN if is_usual else reading, np.sqrt(squares / divisor))
    elif name == "aae":
        yield Candidate(PLAIN, np.abs(p / y - 1).mean(axis=1))


def _of_column(work: Worksheet, name: str, column: Column, rows: Array) -> Iterator[Candidate]:
    [numbers] = _drawn(work, rows, work.as_printed(column))
    if numbers.shape[1]:
        yield from _of_numbers(name, numbers)
        if work.dimension(column) in ("", None):
            yield from _given(_INVERSE_RATIO, _of_numbers(name, 1 / numbers))


def _of_scales(
    work: Worksheet, name: str, scales: list[Scale], rows: Array, coefficients: int = 1
) -> Iterator[Candidate]:
    """The first scale gives the ratios, and each gives the measures of fit."""
    [ratios] = _drawn(work, rows, scales[0].tests / scales[0].predictions)
    if ratios.shape[1] < 2:
        return
    yield from _of_numbers(name, ratios)
    yield from _given(_INVERSE, _of_numbers(name, 1 / ratios))
    for reading, tests, predictions in scales:
        y, p = _drawn(work, rows, tests, predictions)
        if y.shape[1] > 1:
            yield from _given(reading, _of_a_fit(name, y, p, coefficients))


def _plausible_range(name: str, value: float) -> float:
    """Within which a number would lie if it had been worked out wrongly."""
    if name in ("r", "r2"):
        return max(2 * abs(1 - value), 0.02)
    return abs(value) * (0.3 if name in _LOCATIONS else 1.5)


def _gives(candidate: Candidate, value: float, rounding: float) -> bool:
    """Within half a printed unit either way, or a whole one if digits were cut off."""
    own, spread = candidate.drawn[0], np.nanstd(candidate.drawn)
    carried = 3 * spread + abs(np.nanmean(candidate.drawn) - own)
    excess = abs(own) - abs(value)
    return bool(abs(own - value) <= 1.001 * rounding * (2 if excess > 0 else 1) + carried)


def _judged(
    claim: Claim, candidates: Iterable[Candidate], source: str, basis: str, **place: str
) -> Remark:
    """The finding; or a sentence, if only a reading that chance could explain would give it.

    `source` names the numbers in words, and `basis` what the plain reading takes of them. `place`
    has the finding's `column` and `table`.
    """
    _, name, printed, value = claim
    rounding = half_unit(printed, value)
    usable = [each for each in candidates if np.isfinite(each.drawn[0])]
    if not usable:
        return None
    if name in ("cov", "aae") and abs(value) > 10 * abs(usable[0].drawn[0]) and "%" not in printed:
        value, rounding = value / 100, rounding / 100
    subject = f"The {_NAMES[name]} for {source}, {printed},"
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
    if matches:
        basis = "the rows" if match.reading.clauses else basis
        return verdict(subject, basis, match.reading, against=name, **place)
    detail = f": the value found is {significant(match.drawn[0], 4)}"
    tried = (each.reading.kind for each in usable)
    misses = (Mismatch(label=_NAMES[name], printed=value, computed=match.drawn[0]),)
    return verdict(subject, basis, None, detail, tried, against=name, mismatches=misses, **place)


def check_claim(
    work: Worksheet,
    claim: Claim,
    subject: str,
    column: Column | None,
    scales: list[Scale] | None,
    coefficients: int = 1,
    output: str | None = None,
) -> Remark:
    """Against the scales of an equation or of a column of predictions, or else the column."""
    name, found = claim.statistic, []
    for subset, rows in subsets(work):
        if scales:
            found += _given(subset, _of_scales(work, name, scales, rows, coefficients))
        if column:
            own = subset + _OF_ITSELF if scales else subset
            found += _given(own, _of_column(work, name, column, rows))
    basis = "test/predicted" if scales and name in ("mean", "sd", "cov") else "the rows"
    table = (column.printed_in if column else "") or work.table.sheet or ""
    heading = work.names[column] if column else output or subject
    return _judged(claim, found, subject, basis, column=heading, table=table)


def summary_rows(work: Worksheet) -> Iterator[Remark]:
    """Each number in a row of means or the like. With its label lost, it is what fits most."""
    table = work.table
    for row, cells in table.summaries.items():
        labels = [cell for cell in cells if isinstance(cell, str) and not read_number(cell)]
        name = next(filter(None, map(_statistic_named, labels)), None)
        if name is None and any(len(label) > 1 for label in labels):
            continue  # a total, say
        # The rows since the last summary, if a table has one for each series.
        last = table.rows[table.rows < row].max(initial=0)
        previous = max((each for each in table.summaries if each < last), default=0)
        block = (previous < table.rows) & (table.rows < row)
        if name:
            yield from _row_as(work, name, cells, block)
        else:
            readings = [
                [f for f in _row_as(work, each, cells, block) if isinstance(f, AuditFinding)]
                for each in ("mean", "sd", "cov")
            ]
            best = max(readings, key=lambda row: sum(f.outcome == "follows" for f in row))
            holding = [each for each in best if each.outcome != "does not follow"]
            yield from best if 2 * len(holding) > len(best) else holding


def _row_as(work: Worksheet, name: str, cells: Sequence[Cell], block: Array) -> Iterator[Remark]:
    for column, cell in zip(work.table.columns, cells, strict=False):
        numbers = replace(column, cells=[*column.cells, cell]).numbers
        if column in work.rounding and np.isfinite(value := numbers.values[-1]):
            is_alone_in_per_cent = numbers.units.get(work.size) == "%" and not column.numbers.units
            value *= 0.01 if is_alone_in_per_cent else 1
            claim = Claim(None, name, as_label(cell), value)
            found = _under(work, name, column, block)
            place = {"column": work.names[column], "table": work.table.sheet or ""}
            yield _judged(claim, found, f'"{column.heading}"', "the rows", **place)


def _under(work: Worksheet, name: str, column: Column, block: Array) -> Iterator[Candidate]:
    """A mean under a column of predictions may be that of their ratios to the tests."""
    (_, everything), *by_label = subsets(work)
    yield from _of_column(work, name, column, block)
    if not block.all():
        yield from _of_column(work, name, column, everything)
    if scales := column_scales(work, column):
        yield from _given(_OF_THE_TESTS, _of_scales(work, name, scales[:1], block))
    for reading, rows in by_label:
        yield from _given(reading, _of_column(work, name, column, rows))
