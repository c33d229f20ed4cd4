"""Other people's tables, against counts and means worked out with pandas alone."""

import numpy as np
import pandas as pd
import pytest

import confit

PSI, TONNE = 0.006894757293168, 9806.65
UNITS = {
    "mm": 1,
    "cm": 10,
    "m": 1e3,
    "in": 25.4,
    "MPa": 1,
    "kPa": 1e-3,
    "psi": PSI,
    "ksi": 1e3 * PSI,
}
UNITS |= {
    "kgscm": TONNE / 1e5,
    "tscm": TONNE / 100,
    "longton/in^2": 2240 * PSI,
    "kN": 1e3,
    "MN": 1e6,
}
UNITS |= {"tonne": TONNE, "lbf": 4.448222, "kips": 4448.222, "longton": 2240 * 4.448222}


def aci318(b, h, t, fy, fc, is_round):
    share = np.pi / 4 if is_round else 1
    core = share * (b - 2 * t) * (h - 2 * t)
    return (share * b * h - core) * fy + 0.85 * core * fc


def denavit(file, is_round):
    table = pd.read_csv(file, encoding="latin1", thousands=",")

    def converted(name):
        return table[name] * table[f"{name}_units"].map(UNITS)

    b, h = map(converted, "DD" if is_round else "BH")
    of = table["L_units"].str[-1]
    length = converted("L").fillna(table["L"] * np.where(of == "B", b, h))
    fc = converted("fc") * np.where(
        table["fc_type"].str.lower().str.contains("cube", na=False), 0.8, 1
    )
    stubs = (length <= 6 * np.maximum(b, h)) & (table["et"] == 0) & (table["eb"].fillna(0) == 0)
    return (converted("Pexp") / aci318(b, h, converted("t"), converted("Fy"), fc, is_round))[stubs]


def unreferenced(file, _):
    d, t, fy, fc, length, e, load = pd.read_csv(file).to_numpy().T
    return pd.Series(1e3 * load / aci318(d, d, t, fy, fc, True))[(length <= 6 * d) & (e == 0)]


def zhong(file, _):
    t = pd.read_excel(file, engine="openpyxl")
    ratios = 1e3 * t["N test (kN)"] / aci318(t["B"], t["H"], t["t"], t["fy"], t["fck"], False)
    return ratios[t["L"] <= 6 * np.maximum(t["B"], t["H"])]


def assessed(cli, file, model):
    """The count and mean of a comparison, after one round of questions at the most."""
    words = ["compare", file, "--model", model, "--formats", "none", "--json"]
    try:
        ranking = confit.compare(file, model=model).record
    except confit.InputError as error:
        [retry] = error.retries
        assert cli(*words, *retry.flags).code == 0
        derived = {each.key: each.value for each in retry.settings}
        ranking = confit.compare(file, model=model, derived=derived).record
    published = next(each for each in ranking.models if each.variant == "published")
    return ranking.n, np.mean(np.array(ranking.specimens.test) / np.array(published.predictions))


@pytest.mark.parametrize(
    ("name", "ratios_of", "model"),
    [
        ("CCFT_C+PBC.csv", denavit, "aci318-round"),
        ("RCFT_C+PBC.csv", denavit, "aci318-rectangular"),
        ("1287dataCCFT.csv", unreferenced, "aci318-round"),
        ("rectangular-zhong2025.xlsx", zhong, "aci318-rectangular"),
    ],
)
def test_filled_tubes(shared, cli, name, ratios_of, model):
    file = shared / "filled-tubes" / name
    ratios = ratios_of(file, model.endswith("round")).dropna()
    assert assessed(cli, file, model) == (len(ratios), pytest.approx(ratios.mean(), rel=1e-5))


@pytest.mark.parametrize("name", ["cylinders", "squares"])
def test_wraps(shared, cli, name):
    t = pd.read_csv(file := shared / f"wraps-wang2021/{name}.csv")
    force = 2 * 1e3 * t["Ef (GPa)"] * t["tf (mm)"] * t["εh,rup (%)"] / 100
    if name == "cylinders":
        pressure, model = force / 100, "lamteng2003"
    else:  # Lam & Teng's effective share of a 100 mm square with corners of 12 mm
        share = 1 - 2 * 76**2 / (3 * (100**2 - (4 - np.pi) * 12**2))
        pressure, model = share * force / np.hypot(100, 100), "lamteng2003-rectangular"
    ratios = t["fcc (MPa)"] / (t["fco (MPa)"] + 3.3 * pressure)
    assert assessed(cli, file, model) == (12, pytest.approx(ratios.mean(), rel=1e-4))
