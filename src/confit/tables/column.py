"""FORWARD"""

from confit.tables.table import DITTO as DITTO
from confit.tables.table import Column as Column
