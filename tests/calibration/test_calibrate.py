"""Calibrating to synthetic taps, which come from a scenario whose values are known."""

import numpy as np
import pandas as pd
import pytest
import tomlkit
from notation import assert_same_tables, on_both_engines, skipstop

import sim

ACCESS = dict(zip("ABXCDEFGH", [60, 150, 200, 90, 60, 120, 45, 180, 100], strict=True))
EGRESS = dict(zip("ABXCDEFGH", [45, 100, 160, 30, 90, 60, 120, 75, 50], strict=True))


def plan():
    """Two lines that cross at X."""
    services = [{"start": "5:30", "end": "14:00", "headway": 240}]
    lines = [
        {"name": name, "stations": list(stations), "run_times": [150] * 4, "services": services}
        for name, stations in (("Red", "ABXCD"), ("Blue", "EFXGH"))
    ]
    return {"lines": lines, "trains": {"recovery": 0.05}, "transfers": {"walk": 60}}


def truth(**sections):
    slow = [
        {"line": "Red", "from": start, "to": end, "factor": 1.2, "start": "7:00", "end": "10:00"}
        for start, end in zip("ABXC", "BXCD", strict=True)
    ]
    return (
        plan()
        | {
            "stations": {name: {"access": ACCESS[name], "egress": EGRESS[name]} for name in ACCESS},
            "transfers": {
                "walk": 60,
                "walks": [{"station": "X", "lines": ["Red", "Blue"], "walk": 200}],
            },
            "run_factors": slow,
            "passengers": {"walk_spread": 0.35},
        }
        | sections
    )


def taps(count, **sections):
    """Cut to the minute."""
    rng = np.random.default_rng(5)
    ends = rng.choice(list(ACCESS), (2, count))
    trips = pd.DataFrame({"origin": ends[0], "destination": ends[1]}).query("origin != destination")
    trips["time"] = rng.uniform(6 * 3600, 13 * 3600, len(trips))
    people = sim.simulate(sim.build(**truth(**sections), demand=trips), "fast", seed=77).passengers
    return trips.assign(
        time=people.start_s.values // 60 * 60, exit_time=people.arrival_s.values // 60 * 60
    )


def unfitted(trips, **sections):
    return sim.build(**plan() | sections, demand={"table": trips, "interval": 60})


@pytest.fixture(scope="module")
def found():
    """One station's walks are known, which settles how the others divide into in and out."""
    known = {"stations": {"A": {"access": 60, "egress": 45}}, "calibrate": {"pin_stations": "A"}}
    return sim.calibrate(unfitted(taps(40_000, noise={"incidents": 0.02}), **known))


@pytest.mark.slow
def test_it_recovers_the_walks_and_run_times_within_their_stated_errors(found):
    values = found.values
    slow = (values.line == "Red") & (values.start_s == 7 * 3600)
    slow &= (values.station + values.to_station).isin(["AB", "BX", "XC", "CD"])
    true = np.select(
        [values.kind == "access", values.kind == "egress", values.kind == "change"],
        [
            values.station.map(ACCESS),
            values.station.map(EGRESS),
            np.where(values.line == values.to_line, 60, 200),
        ],
        np.where(slow, 1.2, 1),
    )
    off = (values.value - true).abs()
    assert (off <= 3 * values.error).all()
    assert off[values.kind.isin(["access", "egress"])].mean() < 15
    assert off[(values.kind == "change") & (values.trips > 0)].max() < 15
    # A link's level is confounded with the gate walks, but the difference between periods is not.
    later = values.value.shift(-1)[slow]
    assert (values.value[slow] - later).mean() == pytest.approx(0.2, abs=0.05)
    assert found.summary["variation"]["walk_spread"] == pytest.approx(0.35, abs=0.05)
    assert values[values.pinned].value.tolist() == [60, 45, 60]


@pytest.mark.slow
def test_it_is_judged_on_unseen_trips_beside_the_baselines(found):
    summary, unseen = found.summary, found.unseen
    scores = summary["scores"]
    assert (
        summary["unseen_trips"]
        == len(unseen)
        == pytest.approx(0.25 * summary["fitted_trips"], rel=0.05)
    )
    assert scores["calibrated"]["bias_s"] == pytest.approx(
        (unseen.calibrated_s - unseen.observed_s).mean()
    )
    assert abs(scores["calibrated"]["bias_s"]) < 9 < 200 < -scores["original"]["bias_s"]
    assert scores["calibrated"]["busy_pair_error_s"] < 20 < scores["constant"]["busy_pair_error_s"]
    spread = summary["observed"]["spread"]
    assert spread["simulated"] == pytest.approx(spread["observed"], rel=0.2)
    assert "a long walk from a long wait" in summary["cannot_tell"][0]


@pytest.mark.slow
def test_what_it_writes_is_the_scenario_that_it_judged(found, tmp_path):
    found.write(tmp_path)
    again = sim.simulate(sim.load(tmp_path), "fast")
    assert_same_tables(again, sim.simulate(found.scenario, "fast"))


QUICK = {"rounds": 4}


@pytest.mark.slow
def test_unseen_exits_have_no_effect_on_the_fit():
    trips = taps(3000)
    first = sim.calibrate(unfitted(trips, calibrate=QUICK))
    hidden = trips.merge(
        first.unseen.rename(columns={"start_s": "time"})[
            ["origin", "destination", "time"]
        ].drop_duplicates(),
        how="left",
        indicator=True,
    )
    alone = ~trips.duplicated(["origin", "destination", "time"], keep=False).values
    moved = trips.assign(
        exit_time=trips.exit_time + 600 * ((hidden._merge == "both").values & alone)
    )
    second = sim.calibrate(unfitted(moved, calibrate=QUICK), workers=1)
    pd.testing.assert_frame_equal(first.values, second.values)
    assert second.summary["scores"]["calibrated"]["bias_s"] < -400


def test_values_stay_possible_where_the_taps_ask_for_too_little():
    trips = taps(3000, stations={}, run_factors=[])
    values = sim.calibrate(
        unfitted(trips.assign(exit_time=trips.exit_time - 120), calibrate=QUICK)
    ).values
    assert values[values.kind.isin(["access", "egress"])].value.min() == 10
    assert values.value.min() >= 0
    assert values[values.kind == "run_factor"].value.min() >= 0.6


def test_what_is_pinned_is_left_to_the_original(tmp_path):
    pins = {"pin": ["noise", "walk_spread", "changes"], "pin_lines": "Red"}
    factors = [{"line": "Red", "from": "A", "to": "B", "factor": 1.5}]
    fitted = sim.calibrate(
        unfitted(taps(2000), calibrate=QUICK | pins, run_factors=factors)
    ).scenario
    assert (fitted.settings.noise, fitted.settings.passengers.walk_spread) == (None, 0)
    assert fitted.settings.transfers.walks == ()
    assert [own.factor for own in fitted.settings.run_factors if own.line == "Red"] == [1.5]
    assert fitted.network.access.all()


@pytest.mark.slow
def test_the_command_writes_a_variant_that_takes_other_demand(tmp_path):
    trips = taps(2000)
    trips.loc[trips.index[:3], "exit_time"] = trips.time
    trips.to_csv(tmp_path / "taps.csv", index=False)
    document = plan() | {"demand": {"file": "taps.csv", "interval": 60}, "calibrate": QUICK}
    (tmp_path / "scenario.toml").write_text(tomlkit.dumps(document))
    refused = skipstop("calibrate", tmp_path, "--out", tmp_path)
    assert (refused.returncode, "would be overwritten" in refused.stderr) == (2, True)

    done = skipstop("calibrate", tmp_path, "--out", tmp_path / "fit")
    assert "3 impossibly fast" in done.stdout
    assert "Each pair's own mean" in done.stdout
    assert 'extends = "../scenario.toml"' in (tmp_path / "fit" / "scenario.toml").read_text()
    assert "What taps cannot tell" in (tmp_path / "fit" / "report.html").read_text()
    (tmp_path / "other.csv").write_text("origin,destination,time\nA,H,8:00\nH,B,9:00\n")
    other = on_both_engines(sim.load(tmp_path / "fit", {"demand.file": tmp_path / "other.csv"}))
    assert other.summary["arrived"] == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda trips: trips.drop(columns="exit_time"),
            "needs listed passengers with an exit_time",
        ),
        (lambda trips: trips[:50], "has 50 possible trips"),
        (
            lambda trips: trips.eval("time = time + 86400").eval("exit_time = exit_time + 86400"),
            "none of the observed trips arrives",
        ),
    ],
)
def test_demand_that_cannot_be_fitted_is_refused(change, message):
    with pytest.raises(sim.InputError, match=message):
        sim.calibrate(unfitted(change(taps(300))))


def test_it_starts_from_the_scenario_s_own_factors_and_replaces_their_table(tmp_path):
    rows = [{"line": "Red", "from": a, "to": b, "factor": 2.5} for a, b in ("AB", "BX")]
    pd.DataFrame(rows).rename(columns={"factor": "f"}).to_csv(tmp_path / "f.csv", index=False)
    taps(3000, run_factors=rows).to_csv(tmp_path / "taps.csv", index=False)
    stated = {"file": "f.csv", "columns": {"factor": "f"}, "where": {"line": "Red"}}
    document = {"demand": {"file": "taps.csv", "interval": 60}, "run_factors": stated}
    (tmp_path / "scenario.toml").write_text(tomlkit.dumps(plan() | document | {"calibrate": QUICK}))
    found = sim.calibrate(sim.load(tmp_path))
    slow = found.values.query("kind == 'run_factor' and station == 'A'")
    assert set(slow.before) == {2.5}
    assert slow.value.min() > 2.2
    assert {own.line for own in found.scenario.settings.run_factors} == {"Red", "Blue"}
    assert all(len(set(walk.lines)) == 2 for walk in found.scenario.settings.transfers.walks)
