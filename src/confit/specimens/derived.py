"""What a sheet's geometry gives a user's own formula, beyond its columns."""

from dataclasses import replace

import numpy as np

from confit.models.confinement.derived_names import formulas_of, on_geometry, quantity_of
from confit.models.confinement.geometry import with_parts
from confit.models.model import Model
from confit.models.quantities import Quantity
from confit.specimens.sections import CIRCLE, RECTANGLE, SQUARE
from confit.specimens.sheet import Sheet


class Derived:
    def __init__(self, sheet: Sheet):
        is_of_tubes = "tubes" in sheet.columns.confinement
        self.rule = sheet.pressure_rule or ("tubes" if is_of_tubes else "wraps")
        kinds = set(np.unique(sheet.specimens.sections.kinds).tolist())
        shapes = {RECTANGLE if each == SQUARE else each for each in kinds} & {CIRCLE, RECTANGLE}
        self.formulas = formulas_of(self.rule, frozenset(shapes))
        self._plain = sheet.values(None)
        self.values = sheet.values(Model("formula", "", "", (), (), defaults=self.formulas))

    def gives(self, name: str) -> bool:
        """False for a name that the sheet or the user gives, which takes precedence."""
        is_free = name in self.formulas and not self._plain.has(name, typed=True)
        return is_free and self.values.obtainable(name)

    def quantity(self, name: str) -> Quantity:
        return quantity_of(name, self.rule, self.formulas)

    def completed(self, model: Model) -> Model:
        """The formula's model, able to work out those of its inputs that are no columns."""
        if not (names := [name for name in model.inputs if self.gives(name)]):
            return model
        behind = [name for name in with_parts(names, self.formulas) if name in self.formulas]
        quantities = {**model.quantities, **{name: self.quantity(name) for name in names}}
        formulas = {name: self.formulas[name] for name in behind}
        return on_geometry(replace(model, quantities=quantities), self.rule, formulas)
