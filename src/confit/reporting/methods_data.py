"""The sentences of a methods paragraph that say which tests were used, and how they were read."""

from collections.abc import Iterator, Sequence

from confit.findings import InputError, Kind, kind_of
from confit.models import expression
from confit.prose import counted, joined_by_and
from confit.reporting.context import Context
from confit.reporting.glossary import Glossary
from confit.reporting.inline import to_complete
from confit.reporting.table import with_unit
from confit.results.reading import DroppedRow, TableRead, VariableRead
from confit.tables.headings import split_unit

_SIMULATED = "simulated/"  # the bundled examples
_LONGEST_FORMULA = 60
_FROM = {
    "derived": "derived from the reported values",
    "ratio": "found from the reported ratio",
    "load": "found from the peak load",
    "repeats": "taken as the mean of the repeated tests",
}


def were(number: int) -> str:
    return "was" if number == 1 else "were"


def sample(
    tables: Sequence[TableRead], rows: int, studies: int | None, context: Context, noun: str = ""
) -> str:
    """Such as "15 round, concentric strapped specimens from 4 studies"."""
    kinds = {each.described for each in tables}
    described = kinds.pop() if len(kinds) == 1 and not noun else ""
    text = f"{rows} {described}" if described and rows > 1 else counted(rows, noun or "specimen")
    if simulated := [each.name.startswith(_SIMULATED) for each in tables].count(True):
        text += f" ({'all' if simulated == len(tables) else 'some'} of them simulated)"
    works = dict.fromkeys(context.bibliography.cite_data(each.name) for each in tables)
    if cited := joined_by_and(list(filter(None, works))):
        origin = f", {'some of them ' * ('' in works)}as reported by {cited}"
    else:
        origin = ""
    return text + (f" from {studies} studies" if studies else "") + origin


def _in_symbols(text: str, tables: Sequence[TableRead], glossary: Glossary) -> str:
    """Empty if it is long, or names what only the user's sheet explains."""
    try:
        tree = expression.parse(text)
    except InputError:
        return ""
    columns = [
        each
        for table in tables
        for each in table.columns
        if each.heading and glossary.meaning(each.name)
    ]
    headed = {split_unit(each.heading or "")[0]: expression.name(each.name) for each in columns}
    names = expression.names(tree := expression.substitute(tree, headed))
    if len(text) > _LONGEST_FORMULA or not all(map(glossary.meaning, names)):
        return ""
    clauses = glossary.definitions(names)
    formula = glossary.in_line(tree)
    return formula + (f" (where {joined_by_and(clauses)})" if clauses else "")


def _criterion(where: str, tables: Sequence[TableRead], glossary: Glossary) -> str:
    tree = expression.parse(where)
    if tree.op == "==" and [each.op for each in tree.args] == ["name", "text"]:
        return f"as their {tree.args[0].value.lower()} was not “{tree.args[1].value}”"
    formula = _in_symbols(where, tables, glossary)
    return f"for not meeting {formula}" if formula else ""


def _subject(named: str) -> str:
    """A sentence does not open with a symbol."""
    return named if named.startswith("the ") else f"the value of {named}"


def _is_a_restatement(read: VariableRead) -> bool:
    """Such as a circle's width for its diameter, or half of that for its corner radius."""
    return (read.formula or "").isidentifier() or read.name == "corner_radius"


def _constant(read: VariableRead) -> float | None:
    try:
        return float(read.formula or "")
    except ValueError:
        return None


def preparation(tables: Sequence[TableRead], glossary: Glossary) -> Iterator[str]:
    """A clause for whatever was not read as it stood."""
    columns = list({(c.name, c.origin): c for table in tables for c in table.columns}.values())
    if names := [each.name for each in columns if each.origin == "controls"]:
        yield (
            f"for each specimen, {joined_by_and([*map(glossary.named, names)])} "
            f"{were(len(names))} taken as the mean of its unconfined controls"
        )
    by_origin: dict[str, list[str]] = {}
    for read in columns:
        value = _constant(read)
        is_assumed = read.origin == "default" and value not in (None, 0, 1)
        if value is not None and (is_assumed or read.origin in ("set", "derived")):
            amount = with_unit(value, read.converted_to, read.name)
            how = "assumed to be" if is_assumed else "taken as"
            yield f"{_subject(glossary.named(read.name))} was {how} {amount}"
        elif read.origin == "derived" and _is_a_restatement(read):
            pass
        elif read.origin in _FROM and glossary.meaning(read.name):
            name, is_own = glossary.named(read.name), read.origin == "derived"
            if is_own and (formula := _in_symbols(read.formula or "", tables, glossary)):
                yield f"{_subject(name)} was taken as {formula}"
            else:
                by_origin.setdefault(read.origin, []).append(name)
    for origin, found in by_origin.items():
        how = f" {to_complete('say how')}" * (origin == "derived")
        yield f"{_subject(joined_by_and(found))} {were(len(found))} {_FROM[origin]}{how}"
    errata = {each for table in tables for each in table.errata}
    if mended := sum(each.applied for each in errata):
        yield f"in all, {counted(mended, 'misprint')} {were(mended)} corrected or omitted"
    elif errata:
        yield "known misprints were left as printed"


def left_out(
    dropped: Sequence[DroppedRow],
    where: str | None,
    tables: Sequence[TableRead],
    glossary: Glossary,
    partly: bool = False,
) -> str:
    """Controls and summary lines are no specimens of the fit, so they are not counted."""
    rows: dict[Kind, set[tuple[str, int]]] = {}
    for each in dropped:
        kind = kind_of(each.reason)
        if kind not in (Kind.CONTROL, Kind.LAYOUT):
            is_told = kind in (Kind.OUTSIDE, Kind.FILTERED, Kind.WEIGHTLESS, Kind.OTHER)
            rows.setdefault(kind if is_told else Kind.BLANK, set()).add((each.table, each.row))
    if not rows:
        return ""
    total = len(set().union(*rows.values()))
    fate = f"{were(total)} left out{' of at least one fit' * partly}"
    if Kind.OTHER in rows:  # a saved result's reasons have no kinds
        return f"in all, {counted(total, 'row')} of the data, with any controls, {fate}"
    criterion = _criterion(where, tables, glossary) if where and Kind.FILTERED in rows else ""
    reasons = {
        Kind.OUTSIDE: "as lying outside the scope of the model",
        Kind.FILTERED: criterion or to_complete("say why"),
        Kind.WEIGHTLESS: "for having no weight",
        Kind.BLANK: "for lack of a value",
    }
    if len(rows) == 1:
        why = f" {reasons[next(iter(rows))]}"
    else:
        why = ": " + joined_by_and([f"{len(own)} {reasons[kind]}" for kind, own in rows.items()])
    others = f"a further {total} specimens" if total > 1 else "one further specimen"
    return f"{others} {fate}{why}"
