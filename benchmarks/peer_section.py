"""The same section in confit and in concreteproperties."""

import numpy as np
from concreteproperties import stress_strain_profile as profiles
from concreteproperties.concrete_section import ConcreteSection
from concreteproperties.material import Concrete, SteelBar
from concreteproperties.pre import add_bar
from sectionproperties.pre.library import circular_section_by_area, rectangular_section

from confit.mechanics.curves import Curve, elastic_plastic, popovics
from confit.mechanics.shapes import Section
from confit.mechanics.strips import StripAnalysis

DEPTH, ULTIMATE, BAR = 400.0, 0.012, 490.0


def pair(shape):
    """Few points on the curve keep the peer quick: it meshes one region for each."""
    strain = np.array([0, 0.0007, 0.0015, 0.0025, 0.004, 0.007, ULTIMATE])
    stress = popovics(strain, 40, 0.004, 30000)
    table = {"strains": [-1.0, *strain, 1.0], "stresses": [0.0, *stress, stress[-1]]}
    concrete = Concrete(
        name="concrete",
        density=2.4e-6,
        stress_strain_profile=profiles.ConcreteServiceProfile(**table, ultimate_strain=ULTIMATE),
        ultimate_stress_strain_profile=profiles.ConcreteUltimateProfile(
            strains=[-1.0, *strain], stresses=[0.0, *stress], compressive_strength=40
        ),
        flexural_tensile_strength=0,
        colour="grey",
    )
    steel = SteelBar("steel", 7.85e-6, profiles.SteelElasticPlastic(500, 2e5, 0.15), "black")
    if shape == "circle":
        geometry = circular_section_by_area(np.pi * DEPTH**2 / 4, 32, concrete)
        angles = np.arange(6) * np.pi / 3
        places = np.column_stack([150 * np.sin(angles), -150 * np.cos(angles)])
        section = Section.circle_with_ring(DEPTH, 6, BAR, 50)
    else:
        geometry = rectangular_section(DEPTH, 300, concrete).shift_section(-150, -DEPTH / 2)
        places = np.array([(x, y) for x in (-100, 100) for y in (-150, 150)])
        section = Section(DEPTH, 300, DEPTH / 2 - places[:, 1], np.full(4, BAR))
    for x, y in places:
        geometry = add_bar(geometry, BAR, steel, x, y)
    ours = StripAnalysis(section, Curve(strain, stress), elastic_plastic(500, 2e5, 0.15))
    return ours, ConcreteSection(geometry)
