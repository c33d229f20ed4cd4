"""Where a heading has two usual meanings, the rest of the sheet decides between them."""

import re
from itertools import product

import numpy as np

from confit.arrays import Array
from confit.findings import Kind
from confit.specimens.columns import Columns
from confit.specimens.headings import entry
from confit.tables.table import Column
from confit.vocabulary import spelling, words


@np.errstate(all="ignore")
def cross_checked(columns: Columns) -> Columns:
    for check in (_radius, _second_side, _height, _thickness_of_a_ply):
        check(columns)
    for check in (_eccentricity, _bare_strength, _coupon_strain):
        check(columns)
    for name in ("p", "fcc"):
        _calculated_result(columns, name)
    return columns


def _has(columns: Columns, *names: str) -> bool:
    return any(name in columns.holding or name in columns.naming.given for name in names)


def _guessed(columns: Columns, name: str) -> Column | None:
    """The quantity's column, unless the user has named it."""
    return None if name in columns.named else columns.first(name)


def in_most_rows(condition: Array, *values: Array) -> bool:
    """Whether it holds in nine of ten rows that have these values, and there are some."""
    known = np.isfinite(values).all(axis=0)
    return bool(known.any() and condition[known].mean() >= 0.9)


def _radius(columns: Columns) -> None:
    """R is the section's own radius, unless there is a width or a diameter: then a corner's."""
    if (radius := _guessed(columns, "radius")) and _has(columns, "b", "diameter"):
        is_length = columns.about[radius].dimension == "mm" and "tubes" not in columns.confinement
        is_corner = not _has(columns, "corner_radius") and (is_length or _has(columns, "b"))
        columns.move(radius, "corner_radius" if is_corner else None)


def _second_side(columns: Columns) -> None:
    """Beside a diameter, a small width is a strap's. A tube with both B and D is a rectangle."""
    width, diameter = _guessed(columns, "b"), _guessed(columns, "diameter")
    if not width or width is diameter or not _has(columns, "diameter"):
        return
    b, d = columns.numbers("b"), columns.numbers("diameter")
    if "straps" in columns.confinement and not _has(columns, "strap_width"):
        if not diameter or in_most_rows(b < d / 2, b, d):
            columns.move(width, "strap_width")
        return
    if diameter and not _has(columns, "h") and np.isfinite(b[np.isfinite(d)]).all():
        most = 4 if "tubes" in columns.confinement else 1.05  # a wrap's width may be a strip's
        is_side = in_most_rows((most * b >= d) & (b <= most * d), b, d)
        columns.move(*((diameter, "h") if is_side else (width, None)))


def _height(columns: Columns) -> None:
    """H is the specimen's height if the section needs no depth. Beside a length it is the depth."""
    depth, lengths = _guessed(columns, "h"), columns.could_hold("length")
    h, b, d = map(columns.numbers, ("h", "b", "diameter"))
    if depth in lengths and depth and not _has(columns, "length"):
        of_circles = np.isnan(b) & np.isfinite(h) & (h != d)
        if not _has(columns, "b") or (_has(columns, "diameter") and of_circles.any()):
            columns.move(depth, "length")
    elif not _has(columns, "h") and _has(columns, "b"):
        for column in set(lengths) & set(columns.unread):
            if in_most_rows(columns.numbers("h", column) < 4 * b, b):
                columns.move(column, "h")


def _thickness_of_a_ply(columns: Columns) -> None:
    """A wrap's thickness that stays the same as the plies increase is that of one ply."""
    if not (column := _guessed(columns, "t_frp")) or _has(columns, "t_ply"):
        return
    plies, thickness = columns.numbers("plies"), columns.numbers("t_frp")
    plies, thickness = (each[(plies > 0) & (thickness > 0)] for each in (plies, thickness))
    is_total = "total" in words(column.name) or column.name == "t_frp"
    if len(set(thickness.round(3))) < len(set(np.round(thickness / plies, 3))) and not is_total:
        columns.move(column, "t_ply")
        columns.notes["t_ply"] = Kind.READING(
            f'"{column.heading}" does not grow with the plies, so it is taken as one ply\'s.',
            columns=[column.heading],
        )


def _eccentricity(columns: Columns) -> None:
    """Some symbols serve for an eccentricity and for a strain, which is never 0."""
    column = _guessed(columns, "ecc") if _has(columns, "diameter", "b") else None
    if column and column.name.lower() == "ecc" and (column.numbers.values == 0).sum() > 1:
        columns.move(column, "e")
    # With no unit, e0 or ey may be a strain, and e a void ratio.
    width = np.nanmax(np.fmax(columns.numbers("diameter"), columns.numbers("b")), initial=0)
    for name in {"e", "end_eccentricity"} - columns.named.keys():
        for each in columns.holding.get(name, ()):
            largest = np.nanmax(np.abs(each.numbers.values), initial=0)
            least = 0.5 if (each.numbers.values == 0).any() else 0.02 * width
            is_length = largest == 0 or least <= largest <= 5 * width
            if columns.about[each].dimension is None and not is_length:
                columns.move(each, None)


def _bare_strength(columns: Columns) -> None:
    """A "strength", or a wrapped specimen's fcu, is whichever of fco and fcc the sheet lacks."""
    if _has(columns, "fcc") and (deviator := _guessed(columns, "deviator")):
        columns.move(deviator, None)  # q may then be anything
    column = _guessed(columns, "strength")
    confining = ("fl", "plies", "layers", "t_frp", "rho_v")
    has_fco = _has(columns, "fco", "fc") or any((columns.numbers(n) == 0).any() for n in confining)
    has_result = _has(columns, "fcc", "p", "deviator")
    if column and (has_result or "tubes" in columns.confinement):
        if not _has(columns, "fco", "fc", "fcu"):
            columns.move(column, "fco")
        elif not _has(columns, "fcc") and "tubes" not in columns.confinement:
            columns.move(column, None)
        return
    cube = _guessed(columns, "fcu")
    if cube and spelling(cube.name) == "fcu" and "wraps" in columns.confinement:
        ratio = columns.numbers("fcu") / columns.numbers("fco")
        is_steady = np.isfinite(ratio).sum() > 1 and np.nanstd(ratio) < 0.03
        is_cube = is_steady and np.nanmax(ratio) < 1.4
        column = column or (None if is_cube else cube)
    if column and has_fco and not has_result:
        columns.move(column, "fcc")


def _coupon_strain(columns: Columns) -> None:
    """A strain that equals the wrap's strength over its modulus is the coupons', not a test's."""
    coupon = columns.numbers("f_frp") / columns.numbers("e_frp")
    coupon = np.where(np.isnan(coupon), columns.numbers("efu"), coupon)
    for name in ("eh", "ecu"):
        if not (column := _guessed(columns, name)):
            continue
        ratio = columns.numbers(name) / coupon
        pairs = np.column_stack([coupon, ratio])[np.isfinite(ratio)]
        # A data sheet's strain is often rounded, but it is the same for every specimen of a fabric.
        by_fabric = len(np.unique(pairs, axis=0)) == len(set(pairs[:, 0])) <= len(pairs) / 3
        near = np.abs(ratio - 1) < (0.08 if by_fabric else 0.02)
        symbols = ("eh", "ehrup") if by_fabric else ("eh", "ehrup", "ecu")
        is_sure = words(column.name) & {"hoop", "measured"} or spelling(column.name) in symbols
        if in_most_rows(near, ratio) and not is_sure:
            columns.move(column, "coupon" if _has(columns, "efu") else "efu")
            columns.notes["efu"] = Kind.READING(
                f'"{column.heading}" is about the wrap\'s strength over its modulus, so it is '
                "taken as the coupons' strain, and not as one measured on the specimens.",
                columns=[column.heading],
            )


def _calculated_result(columns: Columns, name: str) -> None:
    """A column that holds the ratio of two results, as Ne/Nu does, shows that one is calculated."""
    chosen = _guessed(columns, name)
    if not chosen or columns.about[chosen].role == "measured":
        return
    unit, marked = entry(name)["unit"], entry(name).get("measured", "").split()
    rivals = [each for each in columns.unread if columns.about[each].dimension == unit]
    ratios = [c for c, about in columns.about.items() if not (about.dimension or c.is_text)]
    for other, ratio in product([*columns.holding[name][1:], *rivals], ratios):
        for top, bottom in ((chosen, other), (other, chosen)):
            share = top.numbers.values / bottom.numbers.values
            gap = np.abs(share - ratio.numbers.values)
            if in_most_rows((gap < 0.006) & (np.abs(np.log(share)) < 0.7), gap):
                tests = [c for c in (top, bottom) if re.sub(r"[\W_]", "", c.name) in marked]
                # Tests are usually divided by predictions, but that is too little to go by.
                columns.holding[name] = tests or list(dict.fromkeys([top, *columns.holding[name]]))
                return
