"""What a paper has said so far: its numbers, symbols, references and warnings."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from string import ascii_lowercase
from typing import NamedTuple

from confit.findings import Setting, in_paper, written
from confit.models.catalogue import all_models
from confit.prose import sentence
from confit.reporting.blocks import Block, Blocks, Display, Figure, Paragraph, Plate
from confit.reporting.glossary import Glossary
from confit.reporting.inline import Mark, to_complete
from confit.reporting.references import Bibliography
from confit.reporting.table import Table
from confit.results.comparison import Ranking
from confit.results.fit import Fit

_SENTENCES = re.compile(r"(?<=[.?])\s+(?=[A-Z-])")
_FOR_THE_PROGRAM = re.compile(r"(?<![\w-])--[a-z]|`")


class Context:
    """What one part of a paper must know of those before it."""

    def __init__(self, result: Fit | Ranking):
        if isinstance(result, Fit):
            models = {result.model.name}
        else:
            models = {entry.name for part in result.parts for entry in part.models}
        self.glossary, self.bibliography = Glossary(result), Bibliography(models)
        self.displayed = set[str]()  # the terms whose equations have been given
        self._counts, self._letters = Counter[str](), dict[str, str]()
        self._stated = set[str]()  # the warnings, each of which a paper gives once
        self._files = [table.name for table in result.data.tables]

    def letter(self, footnote: str) -> str:
        """A footnote keeps its letter from table to table."""
        return self._letters.setdefault(footnote, ascii_lowercase[len(self._letters) % 26])

    def next(self, kind: str) -> str:
        """How to refer to the next "Equation", "Table" or "Figure". Take them in their order."""
        self._counts[kind] += 1
        field = Mark.REFERENCE(f"{kind} {self._counts[kind]}")
        return f"Eq.\xa0({field})" if kind == "Equation" else f"{kind}\xa0{field}"

    def counted(self, block: Block) -> Block:
        """Gives a block that no sentence refers to its number, so that later ones keep theirs."""
        match block:
            case Table(numbered=True):
                self.next("Table")
            case Figure() | Plate():
                self.next("Figure")
            case Display():
                self.next("Equation")
        return block

    def cautions(self, warnings: Iterable[str], lead: str = "") -> Blocks:
        """One paragraph of those that have a paper's wording, and a marked query for each other."""
        stated, queries = [], []
        for warning in dict.fromkeys(warnings):
            if (wording := in_paper(warning)) is None:
                queries.append(self._as_query(warning))
            elif wording and lead + wording not in self._stated:
                self._stated.add(lead + wording)
                stated.append(wording)
        texts = [*map(self.glossary.resolved, stated)]
        # A sentence does not open with a symbol.
        texts = [lead + "the value of " * x.startswith(Mark.ITALIC.value) + x for x in texts]
        yield Paragraph(" ".join(map(sentence, texts)))
        yield from (Paragraph(to_complete(f"To settle: {each}"), "note") for each in queries)

    def _as_query(self, warning: str) -> str:
        """A warning that was written for the user, less what it says to type.

        It is typeset as text, since the warnings of a saved result are nothing more. Nothing is
        decided by it, and report.html has the whole warning.
        """
        statements = [s for s in _SENTENCES.split(warning) if not _FOR_THE_PROGRAM.search(s)]
        text = " ".join(statements) or written(warning, Setting.in_words)
        text = re.sub(r"(?<![\w-])--(?=[a-z])|`", "", text)
        for name in self._files:
            text = text.replace(name, "the data")
        cited = {name: model.citation or name for name, model in all_models().items()}
        text = re.sub(r"[\w-]+(?:\.\d+)?", lambda word: cited.get(word[0], word[0]), text)
        return self.glossary.typeset(text).replace("*", "\u202f")


class Reworded(NamedTuple):
    """A part of an outline that a paper words in its own way, and usually at less length."""

    in_full: Blocks
    in_paper: Callable[[Context], Blocks]
