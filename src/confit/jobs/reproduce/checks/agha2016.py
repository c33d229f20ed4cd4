"""Agha & Rashid's examples and printed predictions, and the cover that they do not print."""

from collections.abc import Iterator

import numpy as np

from confit.arrays import Array
from confit.fitting.estimate import estimate
from confit.fitting.problem import Problem, measured_side
from confit.inference.statistics import reproduced, row_test, verdict
from confit.jobs.reproduce.checks import check, evaluate, largest_gap, table
from confit.models import expression
from confit.models.catalogue import get_model
from confit.models.sources.agha2016 import authors_mno
from confit.results.reproduction import Check, Outcome, Sensitivity

INCH = 25.4
# From the least that encloses Table 1's thickest bars to the examples' 50 mm, which is also the
# middle of its smallest section. The sections set this range, not the verdicts.
COVERS = np.linspace(0.5, 2, 11)
_SURFACES = (6, 7, 8, 9)


def _on_authors_moments(model: str, columns: dict[str, Array]) -> dict[str, Array]:
    """The model's terms and published coefficients, with the authors' own Mno."""
    values = evaluate(model, columns) | {"p": columns["p"]}
    for name in values.keys() & {"mno", "mnox", "mnoy"}:
        values[name] = authors_mno(values, values[name], across_width=name == "mnoy")
    return values


def _load(model: str, columns: dict[str, Array]) -> Array:
    """In kN, on the authors' own Mno."""
    [equation] = get_model(model).equations
    return equation.predict({**_on_authors_moments(model, columns), **equation.coefficients}) / 1e3


def heights(model: str, columns: dict[str, Array], **changed: float) -> tuple[Array, Array]:
    """Z of the test and Z of the surface, both at the test load."""
    [equation] = get_model(model).equations
    values = {**_on_authors_moments(model, columns), **equation.coefficients, **changed}
    test, surface = (expression.evaluate(side, values) for side in equation.sides)
    return test, surface


def _with_assumed_cover(tests: dict[str, Array]) -> dict[str, Array]:
    """The recipes' covers: 50 mm in Table 2, and a fifth of the section in Table 1."""
    known = tests["table"] == "table-2"
    covers = {"cover": tests["h"], "cover_side": tests["b"]}
    return tests | {name: np.where(known, 50, 0.2 * size) for name, size in covers.items()}


def checks(as_printed: bool) -> Iterator[Check]:
    examples, tests, both = (
        table(f"agha2016/{name}", as_printed)
        for name in ("worked-examples", "table-2", "both-tables")
    )
    yield from _examples(examples)
    yield from _uniaxial_loads(tests)
    yield from _ratios(tests, _with_assumed_cover(both), as_printed)


def _examples(examples: dict[str, Array]) -> Iterator[Check]:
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
        comment="Examples 2 and 3 have 8 bars, and show no working. Neither equilibrium nor "
        "Example 1's quadratic gives their Mno.",
    )
    yield check(
        "Examples: load by Eq. 12, from the printed Mno",
        labels,
        examples["p_eq12"] / 1e3,
        _load("agha2016-12", examples),
        unit="kN",
        comment="Example 1 misprints the equation as 0.92 + 0.044X − 0.064X²; Eq. 12 itself is "
        "used.",
    )


def _uniaxial_loads(tests: dict[str, Array]) -> Iterator[Check]:
    in_equilibrium = evaluate("agha2016-12", tests)["p"]
    yield check(
        "Table 2: the Eq. 12 column, on the authors' own Mno",
        tests["row"],
        tests["p_eq12"] / 1e3,
        _load("agha2016-12", tests),
        unit="kN",
        comment="With two layers of bars, the authors take the top bars as elastic in finding the "
        "neutral axis, even where they yield. With 8 bars they reuse the examples' values. On "
        "the equilibrium Mno, with which confit predicts, the loads differ by up to "
        f"{largest_gap(tests['p_eq12'], in_equilibrium)}.",
    )
    mistaken = _load("agha2016-13-printed", tests)
    close = np.abs(mistaken * 1e3 / tests["p_eq13"] - 1) <= 0.01
    yield check(
        "Table 2: the Eq. 13 column, with the authors' Mno in place of Mnb",
        tests["row"],
        tests["p_eq13"] / 1e3,
        mistaken,
        unit="kN",
        comment=f"{close.sum()} of the rows agree within 1%. No other coefficients of Eq. 13 "
        "remove what is left.",
    )


def _ratios(tests: dict[str, Array], both: dict[str, Array], as_printed: bool) -> Iterator[Check]:
    biaxial = tests | {"ex": 0 * tests["e"], "ey": tests["e"]}
    for number in _SURFACES:
        printed = tests[f"ratio_eq{number}"]
        computed = np.divide(*heights(f"agha2016-{number}", biaxial))
        if as_printed:
            reading = "The rows are compared where they are printed, though many are displaced."
        else:
            reading = (
                "With the displaced rows moved back, "
                f"{(np.abs(computed - printed) <= 0.01).sum()} agree within 0.01. No reason "
                "was found for the others."
            )
        yield check(
            f"Table 2: the ratios of Eq. {number}",
            tests["row"],
            printed,
            computed,
            last_digit=0.01,
            cause="explained" if as_printed else "not reproduced",
            comment="They are headed Ptest/Pcal, but are Z of the test over Z of the surface, "
            f"both at the test load, on the authors' own Mno. {reading}",
        )

    def rms(**changed: float) -> str:
        residuals = np.subtract(*heights("agha2016-7", both, **changed))
        return f"{np.sqrt(np.mean(residuals**2)):.3f}"

    first = both["table"] == "table-1"
    yield check(
        "Table 1: the ratios of Eqs. 6 to 9",
        [f"Eq. {number}, {row}" for number in _SURFACES for row in both["row"][first]],
        [both[f"ratio_eq{number}"][first] for number in _SURFACES],
        [np.abs(np.divide(*heights(f"agha2016-{number}", both)))[first] for number in _SURFACES],
        last_digit=0.01,
        cause="not printed",
        comment="These ratios of Z change quickly with the cover, which is not printed and is "
        "taken as a fifth of the section. They also look displaced in places. Eq. 7 has "
        f"K4 = +0.483: its root mean square residual in Z over both tables is then {rms()}, "
        f"against {rms(K4=-0.483)} with the printed sign.",
    )


def _outcome(case: str, label: str, model: str, values: dict[str, Array]) -> Outcome:
    """The refit on Z, and the test of the published values against it."""
    [equation] = get_model(model).equations
    data = {name: values[name] for name in equation.variables}
    problem = Problem(
        equation, data, measured_side(equation, data, "absolute"), tuple(equation.coefficients)
    )
    fit = estimate(problem, equation.coefficients)
    published = np.array(list(equation.coefficients.values()))
    p_value = row_test(fit, problem.cost(published), len(published))
    outcome = verdict(reproduced(problem.predict(published), fit.predicted), p_value)
    return Outcome(case=case, equation=label, verdict=outcome, p_value=p_value)


def sensitivities(as_printed: bool) -> Iterator[Sensitivity]:
    both = table("agha2016/both-tables", as_printed)
    cases = {"A fifth of the section": _with_assumed_cover(both)}
    for inches in COVERS:
        cover = np.where(both["table"] == "table-2", 50, inches * INCH)
        cases[f"{inches:.2f} in"] = both | {"cover": cover, "cover_side": cover}
    outcomes = []
    for case, tests in cases.items():
        for number in _SURFACES:
            model = f"agha2016-{number}"
            readings = {f"Eq. {number}": evaluate(model, tests) | {"p": tests["p"]}}
            if number in (6, 7):  # Eqs. 8 and 9 do not use Mno
                readings[f"Eq. {number}, authors' Mno"] = _on_authors_moments(model, tests)
            outcomes += [_outcome(case, label, model, values) for label, values in readings.items()]
    yield Sensitivity(
        study="agha2016",
        title="How the verdicts on Eqs. 6 to 9 move with Table 1's cover",
        assumption="Cover to the bar centres",
        comment="All rows of both tables are fitted. The range "
        "runs from the least cover that encloses the bars to the middle of the smallest section. "
        "The first row is the recipes' assumption. One cover "
        "for every series is itself an assumption, so no row shows that the authors erred.",
        outcomes=tuple(outcomes),
    )
