"""Ridership exports and timetables as operators write them: read rightly, or refused by a key."""

import datetime
import io

import openpyxl
import pandas as pd
import pytest
from notation import skipstop

import sim

STATIONS = ["Airport", "Central", "Harbour"]
LINE = {
    "name": "Blue",
    "stations": STATIONS,
    "run_times": [90, 60],
    "services": [{"start": "6:00", "end": "22:00", "headway": 600}],
}
PROFILE = {"profile": [{"start": "7:00", "end": "8:00"}]}
PAIR = "Airport,Central"


@pytest.fixture
def build(tmp_path):
    def scenario(*files, **keys):
        paths = [tmp_path / f"day{number}.csv" for number in range(len(files))]
        for path, data in zip(paths, files, strict=True):
            path.write_bytes(data.encode() if isinstance(data, str) else data)
        return sim.build(lines=[LINE], demand={"file": paths, **keys})

    return scenario


def rows(scenario):
    """As in "AC 7-8 10", with the stations' initials and the times in hours."""
    demand = scenario.demand
    columns = demand.origin, demand.destination, demand.start / 3.6e6, demand.end / 3.6e6
    return [
        f"{STATIONS[a][0]}{STATIONS[b][0]} {start:g}-{end:g} {count:g}"
        for a, b, start, end, count in zip(*columns, demand.count, strict=True)
    ]


def xlsx(*lines, merged=()):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for line in lines:
        book.active.append(line)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    "header",
    [
        "origin,destination,hour,trips",
        "From,To,Hour,passengers",
        "ENTRY,EXIT,HOUR,NUM",
        "Origin Station,Destination Station,Hour of Day,Estimated Average Ridership",
        "from_stop_id,to_stop_id,hr,pax",
        "StartStation,EndStation,hour,Number of trips",
    ],
)
def test_the_usual_headings_are_understood(build, header):
    scenario = build(f"{header}\n{PAIR},7,250\nCentral,Harbour,8,300")
    assert (rows(scenario), scenario.notes) == (["AC 7-8 250", "CH 8-9 300"], ())


@pytest.mark.parametrize(
    ("columns", "cells", "keys", "expected"),
    [
        ("hour,count", "07:00-08:00,10", {}, ["7-8 10"]),
        ("hour,count", "7-8,10", {}, ["7-8 10"]),
        ("hour,count", "23-0,10", {}, ["23-24 10"]),
        ("hour,count", "0-1,10", {}, ["24-25 10"]),
        ("hour,count", "7 PM,10", {}, ["19-20 10"]),
        ("time,count", "7-8,10", {"interval": "1 h"}, ["7-8 10"]),
        ("time,count", "0700\u20130715,10", {}, ["7-7.25 10"]),
        ("Time band,Ridership", "07:00 - 07:29,10", {}, ["7-7.5 10"]),
        ("period,count", "5-6 pm,10", {}, ["17-18 10"]),
        ("from,to,count", "7:00,7:30,10", {}, ["7-7.5 10"]),
        ("start_time,end_time,trips", "7:00,7:30,10", {}, ["7-7.5 10"]),
        ("time,Ridership", "07:00,250", {"interval": "15 min"}, ["7-7.25 250"]),
        ("07:00-08:00,08:00-09:00", "10,20", {}, ["7-8 10", "8-9 20"]),
        ("7,8,Total", "10,20,30", {}, ["7-8 10", "8-9 20"]),
        ("07:00,07:30", ",20", {}, ["7.5-8 20"]),
        ("time", "7h30", {}, ["7.5-7.5 1"]),
        ("time", "0730", {}, ["7.5-7.5 1"]),
        ("time", "073000", {}, ["7.5-7.5 1"]),
        ("time", "07.30", {}, ["7.5-7.5 1"]),
        ("start,end,count", "0930,1000,5", {}, ["9.5-10 5"]),
        ("time", "730", {"time_unit": "clock"}, ["7.5-7.5 1"]),
        ("time", "7.3", {"time_unit": "clock"}, ["7.5-7.5 1"]),
        ("time", "0900", {"time_unit": "seconds"}, ["0.25-0.25 1"]),
    ],
)
def test_bands_and_clock_digits(build, columns, cells, keys, expected):
    scenario = build(f"origin,destination,{columns}\n{PAIR},{cells}", **keys)
    assert (rows(scenario), scenario.notes) == ([f"AC {row}" for row in expected], ())


@pytest.mark.parametrize(
    ("columns", "cells", "keys", "message"),
    [
        ("time", "7.05", {}, 'demand.time_unit to "seconds" or "clock"'),
        ("time", "705", {}, "hours before the first train at 06:00.*time_unit"),
        ("time", "07", {}, "leading zero.*time_unit"),
        ("time", "0790", {}, "790 is no clock time"),
        ("start,end,count", "7,8,10", {}, "demand.time_unit"),
        ("time", "2025-08-12", {}, "a date with no time of day"),
        ("hour,Fahrgäste", "7,250", {}, 'demand.columns.count = "Fahrgäste"'),
        ("hour,trips,riders", "7,250,260", {}, "could each be the count.*demand.columns.count"),
        ("hour,count", "9-8,10", {}, "does not end after it starts"),
        ("date,count", "2025-08-12,10", PROFILE | {"date": "2025-08-12"}, "demand.where"),
    ],
)
def test_what_could_be_misread_is_refused_with_the_key(build, columns, cells, keys, message):
    with pytest.raises(sim.InputError, match=message):
        build(f"origin,destination,{columns}\n{PAIR},{cells}", **keys)


def test_many_numbers_that_are_all_clock_times_are_no_coincidence(build):
    times = [f"{hour}{minute}17" for hour in range(7, 12) for minute in range(10, 60, 7)]
    with pytest.raises(sim.InputError, match="clock times with no colon"):
        build("\n".join(["origin,destination,time", *(f"{PAIR},{time}" for time in times)]))


@pytest.mark.parametrize(
    ("columns", "cells", "keys", "warning"),
    [
        ("time,Gruppe", "7:00,4", {}, "might be the count"),
        ("hour,count,trips", "7,4,5", {}, "might be the count"),
        ("hour,minute,count", "7,30,5", {}, "might be the time"),
        ("hour,count", "17,5", PROFILE, '"hour" is not used, since demand.profile'),
    ],
)
def test_a_column_that_might_matter_draws_a_warning(build, columns, cells, keys, warning):
    text = f"origin,destination,{columns}\n{PAIR},{cells}"
    (note,) = build(text, **keys).notes
    assert warning in note
    if not keys:
        assert build(text, ignore=note.split('"')[1]).notes == ()


@pytest.mark.parametrize(
    ("heading", "days"),
    [
        ("day", ("Mon", "Tue")),
        ("Business Date", ("2025-08-11", "2025-08-12")),
        ("Betriebstag", ("11.08.2025", "12.08.2025")),
    ],
)
@pytest.mark.parametrize(("column", "keys"), [(",hour", {}), ("", PROFILE)])
def test_several_days_are_never_summed_in_silence(build, heading, days, column, keys):
    hour = ",7" * bool(column)
    text = f"{heading},origin,destination{column},count\n{days[0]},{PAIR}{hour},10"
    text += f"\n{days[1]},{PAIR}{hour},30"
    assert "2 dates are simulated together" in build(text, **keys).notes[0]
    for choice, total in (
        ({"days": "sum"}, 40),
        ({"days": "mean"}, 20),
        ({"where": {heading: days[1]}}, 30),
    ):
        scenario = build(text, **keys, **choice)
        assert (scenario.demand.count.sum(), scenario.notes) == (total, ())


def test_a_list_of_daily_files(build):
    files = [f"origin,destination,hour,count\n{PAIR},7,{count}" for count in (10, 30)]
    with pytest.raises(sim.InputError, match=r"hold 2 days.*demand\.days"):
        build(*files)
    assert rows(build(*files, days="mean")) == ["AC 7-8 5", "AC 7-8 15"]
    stamped = [f"origin,destination,time\n{PAIR},2025-08-1{day} {day + 6}:00" for day in (1, 2)]
    assert rows(build(*stamped, date="2025-08-12")) == ["AC 8-8 1"]
    assert rows(build(*stamped, days="sum")) == ["AC 7-7 1", "AC 8-8 1"]
    assert len(rows(build(stamped[0], stamped[0]))) == 2  # two parts of one day


def test_the_mean_of_timestamps_counts_the_small_hours_with_the_day_before(build):
    stamps = ["11 08:00", "12 00:30", "12 08:00", "13 00:30"]
    text = "\n".join(["origin,destination,time", *(f"{PAIR},2025-08-{own}" for own in stamps)])
    assert rows(build(text, days="mean")) == ["AC 8-8 0.5", "AC 24.5-24.5 0.5"] * 2


TOP = "Airport,Central,Harbour"
BODY = [["Airport", None, 10, 20, 30], ["Central", 5, None, 15, 20], ["Harbour", 1, 2, None, 3]]
TOTALS = ["Total", 6, 12, 35, 53]


def lines(*own):
    return "\n".join(",".join("" if cell is None else str(cell) for cell in row) for row in own)


TURNED = lines(["Airport", 0, 5, 1], ["Central", 10, 0, 2], ["Harbour", 20, 15, 0])
MATRICES = {
    "boardings": f"From \\ To,{TOP},Total boardings\n{lines(*BODY)}\nTotal alightings,6,12,35,53",
    "numbered": f"No,From,{TOP},Total\n{lines(*([n, *row] for n, row in enumerate(BODY)))}",
    "crosses": f",{TOP},Total\n{lines(*BODY, TOTALS).replace(',,', ',x,')}",
    "footnotes": f",{TOP},Total\n{lines(*BODY, TOTALS)}\n\nSource: AFC, 2025\nProvisional",
    "another language": f",{TOP},Yhteensä\n{lines(*BODY)}\nYhteensä,6,12,35,53",
    "a side label": xlsx(
        [None, None, "Destination"],
        [None, None, *STATIONS, "Total"],
        *(["Origin" * (row is BODY[0]), *row] for row in (*BODY, TOTALS)),
        merged=["C1:E1", "A3:A5"],
    ),
    "two rows of header": xlsx(
        ["AM peak OD"],
        ["Origin", "Destination", None, None, "Total"],
        [None, *STATIONS],
        *BODY,
        TOTALS,
        merged=["A1:E1", "B2:D2", "A2:A3", "E2:E3"],
    ),
    "entries across": f"Exit stations,Entry stations->,,\n,{TOP}\n{TURNED}",
    "to and from": f"To \\ From,{TOP}\n{TURNED}",
    "said in the title": f"Trips (columns are origins)\n,{TOP}\n{TURNED}",
}
CELLS = ["AC 7-8 10", "AH 7-8 20", "CA 7-8 5", "CH 7-8 15", "HA 7-8 1", "HC 7-8 2"]


@pytest.mark.parametrize("name", MATRICES)
def test_matrices_as_they_are_published(build, name):
    scenario = build(MATRICES[name], **PROFILE)
    assert sorted(rows(scenario)) == CELLS
    assert len(scenario.notes) == str(MATRICES[name]).endswith("15,0")


def test_a_key_turns_a_matrix_round_and_settles_a_doubt(build):
    text = f"Exits\n,{TOP}\n{TURNED}"
    with pytest.raises(sim.InputError, match=r"demand\.origins"):
        build(text, **PROFILE)
    assert sorted(rows(build(text, origins="columns", **PROFILE))) == CELLS


def test_margins_are_not_stations_that_were_skipped(build):
    text = ",Airport,Harbour,EN,Exits\nAirport,0,10,1,11\nHarbour,10,0,1,11\nEN,1,1,0,2\n"
    scenario = build(f"{text}Entries,11,11,2,24", unknown_stations="skip", **PROFILE)
    assert (scenario.demand.count.sum(), scenario.demand.skipped_passengers) == (20, 4)
    assert not any("not used" in note for note in scenario.notes)


def test_a_list_is_not_taken_for_a_matrix(build):
    assert rows(build(f"from,to,demand\n{PAIR},40", **PROFILE)) == ["AC 7-8 40"]
    with pytest.raises(sim.InputError, match=r"demand\.columns\.origin"):
        build(f"von,nach,Anzahl\n{PAIR},40\nCentral,Harbour,20", **PROFILE)


def test_a_merged_origin_is_that_of_each_of_its_rows(build):
    header = ["origin", "destination", "hour", "count"]
    data = xlsx(header, ["Airport", "Central", 7, 10], [None, "Harbour", 7, 9], merged=["A2:A3"])
    assert rows(build(data)) == ["AC 7-8 10", "AH 7-8 9"]


def test_omx_is_named(build):
    with pytest.raises(sim.InputError, match=r"OMX.*as CSV"):
        build(b"\x89HDF\r\n\x1a\n" + bytes(100), **PROFILE)


def test_unmatched_names_are_listed_at_once_and_written_as_aliases(tmp_path):
    (tmp_path / "d.csv").write_text(
        "origin,destination,hour,count\nAirport Stn.,=Docks,7,5\nCentrl,Airport Stn.,7,20"
    )
    (tmp_path / "scenario.toml").write_text(
        f'[[lines]]\nname = "Blue"\nstations = {STATIONS}\nrun_times = [90, 60]\n'
        'services = [{ departures = ["7:00"] }]\n[demand]\nfile = "d.csv"'
    )
    with pytest.raises(sim.InputError) as error:
        sim.load(tmp_path)
    assert (
        '"Airport Stn." (25 passengers, likeliest "Airport"), '
        '"Centrl" (20 passengers, likeliest "Central"), "=Docks" (5 passengers'
    ) in str(error.value)
    table = tmp_path / "aliases.csv"
    assert skipstop("check", tmp_path, "--aliases", table).returncode == 1
    assert skipstop("check", tmp_path, "--aliases", table).returncode == 2  # it is not replaced
    assert pd.read_csv(table).alias.tolist() == ["Airport Stn.", "Centrl", "'=Docks"]
    aliases = {"demand.aliases.file": "aliases.csv"}
    assert rows(sim.load(tmp_path, aliases)) == ["CA 7-8 20"]
    table.write_text(table.read_text().replace("Docks,,", "Docks,Harbour,"))
    assert rows(sim.load(tmp_path, aliases)) == ["AH 7-8 5", "CA 7-8 20"]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1251", "Площадь Ленина"),
        ("cp949", "서울역"),
        ("cp932", "新宿三丁目"),
        ("big5", "台北車站"),
        ("cp1250", "Świętokrzyska"),
        ("cp1253", "Σύνταγμα"),
        ("cp1254", "Kad\u0131köy"),
        ("cp1256", "السادات"),
    ],
)
def test_code_pages(tmp_path, encoding, name):
    text = f"train,station,departure\nT,{name},07:00\nT,Old Town,07:02"
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    scenario = sim.build(timetable={"file": tmp_path / "t.csv"})
    assert scenario.network.stations[0] == name
    assert "timetable.encoding" in scenario.notes[0]


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("departure\n1,A,08:05\n1,B,08:09", [485, 489]),
        ("arrival,departure\n1,A,-,08:05\n1,B,08:09,-", [485, 489]),
        ("arrival,departure\n1,A,,23:55\n1,B,23:59,00:00\n1,C,00:03,", [1435, 1440, 1443]),
        ("arrival,departure\n1,A,,0955\n1,B,1003,", [595, 603]),
    ],
)
def test_forms_of_timetable(tmp_path, text, minutes):
    (tmp_path / "t.csv").write_text(f"train,station,{text}")
    trains = sim.simulate(sim.build(timetable={"file": tmp_path / "t.csv"})).trains
    assert (trains.departure_s / 60).tolist() == minutes


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"services": [{"departures": ["0600"]}]}, "has no colon"),
        ({"services": [{"departures": ["6.00"]}]}, "has no colon"),
        ({"run_times": None, "distances": [1.2, 0.9]}, "Give metres"),
    ],
)
def test_values_in_the_wrong_unit_are_refused(change, message):
    with pytest.raises(sim.InputError, match=message):
        sim.build(lines=[LINE | change])


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"run_times": [2, 1.5]}, "No run time"),
        ({"services": [{"start": "6:00", "end": "6:02", "headway": 5}]}, "No headway"),
        ({"run_times": None, "distances": [900, 800], "max_speed": 80}, "288 km/h"),
    ],
)
def test_values_that_look_like_another_unit_are_warned_of(change, warning):
    scenario = sim.build(lines=[LINE | change], trains={"acceleration": 1, "braking": 1})
    with pytest.warns(sim.ScenarioWarning, match=warning):
        sim.simulate(scenario)


def test_a_spreadsheet_s_hour_and_a_half_is_not_taken_for_a_run_time(tmp_path):
    times = [None, datetime.time(1, 30), datetime.time(2)]
    (tmp_path / "s.xlsx").write_bytes(
        xlsx(["station", "run_time"], *zip(STATIONS, times, strict=True))
    )
    with pytest.raises(sim.InputError, match="could be meant as minutes and seconds"):
        sim.build(lines=[{"name": "M", "stations": {"file": tmp_path / "s.xlsx"}}])


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (r'"data\d.csv"', "backslash"),
        (r'"data\trips.csv"', "backslash"),
        (r'"C:\Users\me\d.csv"', "backslash"),
        ("\u201cd.csv\u201d", "curly quote"),
        (r"'data\d.csv'", None),
    ],
)
def test_toml_as_it_is_written_on_windows(tmp_path, value, message):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "d.csv").write_text("train,station,departure\n1,A,8:00\n1,B,8:05")
    (tmp_path / "scenario.toml").write_text(f"[timetable]\nfile = {value}\n", encoding="utf-8")
    if message is None:
        assert len(sim.load(tmp_path).plan.trains) == 1
    else:
        with pytest.raises(sim.InputError, match=message):
            sim.load(tmp_path)


@pytest.mark.parametrize(
    "heading", ["Trips per hour", "Card swipes", "Line total", "Weekday boardings", "Weekday"]
)
def test_a_count_is_doubted_whatever_else_its_heading_says(build, heading):
    [note] = build(f"from,to,time,{heading}\n{PAIR},7:00,100\n{PAIR},8:00,50").notes
    assert f'demand.columns.count = "{heading}"' in note


@pytest.mark.parametrize("heading", ["Day part", "Day pass"])
def test_not_every_heading_with_day_in_it_tells_the_day(build, heading):
    table = f"from,to,hour,trips,{heading}\n{PAIR},7,10,x\n{PAIR},17,30,y"
    assert rows(build(table, days="mean")) == ["AC 7-8 10", "AC 17-18 30"]


@pytest.mark.parametrize(
    "days",
    [
        ("12.08.25", "13.08.25"),
        ("08/12/2025 12:00:00 AM", "08/13/2025 12:00:00 AM"),
        ("Weekday", "Saturday", "Sunday/Holiday"),
    ],
)
def test_days_are_known_by_their_values(build, days):
    table = "from,to,hour,trips,X\n" + "\n".join(f"{PAIR},7,12,{day}" for day in days)
    assert build(table, days="mean").demand.count.sum() == 12


@pytest.mark.parametrize(
    ("heading", "values", "warns"),
    [
        ("Wochentag", ("Montag", "Dienstag"), True),
        ("Ticket", ("Adult", "Child", "Total"), True),
        ("Ticket", ("Adult", "Child"), False),
    ],
)
def test_rows_of_one_pair_and_time_are_not_added_up_in_silence(build, heading, values, warns):
    table = f"from,to,hour,trips,{heading}\n" + "\n".join(f"{PAIR},7,5,{own}" for own in values)
    assert ["demand.where" in note for note in build(table).notes] == [True] * warns
    assert build(table, ignore=[heading]).notes == ()


@pytest.mark.parametrize(
    ("table", "doubt"),
    [
        (f"from,to,hour,AM/PM,trips\n{PAIR},7,PM,5", "24-hour clock"),
        (f"from,to,hour,end,trips\n{PAIR},7,10,5", "demand.columns.start"),
        (f"from,to,7-10,Midday\n{PAIR},5,30", '"Midday" is not used'),
        (f"Trips in thousands\nfrom,to,hour,trips\n{PAIR},7,2.5", "demand.scale = 1000"),
    ],
)
def test_what_would_change_the_times_or_the_counts_draws_a_warning(build, table, doubt):
    [note] = build(table).notes
    assert doubt in note


@pytest.mark.parametrize(
    ("headings", "key"),
    [
        ("7-8,7-9", "demand.ignore"),
        ("8,17", "demand.interval"),
        ("11-12,12-1", '"12-1" does not end'),
        ("2024,2025", "demand.columns.count"),
        ("32,33", "demand.columns.count"),
    ],
)
def test_headings_that_are_not_plainly_bands_are_refused(build, headings, key):
    with pytest.raises(sim.InputError, match=key):
        build(f"from,to,{headings}\n{PAIR},10,20")


@pytest.mark.parametrize(
    "layout",
    [
        "D\\O{}",
        "Dest/Orig{}",
        "Alight \\ Board{}",
        "From → / To ↓{}",
        "Origin stations along the top\n{}",
        "{}\nNote: columns are origins and rows are destinations",
    ],
)
def test_a_matrix_is_read_as_its_corner_title_or_footnote_says(build, layout):
    matrix = ",Airport,Central,Harbour\nAirport,0,10,0\nCentral,0,0,0\nHarbour,0,0,0"
    assert rows(build(layout.format(matrix), **PROFILE)) == ["CA 7-8 10"]


def test_a_misspelt_station_is_not_taken_for_a_total(build):
    with pytest.raises(sim.InputError, match="All Saints"):
        build(",Airport,Central,All Saints\nAirport,0,10,20\nCentral,1,0,30", **PROFILE)
