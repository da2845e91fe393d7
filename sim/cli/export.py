"""skipstop export"""

from pathlib import Path
from typing import Annotated

import typer

import sim
from sim.cli import options
from sim.cli.printing import progress, say
from sim.errors import InputError


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="What another command wrote.")],
    out: Annotated[
        Path,
        typer.Option(metavar="FILE", help="NAME.xlsx; or NAME.csv or a folder, for CSV files."),
    ],
    start: options.From = None,
    end: options.To = None,
    lines: options.Lines = None,
    stations: options.Stations = None,
    classes: options.Classes = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace files that are there.")
    ] = False,
    assignments: options.Assignments = None,
) -> None:
    """Write the tables that planners use: by station, link, pair and period, and waits."""
    if assignments:
        raise InputError("--set: an export holds finished results. Pass it to the run instead.")
    only = options.only(start, end, lines, stations, classes)
    with progress("Exporting"):
        paths = sim.report.export(folder, out, only=only, replace=replace)
    for path in paths:
        say(f"Written to {path}")
