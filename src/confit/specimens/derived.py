"""FORWARD"""

from confit.specimens.formula_names import Derived as Derived
