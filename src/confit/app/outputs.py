"""The page's longer jobs, whose results are files: reports, figures and audits."""

import threading
import zipfile
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import tomli_w

from confit.app.choices import OF_READING, Choices
from confit.app.comparing import compared
from confit.app.parts import Reply, part, question
from confit.app.records import overlaid, read_records
from confit.app.store import Source, Store
from confit.app.views import fitted
from confit.curves import writing
from confit.findings import ConfitError, InputError, Setting
from confit.jobs.audit import job as auditing
from confit.jobs.reproduce.job import reproduce
from confit.models.catalogue import is_model_file
from confit.reporting.blocks import Detail, selected
from confit.reporting.bundle import write_folder
from confit.reporting.document import document
from confit.reporting.figures.agreement import drawings_of
from confit.reporting.figures.canvas import render
from confit.reporting.html import Html
from confit.reporting.shown_units import showing, shown_in
from confit.results.audit import AuditRequest, Review
from confit.results.comparison import Ranking
from confit.results.fit import Fit
from confit.results.reproduction import Findings
from confit.saving import write_all
from confit.tables import bundled

ARCHIVE = "confit-results.zip"
_DOWNLOADS = {"report.docx": "Word report", "report.html": "Web report"}
_DOWNLOADS |= {"tables.xlsx": "Excel tables", "tables.tex": "LaTeX", ARCHIVE: "Everything"}
_PIXELS_AN_INCH = 96  # of CSS
_DRAWING = threading.Lock()  # Matplotlib's settings are shared by all threads


def _written(store: Store, result: Fit | Ranking | Findings | Review, *sources: Source) -> Path:
    folder = store.new_output()
    with _DRAWING:
        write_folder(result, folder, None)
    if isinstance(result, Fit):  # the data will lie beside it, wherever it is saved
        (folder / "recipe.toml").write_text(tomli_w.dumps(result.recipe.settings()), "utf-8")
    _archive(folder, sources)
    return folder


def _archive(folder: Path, sources: Sequence[Source]) -> None:
    files = [file for file in sorted(folder.rglob("[!.]*")) if file.is_file()]
    with zipfile.ZipFile(folder / ARCHIVE, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for file in files:
            archive.write(file, file.relative_to(folder))
        for source in sources:
            if source.location != source.name and not (folder / source.name).exists():
                archive.write(source.location, source.name)


def report(store: Store, choices: Choices) -> Reply:
    sources = map(store.source, [choices.data, *choices.pooled])
    return {"folder": _written(store, fitted(store, choices), *sources).name}


def comparison_report(store: Store, choices: Choices) -> Reply:
    return {"folder": _written(store, compared(store, choices), store.source(choices.data)).name}


def overlay_files(store: Store, choices: Choices) -> Reply:
    folder, read = store.new_output(), read_records(store, choices)
    with showing(read.units), _DRAWING:
        comparison = overlaid(store, choices, read)
        write_all(folder, writing.overlay_files(comparison, choices.style()), ())
    _archive(folder, ())
    return {"folder": folder.name}


def preview(store: Store, choices: Choices) -> Reply:
    """The shown output's first figures, as they will be printed."""
    fit, style = fitted(store, choices), choices.style()
    output = fit.outputs.get(choices.output or "") or next(iter(fit.outputs.values()))
    with shown_in(fit), _DRAWING:
        drawings = drawings_of(fit, output)[:2]
        images = [render(each, ["png"], style)[0]["png"] for each in drawings]
    pictures = [
        (b64encode(image).decode(), round(_PIXELS_AN_INCH * style.inches(each.columns)))
        for image, each in zip(images, drawings, strict=True)
    ]
    return {"parts": {"preview": part("preview", pictures, style.warnings())}}


def audit(store: Store, choices: Choices) -> Reply:
    source, settings = store.source(choices.audited), dict(choices.audit_settings)

    def lines(name: str) -> tuple[str, ...]:
        return tuple(filter(None, map(str.strip, str(settings.pop(name, "")).splitlines())))

    quoted = {name: lines(name) for name in ("printed", "formula", "claim")}
    named = [each.partition("=")[2] for each in quoted["printed"]]
    named += [each.rpartition(":")[0] for each in quoted["claim"]]
    if any(is_model_file(each.strip()) for each in named):
        raise InputError("The page opens no model file by its name. Type its equation.")
    request = AuditRequest(test=next(iter(lines("test")), None), **quoted)
    if defined := [each.partition("=") for each in lines("definitions")]:
        own = {name.strip(): formula.strip() for name, _, formula in defined}
        settings["derived"] = dict(settings.get("derived", {})) | own
    try:
        review = auditing.audit(source.location, request, settings)
    except ConfitError as error:
        return {"question": question(store, error, OF_READING)}
    review = replace(review, recipe=review.recipe.model_copy(update={"data": source.name}))
    note = Html(Setting.in_words).write(selected(document(review), set(Detail), flags=False))
    return {"parts": {"review": part("review", note, _written(store, review).name)}}


def papers() -> list[tuple[str, str]]:
    entries = bundled.read_toml("fits", "papers")["papers"]
    return [(entry["studies"][0], entry["citation"]) for entry in entries]


def paper(store: Store, choices: Choices) -> Reply:
    for entry in bundled.read_toml("fits", "papers")["papers"]:
        if choices.paper in entry["studies"]:
            findings = reproduce(entry["studies"], as_printed=False, bootstrap=None, seed=None)
            folder = _written(store, findings)
            files = {name: words for name, words in _DOWNLOADS.items() if (folder / name).exists()}
            return {"parts": {"paper": part("framed", folder.name, files)}}
    raise InputError("Choose one of the papers.")
