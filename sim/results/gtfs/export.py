"""Writing a scenario's timetable as a GTFS feed."""

import csv
import io
import zipfile
from collections.abc import Iterable, Mapping
from hashlib import sha256
from pathlib import Path

from sim import limits
from sim.errors import InputError
from sim.model.feed import PUBLISHER
from sim.model.scenario import Scenario
from sim.results.folder import replacing, require_writable
from sim.results.gtfs.rows import Rows, caveats, feed_rows

_MARK = "feed_info.txt"


def export_gtfs(scenario: Scenario, out: Path) -> list[str]:
    """Write a zip if `out` is named like one, or else a folder. Returns any warnings."""
    rows = feed_rows(scenario)
    files = {name: _csv(own) for name, own in rows.items() if name != _MARK}
    header, values = rows[_MARK]
    files[_MARK] = _csv([[*header, "feed_version"], [*values, _digest(files)]])
    if out.suffix.lower() == ".zip":
        require_writable(out.parent, [out.name], _is_our_zip)
        with replacing(out.parent) as staged, zipfile.ZipFile(staged / out.name, "w") as archive:
            for name, data in files.items():
                member = zipfile.ZipInfo(name)  # undated, so that equal feeds are equal files
                member.external_attr = 0o644 << 16
                archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    else:
        ours = _is_our_folder(out, files)
        require_writable(out, list(files), lambda path: ours)
        for path in sorted(out.glob("*.txt")):
            if path.name not in files:
                raise InputError(
                    f"{path} would become part of the feed. Move it, or choose another folder."
                )
        with replacing(out) as staged:
            for name, data in files.items():
                (staged / name).write_bytes(data)
    return caveats(scenario)


def _csv(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def _digest(files: Mapping[str, bytes]) -> str:
    """The feed's version. Once a user edits a file it no longer fits, and the feed is theirs."""
    return sha256(b"".join(files[name] for name in sorted(files) if name != _MARK)).hexdigest()[:12]


def _is_ours(files: Mapping[str, bytes]) -> bool:
    info = files.get(_MARK, b"")
    return f"\n{PUBLISHER},".encode() in info and _digest(files).encode() in info


def _is_our_folder(folder: Path, names: Iterable[str]) -> bool:
    try:
        paths = (folder / name for name in names)
        return _is_ours({path.name: path.read_bytes() for path in paths if path.exists()})
    except OSError:
        return False


def _is_our_zip(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
                return False
            return _is_ours({name: archive.read(name) for name in archive.namelist()})
    except (OSError, RuntimeError, zipfile.BadZipFile):
        return False
