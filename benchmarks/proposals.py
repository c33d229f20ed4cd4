"""Whether `confit propose` finds what is there, says no to what is not, and obeys physics.

python benchmarks/proposals.py [RUNS [FOLDER]]. The wraps are simulated. The folder holds the real
filled tubes that docs/examples names.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import real_tests
from joblib import Parallel, delayed

import confit

# Each true effect, as a factor on Lam and Teng's gain.
EFFECTS = {
    "none": lambda t: 1,
    "concrete strength": lambda t: (t["fco"] / 40) ** -0.4,
    "size": lambda t: (t["b"] / 150) ** -0.4,
    "corner radius": lambda t: (2 * t["corner_radius"] / t["b"] / 0.4) ** 0.5,
}
_NAMES = {"concrete strength": "fco/30", "size": "short/150", "corner radius": "corner_radius"}
_RISING = {"fcc": ("fco", "t_frp", "e_frp", "eh"), "p": ("fc", "fy", "t")}


def wraps(effect, seed, studies=30, each=10):
    """Wrapped squares. Each laboratory has two concretes, sizes and radii, and a bias of 8%."""
    random, study = np.random.default_rng(seed), np.repeat(np.arange(studies), each)

    def two_values(low, high):
        return random.uniform(low, high, (studies, 2))[study, random.integers(2, size=len(study))]

    b, share, fco = two_values(100, 300), two_values(0.15, 0.8), two_values(20, 80)
    e_frp, eh = random.uniform(80e3, 250e3, studies)[study], random.uniform(0.007, 0.013, len(b))
    radius = share * b / 2
    confined = 1 - 2 * (b - 2 * radius) ** 2 / (3 * (b**2 - (4 - np.pi) * radius**2))
    ratio = random.uniform(0.1, 0.6, len(b))
    table = {"fco": fco, "b": b, "h": b, "corner_radius": radius, "e_frp": e_frp, "eh": eh}
    table["t_frp"] = ratio * fco * np.sqrt(2) * b / (2 * e_frp * eh)
    error = random.normal(0, 0.08, studies)[study] + random.normal(0, 0.06, len(b))
    table["fcc"] = fco * (1 + 3.3 * confined * ratio * EFFECTS[effect](table)) * np.exp(error)
    return pd.DataFrame({"study": [f"simulated {each}" for each in study], **table})


def is_sound(calibration, table, seed):
    """On random tests, with each input in turn taken from half to three times its value."""
    [output] = calibration.outputs
    factors = np.geomspace(0.5, 3, 12)
    bases = table.drop(columns=[output, "length"], errors="ignore").sample(6, random_state=seed)
    swept = [
        row._asdict() | {name: factor * getattr(row, name)}
        for name in _RISING[output]
        for row in bases.itertuples(index=False)
        for factor in factors
    ]
    model = calibration.record.refitted_model()
    inputs = pd.DataFrame(swept).drop(columns="study").to_dict("series")
    found = np.reshape(model(**inputs)[output], (-1, len(factors)))
    return bool(np.isfinite(found).all() and (np.diff(found) >= -1e-9 * found[:, 1:]).all())


def on_wraps(effect, seed, studies, each):
    """Whether the effect, or with none any effect, is in the equation; a gain; and soundness."""
    found = confit.propose(table := wraps(effect, seed, studies, each))
    search = found.record.search
    names = [*_NAMES.values(), "eh/"] if effect == "none" else [_NAMES[effect]]
    return any(n in search.formula for n in names), search.better, is_sound(found, table, seed)


def on_studies(table, seed):
    random = np.random.default_rng(seed)
    chosen = random.choice(table["study"].unique(), random.integers(8, 26), replace=False)
    depth = {"h": "h"} if "h" in table else {}  # these tables have no length to tell it from
    found = confit.propose(part := table[table["study"].isin(chosen)], columns=depth)
    return found.record.search.better, is_sound(found, part, seed)


def seconds(*words):
    times = []
    for _ in range(2):
        start = time.perf_counter()
        subprocess.run([sys.executable, *map(str, words)], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times)


def speed(folder):
    times = [seconds("-c", "import lmfit, matplotlib.pyplot")]
    for each in (6, 60):
        wraps("size", 0, 200, each).to_csv(path := folder / "simulated.csv", index=False)
        times.append(seconds("-m", "confit", "propose", path, "--formats", "none", "--out", folder))
    print(f"1,200 rows / importing lmfit and pyplot: {times[1] / times[0]:.1f} (target 3)")
    print(f"12,000 rows / 1,200: {times[2] / times[1]:.1f} (target 12)")


if __name__ == "__main__":
    runs, pool = int(sys.argv[1]) if sys.argv[1:] else 50, Parallel(n_jobs=2)
    for studies, each in ((30, 10), (1, 24)):
        for effect in EFFECTS:
            seeds = range(100, 100 + runs)
            found, better, sound = np.sum(
                pool(delayed(on_wraps)(effect, seed, studies, each) for seed in seeds), axis=0
            )
            print(f"{studies} laboratories, {effect}: of {runs} runs, {found} have the effect,")
            print(f"  {better} claim a gain, and {sound} are sound", flush=True)
    for read in (real_tests.round_stubs, real_tests.rectangular_stubs) if sys.argv[2:] else ():
        search = confit.propose(table := read(Path(sys.argv[2]))).record.search
        print(f"{read.__name__}: {search.error:.3f}, published {search.published_error:.3f},")
        print(f"  better: {search.better}")
        better, sound = np.sum(pool(delayed(on_studies)(table, s) for s in range(runs)), axis=0)
        print(f"  of {runs} sets of 8 to 25 studies, {better} claim a gain; {sound} are sound")
    with tempfile.TemporaryDirectory() as scratch:
        speed(Path(scratch))
