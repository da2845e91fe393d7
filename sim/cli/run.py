"""skipstop run"""

from pathlib import Path
from typing import Annotated, Any, cast

import typer

import sim
from sim.cli.options import Assignments, ScenarioPath, Seed, load
from sim.cli.printing import columns, progress, say, warn
from sim.results.words import STRATEGY_NAMES, duration, how_close


def run(
    path: ScenarioPath,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the results go.  [default: outputs/NAME]"),
    ] = None,
    engine: Annotated[
        str, typer.Option(metavar="simpy|fast", help="Both give the same tables.")
    ] = "simpy",
    seed: Seed = None,
    assignments: Assignments = None,
) -> None:
    """Simulate a scenario and write its tables."""
    from sim.inputs.document import name_of
    from sim.results.stamped import require_writable
    from sim.results.tables import TABLES

    out = out or Path("outputs", name_of(path))
    require_writable(out, TABLES, kind="run")
    with progress("Simulating") as report:
        scenario = load(path, assignments)
        result = sim.simulate(scenario, cast(Any, engine), seed, progress=report)
        result.write(out)
    warn(result.summary["warnings"])
    _print_summary(result.summary)
    say()
    say(f"Written to {out}")


def _print_summary(summary: dict[str, Any]) -> None:
    from sim.results.description import disruptions_in_words
    from sim.results.naming import Naming

    say(
        f"{summary['name']}: {summary['passengers']:,} passengers, {summary['trains']:,} trains, "
        f"seed {summary['seed']}"
    )
    names = Naming(summary)
    for sentence in disruptions_in_words(summary["scenario"], names):
        say(sentence)
    say()
    for label, text in _lines(summary).items():
        say(f"{label:<12}{text}")
    if summary["worst_stations"]:
        say()
        rows = [
            (
                names.station(row["station"]),
                duration(row["mean_wait_s"]),
                *(f"{row[key]:,}" for key in ("arrived", "denied", "unserved")),
            )
            for row in summary["worst_stations"]
        ]
        columns([("Worst origins", "mean wait", "arrived", "denials", "unserved"), *rows])


def _lines(summary: dict[str, Any]) -> dict[str, str]:
    lines = {"Arrived": f"{summary['arrived']:,}"}
    if summary["same_station"]:
        lines["Arrived"] += (
            f", besides {summary['same_station']:,} whose origin is their destination"
        )
    lines["Unserved"] = f"{summary['unserved']:,}"
    if summary["unserved"]:
        lines["Unserved"] += (
            f" ({summary['no_route']:,} with no route, {summary['stranded']:,} stranded)"
        )
    if summary["skipped_rows"]:
        lines["Skipped"] = f"{summary['skipped_passengers']:,.0f} to or from unknown stations"
    if summary["arrived"]:
        waits = {"mean": "mean", "median": "p50", "p95": "p95", "longest": "max"}
        lines["Wait"] = ", ".join(
            f"{label} {duration(summary[f'{key}_wait_s'])}" for label, key in waits.items()
        )
        lines["Journey"] = f"mean {duration(summary['mean_journey_s'])}"
        if summary["mean_perceived_s"] != summary["mean_journey_s"]:
            lines["Journey"] += f", perceived as {duration(summary['mean_perceived_s'])}"
        lines["Strategies"] = ", ".join(
            f"{STRATEGY_NAMES[name]} {count:,}"
            for name, count in summary["strategies"].items()
            if count
        )
    for own in summary["classes"]:
        lines[f"Class {own['name']}"] = (
            f"{own['passengers']:,} people, mean journey {duration(own['mean_journey_s'])}, "
            f"mean wait {duration(own['mean_wait_s'])}, {own['unserved']:,} unserved"
        )
    if summary["mean_hidden_wait_s"]:
        lines["Hidden wait"] = f"mean {duration(summary['mean_hidden_wait_s'])}, spent elsewhere"
    if "needlessly_delayed" in summary:
        threshold = duration(summary["scenario"]["needless_delay"]["threshold"])
        lines["Needless"] = (
            f"mean delay {duration(summary['mean_needless_delay_s'])}; "
            f"{summary['needlessly_delayed']:,} lost {threshold} or more"
        )
    if "learning_days" in summary:
        state = "settled" if summary["learning_settled"] else "not settled"
        lines["Learning"] = f"{state} on day {summary['learning_days']}"
    if summary.get("observed", {}).get("trips"):
        lines["Observed"] = how_close(summary["observed"])
    lines["Denials"] = f"{summary['denied_boardings']:,}"
    lines["Fleet"] = (
        f"{summary['fleet']:,} train sets, for {summary['train_hours']:,.0f} train-hours"
    )
    if summary["holds"]:
        lines["Holds"] = (
            f"{summary['holds']:,} stops are lengthened to keep the headway, by "
            f"{duration(summary['held_s'] / summary['holds'])} on average"
        )
    if summary["max_delay_s"]:
        lines["Delay"] = (
            f"mean {duration(summary['mean_delay_s'])}, longest {duration(summary['max_delay_s'])}"
        )
    return lines
