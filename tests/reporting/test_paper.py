"""report.docx is a section of a paper. The tests behind these reports are simulated."""

import io
import re
import shutil
import subprocess
from collections import Counter
from dataclasses import replace

import docx
import numpy as np
import pandas as pd
import pytest

import confit
from confit.findings import Kind, Setting
from confit.models.catalogue import all_models
from confit.reporting import console
from confit.reporting.document import paper
from confit.reporting.glossary import Glossary
from confit.reporting.inline import Linear, plain
from confit.reporting.references import Bibliography, all_references
from confit.reporting.typeset import Typesetter
from confit.reporting.word import manuscript

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
PRESSURE = np.arange(1.0, 13)
LINE = pd.DataFrame({"fco": 30, "fl": PRESSURE, "fcc": 30 + 6 * PRESSURE + np.sin(PRESSURE)})
FORMULA = "fcc/fco = 1 + A*(fl/fco)^B"


@pytest.fixture(scope="module")
def results(cases):
    wraps = cases / "two-fibres.xlsx"
    quick = {"bootstrap": 0}
    found = {
        "straps": confit.fit(
            cases / "straps-with-controls.xlsx", model="awang2013", beta=3.8, **quick
        ),
        "wraps": confit.fit(wraps, model="lamteng2003", method="update"),
        "formula": confit.fit(wraps, formula=FORMULA, where="Shape == 'Circular'", **quick),
        "columns": confit.fit("agha2016/12", **quick),
        "comparison": confit.compare(wraps, formula=FORMULA, by="Fibre type"),
    }
    found["saved"] = confit.Calibration(found["wraps"].to_dict())
    return {name: each.record for name, each in found.items()}


def written(record):
    return docx.Document(io.BytesIO(manuscript.report(paper(record)[0])))


def text_of(element):
    """With _ before a subscript, so that a typeset symbol differs from a variable's name."""
    return "".join(
        "_" * bool(run.findall(f"{W}rPr/{W}vertAlign")) + (run.findtext(f"{W}t") or "")
        for run in element.iter(f"{W}r")
    )


def prose(record):
    return "\n".join(map(text_of, written(record).element.body.iter(f"{W}p")))


def tables(record):
    """Those with a caption: an equation and its number are a row of their own."""
    return [each for each in written(record).tables if len(each.rows) > 1]


def test_no_flag_file_model_or_variable_is_named(results):
    variables = {name for model in all_models().values() for name in (*model.inputs, *model.terms)}
    variables = {name for name in variables if "_" in name} | {
        "fco",
        "fcc",
        "fl",
        "eh",
        "efu",
        "ecu",
    }
    for name, record in results.items():
        text = prose(record)
        assert not re.findall(r"--\w|`|\*|#1|\.xlsx|\bseen\b|[\ufdd0-\ufdef]", text), name
        typed = set(re.findall(r"[\w-]+", text)) - {"t_ply", "k_v"}  # these are their symbols too
        assert not typed & (variables | set(all_models())), name


def test_each_symbol_is_defined_once(results):
    for name in ("straps", "wraps", "formula"):
        text = prose(results[name])
        assert "[define]" not in text
        assert len(re.findall(r"the unconfined strength f′_co|f′_co is the", text)) == 1, name
        assert set(Counter(re.findall(r"(\S+) is the ", text)).values()) <= {1}, name


def test_a_coefficient_does_not_share_the_diameters_symbol(results):
    glossary = Glossary(results["straps"])
    assert [plain(glossary.symbol(each)) for each in ("diameter", "D")] == ["D", "D0"]


def test_a_cylinders_pressure_has_no_shape_factor(results):
    equations = written(results["formula"]).element.iter("{*}oMath")
    texts = ["".join("".join(each.itertext()).split()) for each in equations]
    assert "fl=2EfrptεhD" in texts and "εh=0.55εfu" in texts


def test_the_tables_and_the_advice_are_those_of_the_fit():
    record = confit.fit(LINE, model="richart1928", bootstrap=0).record
    coefficients, accuracy = tables(record)
    slope = (PRESSURE @ (LINE["fcc"] - 30)) / (PRESSURE @ PRESSURE)
    _, published, refitted, _, low, high = (each.text for each in coefficients.rows[1].cells)
    assert published == "4.1" and float(refitted) == pytest.approx(slope, abs=0.001)
    assert float(low) < slope < float(high)
    ratios = LINE["fcc"] / (30 + 4.1 * PRESSURE)
    figures = ["Published", "12", f"{ratios.mean():.3f}", f"{ratios.std() / ratios.mean():.3f}"]
    assert [each.text for each in accuracy.rows[1].cells][:4] == figures
    text = prose(record).replace("\xa0", " ")
    assert "Eq. (2) is recommended for the materials tested" in text
    assert "Elsewhere, the published equation is to be preferred" in text


def test_limits_that_include_zero_are_those_of_the_table():
    """Five laboratories' offsets average 3 MPa, with a standard error of 1.7."""
    offsets = np.repeat([-2.0, 7, 0, 6, 4], 12)
    tests = pd.concat([LINE] * 5, ignore_index=True).assign(study=np.repeat(list("ABCDE"), 12))
    tests["fcc"] += offsets
    settings = {"group": "study", "method": "least-squares", "bootstrap": 0}
    record = confit.fit(tests, formula="fcc = fco + A*fl + C", **settings).record
    assert record.first.at_face_value.coefficients["C"].interval[0] > 0  # were they independent
    *_, low, high = (each.text for each in tables(record)[0].rows[2].cells)
    assert low.startswith("−") and float(high) > 0
    assert "The 95% limits of C include zero" in prose(record)


def test_warnings_that_bear_on_the_result_stay(results):
    assert "ε_h was not available, and was taken as 0.55" in prose(results["wraps"])
    assert "is not given, so it is taken as 0.55" in prose(results["saved"])
    falling = confit.fit(LINE.assign(fcc=30 - PRESSURE + np.sin(PRESSURE)), model="richart1928")
    text = prose(falling.record)
    assert "physically unsound, and should not be used" in text and "f′_cc falls as f_l" in text
    doubt = Kind.DOUBT("Row 4 has a low fco. Give ", Setting("where"), ".")
    text = prose(replace(falling.record, warnings=(doubt,)))
    assert "[To settle: Row 4 has a low f′_co.]" in text


def test_decimal_points_line_up(results):
    for name, record in results.items():
        for table in tables(record):
            for cells in (column.cells[1:] for column in table.columns):
                numbers = [each for each in cells if re.fullmatch(r"−?[\d.]+", each.text)]
                if len({len(each.text.partition(".")[2]) for each in numbers}) > 1:
                    stops = {tuple(c._tc.find(f".//{W}tabs/{W}tab").values()) for c in numbers}
                    assert len(stops) == 1 and "decimal" in stops.pop(), name


def test_each_number_in_the_text_is_that_of_its_table_or_equation(results):
    for record in results.values():
        body = written(record).element.body
        numbers = {
            each.get(f"{W}name"): text_of(each.getnext().getnext().getnext().getnext())
            for each in body.iter(f"{W}bookmarkStart")
        }
        codes = [each for each in body.iter(f"{W}instrText") if "REF" in each.text]
        assert codes
        for code in codes:
            assert numbers[code.text.split()[1]] == text_of(code.getparent().getnext().getnext())


def test_a_comparison_has_the_journals_table_with_the_proposed_equation_last(results, cases):
    rows = [[text_of(c._tc) for c in row.cells] for row in tables(results["comparison"])[0].rows]
    assert rows[0] == ["Model", "Equation", "Mean", "CoV", "AAE (%)"]
    assert rows[-1][0].startswith("Proposed")
    tests = pd.read_excel(cases / "two-fibres.xlsx", engine="openpyxl").query("Shape == 'Circular'")
    thickness = tests["No. of plies"] * tests["Ply thickness (mm)"]
    pressure = 2 * 0.55 * tests["ffu (MPa)"] * thickness / tests["D or b (mm)"]
    predicted, measured = tests["f'co (MPa)"] + 3.3 * pressure, tests["f'cc (MPa)"]
    ratios, errors = measured / predicted, abs(predicted / measured - 1)
    [row] = [each for each in rows if each[0].startswith("Lam & Teng (2003a)")]
    assert row[1].replace("\u202f", " ") == "f′_cc/f′_co = 1 + 3.3 f_l/f′_co"
    footnote = f"_{row[0][-1]} With f_l = 2 E_frp t ε_h/D."
    assert footnote in prose(results["comparison"]).replace("\u202f", " ")
    assert row[2:] == [
        *(f"{ratios.mean():.3f}", f"{ratios.std() / ratios.mean():.3f}"),
        f"{100 * errors.mean():.1f}",
    ]
    [doubted] = [each for each in rows if each[0].startswith("Toutanji")]
    footnote = re.search(
        r"_(\w)\u202fThe equation could not be verified", prose(results["comparison"])
    )
    assert footnote[1] in doubted[0].rpartition("_")[2] and footnote[1] not in row[0][-1]


def test_a_comparison_marks_a_refit_that_is_unsound():
    falling = LINE.assign(fcc=30 - PRESSURE + np.sin(PRESSURE))
    record = confit.compare(falling, model="richart1928").record
    letter = re.search(r"_(\w)\u202fThe equation is physically unsound", prose(record))[1]
    published, refitted = (text_of(row.cells[0]._tc) for row in tables(record)[0].rows[1:])
    assert letter in refitted.partition("_")[2] and letter not in published.partition("_")[2]


def test_the_terminal_opens_a_comparison_with_its_answer():
    _, text = console.texts(confit.compare(LINE).record)
    assert text.startswith("For fcc, on 12 tests: the recommended model is")
    assert len(text.splitlines()) < 30


@pytest.mark.parametrize(
    ("formula", "line"),
    [("a/b*c", "(a/b) c"), ("a/(b*c)", "a/(b c)"), ("-a - (b - c)/2", "−a − (b − c)/2")],
)
def test_a_formula_on_one_line_can_be_read_in_one_way(formula, line):
    assert plain(Typesetter(Linear()).formula(formula)).replace("\u202f", " ") == line


def test_a_users_label_stays_text():
    labels = ["<w:b/>&", "fcc_*`x`"] * 6
    record = confit.fit(LINE.assign(mix=labels), model="richart1928", by="mix", bootstrap=0).record
    assert [row.cells[0].text for row in tables(record)[-1].rows[1:]] == labels[:2]


def test_every_model_has_a_reference_and_what_it_lacks_is_marked():
    works = all_references().values()
    assert {name for each in works for name in each.models} == set(all_models())
    for each in works:
        assert bool(each.title) or "To complete: add" in each.listed(), each.key
        assert not each.title or each.seen_in, each.key
    assert "To complete" not in all_references()["agha2016"].listed()


def test_the_list_has_what_the_text_cites(results):
    _, bibtex = paper(results["wraps"])
    assert re.findall(r"@\w+\{(\w+),", bibtex) == ["lam2003a", "lmfit", "confit"]
    assert "Lam, L. & Teng, J. G. (2003). Design-oriented" in prose(results["wraps"])


@pytest.mark.skipif(not shutil.which("bibtex"), reason="needs BibTeX")
def test_bibtex_reads_every_entry(tmp_path):
    everything = Bibliography(all_models())
    for key in all_references():
        everything.cite(key)
    everything.cite_model("mine", "Me & Co_{ (2030)")
    (tmp_path / "references.bib").write_text(everything.bibtex(), "utf-8")
    (tmp_path / "a.aux").write_text("\\citation{*}\n\\bibstyle{plain}\n\\bibdata{references}\n")
    subprocess.run(["bibtex", "a"], cwd=tmp_path, check=True, capture_output=True)
    listed = (tmp_path / "a.bbl").read_text("utf-8")
    assert listed.count("\\bibitem") == len(all_references()) + 1
