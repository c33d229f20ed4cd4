"""The self-contained HTML reports."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from confit.reporting.commands import command
from confit.reporting.digits import fixed, significant
from confit.reporting.equations import typeset_best, typeset_equations
from confit.reporting.notation import MathML
from confit.reporting.tables import data, fit, summary
from confit.reporting.tables.table import Content


class Picture(NamedTuple):
    caption: str
    svg: bytes
    columns: int

    @property
    def address(self) -> str:
        """As an image, a figure can neither run a script nor clash with another's ids."""
        text = self.svg.decode()
        compact = " ".join(text[text.index("<svg") :].split()).replace("> <", "><")
        return "data:image/svg+xml," + quote(compact, safe=" /=:;,.()-")


@cache
def environment() -> Environment:
    templates = Environment(
        loader=PackageLoader("confit.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals |= {"data": data, "tables": fit, "summary": summary, "command": command}
    templates.globals |= {"fixed": fixed, "significant": significant}
    templates.globals["equations"] = lambda content, name: typeset_equations(
        content, name, MathML()
    )
    templates.globals["best_equation"] = lambda content: typeset_best(content, MathML())
    return templates


def report(content: Content, pictures: Mapping[Any, Sequence[Picture]]) -> str:
    """`pictures` is keyed by (fit id, output), or by None for a comparison."""
    kind = "reproduction" if "fits" in content else "comparison" if "models" in content else "fit"
    return environment().get_template(f"{kind}.html").render(result=content, pictures=pictures)
