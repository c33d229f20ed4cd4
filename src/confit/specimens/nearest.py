"""Which of the catalogue's models a table comes nearest to, and what it lacks for each."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from confit.findings import InputError, Kind, Retry, Setting, extended, kind_of
from confit.models import expression
from confit.models.catalogue import all_models
from confit.models.model import Model
from confit.prose import listed
from confit.results.reading import NearModel
from confit.specimens.columns import Naming
from confit.specimens.offers import lacking_parts
from confit.specimens.questions import MissingColumn
from confit.specimens.selection import CONTROL, SHAPE, select
from confit.specimens.sheet import Sheet
from confit.specimens.tidying import tidied
from confit.specimens.values import Values, behind, columns_of
from confit.tables.table import Table

# The best known of each kind. One that can run goes before another that uses a column or two more.
_USUAL = (
    *("mander1988-circular", "mander1988-rectangular", "lamteng2003", "awang2013"),
    *("aisc360-round", "mander1988", "richart1928"),
)


def _lacking(values: Values, model: Model, name: str) -> list[str]:
    """The name, or the few parts of its default that the sheet lacks."""
    if values.obtainable(name):
        return []
    parts = expression.names(expression.parse(model.defaults.get(name, "0")))
    absent = lacking_parts(values, name)
    return absent if 0 < 2 * len(absent) <= len(parts) else [name]


def _try(sheet: Sheet, model: Model) -> tuple[NearModel, int]:
    """What the model lacks, and how many of the sheet's columns it would use."""
    values, question, found = sheet.values(model), None, []
    missing = [each for name in model.inputs for each in _lacking(values, model, name)]
    outputs = [name for name in model.outputs if values.has(name)]
    for name in (*model.inputs, *outputs):
        with suppress(InputError):
            found.append(values.get(name))
    try:
        if not missing:
            selection = select(sheet, model, [*model.inputs, *outputs], explain=False)
            if len(unsuited := selection.incomplete([SHAPE, CONTROL])) == len(selection.rows):
                question = Kind.OUTSIDE("Every specimen is ", unsuited[max(unsuited)], ".")
    except InputError as error:
        question = error.finding
    missing += [] if outputs else model.outputs[:1]
    near = NearModel(name=model.name, missing=tuple(dict.fromkeys(missing)), question=question)
    return near, len(columns_of(behind(found, consulted=True)))


def _is_for_others(near: NearModel) -> bool:
    return kind_of(near.question or "") is Kind.OUTSIDE


def nearest_models(sheet: Sheet) -> list[NearModel]:
    """Every model, from those that could be fitted to those that use least of the sheet."""
    models = {name: sheet.suited(model) for name, model in all_models().items()}
    tried = [_try(sheet, model) for model in models.values()]

    def distance(entry: tuple[NearModel, int]) -> tuple[bool, bool, bool, int, bool]:
        near, columns = entry
        model, usual = models[near.name], near.name in _USUAL
        second_choice = bool(model.pressure_rule) or model.grade == "unchecked"
        unused = 2 * len(near.missing) - columns - (2 if usual and not near.missing else 0)
        is_last = near.name.endswith("-printed") or _is_for_others(near)
        return is_last, bool(near.missing), second_choice, unused, not usual

    return [near for near, columns in sorted(tried, key=distance) if columns]


def nearest_sentence(near: NearModel) -> str:
    return f"The nearest model is {near.name}, which lacks {listed(near.missing, 12) or 'nothing'}."


@contextmanager
def naming_the_nearest(
    tables: list[Table], naming: Naming, model: Model | None, *, fitting: bool = True
) -> Iterator[None]:
    """Add the nearest model to the error of a catalogue model that lacks a column."""
    try:
        yield
    except MissingColumn as error:
        if model and set(error.names) <= model.measurable and not error.retries:
            table = tidied(max(tables, key=lambda each: len(each.rows)))
            for near in nearest_models(Sheet(table, naming))[:1]:
                if not fitting:
                    outputs = all_models()[near.name].outputs
                    near = replace(near, missing=tuple(n for n in near.missing if n not in outputs))
                if _is_for_others(near):
                    continue
                if near.name == model.name or set(near.missing) == set(error.names):
                    extended(error, f"No model comes nearer to these columns than {model.name}.")
                else:
                    retry = Retry(f"For {near.name}", (Setting("model", value=near.name),))
                    extended(error, nearest_sentence(near), retries=[] if near.missing else [retry])
        raise
