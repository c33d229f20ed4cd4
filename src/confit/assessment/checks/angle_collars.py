"""The printed predictions and steel ratios of the three angle-collar columns."""

from collections.abc import Iterator

from confit.assessment.checks.common import Check, check, evaluate, scatter, table


def checks(as_printed: bool) -> Iterator[Check]:
    tests = table("angle-collars/tests", as_printed)
    labels = [f"Column {name}" for name in tests["specimen"]]
    computed = evaluate("angle-collars", tests)
    yield check(
        "Table 2: predicted strength",
        labels,
        tests["fcc_printed"],
        computed["fcc"],
        unit="MPa",
        comment="Column A's clear spacing is over 2b, so nothing confines it. Test/predicted "
        f"averages {scatter(tests['fcc'], tests['fcc_printed'])} as printed, and "
        f"{scatter(tests['fcc'], computed['fcc'])} as computed.",
    )
    yield check(
        "Table 1: volumetric ratio of the collars",
        labels,
        100 * tests["rho_s"],
        100 * 4 * computed["area"] / (tests["b"] * tests["s"]),
        unit="%",
        comment="Four sides of length b for each spacing s.",
    )
