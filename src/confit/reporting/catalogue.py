"""What confit has on its shelves, for `list`, `show` and the model reference."""

from collections.abc import Iterable, Mapping

from confit.models import expression
from confit.models.catalogue import all_models
from confit.models.kinds import GRADES, KINDS, Grade
from confit.models.model import Model, range_text
from confit.prose import listed
from confit.reporting.table import Table
from confit.results.record import Json
from confit.tables import bundled


def contents(word: str | None = None) -> dict[str, list[Json]]:
    """Everything, or the models of one kind, or whatever a word names."""
    key = (word or "").lower()
    kind = next((each for each in KINDS if key in (each, each.removesuffix("s"))), None)

    def is_named(*texts: str | None) -> bool:
        return any(key.removesuffix("s") in (text or "").lower() for text in texts)

    def is_wanted(m: Model) -> bool:
        if kind:
            return m.kind == kind
        return is_named(m.name, m.title, m.citation, grade_text(m), m.shape) or (
            key == "frp" and m.kind == "wraps"
        )

    models = [
        {"name": m.name, "title": m.title, "inputs": m.inputs, "outputs": m.outputs}
        | {"kind": m.kind, "grade": m.grade, "citation": m.citation}
        | {"output_grades": _output_grades(m)}
        for m in by_name(all_models().values())
        if is_wanted(m)
    ]
    found = {"models": models}
    for folder in ("fits", "datasets"):
        titles = {
            n: bundled.read_toml(folder, n).get("title", "") for n in bundled.names_in(folder)
        }
        found[folder] = [{"name": n, "title": t} for n, t in titles.items() if is_named(n, t)]
    return found


def _output_grades(model: Model) -> dict[str, Grade]:
    return {output: model.grade_of(output) for output in model.outputs}


def _by_grade(grade: Grade, outputs: Mapping[str, Grade]) -> dict[Grade, list[str]]:
    """The outputs of each grade. The model's own grade comes first, even if none has it."""
    grades = dict.fromkeys([grade, *outputs.values()])
    return {each: [name for name in outputs if outputs[name] == each] for each in grades}


def _grade_cell(grade: Grade, outputs: Mapping[str, Grade]) -> str:
    _, *others = _by_grade(grade, outputs).items()
    return "; ".join([grade, *(f"{', '.join(names)} {own}" for own, names in others)])


def grade_text(model: Model) -> str:
    """The grade, and then any output's that differs, as in "checked; ecu seen"."""
    return _grade_cell(model.grade, _output_grades(model))


def _grade_remarks(model: Model) -> list[str]:
    found = _by_grade(model.grade, _output_grades(model))
    if len(found) == 1:
        return [f"Grade: {GRADES[model.grade]}."]
    return [f"Grade of {listed(names)}: {GRADES[grade]}." for grade, names in found.items()]


def by_name(models: Iterable[Model]) -> list[Model]:
    return sorted(models, key=lambda model: bundled.natural_order(model.name))


def models_by_kind(models: list[Json]) -> list[Table]:
    rows: dict[str, list[list[str]]] = {}
    for m in models:
        gives, grade = ", ".join(m["outputs"][:3]), _grade_cell(m["grade"], m["output_grades"])
        rows.setdefault(m["kind"], []).append([m["name"], m["title"], gives, grade])
    return [
        Table(f"{title} ({kind})", ["Model", "What it is", "Gives", "Grade"], rows[kind], "l")
        for kind, title in KINDS.items()
        if kind in rows
    ]


GRADES_EXPLAINED = (
    "A model is " + "; or ".join(text for grade, text in GRADES.items() if grade != "own") + ". "
    "An output that was checked less far is named after the model's grade."
)


def listing(title: str, entries: list[Json]) -> Table:
    return Table(title, ["Name", "What it is"], [[e["name"], e["title"]] for e in entries], "l")


def _variables(model: Model) -> list[Json]:
    defaults = {**model.defaults, **(model.curve.options if model.curve else {})}
    formulas = [*model.defaults.values(), *(model.quantity(n).from_parts for n in model.inputs)]
    behind = expression.names_in(filter(None, formulas))
    roles = dict.fromkeys(model.inputs, "input")
    roles |= {name: "for a default" for name in behind if name not in roles}
    roles |= {name: "curve only" for name in defaults if name not in roles}
    variables = []
    for name, role in [*roles.items(), *((output, "output") for output in model.outputs)]:
        quantity = model.quantity(name)
        about = {"name": name, "role": role, "meaning": quantity.meaning, "unit": quantity.unit}
        variables.append(about | {"default": defaults.get(name) or None})
    return variables


def _definitions(model: Model) -> dict[str, str]:
    shorthand = {k: v for equation in model.equations for k, v in equation.shorthand.items()}
    return {**shorthand, **model.terms}


def model_json(model: Model) -> Json:
    return {
        "name": model.name,
        "title": model.title,
        "source": model.source,
        "citation": model.citation,
        "kind": model.kind,
        "grade": model.grade,
        "output_grades": _output_grades(model),
        "equations": [equation.text for equation in model.equations],
        "definitions": _definitions(model),
        "coefficients": model.coefficients,
        "variables": _variables(model),
        "ranges": dict(model.ranges),
        "has_curve": model.curve is not None,
        "notes": model.notes,
    }


def variable_table(model: Model) -> Table:
    rows = [[cell or "" for cell in variable.values()] for variable in _variables(model)]
    return Table("", ["Name", "Role", "Meaning", "Unit", "Default"], rows, "l")


def formula_lines(model: Model) -> list[str]:
    lines = [equation.text for equation in model.equations]
    lines += [f"{name} = {text}" for name, text in _definitions(model).items()]
    values = [
        name if value is None else f"{name} = {value:g}"
        for name, value in model.coefficients.items()
    ]
    if values:
        lines.append(f"coefficients: {', '.join(values)}")
    return lines


def remarks(model: Model) -> list[str]:
    spans = "; ".join(
        f"{name} {range_text(*span, model.quantity(name).unit)}"
        for name, span in model.ranges.items()
    )
    found = [
        f"Source: {model.source}.",
        *_grade_remarks(model),
        f"Valid for {spans}." if spans else "No valid range is recorded.",
    ]
    found += [f"It is for {each.because}." for each in model.exclusions]
    if model.curve:
        found.append("`confit curve draw` gives its curve.")
    return [*found, *model.notes]
