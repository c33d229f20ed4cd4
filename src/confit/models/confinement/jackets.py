"""Wraps, textiles and steel jackets, full or in strips, on circles and rounded rectangles."""

from dataclasses import replace

from confit.models.confinement.geometry import Geometry
from confit.models.model import Exclusion
from confit.models.quantities import QUANTITIES, Quantity, length

# A circle is the square whose corner radius is half its width.
_SECTION_TERMS = {
    "circular": "h == b and 2*corner_radius >= b",
    "short": "min(b, h)",
    "long": "max(b, h)",
    "a_gross": "b*h - (4 - pi)*corner_radius^2",
    # The share of the section inside parabolic arches that leave the corners at 45°.
    "k_h": "where(circular, 1, "
    "max(1 - ((b - 2*corner_radius)^2 + (h - 2*corner_radius)^2)/(3*a_gross), 0))",
    # ACI 440.2R's effective share, whose arches leave along the diagonals, and its shape factors.
    "a_e": "max((1 - (short/long*(long - 2*corner_radius)^2"
    " + long/short*(short - 2*corner_radius)^2)/(3*a_gross) - rho_g)/(1 - rho_g), 0)",
    "k_a": "where(circular, 1, a_e*(short/long)^2)",
    "k_b": "where(circular, 1, a_e*sqrt(long/short))",
    "d_eq": "where(circular, b, sqrt(b^2 + h^2))",
}
_SECTION_DEFAULTS = {"b": "diameter", "h": "b", "corner_radius": "diameter/2", "rho_g": "0"}
_SECTION = {
    "diameter": QUANTITIES["diameter"],
    "b": replace(QUANTITIES["b"], meaning="width, or a circle's diameter"),
    "h": QUANTITIES["h"],
    "corner_radius": QUANTITIES["corner_radius"],
    "rho_g": Quantity("ρ_g", "longitudinal steel ratio", "", (0, 0.12)),
    "circular": Quantity("c", "1 for a circle, and 0 for a rectangle", ""),
    "short": Quantity("b_min", "shorter side", "mm"),
    "long": Quantity("b_max", "longer side", "mm"),
    "a_gross": Quantity("A_g", "area of the section", "mm2"),
    "k_h": Quantity("k_H", "confined share of the section", ""),
    "a_e": Quantity("A_e/A_c", "effectively confined share of the section", ""),
    "k_a": Quantity("κ_a", "shape factor for strength", ""),
    "k_b": Quantity("κ_b", "shape factor for strain", ""),
    "d_eq": Quantity("D_eq", "diameter, or a rectangle's diagonal", "mm"),
    "k_v": Quantity("k_V", "effectiveness of the strips along the column", ""),
    "rho_f": Quantity("ρ_f", "volume of the jacket over that of the concrete", ""),
    "K": Quantity("K", "published fcc/fco", ""),
}

WRAP = {
    "t_frp": length("t", "total thickness of the wrap", 0.02, 30),
    "plies": Quantity("n", "plies of the wrap", "", (0, 60), count=True),
    "t_ply": length("t_ply", "thickness of one ply", 0.02, 10),
    "e_frp": Quantity("E_frp", "hoop modulus of the wrap", "MPa", (1e3, 1e6)),
    "eh": Quantity("ε_h", "hoop strain at rupture", "", (5e-4, 0.15)),
    "f_frp": Quantity("f_fu", "tensile strength of the wrap's coupons", "MPa", (50, 7000)),
    "efu": Quantity("ε_fu", "ultimate strain of the wrap's coupons", "", (1e-3, 0.2)),
    "strip_width": length("b_f", "width of a strip", 3, 3000),
    "strip_spacing": length("s_f", "spacing of the strips, centre to centre", 3, 3000),
    "wrapped_share": Quantity(
        "b_f/s_f",
        "share of the height that is wrapped",
        "",
        (0, 1),
        from_parts="min(strip_width/strip_spacing, 1)",
    ),
    "strip_gap": Quantity(
        "s′_f",
        "gap between strips",
        "mm",
        (0, 3000),
        from_parts="max(strip_spacing - strip_width, 0)",
    ),
    "fcc": QUANTITIES["fcc"],
}
_WRAP_DEFAULTS = {
    "t_frp": "plies*t_ply",
    "f_frp": "e_frp*efu",
    "efu": "f_frp/e_frp",
    "eco": "0.002",
}
FULL_WRAP_ONLY = Exclusion(
    when="strip_width < strip_spacing or (strip_width > 0 and missing(strip_spacing))",
    because="a full wrap, not strips",
)

# For equations that know only a full wrap on a cylinder.
WRAPPED_CYLINDERS = Geometry(
    kind="wraps",
    shape="circle",
    terms={},
    defaults=_WRAP_DEFAULTS,
    quantities={"diameter": QUANTITIES["diameter"], **WRAP, "K": _SECTION["K"]},
    exclusions=(FULL_WRAP_ONLY,),
)
# An equation that has no term for strips adds FULL_WRAP_ONLY to its own exclusions.
WRAPPED_SECTIONS = Geometry(
    kind="wraps",
    shape=None,
    terms={
        **_SECTION_TERMS,
        "rho_f": "2*t_frp*wrapped_share*(b + h)/(b*h)",
        "k_v": "max(1 - strip_gap/(2*short), 0)^2",
    },
    defaults={**_SECTION_DEFAULTS, **_WRAP_DEFAULTS, "wrapped_share": "1", "strip_gap": "0"},
    quantities={**_SECTION, **WRAP},
)
# For equations whose cylinders have an entry of their own.
WRAPPED_PRISMS = replace(
    WRAPPED_SECTIONS,
    shape="rectangle",
    defaults={**_WRAP_DEFAULTS, "h": "b", "rho_g": "0"},
    exclusions=(FULL_WRAP_ONLY,),
)

# The textile's thickness answers to none of a wrap's headings, which keeps FRP sheets out.
TEXTILE_CYLINDERS = Geometry(
    kind="mortar",
    shape="circle",
    terms={"fl": "2*plies*t_textile*e_frp*ke*efu/diameter"},
    defaults={"t_textile": "yarn_area/yarn_spacing", "efu": "f_frp/e_frp", "ke": "0.5"},
    quantities={
        "diameter": QUANTITIES["diameter"],
        "plies": replace(WRAP["plies"], meaning="layers of textile"),
        "t_textile": length("t_t", "equivalent thickness of one layer of textile", 0.005, 2),
        "yarn_area": Quantity("A_y", "area of one hoop yarn", "mm2", (0.01, 50), "roving area"),
        "yarn_spacing": length("s_y", "spacing of the hoop yarns", 1, 200, "roving spacing"),
        "e_frp": replace(WRAP["e_frp"], meaning="modulus of the textile"),
        "f_frp": replace(WRAP["f_frp"], meaning="strength of the textile"),
        "efu": replace(WRAP["efu"], meaning="ultimate strain of the textile"),
        "ke": Quantity("k_e", "share of its ultimate strain that the textile reaches", "", (0, 1)),
    },
)

STRAP = {
    "strap_width": length("w", "width of a strap", 3, 200),
    "strap_thickness": length("t", "thickness of a strap", 0.1, 10),
    "layers": Quantity("n", "layers of strap", "", (0, 20), count=True),
    "s": QUANTITIES["s"],
    "fy": QUANTITIES["fy"],
}
STRAPPED_SECTIONS = Geometry(
    kind="straps",
    shape=None,
    terms={
        **_SECTION_TERMS,
        "rho_f": "2*layers*strap_thickness*min(strap_width/s, 1)*(b + h)/(b*h)",
        "k_v": "max(1 - max(s - strap_width, 0)/(2*b), 0)"
        "*max(1 - max(s - strap_width, 0)/(2*h), 0)",
        "fl": "k_h*k_v*rho_f*fy/2",
    },
    defaults={**_SECTION_DEFAULTS, "layers": "1", "eco": "0.002"},
    quantities={**_SECTION, **STRAP},
)
