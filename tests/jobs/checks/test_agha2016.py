"""Agha & Rashid's tables, against the print and a separate recalculation."""

import numpy as np
import pytest

import confit
from confit.jobs.reproduce.checks import table
from confit.jobs.reproduce.checks.agha2016 import heights


@pytest.fixture
def checks(reproduction):
    return {check["title"]: check for check in reproduction["checks"]}


def within(check, **tolerance):
    return sum(
        row["computed"] == pytest.approx(row["printed"], **tolerance) for row in check["rows"]
    )


def test_the_authors_own_mno_gives_the_whole_eq_12_column(checks):
    check = checks["Table 2: the Eq. 12 column, on the authors' own Mno"]
    assert (check["agreeing"], len(check["rows"])) == (67, 67)
    assert check["largest_difference"] == pytest.approx(0.0036, abs=5e-5)


def test_the_eq_13_column_was_computed_with_the_wrong_moment(checks):
    proper = checks["Table 2: the Eq. 13 column"]
    assert proper["agreeing"] == 0
    assert "1.282" in proper["comment"]
    assert "1.001 (CoV 0.173" in proper["comment"]
    mistaken = checks["Table 2: the Eq. 13 column, with the authors' Mno in place of Mnb"]
    assert within(mistaken, rel=0.01) == 66


@pytest.mark.parametrize(("number", "close"), [(6, 67), (7, 68), (8, 68), (9, 67)])
def test_the_printed_ratios_are_ratios_of_z_once_moved_back(checks, number, close):
    check = checks[f"Table 2: the ratios of Eq. {number}"]
    assert (within(check, abs=0.01), len(check["rows"])) == (close, 71)


def test_the_displacement_is_recorded_as_errata():
    printed, moved = (
        confit.load_dataset("agha2016/table-2", as_printed=each)["ratio_eq9"]
        for each in (True, False)
    )
    assert printed[[1, 11, 51, 57]].tolist() == [0.55, 0.64, 0.82, 0.98]
    assert moved[[1, 10, 51, 57, 66]].tolist() == [0.89, 0.58, 1.10, 0.82, 1.16]
    assert moved.index[moved.isna()].tolist() == list(range(11, 24))


@pytest.mark.parametrize(("k4", "gap"), [({}, 0.04), ({"K4": -0.483}, 1.26)])
def test_table_1_needs_a_positive_k4(k4, gap):
    rows = {name: column[35:47] for name, column in table("agha2016/table-1", False).items()}
    test, surface = heights("agha2016-7", rows | {"cover": 1.05 * 25.4}, **k4)
    assert round(np.median(np.abs(np.abs(test / surface) - rows["ratio_eq7"])), 2) == gap


@pytest.mark.parametrize(
    ("cover", "p_values"),
    [
        ("1.10 in", ("3.7e-03", "1.0e-02", "6e-05", "8.8e-03")),
        ("1.25 in", ("4.9e-02", "1.4e-01", "2.1e-03", "1.2e-02")),
        ("1.40 in", ("5.8e-02", "1.3e-01", "3e-04", "3e-10")),
    ],
)
def test_the_verdicts_move_with_the_unprinted_cover(reproduction, cover, p_values):
    [sweep] = reproduction["sensitivities"]
    found = {each["equation"]: each for each in sweep["outcomes"] if each["case"] == cover}
    names = ("Eq. 6, authors' Mno", "Eq. 7, authors' Mno", "Eq. 8", "Eq. 9")
    for name, expected in zip(names, p_values, strict=True):
        places = expected.count(".")
        assert f"{found[name]['p_value']:.{places}e}" == expected
        assert found[name]["verdict"] == ("consistent" if float(expected) > 0.05 else "differs")


def test_the_published_surfaces_predict_most_columns_without_bias(reproduction):
    fits = {fit["id"]: fit["published_statistics"] for fit in reproduction["fits"]}
    found = [fits[f"agha2016/{number}"] for number in (6, 7, 8, 9)]
    counts, means = ([each[key] for each in found] for key in ("n", "mean_ratio"))
    assert (min(counts), max(counts)) == (120, 141)
    assert np.round([min(means), max(means)], 2).tolist() == [0.95, 0.98]


def test_without_row_11_the_refits_come_nearer_to_the_print():
    def refit(recipe):
        return confit.fit(recipe, where="no != 11", bootstrap=0).coefficients

    assert list(refit("agha2016/12-mno").values()) == pytest.approx(
        [0.929, -0.044, -0.064], abs=0.002
    )
    assert refit("agha2016/13")["K1"] == pytest.approx(0.007, abs=0.001)
