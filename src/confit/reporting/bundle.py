"""Everything that a result leaves in its output folder."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from confit import progress
from confit.findings import Kind, Setting
from confit.reporting import html, latex
from confit.reporting.blocks import Figure
from confit.reporting.commands import recipe_text
from confit.reporting.document import Figures, document
from confit.reporting.figures.agreement import drawings_of
from confit.reporting.figures.canvas import Drawing, render
from confit.reporting.figures.comparison import comparison_drawings
from confit.reporting.figures.others import gap_drawings
from confit.reporting.shown_units import keeping_units, shown_in
from confit.reporting.workbook import workbook
from confit.results.audit import Review
from confit.results.comparison import Ranking
from confit.results.fit import Fit
from confit.results.json_format import to_json
from confit.results.record import json_text
from confit.results.reproduction import Findings
from confit.saving import is_among, write_all

FORMATS = ("svg", "pdf", "png")
_MANIFEST = ".confit-files"
_OWN_FILE = re.compile(
    r"figures/[\w.-]+\.(svg|pdf|png)|report\.(html|docx)|tables\.(tex|xlsx)|recipe\.toml"
)
_POOL_THRESHOLD = 30  # fewer figures are drawn before worker processes have started
# A PDF or PNG takes several times as long as an SVG, and a whole study has hundreds of figures.
_FEW_FITS = 6


def write_folder(
    result: Fit | Ranking | Findings | Review,
    folder: Path,
    formats: Sequence[str] | None,
    inputs: Iterable[str | None] = (),
) -> list[str]:
    """With the format "none", only result.json and the recipe. Returns any warnings."""
    if not isinstance(result, Findings):
        inputs = [*inputs, result.recipe.data, *result.recipe.pool, result.recipe.model]
    if isinstance(result, Ranking):
        inputs = [*inputs, *result.request.model]
        inputs += [
            str(Path(each) / "result.json") if Path(each).is_dir() else each
            for each in result.request.calibration
        ]
    files, remarks = {"result.json": json_text(to_json(result)).encode()}, list[str]()
    if list(formats or ()) != ["none"]:
        if stray := set(formats or ()) - set(FORMATS):
            raise Kind.SETTING.error(
                Setting("formats"), f' takes {", ".join(FORMATS)}, not "{stray.pop()}".'
            )
        from confit.reporting.word import manuscript  # python-docx is slow to import

        with shown_in(result):
            images, figures, remarks = (
                ({}, {}, []) if isinstance(result, Review) else _figures(result, formats)
            )
            progress.announce("Writing the report")
            blocks = document(result, figures)
            files |= images | {
                "report.html": html.report(blocks).encode(),
                "report.docx": manuscript.report(blocks, _in_full(result)),
            }
            if not isinstance(result, Review):
                files |= {
                    "tables.tex": latex.report(blocks).encode(),
                    "tables.xlsx": workbook(result),
                }
    manifest, recipe_file = folder / _MANIFEST, folder / "recipe.toml"
    earlier = manifest.read_text("utf-8", "replace").split("\n") if manifest.is_file() else []
    ours = recipe_file.name in earlier and not is_among(recipe_file, inputs)
    if isinstance(result, Fit) and not result.command and (ours or not recipe_file.exists()):
        files[recipe_file.name] = recipe_text(
            result.recipe, folder, result.model.definition
        ).encode()
    # An earlier run's figures would pass for this one's. Only what confit itself wrote is removed.
    obsolete = [name for name in earlier if name not in files and _OWN_FILE.fullmatch(name)]
    write_all(folder, files | {_MANIFEST: "\n".join(files).encode()}, inputs, obsolete)
    return remarks


def _in_full(result: Fit | Ranking | Findings | Review) -> bool:
    """Whether the Word report has every fit with its figures, or only the summaries."""
    return not isinstance(result, Findings) or len(result.fits) <= _FEW_FITS


class _Job(NamedTuple):
    place: tuple[str, str] | None  # the fit and output, or None for the head of the report
    stem: str
    drawing: Drawing
    formats: Sequence[str]


def _jobs(result: Fit | Ranking | Findings, formats: Sequence[str] | None) -> Iterator[_Job]:
    if isinstance(result, Ranking):
        for part in result.parts:
            kinds = formats or (FORMATS if part is result else ("svg", "png"))
            for each in comparison_drawings(part, main=part is result):
                yield _Job((part.output, part.shape or ""), each.name, each, kinds)
        return
    if isinstance(result, Findings):
        for each in gap_drawings(result.published_fits):
            yield _Job(None, each.name, each, formats or FORMATS)
    fits = result.fits if isinstance(result, Findings) else [result]
    formats = formats or (FORMATS if _in_full(result) else ["svg"])
    for fit in fits:
        for name, output in fit.outputs.items():
            prefix = f"{fit.id.replace('/', '-')}-" if isinstance(result, Findings) else ""
            if len(fit.outputs) > 1:
                prefix += f"{name}-"
            for each in drawings_of(fit, output):
                yield _Job((fit.id, name), prefix + each.name, each, formats)


def _figures(
    result: Fit | Ranking | Findings, formats: Sequence[str] | None
) -> tuple[dict[str, bytes], Figures, list[str]]:
    from joblib import Parallel, delayed

    jobs = list(_jobs(result, formats))
    pool = Parallel(n_jobs=None if len(jobs) > _POOL_THRESHOLD else 1, return_as="generator")
    embedded = [["svg", "png"] if _in_full(result) or not job.place else ["svg"] for job in jobs]
    rendered = pool(
        delayed(keeping_units(render))(job.drawing, sorted({*kinds, *job.formats}))
        for job, kinds in zip(jobs, embedded, strict=True)
    )
    files: dict[str, bytes] = {}
    figures: dict[tuple[str, str] | None, list[Figure]] = {None: []}
    remarks = []
    for done, (job, (images, lacks_glyphs)) in enumerate(zip(jobs, rendered, strict=True)):
        progress.announce("Drawing figures", done, len(jobs))
        files |= {f"figures/{job.stem}.{kind}": images[kind] for kind in job.formats}
        figure = Figure(
            job.drawing.caption, images["svg"], job.drawing.columns, images.get("png", b"")
        )
        figures.setdefault(job.place, []).append(figure)
        if lacks_glyphs and len(images) > 1:
            remarks = [
                "No installed font has every letter of the labels, so the PDF, PNG and Word "
                "figures show boxes. Install Noto Sans CJK, or use the SVG."
            ]
    return files, figures, remarks
