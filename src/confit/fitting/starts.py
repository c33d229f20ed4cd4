"""FORWARD"""

from confit.fitting.estimate import plain_starts as plain_starts
