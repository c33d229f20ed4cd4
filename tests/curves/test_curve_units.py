"""--out-units on curves. By hand: 1 ksi = 6.894757 MPa, 1 kip = 4.448222 kN, 1 in = 25.4 mm."""

import re
from pathlib import Path

import pandas as pd
import pytest

import confit
from confit.curves import sections, writing
from confit.curves.model_curves import CurveChoice, chosen_curve
from confit.reporting import table_files
from confit.results.out_units import US_UNITS, worded_in

MANDER = ("--model", "mander1988", "--set", "fco=30", "--set", "fl=3", "--set", "ec=27000")
US = ("--out-units", "us")


@pytest.fixture(autouse=True)
def figures(monkeypatch):
    """The drawings, which are kept in place of being rendered."""
    kept = []
    for module in (writing, table_files):
        monkeypatch.setattr(module, "figure_files", lambda drawings, _: kept.extend(drawings) or {})
    return kept


def record(peak, heading="stress (psi)"):
    shares = [0, 0.4, 0.7, 0.9, 1, 0.95, 0.9, 0.8]
    return pd.DataFrame(
        {"strain": [i / 1000 for i in range(8)], heading: [peak * s for s in shares]}
    )


def numbers(text):
    return [float(each) for each in re.findall(r"-?\d+\.\d+(?:e-?\d+)?", text)]


def test_concrete04_is_in_ksi_and_says_so(cli):
    assert cli("export", *MANDER, *US).code == 0
    for name in ("material.tcl", "material.py"):
        comment, material = Path("confit-out", name).read_text("utf-8").split("uniaxialMaterial")
        fcc, ecc, _, ec = numbers(material)
        # Mander: 46.950 MPa, at 0.002·(1 + 5·0.565)
        assert (fcc, ecc, ec) == pytest.approx((-6.8096, -0.00765, 3916.02), rel=1e-4)
        assert "# kip, inch and ksi; compression is negative." in comment
        assert "fco = 30 MPa" in comment
    assert pd.read_csv("confit-out/material.csv")["stress (ksi)"].max() == pytest.approx(
        6.8096, 1e-4
    )


@pytest.mark.parametrize(
    ("choice", "peak", "system"),
    [
        ("us", 5, "kip, inch and ksi"),
        ("input", 5000, "lbf, inch and psi"),
        ("si", 34.47379, "N, mm and MPa"),
    ],
)
def test_a_multilinear_material_and_its_modulus(tmp_path, choice, peak, system):
    confit.export(curve=record(5000), out=tmp_path, out_units=choice)
    text = (tmp_path / "material.tcl").read_text("utf-8")
    strains, stresses = map(numbers, text.split("-strain")[1].split("-stress"))
    assert min(stresses) == pytest.approx(-peak)
    assert strains[stresses.index(min(stresses))] == -0.004
    assert stresses[-1] / 1e-9 == pytest.approx(400 * peak)  # 0.4·peak at a strain of 0.001
    stated = re.search(r"modulus is (\S+) (\w+)", text)
    assert (float(stated[1]), stated[2]) == (pytest.approx(400 * peak, rel=1e-5), system[-3:])
    assert f"# {system};" in text


def test_a_drawn_curve_is_converted_but_its_json_is_not(cli, figures):
    assert "Largest value: 6.8096 ksi" in cli("curve", "draw", *MANDER, *US).out
    assert figures[0].draw.paints[0].args[1] == "Stress σ (ksi)"
    assert figures[0].draw.paints[0].args[2][0][2].max() == pytest.approx(6.8096, rel=1e-4)
    found = cli("curve", "draw", *MANDER, *US, "--json").json
    assert found["peak_stress"] == pytest.approx(46.950, rel=1e-4)


@pytest.mark.parametrize(
    ("inputs", "peak", "unit"),
    [
        ({"fco": "4000 psi"}, 4000, "psi"),
        ({"fco": 30}, 30, "MPa"),
        ({"fco": 30, "ec": "27 GPa"}, 30, "MPa"),
    ],
)
def test_input_follows_what_is_typed(inputs, peak, unit):
    found = confit.curve("mander1988", fl=0, **inputs, out_units="input")
    assert (found.stress.max(), found.attrs["units"]) == (pytest.approx(peak), {"stress": unit})


def test_a_default_is_converted():
    notes = confit.curve("mander1988", fco=36, fl=3, out_units="us").attrs["notes"]
    assert "= 4351.1 ksi" in notes[0]  # 5000·√36 MPa
    assert "formulas work in N, mm and MPa" in notes[0]


def test_peaks_in_us_units_are_read_back_by_fit(cli):
    for fl in (2, 4, 6, 8):
        record(30 + 4 * fl, "stress (MPa)").to_csv(f"t{fl}.csv", index=False)
    files = [f"t{fl}.csv" for fl in (2, 4, 6, 8)]
    given = ("--set", "fco=30", "--from-name", "fl", "--out", "peaks.csv")
    assert cli("curve", "peaks", *files, *given, *US).code == 0
    first = pd.read_csv("peaks.csv").iloc[0][["fco (ksi)", "fl (ksi)", "peak_stress (ksi)"]]
    assert list(first) == pytest.approx([4.351132, 0.2900755, 5.511434])
    fit = confit.fit("peaks.csv", formula="fcc = fco + k*fl", bootstrap=0).record
    assert fit.coefficients["k"].value == pytest.approx(4)
    assert fit.first.specimens.test == pytest.approx((38, 46, 54, 62))


def test_a_peak_load_is_in_kips_and_added_columns_keep_their_meaning():
    added = {"pressure": 6.894757, "axial": 5, "fl (MPa)": 2}
    loads = record(444.8222, "force (kN)")
    found = confit.peaks(loads, area="20 in2", inputs=added, out_units="us").iloc[0]
    headings = ["peak_load (kip)", "peak_stress (ksi)", "pressure (ksi)", "axial (kN)", "fl (MPa)"]
    assert list(found[headings]) == pytest.approx([100, 5, 1, 5, 2])


def test_combining_and_comparing():
    mean = confit.combine_curves([record(4000), record(6000)], step=0.001, out_units="input")
    assert (mean.stress.max(), mean.attrs["units"]) == (pytest.approx(5000), {"stress": "psi"})
    inputs = {"fco": 30, "fl": 3}
    found = confit.compare_curves(record(5000), model="mander1988", inputs=inputs, out_units="us")
    row = found.iloc[0][["test_stress (ksi)", "predicted_stress (ksi)", "stress_ratio"]]
    assert list(row) == pytest.approx([5, 6.8096, 5 / 6.8096], rel=1e-4)


def test_a_fitted_law_gives_its_strength_in_both_units():
    strain = pd.Series(range(12)) / 2000
    x = strain / 0.002  # Popovics with r = 2, so that Ec = 2·fcc/εcc
    table = pd.DataFrame({"strain": strain, "force (kip)": 100 * 2 * x / (1 + x**2)})
    fit = confit.fit_curve(table, area="20 in2", out_units="input").record
    assert fit.coefficients["fcc"].value == pytest.approx(34.47379)
    notes = " ".join(fit.data.tables[0].notes)
    assert "peak load is 100 kip" in notes and "fcc = 5 ksi and ec = 5000 ksi" in notes


def test_the_notes_on_a_cover():
    shape = sections.section_shape("12 in", "20 in", None, ["450:1500"], None)
    core = chosen_curve(CurveChoice("mander1988", inputs={"fco": 30, "fl": 3}))
    cover = sections.covering(shape, sections.CoverChoice("2 in"), core)
    notes = " ".join(worded_in(US_UNITS, cover.notes))
    assert "8 in wide and 16 in deep" in notes and "fco = 4.351 ksi" in notes


def test_a_section(cli):
    record(5000).to_csv("concrete.csv", index=False)
    shape = ("--width", "12 in", "--depth", "20 in", "--layer", "450:1500", "--fy", 420)
    run = cli("section", *shape, "--curve", "concrete.csv", "--axial", "444.8222", *US, "--json")
    assert run.json["axial"] == pytest.approx(444822.2)
    bending, table = run.json["moment_curvature"], pd.read_csv("confit-out/moment-curvature.csv")
    assert list(table["moment (kip*ft)"] * 1.355818e6) == pytest.approx(bending["moment"], abs=1e3)
    assert list(table["curvature (1/in)"] / 25.4) == pytest.approx(bending["curvature"])
    loads = pd.read_csv("confit-out/interaction.csv")["axial (kip)"]
    assert list(loads * 4448.222) == pytest.approx(run.json["interaction"]["axial"])
