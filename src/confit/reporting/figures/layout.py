"""Room for a figure's panels, labels and legend, in points, from the sizes of its text.

Matplotlib's layout engines take longer than the drawing, and neither wrap nor find a height.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, TypeAlias

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.text import Annotation, Text
from matplotlib.textpath import text_to_path
from matplotlib.ticker import Locator, MaxNLocator
from matplotlib.transforms import ScaledTranslation

from confit.reporting.figures.labels import MARKUP, label_parts, shortened

Entries: TypeAlias = list[tuple[Any, str]]  # of a legend
Paint: TypeAlias = Callable[[Axes], Entries]
_EDGE = 3  # kept clear around a figure
_LINE = 1.25  # the height of a line of text, in its own size
_NARROWEST = 13  # panel with its share of the margins, in the size of the tick labels
_LETTER = re.compile(rf"{MARKUP.pattern}|\\\$|.")


@lru_cache(maxsize=4096)
def _plain_width(words: str, font: FontProperties) -> float:
    return float(text_to_path.get_text_width_height_descent(words, font, False)[0])


def _width(words: str, like: Text) -> float:
    """A little more than the text takes. Mathtext is slow to parse, so its pieces are added up."""
    font, widths = like.get_fontproperties().copy(), [0.0]
    for line in words.split("\n"):
        parts = label_parts(line) if like.get_parse_math() else [(line, False)]
        plain = sum(_plain_width(text, font) * (0.8 if low else 1) for text, low in parts if text)
        widths.append(1.03 * plain + 0.15 * _size(like) * len(MARKUP.findall(line)))
    return max(widths)


def _size(text: Text) -> float:
    return text.get_fontproperties().get_size_in_points()


def _height(words: str, like: Text) -> float:
    return (words.count("\n") + 1) * _LINE * _size(like) if words else 0


def _wrapped(words: str, like: Text, room: float) -> str:
    """Broken at spaces, and inside a word only if it is too long by itself."""
    if _width(words, like) <= room:
        return words
    lines = []
    for paragraph in words.split("\n"):
        lines.append("")
        for word in paragraph.split(" "):
            long = _width(word, like) > room
            pieces = [each[0] for each in _LETTER.finditer(word)] if long else [word]
            for i, piece in enumerate(pieces):
                longer = lines[-1] + " " * (i == 0 and lines[-1] != "") + piece
                if lines[-1] and _width(longer, like) > room:
                    lines.append(piece)
                else:
                    lines[-1] = longer
    return "\n".join(lines)


def _wrap(text: Text, words: str, room: float) -> float:
    """Gives the text these words, and returns its height."""
    text.set_text(_wrapped(words, text, room))
    return _height(text.get_text(), text)


def ticks(bins: int) -> MaxNLocator:
    """Round numbers, and at least three of them: two do not show that a scale is linear."""
    return MaxNLocator(bins, steps=[1, 2, 2.5, 5, 10], min_n_ticks=3)


class Ticks(Locator):
    """Round numbers, or some of those `among`: as many as leave room between their labels."""

    def __init__(self, among: Sequence[float] = ()):
        self._among = np.array(among)
        self._known: dict[tuple[float, ...], Any] = {}

    def __call__(self) -> Any:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        length = axis.axes.bbox.size[int(axis.axis_name == "y")] * 72 / axis.axes.figure.dpi
        key = low, high, round(length), _size(_tick_text(axis))
        if key not in self._known:
            self._known[key] = self._chosen(axis, low, high, length)
        return self._known[key]

    def _chosen(self, axis: Axis, low: float, high: float, length: float) -> Any:
        like, slack = _tick_text(axis), 1e-9 * (high - low)

        def have_room(values: Any) -> bool:
            if len(values) < 2:
                return True
            words = axis.get_major_formatter().format_ticks(values)
            across = axis.axis_name == "x"  # type: ignore[attr-defined]
            need = max(_width(each, like) for each in words) if across else 1.5 * _size(like)
            step = np.diff(_shares(axis, values)).min() * length
            return bool(step >= need + 0.6 * _size(like))

        for bins in (6, 5, 4, 3, 2):
            values = (
                self._among if len(self._among) else np.array(ticks(bins).tick_values(low, high))
            )
            values = values[(values >= low - slack) & (values <= high + slack)]
            if have_room(values):
                return values
        return next(values[::n] for n in range(2, len(values) + 1) if have_room(values[::n]))


def _shares(axis: Axis, values: Any) -> Any:
    """How far along the axis each value lies, from 0 to 1."""
    scale = axis.get_transform().transform
    low, high = scale(np.array(axis.get_view_interval()))
    return (scale(np.array(values, dtype=float)) - low) / (high - low)


def _tick_text(axis: Axis) -> Text:
    return axis.majorTicks[0].label1


def _tick_words(axis: Axis) -> list[str]:
    return axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))


def _tick_reach(axis: Axis) -> float:
    """From the axis to the near side of its tick labels."""
    tick: Any = axis.majorTicks[0]
    return float(tick.get_pad() + tick.get_tick_padding())


def note(ax: Axes, lines: Sequence[str], symbols: bool = False) -> None:
    """In the top left corner. The layout moves it above the axes if it would hide a point."""
    ax.annotate(
        "\n".join(lines), (0, 1), (4, -2), xycoords="axes fraction", textcoords="offset points",
        va="top", size=mpl.rcParams["legend.fontsize"], parse_math=symbols, annotation_clip=False,
    )  # fmt: skip


def title(ax: Axes, words: str) -> None:
    ax.set_title(words, x=0, y=1, ha="left", loc="center", parse_math=False)


def legend(owner: Axes | Figure, entries: Entries, **options: Any) -> Legend:
    """Its labels are never read as mathematics, nor left out for starting with an underscore."""
    box = owner.legend([handle for handle, _ in entries], ["x"] * len(entries), **options)
    for text, (_, words) in zip(box.get_texts(), entries, strict=True):
        text.set(text=words, parse_math=False)
    return box


@dataclass(frozen=True)
class Panels:
    """Each of `paints` draws one Axes, and returns its entries for the legend above them all."""

    paints: Sequence[Paint]
    aspect: float = 0.8  # a panel's height over its width
    across: int = 1  # at most; large text leaves room for fewer
    shared: Literal["", "y", "xy"] = ""  # the scales that are labelled only at the edge
    rows: float = 0  # if the y axis lists names, their share of the width; they decide the height
    solid: bool = False  # whether the Axes has three dimensions
    alone: Paint | None = None  # what stands for several panels on a caller's one Axes

    def __call__(self, figure: Figure) -> None:
        """It keeps the figure's width, and finds the height itself."""
        fill(figure, [[self]])


def fill(figure: Figure, rows: Sequence[Sequence[Panels]], columns: int = 1) -> None:
    """Draws rows of drawings, and makes the figure as tall as they need.

    A row has `columns` places, and a drawing of several panels across takes them all.
    """
    width = 72 * figure.get_figwidth()
    blocks = [
        [_Block(figure, each, width / (columns if each.across == 1 else 1)) for each in row]
        for row in rows
    ]
    heights = [max(block.height for block in row) for row in blocks]
    figure.set_figheight(sum(heights) / 72)
    for i, row in enumerate(blocks):
        for j, block in enumerate(row):
            block.place(j * block.width, sum(heights[i:]))


class _Block:
    """One drawing, painted and measured."""

    def __init__(self, figure: Figure, panels: Panels, width: float):
        self.figure, self.panels, self.width = figure, panels, width
        self.axes: list[Axes] = []
        entries: dict[str, Any] = {}
        for paint in panels.paints:
            if panels.solid:
                ax = figure.add_axes((0, 0, 1, 1), projection="3d", computed_zorder=False)
            else:
                ax = figure.add_axes((0, 0, 1, 1))
                for axis in (ax.xaxis, ax.yaxis):
                    axis.set_major_locator(Ticks())
            self.axes.append(ax)
            entries |= {words: handle for handle, words in paint(ax)}
        self.legend = self._legend([(h, shortened(words, 56)) for words, h in entries.items()])
        self.top = float(_EDGE)
        if self.legend:
            self.top += self.legend.get_window_extent().height * 72 / figure.dpi
        self.em = _size(_tick_text(self.axes[0].yaxis))
        count = len(self.axes)
        most = max(1, min(panels.across, int(width / (_NARROWEST * self.em))))
        self.down = math.ceil(count / most)
        self.across = math.ceil(count / self.down)
        self._hide_shared_labels()
        self._measure_solid() if panels.solid else self._measure()
        self.height = self.top + sum(self.above) + self.down * self.tall + sum(self.below) + _EDGE

    def _legend(self, entries: Entries) -> Legend | None:
        """Above the axes, where it hides no data, in as few rows as the width allows."""
        if not entries:
            return None
        like = Text(size=mpl.rcParams["legend.fontsize"], parse_math=False)
        em, room = _size(like), self.width - 2 * _EDGE
        key = em * (mpl.rcParams["legend.handlelength"] + 0.5)
        room -= 2 * em * mpl.rcParams["legend.borderpad"]
        entries = [(handle, _wrapped(words, like, room - key)) for handle, words in entries]
        widths = [_width(words, like) + key + em for _, words in entries]
        for rows in range(1, len(entries) + 1):
            columns = math.ceil(len(entries) / rows)
            if sum(each.max() for each in np.array_split(widths, columns)) - em <= room:
                break
        return legend(
            self.figure, entries, loc="upper center", ncols=columns, borderaxespad=0,
            columnspacing=1.0, handletextpad=0.5, labelspacing=0.35,
        )  # fmt: skip

    def _hide_shared_labels(self) -> None:
        for i, ax in enumerate(self.axes):
            if "y" in self.panels.shared and i % self.across:
                ax.tick_params(labelleft=False)
                ax.set_ylabel("")
            if "x" in self.panels.shared and i + self.across < len(self.axes):
                ax.set_xlabel("")

    def _resize(self, wide: float, tall: float) -> None:
        """The ticks depend on the size of the axes."""
        self.wide, self.tall = wide, tall
        width, height = 72 * self.figure.get_size_inches()
        for ax in self.axes:
            ax.set_position((0, 0, wide / width, tall / height))

    def _measure(self) -> None:
        y_labels = [ax.get_ylabel() for ax in self.axes]
        if self.panels.rows:
            axis = self.axes[0].yaxis
            like = _tick_text(axis)
            names = [
                _wrapped(each, like, self.panels.rows * self.width) for each in _tick_words(axis)
            ]
            axis.set_ticklabels(names)
            heights = np.array([_height(each, like) for each in names])
            step = max((heights + np.roll(heights, 1)) / 2) + 0.3 * self.em
            listing = step * np.ptp(axis.get_view_interval())
        for ax in self.axes:  # so that the two labels at a corner do not meet
            tick: Any = ax.xaxis.majorTicks[0]
            if (short := 0.7 * self.em - _tick_reach(ax.xaxis)) > 0:
                ax.tick_params("x", pad=tick.get_pad() + short)
        self.left = self.right = self.gap = 0.0
        # The margins follow the ticks, which follow the room that the margins leave.
        for _ in range(6):
            spare = self.width - self.left - self.right - (self.across - 1) * self.gap
            wide = max(spare / self.across, self.em)
            tall = max(wide * self.panels.aspect, 7 * self.em)
            self._resize(wide, max(listing, 2 * self.em) if self.panels.rows else tall)
            lefts = [self._left_of(*each) for each in zip(self.axes, y_labels, strict=True)]
            right = max(self._overhang(ax, 1) for ax in self.axes)
            inner = max((each for i, each in enumerate(lefts) if i % self.across), default=0)
            left = max(lefts[:: self.across]) + _EDGE
            needed = left, right + _EDGE + 1, inner + right + 0.8 * self.em
            margins = np.maximum(needed, (self.left, self.right, self.gap)).tolist()
            if margins == [self.left, self.right, self.gap]:
                break
            self.left, self.right, self.gap = margins
        rows = [self.axes[i : i + self.across] for i in range(0, len(self.axes), self.across)]
        lifted = any(self._hides_a_point(ax, text) for ax in self.axes for text in _notes(ax))
        self.above = [max(self._above(ax, lifted) for ax in row) for row in rows]
        self.below = [max(self._below(ax) for ax in row) for row in rows]

    def _measure_solid(self) -> None:
        """Matplotlib draws the ticks and labels of three dimensions outside their square."""
        ax: Any = self.axes[0]
        self.left, self.right, self.gap = 4.2 * self.em, 1.2 * self.em, 0
        side = self.width - self.left - self.right
        self._resize(side, side)
        # It scales these pads by the size of the square.
        ax.tick_params(pad=0.5 * self.em - 6)
        for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
            axis.labelpad = 2 * self.em - 18
        if side < 18 * self.em:
            ax.set(xticks=ax.get_xticks()[::2], yticks=ax.get_yticks()[::2])
            ax.set_zticks(ax.get_zticks()[1:])
        self.above, self.below = [self._above(ax, True)], [2.4 * self.em]

    def _overhang(self, ax: Axes, end: int) -> float:
        """How far the x axis's tick labels pass its left end (0) or its right (1)."""
        shares, like = _shares(ax.xaxis, ax.get_xticks()), _tick_text(ax.xaxis)
        past = (
            _width(words, like) / 2 - abs(end - share) * self.wide
            for words, share in zip(_tick_words(ax.xaxis), shares, strict=True)
        )
        return float(max([0, *past]))

    def _left_of(self, ax: Axes, label: str) -> float:
        axis, like = ax.yaxis, _tick_text(ax.yaxis)
        reach = _tick_reach(axis)
        if like.get_visible():
            reach += max((_width(words, like) for words in _tick_words(axis)), default=0)
        if label:
            reach += axis.labelpad
            axis.set_label_coords(0, 0.5, self._beside(ax, -reach, 0))
            reach += _wrap(axis.label, label, self.tall + self.em)
        return max(reach, self._overhang(ax, 0))

    def _below(self, ax: Axes) -> float:
        axis = ax.xaxis
        reach = _tick_reach(axis) + 1.1 * _size(_tick_text(axis))
        if label := ax.get_xlabel():
            reach += axis.labelpad
            # One panel's label may use the margin on its left, rather than wrap.
            room = self.wide + (self.left + self.right - 2 * _EDGE if self.across == 1 else 0)
            reach_down, reach = reach, reach + _wrap(axis.label, label, room)
            past = (_width(ax.get_xlabel(), axis.label) - self.wide) / 2 - self.right + _EDGE
            axis.set_label_coords(0.5, 0, self._beside(ax, -max(past, 0), -reach_down))
        return reach

    def _beside(self, ax: Axes, x: float, y: float) -> Any:
        return ax.transAxes + ScaledTranslation(x / 72, y / 72, self.figure.dpi_scale_trans)

    def _hides_a_point(self, ax: Axes, text: Text) -> bool:
        right = (_width(text.get_text(), text) + 6) / self.wide
        bottom = 1 - (_height(text.get_text(), text) + 4) / self.tall
        for line in ax.lines:
            if line.get_linestyle() == "None":
                x, y = _shares(ax.xaxis, line.get_xdata()), _shares(ax.yaxis, line.get_ydata())
                if ((x >= 0) & (x < right) & (y > bottom) & (y <= 1)).any():
                    return True
        return right > 0.05 + bottom / 1.2  # where it would cross a parity plot's line at +20%

    def _above(self, ax: Axes, lifted: bool) -> float:
        reach = 0.5 * self.em
        for text in _notes(ax) if lifted else ():
            words, room = text.get_text(), self.wide
            if self.across > 1:
                words = ", ".join(line.replace(" ", "\xa0") for line in words.split("\n"))
            shift = 0.0
            if self.across == 1 and _width(words, text) > room:
                shift, room = _EDGE - self.left, self.width - 2 * _EDGE
            text.set(position=(shift, reach), va="bottom")
            reach += _wrap(text, words, room)
        if words := ax.title.get_text():
            ax.title.set(transform=self._beside(ax, 0, reach), va="bottom")
            reach += _wrap(ax.title, words, self.wide) + 0.4 * self.em
        return reach + 0.2 * self.em

    def place(self, left: float, top: float) -> None:
        size = 72 * self.figure.get_size_inches()
        if self.legend:
            self.legend.set_bbox_to_anchor(tuple((left + self.width / 2, top - _EDGE) / size))
        for i, ax in enumerate(self.axes):
            row, column = divmod(i, self.across)
            down = sum(self.above[: row + 1]) + (row + 1) * self.tall + sum(self.below[:row])
            corner = left + self.left + column * (self.wide + self.gap), top - self.top - down
            ax.set_position((*(corner / size), *((self.wide, self.tall) / size)))


def _notes(ax: Axes) -> list[Annotation]:
    return [text for text in ax.texts if isinstance(text, Annotation)]
