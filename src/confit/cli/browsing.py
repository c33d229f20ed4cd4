"""app, list, show, inspect and template."""

import sys
from pathlib import Path
from typing import Any

from confit.cli import options as o
from confit.cli import output as io
from confit.findings import InputError
from confit.prose import suggest


@o.taking(
    o.argument(
        "word", "[KIND|WORD]", "Only this kind, such as wraps, or what has this word.", default=None
    ),
    o.JSON,
)
def list_all(word: str | None = None, json: bool = False) -> None:
    """List the models by kind of confinement, the bundled fits and the datasets."""
    from confit.models.kinds import KINDS
    from confit.reporting import catalogue
    from confit.reporting.terminal import page, paragraph

    found = catalogue.contents(word)
    if not any(found.values()):
        raise InputError(
            f'Nothing goes by "{word}".{suggest(word or "", KINDS)} The kinds are '
            f"{', '.join(KINDS)}."
        )
    titles = {"fits": "Fits (confit reproduce)", "datasets": "Datasets (DATA)"}
    blocks = [
        *catalogue.models_by_kind(found["models"]),
        paragraph(catalogue.GRADES_EXPLAINED) if found["models"] else None,
        *(catalogue.listing(title, found[key]) for key, title in titles.items() if found[key]),
        "`confit list KIND` narrows the list, and `confit show NAME` says more of each.",
    ]
    io.show(json, found, page(blocks))


@o.taking(o.argument("name", "NAME", "A model, a fit, a dataset or a study."), o.AS_PRINTED, o.JSON)
def show(name: str, as_printed: bool, json: bool) -> None:
    """Describe a model, a bundled fit, a dataset or a study."""
    from confit.models.catalogue import all_models, get_model
    from confit.reporting import descriptions
    from confit.tables import bundled

    models, fits, datasets = all_models(), bundled.names_in("fits"), bundled.names_in("datasets")
    key = name.lower()
    members = [each for each in (*fits, *datasets) if each.split("/")[0] == key]
    if key in models or key.endswith(".toml"):
        content, text = descriptions.of_model(get_model(name))
    elif key in fits:
        content, text = descriptions.of_recipe(key)
    elif dataset := bundled.find_dataset(name):
        content, text = descriptions.of_dataset(dataset, as_printed)
    elif members:
        content, text = descriptions.of_study(key)
    else:
        known = [*models, *fits, *datasets, *(each.split("/")[0] for each in fits)]
        raise InputError(
            f'Nothing is called "{name}".{suggest(name, known)} `confit list` shows all.'
        )
    io.show(json, content, text)


@o.taking(o.DATA, *o.READING, o.TABLE, o.JSON)
def inspect(data: str, json: bool, **given: Any) -> None:
    """Show what confit reads from a file, and which models it allows."""
    with io.working():
        from confit.jobs import inspect as workflow
        from confit.reporting.descriptions import inspection_text
        from confit.results.json_format import to_json

        found = workflow.inspect(data, *o.reading_settings(given))
    io.show(json, to_json(found), inspection_text(found))
    io.tell_remarks(found.notes, found.warnings)
    for near in found.nearest[:1]:
        if not near.missing:
            words = ["fit", *(word for word in sys.argv[2:] if word != "--json")]
            io.tell(f"To fit it:\n  {io.corrected_command(words, ('--model', near.name))}")


@o.taking(
    o.argument(
        "model",
        "MODEL",
        "A model from `confit list`; or spirals, ties, wraps, straps or tubes, for all "
        "their models.",
    ),
    o.option(
        "out", "DIR|FILE", "A .csv or .xlsx file to create; without it, CSV is printed.", Path
    ),
    o.JSON,
)
def template(model: str, out: Path | None, json: bool) -> None:
    """Give an empty table with the headings that a model needs."""
    from confit.jobs.template import EXAMPLES, template_headings
    from confit.reporting.table_files import write_table

    headings = template_headings(model)
    if out is not None:
        target = out if out.suffix.lower() in (".csv", ".xlsx") else out / "template.csv"
        if target.exists():
            raise InputError(f"{target} exists, and may hold your tests. Give another --out.")
        io.tell(write_table(out, "template", dict.fromkeys(headings, ()), ()))
    if json or out is None:
        io.show(json, {"columns": headings}, ",".join(headings))
    explained = f"`confit show {EXAMPLES.get(model, model)}` explains the columns."
    io.tell(f"{explained} Change a unit by changing its heading, and delete what you lack.")


@o.taking(
    o.argument("data", "[FILE]", "A file to open at once.", default=None),
    o.option("port", "N", "0 picks a free one.", int, 0, min=0, max=65535, show_default=True),
    o.switch("no_browser", "Only print the address."),
)
def app(data: str | None, port: int, no_browser: bool) -> None:
    """Open confit's page in the browser. It runs on this machine, with no network."""
    from confit.app.server import serve

    serve(data, port, open_browser=not no_browser)
