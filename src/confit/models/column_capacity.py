"""Cautions for a predicted column load that the column's own section could not carry.

The limit is the fully plastic N-M diagram, not a code's nominal one. An equation fitted to tests
rightly passes the nominal diagram, whose stress block is reduced; nothing passes the plastic one
without strength that the inputs do not describe.
"""

from confit.arrays import Array, Values
from confit.mechanics.plastic import rectangular_plastic_load
from confit.models.model import Caution

BEYOND_SECTION = (
    "The predicted load lies outside the section's own N-M diagram, even with the concrete at its "
    "full strength and every bar yielding, so do not rely on it."
)
SECTION = ("b", "h", "fc", "fy", "bars", "bar_diameter", "cover")


def _beyond_biaxial(v: Values) -> Array:
    given = {name: v[name] for name in (*SECTION, "cover_side", "ex", "ey")}
    return rectangular_plastic_load(**given) < v["p"]


def _beyond_uniaxial(v: Values) -> Array:
    return _beyond_biaxial({**v, "cover_side": v["cover"], "ex": 0, "ey": v["e"]})


_FORMALLY = "the published equation predicts a load beyond the section's fully plastic capacity"
UNIAXIAL_CAUTIONS = (Caution(_beyond_uniaxial, BEYOND_SECTION, formally=_FORMALLY),)
BIAXIAL_CAUTIONS = (Caution(_beyond_biaxial, BEYOND_SECTION, formally=_FORMALLY),)
