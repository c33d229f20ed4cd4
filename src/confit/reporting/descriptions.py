"""What `show` and `inspect` say: each description as JSON content and as text."""

from typing import TypeAlias

from confit.findings import Kind, Setting, joined
from confit.jobs.inspect import inspect
from confit.models.catalogue import get_model
from confit.models.model import Model
from confit.reporting import catalogue
from confit.reporting.table import Table
from confit.reporting.tables import data
from confit.reporting.terminal import page, paragraph
from confit.results.digits import significant
from confit.results.json_format import to_json
from confit.results.reading import Inspection
from confit.results.record import Json
from confit.specimens.columns import Naming
from confit.specimens.nearest import nearest_sentence
from confit.tables import bundled
from confit.tables.opening import ReadOptions, load_bundled

Description: TypeAlias = tuple[Json, str]


def _bullets(lines: list[str]) -> str:
    return "\n".join(paragraph(line, "- ") for line in lines)


def of_model(model: Model) -> Description:
    formulas = "\n".join(f"  {line}" for line in catalogue.formula_lines(model))
    blocks: list[Table | str] = [
        f"{model.name}: {model.title}",
        formulas,
        catalogue.variable_table(model),
    ]
    return catalogue.model_json(model), page([*blocks, _bullets(catalogue.remarks(model))])


def of_recipe(name: str) -> Description:
    recipe = {"id": name, **bundled.read_toml("fits", name)}
    text = (bundled.ROOT / "fits" / f"{name}.toml").read_text(encoding="utf-8")
    model = of_model(get_model(recipe["model"]))[1] if "model" in recipe else None
    return recipe, page(
        [f"# {name}\n{text.rstrip()}", model, f"`confit reproduce {name}` refits it."]
    )


def of_dataset(name: str, as_printed: bool) -> Description:
    table = load_bundled(name, as_printed)
    origin = table.origin
    content = to_json(inspect(name, ReadOptions(as_printed=as_printed), Naming()))
    content |= {"title": origin.title, "source": origin.source, "errata": origin.errata}
    columns = {
        f"{column.name} ({column.unit})" if column.unit else column.name: column.labels
        if column.is_text
        else column.numbers.values.tolist()
        for column in table.columns
    }
    remarks = _bullets([f"Source: {origin.source}.", *origin.notes])
    return content, page(
        [data.of_columns(f"{name}: {origin.title}", columns), remarks, data.errata(origin.errata)]
    )


def of_study(study: str) -> Description:
    found = {
        kind: [each for each in entries if each["name"].replace("/", "-").startswith(f"{study}-")]
        for kind, entries in catalogue.contents().items()
    }
    tables = [catalogue.listing(kind.capitalize(), each) for kind, each in found.items() if each]
    return found, page(tables)


def inspection_text(found: Inspection) -> str:
    rows = [
        [
            column.name,
            column.unit or "",
            column.quantity or column.role,
            column.kind,
            str(column.missing),
            " to ".join(significant(end, 6) for end in column.range or ()),
        ]
        for column in found.columns
    ]
    table = Table(
        f"{found.name}: {found.rows} rows",
        ["Column", "Unit", "Taken as", "Kind", "Missing", "Range"],
        rows,
        "llllr",
    )
    none = ("none by these headings; see ", Setting("columns"), ", or use ", Setting("formula"))
    models = Kind.MODEL(*([", ".join(found.models)] if found.models else none), ".")
    return page(
        [
            paragraph(found.specimens, "Specimens: "),
            table,
            data.dropped(found.dropped, most=30),
            paragraph(models, "Models with these inputs: "),
            *(
                paragraph(joined([nearest_sentence(near), near.question or ""]))
                for near in found.nearest[:1]
            ),
        ]
    )
