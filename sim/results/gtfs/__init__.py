"""Writing a scenario's timetable as a GTFS feed."""

import csv
import io
import zipfile
from pathlib import Path

from sim.model.errors import InputError
from sim.model.scenario import Scenario
from sim.results.folder import replacing, require_writable
from sim.results.gtfs.rows import PUBLISHER, Rows, caveats, feed_rows

_MARK = "feed_info.txt"


def export_gtfs(scenario: Scenario, out: Path) -> list[str]:
    """Write a zip if `out` is named like one, or else a folder. Returns any warnings."""
    files = {name: _csv(rows) for name, rows in feed_rows(scenario).items()}
    if out.suffix.lower() == ".zip":
        require_writable(out.parent, [out.name], lambda path: _is_our_zip(path, set(files)))
        with replacing(out.parent) as staged, zipfile.ZipFile(staged / out.name, "w") as archive:
            for name, data in files.items():
                member = zipfile.ZipInfo(name)  # undated, so that equal feeds are equal files
                member.external_attr = 0o644 << 16
                archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    else:
        ours = _is_our_folder(out)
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


def _names_us(feed_info: bytes) -> bool:
    return f"\n{PUBLISHER},".encode() in feed_info


def _is_our_folder(folder: Path) -> bool:
    try:
        return _names_us((folder / _MARK).read_bytes())
    except OSError:
        return False


def _is_our_zip(path: Path, names: set[str]) -> bool:
    try:
        with zipfile.ZipFile(path) as archive, archive.open(_MARK) as mark:
            return set(archive.namelist()) <= names and _names_us(mark.read(1000))
    except (OSError, KeyError, RuntimeError, zipfile.BadZipFile):
        return False
