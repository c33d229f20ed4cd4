"""What a report says of the search that proposed its equation."""

import re
from collections.abc import Iterator

from confit.prose import counted
from confit.reporting.blocks import Block, Heading
from confit.reporting.table import Table
from confit.results.digits import fixed, significant
from confit.results.search import ENOUGH_STUDIES, CandidateEquation, Search


def verdict_on(search: Search) -> str:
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


def method_of(search: Search) -> str:
    unit = "studies" if search.by_study else "tests"
    return (
        f"The form was selected from {search.forms} power laws by cross-validation, and a term was "
        "kept only if it was significant at the 1% level. The selection itself was assessed by "
        f"nested {search.folds}-fold cross-validation over {unit}."
    )


def _with_numbers(candidate: CandidateEquation) -> str:
    values = {name: significant(value, 3) for name, value in candidate.coefficients.items()}
    return re.sub(r"\w+", lambda word: values.get(word[0], word[0]), candidate.formula)


def blocks(search: Search) -> Iterator[Block]:
    yield Heading("The search")
    rows = [
        [_with_numbers(each), fixed(each.error, ".1%"), "chosen" * each.chosen]
        for each in search.candidates
    ]
    note = (
        f"The best of each size, among {counted(search.forms, 'form')}. These errors are on "
        "left-out tests, but each form was picked with all of them in sight, which flatters it. "
        "A longer one is chosen only if an F test shows that its last coefficient is needed."
    )
    yield Table("Candidates, the simplest first", ["Equation", "Error", ""], rows, "lrl", note)
    if search.chosen_in:
        rows = [[name, f"{count} of {search.folds}"] for name, count in search.chosen_in.items()]
        note = "Each search lacked one part of the tests. Trust only an effect that most found."
        yield Table(
            "How often each variable was chosen", ["Variable", "Searches"], rows, "lr", note
        )
