"""skipstop export-gtfs"""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import Assignments, ScenarioPath, load
from sim.cli.printing import say, warn
from sim.errors import InputError


def export_gtfs(
    path: ScenarioPath,
    out: Annotated[Path, typer.Option(metavar="PATH", help="A .zip file, or a folder.")],
    assignments: Assignments = None,
) -> None:
    """Write a scenario's timetable as a GTFS feed."""
    from sim.inputs.document import scenario_file
    from sim.inputs.files import within
    from sim.results import gtfs

    scenario = load(path, [*(assignments or ()), "demand="])  # the demand's file may be absent
    source = scenario.settings.timetable
    feeds = (within(scenario_file(path).parent, feed) for feed in (source.feeds if source else ()))
    if out.resolve() in map(Path.resolve, feeds):
        raise InputError(f"{out} is the feed that this scenario reads. Choose another place.")
    warn([*scenario.notes, *gtfs.export_gtfs(scenario, out)])
    stations, trains = len(scenario.network.stations), len(scenario.plan.trains)
    say(f"Wrote {out}: {stations:,} stations and {trains:,} trains.")
