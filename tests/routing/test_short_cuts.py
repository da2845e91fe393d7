"""The signposts and the partial scans give what a whole journey table gives."""

import numpy as np
import pandas as pd
import pytest
from notation import TABLES, assert_same_figures, scenario
from random_scenarios import MANOEUVRES, random_feed, random_sections, with_costs, with_late_running

import sim
from sim.agenda import UNSCHEDULED
from sim.engines.day import Day
from sim.engines.operation import Operation
from sim.engines.replication import Replication
from sim.planning.schedule import schedule
from sim.routing.filling import fill_table
from sim.routing.labels import NEVER
from sim.routing.table import empty_table

pytestmark = pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")
# With two classes, however alike, a run takes the journey table and the loop for any day.
TWINS = [{"name": "one", "share": 1}, {"name": "other", "share": 1}]


def network(seed, folder):
    return random_feed(seed, folder)[0] if seed % 3 == 0 else random_sections(seed)


def assert_as_by_table(sections):
    by_signs = sim.simulate(sim.build(**sections), "fast")
    twins = sections | {"passengers": sections["passengers"] | {"classes": TWINS}}
    by_table = sim.simulate(sim.build(**twins), "fast")
    for name in TABLES:
        one, other = (
            getattr(r, name).drop(columns="class", errors="ignore") for r in (by_signs, by_table)
        )
        pd.testing.assert_frame_equal(one, other, check_exact=True)
    figures = sim.Evaluator(sim.build(**sections)).evaluate()
    assert_same_figures(figures, by_table)


@pytest.mark.parametrize("seed", range(48))
def test_signposts_lead_where_the_table_does(seed, tmp_path):
    sections = network(seed, tmp_path)
    allow = [name for bit, name in enumerate(MANOEUVRES) if seed >> bit & 1]
    sections["passengers"] = sections["passengers"] | {"allow": allow}
    if seed >= 24:
        gate = {
            "station": sections["demand"].origin[0],
            "start": 0,
            "end": 80_000,
            "per_minute": 0.2,
        }
        sections["gates"] = [gate]
        sections["transfers"] = sections.get("transfers", {}) | {"access": 30, "egress": 90}
    assert_as_by_table(sections)


@pytest.mark.parametrize("seed", range(4))
def test_signposts_hold_costs_too_large_for_32_bits(seed):
    sections = random_sections(seed)
    sections["passengers"] = {"transfer_penalty": 20 * 3600}
    assert_as_by_table(sections)


def test_signposts_for_more_trains_at_once_than_there_is_first_room_for():
    """600 trains are on their way together, and each overtakes all those before it."""
    calls = [
        (f"T{n}", station, time)
        for n in range(600)
        for station, time in (("A", n), ("B", 1000 + n), ("C", 3000 - n))
    ]
    timetable = pd.DataFrame(calls, columns=["train", "station", "departure"]).eval(
        "arrival = departure"
    )
    demand = pd.DataFrame({"origin": "A", "destination": ["B", "C"], "time": 100})
    result = sim.simulate(sim.build(timetable=timetable, demand=demand), "fast")
    assert result.passengers.arrival_s.tolist() == [1000 + 100, 3000 - 599]


def assert_as_if_filled_anew(known):
    """For the departures that are to come."""
    table, departures = known.table, known.departures
    shape = len(departures.call), table.destinations, len(table.number), known.turns.line_exits
    anew = known._replace(table=empty_table(*shape, known.costs))
    fill_table(anew, range(len(departures.in_order)))
    to_come = (np.arange(shape[0]) >= departures.upcoming[departures.point]) & (
        departures.call >= 0
    )
    assert np.array_equal(table.best[to_come], anew.table.best[to_come])
    assert np.array_equal(table.ride[to_come], anew.table.ride[to_come])
    if known.costs.avoids_detours:
        served = to_come[:, np.newaxis] & (table.ride < NEVER)
        assert np.array_equal(table.then[served], anew.table.then[served])
        assert np.array_equal(table.waiting[served], anew.table.waiting[served])


def day_of(sections, late=False):
    sim.compiling.compile_from_now_on()
    built = sim.build(**sections)
    return Day(Replication(built, 1), schedule(built.plan), late)


@pytest.mark.parametrize("seed", range(24))
def test_learning_changes_the_table_as_a_whole_scan_would(seed, tmp_path):
    sections = network(seed, tmp_path)
    sections = with_costs(sections, seed) if seed % 4 else sections
    sections["trains"] = sections["trains"] | {"capacity": 3, "seats": 1}
    sections["passengers"] = sections["passengers"] | {"learning_days": 5}
    router, rng = day_of(sections).router, np.random.default_rng(seed)
    (known,), calls = router.by_class, len(router.calls.train)
    for _ in range(4):
        denial = np.where(rng.random(calls) < 0.04, rng.random(calls), 0)
        crush = np.cumsum(rng.random(calls) < 0.02) * 20_000.0 * (seed % 2)
        router.expect(denial, crush, [0])
        assert_as_if_filled_anew(known)


@pytest.mark.parametrize("seed", range(24))
def test_an_announcement_changes_the_table_as_a_whole_scan_would(seed, tmp_path):
    sections = network(seed, tmp_path)
    day = day_of(
        with_late_running(with_costs(sections, seed) if seed % 2 else sections, seed), True
    )
    operation = Operation(day)
    while operation.next_action != UNSCHEDULED:
        operation.act()
        assert_as_if_filled_anew(day.router.by_class[0])


def test_a_journey_of_forty_changes_with_a_penalty_is_found(engine):
    trains = "\n".join(f"t{n} L{n} up: S{n} 8:{n:02}, S{n + 1} 8:{n + 1:02}" for n in range(41))
    result = sim.simulate(
        scenario(trains, "S0>S41 7:59", passengers={"transfer_penalty": 300}), engine
    )
    assert result.passengers[["transfers", "journey_s"]].values.tolist() == [[40, 42 * 60]]


def test_a_walk_of_a_month_is_refused():
    trains = "a M up: A 8:00, B 8:05\nb N up: B 8:10, C 8:15"
    slow = {"transfers": {"walk": 3 * 86_400}, "passengers": {"walk_pace": 10}}
    with pytest.raises(sim.InputError, match="the longest walk, in seconds: 2,592,000"):
        sim.simulate(scenario(trains, "A>C 7:59", **slow))
