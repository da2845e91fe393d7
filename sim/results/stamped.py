"""Parquet and JSON files that carry skipstop's format stamp."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from sim.model.errors import InputError
from sim.model.settings import FORMAT

SUMMARY = "summary.json"
_STAMP = "skipstop_format"


def write_table(table: pa.Table, path: Path) -> None:
    # Without Arrow's own schema, dictionary-coded names come back as plain text everywhere.
    repetitive = [field.name for field in table.schema if not pa.types.is_floating(field.type)]
    coded = [name for name in repetitive if name != "passenger"]
    with pq.ParquetWriter(path, table.schema, store_schema=False, use_dictionary=coded) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({_STAMP: str(FORMAT)})


def read_table(path: Path) -> pa.Table:
    try:
        with pq.ParquetFile(path) as file:
            return file.read()
    except (OSError, pa.ArrowException) as error:
        raise _unreadable(path) from error


def write_summary(summary: Mapping[str, Any], path: Path) -> None:
    text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8")


def read_summary(path: Path) -> dict[str, Any]:
    try:
        summary: dict[str, Any] = json.loads(path.read_bytes())
        newer = summary["format"] > FORMAT
        version = summary["versions"]["skipstop"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise _unreadable(path) from error
    if newer:
        raise InputError(
            f"{path} has format {summary['format']}, from skipstop {version}; "
            f"this one reads up to format {FORMAT}. Upgrade skipstop."
        )
    return summary


def is_ours(path: Path) -> bool:
    try:
        if path.suffix == ".json":
            return "skipstop" in json.loads(path.read_bytes())["versions"]
        return _STAMP.encode() in (pq.read_metadata(path).metadata or {})
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _unreadable(path: Path) -> InputError:
    state = "is damaged, or not from skipstop" if path.exists() else "is missing"
    return InputError(f"{path} {state}. Name a folder that skipstop wrote, or run again.")
