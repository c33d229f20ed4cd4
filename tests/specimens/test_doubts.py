"""Layouts and headings that could give a wrong number quietly. The tables are simulated."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import confit
from confit import InputError

KSI = 6.894757293168
FCO, FL = np.array([4.0, 5, 6, 7, 8, 9]), np.array([0.2, 1, 0.5, 0.8, 0.3, 1.2])
ROWS = np.column_stack([FCO, FL, FCO + 4 * FL]).tolist()
PLAIN = pd.DataFrame(ROWS, columns=["fco", "fl", "fcc"])
PLIES = np.array([1, 2, 3, 1, 2, 3])


def richart(data, **options):
    return confit.fit(data, model="richart1928", bootstrap=0, **options)


def warnings(result):
    return " ".join(result.to_dict()["warnings"])


def workbook(path, merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(path)
    return path


def text(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


def test_a_group_heading_gives_its_unit_to_the_merged_columns_alone(tmp_path):
    rows = [[None, "Stresses (ksi)"], ["id", *PLAIN, "k"], *(["C", *row, 1] for row in ROWS)]
    path = workbook(tmp_path / "t.xlsx", ["B1:D1"], Tests=rows)
    assert [c["unit"] for c in confit.inspect(path)["columns"]] == [None, *["ksi"] * 3, None]
    assert richart(path).to_dict()["ranges"]["fl"] == pytest.approx([0.2 * KSI, 1.2 * KSI])


def test_two_header_rows_are_joined(write):
    top = [["", "Unconfined", "", "Confined", ""], ["fl", *["Strength", "Strain"] * 2]]
    body = [[fl, fco, 0.002, fcc, 0.002 * (1 + 20 * fl / fco)] for fco, fl, fcc in ROWS]
    result = richart(write(text(top + body)))
    assert result.coefficients["k1"] == pytest.approx(4)
    assert list(result.to_dict()["outputs"]) == ["fcc", "ecc"]


@pytest.mark.parametrize(
    "foot",
    [
        ["Average of series A"],
        ["Series A average", "St. Dev.", "C.O.V. (%)", "Characteristic"],
        ["Max", "Min"],
    ],
)
def test_summary_lines_are_left_out_and_listed(write, foot):
    rows = [["id", *PLAIN], *(["C", *row] for row in ROWS), *([name, 5, 1, 30] for name in foot)]
    result = richart(write(text(rows))).to_dict()
    assert (result["n"], len(result["dropped"])) == (6, len(foot))


def test_a_description_that_ends_in_average_is_no_summary(write):
    rows = [["basis", *PLAIN], *(["cylinder average", *row] for row in ROWS)]
    assert richart(write(text(rows))).n == 6


def test_ditto_marks_continue_a_study_whatever_its_column_is_headed():
    result = richart(PLAIN.assign(Source=["Lee", '"', "〃", "Wu", "Wu", "ditto"]), group="study")
    assert result.to_dict()["outputs"]["fcc"]["specimens"]["group"] == ["Lee"] * 3 + ["Wu"] * 3


def test_sheets_are_fitted_together_each_in_its_own_units(tmp_path, cli):
    us = [[f"{name} (ksi)" for name in PLAIN], *ROWS]
    si = [[f"{name} (MPa)" for name in PLAIN], *(PLAIN * [5, 5, 5.1]).to_numpy().tolist()]
    path = workbook(tmp_path / "t.xlsx", Lee=us, Wu=si)
    words = ["--model", "richart1928", "--sheet", "Lee", "--sheet", "Wu"]
    result = cli("fit", path, *words, "--group", "sheet", "--formats", "svg", "--json").json
    assert (result["n"], result["validation"]["groups"]) == (12, 2)
    assert result["ranges"]["fco"] == pytest.approx([20, 9 * KSI])
    assert confit.fit(tmp_path / "confit-out" / "recipe.toml").n == 12
    assert "Give --sheet once" in cli("predict", path, *words).err


def test_a_frame_may_hold_its_units_row_and_a_dict_one_specimen():
    frame = pd.DataFrame([["ksi"] * 3, *ROWS], columns=PLAIN.columns)
    predicted = richart(frame).predict({"fco": 40, "fl": 5}, units={"fco": "MPa", "fl": "MPa"})
    assert richart(frame).to_dict()["ranges"]["fco"] == pytest.approx([4 * KSI, 9 * KSI])
    assert predicted["fcc_pred"].tolist() == pytest.approx([60])


def test_a_bare_column_among_other_units_is_doubted(write):
    doubt = '"fl" states no unit and is taken as MPa, though the file also uses ksi'
    assert doubt in warnings(richart(PLAIN, units={"fco": "ksi", "fcc": "ksi"}))
    assert doubt in warnings(richart(write("All stresses in ksi\n" + text([PLAIN, *ROWS]))))
    assert "states no unit" not in warnings(richart(PLAIN))


def test_swapped_strengths_are_doubted():
    swapped = richart(PLAIN.rename(columns={"fco": "fcc", "fcc": "fco"}))
    assert "fcc is below fco in 6 of 6 rows" in warnings(swapped)


def test_a_filter_that_matches_nothing_says_so():
    result = richart(PLAIN.assign(study="Lee 2019"), where="study != 'Lee'")
    assert '"Lee" matches no study. The values are: Lee 2019' in warnings(result)


def test_a_default_does_not_quietly_replace_a_column():
    straps = {"fco": 60, "strap_width": 16, "strap_thickness": 0.5, "fy": 800, "D": 100, "s": 40}
    two = confit.predict(straps | {"No. of layers": 2}, model="awang2013")
    assert two["fcc_pred"].item() == pytest.approx(60 * 2.62 * (51200 / 240000) ** 0.4)
    unusual = confit.predict(straps | {"Layers zigzagged": 2}, model="awang2013")
    assert 'the column "Layers zigzagged" is not used' in unusual.attrs["warnings"][0]


def test_a_thickness_beside_plies_is_the_total_only_if_it_grows_with_them():
    def strengths(thickness, **options):
        wrap = {"fco": 40, "D": 150, "Ef": 230_000, "eh": 0.01, "No. of plies": PLIES}
        table = pd.DataFrame(wrap | {"tf": thickness})
        return confit.predict(table, model="lamteng2003", **options)["fcc_pred"].tolist()

    expected = pytest.approx(40 + 3.3 * 2 * 230_000 * 0.165 * PLIES * 0.01 / 150)
    assert strengths(0.165 * PLIES) == expected
    assert strengths(0.165, columns={"t_ply": "tf"}) == strengths(0.165) == expected
    with pytest.raises(InputError, match=r'"t_ply": "tf". if for one'):
        strengths(np.array([0.2, 0.3, 0.7] * 2))


def test_spreadsheet_functions_mean_the_same_or_are_refused():
    result = confit.fit(PLAIN, formula="fcc = fco + A*POWER(fl, B)", bootstrap=0)
    assert result.coefficients == pytest.approx({"A": 4, "B": 1})
    with pytest.raises(InputError, match="Write ln or log10"):
        confit.fit(PLAIN, formula="fcc = A*LOG(fl)")


def test_formulas_without_a_saved_result_are_explained(tmp_path):
    rows = [[*PLAIN, "k"], *([*row, "=1+1"] for row in ROWS)]
    notes = confit.inspect(workbook(tmp_path / "t.xlsx", Tests=rows))["notes"]
    assert "Some formulas have no saved result" in notes[0]


def test_a_section_in_us_units_needs_them_stated(cli):
    concrete = ["section", "--curve", "hussain2005/mcr-concrete", "--json"]
    us = "--width 12in --depth 20in --layer 17.5in:2in2 --axial 100kip --fy 60ksi"
    si = f"--width 304.8 --depth 508 --layer 444.5:1290.32 --axial 444.82216 --fy {60 * KSI}"
    first, second = (cli(*concrete, *each.split()).json["peak_moment"] for each in (us, si))
    assert first == pytest.approx(second, rel=1e-6)
    assert '"60 ksi"' in cli(*concrete, *us.removesuffix("ksi").split()).err
