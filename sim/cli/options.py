"""The arguments that the commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import sim

if TYPE_CHECKING:
    from sim.model.scenario import Scenario

ScenarioPath = Annotated[
    Path, typer.Argument(metavar="SCENARIO", help="A scenario file, or its folder.", readable=False)
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a scenario value. May be repeated."),
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="In place of the scenario's seed.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="Where the results go.")]
Replications = Annotated[int, typer.Option(metavar="N", help="Runs of each plan, one for a seed.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Runs at a time.  [default: one for each core]")
]
WarmUp = Annotated[
    str | None,
    typer.Option(
        metavar="TIME",
        help='Leave out those who appear before a time ("07:30"), or in the first "30 min".',
    ),
]
Threshold = Annotated[
    str, typer.Option(metavar="DURATION", help="A wait longer than this counts as long.")
]


def overrides(assignments: list[str] | None) -> dict[str, Any]:
    from sim.inputs.overrides import parse_assignment

    return dict(map(parse_assignment, assignments or ()))


def load(path: Path, assignments: list[str] | None) -> "Scenario":
    return sim.load(path, overrides(assignments))
