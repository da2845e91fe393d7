"""The `skipstop` command. Each command imports what it needs when it runs."""

import gc
import sys
import warnings
from typing import Annotated

import typer

from sim import __version__
from sim.cli.assign import assign
from sim.cli.calibrate import calibrate
from sim.cli.check import check
from sim.cli.compare import compare
from sim.cli.evaluate import evaluate
from sim.cli.export_gtfs import export_gtfs
from sim.cli.new import new
from sim.cli.optimise import optimise
from sim.cli.printing import printable
from sim.cli.report import report
from sim.cli.run import run
from sim.cli.sweep import sweep
from sim.cli.validate import validate
from sim.errors import InputError, ScenarioWarning

app = typer.Typer(
    name="skipstop",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_COMMANDS = (
    new,
    check,
    run,
    report,
    compare,
    sweep,
    optimise,
    evaluate,
    calibrate,
    validate,
    assign,
    export_gtfs,
)
for command in _COMMANDS:
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"skipstop {__version__}")
        raise typer.Exit


@app.callback()
def _skipstop(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Simulate a metro or railway, passenger by passenger.

    Exit codes: 0 done, 1 a check failed, 2 bad input.
    """


def main() -> None:
    warnings.simplefilter("ignore", ScenarioWarning)  # the commands print them
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # Imports make many objects and no garbage; sweeping them, now and at exit, is time lost.
    gc.set_threshold(200_000)
    try:
        app(prog_name="skipstop")
    except InputError as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
    finally:
        gc.freeze()
