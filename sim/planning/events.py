"""An event is an arrival or a departure. A train's events are numbered in the order they happen."""

from typing import Any

from sim.compiling import rule


@rule
def arrival_of(call: Any) -> Any:
    return 2 * call


@rule
def departure_of(call: Any) -> Any:
    return 2 * call + 1


@rule
def call_of(event: Any) -> Any:
    return event >> 1


@rule
def is_departure(event: Any) -> Any:
    return event & 1 == 1
