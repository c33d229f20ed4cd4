"""FORWARD"""

from confit.tables.opening import load_bundled as load_bundled
