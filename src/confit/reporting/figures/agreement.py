"""How a fit agrees with its tests: its curve or surface, parity, residuals and intervals."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from confit.arrays import Array
from confit.inference.statistics import accuracy, ratios
from confit.models.equation import Equation
from confit.prose import variable
from confit.reporting.figures import canvas, fit_graph
from confit.reporting.figures.canvas import Drawing
from confit.reporting.figures.fit_graph import Graph, View
from confit.reporting.figures.layout import Entries, Panels, note, ticks
from confit.results.digits import fixed, significant
from confit.results.fit import Fit, OutputFit

_REACH = 3.5  # half-widths of an interval that the coefficient figure shows


@np.errstate(all="ignore")
def drawings_of(fit: Fit, output: OutputFit) -> list[Drawing]:
    view, with_bands = View(output, fit.model).at_face_value(), not fit.recipe.no_bands
    drawings = _interaction_drawings(view, with_bands) if view.equation.implicit else []
    if found := fit_graph.along_one_input(view, with_bands):
        graph, caption = found
        panels = Panels([partial(_graph, graph, output.specimens.subgroup)])
        drawings.append(Drawing("fit", caption, panels))
    paint = partial(
        parity,
        tests=view.tests,
        predictions=view.refitted,
        published=view.as_published,
        groups=view.groups,
        axis=partial(view.axis, view.equation.output),
        alone=view.names[0],
    )
    caption = "Measured against predicted values, with dotted lines at ±20%."
    drawings.append(Drawing("parity", caption, Panels([paint], 1)))
    own = (*view.model.inputs, view.model.abscissa)
    if inputs := [key for key, values in view.inputs.items() if key in own and np.ptp(values) > 0]:
        wide = len(inputs) > 2
        panels = Panels(
            [partial(_residuals, view, name) for name in inputs],
            aspect=0.75 if wide else 0.65 if len(inputs) == 1 else 0.45,
            across=4 if wide else 1,
            shared="y",
            alone=partial(_residuals, view, None),
        )
        caption = "Residuals against each input that varies."
        drawings.append(Drawing("residuals", caption, panels, columns=1 + wide))
    if shown := [key for key, entry in view.output.coefficients.items() if entry.interval]:
        caption = "Each refitted coefficient with its 95% interval"
        if view.published:
            caption += ", against the published value"
        panels = Panels([partial(_intervals, view, shown)], rows=0.5)
        drawings.append(Drawing("coefficients", f"{caption}.", panels))
    return drawings


def _interaction_drawings(view: View, with_bands: bool) -> list[Drawing]:
    graph, bands, remark = fit_graph.interaction(view).as_shown(with_bands)
    bands += " for a section with the median properties" if bands else ""
    caption = f"The interaction curve{bands}.{remark}"
    curve = Drawing("interaction", caption, Panels([partial(_graph, graph, None)]))
    if "Y" not in view.equation.shorthand:
        return [curve]
    surface = "The refitted surface (shaded), the published one (dashed) and the tests, for Z ≥ 0."
    return [
        curve._replace(caption=f"{caption} Only the tests with {variable('Y')} = 0 are shown."),
        Drawing("surface", surface, Panels([partial(_surface, view)], solid=True)),
    ]


def _graph(graph: Graph, subgroups: Sequence[str] | None, ax: Axes) -> Entries:
    if subgroups:
        entries = canvas.points(ax, *graph.tests, subgroups, "")
    else:
        circles = canvas.marks("o", len(graph.tests[0]))
        [rings] = ax.plot(*graph.tests, color="0.15", markerfacecolor="none", zorder=1.5, **circles)
        entries = [(rings, "Data")]
    pens = {"refitted": (0, "-", 1), "beside": (2, ":", 1.15), "published": (1, "--", 1)}
    for look, name, x, y, _ in graph.lines():
        entries.append((ax.plot(x, y, **canvas.line(*pens[look]))[0], name))
    inner, outer = (0.2, 0.08) if canvas.in_grey() else (0.28, 0.1)
    for look, name, x, y, _ in graph.outlines():
        known, alpha = np.isfinite(x) & np.isfinite(y), inner if look == "mean-band" else outer
        [band] = ax.fill(x[known], y[known], color=canvas.colour(0), alpha=alpha, lw=0)
        entries.append((band, name))
    (left, right), (bottom, top) = graph.limits()
    ax.set_xlim(max(ax.get_xlim()[0], left), min(ax.get_xlim()[1], right))
    ax.set_ylim(max(ax.get_ylim()[0], bottom), min(ax.get_ylim()[1], top))
    ax.set(xlabel=graph.labels[0], ylabel=graph.labels[1])
    return entries


def _surface(view: View, ax: Any) -> Entries:
    data = fit_graph.coordinates(view, view.inputs, view.tests)
    plain = Equation("Z", view.equation.text, view.equation.coefficients)
    x, y = np.meshgrid(*(np.linspace(0, data[name].max() or 1, 21) for name in "XY"))
    top = max(1.2, data["Z"].max())

    def heights(coefficients: Any) -> Array:
        z = plain.predict({"X": x, "Y": y, **coefficients})
        return np.where((z >= 0) & (z <= top), z, np.nan)

    shade = {"color": canvas.colour(0), "alpha": 0.2 if canvas.in_grey() else 0.35}
    ax.plot_surface(x, y, heights(plain.coefficients), lw=0, shade=False, **shade)
    if view.published:
        dashed = canvas.line(1, "--", 0.45)
        ax.plot_wireframe(x, y, heights(view.published), rstride=2, cstride=2, **dashed)
    ax.plot(data["X"], data["Y"], data["Z"], color="0.15", **canvas.marks("o", 0, 0.5))
    ax.view_init(20, 40)
    ax.set_zlim(0, top)
    for name, axis in zip("XYZ", (ax.xaxis, ax.yaxis, ax.zaxis), strict=True):
        axis.set_label_text(view.symbol(name))
        axis.set_rotate_label(False)
        # Two scales meet at each corner, so the far ends have no ticks.
        end = axis.get_view_interval()[1]
        axis.set_ticks([each for each in ticks(4).tick_values(0, end) if 0 <= each < 0.9 * end])
    note(ax, [fit_graph.coordinate_title(view, name) for name in "XYZ"], symbols=True)
    return []


def _crosses(ax: Axes, x: Array, y: Array) -> tuple[Any, str]:
    [crosses] = ax.plot(x, y, color="0.55", zorder=1.5, **canvas.marks("x", len(x), 0.85))
    return crosses, "Published"


def diagonals(ax: Axes, low: float, high: float) -> tuple[Any, str]:
    """Gives both axes these ends, and draws the line of equality and those at ±20%."""
    ends = np.array([low, high])
    for slope, dashes in ((1, "-"), (1.2, ":"), (0.8, ":")):
        [guide] = ax.plot(ends, slope * ends, **canvas.guide(dashes))
    ax.set(xlim=ends, ylim=ends)
    return guide, "±20%"


def parity(
    ax: Axes,
    tests: Array,
    predictions: Array,
    published: Array | None,
    groups: Sequence[str] | None,
    axis: Callable[[Array], tuple[str, float]],
    alone: str,
) -> Entries:
    """`axis(values)` gives a label and a factor. Points without `groups` are named `alone`."""
    both = np.concatenate([tests, predictions])
    label, factor = axis(both)
    entries = canvas.points(ax, predictions * factor, tests * factor, groups, alone)
    low, high = np.nanmin(both) * factor, np.nanmax(both) * factor
    lines = [f"Test/predicted, n = {len(tests)}", _statistics(alone, tests, predictions)]
    if published is not None:  # which is shown too, unless it would squeeze the rest
        x = published * factor
        entries.append(_crosses(ax, x, tests * factor))
        lines.append(_statistics("Published", tests, published))
        near = x[np.abs(x - (low + high) / 2) <= high - low]
        low, high = near.min(initial=low), near.max(initial=high)
    room = 0.08 * ((high - low) or abs(high) or 1)
    entries.append(diagonals(ax, low - room if low < 0 else max(low - room, 0), high + room))
    left, right = ax.get_xlim()
    if published is not None and (hidden := ((x < left) | (x > right)).sum()):
        lines.append(f"{hidden} published off scale")
    note(ax, lines)
    ax.set(xlabel=f"Predicted {label}", ylabel=f"Test {label}")
    return entries


def _statistics(name: str, tests: Array, predictions: Array) -> str:
    found = accuracy(tests, predictions)
    figures = f"mean {fixed(found.mean_ratio, '.2f')}, CoV {fixed(found.cov_ratio)}"
    some = f", n = {found.n}" if found.n < len(tests) else ""
    return f"{name}: {figures}{some}"


def _residuals(view: View, name: str | None, ax: Axes) -> Entries:
    """Against the input of that name, or against the prediction."""
    tests = view.tests
    # A ratio means nothing for a curve that starts at zero.
    ratio = ratios(tests, view.refitted)
    relative = tests.min() > 0 and not ((ratio < 0.1) | (ratio > 10)).any()
    y_label, errors = view.residuals(relative)
    if name:
        x_label, x_factor = view.axis(name, view.inputs[name])
    else:
        x_label, x_factor = view.axis(view.equation.output, view.refitted, "Predicted ")

    def place(predicted: Array) -> tuple[Array, Array]:
        return (view.inputs[name] if name else predicted) * x_factor, errors(predicted)

    entries = canvas.points(ax, *place(view.refitted), view.groups, view.names[0])
    if view.as_published is not None:
        entries.append(_crosses(ax, *place(view.as_published)))
    ax.axhline(1 if relative else 0, **canvas.guide())
    ax.set(xlabel=x_label, ylabel=y_label)
    return entries


def _intervals(view: View, names: list[str], ax: Axes) -> Entries:
    values, entries = view.output.rounded_coefficients, {}
    labels = []
    for row, name in enumerate(names):
        entry = view.output.coefficients[name]
        assert entry.interval and entry.value is not None
        low, high = entry.interval
        half = (high - low) / 2 or 1.0
        ends = (np.array([low, entry.value, high]) - entry.value) / half
        entries[f"{view.names[0]}, 95% interval"] = ax.plot(
            ends, [row] * 3, marker="o", markevery=[1], **canvas.line(0)
        )[0]
        labels.append(f"{view.symbol(name)} = {values[name]}")
        if entry.published is not None:
            place = (entry.published - entry.value) / half
            marker = "X" if abs(place) <= _REACH else ">" if place > 0 else "<"
            look = canvas.marks(marker, 1, 1.4) | {"color": canvas.colour(1)}
            [mark] = ax.plot(np.clip(place, -_REACH, _REACH), row, **look)
            entries.setdefault("Published", mark)
            labels[-1] += f"\npublished {significant(entry.published, 6)}"
    ax.set_yticks(range(len(names)), [text.replace("-", "−") for text in labels])
    ax.set(xlim=(-_REACH - 0.3, _REACH + 0.3), ylim=(len(names) - 0.5, -0.5))
    # Each row has its own scale, on which its interval has the same length as the others.
    ax.set_xticks([-1, 1], ["low", "high"])
    for text, side in zip(ax.get_xticklabels(), ("right", "left"), strict=True):
        text.set(horizontalalignment=side)  # so that they cannot meet
    ax.set_xlabel("Each scaled to its own interval")
    return [(handle, words) for words, handle in entries.items()]
