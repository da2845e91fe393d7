"""The walks and run times that are fitted, what is believed of them, and who depends on each.

Each value is a sum of terms: one for its whole kind, and its own. A station with few trips
therefore stays near the others, and a link near the rest of its line.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from sim.arrays import NONE, Floats, Ints, number_rows, place_in_group, starts_of_runs
from sim.model.scenario import Scenario
from sim.model.settings.track import RunFactor
from sim.planning.links import StatedLinks
from sim.results.played import Played
from sim.units import DAY, milliseconds


class Belief(NamedTuple):
    usual: float  # where the scenario has nothing
    least: float
    most: float
    common_error: float  # the standard deviation of the term that the whole kind shares
    own_error: float


BELIEFS = {
    "access": Belief(90, 10, 1200, 90, 45),
    "egress": Belief(60, 10, 1200, 60, 45),
    "change": Belief(120, 0, 1200, 120, 60),
    "run_factor": Belief(1, 0.6, 2, 0.15, 0.1),
}
_LINE_ERROR, _PERIOD_ERROR = 0.1, 0.05  # of the run factors' terms for a line, and for its periods
COLUMNS = [
    "kind",
    "line",
    "station",
    "to_line",
    "to_station",
    "start_s",
    "end_s",
    "before",
    "prior",
]


class Unknowns:
    """`table` has a row for each value, and `terms` is [value, term]."""

    def __init__(self, scenario: Scenario) -> None:
        network, options = scenario.network, scenario.settings.calibrate
        self._scenario, self._stations = scenario, len(network.stations)
        self._boundaries = np.array([milliseconds(time) for time in options.periods], np.int64)
        pinned_stations = network.stations.find_all(options.pin_stations, "calibrate.pin_stations")
        pinned_lines = network.lines.find_all(options.pin_lines, "calibrate.pin_lines")
        parts = [self._gates("access"), self._gates("egress"), self._changes(), self._runs()]
        self._first_change, self._first_run = 2 * self._stations, sum(map(len, parts[:3]))
        table = pd.concat(parts, ignore_index=True).reindex(columns=COLUMNS)
        is_run = table.kind == "run_factor"
        group = table.kind.replace(
            {
                "access": "gate_walks",
                "egress": "gate_walks",
                "change": "changes",
                "run_factor": "run_times",
            }
        )
        at_pinned = table.station.isin(pinned_stations) | table.to_station.isin(pinned_stations)
        table["pinned"] = group.isin(options.pin) | np.where(
            is_run, table.line.isin(pinned_lines), at_pinned
        )
        table["prior"] = table.prior.where(~table.pinned, table.before)
        self.table, self.prior = table, table.prior.to_numpy(np.float64)
        self.least, self.most = (
            np.where(
                table.pinned,
                self.prior,
                table.kind.map({kind: belief[field] for kind, belief in BELIEFS.items()}),
            )
            for field in (1, 2)
        )
        self.least, self.most = (
            np.minimum(self.least, self.prior),
            np.maximum(self.most, self.prior),
        )
        self.terms, self.term_error, self.own_term = self._terms()

    def exposure(self, played: Played) -> sparse.csr_array:
        """[passenger, value]: the seconds that one more of it adds to their journey."""
        people, legs, calls = played.passengers, played.outcome.legs, played.scenario.plan.calls
        paces = np.array([own.walk_pace for own in played.scenario.settings.passengers.by_class])
        pace, everyone = paces[people.passenger_class], np.arange(len(people.row))
        first_leg = starts_of_runs(legs.passenger)
        entries = []
        for offset, end, leg, call in (
            (0, people.origin, first_leg, legs.board),
            (self._stations, people.destination, np.roll(first_leg, -1), legs.alight),
        ):
            station = np.full(
                len(everyone), NONE
            )  # from a zone, people use the gates where they ride
            station[legs.passenger[leg]] = calls.station[call[leg]]
            station = np.where(end < self._stations, end, station)
            entries.append(
                (pace[station >= 0], everyone[station >= 0], offset + station[station >= 0])
            )

        later = np.flatnonzero(~first_leg & (legs.stayed_aboard == 0))
        off, on = (self._point[call] for call in (legs.alight[later - 1], legs.board[later]))
        change = self._change_between(off, on)
        who = legs.passenger[later[change != NONE]]
        entries.append((pace[who], who, self._first_change + change[change != NONE]))

        links = (legs.alight - legs.board).astype(np.int64)
        call = np.repeat(legs.board + 1, links) + place_in_group(links)
        period = self._boundaries.searchsorted(played.timetable.departure[call - 1], "right")
        value = self._first_run + self._link[call] * (len(self._boundaries) + 1) + period
        entries.append((calls.run[call] / 1000, np.repeat(legs.passenger, links), value))
        seconds, row, column = map(np.concatenate, zip(*entries, strict=True))
        return sparse.csr_array((seconds, (row, column)), shape=(len(everyone), len(self.table)))

    def period_of(self, time: Ints) -> Ints:
        return self._boundaries.searchsorted(time, "right")

    def _gates(self, kind: str) -> pd.DataFrame:
        before = getattr(self._scenario.network, kind) / 1000
        prior = np.where(before > 0, before, BELIEFS[kind].usual)
        return pd.DataFrame(
            {"kind": kind, "station": np.arange(self._stations), "before": before, "prior": prior}
        )

    def _changes(self) -> pd.DataFrame:
        """One for each two lines that a walk joins, whatever the platforms and the direction."""
        network, self._point = self._scenario.network, self._scenario.plan.calls.point
        points, walks = network.points, network.walks
        start = np.repeat(np.arange(len(points.line)), np.diff(walks.first)[: len(points.line)])
        end, time = walks.to[: len(start)], walks.time[: len(start)]
        walked = points.platform[start] != points.platform[end]
        start, end, lines = start[walked], end[walked], len(network.lines)
        place = points.station * lines + points.line
        one, other = np.minimum(place[start], place[end]), np.maximum(place[start], place[end])
        grouped = pd.DataFrame({"one": one, "other": other, "before": time[walked] / 1000}).groupby(
            ["one", "other"]
        )
        self._walk_codes, self._walk_change = start * len(place) + end, grouped.ngroup().to_numpy()
        table = grouped.before.median().reset_index()
        table["station"], table["line"] = np.divmod(table.one, lines)
        table["to_station"], table["to_line"] = np.divmod(table.other, lines)
        is_known = (table.before > 0) | (table.one == table.other)
        prior = table.before.where(is_known, BELIEFS["change"].usual)
        return table.assign(kind="change", prior=prior)

    def _change_between(self, off: Ints, on: Ints) -> Ints:
        """NONE where both points are on one platform."""
        codes = off * len(self._scenario.network.points.line) + on
        place = self._walk_codes.searchsorted(codes)
        found = np.append(self._walk_codes, NONE)[place] == codes
        return np.where(found, np.append(self._walk_change, NONE)[place], NONE)

    def _runs(self) -> pd.DataFrame:
        calls, trips = self._scenario.plan.calls, self._scenario.plan.trips
        later = np.flatnonzero(~starts_of_runs(calls.train))
        ends = trips.line[calls.train[later]], calls.station[later - 1], calls.station[later]
        self._link = np.full(len(calls.train), NONE)
        self._link[later], example = number_rows(*ends)
        edges = [np.nan, *self._boundaries / 1000, np.nan]
        links = pd.DataFrame(dict(zip(("line", "station", "to_station"), ends, strict=True))).iloc[
            example
        ]
        self._line_direction = trips.line_direction[calls.train[later[example]]]
        periods = pd.DataFrame({"start_s": edges[:-1], "end_s": edges[1:]})
        table = links.merge(periods, how="cross")
        network = self._scenario.network
        stated = StatedLinks(self._scenario.settings, network.stations, network.lines)
        before = [
            _factor_at(stated.factors_of(*link), time)
            for link in links.to_numpy().tolist()
            for time in (periods.start_s.fillna(0) + periods.end_s.fillna(DAY)) / 2
        ]
        return table.assign(kind="run_factor", before=before, prior=before)

    def _terms(self) -> tuple[sparse.csr_array, Floats, Ints]:
        """With each term's standard deviation, and for each value the term that is most its own."""
        table, periods = self.table, len(self._boundaries) + 1
        link, period = np.divmod(np.arange(len(table)) - self._first_run, periods)
        own_term, errors = np.full(len(table), NONE), list[float]()
        rows, columns = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for kind, belief in BELIEFS.items():
            values = np.flatnonzero((table.kind == kind) & ~table.pinned)
            groups: list[tuple[Ints, float]] = [(0 * values, belief.common_error)]
            if kind == "change":  # turning back on one line says nothing of the other changes
                on_one_line = (table.line == table.to_line) & (table.station == table.to_station)
                groups = [(np.asarray(on_one_line, np.int64)[values], belief.common_error)]
            if kind == "run_factor":
                groups += [
                    (table.line.to_numpy()[values], _LINE_ERROR),
                    (period[values], _PERIOD_ERROR),
                    (self._line_direction[link[values]] * periods + period[values], _PERIOD_ERROR),
                ]
            groups.append((link[values] if kind == "run_factor" else values, belief.own_error))
            for group, error in groups:
                distinct, term = np.unique(group, return_inverse=True)
                own_term[values] = len(errors) + term
                rows.append(values)
                columns.append(own_term[values])
                errors += [error] * len(distinct)
        row, column = np.concatenate(rows), np.concatenate(columns)
        terms = sparse.csr_array(
            (np.ones(len(row)), (row, column)), shape=(len(table), len(errors))
        )
        return terms, np.array(errors), own_term


def _factor_at(factors: list[RunFactor], time: float) -> float:
    applying = (own for own in factors[::-1] if (own.start or 0) <= time < (own.end or np.inf))
    return next((own.factor for own in applying), 1.0)
