"""Whether the values that were read could be a specimen's, and agree with the rest of the sheet.

Each check yields warnings, and errors for what must be settled first.
"""

import re
from dataclasses import replace

import numpy as np

from confit.arrays import Array
from confit.findings import HEADING, Amount, InputError, Kind, Retry, Setting
from confit.models import expression
from confit.models.quantities import Quantity
from confit.prose import counted, listed, row_runs
from confit.specimens.conversion import USUAL_UNITS, unit_example
from confit.specimens.cross_checks import in_most_rows
from confit.specimens.headings import known_quantity
from confit.specimens.questions import Remarks, quoted, without_rows
from confit.specimens.values import Values, Variable
from confit.tables.table import Column
from confit.units import parse_unit
from confit.vocabulary import spelling, words, written_words

FEW = 0.25  # of the rows. Odd values in more than this are a fault of the column.


def _quoting(variable: Variable, quantity: Quantity) -> Amount:
    """How its values are written. One that is the very number in a cell is never converted."""
    as_written = variable.column and set(variable.written_units) <= {quantity.unit}
    unit = None if as_written else quantity.unit
    return Amount(np.nan, unit, variable.name, 6, usual=(1.0, quantity.unit or ""))


def impossible(values: Values, variable: Variable, kept: Array) -> dict[int, str]:
    """The few rows whose value is negative, or is 0 and cannot be, with why."""
    if (quantity := values.declared(variable.name)) is None:
        return {}
    numbers, low = variable.values[kept], quantity.plausible[0]
    rows = kept[(numbers < low) & (numbers <= 0)].tolist()
    if len(rows) > FEW * len(kept):
        return {}
    amount = replace(_quoting(variable, quantity), with_unit="if converted")
    found = {i: replace(amount, value=variable.values[i]) for i in rows}
    return {i: Kind.CELL(f"{variable.name} = ", x, " is impossible") for i, x in found.items()}


def remarks_on(values: Values, read: list[Variable], kept: Array) -> Remarks:
    elsewhere = [unit for each in read for unit in each.written_units]
    yield from _one_use(values, read)
    for variable in read:
        yield from _implausible(values, variable, kept)
        yield from _unstated_unit(values, variable, elsewhere)
        yield from _assumed_in_blanks(values, variable, kept)
        yield from _against_parts(values, variable, kept)
        if spelling(variable.name) in ("fc", "fco"):
            yield from _not_of_cylinders(values, variable, kept)
        if variable.name == "t_frp" and values.declared("t_frp"):
            yield from _one_layer_or_all(values, variable, kept)


def _one_use(values: Values, read: list[Variable]) -> Remarks:
    """One column is two inputs only if the user says so, or heads it "D or b"."""
    users: dict[Column, str] = {}
    measurable = values.model.measurable - values.naming.derived.keys() if values.model else set()
    for name, column in ((each.name, each.column) for each in read if each.name in measurable):
        both = {users.setdefault(column, name), name} if column else set()
        if column and len(both) > 1 and both != {"b", "diameter"} and both - values.naming.given:
            yield Kind.AMBIGUOUS.error(
                f'{values.table.name}: the column "{column.heading}" would be both {users[column]} '
                f"and {name}. Give the other its own, as in ",
                Setting("columns", name, HEADING),
                ". If one column is both, name it for each.",
                columns=[column.heading],
            )


def _implausible(values: Values, variable: Variable, kept: Array) -> Remarks:
    name, table = variable.name, values.table
    declared = values.declared(name)
    quantity = declared or known_quantity(name, shared_only=True)
    if quantity is None or (not declared and variable.unit not in (None, quantity.unit)):
        return
    (low, high), numbers = quantity.plausible, variable.values[kept]
    odd = np.flatnonzero((numbers < low) | (numbers > high))
    if not len(odd):
        return
    amount = _quoting(variable, quantity)
    source = f'column "{variable.column.heading}"' if variable.column else variable.formula
    rows = table.rows[kept[odd]].tolist()
    problem = Kind.DOUBT(
        f"{table.name}, row {rows[0]}, {source}: {name} = ",
        replace(amount, value=numbers[odd[0]]),
        " is implausible; expected ",
        replace(amount, value=low, with_unit="never"),
        " to ",
        replace(amount, value=high),
        f" ({counted(len(rows), 'row')}: {listed(rows)})." if len(rows) > 1 else ".",
        rows=rows,
        columns=[variable.column.heading if variable.column else name],
    )
    units = _units_that_suit(variable, quantity, numbers)
    # Loads in kN look like newtons in the largest specimens, so a bare column is judged as a whole.
    near_limit = np.nanmedian(numbers) < 10 * low and (numbers[odd] < low).all()
    if len(odd) <= FEW * np.isfinite(numbers).sum() and not (units and near_limit):
        if not impossible(values, variable, kept):
            remedy = " It is used as it stands. Correct the cell, or give "
            yield Kind.DOUBT(problem, remedy, without_rows(rows), ".")
        return
    is_impossible = (numbers[odd] <= 0).any()
    leave_out = Kind.SETTING("leave the row out with ", Setting("where"))
    if is_impossible:
        remedy = Kind.DOUBT(" Compression is positive. Correct the cell, or ", leave_out)
    elif variable.column is None:
        remedy = Kind.DOUBT(" Check the columns behind it and their units, or ", leave_out)
    else:
        example = units[0] if units else unit_example(quantity.unit)
        remedy = Kind.UNIT(
            " If the column is in another unit, give it, as in ",
            Setting("units", name, example, quoted=False),
            ". Otherwise correct the cell, ",
            leave_out,
            ", or confirm it with ",
            Setting("units", name, quantity.unit or "1", quoted=False),
        )
    # What the laboratory recorded, as against what the user's own formula or setting gives.
    recorded = variable.origin in ("column", "repeats", "load", "ratio", "marks")
    # A wrong unit is asked about at its own column, and not again in all that follows from it.
    of_parts = (each for part in variable.parts for each in _implausible(values, part, kept))
    inherited = any(isinstance(each, InputError) for each in of_parts)
    if declared and not inherited and (is_impossible or (recorded and not variable.unit_given)):
        retries = [Retry(f"If {name} is in {u}", (Setting("units", name, u),)) for u in units]
        yield Kind.DOUBT.error(problem, remedy, ".", retries=retries)
    else:
        yield problem if variable.unit_given else Kind.DOUBT(problem, remedy, ".")


def _units_that_suit(variable: Variable, quantity: Quantity, numbers: Array) -> list[str]:
    """The usual units in which every number of a bare column would be believable."""
    if variable.column is None or variable.written_units:
        return []
    known, (low, high) = numbers[np.isfinite(numbers)], quantity.plausible
    usual = USUAL_UNITS.get(quantity.unit or "", ())
    factors = {text: unit.factor for text in usual if (unit := parse_unit(text))}
    return [
        text
        for text, factor in factors.items()
        if low <= known.min() * factor and known.max() * factor <= high
    ][:2]


def _unstated_unit(values: Values, variable: Variable, elsewhere: list[str]) -> Remarks:
    """A bare column is taken as MPa, which is doubtful where the file speaks of psi."""
    name, column = variable.name, variable.column
    if not (column or variable.origin == "set") or variable.written_units or not variable.unit:
        return
    for text in (*values.table.origin.mentioned_units, *elsewhere):
        unit = parse_unit(text)
        # A modulus in GPa beside stresses in MPa is the usual practice.
        if unit and unit.internal == variable.unit and unit.factor != 1 and text != "GPa":
            yield Kind.UNIT(
                f'"{column.heading}"' if column else Setting("set", name, quoted=False),
                f" states no unit and is taken as {variable.unit}, though the file also uses "
                f"{text}. Say which it is, as in ",
                Setting("units", name, text, quoted=False),
                ".",
                columns=[column.heading if column else name],
            )
            return


def _assumed_in_blanks(values: Values, variable: Variable, kept: Array) -> Remarks:
    assumed = kept[np.isin(kept, variable.assumed)]
    rows = values.table.rows[assumed[np.isfinite(variable.values[assumed])]]
    if values.model and len(rows):
        name, default = variable.name, values.model.defaults[variable.name]
        warning = f"{name} is missing in {counted(len(rows), 'row')}: {default} is used."
        yield Kind.DEFAULT(warning, rows=rows, columns=[name])


def _against_parts(values: Values, variable: Variable, kept: Array) -> Remarks:
    """A table may give both a total and its parts, and they may disagree."""
    model, name = values.model, variable.name
    if not (model and variable.column and (formula := model.defaults.get(name))):
        return
    parts = expression.names(expression.parse(formula))
    # An estimate, such as a modulus from the strength, is no definition and contradicts nothing.
    if set(parts) <= set(model.inputs) or name in ("b", "h", "corner_radius", "fcu", "eh", "efu"):
        return
    if not all(values.has(part) or model.quantity(part).count for part in parts):
        return
    try:
        from_parts = values.compute(name, formula, typed=False).values[kept]
    except InputError:
        return
    given = variable.values[kept]
    if (apart := np.abs(from_parts - given) > 0.05 * np.abs(given)).any():
        first, rows = int(apart.argmax()), values.table.rows[kept[apart]].tolist()
        yield Kind.DOUBT(
            f'"{variable.column.heading}" is used as {name}, but other columns give another value '
            f"in {row_runs(rows)}: {formula} is ",
            model.amount(name, from_parts[first]),
            " against ",
            model.amount(name, given[first]),
            ". To use theirs, give ",
            Setting("derived", name, formula, quoted=True),
            ".",
            rows=rows,
            columns=[variable.column.heading],
        )


def _not_of_cylinders(values: Values, strength: Variable, kept: Array) -> Remarks:
    """The models rest on the strength of cylinders, which is about 0.8 of that of cubes."""
    name, column, columns = strength.name, strength.column, values.columns
    if column is None or strength.redefined:
        return
    heading, cube = column.heading, columns.first("fcu")
    if {"fc", "fco"} & columns.named.keys():
        if "fcu" in [claim.name for claim in columns.about[column].claims]:
            text = f'"{heading}" is used as {name} as it stands, though it is a cube strength.'
            yield Kind.DOUBT(text, columns=[heading])
        return
    ratio = (strength.values / columns.numbers("fcu"))[kept]
    is_fck = "fck" in map(spelling, written_words(column.name))
    if cube and in_most_rows(ratio < 0.78 if is_fck else np.abs(ratio - 0.67) < 0.01, ratio):
        share = f'{np.nanmedian(ratio):.2f} of "{cube.heading}"'
        problem = f'"{heading}" is {share}, so it seems to be the prism strength of China\'s codes'
        formula = f"0.8*{quoted(cube)}"
    elif "cube" in words(" ".join(column.alternates)):
        problem, formula = f'"{heading}" holds cube strengths', f"0.8*{name}"
    elif cubes := _labelled_as_cubes(values, kept):
        problem = f'some rows of "{heading}" are marked as cube strengths'
        formula = f"where({cubes}, 0.8*{name}, {name})"
    else:
        if is_fck and not cube:
            yield Kind.DOUBT(
                f'"{heading}" is taken as the measured strength of cylinders. If it is a class, '
                "give the measured strength. If it is 0.67 of the cube strength, as in China's "
                "codes, give ",
                Setting("derived", name, f"0.8*{quoted(column)}/0.67", quoted=True),
                ".",
                columns=[heading],
            )
        return
    converted = Setting("derived", name, formula, quoted=True)
    finding = Kind.DOUBT(
        f"{values.table.name}: {problem}. The model needs that of cylinders. Convert it, as in ",
        converted,
        ", or confirm it with ",
        Setting("columns", name, heading),
        ".",
        columns=[heading],
    )
    retry = Retry("If a cylinder has 0.8 of a cube's strength", (converted,))
    yield InputError(finding, [retry]) if values.declared(name) else finding


def _labelled_as_cubes(values: Values, kept: Array) -> str:
    """The condition that picks out the rows whose label says so, if any does."""
    for column in values.columns.heeded:
        is_remark = words(column.name) & {"notes", "note", "remarks", "comments", "comment"}
        if column.is_text and not is_remark:
            labels = " ".join(set(np.array(column.labels, dtype=object)[kept])).lower()
            for word in sorted(set(re.findall(r"[^\W\d_]+", labels))):
                if "cube" in words(word):
                    return f"contains({quoted(column)}, '{word}')"
    return ""


def _one_layer_or_all(values: Values, total: Variable, kept: Array) -> Remarks:
    """Beside a count of plies, a "thickness" that neither grows with it nor plainly does not."""
    column = total.column
    if not column or "t_frp" in values.naming.given or values.has("t_ply"):
        return
    plies, numbers = values.numbers("plies")[kept], total.values[kept]
    known = np.isfinite(numbers) & (plies > 0)
    plies, numbers = plies[known], numbers[known]
    grows = len(set(np.round(numbers / plies, 3))) < len(set(numbers.round(3)))
    if grows or (plies == 1).all() or "total" in words(column.name) or column.name == "t_frp":
        return
    one, whole = (Setting("columns", name, column.heading) for name in ("t_ply", "t_frp"))
    yield Kind.AMBIGUOUS.error(
        f'{values.table.name}: "{column.heading}" may be for one layer or for all. Give ',
        one,
        " if for one, or ",
        whole,
        " if for all.",
        columns=[column.heading],
        retries=[Retry("If it is for one layer", (one,)), Retry("If it is for all", (whole,))],
    )
