"""The files of a new scenario. It is read as it will be, so that any fault is told before."""

import datetime
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import tomlkit

from sim.errors import InputError
from sim.inputs.demand.stations import alias_table
from sim.inputs.document import SCENARIO_FILE, plain, rebased
from sim.inputs.files import Files
from sim.inputs.gtfs.stops import NAMESAKE_METRES
from sim.inputs.overrides import override
from sim.inputs.scenario import read_scenario
from sim.inputs.starter.demand import Reading, how_to_read, made_up_trips
from sim.inputs.starter.network import corridors, needs_merging, separate_parts
from sim.model.scenario import Scenario
from sim.planning.near_stations import NEAR
from sim.spreadsheets import csv_text, marked
from sim.units import parse_date

_FILTERS = ("timetable.routes", "timetable.modes", "timetable.encoding", "timetable.date")
_WHY = {
    "share_platforms": "lines on one track share its platforms and queues",
    "walk_within": "metres; people may walk between stations this close",
    "merge_by_name": f"stops of one name within {NAMESAKE_METRES} m",
}
_TEXT = """\
format = 1

[timetable]
{timetable}
{corridors}
[trains]
# capacity = 1000  # passengers a train; unlimited if absent
# stop_loss = 30  # seconds that a skip saves besides the dwell

[transfers]
# walk = "2 min"  # to change platform, where the feed does not say

[passengers]
preset = "typical"  # published values; remove it for people who mind only when they arrive

[demand]
{demand}
"""


class Starter(NamedTuple):
    name: str
    timetable: dict[str, Any]  # its keys
    why_that_date: str
    scenario: Scenario  # with no demand
    demand: list[Path]
    reading: Reading | None

    def files(self, folder: Path) -> dict[str, str]:
        keys = rebased(self.timetable, Path(), folder)
        lines, why = keys.pop("corridors"), _WHY | {"date": self.why_that_date}
        text = _TEXT.format(
            timetable="\n".join(_line([key], own, why.get(key, "")) for key, own in keys.items()),
            corridors=(
                "\n[timetable.corridors]  # these routes share their stations, so each list is "
                f"one line\n{tomlkit.dumps(lines)}"
            )
            * bool(lines),
            demand="\n".join(self._demand_lines(folder)),
        )
        stations = zip(
            self.scenario.network.stations, self.scenario.atlas.station_names, strict=True
        )
        files = {
            SCENARIO_FILE: text,
            "stations.csv": marked(csv_text([("station", "name"), *stations])),
        }
        if self.reading is None:
            header = ("origin", "destination", "start", "end", "count")
            files["demand.csv"] = marked(csv_text([header, *made_up_trips(self.scenario)]))
        elif self.reading.unmatched:
            files["aliases.csv"] = alias_table(self.reading.unmatched)
        return files

    def warnings(self) -> list[str]:
        parts = separate_parts(self.scenario.network)
        advice = (
            f"the lines form {parts:,} networks that no station or walk joins. Where people can "
            "change between them, add timetable.merge or transfers.walks."
        )
        of_demand = self.reading.warnings if self.reading else []
        return [*self.scenario.notes, *[advice] * (parts > 1), *of_demand]

    def guesses(self) -> Iterator[str]:
        """Those that go beyond reading a heading."""
        if self.why_that_date:
            yield _line(["timetable", "date"], self.timetable["date"], self.why_that_date)
        for key, (value, why) in self.reading.guesses.items() if self.reading else ():
            if why != "by its heading":
                yield _line(["demand", *key], value, why)
        for own in self.reading.unmatched if self.reading else ():
            if own.sure:
                yield f'aliases.csv: "{own.name}" is "{own.likeliest}"'

    def _demand_lines(self, folder: Path) -> Iterator[str]:
        if self.reading is None:
            why = "made up; stations.csv lists the ids and names that it may use"
            yield _line(["file"], "demand.csv", why)
            return
        yield _line(["file"], rebased({"file": _one_or_list(self.demand)}, Path(), folder)["file"])
        for key, (value, why) in self.reading.guesses.items():
            yield _line(list(key), value, f"guess: {why}")
        if self.reading.unmatched:
            why = "guesses, to correct; a blank station leaves those trips out"
            yield _line(["aliases", "file"], "aliases.csv", why)


def starter(
    feeds: list[Path], date: str | None, overrides: Mapping[str, Any], demand: list[Path]
) -> Starter:
    try:
        day = None if date is None else parse_date(date)
    except ValueError as error:
        raise InputError(f"--date: {error}") from None
    keys: dict[str, Any] = {"gtfs": _one_or_list(feeds), "date": day, "walk_within": NEAR}
    filters = {key: value for key, value in overrides.items() if key in _FILTERS}
    why, no_service = "", None
    try:
        scenario = _read(keys, filters, files := Files(Path()))
    except InputError as error:
        if day is not None and not (demand and str(error).startswith("--date")):
            raise
        if day is not None:
            no_service = error  # unless it is a day of the demand
            with suppress(InputError):
                _read(keys | {"date": None}, filters, files := Files(Path()))
        if ("timetable", "date") not in files.notes.guesses:
            raise
        keys["date"], why = files.notes.guesses["timetable", "date"]
        scenario = _read(keys, filters)
    if needs_merging(scenario):
        keys["merge_by_name"] = True
        scenario = _read(keys, filters)
    has_own = any(key.startswith(("timetable.corridors", "timetable.lines")) for key in overrides)
    keys |= {"share_platforms": True, "corridors": {} if has_own else corridors(scenario)}
    scenario = _read(keys, overrides)

    reading = how_to_read(demand, scenario, overrides, day) if demand else None
    if no_service and not (reading and reading.date == day):
        raise no_service
    if why and reading and reading.date:
        alike = keys["date"] + datetime.timedelta((reading.date - keys["date"]).days % 7)
        for own, reason in (
            (reading.date, "the day of the demand"),
            (alike, f"a {alike:%A}, like the demand's day, which the feed does not cover"),
        ):
            with suppress(InputError):
                scenario = _read(keys | {"date": own}, overrides)
                keys["date"], why = own, reason
                break
    ran = scenario.settings.timetable and scenario.settings.timetable.date
    name = f"{feeds[0].resolve().stem}-{ran}"
    return Starter(name, keys, why and f"guess: {why}", scenario, demand, reading)


def _read(
    keys: dict[str, Any], overrides: Mapping[str, Any], files: Files | None = None
) -> Scenario:
    document = {"timetable": plain(keys)}
    for key in (key for key in overrides if not key.startswith("demand")):
        override(document, key, overrides[key])
    try:
        return read_scenario(document, files or Files(Path()), "scenario")
    except InputError as error:
        raise InputError(str(error).replace("timetable.date:", "--date:")) from None


def _one_or_list(paths: list[Path]) -> str | list[str]:
    return [str(path) for path in paths] if paths[1:] else str(paths[0])


def _line(key: list[str], value: Any, why: str = "") -> str:
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(value)
        value = array
    stated = f"{tomlkit.key(key).as_string()} = {tomlkit.item(value).as_string()}"
    comment = "".join(letter if letter.isprintable() else " " for letter in why)
    return f"{stated}  # {comment}" if why else stated
