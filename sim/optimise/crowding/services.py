"""The trains whose departures may change, grouped into services, and plans made of them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sim.arrays import NONE, Flags, Ints, offsets, place_in_group
from sim.errors import InputError, listed
from sim.model.scenario import Scenario
from sim.model.timetable import Calls, Decisions, Plan, Timetable, Trips
from sim.names import Names
from sim.optimise.decisions import with_decisions
from sim.optimise.rewriting import Rewrite, as_it_stands
from sim.planning.features import require_without
from sim.planning.schedule import schedule
from sim.units import milliseconds, short_clock

WHERE = "optimise.crowding"
# In seconds. A programme grows with its slots, and a simulation does not.
_FINE_STEP, _PAPER_STEP = 5, 30

Departures = tuple[Ints, ...]  # for each service, in order of time, in milliseconds


@dataclass(frozen=True, eq=False)
class TrainGroup:
    """Trains of one line that share their way, their stops and their times along it."""

    line: int
    train: int  # one of them, as the pattern for the rest
    planned: Ints
    slots: Ints  # when one may leave
    arrival: Ints  # at each call, from its departure
    departure: Ints


class Services(Sequence[TrainGroup]):
    def __init__(self, scenario: Scenario) -> None:
        plan, options = scenario.plan, scenario.settings.optimise.crowding
        usual = _FINE_STEP if options.needs_no_solver else _PAPER_STEP
        self.scenario, self.step = scenario, milliseconds(options.step or usual)
        self.fixed: Flags = ~_in_scope(scenario)
        alike, own = defaultdict(list), plan.calls
        columns = (
            own.point,
            own.track,
            own.run,
            own.dwell,
            own.pause,
            own.pickup,
            own.dropoff,
            plan.decisions.stops,
            plan.trips.capacity[own.train],
        )
        for train in np.flatnonzero(~self.fixed).tolist():
            calls = calls_of(plan, train)
            alike[tuple(column[calls].tobytes() for column in columns)].append(train)
        self._services = [self._service(trains) for trains in alike.values()]
        self.planned: Departures = tuple(service.planned for service in self)
        self.of_line: dict[int, list[int]] = defaultdict(list)
        for number, service in enumerate(self):
            self.of_line[service.line].append(number)

    def __len__(self) -> int:
        return len(self._services)

    def __getitem__(self, number: int) -> TrainGroup:  # type: ignore[override]
        return self._services[number]

    def scenario_of(self, times: Departures) -> Scenario:
        """Its trains are each service's in turn, and then the fixed ones."""
        plan, fixed = self.scenario.plan, np.flatnonzero(self.fixed)
        patterns = np.repeat([service.train for service in self], [len(own) for own in times])
        departures = np.concatenate([*times, plan.decisions.departures[fixed]])
        return replace(
            self.scenario,
            plan=_copies(
                plan, np.append(patterns, fixed).astype(np.int64), departures, len(patterns)
            ),
        )

    def timetable_of(self, times: Departures) -> Timetable:
        """For `scenario_of(times)`, as if no service's train met another."""
        plan, fixed = self.scenario.plan, self.fixed_timetable()
        own = list(zip(self, times, strict=True))
        arrival = [np.add.outer(leave, service.arrival).ravel() for service, leave in own]
        departure = [np.add.outer(leave, service.departure).ravel() for service, leave in own]
        stops = [np.tile(fixed.stops[calls_of(plan, s.train)], len(leave)) for s, leave in own]
        arrivals = np.concatenate([*arrival, fixed.arrival[fixed.runs]])
        return Timetable(
            arrivals,
            np.concatenate([*departure, fixed.departure[fixed.runs]]),
            np.concatenate([*stops, fixed.stops[fixed.runs]]),
            runs=np.ones(len(arrivals), np.bool_),
            held=np.zeros_like(arrivals),
        )

    def fixed_timetable(self) -> Timetable:
        plan = self.scenario.plan
        return schedule(plan, plan.decisions._replace(active=self.fixed))

    def rewrite(self, times: Departures) -> Rewrite:
        if self.scenario.plan.published:
            return self._as_what_ifs(times)
        # Beside the new trains stand the planned ones, dropped, which marks their line as changed.
        both = tuple(map(np.append, times, self.planned))
        scenario = self.scenario_of(both)
        runs = [np.arange(len(own)) < len(new) for new, own in zip(times, both, strict=True)]
        active = np.concatenate([*runs, self.fixed[self.fixed]])
        return with_decisions(scenario, scenario.plan.decisions._replace(active=active))

    def _as_what_ifs(self, times: Departures) -> Rewrite:
        plan, rewrite = self.scenario.plan, as_it_stands(self.scenario)
        added = [
            {
                "kind": "add",
                "trains": [plan.trains[own.train]],
                "departures": [*map(short_clock, new)],
            }
            for own, new in zip(self, times, strict=True)
            if len(new)
        ]
        dropped = {"kind": "drop", "trains": [plan.trains[n] for n in np.flatnonzero(~self.fixed)]}
        source = rewrite.document["timetable"]
        return rewrite.edited(
            timetable=source | {"changes": [*source.get("changes", []), *added, dropped]}
        )

    def _service(self, trains: list[int]) -> TrainGroup:
        plan, train = self.scenario.plan, trains[0]
        planned = np.sort(plan.decisions.departures[trains])
        alone = plan.decisions._replace(active=np.arange(len(plan.trains)) == train)
        timetable, calls = schedule(plan, alone), calls_of(plan, train)
        leaves = timetable.departure[calls][0]
        return TrainGroup(
            line=int(plan.trips.line[train]),
            train=train,
            planned=planned,
            # Counted back from the last train, without which the last passengers are stranded.
            slots=np.arange(planned[-1], planned[0] - 1, -self.step)[::-1],
            arrival=timetable.arrival[calls] - leaves,
            departure=timetable.departure[calls] - leaves,
        )


def calls_of(plan: Plan, train: int) -> slice:
    return slice(plan.trips.first[train], plan.trips.first[train + 1])


def key_of(times: Departures) -> tuple[bytes, ...]:
    return tuple(own.tobytes() for own in times)


def with_own(times: Departures, own: dict[int, Ints]) -> Departures:
    """The same, but for these services."""
    return tuple(own.get(number, old) for number, old in enumerate(times))


def _in_scope(scenario: Scenario) -> Flags:
    plan, options = scenario.plan, scenario.settings.optimise.crowding
    if scenario.incidents:
        raise InputError("disruptions: crowding plans for an ordinary day. Remove them.")
    require_without(scenario, "crowding", "blocks", "periods")
    opens = 0 if options.start is None else milliseconds(options.start)
    closes = np.inf if options.end is None else milliseconds(options.end)
    chosen: Flags = (opens <= plan.decisions.departures) & (plan.decisions.departures < closes)
    if options.lines is not None:
        lines = scenario.network.lines.find_all(options.lines, f"{WHERE}.lines")
        chosen &= np.isin(plan.trips.line, lines)
    # A copy has a vehicle of its own, so riders could no longer stay aboard.
    chosen &= ~plan.trips.runs_through
    chosen[plan.trips.next_trip[plan.trips.runs_through]] = False
    if not chosen.any():
        raise InputError(f"{WHERE}: no train of its lines leaves from start to end. Widen them.")
    changed = set(plan.trips.line[chosen].tolist())
    for both in (own for link in plan.sharing if len(own := changed & set(link.lines)) > 1):
        raise InputError(
            f"{WHERE}.lines: {listed(scenario.network.lines[line] for line in sorted(both))} share "
            "track, and crowding retimes each line by itself. List only one of them."
        )
    return chosen


def _copies(plan: Plan, trains: Ints, departures: Ints, new: int) -> Plan:
    """A plan of these trains, each as often as named. The first `new` have their own vehicles."""
    number = np.full(len(plan.trains) + 1, NONE)  # the last is for NONE itself
    number[trains[new:]] = np.arange(new, len(trains))
    next_trip = np.append(np.full(new, NONE), number[plan.trips.next_trip[trains[new:]]])
    lengths = np.diff(plan.trips.first)[trains]
    calls = np.repeat(plan.trips.first[trains], lengths) + place_in_group(lengths)
    return replace(
        plan,
        trains=Names("train", map(str, range(len(trains)))),
        trips=Trips._make(
            [offsets(lengths), *(column[trains] for column in plan.trips[1:])]
        )._replace(next_trip=next_trip),
        calls=Calls(*(column[calls] for column in plan.calls))._replace(
            train=np.repeat(np.arange(len(trains)), lengths)
        ),
        decisions=Decisions(
            plan.decisions.stops[calls], departures, np.ones(len(trains), np.bool_)
        ),
    )
