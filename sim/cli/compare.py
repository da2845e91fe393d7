"""skipstop compare"""

from pathlib import Path
from typing import Annotated

import typer

import sim
from sim.cli import options
from sim.cli.options import Assignments, Out, Replications, Seed, Threshold, WarmUp, Workers, load
from sim.cli.printing import columns, progress, say, warn


def compare(
    base: Annotated[Path, typer.Argument(metavar="BASE", help="The scenario to beat.")],
    others: Annotated[list[Path], typer.Argument(metavar="OTHER...", help="The other plans.")],
    out: Out = Path("outputs/comparison"),
    replications: Replications = 10,
    warm_up: WarmUp = None,
    threshold: Threshold = "10 min",
    start: options.From = None,
    end: options.To = None,
    lines: options.Lines = None,
    stations: options.Stations = None,
    classes: options.Classes = None,
    seed: Seed = None,
    workers: Workers = None,
    assignments: Assignments = None,
) -> None:
    """Run plans on the same passengers, and give their differences with 95% intervals."""
    from sim.results.stamped import require_writable
    from sim.studies.comparison import KIND, TABLES
    from sim.studies.findings import findings, headline, what_differs, who_is_counted
    from sim.studies.verdict import difference_table

    require_writable(out, TABLES, kind=KIND)
    with progress("Comparing") as report:
        comparison = sim.compare(
            *(load(path, assignments) for path in (base, *others)),
            replications=replications,
            seed=seed,
            warm_up=warm_up,
            threshold=threshold,
            only=options.only(start, end, lines, stations, classes),
            workers=workers,
            progress=report,
        )
        comparison.write(out)
    warn(comparison.summary["warnings"])
    for sentence in (comparison.summary["answer"], *who_is_counted(comparison.summary)):
        say(sentence)
    for name, differences in what_differs(comparison).items():
        say()
        say(f"In {name}: {' '.join(differences)}")
        for sentence in (headline(comparison, name), *findings(comparison, name)):
            say(sentence)
        say()
        columns(difference_table(comparison.metrics, name))
    say()
    say(f"Written to {out}. For who wins and who loses: skipstop report {out}")
