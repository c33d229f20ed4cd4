"""The look that all figures share, and turning one into files."""

import io
import logging
import math
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.font_manager import fontManager
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from confit.arrays import Array
from confit.reporting.notation import read_symbol
from confit.results.fit import QuantityLabel
from confit.units import display_unit

COLUMN = 90 / 25.4  # inches
# Okabe and Ito's colours. Markers and dashes repeat each distinction for grey print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "os^Dv<>Pp*"
REFITTED: dict[str, Any] = {"color": COLOURS[0], "linewidth": 1.4}
BESIDE: dict[str, Any] = {"color": COLOURS[2], "linewidth": 1.6, "linestyle": ":"}
PUBLISHED: dict[str, Any] = {"color": COLOURS[1], "linewidth": 1.4, "linestyle": "--"}
GUIDE: dict[str, Any] = {"color": "0.35", "linewidth": 0.7}
VECTOR_POINTS = 1500  # more points than this are drawn as an image, to keep files small
_LEGEND_ROW = 0.15  # inches
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_OTHER_SCRIPTS = (
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic"),
    *("PingFang SC", "Hiragino Sans", "Arial Unicode MS", "WenQuanYi Zen Hei"),
)


class Drawing(NamedTuple):
    """A figure that is not yet drawn. It can be sent to another process."""

    name: str
    caption: str
    draw: Callable[[FigureBase, float], None]  # takes the figure and its height in inches
    height: float = 3.0
    columns: int = 1


@cache
def _style() -> dict[str, Any]:
    installed = {font.name for font in fontManager.ttflist}
    return {
        **{key: mpl.rcParamsDefault[key] for key in ("text.usetex", "savefig.bbox", "axes.grid")},
        **dict.fromkeys(("figure.autolayout", "figure.constrained_layout.use"), False),
        "font.family": [
            "DejaVu Sans",
            *[f for f in _OTHER_SCRIPTS if f in installed][:1],
            "sans-serif",
        ],
        **dict.fromkeys(("font.size", "axes.labelsize"), 8),
        **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), 7),
        **dict.fromkeys(("axes.spines.top", "axes.spines.right", "legend.frameon"), False),
        **{"axes.linewidth": 0.6, "axes.formatter.useoffset": False, "lines.markersize": 3.6},
        "axes.titley": 1.0,  # spares measuring the axes to place a title that is never drawn
        **{"svg.fonttype": "none", "svg.hashsalt": "confit", "pdf.fonttype": 42},
    }


@contextmanager
def styled() -> Iterator[None]:
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    with mpl.rc_context(_style()), np.errstate(all="ignore"):  # type: ignore[arg-type]
        yield


def render(drawing: Drawing, formats: Sequence[str]) -> tuple[dict[str, bytes], bool]:
    """The figure in each format, and whether a label has letters that no installed font has."""
    options: dict[str, dict[str, Any]] = {
        "svg": {"metadata": {"Date": None, "Creator": None, "Format": None, "Type": None}},
        "pdf": {"metadata": {"CreationDate": None}},
        "png": {"pil_kwargs": {"compress_level": 2}},
    }
    files = {}
    with styled(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = Figure((COLUMN * drawing.columns, drawing.height), dpi=72)
        drawing.draw(figure, drawing.height)
        _without_ligatures(figure)
        for kind in formats:
            stream = io.BytesIO()
            figure.savefig(stream, format=kind, dpi=300, **options[kind])
            files[kind] = stream.getvalue()
    return files, any("missing from font" in str(warning.message) for warning in caught)


def _without_ligatures(figure: Figure) -> None:
    """The "fi" of "Refitted" would make a PDF embed its font twice, which is most of its time."""
    for text in figure.findobj(Text):
        if set_features := getattr(text, "set_fontfeatures", None):  # older versions have none
            set_features(["-liga"])


def legend_height(entries: int, columns: int = 2) -> float:
    return _LEGEND_ROW * math.ceil(entries / columns)


def axes(
    figure: FigureBase, height: float, above: float, box: Sequence[float] = (0.17, 0.79)
) -> Axes:
    """Axes with fixed margins, which are far quicker than a layout engine; `above` is in inches."""
    bottom = 0.47 / height
    return tidy(figure.add_axes((box[0], bottom, box[1], 1 - bottom - (above + 0.1) / height)))


def ticks(bins: int) -> MaxNLocator:
    """Round numbers, and at least three of them: two do not show that a scale is linear."""
    return MaxNLocator(bins, steps=[1, 2, 2.5, 5, 10], min_n_ticks=3)


def tidy(ax: Axes) -> Axes:
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(ticks(5))
    return ax


def label(ax: Axes, x: str, y: str, reach: float = 0.47) -> None:
    """Axis labels at fixed distances, in inches, which spares measuring every tick label."""
    ax.set_xlabel(x)
    ax.set_ylabel(y)
    inches = ax.figure.dpi_scale_trans
    shift = mpl.transforms.ScaledTranslation
    ax.xaxis.set_label_coords(0.5, 0, ax.transAxes + shift(0, -0.25, inches))
    ax.yaxis.set_label_coords(0, 0.5, ax.transAxes + shift(0.07 - reach, 0, inches))


def legend(figure: FigureBase, entries: Sequence[tuple[Any, str]], columns: int = 2) -> None:
    """Above the axes, where it hides no data. Its labels are never read as mathematics."""
    if not entries:
        return
    handles = [handle for handle, _ in entries]
    box = figure.legend(
        handles, ["x"] * len(handles), loc="upper center", ncols=columns, borderaxespad=0.1,
        columnspacing=1.0, handletextpad=0.5, labelspacing=0.35,
    )  # fmt: skip
    for text, (_, words) in zip(box.get_texts(), entries, strict=True):
        text.set(text=shortened(words, 24 if columns > 1 else 56), parse_math=False)


def shortened(text: str, most: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 1] + "…"


def symbol_text(name: str, quantities: Mapping[str, QuantityLabel]) -> str:
    """A name, or a ratio of two, as a label."""
    if name not in quantities and re.fullmatch(r"\w+/\w+", name):
        return " / ".join(symbol_text(part, quantities) for part in name.split("/"))
    symbol = read_symbol(quantities[name].symbol if name in quantities else name)
    if len(symbol.base) > 1 or not symbol.base.isalpha():
        return shortened(symbol.base, 40).replace("$", r"\$")
    # The prime stays outside mathtext, whose own is drawn as a 0 in an SVG.
    letter = symbol.base + ("′" if symbol.prime else "")
    if symbol.subscript.isdigit() or not symbol.subscript:
        return letter + symbol.subscript.translate(_SUBSCRIPTS)
    return rf"{letter}$_\mathrm{{{symbol.subscript}}}$"


def scaled(text: str, unit: str | None, values: Array, name: str = "") -> tuple[str, float]:
    """An axis label with its unit, and the factor that keeps the ticks short."""
    factor, shown = display_unit(unit, name)
    largest = np.nanmax(np.abs(values), initial=0) * factor
    power = math.floor(math.log10(largest)) if 0 < largest < np.inf else 0
    if not -2 <= power <= 4:
        factor *= 10.0**-power
        shown = f"10{str(power).translate(_SUPERSCRIPTS)} {shown}".strip()
    return (f"{text} ({shown})" if shown else text), factor


def points(
    ax: Axes, x: Array, y: Array, groups: Sequence[str] | None, alone: str
) -> list[tuple[Any, str]]:
    """Markers by study or subgroup, and their legend entries if they are few enough to list."""
    names = list(dict.fromkeys(groups or [alone]))
    position = {name: i % (len(COLOURS) * len(MARKERS)) for i, name in enumerate(names)}
    styles = np.array([position[name] for name in groups]) if groups else np.zeros(len(x), int)
    handles = [
        ax.plot(
            x[styles == i],
            y[styles == i],
            MARKERS[i % len(MARKERS)],
            color=COLOURS[i % len(COLOURS)],
            markeredgecolor="white",
            markeredgewidth=0.3 if len(x) < 300 else 0,
            markersize=4.2 if len(x) < 300 else 2.8,
            rasterized=len(x) > VECTOR_POINTS,
        )[0]
        for i in range(styles.max() + 1)
    ]
    if len(names) > len(MARKERS):
        return [(handles[0], f"{len(names)} groups, by marker")]
    return list(zip(handles, names, strict=True))


def point_entries(groups: Sequence[str] | None) -> int:
    count = len(set(groups or [""]))
    return count if count <= len(MARKERS) else 1
