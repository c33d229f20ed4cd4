"""Drawing all of a result's figures, in other processes where that is quicker."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from multiprocessing.connection import Pipe
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from confit import progress
from confit.reporting.blocks import Figure, Figures
from confit.reporting.figures.style import FORMATS, Style
from confit.reporting.shown_units import keeping_units, shown_in
from confit.results.audit import Review
from confit.results.comparison import Ranking
from confit.results.fit import Fit
from confit.results.reproduction import Findings

if TYPE_CHECKING:  # Matplotlib is imported only by the process that draws
    from confit.reporting.figures.canvas import Drawing

_Rendered: TypeAlias = tuple[dict[str, bytes], bool]
_Gallery: TypeAlias = tuple[dict[str, bytes], Figures, list[str]]
_Start: TypeAlias = Callable[..., Callable[[], Any]]  # takes the arguments; gives what awaits it

_POOL_THRESHOLD = 30  # fewer figures are drawn before worker processes have started
# A PDF or PNG takes several times as long as an SVG, and a whole study has hundreds of figures.
_FEW_FITS = 6
_NO_GLYPHS = (
    "No installed font has every letter of the labels, so the PDF, PNG and Word "
    "figures show boxes. Install Noto Sans CJK, or use the SVG."
)
_ahead: ContextVar[_Start | None] = ContextVar("ahead", default=None)


def in_full(result: Fit | Ranking | Findings | Review) -> bool:
    """Whether the Word report has every fit with its figures, or only the summaries."""
    return not isinstance(result, Findings) or len(result.fits) <= _FEW_FITS


class _Job(NamedTuple):
    place: tuple[str, str] | None  # the fit and output, or None for the head of the report
    stem: str
    drawing: "Drawing"
    formats: Sequence[str]


def _jobs(result: Fit | Ranking | Findings, formats: Sequence[str] | None) -> Iterator[_Job]:
    from confit.reporting.figures.agreement import drawings_of
    from confit.reporting.figures.comparison import comparison_drawings, gap_drawings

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
    formats = formats or (FORMATS if in_full(result) else ["svg"])
    for fit in fits:
        for name, output in fit.outputs.items():
            prefix = f"{fit.id.replace('/', '-')}-" if isinstance(result, Findings) else ""
            if len(fit.outputs) > 1:
                prefix += f"{name}-"
            for each in drawings_of(fit, output):
                yield _Job((fit.id, name), prefix + each.name, each, formats)


@contextmanager
def drawing_ahead(style: Style) -> Iterator[None]:
    """For a command: another process gets ready to draw while this one fits, then draws."""
    if "matplotlib.figure" in sys.modules or not can_fork():
        yield
        return
    # Both processes need these.
    import matplotlib  # noqa: F401
    import scipy.special  # noqa: F401

    with forked(partial(_gallery, in_two=True), partial(_get_ready, style)) as start:
        token = _ahead.set(start)
        try:
            yield
        finally:
            _ahead.reset(token)


def _get_ready(style: Style) -> None:
    """The first figure pays for the imports, the fonts and mathtext's grammar."""
    import numpy as np

    from confit.reporting.figures import agreement, comparison  # noqa: F401
    from confit.reporting.figures.canvas import line_drawing, render

    render(line_drawing("", "$x$", "", [("", np.zeros(1), np.zeros(1))]), FORMATS, style)


def start_figures(
    result: Fit | Ranking | Findings | Review, formats: Sequence[str] | None
) -> Callable[[], _Gallery]:
    """What gives the files by name, the reports' blocks, and any warnings.

    If another process is ready, it draws in the meantime.
    """
    if isinstance(result, Review):
        return lambda: ({}, {}, [])
    if start := _ahead.get():
        progress.announce("Drawing figures")
        return start(result, formats)
    return partial(_gallery, result, formats, in_two=False)


def _run(renders: Sequence[Callable[[], _Rendered]], in_two: bool) -> Iterable[_Rendered]:
    """Shared with a copy of this process, or else by joblib."""
    if in_two and can_fork():
        half = len(renders) // 2
        with forked(lambda: [each() for each in renders[half:]]) as start:
            others = start()
            return [*(each() for each in renders[:half]), *others()]
    from joblib import Parallel, delayed

    pool = Parallel(n_jobs=None if len(renders) > _POOL_THRESHOLD else 1, return_as="generator")
    return pool(delayed(each)() for each in renders)


def _gallery(
    result: Fit | Ranking | Findings, formats: Sequence[str] | None, in_two: bool
) -> _Gallery:
    from confit.reporting.figures.canvas import render

    style = Style.of((result.fits[0] if isinstance(result, Findings) else result).recipe)
    remarks = style.warnings()
    with shown_in(result):
        jobs, in_units = list(_jobs(result, formats)), keeping_units(render)
    renders = []
    for job in jobs:
        embedded = ["svg", "png"] if in_full(result) or not job.place else ["svg"]
        renders.append(partial(in_units, job.drawing, sorted({*embedded, *job.formats}), style))
    rendered = _run(renders, in_two)
    files: dict[str, bytes] = {}
    figures: dict[tuple[str, str] | None, list[Figure]] = {None: []}
    for done, (job, (images, lacks_glyphs)) in enumerate(zip(jobs, rendered, strict=True)):
        progress.announce("Drawing figures", done, len(jobs))
        files |= {f"figures/{job.stem}.{kind}": images[kind] for kind in job.formats}
        drawing, png = job.drawing, images.get("png", b"")
        figure = Figure(drawing.caption, images["svg"], drawing.columns, png, drawing.name)
        figures.setdefault(job.place, []).append(figure)
        if lacks_glyphs and len(images) > 1:
            remarks = [*style.warnings(), _NO_GLYPHS]
    return files, figures, remarks


def can_fork() -> bool:
    """Elsewhere, and beside another thread, a copy may hang."""
    return sys.platform == "linux" and threading.active_count() == 1


@contextmanager
def forked(
    function: Callable[..., Any], prepare: Callable[[], object] = lambda: None
) -> Iterator[_Start]:
    """One call in a copy of this process, which unlike a pool's worker has nothing to import again.

    The copy prepares at once, and calls `function` when it is given the arguments.
    If it fails in any way, the call is made here instead, where any error is raised as usual.
    """
    ours, theirs = Pipe()
    copy = None
    with suppress(OSError):
        copy = os.fork()
    if copy == 0:
        try:
            gc.freeze()  # or collecting would copy every page of memory
            ours.close()
            prepare()
            theirs.send(function(*theirs.recv()))
        finally:
            os._exit(0)
    theirs.close()

    def start(*arguments: Any) -> Callable[[], Any]:
        def result() -> Any:
            with suppress(EOFError, OSError):
                return ours.recv()
            return function(*arguments)

        with suppress(OSError):
            ours.send(arguments)
        return result

    try:
        yield start
    finally:
        ours.close()
        if copy:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(copy, signal.SIGKILL)  # it may never have been needed
                os.waitpid(copy, 0)
