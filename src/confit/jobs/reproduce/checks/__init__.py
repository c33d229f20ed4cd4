"""The sources' worked examples and printed predictions, recomputed.

A check is a table of printed and computed numbers, with a count of those that agree. A column that
an equation gives is a recipe in fits/audits.toml. Any other check is in its study's module.
"""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from string import Formatter
from typing import Any

import numpy as np

from confit.arrays import Array, Numbers
from confit.inference.statistics import AGREEMENT, accuracy
from confit.jobs.audit.equations import of_name
from confit.jobs.audit.worksheet import Worksheet
from confit.models.catalogue import get_model
from confit.results.assessment import Cause
from confit.results.reproduction import Check, CheckedNumber, Sensitivity
from confit.specimens.columns import Naming
from confit.tables import bundled
from confit.tables.opening import in_internal_units, load_bundled
from confit.tables.table import Column
from confit.units import parse_unit


def _of_study(study: str, function: str, as_printed: bool) -> list[Any]:
    """What this function of the study's module yields, if there is one."""
    name = f"{__name__}.{study.replace('-', '_').replace('.', '_')}"
    find = getattr(import_module(name), function, None) if find_spec(name) else None
    return list(find(as_printed)) if find else []


def checks_for(study: str, as_printed: bool) -> list[Check]:
    found = _of_study(study, "checks", as_printed)
    recipes = bundled.read_toml("fits", "audits")["audits"]
    own = {each["place"]: each for each in recipes if each["data"].split("/")[0] == study}
    for place in sorted(own):
        found.insert(place - 1, _audited(own[place], as_printed))
    return [replace(each, study=study) for each in found]


def sensitivities_for(study: str, as_printed: bool) -> list[Sensitivity]:
    """How the verdicts move with something that the source does not print."""
    return _of_study(study, "sensitivities", as_printed)


def table(name: str, as_printed: bool) -> dict[str, Array]:
    """A bundled table's columns, in N, mm and MPa."""
    found = load_bundled(name, as_printed)
    columns = {heading: values for heading, values, _ in in_internal_units(found)}
    return columns | {"row": np.array([f"row {row}" for row in found.rows])}


def evaluate(model: str, columns: dict[str, Array]) -> dict[str, Array]:
    """A published model's terms and outputs on a table."""
    found = get_model(model)
    values = found.complete({name: columns[name] for name in found.inputs if name in columns})
    return values | {eq.output: eq.predict({**values, **eq.coefficients}) for eq in found.equations}


def _scatter(tests: Array, predictions: Array) -> str:
    found = accuracy(tests, predictions)
    return f"{found.mean_ratio:.3f} (CoV {found.cov_ratio:.3f}, {found.n} rows)"


def largest_gap(printed: Numbers, computed: Numbers) -> str:
    return f"{np.nanmax(np.abs(computed / printed - 1)):.2%}"


def check(
    title: str,
    labels: Sequence[str] | Array,
    printed: Numbers,
    computed: Numbers,
    *,
    unit: str = "",
    last_digit: float = 0.0,
    cause: Cause = "not reproduced",
    comment: str = "",
) -> Check:
    """Numbers agree within 0.5%, or within the rounding of the `last_digit` printed.

    `cause` is reported only if some do not. `comment` then gives the reason or the readings tried.
    """
    printed, computed = np.ravel(printed).astype(float), np.ravel(computed).astype(float)
    shown = np.isfinite(printed)
    labels, printed, computed = np.array(labels)[shown], printed[shown], computed[shown]
    agrees = np.abs(computed - printed) <= np.maximum(AGREEMENT * np.abs(printed), last_digit / 2)
    with np.errstate(all="ignore"):
        differences = np.where(computed == printed, 0, computed / printed - 1)
    finite = np.abs(differences[np.isfinite(differences)])
    rows = zip(labels, printed, computed, differences, agrees, strict=True)
    return Check(
        study="",  # `checks_for` knows it
        title=title,
        unit=unit,
        comment=comment,
        follows=bool(agrees.all()),
        cause=None if agrees.all() else cause,
        agreeing=int(agrees.sum()),
        largest_difference=finite.max() if len(finite) else None,
        rows=tuple(
            CheckedNumber(label=label, printed=old, computed=new, difference=gap, agrees=same)
            for label, old, new, gap, same in rows
        ),
    )


def _audited(recipe: dict[str, Any], as_printed: bool) -> Check:
    naming = Naming(derived=recipe.get("derived", {}))
    work = Worksheet(load_bundled(recipe["data"], as_printed), naming, recipe.get("where"))
    [(heading, against)] = recipe["printed"].items()
    column = work.headed(heading)
    printed, computed = work.value(work.internal(column)), _plain(work, column, against)
    quoted = {}
    if test := recipe.get("test"):
        tests = work.value(work.internal(work.headed(test)))
        quoted = {"as_printed": _scatter(tests, printed), "as_computed": _scatter(tests, computed)}
    if instead := recipe.get("instead"):
        quoted["gap"] = largest_gap(printed, _plain(work, column, instead))
    unit = parse_unit(shown := recipe.get("unit", column.unit or ""))
    factor = unit.factor if unit else 1.0
    return check(
        recipe["title"],
        _labels(work, recipe.get("label", "row {row:g}")),
        printed / factor,
        computed / factor,
        unit=shown,
        last_digit=recipe.get("last_digit", 0.0),
        cause=recipe.get("cause", "not reproduced"),
        comment=recipe.get("comment", "").format(**quoted),
    )


def _plain(work: Worksheet, column: Column, against: str) -> Array:
    """Under no other reading. Of a model's several outputs, it is the one that names the column."""
    plain = [each for each in of_name(work, against) if not each.reading.clauses]
    return work.value(next((c for c in plain if c.output == column.name), plain[0]).values)


def _labels(work: Worksheet, pattern: str) -> list[str]:
    names = [name for _, name, _, _ in Formatter().parse(pattern) if name]
    cells: dict[str, Any] = {name: work.values.compute(name, name).values for name in names}
    cells |= {each.name: each.labels for each in work.table.columns if each.is_text}
    return [pattern.format(**{name: cells[name][i] for name in names}) for i in range(work.size)]
