"""Laying a calculator out. Formulas hold only cells and numbers, never a user's words."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from confit.models import expression
from confit.models.model import RANGE_SLACK, Model, outside
from confit.reporting.calculator.content import AS_COMPUTED, Calculator
from confit.reporting.calculator.formulas import formula, literal
from confit.reporting.table_files import HEADING, Styles, number_format
from confit.reporting.typeset import condition_in_words, is_condition
from confit.units import display_unit

EMPTY_ROWS = 7
_LONGEST_FORMULA = 8192  # Excel's limit
_WIDTH, _TEXT_COLUMNS = 15, 8
_BOX = {"border": 1, "border_color": "#BFBFBF"}
_TYPED = {**_BOX, "bg_color": "#FFF9DB"}
_GREY = {"font_color": "#595959"}
_LOOKS: dict[str, dict[str, Any]] = {
    "input": _TYPED,
    "output": {**_BOX, "bold": True, "align": "right", "bg_color": "#E8F1FA"},
    "check": {**_BOX, "align": "center", "shrink": True},
    "default": _GREY,
    "term": _GREY,
}
_ROW = "{row}"
_IDLE = "NOT USED:"


class _Column(NamedTuple):
    role: Literal["input", "output", "check", "default", "term"]
    name: str
    meaning: str
    factor: float = 1.0  # from N, mm and MPa
    unit: str = ""


class _Grid:
    """The columns of the table of specimens, and their formulas with `_ROW` for the row."""

    def __init__(self, calculator: Calculator, first_coefficient: int, names_row: int):
        self.steps, self.names_row = calculator.steps, names_row
        self.columns = _columns(calculator)
        self._letters = {
            (each.role, each.name): xl_col_to_name(j) for j, each in enumerate(self.columns, 1)
        }
        # An input's value is in its later column, which fills in the default.
        held = [each for each in self.columns if each.role in ("input", "default", "term")]
        self._cells = {each.name: self._cell(each) for each in held}
        self._values = {
            each.name: self._cell(each)
            if each.factor == 1
            else f"({self._cell(each)}/{literal(each.factor)})"
            for each in held
        }
        for i, name in enumerate(self.steps.coefficients, first_coefficient):
            self._values[name] = f"$B${i}"
        self.formulas = [self._formula(column) for column in self.columns]

    def _cell(self, column: _Column) -> str:
        return self._letters[column.role, column.name] + _ROW

    def _formula(self, column: _Column) -> str:
        if column.role == "input":
            return ""
        if column.role == "check":
            return self._check()
        trees = {"default": self.steps.defaults, "term": self.steps.terms}
        tree = trees.get(column.role, self.steps.outputs)[column.name]
        text = formula(tree, self._values)
        if column.factor != 1:
            text = f"({text})*{literal(column.factor)}"
        if column.role == "output":
            text = f'IFERROR({text},"no value")'
        # It is empty until each input is a number, since a spreadsheet takes an empty cell as 0.
        if cells := [self._cells[name] for name in self.steps.inputs_behind(tree)]:
            text = f'IF(COUNT({",".join(cells)})<{len(cells)},"",{text})'
        if column.role == "default":
            typed, last = self._cell(column._replace(role="input")), len(self.steps.inputs)
            unused = f"COUNT(B{_ROW}:{xl_col_to_name(last)}{_ROW})=0"
            text = f'IF(ISNUMBER({typed}),{typed},IF(OR({typed}<>"",{unused}),"",{text}))'
        return text

    def _check(self) -> str:
        words = []
        for name, span in self.steps.ranges.items():
            letter = self._letters.get(("input", name)) or self._letters["term", name]
            cell, low, high = self._cells[name], *(f"{letter}${self.names_row + i}" for i in (2, 3))
            ends = (
                f"{cell}<{low}-{RANGE_SLACK}*ABS({low})",
                f"{cell}>{high}+{RANGE_SLACK}*ABS({high})",
            )
            tests = ",".join(end for end, at in zip(ends, span, strict=True) if math.isfinite(at))
            words.append(
                f'IF(ISNUMBER({cell}),IF(OR({tests})," "&{letter}${self.names_row},""),"")'
            )
        outputs = ",".join(self._cell(each) for each in self.columns if each.role == "output")
        found = "&".join(words)
        verdict = f'IF({found}="","in range","OUTSIDE:"&{found})' if words else '"no range stated"'
        if idle := "&".join(map(self._if_idle, self.steps.routes)):
            verdict = f'IF({idle}="","","{_IDLE}"&{idle}&"; ")&{verdict}'
        return f'IF(COUNT({outputs})=0,"",{verdict})'

    def _typed_cells(self, names: Iterable[str]) -> str:
        return ",".join(self._letters["input", name] + _ROW for name in names)

    def _if_idle(self, name: str) -> str:
        """The input's heading, if it is typed but all that it would give is typed too."""
        blocked = [f"COUNT({self._typed_cells(chain)})>0" for chain in self.steps.routes[name]]
        tests = ",".join([f"ISNUMBER({self._typed_cells([name])})", *blocked])
        return f'IF(AND({tests})," "&{self._letters["input", name]}${self.names_row},"")'

    def giving_way(self, name: str, value: float, filled: Collection[str]) -> str:
        """An example's input, which empties once a part that the example lacks is typed.

        As a plain number it would overrule that part. Empty if there is no such part.
        """
        lacking = [part for part in self.steps.parts_of(name) if part not in filled]
        if not lacking:
            return ""
        return f'IF(COUNTA({self._typed_cells(lacking)})>0,"",{literal(value)})'


def _columns(calculator: Calculator) -> list[_Column]:
    model, steps = calculator.model, calculator.steps

    def shown(role: Literal["input", "output"], name: str, more: str) -> _Column:
        quantity = model.quantity(name)
        meaning = ", ".join(filter(None, (quantity.meaning, more)))
        return _Column(role, name, meaning, *display_unit(quantity.unit, name))

    inputs = [shown("input", n, "optional" if n in steps.defaults else "") for n in steps.inputs]
    defaults = [
        each._replace(role="default", meaning=f"as typed, or else {model.defaults[each.name]}")
        for each in inputs
        if each.name in steps.defaults
    ]
    terms = [_term_column(model, name) for name in steps.terms]
    outputs = [shown("output", name, "predicted") for name in steps.outputs]
    return [*inputs, *outputs, _Column("check", "Range check", ""), *defaults, *terms]


def _term_column(model: Model, name: str) -> _Column:
    quantity, text = model.quantity(name.removesuffix(AS_COMPUTED)), model.terms.get(name)
    meaning = "working" if text is None else f"= {text}"
    if text is not None and is_condition(text):
        meaning = condition_in_words(quantity.meaning) or f"1 if {text}, and 0 otherwise"
    return _Column("term", name, meaning, unit=quantity.unit or "")


def _stored(calculator: Calculator, given: Mapping[str, float]) -> dict[tuple[str, str], Any]:
    """What each formula gives for these inputs, by role and name, in N, mm and MPa."""
    steps = calculator.steps
    typed = {name: given[name] for name in steps.inputs if name in given}
    values = steps.completed(typed)
    found: dict[tuple[str, str], Any] = {("input", name): value for name, value in typed.items()}
    for role, names in (("default", steps.defaults), ("term", steps.terms)):
        for name in names.keys() & values.keys():
            found[role, name] = float(values[name]) if np.isfinite(values[name]) else "#N/A"
    for name, tree in steps.outputs.items():
        if values.keys() >= set(expression.names(tree)):
            value = float(expression.evaluate(tree, values))
            found["output", name] = value if math.isfinite(value) else "no value"
    if any(isinstance(found.get(("output", name)), float) for name in steps.outputs):
        beyond = " ".join(outside(values, steps.ranges))
        verdict = f"OUTSIDE: {beyond}" if beyond else "in range"
        verdict = verdict if steps.ranges else "no range stated"
        idle = [
            name
            for name, chains in steps.routes.items()
            if name in typed and all(typed.keys() & set(chain) for chain in chains)
        ]
        found["check", "Range check"] = f"{_IDLE} {' '.join(idle)}; {verdict}" if idle else verdict
    return found


def write_calculator(calculator: Calculator, sheet: Any, style: Styles) -> None:
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 18)
    sheet.write_string(0, 0, calculator.title, style(bold=True, font_size=13))
    steps, row, last = calculator.steps, 1, _TEXT_COLUMNS - 1
    for text in calculator.equations:
        row = _paragraph(sheet, row, text, style(bold=True, text_wrap=True, valign="top"))
    plain = style(text_wrap=True, valign="top")
    if steps.outputs:
        top = row + 1 + (len(steps.coefficients) + 2 if steps.coefficients else 0)
        grid = _Grid(calculator, first_coefficient=row + 3, names_row=top + 2)
        if max(map(len, grid.formulas)) >= _LONGEST_FORMULA:
            _paragraph(sheet, row, "This is too long for a cell. Use confit predict.", plain)
            return
        _write_coefficients(calculator, sheet, style, row + 1)
        _write_headings(grid, sheet, style, top)
        last = max(len(steps.inputs) + len(steps.outputs) + 1, last)
        row = _write_rows(calculator, grid, sheet, style, top + 5)
    else:
        sheet.set_column(1, _TEXT_COLUMNS, _WIDTH)
    row += 1
    for text in calculator.notes:
        row = _paragraph(sheet, row, text, plain)
    sheet.print_area(0, 0, row, last)  # without the working


def _typed(style: Styles, value: float) -> Any:
    """A number that someone might have typed is shown whole, and any other to six digits."""
    is_short = float(f"{value:.6g}") == value
    return style(**_TYPED, num_format="General" if is_short else number_format(value, 6))


def _paragraph(sheet: Any, row: int, text: str, look: Any) -> int:
    sheet.merge_range(row, 0, row, _TEXT_COLUMNS - 1, "", look)
    sheet.write_string(row, 0, text, look)
    sheet.set_row(row, 15 * math.ceil(len(text) / (_WIDTH * _TEXT_COLUMNS)))
    return row + 1


def _write_coefficients(calculator: Calculator, sheet: Any, style: Styles, top: int) -> None:
    coefficients, published = calculator.steps.coefficients, calculator.published
    if not coefficients:
        return
    sheet.write_string(top, 0, "Coefficient", style(**HEADING))
    sheet.write_string(top, 1, "Value used", style(**HEADING, align="right"))
    for row, (name, value) in enumerate(coefficients.items(), top + 1):
        sheet.write_string(row, 0, name)
        sheet.write_number(row, 1, value, _typed(style, value))
        if published.get(name) is not None:
            sheet.write_string(top, 2, "Published", style(**HEADING, align="right"))
            sheet.write_number(row, 2, published[name], style(**_GREY))


def _write_headings(grid: _Grid, sheet: Any, style: Styles, top: int) -> None:
    """Five rows: the meaning, the name, the unit, and the two ends of the range."""
    sheet.set_column(1, max(len(grid.columns), _TEXT_COLUMNS), _WIDTH)
    longest = max(len(each.meaning) for each in grid.columns)
    sheet.set_row(top, 12.5 * min(longest // _WIDTH + 1, 6))
    for i, text in enumerate(("Specimen", "Unit", "Lowest tested", "Highest tested"), 1):
        sheet.write_string(top + i, 0, text, style(**(HEADING if i < 3 else _GREY)))
    for j, column in enumerate(grid.columns, 1):
        small = style(**_GREY, font_size=9, text_wrap=True, align="right")
        sheet.write_string(top, j, column.meaning, small)
        side = "center" if column.role == "check" else "right"
        sheet.write_string(top + 1, j, column.name, style(**HEADING, align=side))
        sheet.write_string(top + 2, j, column.unit, style(**HEADING, align="right"))
        if column.role == "check":
            sheet.set_column(j, j, 26)
        if column.role in ("input", "term"):
            for i, end in enumerate(grid.steps.ranges.get(column.name, ()), 3):
                if math.isfinite(shown := end * column.factor):
                    look = style(**_GREY, num_format=number_format(shown))
                    sheet.write_number(top + i, j, shown, look)


def _write_rows(calculator: Calculator, grid: _Grid, sheet: Any, style: Styles, top: int) -> int:
    rows = [(label, _stored(calculator, given)) for label, given in calculator.examples]
    rows += [("", _stored(calculator, {}))] * EMPTY_ROWS
    for row, (label, _) in enumerate(rows, top):
        sheet.write_string(row, 0, label, style(**_TYPED, num_format="@"))
    for j, (column, text) in enumerate(zip(grid.columns, grid.formulas, strict=True), 1):
        cells = [stored.get((column.role, column.name), "") for _, stored in rows]
        cells = [cell if isinstance(cell, str) else cell * column.factor for cell in cells]
        sizes = [abs(cell) for cell in cells if not isinstance(cell, str) and cell]
        digits = number_format(min(sizes)) if sizes and text else "General"
        look = style(**_LOOKS[column.role], num_format=digits)
        for row, cell in enumerate(cells, top):
            own, own_look = text, look
            if column.role == "input" and cell != "":
                own = grid.giving_way(column.name, cell, calculator.examples[row - top][1])
                own_look = _typed(style, cell)
            if own:
                sheet.write_formula(row, j, "=" + own.replace(_ROW, str(row + 1)), own_look, cell)
            else:
                sheet.write(row, j, cell, own_look)
        if column.role == "check":
            alarm = style(bold=True, font_color="#9C0006", bg_color="#FFC7CE")
            for word in ("OUTSIDE", _IDLE):
                rule = {"type": "text", "criteria": "begins with", "value": word, "format": alarm}
                sheet.conditional_format(top, j, top + len(rows) - 1, j, rule)
    sheet.freeze_panes(0, 1)
    return top + len(rows)
