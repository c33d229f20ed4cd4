"""Which column holds which quantity. It is settled once for a sheet, before any model is chosen."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from weakref import WeakKeyDictionary

import numpy as np

from confit.arrays import Array
from confit.findings import InputError, Kind, Retry, Setting
from confit.models.quantities import Quantity
from confit.specimens.conversion import Constant, Variable, convert
from confit.specimens.headings import (
    RESULTS,
    Claim,
    Likeness,
    describe,
    entry,
    likeness,
    own_term,
    vocabulary_name,
)
from confit.specimens.questions import MissingColumn
from confit.tables.headings import names_study, split_unit
from confit.tables.table import Column, Table
from confit.vocabulary import spelling

# Each other reading of a sheet that is tried would convert the same columns again. These variables
# do not name their column, which would keep it alive.
_CONVERTED: WeakKeyDictionary[Column, dict[object, Variable]] = WeakKeyDictionary()
_ROLES = {"measured": 2, "plain": 1, "nominal": 0}  # a column of any other role is no input


@dataclass(frozen=True)
class Naming:
    """What the user says about the columns."""

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    derived: Mapping[str, str] = field(default_factory=dict)
    constants: Mapping[str, Constant] = field(default_factory=dict)
    controls: str | None = None  # a condition that marks the unconfined controls, or "none"
    batch: Sequence[str] = ()  # the columns that say which specimens share controls
    ignore: Sequence[str] = ()  # the columns that do not matter

    def __post_init__(self) -> None:
        for setting in ("columns", "units", "derived"):  # a position or a factor may be a number
            texts = {name: str(value) for name, value in getattr(self, setting).items()}
            object.__setattr__(self, setting, texts)

    @property
    def given(self) -> set[str]:
        return {*self.columns, *self.derived, *self.constants}


class Columns:
    """`holding` has the columns that claim each quantity best. Two of them make a question."""

    def __init__(self, table: Table, naming: Naming):
        self.table, self.naming = table, naming
        self.about = {column: describe(column) for column in table.columns}
        self.named = {key: self.headed(text, key) for key, text in naming.columns.items()}
        self.ignored = [self.headed(text, "it") for text in naming.ignore]
        self.heeded = [column for column in table.columns if column not in self.ignored]
        self.of_units = set(filter(None, map(table.units_column, table.columns)))
        self.confinement = self._confinement()
        self.notes: dict[str, str] = {}  # by quantity, where its heading left some doubt
        self.holding = self._assigned()

    @cached_property
    def _claims(self) -> list[tuple[Column, Claim]]:
        closed = {*self.named.values(), *self.ignored, *self.of_units}
        closed |= {column.part_of for column in self.about if column.part_of}
        return [
            (column, claim)
            for column, about in self.about.items()
            for claim in about.claims
            if column not in closed and about.role in _ROLES
            if not column.is_text or (claim.likeness >= Likeness.SYNONYM and not claim.loose)
        ]

    def _confinement(self) -> set[str]:
        """The kinds that the sheet shows, which decide what a heading such as t means."""
        sure = {claim.name for c, claim in self._claims if not (claim.loose or c.is_text)}
        sure |= self.naming.given
        shown = {entry(name).get("confinement") for name in sure if entry(name).get("shows", True)}
        kinds = set(filter(None, shown))
        is_wall = "wraps" not in kinds or sure & {"t_frp", "t_ply"}
        has_t = any(claim.name == "t" for _, claim in self._claims)
        if "fy" in sure and has_t and is_wall and "straps" not in kinds:
            kinds |= {"straps"} if sure & {"s", "s_clear"} and not kinds else set()
            kinds.add("tubes")
        return kinds

    def _assigned(self) -> dict[str, list[Column]]:
        """The surest claims go first, and a column that loses one quantity may have its next."""

        def rank(pair: tuple[Column, Claim]) -> tuple[bool, bool, bool, int, int]:
            column, claim = pair
            role = _ROLES[self.about[column].role]
            is_sure = not claim.loose or (claim.name in RESULTS and role == _ROLES["measured"])
            is_sure &= claim.likeness > Likeness.GUESSED
            # Where the sheet leaves t to a tube and a strap alike, each has it.
            how_well = min(claim.likeness, Likeness.SYMBOL if claim.loose else Likeness.EXACT)
            is_known = not column.is_text and claim.likeness > Likeness.GUESSED
            return is_known, is_sure, not column.part_of, role, how_well

        live = {None, *(self.confinement or ("wraps", "straps", "tubes", "ties"))}
        claims = [
            (column, claim)
            for column, claim in self._claims
            if not claim.loose or entry(claim.name).get("confinement") in live
        ]
        holding = {name: [column] for name, column in self.named.items()}
        taken = set[Column]()
        for (*_, how_well), equals in groupby(sorted(claims, key=rank, reverse=True), rank):
            free = [(c, each.name) for c, each in equals if c not in taken]
            for column, name in [(c, name) for c, name in free if name not in holding]:
                holding[name] = list(dict.fromkeys([*holding.get(name, ()), column]))
                taken.add(column)
                if how_well == Likeness.GUESSED:
                    guess = f'"{column.heading}" is taken as {name}, by a part of its heading.'
                    self.notes[name] = Kind.READING(guess, columns=[column.heading])
        return holding

    def could_hold(self, name: str) -> list[Column]:
        """Every column whose heading suits the quantity, whatever else holds it."""
        return list(dict.fromkeys(c for c, claim in self._claims if claim.name == name))

    def first(self, name: str) -> Column | None:
        return next(iter(self.holding.get(name, ())), None)

    def move(self, column: Column, name: str | None) -> None:
        """Give a column to another quantity, or to none."""
        others = {key: [c for c in held if c is not column] for key, held in self.holding.items()}
        self.holding = {key: held for key, held in others.items() if held}
        self.holding |= {name: [column]} if name else {}

    @property
    def unread(self) -> list[Column]:
        """Columns of numbers that hold no known quantity, and that nothing shows to be harmless."""
        known = {*self.ignored, *(column for held in self.holding.values() for column in held)}
        return [
            column
            for column, about in self.about.items()
            if column not in known and about.role in _ROLES and not (column.is_text or about.ratio)
        ]

    def of(self, name: str) -> Column | None:
        """The column of a quantity in the vocabulary. fc and fco are one, unless both are there."""
        if name == "fc" and name not in self.holding:
            own = [c for c in self.could_hold("fco") if spelling(c.name) == name]
            best = self.holding.get("fco", ())
            is_measured = any(self.about[column].role == "measured" for column in best)
            return self._only(own if own and not is_measured else best, name)
        if name == "fco" and "fc" in self.named and name not in self.named:
            return self._only(self.holding.get(name) or [self.named["fc"]], name)
        found = self.holding.get(name)
        # A column with the very name and the wrong unit is returned, to have its unit questioned.
        misfits = [
            c
            for c, about in self.about.items()
            if c.name == name and (not about.claims or c in self.named.values())
        ]
        return self._only(found or (misfits if len(name) > 1 else ()), name)

    def called(self, name: str, quantity: Quantity | None = None) -> Column | None:
        """The column that goes by this very name, or by the quantity's own words."""
        if name in self.named:
            return self.named[name]
        columns, term = self.table.columns, own_term(name, quantity)
        if exact := [each for each in columns if name in (each.name, each.heading)]:
            return self._only(exact, name)
        if re.fullmatch("(col)?[0-9]+", name) and 0 < int(name.strip("col")) <= len(columns):
            return columns[int(name.strip("col")) - 1]
        free = [column for column in self.heeded if column not in self.named.values()]
        alike = {c: likeness(c, term) for c in free if quantity or not vocabulary_name(name)}
        alike |= {c: Likeness.SYNONYM for c in free if name == "study" and names_study(c.name)}
        for column in columns:
            if self._is_spelt(column, name):
                alike[column] = Likeness.SPELT
            elif not quantity and self._carries(column, name):
                alike[column] = Likeness.DESCRIBED
        best = max(alike.values(), default=Likeness.NONE)
        return self._only([c for c, found in alike.items() if best and found == best], name)

    def _is_spelt(self, column: Column, text: str) -> bool:
        """εf is not Ef, though the two are spelt alike."""
        if spelling(text) == spelling(column.heading) != spelling(column.name):
            return True
        if not spelling(text) or spelling(text) != spelling(column.name):
            return False
        is_modulus = self.about[column].dimension == "MPa" and text[0] in "εϵɛ"
        is_strain = column.name[0] in "εϵɛ" and re.fullmatch("E_?[fjcs]?(rp)?", text)
        return not (is_modulus or is_strain or (text[0] in "εϵɛ" and column.name[0] == "E"))

    def _carries(self, column: Column, name: str) -> bool:
        """Whether a description ends in this symbol, as "Section width (b)" does."""
        about, ending = self.about[column], re.search(r"[\s,(]+(\S+?)\)?$", column.name)
        if not ending or about.role not in _ROLES or about.ratio:
            return False
        same = ending[1] == name if len(name) <= 2 else spelling(ending[1]) == spelling(name)
        return same and (about.dimension is not None or column.name[-1] == ")" or len(name) > 1)

    def headed(self, text: str, name: str) -> Column:
        """The column that the user names by its heading, by a symbol in it, or by its position."""
        text, columns = text.strip(), self.table.columns

        def other_spellings(column: Column) -> set[str]:
            above = [split_unit(each)[0] for each in column.alternates]
            joined = [*(each + column.name for each in above), *(column.name + t for t in above)]
            return set(map(spelling, (*column.alternates, *above, *joined)))

        for same in (
            lambda column: column.heading == text,
            lambda column: column.name == text,
            lambda column: text.removeprefix("col") == str(columns.index(column) + 1),
            lambda column: self._is_spelt(column, text),
            lambda column: spelling(text) in other_spellings(column),
            lambda column: self._carries(column, text),
            lambda column: len(text) > 1 and text in [c.name for c in self.about[column].claims],
        ):
            if found := self._only([column for column in columns if same(column)], name):
                return found
        example = Setting("columns", name, "4", quoted=False)
        remedy = f"Correct the heading given for {name}, or give its position, as in "
        raise MissingColumn(self.table, text, remedy=Kind.MISSING(remedy, example, "."))

    def _only(self, found: Sequence[Column], name: str) -> Column | None:
        if len(found) > 1 and any(each.labels != found[0].labels for each in found):
            headings = [column.heading for column in found]
            choices = " or ".join(f'"{each}"' for each in headings)
            raise Kind.AMBIGUOUS.error(
                f"{self.table.name}: {name} could be column {choices}. Choose with ",
                Setting("columns", name, headings[0]),
                ".",
                columns=headings,
                retries=[
                    Retry(f'If it is "{h}"', (Setting("columns", name, h),)) for h in headings
                ],
            )
        return found[0] if found else None

    def unit_key(self, column: Column, name: str) -> str | None:
        """Which of the user's units is this column's: by its variable, its heading or its place."""
        keys, held = self.naming.units, [k for k, c in self.holding.items() if column in c]
        names = (name, *held, *["fc"] * ("fco" in held), column.name, column.heading)
        own = {*map(spelling, names), str(self.table.columns.index(column) + 1)}
        others = {each.name for each in self.table.columns if each is not column} - {name}
        return next(
            (k for k in (name, *keys) if k in keys and spelling(k) in own and k not in others), None
        )

    def read(self, column: Column, name: str, wanted: str | None) -> Variable:
        """The column's numbers in the internal unit `wanted`, or in whichever suits."""
        known, units = _CONVERTED.setdefault(column, {}), self.naming.units
        own = self.unit_key(column, name)
        key = name, wanted, own, *units.items()
        if key not in known:
            known[key] = convert(self.table, column, name, wanted, own, units)
        notes = [*known[key].notes, *filter(None, [self.notes.get(name)])]
        return replace(known[key], column=column, notes=notes)

    def numbers(self, name: str, column: Column | None = None) -> Array:
        """A quantity's column in internal units; NaN where there is none, or it is in doubt."""
        if column := column or self.first(name):
            with suppress(InputError):
                return self.read(column, name, entry(name)["unit"]).values
        return np.full(len(self.table.rows), np.nan)
