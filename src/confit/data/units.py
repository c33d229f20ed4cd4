"""Units as people write them, and their factors to N, mm and MPa."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import Any, NamedTuple


class Unit(NamedTuple):
    """Multiply by `factor` to get the internal unit, which is None if confit converts no such."""

    factor: float
    internal: str | None


def _spelled(definitions: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in definitions.items() for word in words.split()}


_FRACTIONS = {
    word: factor
    for factor, words in {
        1.0: "1 - – — / none ratio fraction strain dimensionless unitless",
        1e-2: "% percent pct %strain",
        1e-3: "‰ %o o/oo permille promille millistrain mε",
        1e-6: "με μe ue microstrain microstrains μstrain ustrain micro μ",
    }.items()
    for word in words.split()
}
# Pint sees only these names, never a user's text, which it would evaluate.
_LENGTHS = _spelled(
    {"mm": "mm", "cm": "cm", "m": "m", "um": "μm um", "inch": 'in inch inches "', "ft": "ft feet"}
)
_FORCES = _spelled(
    {
        **{"N": "n", "kN": "kn", "MN": "mn", "daN": "dan", "kgf": "kgf kp kg"},
        **{"lbf": "lbf lb lbs", "kip": "kip kips", "force_metric_ton": "tf tonf tonne tonnes t"},
        **{"force_long_ton": "longton longtons", "force_short_ton": "shortton shorttons"},
    }
)
_STRESSES = _spelled({name: name.lower() for name in ("Pa", "kPa", "MPa", "GPa", "psi", "ksi")})
_STRESSES |= {"bar": "bar", "megapsi": "msi"}
_COMPOUNDS = {
    **{"kgscm": "kgf/cm2", "ksc": "kgf/cm2", "tscm": "tf/cm2", "psf": "lbf/ft2", "ksf": "kip/ft2"},
    **{"nm": "n*m", "knm": "kn*m", "nmm": "n*mm", "knmm": "kn*mm", "sqin": "in2"},
}
# Recognised as units, and left as they are.
_FOREIGN = set(
    [
        "s",
        "sec",
        "ms",
        "min",
        "h",
        "hr",
        "d",
        "day",
        "days",
        "°c",
        "degc",
        "k",
        "°",
        "deg",
        "rad",
        "hz",
        "g",
        "kg",
        "kg/m3",
        "1/s",
        "mm/min",
    ]
)
_INTERNAL = {(0, 0): "", (0, 1): "mm", (1, 0): "N", (1, -2): "MPa", (1, 1): "N*mm", (0, -1): "1/mm"}
_DISPLAY = {"N": (1e-3, "kN"), "N*mm": (1e-6, "kN·m")}
_FACTOR = re.compile(r'([*/]?)([a-zμ"]+)(-?[1-4])?')


@cache
def _registry() -> Any:
    from pint import UnitRegistry

    return UnitRegistry()


def _to_internal(name: str, internal: str) -> float:
    return 1.0 if name == internal else float(_registry().Quantity(1.0, name).m_as(internal))


@lru_cache(maxsize=4096)
def _factors(text: str) -> tuple[float, tuple[tuple[str, int], ...]] | None:
    """A unit as a number times known words to small powers; None if it is not one."""
    key = unicodedata.normalize("NFKC", text).strip().strip("()[]{}").lower().replace("−", "-")
    key = re.sub(r"(long|short|micro|per)[ _-]", r"\1", key).replace("**", "").replace("^", "")
    key = re.sub(r"\s*([*/])\s*", r"\1", key.strip().rstrip("."))
    if key in _FRACTIONS:
        return _FRACTIONS[key], ()
    if key in _FOREIGN:
        return None
    if power := re.fullmatch(r"(?:[x×*] ?10|10|1e)(-[1-9])", key):
        return 10.0 ** int(power[1]), ()
    key = re.sub(r"[·⋅. ]+|-(?=[a-z])", "*", _COMPOUNDS.get(key, key)).removeprefix("1")
    found = _FACTOR.findall(key)
    if not 0 < len(found) <= 3 or "".join(map("".join, found)) != key:
        return None
    if not all(word in _LENGTHS or word in _FORCES or word in _STRESSES for _, word, _ in found):
        return None
    return 1.0, tuple((word, int(n or 1) * (-1 if op == "/" else 1)) for op, word, n in found)


def _is_foreign(text: str) -> bool:
    return unicodedata.normalize("NFKC", text).strip("()[]{} ").lower() in _FOREIGN


def is_unit(text: str) -> bool:
    return len(text) < 30 and (_factors(text) is not None or _is_foreign(text))


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """The unit, or None if it is unknown.

    >>> parse_unit("N/mm²")
    Unit(factor=1.0, internal='MPa')
    """
    if not is_unit(text):
        return None
    if (parts := _factors(text)) is None:
        return Unit(1.0, None)
    factor, force, length = parts[0], 0, 0
    for word, power in parts[1]:
        if word in _LENGTHS:
            factor, length = factor * _to_internal(_LENGTHS[word], "mm") ** power, length + power
        elif word in _FORCES:
            factor, force = factor * _to_internal(_FORCES[word], "N") ** power, force + power
        else:
            factor *= _to_internal(_STRESSES[word], "MPa") ** power
            force, length = force + power, length - 2 * power
    other = f"mm{length}" if not force else f"N{force}*mm{length}".replace("N1", "N")
    return Unit(factor, _INTERNAL.get((force, length), other))


def display_unit(internal: str | None) -> tuple[float, str]:
    """The factor and name with which reports show an internal unit."""
    name = (internal or "").replace("mm2", "mm²").replace("mm4", "mm⁴")
    return _DISPLAY.get(name, (1.0, name))
