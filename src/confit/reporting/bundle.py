"""Everything that a result leaves in its output folder."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from confit import progress
from confit.findings import Kind, Setting
from confit.reporting.commands import recipe_text
from confit.reporting.figures.gallery import FORMATS, in_full, start_figures
from confit.reporting.shown_units import shown_in
from confit.results.audit import Review
from confit.results.comparison import Ranking
from confit.results.fit import Fit
from confit.results.json_format import to_json
from confit.results.record import json_text
from confit.results.reproduction import Findings
from confit.saving import is_among, write_all

_MANIFEST = ".confit-files"
_OWN_FILE = re.compile(
    r"figures/[\w.-]+\.(svg|pdf|png)|report\.(html|docx)|tables\.(tex|xlsx)|recipe\.toml"
    r"|references\.bib"
)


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
        reports, remarks = _reports(result, formats)
        files |= reports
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


def _reports(
    result: Fit | Ranking | Findings | Review, formats: Sequence[str] | None
) -> tuple[dict[str, bytes], list[str]]:
    drawn = start_figures(result, formats)
    # These are slow to import, which can be done while the figures are drawn.
    from confit.reporting import html, latex
    from confit.reporting.document import document, paper
    from confit.reporting.word import manuscript
    from confit.reporting.workbook import workbook

    with shown_in(result):
        files = {} if isinstance(result, Review) else {"tables.xlsx": workbook(result)}
        images, figures, remarks = drawn()
        progress.announce("Writing the report")
        blocks = document(result, figures)
        files |= images | {"report.html": html.report(blocks).encode()}
        if not isinstance(result, Review):
            files["tables.tex"] = latex.report(blocks).encode()
        if isinstance(result, Ranking) or (isinstance(result, Fit) and result.outputs):
            blocks, bibtex = paper(result, figures)
            files["references.bib"] = bibtex.encode()
        files["report.docx"] = manuscript.report(blocks, in_full(result))
    return files, remarks
