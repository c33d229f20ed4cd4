"""Whether a column that the model does not read explains its misfit, and what to do about it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from confit.arrays import Array
from confit.checks.evidence import Evidence
from confit.findings import Kind, Part, Setting
from confit.fitting.estimate import Estimate
from confit.prose import listed
from confit.specimens.sample import Sample
from confit.tables.headings import names_specimen, names_study, split_unit
from confit.units import parse_unit
from confit.vocabulary import spelling

MOST = 0.5  # of the squared misfit
LEVEL = 0.01  # shared among all the columns tried
# A product fits no number of its own, so chance seldom gives it the right size as well.
PRODUCT_LEVEL = 0.02
NEGLIGIBLE_MISFIT = 0.02
MOST_LAYERS = 20
MOST_LABELS = 12
FILLED = " filled"  # no label starts with a space
_RESULT_WORDS = re.compile(
    r"strain|peak|ultimate|fail|mode|rupture|crack|ductil|energy|tough|gain|increase|enhance"
    r"|pred|calc|theor|model|error|resid|diff|deviat|mean|average|remark|comment|note|observ"
    r"|displace|deflect|capacity|应变|峰值|极限|破坏|计算|误差|备注"
    r"|^(?:fc[cu]|ec[cu])|^(?:eu|[pn](?:u|ult|max)|cov|sd|std)$|(?:exp|test|fem?|fea)(?:$|/)"
)
_SERIAL_WORDS = {"", "no", "nr", "num", "number", "sn", "row", "index", "test", "序号", "编号"}


class Candidate(NamedTuple):
    heading: str
    # A count is a small whole number, a setting repeats or is a size, and a measurement is neither.
    kind: Literal["label", "count", "setting", "measurement"]
    rows: Array  # which rows have a value
    values: Array  # for those rows


class Explanation(NamedTuple):
    p: float
    share: float
    column: Candidate
    multiplies: tuple[str, ...] = ()  # the variables that it may multiply, the likeliest first


class Misfit(NamedTuple):
    """Residuals and the ways in which they can move, relative to each prediction if positive."""

    scale: Array
    residuals: Array
    slopes: Array  # one column a coefficient
    directions: list[Array]  # in which a column might act: on the whole, or on the fitted part


def unused_column(sample: Sample, fit: Estimate) -> str | None:
    """The sentence for the column that explains the most, if chance could hardly have done so."""
    evidence, groups = Evidence.of(sample), sample.groups
    unused = {heading: column[sample.kept] for heading, column in sample.selection.unused.items()}
    columns = [c for c in candidates(unused, evidence) if not _is_the_group(c, groups)]
    if not columns or (misfit := _misfit(evidence, fit)) is None:
        return None
    counts = sum(column.kind == "count" for column in columns)
    products, trends = [], []
    for column in columns:
        clusters = _clusters(column, evidence, groups)
        for direction in misfit.directions:
            trend = _trend(misfit, direction, column, clusters)
            if trend.p * len(columns) * len(misfit.directions) < LEVEL and trend.share > MOST:
                trends.append(trend)
        product = _product(evidence, fit, misfit, column) if column.kind == "count" else None
        if product and product.p * counts < PRODUCT_LEVEL and product.share > MOST:
            products.append(product)
    # A product says more than a trend, so it is preferred unless it leaves much more unexplained.
    least_left = min((1 - trend.share for trend in trends), default=1.0)
    products = [each for each in products if 1 - each.share < max(4 * least_left, 0.1)]
    if not (found := products or trends):
        return None
    best = min(found, key=lambda each: each.p)
    heading, share = best.column.heading, min(best.share, 0.99)
    return Kind.DOUBT(
        f'The column "{heading}" is not used, but it explains {share:.0%} of the misfit',
        *_remedy(best, evidence, grouped=groups is not None),
        ".",
        columns=[heading],
    ).for_a_paper(
        f'the variable "{heading}", which the equation lacks, explains {share:.0%} of the misfit'
    )


def _is_the_group(column: Candidate, groups: Array | None) -> bool:
    if groups is None:
        return False
    groups = groups[column.rows]
    pairs = set(zip(groups, column.values, strict=True))
    return len(pairs) == len(set(groups)) == len(set(column.values))


def _misfit(evidence: Evidence, fit: Estimate) -> Misfit | None:
    tests, predicted = evidence.tests, fit.predicted
    steps = 1e-6 * np.where(fit.theta == 0, 1, fit.theta)
    slopes = np.column_stack(
        [fit.problem.predict(fit.theta + s) - predicted for s in np.diag(steps)]
    )
    relative = (np.abs(np.log(tests / predicted)) < np.log(5)).all()
    scale = np.abs(predicted) if relative else np.full(len(tests), np.abs(tests).mean())
    residuals, slopes = (tests - predicted) / scale, slopes / scale[:, None]
    if not np.isfinite([residuals, *slopes.T]).all() or np.abs(residuals).max() < NEGLIGIBLE_MISFIT:
        return None
    whole, part = predicted / scale, slopes[:, np.linalg.norm(slopes, axis=0).argmax()]
    distinct = np.linalg.norm(_left(part, whole[:, None])[0]) > 0.01 * np.linalg.norm(part)
    return Misfit(scale, residuals, slopes, [whole, part] if distinct else [whole])


def _left(residuals: Array, design: Array) -> tuple[Array, int]:
    """What a regression leaves, and its rank."""
    norms = np.linalg.norm(design, axis=0)
    design = np.nan_to_num(design / np.where(norms > 0, norms, 1))
    solution, _, rank, _ = np.linalg.lstsq(design, residuals, rcond=1e-6)
    return residuals - design @ solution, int(rank)


def _clusters(column: Candidate, evidence: Evidence, groups: Array | None) -> Array:
    """Numbers the rows so that a study, or a set of replicates, with one value counts once."""
    inputs = np.column_stack([*evidence.inputs.values(), np.zeros(len(column.rows))])[column.rows]
    sets = [np.unique(inputs, axis=0, return_inverse=True)[1].ravel()]
    if groups is not None and len(set(groups)) > 1:
        sets.insert(0, np.unique(groups[column.rows].astype(str), return_inverse=True)[1])
    for index in sets:
        if len(set(zip(index, column.values, strict=True))) == index.max() + 1:
            return index
    return np.arange(len(column.values))


def _trend(misfit: Misfit, direction: Array, column: Candidate, clusters: Array) -> Explanation:
    """The F test of adding the column, as a straight line or as a level for each label."""
    from scipy import stats

    values = column.values[:, None]
    added = 1.0 * (values == np.unique(values)[1:]) if column.kind == "label" else values
    added = direction[column.rows, None] * (added - added.mean(axis=0))
    base = misfit.slopes.shape[1]
    table = np.column_stack([misfit.residuals[column.rows], misfit.slopes[column.rows], added])
    means = np.column_stack(
        [np.bincount(clusters, each) / np.bincount(clusters) for each in table.T]
    )

    def gain(rows: Array) -> tuple[float, int, int]:
        before, rank = _left(rows[:, 0], rows[:, 1 : 1 + base])
        after, full_rank = _left(rows[:, 0], rows[:, 1:])
        return 1 - (after @ after) / (before @ before), full_rank - rank, len(rows) - full_rank

    share, used, spare = gain(means)
    if used < 1 or spare < 2:
        return Explanation(1.0, 0.0, column)
    return Explanation(float(stats.beta.sf(share, used / 2, spare / 2)), gain(table)[0], column)


def _product(
    evidence: Evidence, fit: Estimate, misfit: Misfit, column: Candidate
) -> Explanation | None:
    """The fit again, with each input in turn multiplied by a count."""
    from scipy import stats

    hints = (_trend(misfit, d, column, np.arange(len(column.values))) for d in misfit.directions)
    if not max(hint.share for hint in hints) > MOST / 2:
        return None  # spares the refits
    evidence = evidence.take(column.rows)
    few = evidence.trial_rows()
    evidence, rows = evidence.take(few), np.flatnonzero(column.rows)[few]
    before, rank = _left(misfit.residuals[rows], misfit.slopes[rows])
    shares = {}
    for name in _multiplicands(evidence):
        if trial := evidence.times(name, column.values[few]):
            after = (trial.tests - trial.refitted(fit)) / misfit.scale[rows]
            shares[name] = np.nan_to_num(1 - (after @ after) / (before @ before))
    if not shares or len(rows) - rank < 3:
        return None
    best = max(shares.values())
    tied = tuple(name for name, share in shares.items() if 1 - share <= 1.5 * (1 - best) + 1e-9)
    p = stats.beta.sf(best, 0.5, (len(rows) - rank - 1) / 2)
    return Explanation(float(p), shares[tied[0]], column, tied)


def _multiplicands(evidence: Evidence) -> list[str]:
    """The inputs and assumed counts. Counts and thicknesses come first, to win a tie."""
    quantity = evidence.model.quantity
    assumed = [name for name in evidence.read if quantity(name).count and evidence.is_default(name)]
    names = dict.fromkeys([*assumed, *evidence.inputs])
    return sorted(names, key=lambda name: (name not in assumed, not name.startswith("t")))


def candidates(unused: Mapping[str, Array], evidence: Evidence) -> Iterator[Candidate]:
    for heading, values in unused.items():
        name, written = split_unit(heading)
        unit = parse_unit(written) if written else None
        key = spelling(name)
        if names_specimen(name) or key in _SERIAL_WORDS or _RESULT_WORDS.search(key):
            continue
        if key in map(spelling, evidence.model.outputs) or name.startswith("ε"):
            continue
        if values.dtype.kind != "f":
            yield from _labels(heading, np.array([f"{each}".strip().lower() for each in values]))
        elif 4 * np.isfinite(values).sum() < 3 * len(values):  # as a corner radius, for prisms only
            yield from _labels(heading, np.where(np.isfinite(values), FILLED, ""))
        else:
            yield from _numbers(heading, values, unit.internal if unit else None, evidence)


def _labels(heading: str, labels: Array) -> Iterator[Candidate]:
    sizes = np.unique(labels, return_counts=True)[1]
    if (sizes > 1).sum() > 1 and len(sizes) <= min(len(labels) / 2, MOST_LABELS):
        yield Candidate(heading, "label", np.ones(len(labels), bool), labels)


def _numbers(
    heading: str, column: Array, unit: str | None, evidence: Evidence
) -> Iterator[Candidate]:
    rows = np.isfinite(column)
    values = column[rows]
    sizes = np.unique(values, return_counts=True)[1]
    if sizes.max() > len(values) - 2:
        return  # one odd row would be matched with any outlier
    if not unit and np.isin(values, np.arange(1, MOST_LAYERS + 1)).all():
        yield Candidate(heading, "count", rows, values)
    elif (not unit and _around_one(values)) or _restates(values, evidence.take(rows)):
        return
    elif len(sizes) <= min(0.6 * len(values), MOST_LABELS):
        yield Candidate(heading, "setting", rows, values)
    elif unit not in ("", "N", "N*mm", "MPa") and not _like_a_result(values, evidence.take(rows)):
        yield Candidate(heading, "measurement", rows, values)


def _forms_of_the_result(evidence: Evidence) -> list[Array]:
    tests, inputs = evidence.tests, evidence.inputs.values()
    return [tests, *(form for x in inputs for form in (tests / x, tests * x**2, tests - x))]


def _around_one(values: Array) -> bool:
    """As test/predicted is. A few levels, such as 0.5, 1 and 1.5, are rather a setting."""
    low, middle, high = np.quantile(values, [0.2, 0.5, 0.8])
    if len(set(values)) <= 3:
        return bool(low > 0.8 and high < 1.25)
    return bool(low > 0.5 and 0.75 < middle < 1.35 and high < 2)


def _restates(values: Array, evidence: Evidence) -> bool:
    """Whether a column is the result in another form, as a load beside a stress, or a ratio."""
    logs = np.log(np.abs(values))
    return any(
        (logs - np.log(np.abs(form))).std() < 0.2 * logs.std()
        for form in _forms_of_the_result(evidence)
    )


def _like_a_result(values: Array, evidence: Evidence) -> bool:
    """Whether it is as small as a strain, changes sign as an error does, or follows the tests."""
    if np.abs(values).max() < 0.1 or values.min() < 0 < values.max():
        return True
    return any(
        np.corrcoef(values, form)[0, 1] ** 2 > 0.8 for form in _forms_of_the_result(evidence)
    )


def _remedy(found: Explanation, evidence: Evidence, grouped: bool) -> tuple[Part, ...]:
    """What follows "… explains 90% of the misfit", up to the last full stop."""
    column = found.column
    if found.multiplies:
        return _as_a_factor(column.heading, found.multiplies, evidence)
    if names_study(column.heading) and not grouped:
        group = Setting("group", value=column.heading, quoted=True)
        return ": the studies differ. Allow for that with ", group
    if column.kind == "label":
        return _as_kinds(column)
    mix = ", so the coefficients hold only for this mix of its values. Bring it into a "
    end = ". If it is itself a result of the test, ignore this" * (column.kind == "measurement")
    return mix, Setting("formula"), ", or fit like specimens together with ", Setting("where"), end


def _as_kinds(column: Candidate) -> tuple[str, Setting]:
    name, labels = _as_name(column.heading), sorted(set(column.values.tolist()))
    if FILLED in labels:
        finding, condition = "the rows that have it differ from the others", f"missing({name})"
    else:
        kinds = listed([label or "blank" for label in labels])
        finding = f"its kinds ({kinds}) do not follow one equation"
        commonest = max(filter(None, labels), key=column.values.tolist().count)
        condition = f"{name} == {commonest!r}"
    return f": {finding}. Fit each kind on its own, as with ", Setting("where", value=condition)


def _as_a_factor(
    heading: str, multiplies: Sequence[str], evidence: Evidence
) -> tuple[str, Setting]:
    name, *others = multiplies
    model, read = evidence.model, evidence.read.get(name)
    if model.quantity(name).count:
        meaning = model.quantity(name).meaning
        return f" if it counts the {meaning}. If it does, give ", Setting("columns", name, heading)
    own = f"({read.formula})" if read and read.formula else _as_name(name)
    alike = f" (or {listed(others)})" if others and model.name == "formula" else ""
    product = Setting("derived", name, f"{own}*{_as_name(heading)}")
    finding = f" if it multiplies {name}{alike}, as a count of layers would"
    return f"{finding}. If it does, give ", product


def _as_name(heading: str) -> str:
    """A heading as a formula can spell it, if possible without backticks, which a shell runs."""
    name = re.sub(r"\W+", "_", split_unit(heading)[0]).strip("_")
    return name if re.fullmatch(r"[^\W\d]\w*", name) else f"`{heading}`"
