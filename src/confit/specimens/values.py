"""Variables by name: the user's settings, a sheet's columns, and then a model's defaults."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Self, TypeAlias

import numpy as np

from confit.arrays import Array
from confit.findings import InputError, Kind
from confit.models import expression
from confit.models.model import Model
from confit.models.quantities import Quantity
from confit.results.reading import Origin
from confit.specimens.columns import Columns
from confit.specimens.conversion import Variable, constant
from confit.specimens.headings import entry, known_quantity, vocabulary_name
from confit.specimens.questions import MissingColumn
from confit.tables.table import Column

ROW = "row"  # the row number, unless the file has a column of that name
_TWINS = {"fc": "fco", "fco": "fc"}
_MAX_CHAIN = 50


def combined(
    name: str, values: Array, parts: Sequence[Variable], account: str, origin: Origin
) -> Variable:
    """A variable worked out from others. A row without a value takes the first one's reason."""
    values = np.where(np.isfinite(values), values, np.nan)
    undefined = Kind.UNDEFINED(f"{account} is undefined")
    reasons = {
        i: next((part.reasons[i] for part in parts if i in part.reasons), undefined)
        for i in np.flatnonzero(np.isnan(values)).tolist()
    }
    return Variable(name, values, reasons, formula=account, origin=origin, parts=parts)


def behind(variables: Iterable[Variable], consulted: bool = False) -> list[Variable]:
    """The variables and all their parts, each once, with a part before its whole."""
    found: dict[int, Variable] = {}

    def visit(variable: Variable) -> None:
        if id(variable) not in found:
            for part in (*variable.parts, *(variable.consulted if consulted else ())):
                visit(part)
            found[id(variable)] = variable

    for each in variables:
        visit(each)
    return list(found.values())


def columns_of(variables: Iterable[Variable]) -> set[Column]:
    """The columns of numbers and of labels that these variables read for themselves."""
    return {column for each in variables for column in (each.column, *each.evidence) if column}


# Supplies a quantity that the sheet records in another form, or completes what was found for it.
Form: TypeAlias = Callable[["Values", str, Variable | None], Variable | None]


class Values:
    """A model decides only which defaults there are, and which names must have their usual unit."""

    def __init__(
        self,
        columns: Columns,
        forms: Sequence[Form],
        model: Model | None = None,
        controls: Array | None = None,
    ):
        self._controls = set() if controls is None else set(np.flatnonzero(controls).tolist())
        self.columns, self.forms, self.model = columns, forms, model
        self.table, self.naming = columns.table, columns.naming
        self._known: dict[tuple[str, bool, bool], Variable] = {}
        self._within: tuple[str, ...] = ()  # the names that are being worked out
        self._deriving: tuple[str, ...] = ()  # and those of them that have a user's formula

    def declared(self, name: str) -> Quantity | None:
        """The quantity, if the model fixes what the name means."""
        model = self.model
        if model is None or model.name == "formula" or name not in model.measurable:
            return None
        return model.quantity(name)

    def get(self, name: str) -> Variable:
        """A quantity of the vocabulary, or one of the model's own variables."""
        return self._resolve(name, typed=False)

    def typed(self, name: str) -> Variable:
        """A name as the user wrote it, which may be any column's."""
        return self._resolve(name, typed=not self.declared(name) or self._heads_another(name))

    def _heads_another(self, name: str) -> bool:
        own = [column for column in self.table.columns if column.name == name]
        holding = self.columns.holding
        held = [*holding.get(name, ()), *holding.get(_TWINS.get(name, ""), ())]
        return bool(own) and own[0] not in held

    def obtainable(self, name: str) -> bool:
        """As `has`, but a default counts too."""
        try:
            self.get(name)
        except InputError as error:
            return not isinstance(error, MissingColumn)
        return True

    def has(self, name: str, typed: bool = False) -> bool:
        """Whether the user or the sheet gives it, though perhaps with a question to settle."""
        if self._is_derived(name) or name in self.naming.constants:
            return True
        try:
            return name not in self._within and bool(self._inside(name)._from_sheet(name, typed))
        except InputError:
            return True

    def numbers(self, name: str) -> Array:
        """Its values; NaN where there are none, or where they are in doubt."""
        try:
            return self.get(name).values
        except InputError:
            return np.full(len(self.table.rows), np.nan)

    def column(self, name: str, typed: bool = False) -> Column | None:
        known, model = vocabulary_name(name), self.model
        quantity = self.declared(name) or known_quantity(name)
        if known is None or (quantity and quantity.unit != entry(known).get("unit", "MPa")):
            return self.columns.called(name, quantity)
        own = self.columns.called(name) if typed or (model and model.grade == "own") else None
        return own or self.columns.of(known)

    def _is_derived(self, name: str) -> bool:
        # Within its own formula a name means the column, so "fco = 0.85*fco" works.
        return name in self.naming.derived and name not in self._deriving

    def _default(self, name: str) -> str | None:
        return self.model.defaults.get(name) if self.model else None

    def _inside(self, name: str, deriving: bool = False) -> Self:
        inner = copy(self)
        inner._within = () if deriving else (*self._within, name)
        inner._deriving = (*self._deriving, name) if deriving else self._deriving
        return inner

    def _resolve(self, name: str, typed: bool) -> Variable:
        key = name, typed, name in self._deriving
        if key not in self._known:
            if name in self._within:  # two inputs that are each other's default
                raise MissingColumn(self.table, name, offered=())
            found = self._find(name, typed)
            self._known[key] = replace(found, name=name, redefined=key[2])
        return self._known[key]

    def _find(self, name: str, typed: bool) -> Variable:
        if self._is_derived(name):
            if len(self._deriving) > _MAX_CHAIN:
                raise Kind.FORMULA.error(
                    f"Derived columns may build on each other {_MAX_CHAIN} deep."
                )
            return self._inside(name, deriving=True).compute(name, self.naming.derived[name])
        inner = self._inside(name)
        found, default = inner._from_sheet(name, typed), self._default(name)
        if found:
            return inner._with_default(found, default) if default else found
        if default:
            with suppress(MissingColumn):
                return replace(inner.compute(name, default, typed=False), origin="default")
        if name == ROW:
            return Variable(name, self.table.rows.astype(float))
        raise MissingColumn(self.table, name, offered=None if typed else ())

    def _from_sheet(self, name: str, typed: bool) -> Variable | None:
        twin, given = _TWINS.get(name, ""), self.naming.given
        has_twin = name not in given and (self._is_derived(twin) or twin in self.naming.constants)
        if has_twin and not (self._deriving and self.column(name, typed)):
            return self.get(twin)
        known = vocabulary_name(name) or name
        column = None if name in self.naming.constants else self.column(name, typed)
        found = self._constant(name) if name in self.naming.constants else None
        if column and not column.is_text and not self._is_ratio(column, name):
            declared, usual = self.declared(name), None if typed else entry(known).get("unit")
            found = self.columns.read(column, name, declared.unit if declared else usual)
        # A formula's b or h is a column, and no side of a section.
        for form in self.forms if not (typed and found and len(name) == 1) else ():
            found = form(self, known, found) or found
        return self.columns.read(column, name, None) if column and not found else found

    def _is_ratio(self, column: Column, name: str) -> bool:
        quantity = self.declared(name) or known_quantity(name)
        is_named = name in self.columns.named and name not in self.naming.units
        has_unit = bool(quantity and quantity.unit) or name in ("ecc", "ecu")
        return bool(is_named and has_unit and self.columns.about[column].ratio)

    def _with_default(self, found: Variable, default: str) -> Variable:
        if not (blanks := [i for i in found.blanks if i not in self._controls]):
            return found
        try:
            assumed = self.compute(found.name, default, typed=False)
        except MissingColumn:
            return found
        parts = (*found.parts, *assumed.parts)
        return replace(found.filled(blanks, assumed), parts=parts, assumed=blanks)

    def _constant(self, name: str) -> Variable:
        given, keys = self.naming.constants[name], list[str]()
        if name in self.naming.units and isinstance(given, str | float | int):
            given, keys = f"{given} {self.naming.units[name]}", [name]
        quantity = self.declared(name) or known_quantity(name, shared_only=True)
        found = constant(name, given, quantity, len(self.table.rows))
        own = self.columns.holding.get(name) or [c for c in self.table.columns if c.name == name]
        text = f"{name} is set to {given} for every row, so the column"
        warnings = [
            Kind.SETTING(f'{text} "{c.heading}" is not used.', columns=[c.heading]) for c in own[:1]
        ]
        return replace(found, unit_keys=keys, warnings=warnings)

    def labels(self, name: str) -> list[str]:
        if self._is_derived(name):
            return ["" if np.isnan(value) else f"{value:g}" for value in self.get(name).values]
        if (column := self.column(name, typed=True)) is None:
            raise MissingColumn(self.table, name)
        return column.labels

    def compute(self, name: str, formula: str | expression.Node, typed: bool = True) -> Variable:
        """Evaluate a formula on every row."""
        tree = expression.parse(formula) if isinstance(formula, str) else formula
        text = formula if isinstance(formula, str) else name
        texts, find = expression.text_names(tree), self.typed if typed else self.get
        parts = {each: find(each) for each in expression.names(tree) if each not in texts}
        values = {each: part.values for each, part in parts.items()}
        values |= {each: np.array(self.labels(each), dtype=object) for each in texts}
        try:
            result = np.broadcast_to(expression.evaluate(tree, values), len(self.table.rows))
            variable = combined(name, result, list(parts.values()), text, "derived")
        except (TypeError, ValueError):
            raise Kind.FORMULA.error(
                f'"{text}" uses a column both as text and as a number.'
            ) from None
        quantity = self.declared(name)
        labelled = [self.column(each, typed=True) for each in texts if not self._is_derived(each)]
        return replace(
            variable, unit=quantity.unit if quantity else None, evidence=[*filter(None, labelled)]
        )
