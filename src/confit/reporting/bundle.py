"""Everything that a result leaves in its output folder."""

import os
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from confit import progress
from confit.calibration.files import is_among, write_all
from confit.calibration.result import Result, to_json
from confit.errors import InputError
from confit.reporting import html, latex, spreadsheets
from confit.reporting.commands import recipe_text
from confit.reporting.figures.agreement import drawings_of
from confit.reporting.figures.canvas import Drawing, render
from confit.reporting.figures.others import comparison_drawings, gap_drawings
from confit.reporting.tables.table import Content

FORMATS = ("svg", "pdf", "png")
_MANIFEST = ".confit-files"
_OWN_FILE = re.compile(
    r"figures/[\w.-]+\.(svg|pdf|png)|report\.html|tables\.(tex|xlsx)|recipe\.toml"
)
_POOL_THRESHOLD = 30  # fewer figures are drawn before worker processes have started
# A PDF or PNG takes several times as long as an SVG, and a whole study has hundreds of figures.
_FEW_FITS = 6


def write_report(
    result: Result,
    out: str | os.PathLike[str] = "confit-out",
    *,
    formats: Sequence[str] | None = None,
) -> Path:
    """Write report.html, result.json, tables.tex, tables.xlsx and figures/, and return the first.

    `result` is a Calibration, a Reproduction or a Comparison. `formats` is any of svg, pdf and
    png. The default is all three, but for the equations' own figures in a large reproduction.
    """
    for warning in write_folder(result.to_dict(), Path(out), formats):
        warnings.warn(warning, stacklevel=2)
    return Path(out) / "report.html"


def write_folder(
    content: Content,
    folder: Path,
    formats: Sequence[str] | None,
    inputs: Iterable[str | None] = (),
) -> list[str]:
    """With the format "none", only result.json and the recipe. Returns any warnings."""
    recipe = content.get("recipe", {})
    inputs = [*inputs, recipe.get("data"), *recipe.get("pool", ())]
    files, remarks = {"result.json": to_json(content).encode()}, list[str]()
    if list(formats or ()) != ["none"]:
        if stray := set(formats or ()) - set(FORMATS):
            raise InputError(f'--formats takes {", ".join(FORMATS)}, not "{stray.pop()}".')
        figures, pictures, remarks = _figures(content, formats)
        progress.announce("Writing the report")
        files |= figures | {
            "report.html": html.report(content, pictures).encode(),
            "tables.tex": latex.document(content).encode(),
            "tables.xlsx": spreadsheets.workbook(content),
        }
    manifest, recipe_file = folder / _MANIFEST, folder / "recipe.toml"
    earlier = manifest.read_text("utf-8", "replace").split("\n") if manifest.is_file() else []
    ours = recipe_file.name in earlier and not is_among(recipe_file, inputs)
    if "outputs" in content and "command" not in content and (ours or not recipe_file.exists()):
        files[recipe_file.name] = recipe_text(recipe, folder).encode()
    # An earlier run's figures would pass for this one's. Only what confit itself wrote is removed.
    obsolete = [name for name in earlier if name not in files and _OWN_FILE.fullmatch(name)]
    write_all(folder, files | {_MANIFEST: "\n".join(files).encode()}, inputs, obsolete)
    return remarks


class _Job(NamedTuple):
    place: tuple[str, str] | None  # the fit and output, or None for the head of the report
    stem: str
    drawing: Drawing
    formats: Sequence[str]


def _jobs(content: Content, formats: Sequence[str] | None) -> Iterator[_Job]:
    fits = content.get("fits", [content] if "outputs" in content else [])
    if "outputs" not in content:
        summaries = comparison_drawings(content) if "models" in content else gap_drawings(fits)
        yield from (_Job(None, each.name, each, formats or FORMATS) for each in summaries)
    formats = formats or (FORMATS if len(fits) <= _FEW_FITS else ["svg"])
    for fit in fits:
        for name in fit["outputs"]:
            prefix = f"{fit['id'].replace('/', '-')}-" * ("fits" in content)
            prefix += f"{name}-" * (len(fit["outputs"]) > 1)
            for each in drawings_of(fit, name):
                yield _Job((fit["id"], name), prefix + each.name, each, formats)


def _figures(
    content: Content, formats: Sequence[str] | None
) -> tuple[dict[str, bytes], dict[Any, list[html.Picture]], list[str]]:
    from joblib import Parallel, delayed

    jobs = list(_jobs(content, formats))
    pool = Parallel(n_jobs=None if len(jobs) > _POOL_THRESHOLD else 1, return_as="generator")
    rendered = pool(delayed(render)(job.drawing, sorted({"svg", *job.formats})) for job in jobs)
    files: dict[str, bytes] = {}
    pictures: dict[Any, list[html.Picture]] = {None: []}
    remarks = []
    for done, (job, (images, lacks_glyphs)) in enumerate(zip(jobs, rendered, strict=True)):
        progress.announce("Drawing figures", done, len(jobs))
        files |= {f"figures/{job.stem}.{kind}": images[kind] for kind in job.formats}
        picture = html.Picture(job.drawing.caption, images["svg"], job.drawing.columns)
        pictures.setdefault(job.place, []).append(picture)
        if lacks_glyphs and len(images) > 1:
            remarks = [
                "No installed font has every letter of the labels, so the PDF and PNG figures "
                "show boxes. Install Noto Sans CJK, or use the SVG."
            ]
    return files, pictures, remarks
