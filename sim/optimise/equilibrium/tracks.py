"""The tracks that each call may use, and the network that a choice of them makes."""

from dataclasses import replace

import numpy as np

from sim.analytic.calls import walks_from
from sim.arrays import Ints
from sim.model.network import Network
from sim.model.scenario import Scenario
from sim.optimise.equilibrium.line_plan import layers_of
from sim.planning.assemble import build_network
from sim.planning.draft import Draft, DraftTrips, copy_trains, no_blocks


class Tracks:
    """A call's track is a place in its list of `names`. Every track has its own platform."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, network = scenario, scenario.network
        platforms = network.points.platform[scenario.plan.calls.point]
        self.own = [network.platforms[platform] for platform in platforms]
        self.names = self._choices()
        self.network, self.point = self._with_every_choice()  # [call, track]
        self.platform = self.network.points.platform[self.point]
        points = range(len(self.network.points.station))
        self.walks = [dict(walks_from(self.network, point)) for point in points]

    def allocated(self, track: Ints) -> Scenario:
        """The scenario as the passenger equilibrium needs it, with each call on its track."""
        plan = self._scenario.plan
        calls = plan.calls._replace(point=self.point[np.arange(len(track)), track])
        return replace(self._scenario, network=self.network, plan=replace(plan, calls=calls))

    def named(self, track: Ints) -> list[str]:
        return [names[chosen] for names, chosen in zip(self.names, track.tolist(), strict=True)]

    def _choices(self) -> list[tuple[str, ...]]:
        plan, network = self._scenario.plan, self._scenario.network
        stated = {
            (key, line, network.stations.find(station, f"{where}.{key}")): names
            for line in range(len(network.lines))
            for where, limits in layers_of(self._scenario, line)
            for key in ("tracks", "passing_tracks")
            for station, names in getattr(limits, key).items()
        }
        choices = []
        for call, own in enumerate(self.own):
            place = plan.trips.line[plan.calls.train[call]], plan.calls.station[call]
            names = stated.get(("tracks", *place), (own,))
            if not plan.decisions.stops[call]:
                names += stated.get(("passing_tracks", *place), ())
            choices.append(tuple(dict.fromkeys(names)))
        return choices

    def _with_every_choice(self) -> tuple[Network, Ints]:
        """Assembled from a copy of the trains for each choice, so the walks follow the usual rules.

        The last copy is on the scenario's own platforms, which `transfers.walks` may name.
        """
        plan, network = self._scenario.plan, self._scenario.network
        calls, first, most = plan.calls, plan.trips.first, max(map(len, self.names))
        used = [names[min(k, len(names) - 1)] for k in range(most) for names in self.names]
        platforms, platform = np.unique(used + self.own, return_inverse=True)
        directions, direction = np.unique(network.directions, return_inverse=True)
        trips = DraftTrips(
            stations=network.stations,
            lines=network.lines,
            routes=network.routes,
            directions=tuple(directions.tolist()),
            platforms=tuple(platforms.tolist()),
            trains=plan.trains,
            first=first,
            line=plan.trips.line,
            route=network.route[calls.point[first[:-1]]],
            direction=direction[plan.trips.line_direction],
            station=calls.station,
            platform=platform[-len(self.own) :],
            stops=plan.decisions.stops,
            pickup=calls.pickup,
            dropoff=calls.dropoff,
            metres=calls.metres,
        )
        draft = Draft(
            trips,
            calls.run,
            calls.dwell,
            calls.pause,
            plan.decisions.departures,
            None,
            no_blocks(len(plan.trains)),
        )
        trains = np.tile(np.arange(len(plan.trains)), most + 1)
        copies = copy_trains(draft, trains, map(str, range(len(trains))), draft.departures[trains])
        whole, point = build_network(
            self._scenario.settings, copies.trips._replace(platform=platform)
        )
        return whole, point.reshape(most + 1, -1)[:most].T
