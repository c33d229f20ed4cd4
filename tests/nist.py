"""NIST's Statistical Reference Datasets: the certified values, parsed from the files."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"


class Certified(NamedTuple):
    path: Path
    formula: str
    start: dict
    values: dict
    errors: dict


def nonlinear(path, start):
    text = path.read_text()
    equation = re.search(r"^ *((?:y|log\[y\]) *=.*?)\+ *e *$", text, re.M | re.S)[1]
    formula = " ".join(equation.replace("[", "(").replace("]", ")").split())
    rows = re.findall(r"^ *(b\d+) = +(\S+) +(\S+) +(\S+) +(\S+)", text, re.M)
    return Certified(path, formula, *({r[0]: float(r[j]) for r in rows} for j in (start, 3, 4)))


def linear(path):
    rows = re.findall(r"^ *(B\d+) +(\S+) +(\S+) *$", path.read_text(), re.M)
    power = "{0}*x{1}" if path.stem == "Longley" else "{0}*x^{1}"
    terms = [name if name == "B0" else power.format(name, name[1:]) for name, _, _ in rows]
    values, errors = ({r[0]: float(r[j]) for r in rows} for j in (1, 2))
    return Certified(path, "y = " + " + ".join(terms), {}, values, errors)


def problems():
    found = {
        f"{path.stem}-{start}": nonlinear(path, start)
        for path in sorted(SHARED.glob("nist-strd-nonlinear/*.dat"))
        for start in (1, 2)
    }
    return found | {p.stem: linear(p) for p in sorted(SHARED.glob("nist-strd-linear/*.dat"))}


def digits(found, certified):
    """The fewest correct significant digits over the coefficients."""
    worst = max(abs(found[name] / value - 1) for name, value in certified.items())
    return -np.log10(max(worst, 1e-15))
