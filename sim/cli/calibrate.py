"""skipstop calibrate"""

from pathlib import Path
from typing import Annotated

import typer

import sim
from sim.cli.options import Assignments, ScenarioPath, Seed, Workers, load
from sim.cli.printing import columns, progress, say, warn


def calibrate(
    path: ScenarioPath,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where it goes.  [default: outputs/NAME-calibrated]"),
    ] = None,
    seed: Seed = None,
    workers: Workers = None,
    assignments: Assignments = None,
) -> None:
    """Fit walks, run times and their variation to observed trips, and write the new scenario."""
    from sim.calibration.result import require_room
    from sim.inputs.document import name_of
    from sim.report import calibration as report
    from sim.report.observed import spread_rows
    from sim.results.words import set_aside_in_words

    out, scenario = out or Path("outputs", f"{name_of(path)}-calibrated"), load(path, assignments)
    require_room(scenario, out)
    with progress("Calibrating") as advance:
        found = sim.calibrate(scenario, seed=seed, workers=workers, progress=advance)
        found.write(out)
        sim.report.write(out)
    summary = found.summary
    warn(summary["warnings"])
    say(report.answer(summary))
    say(set_aside_in_words(summary["set_aside"]))
    tables = [report.score_rows(summary), report.fitted_rows(summary, found.values)]
    if summary["observed"].get("busy_pairs"):
        tables.append(
            [["Within busy pairs", "observed", "simulated"], *spread_rows(summary["observed"])]
        )
    for table in tables:
        say()
        columns(table)
    say()
    for note in summary["cannot_tell"]:
        say(note)
    say()
    say(f"Written to {out}, with scenario.toml and report.html")
