"""A scenario from a TOML file, or from Python."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sim.inputs.demand import read_demand
from sim.inputs.files import Files, read_bytes
from sim.inputs.overrides import override
from sim.inputs.tables.encoding import decode_marked
from sim.inputs.timetable import read_timetable
from sim.inputs.validation import validate
from sim.model.errors import InputError
from sim.model.scenario import Scenario
from sim.planning.assemble import assemble
from sim.planning.incidents import holding_calls, locate
from sim.planning.lines import draft_lines

SCENARIO_FILE = "scenario.toml"
_TABLES = ("demand", "timetable")


def load(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario file, or the scenario.toml in a folder, and every file that it names.

    `overrides` changes values by dotted key, as in `{"trains.capacity": 1200}`; None removes one.
    """
    path = Path(path) / SCENARIO_FILE if Path(path).is_dir() else Path(path)
    data = read_bytes(path, "scenario")
    files = Files(path.parent)
    files.record("scenario", data)
    try:
        document = tomllib.loads(decode_marked(data))
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise InputError(
            f'{path}: is not TOML in UTF-8 ({error}). Text and times need quotes, as in "07:00".'
        ) from None
    for key, value in (overrides or {}).items():
        override(document, key, _located(key, _plain(value), files))
    try:
        return _read(document, files, name_of(path))
    except InputError as error:
        if str(error).startswith(tuple(files.labels)):
            raise
        raise InputError(f"{path}: {error}") from None


def build(**sections: Any) -> Scenario:
    """Make a scenario in Python. Each argument is a top-level key of a scenario file.

    `demand` and `timetable` may be DataFrames, or sections with `table=DataFrame` for `file`.
    Paths are relative to the working folder.
    """
    return _read(_plain(sections), Files(Path()), "scenario")


def name_of(path: Path) -> str:
    """A scenario is called after its file, or its folder if the file is scenario.toml."""
    if path.is_dir():
        return path.resolve().name
    return path.resolve().parent.name if path.name == SCENARIO_FILE else path.stem


def _read(document: dict[str, Any], files: Files, name: str) -> Scenario:
    for section in _TABLES:
        value = document.get(section)
        if hasattr(value, "columns"):
            value = document[section] = {"table": value}
        if isinstance(value, dict) and hasattr(value.get("table"), "columns"):
            files.frames[section] = value.pop("table")
            value.pop("file", None)
    settings = validate(document)
    if settings.timetable is None:
        draft = draft_lines(settings)
    else:
        draft = read_timetable(files, settings, settings.timetable)
    network, plan = assemble(settings, draft)
    incidents = tuple(
        locate(disruption, network, plan, f"disruptions[{number}]")
        for number, disruption in enumerate(settings.disruptions)
    )
    holding_calls(settings.holding, network, plan)  # for its errors
    for number, gate in enumerate(settings.gates):
        network.stations.find(gate.station, f"gates[{number}].station")
    demand = read_demand(files, settings, network, plan)
    return Scenario(
        name=settings.name or name,
        settings=settings,
        network=network,
        plan=plan,
        incidents=incidents,
        demand=demand,
        input_hashes=files.hashes,
        notes=tuple(dict.fromkeys(files.notes)),
    )


def _located(key: str, value: Any, files: Files) -> Any:
    """A path given as an override is also looked for in the working folder."""
    is_path = key.endswith((".file", ".gtfs")) and isinstance(value, str | os.PathLike)
    if is_path and not os.path.exists(files.path(value)) and os.path.exists(value):
        return str(Path(value).absolute())
    return value


def _plain(value: Any) -> Any:
    """A copy in lists and dicts, so that the caller's own are never changed."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") and not hasattr(value, "columns") else value
