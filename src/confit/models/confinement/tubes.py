"""Steel tubes filled with concrete, loaded on both as stub columns."""

from dataclasses import replace

from confit.models.confinement.geometry import Geometry
from confit.models.model import Exclusion
from confit.models.quantities import QUANTITIES, Quantity, length

_QUANTITIES = {
    "t": length("t", "wall thickness", 0.2, 100),
    "fy": QUANTITIES["fy"],
    "es": QUANTITIES["es"],
    "fu": Quantity("f_u", "ultimate stress of the steel", "MPa", (150, 4000)),
    "fcu": Quantity("f_cu", "cube strength", "MPa", (2, 400)),
    "length": length("L", "length", 50, 3e4),
    "e": replace(QUANTITIES["e"], plausible=(-1e4, 1e4)),
    "p": QUANTITIES["p"],
    "d_core": Quantity("D_c", "diameter of the core", "mm"),
    "a_c": Quantity("A_c", "area of the concrete", "mm2"),
    "a_s": Quantity("A_s", "area of the steel", "mm2"),
    "xi": Quantity("ξ", "confinement factor", ""),
    "K": Quantity("K", "published fcc over the unconfined strength", ""),
}
_DEFAULTS = {"es": "200000", "eco": "0.002", "fcu": "fc/0.8"}
_XI = "a_s*fy/(a_c*fc)"
_CONCENTRIC = Exclusion(when="e != 0", because="a concentric load")

ROUND_TUBES = Geometry(
    kind="tubes",
    shape="circle",
    terms={
        "d_core": "diameter - 2*t",
        "a_c": "pi*d_core^2/4",
        "a_s": "pi*diameter^2/4 - a_c",
        "xi": _XI,
    },
    defaults=_DEFAULTS,
    quantities={"diameter": QUANTITIES["diameter"], **_QUANTITIES},
    defining=("t", "fy"),
    exclusions=(
        _CONCENTRIC,
        Exclusion(when="length > 6*diameter", because="stubs, at most 6 diameters long"),
    ),
)
# The corners are taken as sharp.
RECTANGULAR_TUBES = Geometry(
    kind="tubes",
    shape="rectangle",
    terms={"a_c": "(b - 2*t)*(h - 2*t)", "a_s": "b*h - a_c", "xi": _XI},
    defaults={**_DEFAULTS, "h": "b"},
    defining=("t", "fy"),
    quantities={
        "b": QUANTITIES["b"],
        "h": QUANTITIES["h"],
        **_QUANTITIES,
    },
    exclusions=(
        _CONCENTRIC,
        Exclusion(when="length > 6*max(b, h)", because="stubs, at most 6 widths long"),
    ),
)
SQUARE_TUBES = replace(
    RECTANGULAR_TUBES,
    terms={"a_c": "(b - 2*t)^2", "a_s": "b^2 - a_c", "xi": _XI},
    exclusions=(
        _CONCENTRIC,
        Exclusion(when="length > 6*b", because="stubs, at most 6 widths long"),
        Exclusion(when="abs(h - b) > 0.05*b", because="a square"),
    ),
)
