"""The audit of one paper: what its tables allow with no flag, and then what the user quotes."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from confit import progress
from confit.findings import InputError, Kind, Setting
from confit.jobs.audit import claims, columns
from confit.jobs.audit.coefficients import Printed
from confit.jobs.audit.equations import Typed, catalogue, names_a_model, of_name
from confit.jobs.audit.pasted import as_formula
from confit.jobs.audit.verdicts import Remark
from confit.jobs.audit.worksheet import NoSuchColumn, Worksheet
from confit.jobs.fit.job import library_versions
from confit.prose import listed
from confit.results.audit import AuditFinding, AuditRequest, PrintedTable, Review
from confit.results.recipe import READING, Recipe, check_taken, make_recipe
from confit.specimens.columns import Naming
from confit.specimens.headings import describe
from confit.specimens.recipes import naming_of, reading_of
from confit.specimens.tidying import tidied
from confit.tables.cells import as_label
from confit.tables.opening import contents, path_of
from confit.tables.papers.joining import joined, sets_of_specimens
from confit.tables.table import Column, Table

Made = TypeVar("Made")


@np.errstate(all="ignore")
def audit(data: Any, request: AuditRequest, settings: dict[str, Any]) -> Review:
    check_taken("audit", settings, READING)
    quoted = [claims.parse_claim(each) for each in request.claim]
    recipe = make_recipe({**settings, "data": path_of(data)})
    derived = {name: as_formula(text, lambda _: False) for name, text in recipe.derived.items()}
    recipe = recipe.model_copy(update={"derived": derived})
    tables, unread = contents(data, reading_of(recipe))
    sets = [joined(each) for each in sets_of_specimens(tables)]
    works = _wherever_possible(sets, lambda table: _worksheet(table, recipe, request.test))
    # The user's settings are about the specimens, and not about a table of mixes beside them.
    taken = {each.table.name for each in works}
    works += [Worksheet(tidied(each), Naming()) for each in sets if each.name not in taken]

    remarks: list[Remark] = []
    named: set[Column] = set()
    for text in request.printed:
        remarks += _wherever_possible(works, partial(_printed, text, named))
    equations = [
        each
        for text in request.formula
        for each in _wherever_possible(works, partial(Printed, text=text))
    ]
    remarks += [_formula(each, named) for each in equations]
    remarks += [each for claim in quoted for each in _claimed(claim, works, equations, request)]
    for done, work in enumerate(works):
        progress.announce(f"Checking {work.table.name}", done, len(works))
        remarks += _unasked(work, named, [each.typed for each in equations if each.work is work])
    for table in (each for each in tables if each.summaries):
        alone = next((w for w in works if w.table.name == table.name), None)
        remarks += claims.summary_rows(alone or Worksheet(tidied(table), Naming()))
    origins = [work.table.origin for work in works]
    return Review(
        name=tables[0].workbook or tables[0].name,
        findings=tuple(each for each in remarks if isinstance(each, AuditFinding)),
        unchecked=(*(each for each in remarks if isinstance(each, str)), *unread),
        tables=tuple(map(_as_read, tables)),
        notes=tuple(dict.fromkeys(each for origin in origins for each in origin.notes)),
        warnings=tuple(dict.fromkeys(each for origin in origins for each in origin.warnings)),
        request=request,
        recipe=recipe,
        versions=library_versions(),
    )


def _wherever_possible(among: Sequence[Any], make: Callable[[Any], Made]) -> list[Made]:
    """What can be made of each table. It is an error only if nothing can, of any."""
    made, errors = [], []
    for each in among:
        try:
            made.append(make(each))
        except InputError as error:
            errors.append(error)
    if not made:
        raise min(errors, key=lambda each: isinstance(each, NoSuchColumn))
    return made


def _worksheet(table: Table, recipe: Recipe, test: str | None) -> Worksheet:
    work = Worksheet(tidied(table), naming_of(recipe), recipe.where, test)
    work.test_for(None)  # refuses a test column that is not there
    return work


def _printed(text: str, named: set[Column], work: Worksheet) -> Remark:
    heading, _, against = (part.strip() for part in text.partition("="))
    if not (heading and against):
        example = Setting("printed", value="N_EC4=eurocode4-round")
        raise Kind.SETTING.error(
            f'"{text}" does not name a column and its equation, as ', example, " does."
        )
    column = work.headed(heading)
    equation = of_name(work, against) if names_a_model(against) else Typed(work, against)
    found = columns.against(work, column, against, equation)
    named.add(column)
    return found or (
        f'"{column.heading}" cannot be set against {against}: no row has both, in one kind of unit.'
    )


def _formula(equation: Printed, named: set[Column]) -> Remark:
    """Its left side may be a column of its own predictions, and else holds the tests."""
    work, typed = equation.work, equation.typed
    if column := typed.output_column:
        named.add(column)
        if column in work.outcomes and (found := columns.by_typed(work, column, [typed])):
            return found
    return equation.check()


def _claimed(
    claim: claims.Claim, works: list[Worksheet], equations: list[Printed], request: AuditRequest
) -> list[Remark]:
    own = [each for each in equations if claim.column in (None, each.typed.output)]
    if own and (claim.column or len({each.typed.text for each in own}) == 1):
        found = [_of_an_equation(each, claim) for each in own]
    elif heading := claim.column or (
        len(request.printed) == 1 and request.printed[0].split("=")[0]
    ):
        found = _wherever_possible(works, lambda work: _of_a_column(work, claim, heading))
    else:
        sole = [(w, c) for w in works for c in w.outcomes if claims.column_scales(w, c)]
        sole = sole or [(w, c) for w in works for c in w.outcomes if w.ratio(c)]
        if len(sole) != 1 or own:
            example = Setting("claim", value=f"N_EC4:{claim.statistic}={claim.printed}")
            raise Kind.SETTING.error(
                f"Say which column the {claim.statistic} is of, as in ", example, "."
            )
        found = [_of_a_column(sole[0][0], claim, sole[0][1].heading)]
    cannot = f"The {claim.statistic} of {claim.printed} cannot be checked without the tests. Give "
    # A paper with two tables of such specimens makes its claim of one.
    holding = [f for f in found if isinstance(f, AuditFinding) and f.outcome != "does not follow"]
    return [*holding] or [each or Kind.MISSING(cannot, Setting("test"), ".") for each in found]


def _of_an_equation(equation: Printed, claim: claims.Claim) -> Remark:
    typed, scales, count = equation.typed, equation.scales(), len(equation.numbers)
    return claims.check_claim(typed.work, claim, typed.shown, None, scales, count, typed.output)


def _of_a_column(work: Worksheet, claim: claims.Claim, heading: str) -> Remark:
    if names_a_model(heading):
        plain = of_name(work, heading)[0]
        test = work.test_for(plain.unit)
        scales = claims.scales_of(work, test, plain.values) if test else None
        return claims.check_claim(work, claim, heading, None, scales)
    column = work.headed(heading)
    return claims.check_claim(
        work, claim, f'"{column.heading}"', column, claims.column_scales(work, column)
    )


def _unasked(work: Worksheet, named: set[Column], typed: list[Typed]) -> Iterator[Remark]:
    unnamed = [each for each in work.outcomes if each not in named]
    models = catalogue(work) if unnamed else {}
    unexplained = []
    for column in unnamed:
        found = (
            columns.by_its_heading(work, column)
            or columns.by_its_formula(work, column)
            or columns.by_its_values(work, column)
            or columns.by_typed(work, column, typed)
            or columns.by_a_model(work, column, models)
        )
        yield found
        is_computed = (
            work.ratio(column)
            or describe(column).role == "calculated"
            or claims.column_scales(work, column)
        )
        unexplained += [f'"{column.heading}"'] if is_computed and not found else []
    if unexplained:
        yield Kind.MISSING(
            f"In {work.table.sheet or work.table.name}, no model of the catalogue and no other "
            f"column gives {listed(unexplained, 12)}. If one was calculated, give its equation "
            "with ",
            Setting("printed"),
            ".",
        )


def _as_read(table: Table) -> PrintedTable:
    def heading(column: Column) -> str:
        has_unit = not column.unit or column.unit in column.heading
        return column.heading if has_unit else f"{column.heading} ({column.unit})"

    labels = zip(*(column.labels for column in table.columns), strict=True)
    rows = dict(zip(table.rows.tolist(), labels, strict=True))
    rows |= {row: tuple(map(as_label, cells)) for row, cells in table.summaries.items()}
    return PrintedTable(
        name=table.sheet or table.name,
        caption=table.caption,
        headings=tuple(map(heading, table.columns)),
        rows=tuple(rows[row] for row in sorted(rows)),
    )
