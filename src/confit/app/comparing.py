"""The page's comparison: its answer, a table in which to pick a model, and that model's graph."""

from dataclasses import replace

import numpy as np

from confit.app.choices import Answer, Choices
from confit.app.graph import Dots, parity_lines, picture
from confit.app.parts import Reply, part, with_buttons
from confit.app.store import Store
from confit.app.views import fitted
from confit.findings import Kind, Setting
from confit.jobs.compare import job
from confit.models.catalogue import all_models
from confit.reporting.blocks import Heading, Paragraph, Section, Warnings, looking, parted
from confit.reporting.commands import command
from confit.reporting.document import on_screen
from confit.reporting.figures.labels import scaled, symbol_text
from confit.reporting.shown_units import shown_in
from confit.reporting.table import with_unit
from confit.reporting.tables import comparison
from confit.results.comparison import ComparisonRequest, RankedModel, Ranking


def compared(store: Store, choices: Choices) -> Ranking:
    source, recipe = store.source(choices.data), choices.recipe()
    settings = {k: v for k, v in recipe.settings().items() if k in job.SETTINGS}
    formulas = tuple(dict.fromkeys(filter(None, (recipe.formula, choices.compared_formula))))
    picked = tuple(name for name in choices.compared if name in all_models())
    request = ComparisonRequest(model=picked, formula=formulas, output=None)

    def make() -> Ranking:
        alone = choices.model_copy(update={"pooled": []})
        proposed = [fitted(store, alone)] if choices.proposes else []
        return _named(job.compare(source.location, request, settings, proposed), source.name)

    return store.remembered([source], ("compare", request, settings, choices.proposes), make)


def _named(ranking: Ranking, name: str) -> Ranking:
    """With the file's own name in place of where the upload lies."""
    recipe = ranking.recipe.model_copy(update={"data": name})
    further = tuple(_named(each, name) for each in ranking.further)
    return replace(ranking, recipe=recipe, further=further)


def _key(entry: RankedModel) -> str:
    return f"{entry.variant} {entry.name}"


def compare(store: Store, choices: Choices) -> Reply:
    main = compared(store, choices)
    subjects = [comparison.subject(each) for each in main.parts]
    position = choices.part if choices.part < len(subjects) else 0
    shown = main.parts[position]
    entries = comparison.principal(shown)
    picked = next((each for each in entries if _key(each) == choices.plotted), None)
    picked = picked or shown.recommended or entries[0]
    blocks = on_screen(main)
    [own], _ = parted(blocks, lambda b: isinstance(b, Section) and b.output == subjects[position])
    opening, _ = parted(blocks, looking("opening"))
    _, rest = parted([own], lambda b: isinstance(b, Warnings) or looking("leaders")(b))
    with shown_in(main):
        answer = [Paragraph(comparison.answer(shown)), Paragraph(comparison.caveat(main))]
        warnings = list(shown.warnings)
        if choices.pooled:
            warnings.append(
                Kind.SETTING(f"Only {main.recipe.data} is compared, not all the tables.")
            )
        lead = with_buttons([*opening, Section(answer, look="answer"), Warnings(warnings)])
        rows = [_row(shown, each) for each in entries]
        graph = _parity(shown, picked, choices) + part("put_back", choices.left_out, "compared-")
        key = comparison.brief_key(shown)
    html = part("comparison", subjects, position, lead, rows, _key(picked), graph, key)
    details = with_buttons([each for each in rest if not isinstance(each, Heading)])
    repeat = part("command", command(main))
    return {"parts": {"comparison": _in_force(choices) + html + details + repeat}}


def _in_force(choices: Choices) -> str:
    """What was said of the variables, on the first tab or by a button. A click undoes each."""
    recipe = choices.recipe()
    settings = [
        Answer(Setting(name, key, str(value)).in_words().strip("“”"), [(name, key, "")])
        for name in ("columns", "units", "derived", "set")
        for key, value in getattr(recipe, name).items()
    ]
    return part("in_force", settings)


def _row(ranking: Ranking, entry: RankedModel) -> tuple[str, str, str, list[str]]:
    remarks, figures = comparison.remarks(ranking, entry), comparison.brief_figures(ranking, entry)
    return _key(entry), entry.citation or entry.name, remarks, figures


def _parity(ranking: Ranking, entry: RankedModel, choices: Choices) -> str:
    specimens, unit = ranking.specimens, ranking.quantity.unit
    tests, predicted = np.array(specimens.test), np.array(entry.predictions, dtype=float)
    symbol = symbol_text(ranking.output, {ranking.output: ranking.quantity})
    (x_label, factor), (y_label, _) = (
        scaled(f"{words} {symbol}", unit, tests, ranking.output) for words in ("Predicted", "Test")
    )
    descriptions = [
        f"{label or 'Test'}, row {row}: test {with_unit(test, unit)}, predicted "
        + with_unit(value, unit)
        for label, row, test, value in zip(
            specimens.label, specimens.row, specimens.test, entry.predictions, strict=True
        )
    ]
    x, y = predicted * factor, tests * factor
    dots = Dots(x, y, descriptions, specimens.row, specimens.subgroup)
    caption = (entry.citation or entry.name) + ", cross-validated" * (entry.variant == "refitted")
    labels, zoom = (x_label, y_label), choices.zoom.get("compare")
    return picture(
        "compare", f"{caption}.", labels, parity_lines(y, x), dots, zoom, size=(560, 470)
    )
