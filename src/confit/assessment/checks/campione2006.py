"""Campione & Fossetti's Table 2, their ke, and their fit of the hoop integral."""

from collections.abc import Iterator

import numpy as np

from confit.assessment.checks.common import Check, check, evaluate, scatter, table
from confit.mechanics.elliptical_hoops import stretch_fit, stretch_integral
from confit.models import expression
from confit.models.catalogue import get_model

_COLUMNS = (
    ("fcc_tanyip", "tanyip1999", "Tan & Yip's column, with (1 − s/2b)"),
    ("fcc_tanyip", "tanyip1999-printed", "Tan & Yip's column, with Eq. 2 as printed"),
    ("fcc_khaloo", "khaloo1999", "Khaloo's column, with ρse = ρs/2"),
    ("fcc_campione", "campione2006-printed", "the authors' own column, with ke as printed"),
    ("fcc_campione", "campione2006", "the authors' own column, with the calibrated ke"),
)


def checks(as_printed: bool) -> Iterator[Check]:
    tests = table("campione2006/table-2", as_printed)
    for column, model, title in _COLUMNS:
        computed = evaluate(model, tests)["fcc"]
        yield check(
            f"Table 2: {title}",
            tests["row"],
            tests[column],
            computed,
            unit="MPa",
            comment=f"Test/predicted averages {scatter(tests['fcc'], tests[column])} as printed, "
            f"and {scatter(tests['fcc'], computed)} as computed.",
        )
    printed = get_model("campione2006-printed")
    aspects = np.array([1, 1.25, 2.6])
    values = printed.with_terms({"a": aspects, "b": 1.0})
    yield check(
        "ke of Eqs. 49 and 50, against the values in the text",
        [f"a/b = {aspect:g}" for aspect in aspects],
        [1, 0.89, 0],
        expression.evaluate(expression.parse(printed.equations[0].shorthand["ke"]), values),
        last_digit=0.01,
    )
    aspects = np.array([1, 1.25, 1.5, 2, 2.5])
    yield check(
        "Eq. 39, against the integral of Eq. 38 that it is said to fit",
        [f"a/b = {aspect:g}, b = 1" for aspect in aspects],
        stretch_fit(aspects, 1),
        stretch_integral(aspects, 1),
    )
