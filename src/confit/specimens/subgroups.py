"""FORWARD"""

from confit.specimens.groups import Subgroups as Subgroups
