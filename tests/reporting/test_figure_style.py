"""Figures in a journal's style, measured as they are drawn."""

import io
import itertools
import os
import pickle
import re
from pathlib import Path
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pdfplumber
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

import confit
from confit.reporting.commands import command
from confit.reporting.figures import canvas
from confit.reporting.figures.agreement import drawings_of
from confit.reporting.figures.canvas import line_drawing
from confit.reporting.figures.comparison import comparison_drawings
from confit.reporting.figures.gallery import can_fork, forked
from confit.reporting.figures.labels import label_parts, symbol_text
from confit.reporting.figures.style import Style, restyled
from confit.results.recipe import Recipe

CASES = Path(__file__).parents[1] / "cases"
JOURNAL = {"font": "STIXGeneral", "font_size": 9, "figure_width": 84}
JOURNAL |= {"greyscale": True, "no_bands": True}


@pytest.fixture(scope="module")
def wraps():
    fibres = CASES / "two-fibres.xlsx"
    return confit.fit(fibres, model="lamteng2003", output="fcc", by="Fibre type", bootstrap=0)


@pytest.fixture(scope="module")
def ranking():
    models = ["lamteng2003", "teng2009", "richart1928", "mander1988"]
    models += ["samaan1998", "toutanji1999", "aci440"]
    formulas = ["fcc/fco = 1 + A*fl/fco", "fcc/fco = 1 + A*sqrt(fl/fco)"]
    given = {"model": models, "formula": formulas, "output": "fcc", "by": "Fibre type"}
    return confit.compare(CASES / "two-fibres.xlsx", **given, **JOURNAL)


@pytest.fixture(scope="module")
def drawings(wraps, ranking):
    columns = confit.fit("agha2016/table-2", model="agha2016-12", bootstrap=0).record
    found = drawings_of(wraps.record, wraps.record.first) + drawings_of(columns, columns.first)[:1]
    return {each.name: each for each in found + comparison_drawings(ranking.record, True)}


def shown_texts(figure):
    """Each text that drawing the figure puts on the page, with its extent."""
    found, draw = [], Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            found.append((text, Text.get_window_extent(text, renderer).frozen()))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", record)
        figure.draw_without_rendering()
    return found


def faults(drawing, style):
    with canvas.styled(style):
        figure = canvas.drawn(drawing, style)
        figure.set_dpi(300)
        texts = shown_texts(figure)
    for text, box in texts:
        if not all(figure.bbox.contains(*corner) for corner in box.corners()):
            yield f"{text.get_text()} is cut off"
        if style.font_size and text.get_fontsize() != style.font_size:
            yield f"{text.get_text()} has another size"
    for (one, box), (other, its) in itertools.combinations(texts, 2):
        if box.overlaps(its):
            yield f"{one.get_text()} overlaps {other.get_text()}"
    for ax in figure.axes:
        for band in ax.patches if drawing.name in ("fit", "interaction") else ():
            if not all(ax.bbox.contains(*corner) for corner in band.get_window_extent().corners()):
                yield "a band is clipped"


@pytest.mark.parametrize(
    "style",
    [Style(None, 12, 60), Style("STIXGeneral", 6, 190)],
    ids=["crowded", "roomy"],
)
def test_nothing_is_cut_off_or_overlaps(drawings, style):
    found = {name: list(faults(each, style)) for name, each in drawings.items()}
    assert found == {name: [] for name in drawings}


def test_the_files_have_the_width_font_and_size_that_were_asked_for(drawings):
    files, _ = canvas.render(drawings["parity"], ["svg", "pdf", "png"], Style.of(JOURNAL))
    image = Image.open(io.BytesIO(files["png"]))
    assert image.width / image.info["dpi"][0] * 25.4 == pytest.approx(84, abs=0.05)
    width = ElementTree.fromstring(files["svg"]).get("width")
    assert float(width.removesuffix("pt")) / 72 * 25.4 == pytest.approx(84, abs=0.001)
    with pdfplumber.open(io.BytesIO(files["pdf"])) as pdf:
        [page] = pdf.pages
        assert page.width / 72 * 25.4 == pytest.approx(84, abs=0.001)
        letters = [each for each in page.chars if each["upright"]]
    assert all("STIXGeneral" in each["fontname"] for each in letters)
    assert [each["text"] for each in letters if "Italic" in each["fontname"]] == ["f"]
    assert [each["text"] for each in letters if abs(each["size"] - 9) > 0.01] == ["c", "c"]


@pytest.mark.parametrize(("one", "two"), [(60, 120), (90, 180), (140, 190), (200, 200)])
def test_two_columns_are_twice_one_up_to_a_page(one, two):
    assert Style(figure_width=one).inches(2) * 25.4 == pytest.approx(two)


def test_greyscale_has_no_colour_and_tells_series_apart(drawings):
    lines = [(f"line {i}", np.arange(9.0), i * np.arange(9.0)) for i in range(14)]
    chosen = [drawings[name] for name in ("fit", "parity-sheet", "box-plot")]
    style = Style(greyscale=True)
    for drawing in [*chosen, line_drawing("curves", "x", "y", lines)]:
        with canvas.styled(style):
            figure = canvas.drawn(drawing, style)
            figure.canvas.draw()
        assert np.ptp(np.asarray(figure.canvas.buffer_rgba())[..., :3], axis=2).max() == 0
        [legend] = figure.legends
        keys = [(each.get_marker(), each._unscaled_dash_pattern) for each in legend.get_lines()]
        keys += [each.get_facecolor() for each in legend.get_patches()]
        assert len(set(map(str, keys))) == len(legend.get_texts()) > 1


def test_no_bands_leaves_no_trace_of_them(wraps):
    for no_bands, count in ((False, 2), (True, 0)):
        figure, fit = wraps.plot(panel="fit", no_bands=no_bands), wraps.record
        caption = drawings_of(restyled(fit, {"no_bands": no_bands}), fit.first)[0].caption
        assert len(figure.axes[0].patches) == count
        assert sum("band" in text.get_text() for text in figure.legends[0].get_texts()) == count
        assert ("band" in caption) != no_bands


def test_a_wild_band_is_left_out_and_the_caption_says_so():
    tests = {"x": [1, 2, 3], "y": [1.0, 9.0, 2.0]}
    fit = confit.fit(tests, formula="y = a*x^b", residual="log", bootstrap=0).record
    drawing = drawings_of(fit, fit.first)[0]
    assert "too wide to show" in drawing.caption
    assert canvas.drawn(drawing, Style()).axes[0].get_ylim()[1] < 20


def test_figures_name_models_and_variables_as_a_paper_does(drawings):
    figures = {name: canvas.drawn(each, Style()) for name, each in drawings.items()}
    said = " ".join(text.get_text() for each in figures.values() for text in each.findobj(Text))
    assert not re.findall(r"[a-z]\d{4}|aci440|\b(?:seen|checked|fcc|fco|fl|t_frp)\b", said)
    titles = [" ".join(ax.get_title().split()) for ax in figures["parity-sheet"].axes]
    assert [each[:3] for each in titles] == [f"({letter})" for letter in "abcdefgh"]
    assert [each.endswith(", refitted") for each in titles] == [False] * 5 + [True] * 3
    assert titles[6:] == ["(g) Proposed 1, refitted", "(h) Proposed 2, refitted"]


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("rho_v", [("ρ", False), ("v", True)]),
        ("f_l,max/f_co", [("f", False), ("l,max", True), (" / f", False), ("co", True)]),
        ("cost in $ or $", [("cost in $ or $", False)]),
    ],
)
def test_a_label_comes_apart(name, parts):
    assert label_parts(symbol_text(name, {})) == parts


def test_a_missing_font_is_refused_before_anything_is_written(wraps, cli, tmp_path):
    with pytest.raises(confit.InputError, match=r"not installed.*Did you mean DejaVu Serif"):
        confit.write_report(wraps, tmp_path / "out", font="DejaVu Serf")
    for flags in (["--font", "DejaVu Serf"], ["--font-size", "40"], ["--figure-width", "3.5"]):
        assert cli("compare", "simulated/wraps", *flags).code == 2
    assert not list(tmp_path.iterdir())


def test_a_journals_font_has_a_stand_in(wraps, monkeypatch):
    manager = mpl.font_manager.fontManager
    own = [each for each in manager.ttflist if each.name.startswith(("STIX", "DejaVu"))]
    monkeypatch.setattr(manager, "ttflist", own)
    with pytest.warns(UserWarning, match="Times New Roman is not installed.*STIXGeneral"):
        figure = wraps.plot(panel="parity", font="Times New Roman")
    figure.savefig(stream := io.BytesIO(), format="svg")  # with letters as outlines, by font
    assert set(re.findall(r'id="(STIX|DejaVu)', stream.getvalue().decode())) == {"STIX"}


def test_the_style_is_repeated_and_changes_no_number(cli, ranking):
    flags = "--font STIXGeneral --font-size 9.0 --figure-width 84.0 --greyscale --no-bands"
    words = ["fit", "hussain2005/6.8", "--bootstrap", "0", "--formats", "none", "--json"]
    plain, styled = cli(*words).json, cli(*words, *flags.split()).json
    assert styled["outputs"] == plain["outputs"]
    assert flags in command(confit.Calibration(styled).record)
    assert flags in command(ranking.record)


def test_keywords_override_the_recipe(tmp_path):
    tests = {"x": [1, 2, 3, 4], "y": [2.1, 3.9, 6.2, 7.9]}
    fit = confit.fit(tests, formula="y = a*x", bootstrap=0, figure_width=60, no_bands=True)
    confit.write_report(fit, tmp_path, formats=["png"], figure_width=127, no_bands=False)
    assert Image.open(tmp_path / "figures/fit.png").width == 1500
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "--figure-width 127" in report and "--no-bands" not in report
    assert fit.plot(panel="fit").get_figwidth() * 25.4 == pytest.approx(60)


def test_a_recipe_that_was_pickled_without_these_settings_opens():
    old = Recipe(seed=3)
    for name in JOURNAL:
        del old.__dict__[name]
    assert pickle.loads(pickle.dumps(old)) == Recipe(seed=3)


def test_plot_keeps_to_the_callers_rcparams(wraps):
    own = {"font.family": "serif", "axes.labelsize": 13, "lines.linewidth": 3, "axes.grid": True}
    with mpl.rc_context(own | {"axes.prop_cycle": mpl.cycler(color=["purple", "olive"])}):
        before = dict(mpl.rcParams)
        ax = wraps.plot().axes[0]
        assert dict(mpl.rcParams) == before
    [refit] = [line for line in ax.lines if line.get_linestyle() == "-"]
    assert (refit.get_color(), refit.get_linewidth()) == ("purple", 3)
    assert (ax.xaxis.label.get_fontfamily(), ax.xaxis.label.get_fontsize()) == (["serif"], 13)
    assert ax.spines["top"].get_visible() and ax.get_xgridlines()[0].get_visible()


def test_a_panel_goes_on_the_callers_axes_and_nowhere_else(wraps, ranking):
    asked = [(wraps, name) for name in ("fit", "parity", "residuals", "coefficients")]
    for result, panel in [*asked, (ranking, "parity"), (ranking, "box-plot")]:
        figure = Figure((7, 3))
        ax, other = figure.subplots(1, 2)
        before = figure.get_children(), ax.get_position().bounds, len(other.get_children())
        assert result.plot(panel=panel, ax=ax) is figure
        assert before == (
            figure.get_children(),
            ax.get_position().bounds,
            len(other.get_children()),
        )
        assert ax.lines and ax.get_legend() and figure.get_size_inches().tolist() == [7, 3]
    with pytest.raises(confit.InputError, match="fit, parity, residuals, coefficients"):
        wraps.plot(panel="pairty")


def test_a_forked_call_runs_elsewhere_and_its_error_is_raised_here():
    if not can_fork():
        pytest.skip("needs Linux, and no other thread")
    with forked(os.getpid) as start:
        assert start()() != os.getpid()
    with forked(int) as start, pytest.raises(ValueError, match="no number"):
        start("no number")()
