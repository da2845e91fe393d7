"""A disruption that is given while a day runs: read, and fitted to what has happened already."""

from collections.abc import Mapping
from typing import Any, get_args

from sim.arrays import NONE
from sim.engines.operation import Operation
from sim.engines.trains.movement import could_leave
from sim.errors import InputError, unknown
from sim.inputs.validation import validate_section
from sim.model.incident import Incident
from sim.model.settings.fields import Period
from sim.model.settings.running import Disruption, Hold
from sim.planning.incidents import locate
from sim.units import clock, milliseconds

_KINDS = {
    get_args(kind.model_fields["kind"].annotation)[0]: kind
    for kind in get_args(get_args(Disruption)[0])
}


def action_from(entry: object, operation: Operation, now: int) -> tuple[Disruption, Incident]:
    """As the scenario is to record it, and with its calls."""
    stated, scenario = _read(entry, now), operation.day.scenario
    incident = locate(stated, scenario.network, scenario.plan, "apply")
    if isinstance(stated, Period):
        return stated, incident
    conditions, (arrival, departure, _) = operation.conditions, operation.progress.positions
    call = incident.begins_at
    if incident.kind == "cancel" and arrival[call] != NONE:  # it can only end where it is
        incident = incident._replace(kind="short_turn", calls=incident.calls[1:])
    has_passed = (arrival if incident.kind == "skip" else departure)[call] != NONE
    if has_passed and not (incident.kind == "short_turn" and not conditions.runs[call + 1]):
        train, station = scenario.plan.calls.train[call], scenario.plan.calls.station[call]
        passed = "reached" if stated.kind == "skip" else "left"
        cure = "End it with a short_turn" if stated.kind == "cancel" else "Name a later stop"
        raise InputError(
            f"apply: {scenario.plan.trains[train]} has already {passed} "
            f'"{scenario.station_labels[station]}". {cure}.'
        )
    if isinstance(stated, Hold) and arrival[call] != NONE:
        ready = could_leave(conditions, operation.progress, call, conditions.dwell[call])
        incident = incident._replace(amount=incident.amount + max(now - ready, 0))
        return stated.model_copy(update={"duration": incident.amount / 1000}), incident
    return stated, incident


def _read(entry: Any, now: int) -> Disruption:
    """Any time that is before `now`, or a `start` that is left out, is moved up to it."""
    if not isinstance(entry, Mapping) or "kind" not in entry:
        raise InputError(
            f"apply: {entry!r} has no kind. Give an entry of disruptions, as in "
            '{"kind": "cancel", "train": ...}.'
        )
    if not isinstance(entry["kind"], str) or entry["kind"] not in _KINDS:
        raise InputError(f"apply: {unknown('kind', str(entry['kind']), _KINDS)}")
    kind = _KINDS[entry["kind"]]
    defaults = {"start": 0} if issubclass(kind, Period) else {}
    stated: Disruption = validate_section(kind, defaults | dict(entry), "apply")
    if isinstance(stated, Period) and milliseconds(stated.end) <= now:
        raise InputError(
            f"apply.end: {clock(milliseconds(stated.end))} has passed, as the run is at "
            f"{clock(now)}. Give a later time."
        )
    times = {key: getattr(stated, key, None) for key in ("start", "announced")}
    past = [key for key, time in times.items() if time is not None and time < now / 1000]
    return stated.model_copy(update=dict.fromkeys(past, now / 1000))
