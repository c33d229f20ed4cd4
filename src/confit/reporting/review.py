"""An audit as a reviewer's note: one line a claim, and then the tables as they were read."""

from collections import Counter
from collections.abc import Iterator

from confit.prose import counted
from confit.reporting.blocks import Block, Bullets, Detail, Heading, Paragraph, Section, Warnings
from confit.reporting.table import SHOWN_ROWS, Table
from confit.results.audit import AuditFinding, PrintedTable, Review
from confit.results.digits import significant

_QUERIES = ("does not follow", "in part")
_METHOD = (
    "Each number was recomputed from the paper's own tables. A gap is reported only if it exceeds "
    "what the rounding of every printed input and of the result could explain, and only after the "
    "usual other readings were tried. A match that chance could have given is not reported. The "
    "tables were read by a program, so a gap may lie in the reading or in a scan, and not in the "
    "paper."
)


def headline(review: Review) -> str:
    counts, total = Counter(each.outcome for each in review.findings), len(review.findings)
    if not total:
        return (
            f"The {counted(len(review.tables), 'table')} that could be read gave nothing to check."
        )
    queries = counts["in part"] + counts["does not follow"]
    opening = f"{counted(total, 'claim')} {'was' if total == 1 else 'were'} checked against the "
    opening += "paper's own tables"
    if not queries:
        return f"{opening}, and {'it follows' if total == 1 else 'all follow'}."
    if total == queries:
        which = "it" if total == 1 else "each"
        return f"{opening}, and the authors may wish to look again at {which}."
    holding = f"{total - queries} follow{'s' * (total - queries == 1)}"
    return f"{opening}: {holding}, and the authors may wish to look again at {queries}."


def _lines(review: Review, findings: list[AuditFinding]) -> Bullets:
    several = len(review.tables) > 1
    return Bullets(
        [f"{each.table}: " * (several and bool(each.table)) + each.text for each in findings]
    )


def _mismatches(findings: list[AuditFinding]) -> Table | None:
    rows = [
        [each.column, row.label, f"{row.printed:g}", significant(row.computed, 5)]
        for each in findings
        if each.outcome == "in part"
        for row in each.mismatches
    ]
    header = ["Column", "Specimen", "Printed", "Recomputed"]
    return (
        Table("The rows that differ", header, rows[:SHOWN_ROWS], "llr", numbered=False)
        if rows
        else None
    )


def _as_read(table: PrintedTable) -> Table:
    rows = [list(row) for row in table.rows[:SHOWN_ROWS]]
    note = f"The first {SHOWN_ROWS} of {len(table.rows)} rows." * (len(table.rows) > SHOWN_ROWS)
    return Table(
        f"As read: {table.caption or table.name}",
        list(table.headings),
        rows,
        "lr",
        note,
        numbered=False,
    )


def blocks(review: Review) -> Iterator[Block | None]:
    yield Heading(f"A check of the numbers in {review.name}", 0)
    yield Section([Paragraph(headline(review), "headline")], look="answer summary")
    yield Section([Warnings(review.warnings)], look="remarks")
    if len(review.tables) > 1 or review.tables[0].caption:
        listing = [
            f"{each.caption or each.name} ({counted(len(each.rows), 'row')})"
            for each in review.tables
        ]
        yield Section([Heading("The tables", 1), Bullets(listing)])
    findings = sorted(review.findings, key=lambda each: each.table)
    queries = [each for each in findings if each.outcome in _QUERIES]
    if queries:
        yield from (Heading("Points to look at again", 1), _lines(review, queries))
        yield _mismatches(queries)
    if holding := [each for each in findings if each.outcome not in _QUERIES]:
        yield from (Heading("What follows", 1), _lines(review, holding))
    if review.unchecked:
        yield from (Heading("Not checked", 1), Bullets(review.unchecked))
    queried = {each.table for each in queries}
    yield Section(
        [Heading("How this was checked", 1), Paragraph(_METHOD), Bullets(review.notes)],
        Detail.REPORT,
    )
    for table in review.tables:
        # Beside a query the reader needs the table at once, to see whose slip it is.
        is_queried = any(table.name in each.split(" + ") or not each for each in queried)
        yield Section([_as_read(table)], Detail.BRIEF if is_queried else Detail.REPORT)
