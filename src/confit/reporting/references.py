"""The works that a report cites: in its text, as a list, and as BibTeX."""

import re
import tomllib
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files

from confit.models.catalogue import all_models
from confit.prose import joined_by_and
from confit.reporting.inline import Mark, to_complete
from confit.reporting.notation import latex_text

_LETTER = re.compile(r"(?<=\(\d{4})[a-z](?=\))")  # as in (2003a)
# What an entry needs beside its authors, year and title, and the BibTeX field of its publisher.
_TYPES = {
    "article": (("journal", "volume", "pages"), "publisher"),
    "inproceedings": (("publisher",), "booktitle"),
    "techreport": (("publisher",), "institution"),
    "phdthesis": (("publisher",), "school"),
    "book": (("publisher",), "publisher"),
    "standard": ((), "howpublished"),
    "software": ((), "howpublished"),
    "unknown": (("publisher",), "howpublished"),
}


@dataclass(frozen=True, kw_only=True)
class Reference:
    """An entry of models/references.toml. What was not seen is empty."""

    key: str
    cited: str
    type: str = "unknown"
    models: Sequence[str] = ()
    datasets: Sequence[str] = ()
    authors: Sequence[str] = ()
    year: int | None = None
    title: str = ""
    journal: str = ""
    publisher: str = ""
    volume: str = ""
    number: str = ""
    pages: str = ""
    doi: str = ""
    doubt: str = ""
    seen_in: str = ""
    first_hand: bool = False  # whether the equations were read in the work itself

    @property
    def request(self) -> str:
        """What the author must do before it can be printed."""
        needed = ["authors", "year", "title", *_TYPES[self.type][0]]
        needed = {"software": ["title"], "standard": ["year", "title"]}.get(self.type, needed)
        lacking = [name for name in needed if not getattr(self, name)]
        if "others" in self.authors:
            lacking.insert(0, "other authors")
        elif self.type != "standard" and self.journal and not all("," in a for a in self.authors):
            lacking.insert(0, "initials")
        tasks = [f"add the {joined_by_and(lacking)}"] * bool(lacking)
        tasks += [f"confirm the {self.doubt}"] * bool(self.doubt)
        return f"To complete: {'; '.join(tasks)}." if tasks else ""

    def listed(self) -> str:
        """In the author-year style."""
        names = [each for each in self.authors if each != "others"]
        who = joined_by_and(names, " & ")
        who = f"{', '.join(names)} et al." if "others" in self.authors else who
        letter = _LETTER.search(self.cited)
        year = f" ({self.year}{letter[0] if letter else ''})" if self.year else ""
        issue = f"{self.volume}({self.number})" if self.volume and self.number else self.volume
        place = [Mark.ITALIC(self.journal), issue or self.number, self.publisher, self.pages]
        parts = [who + year if who else self.cited, self.title, ", ".join(filter(None, place))]
        if self.type == "standard":  # which the text cites by its number
            parts[0] = self.cited + year * (str(self.year) not in self.cited)
            parts[2] = self.publisher or who
        text = " ".join(each.rstrip(".") + "." for each in parts if each)
        ending = f"doi:{self.doi}" * bool(self.doi), self.request and to_complete(self.request)
        return " ".join(filter(None, (text, *ending)))

    def bibtex(self) -> str:
        def name(author: str) -> str:
            whole = author == "others" or "," in author
            return latex_text(author) if whole else f"{{{latex_text(author)}}}"

        texts = {"journal": self.journal, _TYPES[self.type][1]: self.publisher}
        texts |= {"volume": self.volume, "number": self.number, "pages": self.pages}
        fields = {
            "author": " and ".join(map(name, self.authors)),
            "key": "" if self.authors else latex_text(re.sub("[{}]", "", self.cited)),
            "title": self.title and f"{{{latex_text(self.title)}}}",  # which keeps its capitals
            "year": str(self.year or ""),
            **{field: latex_text(text) for field, text in texts.items()},
            "doi": self.doi,
            "note": self.request,
        }
        kind = "misc" if self.type in ("standard", "software", "unknown") else self.type
        lines = "".join(f"  {field} = {{{text}}},\n" for field, text in fields.items() if text)
        return f"@{kind}{{{self.key},\n{lines}}}\n"


@cache
def all_references() -> dict[str, Reference]:
    text = files("confit.models").joinpath("references.toml").read_text("utf-8")
    return {key: Reference(key=key, **own) for key, own in tomllib.loads(text).items()}


def _work_of(model: str) -> Reference | None:
    return next((each for each in all_references().values() if model in each.models), None)


class Bibliography:
    """It gathers whatever is cited through it."""

    def __init__(self, models: Collection[str]) -> None:
        """Among the works of these `models`, two of one author and year keep their letters."""
        self._cited: dict[str, Reference] = {}
        works = {work.key: work for work in map(_work_of, models) if work}
        self._alike = Counter(_LETTER.sub("", each.cited) for each in works.values())

    def cite(self, key: str) -> str:
        work = all_references()[key]
        if self._alike[short := _LETTER.sub("", work.cited)] < 2:
            work = replace(work, cited=short)
        return self._cited.setdefault(key, work).cited

    def cite_confit(self, version: str) -> None:
        self._cited["confit"] = replace(all_references()["confit"], number=f"Version {version}")

    def cite_model(self, name: str, citation: str) -> str:
        """Empty for a formula. The user's own model is known only by its `citation`."""
        if work := _work_of(name):
            return self.cite(work.key)
        return self._unknown(citation) if citation else ""

    def label(self, name: str, citation: str) -> str:
        """For a table, with any words by which the citation tells two models of one work apart."""
        cited = self.cite_model(name, citation)
        return citation.replace(_LETTER.sub("", cited), cited)

    def cite_citation(self, citation: str) -> str:
        """For a result that has kept only a model's citation."""
        names = [k for k, model in all_models().items() if citation.startswith(model.citation)]
        name = max(names, key=lambda each: len(all_models()[each].citation), default="")
        doubt = " (not verified against its source)" * (
            bool(name) and all_models()[name].grade == "unchecked"
        )
        return self.cite_model(name, citation) + doubt

    def is_second_hand(self, name: str) -> bool:
        return (work := _work_of(name)) is not None and not work.first_hand

    def cite_data(self, name: str) -> str:
        """Empty unless the table is a bundled one from a publication."""
        study, is_bundled, _ = name.partition("/")
        found = [key for key, each in all_references().items() if study in each.datasets]
        return " and ".join(map(self.cite, found)) if is_bundled else ""

    def _unknown(self, citation: str) -> str:
        if citation not in {each.cited for each in self._cited.values()}:
            key = f"own{len(self._cited) + 1}"
            self._cited[key] = Reference(key=key, cited=citation)
        return citation

    def __iter__(self) -> Iterator[Reference]:
        return iter(sorted(self._cited.values(), key=lambda each: each.listed().casefold()))

    def bibtex(self) -> str:
        return "\n".join(each.bibtex() for each in self)
