"""Which of a formula's names are columns, which are derived, and which are coefficients."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from confit.findings import HEADING, VALUE, Finding, Kind, Setting
from confit.models import expression
from confit.models.confinement.derived_names import formulas_of, on_geometry, quantity_of
from confit.models.confinement.geometry import with_parts
from confit.models.formula import formula_model
from confit.models.model import Model
from confit.models.printed_numbers import with_named_numbers
from confit.models.quantities import Quantity
from confit.prose import suggest
from confit.specimens.headings import is_strain_symbol, known_quantity
from confit.specimens.offers import missing_column
from confit.specimens.other_forms import conversions
from confit.specimens.questions import MissingColumn
from confit.specimens.sections import CIRCLE, RECTANGLE, outlines
from confit.specimens.sheet import Sheet
from confit.specimens.values import Values
from confit.vocabulary import spelling, written_words

_GREEK = "alpha|beta|gamma|delta|eta|theta|kappa|lambda|mu|xi|phi|psi|omega"
_COEFFICIENT_LIKE = re.compile(rf"([^\W\d_]|{_GREEK})_?[0-9]*")
_USUAL = ("fl", "t_frp", "Ac", "As", "xi")
_CONVENTIONAL = re.compile(r"[abckABCK]_?[0-9]*")


class Derived:
    """What a sheet's geometry gives a user's own formula, beyond its columns."""

    def __init__(self, sheet: Sheet):
        is_of_tubes = "tubes" in sheet.columns.confinement
        self.rule = sheet.pressure_rule or ("tubes" if is_of_tubes else "wraps")
        shapes = outlines(sheet.specimens.sections.kinds) & {CIRCLE, RECTANGLE}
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


def bind_formula(
    text: str, sheet: Sheet, declared: Collection[str], published: Mapping[str, float]
) -> tuple[Model, list[str]]:
    """The formula's model, and warnings on how its names were taken.

    A formula with no coefficient is one typed as printed, whose numbers are published values.
    """
    names = expression.names(*expression.parse_equation(text))
    derived, own = Derived(sheet), [name for name in declared if name in names]
    model, warnings = _bound(text, sheet.values(None), derived, own, published)
    if not model.coefficients:
        named, printed = with_named_numbers(text)
        model = formula_model(named, model.quantities, {**printed, **published})
        model = replace(model, title=text)
        if printed:
            warnings.append(_account_of_numbers(named, printed))
    for name in declared:
        if name not in (*names, *model.coefficients):
            problem = f'"{name}" is not in the formula "{model.equations[0].text}".'
            raise Kind.FORMULA.error(problem, suggest(name, [*names, *model.coefficients]))
    return derived.completed(model), warnings


def names_on_offer(sheet: Sheet) -> dict[str, str]:
    """The derived names that a formula can use on this sheet, each with its meaning."""
    derived, found = Derived(sheet), dict[str, str]()
    for name in sorted(derived.formulas, key=lambda each: each not in _USUAL):
        meaning = derived.quantity(name).meaning
        is_usable = name in _USUAL or not _COEFFICIENT_LIKE.fullmatch(name)
        is_new = meaning and meaning not in found.values() and name != "circular"
        if is_usable and is_new and derived.values.obtainable(name):
            found[name] = meaning
    return found


def formula_as_printed(text: str) -> Model:
    """For predicting: every name is data, and every number stays as it is."""
    names = expression.names(*expression.parse_equation(text))
    return formula_model(text, {name: _quantity(name) for name in names}, {})


def _quantity(name: str) -> Quantity:
    return known_quantity(name, shared_only=True) or Quantity(name, "")


def _account_of_numbers(named: str, printed: Mapping[str, float]) -> Finding:
    fixed = [Setting("fix", name, f"{value:.12g}") for name, value in printed.items()]
    return Kind.FORMULA(
        f'Every name in the formula is data, so it is refitted as "{named}", with the published '
        f"values {', '.join(each.argument for each in fixed)}. These must hold for N, mm and MPa. "
        "In a fit, ",
        fixed[-1],
        " holds one. To refit any other number, write letters for all that are to move.",
    )


def _bound(
    text: str,
    values: Values,
    derived: Derived,
    declared: Collection[str],
    published: Mapping[str, float],
) -> tuple[Model, list[str]]:
    """A name is a coefficient if it is given a value, or is no column and looks like one.

    Any other name that is no column may be one that confit derives.
    """
    left, right = expression.parse_equation(text)
    names = expression.names(left, right)
    table, naming, warnings = values.table, values.naming, list[str]()
    data = [name for name in names if name not in declared and _is_data(values, name)]
    exact = naming.given | {column.name for column in table.columns}
    exact |= {word for column in table.columns for word in written_words(column.name)[-1:]}
    for name in names:
        if name in declared and name in exact and _is_data(values, name):
            warning = f"{name} is a coefficient here, not the column of that name."
            warnings.append(Kind.FORMULA(warning, columns=[name]).for_a_paper())
    # "B" beside a column "b" is a coefficient, unless the file's case differs throughout.
    for name in [name for name in data if name not in exact and _CONVENTIONAL.fullmatch(name)]:
        if any(other in exact or len(other) > 2 for other in data):
            data.remove(name)
            warning = Kind.FORMULA(
                f'{name} is a coefficient, not the column "{name.swapcase()}". If you meant the '
                "column, write it so; ",
                Setting("start", name, VALUE),
                " confirms the coefficient.",
                columns=[name.swapcase()],
            ).for_a_paper()
            warnings.append(warning)
    for name in data:
        column = None if name in exact else values.column(name, typed=True)
        if column and column.name == name.swapcase() and len(name) == 1 and exact & set(data):
            read_as = f'{name} is read as the column "{column.heading}".'
            warning = Kind.FORMULA(read_as, _if_a_coefficient(name), columns=[column.heading])
            warnings.append(warning)
    used = [values.column(name, typed=True) for name in data if name not in naming.derived]
    unused = [column.name for column in table.columns if column not in used]
    for name in names:
        on_left = name in expression.names(left)
        if name in data or (name in declared and not on_left):
            continue
        if on_left or not _COEFFICIENT_LIKE.fullmatch(name) or _could_be_a_slip(name, unused):
            if derived.gives(name) or (on_left and values.has(name)):
                data.append(name)
                continue
            if conversions(values, name):
                raise missing_column(values, name)
            remedy = Kind.MISSING(
                "Correct the name, or give ",
                Setting("columns", name, HEADING),
                " or ",
                Setting("set", name, VALUE, quoted=False),
                ".",
                "" if on_left else _if_a_coefficient(name),
            )
            offered = [
                each.heading
                for each in table.columns
                if not (is_strain_symbol(name) and values.columns.about[each].dimension)
            ]
            raise MissingColumn(table, name, remedy=remedy, offered=offered)
    on_right = expression.names(right)
    if not set(data) & set(on_right) and len(on_right) > 1:
        raise MissingColumn(table, names[-1], remedy="The right side uses no column at all.")
    quantities = {
        name: derived.quantity(name)
        if derived.gives(name)
        else replace(_quantity(name), unit=values.typed(name).unit)
        for name in data
    }
    return formula_model(text, quantities, published), warnings


def _is_data(values: Values, name: str) -> bool:
    """One letter is data only under its own name: b may be a coefficient beside "Width"."""
    if len(name) == 1 and name not in values.naming.given:
        ratios = [about.ratio or () for about in values.columns.about.values()]
        if not (values.columns.called(name) or any(name in each for each in ratios)):
            return False
    return values.has(name, typed=True)


def _if_a_coefficient(name: str) -> Finding:
    start = Setting("start", name, "1", quoted=False)
    return Kind.FORMULA(" If it is a coefficient, say so with ", start, ".")


def _could_be_a_slip(name: str, unused: list[str]) -> bool:
    """f1 for fl, x3 beside x1 and x2, or the f of fl: a name that starts like an unused column."""
    key = spelling(name)
    if is_strain_symbol(name):
        return True
    if _CONVENTIONAL.fullmatch(name):
        return False
    if len(key) == 1:
        return key in "fxyz"
    return key[0] in "fx" or any(
        other[:-1] == key[:-1] or other[:-1] == key for other in map(spelling, unused)
    )
