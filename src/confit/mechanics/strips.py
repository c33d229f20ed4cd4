"""Strip analysis of a section: moment-curvature under axial load, and N-M diagrams.

Plane sections stay plane, concrete carries no tension, steel is alike in tension and
compression, and bars displace concrete. Moments are about mid-depth.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from confit.arrays import Array, Numbers, floats
from confit.findings import Kind, Setting
from confit.mechanics.curves import Curve
from confit.mechanics.roots import bisect
from confit.mechanics.shapes import Section

SCAN = 24  # trial strains a curvature, to find the first equilibrium on a softening curve
# A softening section has failed once it keeps only this share of its peak moment. The usual
# convention for ultimate curvature, and independent of how far the concrete's curve is drawn.
RETAINED = 0.8
SOFTENED = f"the section has lost {1 - RETAINED:.0%} of its bending resistance"
CONCRETE_ENDS = "the concrete reaches the end of its curve"


class MomentCurvature(NamedTuple):
    """Equilibrium states from zero curvature to failure, and what ended them."""

    curvature: Array
    moment: Array
    top_strain: Array
    failure: str


class Interaction(NamedTuple):
    """For each axial load, the capacity (the peak moment), and the moment where the curve ends."""

    axial: Array
    peak_moment: Array
    moment: Array


class Cover(NamedTuple):
    """The concrete outside a central core. Past the end of its curve it has spalled."""

    core: Section
    curve: Curve


@dataclass(frozen=True)
class StripAnalysis:
    """A section with its materials. No fibre is strained past the end of its curve."""

    section: Section
    concrete: Curve
    steel: Curve
    strips: int = 60
    cover: Cover | None = None  # with one, `concrete` is the core's curve

    @property
    def _inset(self) -> float:
        """The depth of the core's top fibre."""
        return (self.section.depth - self.cover.core.depth) / 2 if self.cover else 0.0

    def _strip_sums(
        self, shape: Section, curve: Curve, top: Array, curvature: Array, *, spalls: bool = False
    ) -> Array:
        """Force and moment of a shape centred on the section, all of one concrete."""
        top = top - curvature * (self.section.depth - shape.depth) / 2
        # The strips span the stressed zone alone, so a shallow zone loses no accuracy.
        slope = np.maximum(curvature, 1e-300)
        zone = np.clip(top / slope, 0, shape.depth)
        start = np.clip((top - curve.strain[-1]) / slope, 0, zone) if spalls else 0
        strips = self.strips // 2 if spalls else self.strips  # a cover's curve is short
        edges = start + (zone - start) * np.linspace(0, 1, strips + 1)
        stress = curve(top - curvature * (edges[..., 1:] + edges[..., :-1]) / 2)
        return np.array([(stress * np.diff(total)).sum(-1) for total in shape.above(edges)])

    def resultants(self, top_strain: Numbers, curvature: Numbers) -> tuple[Array, Array]:
        """Axial force and moment for each pair of top-fibre strain and curvature."""
        top, curvature = (value[..., None] for value in floats(top_strain, curvature))
        section = self.section
        strain = top - curvature * section.bar_depths
        displaced = self.concrete(strain)
        core = self.cover.core if self.cover else section
        sums = self._strip_sums(core, self.concrete, top, curvature)
        if self.cover:
            plain = self.cover.curve
            sums += self._strip_sums(section, plain, top, curvature, spalls=True)
            sums -= self._strip_sums(core, plain, top, curvature, spalls=True)
            in_core = np.abs(section.bar_depths - section.depth / 2) <= core.depth / 2
            displaced = np.where(in_core, displaced, plain(strain) * (strain <= plain.strain[-1]))
        bars = section.bar_areas * (np.sign(strain) * self.steel(np.abs(strain)) - displaced)
        return (
            sums[0] + bars.sum(-1),
            sums[1] + bars @ (section.depth / 2 - section.bar_depths),
        )

    def _bracket(self, curvature: Array, axial: float) -> tuple[Array, Array, Array]:
        """Top strains either side of the first equilibrium, and whether one exists."""
        rupture, depths = self.steel.strain[-1], self.section.bar_depths
        lowest = curvature * depths.max(initial=0) - rupture
        highest = np.minimum(
            self.concrete.strain[-1] + curvature * self._inset,
            rupture + curvature * depths.min(initial=self.section.depth),
        )
        compressed = np.maximum(lowest, 0)[:, None]
        steps = compressed + (highest[:, None] - compressed) * np.linspace(0, 1, SCAN) ** 2
        # A high load is carried only near the squash strain, which a long curve's steps pass over.
        near_peak = self._squash_strain + np.outer(curvature, np.linspace(0, self.section.depth, 9))
        if self.cover:  # and there is another peak before the cover spalls
            plain = self.cover.curve
            before = np.linspace(plain.strain[plain.stress.argmax()], plain.strain[-1], 9)
            near_peak = np.column_stack([near_peak, np.tile(before, (len(curvature), 1))])
        steps = np.column_stack([steps, np.clip(near_peak, compressed, highest[:, None])])
        trials = np.column_stack([lowest, np.sort(steps)])
        enough = self.resultants(trials, curvature[:, None])[0] >= axial
        first, each = enough.argmax(axis=1), np.arange(len(curvature))
        return trials[each, first - 1], trials[each, first], (first > 0) & (lowest < highest)

    def top_strain(self, curvature: Array, axial: float) -> Array:
        """The top-fibre strain that carries `axial` at each curvature; NaN past failure."""
        low, high, found = self._bracket(curvature, axial)
        strain = bisect(lambda top: self.resultants(top, curvature)[0] - axial, low, high, 36)
        return np.where(found, strain, np.nan)

    @cached_property
    def _uniform_states(self) -> tuple[Array, Array, Array]:
        """Each uniform strain at which either curve has a point, with its force and moment."""
        strains = np.concatenate([-self.steel.strain, self.concrete.strain, self.steel.strain])
        if self.cover:
            strains = np.append(strains, self.cover.curve.strain)
        strains = strains[strains <= min(self.concrete.strain[-1], self.steel.strain[-1])]
        return strains, *self.resultants(strains, 0)

    @cached_property
    def _squash_strain(self) -> float:
        strain, force, _ = self._uniform_states
        return float(strain[force.argmax()])

    def _without_rounding(self, moment: Array) -> Array:
        """Zero for moments that are only rounding, which would otherwise show a sign."""
        scale = np.abs(self._uniform_states[1]).max() * self.section.depth
        return np.where(np.abs(moment) < 1e-9 * scale, 0, moment)

    def _last_curvature(self, axial: float) -> float:
        """The largest curvature at which the materials' curves can carry the load."""
        depth = max(self.section.bar_depths.max(initial=0) - self._inset, self.section.depth / 1000)
        ceiling = (self.concrete.strain[-1] + self.steel.strain[-1]) / depth
        trials = np.concatenate([[0], ceiling * np.geomspace(1e-6, 1.01, 24)])
        for _ in range(8):
            lost = int(self._bracket(trials, axial)[2].argmin())
            if lost == 0:
                limits = self._uniform_states[1] / 1e3
                raise Kind.SECTION.error(
                    f"The section cannot carry an axial load of {axial / 1e3:.6g} kN and bend. "
                    "Give ",
                    Setting("axial"),
                    f" well between {limits.min():.6g} and {limits.max():.6g} kN.",
                )
            trials = np.linspace(trials[lost - 1], trials[lost], 10)
        return float(trials[0])

    def _softened_curvature(self, axial: float, last: float) -> float | None:
        """Where softening fails the section, if it does so before the curvature `last`."""
        trials = last * np.linspace(0, 1, 40) ** 2
        for _ in range(10):
            moment = self.resultants(self.top_strain(trials, axial), trials)[1]
            # Unsymmetric bars give a moment before any bending, so resistance is counted from it.
            resistance = self._without_rounding(moment - moment[0])
            # The section may recover from a dip, as after spalling, but not from a total loss.
            spent = np.logical_or.accumulate(resistance < 0)
            peak = int(np.nanargmax(np.where(spent, 0, resistance)))
            spent[peak:] |= resistance[peak:] < RETAINED * resistance[peak]
            if not spent.any():
                return None
            end = int(spent.argmax())
            sound = float(trials[end - 1])
            if trials[end] - sound < 2e-4 * sound:
                break
            about_peak = np.linspace(trials[max(peak - 1, 0)], trials[peak + 1], 9)
            about_end = np.linspace(sound, trials[end], 17)
            trials = np.unique([*trials[:end], *about_peak, *about_end])
        return sound

    def moment_curvature(self, axial: float = 0.0, points: int = 100) -> MomentCurvature:
        """The response under a constant axial force, compression positive."""
        last = self._last_curvature(axial)
        softened = self._softened_curvature(axial, last)
        end = last if softened is None else softened
        curvature = np.unique(end * np.linspace(0, 1, points) ** 2)
        top = self.top_strain(curvature, axial)
        if self.cover:  # spalling makes a sharp peak, which would fall between the points
            peak = int(np.nanargmax(self.resultants(top, curvature)[1]))
            around = curvature[max(peak - 1, 0) : peak + 2]
            more = np.linspace(around[0], around[-1], 12)[1:-1]
            curvature, order = np.unique(np.append(curvature, more), return_index=True)
            top = np.append(top, self.top_strain(more, axial))[order]
        curvature, top = curvature[np.isfinite(top)], top[np.isfinite(top)]
        top = np.where(np.abs(top) < 1e-11, 0, top)  # an unloaded section, to the last digit
        moment = self.resultants(top, curvature)[1]
        bar_strain = np.abs(top[-1] - curvature[-1] * self.section.bar_depths).max(initial=0)
        if softened is not None:
            failure = SOFTENED
        elif top[-1] - curvature[-1] * self._inset > 0.999 * self.concrete.strain[-1]:
            failure = CONCRETE_ENDS
        elif bar_strain > 0.999 * self.steel.strain[-1]:
            failure = "the steel reaches the end of its curve"
        else:
            failure = "the section can no longer carry the axial load"
        return MomentCurvature(curvature, self._without_rounding(moment), top, failure)

    def interaction(self, points: int = 31) -> Interaction:
        """The N-M diagram, from pure tension to the squash load."""
        _, force, moment = self._uniform_states
        moment = self._without_rounding(moment)
        levels = np.linspace(force.min(), force.max(), points)
        last, peak = np.zeros((2, points))
        last[[0, -1]] = peak[[0, -1]] = moment[[force.argmin(), force.argmax()]]
        for i in range(1, points - 1):
            response = self.moment_curvature(levels[i], points=50).moment
            last[i], peak[i] = response[-1], response.max()
        return Interaction(levels, peak, last)

    def first_yield_moment(self, yield_strain: float, axial: float = 0.0) -> float:
        """The moment at which the lowest bars reach `yield_strain` in tension."""
        depth, crushing = self.section.bar_depths.max(), self.concrete.strain[-1]

        def at(top: Array) -> tuple[Array, Array]:
            return self.resultants(top, (top + yield_strain) / depth)

        force, moment = at(bisect(lambda top: at(top)[0] - axial, 0, crushing))
        return float(moment) if abs(force - axial) < 1 else np.nan
