"""Do the advice, intervals and design values hold at another laboratory? On simulated tests.

python benchmarks/trust.py [RUNS [WORD]] prints the tables, or the rows whose title has the word.
It ends with an error if a floor is missed, but for NEEDS_A_PRIOR. Only confit's public functions
are called.
"""

import sys
import zlib
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed
from laboratories import D3, D4, D6, D12, LAWS, ONE, Design, wrapped_strains

import confit

LEAST_SQUARES, MIXED, UPDATE = METHODS = ("least-squares", "mixed", "update")
RUNS = 1000  # fewer cannot tell a share from a floor that is a few points away
MOST_FAILED = 0.01  # the share of runs with no fit, which count in no figure but the advice
CURVE = np.geomspace(0.03, 0.6, 30)
THREE_COEFFICIENTS = {
    "cusson1995": ("fcc/fco = c + A*(fl/fco)^B", {"c": 1, "A": 2.1, "B": 0.7}),
    "mander1988": (
        "fcc/fco = d + a*(sqrt(1 + 7.94*fl/fco) - 1) - c*fl/fco",
        {"d": 1, "a": 2.254, "c": 2},
    ),
}
RIVALS = ["cusson1995", "mander1988", "richart1928", "razvi1999", "eurocode2"]


def fitted(design, method, random, **settings):
    try:
        return confit.fit(design.tests(random), method=method, bootstrap=0, **settings)
    except confit.FitError:
        return None


def advised(design, method, random):
    result = fitted(design, method, random, model=design.model)
    return {"failed": not result, "recalibrate": bool(result and result.advice.recalibrate)}


def calibrated(design, method, random, **settings):
    """What one fit says, and how it then does on tests from new laboratories."""
    settings = settings or {"model": design.model}
    result = fitted(design, method, random, scatter={"fco": 0}, **settings)
    if result is None:
        return {"failed": 1, "recalibrate": 0}
    output, new = result.outputs["fcc"], result.predict(design.elsewhere(random))
    first = next(iter(output.coefficients.values()))
    low, high = first.interval or (np.nan, np.nan)
    values = {
        "characteristic": output.design.characteristic_factor * new["fcc_pred"],
        "design": output.design.design_factor * new["fcc_pred"],
        "own characteristic": new["fcc_characteristic"],
        "own design": new["fcc_design"],
    }
    return {
        "failed": 0,
        "recalibrate": result.advice.recalibrate,
        "covered": new["fcc"].between(new["fcc_low"], new["fcc_high"]).mean(),
        # A value that is missing beside a prediction counts as unsafe, and so does a missing limit.
        **{
            f"below {name}": (new["fcc_pred"].notna() & ~(new["fcc"] >= value)).mean()
            for name, value in values.items()
        },
        "trend": any("misses some of its effect" in each for each in output.diagnostics),
        "first covered": low <= design.gain * first.published <= high,
    }


def three_coefficients(design, method, random):
    formula, published = THREE_COEFFICIENTS[design.model]
    return calibrated(design, method, random, formula=formula, published=published)


def curve_error(design, method, random):
    """The true gain and shape differ from the published ones by SDs of 20% and 10%."""
    design = design.but(gain=random.normal(1, 0.2), shape=random.normal(1, 0.1))
    result = confit.fit(design.tests(random), model=design.model, method=method, bootstrap=0)
    found = result.predict(fco=[50.0] * len(CURVE), fl=list(50 * CURVE))["fcc_pred"] / 50
    truth = design.law(CURVE)
    return {
        "square error": np.mean(np.log(found / truth) ** 2),
        "published square error": np.mean(np.log(LAWS[design.model](CURVE) / truth) ** 2),
    }


def strains(design, method, random):
    result = confit.fit(wrapped_strains(random), model="lamteng2003", method=method, bootstrap=0)
    new = result.predict(wrapped_strains(random, 200, 1))
    return {
        "not positive": 1 - (new["ecu_low"] > 0).mean(),  # a limit that is withheld counts too
        "covered": new["ecu"].between(new["ecu_low"], new["ecu_high"]).mean(),
    }


def compared(design, method, random):
    ranking = confit.compare(design.tests(random), model=RIVALS).to_dict()["models"]
    true = [each for each in ranking if design.model in (each["name"], *each["same_as"])]
    return {"first or tied": any(each["rank"] == 1 or each["tied"] for each in true)}


class Row(NamedTuple):
    title: str
    design: Design
    figure: str
    least: float = 0.0
    most: float | None = 1.0  # None is the published equation's error
    run: Callable = calibrated
    methods: tuple[str, ...] = METHODS
    models: tuple[str, ...] = tuple(LAWS)


def below_design(title, design, **settings):
    return [
        Row(f"Below the design {which}: {title}", design, figure, most=0.0025, **settings)
        for which, figure in (("factor", "below design"), ("value", "below own design"))
    ]


_curve = partial(Row, figure="square error", run=curve_error, methods=(UPDATE,))
_power = partial(Row, figure="recalibrate", run=advised)
_SIZES = {"one laboratory": ONE, "D6": D6, "D12": D12}
ROWS = [
    Row("False advice to recalibrate: one laboratory", ONE, "recalibrate", most=0.08),
    Row("False advice to recalibrate: D12", D12, "recalibrate", most=0.08),
    Row("False advice to recalibrate: D3", D3, "recalibrate", most=0.12),
    _power("Recalibrate, gain 30% higher: D4", D4.but(gain=1.3), least=0.9),
    _power("Recalibrate, gain 30% higher: D12", D12.but(gain=1.3), least=0.9),
    _power("Recalibrate, gain 30% higher: D6", D6.but(gain=1.3), least=0.6),
    _power("Recalibrate, gain doubled: one laboratory", ONE.but(gain=2), least=0.8),
    Row("Inside the 95% interval: one laboratory", ONE, "covered", least=0.92),
    *(
        Row(f"Below the characteristic {which}: {name}", design, figure, least, 0.06)
        # Twelve laboratories show their scatter, so there the value must not be needlessly low.
        for (name, design), least in zip(_SIZES.items(), (0, 0, 0.01), strict=True)
        for which, figure in (
            ("factor", "below characteristic"),
            ("value", "below own characteristic"),
        )
    ),
    *(row for name, design in _SIZES.items() for row in below_design(name, design)),
    *below_design(
        "no bias, 6 tests, 3 coefficients", Design((6,), between=0), run=three_coefficients
    ),
    _curve("Error of the curve: D12", D12, most=0.032, methods=(MIXED, UPDATE)),
    _curve("Error of the curve: D6", D6, most=0.048, methods=(MIXED, UPDATE)),
    *(_curve(f"Error of the curve: {n} tests", Design((n,)), most=None) for n in (3, 6, 12)),
    Row("A false trend: D3", D3, "trend", most=0.05),
    Row("A false trend: D4", D4, "trend", most=0.05),
    Row(
        "Lower limit of a strain not positive",
        ONE,
        "not positive",
        most=0,
        run=strains,
        models=("cusson1995",),
    ),
    Row(
        "Inside the 95% interval: with controls",
        Design((6,) * 10, controls=3),
        "covered",
        least=0.92,
    ),
    Row(
        "`compare` puts the truth first or ties it",
        Design((9,) * 6, narrow=True),
        "first or tied",
        least=0.9,
        run=compared,
        methods=(LEAST_SQUARES,),
    ),
]
WRONG_ASSUMPTIONS = [
    Row(
        "Inside the 95% interval: one laboratory, bias 0.15", ONE.but(between=0.15), "covered", 0.9
    ),
    Row("Coefficient covered: one laboratory, gain × 1.8", ONE.but(gain=1.8), "first covered", 0.9),
    *(
        row
        for name, design in (
            ("D12, fco in error", D12.but(batch_error=0.06)),
            ("D12, bias on the gain", D12.but(on_gain=True)),
        )
        for row in (
            Row(f"Coefficient covered: {name}", design, "first covered", 0.9),
            Row(f"Inside the 95% interval: {name}", design, "covered", 0.9),
            Row(f"False advice to recalibrate: {name}", design, "recalibrate", most=0.08),
            *below_design(name, design),
        )
    ),
]


# With no prior, nothing holds Mander's curve beyond six narrow studies; nlme does no better.
# The cell is shown as missed, and is no error.
NEEDS_A_PRIOR = "Error of the curve: D6", "mander1988", MIXED


@cache
def simulate(run, design, method, runs, workers):
    """The mean of each figure. Every method is given the same tests."""
    seed = zlib.crc32(repr(design).encode())
    jobs = (delayed(run)(design, method, np.random.default_rng([seed, i])) for i in range(runs))
    found = Parallel(workers)(jobs)
    keys = {key for each in found for key in each}
    return {key: np.mean([each[key] for each in found if key in each]) for key in keys}


def measure(row, model, method, runs, workers=1):
    """The figure, the most that it may be, and the share of fits that failed."""
    found = simulate(row.run, row.design.but(model=model), method, runs, workers)
    if row.figure != "square error":
        return found[row.figure], row.most, found.get("failed", 0)
    most = np.sqrt(found["published square error"]) if row.most is None else row.most
    return np.sqrt(found[row.figure]), most, 0


def floor_of(row):
    if row.most is None:
        return "(published)"
    if not row.least:
        return f"≤ {100 * row.most:g}%" if row.most < 1 else "none"
    return f"≥ {row.least:.0%}" if row.most == 1 else f"{row.least:.0%} to {row.most:.0%}"


def print_table(rows, columns, runs):
    """Returns how many floors are missed."""
    print("\n| | Floor |", " | ".join(f"{model}, {method}" for model, method in columns), "|")
    print("|---|--:|" + "--:|" * len(columns))
    missed = 0
    for row in rows:
        cells = []
        for model, method in columns:
            if model not in row.models or method not in row.methods:
                cells.append("")
                continue
            figure, most, failed = measure(row, model, method, runs, workers=-1)
            cell = f"{figure:.2%}" if most < 0.01 else f"{figure:.1%}"
            cell += f" ({most:.1%})" if row.most is None else ""
            cell += f" ({failed:.1%} not fitted)" if failed else ""
            met = row.least <= figure <= most and failed <= MOST_FAILED
            cells.append(cell if met else f"**{cell}**")
            missed += not met and (row.title, model, method) != NEEDS_A_PRIOR
        print(f"| {row.title} | {floor_of(row)} |", " | ".join(cells), "|", flush=True)
    return missed


if __name__ == "__main__":
    count, word = int(sys.argv[1]) if sys.argv[1:] else RUNS, "".join(sys.argv[2:3])
    columns = [(model, method) for model in LAWS for method in METHODS]
    misses = sum(
        print_table([row for row in rows if word in row.title], columns, count)
        for rows in (ROWS, WRONG_ASSUMPTIONS)
    )
    sys.exit(f"{misses} floors are missed; they are in bold." if misses else 0)
