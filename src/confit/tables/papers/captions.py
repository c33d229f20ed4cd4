"""One table of a paper, and the caption that goes with it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from confit.tables.files.grid import Grid

# "Table 3 shows" is a sentence, and no caption.
CAPTION = re.compile(
    r"[#*_\s]*(?i:table|tab\.|tabla|tabela|tabelle|tablo|çizelge|tableau|表)[\s~]*"
    r"(?P<number>[A-Z]?\.?[0-9]+(?:[.-][0-9]+)?[a-z]?|[IVX]+)\b(?![,)]|\.[0-9])(?!\s+[a-z]+s\b|\s+(?:and|is|are|for|in)\b)"
    r"|[#*_\s]*表\s*(?P<chinese>[0-9]+)"
)
_NEAR = 4  # lines between a caption and its table


class Printed(NamedTuple):
    number: str | None  # as its caption gives it
    caption: str
    grid: Grid


def number_of(line: str) -> str | None:
    found = CAPTION.match(line)
    return found and (found["number"] or found["chinese"])


def caption_above(before: Sequence[str]) -> tuple[str | None, str]:
    """The number and the text of the caption among the last lines before a table."""
    above = [line.strip() for line in before if line.strip()][-_NEAR:]
    for start in reversed(range(len(above))):
        if number := number_of(above[start]):
            # A Chinese paper gives its caption twice, and a journal may break it over two lines.
            return number, _plain(" ".join(above[start : start + 2]))
    return None, ""


def caption_below(after: Sequence[str]) -> tuple[str | None, str]:
    below = next((line.strip() for line in after if line.strip()), "")
    return (number, _plain(below)) if (number := number_of(below)) else (None, "")


def _plain(text: str) -> str:
    return " ".join(re.sub(r"[#*]", "", text).split())[:200]
