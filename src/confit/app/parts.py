"""The HTML that fills the page's elements: its templates, a question, and a document's blocks."""

from collections.abc import Collection, Sequence
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from confit.app.choices import OF_A_FIT, answers
from confit.app.store import Store
from confit.findings import ConfitError, Finding, Setting, written
from confit.reporting.blocks import ON_SCREEN, Block, Heading, Section, selected
from confit.reporting.html import Html
from confit.specimens.questions import questions_in

# A reply's "parts" are HTML, by the id of the element that each fills.
Reply = dict[str, Any]


@cache
def _templates() -> Environment:
    return Environment(
        loader=PackageLoader("confit.app"),
        finalize=lambda value: (
            written(value, Setting.in_words) if isinstance(value, Finding) else value
        ),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def rendered(template: str, **values: object) -> str:
    return _templates().get_template(template).render(**values)


def part(macro: str, /, *values: object, **named: object) -> str:
    """One macro of fragments.html."""
    fragments = _templates().get_template("fragments.html").module
    return str(getattr(fragments, macro)(*values, **named)).strip()


def question(store: Store, error: ConfitError, known: Collection[str] = OF_A_FIT) -> str:
    """One question has a button for each answer. Several share one form."""
    asked = [
        (
            store.without_paths(written(each.finding, Setting.in_words)),
            answers(each.finding, each.retries, known),
        )
        for each in questions_in(error)
    ]
    return part("question", *asked[0]) if len(asked) == 1 else part("questions", asked)


def with_buttons(blocks: Sequence[Block | None], known: Collection[str] = OF_A_FIT) -> str:
    """Each sentence is followed by a button for any of the `known` settings that it suggests."""
    html = Html(Setting.in_words, lambda text: f" {part('buttons', answers(text, (), known))}")
    return html.write(selected(blocks, ON_SCREEN, flags=False))


def folded(heading: str, *blocks: Block) -> Section:
    return Section([Heading(heading, 2), *blocks], look="folded")
