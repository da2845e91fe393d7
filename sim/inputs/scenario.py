"""A scenario from a TOML file, or from Python."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from sim.arrow import release_spare_memory
from sim.errors import InputError
from sim.inputs.atlas import read_atlas
from sim.inputs.demand import read_demand
from sim.inputs.document import located_overrides, name_of, plain, read_document, scenario_file
from sim.inputs.files import Files
from sim.inputs.line_stations import expand_station_tables
from sim.inputs.links import expand_link_tables
from sim.inputs.timetable import read_timetable
from sim.inputs.validation import validate
from sim.inputs.zones import expand_zone_table
from sim.model.scenario import Scenario
from sim.planning.assemble import assemble
from sim.planning.changes import apply_changes
from sim.planning.draft import with_aliases
from sim.planning.incidents import holding_calls, locate
from sim.planning.lines import draft_lines
from sim.planning.near_stations import unjoined
from sim.planning.tracks import lay_track
from sim.planning.walks import StatedWalks

_TABLES = ("demand", "links", "positions", "run_factors", "timetable", "zones")


def load(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario file, or the scenario.toml in a folder, and every file that it names.

    `overrides` changes values by dotted key, as in `{"trains.capacity": 1200}`; None removes one.
    """
    path = scenario_file(Path(path))
    files = Files(path.parent)
    overrides = located_overrides(overrides or {}, files)
    document = read_document(path, overrides, files)
    try:
        scenario = read_scenario(document, files, name_of(path))
    except InputError as error:
        if str(error).startswith(tuple(files.labels)):
            raise
        raise InputError(f"{path}: {error}") from None
    return replace(scenario, file=path.absolute(), overrides=overrides)


def build(**sections: Any) -> Scenario:
    """Make a scenario in Python. Each argument is a top-level key of a scenario file.

    A section that names a table may be a DataFrame, or have `table=DataFrame` for `file`.
    Paths are relative to the working folder.
    """
    return read_scenario(plain(sections), Files(Path()), "scenario")


def read_scenario(document: dict[str, Any], files: Files, name: str) -> Scenario:
    for section in _TABLES:
        value = document.get(section)
        if hasattr(value, "columns"):
            value = document[section] = {"table": value}
        if isinstance(value, dict) and hasattr(value.get("table"), "columns"):
            files.frames[section] = value.pop("table")
            value.pop("file", None)
    expand_station_tables(document, files)
    expand_link_tables(document, files)
    expand_zone_table(document, files)
    settings = validate(document)
    source, catalogue = settings.timetable, None
    walks = StatedWalks()
    if source is None:
        draft = draft_lines(settings)
    elif source.gtfs is None:
        draft = read_timetable(files, settings, source)
    else:
        from sim.inputs.gtfs import read_gtfs  # a score of modules, which only a feed needs

        draft, walks, catalogue = read_gtfs(files, settings, source)
    # What-ifs come afterwards, so that they cannot change what is inferred of the track.
    modes = catalogue.rail_modes if catalogue else None
    draft = lay_track(settings, with_aliases(settings, draft), modes)
    draft = apply_changes(settings, draft, files.notes)
    network, plan = assemble(settings, draft, walks)
    if source and catalogue and source.walk_within is None:
        files.notes += unjoined(network, plan, catalogue, list(walks.rules))
    incidents = tuple(
        locate(disruption, network, plan, f"disruptions[{number}]")
        for number, disruption in enumerate(settings.disruptions)
    )
    holding_calls(settings.holding, network, plan)  # for its errors
    for number, gate in enumerate(settings.gates):
        if network.stations.find(gate.station, f"gates[{number}].station") in network.zone_walks.to:
            files.notes.append(
                f'gates[{number}]: holds only those whose origin is "{gate.station}" itself, '
                "and not those who walk there from a zone."
            )
    atlas = read_atlas(files, settings.positions, network, catalogue)
    demand = read_demand(files, settings, network, plan, atlas.station_names)
    release_spare_memory()
    return Scenario(
        name=settings.name or name,
        settings=settings,
        network=network,
        atlas=atlas,
        plan=plan,
        incidents=incidents,
        demand=demand,
        folder=files.folder.absolute(),
        input_paths=tuple(files.paths),
        input_hashes=files.hashes,
        notes=tuple(dict.fromkeys(files.notes)),
        catalogue=catalogue,
    )
