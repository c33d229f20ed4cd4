"""Derived names, subgroups, the Proposed row and the search. The specimens are simulated."""

import numpy as np
import openpyxl
import pandas as pd
import proposals
import pytest
import real_tests

import confit

POWER = "fcc/fco = 1 + A*(fl/fco)^B"
CYLINDERS = "Shape == 'Circular'"
NEW = {"fco": 40, "D (mm)": 150, "plies": 2, "t_ply": 0.2, "Ef (GPa)": 200, "ffu (MPa)": 3000}
PRESSURE = 2 * 0.4 * 0.55 * 3000 / 150


@pytest.fixture(scope="module")
def fibres(cases):
    return cases / "two-fibres.xlsx"


def tubes(gain=1.3, size=12):
    random = np.random.default_rng(0)
    d, t = random.uniform(100, 300, size), random.uniform(3, 6, size)
    fy, fc = random.uniform(250, 450, size), random.uniform(25, 80, size)
    core = np.pi * (d - 2 * t) ** 2 / 4
    load = core * fc + gain * (np.pi * d**2 / 4 - core) * fy
    headings = ("D (mm)", "Wall thickness (mm)", "fy (MPa)", "fc (MPa)", "Nexp (kN)")
    return pd.DataFrame(dict(zip(headings, (d, t, fy, fc, load / 1e3), strict=True)))


@pytest.mark.parametrize("formula", [POWER, "fcc/fco = 1 + a*(fl/fco)^b"])
def test_a_formula_takes_fl_from_the_geometry(fibres, formula, tmp_path):
    start = {formula[-1]: 1}  # b is also the width, behind fl
    fitted = confit.fit(fibres, formula=formula, where=CYLINDERS, bootstrap=0, start=start)
    a, b = fitted.coefficients.values()
    assert (fitted.n, a, b) == pytest.approx((18, 3.054, 0.831), abs=5e-4)
    confit.write_report(fitted, tmp_path, formats=["svg"])
    saved = confit.load_calibration(tmp_path)
    for specimen in (NEW, {"fco": 40, "fl": PRESSURE}):
        predicted = saved.predict(specimen)["fcc_pred"].item()
        assert predicted == pytest.approx(40 * (1 + a * (PRESSURE / 40) ** b))


def test_a_formula_predicts_with_derived_names_and_a_column_wins():
    for extra, fl in (({}, PRESSURE), ({"fl": 5}, 5)):
        found = confit.predict(NEW | extra, formula="fcc = fco + 3*fl")
        assert found["fcc_pred"].item() == pytest.approx(40 + 3 * fl)


def test_the_areas_of_a_tube_and_a_name_that_stays_a_coefficient():
    for formula in ("p = Ac*fc + alpha*As*fy", "p = Ac*fc*(1 + alpha*ξ)"):
        assert confit.fit(tubes(), formula=formula).coefficients == pytest.approx({"alpha": 1.3})


def test_subgroups_change_nothing_but_add_statistics(fibres):
    given = {"model": "lamteng2003", "outputs": "fcc", "bootstrap": 0}
    plain, parted = (confit.fit(fibres, **given, by=by) for by in (None, "Fibre type"))
    assert (parted.coefficients, parted.validation) == (plain.coefficients, plain.validation)
    rows = pd.read_excel(fibres, engine="openpyxl").query(CYLINDERS).set_index("Fibre type")
    fl = 2 * rows["No. of plies"] * rows["Ply thickness (mm)"] * 0.55 * rows["ffu (MPa)"]
    ratios = rows["f'cc (MPa)"] / (rows["f'co (MPa)"] + 3.3 * fl / rows["D or b (mm)"])
    found = parted.to_dict()["outputs"]["fcc"]["subgroups"]
    assert [(each["name"], each["n"]) for each in found] == [("CFRP", 9), ("GFRP", 9)]
    for each in found:
        assert each["published"]["mean_ratio"] == pytest.approx(ratios[each["name"]].mean())
    for axes in parted.plot().axes[:1]:
        assert len({line.get_color() for line in axes.lines if len(line.get_xdata()) == 9}) == 2


def test_a_number_is_put_in_bands():
    table = proposals.wraps("none", 0, studies=6)
    bands = confit.fit(table, formula=POWER, by="fco", bootstrap=0).outputs["fcc"].subgroups
    edge = float(bands[0].name.removeprefix("under "))
    assert (len(bands), bands[0].n) == (3, (table["fco"] < edge).sum())


def test_a_formula_of_a_published_form_keeps_its_own_row(fibres, cli, tmp_path):
    words = ["compare", fibres, "--model", "lamteng2003", "--by", "Fibre type", "--formats", "svg"]
    words += ["--formula", "fcc/fco = 1 + k*fl/fco", "--where", CYLINDERS]
    assert "Proposed" in cli(*words).out
    [own] = [each for each in cli(*words, "--json").json["models"] if each["proposed"]]
    assert (own["citation"], own["same_as"], len(own["subgroups"])) == ("Proposed", [], 2)
    assert "By subgroup" in openpyxl.load_workbook(tmp_path / "confit-out/tables.xlsx").sheetnames


def test_a_formula_for_a_column_meets_the_models_of_that_quantity():
    compared = confit.compare(tubes(), formula="Nexp = Ac*fc + k*As*fy", model="aci318-round")
    assert {"aci318-round", "Nexp = Ac*fc + k*As*fy"} <= {each.name for each in compared.models}


def test_a_calibration_is_not_judged_on_tests_that_it_has_seen(fibres):
    fitted = confit.fit(fibres, model="lamteng2003", where="`Fibre type` == 'CFRP'", bootstrap=0)
    compared = confit.compare(fibres, calibration=fitted, model="lamteng2003", output="fcc")
    [own] = [each for each in compared.models if each.proposed]
    assert own.predictions[:9] == pytest.approx(fitted.specimens.left_out)
    glass = fitted.predict(fibres, where=f"`Fibre type` == 'GFRP' and {CYLINDERS}")
    assert own.predictions[9:] == pytest.approx(glass["fcc_pred"].dropna().tolist())


@pytest.mark.parametrize("effect", proposals.EFFECTS)
def test_the_search_finds_a_true_effect_and_no_other(effect):
    has_effect, better, is_sound = proposals.on_wraps(effect, 0, 30, 10)
    assert (has_effect, is_sound) == (effect != "none", True)
    assert effect != "none" or not better


def test_one_laboratory_gets_no_claim_and_an_ordinary_calibration(fibres, cli, tmp_path):
    run = cli("propose", fibres, "--formats", "svg")
    assert "describes these tests only" in " ".join(run.out.split())
    saved = confit.load_calibration(tmp_path / "confit-out")
    content = saved.to_dict()
    assert (content["better"], content["formula"]) == (False, content["recipe"]["formula"])
    again = confit.fit(tmp_path / "confit-out/recipe.toml")
    assert again.coefficients == pytest.approx(saved.coefficients, rel=1e-5)
    assert saved.predict({"fco": 40, "fl": 0})["fcc_pred"].item() == pytest.approx(40)


def test_the_error_is_of_studies_that_the_search_did_not_see():
    table = proposals.wraps("size", 1, studies=10)
    first = table["study"] == "simulated 0"
    before = confit.propose(table).record.search
    after = confit.propose(table.assign(fcc=table["fcc"] * np.where(first, 1.3, 1))).record.search
    assert after.left_out[:10] == pytest.approx(before.left_out[:10], rel=3e-3)
    squares = (np.log(table["fcc"] / np.array(before.left_out)) ** 2).groupby(table["study"])
    assert before.error == pytest.approx(np.sqrt(squares.mean().mean()))


def test_each_kind_of_confinement_is_served():
    noisy = tubes(size=24)
    noisy["Nexp (kN)"] *= np.random.default_rng(1).lognormal(0, 0.01, 24)
    assert confit.propose(noisy).coefficients == pytest.approx({"k1": 1.3}, rel=0.03)


@pytest.mark.parametrize(
    "name", ["spirals.xlsx", "straps-with-controls.xlsx", "papers/pasted-from-pdf.txt"]
)
def test_ties_straps_and_a_known_pressure(cases, name):
    search = confit.propose(cases / name).record.search
    assert search.formula.startswith("fcc/fco = 1 + k1*")
    assert search.error < 0.2


def test_too_few_tests_are_refused():
    with pytest.raises(confit.InputError, match="a search needs 6"):
        confit.propose(tubes(size=5))


def test_no_gain_is_claimed_on_the_real_round_stubs(shared):
    search = confit.propose(real_tests.round_stubs(shared / "filled-tubes")).record.search
    assert not search.better
    assert search.error < 1.02 * search.published_error
