"""FORWARD"""

from confit.reporting.figures.comparison import gap_drawings as gap_drawings
