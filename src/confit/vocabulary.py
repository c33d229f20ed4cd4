"""The words of headings and labels, in the one form in which they are compared.

The lists are in vocabulary.toml.
"""

import os
import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from confit.findings import Kind

EXTENSION = "CONFIT_VOCABULARY"
_GREEK = {
    **{"ρ": "rho", "ε": "e", "ɛ": "e", "σ": "sigma", "β": "beta", "γ": "gamma", "α": "alpha"},
    **{"λ": "lambda", "ν": "nu", "ω": "omega", "ξ": "xi", "φ": "phi", "δ": "delta"},
}
_HAN = "\u3400-\u9fff"
_BREAK = re.compile(
    r"[\s()\[\]:;（），-]+|[,.]\s|(?<=[^\W\d_]{2})[_,](?=[^\W\d_]{2})|(?<=[a-z]{2})\."
    rf"|(?<=[a-z]{{3}})(?=[A-Z][a-z]{{2}})|(?<=[{_HAN}])(?![{_HAN}])|(?<![{_HAN}])(?=[{_HAN}])"
)
_CHANNEL = re.compile(r"^(ch|channel|kanal)\.? ?[0-9]+\W+(?=\w)", re.IGNORECASE)
_ENDINGS = {"e", "en", "er", "es", "em"}  # of German words
_ENDINGS |= {"i", "u", "si", "su", "in", "un", "nin", "nun", "ki", "ndaki"}  # and of Turkish ones
_LONGEST_COMPOUND = 40


@cache
def vocabulary() -> dict[str, Any]:
    """The bundled lists, with the user's own added to them."""
    known = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    if path := os.environ.get(EXTENSION):
        try:
            _extend(known, tomllib.loads(Path(path).read_text("utf-8-sig")))
        except (OSError, ValueError) as error:
            raise Kind.FILE.error(
                f"{EXTENSION} names {path}, which cannot be used: {error}. Correct the file."
            ) from None
    return known


def _extend(known: dict[str, Any], own: dict[str, Any], section: str = "") -> None:
    for key, value in own.items():
        is_list = section == "words" or key in ("symbols", "phrases", "beside", "loosely")
        if isinstance(value, dict) and isinstance(known.get(key), dict):
            _extend(known[key], value, key)
        elif isinstance(value, str) and is_list and section not in ("", "quantities"):
            known[key] = f"{known.get(key, '')}, {value}"
        else:
            raise ValueError(f'"{key}" is no known quantity, and no list of words in quotes')


@lru_cache(maxsize=8192)
def spelling(heading: str) -> str:
    """A heading without what varies between writers.

    >>> {spelling(text) for text in ("f'co", "F_CO", "f′c0", "$f'_{co}$")}
    {'fco'}
    """
    text = re.sub(r"\\(?:math|text)[a-z]*|\\prime", "", heading)
    text = unicodedata.normalize("NFKC", text).casefold().replace("ʹ", "").replace("ʼ", "")
    text = "".join(
        _GREEK.get(letter, letter) for letter in text if letter.isalnum() or letter == "/"
    )
    text = re.sub(r"^(?:var)?eps(?:ilon)?(?=.)", "e", text)
    return re.sub(r"(?<=^[fe]c)0|(?<=gamma)0", "o", text)


def _unaccented(word: str) -> str:
    letters = unicodedata.normalize("NFD", spelling(word).replace("ı", "i"))
    return "".join(each for each in letters if not unicodedata.combining(each))


@cache
def dictionary() -> dict[str, tuple[str, ...]]:
    """Each known word, with the English words that it stands for. The first listing counts."""
    found: dict[str, tuple[str, ...]] = {}
    for english, others in vocabulary()["words"].items():
        for word in (english, *others.replace(",", " ").split()):
            found.setdefault(_unaccented(word), tuple(english.split()))
    return found


@lru_cache(maxsize=8192)
def _parts(word: str) -> tuple[str, ...] | None:
    """A compound as known words, longest first. German may join them with an s or an n.

    A long word may be inflected, and Chinese may have unknown characters among the known ones.
    """
    if not word:
        return ()
    is_chinese = bool(re.match(f"[{_HAN}]", word))
    for end in range(len(word), 0 if is_chinese else 2, -1):
        if english := dictionary().get(word[:end]):
            for rest in map(_parts, (word[end:], re.sub("^[sn]", "", word[end:]))):
                if rest is not None:
                    return (*english, *rest)
            if end >= 5 and word[end:] in _ENDINGS:
                return english
    return (word[0], *(_parts(word[1:]) or ())) if is_chinese else None


def written_words(text: str) -> list[str]:
    text = _CHANNEL.sub("", text)
    return [word for word in _BREAK.split(text.replace("#", " number ")) if spelling(word)]


@lru_cache(maxsize=8192)
def words(text: str) -> frozenset[str]:
    """The English words that a text stands for. Unknown ones stay as they are spelt.

    >>> sorted(words("No. of CFRP plies")), sorted(words("峰值应力 f'cc"))
    (['layer', 'number', 'the', 'wrap'], ['fcc', 'peak', 'strength'])
    >>> sorted(words("Zylinderdruckfestigkeit"))
    ['compressive', 'cylinder', 'strength']
    """
    found = set[str]()
    for word in map(_unaccented, written_words(text)):
        compound = len(word) <= _LONGEST_COMPOUND and (len(word) > 5 or not word.isascii())
        found.update(dictionary().get(word) or (compound and _parts(word)) or [word])
    if "not" in found and found & {"confined", "confining"}:
        return frozenset(found - {"not", "confined", "confining"} | {"unconfined"})
    return frozenset(found)


def sense(text: str) -> int:
    """How many of a text's accented or foreign words are known, to judge a code page by."""
    quantities = vocabulary()["quantities"].items()
    symbols = {
        spelling(x) for name, each in quantities for x in (name, *each.get("symbols", "").split())
    }

    def is_known(word: str) -> bool:
        if re.search("[α-ω]", word):
            return len(word) > 1 and (spelling(word) in symbols or spelling(word)[:2] in symbols)
        is_long = len(word) > 2 or bool(re.match(f"[{_HAN}]", word))
        # A word that has merely lost its odd letter is not known.
        is_whole = _unaccented(word) != _unaccented(re.sub(r"[^ -~]", "", word))
        return is_long and is_whole and not words(word).isdisjoint(vocabulary()["words"])

    return sum(
        is_known(word) for word in written_words(text.replace(",", " ")) if not word.isascii()
    )
