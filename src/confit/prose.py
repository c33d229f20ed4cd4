"""Lists, counts, near misses and quoted words, as text."""

import re
import shlex
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

VARIABLE = "\ufde0"  # a noncharacter, which no text of the user's holds
P_VALUE = "p-value"  # as a variable, since p is a load


def variable(name: str) -> str:
    """A variable's name or a formula, marked for a paper to set as symbols."""
    return f"{VARIABLE}{name}{VARIABLE}"


def joined_by_and(items: Sequence[str], last: str = " and ") -> str:
    """'a, b and c'."""
    return last.join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def capitalised(text: str) -> str:
    """A symbol opens with a mark, and so keeps its case."""
    return text[:1].upper() + text[1:]


def sentence(clause: str) -> str:
    """With a capital and a full stop."""
    return capitalised(clause) + "." * (not clause.endswith("."))


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence with the nearest known names, or an empty string."""
    by_lower = {option.lower(): option for option in known}
    near = get_close_matches(name.lower(), by_lower, n=4, cutoff=0.5)
    near = near or [option for option in by_lower if name and name.lower() in option][:4]
    return f" Did you mean {', '.join(by_lower[n] for n in near)}?" if near else ""


def listed(items: Sequence[object], most: int = 6) -> str:
    """The first few items, and a count of the rest."""
    shown = ", ".join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


def listed_in_quotes(headings: Iterable[str], most: int = 12) -> str:
    """Likewise for the user's own words, each in quotation marks."""
    return listed([f'"{each}"' for each in headings], most)


def counted(number: int, noun: str) -> str:
    """'1 row', '2 rows'."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def runs(numbers: Sequence[int], most: int = 12) -> str:
    """Numbers in order, as 2–5, 8."""
    found: list[list[int]] = []
    for number in numbers:
        if found and number == found[-1][-1] + 1:
            found[-1][1:] = [number]
        else:
            found.append([number])
    return listed(["–".join(map(str, run)) for run in found], most)


def row_runs(numbers: Sequence[int]) -> str:
    """'row 4', 'rows 2–5, 8'."""
    distinct = list(dict.fromkeys(numbers))
    return f"{'row' if len(distinct) == 1 else 'rows'} {runs(distinct)}"


def command_line(words: Iterable[str]) -> str:
    """What to type, given the words after the program's name."""
    return " ".join(map(quoted, ["confit", *words]))


def quoted(word: str) -> str:
    """Double quotes where they are safe, since they also work on Windows."""
    if re.fullmatch(r"[\w./:=+-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`!]|\\\\', word) else f'"{word}"'
