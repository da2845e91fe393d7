"""The bundled examples, the crowded line and the real Bengaluru day."""

from collections import Counter, deque

import numpy as np
import pandas as pd
import pytest
from benchmarks import crowded_line
from conftest import ROOT
from notation import on_both_engines

import sim
from sim.checks import check

SCENARIOS = ROOT / "scenarios"
SELF_CONTAINED = sorted(
    path.name for path in SCENARIOS.iterdir() if path.name not in ("bengaluru", "london")
)


@pytest.mark.parametrize("name", SELF_CONTAINED)
@pytest.mark.slow
def test_the_engines_agree_and_everyone_arrives(name):
    summary = on_both_engines(sim.load(SCENARIOS / name)).summary
    assert summary["arrived"] == summary["passengers"] > 0


def test_all_four_strategies_occur_on_the_first_example():
    taken = sim.simulate(sim.load(SCENARIOS / "ab-line"), "fast").summary["strategies"]
    assert min(taken[name] for name in ("direct", "forward", "o_turn", "d_turn")) > 0


def queue_by_hand(folder, capacity):
    """On an all-stop line, each train in turn takes the head of each queue. Returns each wait."""
    people = pd.read_csv(folder / "passengers.csv").sort_values("time", kind="stable")
    people["direction"] = np.where(people.origin < people.destination, "up", "down")
    queues = {key: deque(own.itertuples()) for key, own in people.groupby(["origin", "direction"])}
    waits = {}
    for _, calls in pd.read_csv(folder / "timetable.csv").groupby("train", sort=False):
        aboard = Counter()
        for call in calls.itertuples():
            del aboard[call.station]
            queue, room = queues.get((call.station, call.direction), ()), capacity - aboard.total()
            while room and queue and queue[0].time <= call.departure:
                person, room = queue.popleft(), room - 1
                aboard[person.destination] += 1
                waits[person.passenger] = call.departure - person.time
    return waits


def test_the_crowded_line_gives_the_waits_of_a_plain_queue(tmp_path):
    """The benchmark checks the full size against SUMO."""
    people = on_both_engines(sim.load(crowded_line.write(tmp_path, 25_000))).passengers
    arrived = people.query("status == 'arrived'")
    assert dict(zip(arrived.passenger, arrived.wait_s, strict=True)) == queue_by_hand(tmp_path, 100)
    assert (people.denied > 0).mean() > 0.1


@pytest.mark.filterwarnings("ignore:.*before the first train:sim.ScenarioWarning")
def test_a_real_day_in_bengaluru(real_data):
    ridership = real_data / "bengaluru" / "stationpair-hourly.parquet"
    # The benchmark compares the engines on the whole day; here, on a tenth of it.
    tenth = {"demand.file": ridership, "demand.scale": 0.1, "trains.capacity": 200}
    assert on_both_engines(sim.load(SCENARIOS / "bengaluru", tenth)).summary["denied_boardings"]

    result = sim.simulate(sim.load(SCENARIOS / "bengaluru", {"demand.file": ridership}), "fast")
    people = result.passengers
    assert (len(people), result.summary["same_station"]) == (776_725, 2_613)
    assert result.summary["arrived"] >= 0.99 * (776_725 - 2_613)

    gates = pd.read_parquet(real_data / "bengaluru" / "station-hourly.parquet")
    counted = gates.query("Date == '2025-08-12'").set_index(["Station", "Hour"]).Ridership
    hour = (people.start_s // 3600 % 24).astype(int).rename("Hour")
    simulated = people.groupby([people.origin.rename("Station"), hour]).size()
    assert simulated.sub(counted, fill_value=0).abs().sum() <= 0.10 * counted.sum()


def test_on_the_express_line_every_local_is_overtaken_and_people_change_there():
    built = sim.load(SCENARIOS / "express-local")
    findings, result = check(built), sim.simulate(built, "fast")
    assert (len(findings.overtakings), findings.failed) == (2 * 19, False)
    assert result.legs.query("leg == 2").board_station.mode()[0] == "Midway"


def test_london_serves_all_the_real_trips_and_its_circle_runs_through(real_data):
    london = real_data / "london"
    files = {"links.file": london / "links.csv", "demand.file": london / "trips.parquet"}
    result = sim.simulate(sim.load(SCENARIOS / "london", files), "fast")
    assert result.summary["arrived"] == 278_159
    stayed = result.legs.query("stayed_aboard")
    assert (set(stayed.line), set(stayed.board_station)) == ({"Circle"}, {"Edgware Road"})

    routes = result.trains.groupby("train").agg({"line": "first", "station": tuple})
    listed = pd.read_csv(london / "services.csv")
    assert set(zip(routes.line, routes.station, strict=True)) == {
        (row.line, tuple(row.stations.split("|"))[::step])
        for row in listed.itertuples()
        for step in (1, -1)
    }
