"""Agha & Rashid's interaction surfaces for rectangular columns."""

from dataclasses import replace

import numpy as np

from confit.arrays import Array, Values
from confit.mechanics.stress_block import bar_grid, rectangular_capacities, two_layer_moment
from confit.models.column_capacity import BIAXIAL_CAUTIONS, SECTION, UNIAXIAL_CAUTIONS
from confit.models.constraints import falls_with_eccentricity
from confit.models.equation import Equation
from confit.models.model import Model
from confit.models.quantities import Quantity, length

SOURCE = "Agha & Rashid (2016), J Civil Environ Eng 6:260, doi:10.4172/2165-784X.1000260"
QUANTITIES = {
    "bars": Quantity("n_b", "number of bars", "", (4, 100), count=True),
    "bar_diameter": length("d_b", "bar diameter", 3, 60),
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
    "Multiples of four bars go round the perimeter, 9 is a 3 × 3 grid, and other even counts lie "
    "in two layers.",
)
_EQUILIBRIUM = (
    "Mno comes from equilibrium. The authors' own is lower for 8-bar sections, and higher where "
    "the top bars yield."
)
_AUTHORS_MOMENT = (
    "Mno is the authors' own, for checking their table and not for prediction. With two layers "
    "of bars it comes from Example 1's quadratic, even where the top bars yield. The 8-bar "
    "sections of Table 2 reuse the values of Examples 2 and 3, and any other is in equilibrium."
)
_AS_USED = (
    "The heading prints Z = P/Pno. The authors' ratios in Table 2 follow from the Z of their "
    "Eqs. 10 and 11, which is used here. They do not say about which axis Pnb is taken; here it "
    "is for bending over the depth."
)
_FAR_ROOTS = (
    "Under strong bending the surface may not be met until several times the squash load. A root "
    "above 1.5·Pno, which none of the source's tests reaches, is taken as no prediction."
)
_AS_PRINTED = "Z = P/Pno is what the heading prints. The authors did not compute with it."
_PURE_BENDING = "The heading over Eqs. 6 and 7 prints Mnb; it is the pure-bending moment."
_SIGN_OF_K4 = "K4 is printed as −0.483. The data and Table 1's ratios need +0.483."

_ABOVE_BALANCE = "(p - pnb)/(pno - pnb)"
# The Mno (N·mm) that Examples 2 and 3 print, by bar diameter and yield stress.
_EIGHT_BAR_MOMENTS = {(12, 560): 31.048e6, (16, 576): 56.153e6}


def _uniaxial_capacities(values: Values) -> Values:
    return rectangular_capacities(*(values[name] for name in SECTION))._asdict()


def _biaxial_capacities(values: Values) -> Values:
    section = {name: values[name] for name in SECTION}
    x = rectangular_capacities(**section)
    y = rectangular_capacities(**section | {"cover": values["cover_side"]}, across_width=True)
    return {"pno": x.pno, "pnb": x.pnb, "mnox": x.mno, "mnbx": x.mnb, "mnoy": y.mno, "mnby": y.mnb}


def authors_mno(values: Values, equilibrium: Array, *, across_width: bool = False) -> Array:
    """The authors' own Mno, where their examples show it, and elsewhere `equilibrium`."""
    b, h, fc, fy, bars, bar_diameter, cover = (values[name] for name in SECTION)
    per_face, layers = bar_grid(bars)
    if across_width:
        b, h, per_face, layers, cover = h, b, layers, per_face, values["cover_side"]
    by_rule = two_layer_moment(b, h, fc, fy, per_face * np.pi * bar_diameter**2 / 4, cover)
    moment = np.where((layers == 2) & np.isfinite(equilibrium), by_rule, equilibrium)
    like_the_examples = (bars == 8) & (b == 200) & (h == 200) & (cover == 50)
    for (size, yield_stress), printed in _EIGHT_BAR_MOMENTS.items():
        same_steel = (bar_diameter == size) & (fy == yield_stress)
        moment = np.where(like_the_examples & same_steel, printed, moment)
    return moment


def _authors_capacities(values: Values) -> Values:
    capacities = _uniaxial_capacities(values)
    return {**capacities, "mno": authors_mno(values, capacities["mno"])}


def _numbered(*values: float) -> dict[str, float]:
    return {f"K{i}": value for i, value in enumerate(values)}


def _uniaxial(name: str, title: str, moment: str, *published: float) -> Model:
    shorthand = {"Z": _ABOVE_BALANCE, "X": f"p*e/{moment}"}
    return Model(
        name=f"agha2016-{name}",
        title=f"Agha & Rashid, {title}",
        source=SOURCE,
        kind="columns",
        citation=f"Agha & Rashid (2016), Eq. {name.replace('-', ' as ')}",
        grade="checked",
        inputs=(*SECTION, "e"),
        equations=(Equation("p", "Z = K0 + K1*X + K2*X^2", _numbered(*published), shorthand),),
        mechanics=_uniaxial_capacities,
        ranges={"fc": (53.1, 103), "e": (0, 80)},
        quantities=QUANTITIES,
        notes=(*_NOTES, _EQUILIBRIUM) if moment == "mno" else _NOTES,
        requirement=_REQUIREMENT,
        shape="rectangle",
        constraints=(falls_with_eccentricity("e", "h", "pno"),),
        cautions=UNIAXIAL_CAUTIONS,
    )


def _biaxial(number: int, moment: str, *published: float, printed: bool = False) -> Model:
    higher = "K4*X^2 + K5*Y^2" if len(published) == 6 else "K4*X^2*Y + K5*X*Y^2 + K6*X^2*Y^2"
    equation = Equation(
        output="p",
        text=f"Z = K0 + K1*X + K2*Y + K3*X*Y + {higher}",
        coefficients=_numbered(*published),
        shorthand={
            "Z": "p/pno" if printed else _ABOVE_BALANCE,
            "X": f"p*ey/{moment}x",
            "Y": f"p*ex/{moment}y",
        },
        # A plane has a root for every column.
        guess=_numbered(1, -0.3, -0.3, *[0] * (len(published) - 3)),
        ceiling=None if printed else "1.5*pno",
    )
    if printed:
        uniaxial = _uniaxial(f"{number}-printed", f"Eq. {number} as printed", moment)
    else:
        basis = "pure-bending" if moment == "mno" else "balanced"
        title = f"Eq. {number}: biaxial surface on {basis} moments"
        uniaxial = _uniaxial(str(number), title, moment)
    notes = [_AS_PRINTED] if printed else [_AS_USED, _FAR_ROOTS]
    if moment == "mno":
        notes.append(_PURE_BENDING)
    if number == 7:
        notes.append(_SIGN_OF_K4)
    return replace(
        uniaxial,
        inputs=(*SECTION, "cover_side", "ex", "ey"),
        equations=(equation,),
        defaults={"cover_side": "cover"},
        mechanics=_biaxial_capacities,
        ranges={"fc": (19.3, 103)},
        grade="seen" if printed else "checked",
        notes=(*notes, *uniaxial.notes),
        cautions=BIAXIAL_CAUTIONS,
        constraints=(
            falls_with_eccentricity("ex", "b", "pno"),
            falls_with_eccentricity("ey", "h", "pno"),
        ),
    )


_EQ_6 = (0.959, -0.114, -1.242, -0.106, -0.039, 0.507)
_EQ_7 = (0.986, -0.21, -0.652, -1.546, 0.483, 1.149, -0.105)
_EQ_7_PRINTED = (0.986, -0.21, -0.652, -1.546, -0.483, 1.149, -0.105)
_EQ_8 = (0.974, -0.283, -1.497, 0.012, -0.11, 0.7316)
_EQ_9 = (0.99, -0.412, -0.868, -0.913, -0.62, 0.84, 1.442)
_EQ_12 = (0.929, -0.044, -0.064)
_EQ_13 = (0.92, 0.007, -0.326)

MODELS = (
    _biaxial(6, "mno", *_EQ_6),
    _biaxial(7, "mno", *_EQ_7),
    _biaxial(8, "mnb", *_EQ_8),
    _biaxial(9, "mnb", *_EQ_9),
    _biaxial(6, "mno", *_EQ_6, printed=True),
    _biaxial(7, "mno", *_EQ_7_PRINTED, printed=True),
    _biaxial(8, "mnb", *_EQ_8, printed=True),
    _biaxial(9, "mnb", *_EQ_9, printed=True),
    _uniaxial("12", "Eq. 12: uniaxial, on the pure-bending moment", "mno", *_EQ_12),
    replace(
        _uniaxial("12-printed", "Eq. 12 as Table 2 applies it, on their own Mno", "mno", *_EQ_12),
        mechanics=_authors_capacities,
        notes=(_AUTHORS_MOMENT, *_NOTES),
    ),
    _uniaxial("13", "Eq. 13: uniaxial, on the balanced moment", "mnb", *_EQ_13),
    _uniaxial("13-printed", "Eq. 13 as Table 2 applies it, with Mno", "mno", *_EQ_13),
)
