"""Hussain & Driver's worked cases, computed tables and sample inputs."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from confit.arrays import Array
from confit.jobs.reproduce.checks import check, evaluate, largest_gap, table
from confit.mechanics.collared_column import core_response
from confit.mechanics.curves import Curve, elastic_plastic, popovics, strain_grid
from confit.mechanics.measured import combine
from confit.mechanics.shapes import Section
from confit.mechanics.strips import StripAnalysis
from confit.models.sources import hussain2005_collars as collars
from confit.results.reproduction import Check


def checks(as_printed: bool) -> Iterator[Check]:
    cases = table("hussain2005/worked-cases", as_printed)
    hss, solid = evaluate("hussain2005-hss", cases), evaluate("hussain2005-solid", cases)
    for output, symbol in (("beta8_max", "(β8)max"), ("gamma0", "γ0")):
        computed = np.where(cases["collar"] == "hss", hss[output], solid[output])
        yield check(
            f"Worked cases of chapter 6: {symbol}",
            cases["case"],
            cases[output],
            computed,
            comment="Eqs. 6.25, 6.26, 6.48 and 6.49 were tried on the printed geometry. The "
            "rounded βs that the source prints move the results by 0.1% or less.",
        )
    phase_1 = table("hussain2005/table-5.2", as_printed)
    yield _pressures(cases, phase_1, as_printed)
    for number in ("5.2", "5.3"):
        yield _strains(number, table(f"hussain2005/table-{number}", as_printed))
    first, second, mean = (
        table(f"hussain2005/table-B.1-{part}", as_printed) for part in ("first", "second", "mean")
    )
    averaged = combine([Curve(each["x"], each["y"]) for each in (first, second)], "mean", 0.5)
    labels = [f"at {x:.2f}" for x in mean["x"]]
    yield check("Table B.1: the mean of two curves", labels, mean["y"], averaged(mean["x"]))
    yield from _moments(table("hussain2005/table-C.1", as_printed))


def _pressures(cases: dict[str, Array], phase_1: dict[str, Array], as_printed: bool) -> Check:
    sample = table("hussain2005/c4p-pressure", as_printed)
    collar = Curve(sample["lateral_strain"], np.maximum(sample["pressure"], 2.9162))
    computed = [core_response(0.1, collar, 32.895, 0.0031, 21221, active=2.9162).pressure]
    for case, column in ((1, 5), (2, 8)):
        fco, printed = phase_1["fco"][column], {k: cases[k][case] for k in ("beta8_max", "gamma0")}
        ec = 3700 * np.sqrt(fco)
        state = core_response(0.1, partial(collars.pressure, printed), fco, 2 * fco / ec, ec)
        computed.append(state.pressure)
    return check(
        "Table 5.2: pressure at an axial strain of 0.10",
        ["C02, from the sample input of Appendix L", "C06, from Eq. 6.4", "C09, from Eq. 6.4"],
        phase_1["sigma_h01"][[1, 5, 8]],
        computed,
        unit="MPa",
        comment="C02 was tried with the source's own input, its first point raised to the active "
        "pressure. C06 and C09 use its printed (β8)max and γ0, "
        "whereas the table rests on finite-element curves that are not printed.",
    )


def _strains(number: str, columns: dict[str, Array]) -> Check:
    inputs = {name: columns[name] for name in ("fco", "sigma_h01", "s_clear")}
    computed = evaluate("hussain2005-column", inputs | {"h_column": np.array(300.0)})
    beyond = int((computed["ecc85"] <= computed["ecc"]).sum())
    return check(
        f"Table {number}: α = εcc/εco and β = εcc85/εco85",
        [f"{name}, {ratio}" for ratio in "αβ" for name in columns["specimen"]],
        [columns["alpha"], columns["beta"]],
        [computed["ecc"] / computed["eco"], computed["ecc85"] / computed["eco85"]],
        last_digit=0.01,
        comment="From the printed σh01, clear spacing and strength. "
        f"{beyond} of these columns have εcc85 below εcc, and so no descending branch.",
    )


def _moments(printed: dict[str, Array]) -> Iterator[Check]:
    section = Section(600, 300, np.array([540.0]), np.array([1500.0]))
    steel, strain = elastic_plastic(500, 200_000), strain_grid(0.003)
    labels, first_yield, nominal = [], [], []
    for fc, depth in zip(printed["fc"], printed["block_depth"], strict=True):
        rounded = Curve(strain, popovics(strain, fc, 0.002, 4700 * np.sqrt(fc)))
        edge = 0.003 * (1 - depth)
        block = Curve(np.array([0, edge, edge + 1e-12, 0.003]), 0.85 * fc * np.array([0, 0, 1, 1]))
        labels.append(f"fc = {fc:g} MPa")
        first_yield.append(StripAnalysis(section, rounded, steel).first_yield_moment(0.0025))
        nominal.append(
            StripAnalysis(section, block, steel, 400).moment_curvature(points=2).moment[-1]
        )
    yield check(
        "Table C.1: moment at first yield",
        labels,
        printed["m_yield"] / 1e6,
        np.array(first_yield) / 1e6,
        unit="kN·m",
        cause="not printed",
        comment="The source does not give its Popovics parameters. Here Ec = 4700√fc and "
        "εco = 0.002, and the steel area is 1500 mm², as its ρ implies.",
    )
    too_deep = 1500 * 500 / (printed["block_depth"] * printed["fc"] * 300)
    yield check(
        "Table C.1: nominal moment",
        labels,
        printed["m_nominal"] / 1e6,
        np.array(nominal) / 1e6,
        unit="kN·m",
        cause="explained",
        comment="With Whitney's block. Above 30 MPa, where β1 falls, the printed moments are "
        "those of a block deeper by 0.85/β1 than equilibrium allows. That gives all six within "
        f"{largest_gap(printed['m_nominal'], 1500 * 500 * (540 - too_deep / 2))}.",
    )
