"""Other readings of a sheet, tried against its tests, and every question asked in one stop.

A reading is judged by the root mean square of ln(test/predicted), with the published coefficients.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from confit.arrays import Array
from confit.findings import ConfitError, InputError, Kind, Retry, Setting, joined
from confit.models.model import Model
from confit.specimens.cross_checks import in_most_rows
from confit.specimens.headings import RESULTS, entry
from confit.specimens.identity import LONGEST_STUB
from confit.specimens.offers import plausible_as
from confit.specimens.questions import (
    MissingColumn,
    first_answers,
    only_rows_with,
    questions_in,
    quoted,
    together,
)
from confit.specimens.sample import terms_of
from confit.specimens.selection import CONTROL, SHAPE, Selection, select
from confit.specimens.sheet import Sheet
from confit.specimens.values import Values
from confit.tables.table import Column
from confit.vocabulary import words

Result = TypeVar("Result")
_ROUNDS = 4
_HARMLESS = 0.02  # a misfit that leaves nothing to explain
_WEAKER = np.log(0.88)  # than the other tests, if a row is eccentric, slender or hollow
_CONTRADICTED = np.log(2)
_AS_STUBS = "The specimens are taken as stubs"
_MOST_ROWS = 300  # of a model that analyses a section


class Alternative(NamedTuple):
    """Another reading of one column."""

    column: Column
    meaning: str  # ends the clause 'If "heading" is …'
    settings: tuple[Setting, ...]
    assumed: str  # a sentence on what stands in its place
    leaves_out: Array | None = None  # the rows, if it only changes which the model is for
    is_likely: bool = True  # enough to warn of it, where there are no tests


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


def _as(name: str, column: Column) -> Setting:
    return Setting("columns", name, column.heading)


def _in_place_of_defaults(values: Values, selection: Selection) -> Iterator[Alternative]:
    for name, variable in selection.read.items():
        if variable.origin != "default" or not entry(name) or variable.formula == "diameter":
            continue
        quantity = selection.model.quantity(name)
        assumed = f"{name} = {variable.formula} is assumed"
        for column in plausible_as(values, quantity):
            if values.columns.about[column].dimension is not None or quantity.unit == "":
                yield Alternative(column, f"the {quantity.meaning}", (_as(name, column),), assumed)


def _of_a_wrap(values: Values, selection: Selection) -> Iterator[Alternative]:
    """A thickness may be one ply's, and a "rupture strain" the coupons'."""
    given = values.naming.given
    own = {name: each.column for name, each in selection.read.items() if name not in given}
    if total := own.get("t_frp"):
        assumed = f'"{total.heading}" is taken as the thickness of all the layers'
    if total and not values.has("plies"):
        for column in plausible_as(values, selection.model.quantity("plies")):
            if np.nanstd(column.numbers.values):
                both = _as("plies", column), _as("t_ply", total)
                yield Alternative(column, "the number of layers", both, assumed)
    elif total and not values.has("t_ply") and (values.numbers("plies") > 1).any():
        yield Alternative(total, "one ply's", (_as("t_ply", total),), assumed, is_likely=False)
    elif (ply := own.get("t_ply")) and ply in values.columns.could_hold("t_frp"):
        assumed = f'"{ply.heading}" is taken as the thickness of one ply'
        yield Alternative(ply, "the total", (_as("t_frp", ply),), assumed, is_likely=False)
    if not (strain := own.get("eh")):
        return
    share = values.numbers("eh") / values.numbers("efu")
    is_vague = words(strain.name) & {"hoop", "measured", "rupture"} == {"rupture"}
    if (is_vague and not (share < 0.8).any()) or in_most_rows(np.abs(share - 1) < 0.02, share):
        assumed = f'"{strain.heading}" is taken as the hoop strain measured on the specimens'
        yield Alternative(strain, "the coupons' strain", (_as("efu", strain),), assumed)


def _of_other_specimens(values: Values, selection: Selection) -> Iterator[Alternative]:
    """An unread length may show that a specimen is slender, eccentric or hollow."""
    columns, kind = values.columns, selection.model.kind
    width = np.fmax(values.numbers("diameter"), values.numbers("b"))
    if kind == "tubes" and not values.has("length") and (ratio := columns.first("slenderness")):
        # It is 4L/D, or the relative slenderness if some values are below 1.
        limit = 0.5 if (ratio.numbers.values < 1).any() else 4 * LONGEST_STUB
        stubs = (Setting("where", value=f"{quoted(ratio)} <= {limit}"),)
        slender = ratio.numbers.values > limit
        yield Alternative(ratio, "the columns' slenderness", stubs, _AS_STUBS, slender)
    for column in columns.unread if kind != "columns" else ():
        share = columns.numbers("e", column) / width
        if columns.about[column].dimension not in (None, "mm") or (share < 0).any():
            continue
        if kind == "tubes" and not values.has("length") and (share > LONGEST_STUB).any():
            settings = (_as("length", column),)
            yield Alternative(column, "their length", settings, _AS_STUBS, share > LONGEST_STUB)
        elif (share > 0.05).any() and not (share > 2).any():
            # A hole leaves a row out just as an eccentricity does.
            settings = (_as("inner" if values.has("e") else "e", column),)
            assumed = "The specimens are taken as solid and concentric"
            yield Alternative(column, "an eccentricity or a hole", settings, assumed, share > 0)


def _of_coded_sections(values: Values, selection: Selection) -> Iterator[Alternative]:
    """Codes under "Section" may be shapes, or only the names of series."""
    for column in values.columns.heeded if selection.model.shape else ():
        if words(column.name) - {"the", "type", "id"} != {"section"}:
            continue
        codes = sorted(set(np.array(column.labels)[selection.positions].tolist()))
        for code in codes if 2 <= len(codes) <= 3 else ():
            only = only_rows_with(column, code)
            meaning = f"the shape, and {code} means a {selection.model.shape}"
            yield Alternative(column, meaning, (only,), "The sections are taken as alike")


def _is_closer(before: Array, after: Array | None) -> bool | None:
    """True if the misfit of some output, or its scatter, is halved; None if it falls by less."""
    misfits = [
        (_rms(old, about_mean), _rms(new, about_mean))
        for old, new in zip(before, () if after is None else after, strict=False)
        # Any subset has less scatter about its own mean.
        for about_mean in (False, True)[: 1 + (np.isnan(old) == np.isnan(new)).all()]
    ]
    share = min((new / old for old, new in misfits if _HARMLESS < old < np.inf), default=1)
    return True if share < 0.5 else None if share < 0.8 else False


def _are_weaker(ratios: Array, rows: Array, model: Model) -> bool | None:
    """If all the rows are weak, the cause may be the model's own bias, which is small for tubes."""
    own, rest = (ratios[np.isfinite(ratios) & each] for each in (rows, ~rows))
    if len(own) and len(rest):
        return bool(np.median(own) < min(np.median(rest) + _WEAKER, np.quantile(rest, 0.1)))
    return bool(len(own) and np.median(own) < _WEAKER) and (model.kind == "tubes" or None)


def _alternatives(sheet: Sheet, selection: Selection) -> list[Alternative]:
    """A column that the user's own formula or filter reads is not in doubt."""
    values, columns = sheet.values(selection.model), sheet.columns
    read = selection.used & {*columns.unread, columns.first("slenderness")}
    read |= {column for column in [sheet.specimens.sections.column] if column}
    sources = (_in_place_of_defaults, _of_a_wrap, _of_other_specimens, _of_coded_sections)
    found = (each for find in sources for each in find(values, selection))
    return [each for each in found if each.column not in read] if selection.model.kind else []


def has_doubts(sheet: Sheet, selection: Selection) -> bool:
    return bool(_alternatives(sheet, selection))


def weigh(sheet: Sheet, selection: Selection) -> None:
    """Nothing is assumed beside an unread column, unless the tests show the column to be harmless.

    If they favour the column, confit asks. If they cannot tell, it warns.
    """
    model, others = selection.model, _alternatives(sheet, selection)
    ratios = log_ratios(sheet, model) if others else None
    questions: dict[str | None, InputError] = {}
    for other in others:
        if ratios is None or not np.isfinite(ratios).any():
            is_length = sheet.columns.about[other.column].dimension == "mm"
            is_notable = other.is_likely and (is_length or other.leaves_out is None)
            favoured = None if is_notable else False
        elif other.leaves_out is None:
            favoured = _is_closer(ratios, log_ratios(sheet.answered(other.settings), model))
        else:
            favoured = _are_weaker(ratios[0], other.leaves_out, model)
        doubt = _doubt(other, is_used=other.column in selection.used)
        if favoured:
            questions.setdefault(other.settings[0].key, _question(sheet, other, doubt))
        elif favoured is None:
            selection.warnings.append(doubt)
    if questions:
        raise together(questions.values())


def _doubt(other: Alternative, is_used: bool) -> str:
    heading = other.column.heading
    unused = "" if is_used else f', and the column "{heading}" is not used'
    opening = f"{other.assumed}{unused}. If it is {other.meaning}, give "
    return Kind.DEFAULT(opening, joined(other.settings, " and "), ".", columns=[heading])


def _question(sheet: Sheet, other: Alternative, doubt: str) -> InputError:
    heading = other.column.heading
    held = [name for name in ("eh", "t_frp", "t_ply") if sheet.columns.first(name) is other.column]
    keeping = _as(held[0], other.column) if held else Setting("ignore", value=heading)
    return Kind.DEFAULT.error(
        f"{sheet.table.name}: ",
        doubt,
        " The tests suggest that it is; if not, give ",
        keeping,
        ".",
        retries=[
            Retry(f'If "{heading}" is {other.meaning}', other.settings),
            Retry("If it is not", (keeping,)),
        ],
    )


def _with_best_answer_first(sheet: Sheet, model: Model | None, question: ConfitError) -> None:
    """An answer under which the tests are far from the model is not offered."""
    if model is None or not question.retries:
        return
    misfits = {each: misfit(sheet.answered(each.settings), model) for each in question.retries}
    if isinstance(question, MissingColumn) or min(misfits.values()) < _CONTRADICTED:
        first = question.retries[0].settings[0]
        is_guess = first.name in ("columns", "units")
        kept = [
            k for k, found in misfits.items() if not (is_guess and _CONTRADICTED < found < np.inf)
        ]
        # Of two results, the closer to the model is as likely to be the calculated one.
        is_input = isinstance(question, MissingColumn) and first.key not in RESULTS
        by_fit = is_input or first.name in ("units", "where")
        question.retries = tuple(sorted(kept, key=misfits.__getitem__) if by_fit else kept)


def asking_once(sheet: Sheet, attempt: Callable[[Sheet], Result], model: Model | None) -> Result:
    """The attempt's result; or its questions, with those that their first answers lead to."""
    try:
        return attempt(sheet)
    except InputError as error:
        asked, new = list[ConfitError](), list(questions_in(error))
    for _ in range(_ROUNDS):
        for question in new:
            others = first_answers(each for each in new if each is not question)
            _with_best_answer_first(sheet.answered(others) if others else sheet, model, question)
        asked += new
        if not (settings := first_answers(new)):
            break
        try:
            attempt(sheet := sheet.answered(settings))
            left: tuple[ConfitError, ...] = ()
        except InputError as error:
            left = questions_in(error)
        # One answer may settle another question, as naming the pressure shows the controls.
        still = {each.finding.columns for each in left}
        asked = [each for each in asked if each.retries or each.finding.columns in still]
        seen = {each.finding.columns for each in asked}
        new = [each for each in left if each.retries and each.finding.columns not in seen]
    raise together(asked)
