"""Bad input gets one message, with the file, the row or key, the cause and the mend."""

import pytest

import sim

PLAN = """
[[lines]]
name = "Blue"
stations = ["Airport", "Majestic", "Central", "Harbour"]
run_times = [100, 100, 100]
patterns = { A = { skip = ["Majestic"] } }

[[lines.services]]
start = "07:00"
end = "08:00"
headway = 300

[demand]
file = "demand.csv"
"""
PUBLISHED = '[timetable]\nfile = "timetable.csv"\n'
SERVICE = "lines[0].services[0]"


def error_of(folder, text=PLAN, overrides=None, **files):
    files.setdefault("demand", "origin,destination,time\n")
    for name, content in files.items():
        (folder / f"{name}.csv").write_text(content)
    (folder / "scenario.toml").write_text(text)
    with pytest.raises(sim.InputError) as caught:
        sim.simulate(sim.load(folder, overrides))
    return str(caught.value)


def disruption(**keys):
    return {"disruptions": [keys]}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"trains.capacty": 5}, 'trains: no key "capacty". Did you mean "capacity"?'),
        ({"tranis.dwell": 5}, 'no key "tranis". Did you mean "trains"?'),
        ({f"{SERVICE}.headwy": 5}, f'{SERVICE}: no key "headwy". Did you mean "headway"?'),
        ({"stations.Central.dwel": 5}, 'stations.Central: no key "dwel". Did you mean "dwell"?'),
        ({f"{SERVICE}.headway": 0}, f"{SERVICE}.headway: is zero"),
        ({f"{SERVICE}.headway": "4 moons"}, '"4 moons" is not a duration'),
        ({f"{SERVICE}.headway": 0.001}, "calls: 28,800,000 is more than the limit"),
        ({f"{SERVICE}.headway": None}, "headway is missing"),
        ({f"{SERVICE}.end": "06:00"}, "end 06:00:00 is not after start 07:00:00"),
        ({f"{SERVICE}.start": "7:61"}, '"7:61" is not a time'),
        ({SERVICE: {"departures": ["8:00", "7:00"]}}, "departures run backwards"),
        ({f"{SERVICE}.patterns": ["AA"]}, 'no pattern "AA". Did you mean "A"?'),
        ({f"{SERVICE}.to": "Centrl"}, 'Did you mean "Central"?'),
        ({f"{SERVICE}.direction": "north"}, '"north" is not a choice here'),
        ({"trains.dwell": -5}, "trains.dwell: -5 is negative"),
        ({"trains.dwell": float("inf")}, "trains.dwell: inf is not finite"),
        ({"trains.capacity": 0}, "trains.capacity: 0 is too small"),
        ({"trains.capacity": True}, "trains.capacity: true is not a number"),
        ({"trains.capacity": 1.5}, "1.5 is not a whole number"),
        ({"demand.scale": float("nan")}, "demand.scale: nan is not finite"),
        ({"trains.stop_loss": 101}, "longer than the shortest run time"),
        ({"lines.Blue.run_times": [1, 2]}, "run_times has 2 values; 4 stations need 3"),
        ({"lines.Blue.run_times": [600_000] * 3}, "still be running after 14 days"),
        ({"lines.0.run_times": None, "lines.0.distances": [900] * 3}, "need max_speed"),
        ({"lines.0.patterns.A.skip": ["Airport"]}, "is a terminus"),
        ({"lines.0.services": []}, "no train runs"),
        ({"lines": None}, "has no trains"),
        ({"stations.Majestik.dwell": 5}, 'no station "Majestik". Did you mean "Majestic"?'),
        ({"gates": [{"station": "Centre", "per_minute": 5}]}, "gates[0].station: no station"),
        ({"holding.lines": "Bleu"}, 'holding.lines: no line "Bleu"'),
        ({"passengers.allow": ["u_turn"]}, 'passengers.allow[0]: "u_turn" is not a choice'),
        ({"demand.file": "demnd.csv"}, 'no file "demnd.csv". Did you mean "demand.csv"?'),
        ({"demand.file": None}, "--set demand.file=PATH"),
        ({"demand.columns.origin": "orign"}, 'has no column "orign". Did you mean "origin"?'),
        ({"format": 2}, "Upgrade skipstop"),
        (disruption(kind="cancelled"), 'disruptions[0]: no kind "cancelled"'),
        (
            disruption(kind="cancel", trian="x"),
            'disruptions[0]: no key "trian". Did you mean "train"',
        ),
        (disruption(kind="cancel", train="Blue-up-7:05"), 'Did you mean "Blue-up-07:05"?'),
        (disruption(kind="skip", train="Blue-up-07:05", stations="Harbour"), "has no stop at"),
    ],
)
def test_a_bad_value_in_the_scenario(tmp_path, overrides, message):
    error = error_of(tmp_path, overrides=overrides)
    assert error.startswith(f"{tmp_path / 'scenario.toml'}: ")
    assert message in error


def test_a_scenario_that_is_not_toml(tmp_path):
    assert "line 9" in error_of(tmp_path, PLAN.replace('"07:00"', "07:00"))


LISTED = "origin,destination,time\nAirport,Central,7:00\n"
COUNTS = "origin,destination,start,end,count\nAirport,Central,7:00,8:00,5\n"


@pytest.mark.parametrize("rows_before", [1, 100], ids=["short file", "long file"])
@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        (LISTED, "Majestik,Central,7:00", 'no station "Majestik". Did you mean "Majestic"?'),
        (LISTED, "Airport,,7:00", "destination is missing"),
        (LISTED, "Airport,Central,", "time is missing"),
        (LISTED, "Airport,Central", "time is missing"),
        (LISTED, "Airport,Central,-5", "time -5 is negative"),
        (LISTED, "Airport,Central,nan", 'time "nan" is not'),
        (LISTED, "Airport,Central,1754975100", "time 1754975100 is more than 7 days"),
        (LISTED, "Airport,Central,7:00,x", "has 4 cells, but the header has 3"),
        (LISTED, '"Airport,Central,7:00\nAirport,Central,7:00', "cannot be read as CSV"),
        (COUNTS, "Airport,Central,7:00,8:00,-1", "count -1 is negative"),
        (COUNTS, "Airport,Central,7:00,8:00,inf", 'count "inf" is not a finite number'),
        (COUNTS, "Airport,Central,7:00,8:00,", "count is missing"),
        (COUNTS, "Airport,Central,8:00,7:00,5", "time runs backwards"),
    ],
)
def test_a_bad_row_of_demand(tmp_path, rows_before, good, bad, message):
    header, row = good.splitlines(keepends=True)
    error = error_of(tmp_path, demand=f"{header}{row * rows_before}\n{bad}\n")
    assert error.startswith(f"demand.csv row {rows_before + 3}: {message}")


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ("", 'no column "origin". It is empty'),
        ("von,nach,time\n", 'map it with demand.columns.origin = "its name"'),
        ("origin,destination\n", "has no times"),
        ("origin,destination,time,count\n", "demand.interval"),
        ("origin,origin,destination,time\n", 'has 2 columns named "origin"'),
        (",Airport,Central\nAirport,0,5\n", "looks like an OD matrix"),
        (COUNTS.replace(",5", ",1e12"), "is more than the limit of 50,000,000"),
    ],
)
def test_a_bad_table_of_demand(tmp_path, demand, message):
    assert message in error_of(tmp_path, demand=demand)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,M,up,C,8:01,8:05,yes", "arrival 08:01:00 is before the train's previous departure"),
        ("a,M,up,C,8:05,8:04,yes", "departure 08:04:00 is before arrival 08:05:00"),
        ("a,M,up,C,,8:05,yes", "arrival is missing"),
        ("a,M,up,C,8:05,8:05,maybe", '"maybe" is neither yes nor no'),
        ("a,M,down,C,8:05,8:05,yes", 'train "a" changes direction'),
        ("a,M,up,B,8:05,8:05,yes", "twice in a row"),
        ("b,M,up,C,8:05,8:05,yes", 'train "b" has only this row'),
    ],
)
def test_a_bad_row_of_a_timetable(tmp_path, row, message):
    good = "train,line,direction,station,arrival,departure,stops\na,M,up,A,,8:00,yes\n"
    error = error_of(tmp_path, PUBLISHED, timetable=f"{good}a,M,up,B,8:02,8:02,yes\n{row}\n")
    assert error.startswith("timetable.csv row 4: ")
    assert message in error
