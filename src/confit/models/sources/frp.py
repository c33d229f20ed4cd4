"""Circular columns wrapped in fibre-reinforced polymer."""

from dataclasses import replace

from confit.arrays import Values
from confit.mechanics.curves import Curve, parabola_line, strain_grid
from confit.models.equation import Equation
from confit.models.model import CurveLaw, Model
from confit.models.quantities import QUANTITIES, Quantity, length


def _curve(v: Values, model: Model) -> Curve:
    fco, fcc, ecu, ec = (float(v[name]) for name in ("fco", "fcc", "ecu", "ec"))
    strain = strain_grid(min(v.get("max_strain", ecu), ecu))
    return Curve(strain, parabola_line(strain, fco, fcc, ecu, ec))


LAM_TENG = Model(
    "lamteng2003",
    "Lam & Teng: FRP-wrapped cylinders",
    "Lam & Teng (2003), second-hand",
    ("fco", "diameter", "t_frp", "e_frp", "eh", "eco"),
    (
        Equation("fcc", "fcc/fco = 1 + k1*fl/fco", {"k1": 3.3}),
        Equation("ecu", "ecu/eco = c + k2*fl/fco*(eh/eco)^m", {"c": 1.75, "k2": 12.0, "m": 0.45}),
    ),
    defaults={"t_frp": "plies*t_ply", "eco": "0.002"},
    terms={"fl": "2*e_frp*t_frp*eh/diameter"},
    quantities={
        "t_frp": length("t", "total thickness of the wrap", 0.02, 30, "t, tf, tj, thickness"),
        "plies": Quantity("n", "plies of the wrap", "", (0, 60), "plies, layers", count=True),
        "t_ply": length(
            "t_ply", "thickness of one ply", 0.02, 10, "ply thickness, layer thickness"
        ),
        "e_frp": Quantity("E_frp", "hoop modulus of the wrap", "MPa", (1e3, 1e6), "e, ef, ej"),
        "eh": Quantity("ε_h", "hoop strain at rupture", "", (5e-4, 0.15), "ehrup, rupture strain"),
        "fcc": replace(QUANTITIES["fcc"], headings=QUANTITIES["fcc"].headings + ", fcu"),
        "rho_k": Quantity("ρ_K", "stiffness ratio", ""),
        "rho_e": Quantity("ρ_ε", "strain ratio", ""),
    },
    notes=("fcc is the stress at rupture of the wrap, which the source calls fcu.",),
    abscissa="fl/fco",
    curve=CurveLaw(_curve, {"ec": "4700*sqrt(fco)"}),
)
TENG = replace(
    LAM_TENG,
    name="teng2009",
    title="Teng et al.: FRP-wrapped cylinders",
    source="Teng, Jiang, Lam & Luo (2009), second-hand from OpenSees's FRPConfinedConcrete02",
    equations=(
        Equation("fcc", "fcc/fco = 1 + k1*(rho_k - r0)*rho_e", {"k1": 3.5, "r0": 0.01}),
        Equation(
            "ecu", "ecu/eco = c + k2*rho_k^m*rho_e^q", {"c": 1.75, "k2": 6.5, "m": 0.8, "q": 1.45}
        ),
    ),
    terms={"rho_k": "2*e_frp*t_frp/(fco/eco*diameter)", "rho_e": "eh/eco"},
    abscissa=None,
)
MODELS = (LAM_TENG, TENG)
