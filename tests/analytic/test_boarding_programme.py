"""Yin's boarding programme, and the queueing formulae."""

import numpy as np
import pandas as pd
import pytest
from notation import scenario, timetable
from small_networks import small_network

import sim
from sim.analytic import BoardingModel, fluid_queue, mean_wait
from sim.analytic.queueing import direct_trips
from sim.planning.schedule import schedule
from sim.validation.models import simulated_paths

TWO_TRAINS = "a: A 8:00, B 8:05, C 8:10\nb: A 8:10, B 8:30, C 8:35"


def test_the_programme_may_leave_a_place_empty_for_someone_further_on():
    """First come, first served, A's passenger rides through and B's waits 25 minutes more."""
    case = scenario(TWO_TRAINS, "A>C 7:59", "B>C 8:04", trains={"capacity": 1})
    assert sim.simulate(case).summary["total_wait_s"] == (1 + 26) * 60
    best = BoardingModel(case).solve()
    assert best.path_wait_s.tolist() == pytest.approx([11 * 60, 60])
    assert (best.total_wait_s, best.unserved) == pytest.approx((12 * 60, 0))


def test_the_peak_is_shared_by_station_capacity():
    """With x of A's four on the first train, 8 - x wait at A and 4 + x at B, which holds twice as
    many. At x = 4 both are 4 for their capacity; if B holds as many as A, x = 2 gives 6."""
    trips = ["A>C 7:59", "B>C 8:04", "A>C 8:01", "B>C 8:06"] * 4
    trains = f"{TWO_TRAINS}\nc: A 8:40, B 8:45, C 8:50\nd: A 8:50, B 8:55, C 9:00"
    for size, peak in ((2, 4), (1, 6)):
        case = scenario(trains, *trips, trains={"capacity": 4}, stations={"B": {"capacity": size}})
        assert BoardingModel(case).solve(objective="crowding").peak_crowding == pytest.approx(peak)


def test_a_change_waits_from_the_end_of_the_walk_and_the_unserved_until_the_end():
    trains = "a L up: A 8:00, B 8:05\nb M up: B 8:06, C 8:10\nc M up: B 8:12, C 8:16"
    case = scenario(trains, "A>C 7:58", "A>B 8:01", "C>A 8:00", transfers={"walk": 120})
    found = BoardingModel(case, end=8.5 * 3600).solve()
    assert (found.total_wait_s, found.unserved) == pytest.approx(((2 + 5 + 29) * 60, 2))


def test_another_timetable_of_the_same_plan():
    case = scenario(TWO_TRAINS, "A>C 7:59")
    decisions = case.plan.decisions._replace(active=np.array([False, True]))
    model = BoardingModel(case)
    waits = [model.solve(times).total_wait_s for times in (None, schedule(case.plan, decisions))]
    assert waits == pytest.approx([60, 660])


def on_the_grid(result, unit, capacity):
    """The simulation's total wait and peak crowding, counted at the end of each time unit."""
    legs = result.legs
    came, left = (np.ceil(t / unit) for t in (legs.departure_s - legs.wait_s, legs.departure_s))
    peak = max(
        ((came <= moment) & (moment < left) & (legs.board_station == station)).sum()
        / capacity.get(station, 1)
        for station, moment in set(zip(legs.board_station, came, strict=True))
    )
    return (left - came).sum() * unit, peak


@pytest.mark.slow
def test_the_programme_never_exceeds_the_simulation():
    compared = lower = 0
    for seed in range(30):
        sections, unit = small_network(seed, 8), (1, 30, 100)[seed % 3]
        larger = sections["timetable"].station[0]
        case = sim.build(**sections, stations={larger: {"capacity": 2}})
        result = sim.simulate(case)
        if result.summary["unserved"]:
            continue
        wait, peak = on_the_grid(result, unit, {larger: 2})
        model = BoardingModel(case, unit=unit, paths=simulated_paths(case, result))
        least = model.solve().total_wait_s
        assert least <= wait + 1e-6
        assert model.solve(objective="crowding").peak_crowding <= peak + 1e-6
        compared, lower = compared + 1, lower + (least < wait - 1)
    assert compared >= 25
    assert lower >= 5


def test_the_mean_wait_under_irregular_headways():
    assert mean_wait([300] * 4) == 150
    assert mean_wait([120, 480]) == pytest.approx(150 * (1 + 0.6**2))


def test_the_fluid_queue_of_an_oversaturated_platform():
    """One a second for 300 s, and 60 places every 100 s. The wait is the area between curves."""
    queue = fluid_queue([0, 300], [300], [100, 200, 300, 400, 500, 600], 60)
    assert queue.boarded.tolist() == pytest.approx([60] * 5 + [0])
    assert queue.left_behind.tolist() == pytest.approx([40, 80, 120, 60, 0, 0])
    assert queue.total_wait_s == pytest.approx(60 * 1500 - 300 * 150)


def test_fluid_queues_along_a_line_share_the_trains():
    """A's 60 for C fill the first train. Its 30 for B come later, and make room there."""
    trips = [
        ("A", "C", "7:50", "7:52", 60),
        ("A", "B", "7:58", "8:00", 30),
        ("B", "C", "8:00", "8:04", 60),
    ]
    wait, ride = direct_trips(
        sim.build(
            trains={"capacity": 80},
            timetable=timetable(TWO_TRAINS),
            demand=pd.DataFrame(trips, columns=["origin", "destination", "start", "end", "count"]),
        )
    )
    assert [wait[0, 2], wait[0, 1]] == pytest.approx([540, 60 + 600 / 3])
    assert [wait[1, 2], ride[0, 1]] == pytest.approx([180 + 1500 * 2 / 3, 300 + 900 / 3])


@pytest.mark.parametrize(
    "call",
    [
        lambda: mean_wait([]),
        lambda: mean_wait([60, -1]),
        lambda: fluid_queue([0, 1], [1, 1], [5], 1),
        lambda: fluid_queue([0, 1], [1], [5, 4], 1),
        lambda: BoardingModel(scenario(TWO_TRAINS, "A>C 7:59"), unit=0),
        lambda: BoardingModel(scenario(TWO_TRAINS, "A>C 7:59")).solve(objective="peak"),
    ],
)
def test_bad_arguments_are_refused(call):
    with pytest.raises(sim.InputError):
        call()
