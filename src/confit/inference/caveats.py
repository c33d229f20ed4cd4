"""What must be said beside a result of a published model: its defaults, caps and physics."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from confit.arrays import Array
from confit.findings import Kind, Setting
from confit.inference.physics import said_of, violations
from confit.models import expression
from confit.models.equation import Equation
from confit.models.model import Caution, Model
from confit.prose import listed, variable
from confit.results.reading import VariableRead
from confit.specimens.sample import Sample

NOTABLE = 0.03  # a smaller share of a prediction is not worth a sentence


class Convention(NamedTuple):
    """`other` is a constant multiple of the model's default, and `reason` says who uses it."""

    meaning: str
    other: str
    reason: str
    doubtful: bool = True  # False for a default that nearly everyone takes: it earns no warning
    only_for: str | None = None  # the one default that it rivals


CONVENTIONS = {
    "buckling_length": Convention(
        "buckling length", "length", "as between pinned ends, and as some papers take it"
    ),
    # Wang, Hajirasouliha, Guadagnini & Pilakoutas (2021) measured shares of 0.73 to 0.89.
    "eh": Convention(
        "wrap's hoop strain at rupture", "0.8*efu", "as tests on cylinders have measured"
    ),
    "eco": Convention(
        "strain at the unconfined peak", "0.0025", "as stronger concretes reach", False, "0.002"
    ),
    "ke": Convention(
        "share of the coupons' strain that the textile reaches", "1", "the whole of it"
    ),
}


class Sensitivity(NamedTuple):
    name: str
    default: str
    output: str
    changes: Array  # of each prediction under the other convention, as a share

    @property
    def doubtful(self) -> bool:
        return CONVENTIONS[self.name].doubtful

    @property
    def rows(self) -> Array:
        return np.asarray(np.abs(self.changes) > NOTABLE)

    @property
    def largest(self) -> float:
        return float(self.changes[np.abs(self.changes).argmax()])

    def note(self, row: int) -> str:
        other = CONVENTIONS[self.name].other
        return Kind.DEFAULT(
            f"{self.output} changes by {self.changes[row]:+.0%} with {self.name} = {other}"
        )

    def sentence(self, subject: str, peers: Sequence["Sensitivity"] = ()) -> str:
        """A paper speaks once for all its `peers`, which are other models' defaults."""
        meaning, other, reason, *_ = CONVENTIONS[self.name]
        largest = max((each.largest for each in peers), key=abs, default=self.largest)
        taken = " or ".join(variable(each.default) for each in peers or [self])
        taken += ", depending on the model" * (len(peers) > 1)
        return Kind.DEFAULT(
            f"The {meaning} is not given, so it is taken as {self.default}. With "
            f"{other}, {reason}, {subject} would be up to {abs(self.largest):.0%} "
            f"{'higher' if self.largest > 0 else 'lower'}. To choose, add a column "
            f"{self.name}, or give ",
            Setting("derived", self.name, other, quoted=True),
            ".",
            columns=[self.name],
        ).for_a_paper(
            f"{variable(self.name)} was not available, and was taken as {taken}; with "
            f"{variable(other)}, the published predictions of {variable(self.output)} would be up "
            f"to {abs(largest):.0%} {'higher' if largest > 0 else 'lower'}"
        )


def _size(formula: str) -> float:
    tree = expression.parse(formula)
    return float(expression.evaluate(tree, dict.fromkeys(expression.names(tree), 1.0)))


def sensitivities(
    model: Model, equation: Equation, inputs: Mapping[str, Array], read: Iterable[VariableRead]
) -> Iterator[Sensitivity]:
    """Each default in use that decides some prediction. `equation` holds its coefficients."""

    def predicted(given: Mapping[str, Array]) -> Array:
        return equation.predict({**model.with_terms(given), **equation.coefficients})

    for each in read:
        name, default = each.name, each.formula or ""
        if each.origin != "default" or name not in CONVENTIONS or name not in inputs:
            continue
        if CONVENTIONS[name].only_for not in (None, default):
            continue
        factor = _size(CONVENTIONS[name].other) / _size(default)
        with np.errstate(all="ignore"):
            ratio = predicted({**inputs, name: factor * inputs[name]}) / predicted(inputs)
        found = Sensitivity(name, default, equation.output, np.nan_to_num(ratio - 1, posinf=0.0))
        if found.rows.any():
            yield found


def _is_published(sample: Sample) -> bool:
    return not sample.model.printed_model and None not in sample.equation.coefficients.values()


def published_faults(sample: Sample) -> tuple[str, ...]:
    """What the published equation does that physics forbids."""
    if not _is_published(sample):
        return ()
    equation = sample.equation
    known = {name: value or 0.0 for name, value in equation.coefficients.items()}
    found = violations(sample.model, equation, known, sample.values)
    return said_of("The published equation", "the published equation", found)


def _cautioned(sample: Sample) -> dict[Caution, int]:
    """The model's cautions that bear on this output, and how many rows earn each."""
    if not _is_published(sample):
        return {}
    model, size = sample.model, len(sample.kept)
    given = {name: v for name, v in sample.values.items() if name not in model.outputs}
    known = {**given, **model.coefficients}
    predicted = {
        each.output: each.predict(known)
        for each in model.equations
        if all(name in known or name == each.output for name in each.variables)
    }
    return {
        each: int(np.broadcast_to(rows, size).sum())
        for each, rows in model.earned(given | predicted).items()
        if not each.caps or sample.equation.output in each.caps
    }


def cautions(sample: Sample) -> list[str]:
    return [
        Kind.OUTSIDE(
            f"In {rows} of {len(sample.kept)} rows, as published: ", each.text
        ).for_a_paper(
            f"in {rows} of the {len(sample.kept)} tests, ",
            each.formally or each.text[:1].lower() + each.text[1:],
        )
        for each, rows in _cautioned(sample).items()
    ]


def is_capped(sample: Sample) -> bool:
    return any(each.caps for each in _cautioned(sample))


def _decisive_defaults(sample: Sample, doubtful: bool = True) -> list[Sensitivity]:
    if not _is_published(sample):
        return []
    read = sample.selection.sources[0].columns
    found = sensitivities(sample.model, sample.equation, sample.inputs, read)
    return [each for each in found if each.doubtful == doubtful]


def default_remarks(sample: Sample, doubtful: bool) -> list[str]:
    found = _decisive_defaults(sample, doubtful)
    return [each.sentence(f"the published {each.output}") for each in found]


def shared_default_warnings(samples: Sequence[Sample]) -> list[str]:
    """For several models, one sentence on each default, with its largest effect."""
    users: dict[tuple[str, str], dict[str, Sensitivity]] = {}
    for sample in samples:
        for each in _decisive_defaults(sample):
            users.setdefault((each.name, each.default), {})[sample.model.name] = each
    worst = [max(group.values(), key=lambda each: abs(each.largest)) for group in users.values()]
    return [
        each.sentence(
            f"the {each.output} of {listed(list(group), 3)}",
            [peer for peer in worst if peer.name == each.name],
        )
        for each, group in zip(worst, users.values(), strict=True)
    ]
