"""The areas, ratios and pressures that a user's own formula may take from a specimen's geometry."""

from collections.abc import Mapping
from dataclasses import replace

from confit.findings import Kind
from confit.models import expression
from confit.models.confinement.geometry import with_parts
from confit.models.confinement.pressure_rules import PRESSURE_RULES
from confit.models.confinement.tubes import RECTANGULAR_TUBES, ROUND_TUBES
from confit.models.model import Model
from confit.models.quantities import QUANTITIES, Quantity

# A single letter that heads no column is a coefficient, so the wall's t has a longer name too.
_OF_TUBES = {"Ac": "a_c", "As": "a_s", "Aa": "a_s", "ξ": "xi", "theta": "xi", "θ": "xi"}
_OF_TUBES |= {"wall": "t", "Asc": "a_c + a_s", "Ag": "a_c + a_s", "alpha": "a_s/a_c", "α": "alpha"}
_OF_SOLIDS = {"Ac": "a_gross", "Ag": "a_gross"}
_OTHER_QUANTITIES = {
    "fl": QUANTITIES["fl"],
    "eco": QUANTITIES["eco"],
    "short": Quantity("b_min", "shorter side", "mm"),
    "long": Quantity("b_max", "longer side", "mm"),
    "Ag": Quantity("A_g", "area of the section", "mm2"),
    "Asc": Quantity("A_sc", "area of the section", "mm2"),
    "alpha": Quantity("α", "area of the steel over that of the concrete", ""),
}


def formulas_of(rule: str, shapes: frozenset[str] = frozenset()) -> dict[str, str]:
    """Each name's formula, with the defaults behind it. Tubes' areas depend on their `shapes`."""
    own = PRESSURE_RULES[rule]
    found = {**own.geometry.defaults, **own.geometry.terms, **own.defaults, "fl": own.fl}
    if rule != "tubes":
        return found | (_OF_SOLIDS if "a_gross" in found else {})
    if "rectangle" in shapes:
        found |= {**RECTANGULAR_TUBES.defaults, **RECTANGULAR_TUBES.terms}
        found |= {"short": "min(b, h)", "long": "max(b, h)"}
    for name in ("a_c", "a_s") if len(shapes) > 1 else ():
        found[name] = f"where(missing(b), {ROUND_TUBES.terms[name]}, {found[name]})"
    return found | _OF_TUBES


def quantity_of(name: str, rule: str, formulas: Mapping[str, str]) -> Quantity:
    known = {**QUANTITIES, **_OTHER_QUANTITIES, **PRESSURE_RULES[rule].geometry.quantities}
    while name not in known and formulas.get(name, "").isidentifier():
        name = formulas[name]
    return known.get(name) or Quantity(name, "")


def on_geometry(model: Model, rule: str, formulas: Mapping[str, str]) -> Model:
    """The formula's model, with these `formulas` for what a table lacks.

    Like a general law it takes only the specimens that the geometry is for, unless the formula
    itself has the variable that sets the others apart.
    """
    own, sizes = PRESSURE_RULES[rule], {"diameter", "b", "h"}
    exclusions = own.geometry.exclusions
    if rule == "tubes":
        exclusions = (*exclusions, *RECTANGULAR_TUBES.exclusions[1:])
    note = Kind.MODEL(f"fl is {own.statement}. That rule is confit's.")
    reached = with_parts(model.inputs, formulas)
    return replace(
        model,
        kind=own.geometry.kind,
        defaults=dict(formulas),
        quantities={name: quantity_of(name, rule, formulas) for name in reached}
        | dict(model.quantities),
        exclusions=tuple(
            each
            for each in exclusions
            if not (set(expression.names_in([each.when])) - sizes) & set(model.inputs)
        ),
        pressure_rule=rule if "fl" in formulas else None,
        notes=(note,) if "fl" in formulas else (),
        geometry=rule,
    )
