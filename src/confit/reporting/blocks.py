"""The blocks that a document is made of. `document` orders them, and each format has a writer."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from confit.findings import joined
from confit.reporting.notation import Latex
from confit.reporting.table import Table


class Detail(Enum):
    """How much detail a section is. A format leaves out what it has no room for."""

    BRIEF = auto()  # everywhere
    FULLER = auto()  # everywhere but on the terminal
    REPORT = auto()  # in files, but not on the terminal, in a notebook or on the page
    APPENDIX = auto()  # in HTML, and a reproduction's Word file: the account of the data
    EACH_FIT = auto()  # in files, but not in the Word report of a long reproduction
    PREVIEW = auto()  # in HTML, whose first screen repeats it from further down


ON_SCREEN = frozenset({Detail.BRIEF, Detail.FULLER})  # on the page, or in a notebook
IN_PRINT = ON_SCREEN | {Detail.REPORT, Detail.EACH_FIT}  # in LaTeX, or in a paper


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1  # 0 is the title
    anchor: str = ""
    verdict: str | None = None


@dataclass(frozen=True)
class Paragraph:
    text: str
    look: str = ""  # CSS classes, of which the other writers know a few, such as "note"
    label: str = ""  # such as "Advice"
    badge: tuple[str, str] | None = None  # a word that opens it, and that word's CSS classes
    links: Mapping[str, str] = field(default_factory=dict)  # anchors, by the words that lead there

    @property
    def with_badge(self) -> str:
        """For a format that has only text."""
        return joined([self.badge[0], self.text], ". ") if self.badge else self.text


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Warnings:
    items: Sequence[str]
    label: str = "Warning"


@dataclass(frozen=True)
class Equations:
    typeset: Callable[[Latex], Mapping[str, Sequence[str]]]  # the lines of each version
    plain: str = ""  # for the terminal


@dataclass(frozen=True)
class Display:
    """One numbered equation of a paper."""

    typeset: Callable[[Latex], str]


@dataclass(frozen=True)
class Command:
    line: str


class Figure(NamedTuple):
    caption: str
    svg: bytes
    columns: int
    png: bytes = b""  # for Word
    name: str = ""  # of its drawing, such as "parity"


# By (fit id, output), by a comparison's (output, shape), or by None for the head of a reproduction.
Figures: TypeAlias = Mapping[tuple[str, str] | None, Sequence[Figure]]


@dataclass(frozen=True)
class Plate:
    """A paper's figure, of one drawing or of lettered ones."""

    figures: Sequence[Figure]
    caption: str


@dataclass(frozen=True)
class Section:
    """Blocks that belong together. One that is "folded" opens with a heading or a table."""

    blocks: Sequence["Block | None"]
    detail: Detail = Detail.BRIEF
    look: str = ""  # CSS classes, by which a writer may also find it
    instead: Sequence["Block | None"] = ()  # a shorter form, for a format that leaves it out
    without_flags: Sequence["Block"] = ()  # another form, for a reader who has no command line
    output: str = ""  # the one that it is about


Block: TypeAlias = (
    Heading
    | Paragraph
    | Bullets
    | Warnings
    | Equations
    | Command
    | Table
    | Figure
    | Section
    | Display
    | Plate
)


Blocks: TypeAlias = Iterator[Block | None]


def in_files(*blocks: Block | None, instead: Sequence[Block | None] = ()) -> Section:
    return Section(blocks, Detail.REPORT, instead=instead)


def appendix(*blocks: Block | None, look: str = "") -> Section:
    return Section(blocks, Detail.APPENDIX, look)


def folded(heading: str, *blocks: Block | None, detail: Detail = Detail.REPORT) -> Section:
    return Section([Heading(heading, 2), *blocks], detail, "folded printed")


def gallery(figures: Sequence[Figure]) -> Section:
    return Section(figures, Detail.REPORT, "figures")


def selected(
    blocks: Iterable[Block | None], details: Collection[Detail], flags: bool = True
) -> list[Block]:
    """What a format with room for these details shows. Empty blocks are left out."""
    found: list[Block] = []
    for block in blocks:
        match block:
            case None | Paragraph(text="") | Bullets(items=[]) | Warnings(items=[]):
                pass
            case Section() if block.detail not in details:
                found += selected(block.instead, details, flags)
            case Section():
                own = block.blocks if flags else block.without_flags or block.blocks
                if inner := selected(own, details, flags):
                    found.append(replace(block, blocks=inner))
            case _:
                found.append(block)
    return found


def parted(
    blocks: Iterable[Block | None], wanted: Callable[[Block], bool]
) -> tuple[list[Block], list[Block]]:
    """The blocks that are wanted, from any depth, and the document without them."""
    taken: list[Block] = []
    rest: list[Block] = []
    for block in filter(None, blocks):
        if wanted(block):
            taken.append(block)
        elif isinstance(block, Section):
            inner, left = parted(block.blocks, wanted)
            taken += inner
            rest += [replace(block, blocks=left)] if left else []
        else:
            rest.append(block)
    return taken, rest


def looking(*looks: str) -> Callable[[Block], bool]:
    """A test for `parted`: whether a block has any of these looks."""
    return lambda block: not set(looks).isdisjoint(getattr(block, "look", "").split())


def flattened(blocks: Iterable[Block | None]) -> Iterator[Block]:
    """The blocks in order, each section replaced by its own."""
    for block in filter(None, blocks):
        yield from flattened(block.blocks) if isinstance(block, Section) else [block]


def running(blocks: Iterable[Block | None], details: Collection[Detail]) -> Iterator[Block]:
    """For print, which has no sections, lists or badges, and whose reader has no command line."""
    for block in flattened(selected(blocks, details, flags=False)):
        match block:
            case Bullets(items):
                yield from map(Paragraph, items)
            case Warnings(items, label):
                yield from (Paragraph(each, label=label) for each in items)
            case Paragraph():
                yield replace(block, text=block.with_badge, badge=None)
            case _:
                yield block
