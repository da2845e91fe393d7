"""`optimise crowding`. Its limits are checked from the simulator's trains table alone."""

from itertools import combinations, product, starmap

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import sim
from sim.optimise.crowding.limits import LineRules
from sim.optimise.crowding.services import Services

pytestmark = pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")
HEADWAY, TURNAROUND = 120, 60


def build(lines, trips, /, *, capacity=None, stations=None, **options):
    trains = {"dwell": 30, "min_headway": HEADWAY, "turnaround": TURNAROUND}
    return sim.build(
        trains=trains | ({"capacity": capacity} if capacity else {}),
        lines=lines,
        stations=stations or {},
        transfers={"walk": 60},
        demand=pd.DataFrame(trips, columns=["origin", "destination", "start", "end", "count"]),
        optimise={"crowding": {"step": 60} | options},
    )


def line(name, stations, *services, **keys):
    run_times = [120] * (len(stations) - 1)
    plan = {"name": name, "stations": list(stations), "run_times": run_times}
    return plan | {"services": list(services)} | keys


def up(*departures):
    return {"direction": "up", "departures": list(departures)}


def shuttle(trips=(("A", "B", 0, 600, 600),), fleet=3, **options):
    return build([line("L", "AB", up(0, 300, 600), fleet=fleet)], trips, **options)


def junction(**options):
    """Synthetic. Line L feeds M at X, and each has two sets, for two trips."""
    lines = [line("L", "AX", up(0, 240)), line("M", "XB", up(180, 480))]
    trips = [("A", "B", 0, 120, 70), ("A", "X", 60, 240, 50), ("X", "B", 120, 420, 110)]
    return build(lines, trips, capacity=120, judge="model", **options)


def network(**options):
    """Synthetic, with a short turn and an express, which share tracks with the other trains."""
    both = {"start": 0, "end": 3000, "headway": 600}
    short = {"from": "B", "to": "D", "start": 450, "end": 2400, "headway": 600}
    express = {"start": 0, "end": 3000, "headway": 400, "patterns": ["all", "fast"]}
    lines = [
        line("L", "ABXDE", both, short),
        line("M", "PQXR", express, patterns={"fast": {"skip": ["Q"]}}),
    ]
    trips = [("A", "R", 600, 1200, 500), ("Q", "E", 300, 1500, 400), ("D", "B", 0, 1800, 300)]
    return build(lines, trips, capacity=200, **{"evaluations": 80, "step": 30} | options)


def solve(scenario, **keys):
    return sim.optimise.solve("crowding", scenario, workers=1, **keys)


def sets_needed(trains):
    """By line: hand each trip a set that is standing at its first station, or else a new one."""
    needed = {}
    for name, calls in trains.groupby("line", observed=True):
        trips = [(c.iloc[0], c.iloc[-1]) for _, c in calls.groupby("train", observed=True)]
        standing, needed[name] = [], 0
        for first, last in sorted(trips, key=lambda trip: trip[0].departure_s):
            free = [s for s in standing if s[0] == first.station and s[1] <= first.departure_s]
            if free:
                standing.remove(free[0])
            needed[name] += not free
            standing.append((last.station, last.arrival_s + TURNAROUND))
    return needed


def runs(trains):
    """Each train's line, route, stops and times from its departure; and that departure."""
    for _, calls in trains.groupby("train", observed=True):
        leaves = calls.departure_s.iloc[0]
        times = tuple((calls.departure_s - leaves).round(3))
        yield (calls.line.iloc[0], tuple(calls.station), tuple(calls.stops), times), leaves


def broken(before, after, fleets=None):
    found = set()
    for _, calls in after.groupby(["line", "direction", "station"], observed=True):
        calls = calls.sort_values("departure_s")
        if (np.diff(calls.departure_s) < HEADWAY).any():
            found.add("headway")
        if (calls.arrival_s.to_numpy()[1:] < calls.departure_s.to_numpy()[:-1]).any():
            found.add("platform")
    limits = sets_needed(before) | (fleets or {})
    if any(count > limits[name] for name, count in sets_needed(after).items()):
        found.add("fleet")
    planned = list(runs(before))
    for run, leaves in runs(after):
        alike = [time for other, time in planned if other == run]
        if not alike:
            found.add("run times")
        elif not min(alike) <= leaves <= max(alike):
            found.add("hours")
    return found


def trains_of(scenario):
    return sim.simulate(scenario, "fast").trains


def test_the_check_notices_each_fault():
    before = trains_of(shuttle())
    assert broken(before, before) == set()
    assert broken(before, before, {"L": 2}) == {"fleet"}
    for shift, faults in ((200, {"headway"}), (290, {"headway", "platform"}), (-9, {"hours"})):
        after = before.copy()
        after.loc[after.train == after.train.iloc[0], ["arrival_s", "departure_s"]] += shift
        assert broken(before, after) == faults
    assert broken(before, before.assign(stops=False)) == {"run times"}


def test_a_returned_timetable_keeps_every_limit_and_gives_its_figures(tmp_path):
    scenario = network()
    found = solve(scenario)
    found.write(tmp_path)
    result = sim.simulate(sim.load(tmp_path), "simpy")
    assert broken(trains_of(scenario), result.trains) == set()
    assert (result.summary["holds"], result.summary["unserved"]) == (0, 0)
    assert result.summary["peak_crowding"] == found.summary["after"]["peak_crowding"]
    assert result.summary["peak_crowding"] < found.summary["before"]["peak_crowding"]


def test_trains_outside_the_lines_and_hours_stay():
    scenario = network(lines=["L"], start=500, end=2000)
    found = solve(scenario)
    before, after = trains_of(scenario), trains_of(found.scenario)
    outside = [
        {(run, time) for run, time in runs(trains) if run[0] == "M" or not 500 <= time < 2000}
        for trains in (before, after)
    ]
    assert found.summary["improved"]
    assert outside[0] == outside[1]
    assert broken(before, after) == set()


@pytest.mark.parametrize(("search", "judge"), [("milp", "model"), ("dalns", "simulator")])
@pytest.mark.slow
def test_the_solver_keeps_the_limits_of_sets_that_turn_back(search, judge):
    through = {"start": 0, "end": 841, "headway": 420}
    short = {"direction": "up", "from": "B", "to": "C", "departures": [300, 780]}
    trips = [("A", "C", 0, 300, 300), ("B", "C", 200, 700, 350), ("C", "A", 300, 800, 300)]
    lines = [line("L", "ABC", through, short)]
    scenario = build(lines, trips, search=search, judge=judge, evaluations=200)
    found = solve(scenario)
    assert found.summary["improved"]
    assert {ending["status"] for ending in found.summary["solver"]} == {"optimal"}
    assert broken(trains_of(scenario), trains_of(found.scenario)) == set()


@pytest.mark.parametrize("search", ["milp", "alns", "dalns"])
def test_three_trains_share_a_steady_crowd(search):
    """60 come in each of ten minutes. Three trains leave a gap of four minutes, and the model
    counts after boarding, so it sees three minutes' worth. The plan has gaps of five."""
    found = solve(shuttle(search=search, judge="model", evaluations=100))
    assert found.summary["judged"]["returned"] == {"peak_crowding": 180, "unserved": 0}
    assert found.history.objective.iloc[0] == 240


def test_station_capacity_divides_the_crowd():
    found = solve(shuttle(search="milp", judge="model", stations={"A": {"capacity": 90}}))
    assert found.summary["judged"]["returned"]["peak_crowding"] == pytest.approx(180 / 90)


def least_peak_at_the_junction(leave_a, leave_x):
    """The paper's boarding programme for `junction`, by minute. None if any are left."""
    minutes = np.arange(0, 721, 60)
    a_b, a_x, x_b = (
        count * np.clip((minutes - start) / (end - start), 0, 1)
        for start, end, count in ((0, 120, 70), (60, 240, 50), (120, 420, 110))
    )

    def by_then(columns, times):
        """[minute, variable]: whether those who take that train have left, or come, by then."""
        rows = np.zeros((len(minutes), 9))
        rows[:, columns] = minutes[:, np.newaxis] >= np.array(times)
        return rows

    # The boarders of each train: A to B, A to X, X to B, and those who have changed. Then the peak.
    through, local, onward, changed = (
        by_then([n, n + 1], leave_a if n < 4 else leave_x) for n in (0, 2, 4, 6)
    )
    walked = by_then([0, 1], np.add(leave_a, 120 + 60))
    peak, train = np.eye(9)[8], np.eye(9)[[0, 1, 4, 5]] + np.eye(9)[[2, 3, 6, 7]]
    limits = [
        (through, a_b), (local, a_x), (onward, x_b), (changed - walked, 0 * minutes),
        (train, [120] * 4),
        (-through - local - peak, -a_b - a_x), (walked - changed - onward - peak, -x_b),
    ]  # fmt: skip
    everyone = [through[-1], local[-1], onward[-1], changed[-1]], [70, 50, 110, 70]
    return linprog(peak, *map(np.concatenate, zip(*limits, strict=True)), *everyone).fun


def test_the_milp_equals_enumeration_and_dalns_is_within_two_percent():
    """Each line has two sets, so two trips at most; a second never makes the crowd worse."""
    first, second = (
        [(a, b) for a, b in combinations(slots, 2) if b - a >= HEADWAY]
        for slots in (range(0, 241, 60), range(180, 481, 60))
    )
    least = min(filter(None, starmap(least_peak_at_the_junction, product(first, second))))
    exact, near = (solve(junction(search=s, evaluations=60)).summary for s in ("milp", "dalns"))
    assert exact["solver"][0]["status"] == "optimal"
    assert exact["solver"][0]["objective"] == pytest.approx(least)
    assert least - 1e-6 <= near["judged"]["returned"]["peak_crowding"] <= least * 1.02


def test_the_limits_allow_just_what_the_simulator_runs_unheld_within_the_fleet():
    short = {"direction": "up", "from": "B", "to": "C", "departures": [0, 600]}
    lines = [line("L", "ABC", {"departures": [0, 600]}, short, fleet=3)]
    services = Services(build(lines, [("A", "C", 0, 1, 1)], step=30))
    limits, rng, verdicts = LineRules(services, 0), np.random.default_rng(1), set()
    for _ in range(60):
        times = tuple(np.sort(rng.choice(s.slots, rng.integers(1, 3))) for s in services)
        for plan in (times, limits.mended(times), limits.mended(times, times, backwards=True)):
            run = sim.Evaluator(services.scenario_of(plan)).evaluate()
            assert limits.allows(plan) == (run["holds"] == 0 and run["fleet"] <= 3)
            verdicts.add((plan is times, limits.allows(plan)))
    assert verdicts == {(True, True), (True, False), (False, True)}


def test_the_even_headway_is_the_cycle_over_the_fleet():
    """A round trip is 2 x (120 + 30 + 120 + 60) = 660 s, which four sets cover every 165 s."""
    lines = [line("L", "ABC", {"start": 0, "end": 3601, "headway": 600}, fleet=4)]
    found = solve(build(lines, [("A", "C", 0, 3000, 900)], evaluations=1))
    assert found.summary["shortest_even_headway_s"] == {"L": 165}
    assert sets_needed(trains_of(found.scenario))["L"] <= 4


def test_a_plan_that_cannot_be_beaten_is_returned():
    found = solve(shuttle([("A", "B", 300, 300, 50)], judge="model", evaluations=30))
    assert not found.summary["improved"]


@pytest.mark.parametrize("search", ["alns", "dalns", "milp"])
def test_with_no_time_a_timetable_within_the_limits_comes_back(search):
    found = solve(network(search=search, judge="model"), time_limit=0.001)
    assert found.summary["ended"] == "time limit"
    assert broken(trains_of(network()), trains_of(found.scenario)) == set()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fleet": 0}, r'lines\[0\].fleet: no timetable of "L".*needs 3. Raise fleet'),
        ({"fleet": 1, "start": 500}, "also runs the trains outside start and end"),
        ({"lines": ["K"]}, "optimise.crowding.lines: no line"),
        ({"start": 700}, "no train of its lines leaves from start to end"),
    ],
)
def test_limits_that_cannot_be_met_are_named(keys, message):
    with pytest.raises(sim.InputError, match=message):
        solve(shuttle(**keys))


def test_a_programme_too_large_to_solve_is_refused():
    lines = [line("L", "ABC", up(0, 80_000))]
    trips = [(*pair, 0, 60, 1) for pair in combinations("ABC", 2)]
    with pytest.raises(sim.InputError, match=f"{3 * 80_001:,} boardings"):  # pairs times seconds
        solve(build(lines, trips, search="milp", step=1))
