"""What to tell a user whose sheet lacks a variable. Only a column that could be it is offered."""

import numpy as np

from confit.findings import HEADING, VALUE, Kind, Setting
from confit.models import expression
from confit.models.quantities import Quantity
from confit.prose import listed
from confit.specimens.headings import known_quantity
from confit.specimens.other_forms import conversions
from confit.specimens.questions import MARKING_CONTROLS, MissingColumn, quoted
from confit.specimens.values import Values
from confit.tables.table import Column, stated_unit
from confit.units import parse_unit
from confit.vocabulary import words

_OF_A_PART = {"bar", "tie", "strap", "inner", "core", "cube", "radius", "yield"}


def lacking_parts(values: Values, name: str) -> list[str]:
    """Those of the name's default that the sheet does not give."""
    default = values.model.defaults.get(name, "0") if values.model else "0"
    return [
        part for part in expression.names(expression.parse(default)) if not values.obtainable(part)
    ]


def missing_column(values: Values, name: str) -> MissingColumn:
    table, quantity = values.table, values.declared(name) or known_quantity(name)
    lacking = lacking_parts(values, name)
    for each in conversions(values, name):
        if "usual" in each and (column := values.columns.first(each["from"])):
            converted = Setting("derived", name, each["usual"].format(quoted(column)), quoted=True)
            problem = f'"{column.heading}" {each["why"]}'
            remedy = Kind.MISSING(problem, " Convert it, as in ", converted, ".")
            answer = {each["if"]: (converted,)}
            return MissingColumn(table, name, remedy=remedy, offered=(), answers=answer)
    naming, setting = Setting("columns", name, HEADING), Setting("set", name, VALUE, quoted=False)
    remedy = Kind.MISSING("Name it with ", naming, ", or give one value with ", setting, ".")
    if lacking and values.model:
        computing = f" To have it computed as {values.model.defaults[name]}, "
        remedy = Kind.MISSING(remedy, computing, f"give {listed(lacking, 12)} in the same way.")
    if name == "fco":
        marking = " If some rows are unconfined controls, mark them with "
        remedy = Kind.MISSING(remedy, marking, MARKING_CONTROLS, ".")
    width, depth = values.columns.first("b"), values.columns.first("h")
    if name == "diameter" and width and depth:
        prisms = f' "{width.heading}" and "{depth.heading}" show that the sections are not round.'
        remedy = Kind.MISSING(remedy, prisms)
    answers: dict[str, tuple[Setting, ...]] = {}
    # Beside a count of plies, an unknown thickness is more likely to be that of one.
    for wanted in (*lacking, name) if len(lacking) == 1 else (name,):
        if own := values.declared(wanted):
            suited = plausible_as(values, own)
            likely = [each for each in suited if values.columns.about[each].dimension is not None]
            for column in likely if len(likely) <= 3 else ():
                clause = f'"{column.heading}" is the {own.meaning}'
                answers[clause] = (Setting("columns", wanted, column.heading),)
    if name == "a_steel":
        answers["there are no longitudinal bars"] = (Setting("set", "a_steel", "0"),)
    offered = [column.heading for column in _could_be(values, quantity)]
    return MissingColumn(table, name, remedy=remedy, offered=offered, answers=answers)


def _could_be(values: Values, quantity: Quantity | None) -> list[Column]:
    """The unread columns that are not ruled out by their dimension, or as the size of a part."""
    columns = values.columns
    if quantity is None:
        return columns.unread
    others = _OF_A_PART - words(quantity.meaning) if quantity.unit else set()
    return [
        column
        for column in columns.unread
        if columns.about[column].dimension in (None, quantity.unit)
        and not words(column.name) & others
    ]


def plausible_as(values: Values, quantity: Quantity) -> list[Column]:
    """The unread columns whose headings and values both suit the quantity."""
    return [each for each in _could_be(values, quantity) if _is_plausible(each, quantity)]


def _is_plausible(column: Column, quantity: Quantity) -> bool:
    """Whether its values suit the quantity. A 0 may be a control's."""
    unit = parse_unit(stated_unit(column) or "1")
    numbers = column.numbers.values[np.nan_to_num(column.numbers.values) != 0]
    if unit is None or not len(numbers):
        return False
    (low, high), numbers = quantity.plausible, numbers * unit.factor
    is_whole = not quantity.count or not (numbers % 1).any()
    return bool(is_whole and low <= numbers.min() and numbers.max() <= high)
