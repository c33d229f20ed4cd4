"""The checks that are audit recipes, in fits/audits.toml."""

from string import Formatter
from typing import Any

from confit.arrays import Array
from confit.jobs.audit.equations import of_name
from confit.jobs.audit.worksheet import Worksheet
from confit.jobs.reproduce.checks.common import check, largest_gap, scatter
from confit.results.reproduction import Check
from confit.specimens.columns import Naming
from confit.tables import bundled
from confit.tables.bundled_tables import load_bundled
from confit.tables.column import Column
from confit.units import parse_unit


def audited(study: str, as_printed: bool) -> dict[int, Check]:
    """The study's checks, by their place."""
    recipes = bundled.read_toml("fits", "audits")["audits"]
    own = [each for each in recipes if each["data"].split("/")[0] == study]
    return {each["place"]: _checked(each, as_printed) for each in own}


def _checked(recipe: dict[str, Any], as_printed: bool) -> Check:
    table = load_bundled(recipe["data"], as_printed)
    naming = Naming(derived=recipe.get("derived", {}))
    work = Worksheet(table, naming, recipe.get("where"))
    [(heading, against)] = recipe["printed"].items()
    column = work.headed(heading)
    printed, computed = work.value(work.internal(column)), _plain(work, column, against)
    quoted = {}
    if test := recipe.get("test"):
        tests = work.value(work.internal(work.headed(test)))
        quoted = {"as_printed": scatter(tests, printed), "as_computed": scatter(tests, computed)}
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
