"""The trains that are worth showing to a choice policy."""

from collections.abc import Iterator
from operator import attrgetter

from sim.arrays import NONE
from sim.routing.choice import Verdict, boarding, weigh
from sim.routing.departures import has_gone, takes_on
from sim.routing.knowledge import Choice, Knowledge, Situation
from sim.routing.labels import LAST_RESORT, NEVER, cost_of, dearer
from sim.routing.shown import delay_leaving
from sim.routing.turns import may_change, suits_exit

_LATER_TRAINS = 2  # offered at each point, beyond those that leave no later than the best


def options(known: Knowledge, who: Situation, now: int, best: Choice) -> list[Choice]:
    """The best choice, and then the others in order, even those with no journey."""
    others = (own for own in _weigh_all(known, who, now, best) if own.choice.call != best.call)
    ranked = [weigh(known, who, now, best), *sorted(others, key=attrgetter("label"))]
    return [*map(_as_expected, ranked)]


def _as_expected(verdict: Verdict) -> Choice:
    """Its label has the delays, but not what only ranks it last."""
    choice, extra = verdict.choice, cost_of(verdict.label) - cost_of(verdict.choice.label)
    return choice._replace(label=dearer(choice.label, extra % LAST_RESORT))


def _weigh_all(known: Knowledge, who: Situation, now: int, best: Choice) -> Iterator[Verdict]:
    turns, departures = known.turns, known.departures
    best_leaves = departures.time[departures.of_call[best.call]]
    for point, walk in known.footpaths.to_points.starting_at(who.place).items():
        line_exits = [
            line_exit
            for line_exit in range(turns.line_exits)
            if may_change(turns, who.alighted_at, point)
            and suits_exit(turns, who.alighted_at, who.line_exit, point, line_exit, who.destination)
        ]
        later = 0
        for departure in range(departures.upcoming[point], departures.first[point + 1] - 1):
            call, due = departures.call[departure], departures.time[departure]
            leaves = due + delay_leaving(known.shown, call)
            if (
                not line_exits
                or has_gone(departures, call)
                or not takes_on(known.calls, call)
                or (now <= due and leaves < now + walk)
            ):
                continue
            later += due > best_leaves
            if later > _LATER_TRAINS:
                break
            choices = (boarding(known, who, now, walk, departure, each) for each in line_exits)
            choice = min(choices, key=lambda choice: choice.label)
            if choice.label < NEVER:
                yield weigh(known, who, now, choice)
            else:
                yield Verdict(choice._replace(alight=NONE), NEVER, 0, False)
