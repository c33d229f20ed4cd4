"""The figures of a comparison: a sheet of parity plots, and a box plot of test/predicted."""

import math
import textwrap
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.figure import FigureBase
from matplotlib.ticker import MaxNLocator

from confit.arrays import Array
from confit.inference.statistics import ratios
from confit.reporting.figures import canvas
from confit.reporting.figures.agreement import parity
from confit.reporting.figures.canvas import Drawing
from confit.reporting.tables.comparison import cited, leading
from confit.results.comparison import RankedModel, Ranking
from confit.results.digits import fixed

_MOST_PANELS, _ACROSS = 12, 4
# In inches: a panel's side, the steps between panels, and the margins.
_SIDE, _STEP_X, _STEP_Y, _LEFT, _BOTTOM = 1.46, 1.63, 2.0, 0.58, 0.45
_TITLE_LINES = 3
_BOX_ROW = 0.2


def comparison_drawings(part: Ranking, main: bool) -> list[Drawing]:
    prefix = "" if main else "-".join(filter(None, (part.output, part.shape))) + "-"
    published = [each for each in part.models if each.variant == "published" and not each.proposed]
    refits = [each for each in leading(part) if each.variant == "refitted" or each.proposed]
    if not published:
        refits = [entry for entry in part.models if entry.variant == "refitted"][:_MOST_PANELS]
    panels, boxes = published[: _MOST_PANELS - len(refits)] + refits, published + refits
    drawings = [
        Drawing(
            f"{prefix}parity-sheet",
            "Tests against the predictions of the leading models, with lines at ±20%. Points "
            "below the solid line are overpredicted. A refit is cross-validated.",
            partial(_sheet, part, panels),
            _BOTTOM + _STEP_Y * math.ceil(len(panels) / _ACROSS) + _legend_height(part),
            2,
        ),
        Drawing(
            f"{prefix}box-plot",
            "Test/predicted, in order of rank. A box spans the quartiles and is cut at the median. "
            "Whiskers reach the furthest test within 1.5 times its length. "
            "Below 1, the model overpredicts.",
            partial(_boxes, part, boxes),
            0.7 + _BOX_ROW * len(boxes),
            2,
        ),
    ]
    if main and (best := part.recommended):
        groups = part.specimens.subgroup or part.specimens.group
        draw = partial(
            parity,
            tests=np.array(part.specimens.test),
            predictions=np.array(best.predictions, dtype=float),
            published=None,
            groups=groups,
            axis=partial(_axis, part),
            alone=best.variant.capitalize(),
        )
        caption = f"The recommended model: {cited(best)}, {best.variant}."
        height = 3.3 + canvas.legend_height(canvas.point_entries(groups))
        drawings.append(Drawing(f"parity-{best.variant}", caption, draw, height))
    return drawings


def _subgroups(part: Ranking) -> list[str]:
    """None if they are more than there are colours."""
    names = list(dict.fromkeys(part.specimens.subgroup or ()))
    return names if len(names) <= len(canvas.COLOURS) else []


def _legend_height(part: Ranking) -> float:
    return canvas.legend_height(len(_subgroups(part)), _ACROSS)


def _axis(part: Ranking, values: Array, prefix: str) -> tuple[str, float]:
    name = canvas.shortened(part.output, 40).replace("$", r"\$")
    return canvas.scaled(prefix + name, part.quantity.unit, values)


def _colour(entry: RankedModel) -> str:
    return canvas.COLOURS[0 if entry.variant == "published" else 2]


def _about(entry: RankedModel) -> str:
    variant = "refitted" if entry.variant == "refitted" else ""
    return ", ".join(filter(None, (variant, entry.grade)))


def _wrapped(text: str, width: int, most_lines: int) -> str:
    return textwrap.fill(" ".join(text.split()), width, max_lines=most_lines, placeholder="…")


def _strokes(ax: Axes, lines: Sequence[Sequence[float]] | Array, **style: Any) -> None:
    """Many lines (x0, y0, x1, y1) as one path, which is far lighter than an artist for each."""
    x0, y0, x1, y1 = np.reshape(lines, (-1, 4)).T
    gap = np.full(len(x0), np.nan)
    ax.plot(np.c_[x0, x1, gap].ravel(), np.c_[y0, y1, gap].ravel(), snap=False, **style)


def _dots(ax: Axes, x: Array, y: Array, colour: str, size: float) -> None:
    _strokes(ax, np.c_[x, y, x + 1e-3, y], color=colour, linewidth=size, solid_capstyle="round")


def _sheet(part: Ranking, models: list[RankedModel], figure: FigureBase, height: float) -> None:
    """The panels share one scale, and are drawn in inches on one Axes, which is quick."""
    ax, width = figure.add_axes((0, 0, 1, 1)), 2 * canvas.COLUMN
    ax.set_axis_off()
    ax.set(xlim=(0, width), ylim=(0, height))
    write = partial(ax.text, parse_math=False, size=6.5)
    tests = np.array(part.specimens.test)
    predicted = np.array([entry.predictions for entry in models], dtype=float)
    (x_label, factor), (y_label, _) = (_axis(part, tests, each) for each in ("Predicted ", "Test "))
    # One wild model must not squeeze every panel.
    top = min(np.nanmax(predicted, initial=tests.max()), tests.max() + 0.6 * np.abs(tests).max())
    ticks = np.array(
        MaxNLocator(4, min_n_ticks=4).tick_values(min(tests.min(), 0) * factor, top * factor)
    )
    low, span = ticks[0], ticks[-1] - ticks[0]
    places, zero = _SIDE * (ticks - low) / span, -_SIDE * low / span
    frames, diagonals, bands = [], [], []
    colours = dict(zip(_subgroups(part), canvas.COLOURS, strict=False))
    keys = [(ax.plot([], [], "o", color=colour)[0], name) for name, colour in colours.items()]
    canvas.legend(figure, keys, _ACROSS)
    height -= _legend_height(part)
    for i, (entry, values) in enumerate(zip(models, predicted, strict=True)):
        x, y = _LEFT + _STEP_X * (i % _ACROSS), height - _STEP_Y * (1 + i // _ACROSS)
        frames += [(x, y, x + _SIDE, y), (x, y, x, y + _SIDE)]
        diagonals.append((x, y, x + _SIDE, y + _SIDE))
        reach = _SIDE - zero
        bands.append((x + zero, y + zero, x + _SIDE, y + zero + 0.8 * reach))
        bands.append((x + zero, y + zero, x + zero + reach / 1.2, y + _SIDE))
        for tick, at in zip(ticks, places, strict=True):
            frames += [(x + at, y, x + at, y - 0.03), (x, y + at, x - 0.03, y + at)]
            if i % _ACROSS == 0:
                write(x - 0.05, y + at, f"{tick:g}", ha="right", va="center")
            if i + _ACROSS >= len(models) and at < places[-1]:
                write(x + at, y - 0.05, f"{tick:g}", ha="center", va="top")
        across, up = (_SIDE * (each * factor - low) / span for each in (values, tests))
        shown = (across >= 0) & (across <= _SIDE)
        for name, colour in (colours or {"": _colour(entry)}).items():
            own = shown & (np.array(part.specimens.subgroup) == name) if colours else shown
            _dots(ax, x + across[own], y + up[own], colour, 3 if part.n < 150 else 1.4)
        title = _wrapped(entry.citation or entry.name, 29, _TITLE_LINES)
        write(x, y + _SIDE + 0.13, title, va="bottom", linespacing=1.1)
        name = canvas.shortened(entry.name, 26) if entry.citation else ""
        subtitle = ", ".join(filter(None, (name, _about(entry))))
        write(x, y + _SIDE + 0.04, subtitle, size=min(5.5, 200 / (len(subtitle) + 1)), color="0.35")
        lines = [f"Mean {fixed(entry.mean_ratio, '.2f')}", f"CoV {fixed(entry.cov_ratio, '.2f')}"]
        lines.append(f"AAE {fixed(entry.aae, '.1%')}")
        write(x + 0.05, y + _SIDE - 0.02, "\n".join(lines), va="top", size=6)
        if hidden := entry.n - shown.sum():
            write(x + _SIDE, y + 0.04, f"{hidden} off scale", ha="right", size=6)
    _strokes(ax, frames, color="black", linewidth=0.6)
    _strokes(ax, diagonals, **canvas.GUIDE)
    _strokes(ax, bands, linestyle=":", **canvas.GUIDE)
    ax.text(_LEFT + _STEP_X * min(len(models), _ACROSS) / 2, 0.08, x_label, ha="center")
    ax.text(0.04, (height + _BOTTOM - 0.3) / 2, y_label, rotation=90, va="center")


def _boxes(part: Ranking, models: list[RankedModel], figure: FigureBase, height: float) -> None:
    ax, tests = canvas.axes(figure, height, 0, (0.47, 0.51)), np.array(part.specimens.test)
    whiskers, medians, strays = [], [], []
    boxes: dict[str, list[tuple[float, ...]]] = {}
    for row, entry in enumerate(models):
        name = _wrapped(", ".join(filter(None, (cited(entry), _about(entry)))), 70, 2)
        ax.text(
            -0.01, row, name, size=6, ha="right", linespacing=1,
            va="center", transform=ax.get_yaxis_transform(), parse_math=False,
        )  # fmt: skip
        ratio = ratios(tests, np.array(entry.predictions, dtype=float))
        [box] = boxplot_stats(ratio[np.isfinite(ratio)])
        whiskers.append((box["whislo"], row, box["whishi"], row))
        boxes.setdefault(_colour(entry), []).append((box["q1"], row, box["q3"], row))
        medians.append((box["med"], row - 0.3, box["med"], row + 0.3))
        strays += [(value, row) for value in box["fliers"]]
    ax.axvline(1, **canvas.GUIDE)
    _strokes(ax, whiskers, color="0.2", linewidth=0.7)
    for colour, spans in boxes.items():
        _strokes(ax, spans, color=colour, linewidth=6.5, solid_capstyle="butt")
    _strokes(ax, medians, color="white", linewidth=1, solid_capstyle="butt")
    x, y = np.reshape(strays, (-1, 2)).T
    _dots(ax, x, y, "0.35", 1.8)
    low, high = ax.get_xlim()
    cut = low < -1 or high > 5
    ax.set(xlim=(max(low, -1), min(high, 5)), ylim=(len(models) - 0.4, -0.6), yticks=[])
    ax.grid(axis="x", color="0.92")
    canvas.label(ax, "Test/predicted" + (" (some values are off the scale)" if cut else ""), "")
