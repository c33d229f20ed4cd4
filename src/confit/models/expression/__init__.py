"""The one small language of formulas, row filters and derived columns. Nothing is ever eval'd."""

from confit.models.expression.calculus import (
    derivative,
    has_slope,
    inverse,
    polynomial,
    sets_a_jump,
)
from confit.models.expression.evaluation import Program, evaluate, first_fault
from confit.models.expression.parser import names_in, parse, parse_equation
from confit.models.expression.tree import Node, name, names, node, substitute, text_names, walk

__all__ = [
    "Node",
    "Program",
    "derivative",
    "evaluate",
    "first_fault",
    "has_slope",
    "inverse",
    "name",
    "names",
    "names_in",
    "node",
    "parse",
    "parse_equation",
    "polynomial",
    "sets_a_jump",
    "substitute",
    "text_names",
    "walk",
]
