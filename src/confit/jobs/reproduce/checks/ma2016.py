"""Ma et al.'s Table 1 and stress block."""

from collections.abc import Iterator

import numpy as np

from confit.jobs.reproduce.checks import check, evaluate, table
from confit.mechanics.slender import balanced_curvature
from confit.models.sources.ma2016 import plain_section
from confit.results.reproduction import Check

_YIELD_STRAIN = 0.0023


def checks(as_printed: bool) -> Iterator[Check]:
    printed = {name: column[:9] for name, column in table("ma2016/table-1", as_printed).items()}
    depths = np.repeat([110.0, 120.0, 130.0], 3)
    labels = [f"d = {d:g} mm, ρv = {r:g}" for d, r in zip(depths, printed["rho_v"], strict=True)]
    ecu = evaluate("awang2013", printed)["ecu"]
    curvature = balanced_curvature(ecu, _YIELD_STRAIN, depths)
    yield check("Table 1: balanced neutral axis", labels, printed["xn"], ecu / curvature, unit="mm")
    loads = [
        plain_section(150, 60, rho_v).resultants(strain, phi)[0]
        for rho_v, strain, phi in zip(printed["rho_v"], ecu, curvature, strict=True)
    ]
    yield check(
        "Table 1: balanced load, by strips of Awang's curve",
        labels,
        printed["nbal"] / 1e3,
        np.array(loads) / 1e3,
        unit="kN",
        comment="The concrete alone: the printed loads do not vary with the steel ratio, so the "
        "two layers of bars are taken to cancel. No stress block gives them either: at ρv = 0.5 "
        "they exceed fcc times the whole compression zone.",
    )
