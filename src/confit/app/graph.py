"""The graphs of fits and of curves, as SVG."""

from collections.abc import Callable, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from confit.app.choices import Choices, Zoom
from confit.app.parts import part
from confit.arrays import Array
from confit.reporting.figures.canvas import COLOURS
from confit.reporting.figures.fit_graph import Trace, View, along_one_input
from confit.reporting.figures.labels import label_parts
from confit.reporting.glossary import Glossary
from confit.reporting.inline import plain
from confit.reporting.table import with_unit
from confit.results.fit import Fit, OutputFit
from confit.units import display_unit

LARGE, SMALL = (700, 450), (380, 290)
MOST_POINTS = 3000
PREDICTED, RESIDUAL = "(predicted)", "residual"  # the first can be no input's name
_MARGINS = (64, 14, 10, 46)  # left, right, top and bottom
_WHOLE = (-np.inf, np.inf)
Span = tuple[float, float]


class Dots(NamedTuple):
    """Points that can be asked about. Those with a row can be clicked to leave it out."""

    x: Array
    y: Array
    descriptions: Sequence[str]
    rows: Sequence[int] | None = None
    subgroups: Sequence[str] | None = None


def _span(limits: Span, shown: Sequence[Array], zoom: Span) -> Span:
    values = np.concatenate(shown)
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
    room = 0.05 * (high - low) or 0.05 * abs(high) or 1.0
    low, high = max(limits[0], low - room), min(limits[1], high + room)
    return low + zoom[0] * (high - low), low + zoom[1] * (high - low)


def picture(
    name: str,
    caption: str,
    labels: tuple[str, str],
    traces: Sequence[Trace],
    dots: Dots,
    zoom: Zoom | None,
    limits: tuple[Span, Span] = (_WHOLE, _WHOLE),
    size: tuple[int, int] = LARGE,
) -> str:
    """The page keeps its zoom under `name`. `limits` are the most to show, before any zoom."""
    shares = (zoom.x, zoom.y) if zoom else ((0, 1), (0, 1))
    values = [dots.x, *(each.x for each in traces)], [dots.y, *(each.y for each in traces)]
    spans = [_span(*each) for each in zip(limits, values, shares, strict=True)]
    left, top = _MARGINS[0], _MARGINS[2]
    right, bottom = size[0] - _MARGINS[1], size[1] - _MARGINS[3]
    edges = ((left, right), (bottom, top))

    def placed(values: Array, k: int) -> Array:
        (low, high), (start, end) = spans[k], edges[k]
        return np.clip(start + (values - low) / (high - low) * (end - start), -1e6, 1e6).round(1)

    def path(trace: Trace) -> str:
        x, y = placed(trace.x, 0), placed(trace.y, 1)
        places = [f"{x[i]},{y[i]}" for i in _thinned(np.flatnonzero(np.isfinite(x + y)))]
        if trace.look.startswith("crosses"):
            return "".join(f"M{each}m-3,-3l6,6m-6,0l6,-6" for each in places)
        return "M" + "L".join(places) if len(places) > 1 else ""

    def ticks(k: int) -> list[tuple[float, str]]:
        locator = MaxNLocator(size[k] // (85, 55)[k], steps=[1, 2, 5, 10], min_n_ticks=3)
        values = np.array(locator.tick_values(*spans[k]))
        values = values[(values >= spans[k][0]) & (values <= spans[k][1])].round(12) + 0.0
        return list(zip(placed(values, k).tolist(), (f"{v:.7g}" for v in values), strict=True))

    x, y = placed(dots.x, 0), placed(dots.y, 1)
    inside = np.flatnonzero((x >= left) & (x <= right) & (y >= top) & (y <= bottom))
    if len(inside) > MOST_POINTS:
        caption += f" {MOST_POINTS} of the tests are shown; all are used."
    subgroups = dots.subgroups or ("",) * len(x)
    colours = dict(zip(dict.fromkeys(filter(None, subgroups)), cycle(COLOURS), strict=False))
    rows: Sequence[int | None] = dots.rows or [None] * len(x)
    points = [
        (x[i], y[i], rows[i], dots.descriptions[i], colours.get(subgroups[i], ""))
        for i in _thinned(inside)
    ]
    return part(
        "graph",
        name=name,
        caption=caption,
        size=size,
        frame=(left, right, top, bottom),
        labels=[label_parts(each) for each in labels],
        ticks=[ticks(0), ticks(1)],
        paths=[(trace, text) for trace in traces if (text := path(trace))],
        points=points,
        clickable=bool(points and dots.rows),
        colours=colours,
        zoomed=zoom is not None,
    )


def _thinned(positions: Array) -> list[int]:
    if len(positions) > MOST_POINTS:
        positions = positions[np.linspace(0, len(positions) - 1, MOST_POINTS).astype(int)]
    return list(positions.tolist())


def parity_lines(tests: Array, predictions: Array) -> list[Trace]:
    both = np.append(tests, predictions)
    ends = np.array([np.nanmin(both), np.nanmax(both)])
    gap = np.array([ends[0] * 1.2, ends[1]]), np.array([ends[0], ends[1] / 1.2])
    lines = [Trace("guide", "Test = predicted", ends, ends)]
    if 0 < 1.25 * ends[0] < ends[1]:
        lines.append(Trace("guide dotted", "±20%", gap[1], gap[0]))
        lines.append(Trace("guide dotted", "", np.array([ends[0] / 0.8, ends[1]]), ends * [1, 0.8]))
    return lines


class Peaked(NamedTuple):
    """A stress-strain curve, with its peak if that is known."""

    name: str
    strain: Sequence[float] | Array
    stress: Sequence[float] | Array
    peak_strain: float | None
    peak_stress: float | None


def curve_picture(
    name: str, caption: str, lines: Sequence[Peaked], choices: Choices, is_overlay: bool = False
) -> str:
    """An overlay's first line is the test, and the others are models."""
    factor, unit = display_unit("MPa")
    colours = cycle(["#000", *COLOURS[:-1]] if is_overlay else COLOURS)
    traces: list[Trace] = []
    for line, colour in zip(lines, colours, strict=False):
        look = "curve dashed" if is_overlay and traces else "curve"
        x, y = 100 * np.array(line.strain), factor * np.array(line.stress)
        traces.append(Trace(look, line.name, x, y, colour))
    peaks = [(w, 100 * x, factor * y) for w, _, _, x, y in lines if x is not None and y is not None]
    dots = Dots(
        np.array([x for _, x, _ in peaks]),
        np.array([y for _, _, y in peaks]),
        [f"{words}: peak of {y:.4g} {unit} at {x:.3g}%" for words, x, y in peaks],
    )
    # A model's long tail would squeeze the test into a corner.
    reach = 1.25 * max(traces[0].x.max(), *dots.x, 0) if is_overlay else np.inf
    labels, limits = ("Strain (%)", f"Stress ({unit})"), ((-np.inf, reach), _WHOLE)
    size = SMALL if is_overlay else LARGE
    return picture(name, caption, labels, traces, dots, choices.zoom.get(name), limits, size)


def abscissas(fit: Fit, output: OutputFit) -> dict[str, str]:
    """What the horizontal axis can show, with the words for each."""
    varying = [name for name, values in output.specimens.inputs.items() if len(set(values)) > 1]
    labels = fit.model.quantities
    named = {k: f"{labels[k].meaning or k} ({k})" if k in labels else k for k in varying}
    return {"": "The main variable", PREDICTED: "The prediction", **named}


def fit_picture(fit: Fit, output: OutputFit, choices: Choices, clickable: bool) -> str:
    """On the axes that the user has chosen."""
    view, zoom = View(output, fit.model).at_face_value(), choices.zoom.get("fit")
    across = choices.across if choices.across in view.inputs else ""
    across = PREDICTED if choices.across == PREDICTED else across
    descriptions = [_described(fit, view, i) for i in range(output.n)]
    rows, subgroups = output.specimens.row if clickable else None, output.specimens.subgroup

    def dots(x: Array, y: Array) -> Dots:
        return Dots(x, y, descriptions, rows, subgroups)

    is_residual = choices.up == RESIDUAL
    if not (across or is_residual) and (found := along_one_input(view)):
        graph, caption = found[0], plain(Glossary(fit).resolved(found[1]))
        traces = graph.outlines()[::-1] + graph.lines()
        return picture(
            "fit", caption, graph.labels, traces, dots(*graph.tests), zoom, graph.limits()
        )
    name, tests = output.name, view.tests
    if across in view.inputs:
        x_label, factor = view.axis(across, view.inputs[across])
        x = view.inputs[across] * factor
    else:
        x_label, factor = view.axis(name, np.append(tests, view.refitted), "Predicted ")
        x = view.refitted * factor

    def published(place: Callable[[Array], Array]) -> list[Trace]:
        found = view.as_published
        return [] if found is None else [Trace("crosses published", "Published", x, place(found))]

    if is_residual:
        is_ratio = tests.min() > 0  # which fails at the start of a curve
        y_label, errors = view.residuals(is_ratio)
        y, ends = errors(view.refitted), np.array([np.nanmin(x), np.nanmax(x)])
        traces = [Trace("guide", "", ends, np.full(2, float(is_ratio))), *published(errors)]
        caption = f"The residuals. The circles are those of the {view.names[0].lower()} equation."
    else:
        y_label, factor = view.axis(name, np.append(tests, view.refitted), "Test ")
        y, caption = tests * factor, "The tests against the predictions."
        traces = parity_lines(y, x)
        if across in view.inputs:
            traces = [Trace("crosses refitted", view.names[0], x, view.refitted * factor)]
            traces += published(lambda predicted: predicted * factor)
            caption = "The tests as circles, and their predictions as crosses."
    return picture("fit", caption, (x_label, y_label), traces, dots(x, y), zoom)


def _described(fit: Fit, view: View, i: int) -> str:
    specimens, unit = view.output.specimens, fit.model.unit_of(view.output.name)
    names = [specimens.label[i], f"row {specimens.row[i]}", specimens.group and specimens.group[i]]
    return (
        f"{', '.join(str(name) for name in names if name)}: test "
        f"{with_unit(specimens.test[i], unit)}, refit {with_unit(specimens.refitted[i], unit)}"
    )
