"""skipstop check"""

from typing import Annotated

import typer

from sim.cli.options import Assignments, ScenarioPath, load
from sim.cli.printing import say, warn

_SHOWN = 20


def check(
    path: ScenarioPath,
    everything: Annotated[
        bool, typer.Option("--all", help=f"List every finding, not the first {_SHOWN} of a kind.")
    ] = False,
    assignments: Assignments = None,
) -> None:
    """Validate a scenario, and list headway conflicts, trips with no route and fleet shortages.

    Exits with 1 if there are any. It also lists shared track, and overtakings in loops.
    """
    from sim import checks

    scenario = load(path, assignments)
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
