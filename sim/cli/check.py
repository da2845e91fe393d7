"""skipstop check"""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sim.cli.options import Assignments, ScenarioPath, load
from sim.cli.printing import say, warn
from sim.errors import InputError

if TYPE_CHECKING:
    from sim.model.demand import Unmatched

_SHOWN = 20


def check(
    path: ScenarioPath,
    everything: Annotated[
        bool, typer.Option("--all", help=f"List every finding, not the first {_SHOWN} of a kind.")
    ] = False,
    aliases: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the demand's unmatched names here, to correct."),
    ] = None,
    assignments: Assignments = None,
) -> None:
    """Validate a scenario, and list headway conflicts, trips with no route and fleet shortages.

    Exits with 1 if there are any. It also lists shared track, and overtakings in loops.
    """
    from sim import checks
    from sim.inputs.demand.stations import UnmatchedError

    if aliases and os.path.lexists(aliases):
        raise InputError(f"{aliases} is already there. Name another file, so that nothing is lost.")
    try:
        scenario = load(path, assignments)
    except UnmatchedError as error:
        if aliases is None:
            raise
        _write_aliases(aliases, error.names)
        raise typer.Exit(1) from None
    if aliases:
        _write_aliases(aliases, scenario.demand.unmatched)
    findings = checks.check(scenario)
    warn(findings.warnings)
    say(
        f"{scenario.name}: {len(scenario.network.stations):,} stations, "
        f"{len(scenario.plan.trains):,} trains, {len(scenario.demand.count):,} rows of demand"
    )
    fleet = [f"{line} {sets}" for line, sets in findings.fleet.items() if sets]
    more = "" if everything or len(fleet) <= _SHOWN else ", ..."
    say(f"Train sets needed: {', '.join(fleet[:_SHOWN] if more else fleet)}{more}")
    facts = [("Shared track", findings.shared_track), ("Overtakings", findings.overtakings)]
    for title, items in (
        *((title, items) for title, items in facts if items),
        ("Headway conflicts", findings.conflicts),
        ("OD pairs with no route", findings.no_route),
        ("Fleet shortages", findings.shortages),
    ):
        say(f"{title}: {f'{len(items):,}' if items else 'none'}")
        for item in items if everything else items[:_SHOWN]:
            say(f"  {item}")
        if not everything and len(items) > _SHOWN:
            say(f"  and {len(items) - _SHOWN:,} more; --all lists them")
    raise typer.Exit(int(findings.failed))


def _write_aliases(path: Path, names: Sequence["Unmatched"]) -> None:
    from sim.inputs.demand.stations import alias_table, in_words
    from sim.results.folder import replacing

    if not names:
        say(f"Every name in the demand is a station's, so {path} was not written.")
        return
    with replacing(path.parent) as staged:
        (staged / path.name).write_text(alias_table(names), encoding="utf-8")
    say(f"Names that match no one station: {in_words(names, _SHOWN)}.")
    say(f"Correct the column station in {path}, and name that file as demand.aliases.file.")
