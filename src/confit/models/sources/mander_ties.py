"""Mander's model from the geometry of the ties, and the models that build on it."""

from dataclasses import replace

import numpy as np

from confit.arrays import Array, Values
from confit.mechanics.confinement import five_parameter_strength, mander_pressure
from confit.models.confinement.ties import SPIRALS, TIES
from confit.models.constraints import UNDER_PRESSURE, USUAL_PRESSURE, gains_with
from confit.models.equation import Equation
from confit.models.model import Caution, Model, decides
from confit.models.quantities import Quantity
from confit.models.sources.pressure import EUROCODE, MANDER_WITH_STRAIN, PUBLISHED_STRENGTH

_SOURCE = (
    "Mander, Priestley & Park (1988), J. Struct. Eng. 114(8), 1804-1826, second-hand from the "
    "concreteproperties package, CUMBIA and STKO"
)
OF_THE_CORE = "fcc is the strength of the core, inside the tie's centreline."
_STRENGTH, _PEAK_STRAIN = MANDER_WITH_STRAIN.equations
_HOOP_FRACTURE = Equation(
    "ecu", "ecu = e0 + ku*rho_h*fyh*esu/(K*fco)", {"e0": 0.004, "ku": 1.4}, held=("e0",)
)
_ULTIMATE = (
    "εcu is the strain at hoop fracture usually credited to Paulay & Priestley (1992), "
    "second-hand from MCAnalysis. CUMBIA multiplies it by 1.5."
)
_MANDER = replace(
    MANDER_WITH_STRAIN,
    source=_SOURCE,
    inputs=(),
    equations=(_STRENGTH, _PEAK_STRAIN, _HOOP_FRACTURE),
    notes=(OF_THE_CORE, _ULTIMATE, *MANDER_WITH_STRAIN.notes),
)
_SPIRAL_PRESSURE = {"fl": "ke*rho_h*fyh/2"}

CIRCULAR = SPIRALS(
    replace(
        _MANDER,
        name="mander1988-circular",
        title="Mander et al.: spirals and circular hoops",
        citation="Mander et al. (1988), from the spiral",
        terms={**_SPIRAL_PRESSURE, **_MANDER.terms},
    )
)


def _equal_pressure(v: Values) -> Values:
    fcc = five_parameter_strength(v["fco"], v["flx"], v["fly"])
    return {"K": fcc / v["fco"], "fl": np.maximum(mander_pressure(v["fco"], fcc), 0)}


_UP_TO_THE_CHARTS_EDGE = "0.3*fco/(ke*max(rho_x, rho_y))"
RECTANGULAR = TIES(
    replace(
        _MANDER,
        name="mander1988-rectangular",
        title="Mander et al.: rectangular ties, with unequal pressures",
        citation="Mander et al. (1988), from the ties",
        output_grades=(("ecc", "seen"), ("ecu", "seen")),
        terms={"larger_ratio": "max(flx, fly)/fco"},
        mechanics=_equal_pressure,
        computed=("K", "fl"),
        ranges={"larger_ratio": (0, 0.3)},
        quantities={"larger_ratio": Quantity("f_l,max/f_co", "larger pressure over fco", "")},
        notes=(
            "The two pressures are joined on the five-parameter surface. fl is the equal pressure "
            "that gives the same strength.",
            "The range, on the larger pressure, is that of a digitised copy of the authors' chart.",
            *_MANDER.notes[:-2],
            PUBLISHED_STRENGTH,
        ),
        constraints=(
            gains_with("fyh", _UP_TO_THE_CHARTS_EDGE),
            gains_with("fyh", _UP_TO_THE_CHARTS_EDGE, output="ecc", over="eco"),
        ),
    ),
    also=("flx", "fly"),
)

FARDIS = TIES(
    Model(
        name="fardis-ties",
        title="Fardis: ultimate strain under rectangular ties",
        citation="Fardis, as in STKO",
        source="Named only as Fardis's approximation in STKO, second-hand",
        grade="checked",
        inputs=(),
        equations=(Equation("ecu", "ecu = ecu2 + k*esu*fl/(K*fco)", {"k": 2.0}),),
        defaults={"ecu2": "0.0035"},
        mechanics=_equal_pressure,
        computed=("K", "fl"),
        quantities={"ecu2": EUROCODE.quantities["ecu2"]},
        notes=("fl and K are those of mander1988-rectangular.",),
        constraints=(gains_with("fyh", _UP_TO_THE_CHARTS_EDGE, output="ecu", over="ecu2"),),
    ),
    also=("flx", "fly"),
)

CHANG = TIES(
    Model(
        name="chang1994",
        title="Chang & Mander: closed form for unequal pressures",
        citation="Chang & Mander (1994)",
        source="Chang & Mander (1994), Seismic energy based fatigue damage analysis of bridge "
        "columns, Part I, 3.4.3, second-hand from Denavit's OpenSees scripts",
        grade="checked",
        output_grades=(("ecc", "seen"),),
        inputs=(),
        equations=(
            Equation("fcc", "fcc/fco = 1 + k1*A*fl/fco*(0.1 + 0.9/(1 + B*fl/fco))", {"k1": 1.0}),
            _PEAK_STRAIN,
        ),
        terms={
            "fl": "(flx + fly)/2",
            "q": "min(rho_x, rho_y)/max(rho_x, rho_y)",
            "A": "6.8886 - (0.6069 + 17.275*q)*exp(-4.989*q)",
            "B": "4.5/(5/A*(0.9849 - 0.6306*exp(-3.8939*q)) - 0.1) - 5",
            "K": "1 + A*fl/fco*(0.1 + 0.9/(1 + B*fl/fco))",
        },
        quantities={"q": Quantity("q", "smaller pressure over the larger", "")},
        notes=(
            OF_THE_CORE,
            "k1 is confit's factor on the gain, 1 as published.",
            PUBLISHED_STRENGTH,
        ),
        abscissa="fl/fco",
        constraints=UNDER_PRESSURE,
        curve=_MANDER.curve,
    )
)

KOWALSKY = SPIRALS(
    Model(
        name="kowalsky2000",
        title="Kowalsky: lightweight concrete in spirals or hoops",
        citation="Kowalsky (2000), lightweight",
        source="Kowalsky (2000), as named in CUMBIA, second-hand",
        grade="checked",
        output_grades=(("ecc", "seen"),),
        inputs=(),
        equations=(Equation("fcc", "fcc = fco + k1*fl", {"k1": 0.5}), _PEAK_STRAIN),
        terms={**_SPIRAL_PRESSURE, "K": "1 + 0.5*fl/fco"},
        notes=("It is for lightweight concrete alone.", OF_THE_CORE, PUBLISHED_STRENGTH),
        abscissa="fl/fco",
        constraints=UNDER_PRESSURE,
        curve=_MANDER.curve,
    )
)

_TBDY_CAP = 0.018


def _tbdy_cap_governs(v: Values) -> Array:
    free = 0.0035 + v["ku"] * np.sqrt(v["omega"])
    return decides(np.minimum(free, _TBDY_CAP), free)


TBDY = TIES(
    replace(
        _MANDER,
        name="tbdy2018-ties",
        title="Turkish earthquake code: Mander's model with centre distances",
        citation="TBDY (2018), ties",
        source="TBDY 2018, Annex 5A, and its strain for collapse prevention, second-hand from the "
        "TSC2018_Design package",
        equations=(
            _STRENGTH,
            _PEAK_STRAIN,
            Equation("ecu", f"ecu = min({_TBDY_CAP}, 0.0035 + ku*sqrt(omega))", {"ku": 0.04}),
        ),
        terms={
            "fl": "alpha/(1 - rho_cc)*fyh*(rho_x + rho_y)/2",
            "omega": "alpha*min(rho_x, rho_y)*fyh/fco",
            **_MANDER.terms,
        },
        quantities={"omega": Quantity("ω_we", "effective mechanical ratio of the ties", "")},
        notes=(
            OF_THE_CORE,
            "No partial factor is applied. εcu is the code's limit for collapse prevention, and "
            "no estimate of a test.",
            *MANDER_WITH_STRAIN.notes,
        ),
        constraints=(
            *UNDER_PRESSURE,
            gains_with("omega", USUAL_PRESSURE + "/fco", "ecu", "0.0035"),
        ),
        cautions=(Caution(_tbdy_cap_governs, "The code's cap of 0.018 governs εcu.", ("ecu",)),),
    )
)

MODELS = (CIRCULAR, RECTANGULAR, FARDIS, CHANG, KOWALSKY, TBDY)
