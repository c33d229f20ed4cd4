"""Whether a sheet's specimens are those that a model is for, where that is in doubt."""

import numpy as np

from confit.arrays import Array
from confit.findings import Kind, Retry, Setting, kind_of
from confit.models.model import Model
from confit.prose import listed, row_runs
from confit.specimens.other_forms import quoted
from confit.specimens.plausibility import Remarks
from confit.specimens.questions import MissingColumn
from confit.specimens.sections import CIRCLE, RECTANGLE, SQUARE, UNKNOWN, Sections, may_be_height
from confit.specimens.sheet import Sheet
from confit.specimens.values import Values, Variable


def excluded(values: Values, model: Model) -> tuple[dict[int, str], list[Variable]]:
    """The rows that one of the model's exclusions describes, with why; and the tests of that."""
    found, tests = dict[int, str](), []
    for exclusion in model.exclusions:
        try:
            test = values.compute("the model's scope", exclusion.when, typed=False)
        except MissingColumn:  # the table does not say
            continue
        reason = Kind.OUTSIDE(f"outside the model, which is for {exclusion.because}")
        found = dict.fromkeys(np.flatnonzero(test.values == 1).tolist(), reason) | found
        # A length that is there, but cannot be read, may be a slender column's.
        unread = (Kind.CELL, Kind.UNIT)
        found = {i: why for i, why in test.reasons.items() if kind_of(why) in unread} | found
        tests.append(test)
    return found, tests


def doubts_of_suitability(sheet: Sheet, values: Values, model: Model, taken: Array) -> Remarks:
    table, sections = sheet.table, sheet.specimens.sections
    yield from _of_shapes(sections, model, taken)
    needs_depth = "h" in model.measurable and model.kind not in ("", "columns")
    if needs_depth and model.shape != CIRCLE:
        yield from _of_a_depth(values, sections)
    slender = table.rows[taken[sheet.specimens.slender[taken]]].tolist()
    if slender and model.kind in ("wraps", "straps", "ties"):
        text = f"The model is for short specimens, and those in {row_runs(slender)} are slender."
        yield Kind.OUTSIDE(text, rows=slender)
    has_strips = "strip_width" in model.measurable and (values.numbers("strip_width") > 0).any()
    if has_strips and not values.has("strip_spacing"):
        yield Kind.MISSING(
            f"{model.name} is for a full wrap. {table.name} gives strip_width but not "
            "strip_spacing, so every specimen is taken to have one. Add it to have them checked.",
            columns=["strip_spacing"],
        )


def _of_shapes(sections: Sections, model: Model, taken: Array) -> Remarks:
    if not (column := sections.column):
        return
    table, kinds = sections.recorded.table, sections.kinds[taken]
    shapes = sorted({RECTANGLE if each == SQUARE else each for each in set(kinds)} - {UNKNOWN})
    if model.name == "formula" and model.equations and not model.geometry and len(shapes) > 1:
        yield Kind.DOUBT(
            f'"{column.heading}" shows sections of several shapes ({listed(shapes)}), and the '
            "formula treats them alike. Choose one with ",
            Setting("where"),
            ", if that is not meant.",
            columns=[column.heading],
        )
    labels = np.array(column.labels)[taken]
    codes = sorted(set(labels[kinds == UNKNOWN].tolist()) - {""})
    if model.shape and codes and len(set(labels)) > 1:
        rows = table.rows[taken[kinds == UNKNOWN]].tolist()
        tests = {x: f"{quoted(column)} == {repr(x) if column.is_text else x}" for x in codes[:4]}
        yield Kind.AMBIGUOUS.error(
            f'{table.name}, {row_runs(rows)}, column "{column.heading}": "{codes[0]}" does not '
            f"show the shape of the section, and {model.name} is for a {model.shape} alone. "
            "Choose those rows with ",
            Setting("where"),
            ".",
            rows=rows,
            columns=[column.heading],
            retries=[
                Retry(f"If {code} means a {model.shape}", (Setting("where", value=test),))
                for code, test in tests.items()
            ]
            + [Retry("If they are no shapes", (Setting("ignore", value=column.heading),))],
        )


def _of_a_depth(values: Values, sections: Sections) -> Remarks:
    if depth := may_be_height(values, sections.kinds == RECTANGLE):
        square, deep = (Setting("columns", name, depth.heading) for name in ("length", "h"))
        yield Kind.AMBIGUOUS.error(
            f'{values.table.name}: "{depth.heading}" is at least twice the width, so it may be the '
            "height of the specimens. If they are square, give ",
            square,
            ". If it is the depth of the section, give ",
            deep,
            ".",
            columns=[depth.heading],
            retries=[Retry("If they are square", (square,)), Retry("If it is the depth", (deep,))],
        )
