"""Wrapped cylinders, followed step by step as the concrete dilates."""

from dataclasses import replace

import numpy as np

from confit.arrays import Array, Numbers, Values
from confit.mechanics.confinement import axial_state
from confit.mechanics.curves import Curve, strain_grid
from confit.models.confinement.jackets import WRAPPED_CYLINDERS
from confit.models.confinement.ties import SPIRALS
from confit.models.equation import Equation
from confit.models.model import CurveLaw, Model
from confit.models.quantities import Quantity
from confit.models.sources.frp import DESCENDS, RUPTURE_STRESS, rises_with_wrap


def _state(v: Values, lateral_strain: Numbers) -> tuple[Array, Array]:
    fl = 2 * v["e_frp"] * v["t_frp"] * lateral_strain / v["diameter"]
    if "tie_share" in v:
        fl = fl + v["tie_share"] * np.minimum(v["es"] * lateral_strain, v["fyh"])
    return axial_state(lateral_strain, fl, v["fco"], v["eco"], v["ec"])


def _at_rupture(v: Values) -> Values:
    strain, stress = _state(v, v["eh"])
    return {"e_end": strain, "f_end": stress}


def _curve(v: Values, model: Model) -> Curve:
    strain, stress = _state(v, strain_grid(float(v["eh"]), points=400))
    whole = Curve(strain * v["ecu"] / strain[-1], stress * v["fcc"] / stress[-1])
    end = min(float(v.get("max_strain", np.inf)), whole.strain[-1])
    kept = np.append(whole.strain[whole.strain < end], end)
    return Curve(kept, whole(kept))


_WRAP_INPUTS = ("fco", "eco", "ec", "diameter", "t_frp", "e_frp", "eh")
_SPOELSTRA = Model(
    name="spoelstra1999",
    title="Spoelstra & Monti: FRP-wrapped cylinders, incremental",
    citation="Spoelstra & Monti (1999), incremental",
    source="Spoelstra & Monti (1999), J. Compos. Constr. 3(3), 143-150, second-hand from "
    "OpenSees's ConcreteZBH and FRPConfinedConcrete",
    grade="checked",
    inputs=(),
    equations=(
        Equation("fcc", "fcc = k1*f_end", {"k1": 1.0}),
        Equation("ecu", "ecu = k2*e_end", {"k2": 1.0}),
    ),
    defaults={"ec": "5700*sqrt(fco)"},
    mechanics=_at_rupture,
    computed=("f_end", "e_end"),
    requirement="The modulus ec must be above the secant modulus at the peak, fco/eco.",
    quantities={
        "f_end": Quantity("f_end", "stress when the wrap's strain reaches εh", "MPa"),
        "e_end": Quantity("ε_end", "axial strain when the wrap's strain reaches εh", ""),
    },
    notes=(
        RUPTURE_STRESS,
        "At each strain ε the stress f lies on Mander's curve for the present pressure, "
        "fl = 2·Ef·t·εl/D, where εl = (Ec·ε − f)/(2·β·f) and β = Ec/fco − 1/εco. It ends at "
        "εl = εh, the hoop rupture strain, which must be given.",
        "k1 and k2 are confit's factors, 1 as published. They scale the whole curve.",
    ),
    constraints=(rises_with_wrap("fcc"),),
    curve=CurveLaw(_curve),
    cautions=(DESCENDS,),
)

_WRAPPED_SPIRALS = replace(
    WRAPPED_CYLINDERS,
    terms=SPIRALS.terms,
    defaults={**SPIRALS.defaults, **WRAPPED_CYLINDERS.defaults},
    quantities={**SPIRALS.quantities, **WRAPPED_CYLINDERS.quantities},
)
_ZIGNAGO = replace(
    _SPOELSTRA,
    name="zignago2018",
    title="Zignago et al.: an FRP wrap over a spiral or hoops",
    citation="Zignago et al. (2018)",
    source="Zignago, Barbato & Hu (2018), second-hand from OpenSees's ConcreteZBH",
    grade="seen",
    terms={"tie_share": "min(ke, 1)*rho_h/2"},
    quantities={
        **_SPOELSTRA.quantities,
        "tie_share": Quantity("k_s", "effective pressure of the ties over their stress", ""),
    },
    notes=(
        "It is spoelstra1999 with the ties' pressure, k_s·min(Es·εl, fyh), added to the wrap's. "
        "It describes the core alone.",
        *_SPOELSTRA.notes,
    ),
)

MODELS = (
    WRAPPED_CYLINDERS(_SPOELSTRA, also=_WRAP_INPUTS),
    _WRAPPED_SPIRALS(_ZIGNAGO, also=(*_WRAP_INPUTS, "tie_share", "es", "fyh")),
)
