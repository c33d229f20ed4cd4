"""Agha & Rashid's interaction surfaces for rectangular columns."""

from dataclasses import replace

from confit.arrays import Values
from confit.mechanics.stress_block import rectangular_capacities
from confit.models.equation import Equation
from confit.models.model import Model
from confit.models.quantities import Quantity, length

SOURCE = "Agha & Rashid (2016), J Civil Environ Eng 6:260, doi:10.4172/2165-784X.1000260"
SECTION = ("b", "h", "fc", "fy", "bars", "bar_diameter", "cover")
QUANTITIES = {
    "bars": Quantity("n_b", "number of bars", "", (4, 100), "nbars, no of bars", count=True),
    "bar_diameter": length("d_b", "bar diameter", 3, 60, "db, bar dia"),
    "cover": length("d′", "cover to the bar centres", 5, 300),
    "cover_side": length("b′", "cover to the bar centres across the width", 5, 300),
    "ex": length("e_x", "eccentricity along the width", 0, 1e4),
    "ey": length("e_y", "eccentricity along the depth", 0, 1e4),
    "pno": Quantity("P_no", "squash load", "N"),
    "pnb": Quantity("P_nb", "balanced load", "N"),
    **{
        f"mn{state}{axis}": Quantity(f"M_n{state}{axis}", meaning, "N*mm")
        for state, meaning in (("o", "pure-bending moment"), ("b", "balanced moment"))
        for axis in ("", "x", "y")
    },
}
_REQUIREMENT = "bars must be 9 or an even number, and the cover at most half of the section"
_NOTES = (
    "The load stands on both sides. The prediction is the smallest positive root, where a load "
    "rising from zero first meets the surface.",
    "Absolute residuals are on Z, as published; relative and log residuals are on the load.",
    "Mno comes from equilibrium. The source's values for 8-bar sections are lower.",
    "Multiples of four bars go round the perimeter, 9 is a 3 × 3 grid, and other even counts lie "
    "in two layers.",
)


def _uniaxial_capacities(v: Values) -> Values:
    return rectangular_capacities(*(v[name] for name in SECTION))._asdict()


def _biaxial_capacities(v: Values) -> Values:
    x = rectangular_capacities(*(v[name] for name in SECTION))
    across = {name: v[name] for name in SECTION} | {"cover": v["cover_side"]}
    y = rectangular_capacities(**across, across_width=True)
    return {"pno": x.pno, "mnox": x.mno, "mnbx": x.mnb, "mnoy": y.mno, "mnby": y.mnb}


def _numbered(*values: float) -> dict[str, float]:
    return {f"K{i}": value for i, value in enumerate(values)}


def _uniaxial(name: str, title: str, moment: str, *published: float) -> Model:
    shorthand = {"Z": "(p - pnb)/(pno - pnb)", "X": f"p*e/{moment}"}
    return Model(
        f"agha2016-{name}",
        f"Agha & Rashid, {title}",
        SOURCE,
        (*SECTION, "e"),
        (Equation("p", "Z = K0 + K1*X + K2*X^2", _numbered(*published), shorthand),),
        mechanics=_uniaxial_capacities,
        ranges={"fc": (53.1, 103), "e": (0, 80)},
        quantities=QUANTITIES,
        notes=_NOTES,
        requirement=_REQUIREMENT,
    )


def _biaxial(number: int, moment: str, *published: float) -> Model:
    higher = "K4*X^2 + K5*Y^2" if len(published) == 6 else "K4*X^2*Y + K5*X*Y^2 + K6*X^2*Y^2"
    equation = Equation(
        "p",
        f"Z = K0 + K1*X + K2*Y + K3*X*Y + {higher}",
        _numbered(*published),
        {"Z": "p/pno", "X": f"p*ey/{moment}x", "Y": f"p*ex/{moment}y"},
        # A plane has a root for every column.
        guess=_numbered(1, -0.3, -0.3, *[0] * (len(published) - 3)),
    )
    basis = "pure-bending" if moment == "mno" else "balanced"
    heading = "The heading over Eqs. 6 and 7 prints Mnb; it is the pure-bending moment."
    return replace(
        _uniaxial(str(number), f"Eq. {number}: biaxial surface on {basis} moments", moment),
        inputs=(*SECTION, "cover_side", "ex", "ey"),
        equations=(equation,),
        defaults={"cover_side": "cover"},
        mechanics=_biaxial_capacities,
        ranges={"fc": (19.3, 103)},
        notes=(*_NOTES, heading) if moment == "mno" else _NOTES,
    )


MODELS = (
    _biaxial(6, "mno", 0.959, -0.114, -1.242, -0.106, -0.039, 0.507),
    _biaxial(7, "mno", 0.986, -0.21, -0.652, -1.546, -0.483, 1.149, -0.105),
    _biaxial(8, "mnb", 0.974, -0.283, -1.497, 0.012, -0.11, 0.7316),
    _biaxial(9, "mnb", 0.99, -0.412, -0.868, -0.913, -0.62, 0.84, 1.442),
    _uniaxial("12", "Eq. 12: uniaxial, on the pure-bending moment", "mno", 0.929, -0.044, -0.064),
    _uniaxial("13", "Eq. 13: uniaxial, on the balanced moment", "mnb", 0.92, 0.007, -0.326),
    _uniaxial("13-printed", "Eq. 13 as Table 2 applies it, with Mno", "mno", 0.92, 0.007, -0.326),
)
