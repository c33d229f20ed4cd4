"""What one column's heading says, with no model in mind: quantity, dimension and role."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, lru_cache
from typing import Literal, NamedTuple, TypeAlias

from confit.models.catalogue import all_models
from confit.models.quantities import QUANTITIES, Quantity
from confit.tables.headings import names_specimen, names_study, split_unit
from confit.tables.table import Column, stated_unit
from confit.units import parse_unit
from confit.vocabulary import dictionary, spelling, vocabulary, words, written_words

Role: TypeAlias = Literal["measured", "plain", "nominal", "calculated", "label", "aside"]
RESULTS = ("fcc", "p", "ecc", "ecu", "ecc85", "deviator")
# A sheet that needs one of these has it somewhere, so a heading that only resembles it will do.
_ALWAYS_GIVEN = {"diameter", "t", "t_frp", "t_ply", "plies", "fy", "fco", "fcc", "p", "fl"}
_ALWAYS_GIVEN |= {"e_frp", "f_frp", "eh", "efu"}
_FILLER = {"the", "mean", "measured", "nominal", "section", "specimen", "compressive", "elastic"}
_NOUNS = {
    **dict.fromkeys(("strength", "pressure", "modulus"), "MPa"),
    **dict.fromkeys(("diameter", "width", "depth", "height", "length", "thickness"), "mm"),
    **dict.fromkeys(("spacing", "radius", "cover"), "mm"),
    **{"area": "mm2", "load": "N", "moment": "N*mm", "number": ""},
}
# Words that say whose size or strength it is.
_OWNERS = {"strap", "wrap", "tie", "hoop", "spiral", "bar", "core", "tube", "cube", "inner"}
_SYMBOL = r"[^\W\d][\w'′’,]{0,7}"
_RATIO = re.compile(rf"(?:^|[\s(\[,])({_SYMBOL}) ?/ ?({_SYMBOL})(?:$|[\s)\]])")
_DEVIATOR = re.compile(r"(?:σ|sigma|s)_?[1₁] ?[-−–] ?(?:σ|sigma|s)_?[3₃]f?|stress difference", re.I)
_EXPRESSION = re.compile(
    rf"/ ?{_SYMBOL}\)? ?[-−–+] ?[0-9]|(?<!\w)([fεe])\S{{1,4}} ?[-−–+] ?\1['′’]?c\w?(?!\w)"
)


class Likeness(IntEnum):
    """How surely a heading means a quantity."""

    NONE = 0
    GUESSED = 1  # among words that are not known
    DESCRIBED = 2
    SYNONYM = 3
    SYMBOL = 4  # in the same case
    SPELT = 5
    EXACT = 6


@dataclass(frozen=True)
class Term:
    """The ways in which one quantity is written."""

    name: str
    unit: str | None
    symbols: tuple[str, ...]
    phrases: tuple[str, ...]
    beside: str = ""
    loose: bool = False


class Claim(NamedTuple):
    name: str
    likeness: Likeness
    loose: bool


@dataclass(frozen=True)
class Description:
    dimension: str | None  # the internal unit, if the heading or its unit shows it
    role: Role
    claims: tuple[Claim, ...]  # the quantities that it could be
    ratio: tuple[str, str] | None  # the two symbols of a heading such as fl/f'co


def _listed(text: str) -> tuple[str, ...]:
    return tuple(each.strip() for each in text.split(",") if each.strip())


def entry(name: str) -> dict[str, str]:
    """The vocabulary's own table for a quantity; empty if it has none."""
    return vocabulary()["quantities"].get(name, {})


@cache
def _terms() -> list[Term]:
    found = []
    for name, each in vocabulary()["quantities"].items():
        loosely, beside = _listed(each.get("loosely", "")), each.get("beside", "")
        symbols = f"{each.get('symbols', '')} {each.get('nominal', '')}".replace(",", " ").split()
        symbols += [] if name in loosely else [name]
        phrases = _listed(each.get("phrases", ""))
        found.append(Term(name, each["unit"], tuple(symbols), phrases, beside))
        short = tuple(text for text in loosely if len(text) <= 2)
        long = tuple(text for text in loosely if len(text) > 2)
        found.append(Term(name, each["unit"], short, long, " ".join((beside, *phrases)), True))
    return found


def own_term(name: str, quantity: Quantity | None) -> Term:
    """For a name that the vocabulary lacks: a formula's, or that of one model alone."""
    if quantity is None:
        return Term(name, "" if is_strain_symbol(name) else None, (name,), ())
    phrases = _listed(f"{quantity.headings}, {quantity.meaning}")
    beside = f"concrete steel tie hoop {'number' * quantity.count}"
    return Term(name, quantity.unit, (name,), phrases, beside)


def known_quantity(name: str, shared_only: bool = False) -> Quantity | None:
    """The catalogue's quantity that a name surely means. One letter may mean anything."""
    found = _by_spelling(shared_only).get(spelling(name))
    return found if found and _letters_agree(name, found.unit) else None


@cache
def _by_spelling(shared_only: bool) -> dict[str, Quantity]:
    found: dict[str, Quantity] = {}
    for model in () if shared_only else all_models().values():
        found |= {name: model.quantity(name) for name in model.measurable}
    return {spelling(k): each for k, each in (found | QUANTITIES).items() if len(k) > 1}


def vocabulary_name(typed: str) -> str | None:
    """The quantity that a typed name such as Fco or εh spells."""
    for name in (*vocabulary()["quantities"], "fc"):
        spelt = len(name) > 1 and spelling(name) == spelling(typed)
        if name == typed or (spelt and _letters_agree(typed, entry(name).get("unit", "MPa"))):
            return str(name)
    return None


def is_strain_symbol(text: str) -> bool:
    return text.lstrip("$\\ ").lower().startswith(("ε", "ϵ", "ɛ", "eps", "vareps"))


def _letters_agree(text: str, unit: str | None) -> bool:
    """ε is a strain and E a modulus, though both are spelt e. ECC may be either."""
    if is_strain_symbol(text):
        return unit in ("", None)
    is_modulus = re.fullmatch(r"\$?E(_?\{?(f|j|c|s|frp|cm|h|l|t|1|2)\}?)?\$?", text.strip())
    return not is_modulus or unit in ("MPa", None)


def implied_unit(text: str) -> str | None:
    """The internal unit that a heading's own words imply, if they leave no doubt."""
    said = words(text)
    if said & {"ratio", "strain"} or is_strain_symbol(text):
        return ""
    is_ecc = "ecc" in map(spelling, written_words(text))  # which is a strain
    if "eccentricity" in said and not is_ecc:
        return "mm"
    units = {_NOUNS[word] for word in said if word in _NOUNS}
    return units.pop() if len(units) == 1 else None


@cache
def _english() -> frozenset[str]:
    return frozenset(word for each in dictionary().values() for word in each) | _OWNERS


@cache
def _all_symbols() -> tuple[str, ...]:
    return (*(each for term in _terms() for each in term.symbols if len(each) > 1), "n", "p")


@cache
def _spelt(symbols: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(spelling, symbols))


@cache
def _wording(term: Term) -> tuple[list[frozenset[str]], frozenset[str]]:
    """The sets of words that name the quantity, and every word that may stand beside them."""
    phrases = [words(text) - {"the"} for text in term.phrases]
    return phrases, frozenset().union(*phrases, words(term.beside), _FILLER)


def _mark(key: str, symbols: frozenset[str]) -> str | None:
    """The English for what follows a symbol in its subscript, as in Nu,exp."""
    endings = (key[len(each) :] for each in symbols if key.startswith(each))
    marks = {word for ending in endings for word in dictionary().get(ending, ())}
    return next((m for m in ("measured", "calculated", "nominal", "mean") if m in marks), None)


def _described(text: str, term: Term, has_dimension: bool) -> Likeness:
    """Whether the words name the quantity, and none of them makes it something else."""
    (phrases, allowed), symbols = _wording(term), _spelt(term.symbols)
    tokens = written_words(text)
    own = [
        each
        for each in tokens
        if spelling(each) in symbols or _mark(spelling(each), symbols) == "measured"
    ]
    said = words(" ".join(each for each in tokens if each not in own))
    rest, named = said - allowed, any(phrase <= words(text) for phrase in phrases)
    # "Test B" and "Series H" are no quantities B and H.
    carried = any(len(each) > 1 or has_dimension for each in own)
    if not rest:
        return Likeness.DESCRIBED if named or carried else Likeness.NONE
    if rest & (_english() | _spelt(("fcu", "fck", "fco", "fcc", "fy", "fl", "fu", "eco", "ecu"))):
        return Likeness.NONE
    # The author's own symbol may be left, as in "Corner radius r".
    has_own_symbol = len(rest) == 1 and len(min(rest)) <= 3 and min(rest)[0].isalpha()
    if named and (carried or has_own_symbol):
        return Likeness.DESCRIBED
    # "Mander fcc" is no test result, but "Średnica D" is a diameter.
    by_symbol = tokens[-1] in own and term.name not in RESULTS and not term.loose
    is_likely = has_dimension and (by_symbol or (named and term.name in _ALWAYS_GIVEN))
    return Likeness.GUESSED if is_likely else Likeness.NONE


def _likeness(name: str, above: tuple[str, ...], dimension: str | None, term: Term) -> Likeness:
    wrong_kind = None not in (dimension, term.unit) and dimension != term.unit
    if wrong_kind or (name != term.name and not _letters_agree(name, term.unit)):
        return Likeness.NONE
    key, symbols = spelling(name), _spelt(term.symbols)
    if len(either := re.split("[ _]or[ _]", name)) > 1:
        return max(_likeness(each, above, dimension, term) for each in either)
    if name == term.name and name in term.symbols and len(name) <= 2:  # d is not D; FCO is fco
        found = Likeness.EXACT
    elif key == spelling(term.name) and key in symbols:
        found = Likeness.SPELT
    elif name in term.symbols or (key == "fc" and key in symbols):
        found = Likeness.SYMBOL
    elif key in symbols or _mark(key, symbols) in ("measured", "nominal", "mean"):
        found = Likeness.SYNONYM
    elif _RATIO.search(name.replace("c/c", "")) or _EXPRESSION.search(name):
        return Likeness.NONE
    else:
        texts = [name, name.replace("_", " "), *(f"{each} {name}" for each in above), *above]
        found = max(_described(text, term, dimension is not None) for text in texts)
        if found and words(name) - {"the"} in _wording(term)[0]:
            found = Likeness.SYNONYM
    # "db" under "Transverse reinforcement" is not the longitudinal bars'.
    if words(" ".join(above)) & _OWNERS - _wording(term)[1] - {"hoop", "spiral"}:
        return min(found, Likeness.GUESSED if len(name) <= 5 else Likeness.NONE)
    return found


def _above(column: Column) -> tuple[str, ...]:
    return tuple(split_unit(text)[0] for text in column.alternates)


def likeness(column: Column, term: Term) -> Likeness:
    return _likeness(column.name, _above(column), describe(column).dimension, term)


def describe(column: Column) -> Description:
    unit = parse_unit(text) if (text := stated_unit(column)) else None
    # In "Ne/Nu" the part after the slash is no unit.
    name = column.name if unit or not text or "/" not in column.heading else column.heading
    return describe_heading(name, _above(column), unit.internal if unit else None)


@lru_cache(maxsize=4096)
def describe_heading(
    name: str, above: tuple[str, ...] = (), unit: str | None = None
) -> Description:
    name = _DEVIATOR.sub(" deviator ", name).strip()
    ratio = _ratio(name)
    if ratio and unit and {spelling(each) for each in ratio} == {"b", "d"}:
        name, ratio = " or ".join(ratio), None  # D/B (mm)
    dimension = unit if unit is not None else "" if ratio else implied_unit(name)
    claims = [Claim(t.name, _likeness(name, above, dimension, t), t.loose) for t in _terms()]
    bare = re.sub(r"[\W_]", "", name)
    if bare in entry("p")["measured"].split() and dimension in (None, "N"):
        claims.append(Claim("p", Likeness.SYMBOL, loose=False))
    claims = [each for each in claims if each.likeness]
    role = _role(name, above, bool(claims))
    if role == "nominal" and any(each.name in RESULTS for each in claims):
        role = "calculated"  # a design load is no test result
    return Description(dimension, role, tuple(claims), ratio)


def _ratio(name: str) -> tuple[str, str] | None:
    if not _EXPRESSION.search(name) and (found := _RATIO.search(name)):
        top, bottom = (part.rstrip(",") for part in found.groups())
        return None if top == bottom else (top, bottom)  # c/c
    return ("fcc", "fco") if words(name) - _FILLER - {"spread"} == {"strength", "ratio"} else None


def _role(name: str, above: tuple[str, ...], is_known: bool) -> Role:
    said = words(" ".join((name, *above))) | {_mark(spelling(name), _spelt(_all_symbols()))}
    if names_specimen(name) or names_study(name) or words(name) - {"the"} == {"number"}:
        return "label"
    if said & {"calculated", "spread"} and not (is_known and "length" in said):
        return "calculated"
    if "measured" in said:
        return "measured"
    classes = _spelt(tuple(entry("fco")["nominal"].split()))
    if "nominal" in said or classes & {spelling(name), *said}:
        return "nominal"
    if "aside" in said and not is_known:
        return "aside"
    return "calculated" if _EXPRESSION.search(name) else "plain"
