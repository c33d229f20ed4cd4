"""The data with the published and refitted equations, and the bands."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from confit.arrays import Array, Numbers
from confit.inference.bands import bands
from confit.models import expression
from confit.models.equation import Equation
from confit.reporting.figures import canvas
from confit.reporting.figures.canvas import Drawing
from confit.reporting.figures.fit_graph import BANDS, Graph, Line, along_one_input, traced
from confit.reporting.figures.view import View

_ABOVE = canvas.legend_height(6)


def fit_drawings(view: View) -> list[Drawing]:
    if view.equation.implicit:
        return _interaction_drawings(view)
    if (found := along_one_input(view)) is None:
        return []
    make, caption = found
    subgroups = view.output.specimens.subgroup
    height = 3.2 + _above(subgroups) - _ABOVE
    return [Drawing("fit", caption, partial(_along, make, subgroups), height)]


def _above(subgroups: Sequence[str] | None) -> float:
    return canvas.legend_height(5 + canvas.point_entries(subgroups))


def _along(
    make: Callable[[], Graph], subgroups: Sequence[str] | None, figure: FigureBase, height: float
) -> None:
    _draw(make(), figure, height, subgroups)


def _rings(ax: Axes, x: Array, y: Array) -> list[tuple[Any, str]]:
    [tests] = ax.plot(
        x,
        y,
        "o",
        color="0.15",
        markerfacecolor="none",
        markeredgewidth=0.6 if len(x) < 300 else 0.3,
        markersize=3.6 if len(x) < 300 else 2,
        rasterized=len(x) > canvas.VECTOR_POINTS,
        zorder=1.5,
    )
    return [(tests, "Data")]


def _draw(
    graph: Graph, figure: FigureBase, height: float, subgroups: Sequence[str] | None = None
) -> None:
    ax = canvas.axes(figure, height, _above(subgroups))
    entries = (
        canvas.points(ax, *graph.tests, subgroups, "") if subgroups else _rings(ax, *graph.tests)
    )
    entries.append((ax.plot(*graph.refitted, **canvas.REFITTED)[0], graph.names[0]))
    if graph.beside:
        entries.append((ax.plot(*graph.beside, **canvas.BESIDE)[0], graph.names[1]))
    if graph.published:
        entries.append((ax.plot(*graph.published, **canvas.PUBLISHED)[0], "Published"))
    for edges, alpha, words in (
        (graph.mean_band, 0.28, "95% band, mean"),
        (graph.test_band, 0.1, "95% band, new test"),
    ):
        low, high = map(np.column_stack, edges)
        outline = np.vstack([low, high[::-1]])
        outline = outline[np.isfinite(outline).all(axis=1)]
        if len(outline):
            entries.append(
                (ax.fill(*outline.T, color=canvas.COLOURS[0], alpha=alpha, lw=0)[0], words)
            )
    (left, right), (bottom, top) = graph.limits()
    ax.set_xlim(max(ax.get_xlim()[0], left), min(ax.get_xlim()[1], right))
    ax.set_ylim(max(ax.get_ylim()[0], bottom), min(ax.get_ylim()[1], top))
    canvas.legend(ax.figure, entries)
    canvas.label(ax, graph.x_label, graph.y_label)


def _interaction_drawings(view: View) -> list[Drawing]:
    caption = f"The interaction curve, {BANDS} of a median section, on Z at each X."
    curve = Drawing("interaction", caption, partial(_interaction, view), 3.2)
    if "Y" not in view.equation.shorthand:
        return [curve]
    surface = "The refitted surface (shaded), the published one (dashed) and the tests, for Z ≥ 0."
    return [
        curve._replace(caption=f"{caption} Only tests with Y = 0 are shown."),
        Drawing("surface", surface, partial(_surface, view), 3.2),
    ]


def _coordinates(view: View, values: dict[str, Numbers], output: Array) -> dict[str, Array]:
    known = {**values, view.equation.output: output}
    return {
        name: expression.evaluate(expression.parse(text), known)
        for name, text in view.equation.shorthand.items()
    }


def _axis_title(view: View, name: str) -> str:
    def symbol(word: re.Match[str]) -> str:
        return view.symbol(word[0])

    definition = re.sub(r"\w+", symbol, view.equation.shorthand[name])
    return f"{name} = " + definition.replace("*", " ").replace("-", "−")


def _interaction(view: View, figure: FigureBase, height: float) -> None:
    """The curve is traced by the predictions for a median section at growing eccentricity."""
    shorthand, values = view.equation.shorthand, view.typical()
    data = _coordinates(view, view.inputs, view.tests)
    eccentricity = expression.names(expression.parse(shorthand["X"]))[1]
    values[eccentricity] = np.linspace(0, 1, 90) ** 3 * 20 * view.inputs[eccentricity].max()
    shown = np.ones(len(data["X"]), bool)
    if "Y" in shorthand:
        values[expression.names(expression.parse(shorthand["Y"]))[1]] = 0.0
        shown = data["Y"] == 0

    def line(output: Array) -> tuple[Array, Array]:
        found = _coordinates(view, values, output)
        return found["X"], found["Z"]

    labels = _axis_title(view, "X"), _axis_title(view, "Z")
    graph = traced(view, values, line, (data["X"][shown], data["Z"][shown]), labels)
    _draw(_with_upright_bands(graph, view, values, line), figure, height)


def _with_upright_bands(
    graph: Graph, view: View, values: dict[str, Numbers], line: Callable[[Array], Line]
) -> Graph:
    """Bands on Z at each X. Those on the load run along rays, and fold where they are wide."""
    if not (spread := view.output.spread):
        return graph
    plain = Equation("Z", view.equation.text, view.equation.coefficients)
    known: dict[str, Numbers] = {"Y": 0.0, **plain.coefficients}
    x, z = graph.refitted
    on_z = replace(spread, residual=None, bias_unit=None)
    low, high = bands(plain, known | {"X": x}, on_z, "absolute").confidence
    # The scatter of a new test is on the fit's own scale, so it is found there and carried over.
    exact = replace(spread, root=tuple((0.0,) * len(row) for row in spread.root))
    loads = replace(view, output=replace(view.output, spread=exact)).bands(values).prediction
    below, above = (
        np.hypot(high - z, at_z - plain.predict(known | {"X": at_x}))
        for at_x, at_z in map(line, loads)
    )
    return replace(
        graph, mean_band=((x, low), (x, high)), test_band=((x, z - below), (x, z + above))
    )


def _surface(view: View, figure: FigureBase, height: float) -> None:
    data = _coordinates(view, view.inputs, view.tests)
    plain = Equation("Z", view.equation.text, view.equation.coefficients)
    x, y = np.meshgrid(*(np.linspace(0, data[name].max() or 1, 21) for name in "XY"))
    top = max(1.2, data["Z"].max())

    def heights(coefficients: Any) -> Array:
        z = plain.predict({"X": x, "Y": y, **coefficients})
        return np.where((z >= 0) & (z <= top), z, np.nan)

    ax: Any = figure.add_axes((0.08, 0.08, 0.9, 0.94), projection="3d", computed_zorder=False)
    ax.plot_surface(
        x, y, heights(plain.coefficients), color=canvas.COLOURS[0], alpha=0.35, lw=0, shade=False
    )
    if view.published:
        style = canvas.PUBLISHED | {"linewidth": 0.6}
        ax.plot_wireframe(x, y, heights(view.published), rstride=2, cstride=2, **style)
    ax.plot(data["X"], data["Y"], data["Z"], "o", color="0.15", markersize=1.8)
    ax.view_init(20, 40)
    ax.set_zlim(0, top)
    for name, axis in zip("XYZ", (ax.xaxis, ax.yaxis, ax.zaxis), strict=True):
        axis.set_label_text(_axis_title(view, name))
        axis.labelpad = -4
        axis.get_major_locator().set_params(nbins=4, min_n_ticks=3)
    ax.zaxis.set_rotate_label(False)
    ax.zaxis.label.set_rotation(90)
    ax.tick_params(pad=-2)
