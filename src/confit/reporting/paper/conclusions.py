"""What a paper may conclude of one output of a fit. `equations` names each version of it."""

from collections.abc import Iterator, Mapping

from confit.inference.statistics import SIGNIFICANCE
from confit.prose import joined_by_and, sentence
from confit.reporting.context import Context
from confit.reporting.glossary import Glossary
from confit.reporting.inline import Mark
from confit.results.assessment import Accuracy, Advice, Fractiles
from confit.results.digits import fixed, p_text
from confit.results.fit import Coefficient, Fit, OutputFit
from confit.results.search import ENOUGH_STUDIES

LOG_ERROR = "root mean square of ln(test/predicted)"


def _p(value: float) -> str:
    return Mark.ITALIC("p") + p_text(value).removeprefix("p").replace(" ", "\u00a0")


def mean_and_cov(found: Accuracy) -> str:
    return f"{fixed(found.mean_ratio, '.2f')} (CoV {fixed(found.cov_ratio)})"


def accuracy(output: OutputFit, equations: Mapping[str, str]) -> Iterator[str]:
    own, published, unseen = equations["refitted"], output.published_statistics, output.validation
    if min(output.specimens.test) <= 0 or output.statistics.cov_ratio is None:
        if output.statistics.r2 is not None:  # a ratio means nothing for a curve from zero
            yield f"{own} explains {output.statistics.r2:.1%} of the variance."
    else:
        found = unseen if unseen.cov_ratio is not None else output.statistics
        ratios = f"{mean_and_cov(found)} for {own}{' in cross-validation' * (found is unseen)}"
        if published and published.cov_ratio is not None:
            ratios = f"{mean_and_cov(published)} for the published equation, and {ratios}"
        yield f"The ratio of test to prediction averages {ratios}."
    # Among a few studies, these figures would be mostly what was assumed beforehand.
    if (effects := output.studies) and len(effects.groups) >= ENOUGH_STUDIES:
        yield (
            "A mixed-effects model puts the standard deviation of its logarithm at "
            f"{effects.between:.3f} between studies and {effects.within:.3f} within them."
        )
    yield _test_of_published(output)


def _test_of_published(output: OutputFit) -> str:
    published = output.published_statistics
    if output.verdict is None or published is None:
        return ""
    if output.verdict == "reproduced":
        return "The published and refitted equations agree within 0.5% for every test."
    if lacking := output.n - published.n:
        return f"The published equation gives no prediction for {lacking} of the tests."
    if output.validation.groups and output.advice:
        value, basis = output.advice.p_value, "allowing for the scatter between studies"
    else:
        value = output.face_value.p_value if output.face_value else None
        basis = f"{Mark.ITALIC('F')} test"
    if value is None:
        return ""
    does = "differ significantly" if value < SIGNIFICANCE else "do not differ significantly"
    which = (
        "refitted"
        if output.method == "least-squares" or output.validation.groups
        else "least-squares"
    )
    return f"The {which} coefficients {does} from the published ones ({basis}, {_p(value)})."


def estimates(output: OutputFit) -> Mapping[str, Coefficient]:
    """One laboratory's least squares has its textbook errors, as on the figure's bands."""
    is_textbook = output.method == "least-squares" and not output.validation.groups
    return ((output.at_face_value if is_textbook else None) or output).coefficients


def poorly_determined(output: OutputFit, equation: str, glossary: Glossary) -> str:
    spans = {name: each.interval for name, each in estimates(output).items() if each.interval}
    names = [glossary.symbol(name) for name, (low, high) in spans.items() if low < 0 < high]
    if not names or (output.advice and output.advice.here == "published"):
        return ""
    return (
        f"The 95% limits of {joined_by_and(names)} include zero, so {equation} should not be used "
        "beyond the range of the tests."
    )


def advice(output: OutputFit, equations: Mapping[str, str]) -> Iterator[str]:
    if output.faults:
        yield f"{equations['refitted']} is physically unsound, and should not be used."
    if not (found := output.advice):
        return
    if output.validation.groups and found.error_measure == "rms_log" and found.left_out_error:
        yield (
            f"On studies left out of the fit, with each counted once, the {LOG_ERROR} is "
            f"{found.left_out_error:.3f} for {equations['refitted']}, against "
            f"{fixed(found.published_error)} for the published equation."
        )
    yield sentence(_recommendation(found, equations, bool(output.validation.groups)))
    if found.unsafe_here:
        here = equations.get(found.here or "", "the recommended equation")
        yield f"However, {here} overpredicts these tests, and is unsafe for these materials."


def _recommendation(found: Advice, equations: Mapping[str, str], has_studies: bool) -> str:
    # A calibration from before the advice named its equations has only its decision.
    decided = "refitted" if found.recalibrate else "published"
    here, elsewhere = found.here or decided, found.elsewhere or decided
    if here != elsewhere:
        source = "these studies" if has_studies else "this laboratory"
        why = f"the gain was not shown to hold beyond {source}"
        if elsewhere != "published":
            why = "it gives less weight to any bias of these tests"
        return (
            f"{equations[here]} is recommended for the materials tested. Elsewhere, "
            f"{equations[elsewhere]} is to be preferred, since {why}"
        )
    if here == "published":
        if found.kind == "no gain":
            return "the refit brings no reliable gain, so the published coefficients are retained"
        return "the published coefficients are retained"
    text = f"{equations[here]} is recommended in place of the published equation"
    if here == "refitted" and found.chance is not None:
        chance = "over 99%" if found.chance > 0.99 else f"{found.chance:.0%}"
        text += f"; the probability that it predicts better at other laboratories is {chance}"
    return text


def _factors(found: Fractiles) -> str:
    return f"{fixed(found.characteristic_factor, '.2f')} and {fixed(found.design_factor, '.2f')}"


def design(output: OutputFit, equations: Mapping[str, str]) -> str:
    if not (found := output.advised_design or output.design):
        return ""
    of = equations.get(found.of, f"the {output.label_of(found.of).lower()} equation")
    if not found.design_factor:
        return f"The scatter is too large for one design value of {of} to be of use."
    scatter, fractile = (Mark.ITALIC(a) + Mark.LOWERED(b) for a, b in (("V", "δ"), ("k", "d,n")))
    sentences = [
        f"With a model scatter {scatter} of {fixed(found.v_delta)} and a fractile factor "
        f"{fractile} of {fixed(found.kdn, '.2f')}, the characteristic and design values are "
        f"{_factors(found)} times the prediction of {of} from mean strengths (partial factor "
        f"{fixed(found.gamma_m, '.2f')})."
    ]
    if found.annex_d:
        sentences.append(f"Annex D alone would give {_factors(found.annex_d)}.")
    advice, own = output.advice, output.design
    if output.advised_design and own and advice and advice.here != advice.elsewhere:
        sentences.append(
            f"For {equations['refitted']} the factors are {_factors(own)}, and for the materials "
            "tested the lower of the two sets of values should be taken."
        )
    return " ".join(sentences)


def of_search(fit: Fit, context: Context) -> Iterator[str]:
    if not (search := fit.search) or search.error is None:
        return
    unseen = "studies" if search.by_study else "tests"
    text = f"On {unseen} left out of the whole search, the {LOG_ERROR} is {search.error:.3f}"
    if search.published:
        rivals = " and ".join(map(context.bibliography.cite_citation, search.published))
        text += f", against {fixed(search.published_error)} for the best published model"
        text += f"{'s, those' if len(search.published) > 1 else ', that'} of {rivals}"
    yield f"{text}."
    if search.better:
        yield "The proposed equation predicts other studies significantly better."
    elif search.published:
        yield "The proposed equation is not shown to be better."
    if search.studies < ENOUGH_STUDIES:
        source = "one laboratory" if search.studies == 1 else f"only {search.studies} studies"
        others = ", and a published model is to be preferred elsewhere" * bool(search.published)
        yield f"Since the tests come from {source}, it describes them alone{others}."
