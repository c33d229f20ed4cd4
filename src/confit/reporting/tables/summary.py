"""Tables over several fits: a reproduction, or a comparison."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from confit.assessment.verdict import VERDICTS
from confit.errors import counted
from confit.reporting.digits import (
    UNKNOWN,
    fixed,
    significant,
    with_unit,
)
from confit.reporting.tables.fit import coefficients
from confit.reporting.tables.table import Content, Table, shown_columns


def verdict_counts(fits: Sequence[Content]) -> Table:
    counts: dict[str, Counter[str]] = {}
    for fit in fits:
        counts.setdefault(fit["id"].split("/")[0], Counter())[fit["verdict"]] += 1
    rows = [[study, *(str(found[v]) for v in VERDICTS)] for study, found in counts.items()]
    return Table("Verdicts by study", ["Study", *VERDICTS], rows)


def overview(fits: Sequence[Content]) -> Table:
    rows = []
    for fit in fits:
        gaps = [
            o["largest_difference"]
            for o in fit["outputs"].values()
            if o["largest_difference"] is not None
        ]
        cells = [
            fit["id"],
            fit["verdict"] or UNKNOWN,
            str(fit["n"]),
            fixed(max(gaps, default=None), ".1%"),
        ]
        for key in ("published_statistics", "statistics", "validation"):
            found = fit[key] or {}
            pair = (fixed(found.get("mean_ratio")), fixed(found.get("cov_ratio")))
            cells.append(
                " / ".join(pair) + "*" * (found["n"] < fit["n"]) if found.get("n") else UNKNOWN
            )
        rows.append(cells)
    header = ["Equation", "Verdict", "n", "Largest gap", "Published", "Refitted", "Left out"]
    note = "The last three columns give the mean / CoV of test/predicted."
    if any(cell.endswith("*") for row in rows for cell in row):
        note += " A star marks figures that leave out rows for which the equation gives no value."
    return Table("Equations", header, rows, "llr", note)


def all_coefficients(fits: Sequence[Content], with_intervals: bool = True) -> Table:
    header = ["Coefficient", "Published", "Refitted", "Std. error", "95% interval", "Difference"]
    header = [heading for heading in header if with_intervals or "interval" not in heading]
    rows = []
    for fit in fits:
        found = [
            dict(zip(table.header, row, strict=True))
            for name, output in fit["outputs"].items()
            for table in [coefficients(name, output)]
            for row in table.rows
        ] or [
            {"Coefficient": name, "Published": significant(entry["published"], 7)}
            for name, entry in fit["coefficients"].items()
        ]
        for i, cells in enumerate(found):
            lead = ["", ""] if i else [fit["id"], fit["verdict"] or UNKNOWN]
            rows.append([*lead, *(cells.get(heading, UNKNOWN) for heading in header)])
    return Table("Coefficients", ["Equation", "Verdict", *header], rows, "lllr")


def check_overview(checks: Sequence[Content]) -> Table:
    rows = [
        [
            c["study"],
            c["title"],
            f"{c['agreeing']} of {len(c['rows'])}",
            fixed(c["largest_difference"], ".1%"),
        ]
        for c in checks
    ]
    note = "A number agrees if it is within 0.5% of the printed one, or within its rounding."
    return Table(
        "Printed numbers, recomputed", ["Study", "Check", "Agree", "Largest gap"], rows, "llr", note
    )


def check_rows(check: Content) -> Table:
    unit = f" ({check['unit']})" if check["unit"] else ""
    rows = [
        [
            *(row["label"], significant(row["printed"], 6), significant(row["computed"], 5)),
            *(fixed(row["difference"], "+.1%"), "yes" if row["agrees"] else "no"),
        ]
        for row in check["rows"]
    ]
    return Table(
        check["title"], ["", f"Printed{unit}", f"Computed{unit}", "Difference", "Agrees"], rows
    )


def ranking(comparison: Content) -> Table:
    relative, unit = comparison["ranked_by"] == "rms_log", comparison["quantity"]["unit"]
    rows = [
        [
            *(str(entry["rank"]), entry["name"], entry["variant"]),
            fixed(entry["rms_log"], ".1%") if relative else with_unit(entry["rmse"], unit),
            *(fixed(entry["mean_ratio"]), fixed(entry["cov_ratio"])),
            *(fixed(entry["unsafe_share"], ".0%"), fixed(entry["aicc"], ".1f"), str(entry["n"])),
        ]
        for entry in comparison["models"]
    ]
    note = (
        f"Error is the root mean square {'of ln(test/predicted)' if relative else 'error'}. Refits "
        f"and the black box predict each {'study' if comparison['groups'] else 'fold'} from the "
        "others; published values are not fitted here at all. Mean and CoV are of test/predicted. "
        f"Refits use {comparison['recipe']['residual']} residuals, and models of one form share a "
        "refit. AICc is in sample, and takes the rows as independent."
    )
    header = ["Rank", "Model", "Coefficients", "Error", "Mean", "CoV", "Unsafe", "AICc", "n"]
    return Table(f"Models of {comparison['output']}, by left-out error", header, rows, "rllr", note)


def skipped(comparison: Content) -> Table | None:
    by_reason: dict[str, list[str]] = {}
    for entry in comparison["skipped"]:
        by_reason.setdefault(entry["reason"], []).append(entry["name"])
    rows = [[", ".join(names), reason] for reason, names in by_reason.items()]
    return Table("Skipped", ["Models", "Reason"], rows, "l") if rows else None


def comparison_columns(comparison: Content) -> dict[str, list[Any]]:
    specimens, unit = comparison["specimens"], comparison["quantity"]["unit"]
    series = [(f"{comparison['output']}, test", unit, specimens["test"])]
    series += [
        (f"{e['name']}, {e['variant']}", unit, e["predictions"]) for e in comparison["models"]
    ]
    return shown_columns(specimens, series)


def headline(reproduction: Content) -> str:
    verdicts = Counter(fit["verdict"] for fit in reproduction["fits"])
    counts = ", ".join(
        f"{verdicts[verdict]} {verdict}" for verdict in VERDICTS if verdicts[verdict]
    )
    checks = reproduction["checks"]
    follow = (
        f" Of {len(checks)} checks of printed numbers, {sum(c['follows'] for c in checks)} "
        f"agree in full."
    )
    return f"{counted(len(reproduction['fits']), 'fit')}: {counts}.{follow * bool(checks)}"


def best_equation(comparison: Content) -> Content:
    return next(entry for entry in comparison["models"] if entry["equation"])


def comparison_answer(comparison: Content) -> str:
    best, measure = best_equation(comparison), comparison["ranked_by"]
    [box] = [entry for entry in comparison["models"] if not entry["equation"]]
    style = ".1%" if measure == "rms_log" else ".3g"
    return (
        f"{best['name']}, {best['variant']}, predicts "
        f"{'studies' if comparison['groups'] else 'rows'} "
        f"left out best among the equations, with an error of {fixed(best[measure], style)}. "
        f"The black box has {fixed(box[measure], style)}."
    )


def compared_coefficients(comparison: Content) -> Table:
    rows = [
        [
            *(f"{entry['name']}, {entry['variant']}", entry["equation"]),
            ", ".join(
                f"{name} = {significant(value)}" for name, value in entry["coefficients"].items()
            ),
            " ".join(entry["warnings"]),
        ]
        for entry in comparison["models"]
        if entry["equation"]
    ]
    note = "For errors, intervals and a calibration to keep, run confit fit on a model."
    return Table(
        "Coefficients, on all rows", ["Model", "Equation", "Values", "Warnings"], rows, "l", note
    )
