"""What each specimen is. In cases/sheets, those that a model is for follow it; all are made up."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sheets
import simulated
from hypothesis import given
from hypothesis import strategies as st

import confit
from confit import InputError
from confit.tables.cells import read_number

L, S, W, R = "lamteng2003", "sakino2004-round", "wang2017-rectangular", "richart1928"
SIZES = np.array([114.0, 114, 140, 140, 165, 165, 219, 219])
WALLS, FC = np.array([3.0, 4, 3, 5, 4, 5, 4, 6]), np.array([35.0, 55] * 4)
CORES = np.pi * (SIZES - 2 * WALLS) ** 2 / 4
LOADS = ((np.pi * SIZES**2 / 4 - CORES) * 340 + 0.85 * CORES * FC) / 1e3  # by ACI 318
TUBES = pd.DataFrame(
    {"D (mm)": SIZES, "t (mm)": WALLS, "fy (MPa)": 340, "fc (MPa)": FC, "Nu (kN)": LOADS}
)
EVERY_OTHER = np.array([0, 1] * 4)


def fitted(data, model="aci318-round", **settings):
    return confit.fit(data, model=model, bootstrap=0, **settings).record


def mean_ratio(rows):
    return np.mean(np.array(rows["test"]) / np.array(rows["published"]))


def outcome(fit):
    return fit.n, mean_ratio(vars(fit.first.specimens))


def right(rows):
    return rows, pytest.approx(1, abs=0.011)


@pytest.mark.parametrize(
    ("file", "model", "rows"),
    [
        ("class-beside-controls.csv", L, 9),
        ("coupon-rupture-strain.csv", L, 9),
        ("calculated-load.csv", S, 8),
        ("obround.csv", W, 7),
        ("round-by-radius.csv", W, 4),
        ("round-by-radius.csv", S, 4),
        ("end-eccentricities.csv", S, 4),
        ("effective-length.csv", S, 4),
        ("eccentric-wraps.csv", L, 3),
        ("first-row-only.csv", L, 18),
        ("coupon-ultimate-strain.csv", L, 9),
        ("soft-steel.csv", W, 8),
        ("strength-type.csv", W, 8),
        ("mean-and-sd.csv", L, 9),
        ("sd-in-brackets.csv", L, 9),
        ("sizes-in-one-cell.csv", S, 8),
        ("cylinder-size.csv", L, 9),
        ("principal-stresses.csv", R, 5),
        ("deviator.csv", R, 6),
        ("chinese.csv", L, 9),
        ("spanish.csv", L, 9),
        ("radius.csv", L, 9),
        ("converted-strength.csv", W, 8),
    ],
)
def test_a_sheet_needs_no_flag(cases, file, model, rows):
    fit = fitted(cases / "sheets" / file, model)
    assert (outcome(fit), list(fit.outputs)[1:]) == (right(rows), [])


def test_a_heading_under_a_merged_one(cases):
    fit = fitted(cases / "sheets/merged-heading.xlsx", "mander1988-circular")
    headings = {each.name: each.heading for each in fit.data.tables[0].columns}
    assert (outcome(fit), headings["tie_diameter"]) == (right(12), "db (mm)")


def test_a_greek_code_page(cases):
    found, expected = (
        fitted(x, L) for x in (cases / "sheets/greek-code-page.csv", "simulated/wraps")
    )
    assert found.data.sha256 == expected.data.sha256


def test_one_fabric_holds_the_exponent(cases):
    fit = fitted(cases / "one-fabric.csv", L)
    assert (outcome(fit), fit.coefficients["m"].value) == (right(9), 0.45)


@pytest.mark.parametrize(("file", "rows"), [("fck-beside-cube.csv", 8), ("shape-code.csv", 4)])
def test_the_first_answer_offered_is_the_right_one(cases, pasted, file, rows):
    result = pasted(cases / "sheets" / file, "--model", S)
    assert (result["n"], mean_ratio(result["outputs"]["p"]["specimens"])) == right(rows)


@pytest.mark.parametrize(
    ("file", "message"),
    [("squares-as-b-and-d.csv", "not round"), ("inner-tube.csv", "for a solid section")],
)
def test_other_specimens_are_not_fitted(cases, file, message):
    with pytest.raises(InputError, match=message):
        fitted(cases / "sheets" / file, S)


def test_a_comparison_takes_each_shape_for_what_it_is(cases):
    both = confit.compare(cases / "sheets/width-under-d.csv").record
    assert [(each.shape, each.n) for each in both.parts] == [("circle", 4), ("rectangle", 4)]
    squares = confit.compare(cases / "sheets/squares-as-b-and-d.csv").record
    assert not any("round" in each.name for each in squares.models)


def test_an_empty_tube_is_named_and_kept(cases):
    ranking = confit.compare(cases / "sheets/empty-tube.csv").record
    [warning] = [each for each in ranking.warnings if "Empty-1" in each]
    assert (ranking.n, warning.rows) == (6, (7,))


def test_every_result_opens_with_the_specimens_and_the_columns_not_used(cases, cli):
    file, line = (
        cases / "sheets/end-eccentricities.csv",
        "4 round, concentric stubs; 4 eccentric ones left out.",
    )
    assert line in cli("fit", file, "--model", S, "--formats", "svg").out[:300]
    assert line in Path("confit-out/report.html").read_text("utf-8")
    assert line in cli("compare", file, "--formats", "none").out[:300]
    assert line in cli("predict", file, "--model", S).err[:300]
    assert "8 round, concentric or eccentric stubs" in cli("inspect", file).out
    assert (
        'not used: "Nu (kN)", "Ne/Nu"'
        in cli("fit", cases / "sheets/calculated-load.csv", "--model", S, "--formats", "none").out
    )


@pytest.mark.parametrize("unknown", [30 * EVERY_OTHER, SIZES * (3 + 15 * EVERY_OTHER)])
def test_an_unread_length_is_asked_about_only_if_the_tests_point_to_it(unknown):
    harmless = TUBES.assign(**{"zz (mm)": unknown})
    assert outcome(fitted(harmless)) == right(8)
    weaker = harmless.assign(**{"Nu (kN)": LOADS * (1 - 0.35 * EVERY_OTHER)})
    with pytest.raises(InputError, match=r'"zz \(mm\)" is not used') as caught:
        fitted(weaker)
    [setting] = caught.value.retries[0].settings
    assert outcome(fitted(weaker, columns={setting.key: setting.value})) == right(4)
    assert fitted(weaker, ignore="zz").n == 8


def test_an_unread_strain_is_not_replaced_by_a_default():
    hoop = np.array([1.2, 1.3, 1.25, 1.35, 1.3, 1.2])
    wrap = {"D": 150, "fco": 30, "Ef (GPa)": 230, "ff": 3450, "tf": 0.5, "Odkształcenie (%)": hoop}
    table = pd.DataFrame(wrap).assign(fcc=30 + 3.3 * 2 * 230e3 * 0.5 * hoop / 100 / 150)
    with pytest.raises(InputError, match='"eh": "Odkształcenie'):
        fitted(table, L)
    assert "Odkształcenie" in confit.predict(pd.DataFrame(wrap), model=L).attrs["warnings"][0]


def test_every_question_is_asked_at_once_and_the_recipe_keeps_the_answers(write, cli, pasted):
    table = TUBES.rename(columns={"Nu (kN)": "Nu", "fc (MPa)": "Cube strength (MPa)"})
    table = table.assign(**{"Cube strength (MPa)": FC / 0.8, "zz (mm)": 30 * EVERY_OTHER})
    file = write(table.assign(Nu=LOADS * (1 - 0.35 * EVERY_OTHER)).to_csv(index=False))
    said = cli("fit", file, "--model", "aci318-round").err
    assert "There are 3 things to settle" in said
    assert said.count(": confit fit") == 1
    result = pasted(file, "--model", "aci318-round")
    assert (result["n"], mean_ratio(result["outputs"]["p"]["specimens"])) == right(4)
    assert outcome(confit.fit("confit-out/recipe.toml").record) == right(4)


def test_an_answer_that_the_tests_contradict_is_not_offered():
    table = TUBES.rename(columns={"Nu (kN)": "Wynik (kN)"}).assign(**{"Rysa (kN)": LOADS / 4})
    with pytest.raises(InputError) as caught:
        fitted(table)
    assert [each.settings[0].value for each in caught.value.retries] == ["Wynik (kN)"]


def test_one_comparison_reads_a_column_in_one_way():
    table = TUBES.rename(columns={"fc (MPa)": "Cube (MPa)"})
    ranking = confit.compare(
        table, model=["aci318-round", "han2005-round"], derived={"fco": "`Cube (MPa)`"}
    ).record
    assert ranking.ranges["fc"] == (35, 55)


def test_a_title_between_the_rows_says_how_they_were_loaded(write):
    lines = (
        TUBES.assign(**{"Nu (kN)": LOADS * np.repeat([1, 0.7], 4)}).to_csv(index=False).split("\n")
    )
    titled = [lines[0], "Series I", *lines[1:5], "Series II: eccentric load", *lines[5:]]
    assert outcome(fitted(write("\n".join(titled)))) == right(4)


def test_partial_wraps_and_true_triaxial_tests_are_left_out():
    wrap = {"D": 150, "fco": 30, "Ef (GPa)": 250, "eh": 0.01, "t_frp": 0.3, "fcc": [63] * 3 + [45]}
    labels = ["Full"] * 3 + ["Partial (strips)"]
    assert outcome(fitted(pd.DataFrame(wrap).assign(Wrapping=labels), L)) == right(3)
    cell = {"fc": 30, "σ2": [2, 4, 6, 20], "σ3": [2, 4, 6, 6], "σ1": [38.2, 46.4, 54.6, 70]}
    assert outcome(fitted(cell, R)) == right(3)


def test_a_length_in_multiples_of_the_diameter():
    table = TUBES.assign(L=np.where(EVERY_OTHER, 20, 400), L_units=["mm", "ratio_D"] * 4)
    assert outcome(fitted(table.rename(columns={"D (mm)": "D"}))) == right(4)


@pytest.mark.parametrize(("heading", "first"), [("Size", "150x300 mm"), ("Size (mm)", "150x300")])
def test_sizes_in_one_cell_keep_their_own_unit(heading, first):
    table = pd.DataFrame({heading: [first, "15x30 cm", "4x8 in"], "fco": 30})
    found = confit.predict(table, formula="y = 2*D", columns={"D": f"D in {heading}"})
    assert found["y_pred"].tolist() == pytest.approx([300, 300, 203.2])


def test_plies_and_their_thickness_in_one_cell():
    plies = np.array([1, 2, 3, 1, 2, 3])
    wrap = {
        "D": 150,
        "fco": 30,
        "Ef (GPa)": 230,
        "eh": 0.01,
        "tf (mm)": [f"{n}×0.167" for n in plies],
    }
    table = pd.DataFrame(wrap).assign(fcc=30 + 3.3 * 2 * 230e3 * 0.167 * plies * 0.01 / 150)
    assert outcome(fitted(table, L)) == right(6)


@given(
    st.floats(1, 999),
    st.floats(0, 99),
    st.sampled_from(["{} ± {}", "{}±{}", "{} ({})", "{} +/- {}"]),
)
def test_a_mean_is_read_without_its_scatter(mean, scatter, form):
    assert read_number(form.format(f"{mean:.1f}", f"{scatter:.1f}")).with_point == round(mean, 1)


def test_an_odd_value_in_one_row_stops_nothing():
    fit = fitted(TUBES.assign(**{"fy (MPa)": [3400, *[340] * 7]}))
    assert (fit.n, [each.rows for each in fit.warnings if "implausible" in each]) == (8, [(0,)])


def test_a_study_in_another_unit_is_named():
    table = simulated.wraps(studies=8, each=5).drop(columns="ecu")
    assert not any("as between" in each for each in fitted(table, L).warnings)
    table.loc[table["study"] == "simulated 3", "t_frp"] /= 25.4
    [warning] = [each for each in fitted(table, L).warnings if "as between" in each]
    assert "simulated 3" in warning and "t_frp were 25.4 times larger" in warning


def test_copies_under_another_reference_stay_in_the_fold_of_their_originals():
    table = simulated.wraps(studies=6, each=5).drop(columns="ecu")
    assert not any("Another reference" in each for each in fitted(table, L).warnings)
    copies = table[:4].round({"fco": 1, "fcc": 1, "t_frp": 3}).assign(study="simulated 6")
    both = pd.concat([table, copies], ignore_index=True)
    fit = fitted(both, L)
    assert [each.rows for each in fit.warnings if "Another reference" in each] == [(30, 31, 32, 33)]
    assert fit.first.specimens.group[30:] == ("simulated 1",) * 4
    assert fitted(both, L, where="copy == 0").data.sha256 == fitted(table, L).data.sha256


def test_a_user_can_add_to_the_vocabulary(write, monkeypatch):
    own = '[words]\ndiameter = "średnica"\n[quantities.p]\nphrases = "nośność"\n'
    file = write(
        TUBES.rename(columns={"D (mm)": "Średnica (mm)", "Nu (kN)": "Nośność (kN)"}).to_csv()
    )
    command = [sys.executable, "-m", "confit", "inspect", file]
    for text, expected in ((own, "8 round"), ("[quantities.q]\nsymbols = 'x'", '"q" is no known')):
        monkeypatch.setenv("CONFIT_VOCABULARY", str(write(text, "own.toml")))
        run = subprocess.run(command, capture_output=True, text=True, check=False)
        assert expected in run.stdout + run.stderr


@pytest.mark.parametrize("style", sheets.STYLES)
def test_generated_sheets_are_read_rightly(style, tmp_path):
    assert sheets.score(style, 5, tmp_path) == {"right": 5}


PLIES = np.array([1, 2, 3, 1, 2, 3])
WRAPS = pd.DataFrame({"D (mm)": 150, "fco": 30, "Ef (GPa)": 250, "eh": 0.01, "t_frp": 0.15 * PLIES})
WRAPS["fcc"] = 30 + 3.3 * 5 * PLIES


@pytest.mark.parametrize(
    "harmless",
    [
        {"Failure mode": ["partial rupture", "eccentric bulging"] * 3},
        {"Loading": "non-eccentric"},
        {"Bar type": ["round", "deformed", "round"] * 2},
        {"Weave": ["square", "square", "twill"] * 2},
        {"Section": ["A", "B"] * 3},
        {"e0": 2000, "ey": 0.15},
        {"Eccentricity (mm)": [0, 0.3, 0.2] * 2},
        {"Width (mm)": 300},
        {"n": [3, 4] * 3},
    ],
)
def test_a_harmless_column_changes_nothing(harmless):
    assert outcome(fitted(WRAPS.assign(**harmless), L)) == right(6)


def test_a_blank_pressure_is_not_filled_from_above():
    table = {
        "Specimen": ["A", "control"] * 3,
        "fco": 40,
        "fl": [5, None] * 3,
        "fcc": [60.5, 40] * 3,
    }
    assert outcome(fitted(table, R)) == right(3)


def test_straps_under_the_symbols_of_a_tube():
    straps = {"fco": 60, "n": 2, "w": 16, "t": 0.5, "fy": 800, "D": 100, "s": 40}
    found = confit.predict(straps, model="awang2013")["fcc_pred"].item()
    assert found == pytest.approx(60 * 2.62 * (51200 / 240000) ** 0.4)
