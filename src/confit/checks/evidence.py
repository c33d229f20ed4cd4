"""The rows behind a fit, in a form that can be read another way and fitted again."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from confit.arrays import Array, Numbers
from confit.findings import InputError
from confit.fitting.estimate import Estimate, plain_starts
from confit.fitting.solver import solve
from confit.inference.validation import content_order
from confit.models import expression
from confit.models.equation import Equation
from confit.models.model import Model
from confit.results.reading import VariableRead
from confit.specimens.sample import Sample, terms_of

TRIAL_ROWS = 100  # enough to tell one reading from another
_TRIAL_EVALUATIONS = 40


@dataclass(frozen=True)
class Evidence:
    model: Model
    equation: Equation
    given: Mapping[str, Array]  # the inputs and the measured output
    read: Mapping[str, VariableRead]  # where each came from, and the parts of those computed

    @classmethod
    def of(cls, sample: Sample) -> Self:
        given, output = sample.inputs, sample.equation.output
        if not sample.equation.whole_left:
            given[output] = sample.values[output]
        # A flag that mends one table of several would not do what its trial on all rows did.
        sources = sample.selection.sources
        read = {column.name: column for column in sources[0].columns} if len(sources) == 1 else {}
        return cls(sample.model, sample.equation, given, read)

    @cached_property
    def values(self) -> dict[str, Array]:
        """With the model's terms."""
        return terms_of(self.model, dict(self.given), len(next(iter(self.given.values()))))

    @property
    def inputs(self) -> dict[str, Array]:
        return {name: v for name, v in self.given.items() if name != self.equation.output}

    @cached_property
    def tests(self) -> Array:
        return self.equation.observed(self.given)

    def is_default(self, name: str) -> bool:
        default = self.model.defaults.get(name)
        return default is not None and name in self.read and self.read[name].formula == default

    def take(self, rows: Array) -> Self:
        return replace(self, given={name: v[rows] for name, v in self.given.items()})

    def trial_rows(self) -> Array:
        """An even spread of the rows, whatever their order in the file."""
        order = content_order(list(self.given.values()))
        return order[:: -(-len(order) // TRIAL_ROWS)]

    def times(self, name: str, factor: Numbers) -> Self | None:
        """With one variable multiplied, and so all that was computed from it.

        None if that changes nothing, or changes something by more than a factor.
        """
        powers = {each: self._power(each, name) for each in self.given}
        if np.isnan(list(powers.values())).any() or not any(powers.values()):
            return None
        return replace(self, given={k: v * factor ** powers[k] for k, v in self.given.items()})

    def _power(self, variable: str, part: str, within: tuple[str, ...] = ()) -> float:
        """The power to which a variable holds one of its parts; NaN if it is no product of it."""
        formula = self.read[variable].formula if variable in self.read else None
        if variable == part or formula is None:
            return float(variable == part)
        try:
            tree = expression.parse(formula)
        except InputError:  # an account in words, as of controls, which share the output's column
            return np.nan if part == self.equation.output else 0.0
        names = expression.names(tree)
        # Within its own formula, a name is the file's column.
        within = (*within, variable)
        powers = [0.0 if name in within else self._power(name, part, within) for name in names]
        if not any(powers):
            return 0.0
        if expression.text_names(tree):
            return np.nan
        steps = np.array([1.0, 2.0, 4.0])
        probe = {name: (j + 1.5) * steps ** powers[j] for j, name in enumerate(names)}
        first, second = np.diff(np.log2(np.broadcast_to(expression.evaluate(tree, probe), 3)))
        return float(first) if np.isclose(first, second) else np.nan

    def predict(self, coefficients: Mapping[str, float]) -> Array:
        try:
            predicted = self.equation.predict({**self.values, **coefficients})
        except InputError:  # a unit on trial may give a section that cannot be analysed
            return np.full(len(self.given[self.equation.output]), np.nan)
        return np.broadcast_to(predicted, len(self.tests))

    def refitted(self, fit: Estimate) -> Array:
        """Roughly the predictions that `fit` would have made, had it been given these values."""
        values = {name: self.values[name] for name in self.equation.variables}
        problem = replace(fit.problem, values=values, weights=None, loss="linear")
        problem = problem.on(problem.residual)
        theta = min(plain_starts(problem, fit.theta), key=problem.cost)
        if problem.cost(theta) < np.inf:
            theta = solve(problem, theta, _TRIAL_EVALUATIONS).theta
        return self.predict({**problem.fixed, **dict(zip(problem.free, theta, strict=True))})
