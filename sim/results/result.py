"""The result of a run, in memory and on disk."""

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from sim.arrow import InSlices, slices_of
from sim.results import stamped
from sim.results.tables import TABLES

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """Made by `sim.simulate` or `sim.read`. docs/outputs.md describes every column."""

    def __init__(self, tables: Mapping[str, pa.Table | InSlices], summary: dict[str, Any]) -> None:
        self._tables = tables
        self.summary = summary

    @cached_property
    def passengers(self) -> "pd.DataFrame":
        """A row for each passenger, in the demand's order."""
        return self._frame("passengers")

    @cached_property
    def legs(self) -> "pd.DataFrame":
        """A row for each ride."""
        return self._frame("legs")

    @cached_property
    def trains(self) -> "pd.DataFrame":
        """A row for each train at each station, passes included."""
        return self._frame("trains")

    @cached_property
    def platforms(self) -> "pd.DataFrame":
        """A row for each departure."""
        return self._frame("platforms")

    @cached_property
    def stations(self) -> "pd.DataFrame":
        """A row for each station, with its name and position."""
        return self._listed("station", "lat", "lon")

    @cached_property
    def lines(self) -> "pd.DataFrame":
        """A row for each line, with its name."""
        return self._listed("line")

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the four tables and summary.json: all of them, or none."""
        stamped.write_folder(Path(folder), self.summary, self._tables)

    def __repr__(self) -> str:
        summary = self.summary
        return (
            f"<Result {summary['name']!r}: {summary['passengers']:,} passengers, "
            f"{summary['arrived']:,} arrived, {summary['unserved']:,} unserved>"
        )

    def _listed(self, kind: str, *numbers: str) -> "pd.DataFrame":
        import pandas as pd

        rows = self.summary.get("network", {}).get(f"{kind}s")
        rows = rows or [{kind: id_, "name": id_} for id_ in self.trains[kind].unique()]
        frame = pd.DataFrame(rows, columns=[kind, "name", *numbers])
        return frame.astype(dict.fromkeys(numbers, float))

    def _frame(self, name: str) -> "pd.DataFrame":
        return as_frame(pa.concat_tables(slices_of(self._tables[name])))


def as_frame(table: pa.Table) -> "pd.DataFrame":
    fields = [
        field.with_type(pa.large_string()) if pa.types.is_dictionary(field.type) else field
        for field in table.schema
    ]
    frame: pd.DataFrame = table.cast(pa.schema(fields)).to_pandas()
    return frame


def read(folder: str | os.PathLike[str]) -> Result:
    """Read what `Result.write` or `skipstop run` wrote."""
    summary, tables = stamped.read_folder(Path(folder), "run", TABLES)
    return Result(tables, summary)
