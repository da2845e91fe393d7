"""Parquet and JSON files that carry skipstop's format stamp."""

import json
import re
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from sim.arrow import InSlices, slices_of
from sim.errors import InputError
from sim.model.settings import FORMAT
from sim.results import folder as folders

SUMMARY = "summary.json"
REPORT = "report.html"
TEXT_STAMP = "Written by skipstop"  # in the first lines of any other file of ours
_STAMP = "skipstop_format"


def write_folder(
    folder: Path,
    summary: Mapping[str, Any],
    tables: Mapping[str, pa.Table | InSlices],
    texts: Mapping[str, str] | None = None,
    datasets: Mapping[str, Mapping[str, Path]] | None = None,
) -> None:
    """Write summary.json, each table as NAME.parquet, and each text by its name: all or none.

    A dataset is a subfolder, given as the file that goes at each path in it.
    """
    texts, datasets = texts or {}, datasets or {}
    filled = [name for name, parts in datasets.items() if parts]
    require_writable(folder, tables, [*texts, *filled], summary["kind"])
    outdated = (name for name in {REPORT, *datasets} if is_ours(folder / name))  # once it is locked
    with folders.replacing(folder, outdated) as staged, ThreadPoolExecutor() as pool:
        paths = [staged / f"{name}.parquet" for name in tables]
        list(pool.map(write_table, tables.values(), paths))
        for name, text in texts.items():
            (staged / name).write_text(text, encoding="utf-8")
        for name, parts in datasets.items():
            for place, source in parts.items():
                folders.link_or_copy(source, staged / name / place)
        write_summary(summary, staged / SUMMARY)


def require_writable(
    folder: Path, tables: Iterable[str], others: Iterable[str] = (), kind: str | None = None
) -> None:
    """Fail now if these could not be written, rather than after a long run."""
    names = [*(f"{name}.parquet" for name in tables), *others, SUMMARY]
    folders.require_writable(folder, names, is_ours)
    if kind and (folder / SUMMARY).exists() and (found := kind_of(folder)) != kind:
        raise InputError(f"{folder} holds other results ({found}). Choose another folder.")


def read_folder(
    folder: Path, kind: str, tables: Iterable[str]
) -> tuple[dict[str, Any], dict[str, pa.Table]]:
    """The summary and these tables, from a folder whose summary is of this `kind`."""
    found = kind_of(folder)
    if found != kind:
        raise InputError(
            f"{folder} holds other results ({found}). Name a folder of this kind: {kind}."
        )
    with folders.locked(folder):
        summary = read_summary(folders.current(folder, SUMMARY))
        return summary, {n: read_table(folders.current(folder, f"{n}.parquet")) for n in tables}


def kind_of(folder: Path) -> str:
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder. Name the one that was given to --out.")
    return str(read_summary(folders.current(folder, SUMMARY)).get("kind"))


def write_table(whole: pa.Table | InSlices, path: Path | BinaryIO) -> None:
    slices = slices_of(whole)
    table = next(slices)
    # Without Arrow's own schema, dictionary-coded names come back as plain text everywhere.
    repetitive = [field.name for field in table.schema if not pa.types.is_floating(field.type)]
    coded = [name for name in repetitive if name != "passenger"]
    # The least and greatest name take a fifth of the time, and would let a reader skip nothing.
    ranged = [field.name for field in table.schema if pa.types.is_primitive(field.type)]
    with pq.ParquetWriter(
        path, table.schema, store_schema=False, use_dictionary=coded, write_statistics=ranged
    ) as writer:
        writer.write_table(table)
        for table in slices:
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


def signed(text: str) -> str:
    """With a digest after its stamp. A file that users may edit is theirs once they have."""
    return text.replace(TEXT_STAMP, f"{TEXT_STAMP} {sha256(text.encode()).hexdigest()[:12]}", 1)


def is_ours(path: Path) -> bool:
    try:
        if path.is_dir():
            files = [file for file in path.rglob("*") if not file.is_dir()]
            return bool(files) and all(map(is_ours, files))
        if path.suffix == ".json":
            return "skipstop" in json.loads(path.read_bytes())["versions"]
        if path.suffix != ".parquet":
            with path.open("rb") as file:
                stamp = re.search(rf"{TEXT_STAMP}( [0-9a-f]{{12}})?".encode(), file.read(200))
            if stamp and stamp[1]:
                text = path.read_text(encoding="utf-8")
                return signed(text.replace(stamp[0].decode(), TEXT_STAMP, 1)) == text
            return bool(stamp)
        return _STAMP.encode() in (pq.read_metadata(path).metadata or {})
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _unreadable(path: Path) -> InputError:
    state = "is damaged, or not from skipstop" if path.exists() else "is missing"
    return InputError(f"{path} {state}. Name a folder that skipstop wrote, or run again.")
