"""skipstop optimise"""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

import sim
from sim.cli.options import Assignments, Out, ScenarioPath, Seed, Workers, load
from sim.cli.printing import columns, say, status, tell, warn


def optimise(
    method: Annotated[
        str,
        typer.Argument(metavar="METHOD", help="fair, bundles, two-stage, crowding or equilibrium."),
    ],
    path: ScenarioPath,
    out: Out = Path("outputs/optimised"),
    seed: Seed = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Search for this many seconds at most.")
    ] = None,
    workers: Workers = None,
    assignments: Assignments = None,
) -> None:
    """Search for a better plan, and write it as a scenario with a report.

    Ctrl-C ends the search, and writes the best plan so far.
    """
    from sim.optimise.optimisation import FILES, KIND, TABLES, effort, require_inputs_safe
    from sim.results.stamped import require_writable
    from sim.studies.verdict import difference_table

    require_writable(out, TABLES, FILES, KIND)
    scenario = load(path, assignments)
    require_inputs_safe(scenario, out)
    with status("Searching") as show:

        def progress(evaluations: int, seconds: float, best: float | None) -> None:
            so_far = "" if best is None else f", best {best:,.6g}"
            show(f"Searching: {evaluations:,} evaluations in {seconds:.0f} s{so_far}")

        found = sim.optimise.solve(
            method,
            scenario,
            seed=seed,
            time_limit=time_limit,
            workers=workers,
            progress=progress,
            say=tell,
        )
        with _undisturbed():
            found.write(out)
        sim.report.write(out)
    summary = found.summary
    warn(summary["warnings"])
    say(summary["answer"])
    say(effort(summary))
    for note in summary["notes"]:
        say(note)
    if found.comparison.difference.any():
        say()
        columns(difference_table(found.comparison, "after"))
    say()
    say(f"Written to {out}, with scenario.toml and report.html")


@contextmanager
def _undisturbed() -> Iterator[None]:
    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
