"""The look that all figures share, and turning one into files."""

import io
import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.text import Text

from confit.arrays import Array
from confit.reporting.figures.layout import Entries, Panels
from confit.reporting.figures.style import PLAIN, Style, families

# Okabe and Ito's colours. Markers and dashes repeat each distinction for grey print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "os^Dv<>Pp*"
VECTOR_POINTS = 1500  # more points than this are drawn as an image, to keep files small
_DPI = 300
_DASHES = ("-", "--", "-.", ":", (0, (5, 1.2, 1, 1.2, 1, 1.2)))
_MOST_NAMED = 14  # lines in a legend
_LOOK = {
    **dict.fromkeys(("font.size", "axes.labelsize"), 8),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize", "axes.titlesize"), 7),
    **dict.fromkeys(("axes.spines.top", "axes.spines.right", "legend.frameon"), False),
    **{"axes.linewidth": 0.6, "axes.formatter.useoffset": False, "axes.labelpad": 3},
    **{"lines.linewidth": 1.4, "lines.markersize": 3.6, "axes.prop_cycle": cycler(color=COLOURS)},
    "axes.formatter.limits": (-12, 12),  # a label carries the power of ten
    "axes.titley": 1.0,  # spares measuring the axes to place a title
    **{"svg.fonttype": "none", "svg.hashsalt": "confit", "pdf.fonttype": 42},
}
_SAVING: dict[str, dict[str, Any]] = {
    "svg": {"metadata": {"Date": None, "Creator": None, "Format": None, "Type": None}},
    "pdf": {"metadata": {"CreationDate": None}},
    "png": {"pil_kwargs": {"compress_level": 1}},
}


class Drawing(NamedTuple):
    """A figure that is not yet drawn. It can be sent to another process."""

    name: str
    caption: str
    draw: Panels
    columns: int = 1


@contextmanager
def styled(style: Style = PLAIN) -> Iterator[None]:
    """The style over confit's own look. A file owes nothing to the caller's rcParams."""
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    rc: Any = _LOOK | {"font.family": families("DejaVu Sans")} | style.rc()
    with mpl.rc_context(), np.errstate(all="ignore"):
        mpl.rcdefaults()
        mpl.rcParams.update(rc)
        yield


def drawn(drawing: Drawing, style: Style) -> Figure:
    """Call this, and save the figure, inside `styled`."""
    figure = Figure((style.inches(drawing.columns), 1), dpi=72)
    FigureCanvasAgg(figure)
    drawing.draw(figure)
    _without_ligatures(figure)
    return figure


def render(
    drawing: Drawing, formats: Sequence[str], style: Style = PLAIN
) -> tuple[dict[str, bytes], bool]:
    """The figure in each format, and whether a label has letters that no installed font has."""
    with styled(style), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = drawn(drawing, style)
        files = {kind: _saved(figure, kind, style) for kind in formats}
    return files, any("missing from font" in str(warning.message) for warning in caught)


def _saved(figure: Figure, kind: str, style: Style) -> bytes:
    stream, width = io.BytesIO(), figure.get_figwidth()
    if kind == "png":  # to the nearest pixel, where Matplotlib would round down
        figure.set_figwidth((round(width * _DPI) + 0.01) / _DPI)
    with _lean_fonts() if kind == "pdf" else nullcontext():
        figure.savefig(stream, format=kind, dpi=_DPI, **_SAVING[kind])
    figure.set_figwidth(width)
    if kind == "svg" and (used := style.stand_in()):
        # An SVG only names its font, and the journal will have the one that it asked for.
        return stream.getvalue().replace(f"'{used}'".encode(), f"'{style.font}', '{used}'".encode())
    return stream.getvalue()


@contextmanager
def _lean_fonts() -> Iterator[None]:
    """A PDF places each letter itself, yet most of its time went on the fonts' tables for that.

    Matplotlib has no setting for them. If it comes to load fonts otherwise, this only does nothing.
    """
    from fontTools import subset

    load = subset.load_font

    def lean(file: Any, options: Any, *more: Any, **keywords: Any) -> Any:
        font = load(file, options, *more, **keywords)
        for table in {"GSUB", "GPOS", "GDEF", "MATH", "kern"} & set(font.keys()):
            del font[table]
        return font

    subset.load_font = lean
    try:
        yield
    finally:
        subset.load_font = load


def _without_ligatures(figure: Figure) -> None:
    """The "fi" of "Refitted" would make a PDF embed its font twice, which is most of its time."""
    for text in figure.findobj(Text):
        if set_features := getattr(text, "set_fontfeatures", None):  # older versions have none
            set_features(["-liga"])


def colour(i: int) -> Any:
    """From the colour cycle in force: confit's, its greys, or a caller's own."""
    cycle = mpl.rcParams["axes.prop_cycle"].by_key().get("color", ["black"])
    return cycle[i % len(cycle)]


def in_grey() -> bool:
    return all(len(set(to_rgb(colour(i)))) == 1 for i in range(3))


def line(i: int, dashes: Any = "-", weight: float = 1) -> dict[str, Any]:
    width = weight * mpl.rcParams["lines.linewidth"]
    return {"color": colour(i), "linestyle": dashes, "linewidth": width}


def guide(dashes: str = "-") -> dict[str, Any]:
    return line(0, dashes, 0.5) | {"color": "0.35", "zorder": 1}


def marks(shape: str, count: int, size: float = 1) -> dict[str, Any]:
    """Markers with no line between them, which are smaller where there are many."""
    size *= mpl.rcParams["lines.markersize"] * (1 if count < 300 else 0.66)
    return {
        **{"marker": shape, "linestyle": "none", "markersize": size},
        **{"markeredgewidth": 0.6 if count < 300 else 0.35, "rasterized": count > VECTOR_POINTS},
    }


def points(
    ax: Axes, x: Array, y: Array, groups: Sequence[str] | None, alone: str, size: float = 1.15
) -> Entries:
    """Markers by study or subgroup, and their legend entries if they are few enough to list."""
    names = list(dict.fromkeys(groups or [alone]))
    position = {name: i % (len(COLOURS) * len(MARKERS)) for i, name in enumerate(names)}
    styles = np.array([position[name] for name in groups]) if groups else np.zeros(len(x), int)
    handles, grey = [], in_grey()
    for i in range(styles.max() + 1):
        look = marks(MARKERS[i % len(MARKERS)], len(x), size) | {"color": colour(i)}
        if grey and (i + i // len(MARKERS)) % 2:
            look |= {"markerfacecolor": "none", "markersize": 0.9 * look["markersize"]}
        else:
            look |= {"markeredgecolor": "white", "markeredgewidth": 0.3 if len(x) < 300 else 0}
        handles += ax.plot(x[styles == i], y[styles == i], **look)
    if len(names) > len(MARKERS):
        return [(handles[0], f"{len(names)} groups, by marker")]
    return list(zip(handles, names, strict=True))


def line_drawing(
    name: str, x_label: str, y_label: str, lines: Sequence[tuple[str, Array, Array]]
) -> Drawing:
    """Named (x, y) lines, already in the units of the labels."""
    return Drawing(name, "", Panels([partial(_lines, x_label, y_label, lines)]))


def _lines(
    x_label: str, y_label: str, lines: Sequence[tuple[str, Array, Array]], ax: Axes
) -> Entries:
    entries = []
    for i, (words, x, y) in enumerate(lines):
        look = line(i, _DASHES[i % len(_DASHES)])
        if in_grey() and i >= len(_DASHES):
            look |= {"marker": MARKERS[i % len(MARKERS)], "markevery": 0.15}
        entries.append((ax.plot(x, y, **look)[0], words))
    ax.grid(color="0.92")
    ax.set(xlabel=x_label, ylabel=y_label)
    return entries if 1 < len(lines) <= _MOST_NAMED else []
