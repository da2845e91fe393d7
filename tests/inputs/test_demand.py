"""Each form of demand gives the passengers that it states."""

import numpy as np
import pandas as pd
import pytest
from notation import assert_same_tables

import sim

LINE = {
    "name": "M",
    "stations": ["A", "B", "C", "D"],
    "run_times": [100, 200, 300],
    "patterns": {"X": {"skip": ["B", "C"]}},
    "services": [{"start": 0, "end": "27:00", "headway": "30 min"}],
}


def people(table, line=LINE, seed=1, **demand):
    scenario = sim.build(lines=[line], demand={"table": pd.DataFrame(table), **demand})
    return sim.simulate(scenario, "fast", seed).passengers


def counts(*rows):
    return pd.DataFrame(rows, columns=["origin", "destination", "start", "end", "count"])


def listed(*times):
    return {"origin": "A", "destination": "B", "time": times}


def test_a_count_gives_exactly_that_many_spread_evenly_over_its_interval():
    start = people(counts(("A", "B", "7:00", "8:00", 6000), ("B", "A", 0, 60, 0))).start_s
    assert len(start) == 6000
    assert start.between(25200, 28800, inclusive="left").all()
    by_ten_minutes = np.bincount((start // 600 - 42).astype(int))
    assert abs(by_ten_minutes - 1000).max() < 4 * np.sqrt(6000 * 1 / 6 * 5 / 6)


def test_poisson_counts_have_the_mean_as_their_variance():
    table = counts(*(("A", "B", 60 * n, 60 * n + 60, 5) for n in range(1000)))
    drawn = np.bincount(
        (people(table, sampling="poisson").start_s // 60).astype(int), minlength=1000
    )
    assert drawn.mean() == pytest.approx(5, abs=4 * np.sqrt(5 / 1000))
    assert drawn.var() == pytest.approx(5, abs=4 * np.sqrt((5 + 2 * 25) / 1000))


@pytest.mark.parametrize("seed", range(5))
def test_fractional_counts_keep_their_total(seed):
    table = counts(*(("A", "B", 60 * n, 60 * n + 60, 1.3) for n in range(100)))
    start = people(table, seed=seed).start_s
    assert len(start) == 130
    assert set(np.bincount((start // 60).astype(int))) == {1, 2}


def test_scale_multiplies_counts_and_repeats_listed_passengers():
    assert len(people(counts(("A", "B", 0, 600, 100)), scale=0.25)) == 25
    doubled = people(listed(10, 20) | {"passenger": ["x", "y"]}, scale=2)
    assert doubled.passenger.tolist() == ["x", "x#2", "y", "y#2"]
    assert doubled.start_s.tolist() == [10, 10, 20, 20]


def test_a_card_that_is_used_twice_gives_two_passengers():
    names = people(listed(1, 2, 3) | {"passenger": ["x", "x", "x#2"]}).passenger
    assert names.is_unique
    assert names[0] == "x"


def test_a_matrix_is_spread_by_its_profile():
    matrix = pd.DataFrame({"A": [0, 40], "B": [80, 0]}, index=["A", "B"])
    profile = [{"start": "7:00", "end": "8:00", "share": 3}, {"start": "8:00", "end": "9:00"}]
    found = people(matrix, profile=profile)
    by_hour = found.groupby([found.origin + found.destination, found.start_s // 3600]).size()
    assert by_hour.to_dict() == {("AB", 7): 60, ("AB", 8): 20, ("BA", 7): 30, ("BA", 8): 10}


def test_columns_are_mapped_and_rows_filtered():
    table = {"From": "A", "To": ["B", "C", "D"], "hour": 7, "n": [1, 2, 4], "Day": ["x", "y", "z"]}
    columns = {"origin": "From", "destination": "To", "count": "n"}
    found = people(table, columns=columns, where={"Day": ["x", "z"]}, days="sum")
    assert found.destination.tolist() == ["B", "D", "D", "D", "D"]


def test_small_hours_are_the_end_of_the_day_when_given_by_hour_or_timestamp():
    by_hour = people({"origin": "A", "destination": "B", "hour": [0, 2, 3], "count": 1})
    assert (by_hour.start_s // 3600).tolist() == [24, 26, 3]
    stamps = listed("2025-08-12 23:00:00", "2025-08-13 00:30:00", "2025-08-12 03:00:00")
    assert people(stamps).start_s.tolist() == [82800, 88200, 10800]
    assert people(listed("2025-08-12 00:30"), day_starts="00:00").start_s[0] == 1800
    assert people(listed("00:30:00", 1800)).start_s.tolist() == [1800, 1800]


def test_a_date_picks_one_service_day_from_timestamps():
    stamps = listed("2025-08-12 01:00", "2025-08-12 09:00", "2025-08-13 01:00", "2025-08-13 09:00")
    assert people(stamps, date="2025-08-12").start_s.tolist() == [32400, 90000]
    with pytest.raises(sim.InputError, match=r"row 4: belongs to another day.*demand\.date"):
        people(stamps)


def test_exit_times_go_back_by_the_all_stop_time_whatever_the_plan():
    table = {"origin": ["A", "D", "B"], "destination": ["D", "B", "B"], "time": 5000}
    express = LINE | {"services": [LINE["services"][0] | {"patterns": ["X"]}]}
    for line in (LINE, express):
        found = people(table, line, stamped="exit", exit_allowance=40)
        assert found.start_s.tolist() == [5000 - 660 - 40, 5000 - 530 - 40, 5000 - 40]


def test_other_rows_and_other_plans_meet_the_same_passengers():
    row = ("A", "C", 0, 3600, 50)
    alone = people(counts(row))
    other_line = LINE | {"stations": ["D", "C", "B", "A"]}
    among_others = people(counts(("B", "C", 0, 3600, 9), row), other_line).query("origin == 'A'")
    assert alone.start_s.tolist() == among_others.start_s.tolist()
    assert not set(alone.start_s) & set(people(counts(row), seed=2).start_s)


def test_equal_rows_give_different_passengers():
    assert people(counts(*[("A", "C", 0, 3600, 20)] * 2)).start_s.nunique() == 40


def test_empty_demand_is_a_valid_run(engine, tmp_path):
    (tmp_path / "nobody.csv").write_text("origin,destination,time\n")
    scenario = sim.build(lines=[LINE], demand={"file": tmp_path / "nobody.csv"})
    result = sim.simulate(scenario, engine)
    result.write(tmp_path / "out")
    assert_same_tables(result, sim.read(tmp_path / "out"))
    assert (len(result.passengers), len(result.legs), len(result.trains)) == (0, 0, 54 * 2 * 4)
    assert (result.summary["passengers"], result.summary["mean_wait_s"]) == (0, None)


def test_people_long_before_the_first_train_are_warned_of():
    line = LINE | {"services": [{"departures": ["6:00"]}]}
    with pytest.warns(sim.ScenarioWarning, match=r"1 of the passengers .* 00:30:00 at \"A\""):
        people(listed("00:30", "05:30"), line)


def test_unknown_stations_can_be_skipped_and_are_then_counted():
    table = counts(("A", "B", 0, 60, 2), ("A", "Nowhere", 0, 60, 5))
    scenario = sim.build(lines=[LINE], demand={"table": table, "unknown_stations": "skip"})
    with pytest.warns(sim.ScenarioWarning, match="unknown stations"):
        summary = sim.simulate(scenario).summary
    assert [summary[key] for key in ("passengers", "skipped_rows", "skipped_passengers")] == [
        2,
        1,
        5,
    ]
