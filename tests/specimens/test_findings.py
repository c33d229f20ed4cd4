"""What reading a table reports, as data. All tables are simulated."""

import numpy as np
import pandas as pd
import pytest

from confit.findings import InputError, Kind, Setting, kind_of, settings_in
from confit.results.recipe import make_recipe
from confit.specimens.columns import Naming
from confit.specimens.gathering import gather
from confit.specimens.sample import unusable_rows_warning
from confit.specimens.sheet import Sheet
from confit.specimens.values import behind
from confit.tables.opening import ReadOptions, open_tables

FL = np.array([0.0, 2, 4, 6, 8, 10, 12, 15])


def triaxial(**columns):
    return pd.DataFrame({"fco": 30.0, "fl": FL, "fcc": 30 + 4.1 * FL, **columns}, index=range(1, 9))


def sample_of(table, **settings):
    return gather(make_recipe({"model": "richart1928", "outputs": ["fcc"], **settings}), table)[0]


def test_each_row_is_left_out_for_a_kind_of_reason_and_only_a_loss_is_warned_of():
    table = triaxial(w=[1, 1, 1, 1, 0, 1, 1, 1]).astype(object)
    table.loc[3, "fcc"], table.loc[4, "fcc"] = None, "broke"
    sample = sample_of(table, where="row != 2", weights="w")
    kinds = [kind_of(each.reason) for each in sample.dropped]
    assert kinds == [Kind.CONTROL, Kind.FILTERED, Kind.BLANK, Kind.CELL, Kind.WEIGHTLESS]
    assert unusable_rows_warning(sample)[0].rows == (3, 4, 5)


def test_a_derived_value_is_blank_where_its_part_is():
    [table] = open_tables(triaxial(x=[1, None, "broke", 0, 1, 1, 1, 1]), ReadOptions())
    derived = Sheet(table, Naming(derived={"y": "1/x"})).values(None).get("y")
    assert derived.blanks == [1]
    assert [kind_of(derived.reasons[i]) for i in (2, 3)] == [Kind.CELL, Kind.UNDEFINED]


def test_a_column_that_its_own_formula_reads_keeps_its_plain_name():
    [table] = open_tables(triaxial(), ReadOptions())
    read = behind([Sheet(table, Naming(derived={"fco": "0.85*fco"})).values(None).get("fco")])
    assert [(each.name, each.label) for each in read] == [
        ("fco", "fco (in the file)"),
        ("fco", "fco"),
    ]


def test_an_implausible_value_gives_its_rows_its_column_and_the_settings():
    with pytest.raises(InputError) as caught:
        sample_of(triaxial(fco=4350.0))
    finding = caught.value.finding
    assert (finding.rows, finding.columns) == (tuple(range(2, 9)), ("fco",))
    assert [each.name for each in settings_in(finding)] == ["units", "where", "units"]
    assert "--" not in str(caught.value)


def test_the_answers_to_two_missing_columns_make_one_retry():
    columns = {"Cube strength (MPa)": 40.0, "q (MPa)": FL + 1, "fcc": 40 + 4.1 * FL}
    with pytest.raises(InputError) as caught:
        sample_of(pd.DataFrame(columns))
    [retry] = caught.value.retries
    assert retry.condition.count("If ") == 1 and ", and " in retry.condition
    assert Setting("columns", "fl", "q (MPa)") in retry.settings and len(retry.settings) == 2
