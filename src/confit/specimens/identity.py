"""What each row is: its section, its confinement and its loading. A model takes those it is for."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, TypedDict

import numpy as np

from confit.arrays import Array
from confit.findings import Kind, Retry, Setting, kind_of
from confit.models.model import Model
from confit.prose import counted, joined_by_and, listed, listed_in_quotes, row_runs
from confit.specimens.questions import MissingColumn, Remarks, only_rows_with
from confit.specimens.sections import (
    CIRCLE,
    ELLIPSE,
    RECTANGLE,
    SQUARE,
    UNKNOWN,
    Sections,
    may_be_height,
    outlines,
    takes_any_section,
)
from confit.specimens.values import Values, Variable
from confit.tables.table import Column
from confit.vocabulary import words

# The quantities that identify a specimen, whether or not a model uses them.
IDENTIFYING = {"diameter", "b", "h", "corner_radius", "length", "buckling_length", "inner"}
IDENTIFYING |= {"hollowness", "e", "end_eccentricity", "relative_eccentricity", "second_pressure"}
LONGEST_STUB = 6  # widths
_ADJECTIVES = {CIRCLE: "round", SQUARE: "square", RECTANGLE: "rectangular", ELLIPSE: "elliptical"}
_NOUNS = {"tubes": "filled tube", "wraps": "wrapped specimen", "straps": "strapped specimen"}
_NOUNS |= {"ties": "tied specimen", "columns": "column", "mortar": "jacketed specimen"}
_IN_A_PAPER = {
    "wrapped specimen": "FRP-wrapped specimens",
    "strapped specimen": "steel-strapped specimens",
    "stub": "concrete-filled stub columns",
    "filled tube": "concrete-filled steel tubes",
    "tied specimen": "specimens with spirals or ties",
}
_LEFT_OUT = {Kind.CONTROL: "unconfined control", Kind.FILTERED: "filtered row"}
_ECCENTRICITIES = ("e", "end_eccentricity", "relative_eccentricity")
# Labels under these say how a specimen was made or loaded, which a remark on its failure does not.
_OF_A_TEST = words("load loading type series test wrap wrapped confinement eccentricity scheme")
_OF_A_TEST |= words("layout configuration condition")


class Summary(TypedDict):
    """Some fields of a `TableRead`."""

    specimens: str
    described: str
    shapes: tuple[str, ...]


class Trait(NamedTuple):
    rows: Array
    columns: list[Column]  # that show it


class Specimens:
    def __init__(self, values: Values, sections: Sections):
        self.sections, self._values = sections, values
        self.eccentric = self._trait(*_ECCENTRICITIES, label="eccentric")
        self.hollow = self._trait("inner", "hollowness")
        width = np.fmax.reduce([values.numbers(name) for name in ("diameter", "b", "h")])
        # A tube's own bore is no hole.
        bore = np.fmin(values.numbers("diameter"), width) - 2 * values.numbers("t")
        self.hollow.rows[np.isclose(values.numbers("inner"), bore, rtol=0.03)] = False
        # Outside the models of tubes, which say e = 0, an imperfection is no eccentricity.
        if "tubes" not in values.columns.confinement and len(self.eccentric.columns) == 1:
            self.eccentric.rows[np.abs(values.numbers("e")) < 0.01 * width] = False
        self.slender = values.numbers("length") > LONGEST_STUB * width
        self.partial = self._trait(label="partial")
        second = values.numbers("second_pressure")
        is_unequal = np.isfinite(second) & ~np.isclose(second, values.numbers("fl"), rtol=0.02)
        self.unequal = Trait(is_unequal, values.columns.holding.get("second_pressure", []))
        self.stiffened = self._trait("t_frp", "plies", "bars", "a_steel", "rho_g")

    def _trait(self, *names: str, label: str = "") -> Trait:
        """The rows in which any of these quantities is not 0, or whose label has this word."""
        columns = self._values.columns
        found = Trait(np.zeros(len(self.sections.kinds), bool), [])
        for name in names:
            if name in columns.naming.derived or name in columns.naming.constants:
                found.rows[np.abs(self._values.numbers(name)) > 0] = True
                continue
            for column in columns.holding.get(name, ()):
                found.rows[np.abs(np.nan_to_num(column.numbers.values)) > 0] = True
                found.columns.append(column)
        for column in columns.heeded if label else ():
            said = words(column.name)
            if column.is_text and said & _OF_A_TEST and "failure" not in said:
                marked = [each for each in set(column.labels) if _says(each, label)]
                found.rows[np.isin(column.labels, marked)] = True
                found.columns.extend([column] if marked else [])
        # A title between the rows holds for those below it, down to the next.
        rows = columns.table.rows
        titles = [each for each in columns.table.origin.titles if label and each[0] < rows[-1]]
        for (row, title), (end, _) in pairwise([*titles, (rows[-1] + 1, "")]):
            found.rows[(rows > row) & (rows < end) & _says(title, label)] = True
        return found

    @property
    def evidence(self) -> set[Column]:
        """The columns that say what the specimens are."""
        held = (self._values.columns.holding.get(name, ()) for name in IDENTIFYING)
        others = (self.sections.column, *self.eccentric.columns, *self.partial.columns)
        return {column for each in (*held, others) for column in each if column}

    def _departures(self, model: Model) -> Iterator[tuple[Array, str, list[Column]]]:
        """Rows that the model is not for, with what it is for and the columns that show it."""
        kinds, column = self.sections.kinds, self.sections.column
        # A spiral confines a round core, whatever the shape of the cover around it.
        is_spiral = model.kind == "ties" and model.shape == CIRCLE
        by_core = is_spiral and self._values.has("core_diameter")
        if (model.shape and not by_core) or takes_any_section(model):
            suited = {model.shape} if model.shape else {CIRCLE, RECTANGLE}
            suited |= {UNKNOWN, SQUARE} if RECTANGLE in suited else {UNKNOWN}
            sizes = [self._values.columns.first(n) for n in ("corner_radius", "b", "h", "diameter")]
            shown = [column] if column else [each for each in sizes if each][:2]
            purpose = f"a {model.shape or 'circle or a rectangle'}"
            yield ~np.isin(kinds, list(suited)), purpose, shown
        if model.kind not in ("", "curves"):
            yield self.hollow.rows, "a solid section", self.hollow.columns
        if model.kind not in ("", "curves", "columns") and "e" not in model.inputs:
            yield self.eccentric.rows, "a concentric load", self.eccentric.columns
        if model.kind == "wraps" and not self._values.has("strip_width"):
            yield self.partial.rows, "a full wrap", self.partial.columns
        if model.kind == "pressure" and "fl" not in self._values.naming.given:
            yield self.unequal.rows, "equal lateral pressures", self.unequal.columns
        if model.kind == "tubes" and model.grade != "own":
            yield self.stiffened.rows, "a tube with no bars or wrap", self.stiffened.columns

    def outside(self, model: Model) -> dict[int, str]:
        """The rows that are not the model's to fit, with why."""
        found: dict[int, str] = {}
        for departure in self._departures(model):
            found = _outside(*departure) | found
        return found

    def summary(self, model: Model, taken: Array, left_out: Mapping[int, Kind]) -> Summary:
        """What the specimens were taken to be, and one line on them and on those left out."""
        kinds, columns = self.sections.kinds, self._values.columns
        kind = model.kind if model.kind in _NOUNS else min(columns.confinement, default="")
        has_section = model.shape or takes_any_section(model) or model.kind in ("", "pressure")
        present = np.unique(kinds[taken]).tolist() if has_section else []
        shapes = {each or model.shape or UNKNOWN for each in present}
        shape = " or ".join(text for each, text in _ADJECTIVES.items() if each in shapes)
        eccentric = self.eccentric.rows[taken]
        loadings = ["concentric"] * (not eccentric.all()) + ["eccentric"] * bool(eccentric.any())
        loading = [" or ".join(loadings)] if kind or eccentric.any() else []
        noun = _NOUNS.get(kind, "specimen")
        noun = "stub" if kind == "tubes" and not self.slender[taken].any() else noun
        adjectives = ", ".join(filter(None, [shape, *loading]))
        line = counted(len(taken), f"{adjectives} {noun}".strip())

        def called(row: int, why: Kind) -> str:
            if why is not Kind.OUTSIDE:
                return _LEFT_OUT.get(why, "incomplete row")
            other_shape = shapes and kinds[row] not in (*shapes, UNKNOWN)
            for applies, adjective in (
                (other_shape, _ADJECTIVES.get(kinds[row], "differently shaped")),
                (self.hollow.rows[row], "hollow"),
                (self.eccentric.rows[row], "eccentric"),
                (self.slender[row], "slender"),
                (self.partial.rows[row], "partly wrapped"),
            ):
                if applies:
                    return f"{adjective} one"
            return "unsuitable one"

        counts = Counter(called(row, why) for row, why in left_out.items()).most_common()
        rest = joined_by_and([counted(number, what) for what, number in counts])
        outline = {CIRCLE: CIRCLE, SQUARE: RECTANGLE, RECTANGLE: RECTANGLE}
        formally = [shape.replace("round", "circular"), _IN_A_PAPER.get(noun, f"{noun}s")]
        formally += [f"under {each} load" for each in loading]
        return Summary(
            specimens=f"{line}; {rest} left out." if rest else f"{line}.",
            described=" ".join(filter(None, formally)),
            shapes=tuple(sorted({outline.get(each, "") for each in shapes})),
        )


def _says(text: str, word: str) -> bool:
    return word in words(text) and not words(text) & {"not", "concentric", "and"}


def _outside(rows: Array, purpose: str, columns: Sequence[Column] = ()) -> dict[int, str]:
    headings = [each.heading for each in columns]
    shown = listed_in_quotes(headings, 6)
    text = f"outside the model, which is for {purpose}" + f": see {shown}" * bool(shown)
    return dict.fromkeys(np.flatnonzero(rows).tolist(), Kind.OUTSIDE(text, columns=headings))


def excluded(values: Values, model: Model) -> tuple[dict[int, str], list[Variable]]:
    """The rows that one of the model's exclusions describes, with why; and the tests of that."""
    found, tests = dict[int, str](), []
    for exclusion in model.exclusions:
        try:
            test = values.compute("the model's scope", exclusion.when, typed=False)
        except MissingColumn:  # the table does not say
            continue
        found = _outside(test.values == 1, exclusion.because) | found
        # A length that is there, but cannot be read, may be a slender column's.
        unread = (Kind.CELL, Kind.UNIT)
        found = {i: why for i, why in test.reasons.items() if kind_of(why) in unread} | found
        tests.append(test)
    return found, tests


def doubts_about(specimens: Specimens, values: Values, model: Model, taken: Array) -> Remarks:
    """Whether the rows that are taken are those that the model is for, where that is in doubt."""
    table, sections = values.table, specimens.sections
    yield from _of_shapes(sections, model, taken)
    needs_depth = "h" in model.measurable and model.kind not in ("", "columns")
    if needs_depth and model.shape != CIRCLE:
        yield from _of_a_depth(values, sections)
    slender = table.rows[taken[specimens.slender[taken]]].tolist()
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
    shapes = sorted(outlines(kinds))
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
        answers = {f"{x} means a {model.shape}": only_rows_with(column, x) for x in codes[:4]}
        answers["they are no shapes"] = Setting("ignore", value=column.heading)
        yield Kind.AMBIGUOUS.error(
            f'{table.name}, {row_runs(rows)}, column "{column.heading}": "{codes[0]}" does not '
            f"show the shape of the section, and {model.name} is for a {model.shape} alone. "
            "Choose those rows with ",
            Setting("where"),
            ".",
            rows=rows,
            columns=[column.heading],
            retries=[Retry(f"If {clause}", (each,)) for clause, each in answers.items()],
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
