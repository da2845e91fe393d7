"""skipstop report"""

from pathlib import Path
from typing import Annotated

import typer

import sim
from sim.cli import options
from sim.cli.options import Assignments
from sim.cli.printing import progress, say
from sim.errors import InputError


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="What another command wrote.")],
    start: options.From = None,
    end: options.To = None,
    lines: options.Lines = None,
    stations: options.Stations = None,
    classes: options.Classes = None,
    assignments: Assignments = None,
) -> None:
    """Write DIR/report.html, one file that works offline."""
    if assignments:
        raise InputError("--set: a report shows finished results. Pass it to the run instead.")
    with progress("Drawing"):
        path = sim.report.write(folder, only=options.only(start, end, lines, stations, classes))
    say(f"Written to {path}")
