"""report.docx: its equations read back, its tables and text, and LibreOffice's view of it."""

import io
import re
import shutil
import subprocess
from xml.etree import ElementTree

import docx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import confit
from confit.models import expression
from confit.models.catalogue import all_models
from confit.reporting.blocks import Equations
from confit.reporting.table import Table
from confit.reporting.typeset import Typesetter
from confit.reporting.word import manuscript
from confit.reporting.word.omml import Omml

M = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
SIGNS = {"−": "-", "×": "*", "\u2009": "*", "\u2003": "", "=": "==", "≤": "<=", "≥": ">="}
SIGNS |= {"≠": "!=", "ln": "log", "π": "pi", "′": "p"}
LONG = " + ".join(f"{i}.5*x^{i}" for i in range(1, 25))
AWKWARD = [
    f"y = {LONG}",
    f"y = sqrt({LONG})/(1 + x)",
    f"y = where(x > 1 and x != 2, {LONG}, -abs(x - 1e-7))",
    "y = -x^-2*max(-x, 1) + log(x)*(x^2)^3 - (x - 1)*pi",
]


def read_back(element):
    """Office Math as a formula, grouped only where a reader would see a group."""
    kind, parts = element.tag.removeprefix(M), {c.tag.removeprefix(M): c for c in element}
    if kind == "r":
        return SIGNS.get(parts["t"].text, parts["t"].text)
    inner = {name: read_back(part) for name, part in parts.items() if not name.endswith("Pr")}
    match kind:
        case "f":
            return f"(({inner['num']})/({inner['den']}))"
        case "sSup":
            return f"{inner['e']}^({inner['sup']})"
        case "sSub":
            return f"{inner['e']}_{inner['sub']}"
        case "rad":
            return f"sqrt({inner['e']})"
        case "m":
            yes, test, no, otherwise = map(read_back, element.iterfind(f"{M}mr/{M}e"))
            assert otherwise == "otherwise"
            return f"where({test.removeprefix('if ')}, {yes}, {no})"
        case "d":
            opening = parts["dPr"][0].get(f"{M}val")
            return {"(": "({})", "|": "abs({})", "{": "{}"}[opening].format(inner["e"])
    return "".join(read_back(child) for child in element if not child.tag.endswith("Pr"))


def catalogue_formulas():
    found = set()
    for model in all_models().values():
        found |= {equation.text for equation in model.equations}
        for defined in (model.terms, *(equation.shorthand for equation in model.equations)):
            found |= {f"{name} = {text}" for name, text in defined.items()}
    return sorted(found)


def test_every_equation_reads_back_as_the_same_function():
    random = np.random.default_rng(0)
    for text in [*catalogue_formulas(), *AWKWARD]:
        tree = expression.parse(text)
        symbols = {name: f"x_{i}" for i, name in enumerate(expression.names(tree))}
        markup = Typesetter(Omml(), symbols).formula(text)
        again = expression.parse(read_back(ElementTree.fromstring(markup)))
        values = {name: np.exp(random.normal(0, 3, 400)) for name in symbols}
        renamed = {symbols[name]: each for name, each in values.items()}
        for side, read in zip(tree.args, again.args, strict=True):
            with np.errstate(all="ignore"):
                expected = expression.evaluate(side, values)
                found = expression.evaluate(read, renamed)
            assert np.isfinite(expected).any(), text
            np.testing.assert_allclose(found, expected, rtol=1e-6, err_msg=text)


@pytest.mark.parametrize(
    ("text", "read"),
    [
        ("y = k*gain", "y==-2.5*(K-1)"),
        ("y = wall^2", "y==(((D)/(t)))^(2)"),
        ("y = 1 + k*fco", "y==1-2.5*fp_co"),
    ],
)
def test_symbols_keep_their_meaning(text, read):
    setter = Typesetter(Omml(), {"gain": "K − 1", "wall": "D/t", "fco": "f′_co"}, {"k": "-2.5"})
    assert read_back(ElementTree.fromstring(setter.formula(text))) == read


def opened(*blocks):
    return docx.Document(io.BytesIO(manuscript.report(blocks)))


def cells(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


@given(st.text(st.characters() | st.sampled_from("<>&\"'\x00\x0b\ud800\uffff"), max_size=12))
def test_any_label_stays_text(label):
    equations = Equations(lambda omml: {label: [omml.finished(omml.word(label))]})
    [_, [kept]] = cells(opened(Table(label, [label], [[label]], "l", label), equations).tables[0])
    assert len(kept) == len(label)
    assert all(new == old for new, old in zip(kept, label, strict=True) if old.isprintable())


@pytest.mark.parametrize("columns", [1, 4, 13, 40])
def test_a_wide_table_fits_the_page_and_loses_no_cell(columns):
    header = [f"heading{i}" for i in range(columns)]
    row = ["W" * 500, *(f"{i}.2345" for i in range(1, columns))]
    document = opened(Table("Wide", header, [row]))
    page, found = document.sections[0], {}
    for table in document.tables:
        found |= dict(zip(*cells(table), strict=True))
        room = page.page_width - page.left_margin - page.right_margin
        assert sum(column.width for column in table.columns) <= room
    assert found == dict(zip(header, row, strict=True))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Simulated tests, one of them with markup in its label."""
    folder, pressure = tmp_path_factory.mktemp("word"), np.arange(1.0, 9)
    scatter = np.array([1, -1, 0, 1, -1, 0, 1, -1])
    tests = pd.DataFrame(
        {"specimen": ["<b>&", *"BCDEFGH"], "fco": 30, "fl": pressure}
        | {"fcc": 30 + 5 * pressure + scatter}
    )
    fit = confit.fit(tests, model="mander1988", bootstrap=0)
    confit.write_report(fit, folder, formats=["svg"])
    return folder


def test_a_fit_has_its_equations_tables_and_sharp_figures_without_png_files(folder):
    document = docx.Document(folder / "report.docx")
    equations = [read_back(each) for each in document.element.iter(f"{M}oMath")]
    assert any("*(sqrt(1+7.94*((f_l)/(fp_co)))-1)" in each for each in equations)
    assert any("estimated by least squares" in each.text for each in document.paragraphs)
    assert not list(folder.glob("figures/*.png"))
    assert len(document.inline_shapes) == 2
    for number, shape in enumerate(document.inline_shapes, 1):
        image = document.part.related_parts[f"figure{number}"].image
        assert image.px_width / shape.width.inches > 295


def test_a_run_without_reports_removes_the_earlier_one(folder, tmp_path):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    fit = confit.fit("tanyip1999/k1", bootstrap=0)
    confit.write_report(fit, tmp_path, formats=["none"])
    assert not (tmp_path / "report.docx").exists()


@pytest.mark.skipif(
    not (shutil.which("soffice") and shutil.which("pdftotext")), reason="needs LibreOffice"
)
def test_libreoffice_draws_every_digit_inside_the_margins(folder, tmp_path):
    # LibreOffice takes a tenth of a second for each equation, so these are the hardest.
    formulas = [*sorted(catalogue_formulas(), key=len)[-8:], *AWKWARD]
    markup = [Typesetter(Omml()).formula(text) for text in formulas]
    paper = manuscript.report([Equations(lambda _: {"Equations": markup})])
    (tmp_path / "equations.docx").write_bytes(paper)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "equations.docx"]
    subprocess.run([*command, folder / "report.docx"], cwd=tmp_path, check=True, timeout=300)
    drawn = {}
    for name in ("equations", "report"):
        command = ["pdftotext", "-bbox", f"{name}.pdf", "-"]
        boxes = subprocess.check_output(command, cwd=tmp_path, encoding="utf-8")
        words = re.findall(r'xMax="([\d.]+)"[^>]*>([^<]*)</word>', boxes)
        assert max(float(right) for right, _ in words) < (210 - 19) / 25.4 * 72
        drawn[name] = " ".join(word for _, word in words)
        assert not set("¿❑") & set(drawn[name])  # its marks for a faulty and an empty part
    written = "".join("".join(ElementTree.fromstring(each).itertext()) for each in markup)
    assert sorted(re.findall(r"\d", drawn["equations"])) == sorted(re.findall(r"\d", written))
    assert "Table 1." in drawn["report"] and "Figure 1." in drawn["report"]
    assert "√" in drawn["report"]
