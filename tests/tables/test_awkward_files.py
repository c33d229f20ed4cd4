"""The small awkward files of tests/cases that concern reading, and others of their kinds."""

import json
import os
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

import confit
from confit import InputError
from confit.tables.files import delimited, tabulation


def richart(path, **settings):
    fit = confit.fit(path, model="richart1928", bootstrap=0, **settings)
    return fit, " ".join(fit.to_dict()["warnings"])


@pytest.mark.parametrize("name", ["footnote.csv", "footnote.xlsx"])
def test_a_footnote_mark_is_not_a_digit(name, cases):
    fit, _ = richart(cases / name)
    assert (fit.n, round(fit.coefficients["k1"], 2)) == (6, 4.12)
    assert 'row 5: "4¹" was read as 4' in " ".join(confit.inspect(cases / name)["notes"])


def test_a_hidden_row_is_named_with_the_flag_that_leaves_it_out(cases):
    _, warnings = richart(cases / "hidden-row.xlsx")
    assert "row 8" in warnings and '--where "row != 8"' in warnings
    fit, _ = richart(cases / "hidden-row.xlsx", where="row != 8")
    assert round(fit.coefficients["k1"], 2) == 4.12


def test_error_cells_are_named_and_never_filled(cases):
    fit, warnings = richart(cases / "error-cells.xlsx", group="study")
    assert fit.n == 13
    for error in ("#DIV/0! in row 3", "#REF! in row 4", "#N/A in row 6"):
        assert error in warnings


def test_stored_zeros_are_not_fitted(cases):
    fit, warnings = richart(cases / "stored-zeros.xlsx")
    assert fit.n == 12
    assert "rows 2, 3, 4, 5" in warnings and "Open the workbook" in warnings


def test_formulas_with_no_stored_values_ask_for_a_save(cases):
    with pytest.raises(InputError, match="open the workbook and save it"):
        richart(cases / "no-stored-values.xlsx")


def test_merged_cells_of_an_ods_are_filled(cases):
    assert confit.read(cases / "merged-down.ods")["fco"].tolist()[:4] == [30, 30, 30, 33]
    assert richart(cases / "merged-down.ods", group="study")[0].n == 16


def test_html_saved_as_xls_is_read(cases):
    assert confit.read(cases / "html-table.xls")["y"].tolist() == [2.1, 4.0, 6.1, 8.0, 10.1]


def test_a_far_cell_in_an_ods_is_refused(cases):
    with pytest.raises(InputError, match="90,000 rows and 1,000 columns"):
        confit.inspect(cases / "far-cell.ods")


def test_a_narrower_block_is_not_read_under_the_wider_headings(cases):
    path = cases / "two-blocks.csv"
    assert confit.read(path)["Time"].tolist() == list(range(1, 9))
    assert "header_row=10" in confit.inspect(path)["warnings"][0]
    narrow = confit.read(path, header_row=10)
    assert narrow.to_dict("list") == {"Travel": [0.9, 0], "Force": [85, 0]}


@pytest.mark.parametrize("block", ["u,v\n7,8\n", "\nu,v,w\n7,8,9\n", "\nmix,water\nA,175\n"])
@pytest.mark.parametrize("after", ["", "\n3,3,3,3,3,3\n", "\na,b,c,d,e,f\n3,3,3,3,3,3\n"])
def test_narrower_blocks_anywhere(block, after, write, tmp_path):
    text = "a,b,c,d,e,f\n1,1,1,1,1,1\n2,2,2,2,2,2\n" + block + after
    book = openpyxl.Workbook()
    for line in text.splitlines():
        book.active.append(line.split(","))
    book.save(tmp_path / "t.xlsx")
    for path in (write(text), tmp_path / "t.xlsx"):
        assert confit.read(path)["b"].tolist() == [1, 2, 3][: 2 + bool(after)]


@pytest.mark.parametrize("flags", [[], ["--unit", "e_frp=megapsi"]])
def test_msi(flags, cases, cli):
    run = cli("predict", cases / "msi.csv", "--model", "lamteng2003", "--json", *flags)
    ksi = 5 + 3.3 * 2 * 33_000 * 0.04 * 0.01 / 6
    assert run.code == 0 and f"{ksi * 6.894757:.4f}"[:-1] in run.out


@pytest.mark.parametrize("bar", ["#6", "# 6"])
def test_a_bar_size_in_the_first_column_is_no_comment(bar, write):
    dataset = confit.read(write(f"bar,n,load\n{bar},4,900\n#8,6,1200\n# checked,1,2\n"))
    assert dataset["bar"].tolist() == [bar, "#8"]


def test_bare_fractions_are_numbers_only_among_inches(write):
    dataset = confit.read(write("id,date,tie (in),cover\n1/2,3/8,3/8,1 1/2 in\n1/4,3/16,1/2,3/4\n"))
    assert dataset["id"].tolist() == ["1/2", "1/4"]
    assert dataset["date"].tolist() == ["3/8", "3/16"]
    assert dataset["tie"].tolist() == [0.375, 0.5]
    assert (dataset["cover"].tolist(), dataset.units["cover"]) == ([1.5, 0.75], "in")


def test_a_power_of_ten_in_the_units_row_is_a_unit(write):
    dataset = confit.read(write("strain,stress\n10⁻³,MPa\n1,20\n2,30\n"))
    assert (len(dataset), dataset.units) == (2, {"strain": "10⁻³", "stress": "MPa"})


def test_oddities_deep_in_a_long_record(write, monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK", 100)
    lines = ["t,force,remark", *(f"{i},{i / 8}," for i in range(2, 3001))]
    lines[199:201] = ['200,25.0,"two', 'lines"']
    lines[1499], lines[2499] = "1500,187.5*,", "t,force,remark"
    dataset = confit.read(write("\n".join(lines)))
    assert dataset.index.tolist() == [i for i in range(2, 3001) if i not in (201, 2500)]
    np.testing.assert_equal(dataset["force"].to_numpy(), dataset.index / 8)


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", ","), (" ", ".")])
@pytest.mark.parametrize("oddity", [None, "", "t|force", "7", "7|8|9", "7|n/a", "7|4¹", "7|1,250"])
def test_the_short_cut_for_long_records_changes_nothing(separator, mark, oddity, monkeypatch):
    monkeypatch.setattr(delimited, "_END", 20)
    monkeypatch.setattr(delimited, "_SHORTEST", 50)
    rows = [f"{i}|{i / 8}".replace(".", mark) for i in range(100)]
    rows[50] = rows[50] if oddity is None else oddity
    text = "\n".join(["A title", "t|force", "s|kN", *rows, "Mean|6", ""]).replace("|", separator)
    quick = delimited.long_record(text, "t", None, None)
    ordinary = tabulation.table_from_grid(delimited.split_text(text, "t"), None, None)
    assert (quick is not None) == (oddity is None or (oddity, mark) == ("7|1,250", ","))
    if quick:
        assert (quick.origin, quick.rows.tolist()) == (ordinary.origin, ordinary.rows.tolist())
        for ours, theirs in zip(quick.columns, ordinary.columns, strict=True):
            assert (ours.heading, ours.unit) == (theirs.heading, theirs.unit)
            np.testing.assert_equal(ours.numbers.values, theirs.numbers.values)


def test_a_cp1252_console_gets_words_and_valid_json(write):
    path = write("εh,ρv,I (mm⁴),Прочность,层数\n1,2,3,4,5\n")

    def printed(*flags):
        words = [sys.executable, "-m", "confit", "inspect", path, *flags]
        console = os.environ | {"PYTHONIOENCODING": "cp1252"}
        return subprocess.check_output(words, env=console).decode("cp1252")

    text = printed()
    assert "\\u" not in text
    assert all(word in text for word in ("epsh", "rhov", "mm^4", "Prochnost"))
    assert json.loads(printed("--json"))["columns"][0]["name"] == "εh"
