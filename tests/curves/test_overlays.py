"""Simulated records over models' curves."""

import pandas as pd
import pytest

import confit
from confit.findings import InputError


def record(stress, strain=0.006):
    shape = [(0, 0), (0.25, 0.6), (0.5, 0.85), (1, 1), (1.5, 0.95), (2, 0.9)]
    return pd.DataFrame([(strain * x, stress * y) for x, y in shape], columns=["strain", "stress"])


RECORDS = {"P6": record(60), "P3": record(45)}
RICHART = {"model": "richart1928", "inputs": {"fco": 30}}


def test_peaks_from_names_and_the_files_written(tmp_path):
    table = confit.compare_curves(RECORDS, from_name="fl", out=tmp_path, **RICHART)
    assert list(table["specimen"]) == ["P3", "P6"]
    assert list(table["stress_ratio"]) == pytest.approx([45 / 42.3, 60 / 54.6])
    assert list(table["strain_ratio"]) == pytest.approx([0.006 / 0.0061, 0.006 / 0.0102])
    assert set(table["citation"]) == {"Richart et al. (1928)"}
    assert "Richart et al. (1928)" in (tmp_path / "overlay.svg").read_text()
    assert set(pd.read_csv(tmp_path / "overlay-curves.csv")["curve"]) == {"test", "richart1928"}


@pytest.mark.parametrize(("command", "name"), [("peaks", "peaks"), ("combine", "curve")])
def test_records_of_one_name_are_both_drawn(cli, tmp_path, command, name):
    for folder, peak in (("dry", 30), ("wet", 24)):
        (tmp_path / folder).mkdir()
        points = f"strain,stress\n0,0\n0.001,{0.75 * peak}\n0.002,{peak}\n0.003,{0.75 * peak}\n"
        (tmp_path / folder / "s.csv").write_text(points)
    assert cli("curve", command, "dry/s.csv", "wet/s.csv").code == 0
    figure = (tmp_path / f"confit-out/{name}.svg").read_text("utf-8")
    assert "dry/s.csv" in figure and "wet/s.csv" in figure


def test_a_short_drawing_leaves_the_peak_alone():
    table = confit.compare_curves(RECORDS, from_name="fl", max_strain=0.002, **RICHART)
    assert list(table["predicted_stress (MPa)"]) == pytest.approx([42.3, 54.6])


def test_rows_match_by_their_very_name_and_the_rest_are_named():
    rows = pd.DataFrame({"Specimen": ["P-6", "P3.csv"], "fl (kPa)": [6000, 3000]})
    table = confit.compare_curves(RECORDS, specimens=rows, **RICHART).set_index("specimen")
    assert table.loc["P3", "predicted_stress (MPa)"] == pytest.approx(42.3)
    assert pd.isna(table.loc["P6", "predicted_stress (MPa)"])
    said = " ".join(table.attrs["warnings"])
    assert "no model: P6" in said
    assert "no record: P-6" in said


def test_geometry_in_the_table_serves_a_tie_model_and_a_pressure_law():
    rows = pd.DataFrame(
        {"Specimen": ["P3", "P6"], "core_diameter": 410, "s": [75, None], "tie_diameter": 10}
    )
    table = confit.compare_curves(
        RECORDS,
        specimens=rows,
        model=["mander1988-circular", "mander1988"],
        inputs={"fco": 30, "fyh": 420, "spiral": 1, "a_steel": 2513.3},
    )
    assert list(table["predicted_stress (MPa)"].dropna()) == pytest.approx([42.075] * 2, rel=1e-4)
    assert any("P6: No curve is drawn" in each for each in table.attrs["warnings"])


def test_a_formula_takes_the_controls_strain_as_a_model_does():
    rows = pd.DataFrame({"Specimen": ["C", "P3", "P6", "P9"], "fl (MPa)": [0, 3, 6, 9]})
    rows = rows.assign(**{"fco (MPa)": 30, "fcc (MPa)": [30, 42.3, 54.6, 66.9]})
    rows["ecc"] = [0.003, 0.006, 0.006, 0.01]
    fit = confit.fit(rows, formula="fcc = fco + k*fl", bootstrap=0)
    table = confit.compare_curves(RECORDS, specimens=rows, model="richart1928", calibration=fit)
    assert list(table["predicted_strain"]) == pytest.approx([0.0153] * 2 + [0.00915] * 2)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "needs fl"),
        ({"inputs": {"fco": 30, "fl": 3, "ecoo": 0.003}}, 'takes "ecoo"'),
        ({"specimens": {"Specimen": ["P3", "P3"], "fl": [1, 2]}}, "both named"),
        ({"specimens": {"Specimen": ["A", "B"], "fl": [1, 2]}}, "has the name of a record"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(InputError, match=message):
        confit.compare_curves(RECORDS, **{**RICHART, **settings})
