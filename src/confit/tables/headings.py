"""Column headings: their name and their unit."""

import re

from confit.models.quantities import QUANTITIES
from confit.units import is_unit
from confit.vocabulary import spelling, words

_BRACKETED = re.compile(r"(.*\S)\s*(?:\(([^()]+)\)|\[([^\[\]]+)\])")
# A raised 2 or 3 on a name may be a power, so it is a footnote mark only after the unit's bracket.
_FOOTNOTE = re.compile(r"(?<=[)\]])\s*[*†‡¹²³⁴-⁹ᵃᵇᶜᵈ]+$|(?<=\w)[†‡¹ᵃᵇᶜᵈ]+(?=$| [(\[])")
_OF_A_MEAN = re.compile(
    r",? ?[(\[]?(?:mean|average|avg\.?)? ?± ?\w[\w. ]{0,9}[)\]]?", re.IGNORECASE
)
_PER_PLY = re.compile(r"(\w+)(?: ?/ ?| per )(?:ply|layer)", re.IGNORECASE)
_BEFORE_A_UNIT = re.compile(r"(?<=\S)(?:\s+in\s+|\s*,\s*|\s*/\s*|[\s_]+)(?=[^\s_,]+$)")
# In N_t/kN the t is a subscript, and in Ns/Nm the Nm is another load.
_NOT_BEFORE_A_UNIT = re.compile(r"\w{1,2}_[a-z] ?/ ?\w+|([NP])_?[a-z]{1,3} ?/ ?\1[a-z]")
# Spelt out, these are followed in brackets by their symbol: "Thickness (t)" is not in tonnes.
_SIZES = re.compile(
    r"diam|dia\b|width|depth|height|length|thick|spacing|pitch|radius|cover|eccen", re.I
)
_OTHER_NOUNS = re.compile(r"strength|stress|strain|modulus|pressure|number|layers|plies|area", re.I)
# Too often part of a name (D_in, f_t) to be a unit without brackets.
_NOT_A_SUFFIX = set(
    "in bar strain ratio none fraction min day days sec micro ft tf ue lb".split()  # noqa: SIM905
)
_STUDY = r"(study|series|ref|refs|reference|author|authors|source|paper|lab|researchers?)"
_SPECIMEN = r"(specimen|spec|sample|label|id|name|designation|case|test(?=id|name|no))"
_NAMING = r"(id|name|label|code|no)?"


def split_unit(heading: str) -> tuple[str, str | None]:
    """The name and the unit. Closing brackets hold a unit, unless plainly a symbol.

    >>> split_unit("fc [psi]"), split_unit("fcc_MPa"), split_unit("a/b")
    (('fc', 'psi'), ('fcc', 'MPa'), ('a/b', None))
    >>> split_unit("N_t/kN"), split_unit("Ns/Nm")
    (('N_t', 'kN'), ('Ns/Nm', None))
    >>> split_unit("fco¹ (MPa)"), split_unit("fcc (MPa)²"), split_unit("(b/h)²")
    (('fco', 'MPa'), ('fcc', 'MPa'), ('(b/h)²', None))
    """
    heading = " ".join(heading.replace("（", "(").replace("）", ")").split())
    heading = _OF_A_MEAN.sub("", heading) or heading
    if (bare := _FOOTNOTE.sub("", heading)) != heading and _is_only_marked(heading, bare):
        heading = bare
    if parts := _BRACKETED.fullmatch(heading):
        name, unit = parts[1].rstrip(",/_ "), (parts[2] or parts[3]).strip()
        if unit.lower() in ("exp", "exp.", "test", "measured") or _is_symbol(unit, name):
            return _before_symbol(heading, name)
        if each := _PER_PLY.fullmatch(unit):
            return f"{name} per ply", each[1]
        return name, unit
    for gap in _BEFORE_A_UNIT.finditer(heading[:200]):
        name, unit = heading[: gap.start()], heading[gap.end() :]
        distinct = unit in "%‰" or (len(unit) > 1 and unit.lower() not in _NOT_A_SUFFIX)
        if _NOT_BEFORE_A_UNIT.fullmatch(heading) and (gap[0] == "_" or unit[0] == name[0]):
            continue
        if distinct and is_unit(unit) and not unit[0].isdigit():
            return name, unit
    return heading, None


def _is_only_marked(heading: str, bare: str) -> bool:
    """False for a power, as in "(b/h)²", "I mm⁴" or "x10⁶"."""
    if parts := _BRACKETED.fullmatch(bare):
        return is_unit(parts[2] or parts[3]) and not parts[1][-1].isdigit()
    return not re.search("[²³⁴-⁹]|[0-9]¹", heading)


def _is_symbol(text: str, name: str) -> bool:
    """Whether what stands in brackets after a quantity's name is its symbol, and not its unit."""
    key = spelling(text)
    if not (_SIZES.search(name) or _OTHER_NOUNS.search(name)) or not key[:1].isalpha():
        return False
    if is_unit(text):
        return (len(text) == 1 and text.isascii() and text != "m") or text == "tf"
    return (
        len(key) <= 2
        or key in map(spelling, QUANTITIES)
        or (not text.isalpha() and len(key) < 6 and "/" not in key)
    )


def _before_symbol(heading: str, name: str) -> tuple[str, str | None]:
    """A heading that ends in a symbol may have its unit before that: "Width [mm] (b)"."""
    if (parts := _BRACKETED.fullmatch(name)) and is_unit(unit := parts[2] or parts[3]):
        return parts[1] + heading[len(name) :], unit
    return heading, None


def names_study(heading: str) -> bool:
    said = words(heading) - {"number", "the"}
    translated = len(said) == 1 and said <= {"reference", "source", "author", "study", "laboratory"}
    return translated or bool(re.fullmatch(_STUDY + _NAMING, spelling(heading)))


def names_specimen(heading: str) -> bool:
    translated = words(heading) - {"number", "the"} == {"specimen"}
    return translated or bool(re.fullmatch(_SPECIMEN + _NAMING, spelling(heading)))


def is_familiar(heading: str) -> bool:
    name = split_unit(heading)[0]
    known = map(spelling, (*QUANTITIES, "strain", "stress", "force", "load"))
    return spelling(name) in known or names_study(name) or names_specimen(name)
