"""Parity, residuals and coefficient intervals."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from confit.arrays import Array
from confit.inference.statistics import accuracy, ratios
from confit.reporting.figures import canvas
from confit.reporting.figures.canvas import Drawing
from confit.reporting.figures.fit_curve import fit_drawings
from confit.reporting.figures.view import View
from confit.results.digits import fixed, significant
from confit.results.fit import Fit, OutputFit

_PANEL_HEIGHT = 1.65
_REACH = 3.5  # half-widths of an interval that the coefficient figure shows


def drawings_of(fit: Fit, output: OutputFit) -> list[Drawing]:
    view = View(output, fit.model).at_face_value()
    entries = canvas.point_entries(view.groups) + (view.as_published is not None)
    draw = partial(
        parity,
        tests=view.tests,
        predictions=view.refitted,
        published=view.as_published,
        groups=view.groups,
        axis=partial(view.axis, view.equation.output),
        alone=view.names[0],
    )
    caption = "Tests against predictions, with lines at ±20%."
    height = 3.2 + canvas.legend_height(entries + 1)
    drawings = [*fit_drawings(view), Drawing("parity", caption, draw, height)]
    inputs = [key for key in view.inputs if key in (*view.model.inputs, view.model.abscissa)]
    if inputs := [key for key in inputs if np.ptp(view.inputs[key]) > 0]:
        across, columns = (
            (1, 1) if len(inputs) < 3 else (3 if len(inputs) in (3, 5, 6, 9) else 4, 2)
        )
        height = (_PANEL_HEIGHT + 0.7 * (len(inputs) == 1)) * math.ceil(len(inputs) / across)
        above = canvas.legend_height(entries, 2 * columns) + 0.1
        height += above
        draw = partial(_residuals, view, inputs, across, above)
        drawings.append(
            Drawing("residuals", "Residuals against each input that varies.", draw, height, columns)
        )
    if shown := [key for key, entry in view.output.coefficients.items() if entry.interval]:
        caption = "Each refitted coefficient with its 95% interval"
        if view.published:
            caption += ", against the published value"
        drawings.append(
            Drawing(
                "coefficients",
                f"{caption}.",
                partial(_intervals, view, shown),
                0.9 + 0.32 * len(shown),
            )
        )
    return drawings


def _crosses(ax: Axes, x: Array, y: Array) -> tuple[Any, str]:
    style: dict[str, Any] = {
        "color": "0.55",
        "markersize": 3,
        "markeredgewidth": 0.6,
        "zorder": 1.5,
    }
    return ax.plot(x, y, "x", rasterized=len(x) > canvas.VECTOR_POINTS, **style)[0], "Published"


def parity(
    figure: FigureBase,
    height: float,
    tests: Array,
    predictions: Array,
    published: Array | None,
    groups: Sequence[str] | None,
    axis: Any,
    alone: str,
) -> None:
    """`axis(values, prefix)` gives a label and a factor."""
    above = canvas.legend_height(canvas.point_entries(groups) + (published is not None) + 1)
    ax = canvas.axes(figure, height, above)
    both = np.concatenate([tests, predictions])
    (x_label, factor), (y_label, _) = (axis(both, prefix) for prefix in ("Predicted ", "Test "))
    entries = canvas.points(ax, predictions * factor, tests * factor, groups, alone)
    if published is not None:
        entries.append(_crosses(ax, published * factor, tests * factor))
    low, high = np.nanmin(both) * factor, np.nanmax(both) * factor
    room = 0.08 * ((high - low) or abs(high) or 1)
    ends = np.array([low - room if low < 0 else max(low - room, 0), high + room])
    for slope, style in ((1, "-"), (1.2, ":"), (0.8, ":")):
        [guide] = ax.plot(ends, slope * ends, linestyle=style, zorder=1, **canvas.GUIDE)
    entries.append((guide, "±20%"))
    ax.set(xlim=ends, ylim=ends)
    lines = [f"Test/predicted, n = {len(tests)}", _statistics(alone, tests, predictions)]
    if published is not None:
        lines.append(_statistics("Published", tests, published))
    ax.text(
        0.03, 0.99, "\n".join(lines), size=6.5, va="top", transform=ax.transAxes, parse_math=False,
        bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1}, zorder=1.2,
    )  # fmt: skip
    canvas.label(ax, x_label, y_label)
    canvas.legend(figure, entries)


def _statistics(name: str, tests: Array, predictions: Array) -> str:
    found = accuracy(tests, predictions)
    figures = f"mean {fixed(found.mean_ratio, '.2f')}, CoV {fixed(found.cov_ratio, '.1%')}"
    some = f", n = {found.n}" if found.n < len(tests) else ""
    return f"{canvas.shortened(name, 24)}: {figures}{some}"


def _residuals(
    view: View, inputs: list[str], across: int, above: float, figure: FigureBase, height: float
) -> None:
    tests, columns = view.tests, 1 if across == 1 else 2
    # A ratio means nothing for a curve that starts at zero.
    ratio = ratios(tests, view.refitted)
    relative = tests.min() > 0 and not ((ratio < 0.1) | (ratio > 10)).any()
    y_label, factor = ("Test / predicted", 1.0)
    if not relative:
        y_label, factor = view.axis(view.equation.output, tests - view.refitted, "Error in ")

    def errors(predicted: Array) -> Array:
        return ratios(tests, predicted) if relative else (tests - predicted) * factor

    rows, margin = math.ceil(len(inputs) / across), 0.17 / columns
    tall, wide = (height - above) / rows, (0.97 - margin) / across
    for i, name in enumerate(inputs):
        row, column = divmod(i, across)
        box = (margin + column * wide, ((rows - 1 - row) * tall + 0.47) / height)
        ax = canvas.tidy(
            figure.add_axes((*box, wide * (0.88 if across > 1 else 1), (tall - 0.55) / height))
        )
        x_label, x_factor = view.axis(name, view.inputs[name])
        x = view.inputs[name] * x_factor
        entries = canvas.points(ax, x, errors(view.refitted), view.groups, view.names[0])
        if view.as_published is not None:
            entries.append(_crosses(ax, x, errors(view.as_published)))
        ax.axhline(1 if relative else 0, zorder=1, **canvas.GUIDE)
        canvas.label(ax, x_label, "" if column else y_label)
        if across > 1:
            ax.locator_params(nbins=4)
            ax.tick_params(labelleft=not column)
    canvas.legend(figure, entries, 2 * columns)


def _intervals(view: View, names: list[str], figure: FigureBase, height: float) -> None:
    ax = canvas.axes(figure, height, canvas.legend_height(2), (0.36, 0.6))
    values, entries = view.output.rounded_coefficients, {}
    labels = []
    for row, name in enumerate(names):
        entry = view.output.coefficients[name]
        assert entry.interval and entry.value is not None
        low, high = entry.interval
        half = (high - low) / 2 or 1.0
        ends = (np.array([low, entry.value, high]) - entry.value) / half
        entries[f"{view.names[0]}, 95% interval"] = ax.plot(
            ends, [row] * 3, marker="o", markevery=[1], **canvas.REFITTED
        )[0]
        labels.append(f"{view.symbol(name)} = {values[name]}")
        if entry.published is not None:
            place = (entry.published - entry.value) / half
            marker = "X" if abs(place) <= _REACH else ">" if place > 0 else "<"
            [mark] = ax.plot(
                np.clip(place, -_REACH, _REACH), row, marker, color=canvas.COLOURS[1], markersize=5
            )
            entries.setdefault("Published", mark)
            labels[-1] += f"\npublished {significant(entry.published, 6)}"
    ax.set_yticks(range(len(names)), [text.replace("-", "−") for text in labels])
    ax.set(xlim=(-_REACH - 0.3, _REACH + 0.3), ylim=(len(names) - 0.5, -0.5))
    # Each row has its own scale, on which its interval has the same length as the others.
    ax.set_xticks([-1, 0, 1], ["low", "refit", "high"], size=6)
    canvas.label(ax, "Each scaled to its own interval", "")
    canvas.legend(figure, [(handle, words) for words, handle in entries.items()])
