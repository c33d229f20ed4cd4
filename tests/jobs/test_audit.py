"""Audits of made-up papers, and of three real ones whose answers were worked out by hand."""

import audits
import docx
import numpy as np
import pandas as pd
import pytest

import confit

XIONG = {"NEC4": (0.997, 0.047), "NAISC": (1.149, 0.067), "NACI": (1.240, 0.064)}
XIONG |= {"NAIJ": (1.028, 0.050), "NCISC": (1.029, 0.065)}
KE = {"N_DLT": (0.938, 0.047), "N_DBJ": (0.854, 0.040), "N_Cai": (1.080, 0.057)}
KE |= {"N_CECS": (0.907, 0.046)}


def found(data, **given):
    return {(f.column, f.against): f for f in confit.audit(data, **given).findings}


def claims(printed):
    return [
        f"{column}:{name}={value:.3f}"
        for column, values in printed.items()
        for name, value in zip(("mean", "sd"), values, strict=True)
    ]


def test_the_bundled_paper_has_its_two_misprints(cli, tmp_path):
    findings = cli("audit", "simulated/paper", "--json", "--out", "note").json["findings"]
    queries = [f for f in findings if f["outcome"] not in ("follows", "follows if")]
    assert [(f["against"], f["outcome"], f["failing"]) for f in queries] == [
        ("aci318-round", "in part", ["T6"]),
        ("mean", "does not follow", []),
    ]
    note = " ".join(each.text for each in docx.Document(tmp_path / "note/report.docx").paragraphs)
    assert "but for T6" in note
    assert "--" not in note
    assert "ecalibrat" not in note


def test_a_fit_made_on_a_ratio(cases):
    formula = "N = fcAc(1.00057 + 1.53823theta)"
    findings = found(
        cases / "papers/ratio-fit.csv", formula=formula, claim=["r=0.98075", "r2=0.962"]
    )
    assert set(findings) == {("N", formula), ("N", "r"), ("N", "r2")}
    assert {each.reading for each in findings.values()} == {"the fit was made on N/(fc*Ac)"}


def test_wrong_coefficients_and_statistics_do_not_follow(cases):
    formula = "N = fc*Ac*(1.21057 + 1.53823*theta)"
    findings = found(cases / "papers/ratio-fit.csv", formula=formula, claim="r2=0.9993")
    assert [each.outcome for each in findings.values()] == ["does not follow"] * 2
    assert "the fit were made on logarithms" in findings["N", formula].tried


def test_an_equation_in_per_cent_and_two_misprints(cases):
    formula = "eu = 2.0684*xi^(2/3) - 0.1767"
    findings = found(cases / "papers/percent-and-misprint.csv", formula=formula)
    assert findings["eu", formula].outcome == "follows if"
    assert "per cent" in findings["eu", formula].reading
    assert findings["ecalc", formula].failing == ("K7", "K8")


@pytest.mark.parametrize("given", [{}, {"printed": {"N_EC4": "eurocode4-round"}}])
def test_a_code_column_on_the_full_length(cases, given):
    findings = found(cases / "papers/code-columns.csv", **given)
    assert "full length" in findings["N_EC4", "eurocode4-round"].reading
    assert findings["N_GB", "gb50936"].outcome == "follows"


def test_a_chance_match_of_a_trendline_is_not_remarked(cases, cli):
    assert (
        "trendline"
        not in cli("fit", cases / "papers/pasted-from-pdf.txt", "--model", "richart1928").out
    )


def test_primes_draw_the_same_graph(cases):
    def labels(formula):
        fit = confit.fit(cases / "papers/pasted-from-pdf.txt", formula=formula, bootstrap=0)
        axes = fit.plot().axes[0]
        return [
            each.replace("′", "") for each in (axes.get_xlabel(), axes.get_ylabel())
        ], axes.get_xlim()

    assert labels("f′cc/f′co = 1 + k*fl/f′co")[1] == labels("fcc/fco = 1 + k*fl/fco")[1]


def test_a_constant_factor_and_a_subset_are_named():
    fco, fl = np.array([30.25, 41.51, 55.82, 35.13, 48.34, 27.65]), np.arange(2.51, 14, 2)
    table = pd.DataFrame({"Specimen": ["A1", "A2", "A3", "B1", "B2", "B3"], "fco": fco, "fl": fl})
    table["fcal"] = (0.9 * (fco + 4.1 * fl)).round(2)
    table["fcc"] = (table["fcal"] * [1.3, 1.25, 1.41, 0.9, 1.0, 0.95]).round(2)
    findings = found(table, printed="fcal=richart1928", claim="fcal:mean=1.320")
    assert findings["fcal", "richart1928"].reading == "it is multiplied by 0.9"
    assert findings["fcal", "mean"].reading == 'it is for the "A" specimens alone'


def test_simulated_papers(tmp_path):
    false, fates = audits.score(range(12), tmp_path)
    assert false == []
    assert all(is_found for _, is_found in fates)


def test_a_pressure_stands_for_the_wrap_that_exerts_it(write):
    assert ("fcc,pred", "lamteng2003") in found(write(audits.paper(1)[0], "simulated.md"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--printed", "N_EC4"], "does not name a column and its equation"),
        (["--claim", "mean"], "is not of the form"),
        (["--claim", "mean=1.02"], "Say which column"),
        (["--test", "Nowhere"], "Nowhere"),
        (["--table", "7"], "no table of numbers"),
    ],
)
def test_a_request_that_cannot_be_met(cli, words, message):
    run = cli("audit", "simulated/paper", *words)
    assert run.code == 2
    assert message in run.err


def test_xiong(shared):
    findings = found(shared / "paper-tables/xiong2017-round.csv", claim=claims(XIONG))
    readings = {key: each.reading for key, each in findings.items() if each.outcome != "follows"}
    assert set(readings) == {("NEC4", "eurocode4-round"), ("NAIJ", "aij-round")}
    assert "0.85" in readings["NAIJ", "aij-round"]
    assert len(findings) == 14
    assert not any(each.failing for each in findings.values())


def test_ke(shared):
    findings = found(shared / "paper-tables/ke2014.csv", claim=claims(KE))
    readings = {findings[column, name].reading for column in KE for name in ("mean", "sd")}
    assert readings == {"it is of predicted/test"}
    assert findings["N_CECS", "gb50936"].failing == ("HCFST-5",)


def test_chen(shared):
    findings = found(
        shared / "paper-tables/chen2011.csv",
        derived={"fc": "0.7*fcu"},
        formula=["NE = fc*Ac*(0.72521 + 2.25216*theta)", "NF = fcAc(0.7081 + 2.08491θ)"],
        claim=["NE:r=0.95492", "NE:sd=0.17520", "NF:r=0.95720", "NF:sd=0.15776"],
        printed="Nuc=fc*Ac*(1 + 1.84*theta)",
    )
    assert [f.outcome for f in findings.values()].count("follows if") == 6
    assert findings["Nuc", "fc*Ac*(1 + 1.84*theta)"].outcome == "follows"


def test_a_scan_with_spanning_headings_and_lost_labels(write):
    """Each of two codes has an Nc and an Nc/Nt, and the rows of means and CoVs have no names."""
    rows = [("110", 1000, 900, 1210), ("120", 1200, 1140, 1320), ("130", 1500, 1200, 1950)]
    rows.append(("140", 1600, 1600, 2240))
    html = '<tr><td rowspan="2"><td rowspan="2">D/mm<td rowspan="2">$N_t$/kN'
    html += '<td colspan="2">Code A<td colspan="2">Code B<tr>' + "<td>Nc/kN<td>Nc/Nt" * 2
    for i, (d, test, a, b) in enumerate(rows):
        html += f"<tr><td>S-{i}<td>{d}<td>{test}<td>{a}<td>{a / test:.3f}<td>{b}<td>{b / test:.3f}"
    ratios = np.array([[a / test, b / test] for _, test, a, b in rows])
    for a, b in (ratios.mean(0), ratios.std(0, ddof=1) / ratios.mean(0)):
        html += f"<tr><td><td>—<td>—<td>—<td>{a:.3f}<td>—<td>{b:.3f}"
    findings = confit.audit(write(f"Table 2\n\n<table>{html}</table>", "scan.md")).findings
    assert [each.against for each in findings][2:] == ["mean", "mean", "cov", "cov"]
    assert {each.outcome for each in findings} == {"follows"}
