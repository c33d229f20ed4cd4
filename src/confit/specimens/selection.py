"""From a table to the arrays that a model needs, with an account of every row."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from confit.arrays import Array
from confit.findings import InputError, Kind, Setting, kind_of, settings_in
from confit.models import expression
from confit.models.model import Model
from confit.prose import listed
from confit.results.reading import DroppedRow, TableRead
from confit.specimens.groups import copies_warning, subgroup_keys
from confit.specimens.identity import Summary, doubts_about, excluded
from confit.specimens.offers import lacking_parts, missing_column
from confit.specimens.plausibility import impossible, remarks_on
from confit.specimens.questions import MissingColumn, together
from confit.specimens.sheet import Sheet
from confit.specimens.values import Values, Variable, behind, columns_of
from confit.tables.headings import names_specimen
from confit.tables.table import Column

# No formula can spell these. The last two have only reasons: rows that are not the model's to fit.
WEIGHT, GROUP, SHAPE, CONTROL = " weight", " group", " shape", " control"
_NO_STUDIES = Variable("study", np.array([]))
AS_CONTROL = Kind.CONTROL("an unconfined control")


@dataclass
class Selection:
    """The rows that pass the filter. Values may still be NaN, each with its reason."""

    model: Model
    values: dict[str, Array]
    reasons: dict[str, dict[int, str]]
    positions: Array  # in the table
    rows: Array
    tables: Array  # the name of each row's table
    labels: Array
    groups: Array | None
    dropped: list[DroppedRow] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    sources: list[TableRead] = field(default_factory=list)
    # By heading, the columns that nothing reads: numbers in the file's own unit, or labels.
    unused: dict[str, Array] = field(default_factory=dict)
    read: dict[str, Variable] = field(default_factory=dict)  # for every row of the table
    consulted: list[Variable] = field(default_factory=list)  # those, and all that they rest on
    used: set[Column] = field(default_factory=set)
    by: Array | None = None  # the label or the number that decides each row's subgroup

    def incomplete(self, names: Sequence[str]) -> dict[int, str]:
        """The rows that lack any of these values, with why."""
        found: dict[int, str] = {}
        for name in reversed(names):
            found |= self.reasons.get(name, {})
        return dict(sorted(found.items()))

    def entry(self, position: int, reason: str) -> DroppedRow:
        return DroppedRow(row=self.rows[position], reason=reason, table=self.tables[position])


def select(
    sheet: Sheet,
    model: Model,
    names: Sequence[str],
    *,
    label: str | None = None,
    weights: str | None = None,
    by: str | None = None,
    explain: bool = True,
) -> Selection:
    """Raises every question at once. Unless it must `explain`, it offers nothing for a column."""
    table, values = sheet.table, sheet.values(model)
    found, questions = _variables(values, model, names, explain)
    found |= {WEIGHT: weights_of(values, weights)} if weights else {}
    try:
        passing = _filter(values, sheet.where)
    except InputError as error:
        raise together([*questions, error]) from None
    kept = np.flatnonzero(np.nan_to_num(passing.values))
    parts = [*(found[name] for name in names if name in found), *passing.parts]
    read = behind([*parts, *(found[WEIGHT].parts if weights else ())])

    outside, tests = excluded(values, model)
    reasons = {name: each.reasons for name, each in found.items()}
    reasons[CONTROL] = dict.fromkeys(_controls(sheet, model, read), AS_CONTROL)
    reasons[SHAPE] = outside | sheet.specimens.outside(model)
    taken = kept[~np.isin(kept, [*reasons[CONTROL], *reasons[SHAPE]])]
    for variable in read:
        reasons[SHAPE] |= impossible(values, variable, taken)

    remarks = list(remarks_on(values, read, taken))
    remarks += doubts_about(sheet.specimens, values, model, taken)
    lengths = [each for each in behind(tests) if each.name == "length" and each not in read]
    remarks += remarks_on(values, lengths, taken)  # in metres, every column would pass for a stub
    if sheet.controls and model.name != "formula":
        remarks += sheet.controls.against(read)
    if questions := [*questions, *(each for each in remarks if isinstance(each, InputError))]:
        raise together(questions)

    consulted = behind([*read, *tests, passing], consulted=True)
    studies, labels = sheet.studies or _NO_STUDIES, _labels(values, label)
    groups = studies.values if sheet.studies else None
    reasons[GROUP] = studies.reasons
    warnings = [*table.origin.warnings, *(text for each in consulted for text in each.warnings)]
    warnings += [*(each for each in remarks if isinstance(each, str)), *studies.warnings]
    if sheet.group is not None:
        warnings += copies_warning(sheet.originals, table.rows, groups, kept)
    used = columns_of([*consulted, studies])
    used |= set(filter(None, [values.column(by, typed=True) if by else None]))
    filtered = Kind.FILTERED(f"excluded by the filter {sheet.where}")
    failing = np.flatnonzero(np.nan_to_num(passing.values) == 0).tolist()
    dropped = [(int(table.rows[i]), passing.reasons.get(i, filtered)) for i in failing]
    place = {position: i for i, position in enumerate(kept.tolist())}
    selection = Selection(
        model=model,
        values={name: each.values[kept] for name, each in found.items()},
        reasons={
            name: {place[i]: why for i, why in each.items() if i in place}
            for name, each in reasons.items()
        },
        positions=kept,
        rows=table.rows[kept],
        tables=np.full(len(kept), table.name, dtype=object),
        labels=np.array(labels.labels if labels else [""] * len(table.rows), dtype=object)[kept],
        groups=None if groups is None else groups[sheet.originals[kept]],
        dropped=[
            DroppedRow(row=row, reason=why, table=table.name)
            for row, why in (*table.origin.left_out, *dropped)
        ],
        warnings=[each for each in dict.fromkeys(warnings) if not _is_heeded(each, sheet.where)],
        unused=_unused(sheet, used, kept),
        read={each.label: each for each in read},
        consulted=consulted,
        used=used | {labels} if labels else used,
        by=subgroup_keys(values, by)[kept] if by else None,
    )
    notes = [*(text for each in (*read, passing) for text in each.notes), *studies.notes]
    selection.sources = [_account(sheet, selection, names, [*notes, *_notes(sheet, model, found)])]
    return selection


def _variables(
    values: Values, model: Model, names: Sequence[str], explain: bool
) -> tuple[dict[str, Variable], list[InputError]]:
    """Those that can be had, and a question for each of the others."""
    found, questions, missing = {}, [], dict[str, InputError]()
    for name in names:
        try:
            found[name] = values.get(name) if values.declared(name) else values.typed(name)
        except MissingColumn as error:
            missing[error.names[0]] = error
        except InputError as error:
            questions.append(error)
    for name in list(missing):
        # One that would follow from another that is missing needs no question of its own.
        if (lacking := lacking_parts(values, name)) and missing.keys() >= set(lacking):
            del missing[name]
        elif explain and name in model.measurable:
            missing[name] = missing_column(values, name)
    return found, [*questions, *missing.values()]


def _controls(sheet: Sheet, model: Model, read: list[Variable]) -> list[int]:
    """A formula is fitted to the rows that it is given, unless it needs the controls."""
    has_fco = (model.name != "formula" or model.geometry) and {"fco", "fc"} & set(model.inputs)
    needs_them = has_fco or sheet.naming.controls or any(v.origin == "controls" for v in read)
    return np.flatnonzero(sheet.controls.rows).tolist() if sheet.controls and needs_them else []


def _labels(values: Values, label: str | None) -> Column | None:
    if label:
        labels = values.labels(label)
        return values.column(label, typed=True) or Column(label, label, None, labels)
    named = (column for column in values.table.columns if names_specimen(column.name))
    return next(named, None)


def _notes(sheet: Sheet, model: Model, found: dict[str, Variable]) -> Iterator[str]:
    if model.pressure_rule:
        # A comparison drops this note by its kind, so no other note here may have that kind.
        yield Kind.MODEL("There is no column for fl. ", model.notes[0])
    # A control's ultimate strain may be its strain at the peak, or may lie well beyond it.
    controls, eco, ecu = sheet.controls, found.get("eco"), found.get("ecu")
    if not (controls and eco and ecu and ecu.column and eco.origin == "default"):
        return
    if len(strains := ecu.values[controls.rows & np.isfinite(ecu.values)]):
        yield Kind.DEFAULT(
            f'eco = {eco.formula} is assumed. Under "{ecu.column.heading}" the controls average '
            f"{strains.mean():.3g}; if that is their strain at the peak stress, give ",
            Setting("derived", "ecc", "ecu", quoted=True),
            " to use it.",
            columns=[ecu.column.heading],
        )


def _is_heeded(warning: str, where: str | None) -> bool:
    """Whether the filter is the very one that the warning proposes."""
    return Setting("where", value=where or "") in settings_in(warning)


def pooled(selections: Sequence[Selection], as_studies: bool = False) -> Selection:
    """Several selections of the same variables as one.

    A table that names no studies is one study if another does name them, or if `as_studies`.
    """
    groups = None
    if as_studies or any(each.groups is not None for each in selections):
        groups = np.concatenate([s.tables if s.groups is None else s.groups for s in selections])
    first = selections[0]
    starts = np.cumsum([0] + [len(each.rows) for each in selections]).tolist()
    keys = [np.full(len(each.rows), None) if each.by is None else each.by for each in selections]

    def joined(attribute: str) -> Array:
        return np.concatenate([getattr(each, attribute) for each in selections])

    return Selection(
        model=first.model,
        values={n: np.concatenate([each.values[n] for each in selections]) for n in first.values},
        reasons={
            name: {
                start + i: why
                for start, each in zip(starts, selections, strict=False)
                for i, why in each.reasons.get(name, {}).items()
            }
            for name in dict.fromkeys(key for each in selections for key in each.reasons)
        },
        positions=joined("positions"),
        rows=joined("rows"),
        tables=joined("tables"),
        labels=joined("labels"),
        groups=groups,
        by=None if first.by is None else np.concatenate(keys),
        dropped=[entry for each in selections for entry in each.dropped],
        warnings=[warning for each in selections for warning in each.warnings],
        sources=[source for each in selections for source in each.sources],
    )


def _unused(sheet: Sheet, used: set[Column], kept: Array) -> dict[str, Array]:
    def cells(column: Column) -> Array:
        return np.array(column.labels, dtype=object) if column.is_text else column.numbers.values

    return {each.heading: cells(each)[kept] for each in sheet.columns.heeded if each not in used}


def summary(sheet: Sheet, selection: Selection, taken: Array) -> Summary:
    """What the rows at these positions of the table were taken to be, and what the others are."""
    others = np.setdiff1d(np.arange(len(sheet.table.rows)), taken, assume_unique=True)
    why = dict.fromkeys(others.tolist(), Kind.FILTERED)
    why |= dict.fromkeys(others[np.isin(others, selection.positions)].tolist(), Kind.BLANK)
    for i, reason in selection.incomplete([CONTROL, SHAPE]).items():
        if selection.positions[i] in why:
            why[selection.positions[i]] = kind_of(reason)
    return sheet.specimens.summary(selection.model, taken, why)


def not_used(sheet: Sheet, used: set[Column]) -> tuple[str, ...]:
    used = used | sheet.specimens.evidence | sheet.columns.of_units
    used |= {column.part_of for column in used if column.part_of}
    return tuple(c.heading for c in sheet.table.columns if c not in used and not c.part_of)


def _account(
    sheet: Sheet, selection: Selection, names: Sequence[str], notes: list[str]
) -> TableRead:
    origin, model = sheet.table.origin, selection.model
    outputs = [name for name in names if name in model.outputs]
    lacking = set(selection.incomplete([CONTROL, SHAPE, GROUP, *(set(names) - set(outputs))]))
    if outputs:
        lacking |= set.intersection(*(set(selection.reasons[name]) for name in outputs))
    headings = {each.column.name for each in selection.read.values() if each.column}
    return TableRead(
        name=origin.name,
        title=origin.title,
        source=origin.source,
        columns=tuple(variable.account() for variable in selection.read.values()),
        notes=tuple(dict.fromkeys([*origin.notes, *notes])),
        errata=tuple(erratum for erratum in origin.errata if erratum.column in headings),
        **summary(sheet, selection, np.delete(selection.positions, sorted(lacking))),
        unused=not_used(sheet, selection.used),
    )


def _filter(values: Values, where: str | None) -> Variable:
    if not where:
        return Variable("the filter", np.ones(len(values.table.rows)))
    tree = expression.parse(where)
    if tree.op in ("name", "number", "+", "-", "*", "/", "^"):
        raise Kind.SETTING.error(
            Setting("where"), f' needs a condition, such as "fco > 50"; got "{where}".'
        )
    test, warnings = values.compute("the filter", where), list[str]()
    if not np.nan_to_num(test.values).any():
        raise Kind.TOO_FEW.error(
            f"No row of {values.table.name} passes ",
            Setting("where", value=where, quoted=True),
            ". Numbers in it are in N, mm and MPa, and text needs quotes.",
        )
    for each in expression.walk(tree):
        leaves = {arg.op: arg.value for arg in each.args}
        if "text" in leaves:
            labels = np.array(values.labels(leaves["name"]), dtype=object)
            matches = each if each.op == "contains" else expression.node("==", *each.args)
            if not np.nansum(expression.evaluate(matches, {leaves["name"]: labels})):
                warning = (
                    f'In the filter, "{leaves["text"]}" matches no {leaves["name"]}. The values '
                    f"are: {listed(list(dict.fromkeys(filter(None, labels))), 12)}."
                )
                warnings.append(Kind.SETTING(warning, columns=[leaves["name"]]))
    notes = []
    for part in test.parts:
        if part.unit is not None and set(part.written_units) - {part.unit}:
            note = f"In the filter, {part.name} is in {part.unit or 'fractions'}."
            notes.append(Kind.UNIT(note, columns=[part.name]))
    return replace(test, warnings=warnings, notes=notes)


def weights_of(values: Values, weights: str) -> Variable:
    table = values.table
    headings = [column.heading for column in table.columns]
    variable = values.compute("weight", f"`{weights}`" if weights in headings else weights)
    if (negative := variable.values < 0).any():
        raise Kind.SETTING.error(
            f"{table.name}, row {table.rows[negative][0]}: the weight "
            f"{weights} is negative. Weights must be 0 or more.",
            rows=table.rows[negative],
        )
    weightless = np.flatnonzero(variable.values == 0).tolist()
    reasons = variable.reasons | dict.fromkeys(weightless, Kind.WEIGHTLESS("weight 0"))
    return replace(variable, reasons=reasons)
