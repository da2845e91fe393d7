"""A plan as a scenario file that anyone can run."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import tomlkit

from sim.arrays import Floats
from sim.errors import InputError
from sim.inputs.document import SCENARIO_FILE, rebased
from sim.inputs.scenario import load
from sim.model.scenario import Scenario
from sim.model.settings import FORMAT
from sim.model.settings.trains import LineTrains
from sim.model.timetable import Timetable
from sim.planning.schedule import schedule
from sim.results.stamped import TEXT_STAMP, signed
from sim.spreadsheets import csv_text
from sim.units import clock, milliseconds, short_clock

Document = dict[str, Any]
_TIMES = ("start", "end", "announced", "day_starts")
# What still applies to demand that is written out passenger by passenger.
_SAMPLING = ("sampling", "scale", "carry")
_SHARING = ("infer_shared_track", "share_platforms")


@dataclass(frozen=True)
class Rewrite:
    """A scenario's keys, with paths from the working folder, and new tables to go beside it."""

    document: Document
    tables: dict[str, str] = field(default_factory=dict)  # CSV text, by section

    def edited(self, **sections: Any) -> "Rewrite":
        document = {k: v for k, v in (self.document | sections).items() if v is not None}
        return Rewrite(document, self.tables)

    def texts(self, folder: Path, name: str = SCENARIO_FILE) -> dict[str, str]:
        """The files, by name, as they should stand in this folder."""
        document = rebased(self.document, Path(), folder)
        texts = {}
        for section, table in self.tables.items():
            file = f"{section}.csv"
            document[section] = {"file": file} | document.get(section, {})
            texts[file] = table
        texts[name] = f"# {TEXT_STAMP}\n{tomlkit.dumps(_readable(document))}"
        return {file: signed(text) for file, text in texts.items()}

    def scenario(self) -> Scenario:
        with TemporaryDirectory() as folder:
            for name, text in self.texts(Path(folder)).items():
                Path(folder, name).write_text(text, encoding="utf-8")
            return load(folder)


def as_it_stands(scenario: Scenario) -> Rewrite:
    hashes = scenario.input_hashes
    if "candidate" in hashes:
        raise InputError("a candidate's scenario has no file to rewrite. Pass the original one.")
    stated = scenario.settings.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    document = {"format": FORMAT, "name": scenario.name} | rebased(stated, scenario.folder, Path())
    rewrite = Rewrite(document)
    if "demand.table" in hashes:
        keys = _SAMPLING + ("interval",) * (scenario.demand.taps is not None)
        kept = {key: value for key, value in document["demand"].items() if key in keys}
        rewrite = Rewrite(document | {"demand": kept}, {"demand": _demand_table(scenario)})
    if "positions.table" in hashes:
        atlas, header = scenario.atlas, ["station", "name", "lat", "lon"]
        places = np.where(np.isnan(atlas.position), None, atlas.position).T  # type: ignore[call-overload]
        rows = zip(scenario.network.stations, atlas.station_names, *places, strict=True)
        tables = rewrite.tables | {"positions": stamped_csv(header, rows)}
        rewrite = Rewrite(rewrite.document | {"positions": {}}, tables)
    if "timetable.table" in hashes:
        rewrite = _published(rewrite, scenario, schedule(scenario.plan))
    return rewrite


def as_variant(scenario: Scenario, rewrite: Rewrite) -> Rewrite:
    """Only what the rewrite changes, on top of the scenario's file. It is left whole if need be."""
    old, new = as_it_stands(scenario).document, rewrite.document
    changed = {key: value for key, value in new.items() if value != old.get(key)}
    overrides = {k: v for k, v in scenario.overrides.items() if k not in ("name", "seed")}
    # Overrides come after a variant's own keys, and would undo them.
    collide = any(
        re.split(r"[.\[]", key)[0] in (old.keys() - new.keys()) | changed.keys()
        for key in overrides
    )
    if scenario.file is None or rewrite.tables or collide:
        return rewrite
    unset = [
        *(key for key, value in overrides.items() if value is None),
        *(old.keys() - new.keys()),
    ]
    if "timetable" in changed:
        changed["timetable"] = {"changes": new["timetable"]["changes"]}
    if "lines" in changed:
        changed["lines"] = []
        for number, (before, after) in enumerate(zip(old["lines"], new["lines"], strict=True)):
            if keys := [key for key in before | after if before.get(key) != after.get(key)]:
                unset += [
                    f"lines[{number}].{key}" for key in keys if key != "services" and key in before
                ]
                changed["lines"].append(
                    {key: after[key] for key in ("name", *keys) if key in after}
                )
    stated = {key: value for key, value in overrides.items() if value is not None}
    paths = rebased({"extends": scenario.file.name, "set": stated}, scenario.folder, Path())
    head = {"format": FORMAT, "extends": paths["extends"], "unset": unset, "set": paths["set"]}
    return Rewrite({key: value for key, value in head.items() if value} | changed)


def with_timetable(
    scenario: Scenario, timetable: Timetable, platforms: Sequence[str] = ()
) -> Rewrite:
    """Any times at all, as a table of calls. `platforms` names each call's, if they change."""
    if scenario.settings.timetable and scenario.settings.timetable.gtfs:
        raise InputError(
            "timetable.gtfs: this method writes a table of calls, which cannot hold a feed's "
            "transfers and boarding rules. Use [[lines]] or a timetable file."
        )
    return _published(as_it_stands(scenario), scenario, timetable, platforms)


def _published(
    rewrite: Rewrite, scenario: Scenario, timetable: Timetable, platforms: Sequence[str] = ()
) -> Rewrite:
    plan, network, document = scenario.plan, scenario.network, rewrite.document
    calls, trips = plan.calls, plan.trips
    platform = platforms or [network.platforms[p] for p in network.points.platform[calls.point]]
    header = ["train", "line", "direction", "station", "platform", "arrival", "departure", "stops"]
    measured = not np.isnan(calls.metres).any()
    rows = (
        [
            plan.trains[calls.train[call]],
            network.lines[trips.line[calls.train[call]]],
            network.directions[trips.line_direction[calls.train[call]]],
            network.stations[calls.station[call]],
            platform[call],
            clock(timetable.arrival[call]),
            clock(timetable.departure[call]),
            "yes" if timetable.stops[call] else "no",
            *[f"{calls.metres[call]:.3f}"] * measured,
        ]
        for call in np.flatnonzero(timetable.runs).tolist()
    )
    own = document.get("timetable", {}).get("lines") or {
        line["name"]: {key: line[key] for key in LineTrains.model_fields if key in line}
        for line in document.get("lines", [])
    }
    running = {network.lines[line] for line in trips.line[calls.train[timetable.runs]]}
    lines = {
        name: keys for name, keys in own.items() if keys and (plan.published or name in running)
    }
    source = {k: v for k, v in document.get("timetable", {}).items() if k in _SHARING}
    if not plan.published and len(network.lines) > 1:
        source["infer_shared_track"] = False  # a line plan has stated all that it shares
    links = [  # the run times are in the table now
        {key: value for key, value in link.items() if key not in ("run_time", "includes_dwell")}
        for link in document.get("links", [])
        if "blocks" in link
    ]
    edited = rewrite.edited(
        lines=None,
        links=links or None,
        run_factors=None,
        timetable=source | ({"lines": lines} if lines else {}),
    )
    return Rewrite(
        edited.document,
        rewrite.tables | {"timetable": stamped_csv(header + ["chainage"] * measured, rows)},
    )


def _demand_table(scenario: Scenario) -> str:
    demand, stations = scenario.demand, np.array(list(scenario.network.stations_and_zones), object)
    start: Floats = np.maximum(demand.start, 0) / 1000
    columns = {
        "origin": stations[demand.origin],
        "destination": stations[demand.destination],
        "start": start,
        "end": np.maximum(demand.end / 1000, start),
        "count": demand.count,
    }
    if demand.taps is not None:
        exits = np.array(
            [f"{time:.3f}" if time >= 0 else "" for time in start + demand.taps.duration]
        )
        columns = {key: columns[key] for key in ("origin", "destination")}
        columns |= {"time": start, "exit_time": exits}
        if "day" not in demand.carried:
            columns["day"] = demand.taps.day
    named = {} if demand.names is None else {"passenger": demand.names.to_pylist()}
    if demand.passenger_class is not None:
        classes = [own.name for own in scenario.settings.passengers.classes]
        named["class"] = np.array([*classes, ""], object)[demand.passenger_class]
    named |= {
        name: column.to_pylist() for name, column in demand.carried.items() if name not in columns
    }
    return stamped_csv([*columns, *named], zip(*columns.values(), *named.values(), strict=True))


def stamped_csv(header: list[str], rows: Iterable[Iterable[object]]) -> str:
    """The stamp heads an empty column, since CSV has no comments."""
    stamped: list[list[object]] = [[*header, TEXT_STAMP], *([*row, ""] for row in rows)]
    return csv_text(stamped)


def _readable(value: Any, key: str = "") -> Any:
    """With clock times, whole numbers, and long lists a line to an item or to a few."""
    if isinstance(value, dict):
        own_keys = key in ("columns", "where")
        return {k: item if own_keys else _readable(item, k) for k, item in value.items()}
    if isinstance(value, list):
        items = [_readable(item) for item in value]
        if any(isinstance(item, dict) for item in items) or len(repr(items)) < 80:
            return items
        array = tomlkit.array()
        for start in range(0, len(items), 6):
            array.add_line(*items[start : start + 6], indent="    ")
        array.add_line(indent="")
        return array
    if isinstance(value, float) and key in _TIMES:
        return short_clock(milliseconds(value))
    return int(value) if isinstance(value, float) and value.is_integer() and value < 1e15 else value
