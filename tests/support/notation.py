"""A timetable and its passengers as a few lines of text, and a journey as one."""

import subprocess
import sys

import pandas as pd

import sim

TABLES = ("passengers", "legs", "trains", "platforms")


def timetable(text):
    """Lines like `a M up: A 8:00, B 8:02-8:03, (C 8:04), D/2 8:06`.

    Brackets mark a pass, and a slash names the platform.
    """
    rows = []
    for line in text.strip().splitlines():
        head, calls = line.split(":", 1)
        train, *line_and_direction = head.split()
        for call in map(str.strip, calls.split(",")):
            place, times = call.strip("()").split()
            station, _, platform = place.partition("/")
            times = times.split("-")
            stops = not call.startswith("(")
            line_name, direction = line_and_direction or ("M", "up")
            rows.append(
                (train, line_name, direction, station, platform, times[0], times[-1], stops)
            )
    columns = ["train", "line", "direction", "station", "platform", "arrival", "departure", "stops"]
    return pd.DataFrame(rows, columns=columns)


def passengers(*trips):
    """Trips like `A>B 8:00`, named p1, p2 and so on."""
    rows = [(f"p{n}", *trip.replace(">", " ").split()) for n, trip in enumerate(trips, start=1)]
    return pd.DataFrame(rows, columns=["passenger", "origin", "destination", "time"])


def scenario(trains_text, *trips, **sections):
    """`timetable` may give that section's other keys."""
    source = {"table": timetable(trains_text)} | sections.pop("timetable", {})
    return sim.build(timetable=source, demand=passengers(*trips), **sections)


def clock(seconds):
    """To the nearest second, as 8:05 or 8:05:30."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}" + (f":{second:02}" if second else "")


def rides(result):
    """For each passenger, legs like `a:A>B b:B>C`."""
    legs = result.legs
    text = legs.train + ":" + legs.board_station + ">" + legs.alight_station
    joined = text.groupby(legs.passenger).agg(" ".join)
    return [joined.get(name, "") for name in result.passengers.passenger]


def journeys(result):
    """For each passenger, their legs and then their arrival time or their status."""
    endings = [
        clock(row.arrival_s) if row.status == "arrived" else row.status
        for row in result.passengers.itertuples()
    ]
    return [f"{legs} {end}".strip() for legs, end in zip(rides(result), endings, strict=True)]


def departures(result, train):
    return [clock(time) for time in result.trains.query("train == @train").departure_s]


def assert_same_tables(one, other):
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name), check_exact=True)


def assert_same_figures(evaluation, result):
    figures = {key: value for key, value in evaluation.items() if key != "score"}
    assert figures == {key: result.summary[key] for key in figures}


def on_both_engines(scenario):
    """The result, once both engines and the Evaluator are seen to agree on it."""
    result, fast = sim.simulate(scenario, "simpy"), sim.simulate(scenario, "fast")
    assert_same_tables(result, fast)
    assert result.summary | {"engine": "fast"} == fast.summary
    assert_same_figures(sim.Evaluator(scenario).evaluate(), result)
    return result


def skipstop(*arguments, **options):
    command = [sys.executable, "-m", "sim", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=280, **options)
