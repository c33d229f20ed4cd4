"""Rewrites reports/ and docs/models/ from the code and the bundled data."""

from pathlib import Path

import confit
from confit.models.catalogue import all_models
from confit.models.kinds import KINDS
from confit.reporting import catalogue
from confit.reporting.figures.agreement import drawings_of
from confit.reporting.figures.canvas import render
from confit.reporting.figures.comparison import gap_drawings
from confit.reporting.table import Table
from confit.reporting.tables import data, reproduction

ROOT = Path(__file__).resolve().parents[1]
NOTICE = "<!-- Written by `make reports`. Do not edit. -->"


def markdown(table):
    rule = ["--:" if side == "r" else "---" for side in table.aligned()]
    rows = [[cell.replace("|", r"\|").replace("*", r"\*") for cell in row] for row in table.rows]
    lines = ["| " + " | ".join(row) + " |" for row in (table.header, rule, *rows)]
    return "\n".join(lines) + (f"\n\n{table.note}" if table.note else "")


def reproduction_page(findings):
    """From a run without resampling, so that no figure depends on a random stream."""
    fits, checks = findings.fits, findings.checks
    papers = [
        f"**{paper.citation}**\n\n{reproduction.paper_paragraph(findings, paper)}"
        for paper in findings.papers
    ]
    tables = [
        *reproduction.overviews(findings),
        reproduction.differences(findings),
        *map(reproduction.sensitivity, findings.sensitivities),
    ]
    blocks = [
        NOTICE,
        "# The published equations, refitted",
        reproduction.headline(findings),
        "`confit reproduce` gives the full report, with intervals and every figure. "
        "[The sources](../docs/sources.md) explains the verdicts and the findings.",
        *papers,
        "## Verdicts",
        markdown(reproduction.verdict_counts(findings)),
        "![The largest gap between each published equation and its refit](gaps.png)",
        *(f"## {table.title}\n\n{markdown(table)}" for table in tables),
        "## Coefficients",
        markdown(reproduction.all_coefficients(fits, with_intervals=False)),
        "![Agha and Rashid's Eq. 12: tests against predictions, by series](agha2016-12-parity.png)",
        "## Printed numbers, recomputed",
        markdown(reproduction.check_overview(checks)),
        "\n".join(f"- {c.study}, {c.title}. {c.comment}" for c in checks if c.comment),
        "## Errata",
        markdown(data.errata(findings.errata)),
    ]
    return "\n\n".join(blocks) + "\n"


def model_pages():
    """One page a kind, by its path under docs/."""
    return {f"models/{kind}.md": _kind_page(kind) for kind in KINDS}


def _kind_page(kind):
    models = catalogue.by_name(m for m in all_models().values() if m.kind == kind)
    overview = [
        [f"[{m.name}](#{m.name.replace('.', '')})", m.citation, catalogue.grade_text(m)]
        for m in models
    ]
    blocks = [
        NOTICE,
        f"# {KINDS[kind]}",
        "Values are in N, mm and MPa, and strains are fractions. [Models](../models.md) explains "
        "the grades.",
        markdown(Table("", ["Model", "Citation", "Grade"], overview, "l")),
    ]
    for model in models:
        blocks += [
            f"## {model.name}",
            f"{model.title}.",
            "\n".join(["```text", *catalogue.formula_lines(model), "```"]),
            markdown(catalogue.variable_table(model)),
            "\n".join(f"- {remark}" for remark in catalogue.remarks(model)),
        ]
    return "\n\n".join(blocks) + "\n"


def figures(findings):
    [agha] = [fit for fit in findings.fits if fit.id == "agha2016/12"]
    [parity] = [each for each in drawings_of(agha, agha.outputs["p"]) if each.name == "parity"]
    return {"gaps": gap_drawings(findings.published_fits)[0], "agha2016-12-parity": parity}


if __name__ == "__main__":
    result = confit.reproduce(bootstrap=0).record
    (ROOT / "reports").mkdir(exist_ok=True)
    (ROOT / "reports/reproduction.md").write_text(reproduction_page(result), encoding="utf-8")
    (ROOT / "docs/models").mkdir(exist_ok=True)
    for name, text in model_pages().items():
        (ROOT / "docs" / name).write_text(text, encoding="utf-8")
    for stem, drawing in figures(result).items():
        (ROOT / f"reports/{stem}.png").write_bytes(render(drawing, ["png"])[0]["png"])
