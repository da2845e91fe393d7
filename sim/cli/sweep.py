"""skipstop sweep"""

from pathlib import Path
from typing import Annotated

import typer

import sim
from sim.cli import options
from sim.cli.printing import columns, progress, say, warn

_SHOWN = 30


def sweep(
    path: options.ScenarioPath,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=a,b,c", help="A key and its values. May be repeated."),
    ] = None,
    out: options.Out = Path("outputs/sweep"),
    replications: options.Replications = 1,
    passengers: Annotated[
        bool, typer.Option("--passengers", help="Also keep each run's passengers table.")
    ] = False,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    warm_up: options.WarmUp = None,
    threshold: options.Threshold = "10 min",
    start: options.From = None,
    end: options.To = None,
    lines: options.Lines = None,
    stations: options.Stations = None,
    classes: options.Classes = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    assignments: options.Assignments = None,
) -> None:
    """Run every combination of some values into one table. Run it again to resume.

    Exits with 1 if any run failed.
    """
    from sim.studies.findings import who_is_counted
    from sim.studies.grid import parse_variations
    from sim.studies.sweeps import point_table

    with progress("Sweeping") as report:
        done = sim.sweep(
            path,
            parse_variations(vary or ()),
            out,
            replications=replications,
            overrides=options.overrides(assignments),
            seed=seed,
            warm_up=warm_up,
            threshold=threshold,
            only=options.only(start, end, lines, stations, classes),
            passengers=passengers,
            workers=workers,
            cluster=cluster,
            progress=report,
        )
    summary = done.summary
    warn(summary["warnings"])
    for sentence in (summary["answer"], *who_is_counted(summary), ""):
        say(sentence)
    columns(point_table(done)[: _SHOWN + 1])
    if summary["points"] > _SHOWN:
        say(f"and {summary['points'] - _SHOWN:,} more")
    say()
    say(
        f"{len(done.runs):,} runs, of which {summary['reused']:,} were already done and "
        f"{summary['failed']:,} failed. Written to {out}"
    )
    raise typer.Exit(int(summary["failed"] > 0))
