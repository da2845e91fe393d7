"""The outcome of a calibration, in memory and on disk."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from sim.calibration.variant import FILES, ORIGINAL, original_files, own_file, variant_files
from sim.calibration.variation import Variation
from sim.errors import InputError
from sim.model.scenario import Scenario
from sim.results.stamped import require_writable, write_folder

KIND, TABLES = "calibration", ("values", "unseen")


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """Made by `sim.calibrate`. docs/calibrate.md describes every key and column."""

    summary: dict[str, Any]
    values: pd.DataFrame
    unseen: pd.DataFrame
    scenario: Scenario
    _original: Scenario = field(kw_only=True)

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the fitted scenario, the two tables and summary.json: all of them, or none."""
        path, original = Path(folder), self._original
        require_room(original, path)
        texts = original_files(original, path)
        extends = own_file(original) or path / ORIGINAL
        texts |= variant_files(
            original, self.values, Variation(**self.summary["variation"]), path, extends
        )
        tables = {
            name: pa.Table.from_pandas(getattr(self, name), preserve_index=False) for name in TABLES
        }
        write_folder(path, self.summary, tables, texts)

    def __repr__(self) -> str:
        return (
            f"<Calibration {self.summary['name']!r}: {self.summary['fitted_trips']:,} trips fitted>"
        )


def require_room(scenario: Scenario, folder: Path) -> None:
    names = [*FILES, *[ORIGINAL] * (own_file(scenario) is None)]
    for path in (folder / name for name in names):
        if path.resolve() in scenario.input_paths:
            raise InputError(
                f"{path} is part of this scenario, and would be overwritten. Choose another folder."
            )
    require_writable(folder, TABLES, names, KIND)
