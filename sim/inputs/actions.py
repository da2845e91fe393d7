"""A disruption that is given while a day runs."""

from collections.abc import Mapping
from typing import Any, get_args

from sim.errors import InputError, unknown
from sim.inputs.validation import validate_section
from sim.model.settings.fields import Period
from sim.model.settings.running import Disruption
from sim.units import clock, milliseconds

_KINDS = {
    get_args(kind.model_fields["kind"].annotation)[0]: kind
    for kind in get_args(get_args(Disruption)[0])
}


def read_action(entry: Mapping[str, Any], now: float) -> Disruption:
    """Its `start` defaults to `now`, and any time before then is moved up to it."""
    if not isinstance(entry, Mapping) or "kind" not in entry:
        raise InputError(
            f'apply: {entry!r} has no kind. Give an entry of disruptions, as in {{"kind": '
            '"cancel", "train": ...}.'
        )
    if not isinstance(entry["kind"], str) or entry["kind"] not in _KINDS:
        raise InputError(f"apply: {unknown('kind', str(entry['kind']), _KINDS)}")
    kind = _KINDS[entry["kind"]]
    defaults = {"start": 0} if issubclass(kind, Period) else {}
    stated: Disruption = validate_section(kind, defaults | dict(entry), "apply")
    if isinstance(stated, Period) and stated.end <= now:
        raise InputError(
            f"apply.end: {clock(milliseconds(stated.end))} has passed, as the run is at "
            f"{clock(milliseconds(now))}. Give a later time."
        )
    times = {key: getattr(stated, key, None) for key in ("start", "announced")}
    return stated.model_copy(
        update={key: now for key, time in times.items() if time is not None and time < now}
    )
