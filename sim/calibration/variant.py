"""Fitted values as a scenario that extends the original."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
import tomlkit

from sim.calibration.variation import Variation, pinned
from sim.inputs.document import SCENARIO_FILE, rebased
from sim.model.scenario import Scenario
from sim.model.settings import FORMAT
from sim.optimise.rewriting import as_it_stands, stamped_csv
from sim.results.stamped import TEXT_STAMP, signed
from sim.units import milliseconds, short_clock

ORIGINAL, FACTORS = "original.toml", "run-factors.csv"
FILES = (SCENARIO_FILE, FACTORS)


def own_file(scenario: Scenario) -> Path | None:
    """The file that states this scenario just as it is, if there is one."""
    return None if scenario.overrides or "candidate" in scenario.input_hashes else scenario.file


def original_files(scenario: Scenario, folder: Path) -> dict[str, str]:
    """None, unless it has no file of its own that could be extended."""
    return {} if own_file(scenario) else as_it_stands(scenario).texts(folder, ORIGINAL)


def variant_files(
    scenario: Scenario, values: pd.DataFrame, variation: Variation, folder: Path, original: Path
) -> dict[str, str]:
    """`values` is as `Calibration.values`. Whatever is pinned is left to the original."""
    free, pin = values[~values.pinned], pinned(scenario.settings)
    head: dict[str, Any] = {
        "format": FORMAT,
        "name": f"{scenario.name} calibrated",
        "extends": _path(original, folder),
    }
    sections: dict[str, Any] = {}
    if "walk_spread" not in pin:
        sections["passengers"] = {"walk_spread": variation.walk_spread}
    if "noise" not in pin:
        sections["noise"] = {key: getattr(variation, key) for key in Variation._fields[1:]}
    texts = {}
    if len(runs := free[free.kind == "run_factor"]):
        if scenario.settings.run_factors:  # or the keys of its table would apply to ours
            head["unset"] = ["run_factors"]
        sections["run_factors"], texts[FACTORS] = {"file": FACTORS}, _factors(scenario, runs)
    lines = [f"# {TEXT_STAMP}", tomlkit.dumps(head | sections)]
    lines += _gates(scenario, free[free.kind.isin(["access", "egress"])])
    lines += _changes(scenario, free[(free.kind == "change") & (free.value != free.before)])
    return {
        name: signed(text) for name, text in (texts | {SCENARIO_FILE: "\n".join(lines)}).items()
    }


def _path(original: Path, folder: Path) -> str:
    return str(rebased({"file": original.name}, original.parent, folder)["file"])


def _gates(scenario: Scenario, gates: pd.DataFrame) -> Iterator[str]:
    stations = scenario.network.stations
    spelling = {
        stations[stations.find(name, "stations")]: name for name in scenario.settings.stations
    }
    if len(gates):
        yield "[stations]  # seconds between the gates and the platforms"
    rows = list(gates.itertuples())
    for access, egress in zip(rows[: len(rows) // 2], rows[len(rows) // 2 :], strict=True):
        key = tomlkit.key(spelling.get(str(access.station), str(access.station))).as_string()
        walks = _inline({"access": access.value, "egress": egress.value})
        yield f"{key} = {walks}  # {access.trips:,} trips in and {egress.trips:,} out"
    yield ""


def _changes(scenario: Scenario, changes: pd.DataFrame) -> Iterator[str]:
    if not len(changes):
        return
    yield from ("[transfers]", "walks = [")
    fitted = {
        (row.station, row.to_station, (row.line, row.to_line)) for row in changes.itertuples()
    }
    for walk in scenario.settings.transfers.walks:
        if walk.platforms or (walk.station, walk.to or walk.station, walk.lines) not in fitted:
            stated = walk.model_dump(mode="json", exclude_unset=True, exclude_none=True)
            yield f"    {_inline(stated)},"
    for row in changes.itertuples():
        elsewhere = {} if row.to_station == row.station else {"to": row.to_station}
        walk_keys = {
            "station": row.station,
            **elsewhere,
            "lines": [row.line, row.to_line],
            "walk": row.value,
        }
        yield f"    {_inline(walk_keys)},  # {row.trips:,} trips"
    yield "]\n"


def _factors(scenario: Scenario, runs: pd.DataFrame) -> str:
    """With the original's own factors for the lines that are pinned."""
    lines, fitted = scenario.network.lines, set(runs.line)
    kept = [
        (own.line, own.from_, own.to, own.start, own.end, own.factor, "")
        for own in scenario.settings.run_factors
        if own.line is None or lines[lines.find(own.line, "run_factors")] not in fitted
    ]
    columns = ["line", "station", "to_station", "start_s", "end_s", "value", "trips"]
    rows = (
        (line, start, end, _clock(since), _clock(until), factor, trips)
        for line, start, end, since, until, factor, trips in (
            *kept,
            *runs[columns].itertuples(index=False),
        )
    )
    return stamped_csv(["line", "from", "to", "start", "end", "factor", "trips"], rows)


def _clock(seconds: Any) -> str:
    return "" if pd.isna(seconds) else short_clock(milliseconds(seconds))


def _inline(keys: dict[str, Any]) -> str:
    def text(value: Any) -> str:
        is_whole = isinstance(value, float) and value.is_integer()
        return str(tomlkit.item(int(value) if is_whole else value).as_string())

    return "{ " + ", ".join(f"{key} = {text(value)}" for key, value in keys.items()) + " }"
