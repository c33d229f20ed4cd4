"""A journal's style, as the recipe's settings for figures give it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, TypeVar

from confit.findings import Kind, Setting
from confit.prose import listed, suggest
from confit.results.recipe import FIGURE_SETTINGS, Recipe, make_recipe

Styled = TypeVar("Styled")

FORMATS = ("svg", "pdf", "png")
COLUMN_MM, PAGE_MM = 90, 190
_GREYS = ("0.0", "0.4", "0.2")  # three, so that they repeat out of step with markers and dashes
_SANS = ("Arial", "Helvetica", "Liberation Sans", "Arimo", "Nimbus Sans", "TeX Gyre Heros")
_SERIF = (
    *("Times New Roman", "Times", "Liberation Serif", "Tinos", "Nimbus Roman"),
    *("TeX Gyre Termes", "STIXGeneral"),  # the last comes with Matplotlib
)
# Fonts whose letters have the same widths, by the names that journals ask for.
_STAND_INS = {"arial": _SANS, "helvetica": _SANS, "times new roman": _SERIF, "times": _SERIF}
_OTHER_SCRIPTS = (
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic"),
    *("PingFang SC", "Hiragino Sans", "Arial Unicode MS", "WenQuanYi Zen Hei"),
)
_SIZES = (
    *("font.size", "axes.labelsize", "axes.titlesize"),
    *("xtick.labelsize", "ytick.labelsize", "legend.fontsize"),
)


@dataclass(frozen=True)
class Style:
    """What is None is left to confit's own look in a file, and to the rcParams in `plot`."""

    font: str | None = None
    font_size: float | None = None
    figure_width: float | None = None
    greyscale: bool = False
    no_bands: bool = False

    @classmethod
    def of(cls, settings: Mapping[str, Any] | Recipe) -> "Style":
        """Other settings among these are ignored, and a wrong value is refused."""
        if not isinstance(settings, Recipe):
            settings = make_recipe({key: settings.get(key) for key in FIGURE_SETTINGS})
        return cls(**{key: getattr(settings, key) for key in FIGURE_SETTINGS})

    def settings(self) -> dict[str, Any]:
        """Those that are set."""
        return {key: value for key, value in asdict(self).items() if value}

    def inches(self, columns: int) -> float:
        """Two columns are twice one, but no wider than a page unless one column already is."""
        one = self.figure_width or COLUMN_MM
        return max(one, min(columns * one, PAGE_MM)) / 25.4

    def checked(self) -> "Style":
        """Itself, unless its font is missing."""
        self.installed_font()
        return self

    def installed_font(self) -> str | None:
        """The font, or one that can stand in for it."""
        if self.font is None:
            return None
        installed, asked = _installed(), self.font.lower()
        for name in (asked, *_STAND_INS.get(asked, ())):
            if name.lower() in installed:
                return installed[name.lower()]
        names = sorted(installed.values())
        near = suggest(self.font, names) or f" Installed are {listed(names, 12)}."
        raise Kind.SETTING.error(
            f'The font "{self.font}" is not installed, so change ', Setting("font"), f".{near}"
        )

    def stand_in(self) -> str | None:
        used = self.installed_font()
        return used if used and self.font and used.lower() != self.font.lower() else None

    def warnings(self) -> list[str]:
        if used := self.stand_in():
            return [f"{self.font} is not installed, so the figures use its look-alike, {used}."]
        return []

    def rc(self) -> dict[str, Any]:
        """Matplotlib's rcParams for what is set, and no others."""
        from matplotlib.rcsetup import cycler

        found: dict[str, Any] = {}
        if font := self.installed_font():
            found |= symbols_in(font) | {"font.family": families(font)}
        if self.font_size:
            found |= dict.fromkeys(_SIZES, self.font_size)
        if self.greyscale:
            found["axes.prop_cycle"] = cycler(color=_GREYS)
        return found


PLAIN = Style()


def _installed() -> dict[str, str]:
    from matplotlib.font_manager import fontManager

    return {font.name.lower(): font.name for font in fontManager.ttflist}


def families(font: str) -> list[str]:
    """The font, and those that supply the letters that it lacks."""
    installed = _installed()
    others = [name for name in _OTHER_SCRIPTS if name.lower() in installed][:1]
    return list(dict.fromkeys([font, "DejaVu Sans", *others, "sans-serif"]))


def symbols_in(font: str) -> dict[str, Any]:
    """The rcParams that set mathtext in this font."""
    pattern = "".join(f"\\{each}" if each in "\\-:," else each for each in font)
    return {
        **{f"mathtext.{kind}": pattern for kind in ("rm", "sf", "tt", "cal", "bf")},
        **{f"mathtext.{kind}": f"{pattern}:italic" for kind in ("it", "bfit")},
        **{"mathtext.fontset": "custom", "mathtext.fallback": "stix"},
    }


def restyled(result: Styled, settings: Mapping[str, Any]) -> Styled:
    """The result with these settings for figures in its recipe. None changes nothing."""
    from confit.results.comparison import Ranking
    from confit.results.fit import Fit
    from confit.results.reproduction import Findings

    style = Style.of(settings)
    changes = {key: getattr(style, key) for key, value in settings.items() if value is not None}
    if changes and isinstance(result, Findings):
        return replace(result, fits=tuple(restyled(fit, changes) for fit in result.fits))
    if changes and isinstance(result, Fit | Ranking):
        return replace(result, recipe=result.recipe.model_copy(update=changes))
    return result
