"""The graph of a fit as numbers, which both the figures and the page draw."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from confit.arrays import Array, Numbers
from confit.models import expression
from confit.reporting.figures.view import View

Line: TypeAlias = tuple[Array, Array]
BANDS = "with the 95% bands for the mean and for one more such test"


@dataclass(frozen=True, kw_only=True)
class Graph:
    x_label: str
    y_label: str
    tests: Line
    refitted: Line
    published: Line | None
    mean_band: tuple[Line, Line]  # its lower and upper edges
    test_band: tuple[Line, Line]
    beside: Line | None = None
    names: tuple[str, str] = ("Refitted", "")  # of `refitted` and `beside`

    def limits(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The most to show of each axis: a wild band must not squeeze the data into a line."""
        (_, low), (_, high) = self.test_band
        x, y = self.tests
        # The band's narrowest part is always shown.
        reach = 0.55 * min(np.fmin.reduce(np.abs(high - low)), np.nanmax(np.abs(y), initial=0))
        return _padded(x, 0.06, 0), _padded(y, 0.35, reach)


def _padded(values: Array, share: float, at_least: float) -> tuple[float, float]:
    least, most = np.nanmin(values, initial=np.inf), np.nanmax(values, initial=-np.inf)
    room = np.fmax(share * (most - least), at_least)
    return (least - room, most + room) if room > 0 else (-np.inf, np.inf)


def traced(
    view: View,
    values: dict[str, Numbers],
    line: Callable[[Array], Line],
    tests: Line,
    labels: tuple[str, str],
) -> Graph:
    """`line` turns predictions on the grid `values` into the coordinates of a curve."""
    found, beside = view.bands(values), view.beside
    return Graph(
        x_label=labels[0],
        y_label=labels[1],
        tests=tests,
        refitted=line(found.predicted),
        published=line(view.equation.predict(values | view.published)) if view.published else None,
        mean_band=(line(found.confidence[0]), line(found.confidence[1])),
        test_band=(line(found.prediction[0]), line(found.prediction[1])),
        beside=line(beside.predict({**values, **beside.coefficients})) if beside else None,
        names=view.names,
    )


def along_one_input(view: View) -> tuple[Callable[[], Graph], str] | None:
    """What makes the graph of an explicit equation, and its caption."""
    variables = [n for n in expression.names(view.equation.sides[1]) if n in view.inputs]
    if view.equation.implicit or not variables:
        return None
    if abscissa := _single_abscissa(view, variables):
        return partial(_along, view, abscissa, False), f"The data and the equation, {BANDS}."
    driver = max(variables, key=lambda name: _influence(view, name))
    caption = (
        f"The equation against {driver}, with the other inputs at their medians, {BANDS}. Each "
        "test is moved to those medians by the refit, and keeps its residual."
    )
    return partial(_along, view, driver, True), caption


def _is_a_name(text: str) -> bool:
    return text.replace("′", "").replace("'", "").replace("’", "").isidentifier()


def _single_abscissa(view: View, variables: list[str]) -> str | None:
    """The variable, or the ratio of two, that alone decides the right side."""
    varying = [name for name in variables if np.ptp(view.inputs[name]) > 0]
    if len(variables) == 2:
        values = {**view.inputs, **view.equation.coefficients}
        doubled = values | {name: 2 * view.inputs[name] for name in variables}
        sides = [expression.evaluate(view.equation.sides[1], each) for each in (values, doubled)]
        if np.allclose(sides[0], sides[1], rtol=1e-9) and (view.inputs[variables[1]] != 0).all():
            return "/".join(variables) if all(map(_is_a_name, variables)) else None
    return (varying or variables)[0] if len(varying) <= 1 else None


def _influence(view: View, name: str) -> float:
    values = {**view.typical(), name: view.inputs[name], **view.equation.coefficients}
    return float(np.nan_to_num(np.nanstd(view.equation.predict(values))))


def _along(view: View, abscissa: str, adjusted: bool) -> Graph:
    equation, typical = view.equation, view.typical()
    top, _, bottom = (
        (abscissa, "", "") if abscissa in equation.variables else abscissa.partition("/")
    )
    x = view.inputs[top] / (view.inputs[bottom] if bottom else 1)
    grid = np.linspace(x.min(), x.max(), 80)
    values = typical | {top: grid * (typical[bottom] if bottom else 1)}
    left_text, tests = equation.text.split("=")[0].replace(" ", ""), view.tests
    # fcc/fco is shown as that ratio; log(y) and y − 1 are shown as y.
    as_left = (
        not adjusted and not equation.whole_left and len(expression.names(equation.sides[0])) > 1
    )

    def ordinate(output: Array, at: dict[str, Numbers]) -> Array:
        if not as_left:
            return np.asarray(output)
        return np.asarray(expression.evaluate(equation.sides[0], {**at, equation.output: output}))

    if adjusted:
        moved = equation.predict({**typical, top: x, **equation.coefficients})
        refitted = view.refitted
        tests = tests * moved / refitted if (refitted > 0).all() else tests + moved - refitted
    y = ordinate(tests, view.inputs)
    x_label, x_factor = view.axis(abscissa, x)
    y_label, y_factor = view.axis(left_text if as_left else equation.output, y)

    def line(output: Array) -> tuple[Array, Array]:
        return grid * x_factor, np.broadcast_to(ordinate(output, values), grid.shape) * y_factor

    labels = x_label, f"{y_label}, adjusted" if adjusted else y_label
    return traced(view, values, line, (x * x_factor, y * y_factor), labels)
