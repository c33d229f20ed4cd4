"""The forms that are searched. Each is a product of powers of dimensionless groups.

The bounds and `is_sound` see that no form has a pole, gains without confinement, or falls as the
confinement or either strength rises.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import NamedTuple, Protocol

import numpy as np

from confit.arrays import Array, Values
from confit.models import expression

MOST_COEFFICIENTS = 5
Coefficients = Mapping[str, float]


class Group(NamedTuple):
    variable: str  # as a report names it
    text: str
    bounds: tuple[float, float]  # of its exponent
    role: str = ""

    @property
    def names(self) -> list[str]:
        return expression.names_in([self.text])

    def on(self, values: Values) -> Array:
        return np.asarray(expression.evaluate(expression.parse(self.text), values))


@dataclass(frozen=True)
class Form:
    formula: str
    start: Coefficients
    bounds: Mapping[str, tuple[float, float]]
    groups: Mapping[str, Group]  # by exponent

    def exponent(self, role: str) -> str | None:
        return next((name for name, each in self.groups.items() if each.role == role), None)


class Family(Protocol):
    simplest: str
    groups: Sequence[Group]

    def forms(self, groups: Sequence[Group]) -> Iterator[Form]: ...

    def is_sound(self, form: Form, found: Coefficients, values: Values) -> bool: ...

    def tightened(self, form: Form, found: Coefficients, values: Values) -> Form:
        """With any further bounds and caps that keep coefficients near these sound."""


def _subsets(groups: Sequence[Group], most: int) -> Iterator[dict[str, Group]]:
    for size in range(most + 1):
        for chosen in combinations(groups, size):
            yield {f"m{i}": each for i, each in enumerate(chosen, 1)}


def _powers(groups: Mapping[str, Group]) -> str:
    bare = {name: re.fullmatch(r"\w+(\(.*\))?", each.text) for name, each in groups.items()}
    return "".join(f"*{g.text}^{n}" if bare[n] else f"*({g.text})^{n}" for n, g in groups.items())


_STRENGTH = Group("concrete strength", "fco/30", (-0.8, 1), "strength")
_OF_SECTIONS = (
    Group("size", "short/150", (-1, 1)),
    Group("corner radius", "0.1 + 1.8*corner_radius/short", (0, 2)),
    Group("aspect ratio", "long/short", (-2, 2)),
)
# fl is proportional to the confining material's strength, so no exponent may undo its least one.
_OF_MATERIAL = (-0.3, 1)
_GROUPS = {
    None: (Group("size", "diameter/150", (-1, 1)),),
    "wraps": (*_OF_SECTIONS, Group("rupture strain", "eh/0.01", _OF_MATERIAL)),
    "straps": (*_OF_SECTIONS, Group("yield stress", "fy/500", _OF_MATERIAL)),
    "spirals": (
        Group("size", "core_diameter/150", (-1, 1)),
        Group("yield stress", "fyh/400", _OF_MATERIAL),
    ),
    "ties": (
        Group("size", "core_width/150", (-1, 1)),
        Group("yield stress", "fyh/400", _OF_MATERIAL),
    ),
}
_WEAKEST = 10.0  # MPa
_WIDER = 1.5  # than the tests, for the other groups


class Confined:
    """fcc/fco = 1 + k·(fl/fco)^m·Π zᵢ^mᵢ, where m is 1 or is fitted."""

    simplest = "fcc/fco = 1 + k1*fl/fco"

    def __init__(self, rule: str | None):
        self.groups: Sequence[Group] = (_STRENGTH, *_GROUPS.get(rule, ()))

    def forms(self, groups: Sequence[Group]) -> Iterator[Form]:
        for own, is_curved in product(_subsets(groups, MOST_COEFFICIENTS - 2), (False, True)):
            ratio = "(fl/fco)^m0" if is_curved else "(fl/fco)" if own else "fl/fco"
            start = {"k1": 3.0, **({"m0": 0.9} if is_curved else {}), **dict.fromkeys(own, 0.01)}
            bounds = {"k1": (0.01, np.inf), **({"m0": (0.35, 1.0)} if is_curved else {})}
            bounds |= {name: each.bounds for name, each in own.items()}
            yield Form(f"fcc/fco = 1 + k1*{ratio}{_powers(own)}", start, bounds, own)

    def is_sound(self, form: Form, found: Coefficients, values: Values) -> bool:
        return self._steepest_fall(form, found, values) < 1

    def _steepest_fall(self, form: Form, found: Coefficients, values: Values) -> float:
        """∂fcc/∂fco = 1 − (m − 1 − mₛ)·(fcc/fco − 1), whose second term is largest at a corner."""
        if (name := form.exponent("strength")) is None:
            return 0.0
        m, weakest = found.get("m0", 1.0), min(_WEAKEST, values["fco"].min())
        gain = found["k1"] * _cap(values) ** m * (weakest / 30) ** found[name]
        for other, group in form.groups.items():
            z = group.on(values)
            ends = np.array([z.min() / _WIDER, z.max() * _WIDER])
            gain *= (ends ** found[other]).max() if other != name else 1
        return float((m - 1 - found[name]) * gain)

    def tightened(self, form: Form, found: Coefficients, values: Values) -> Form:
        """A gain that falls with fco must be capped, or enough pressure would make fcc fall too."""
        if (name := form.exponent("strength")) is None:
            return form
        low, high = form.bounds[name]
        if found[name] >= 0:
            return replace(form, bounds={**form.bounds, name: (0, high)})
        low = next(
            each
            for each in np.linspace(low, 0, 81).round(2).tolist()
            if self._steepest_fall(form, {**found, name: each}, values) < 0.85
        )
        formula = form.formula.replace("*(fl/fco)", f"*min(fl/fco, {_cap(values):g})")
        return replace(form, formula=formula, bounds={**form.bounds, name: (low, high)})


def _cap(values: Values) -> float:
    """Just above the tests' highest fl/fco."""
    return float(np.floor(20 * (values["fl"] / values["fco"]).max()) + 1) / 20


class Tubes:
    """p = k₀·Ac·fc·Π zᵢ^mᵢ + k₁·As·fy·Π zⱼ^mⱼ. The concrete's own term is at most Ac·fc."""

    simplest = "p = Ac*fc + k1*As*fy"

    def __init__(self, is_round: bool):
        self.size = size = "diameter" if is_round else "long"
        self.groups: Sequence[Group] = (
            Group("concrete strength", "max(fc/30, 1)", (-0.5, 0), "concrete"),
            Group("size", f"max({size}/150, 1)", (-0.5, 0), "concrete"),
            Group("slenderness of the wall", f"40*wall/{size}", (-0.4, 0.8), "wall"),
            Group("confinement factor", "xi", (-0.5, 0), "xi"),
            Group("yield stress", "fy/355", (-0.45, 0.5)),
            Group("concrete strength", "fc/30", (0, 0.5)),
            Group("size", f"{size}/150", (-0.6, 0.6)),
            *([] if is_round else [Group("aspect ratio", "long/short", (-1, 1))]),
        )

    def forms(self, groups: Sequence[Group]) -> Iterator[Form]:
        for own, is_reduced in product(_subsets(groups, 3), (False, True)):
            if is_reduced and len(own) > 1:
                continue
            of_concrete = {name: each for name, each in own.items() if each.role == "concrete"}
            of_steel = {name: each for name, each in own.items() if name not in of_concrete}
            concrete = "k0*" * is_reduced + f"Ac*fc{_powers(of_concrete)}"
            start = {**({"k0": 0.95} if is_reduced else {}), "k1": 1.2}
            start |= {name: -0.01 if name in of_concrete else 0.01 for name in own}
            bounds = {**({"k0": (0.3, 1.0)} if is_reduced else {}), "k1": (0.1, np.inf)}
            bounds |= {name: each.bounds for name, each in own.items()}
            yield Form(f"p = {concrete} + k1*As*fy{_powers(of_steel)}", start, bounds, own)

    def is_sound(self, form: Form, found: Coefficients, values: Values) -> bool:
        """Whether a thicker wall carries more than the concrete that it displaces, at each corner.

        For a steel term S ∝ As·t^m·ξ^n and τ = t/D,
        ∂S/∂As = (S/As)·(1 + m·(1 − τ)/(1 − 2τ) + n/(1 − 2τ)²).
        """
        corners = product((235, 960), (15, 190), (1 / 150, 1 / 10), (75, 1000), (1, 2))
        fy, fc, tau, size, aspect = np.array(list(corners)).T
        at = {"fy": fy, "fc": np.minimum(fc, 0.55 * fy), "wall": tau * size, self.size: size}
        core = (1 - 2 * tau) ** 2  # over the whole section
        at |= {"short": size / aspect, "xi": (1 / core - 1) * fy / at["fc"]}
        m, n = (found.get(form.exponent(role) or "", 0.0) for role in ("wall", "xi"))
        terms = {
            True: found.get("k0", 1.0) * at["fc"],
            False: found["k1"] * fy * (1 + m * (1 - tau) / (1 - 2 * tau) + n / core),
        }
        for name, group in form.groups.items():
            terms[group.role == "concrete"] *= group.on(at) ** found[name]
        return bool((terms[False] > terms[True]).all())

    def tightened(self, form: Form, found: Coefficients, values: Values) -> Form:
        return form
