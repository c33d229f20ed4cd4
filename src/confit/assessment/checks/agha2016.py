"""Agha & Rashid's examples and printed predictions."""

from collections.abc import Iterator

import numpy as np

from confit.arrays import Array
from confit.assessment.checks.common import Check, check, evaluate, scatter, table
from confit.models.catalogue import get_model


def _with_printed_mno(model: str, tests: dict[str, Array], examples: dict[str, Array]) -> Array:
    """Predictions in kN for the rows whose section is an example's, using its printed Mno."""
    section = ("b", "h", "fc", "fy", "bars", "bar_diameter")
    same = np.all([tests[name][:, None] == examples[name] for name in section], axis=0)
    mno = np.where(same.any(axis=1), same @ examples["mno"], np.nan)
    [equation] = get_model(model).equations
    return equation.predict({**evaluate(model, tests), **equation.coefficients, "mno": mno}) / 1e3


def checks(as_printed: bool) -> Iterator[Check]:
    examples, tests = (
        table(f"agha2016/{name}", as_printed) for name in ("worked-examples", "table-2")
    )
    labels = [f"Example {number:g}" for number in examples["example"]]
    computed = evaluate("agha2016-12", examples)
    symbols = {"pno": "Pno (kN)", "pnb": "Pnb (kN)", "mnb": "Mnb (kN·m)"}
    scales = np.array([[1e3], [1e3], [1e6]])
    yield check(
        "Examples: Pno, Pnb and Mnb",
        [f"{label}, {symbol}" for symbol in symbols.values() for label in labels],
        [examples[name] for name in symbols] / scales,
        [computed[name] for name in symbols] / scales,
    )
    yield check(
        "Examples: Mno",
        labels,
        examples["mno"] / 1e6,
        computed["mno"] / 1e6,
        unit="kN·m",
        comment="Examples 2 and 3 have 8 bars. Their printed Mno is not what equilibrium gives.",
    )
    yield check(
        "Examples: load by Eq. 12, from the printed Mno",
        labels,
        examples["p_eq12"] / 1e3,
        _with_printed_mno("agha2016-12", examples, examples),
        unit="kN",
        comment="Example 1 misprints the equation as 0.92 + 0.044X − 0.064X²; Eq. 12 itself is "
        "used.",
    )
    eq13 = evaluate("agha2016-13", examples)["p"]
    yield check("Examples: load by Eq. 13", labels, examples["p_eq13"] / 1e3, eq13 / 1e3, unit="kN")

    yield check(
        "Table 2: the Eq. 12 column",
        tests["row"],
        tests["p_eq12"] / 1e3,
        evaluate("agha2016-12", tests)["p"] / 1e3,
        unit="kN",
        comment="The 8-bar rows differ through Mno. The 175 mm columns with 4 bars at 92 and "
        "97 MPa differ the other way, for no known reason.",
    )
    proper = evaluate("agha2016-13", tests)["p"]
    yield check(
        "Table 2: the Eq. 13 column",
        tests["row"],
        tests["p_eq13"] / 1e3,
        proper / 1e3,
        unit="kN",
        comment=f"Row 5 is the column of Example 1, which prints "
        f"{examples['p_eq13'][0] / 1e3:.1f} kN "
        f"where the table has {tests['p_eq13'][4] / 1e3:.1f} kN. Test/predicted averages "
        f"{scatter(tests['p'], tests['p_eq13'])} with the printed column, and "
        f"{scatter(tests['p'], proper)} with Eq. 13 itself.",
    )
    mistaken = _with_printed_mno("agha2016-13-printed", tests, examples)
    yield check(
        "Table 2: the Eq. 13 column, recomputed with the printed Mno in place of Mnb",
        tests["row"],
        np.where(np.isfinite(mistaken), tests["p_eq13"] / 1e3, np.nan),
        mistaken,
        unit="kN",
        comment="These are the rows whose Mno an example prints. Set against the check above, "
        "they show that the column was computed with the wrong moment.",
    )
    biaxial = tests | {"ex": 0 * tests["e"], "ey": tests["e"]}
    for number in (6, 7, 8, 9):
        yield check(
            f"Table 2: test/predicted by Eq. {number}",
            tests["row"],
            tests[f"ratio_eq{number}"],
            tests["p"] / evaluate(f"agha2016-{number}", biaxial)["p"],
            last_digit=0.01,
            comment="The source does not say how it computed these ratios. Here they are loads, "
            "with bending over the depth and 50 mm of cover.",
        )
