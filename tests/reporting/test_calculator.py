"""The calculator sheet, recalculated by LibreOffice with other inputs than it was saved with."""

import io
import shutil
import subprocess
from functools import partial
from typing import NamedTuple

import numpy as np
import openpyxl
import pandas as pd
import pytest

import confit
from confit.jobs.predict.predictor import Predictor
from confit.models.catalogue import all_models
from confit.models.equation import Equation
from confit.models.model import Model
from confit.reporting.calculator.content import Calculator, calculator_of, steps_of
from confit.reporting.calculator.sheet import write_calculator
from confit.reporting.shown_units import shown_in
from confit.reporting.table_files import to_xlsx
from confit.reporting.workbook import workbook

KSI = 6.894757293168361  # MPa; NIST Special Publication 811 gives 6.894757
# All tests here are simulated.
X = np.linspace(1, 2, 8)
NOISE = 1 + 0.01 * np.cos(9 * X)
PRESSURES = pd.DataFrame(
    {
        "specimen": ["=1+1", *"bcdefg", '@"h'],
        "fco (psi)": 3000 * X,
        "fl (ksi)": X[::-1] / 2,
        "fcc (psi)": (3000 * X + 2000 * X[::-1]) * NOISE,
        "ecc (%)": (0.2 + 0.7 * X[::-1] / X) * NOISE,
    }
)
FORMULAS = {
    "signs": "y = a*(9 + -x^2 + 2^x^2 - (x - 1) + (-x)^2 + x^-2 + 8/(x/2))",
    "logic": "y = a*(3 + where(x < 1.2 or not x < 1.8, ceil(-x), floor(-x)))",
    "functions": "log(y) = a*(log10(x) + arctan(x) + tanh(x) + abs(1 - x) + log(x) + tan(x/2))",
    "truth": "y = a*(3 + (x > 1.5) + ((x > 1) < 2))",
    "heading": 'y = a*`x"&A1`',
}
CURVE = pd.DataFrame({"x": X, 'x"&A1': X, "y": 3 * X * NOISE})
TYPICAL = {
    **{"fco": 35, "fc": 35, "fcu": 44, "fl": 4, "eco": 0.0022, "ec": 29000, "es": 200000},
    **{"diameter": 400, "b": 300, "h": 360, "a": 420, "core_diameter": 340, "corner_radius": 40},
    **{"core_width": 250, "core_depth": 300, "s": 70, "tie_diameter": 10, "clear_cover": 20},
    **{"t": 6, "length": 1200, "fy": 350, "fyh": 420, "fu": 480, "a_steel": 1600, "rho_s": 0.015},
    **{"t_frp": 1.2, "e_frp": 230000, "f_frp": 3400, "efu": 0.015, "eh": 0.009, "strip_gap": 20},
    **{"legs_x": 3, "legs_y": 3, "held_x": 3, "held_y": 3, "bars": 8, "bar_diameter": 16},
    **{"spiral": 1, "active": 1, "pattern": 2, "strain": 0.0015, "stress": 30, "beta8_max": 0.5},
}
# P1 of planned-us.xlsx. By hand, ρv = 0.3341, and 9·2.250·ρv^0.3358 = 14.01 ksi.
P1 = {"fco": 9, "diameter": 4, "layers": 2, "strap_width": 0.625, "strap_thickness": 0.022}
P1 |= {"s": 1.125, "fy": 123}
WRAP = {"fco": 40, "e_frp": 200000, "plies": 2, "t_ply": 0.25, "f_frp": 3000}
IMPLICIT = (
    Equation("y", "y/fco = k - (y/fco)^2*fl", {"k": 2.0}, ceiling="fco"),
    Equation("z", "z = fco - z*fl/10"),
)
MODELS = all_models() | {"implicit": Model("implicit", "", "", ("fco", "fl"), IMPLICIT)}


class Sheet:
    """A calculator, found by its headings as a user would find it."""

    def __init__(self, cells):
        self.cells = cells
        self.top = next(c.row for c in cells["A"] if c.value == "Specimen")
        names = [(c.value, c.column) for c in cells[self.top]]
        self.columns = dict(reversed(names))
        check = self.columns["Range check"]
        self.columns |= {name: j for name, j in names if j < check}

    def cell(self, row, name):
        return self.cells.cell(self.top + 4 + row, self.columns[name])

    def unit(self, name):
        return self.cell(-3, name).value

    def type(self, row, values):
        for name, value in values.items():
            self.cell(row, name).value = value


def specimen(model, names, seed):
    random = np.random.default_rng(seed)
    values = {}
    for name in names:
        quantity = model.quantity(name)
        low, high = model.ranges.get(name, quantity.plausible)
        high = min(high, max(low, 0) * 100 or 10)
        value = TYPICAL.get(name, np.sqrt(max(low, high / 100) * high))
        whole = quantity.count or name in ("spiral", "active", "pattern")
        values[name] = max(round(value), 1) if whole else value * random.uniform(0.85, 1.15)
    return values


def fit_pressures(**settings):
    return confit.fit(PRESSURES, model="richart1928", bootstrap=0, **settings)


class Recalculated(NamedTuple):
    sheets: dict
    expected: dict  # by model: each row, output and confit's own value
    fits: dict


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory, cases):
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    writers, typed, expected = {}, {}, {}
    for i, listed in enumerate(MODELS.values()):
        unpublished = [name for name, value in listed.coefficients.items() if value is None]
        model = listed.with_coefficients({k: TYPICAL.get(k, 2.5) for k in unpublished})
        steps = steps_of(Predictor(model, ""))
        if not steps.outputs:
            continue
        example = (("simulated", specimen(model, steps.inputs, 0)),)
        calculator = Calculator(model.name, model, steps, examples=example)
        writers[title := f"m{i}"] = partial(write_calculator, calculator)
        rows = [specimen(model, steps.inputs, seed) for seed in (1, 2, 3)]
        rows[2] = {k: v for k, v in rows[2].items() if k not in steps.defaults}
        typed[title] = [{k: v * shown(model, k) for k, v in row.items()} for row in rows]
        expected[model.name] = title, [predictions(model, steps.outputs, row) for row in rows]

    fits = {k: confit.fit(CURVE, formula=text, bootstrap=0) for k, text in FORMULAS.items()}
    typed |= {k: [{'x"&A1' if k == "heading" else "x": x} for x in (1.1, 1.6, 1.9)] for k in fits}
    fits["us"] = fit_pressures(out_units="us", set={"eco": 0.0025})
    typed["us"] = [
        {"fco": 4.4, "fl": 0.7, "eco": None},
        {"fco": 9, "fl": 0.7, "eco": 0.0025},
        {"fco": 4.4, "fl": None},
        {"fco": 4.4, "fl": 0.7, "eco": "0.2 %"},
        {"fco": 4.4, "fl": -3},
    ]
    straps = confit.fit(cases / "straps.xlsx", model="awang2013", bootstrap=0, out_units="us")
    fits |= {"straps": straps, "straps-part": straps}
    typed["straps"] = [P1] * 4
    typed["straps-part"] = [{}, {"layers": 3}, P1 | {"rho_v": 0.5}]
    fits["wraps"] = confit.fit(cases / "two-fibres.xlsx", model="lamteng2003", bootstrap=0)
    typed["wraps"] = [WRAP | {"diameter": 200}] * 4
    fits["prisms"] = confit.fit(cases / "two-fibres.xlsx", model="aci440", bootstrap=0)
    typed["prisms"] = [WRAP | {"b": 200, "corner_radius": 30}] * 4

    def of_fit(fit, sheet, style):
        with shown_in(fit):
            write_calculator(calculator_of(fit), sheet, style)

    writers |= {title: partial(of_fit, fit.record) for title, fit in fits.items()}
    book = openpyxl.load_workbook(io.BytesIO(to_xlsx(writers)))  # saving drops the stored values
    for title, rows in typed.items():
        for i, row in enumerate(rows):
            Sheet(book[title]).type(i, row)
    folder = tmp_path_factory.mktemp("calculator")
    book.save(folder / "typed.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    subprocess.run([*command, "typed.xlsx"], cwd=folder, check=True, capture_output=True)
    book = openpyxl.load_workbook(folder / "out/typed.xlsx", data_only=True)
    return Recalculated({each.title: Sheet(each) for each in book}, expected, fits)


def shown(model, name):
    return {"N": 1e-3, "N*mm": 1e-6}.get(model.quantity(name).unit, 1)


def predictions(model, outputs, row):
    values = {**model.coefficients, **model.complete(row)}
    equations = [each for each in model.equations if each.output in outputs]
    return {eq.output: float(eq.predict(values)) * shown(model, eq.output) for eq in equations}


def test_every_closed_form_in_the_catalogue_recalculates_to_confits_prediction(recalculated):
    for name, model in MODELS.items():
        if model.mechanics is None:
            assert list(recalculated.expected[name][1][0]) == model.outputs
    for name, (title, rows) in recalculated.expected.items():
        for output in rows[0]:
            assert any(row[output] > 0 for row in rows), f"{name} was not tried on {output}"
            for i, row in enumerate(rows):
                wanted = pytest.approx(row[output], rel=1e-9, abs=0)
                found = recalculated.sheets[title].cell(i, output).value
                assert found == (wanted if row[output] >= 0 else "no value"), (name, output, i)


@pytest.mark.parametrize("title", FORMULAS)
def test_a_formula_recalculates_to_confits_prediction(recalculated, title):
    xs = [1.1, 1.6, 1.9]
    wanted = recalculated.fits[title].predict(pd.DataFrame({"x": xs, 'x"&A1': xs}))["y_pred"]
    found = [recalculated.sheets[title].cell(i, "y").value for i in range(3)]
    assert found == pytest.approx(list(wanted), rel=1e-9)


def test_us_units_the_calibrations_constant_and_the_range_check(recalculated):
    sheet = recalculated.sheets["us"]
    wanted = recalculated.fits["us"].predict(fco=[4.4 * KSI, 9 * KSI], fl=0.7 * KSI)
    assert [sheet.unit(name) for name in ("fco", "fl", "fcc")] == ["ksi"] * 3
    for i in (0, 1):
        assert sheet.cell(i, "fcc").value * KSI == pytest.approx(wanted.fcc_pred.iloc[i], rel=1e-9)
        assert sheet.cell(i, "ecc").value == pytest.approx(wanted.ecc_pred.iloc[i], rel=1e-9)
    assert list(wanted.extrapolated) == [False, True]
    assert sheet.cell(0, "Range check").value == "in range"
    assert sheet.cell(1, "Range check").value == "OUTSIDE: fco fl/fco K"


def test_an_empty_cell_or_text_is_not_taken_as_zero(recalculated):
    sheet = recalculated.sheets["us"]
    assert not sheet.cell(2, "fcc").value
    assert sheet.cell(3, "fcc").value and not sheet.cell(3, "ecc").value
    assert sheet.cell(4, "fcc").value == "no value"  # a negative strength
    assert not any(cell.value for cell in sheet.cells[sheet.top + 10])


def test_geometry_typed_into_any_row_decides_its_prediction(recalculated):
    sheets = recalculated.sheets
    for row in range(4):  # three examples, and an empty row
        assert sheets["straps"].cell(row, "fcc").value == pytest.approx(14.01, abs=0.005)
        assert sheets["straps"].cell(row, "Range check").value == "in range"
        for title in ("wraps", "prisms"):
            found, in_empty_row = (sheets[title].cell(i, "fcc").value for i in (row, 3))
            assert found == pytest.approx(in_empty_row) and found > 40


def test_no_typed_geometry_is_passed_over_in_silence(recalculated):
    sheet = recalculated.sheets["straps-part"]
    # Untouched, B1-1L-S30 has 4·15.85·0.55·850/(100·45.85·62.03).
    assert sheet.cell(0, "rho_v").value == pytest.approx(0.1042, abs=1e-4)
    assert sheet.cell(0, "Range check").value == "in range"
    assert not sheet.cell(1, "fcc").value  # a part of the geometry is not enough
    assert sheet.cell(2, "fcc").value == pytest.approx(9 * 2.250 * 0.5**0.3358, rel=1e-3)
    idle = "layers strap_width strap_thickness fy diameter s"
    assert sheet.cell(2, "Range check").value == f"NOT USED: {idle}; in range"


def test_stored_values_are_the_fits_own_and_labels_stay_text():
    fit = fit_pressures(out_units="input")
    content = workbook(fit.record)
    sheet = Sheet(openpyxl.load_workbook(io.BytesIO(content), data_only=True)["Calculator"])
    assert [sheet.unit(name) for name in ("fco", "fl", "fcc", "ecc")] == ["psi", "ksi", "psi", "%"]
    assert sheet.cell(0, "fco").value == pytest.approx(3000)
    for name, factor in (("fcc", 1000 / KSI), ("ecc", 100)):
        wanted = fit.outputs[name].specimens.refitted[-1] * factor
        assert sheet.cell(2, name).value == pytest.approx(wanted, rel=1e-9)
    assert sheet.cell(2, "Range check").value == "in range"
    live = Sheet(openpyxl.load_workbook(io.BytesIO(content))["Calculator"])
    assert (live.cell(0, "Specimen").value, live.cell(0, "Specimen").data_type) == ("=1+1", "s")
    assert live.cell(0, "fcc").data_type == "f"


def test_the_sheet_says_why_there_is_no_closed_form():
    fit = confit.fit(recipe="agha2016/12", bootstrap=0)
    sheet = openpyxl.load_workbook(io.BytesIO(workbook(fit.record)))["Calculator"]
    assert "confit finds mno, pnb" in " ".join(str(cell.value) for cell in sheet["A"])
    assert "f" not in {cell.data_type for row in sheet.iter_rows() for cell in row}


def test_the_other_sheets_have_headings_units_and_unrounded_numbers():
    fit = fit_pressures(out_units="us")
    sheet = openpyxl.load_workbook(io.BytesIO(workbook(fit.record)))["Statistics"]
    row = {heading.value: cell for heading, cell in zip(sheet[1], sheet[3], strict=True)}
    assert row["RMSE"].value == pytest.approx(fit.statistics.rmse / KSI, rel=1e-12)
    assert row["Unit of RMSE"].value == "ksi"
    assert row["Mean of test/predicted"].number_format == "0.000"
    assert sheet.freeze_panes == "A2"
