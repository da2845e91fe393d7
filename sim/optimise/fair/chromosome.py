"""Yao and Liu's encoding of a plan (Fig. C.1), and the limits that it must keep to."""

from typing import Any

import numpy as np

from sim.arrays import Flags, Ints
from sim.errors import InputError
from sim.evaluator import Evaluator
from sim.model.scenario import Scenario
from sim.model.settings.optimise import Fair
from sim.optimise.space import Genes
from sim.planning.incidents import named_stops

WHERE = "optimise.fair"
_SKIPS, _SKIPS_IN_A_ROW = 3, 2


class Chromosome:
    """A stop bit for each call of each train in running order, and then a shift for each train.

    The trains are those that may change, by line, direction and departure. A shift's gene counts
    steps from the earliest allowed.
    """

    def __init__(self, scenario: Scenario, evaluator: Evaluator, options: Fair) -> None:
        plan, self.options, self._evaluator = scenario.plan, options, evaluator
        self._stops, self._departures = evaluator.stops, evaluator.departures
        self.trains = _trains_in_scope(scenario, options, self._departures)
        self.line_direction = plan.trips.line_direction[self.trains]
        lengths = np.diff(plan.trips.first)[self.trains]
        self.on_route: Flags = np.arange(self._stops.shape[1]) < lengths[:, np.newaxis]
        self.calls = np.minimum(
            plan.trips.first[self.trains, np.newaxis] + np.arange(self._stops.shape[1]),
            len(plan.calls.train) - 1,
        )
        self.station = np.where(self.on_route, plan.calls.station[self.calls], -1)
        self.free: Flags = evaluator.changeable[self.trains] & ~_repeated(self.station)
        self.free &= ~np.isin(self.calls, named_stops(scenario.incidents))
        if plan.published:
            self.free &= self._stops[self.trains]
        planned = ~self._stops[self.trains] & self.on_route
        self._most_skips = _limit(options.max_skips, _SKIPS, planned.sum(axis=1))
        longest = _in_a_row(planned).max(axis=1)
        self._most_in_a_row = _limit(options.max_consecutive_skips, _SKIPS_IN_A_ROW, longest)
        self.steps = int(options.max_shift // options.shift_step)
        if self.steps > 10_000:
            raise InputError(f"{WHERE}: max_shift is over 10,000 steps. Lengthen shift_step.")
        # Each train, and the one that sets out after it from the same place.
        entry = plan.calls.track[plan.trips.first[:-1]]
        order = np.lexsort((self._departures, entry))
        follows = entry[order][1:] == entry[order][:-1]
        touched = np.isin(order[:-1], self.trains) | np.isin(order[1:], self.trains)
        self._pairs = order[:-1][follows & touched], order[1:][follows & touched]
        self._usual_holds = evaluator.held()
        # Stations are counted apart for each line and direction.
        keys = self.line_direction[:, np.newaxis] * len(scenario.network.stations) + self.station
        self._line_directions = [
            (rows, np.unique(keys[rows], return_inverse=True)[1].reshape(len(rows), -1))
            for rows in (
                np.flatnonzero(self.line_direction == line_direction)
                for line_direction in np.unique(self.line_direction)
            )
        ]

    def decode(self, bits: Any, shifts: Any) -> dict[str, Any]:
        """A candidate for the Evaluator, from the figure's stop bits and its shifts in steps."""
        stops, departures = self._stops.copy(), self._departures.copy()
        own = np.zeros_like(self.on_route)
        own[self.on_route] = bits
        stops[self.trains] = own
        departures[self.trains] += np.asarray(shifts) * self.options.shift_step
        return {"stops": stops, "departures": departures}

    def candidate(self, genes: Genes) -> dict[str, Any]:
        stops, shifts = self.split(genes)
        return self.decode(stops[self.on_route], shifts)

    def split(self, genes: Genes) -> tuple[Flags, Ints]:
        """Stops by [train, call], and shifts in steps. A search has genes for free stops only."""
        stops = self._stops[self.trains]
        stops[self.free] = genes[: -len(self.trains)]
        return stops, genes[-len(self.trains) :].astype(np.int64) - self.steps

    def join(self, stops: Flags, shifts: Ints) -> Genes:
        genes = np.concatenate([stops[self.free], np.clip(shifts + self.steps, 0, 2 * self.steps)])
        return genes.astype(np.int16)

    def restored(self, genes: Genes, trains: Ints) -> Genes:
        """With these trains as they were planned."""
        stops, shifts = self.split(genes)
        stops[trains], shifts[trains] = self._stops[self.trains[trains]], 0
        return self.join(stops, shifts)

    def changed_trains(self, genes: Genes) -> Ints:
        stops, shifts = self.split(genes)
        return np.flatnonzero((stops != self._stops[self.trains]).any(axis=1) | (shifts != 0))

    @property
    def as_planned(self) -> Genes:
        return self.join(self._stops[self.trains], np.zeros(len(self.trains), np.int64))

    @property
    def sizes(self) -> Genes:
        return np.repeat([2, 2 * self.steps + 1], [self.free.sum(), len(self.trains)]).astype(
            np.int16
        )

    def excess_skips(self, stops: Flags) -> tuple[str, Flags] | None:
        """The first of the four skip limits that is broken, and the skips that take part."""
        options, skips = self.options, ~stops & self.on_route
        over = skips.sum(axis=1) > self._most_skips
        if over.any():
            return "max_skips", skips & over[:, np.newaxis]
        over = _in_a_row(skips) > self._most_in_a_row[:, np.newaxis]
        if over.any():
            return "max_consecutive_skips", over
        if options.max_station_skips is None and options.max_pair_skips is None:
            return None
        for rows, place in self._line_directions:
            if found := self._excess_on_line_direction(skips[rows], self.on_route[rows], place):
                guilty = np.zeros_like(skips)
                guilty[rows] = skips[rows] & found[1][place]
                return found[0], guilty
        return None

    def too_close(self, genes: Genes) -> tuple[str, Ints] | None:
        """The limit that is broken, and the trains that follow another too closely."""
        candidate = self.candidate(genes)
        departures, (ahead, behind) = candidate["departures"], self._pairs
        close = (departures[behind] - departures[ahead]).round(3) < self.options.min_interval
        if close.any():
            return "min_interval", behind[close]
        if departures.min() < 0:
            return "max_shift", np.flatnonzero(departures < 0)
        held = np.flatnonzero(self._evaluator.held(**candidate) > self._usual_holds)
        return ("trains.min_headway", held) if len(held) else None

    def _excess_on_line_direction(
        self, skips: Flags, on_route: Flags, place: Ints
    ) -> tuple[str, Flags] | None:
        skipped, runs = np.zeros((2, len(skips), place.max() + 1), np.float32)
        row = np.arange(len(skips))[:, np.newaxis]
        skipped[row, place], runs[row, place] = skips, on_route
        most = self.options.max_station_skips
        if most is not None and (over := skipped.sum(axis=0) > most).any():
            return "max_station_skips", over
        stopped, most = runs - skipped, self.options.max_pair_skips
        failing = runs.T @ runs - stopped.T @ stopped
        if most is not None and (over := (failing > most).any(axis=0)).any():
            return "max_pair_skips", over
        return None


def _trains_in_scope(scenario: Scenario, options: Fair, departures: Any) -> Ints:
    trips, lines = scenario.plan.trips, scenario.network.lines
    chosen = departures >= (options.start or 0)
    if options.end is not None:
        chosen &= departures < options.end
    if options.lines is not None:
        chosen &= np.isin(
            trips.line, [lines.find(name, f"{WHERE}.lines") for name in options.lines]
        )
    if not chosen.any():
        raise InputError(
            f"{WHERE}: no train sets out on those lines between start and end. Widen them."
        )
    trains = np.flatnonzero(chosen)
    return trains[np.lexsort((departures[trains], trips.line_direction[trains]))]


def _limit(stated: int | None, usual: int, planned: Ints) -> Ints:
    """By train. Unless it is stated, a limit leaves room for what the train does already."""
    return np.maximum(planned, usual) if stated is None else np.full(len(planned), stated)


def _in_a_row(skips: Flags) -> Ints:
    so_far = skips.cumsum(axis=1)
    run: Ints = so_far - np.maximum.accumulate(np.where(skips, 0, so_far), axis=1)
    return run


def _repeated(station: Ints) -> Flags:
    """A scenario file cannot skip just one of a ring train's two calls at a station."""
    repeated: Flags = (station[:, :, np.newaxis] == station[:, np.newaxis, :]).sum(axis=2) > 1
    return repeated
