"""Other readings of a sheet, tried against its tests, and every question asked in one stop.

A reading is judged by the root mean square of ln(test/predicted), with the published coefficients.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from confit.arrays import Array
from confit.findings import ConfitError, InputError, Kind, Retry, Setting, joined
from confit.models.model import Model
from confit.specimens.headings import entry
from confit.specimens.identity import LONGEST_STUB
from confit.specimens.offers import could_be, is_plausible
from confit.specimens.questions import MissingColumn, questions_in, together
from confit.specimens.sample import terms_of
from confit.specimens.selection import CONTROL, SHAPE, Selection, select
from confit.specimens.sheet import Sheet
from confit.tables.column import Column
from confit.vocabulary import words

Result = TypeVar("Result")
_ROUNDS = 4
_HARMLESS = 0.06  # a misfit that leaves nothing to explain
_WEAKER = np.log(0.88)  # than the other tests, if a row is eccentric, slender or hollow
_CONTRADICTED = np.log(2)
_MOST_ROWS = 300  # of a model that analyses a section


class Alternative(NamedTuple):
    """Another reading of one column."""

    column: Column
    meaning: str  # ends the clause 'If "heading" is …'
    settings: tuple[Setting, ...]
    assumed: str  # a sentence on what stands in its place
    leaves_out: bool = False  # whether it only changes which rows the model is for


def log_ratios(sheet: Sheet, model: Model) -> Array | None:
    """For each row and output, or NaN. None if the sheet or the model cannot give any."""
    model = sheet.suited(model)
    values = sheet.values(model)
    known = [eq for eq in model.equations if None not in eq.coefficients.values()]
    equations = [eq for eq in known if not eq.whole_left and values.has(eq.output)]
    try:
        inputs = model.inputs_of(equations)
        selection = select(sheet, model, [*inputs, *(eq.output for eq in equations)], explain=False)
        lacking = list(selection.incomplete([CONTROL, SHAPE, *inputs]))
        rows = np.setdiff1d(np.arange(len(selection.rows)), lacking)
        rows = rows[: _MOST_ROWS if model.mechanics else None]
        given = terms_of(model, {k: v[rows] for k, v in selection.values.items()}, len(rows))
        found = np.full((len(equations), len(sheet.table.rows)), np.nan)
        for ratios, each in zip(found, equations if len(rows) else (), strict=False):
            with np.errstate(all="ignore"):
                ratio = given[each.output] / each.predict({**given, **each.coefficients})
                ratios[selection.positions[rows]] = np.where(ratio > 0, np.log(ratio), np.nan)
    except InputError:
        return None
    return found if equations else None


def _rms(ratios: Array, about_mean: bool = False) -> float:
    known = ratios[np.isfinite(ratios)]
    if len(known) < (3 if about_mean else 1):
        return np.inf
    return float(known.std() if about_mean else np.sqrt((known**2).mean()))


def misfit(sheet: Sheet, model: Model) -> float:
    """Of the first output that the sheet has; infinite if that cannot be told."""
    ratios = log_ratios(sheet, model)
    return np.inf if ratios is None else _rms(ratios[0])


def _alternatives(sheet: Sheet, selection: Selection) -> Iterator[Alternative]:
    model, columns, values = selection.model, sheet.columns, sheet.values(selection.model)
    free = [column for column in columns.unread if column not in selection.used]

    def naming(name: str, column: Column) -> tuple[Setting, ...]:
        return (Setting("columns", name, column.heading),)

    for name, variable in selection.read.items():
        if variable.origin == "default" and entry(name) and variable.formula != "diameter":
            quantity, assumed = model.quantity(name), f"{name} = {variable.formula} is assumed"
            for column in could_be(values, quantity):
                is_sure = quantity.count or columns.about[column].dimension is not None
                if (
                    column in free
                    and is_plausible(column, quantity)
                    and (is_sure or quantity.unit == "")
                ):
                    yield Alternative(
                        column, f"the {quantity.meaning}", naming(name, column), assumed
                    )
    total, hoop = (selection.read.get(name) for name in ("t_frp", "eh"))
    if total and total.column and not values.has("plies") and "t_frp" not in columns.named:
        assumed = f'"{total.column.heading}" is taken as the thickness of all the layers'
        for column in could_be(values, model.quantity("plies")):
            if (
                column in free
                and is_plausible(column, model.quantity("plies"))
                and np.nanstd(column.numbers.values)
            ):
                both = (*naming("plies", column), *naming("t_ply", total.column))
                yield Alternative(column, "the number of layers", both, assumed)
    if hoop and (column := hoop.column) and "eh" not in columns.named and not values.has("efu"):
        if "hoop" not in words(column.name) and "rupture" in words(column.name):
            assumed = f'"{column.heading}" is taken as the hoop strain measured on the specimens'
            yield Alternative(column, "the coupons' strain", naming("efu", column), assumed)
    width = np.fmax(values.numbers("diameter"), values.numbers("b"))
    for column in free if model.kind != "columns" else ():
        if columns.about[column].dimension not in (None, "mm"):
            continue
        share = columns.numbers("e", column) / width
        if model.kind == "tubes" and not values.has("length") and (share > LONGEST_STUB).any():
            yield Alternative(
                column,
                "the length",
                naming("length", column),
                "The specimens are taken as stubs",
                True,
            )
        elif (share > 0.05).any() and not (share < 0).any() and not (share > 2).any():
            assumed = "The specimens are taken as solid, and as loaded concentrically"
            name = (
                "e"
                if not values.has("e") and ((share == 0).any() or (share >= 1).any())
                else "inner"
            )
            yield Alternative(
                column,
                "an eccentricity" if name == "e" else "the size of a hole, or an eccentricity",
                naming(name, column),
                assumed,
                True,
            )


def _verdict(before: Array, after: Array | None, leaves_out: bool) -> bool | None:
    """Whether the tests favour the other reading; None if they cannot say, yet are at odds."""
    if after is None:
        return False
    if not leaves_out:
        return any(
            _rms(old, centred) > _HARMLESS and 2 * _rms(new, centred) < _rms(old, centred) < np.inf
            for old, new in zip(before, after, strict=False)
            for centred in (False, True)
        )
    gone, rest = (
        before[0][np.isfinite(before[0]) & np.isnan(after[0])],
        after[0][np.isfinite(after[0])],
    )
    if not len(gone):
        return False
    if not len(rest):
        return None if np.median(gone) < _WEAKER else False
    return bool(
        np.median(gone) < min(np.median(rest) + _WEAKER, rest.min() if len(rest) < 10 else 0)
    )


def weigh(sheet: Sheet, selection: Selection) -> None:
    """Nothing is assumed beside an unread column, unless the tests show the column to be harmless.

    If they favour the column, confit asks. If there are none to judge by, it warns.
    """
    model = selection.model
    if model.name == "formula" or not (alternatives := list(_alternatives(sheet, selection))):
        return
    before, questions = log_ratios(sheet, model), dict[Column, InputError]()
    is_tested = before is not None and np.isfinite(before).any()
    for column, meaning, settings, assumed, leaves_out in alternatives:
        if before is not None and is_tested:
            verdict = _verdict(before, log_ratios(sheet.answered(settings), model), leaves_out)
        else:
            verdict = (
                None
                if sheet.columns.about[column].dimension is not None or not leaves_out
                else False
            )
        is_unread = column not in selection.used
        doubt = Kind.DEFAULT(
            f"{assumed}{f', and the column {_named(column)} is not used' * is_unread}. If it is {meaning}, give ",
            joined(settings, " and "),
            ".",
            columns=[column.heading],
        )
        same = (
            Setting("ignore", value=column.heading)
            if is_unread
            else Setting("columns", "eh", column.heading)
        )
        if verdict:
            retries = [
                Retry(f"If {_named(column)} is {meaning}", settings),
                Retry(f"If {_named(column)} is not", (same,)),
            ]
            suggested = " The tests suggest that it is; if not, give "
            questions.setdefault(
                column,
                Kind.DEFAULT.error(
                    f"{sheet.table.name}: ", doubt, suggested, same, ".", retries=retries
                ),
            )
        elif verdict is None:
            selection.warnings.append(doubt)
    if questions:
        raise together(questions.values())


def _named(column: Column) -> str:
    return f'"{column.heading}"'


def _with_best_answer_first(sheet: Sheet, model: Model | None, question: ConfitError) -> None:
    """An answer under which the tests are far from the model is not offered."""
    if model is None or not question.retries:
        return
    misfits = {each: misfit(sheet.answered(each.settings), model) for each in question.retries}
    is_guess = isinstance(question, MissingColumn)
    if is_guess or min(misfits.values()) < _CONTRADICTED:
        kept = [
            each
            for each, found in misfits.items()
            if not _CONTRADICTED < found < np.inf
            or each.settings[0].name not in ("columns", "units")
        ]
        # Leaving rows out, or a column, is the user's to say: the closest fit is no guide to it.
        by_fit = all(each.settings[0].name in ("columns", "units", "where") for each in kept)
        question.retries = tuple(sorted(kept, key=misfits.__getitem__) if by_fit else kept)


def asking_once(sheet: Sheet, attempt: Callable[[Sheet], Result], model: Model | None) -> Result:
    """The attempt's result, or else its questions and those that their first answers would raise."""
    try:
        return attempt(sheet)
    except InputError as error:
        asked, new = list[ConfitError](), list(questions_in(error))
    for _ in range(_ROUNDS):
        for question in new:
            others = [
                s
                for each in new
                if each is not question
                for r in each.retries[:1]
                for s in r.settings
            ]
            _with_best_answer_first(sheet.answered(others) if others else sheet, model, question)
        asked += new
        if not (settings := [s for each in new for r in each.retries[:1] for s in r.settings]):
            break
        try:
            attempt(sheet := sheet.answered(settings))
            break
        except InputError as error:
            seen = {each.finding.columns for each in asked}
            new = [q for q in questions_in(error) if q.retries and q.finding.columns not in seen]
    raise together(asked)
