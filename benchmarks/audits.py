"""How often `confit audit` queries a correct paper, and how often it finds a misprint.

The papers are simulated. Their numbers are worked out here, unrounded and apart from confit, and
then printed to a random number of digits. Usage: python benchmarks/audits.py [PAPERS]
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import confit

QUERIES = ("in part", "does not follow")
UNCHECKABLE = ("L (mm)", "N_FE (kN)")  # nothing else in the paper rests on them enough


def tubes(rng, n):
    """Each column's kind, values and decimals."""
    d = rng.choice([101.6, 114.3, 139.7, 168.3, 219.1], n) + rng.normal(0, 0.3, n)
    t, fy, fc = d / rng.uniform(20, 55, n), rng.uniform(250, 450, n), rng.uniform(25, 60, n)
    core = np.pi * (d - 2 * t) ** 2 / 4
    steel = np.pi * d**2 / 4 - core
    aci, aij = (0.85 * fc * core + k * fy * steel for k in (1, 1.27))
    test = aij * rng.lognormal(0.08, 0.07, n)
    whole, ratio = rng.integers(2), rng.integers(2, 4)
    inputs = {
        "D (mm)": ("input", d, 1),
        "t (mm)": ("input", t, 2),
        "L (mm)": ("input", 3 * d, 0),
        "D/t": ("ratio", d / t, 1),
        "fy (MPa)": ("input", fy, rng.integers(2)),
        "fc (MPa)": ("input", fc, 1),
        "ξ": ("ratio", steel * fy / (core * fc), ratio),
    }
    results = {
        "Nu (kN)": ("test", test / 1e3, whole),
        "N_ACI (kN)": ("prediction", aci / 1e3, whole),
        "N_AIJ (kN)": ("prediction", aij / 1e3, whole),
        "N_FE (kN)": ("prediction", test * rng.lognormal(0, 0.04, n) / 1e3, whole),
        "Nu/N_ACI": ("ratio", test / aci, ratio),
        "N_AIJ/Nu": ("ratio", aij / test, ratio),
    }
    return inputs, results


def wraps(rng, n):
    fco, fl = rng.uniform(20, 55, n), rng.uniform(4, 20, n)
    predicted = fco + rng.choice([3.3, 4.1]) * fl  # Lam and Teng, or Richart
    test, ratio = predicted * rng.lognormal(0, 0.08, n), rng.integers(2, 4)
    inputs = {
        "fco (MPa)": ("input", fco, 1),
        "fl (MPa)": ("input", fl, 2),
        "fl/fco": ("ratio", fl / fco, 3),
    }
    results = {
        "fcc (MPa)": ("test", test, 1),
        "fcc,pred (MPa)": ("prediction", predicted, rng.integers(1, 3)),
        "fcc/fco": ("ratio", test / fco, ratio),
        "fcc/fcc,pred": ("ratio", test / predicted, ratio),
    }
    return inputs, results


def paper(seed, misprint=False, first_table=1):
    """The text of a paper of two tables, and the kind of cell that is misprinted by 5%."""
    rng = np.random.default_rng(seed)
    n, ddof = int(rng.integers(6, 25)), rng.integers(2)
    tables = (tubes, wraps)[seed % 2](rng, n)
    cells = {heading: list(values) for table in tables for heading, (_, values, _) in table.items()}
    about = {heading: (kind, digits) for t in tables for heading, (kind, _, digits) in t.items()}
    summarised = list(tables[1])[-1]
    ratios = np.array(cells[summarised])
    cells[summarised] += [ratios.mean(), ratios.std(ddof=ddof)]
    kind = None
    if misprint:
        places = [(h, i) for h in cells if h not in UNCHECKABLE for i in range(len(cells[h]))]
        heading, row = places[rng.integers(len(places))]
        cells[heading][row] *= rng.choice([0.95, 1.05])
        kind = about[heading][0] if row < n else "mean or SD"
    labels = [*(f"P{seed}-{i + 1}" for i in range(n)), "Mean", "SD"]

    def printed(heading, row):
        digits = about[heading][1] if row < n else 3
        return f"{cells[heading][row]:.{digits}f}" if row < len(cells[heading]) else ""

    lines = ["# A simulated paper"]
    for number, table in enumerate(tables, first_table):
        lines += ["", f"Table {number}. Simulated values", ""]
        lines += [f"| Specimen | {' | '.join(table)} |", "|---" * (1 + len(table)) + "|"]
        for row in range(max(len(cells[heading]) for heading in table)):
            lines.append(f"| {labels[row]} | {' | '.join(printed(h, row) for h in table)} |")
    return "\n".join(lines) + "\n", kind


def is_queried(text, folder):
    path = Path(folder) / "simulated.md"
    path.write_text(text, encoding="utf-8")
    return any(each.outcome in QUERIES for each in confit.audit(path).findings)


def score(seeds, folder):
    """The seeds of the correct papers that were queried, and the misprints by kind and fate."""
    false = [seed for seed in seeds if is_queried(paper(seed)[0], folder)]
    misprinted = (paper(seed, misprint=True) for seed in seeds)
    return false, Counter((kind, is_queried(text, folder)) for text, kind in misprinted)


if __name__ == "__main__":
    papers = int(sys.argv[1]) if sys.argv[1:] else 500
    with tempfile.TemporaryDirectory() as scratch:
        false, fates = score(range(1000, 1000 + papers), scratch)
    found = sum(count for (_, is_found), count in fates.items() if is_found)
    print(f"Correct papers queried: {len(false)} of {papers}")
    print(f"Misprints found: {found} of {papers}")
    for kind in sorted({kind for kind, _ in fates}):
        print(f"  {kind}: {fates[kind, True]} of {fates[kind, True] + fates[kind, False]}")
    sys.exit(len(false) > 0.01 * papers or found < 0.95 * papers)
