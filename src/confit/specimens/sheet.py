"""A table as specimens, read once and shared by every model."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from confit.arrays import Array
from confit.findings import InputError, Kind, Retry, Setting
from confit.models.confinement.pressure_rules import PRESSURE_RULES, with_pressure_rule
from confit.models.model import Model
from confit.prose import listed
from confit.specimens.columns import Columns, Naming
from confit.specimens.controls import Controls, find_controls
from confit.specimens.cross_checks import cross_checked
from confit.specimens.groups import COPY, find_originals, find_studies, study_columns
from confit.specimens.identity import Specimens
from confit.specimens.other_forms import FORMS
from confit.specimens.questions import MissingColumn
from confit.specimens.sections import find_sections
from confit.specimens.tidying import tidied
from confit.specimens.values import Values, Variable
from confit.tables.table import Table

Result = TypeVar("Result")
_TABLES = {"columns": "columns", "units": "units", "derived": "derived", "set": "constants"}


class Sheet:
    """`group` has the columns that name each row's study. It is empty to find them, or None."""

    def __init__(
        self,
        table: Table,
        naming: Naming,
        where: str | None = None,
        group: Sequence[str] | None = None,
    ):
        self.table, self.naming, self.where, self.group = table, naming, where, group
        self.columns = cross_checked(Columns(table, naming))
        self._answered: dict[tuple[Setting, ...], Sheet] = {}

    @cached_property
    def specimens(self) -> Specimens:
        sections = find_sections(Values(self.columns, FORMS))
        return Specimens(Values(self.columns, (*FORMS, sections.sizes)), sections)

    @cached_property
    def _recorded(self) -> Values:
        """What each row records for itself, with nothing from the controls."""
        sections = self.specimens.sections
        return Values(self.columns, (*FORMS, sections.sizes, sections.stress, self._copy))

    @cached_property
    def controls(self) -> Controls | None:
        passing = np.ones(len(self.table.rows), bool)
        with suppress(InputError):  # the filter may need what the controls give
            passing = self._recorded.compute("", self.where or "1").values != 0
        return find_controls(self._recorded, passing, self.group or ())

    @cached_property
    def studies(self) -> Variable | None:
        names = self.group or (() if self.group is None else study_columns(self.table))
        return find_studies(self._recorded, names, found=not self.group) if names else None

    @cached_property
    def originals(self) -> Array:
        groups = self.studies.values if self.studies else None
        return find_originals(Values(self.columns, FORMS), groups)

    def _copy(self, values: Values, name: str, found: Variable | None) -> Variable | None:
        if name != COPY or found:
            return None
        is_copy = self.originals != np.arange(len(self.originals))
        return Variable(name, 1.0 * is_copy, formula="1 for a copy", origin="derived")

    def values(self, model: Model | None) -> Values:
        if self.controls is None:
            return Values(self.columns, self._recorded.forms, model)
        forms = (*self._recorded.forms, self.controls.give)
        return Values(self.columns, forms, model, self.controls.rows)

    def suited(self, model: Model) -> Model:
        """A general pressure law goes on the first geometry for which the sheet has every input."""
        if model.kind != "pressure" or "fl" not in model.inputs or model.pressure_rule:
            return model
        return with_pressure_rule(model, self.pressure_rule) if self.pressure_rule else model

    @cached_property
    def pressure_rule(self) -> str | None:
        if self._recorded.has("fl"):
            return None
        law = Model("law", "", "", ("fl",), ())
        for name in PRESSURE_RULES:
            ruled = with_pressure_rule(law, name)
            # Whether the ties are a spiral, and the bars, are asked for: they rule nothing out.
            needed = set(ruled.inputs) - {"spiral", "a_steel", "fco", "fc"}
            if all(map(self.values(ruled).obtainable, needed)):
                return name
        return None

    def answered(self, settings: Iterable[Setting]) -> "Sheet":
        """The sheet as it would be read with these settings too."""
        key = tuple(settings)
        if key not in self._answered:
            given: dict[str, Any] = dict(vars(self.naming))
            where = self.where
            for each in key:
                if table := _TABLES.get(each.name):
                    given[table] = {**given[table], each.key: each.value}
                elif each.name in ("ignore", "batch"):
                    given[each.name] = (*given[each.name], each.value)
                elif each.name == "where":
                    where = f"({where}) and {each.value}" if where else each.value
            self._answered[key] = Sheet(self.table, Naming(**given), where, self.group)
        return self._answered[key]


def _which_table(tables: list[Table]) -> InputError:
    numbers = [[each.removeprefix("Table ") for each in str(t.sheet).split(" + ")] for t in tables]
    return Kind.LAYOUT.error(
        f"{tables[0].workbook} has several tables that could be meant: "
        f"{listed([each.caption or each.sheet for each in tables], 20)}. Choose with ",
        Setting("table"),
        ".",
        retries=[
            Retry(f"For {table.sheet}", tuple(Setting("table", value=each) for each in own))
            for table, own in zip(tables[:4], numbers, strict=False)
        ],
    )


def use_table(tables: list[Table], use: Callable[[Table], Result]) -> Result:
    """Apply `use` to the one table that has the columns it asks for."""
    outcomes: dict[str | None, Result | InputError] = {}
    lacking = []
    for table in sorted(tables, key=lambda table: -len(table.rows)):
        try:
            outcomes[table.sheet] = use(tidied(table))
        except MissingColumn as error:
            lacking.append(error)
        except InputError as error:
            outcomes[table.sheet] = error
    if len(outcomes) > 1 and all(each.is_of_a_paper for each in tables):
        raise _which_table([each for each in tables if each.sheet in outcomes])
    if len(outcomes) > 1:
        raise Kind.LAYOUT.error(
            f"{tables[0].workbook} has several sheets that could be meant: "
            f"{listed([t.sheet for t in tables if t.sheet in outcomes], 20)}. "
            "Choose with ",
            Setting("sheet"),
            "; `confit fit` takes it several times.",
            retries=[
                Retry(f'For "{sheet}"', (Setting("sheet", value=str(sheet)),))
                for sheet in list(outcomes)[:4]
            ],
        )
    if not outcomes:
        # Of sheets that all lack a column, the one that lacks fewest is the one to ask about.
        raise min(lacking, key=lambda each: len(each.names))
    [outcome] = outcomes.values()
    if isinstance(outcome, InputError):
        raise outcome
    return outcome
