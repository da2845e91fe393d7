"""What each activity costs a passenger. The router minimises the sum, and a run reports it.

Costs are milliseconds of riding. Time itself always counts once, so each function here gives only
the extra: what the activity adds to the time that it takes.
"""

from typing import Any, NamedTuple

from sim.arrays import NONE, Flags, Floats
from sim.compiling import rule
from sim.model.scenario import Scenario
from sim.model.settings.passengers import Habits
from sim.model.timetable import UNLIMITED
from sim.units import milliseconds

_WORST_DENIAL = 3 * 3_600_000  # what it is to be left by the day's last train


class Costs(NamedTuple):
    """Of one class of passenger."""

    wait: float
    walk: float
    hidden_wait: float
    crush: float  # 1 where nobody can be in one
    transfer_penalty: int
    avoids_detours: bool
    learns: bool
    # The papers' passenger, who minds only arriving and changing. The router has short cuts for
    # them, which know of no other cost.
    plain: bool


class Expectations(NamedTuple):
    """What a class has learnt of each call."""

    denial: Floats  # the chance of not getting on
    crush: Floats  # the time in a crush up to arriving there, since the train's first call
    may_be_full: Flags  # [point]: some train there has such a chance


def costs_in(scenario: Scenario, habits: Habits) -> Costs:
    weights, trips = habits.weights, scenario.plan.trips
    can_fill = trips.capacity < UNLIMITED
    has_crush = weights.crush != 1 and (can_fill & (trips.seats < trips.capacity)).any()
    crush = weights.crush if has_crush else 1
    avoids_detours = weights.wait != 1 or weights.walk != 1 or bool(scenario.settings.zones)
    learns = habits.learning_days > 1 and bool(can_fill.any())
    return Costs(
        wait=float(weights.wait),
        walk=float(weights.walk),
        hidden_wait=float(weights.hidden_wait),
        crush=float(crush),
        transfer_penalty=milliseconds(habits.transfer_penalty),
        avoids_detours=avoids_detours,
        learns=learns,
        plain=not (avoids_detours or learns or crush != 1),
    )


@rule
def extra_for_waiting(costs: Costs, start: int, end: int) -> int:
    """Each end is rounded, so that the parts of a wait cost exactly what the whole does."""
    return round((costs.wait - 1) * end) - round((costs.wait - 1) * start)


@rule
def extra_for_walking(costs: Costs, walk: int, instead_of_waiting: bool) -> int:
    """Someone who is already waiting gains nothing by pacing between platforms."""
    weight = max(costs.walk, costs.wait) if instead_of_waiting else costs.walk
    return round((weight - 1) * walk)


@rule
def extra_for_boarding(costs: Costs, alighted_at: int, point: int) -> int:
    """Getting on at `point`, after a ride that ended at `alighted_at`, or (NONE) after none."""
    return 0 if alighted_at == NONE else costs.transfer_penalty


@rule
def extra_for_detour(costs: Costs, wait_avoided: int) -> int:
    """Take back what a detour gains by riding or walking in place of waiting, and settle a tie."""
    return round(max(costs.wait - min(costs.walk, 1.0), 0.0) * wait_avoided) + 1


@rule
def extra_for_denial(chance: float, loss: int) -> int:
    """Trying for a train that may be full, when the next best journey costs `loss` more."""
    return round(chance * min(max(loss, 0), _WORST_DENIAL))


@rule
def extra_for_caution(caution: float, chance: float, for_denial: int) -> int:
    """Beyond `extra_for_denial`, for someone whose own odds are `caution` times the learnt ones."""
    return round(for_denial * (caution / (1 - chance + chance * caution) - 1))


@rule
def extra_for_crush(costs: Costs, so_far: float) -> int:
    """From a train's time in a crush. The difference between two calls is the cost of a ride."""
    return round((costs.crush - 1) * so_far)


@rule
def time_in_crush(run: int, load: int, seats: int, capacity: int) -> int:
    """For the average rider: the run, times the share who stand, times how full their space is."""
    if load <= seats or capacity <= seats or capacity == UNLIMITED:
        return 0
    return round(run * (load - seats) / load * min((load - seats) / (capacity - seats), 1.0))


def perceived_time(
    costs: Costs, journey: Any, wait: Any, walk: Any, hidden_wait: Any, penalties: Any
) -> Any:
    """Of journeys that have been made, from totals or arrays.

    `penalties` is all that the engines have added up on the way, for boarding and for riding.
    """
    extra = (costs.wait - 1) * wait + (costs.walk - 1) * walk + costs.hidden_wait * hidden_wait
    return journey + extra + penalties
