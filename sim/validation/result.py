"""The outcome of a validation, in memory and on disk."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from sim.results.stamped import write_folder

PAIRS = "pairs"


@dataclass(frozen=True, eq=False)
class Validation:
    """Made by `validate`. docs/validate.md describes every key and column."""

    summary: dict[str, Any]
    pairs: pd.DataFrame

    def write(self, folder: str | os.PathLike[str], texts: Mapping[str, str] | None = None) -> None:
        """Write summary.json, pairs.parquet and any `texts`, by file name: all of them, or none."""
        table = pa.Table.from_pandas(self.pairs, preserve_index=False)
        write_folder(Path(folder), self.summary, {PAIRS: table}, texts)
