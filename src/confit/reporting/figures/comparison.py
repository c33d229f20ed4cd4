"""Figures of many equations: a comparison's parity plots and boxes, or a reproduction's gaps."""

import re
from collections.abc import Sequence
from functools import partial
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.ticker import FuncFormatter

from confit.arrays import Array
from confit.inference.statistics import ratios
from confit.reporting.figures import canvas
from confit.reporting.figures.agreement import diagonals, parity
from confit.reporting.figures.canvas import Drawing
from confit.reporting.figures.labels import scaled, shortened, symbol_text
from confit.reporting.figures.layout import Entries, Panels, Ticks, note, title
from confit.reporting.tables.comparison import catalogued, cited, leading, proposed
from confit.results.assessment import Verdict
from confit.results.comparison import PROPOSED, RankedModel, Ranking
from confit.results.digits import fixed
from confit.results.fit import Fit

_MOST_PANELS = 8


def comparison_drawings(part: Ranking, main: bool) -> list[Drawing]:
    prefix = "" if main else "-".join(filter(None, (part.output, part.shape))) + "-"
    published, own = catalogued(part.models, "published"), proposed(part)
    refits = catalogued(leading(part) if published else part.models, "refitted")
    boxes = published + refits + own
    # However many are the user's own, a published model and a refit keep their panels.
    own = own[: _MOST_PANELS - bool(published) - bool(refits)]
    refits = refits[: _MOST_PANELS - len(own) - bool(published)]
    room = _MOST_PANELS - len(own) - len(refits)
    is_left_out = part.recommended in published[room:]
    shown = published[: room - is_left_out] + [m for m in published[room:] if m is part.recommended]
    shown += refits + own
    paints = [
        partial(_panel, part, shown, entry, f"({letter}) {_name(entry, boxes)}")
        for letter, entry in zip(ascii_lowercase, shown, strict=False)
    ]
    drawings = [
        Drawing(
            f"{prefix}parity-sheet",
            "Measured against predicted values for the leading models, with dotted lines at ±20%."
            + " Fitted equations are shown as cross-validated."
            * any(each.variant == "refitted" for each in shown),
            Panels(paints, aspect=1 if len(paints) > 1 else 0.6, across=4, shared="xy"),
            columns=2,
        ),
        Drawing(
            f"{prefix}box-plot",
            "Test/predicted, in order of rank. A box spans the quartiles and is cut at the median. "
            "Whiskers reach the furthest test within 1.5 times its length. "
            "Below 1, the model overpredicts.",
            Panels([partial(_boxes, part, boxes)], rows=0.5),
            columns=2,
        ),
    ]
    if main and (best := part.recommended):
        paint = partial(
            parity,
            tests=np.array(part.specimens.test),
            predictions=np.array(best.predictions, dtype=float),
            published=None,
            groups=part.specimens.subgroup or part.specimens.group,
            axis=partial(_axis, part),
            alone=_name(best, boxes if best in boxes else [best]),
        )
        caption = f"The recommended model: {cited(best)}, {best.variant}."
        drawings.append(Drawing(f"parity-{best.variant}", caption, Panels([paint], 1)))
    return drawings


def _name(entry: RankedModel, among: Sequence[RankedModel]) -> str:
    """As a paper cites it. Models that share a citation are numbered, in order of rank."""
    citation = entry.citation or PROPOSED
    same = list(dict.fromkeys(m.name for m in among if (m.citation or PROPOSED) == citation))
    number = f" {same.index(entry.name) + 1}" if len(same) > 1 else ""
    return shortened(citation, 60) + number + ", refitted" * (entry.variant == "refitted")


def _axis(part: Ranking, values: Array) -> tuple[str, float]:
    symbol = symbol_text(part.output, {**part.quantities, part.output: part.quantity})
    return scaled(symbol, part.quantity.unit, values)


def _panel(
    part: Ranking, models: list[RankedModel], entry: RankedModel, name: str, ax: Axes
) -> Entries:
    """One of the `models`, on the scale that they all share."""
    tests = np.array(part.specimens.test)
    label, factor = _axis(part, tests)
    # One wild model must not squeeze every panel.
    predicted = np.array([each.predictions for each in models], dtype=float)
    top = min(np.nanmax(predicted, initial=tests.max()), tests.max() + 0.6 * np.abs(tests).max())
    low = min(tests.min(), 0)
    room = 0.05 * (top - low) or 1
    low, top = (low - room if low < 0 else 0), top + room
    values, subgroups = np.array(entry.predictions, dtype=float), part.specimens.subgroup
    size = 0.95 if part.n < 150 else 0.7
    entries = canvas.points(ax, values * factor, tests * factor, subgroups, "", size)
    diagonals(ax, low * factor, top * factor)
    lines = [f"Mean {fixed(entry.mean_ratio, '.2f')}", f"CoV {fixed(entry.cov_ratio)}"]
    lines.append(f"AAE {fixed(entry.aae, '.1%')}")
    if hidden := entry.n - ((values >= low) & (values <= top)).sum():
        lines.append(f"{hidden} off scale")
    note(ax, lines)
    title(ax, name)
    ax.set(xlabel=f"Predicted {label}", ylabel=f"Test {label}")
    return entries if subgroups else []


def _strokes(ax: Axes, lines: Sequence[Sequence[float]], **look: Any) -> None:
    """Many lines (x0, y0, x1, y1) as one path, which is far lighter than an artist for each."""
    x0, y0, x1, y1 = np.reshape(lines, (-1, 4)).T
    gap = np.full(len(x0), np.nan)
    ax.plot(np.c_[x0, x1, gap].ravel(), np.c_[y0, y1, gap].ravel(), solid_capstyle="butt", **look)


def _boxes(part: Ranking, models: list[RankedModel], ax: Axes) -> Entries:
    tests, entries = np.array(part.specimens.test), {}
    whiskers, strays = [], []
    medians: dict[str, list[tuple[float, ...]]] = {}
    for row, entry in enumerate(models):
        ratio = ratios(tests, np.array(entry.predictions, dtype=float))
        [box] = boxplot_stats(ratio[np.isfinite(ratio)])
        whiskers.append((box["whislo"], row, box["whishi"], row))
        strays += [(value, row) for value in box["fliers"]]
        refitted = entry.variant == "refitted"
        edge = canvas.colour(2 if refitted else 1 if canvas.in_grey() else 0)
        # A refit's box is open, which tells it apart without colour.
        face, median = ("white", edge) if refitted else (edge, "white")
        kind = "Refitted" if refitted else "As given" if entry.proposed else "Published"
        [entries[kind]] = ax.fill(
            [box[key] for key in ("q1", "q3", "q3", "q1")], row + np.array([-1, -1, 1, 1]) * 0.27,
            facecolor=face, edgecolor=edge, linewidth=canvas.guide()["linewidth"], zorder=2.1,
        )  # fmt: skip
        medians.setdefault(median, []).append((box["med"], row - 0.27, box["med"], row + 0.27))
    ax.axvline(1, **canvas.guide())
    _strokes(ax, whiskers, **canvas.guide() | {"color": "0.2"})
    for shade, lines in medians.items():
        _strokes(ax, lines, **canvas.line(0, "-", 0.7) | {"color": shade, "zorder": 2.2})
    dots: dict[str, Any] = canvas.marks("o", 0, 0.5) | {"color": "0.35", "markeredgewidth": 0}
    ax.plot(*np.reshape(strays, (-1, 2)).T, **dots)
    low, high = ax.get_xlim()
    ax.set(xlim=(max(low, -1), min(high, 5)), ylim=(len(models) - 0.4, -0.6))
    ax.set_yticks(range(len(models)), [_name(each, models) for each in models], parse_math=False)
    ax.tick_params(axis="y", length=0)
    cut = low < -1 or high > 5
    ax.set_xlabel("Test / predicted" + " (some values are off the scale)" * bool(cut))
    keys = [(handle, kind) for kind, handle in entries.items() if kind != "As given"]
    return keys if len(keys) > 1 else []


# A reproduction


def gap_drawings(fits: Sequence[Fit]) -> list[Drawing]:
    """How far each published equation lies from its refit."""
    gaps = [
        (_cited(fit), fit.verdict, max(each.largest_difference or 0 for each in outputs))
        for fit in fits
        if (outputs := fit.outputs.values())
    ]
    caption = "The largest gap between published and refitted predictions. The line is at 0.5%."
    panels = Panels([partial(_gaps, gaps)], rows=0.6)
    return [Drawing("gaps", caption, panels)] if len(gaps) > 1 else []


def _cited(fit: Fit) -> str:
    """Its authors, year and equation. A bundled fit's id ends in the equation's number."""
    citation = fit.model.citation or re.sub(r"(?<=\)).*", "", fit.recipe.source or fit.title)
    number = fit.id.partition("/")[2]
    return (
        f"{citation}, Eq. {number}" if number[:1].isdigit() and "Eq." not in citation else citation
    )


def _gaps(gaps: list[tuple[str, Verdict | None, float]], ax: Axes) -> Entries:
    """A row for each equation, so that the figure is narrow enough for a phone."""
    entries = []
    for verdict, colour, marker in (
        ("reproduced", 2, "o"),
        ("consistent", 0, "s"),
        ("differs", 1, "X"),
    ):
        found = np.array([(i, gap) for i, (_, kind, gap) in enumerate(gaps) if kind == verdict])
        if len(found):
            percent = np.maximum(100 * found[:, 1], 0.01)
            look = canvas.marks(marker, 1, 1.25) | {"color": canvas.colour(colour)}
            entries.append((ax.plot(percent, found[:, 0], **look)[0], verdict.capitalize()))
    ax.axvline(0.5, **canvas.guide())
    ax.set(xscale="log", ylim=(len(gaps), -1), xlim=(0.007, 200), xlabel="Largest gap (%)")
    ax.xaxis.set_major_locator(Ticks([0.01, 0.1, 1, 10, 100]))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda at, _: "≤" * int(at <= 0.01) + f"{at:g}"))
    ax.minorticks_off()
    ax.set_yticks(range(len(gaps)), [name for name, _, _ in gaps])
    ax.grid(axis="y", color="0.92")
    return entries
