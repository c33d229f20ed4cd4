"""Everything that a result leaves in its output folder."""

import os
import re
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from confit import progress
from confit.calibration.files import is_among, write_all
from confit.calibration.result import Result, to_json
from confit.errors import InputError
from confit.reporting import html, latex, spreadsheets
from confit.reporting.commands import recipe_text
from confit.reporting.figures.agreement import drawings_of
from confit.reporting.figures.canvas import Drawing, render
from confit.reporting.figures.others import comparison_drawings
from confit.reporting.tables.table import Content

FORMATS = ("svg", "pdf", "png")
_MANIFEST = ".confit-files"
_OWN_FILE = re.compile(
    r"figures/[\w.-]+\.(svg|pdf|png)|report\.html|tables\.(tex|xlsx)|recipe\.toml"
)
_POOL_THRESHOLD = 30  # fewer figures are drawn before worker processes have started


def write_report(
    result: Result, out: str | os.PathLike[str] = "confit-out", *, formats: Sequence[str] = FORMATS
) -> Path:
    """Write report.html, result.json, tables.tex, tables.xlsx and figures/, and return the first.

    `result` is a Calibration, a Reproduction or a Comparison.
    """
    for warning in write_folder(result.to_dict(), Path(out), formats):
        warnings.warn(warning, stacklevel=2)
    return Path(out) / "report.html"


def write_folder(
    content: Content, folder: Path, formats: Sequence[str] | None, inputs: Iterable[str | None] = ()
) -> list[str]:
    """With `formats` None, only result.json and the recipe. Returns any warnings."""
    recipe = content.get("recipe", {})
    inputs = [*inputs, recipe.get("data"), *recipe.get("pool", ())]
    files, lacks_glyphs = {"result.json": to_json(content).encode()}, False
    if formats is not None:
        if stray := set(formats) - set(FORMATS):
            raise InputError(f'--formats takes {", ".join(FORMATS)}, not "{stray.pop()}".')
        figures, pictures, lacks_glyphs = _figures(content, formats)
        progress.announce("Writing the report")
        files |= figures | {
            "report.html": html.report(content, pictures).encode(),
            "tables.tex": latex.document(content).encode(),
            "tables.xlsx": spreadsheets.workbook(content),
        }
    if (
        "outputs" in content
        and "command" not in content
        and not is_among(folder / "recipe.toml", inputs)
    ):
        files["recipe.toml"] = recipe_text(recipe, folder).encode()
    # An earlier run's figures would pass for this one's. Only what confit itself wrote is removed.
    manifest = folder / _MANIFEST
    earlier = manifest.read_text("utf-8", "replace").split("\n") if manifest.is_file() else []
    obsolete = [name for name in earlier if name not in files and _OWN_FILE.fullmatch(name)]
    if "recipe.toml" not in earlier and (folder / "recipe.toml").exists():
        files.pop("recipe.toml", None)  # the user's own
    write_all(folder, files | {_MANIFEST: "\n".join(files).encode()}, inputs, obsolete)
    glyphs = "No installed font has every letter of the labels, so the PDF and PNG figures show boxes. Install Noto Sans CJK, or use the SVG."
    return [glyphs] * (lacks_glyphs and formats is not None and set(formats) != {"svg"})


def _figures(
    content: Content, formats: Sequence[str]
) -> tuple[dict[str, bytes], dict[Any, list[html.Picture]], bool]:
    from joblib import Parallel, delayed

    jobs: list[tuple[Any, str, Drawing]] = []
    if "models" in content:
        jobs = [(None, drawing.name, drawing) for drawing in comparison_drawings(content)]
    for fit in content.get("fits", [content] if "outputs" in content else []):
        for position, name in enumerate(fit["outputs"]):
            prefix = [fit["id"]] * ("fits" in content) + [
                name if name.isidentifier() else str(position)
            ] * (len(fit["outputs"]) > 1)
            jobs += [
                ((fit["id"], name), "-".join([*prefix, each.name]), each)
                for each in drawings_of(fit, name)
            ]
    kinds = list(dict.fromkeys(["svg", *formats]))
    pool = Parallel(n_jobs=None if len(jobs) > _POOL_THRESHOLD else 1, return_as="generator")
    files, lacks_glyphs = {}, False
    pictures: dict[Any, list[html.Picture]] = {}
    rendered = pool(delayed(render)(drawing, kinds) for _, _, drawing in jobs)
    for done, ((images, lacking), (key, stem, drawing)) in enumerate(
        zip(rendered, jobs, strict=True)
    ):
        progress.announce("Drawing figures", done, len(jobs))
        files |= {f"figures/{stem.replace('/', '-')}.{kind}": images[kind] for kind in formats}
        pictures.setdefault(key, []).append(
            html.Picture(drawing.caption, images["svg"], drawing.columns)
        )
        lacks_glyphs |= lacking
    return files, pictures, lacks_glyphs
