"""--out-units. The tests are simulated: Richart's law, with a few percent added."""

import json
import pickle
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from pint import UnitRegistry

import confit
from confit import units
from confit.findings import IN_KN, Amount, Kind, Setting, for_outputs, written
from confit.models.model import range_text
from confit.reporting.figures.fit_graph import View
from confit.reporting.shown_units import keeping_units, shown_in
from confit.results.out_units import US_UNITS, units_for, worded_in
from confit.units import display_unit, parse_unit

TESTS = """specimen,fco (psi),fl (ksi),fcc (psi)
a,4000,0.3,5300
b,4500,0.6,6900
c,5000,1,9200
d,6000,0.5,8000
e,5200,0.8,8400
"""
FIT = ("--model", "richart1928", "--bootstrap", 0)


@pytest.mark.parametrize(("internal", "shown"), US_UNITS.by_dimension.items())
def test_us_factors_agree_with_pint(internal, shown):
    assert parse_unit(shown[1]) == (pytest.approx(1 / shown[0], rel=1e-12), internal)


@pytest.mark.parametrize(
    ("choice", "fco", "fl"),
    [
        ("us", "4 to 6 ksi", "0.3 to 1 ksi"),
        ("input", "4000 to 6000 psi", "0.3 to 1 ksi"),
        ("si", "27.58 to 41.37 MPa", "2.068 to 6.895 MPa"),
    ],
)
def test_the_terminal_converts_and_says_what_the_equation_works_in(cli, write, choice, fco, fl):
    run = cli("fit", write(TESTS), *FIT, "--formats", "none", "--out-units", choice)
    text = " ".join(run.out.split())
    assert f"fco {fco}; fl {fl}" in text
    assert "work in N, mm and MPa" in text
    saved = json.loads(Path("confit-out/result.json").read_text())
    assert saved["ranges"]["fco"] == pytest.approx([27.579, 41.369], abs=1e-3)
    assert f'out_units = "{choice}"' in Path("confit-out/recipe.toml").read_text()
    assert display_unit("MPa") == (1, "MPa")


def test_reports_and_figures_convert(cli, write):
    assert cli("fit", write(TESTS), *FIT, "--formats", "svg", "--out-units", "us").code == 0
    for name in ("report.html", "tables.tex", "figures/parity.svg"):
        assert "ksi" in Path("confit-out", name).read_text()
    word = zipfile.ZipFile("confit-out/report.docx").read("word/document.xml").decode()
    assert "ksi" in word and "work in N, mm and MPa" in word
    assert "MPa" not in Path("confit-out/figures/parity.svg").read_text()
    assert "work in N, mm and MPa" in Path("confit-out/tables.tex").read_text()


def test_an_axis_that_cannot_be_converted_says_so(write):
    fit = confit.fit(write(TESTS), formula="fcc - fco = k*fl", bootstrap=0, out_units="us").record
    view = View(fit.first, fit.model)
    with shown_in(fit):
        labels = [view.axis(name, view.tests)[0] for name in ("fcc-fco", "fl/fco", "fl")]
    assert ["MPa" in label for label in labels] == [True, False, False]
    assert "ksi" in labels[2]


def test_the_units_reach_a_worker_process(write):
    ranking = confit.compare(write(TESTS), model="richart1928", out_units="input").record
    with shown_in(ranking):
        sent = pickle.dumps(keeping_units(display_unit))
    assert pickle.loads(sent)("MPa") == (pytest.approx(145.0377), "psi")
    assert pickle.loads(sent)("mm")[1] == "in"  # the file has no length, but is in US units


@pytest.mark.parametrize(
    ("choice", "value", "unit"),
    [(None, 36.05958, "MPa"), ("us", 5.23, "ksi"), ("input", 5230, "psi")],
)
def test_predictions(write, choice, value, unit):
    found = confit.predict(write(TESTS), model="richart1928", out_units=choice).iloc[0]
    assert (found.fcc_pred, found.fcc_pred_units) == (pytest.approx(value), unit)  # 4 + 4.1·0.3


def test_an_output_takes_its_own_columns_unit_or_that_of_its_kind():
    table = pd.DataFrame({"fco (psi)": [4000], "fl (ksi)": [0.4], "eco (%)": [0.2]})
    found = confit.predict(table, model="richart1928", out_units="input").iloc[0]
    assert (found.fcc_pred, found.fcc_pred_units) == (pytest.approx(5640), "psi")
    assert (found.ecc_pred, found.ecc_pred_units) == (pytest.approx(0.2 * (1 + 2.05)), "%")
    table["f'cc (ksi)"] = 5.5
    found = confit.predict(table, model="richart1928", out_units="input").iloc[0]
    assert (found.fcc_pred, found.fcc_pred_units) == (pytest.approx(5.64), "ksi")


def test_limits_notes_and_the_terminal_follow_the_prediction(cli, write):
    confit.fit(write(TESTS), model="richart1928", bootstrap=0).save("fit.json")
    words = ("predict", "--calibration", "fit.json", "--set", "fco=8 ksi", "--set", "fl=0.8 ksi")
    [plain], [us] = (
        cli(*words, *more, "--json").json["rows"] for more in ((), ("--out-units", "us"))
    )
    for key in ("fcc_pred", "fcc_low", "fcc_high"):
        assert us[key] * 6.894757 == pytest.approx(plain[key])
    assert us["prediction_note"] == "fco = 8 is outside 4 to 6 ksi"
    assert "fcc_low (ksi)" in cli(*words, "--out-units", "us").out


@pytest.mark.parametrize("command", ["fit", "compare", "predict"])
def test_an_unknown_choice_is_refused(cli, write, command):
    run = cli(command, write(TESTS), "--model", "richart1928", "--out-units", "imperial")
    assert run.code == 2
    assert "imperial" in run.err and "input" in run.err


CONTROLLED = """specimen,fl (psi),fcc (psi)
c1,0,11900
c2,0,12100
a,300,13300
b,600,14400
c,1000,16200
d,800,15200
"""


@pytest.mark.parametrize(
    ("choice", "mean"),
    [(None, "82.74 MPa"), ("si", "82.74 MPa"), ("us", "12 ksi"), ("input", "12000 psi")],
)
def test_a_note_is_converted_in_the_result_its_file_and_its_pickle(write, tmp_path, choice, mean):
    fit = confit.fit(write(CONTROLLED), model="richart1928", bootstrap=0, out_units=choice)
    fit.save(tmp_path / "fit.json")
    expected = f"fco = {mean} is the mean of the unconfined controls"
    assert expected in (tmp_path / "fit.json").read_text("utf-8")
    notes = pickle.loads(pickle.dumps(fit.record)).data.tables[0].notes
    [note] = [each for each in notes if each.startswith(expected)]
    assert (note.kind, note.columns, note.rows) == (Kind.READING, ("fco",), (4, 5, 6, 7))


def test_a_comparison_converts_its_notes(write):
    ranking = confit.compare(write(CONTROLLED), model="richart1928", out_units="us").record
    assert any(each.startswith("fco = 12 ksi") for each in ranking.data.tables[0].notes)


@pytest.mark.parametrize(
    ("choice", "text"), [(None, "20 to 50"), ("si", "20 to 50"), ("us", "2.901 to 7.252 ksi")]
)
def test_a_bare_range_gains_its_unit_when_it_is_converted(choice, text):
    assert worded_in(units_for(choice), range_text(20, 50, "MPa", bare=True)) == text


def test_converting_keeps_a_findings_settings_and_outputs():
    load = Amount(44482.2, "N", usual=IN_KN)
    finding = for_outputs(["p"], Kind.PHYSICS("It is ", load, "; give ", Setting("fix"), "."))
    assert finding == "For p: It is 44.48 kN; give --fix."
    found = worded_in(US_UNITS, finding)
    assert written(found, Setting.as_keyword) == "For p: It is 10 kip; give `fix`."
    assert (found.outputs, found) == (("p",), "For p: It is 10 kip; give --fix.")


def test_a_physics_fault_is_converted(write):
    falling = "fco (ksi),fl (ksi),fcc (ksi)\n5,0.2,4.8\n5,0.4,4.6\n5,0.6,4.4\n5,0.8,4.2\n5,1,4\n"
    fit = confit.fit(write(falling), model="richart1928", bootstrap=0, out_units="us").record
    assert any("from 5 ksi to" in each for each in fit.first.faults)
    assert not any("MPa" in each for each in fit.first.faults)


@pytest.mark.parametrize(
    ("heading", "quoted"), [("fco", "fco = 689.476 MPa"), ("fco (N/mm2)", "fco = 100 ksi")]
)
def test_the_number_in_a_cell_is_quoted_as_it_stands(heading, quoted):
    table = pd.DataFrame({heading: [*range(30, 60), 689.476], "fl (MPa)": 3})
    found = confit.predict(table, model="richart1928", out_units="us")
    assert any(f"{quoted} is implausible" in each for each in found.attrs["warnings"])


def test_the_sizes_of_units_are_pints():
    registry = UnitRegistry()
    for words, internal in ((units._LENGTHS, "mm"), (units._FORCES, "N"), (units._STRESSES, "MPa")):
        for name in words.values():
            size = registry.Quantity(1.0, name).m_as(internal)
            assert units._SIZES[name] == pytest.approx(size, rel=1e-14), name
