"""Tables read out of papers. Every number here is made up."""

import zipfile

import docx
import matplotlib.pyplot as plt
import pytest
from hypothesis import given
from hypothesis import strategies as st

import confit
from confit.tables.papers import pdf

HEADINGS = ["Specimen", "fco (MPa)", "fl (MPa)", "fcc (MPa)"]
ROWS = [["A-1", "30.2", "2.40", "43.0"], ["A-2", "30.2", "5.09", "52.2"]]
ROWS += [["B-1", "41.5", "6.87", "65.5"], ["B-2", "41.5", "8.92", "80.8"]]
PROSE = "The cylinders were wrapped by hand and cured for 28 days, as Table 2 shows in full."


def lines(start, between, end, rows=ROWS):
    return "".join(start + between.join(row) + end for row in rows)


def as_read(path, **settings):
    return confit.audit(path, **settings).record.tables


TEXTS = {
    "paper.md": f"# Title\n\n{PROSE}\n\n**Table 2.** Results\n\n"
    + lines("| ", " | ", " |\n", [HEADINGS, ["---"] * 4, *ROWS])
    + f"\n{PROSE}\n",
    "paper.html": f"<html><p>{PROSE}</p><table><caption>Table 2. Results</caption>"
    '<tr><th rowspan="2">Specimen<th>f<sub>co</sub><th>f<sub>l</sub><th>f<sub>cc</sub></tr>'
    '<tr><th colspan="3">(MPa)</tr>' + lines("<tr><td>", "<td>", "</tr>") + "</table></html>",
    "scan.md": "表2 试验结果\n\nTable 2 Results\n\n<table><tr><td>试件编号</td>"
    r"<td>$f _ {\mathrm {c o}}$ /MPa</td><td>$f_l$/MPa</td><td>$f_{cc}^{\prime}$/MPa</td></tr>"
    + lines("<tr><td>", "</td><td>", "</td></tr>")
    + '<tr><td colspan="4">注: fl 为约束应力。</td></tr></table>',
    "paper.tex": r"\begin{table}\caption{Mixes}\begin{tabular}{ll}Mix & Kind\\ A & plain\\"
    r"\end{tabular}\end{table} \begin{table}\caption{Results}\begin{tabular}{lrrr}\toprule"
    "\n"
    r"\multirow{2}{*}{Specimen} & $f'_{co}$ & $f_l$ & $f'_{cc}$\\ % a remark"
    "\n"
    r" & (MPa) & (\si{\mega\pascal}) & (MPa)\\ \midrule "
    + lines("", " & ", r" \\ ")
    + r"\bottomrule\end{tabular}\end{table}",
    "pasted.txt": f"{PROSE}\nTable 2\nResults.\n" + lines("", " ", "\n", [HEADINGS, *ROWS]) + PROSE,
}


def word(path):
    document = docx.Document()
    document.add_paragraph(PROSE)
    document.add_paragraph("Table 2. Results")
    table = document.add_table(len(ROWS) + 1, 4)
    for row, cells in zip(table.rows, [HEADINGS, *ROWS], strict=True):
        for cell, text in zip(row.cells, cells, strict=True):
            cell.text = text
    table.cell(2, 1).text = ""
    table.cell(1, 1).merge(table.cell(2, 1))
    document.save(path)


def two_columns(path):
    figure = plt.figure(figsize=(8.3, 11.7))
    figure.text(0.06, 0.9, "Table 2. Results", size=8)
    for i, row in enumerate([HEADINGS, *ROWS]):
        for j, text in enumerate(row):
            figure.text(0.06 + 0.11 * j, 0.88 - 0.013 * i, text, size=8)
    for i in range(9):
        figure.text(0.54, 0.9 - 0.012 * i, PROSE[:58], size=8)
    figure.savefig(path)
    plt.close(figure)


@pytest.mark.parametrize("name", [*TEXTS, "paper.docx", "paper.pdf"])
def test_each_kind_of_document_gives_the_same_table(name, write, tmp_path):
    makers = {"paper.docx": word, "paper.pdf": two_columns}
    makers[name](tmp_path / name) if name in makers else write(TEXTS[name], name)
    [table] = as_read(tmp_path / name)
    assert (table.name, [list(row) for row in table.rows]) == ("Table 2", ROWS)
    fit = confit.fit(tmp_path / name, model="richart1928", table=2, bootstrap=0).record
    assert fit.first.specimens.published == pytest.approx(
        [float(fco) + 4.1 * float(fl) for _, fco, fl, _ in ROWS]
    )


@given(st.lists(st.lists(st.decimals(0, 999, places=2), min_size=3, max_size=3), min_size=3))
def test_markdown_keeps_every_printed_digit(tmp_path_factory, numbers):
    rows = [[f"S{i}", *map(str, row)] for i, row in enumerate(numbers)]
    path = tmp_path_factory.getbasetemp() / "digits.md"
    path.write_text(lines("|", "|", "|\n", [["Specimen", "u", "v", "w"], ["-"] * 4, *rows]))
    assert [list(row) for row in as_read(path)[0].rows] == rows


def test_tables_are_joined_by_label_and_not_by_place(write):
    first = [row[:3] for row in (HEADINGS, ["-"] * 4, *ROWS)]
    second = [[row[0].replace("-", "–"), row[3]] for row in (HEADINGS, *ROWS[::-1])]
    second.insert(1, ["-", "-"])
    text = "\n".join(
        f"Table {n}. Part\n\n" + lines("|", "|", "|\n", t) for n, t in ((1, first), (3, second))
    )
    path = write(text, "paper.md")
    for settings in ({}, {"table": [1, 3]}):
        fit = confit.fit(path, model="richart1928", bootstrap=0, **settings).record
        assert list(fit.first.specimens.test) == [43.0, 52.2, 65.5, 80.8]
    with pytest.raises(confit.InputError, match=r"Table 1\. Part, Table 3\. Part"):
        confit.fit(path, model="richart1928", table=2)


def test_the_awkward_papers(cases):
    assert len(confit.read(cases / "papers/paper.md")) == 8
    assert len(confit.compare(cases / "papers/two-tables.html").models) > 3
    [table] = as_read(cases / "papers/split-heading.html")
    assert "L (mm)" in table.headings


def test_a_document_with_no_table_says_so(write, tmp_path, cli, monkeypatch):
    run = cli("audit", write(f"# Title\n\n{PROSE}\n", "prose.md"))
    assert run.code == 2
    assert "prose.md has no table of numbers" in run.err
    figure = plt.figure()
    figure.savefig(tmp_path / "scan.pdf")
    plt.close(figure)
    assert "has no text layer" in cli("audit", "scan.pdf").err
    assert "cannot be opened as a PDF" in cli("audit", write(b"%PDF-1.4\ncut", "cut.pdf")).err
    monkeypatch.setattr(pdf, "MOST_PAGES", 0)
    assert "the limit is 0" in cli("audit", "scan.pdf").err


def test_a_word_file_that_swells_is_refused(tmp_path, cli):
    with zipfile.ZipFile(tmp_path / "big.docx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as big:
        big.writestr("word/document.xml", b" " * 2**27)
    assert "limit" in cli("audit", "big.docx").err
