"""The skip-stop plans of one line of any network, judged on everyone's simulated journeys."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sim.arrays import NONE, Ints, place_in_group
from sim.model.scenario import Scenario
from sim.model.settings.optimise import Bundles
from sim.model.timetable import Decisions
from sim.optimise.bundles.schemes import Scheme
from sim.optimise.bundles.scope import LineScope
from sim.optimise.judges import Figures, Panel
from sim.optimise.space import Genes, Score
from sim.planning.conflicts import OVERTAKING, conflicts, unplanned_holds
from sim.planning.schedule import schedule
from sim.units import milliseconds

_REPAIRS = 5
_OVERTAKES = 2**32  # is added to the shortfall of a train that overtakes
_SHARES_SKIPPED = (0.1, 0.2, 0.3, 0.45, 0.6)  # by the head starts
_COST_OF_A_SHIFT = 1e-6  # of the objective, so that shifts which help nobody do not pile up


class LineSpace:
    """The genes are each station's kind, then each train's pattern, and then its shift in steps.

    Trains take the patterns in turn and move together, until the space is `by_train`.
    """

    def __init__(
        self, scenario: Scenario, options: Bundles, scope: LineScope, panel: Panel, scheme: Scheme
    ) -> None:
        self.scheme, self.by_train = scheme, not scheme.kinds
        self._plan, self._scope, self._panel, self._options = scenario.plan, scope, panel, options
        self._step, self._serves = milliseconds(options.shift_step), scheme.serves
        self._most = int(options.max_shift // options.shift_step)
        stations, trains = len(scope.stations), len(scope.trains)
        self._ends = [stations, stations + trains]
        sizes = len(self._serves), len(scheme.patterns) + 1, 2 * self._most + 1
        self.sizes = np.repeat(sizes, [stations, trains, trains]).astype(np.int16)
        turn = place_in_group(np.unique(scope.direction, return_counts=True)[1]) % len(
            scheme.patterns
        )
        self.start: Genes = np.concatenate(
            [np.zeros(stations), turn, np.full(trains, self._most)]
        ).astype(np.int16)
        self._usual = self._faults(self._plan.decisions)[0]
        self._before = panel.figures([{}])[0]

    def parts(self, genes: Genes) -> list[Genes]:
        """Views of the kinds, the patterns and the shifts."""
        return np.split(genes, self._ends)

    def decisions(self, genes: Genes) -> Decisions:
        scope, planned, (kinds, patterns, shifts) = (
            self._scope,
            self._plan.decisions,
            self.parts(genes),
        )
        stops, departures = planned.stops.copy(), planned.departures.copy()
        kind = np.append(kinds, 0)[
            scope.place_of_call
        ]  # the last is for the stations that are kept
        stops[scope.calls] = self._serves[kind, patterns[scope.row_of_call]]
        departures[scope.trains] += (shifts.astype(np.int64) - self._most) * self._step
        return Decisions(stops, np.maximum(departures, 0), planned.active)

    def candidate(self, genes: Genes) -> dict[str, Any]:
        decisions, lengths = self.decisions(genes), np.diff(self._plan.trips.first)
        on_route = np.arange(lengths.max()) < lengths[:, np.newaxis]
        stops = np.zeros_like(on_route)
        stops[on_route] = decisions.stops
        return {"stops": stops, "departures": decisions.departures / 1000}

    def allows(self, genes: Genes) -> bool:
        return not self._new_faults(genes)[0].size

    def repair(self, genes: Genes, parent: Genes, rng: np.random.Generator) -> Genes:
        """Move the trains that are too close apart."""
        genes, backwards = genes.copy(), rng.random() < 0.5
        shifts, row = self.parts(genes)[2], self._scope.row_of_train
        for _ in range(_REPAIRS):
            behind, ahead, short = self._new_faults(genes)
            if not len(behind):
                return genes
            first = (ahead != NONE) & (row[ahead] != NONE) & (backwards | (row[behind] == NONE))
            moved, steps = np.where(first, row[ahead], row[behind]), -(-short // self._step)
            change = np.zeros(len(shifts) + 1, np.int64)  # the last is for trains that may not move
            order = np.argsort(steps)
            change[moved[order]] = np.where(first, -steps, steps)[order]
            before = shifts.copy()
            shifts[:] = (shifts + change[:-1]).clip(0, 2 * self._most)
            if (shifts == before).all():
                break
        return genes if self.allows(genes) else parent

    def head_starts(self, rng: np.random.Generator) -> list[Genes]:
        """The stations that most ride through for each who uses them, skipped in turn."""
        if self.by_train:
            return []
        best_first, starts = np.argsort(-self._scope.promise), []
        in_turn = np.flatnonzero(self._serves[:, :-1].sum(axis=1) == len(self.scheme.patterns) - 1)
        for share in _SHARES_SKIPPED:
            genes, chosen = self.start.copy(), np.sort(best_first[: round(share * len(best_first))])
            genes[chosen] = np.resize(in_turn, len(chosen))
            starts.append(self.repair(genes, self.start, rng))
        return starts

    def neighbour(self, genes: Genes, rng: np.random.Generator) -> Genes:
        genes, luck = genes.copy(), rng.random()
        kinds, patterns, shifts = self.parts(genes)
        if not self.scheme.kinds or not len(kinds):
            self._shift(shifts, self._some_trains(rng), rng)
        elif luck < (0.25 if self.by_train else 0.8):
            self._change_stations(kinds, rng)
        elif luck < (0.5 if self.by_train else 0.85):
            self._change_patterns(patterns, rng)
        else:
            rows = self._some_trains(rng)
            alike = rows[patterns[rows] == patterns[rng.choice(rows)]]
            self._shift(shifts, alike if rng.random() < 0.7 else rows, rng)
        return genes

    def judge(self, batch: Sequence[Genes]) -> list[Score]:
        found = self._panel.figures([self.candidate(genes) for genes in batch])
        return [
            self.score(genes, own, self._before) for genes, own in zip(batch, found, strict=True)
        ]

    def score(self, genes: Genes, figures: Figures, before: Figures) -> Score:
        excess = sum(max(figures[name] - before[name], 0) for name in ("fleet", "unserved"))
        value, shifted = (
            figures[self._options.objective],
            (self.parts(genes)[2] != self._most).sum(),
        )
        # Serving more than before earns nothing, or the last trains would all be put back for it.
        return Score(excess, before["unserved"], value, value * (1 + _COST_OF_A_SHIFT * shifted))

    def _change_stations(self, kinds: Genes, rng: np.random.Generator) -> None:
        """Skips must balance between the patterns, so many moves change two stations."""
        one, luck = rng.integers(len(kinds)), rng.random()
        other = (one + rng.choice([-3, -2, -1, 1, 2, 3])) % len(kinds)
        if luck < 0.2:
            kinds[[one, other]] = kinds[[other, one]]
        else:
            changed = [one] if luck < 0.7 else [one, other]
            kinds[changed] = rng.integers(len(self._serves), size=len(changed))

    def _change_patterns(self, patterns: Genes, rng: np.random.Generator) -> None:
        rows, count = self._some_trains(rng), len(self.scheme.patterns)
        if not self.by_train or rng.random() < 0.5:
            patterns[rows] = np.where(patterns[rows] == count, count, (patterns[rows] + 1) % count)
        elif (patterns[rows] == count).all():
            patterns[rows] = (np.arange(len(rows)) + rng.integers(count)) % count
        else:
            patterns[rows] = count

    def _some_trains(self, rng: np.random.Generator) -> Ints:
        """All of one direction; or, `by_train`, some that follow each other."""
        direction = self._scope.direction
        rows = np.flatnonzero(direction == rng.choice(direction))
        if not self.by_train:
            return rows
        size = rng.choice([1, 1, 1, 2, 3, 6, 12, len(rows)])
        first = rng.integers(1 - size, len(rows))
        return rows[max(first, 0) : first + size]

    def _shift(self, shifts: Genes, rows: Ints, rng: np.random.Generator) -> None:
        shifts[rows] = (shifts[rows] + rng.choice([-4, -2, -1, 1, 2, 4])).clip(0, 2 * self._most)

    def _new_faults(self, genes: Genes) -> tuple[Ints, Ints, Ints]:
        """The trains that are closer to another than they were, those ahead, and by how much."""
        short, ahead = self._faults(self.decisions(genes))
        is_new = short > self._usual
        if self._plan.published:  # a conflict that was there may stay, short of overtaking
            is_new &= (self._usual == 0) | (short >= _OVERTAKES) & (self._usual < _OVERTAKES)
        calls, train = np.flatnonzero(is_new), self._plan.calls.train
        other = np.where(ahead[calls] == NONE, NONE, train[ahead[calls]])
        return train[calls], other, (short[calls] - self._usual[calls]) % _OVERTAKES

    def _faults(self, decisions: Decisions) -> tuple[Ints, Ints]:
        """By call: how far it is short of the headway or is held, and the call ahead if known."""
        timetable = schedule(self._plan, decisions)
        short, ahead = unplanned_holds(self._plan, timetable), np.full(len(timetable.held), NONE)
        if self._plan.published:
            found = conflicts(self._plan, timetable)
            short[found.call] = found.short + _OVERTAKES * (found.kind == OVERTAKING)
            ahead[found.call] = found.ahead
        return short, ahead
