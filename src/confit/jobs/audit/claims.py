"""The statistics that a paper prints: under its columns, or in its text as the user quotes them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.findings import Kind, Setting
from confit.jobs.audit.statistics import (
    NAMES,
    Candidate,
    Series,
    combined,
    judged,
    of_a_fit,
    of_numbers,
    statistic_named,
)
from confit.jobs.audit.worksheet import Worksheet, half_unit
from confit.prose import listed
from confit.results.audit import AuditFinding
from confit.tables.cells import Cell, as_label, read_number
from confit.tables.column import Column

_INVERSE = ("it is of predicted/test", "it were of predicted/test")
_MOST_SUBSETS = 6


class Claim(NamedTuple):
    column: str | None
    statistic: str
    printed: str
    value: float
    rounding: float


def parse_claim(text: str) -> Claim:
    found = re.fullmatch(r"(?:(.*):)?([^:=]+)=(.+)", text.strip())
    name, number = (
        (statistic_named(found[2]), read_number(found[3].strip())) if found else (None, None)
    )
    if not (found and name and number) or number.unit not in ("", "%"):
        raise Kind.SETTING.error(
            Setting("claim", value=text),
            f" is not of the form N_EC4:mean=1.02. The statistics are {listed(list(NAMES), 20)}.",
        )
    value = (number.with_point or number.with_comma or 0.0) * (0.01 if number.unit else 1)
    return Claim(
        found[1] and found[1].strip(), name, found[3].strip(), value, half_unit(found[3], value)
    )


class Scale(NamedTuple):
    """Tests and predictions on the stack, as one reading has them."""

    reading: str
    kind: str
    tests: Array
    predictions: Array


def subsets(work: Worksheet) -> Iterator[tuple[tuple[str, str], Array]]:
    """The rows of each label, or of each stem of the specimens' names."""
    stems = [re.split(r"[-_ 0-9]", label)[0] for label in work.labels]
    columns = [each.labels for each in work.table.columns if each.is_text]
    seen = set()
    for labels in map(np.array, (*columns, stems)):
        kinds = list(dict.fromkeys(labels.tolist()))
        for label in kinds if 2 <= len(kinds) <= _MOST_SUBSETS else ():
            rows = labels == label
            if label and rows.sum() >= 3 and rows.tobytes() not in seen:
                seen.add(rows.tobytes())
                yield (
                    (f'it is for the "{label}" specimens alone', "it were for a subset by label"),
                    rows,
                )


def _drawn(work: Worksheet, rows: Array, *stacks: Array) -> list[Array]:
    known = rows & np.isfinite([work.value(each) for each in stacks]).all(axis=0)
    return [
        Series(each[: work.size][known], work.slacks(each).sum(axis=0)[known]).drawn(seed)
        for seed, each in enumerate(stacks)
    ]


def _of_column(work: Worksheet, name: str, column: Column, rows: Array) -> Iterator[Candidate]:
    [numbers] = _drawn(work, rows, work.as_printed(column))
    if numbers.shape[1]:
        yield from of_numbers(name, numbers)
        if work.dimension(column) in ("", None):
            yield from combined(
                ("it is of the inverse ratio", "it were of the inverse ratio"),
                of_numbers(name, 1 / numbers),
            )


def of_scales(
    work: Worksheet, name: str, scales: list[Scale], rows: Array, coefficients: int = 1
) -> Iterator[Candidate]:
    """The first scale gives the ratios, and each gives the measures of fit."""
    [ratios] = _drawn(work, rows, scales[0].tests / scales[0].predictions)
    if ratios.shape[1] < 2:
        return
    yield from of_numbers(name, ratios)
    yield from combined(_INVERSE, of_numbers(name, 1 / ratios))
    for reading, kind, tests, predictions in scales:
        y, p = _drawn(work, rows, tests, predictions)
        if y.shape[1] > 1:
            yield from combined((reading, kind), of_a_fit(name, y, p, coefficients))


def scales_of(work: Worksheet, test: Column, predicted: Array) -> list[Scale]:
    """For predictions in N, mm and MPa."""
    tests, factor = work.internal(test), work.factor(test)
    scales = [Scale("", "", tests / factor, predicted / factor)]
    if work.dimension(test) == "MPa":
        fco = work.values.numbers("fco")
        scales.append(Scale("it is of fcc/fco", "it were of a ratio", tests / fco, predicted / fco))
    logs = np.log(tests), np.log(predicted)
    return [*scales, Scale("it is of the logarithms", "it were of logarithms", *logs)]


def column_scales(work: Worksheet, column: Column) -> list[Scale] | None:
    """None unless the column holds predictions of a printed test result."""
    test = work.test_for(work.dimension(column))
    if test is None or test is column or work.ratio(column):
        return None
    shares = work.value(work.internal(column) / work.internal(test))
    is_alike = np.isfinite(shares).any() and 0.2 < np.nanmedian(shares) < 5
    return scales_of(work, test, work.internal(column)) if is_alike else None


def check_claim(
    work: Worksheet,
    claim: Claim,
    subject: str,
    column: Column | None,
    scales: list[Scale] | None,
    coefficients: int = 1,
    output: str | None = None,
) -> AuditFinding | str | None:
    """Against the scales of an equation or of a column of predictions, or else the column."""

    def candidates(rows: Array) -> Iterator[Candidate]:
        if scales:
            yield from of_scales(work, claim.statistic, scales, rows, coefficients)
        if column:
            own = (
                ("it is of the column itself", "it were of the column itself")
                if scales
                else ("", "")
            )
            yield from combined(own, _of_column(work, claim.statistic, column, rows))

    found = list(candidates(np.ones(work.size, bool)))
    found += [
        each for reading, rows in subsets(work) for each in combined(reading, candidates(rows))
    ]
    is_of_ratios = scales and claim.statistic in ("mean", "sd", "cov")
    table = (column.printed_in if column else "") or work.table.sheet or ""
    name = work.name_of(column) if column else output or subject
    return judged(
        claim.statistic,
        claim.printed,
        claim.value,
        claim.rounding,
        found,
        column=name,
        table=table,
        source=subject,
        basis="test/predicted" if is_of_ratios else "the rows",
    )


def summary_rows(work: Worksheet) -> Iterator[AuditFinding | str | None]:
    """Each number in a row of means or the like. With its label lost, it is what fits most."""
    table = work.table
    for row, cells in table.summaries.items():
        labels = [
            as_label(cell) for cell in cells if isinstance(cell, str) and not read_number(cell)
        ]
        name = next(filter(None, map(statistic_named, labels)), None)
        if name is None and any(len(label) > 1 for label in labels):
            continue  # a total, say
        # The rows since the last summary, if a table has one for each series.
        last = table.rows[table.rows < row].max(initial=0)
        block = (table.rows < row) & (
            table.rows > max((r for r in table.summaries if r < last), default=0)
        )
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


def _row_as(
    work: Worksheet, name: str, cells: Sequence[Cell], block: Array
) -> Iterator[AuditFinding | str | None]:
    for column, cell in zip(work.table.columns, cells, strict=False):
        numbers = replace(column, cells=[*column.cells, cell]).numbers
        if column in work.rounding and np.isfinite(value := numbers.values[-1]):
            is_alone_in_per_cent = numbers.units.get(work.size) == "%" and not column.numbers.units
            value *= 0.01 if is_alone_in_per_cent else 1
            yield judged(
                name,
                as_label(cell),
                value,
                half_unit(cell, value),
                list(_under(work, name, column, block)),
                column=work.name_of(column),
                table=work.table.sheet or "",
                source=f'"{column.heading}"',
            )


def _under(work: Worksheet, name: str, column: Column, block: Array) -> Iterator[Candidate]:
    """A mean under a column of predictions may be that of their ratios to the tests."""
    everything = np.ones(work.size, bool)
    yield from _of_column(work, name, column, block)
    if not block.all():
        yield from _of_column(work, name, column, everything)
    if scales := column_scales(work, column):
        kind = ("it is of the tests over this column", "it were of test/predicted")
        yield from combined(kind, of_scales(work, name, scales[:1], block))
    for reading, rows in subsets(work):
        yield from combined(reading, _of_column(work, name, column, rows))
