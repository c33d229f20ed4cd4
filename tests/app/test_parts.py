"""The page's graph and buttons, without a browser. The tests are simulated."""

import re

import numpy as np
import pandas as pd
import pytest

import confit
from confit.app import views
from confit.app.choices import OF_READING, Choices, answers
from confit.findings import HEADING, Kind, Retry, Setting


@pytest.mark.parametrize("across", ["", "fl"], ids=["lines", "crosses"])
def test_each_curve_is_the_equation_that_its_legend_names(across):
    pressure = np.arange(1.0, 13)
    tests = pd.DataFrame({"fco": 30, "fl": pressure, "fcc": 30 + 7 * pressure + np.sin(pressure)})
    fit = confit.fit(tests, model="richart1928", bootstrap=0)
    page = views._result(fit.record, Choices(across=across), True)["result"]
    # The tests' own circles say how the picture's coordinates map to fl and fcc.
    x, y = np.array(re.findall(r'cx="(.*?)" cy="(.*?)"', page), dtype=float).T
    to_fl, to_fcc = np.polyfit(x, pressure, 1), np.polyfit(y, tests["fcc"], 1)
    for name, k1 in (("Published", 4.1), ("Refitted", fit.coefficients["k1"])):
        [look] = re.findall(rf'<path class="([\w ]+)" d="[^"]*"/></svg>{name}<', page)
        path = re.findall(rf'<path class="{look}" d="([^"]*)"', page)[-1]  # after the legend's
        x, y = np.array(re.findall(r"[ML]([\d.]+),([\d.]+)", path), dtype=float).T
        assert len(x) >= len(pressure)
        assert np.polyval(to_fcc, y) == pytest.approx(30 + k1 * np.polyval(to_fl, x), abs=0.2)


def test_a_finding_offers_the_settings_that_are_complete_and_that_the_page_has():
    unit, blank = Setting("units", "Pu", "kN"), Setting("columns", "fco", HEADING)
    finding = Kind.UNIT(unit, blank, Setting("out", value="x"), Setting("where"), unit)
    assert answers(finding) == [("Use “Unit: Pu = kN”", [("units", "Pu", "kN")])]
    assert answers(str(finding)) == []


def test_a_retry_is_offered_whole_or_not_at_all():
    both = (Setting("columns", "t", 'a "b"'), Setting("model", value="aci440"))
    finding, retries = Kind.MISSING(*both), [Retry("If so", both)]
    changes = [("columns", "t", 'a "b"'), ("model", None, "aci440")]
    assert answers(finding, retries) == [("If so", changes)]
    assert answers(finding, retries, OF_READING) == []
