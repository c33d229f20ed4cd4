"""FORWARD"""

from confit.specimens.tidying import holds as holds
