"""Elliptical hoops: Campione & Fossetti's model, and the two that their paper reprints."""

from dataclasses import replace

import numpy as np

from confit.arrays import Values
from confit.mechanics import elliptical_hoops as hoops
from confit.mechanics.confinement import richart_strain
from confit.mechanics.curves import Curve, strain_grid
from confit.models import expression
from confit.models.constraints import gains_with
from confit.models.equation import Equation
from confit.models.model import CurveLaw, Model
from confit.models.quantities import QUANTITIES, Quantity, length
from confit.models.sources.pressure import POPOVICS

SOURCE = (
    "Campione & Fossetti (2006), Compressive behaviour of concrete elliptical columns confined "
    "by single hoops"
)
# The refit `campione2006/ke`, rounded; a test keeps the two in step.
CALIBRATED_EXPONENT = 1.774
_PERIMETER = "(1.5*(a + b) - sqrt(a*b))"
_RATIO_OF_EQ_17 = f"{_PERIMETER}*a_hoop/(s*a*b)"
_HOOP_AREA = f"rho_s*s*a*b/{_PERIMETER}"
_WHICH_RATIO = (
    "Give the hoop bar's area, a_hoop, or else rho_s, the volume of the hoop over that of the "
    "core (Eq. 17, as in Table 2). The model itself uses the ρs of Eq. 4, rho_4, which is smaller "
    "for any ellipse and is worked out from either. If both are given, a_hoop is used."
)

TAN_YIP = Model(
    name="tanyip1999",
    kind="ties",
    citation="Tan & Yip (1999)",
    grade="checked",
    title="Tan & Yip: elliptical hoops",
    source=f"Tan & Yip (1999), second-hand from Eqs. 1 to 4 of {SOURCE}",
    inputs=("fco", "a", "b", "s", "rho_s", "fy", "a_hoop"),
    equations=(
        Equation("fcc", "fcc/fco = 1 + (c0 - c1*aspect)*fl/fco", {"c0": 6.779, "c1": 2.645}),
    ),
    defaults={"rho_s": _RATIO_OF_EQ_17, "a_hoop": _HOOP_AREA},
    terms={
        "aspect": "a/b",
        "rho_4": "4*a_hoop/((a + b)*s)",
        "fl": "rho_4*fy/2*max(1 - s/(2*b), 0)",
    },
    # The roundest section is 227 × 182 mm, which the table prints as a/b = 1.25.
    ranges={"aspect": (1.247, 2.5), "rho_4": (0.0044, 0.018)},
    quantities={
        "a": length("a", "major semi-axis of the hoop", 20, 3000),
        "b": length("b", "minor semi-axis of the hoop", 20, 3000),
        "a_hoop": Quantity("A_st", "area of the hoop bar", "mm2", (1, 3000)),
        "rho_s": replace(QUANTITIES["rho_s"], meaning="hoop volume over core volume, Eq. 17"),
        "rho_4": Quantity("ρ_s,4", "Tan & Yip's ratio of the hoops, Eq. 4", ""),
        "aspect": Quantity("a/b", "aspect ratio", ""),
        "ke": Quantity("k_e", "effectiveness of the shape", ""),
    },
    notes=(_WHICH_RATIO, "Eq. 2 prints (1 − 2s/b). Its predictions need (1 − s/2b), as in Eq. 51."),
    constraints=(gains_with("a_hoop", "0.018*(a + b)*s/4"),),
    curve=replace(POPOVICS, options={**POPOVICS.options, "eco": "0.0027"}),
)

TAN_YIP_PRINTED = replace(
    TAN_YIP,
    name="tanyip1999-printed",
    grade="seen",
    title="tanyip1999 with Eq. 2 as printed",
    terms={**TAN_YIP.terms, "fl": "rho_4*fy/2*(1 - 2*s/b)"},
)

KHALOO = replace(
    TAN_YIP,
    name="khaloo1999",
    citation="Khaloo et al. (1999)",
    grade="checked",
    title="Khaloo et al.: elliptical hoops",
    source=f"Khaloo, El-Dash & Ahmad (1999), second-hand from Eqs. 5 to 8 of {SOURCE}",
    equations=(
        Equation("fcc", "fcc/fco = 1 + c*(2*fl/fco - (fl/fco)^(1 - m))", {"c": 3.1, "m": 0.06}),
    ),
    terms={
        "rho_4": TAN_YIP.terms["rho_4"],
        "fl": "max(min(1 - (s - 25)/b, 1), 0)*(1 - fco/fy)*rho_4/2*fy",
    },
    ranges={"rho_4": (0.0067, 0.026), "fco": (46.5, 102.5)},
    notes=(
        _WHICH_RATIO,
        "k1 = c·(2 − (fco/fl)^m) is multiplied out, so that fl = 0 is defined.",
        "The reprint gives no formula for ρse. Half of Eq. 4's ρs is used, which comes nearest to "
        "its printed predictions. The spacing factor is kept within 0 to 1.",
    ),
    abscissa="fl/fco",
)


def _curve(v: Values, model: Model) -> Curve:
    ke = expression.evaluate(expression.parse(model.equations[0].shorthand["ke"]), v)
    ecc = float(richart_strain(v["eco"], v["fcc"], v["fco"]))
    strain = strain_grid(v.get("max_strain", 5 * max(ecc, v["eco"])), ecc)
    section = {name: v[name] for name in ("fco", "eco", "ec", "a", "b", "s", "a_hoop", "fy", "es")}
    stress, hoop = hoops.confined_response(strain, **section, effectiveness=v["k"] * ke)
    extra = {
        "pressure": hoop.pressure,
        "hoop_force_max": hoop.n2,
        "hoop_force_min": hoop.n1,
        "elastic_angle": np.degrees(hoop.elastic_angle).round(9),
    }
    return Curve(strain, stress, extra=extra)


_STRENGTH = "fcc/fco = 2.254*sqrt(1 + 7.94*k*ke*fl/fco) - 2*k*ke*fl/fco - 1.254"
_CURVE_NOTES = (
    "fcc is for a fully yielded hoop (Eq. 30). The curve follows the hoop through its elastic, "
    "partly yielded and yielded states, with ν of Eq. 14 capped at 0.5 and Eq. 39 as printed.",
    "Eq. 45 needs a hardening modulus that is not given. The hoop carries the elastic force "
    "distribution capped at yield, and Eq. 43 divides by N(θ1)/N2 where it prints a product.",
)
CAMPIONE = replace(
    TAN_YIP,
    name="campione2006",
    citation="Campione & Fossetti (2006)",
    grade="seen",
    title="Campione & Fossetti: elliptical hoops, with ke calibrated on their table",
    source=SOURCE,
    inputs=("fco", "a", "b", "s", "rho_s", "fy"),
    defaults={"rho_s": _RATIO_OF_EQ_17},
    equations=(
        Equation(
            "fcc",
            _STRENGTH,
            {"m": CALIBRATED_EXPONENT},
            {"ke": "(max(2.6 - aspect, 0)/1.6)^m"},
        ),
    ),
    terms={
        "aspect": "a/b",
        "a_hoop": _HOOP_AREA,
        "k": "max(1 - s/(2*b), 0)",
        "fl": "fy*a_hoop/s*(a/b + b/a)/(a + b)",
    },
    ranges={"aspect": (1, 2.6), "rho_s": (0.006, 0.018)},
    notes=(
        "Eqs. 49 and 50 as printed give ke = 1.09, 0.05 and −0.05 at a/b = 1, 1.25 and 1.5. This "
        "ke is confit's own: it is 1 at a/b = 1 and 0 at 2.6, as the text asks, and m is fitted "
        "to the 18 tests.",
        *_CURVE_NOTES,
    ),
    curve=CurveLaw(_curve, {"eco": "0.0027", "ec": "5000*sqrt(fco)", "es": "200000"}),
    printed_model="campione2006-printed",
    constraints=(gains_with("rho_s", "0.018"),),
)
CAMPIONE_PRINTED = replace(
    CAMPIONE,
    name="campione2006-printed",
    title="campione2006 with ke of Eqs. 49 and 50 as printed",
    equations=(Equation("fcc", _STRENGTH, shorthand={"ke": "1 - lost/(pi*a*b)"}),),
    terms={
        **CAMPIONE.terms,
        "eta": "(138*b/a + 25)*pi/180",
        "r": "a*b/sqrt((b*cos(eta))^2 + (a*sin(eta))^2)",
        "lost": "8/3*r*(sin(eta)*(a - r*cos(eta)) + cos(eta)*(b - r*sin(eta)))",
    },
    notes=("ke turns negative near a/b = 1.3, so this form weakens the concrete.", *_CURVE_NOTES),
    printed_model=None,
)
MODELS = (TAN_YIP, TAN_YIP_PRINTED, KHALOO, CAMPIONE, CAMPIONE_PRINTED)
