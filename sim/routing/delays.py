"""What the delays on the display are expected to cost a journey."""

from sim.compiling import long_rule, rule
from sim.routing.by_timetable import cost_of_crush
from sim.routing.costs import extra_for_waiting
from sim.routing.departures import has_gone
from sim.routing.knowledge import NO_JOURNEY, Choice, Knowledge, Situation
from sim.routing.labels import LAST_RESORT, NEVER, cost_of
from sim.routing.legs import MOST_LEGS, PlannedLeg, after_leg, first_leg, is_last_leg, leg_of
from sim.routing.shown import any_late, delay_arriving, delay_leaving
from sim.routing.table import column_of

_TO_GET_BACK_ON = 5 * 60_000  # so that nobody steps off and on as the displays waver


@rule
def cost_of_delays(known: Knowledge, who: Situation, now: int, choice: Choice) -> int:
    """NEVER if the train cannot be caught, and LAST_RESORT more if the journey looks hopeless."""
    if has_gone(known.departures, choice.call):  # out of its turn, so it is still listed
        return NEVER
    cost = 0
    if not choice.stays_aboard:
        due, reached = known.calls.departure[choice.call], now + choice.walk
        leaves = due + delay_leaving(known.shown, choice.call)
        if choice.walk and leaves < reached:
            if due >= now:
                return NEVER
            cost = LAST_RESORT  # it is overdue, and may be kept longer still
        if known.costs.wait > 1:
            cost += extra_for_waiting(known.costs, due, max(leaves, reached))
    if any_late(known.shown):
        cost += _on_the_way(known, who.destination, first_leg(known, choice))
        cost += _TO_GET_BACK_ON * (choice.call == who.left)
    return cost


@long_rule
def _on_the_way(known: Knowledge, destination: int, leg: PlannedLeg) -> int:
    """Each ride ends when the display says, and is followed by what the timetable then offers."""
    table, cost = known.table, 0
    for _ in range(MOST_LEGS):
        delay = delay_arriving(known.shown, leg.alight)
        if delay == 0 and is_last_leg(known, leg, destination):
            break
        then = after_leg(known, leg, destination, delay)
        if delay:
            if then.call == NO_JOURNEY:
                return LAST_RESORT
            planned = table.ride[leg.departure, column_of(table, destination, leg.line_exit)]
            late = cost_of(then.label) + cost_of_crush(known, leg.board, leg.alight)
            cost += max(late - cost_of(planned), 0)  # nobody seeks a delay to pass the time
        if then.call < 0:
            break
        if not then.stays_aboard:
            cost += extra_for_waiting(known.costs, 0, delay_leaving(known.shown, then.call))
        leg = leg_of(known, then, leg.walked, leg.boardings)
    return max(cost, 0)
