"""The stub capacity of filled tubes, by the design codes."""

from dataclasses import replace
from math import inf, sqrt

import numpy as np

from confit.arrays import Array, Values
from confit.findings import Kind, Setting
from confit.models.confinement.tubes import RECTANGULAR_TUBES, ROUND_TUBES
from confit.models.constraints import OF_A_STUB
from confit.models.equation import Equation
from confit.models.model import Caution, Model, decides
from confit.models.quantities import Quantity, length

_NOMINAL = (
    "This is the nominal capacity of the section: no resistance or partial factor is applied."
)
FROM_CUBES = "It rests on the cube strength, fcu, which is taken as fc/0.8 where a table has none."
# The codes fix the steel's modulus, so their limits on the wall need no measured one.
_ES = 200000
_FIXED_MODULUS = "The slenderness of the wall takes Es as 200 GPa."
_SHARP_CORNERS = (
    "The corners are taken as sharp, which slightly overstates the steel in a rolled tube."
)
_XIONG = "Xiong, Xiong & Liew (2017)"
_XIONGS_SQUARES = (
    f"The check is against the welded squares of {_XIONG}, less the share of their backing plates."
)
_AISC_MATERIALS = {"fc": (21, 70), "fy": (0, 525)}
_EUROCODE_MATERIALS = {"fy": (235, 460), "fc": (20, 50)}
_EUROCODE_LIMITS = (
    f"fc ends at 50 MPa, as {_XIONG} and Su, Cai, Chen & Young have it; Wang, Tao et al. print 60. "
    "From memory, the steel must also carry 0.2 to 0.9 of the load, which is not checked."
)


def _wall(meaning: str) -> dict[str, Quantity]:
    return {"wall_slenderness": Quantity("λ_w", f"slenderness of the wall, {meaning}", "")}


def _ultimate_stress_governs(v: Values) -> Array:
    stresses = (np.minimum(v["fy"], 0.7 * v["fu"]), v["fy"])
    return decides(*(v["c"] * v["a_c"] * v["fc"] + v["k"] * v["a_s"] * each for each in stresses))


AISC = ROUND_TUBES(
    Model(
        name="aisc360-round",
        title="AISC 360-10: round filled tubes, compact to slender",
        citation="AISC 360 (2010)",
        source="AISC 360-10, second-hand from three papers that agree, among them Zhou, Sun & Wu's",
        grade="checked",
        inputs=("diameter", "t", "fy", "es", "fc"),
        equations=(
            Equation(
                "p",
                "p = where(slenderness <= 0.19, "
                "a_s*fy + a_c*fc*(c2 - (c2 - c3)*(max(slenderness - 0.15, 0)/0.04)^2), "
                "a_s*0.72*fy/slenderness^0.2 + c3*a_c*fc)",
                {"c2": 0.95, "c3": 0.7},
                held=("c3",),
            ),
        ),
        terms={"slenderness": "diameter/t*fy/es"},
        ranges={"slenderness": (0, 0.31), **_AISC_MATERIALS},
        quantities={"slenderness": Quantity("λ", "slenderness of the wall, (D/t)·fy/Es", "")},
        notes=(
            _NOMINAL,
            "The limits λp = 0.15·Es/fy and λr = 0.19·Es/fy are written as limits of (D/t)·fy/Es.",
        ),
        constraints=OF_A_STUB[1:],
    )
)

AISC_RECTANGULAR = RECTANGULAR_TUBES(
    Model(
        name="aisc360-rectangular",
        title="AISC 360-10: rectangular filled tubes, compact to slender",
        citation="AISC 360 (2010), rectangular",
        source=f"AISC 360-10, second-hand from {_XIONG}, and for walls that are not compact from a "
        "public MATLAB class named RCFT",
        grade="checked",
        inputs=(),
        equations=(
            Equation(
                "p",
                "p = where(wall_slenderness <= 3, "
                "a_s*fy + a_c*fc*(c2 - (c2 - c3)*(max(wall_slenderness - 2.26, 0)/0.74)^2), "
                "a_s*9*fy/wall_slenderness^2 + c3*a_c*fc)",
                {"c2": 0.85, "c3": 0.7},
                held=("c3",),
            ),
        ),
        terms={"wall_slenderness": f"(max(b, h) - 2*t)/t*sqrt(fy/{_ES})"},
        ranges={"wall_slenderness": (0, 5), **_AISC_MATERIALS},
        quantities=_wall("(clear width/t)·√(fy/Es)"),
        notes=(
            _NOMINAL,
            "The wall is compact up to a slenderness of 2.26, and slender from 3. Its width is the "
            "clear one between sharp corners. For a rolled tube the code takes off 3·t, not 2·t.",
            _FIXED_MODULUS,
            _SHARP_CORNERS,
            f"{_XIONGS_SQUARES} They are compact, so the other two branches have no outside "
            "number.",
        ),
        constraints=OF_A_STUB[1:],
    )
)

_ACI = Model(
    name="aci318-round",
    title="ACI 318: round filled tubes, without confinement",
    citation="ACI 318",
    source=f"ACI 318, second-hand from {_XIONG} and from Table 1 of Wang, Tao et al. (2017)",
    grade="checked",
    inputs=(),
    equations=(Equation("p", "p = a_s*fy + c*a_c*fc", {"c": 0.85}),),
    terms={"wall_slenderness": f"diameter/t*sqrt(fy/{_ES})"},
    ranges={"wall_slenderness": (0, sqrt(8)), "fc": (17.2, inf)},
    quantities=_wall("(D/t)·√(fy/Es)"),
    notes=(_NOMINAL, _FIXED_MODULUS),
    constraints=OF_A_STUB,
)
ACI_ROUND = ROUND_TUBES(_ACI)
ACI_RECTANGULAR = RECTANGULAR_TUBES(
    replace(
        _ACI,
        name="aci318-rectangular",
        title="ACI 318: rectangular filled tubes",
        citation="ACI 318, rectangular",
        terms={"wall_slenderness": f"max(b, h)/t*sqrt(fy/{_ES})"},
        ranges={**_ACI.ranges, "wall_slenderness": (0, sqrt(3))},
        quantities=_wall("(H/t)·√(fy/Es)"),
        notes=(*_ACI.notes, _SHARP_CORNERS, _XIONGS_SQUARES),
    )
)

EUROCODE_4 = ROUND_TUBES(
    Model(
        name="eurocode4-round",
        title="Eurocode 4: round filled tubes, with confinement",
        citation="EN 1994-1-1",
        source="EN 1994-1-1, 6.7.3, second-hand from three papers, among them Zhou, Sun & Wu's",
        grade="checked",
        inputs=(),
        equations=(
            Equation(
                "p",
                "p = eta_a*a_s*fy + c*a_c*fc*(1 + k*eta_c*t/diameter*fy/fc)",
                {"c": 1.0, "k": 1.0},
            ),
        ),
        defaults={"buckling_length": "length/2", "ec": "22000*(fc/10)^0.3"},
        terms={
            "n_cr": "pi^3/64*(es*(diameter^4 - d_core^4) + 0.6*ec*d_core^4)/buckling_length^2",
            "slenderness": "sqrt((a_s*fy + a_c*fc)/n_cr)",
            "eta_a": "min(1, 0.25*(3 + 2*slenderness))",
            "eta_c": "where(slenderness < 0.5, "
            "max(0, 4.9 - 18.5*slenderness + 17*slenderness^2), 0)",
            "wall_slenderness": "diameter/t*fy/235",
        },
        ranges={"slenderness": (0, 0.5), "wall_slenderness": (0, 90), **_EUROCODE_MATERIALS},
        quantities={
            **_wall("(D/t)·fy/235"),
            "buckling_length": length("L_k", "buckling length", 20, 3e4),
            "n_cr": Quantity("N_cr", "elastic critical load", "N"),
            "slenderness": Quantity("λ", "relative slenderness", ""),
            "eta_a": Quantity("η_a", "factor on the steel", ""),
            "eta_c": Quantity("η_c", "factor for confinement", ""),
        },
        notes=(
            _NOMINAL + " It is not reduced for buckling.",
            Kind.MODEL(
                "The buckling length is taken as half the length, as between flat platens, and as "
                f"Su, Cai, Chen & Young take it. {_XIONG} take the whole length, which gives a "
                "stub several per cent less; for that give ",
                Setting("derived", "buckling_length", "length", quoted=True),
                ".",
            ),
            _EUROCODE_LIMITS,
            "c and k are confit's factors, 1 as published.",
        ),
        constraints=OF_A_STUB,
    )
)

EUROCODE_4_RECTANGULAR = RECTANGULAR_TUBES(
    Model(
        name="eurocode4-rectangular",
        title="Eurocode 4: rectangular filled tubes",
        citation="EN 1994-1-1, rectangular",
        source=f"EN 1994-1-1, second-hand from {_XIONG} and from Table 1 of Wang, Tao et al. "
        "(2017)",
        grade="checked",
        inputs=(),
        equations=(Equation("p", "p = a_s*fy + c*a_c*fc", {"c": 1.0}),),
        terms={"wall_slenderness": "max(b, h)/t*sqrt(fy/235)"},
        ranges={"wall_slenderness": (0, 52), **_EUROCODE_MATERIALS},
        quantities=_wall("(H/t)·√(fy/235)"),
        notes=(
            _NOMINAL + " It is not reduced for buckling.",
            _EUROCODE_LIMITS,
            _SHARP_CORNERS,
            _XIONGS_SQUARES,
            "c is confit's factor, 1 as published.",
        ),
        constraints=OF_A_STUB,
    )
)

AIJ = ROUND_TUBES(
    Model(
        name="aij-round",
        title="Architectural Institute of Japan: round filled tubes",
        citation="AIJ",
        source="The AIJ's recommendations, second-hand from Zhou, Sun & Wu and from Su, Cai, "
        "Chen & Young",
        grade="checked",
        inputs=(),
        equations=(Equation("p", "p = c*a_c*fc + k*a_s*min(fy, 0.7*fu)", {"c": 0.85, "k": 1.27}),),
        defaults={"fu": "fy/0.7"},
        terms={"wall_slenderness": f"diameter/t*fy/{_ES}"},
        ranges={"wall_slenderness": (0, 0.18), "fy": (0, 590), "fc": (18, 90)},
        quantities=_wall("(D/t)·fy/Es"),
        notes=(
            _NOMINAL,
            "With no fu, the steel works at fy, as Su et al. have it. Their printed ratios are "
            "reproduced so; the cap of 0.7·fu has no outside number.",
            "Zhou, Sun & Wu's printed ratio for their C140-1, 0.71, is not reproduced (0.79).",
            Kind.MODEL(
                f"{_XIONG} leave out both the 0.85 and the limit of 0.7·fu. Their loads follow "
                "with ",
                Setting("published", "c", "1"),
                " and no fu.",
            ),
            _FIXED_MODULUS,
        ),
        constraints=OF_A_STUB,
        cautions=(
            Caution(
                applies=_ultimate_stress_governs,
                caps=("p",),
                text="The code's cap of 0.7·fu on the stress in the steel lowers the load. Some "
                "papers take fy whatever fu is.",
            ),
        ),
    )
)

GB = ROUND_TUBES(
    Model(
        name="gb50936",
        title="GB 50936-2014: round filled tubes",
        citation="GB 50936 (2014)",
        source="GB 50936-2014, second-hand from Yan, Liang, Lu & Huang, with the factor of 0.9 of "
        "its sister code CECS 28:2012, second-hand from Ke, Chen, Ying & Xue (2014)",
        grade="checked",
        inputs=(),
        equations=(
            # Calibrations that took c = 1 as published are told apart by their text, which has
            # the 1 inside each branch.
            Equation(
                "p",
                "p = c*a_c*fck*(1 + where(xi <= 1/(alpha - 1)^2, alpha*xi, xi + sqrt(xi)))",
                {"c": 0.9},
            ),
        ),
        terms={"fck": "0.76*fcu", "xi": "a_s*fy/(a_c*fck)", "alpha": "where(fcu <= 50, 2, 1.8)"},
        ranges={"xi": (0.5, 2.5), "fy": (235, 420), "fcu": (30, 80)},
        quantities={
            "fck": Quantity("f_ck", "prism strength", "MPa"),
            "alpha": Quantity("α", "factor for the grade of concrete", ""),
        },
        notes=(
            FROM_CUBES,
            Kind.MODEL(
                "No partial factor is applied. The factor c = 0.9, the limits on ξ and the check "
                "are from the sister code. Yan et al. leave the factor out; ",
                Setting("published", "c", "1"),
                " does so too.",
            ),
            "The load is not reduced for length. The sister code multiplies it by "
            "1 − 0.115·√(L/D − 4) beyond four diameters.",
            f"The limits on the materials are second-hand from {_XIONG}, whose least cylinder "
            "strength, 25 MPa, is taken as C30. From memory, D/t is at most 135·235/fy, which is "
            "not checked.",
        ),
        constraints=OF_A_STUB[:1],
    )
)

MODELS = (
    AISC,
    AISC_RECTANGULAR,
    ACI_ROUND,
    ACI_RECTANGULAR,
    EUROCODE_4,
    EUROCODE_4_RECTANGULAR,
    AIJ,
    GB,
)
