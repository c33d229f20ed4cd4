"""The quantities that models share: symbol, unit and believable range."""

from dataclasses import dataclass
from math import inf


@dataclass(frozen=True)
class Quantity:
    symbol: str  # an underscore starts the subscript
    meaning: str
    unit: str | None = None  # internal unit; "" for a pure number, None if unknown
    # Wide enough for any real test: a value outside it is a wrong unit or a slip.
    plausible: tuple[float, float] = (-inf, inf)
    headings: str = ""  # its usual ones, separated by commas, if vocabulary.toml lacks it
    count: bool = False
    from_parts: str = ""  # a formula that goes before any default, if a table has one of its parts


class Lookalike:
    """Users' pickled models name this class. The vocabulary's conversions now do its work."""


def length(symbol: str, meaning: str, low: float, high: float, headings: str = "") -> Quantity:
    return Quantity(symbol, meaning, "mm", (low, high), headings)


QUANTITIES: dict[str, Quantity] = {
    "fco": Quantity("f′_co", "unconfined strength", "MPa", (2, 400)),
    "fc": Quantity("f′_c", "cylinder strength", "MPa", (2, 400)),
    "fcc": Quantity("f′_cc", "confined strength", "MPa", (2, 1500)),
    "fl": Quantity("f_l", "effective confining pressure", "MPa", (0, 700)),
    "eco": Quantity("ε_co", "strain at the unconfined peak", "", (5e-4, 0.015)),
    "ecc": Quantity("ε_cc", "strain at the confined peak", "", (5e-4, 0.15)),
    "ecu": Quantity("ε_cu", "ultimate strain", "", (5e-4, 0.2)),
    "ecc85": Quantity("ε_cc85", "strain at 85% after the peak", "", (5e-4, 0.3)),
    "ec": Quantity("E_c", "modulus of the concrete", "MPa", (3e3, 1.5e5)),
    "fy": Quantity("f_y", "yield stress of the steel", "MPa", (100, 2500)),
    "es": Quantity("E_s", "modulus of the steel", "MPa", (1e5, 3e5)),
    "rho_v": Quantity("ρ_v", "mechanical ratio of the straps", "", (0, 4)),
    "rho_s": Quantity("ρ_s", "volumetric ratio of the steel", "", (0, 0.3)),
    "a_steel": Quantity("A_st", "area of the longitudinal bars", "mm2", (0, 1e6)),
    "diameter": length("D", "diameter", 30, 5000),
    "corner_radius": length("r_c", "corner radius", 0, 2500),
    "tie_diameter": length("d_h", "diameter of the tie bar", 1, 40),
    "b": length("b", "width", 30, 5000),
    "h": length("h", "depth", 30, 5000),
    "s": length("s", "spacing, centre to centre", 1, 3000),
    "e": length("e", "eccentricity of the load", 0, 1e4),
    "p": Quantity("P", "axial load at failure", "N", (5e3, 5e8)),
}
