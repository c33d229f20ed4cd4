"""A document as text for the terminal."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from confit.reporting.blocks import (
    Block,
    Bullets,
    Command,
    Detail,
    Equations,
    Figure,
    Heading,
    Paragraph,
    Section,
    Warnings,
    looking,
    parted,
    selected,
)
from confit.reporting.document import document
from confit.reporting.shown_units import shown_in
from confit.reporting.table import Table, shown_columns
from confit.reporting.tables.data import of_columns
from confit.reporting.terminal import page, paragraph, table_text
from confit.results.audit import Review
from confit.results.comparison import Ranking
from confit.results.fit import Fit
from confit.results.prediction import Prediction
from confit.results.record import Number
from confit.results.reproduction import Findings
from confit.tables.headings import names_specimen

_PREVIEW = 20
_MARGINS = {"headline": "Summary: ", "point": "  ", "caution": "  "}  # by a paragraph's look


def _lines(blocks: Iterable[Block | None]) -> Iterator[str]:
    """Each empty string asks for a blank line."""
    for block in blocks:
        match block:
            case Heading(text, level):
                yield from ("", paragraph(text) if level else text)
            case Paragraph(text, look) if look in _MARGINS:
                yield paragraph(text, _MARGINS[look])
            case Paragraph(label=label):
                yield paragraph(block.with_badge, label and f"{label}: ")
            case Bullets(items) | Warnings(items, label=""):
                yield from (paragraph(each, "- ") for each in items)
            case Warnings(items, label):
                yield from (paragraph(each, f"{label}: ") for each in items)
            case Equations():
                yield from ("", block.plain, "")
            case Command():
                yield f"  {block.line}"
            case Table():
                yield from ("", table_text(block), "")
            case Figure():
                yield paragraph(block.caption, "Figure in the report: ")
            case Section():
                yield from ("", *_lines(block.blocks), "")


def _text(blocks: Iterable[Block]) -> str:
    return page("\n".join(lines) for filled, lines in groupby(_lines(blocks), bool) if filled)


def texts(result: Fit | Ranking | Findings | Review) -> tuple[str, str]:
    """What comes before the warnings, and what after them. A terminal shows its last lines."""
    # The remarks go to standard error, with the account of what was read.
    _, blocks = parted(selected(document(result), {Detail.BRIEF}), looking("remarks"))
    if isinstance(result, Ranking):  # which is short enough to open with its answer
        opening, blocks = parted(blocks, looking("opening"))
        return _text(opening), _text(blocks)
    summary, blocks = parted(blocks, looking("summary"))
    lead, body = parted(blocks, looking("lead"))
    return _text([*body, *lead]), _text(summary)


def prediction_text(prediction: Prediction) -> str:
    """The first rows of the added columns, in the units that reports show."""
    series: list[tuple[str, str | None, Sequence[Number]]] = []
    for_design: list[tuple[str, str | None, Sequence[Number]]] = []  # apart, to fit a terminal
    for output in prediction.outputs:
        for kind, values in output.series.items():
            chosen = for_design if kind in ("characteristic", "design") else series
            chosen.append((f"{output.name}_{kind}", output.unit, values[:_PREVIEW]))
    labels = next((cells for name, cells in prediction.given.items() if names_specimen(name)), ())
    names = {
        "Row": prediction.rows[:_PREVIEW],
        "Specimen": [label or "" for label in labels[:_PREVIEW]],
    }
    with shown_in(prediction):
        shown = shown_columns(names, series) | {"Note": prediction.notes[:_PREVIEW]}
        design = of_columns("Design values", shown_columns(names, for_design))
    table = of_columns(f"Predictions of {prediction.predictor}", shown)
    if len(prediction.rows) > _PREVIEW:
        table = table._replace(note=f"The first {_PREVIEW} of {len(prediction.rows)} rows.")
    return page([table, design if for_design else None])
