"""Cross-sections, described by how much area lies above each depth."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from confit.arrays import Array, Numbers


def circular_segment(diameter: Numbers, depth: Numbers) -> tuple[Array, Array]:
    """Area of a circle above `depth`, and that area's first moment about the centre."""
    angle = np.arccos(np.clip(1 - 2 * depth / diameter, -1, 1))
    area = diameter**2 * (angle - np.sin(angle) * np.cos(angle)) / 4
    return area, diameter**3 * np.sin(angle) ** 3 / 12


@dataclass(frozen=True)
class Section:
    """A rectangle, or a circle if `width` is None, with layers of bars at depths from the top."""

    depth: float
    width: float | None
    bar_depths: Array
    bar_areas: Array

    @classmethod
    def circle_with_ring(cls, diameter: float, bars: int, bar_area: float, cover: float) -> Self:
        """Bars spaced evenly on a ring, one at the bottom; `cover` runs to their centres."""
        angles = 2 * np.pi * np.arange(bars) / bars
        depths = diameter / 2 + (diameter / 2 - cover) * np.cos(angles)
        return cls(diameter, None, depths, np.full(bars, bar_area))

    def above(self, depth: Array) -> tuple[Array, Array]:
        """Area above `depth`, and its first moment about mid-depth."""
        if self.width is None:
            return circular_segment(self.depth, depth)
        return self.width * depth, self.width * depth * (self.depth - depth) / 2
