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
From = Annotated[
    str | None,
    typer.Option("--from", metavar="TIME", help="Count only those who set out from then."),
]
To = Annotated[
    str | None,
    typer.Option("--to", metavar="TIME", help="Count only those who set out before then."),
]
Lines = Annotated[
    list[str] | None,
    typer.Option("--line", metavar="NAME", help="Count only its riders. May be repeated."),
]
Stations = Annotated[
    list[str] | None,
    typer.Option("--station", metavar="NAME", help="Count only its users. May be repeated."),
]
Classes = Annotated[
    list[str] | None,
    typer.Option("--class", metavar="NAME", help="Count only this class. May be repeated."),
]


def only(
    start: str | None,
    end: str | None,
    lines: list[str] | None,
    stations: list[str] | None,
    classes: list[str] | None,
) -> dict[str, Any]:
    stated = {"start": start, "end": end, "lines": lines, "stations": stations, "classes": classes}
    return {key: value for key, value in stated.items() if value}


def overrides(assignments: list[str] | None) -> dict[str, Any]:
    from sim.inputs.overrides import parse_assignment

    return dict(map(parse_assignment, assignments or ()))


def load(path: Path, assignments: list[str] | None) -> "Scenario":
    return sim.load(path, overrides(assignments))
