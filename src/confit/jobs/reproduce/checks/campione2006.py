"""Campione & Fossetti's ke, and their fit of the hoop integral."""

from collections.abc import Iterator

import numpy as np

from confit.jobs.reproduce.checks import check
from confit.mechanics.elliptical_hoops import stretch_fit, stretch_integral
from confit.models import expression
from confit.models.catalogue import get_model
from confit.results.reproduction import Check


def checks(as_printed: bool) -> Iterator[Check]:
    printed = get_model("campione2006-printed")
    aspects = np.array([1, 1.25, 2.6])
    values = printed.with_terms({"a": aspects, "b": 1.0})
    yield check(
        "ke of Eqs. 49 and 50, against the values in the text",
        [f"a/b = {aspect:g}" for aspect in aspects],
        [1, 0.89, 0],
        expression.evaluate(expression.parse(printed.equations[0].shorthand["ke"]), values),
        last_digit=0.01,
        comment="Eq. 49 was tried as printed, with η in degrees. It lacks the last term of Eq. 48, "
        "and restoring that lowers ke further.",
    )
    aspects = np.array([1, 1.25, 1.5, 2, 2.5])
    yield check(
        "Eq. 39, against the integral of Eq. 38 that it is said to fit",
        [f"a/b = {aspect:g}, b = 1" for aspect in aspects],
        stretch_fit(aspects, 1),
        stretch_integral(aspects, 1),
        comment="The integral was tried with b held at 1, where it rises with a/b and Eq. 39 "
        "falls. With a held at 1 both fall, but their ratio is the same.",
    )
