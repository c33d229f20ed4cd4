"""FORWARD"""

from confit.jobs.reproduce.checks import table as table
