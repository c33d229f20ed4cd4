"""The shape of each specimen's section, and the sizes and stresses that follow from it."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from confit.arrays import Array
from confit.findings import Kind, Retry, Setting
from confit.models.model import Model
from confit.specimens.other_forms import marks_in
from confit.specimens.values import Values, Variable, combined
from confit.tables.table import Column
from confit.vocabulary import words

CIRCLE, SQUARE, RECTANGLE, ELLIPSE = "circle", "square", "rectangle", "ellipse"
OTHER, UNKNOWN = "polygon", ""
_LETTERS = {"c": CIRCLE, "s": SQUARE, "r": RECTANGLE, "e": ELLIPSE}  # only under "Shape"
_MOST_LABELS = 50
_NOT_CONCRETE = {"bar", "core", "tube", "longitudinal", "cover", "inner", "wall"}


def takes_any_section(model: Model | None) -> bool:
    return model is not None and model.shape is None and "corner_radius" in model.defaults


def outlines(kinds: Array) -> set[str]:
    """The shapes that are known among these, with a square counted as a rectangle."""
    return {RECTANGLE if each == SQUARE else each for each in np.unique(kinds).tolist()} - {UNKNOWN}


@dataclass(frozen=True)
class Sections:
    kinds: Array  # one of the names above, for each row
    column: Column | None  # that names them, or shows them by a corner radius
    is_labelled: Array  # True for each row that has a label in that column
    recorded: Values  # the sizes as the sheet has them

    @cached_property
    def _has_sizes(self) -> bool:
        return self.recorded.has("b") or self.recorded.has("diameter")

    def sizes(self, values: Values, name: str, found: Variable | None) -> Variable | None:
        """One column often holds both the circles' diameter and the squares' width."""
        if name not in ("diameter", "b", "h", "corner_radius") or not self._has_sizes:
            return None
        circles, squares = self.kinds == CIRCLE, self.kinds == SQUARE
        prisms, unknown = squares | (self.kinds == RECTANGLE), self.kinds == UNKNOWN
        # A model for any section takes a circle as a square with fully rounded corners.
        rounded = circles & takes_any_section(values.model)
        coded = unknown & (self.column is not None)
        source, rows = {
            "diameter": ("b", circles | coded),
            "b": ("diameter", prisms | rounded | coded),
            "h": ("b", rounded | (squares & self.is_labelled)),
            "corner_radius": ("b", rounded),
        }[name]
        share = 0.5 if name == "corner_radius" else 1
        # Unless some row is called a rectangle, a model's default may make them all square.
        needs_depth = name == "h" and (self.is_labelled & (self.kinds == RECTANGLE)).any()
        if name == "h" and not (found or needs_depth):
            return None
        if name in ("b", "diameter"):
            values = self.recorded
            rows = rows & np.isnan(found.values) if found else rows
        if (rows.any() or (needs_depth and not found)) and values.has(source):
            found = found or _lacking(name, source, len(rows))
            found = found.filled(rows, values.get(source), share)
        if found and name == "corner_radius":
            return _without_oversized(values, found).without_default()
        return found.without_default() if found and needs_depth else found

    def stress(self, values: Values, name: str, found: Variable | None) -> Variable | None:
        """The strength of plain concrete, from its peak load and its size."""
        columns = values.columns
        if found or name != "fcc" or not values.has("p") or columns.confinement & {"ties", "tubes"}:
            return None
        # With bars, a cover or a hole, the load over the gross area is not the concrete's strength.
        if any(words(c.name) & _NOT_CONCRETE or marks_in(c) for c in columns.heeded):
            return None
        if not (area := self._area(values)):
            return None
        force = values.get("p")
        if force.column and not force.written_units:
            in_kn = Setting("units", "p", "kN")
            raise Kind.UNIT.error(
                f'{values.table.name}, column "{force.column.heading}": the load has no unit, so '
                "it cannot give fcc. Give it, as in ",
                in_kn,
                ".",
                columns=[force.column.heading],
                retries=[Retry("If it is in kN", (in_kn,))],
            )
        with np.errstate(all="ignore"):
            stress = force.values / area.values
        made = combined(name, stress, [force, *area.parts], f"p/{area.formula}", "load")
        return replace(made, unit="MPa")

    def _area(self, values: Values) -> Variable | None:
        circles = np.isin(self.kinds, (CIRCLE, UNKNOWN))
        if values.has("area"):
            return values.compute("area", "area", typed=False)
        if circles.all() and values.has("diameter"):
            return values.compute("area", "(pi*diameter^2/4)", typed=False)
        if not values.has("b") or may_be_height(values, self.kinds == RECTANGLE):
            return None
        parts = [values.get("b"), *(values.get(n) for n in ("h", "diameter") if values.has(n))]
        b, h, d, r = map(values.numbers, ("b", "h", "diameter", "corner_radius"))
        h = np.where(np.isnan(h) & (self.kinds == SQUARE), b, h)
        area = np.where(circles, np.pi * d**2 / 4, b * h - (4 - np.pi) * np.nan_to_num(r) ** 2)
        return combined("area", area, parts, "(the area of the section)", "derived")


def _lacking(name: str, source: str, size: int) -> Variable:
    """A size that has no column, and so no value in any row that `source` does not fill."""
    reason: str = Kind.MISSING(f"this section needs its {name.replace('_', ' ')}", columns=[name])
    formula = "b/2 for a circle" if name == "corner_radius" else source
    values, reasons = np.full(size, np.nan), dict.fromkeys(range(size), reason)
    return Variable(name, values, reasons, "mm", formula=formula, origin="derived")


def may_be_height(values: Values, rows: Array) -> Column | None:
    """A column headed H or h that is at least twice the width, in a sheet with no other length."""
    depth = values.columns.first("h")
    if not depth or "h" in values.naming.given or depth not in values.columns.could_hold("length"):
        return None
    b, h = values.numbers("b")[rows], values.numbers("h")[rows]
    deep = h[h > b] >= 1.95 * b[h > b]
    return depth if len(deep) and deep.all() and not values.has("length") else None


def _without_oversized(values: Values, radius: Variable) -> Variable:
    short = np.fmin(values.numbers("b"), values.numbers("h"))
    # A measured diameter is seldom the nominal one.
    oversized = 2 * radius.values > 1.01 * short
    reason = Kind.DOUBT("the corner radius is more than half the shorter side")
    reasons = radius.reasons | dict.fromkeys(np.flatnonzero(oversized).tolist(), reason)
    return replace(radius, values=np.where(oversized, np.nan, radius.values), reasons=reasons)


def _named(label: str, lettered: bool) -> str:
    key, said = label.strip(" .").lower(), words(label)
    if lettered and key in _LETTERS:
        return _LETTERS[key]
    if re.match(r"[øφϕ⌀∅] ?([5-9][0-9]|[0-9]{3})", key):  # anything thinner is a bar
        return CIRCLE
    # 150x300 may be a cylinder's diameter and height, but 150x150 is a prism.
    if re.fullmatch(r"([0-9]+) ?[x×] ?\1( ?mm)?", key):
        return SQUARE
    if len(said) > 4:
        return UNKNOWN
    kinds = [kind for kind in (OTHER, ELLIPSE, SQUARE, RECTANGLE, CIRCLE) if kind in said]
    return kinds[0] if kinds else CIRCLE if "cylinder" in said else UNKNOWN


def _from_labels(column: Column) -> tuple[bool, Array] | None:
    """Whether the heading says that it holds shapes, and each row's; None if it holds none."""
    said = words(column.name) - {"the", "specimen", "id", "is"}
    said -= {"tie"} if "section" in said else set()  # "seção transversal"
    headed = "shape" in said or said in ({"section"}, {"section", "type"})
    headed = headed and said <= {"shape", "section", "type", "tube"}
    labels = column.filled_labels() if headed or column.is_text else []
    distinct = set(labels) - {"", "-"}
    if len(said) == 1 and said < {CIRCLE, SQUARE}:  # "Circular": yes or no
        others = RECTANGLE if CIRCLE in said else UNKNOWN
        answers = dict.fromkeys("yt1", min(said)) | dict.fromkeys("nf0", others)
        marks = (x[:1].lower() if column.is_text else x for x in column.labels)
        return True, np.array([answers.get(mark, UNKNOWN) for mark in marks])
    of_another = said & {"fc", "fco", "strength", "bar", "tie", "aside", "failure"}
    is_few = 0 < len(distinct) <= _MOST_LABELS
    if not is_few or of_another or any("cube" in words(label) for label in distinct):
        return None
    # Alone, R may as well mean "round".
    lettered = headed and {label.lower() for label in distinct} != {"r"}
    kinds = {label: _named(label, lettered) for label in distinct}
    if 2 * sum(bool(kinds.get(x)) for x in labels) > sum(x in kinds for x in labels):
        if not (all(kinds.values()) or headed or said <= {"type", "tube"}):
            return None  # "round" and "deformed" are bars
        # Among names that are known, one that is not is some other shape.
        return headed, np.array([kinds.get(x, UNKNOWN) or OTHER * (x in kinds) for x in labels])
    if headed and "shape" in said:
        return True, np.array([kinds.get(x, UNKNOWN) for x in labels])
    return None


def _from_sizes(values: Values) -> Array:
    b, h, d, r = map(values.numbers, ("b", "h", "diameter", "corner_radius"))
    columns, given = values.columns, values.naming.given
    either = bool(columns.first("b")) and columns.first("b") is columns.first("diameter")
    if either:  # "D or B"
        b, d = np.full(len(b), np.nan), b
    if "diameter" in given and "b" not in given:
        b = np.where(np.isfinite(d), np.nan, b)
    if "corner_radius" in values.naming.constants and np.isfinite(b).any():
        r = np.where(np.isnan(b), np.nan, r)  # it is meant for the prisms alone
    if "diameter" in values.naming.derived and "corner_radius" not in given:
        r = np.full(len(r), np.nan)  # an equivalent diameter is the user's way to treat a prism
    width = np.where(np.isnan(b), d, b)
    is_square = np.isnan(h) | np.isclose(width, h, rtol=0.05)
    rounded = np.isclose(2 * r, np.fmin(width, np.where(np.isnan(b), np.nan, h)), rtol=0.01)
    has_corner = np.isfinite(r) & ~rounded & ((r > 0) | np.isnan(r).any() | rounded.any())
    has_depth = (h < 1.95 * width) & ("tubes" in columns.confinement and "diameter" not in given)
    prisms = np.isfinite(b) | has_corner | has_depth
    # Beside rounded corners, a radius of 0 may mean sharp corners or none.
    undecided = ((r == 0) & (r > 0).any()) | (either & np.isnan(r).all())
    return np.select(
        [rounded & (is_square | np.isnan(b)), rounded, prisms & is_square, prisms, undecided],
        [CIRCLE, OTHER, SQUARE, RECTANGLE, UNKNOWN],
        np.where(np.isfinite(d), CIRCLE, UNKNOWN),
    )


@np.errstate(all="ignore")
def find_sections(values: Values) -> Sections:
    """By a column that names the shapes, or else by which sizes each row has."""
    columns, by_size = values.columns, _from_sizes(values)
    candidates = (each for each in columns.heeded if columns.about[each].role != "label")
    named = [(each, *found) for each in candidates if (found := _from_labels(each))]
    # Another column may name the controls' shape: take the one headed so, or the one that varies.
    named.sort(key=lambda each: (not each[1], len(set(each[2])) < 2))
    has_no_circles = CIRCLE not in by_size and (by_size != UNKNOWN).any()
    for column, headed, kinds in named:
        if not headed and set(kinds) == {CIRCLE} and has_no_circles:
            continue
        labels = np.array(column.filled_labels())
        # A code decides nothing, so it matters only if the sizes do not tell the shapes apart.
        is_code = (kinds == UNKNOWN) & (labels != "") & (len(set(by_size) - {SQUARE}) < 2)
        is_code &= (len(set(labels) - {""}) > 1) & ({CIRCLE, SQUARE} != set(by_size))
        kinds = np.where((kinds == UNKNOWN) & ~is_code, by_size, kinds)
        return Sections(kinds, column, labels != "", values)
    corners = columns.first("corner_radius") if (by_size == UNKNOWN).any() else None
    return Sections(by_size, corners, np.zeros(len(by_size), bool), values)
