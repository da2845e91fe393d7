"""Properties of a run, on seeded random networks with everything that can go wrong."""

import random

import numpy as np
import pandas as pd
import pytest
from notation import assert_same_tables
from random_scenarios import (
    random_feed,
    random_junctions,
    random_sections,
    with_costs,
    with_late_running,
)

import sim

SEEDS = range(24)
pytestmark = pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")


def network(seed, folder):
    kinds = random_sections, random_junctions, lambda seed: random_feed(seed, folder)[0]
    sections = kinds[seed // 2 % 3](seed)
    return with_costs(sections, seed) if seed % 5 < 2 else sections


def everything_on(seed, folder):
    sections = with_late_running(network(seed, folder), seed)
    if seed % 4 == 1:
        sections["passengers"] |= {"walk_spread": 0.4, "learning_days": 2, "timed_arrivals": True}
    counts = sections["demand"].rename(columns={"time": "start"}).eval("end = start + 600")
    return sections | {"demand": counts.assign(count=1)} if seed % 2 else sections


def pauses(seed, count=6):
    """Times are coarse, so most of these fall on an event."""
    rng = random.Random(seed)
    return sorted(30 * rng.randrange(100) + rng.choice([0, 0, 0.001]) for _ in range(count))


def past(result, time):
    """All that had been done by then. Those who are still on their way have no last word yet."""
    trains, legs = result.trains, result.legs
    trains = trains[trains.train.duplicated(keep="last")]  # at a trip's end, riders may sit on
    return [
        table.reset_index(drop=True)
        for table in (
            trains[trains.departure_s < time],
            result.platforms[result.platforms.time_s < time],
            legs[legs.departure_s < time].drop(columns=["alight_station", "arrival_s"]),
            result.passengers[result.passengers.arrival_s < time],
        )
    ]


def assert_same_past(one, other, time):
    for mine, theirs in zip(past(one, time), past(other, time), strict=True):
        pd.testing.assert_frame_equal(mine, theirs, check_exact=True)


def seen(run):
    return run.now_s, run.passenger_hours, run.trains.to_csv(), run.queues.to_csv()


@pytest.mark.parametrize("late", [False, True], ids=["on time", "late"])
@pytest.mark.parametrize("seed", [*SEEDS, 349])
def test_pausing_anywhere_changes_nothing(seed, late, tmp_path):
    scenario = sim.build(**(everything_on if late else network)(seed, tmp_path))
    run, whole = sim.Run(scenario), sim.simulate(scenario, "fast")
    for time in pauses(seed):
        run.advance(time)
    assert_same_tables(run.result(), whole)
    assert run.result().summary == whole.summary


@pytest.mark.parametrize("seed", SEEDS)
def test_copies_end_as_they_would_alone_and_never_disturb_each_other(seed, tmp_path):
    sections, rng = everything_on(seed, tmp_path), random.Random(seed)
    scenario = sim.build(**sections)
    whole, runs = sim.simulate(scenario, "fast"), [sim.Run(scenario)]
    for time in pauses(seed):
        run = rng.choice(runs)
        run.advance(time)
        before, meddler = seen(run), run.copy(seed=rng.choice([None, 99]))
        meddler.apply(blockage(sections, time))
        meddler.advance(time + 900)
        assert seen(run) == before
        runs.append(run.copy(seed=rng.choice([None, scenario.settings.seed])))
    rng.shuffle(runs)
    for run in runs:
        assert_same_tables(run.result(), whole)


def blockage(sections, time):
    (stated, *_) = (own for own in sections["disruptions"] if own["kind"] == "blocked_section")
    return stated | {"start": time, "end": time + 400, "announced": time}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_copy_with_another_seed_has_the_same_past(seed, tmp_path):
    sections = everything_on(seed, tmp_path) | {"noise": {"run_time": 0.3, "incidents": 0.1}}
    run, time = sim.Run(sim.build(**sections)), pauses(seed)[1]
    run.advance(time)
    other, twin = run.copy(seed=7), run.copy(seed=7)
    assert seen(other) == seen(run)
    assert_same_past(other.result(), run.result(), time)
    assert_same_tables(twin.result(), other.result())
    assert not other.result().trains.equals(run.result().trains)


@pytest.mark.parametrize("seed", SEEDS)
def test_applying_a_disruption_is_stating_it(seed, tmp_path):
    sections = everything_on(seed, tmp_path)
    stated = sim.build(**sections)
    run = sim.Run(sim.build(**sections | {"disruptions": []}))
    for own in sorted(sections["disruptions"], key=lambda own: first_sign(own, stated)):
        run.advance(first_sign(own, stated))
        run.apply(own)
    assert_same_tables(run.result(), sim.simulate(stated, "fast"))


def first_sign(disruption, scenario):
    """No later than it is announced or begins."""
    calls = sim.timetable(scenario)
    begins = disruption.get("start", calls.arrival_s[calls.train == disruption.get("train")].min())
    return min(begins, disruption.get("announced", begins))


@pytest.mark.parametrize("seed", SEEDS)
def test_an_unannounced_future_never_changes_an_earlier_choice(seed, tmp_path):
    sections = everything_on(seed, tmp_path)
    scenario, disruptions = sim.build(**sections), sections["disruptions"]
    whole = sim.simulate(scenario, "fast")
    for time in {first_sign(own, scenario) for own in disruptions}:
        known = [own for own in disruptions if first_sign(own, scenario) < time]
        built = sim.build(**sections | {"disruptions": known})
        assert_same_past(sim.simulate(built, "fast"), whole, time)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_announcement_that_touches_no_train_changes_nothing(seed, tmp_path):
    sections = everything_on(seed, tmp_path)
    night = blockage(sections, 80_000)
    news = [
        night | kind | {"announced": time}
        for time, kind in zip(
            pauses(seed), [{}, {"kind": "slow_zone", "factor": 3}] * 3, strict=True
        )
    ]
    told = sim.build(**sections | {"disruptions": sections["disruptions"] + news})
    assert_same_tables(sim.simulate(told, "fast"), sim.simulate(sim.build(**sections), "fast"))


def without_ties(plan, seed):
    """Its timetable, with each run longer by some odd milliseconds."""
    calls, rng = sim.timetable(sim.build(**plan)), np.random.default_rng(seed)
    odd = calls.assign(odd=rng.integers(1, 3000, len(calls))).groupby("train").odd.cumsum() / 1000
    times = {"arrival": calls.arrival_s + odd, "departure": calls.departure_s + odd}
    return calls[["train", "line", "direction", "station", "stops"]].assign(**times)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_order_of_lines_matters_only_in_exact_ties(seed):
    """The timetable is published, because a line plan's own holds are settled line by line."""
    plan = random_junctions(seed)
    calls = without_ties(plan, seed)
    loops = {line["name"]: {"passing": line["passing"]} for line in plan.pop("lines")}

    def published(step):
        table = pd.concat([own for _, own in calls.groupby("line")][::step])
        return {"timetable": {"table": table, "lines": loops}}

    sections = with_late_running(plan | published(1), seed)
    one, other = (sim.simulate(sim.build(**sections | published(n)), "fast") for n in (1, -1))
    pd.testing.assert_frame_equal(
        *(own.trains.sort_values("train", kind="stable", ignore_index=True) for own in (one, other))
    )
    pd.testing.assert_frame_equal(one.passengers, other.passengers)


def busy_merge(seed):
    """Four lines come to J by their own links, or start there. Together they are far too many."""
    rng, rows = random.Random(seed), []
    for line in range(4):
        route = [f"P{line}", f"Q{line % 3}", "J", "K"][rng.choice([0, 0, 1, 2]) :]
        run, time = rng.choice([60, 139, 240]), rng.randrange(200)
        for number in range(25):
            time += rng.choice([130, 200, 240, 300])
            for place, station in enumerate(route):
                comes = time + place * (run + 20)
                rows.append((f"T{line}-{number}", f"L{line}", "up", station, comes, comes + 20))
    columns = ["train", "line", "direction", "station", "arrival", "departure"]
    return {
        "timetable": pd.DataFrame(rows, columns=columns),
        "shared_track": [{"lines": [f"L{line}" for line in range(4)], "from": "J", "to": "K"}],
        "trains": {"min_headway": 120, "recovery": 0.05},
        "noise": {"run_time": 0.2, "dwell": 5},
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_no_train_waits_while_its_way_is_clear_and_later_trains_go_by(seed):
    calls = sim.simulate(sim.build(**busy_merge(seed)), "fast").trains
    before = calls.groupby("train").shift()
    # It is surely outside J by then, since runs vary by a fifth, and is first there or behind one.
    calls["outside_by"] = (
        before.departure_s + 3 * (calls.scheduled_arrival_s - before.scheduled_departure_s)
    ).fillna(calls.scheduled_arrival_s)
    at_j = calls.assign(comes_from=before.station).query("station == 'J'")
    pairs = at_j.merge(at_j, how="cross", suffixes=("", "_later")).query(
        "scheduled_arrival_s < scheduled_arrival_s_later "
        "and outside_by < arrival_s_later < arrival_s"
    )
    # A later train may go first only to clear a link for a still earlier one that is behind it.
    for pair in pairs.itertuples():
        behind = at_j[(at_j.comes_from == pair.comes_from_later)]
        behind = behind[behind.arrival_s >= pair.arrival_s_later]
        assert behind.scheduled_arrival_s.min() <= pair.scheduled_arrival_s
    assert (at_j.arrival_s - at_j.outside_by).max() > 600  # there was a queue to be fair about
