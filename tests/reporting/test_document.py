"""One document reaches every format, and each format writes settings in its own way."""

import io
import re
from dataclasses import replace
from html import unescape

import docx
import numpy as np
import pandas as pd
import pytest

import confit
from confit.app import views
from confit.app.choices import Choices
from confit.findings import Kind, Setting
from confit.reporting import console, document, html, latex
from confit.reporting.blocks import Heading, Paragraph, Section, Warnings
from confit.reporting.bundle import write_folder
from confit.reporting.methods import methods_paragraph
from confit.reporting.table import Table
from confit.reporting.word import manuscript
from confit.results.reading import DroppedRow

PRESSURE = np.arange(1.0, 13)
SIMULATED = pd.DataFrame({"fco": 30, "fl": PRESSURE, "fcc": 30 + 5 * PRESSURE + np.sin(PRESSURE)})


@pytest.fixture(scope="module")
def results():
    return {
        "fit": confit.fit(SIMULATED, model="richart1928", bootstrap=0).record,
        "comparison": confit.compare(SIMULATED, model=["richart1928", "li2000"]).record,
        "reproduction": confit.reproduce("agha2016/12", "tanyip1999", bootstrap=0).record,
    }


def word_text(blocks, **options):
    return text_in(manuscript.report(blocks, **options))


def text_in(word_file):
    body = docx.Document(io.BytesIO(word_file)).element.body
    return " ".join("".join(t.text or "" for t in p.iter("{*}t")) for p in body.iter("{*}p"))


def visible(markup):
    return unescape(re.sub(r"(?s)<style>.*?</style>|<[^>]*>", "", markup))


def every_format(result):
    blocks = document.document(result)
    texts = {
        "html": visible(html.report(blocks)),
        "word": word_text(blocks),
        "latex": re.sub("``(.*?)''", r"“\1”", latex.report(blocks).replace("-{}-", "--")),
        "terminal": " ".join(console.texts(result)),
    }
    if not hasattr(result, "fits"):
        texts["paper"] = word_text(document.paper(result)[0])
    if hasattr(result, "outputs"):
        texts["notebook"] = visible(html.notebook_cell(result))
        parts = views._result(result, Choices(), True)
        del parts["repeat"]  # the command, which is the one place for flags
        texts["page"] = visible("".join(parts.values()))
    return {name: " ".join(text.split()) for name, text in texts.items()}


def add_to(monkeypatch, kind, *blocks):
    """As if one line had been added to the function that lists that kind's blocks."""
    listed = getattr(document, f"_{kind}")

    def outline(*given):
        first, *rest = listed(*given)
        return [first, Section(blocks), *rest]

    monkeypatch.setattr(document, f"_{kind}", outline)


@pytest.mark.parametrize("kind", ["fit", "comparison", "reproduction"])
def test_a_new_section_appears_in_every_format(results, kind, monkeypatch, tmp_path, blank_figures):
    table = Table("Creep by age", ["Days", "Strain"], [["28", "0.00123"]], note="Sealed prisms.")
    add_to(monkeypatch, kind, Heading("Creep"), Paragraph("It slows."), Warnings(["Few."]), table)
    write_folder(results[kind], tmp_path, ["svg"])
    files = {name: (tmp_path / name).read_text("utf-8") for name in ("report.html", "tables.tex")}
    files["report.docx"] = text_in((tmp_path / "report.docx").read_bytes())
    for name, text in (every_format(results[kind]) | files).items():
        for words in ("Creep", "It slows.", "Few.", "Creep by age", "0.00123", "Sealed prisms."):
            assert words in text, name


def test_a_papers_sentences_follow_its_tables_past_a_new_one(results, monkeypatch):
    add_to(monkeypatch, "fit", Table("Creep by age", ["Days", "Strain"], [["28", "0.00123"]]))
    text = every_format(results["fit"])["paper"]
    assert "Table 1. Creep by age" in text
    assert "Table 2 gives the coefficients" in text and "Table 2. Coefficients of" in text


def test_each_format_has_its_door(results, monkeypatch):
    def finding(where):
        return Kind.UNIT(f"{where} ", Setting("units", "fcc", "psi"))

    table = Table("T", ["Why"], [[finding("Cell")]], note=finding("Note"))
    add_to(monkeypatch, "fit", Paragraph(finding("Text")), Warnings([finding("Item")]), table)
    words = "“Unit: fcc = psi”"
    doors = dict.fromkeys(("word", "paper", "latex", "page"), words)
    doors["notebook"] = 'units={"fcc": "psi"}'
    for name, text in every_format(results["fit"]).items():
        for where in ("Text", "Item", "Cell", "Note"):
            assert f"{where} {doors.get(name, '--unit fcc=psi')}" in text, name


@pytest.mark.parametrize("kind", ["fit", "comparison", "reproduction"])
def test_only_the_command_that_repeats_the_work_has_flags_in_word(results, kind):
    texts = every_format(results[kind])
    texts["word"], again = texts["word"].split("To make this report again")
    assert "--seed" in again or "--bootstrap" in again
    for name in {"word", "paper", "notebook", "page"} & set(texts):
        assert re.findall(r"--[a-z]\S*", texts[name]) == [], name


def test_every_format_has_the_advice_and_says_that_a_refit_is_unsound():
    falling = SIMULATED.assign(fcc=30 - PRESSURE + np.sin(PRESSURE))
    fit = confit.fit(falling, model="richart1928", bootstrap=0).record
    assert fit.first.faults
    # Other sentences quote these two, so each gets words of its own.
    advice = replace(fit.first.advice, answer="Leave it be.")
    output = replace(fit.first, advice=advice, faults=("It falls.",))
    texts = every_format(replace(fit, outputs={"fcc": output}))
    paper = texts.pop("paper")  # which has sentences of its own
    assert "It falls." in paper and "physically unsound, and should not be used" in paper
    assert "is recommended in place of the published equation" in paper
    for name, text in texts.items():
        assert "Leave it be." in text and "It falls." in text, name
        if name in ("html", "word", "latex"):
            order = ["What these tests say", "It falls.", "Will it hold at", "Leave it be."]
            assert sorted(order, key=text.index) == order, name


def test_the_word_report_of_a_long_reproduction_has_only_its_summaries(results):
    blocks = document.document(results["reproduction"])
    short = word_text(blocks, each_fit=False)
    assert "Verdicts on the published equations" in short and "Errata" in short
    assert "What these tests say" in word_text(blocks) and "What these tests say" not in short


def test_the_methods_of_a_saved_result_do_not_lose_a_row_that_one_output_has(tmp_path):
    strains = np.where(PRESSURE == 1, np.nan, 0.002 + 0.001 * PRESSURE + 1e-4 * np.cos(PRESSURE))
    fit = confit.fit(SIMULATED.assign(eco=0.002, ecc=strains), model="mander1988", bootstrap=20)
    confit.write_report(fit, tmp_path, formats=["none"])
    text = methods_paragraph(confit.load_calibration(tmp_path).record)
    assert "left out of at least one fit" in text and "20 resamples" in text


def test_controls_are_known_by_their_kind(results):
    row = DroppedRow(row=99, reason=Kind.CONTROL("plain concrete"), table="x")
    blank = replace(row, reason=Kind.BLANK("plain concrete"))
    for dropped, is_said in ((row, False), (blank, True)):
        text = methods_paragraph(replace(results["fit"], dropped=(dropped,)))
        assert ("left out" in text) is is_said
