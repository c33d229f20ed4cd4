"""Results to standard output and to files; messages and progress to standard error."""

import json
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from confit import progress
from confit.calibration.plain import plain
from confit.errors import InputError


def tell(text: str) -> None:
    if text:
        print(text, file=sys.stderr)


def show(as_json: bool, content: Any, text: str) -> None:
    print(json.dumps(plain(content), allow_nan=False) if as_json else text, flush=True)


def tell_remarks(notes: Iterable[str], warnings: Iterable[str]) -> None:
    from confit.reporting.terminal import paragraph

    for note in notes:
        tell(paragraph(note, "Note: "))
    for warning in warnings:
        tell(paragraph(warning, "Warning: "))


def tell_reading(tables: Sequence[Mapping[str, Any]], dropped: Sequence[Mapping[str, Any]]) -> None:
    from confit.reporting.tables import data
    from confit.reporting.terminal import page

    tell(page([*map(data.columns_read, tables), data.dropped(dropped, most=12)]) + "\n")
    tell_remarks([note for table in tables for note in table["notes"]], ())
    if errata := [erratum for table in tables for erratum in table["errata"] if erratum["applied"]]:
        tell(f"Note: errata correct {len(errata)} cells; --as-printed switches them off.")


@contextmanager
def working(workers: int | None = None) -> Iterator[None]:
    """Show progress if standard error is a terminal, and let long jobs use the cores."""
    with _progress_bar():
        from joblib import cpu_count

        from confit.calibration.workers import worker_pool

        with worker_pool(min(cpu_count(), 8) if workers is None else workers):
            yield


@contextmanager
def _progress_bar() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    from rich import progress as rich
    from rich.console import Console

    columns = (
        rich.SpinnerColumn(),
        rich.TextColumn("{task.description}", markup=False),
        rich.BarColumn(),
    )
    with rich.Progress(
        *columns,
        rich.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("Starting", total=None)

        def update(stage: str, done: int, total: int) -> None:
            bar.update(task, description=stage, completed=done, total=total or 1)

        token = progress.listener.set(update)
        try:
            yield
        finally:
            progress.listener.reset(token)


def formats_of(text: str | None) -> list[str] | None:
    formats = [word.strip().lower() for word in text.split(",")] if text else None
    if formats and formats != ["none"] and not set(formats) <= {"svg", "pdf", "png"}:
        raise InputError(f'--formats takes any of svg,pdf,png, or none; not "{text}".')
    return formats


def report(
    make: Any,
    out: Path,
    formats: str | None,
    as_json: bool,
    workers: int | None,
    inputs: Iterable[str | None] = (),
) -> None:
    """Make a result, write its folder, and only then say what it is."""
    kinds = formats_of(formats)
    with working(workers):
        from confit.reporting.bundle import write_folder
        from confit.reporting.console import result_text

        content = make().to_dict()
        warnings = write_folder(content, out, kinds, inputs)
    if "data" in content:
        tell_reading(content["data"]["tables"], content["dropped"])
    show(as_json, content, "" if as_json else result_text(content))
    tell_remarks((), [*content.get("warnings", ()), *warnings])
    tell(f"Wrote {out / ('result.json' if kinds == ['none'] else 'report.html')}")


def write_table(
    out: Path,
    stem: str,
    columns: Mapping[str, Sequence[Any]],
    inputs: Iterable[str | None],
    drawings: Sequence[Any] = (),
) -> str:
    """To the .csv or .xlsx file `out`, or with any figures into the folder `out`; says which."""
    from confit.calibration.files import write_all
    from confit.reporting.spreadsheets import to_csv, to_xlsx

    suffix = out.suffix.lower()
    if suffix in (".xls", ".ods", ".json", ".tsv", ".txt"):
        raise InputError(f"--out must be a folder, or a .csv or .xlsx file; not {out}.")
    if suffix in (".csv", ".xlsx"):
        folder, files = (
            out.parent,
            {out.name: to_csv(columns) if suffix == ".csv" else to_xlsx({stem: columns})},
        )
    else:
        folder, files = out, {f"{stem}.csv": to_csv(columns), **figure_files(drawings)}
    write_all(folder, files, inputs)
    return f"Wrote {folder / next(iter(files))}" + " and its figures" * (len(files) > 1)


def figure_files(drawings: Sequence[Any]) -> dict[str, bytes]:
    if not drawings:
        return {}
    from confit.reporting.figures.canvas import render

    return {
        f"{drawing.name}.{kind}": image
        for drawing in drawings
        for kind, image in render(drawing, ("svg", "pdf", "png"))[0].items()
    }
