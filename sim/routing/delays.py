"""What the delays on the display are expected to cost a journey."""

from sim.arrays import NONE
from sim.compiling import long_rule, rule
from sim.routing.by_timetable import cost_of_crush
from sim.routing.costs import extra_for_waiting
from sim.routing.departures import has_gone, is_departure
from sim.routing.display import Display, expected_arrival, expected_departure
from sim.routing.knowledge import NO_JOURNEY, Knowledge, Situation
from sim.routing.labels import cost_of
from sim.routing.legs import MOST_LEGS, PlannedLeg, after_leg, is_last_leg, leg_of
from sim.routing.table import column_of


@long_rule
def cost_of_delays(
    known: Knowledge, display: Display, who: Situation, now: int, leg: PlannedLeg, leaves: int
) -> int:
    """Of the journey that begins with this leg at that time; NONE if a missed connection ends it.

    Each leg is as late as its train is expected to be, and is followed by whatever the timetable
    offers when it ends.
    """
    calls, table, cost = known.calls, known.table, 0
    for _ in range(MOST_LEGS):
        cost += extra_for_waiting(known.costs, calls.departure[leg.board], leaves)
        arrives = _arrival(known, display, who, now, leg, leaves)
        if arrives == NONE:
            return NONE
        delay = arrives - calls.arrival[leg.alight]
        if delay == 0 and is_last_leg(known, leg, who.destination):
            break
        then = after_leg(known, leg, who.destination, delay)
        if delay:
            if then.call == NO_JOURNEY:
                return NONE
            planned = table.ride[leg.departure, column_of(table, who.destination, leg.line_exit)]
            cost += (
                cost_of(then.label) + cost_of_crush(known, leg.board, leg.alight) - cost_of(planned)
            )
        if then.call < 0:
            break
        leg = leg_of(known, then, leg.walked, leg.boardings)
        leaves = max(expected_departure(known, display, leg.board, now), arrives)
    return max(cost, 0)


@rule
def _arrival(
    known: Knowledge, display: Display, who: Situation, now: int, leg: PlannedLeg, leaves: int
) -> int:
    """A train that comes back through this station is no sooner than the display here says.

    NONE if the display here has dropped it.
    """
    arrives = expected_arrival(known, display, leg.board, leaves, leg.alight)
    if leg.boardings > 1:
        station = known.footpaths.station
        for call in range(leg.board + 1, leg.alight):
            if station[known.calls.point[call]] == station[who.place]:
                if is_departure(known.departures, call) and has_gone(known.departures, call):
                    return NONE
                passes = expected_departure(known, display, call, now)
                arrives = max(arrives, expected_arrival(known, display, call, passes, leg.alight))
    return arrives
