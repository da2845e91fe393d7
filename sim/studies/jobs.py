"""One run of a sweep, which may happen on another machine, and the record that lets it resume."""

import io
import json
import os
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from sim.errors import InputError
from sim.model.scenario import Scenario
from sim.results import stamped
from sim.results.summary import provenance
from sim.results.tables import build_tables
from sim.simulation import play
from sim.studies.measures import Yardstick, delay_warnings, measure

# The figures and warnings, and the passengers as Parquet.
Answer = tuple[dict[str, Any], bytes | None]


@dataclass(frozen=True)
class Job:
    """It carries its whole scenario, so a worker needs none of our files."""

    scenario: Scenario
    seed: int
    stick: Yardstick
    with_passengers: bool
    code: str


def run_job(job: Job) -> Answer:
    if job.code != code_digest():
        raise InputError("the worker has another version of skipstop. Install the same everywhere.")
    played = play(job.scenario, "fast", job.seed)
    figures = measure(played, job.stick, job.stick.counted(played))
    figures["warnings"] = delay_warnings(played)
    if not job.with_passengers:
        return figures, None
    tables = build_tables(played)
    stamped.write_table(tables["passengers"], file := io.BytesIO())
    return figures, file.getvalue()


def fingerprint(scenario: Scenario, stick: Yardstick) -> str:
    """Changes with anything that could change a run's result, other than its seed."""
    stated = provenance(scenario, 0)
    # The scenario's own text is left out: its settings say all that matters of it.
    hashes = {k: v for k, v in stated["input_hashes"].items() if not k.startswith("scenario")}
    everything = [stated["scenario"], hashes, stated["versions"], stick.stated(), code_digest()]
    return sha256(json.dumps(everything, sort_keys=True).encode()).hexdigest()[:32]


@cache
def code_digest() -> str:
    sources = sorted(Path(__file__).parent.parent.rglob("*.py"), key=Path.as_posix)
    return sha256(
        "".join(path.read_text(encoding="utf-8") for path in sources).encode()
    ).hexdigest()


class FinishedRuns:
    """The finished runs, a file each. A file appears whole or not at all."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder / ".skipstop-runs"

    def figures(self, key: str, with_passengers: bool) -> dict[str, Any] | None:
        try:
            found: dict[str, Any] = json.loads((self.folder / f"{key}.json").read_bytes())
        except (OSError, ValueError):
            return None
        return None if with_passengers and not stamped.is_ours(self.passengers(key)) else found

    def passengers(self, key: str) -> Path:
        return self.folder / f"{key}.parquet"

    def record(self, key: str, answer: Answer) -> None:
        figures, passengers = answer
        if passengers is not None:
            self._write(self.passengers(key), passengers)
        self._write(self.folder / f"{key}.json", json.dumps(figures).encode())

    def keep_only(self, keys: set[str]) -> None:
        for path in self.folder.iterdir():
            if path.stem not in keys:
                path.unlink()

    def _write(self, path: Path, data: bytes) -> None:
        unfinished = self.folder / "unfinished"
        with unfinished.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
