"""The `skipstop` command. Each command imports what it needs when it runs."""

import gc
import os
import sys
import threading
import warnings
from contextlib import suppress
from typing import Annotated, NoReturn

import typer

from sim import __version__
from sim.cli.assign import assign
from sim.cli.calibrate import calibrate
from sim.cli.check import check
from sim.cli.compare import compare
from sim.cli.evaluate import evaluate
from sim.cli.export import export
from sim.cli.export_gtfs import export_gtfs
from sim.cli.new import new
from sim.cli.optimise import optimise
from sim.cli.printing import printable
from sim.cli.report import report
from sim.cli.run import run
from sim.cli.sweep import sweep
from sim.cli.tuning import tune_process
from sim.cli.validate import validate
from sim.errors import InputError, ScenarioWarning

app = typer.Typer(
    name="skipstop",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_INTERRUPTED = 130
_COMMANDS = (
    new,
    check,
    run,
    report,
    export,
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

    Exit codes: 0 done, 1 a check failed, 2 bad input or no room, 130 interrupted.
    """


def main() -> None:
    warnings.simplefilter("ignore", ScenarioWarning)  # the commands print them
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    tune_process()
    try:
        try:
            app(prog_name="skipstop")
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except InputError as error:
        _fail(str(error))
    except MemoryError:
        _fail(
            "memory ran out. Lower demand.scale or --workers, keep fewer hours, routes or classes, "
            "or use a larger machine."
        )
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python would try again at exit
        _fail(f"{error.filename or 'the output'}: {error.strerror or error}.")
    except SystemExit as end:
        if end.code == _INTERRUPTED and threading.active_count() > 1:
            os._exit(_INTERRUPTED)  # a thread that is compiling cannot be stopped
        raise
    finally:
        gc.freeze()


def _fail(message: str) -> NoReturn:
    with suppress(OSError):
        print(f"error: {printable(message)}", file=sys.stderr)
    sys.exit(2)
