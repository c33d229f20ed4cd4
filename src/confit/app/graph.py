"""A fit's graph in the page's own coordinates, for the SVG template."""

import re
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from confit.arrays import Array
from confit.reporting.figures.canvas import COLOURS
from confit.reporting.figures.fit_graph import Graph, Line, along_one_input
from confit.reporting.figures.view import View
from confit.reporting.tables.table import with_unit
from confit.results.fit import Fit, OutputFit

LEFT, RIGHT, TOP, BOTTOM = 58, 450, 8, 290
MOST_POINTS = 3000
_SUBSCRIPT = re.compile(r"\$_\\mathrm\{(.*?)\}\$")


class Point(NamedTuple):
    x: float
    y: float
    row: int
    description: str
    colour: str  # of its subgroup, if it has one


@dataclass(frozen=True, kw_only=True)
class Picture:
    caption: str
    labels: list[list[str]]  # of each axis, in parts; every second part is a subscript
    ticks: list[list[tuple[float, str]]]
    points: list[Point]
    paths: dict[str, str]  # by CSS class
    names: tuple[str, str]  # of the refitted line, and of the one beside it
    colours: dict[str, str]  # by subgroup
    left: int = LEFT
    right: int = RIGHT
    top: int = TOP
    bottom: int = BOTTOM


def _parity(view: View) -> Graph:
    name, both = view.output.name, np.append(view.tests, view.refitted)
    (x_label, factor), (y_label, _) = (view.axis(name, both, w) for w in ("Predicted ", "Test "))
    ends = np.array([np.nanmin(both), np.nanmax(both)]) * factor
    line = (ends, ends)
    return Graph(
        x_label=x_label,
        y_label=y_label,
        tests=(view.refitted * factor, view.tests * factor),
        refitted=line,
        published=None,
        mean_band=(line, line),
        test_band=(line, line),
    )


def _span(limits: tuple[float, float], shown: list[Array]) -> tuple[float, float]:
    values = np.concatenate(shown)
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
    room = 0.05 * (high - low) or 0.05 * abs(high) or 1.0
    return max(limits[0], low - room), min(limits[1], high + room)


def picture_of(fit: Fit, output: OutputFit) -> Picture:
    view = View(output, fit.model).at_face_value()
    found = along_one_input(view)
    graph = found[0]() if found else _parity(view)
    caption = found[1] if found else "The tests against the refitted equation's predictions."
    lines = [
        graph.tests,
        graph.refitted,
        *graph.test_band,
        *filter(None, [graph.published, graph.beside]),
    ]
    spans = [_span(limit, [line[k] for line in lines]) for k, limit in enumerate(graph.limits())]
    edges = ((LEFT, RIGHT), (BOTTOM, TOP))

    def placed(values: Array, k: int) -> Array:
        (low, high), (start, end) = spans[k], edges[k]
        return np.clip(start + (values - low) / (high - low) * (end - start), -1e4, 1e4).round(1)

    def path(*parts: Line) -> str:
        x, y = (placed(np.concatenate([part[k] for part in parts]), k) for k in (0, 1))
        known = np.isfinite(x + y)
        return "M" + "L".join(f"{a},{b}" for a, b in zip(x[known], y[known], strict=True))

    def band(low: Line, high: Line) -> str:
        return path(low, (high[0][::-1], high[1][::-1]))

    def ticks(k: int) -> list[tuple[float, str]]:
        values = np.array(MaxNLocator(7, steps=[1, 2, 5, 10], min_n_ticks=4).tick_values(*spans[k]))
        values = values[(values >= spans[k][0]) & (values <= spans[k][1])].round(12) + 0.0
        return list(zip(placed(values, k).tolist(), (f"{v:g}" for v in values), strict=True))

    paths = {"refitted": path(graph.refitted)}
    if found:
        paths = {"test-band": band(*graph.test_band), "mean-band": band(*graph.mean_band)} | paths
    if graph.published:
        paths["published"] = path(graph.published)
    if graph.beside:
        paths["beside"] = path(graph.beside)
    x, y = (placed(graph.tests[k], k) for k in (0, 1))
    shown = np.flatnonzero(np.isfinite(x + y))
    if len(shown) > MOST_POINTS:
        shown = shown[np.linspace(0, len(shown) - 1, MOST_POINTS).astype(int)]
        caption += f" {MOST_POINTS} of the tests are shown; all are fitted."
    rows = output.specimens.row
    subgroups = output.specimens.subgroup or ("",) * len(rows)
    colours = dict(zip(dict.fromkeys(filter(None, subgroups)), cycle(COLOURS), strict=False))
    return Picture(
        colours=colours,
        caption=caption,
        names=graph.names,
        labels=[_parts(graph.x_label), _parts(graph.y_label)],
        ticks=[ticks(0), ticks(1)],
        points=[
            Point(x[i], y[i], rows[i], _described(fit, output, i), colours.get(subgroups[i], ""))
            for i in shown.tolist()
        ],
        paths={name: text for name, text in paths.items() if "L" in text},
    )


def _parts(label: str) -> list[str]:
    return [part.replace(r"\$", "$") for part in _SUBSCRIPT.split(label)]


def _described(fit: Fit, output: OutputFit, i: int) -> str:
    specimens, unit = output.specimens, fit.model.unit_of(output.name)
    names = [specimens.label[i], f"row {specimens.row[i]}", specimens.group and specimens.group[i]]
    return (
        f"{', '.join(str(name) for name in names if name)}: test "
        f"{with_unit(specimens.test[i], unit)}, refit {with_unit(specimens.refitted[i], unit)}"
    )
