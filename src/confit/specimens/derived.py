"""The areas, ratios and pressures that confit derives from a sheet, for a user's own equation."""

import numpy as np

from confit.models.confinement.jackets import WRAPPED_SECTIONS
from confit.models.confinement.pressure_rules import PRESSURE_RULES
from confit.models.confinement.tubes import RECTANGULAR_TUBES, ROUND_TUBES
from confit.models.model import Model
from confit.specimens.sections import CIRCLE, RECTANGLE, SQUARE
from confit.specimens.sheet import Sheet

# As papers write the geometries' terms.
_OF_TUBES = {"Ac": "a_c", "As": "a_s", "Aa": "a_s", "Asc": "a_c + a_s", "Ag": "a_c + a_s"}
_OF_TUBES |= {"ξ": "xi", "theta": "xi", "θ": "xi", "alpha": "a_s/a_c", "α": "a_s/a_c"}
_OF_SOLIDS = {"Ac": "a_gross", "Ag": "a_gross"}


def derived_terms(sheet: Sheet) -> dict[str, str]:
    """The formula of each name that the sheet's geometry gives, with the defaults behind them."""
    rule = PRESSURE_RULES.get(sheet.pressure_rule or "")
    if "tubes" in sheet.columns.confinement and sheet.pressure_rule in (None, "tubes"):
        terms = {**RECTANGULAR_TUBES.defaults, **_of_tubes(sheet), **_OF_TUBES}
    else:
        geometry = rule.geometry if rule else WRAPPED_SECTIONS
        terms = {**geometry.defaults, **geometry.terms, **_OF_SOLIDS}
    return terms | ({**rule.defaults, "fl": rule.fl} if rule else {})


def _of_tubes(sheet: Sheet) -> dict[str, str]:
    kinds = sheet.specimens.sections.kinds
    if not np.isin(kinds, (SQUARE, RECTANGLE)).any():
        return dict(ROUND_TUBES.terms)
    if CIRCLE not in kinds:
        return dict(RECTANGULAR_TUBES.terms)
    both = {
        name: f"where(missing(b), {ROUND_TUBES.terms[name]}, {RECTANGULAR_TUBES.terms[name]})"
        for name in ("a_c", "a_s")
    }
    return {**ROUND_TUBES.terms, **both}


def with_derived_terms(sheet: Sheet) -> Model:
    """A model with no equation, through which a formula can read those names."""
    return Model("formula", "", "", (), (), defaults=derived_terms(sheet))
