"""FORWARD"""

from confit.reporting.figures.fit_graph import View as View
