"""The `confit` command. Slow libraries are imported inside the commands that need them."""

import atexit
import codecs
import gc
import os
import sys
from typing import Annotated

import typer

import confit
from confit.cli import browsing, curves, fitting
from confit.cli.output import error_text, spelled_out
from confit.findings import FitError, InputError


def _group(text: str) -> typer.Typer:
    return typer.Typer(
        help=text,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )


app = _group("Fit empirical concrete-confinement models to test data.")
curve = _group("Draw a model's stress-strain curve, or work with measured ones.")
for command in (
    *(browsing.app, fitting.reproduce, fitting.fit, fitting.predict),
    *(fitting.compare, fitting.propose, fitting.audit),
    *(browsing.inspect, browsing.show, browsing.template, curves.section, curves.export),
):
    app.command()(command)
app.command("list")(browsing.list_all)
for subcommand in (curves.draw, curves.fit, curves.peaks, curves.combine, curves.compare):
    curve.command()(subcommand)
app.add_typer(curve, name="curve")


def _version(asked: bool) -> None:
    if asked:
        print(f"confit {confit.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Exit 0 when done, 2 for bad input, 1 for a fit that failed."""
    # By default, Python searches the libraries' objects for garbage many times as they load.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    codecs.register_error("confit.spelled", spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="confit.spelled")  # a console that is not UTF-8
    if (
        sys.argv[1:2] == ["curve"]
        and sys.argv[2:3]
        and sys.argv[2].split("=")[0] in ("--model", "--calibration")
    ):
        sys.argv.insert(2, "draw")
    try:
        if sys.argv[1:] == ["list"]:
            browsing.list_all()  # a third quicker than by way of Typer's argument converters
        else:
            app(prog_name="confit")
    except BrokenPipeError:  # as in `confit list | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, FitError) as error:
        print(error_text(error, sys.argv[1:]), file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
