"""Exit times, carried columns and gate logs, and what a run says beside them."""

import pandas as pd
import pytest
from notation import timetable

import sim

TRAINS = "a: A 8:00, B 8:05, C 8:10\nb: A 8:10, B 8:15, C 8:20\nz: A 24:00, B 24:05, C 24:10"


def build(rows, headings="origin destination time exit_time", **keys):
    table = pd.DataFrame([row.split(",") for row in rows], columns=headings.split())
    return sim.build(timetable=timetable(TRAINS), demand={"table": table} | keys)


def test_a_run_sets_observed_beside_simulated():
    # The simulated journeys take 6, 7, 12 and 11 minutes.
    trips = ["A,B,7:59,8:07", "A,B,7:58,8:06", "A,C,7:58,8:09", "A,C,23:59,0:14"]
    aside = ["A,C,7:58,", "A,A,7:58,8:30", "A,C,7:58,8:02", "A,C,7:58,7:50", "A,B,7:58,9:09"]
    result = sim.simulate(build(trips + aside))
    assert (result.passengers.observed_journey_s / 60).tolist()[:4] == [8, 8, 11, 15]
    observed = result.summary["observed"]
    assert observed["set_aside"] == {"no_exit": 1, "same_station": 1, "too_fast": 2, "too_slow": 1}
    assert (observed["trips"], observed["bias_s"], observed["mean_absolute_error_s"]) == (
        4,
        -90,
        120,
    )
    assert [(row["hour"], row["bias_s"]) for row in observed["by_hour"]] == [(7, -40), (23, -240)]
    assert [(row["station"], row["bias_s"]) for row in observed["by_destination"]] == [
        ("B", -90),
        ("C", -90),
    ]
    assert [(row["line"], row["trips"]) for row in observed["by_line"]] == [("M", 4)]


def test_simulated_times_are_cut_as_the_gates_cut_theirs():
    # Whoever enters in the minute of 7:58 is out at 8:05:00, which the gates call seven minutes.
    trips = [
        "A,B,7:58,8:04,Mon",
        "A,B,7:58,8:06,Mon",
        "A,B,7:58,8:09,Tue",
        "A,B,7:58,8:09,Tue",
    ] * 10
    built = build(trips, "origin destination time exit_time weekday", interval=60, days="sum")
    observed = sim.simulate(built).summary["observed"]
    assert 360 < observed["simulated_mean_s"] < 420
    assert set(observed["quantiles"]["simulated_s"]) == {420}
    assert set(observed["spread"]["simulated"].values()) == {0}
    # Of Monday's 190 couples, 100 are two minutes apart, and of Tuesday's none. The mean is 9.
    assert observed["spread"]["observed"] == pytest.approx(
        {
            "mean_deviation_s": 120,
            "p95_above_mean_s": 120,
            "same_minute_variance_s2": 100 / 380 * 120**2 / 2,
        }
    )


def test_taps_on_the_minute_draw_advice_and_unreadable_exits_stop_nobody():
    assert "Set demand.interval = 60" in build(["A,B,7:58,8:06"] * 20).notes[0]
    unread = build(["A,B,7:58,soon"])
    assert "no observed times are used" in unread.notes[0]
    with pytest.warns(sim.ScenarioWarning):
        assert sim.simulate(unread).summary["arrived"] == 1


def test_other_columns_are_carried_into_the_results(tmp_path):
    columns = "origin destination time ticket status"
    rows = ["A,B,7:58,007,x", "A,Z,7:58,skipped,x", "A,C,7:58,=1+1,x"]
    with pytest.warns(sim.ScenarioWarning):
        result = sim.simulate(
            build(rows, columns, carry="ticket", unknown_stations="skip", scale=2)
        )
    result.write(tmp_path)
    assert sim.read(tmp_path).passengers.ticket.tolist() == ["007", "007", "=1+1", "=1+1"]
    with pytest.raises(sim.InputError, match='have a column "status" already'):
        build(rows[:1], columns, carry="status")
    with pytest.raises(sim.InputError, match='Did you mean "ticket"'):
        build(rows[:1], columns, carry="tickets")


def test_no_column_of_the_results_can_be_shadowed():
    for name in sim.simulate(build(["A,B,7:58,8:06"])).passengers:
        with pytest.raises(sim.InputError, match="already"):
            build(["A,B,7:58,8:06"], carry=name)


LOG = [
    "7,C,8:22,OUT",
    "9,A,7:50,in",  # and never out
    "7,B,8:12,in",
    "7,A,7:58,Tap-In",
    "8,C,8:11,out",  # and never in
    "9,A,23:58,in",
    "7,B,8:07,out",
    "9,B,0:07,out",
]


def test_a_gate_log_is_paired_by_card():
    built = build(LOG, "card station time tap", carry="card")
    assert "1 entries with no exit and 1 exits with no entry" in built.notes[0]
    with pytest.warns(sim.ScenarioWarning):
        people = sim.simulate(built).passengers
    assert people[["card", "origin", "destination", "observed_journey_s"]].values.tolist() == [
        ["7", "B", "C", 600],
        ["7", "A", "B", 540],
        ["9", "A", "B", 540],
    ]


def test_a_log_of_several_days_pairs_within_each():
    log = ["7,A,7:58,1,Mon", "7,A,7:59,1,Tue", "7,B,8:06,0,Mon", "7,C,8:11,0,Tue"]
    with pytest.raises(sim.InputError, match=r"could be an entry or an exit.*entry_taps"):
        build(log, "card station time tap day")
    people = sim.simulate(
        build(log, "card station time tap day", entry_taps=1, days="sum")
    ).passengers
    assert people.observed_journey_s.tolist() == [480, 720]


def test_an_exit_comes_before_an_entry_in_the_same_minute():
    log = ["7,B,8:06,in", "7,A,7:58,in", "7,B,8:06,out", "7,C,8:21,out"]
    demand = build(log, "card station time tap").demand
    assert demand.taps.duration.tolist() == [900, 480]


def test_a_log_under_other_headings_says_which_keys_it_needs():
    log = ["2025-06-03 07:59:00,A,1,u1", "2025-06-03 08:05:10,B,0,u1"]
    headings = "time stationID status userID"
    with pytest.raises(sim.InputError, match=r"demand\.columns\.card, station and tap"):
        build(log, headings, columns={"passenger": "userID", "origin": "stationID"})
    assert build(log, headings, entry_taps=1).demand.taps.duration.tolist() == [370]
