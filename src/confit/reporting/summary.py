"""What a fit comes to, over all its outputs, in the few sentences that every report shares."""

from dataclasses import dataclass

from confit.findings import Kind, Setting, joined
from confit.models.kinds import GRADES
from confit.prose import counted
from confit.reporting.blocks import Paragraph
from confit.results.assessment import Accuracy
from confit.results.digits import fixed
from confit.results.fit import Fit, OutputFit
from confit.results.search import ENOUGH_STUDIES, Search

# By the kind of advice, the most pressing first: a badge, and a sentence on the outputs.
_DECISIONS = {
    "unsound": ("Do not use", "Do not use the refit of {}: it is physically unsound."),
    "recalibrate": ("Recalibrate", "Recalibrate {}."),
    "update": ("Use the update", "At other laboratories, use the updated equation for {}"),
    "here": (
        "These materials only",
        "Use {refit} of {} for these materials, and keep the published equation elsewhere.",
    ),
    "no gain": ("Do not recalibrate", "Do not recalibrate {} on these tests."),
    "cannot tell": ("Cannot tell", "These tests give no firm reason to recalibrate {}."),
    "keep": ("Keep", "Keep the published values for {}."),
    "fitted": ("Fitted", "The fit of {} has no published values to compare with."),
}


@dataclass(frozen=True, kw_only=True)
class Summary:
    headline: str
    kind: str  # of the most pressing point, as a CSS class
    points: tuple[Paragraph, ...]
    caution: str  # empty if there is none


def _kind(output: OutputFit) -> str:
    if output.advice and output.advice.kind == "cannot tell":
        return "cannot tell" if output.advice.here in (None, "published") else "here"
    if output.advice:
        return output.advice.kind
    return "unsound" if output.faults else "fitted"


def _against(found: Accuracy, equation: str, rows: int) -> str | None:
    if found.mean_ratio is None or found.cov_ratio is None:
        return None
    some = f", on {found.n} of the {rows} tests" if found.n < rows else ""
    return f"{found.mean_ratio:.2f} (CoV {found.cov_ratio:.1%}{some}) for {equation}"


def _point(output: OutputFit) -> Paragraph:
    """What the tests say of one output."""
    scored = [(output.published_statistics, "the published equation")]
    # With few tests, the refit's accuracy on those that it was fitted to would flatter it.
    name = "the updated one" if output.method == "update" else "the refit"
    name = name if output.published_statistics else "the equation"
    scored.append((output.validation, f"{name}, on tests that it was not fitted to"))
    if output.advice and output.face_value and output.advice.here == "least-squares":
        scored.insert(1, (output.face_value.statistics, "least squares"))
    if output.advice and output.update and output.advice.elsewhere == "updated":
        scored.insert(1, (output.update.statistics, "the updated one"))
    ratios = [_against(found, name, output.n) for found, name in scored if found]
    sentences = []
    if any(ratios) and min(output.specimens.test) > 0:
        sentences.append(f"Test/predicted averages {' and '.join(filter(None, ratios))}.")
    if not (output.advice and sentences) and output.statistics.r2 is not None:
        sentences.append(f"On the fitted tests, R² is {output.statistics.r2:.3f}.")
    kind = _kind(output)
    text = f"{output.name}: {' '.join(sentences) or 'fitted to ' + counted(output.n, 'test') + '.'}"
    badge = _DECISIONS[kind][0], f"decision {kind.replace(' ', '-')}"
    return Paragraph(text, "point", badge=badge)


def _for_these_materials(output: OutputFit) -> str:
    """What the decision leaves unsaid, if the advice names two equations or warns of one."""
    if not (advice := output.advice):
        return ""
    if advice.unsafe_here:
        return f"The {advice.here} {output.name} is unsafe for these materials."
    if advice.here == advice.elsewhere or advice.kind == "cannot tell":
        return ""
    refit = "the refit" if advice.here == "refitted" else "the least-squares equation"
    return f"For {output.name} of these materials alone, use {refit}."


def _verdict_on(search: Search) -> str:
    unseen = "studies" if search.by_study else "tests"
    figures = f"On {unseen} that it had not seen, the search errs by {fixed(search.error, '.1%')}"
    if search.published:
        rival = " for circles, and ".join(search.published)
        rival += " for prisms" * (len(search.published) > 1)
        figures += f". The best published equation errs by {search.published_error:.1%}: {rival}"
    if search.studies < ENOUGH_STUDIES:
        source = "one laboratory" if search.studies == 1 else f"{search.studies} studies"
        opening = f"The proposed equation describes these tests only, since they are from {source}."
        closing = " Elsewhere, use a published equation." * bool(search.published)
        return f"{opening} {figures}.{closing}"
    if not search.published:
        return f"No published equation predicts all these tests. {figures}."
    if search.better:
        return f"The proposed equation predicts other studies better than any published. {figures}."
    return f"No equation was found that is shown to beat the published ones. {figures}."


def summary(fit: Fit) -> Summary:
    outputs = fit.outputs.values()
    named = {kind: [each.name for each in outputs if _kind(each) == kind] for kind in _DECISIONS}
    named = {kind: names for kind, names in named.items() if names}
    refit = "the refit" if fit.recipe.method == "least-squares" else "the least-squares equation"
    endings = {"update": (" (", Setting("method", value="update"), ").")}
    sentences: list[str] = [
        Kind.ADVICE(_DECISIONS[k][1].format(" and ".join(names), refit=refit), *endings.get(k, ()))
        for k, names in named.items()
    ]
    sentences += filter(None, map(_for_these_materials, outputs))
    if list(named) == ["fitted"]:
        sentences = [f"Fitted {' and '.join(named['fitted'])} to {counted(fit.n, 'test')}."]
    if fit.search:
        sentences = [*sentences[: "unsound" in named], _verdict_on(fit.search)]
    cautions = []
    if fit.model.grade == "unchecked":
        cautions.append("confit's copy of this equation is unchecked: compare it with the paper.")
    if many := len(fit.warnings):
        cautions.append(f"Read the {counted(many, 'warning') if many > 1 else 'warning'} too.")
    return Summary(
        headline=joined(sentences) or "The source prints no data for this equation.",
        kind=next(iter(named), "fitted").replace(" ", "-"),
        points=tuple(map(_point, outputs)),
        caution=" ".join(cautions),
    )


def provenance(fit: Fit) -> str:
    """Whose model it is, and how far confit's copy has been checked. Empty for a formula."""
    model = fit.model
    if model.grade is None:
        return ""
    name = f"{model.citation} [{model.name}]" if model.citation else model.name
    return f"Model: {name}. Grade: {GRADES[model.grade]}."
