"""skipstop assign"""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import Assignments, ScenarioPath, load
from sim.cli.printing import columns, say, warn


def assign(
    path: ScenarioPath,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the results go.  [default: outputs/NAME-assign]"),
    ] = None,
    assignments: Assignments = None,
) -> None:
    """Find the passenger equilibrium on the published timetable: paths, flows and prices."""
    from sim import analytic
    from sim.analytic.equilibrium.tables import TABLES, equilibrium_tables
    from sim.inputs.document import name_of
    from sim.model.settings import FORMAT
    from sim.planning.schedule import schedule
    from sim.results.stamped import require_writable, write_folder
    from sim.results.summary import provenance

    out = out or Path("outputs", f"{name_of(path)}-assign")
    require_writable(out, TABLES)
    scenario = load(path, assignments)
    timetable = schedule(scenario.plan)
    found = analytic.assign(scenario, timetable)
    warnings = list(scenario.notes)
    if scenario.settings.may_run_late or scenario.settings.gates:
        warnings.append("The equilibrium is of the published timetable, with no delays or gates.")
    figures = {
        "passengers": round(float(found.groups.count.sum()), 6),
        "unserved": round(float(found.residual.sum()), 6),
        "paths": len(found.paths),
        "priced_links": int((found.price_min > 1e-6).sum()),
        "uncongested_cost_min": round(found.uncongested_cost_min, 6),
        "generalised_cost_min": round(found.generalised_cost_min, 6),
    }
    summary = {
        "format": FORMAT,
        "kind": "assignment",
        "name": scenario.name,
        **figures,
        "warnings": warnings,
        **provenance(scenario, scenario.settings.seed),
    }
    write_folder(out, summary, equilibrium_tables(scenario, timetable, found))
    warn(warnings)
    say(f"{scenario.name}: {figures['passengers']:,.0f} passengers on {figures['paths']:,} paths")
    say()
    labels = {
        "Uncongested cost, min": "uncongested_cost_min",
        "Generalised cost, min": "generalised_cost_min",
        "Unserved": "unserved",
        "Links with a price": "priced_links",
    }
    columns([(label, f"{figures[key]:,.0f}") for label, key in labels.items()])
    say()
    say(f"Written to {out}. For its page: skipstop report {out}")
