"""The quantities that models share: symbol, unit, believable range and usual headings."""

from dataclasses import dataclass
from math import inf


@dataclass(frozen=True)
class Quantity:
    symbol: str  # an underscore starts the subscript
    meaning: str
    unit: str | None = None  # internal unit; "" for a pure number, None if unknown
    # Wide enough for any real test: a value outside it is a wrong unit or a slip.
    plausible: tuple[float, float] = (-inf, inf)
    headings: str = ""  # other usual headings, separated by commas
    count: bool = False


def length(symbol: str, meaning: str, low: float, high: float, headings: str = "") -> Quantity:
    return Quantity(symbol, meaning, "mm", (low, high), headings)


_UNCONFINED = (
    "fc, fco, fcp, fcm, fck, fcyl, unconfined strength, unconfined concrete strength, "
    "unconfined compressive strength, concrete strength, cylinder strength"
)
QUANTITIES: dict[str, Quantity] = {
    "fco": Quantity("f′_co", "unconfined strength", "MPa", (2, 400), _UNCONFINED),
    "fc": Quantity("f′_c", "cylinder strength", "MPa", (2, 400), _UNCONFINED),
    "fcc": Quantity(
        "f′_cc",
        "confined strength",
        "MPa",
        (2, 1500),
        "confined concrete strength, confined compressive strength, peak stress, peak strength",
    ),
    "fl": Quantity(
        "f_l",
        "effective confining pressure",
        "MPa",
        (0, 700),
        "fle, flat, sigma3, sigma2, sigmal, confining pressure, lateral pressure, "
        "confining stress, lateral stress, lateral confining pressure, confinement pressure",
    ),
    "eco": Quantity(
        "ε_co",
        "strain at the unconfined peak",
        "",
        (5e-4, 0.015),
        "unconfined peak strain, unconfined strain",
    ),
    "ecc": Quantity(
        "ε_cc",
        "strain at the confined peak",
        "",
        (5e-4, 0.15),
        "peak strain, strain at peak, confined strain, confined peak strain",
    ),
    "ecu": Quantity("ε_cu", "ultimate strain", "", (5e-4, 0.2), "eccu, eu"),
    "ecc85": Quantity(
        "ε_cc85", "strain at 85% after the peak", "", (5e-4, 0.3), "e85, ec85, strain 85"
    ),
    "ec": Quantity("E_c", "modulus of the concrete", "MPa", (3e3, 1.5e5)),
    "fy": Quantity(
        "f_y", "yield stress of the steel", "MPa", (120, 2500), "fsy, yield stress, yield strength"
    ),
    "es": Quantity("E_s", "modulus of the steel", "MPa", (1e5, 3e5), "steel modulus"),
    "rho_v": Quantity("ρ_v", "mechanical ratio of the straps", "", (0, 4), "pv, confinement ratio"),
    "rho_s": Quantity("ρ_s", "volumetric ratio of the steel", "", (0, 0.3), "ps, volumetric ratio"),
    "a_steel": Quantity("A_st", "area of the longitudinal bars", "mm2", (0, 1e6), "ast"),
    "diameter": length("D", "diameter", 30, 5000, "d, dia"),
    "b": length("b", "width", 30, 5000),
    "h": length("h", "depth", 30, 5000),
    "s": length("s", "spacing, centre to centre", 1, 3000, "spacing, pitch"),
    "e": length("e", "eccentricity of the load", 0, 1e4, "eccentricity, eccen"),
    "p": Quantity("P", "axial load at failure", "N", (5e3, 5e8), "pu, nu, load, failure load"),
}
