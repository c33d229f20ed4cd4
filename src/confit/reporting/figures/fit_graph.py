"""The graph of a fit as numbers, which both the figures and the page draw."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from confit.arrays import Array, Numbers
from confit.inference.bands import Bands, bands
from confit.inference.statistics import ratios
from confit.models import expression
from confit.models.equation import Equation
from confit.prose import variable
from confit.reporting.figures.labels import scaled, symbol_text
from confit.reporting.shown_units import unconverted
from confit.results.fit import ModelUsed, OutputFit

Line: TypeAlias = tuple[Array, Array]
_WILD = 10  # a band that is this many times as tall as the data would squeeze them into a line


class Trace(NamedTuple):
    """A line, a band's outline, or crosses. Its look, a CSS class on the page, says which."""

    look: str
    name: str  # in the legend
    x: Array
    y: Array
    colour: str = ""


@dataclass(frozen=True)
class View:
    """One output of a fit, as the arrays that its figures need."""

    output: OutputFit
    model: ModelUsed
    names: tuple[str, str] = ("Refitted", "")  # of its equation, and of the one beside it
    beside: Equation | None = None

    def at_face_value(self) -> "View":
        """Least squares with its textbook bands, beside any equation for other laboratories."""
        output, advice = self.output, self.output.advice
        name = output.label if self.published else "Fitted"
        if (plain := output.at_face_value) is None:
            return replace(self, names=(name, ""))
        if output.method != "least-squares":
            names = "Least squares", output.label
            return View(plain, self.model, names, output.refitted_equation)
        beside = output.updated_equation if advice and advice.elsewhere == "updated" else None
        return View(plain, self.model, (name, "Updated"), beside)

    @property
    def equation(self) -> Equation:
        return self.output.refitted_equation

    @cached_property
    def inputs(self) -> dict[str, Array]:
        return {k: np.array(v, dtype=float) for k, v in self.output.specimens.inputs.items()}

    @cached_property
    def tests(self) -> Array:
        return np.array(self.output.specimens.test, dtype=float)

    @cached_property
    def refitted(self) -> Array:
        return np.array(self.output.specimens.refitted, dtype=float)

    @cached_property
    def as_published(self) -> Array | None:
        predictions = self.output.specimens.published
        return None if predictions is None else np.array(predictions, dtype=float)

    @property
    def groups(self) -> tuple[str, ...] | None:
        """What colours the points."""
        return self.output.specimens.subgroup or self.output.specimens.group

    @property
    def published(self) -> dict[str, float] | None:
        """The published coefficients, if they belong to this form of the equation."""
        entries = self.output.coefficients
        values = {k: entry.published for k, entry in entries.items() if entry.published is not None}
        return values if len(values) == len(entries) else None

    def typical(self) -> dict[str, Numbers]:
        return {name: np.median(values) for name, values in self.inputs.items()}

    def symbol(self, name: str) -> str:
        return symbol_text(name, self.model.quantities)

    def axis(self, name: str, values: Array, prefix: str = "") -> tuple[str, float]:
        text = prefix + self.symbol(name) + unconverted(name, self.model)
        return scaled(text, self.model.unit_of(name), values, name)

    def residuals(self, relative: bool) -> tuple[str, Callable[[Array], Array]]:
        """An axis's label, and what turns predictions into test/predicted or test − predicted."""
        if relative:
            return "Test / predicted", lambda predicted: ratios(self.tests, predicted)
        label, factor = self.axis(self.output.name, self.tests - self.refitted, "Error in ")
        return label, lambda predicted: (self.tests - predicted) * factor

    def bands(self, values: dict[str, Numbers]) -> Bands:
        """At the median weight. Without a spread, the bands have no width."""
        values = {**values, **self.equation.coefficients}
        weights = self.output.specimens.weight
        if spread := self.output.spread:
            weight = np.median(weights) if weights else 1.0
            return bands(self.equation, values, spread, self.equation.residual, weight)
        predicted = self.equation.predict(values)
        return Bands(predicted, (predicted, predicted), (predicted, predicted))


@dataclass(frozen=True, kw_only=True)
class Graph:
    labels: tuple[str, str]  # of x and y
    tests: Line
    refitted: Line
    published: Line | None
    mean_band: tuple[Line, Line]  # its lower and upper edges
    test_band: tuple[Line, Line]
    beside: Line | None = None
    names: tuple[str, str] = ("Refitted", "")  # of `refitted` and `beside`

    def limits(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The most to show of each axis: all of the data and the bands, and some way beyond."""
        whole = [self.refitted, *self.mean_band, *self.test_band]
        x, y = (np.concatenate([line[k] for line in whole]) for k in (0, 1))
        return _around(self.tests[0], 0.06, x), _around(self.tests[1], 0.35, y)

    def lines(self) -> list[Trace]:
        found = (
            ("refitted", self.names[0], self.refitted),
            ("beside", self.names[1], self.beside),
            ("published", "Published", self.published),
        )
        return [Trace(look, name, *line) for look, name, line in found if line]

    def outlines(self) -> list[Trace]:
        """Round each band that is shown, the inner one first."""
        found = ("mean-band", "mean", self.mean_band), ("test-band", "new test", self.test_band)
        return [
            Trace(look, f"95% band, {of}", *np.hstack([low, np.fliplr(high)]))
            for look, of, (low, high) in found
            if self.has((low, high))
        ]

    def has(self, band: tuple[Line, Line]) -> bool:
        """A band that is left out has no width."""
        return bool((np.abs(band[1][1] - band[0][1]) > 0).any())

    def without_bands(self) -> "Graph":
        none = self.refitted, self.refitted
        return replace(self, mean_band=none, test_band=none)

    def _is_wild(self, band: tuple[Line, Line]) -> bool:
        y = np.append(self.tests[1], self.refitted[1])
        y, edges = y[np.isfinite(y)], np.append(band[0][1], band[1][1])
        if not (len(y) and self.has(band)):
            return False
        # Tests that happen to agree do not make a modest band wild.
        scale = max(np.ptp(y), 0.2 * np.abs(y).max())
        return not np.nanmax(edges) - np.nanmin(edges) <= _WILD * scale

    def as_shown(self, with_bands: bool) -> tuple["Graph", str, str]:
        """Less any band that cannot be shown whole; and a clause and a sentence for its caption."""
        if not (with_bands and self.has(self.test_band)):
            return self.without_bands(), "", ""
        if self._is_wild(self.mean_band):
            return self.without_bands(), "", " The 95% bands are too wide to show."
        if self._is_wild(self.test_band):
            return (
                replace(self, test_band=(self.refitted, self.refitted)),
                ", with the 95% confidence band",
                " The prediction band is too wide to show.",
            )
        return self, ", with the 95% confidence and prediction bands", ""


def _around(data: Array, share: float, lines: Array) -> tuple[float, float]:
    (low, high), (least, most) = _padded(data, share), _padded(np.append(data, lines), 0.05)
    return (min(low, least), max(high, most)) if most > least else (-np.inf, np.inf)


def _padded(values: Array, share: float) -> tuple[float, float]:
    values = values[np.isfinite(values)]
    if not len(values):
        return np.inf, -np.inf
    room = share * np.ptp(values)
    return values.min() - room, values.max() + room


def _traced(
    view: View,
    values: dict[str, Numbers],
    line: Callable[[Array], Line],
    tests: Line,
    labels: tuple[str, str],
) -> Graph:
    """`line` turns predictions on the grid `values` into the coordinates of a curve."""
    found, beside = view.bands(values), view.beside
    return Graph(
        labels=labels,
        tests=tests,
        refitted=line(found.predicted),
        published=line(view.equation.predict(values | view.published)) if view.published else None,
        mean_band=(line(found.confidence[0]), line(found.confidence[1])),
        test_band=(line(found.prediction[0]), line(found.prediction[1])),
        beside=line(beside.predict({**values, **beside.coefficients})) if beside else None,
        names=view.names,
    )


def along_one_input(view: View, with_bands: bool = True) -> tuple[Graph, str] | None:
    """The graph of an explicit equation, and its caption."""
    variables = [n for n in expression.names(view.equation.sides[1]) if n in view.inputs]
    if view.equation.implicit or not variables:
        return None
    if abscissa := _single_abscissa(view, variables):
        graph, clause, remark = _along(view, abscissa, adjusted=False).as_shown(with_bands)
        return graph, f"The test results and the equation{clause}.{remark}"
    driver = max(
        variables, key=lambda name: (len(set(view.inputs[name])) > 2, _influence(view, name))
    )
    graph, clause, remark = _along(view, driver, adjusted=True).as_shown(with_bands)
    return graph, (
        f"The equation against {variable(driver)}{clause}. The other inputs are at their medians, "
        f"and the test results are adjusted to those medians by the equation.{remark}"
    )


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
    return _traced(view, values, line, (x * x_factor, y * y_factor), labels)


def coordinates(view: View, values: dict[str, Numbers], output: Array) -> dict[str, Array]:
    """An interaction equation's X, Z and any Y, at these inputs and loads."""
    known = {**values, view.equation.output: output}
    return {
        name: expression.evaluate(expression.parse(text), known)
        for name, text in view.equation.shorthand.items()
    }


def coordinate_title(view: View, name: str) -> str:
    return f"{view.symbol(name)} = {view.symbol(view.equation.shorthand[name])}"


def interaction(view: View) -> Graph:
    """The curve is traced by the predictions for a median section at growing eccentricity."""
    shorthand, values = view.equation.shorthand, view.typical()
    data = coordinates(view, view.inputs, view.tests)
    eccentricity = expression.names(expression.parse(shorthand["X"]))[1]
    values[eccentricity] = np.linspace(0, 1, 90) ** 3 * 20 * view.inputs[eccentricity].max()
    shown = np.ones(len(data["X"]), bool)
    if "Y" in shorthand:
        values[expression.names(expression.parse(shorthand["Y"]))[1]] = 0.0
        shown = data["Y"] == 0

    def line(output: Array) -> tuple[Array, Array]:
        found = coordinates(view, values, output)
        return found["X"], found["Z"]

    labels = coordinate_title(view, "X"), coordinate_title(view, "Z")
    graph = _traced(view, values, line, (data["X"][shown], data["Z"][shown]), labels)
    return _with_upright_bands(graph, view, values, line)


def _with_upright_bands(
    graph: Graph, view: View, values: dict[str, Numbers], line: Callable[[Array], Line]
) -> Graph:
    """Bands on Z at each X. Those on the load run along rays, and fold where they are wide."""
    if not (spread := view.output.spread):
        return graph
    plain = Equation("Z", view.equation.text, view.equation.coefficients)
    known: dict[str, Numbers] = {"Y": 0.0, **plain.coefficients}
    x, z = graph.refitted
    on_z = replace(spread, residual=None, bias_unit=None)
    low, high = bands(plain, known | {"X": x}, on_z, "absolute").confidence
    # The scatter of a new test is on the fit's own scale, so it is found there and carried over.
    exact = replace(spread, root=tuple((0.0,) * len(row) for row in spread.root))
    loads = replace(view, output=replace(view.output, spread=exact)).bands(values).prediction
    below, above = (
        np.hypot(high - z, at_z - plain.predict(known | {"X": at_x}))
        for at_x, at_z in map(line, loads)
    )
    return replace(
        graph, mean_band=((x, low), (x, high)), test_band=((x, z - below), (x, z + above))
    )
