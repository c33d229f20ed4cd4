"""How often confit reads a simulated sheet rightly with no flag, by the style of its headings.

Each sheet mixes shapes, loadings, controls and idle columns at random. Its truth is known: the
specimens that the model is for follow it exactly, and the others do not.

    python benchmarks/sheets.py [SHEETS_A_STYLE]
"""

import csv
import sys
import tempfile
import tomllib
from collections import Counter
from pathlib import Path

import numpy as np

import confit

STYLES = tomllib.loads(Path(__file__).with_name("sheet_styles.toml").read_text("utf-8"))
FACTORS = {"mm": 1, "cm": 10, "in": 25.4, "MPa": 1, "GPa": 1e3, "psi": 0.00689476, "ksi": 6.89476}
FACTORS |= {"kN": 1e3, "kip": 4448.22, "%": 0.01, "": 1}


def sometimes(random, chance=0.4):
    return random.random() < chance


def wraps(random):
    fabric = {"ply": 0.167, "modulus": 235e3, "tensile": 3800}
    fco, diameter = round(random.uniform(25, 50), 1), random.choice([100, 150])
    measured, controls, prisms, eccentric = (sometimes(random) for _ in range(4))
    rows = []
    for plies in [0] * 3 * controls + [1, 1, 2, 2, 3, 3] * 2:
        hoop = round(random.uniform(0.008, 0.012), 4) if measured else 0.55 * 3800 / 235e3
        fcc = fco + 3.3 * 2 * 235e3 * 0.167 * plies * hoop / diameter
        row = {"diameter": diameter, "length": 2 * diameter, "plies": plies, "fcc": fcc}
        row |= ({} if controls else {"fco": fco}) | (fabric if plies else {})
        row |= {"hoop": hoop} if measured and plies else {}
        row |= {"shape": "circle"} if prisms else {}
        row |= {"eccentricity": 0} if eccentric else {}
        is_other = plies and len(rows) % 3 == 2
        if is_other and prisms:
            row |= {"shape": "square", "fcc": 0.75 * fcc}
        elif is_other and eccentric:
            row |= {"eccentricity": 20, "fcc": 0.7 * fcc}
        rows.append((row, bool(plies) and row["fcc"] == fcc))
    return "lamteng2003", rows


def tubes(random):
    wanted = random.choice(["circle", "square"])
    mixed, slender, eccentric, calculated, one_column = (sometimes(random) for _ in range(5))
    rows = []
    for i in range(14):
        shape = wanted if not mixed or i % 4 else {"circle": "square", "square": "circle"}[wanted]
        size, wall = random.choice([114, 140, 165, 200]), random.choice([3, 4, 5, 6])
        fy, fco = round(random.uniform(280, 450)), round(random.uniform(30, 80), 1)
        share = np.pi / 4 if shape == "circle" else 1
        core = share * (size - 2 * wall) ** 2
        load = (share * size**2 - core) * fy + 0.85 * core * fco
        row = {"length": 3 * size, "wall": wall, "fy": fy, "fco": fco, "load": load}
        by_diameter = shape == "circle" or (mixed and one_column)
        row |= {"diameter": size} if by_diameter else {"width": size, "depth": size}
        row |= {"shape": shape} if mixed and one_column else {}
        row |= {"eccentricity": 0} if eccentric else {}
        row |= {"calculated": 0.88 * load} if calculated else {}
        if slender and i % 5 == 1:
            row |= {"length": 18 * size, "load": 0.7 * load}
        if eccentric and i % 5 == 2:
            row |= {"eccentricity": 30, "load": 0.6 * load}
        rows.append((row, shape == wanted and row["load"] == load))
    return {"circle": "aci318-round", "square": "aci318-rectangular"}[wanted], rows


def triaxial(random):
    fco, controls = round(random.uniform(25, 80), 1), sometimes(random, 0.5)
    pressures = [0, 0] * controls + [2, 4, 7, 10, 14, 20]
    given = {} if controls else {"fco": fco}
    return "richart1928", [
        (given | {"pressure": p, "fcc": fco + 4.1 * p}, p > 0) for p in pressures
    ]


def write_sheet(path, style, seed):
    """The model, and the number of specimens that it is for."""
    random = np.random.default_rng(seed)
    model, rows = (wraps, tubes, wraps, tubes, triaxial)[seed % 5](random)
    idle = {"age": lambda: 28, "displacement": lambda: round(random.uniform(2, 9), 1)}
    idle = {name: value for name, value in idle.items() if sometimes(random)}
    names = list(dict.fromkeys([*(name for row, _ in rows for name in row), *idle]))
    names = ["specimen", *random.permutation(names)]
    with_scatter, blank = sometimes(random, 0.2), random.choice(["", "-"])

    def cell(name, value):
        if value is None or isinstance(value, str):
            return blank if value is None else style.get(value, value)
        number = value / FACTORS[style["headings"][name][1]]
        text = f"{number:.6f}".rstrip("0").rstrip(".")
        text += f" ± {number / 30:.2f}" if with_scatter and name in ("fcc", "load") else ""
        return text.replace(".", ",") if style["separator"] == ";" else text

    with path.open("w", encoding=style["encoding"], newline="") as file:
        writer = csv.writer(file, delimiter=style["separator"])
        writer.writerow([style["headings"][name][0] for name in names])
        for number, (row, _) in enumerate(rows, 1):
            row = row | {"specimen": f"simulated-{number}"} | {k: v() for k, v in idle.items()}
            writer.writerow([cell(name, row.get(name)) for name in names])
    return model, sum(suits for _, suits in rows)


def outcome(path, model, specimens):
    """Right, asked or wrong. No warning excuses a wrong one."""
    try:
        fit = confit.fit(path, model=model, bootstrap=0).record
    except confit.InputError:
        return "asked"
    rows = fit.first.specimens
    ratios = np.array(rows.test) / np.array(rows.published)
    return "right" if fit.n == specimens and abs(ratios.mean() - 1) < 0.02 else "wrong"


def score(name, sheets, folder):
    path = Path(folder) / "simulated.csv"
    return Counter(outcome(path, *write_sheet(path, STYLES[name], seed)) for seed in range(sheets))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for each in STYLES:
            found = score(each, int(sys.argv[1]) if sys.argv[1:] else 100, scratch)
            print(each, *(f"{found[key]} {key}" for key in ("right", "asked", "wrong")), sep="\t")
