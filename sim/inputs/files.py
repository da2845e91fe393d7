"""Finding and opening what a scenario refers to, and keeping a record of it."""

import gzip
import hashlib
import io
import os
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sim import limits
from sim.errors import InputError, unknown
from sim.inputs.notes import Notes


@dataclass
class Files:
    """The inputs of one scenario, as it is being read."""

    folder: Path
    frames: dict[str, Any] = field(default_factory=dict)  # by section, in place of files
    labels: list[str] = field(default_factory=list)  # how errors name those that were opened
    paths: list[Path] = field(default_factory=list)  # of the scenario files and tables
    hashes: dict[str, str] = field(default_factory=dict)
    notes: Notes = field(default_factory=Notes)

    def path(self, name: str) -> Path:
        return within(self.folder, name)

    def read(self, name: str, key: str) -> bytes:
        data = read_bytes(self.path(name), key)
        self.labels.append(self.path(name).name)
        self.paths.append(self.path(name).resolve())
        self.record(key, data)
        return data

    def record(self, key: str, data: bytes) -> None:
        self.hashes[key] = hashlib.sha256(data).hexdigest()


def within(folder: Path, name: str) -> Path:
    """A path that was written on Windows is found on any system."""
    path = folder / Path(name).expanduser()
    return path if os.path.lexists(path) else folder / Path(name.replace("\\", "/")).expanduser()


def read_bytes(path: Path, where: str) -> bytes:
    if re.search(r"[\0-\x1f]", path.name) and not os.path.lexists(path):
        raise InputError(
            f"{where}: {path.name!r} holds a control character, since a backslash in double "
            "quotes begins an escape. Write the path with /, or in 'single quotes'."
        )
    try:
        require_small(path.stat().st_size, str(path))
        return path.read_bytes()
    except FileNotFoundError:
        nearby = [other.name for other in path.parent.glob("[!.]*")]
        cause = unknown("file", path.name, nearby) if nearby else f'no file "{path.name}".'
        raise InputError(f"{where}: in {path.parent} there is {cause}") from None
    except OSError as error:
        raise InputError(f"{where}: cannot read {path} ({error.strerror}). Name a file.") from None


def require_small(size: int, label: str) -> None:
    limits.require_at_most(limits.FILE_BYTES, size, f"{label}: bytes", "Cut it down to one day.")


def open_zip(data: bytes, label: str) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except zipfile.BadZipFile:
        raise InputError(f"{label}: is not a whole zip file. Fetch or save it again.") from None
    require_small(sum(member.file_size for member in archive.infolist()), f"{label}, unpacked")
    return archive


def unpack(archive: zipfile.ZipFile, member: str, label: str) -> bytes:
    try:
        with archive.open(member) as file:  # in pieces, as its stated size may be untrue
            return b"".join(iter(lambda: file.read(1 << 24), b""))
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise InputError(
            f"{label}: {member} cannot be unpacked ({error}). Fetch or save it again."
        ) from None


def gunzip(data: bytes, label: str) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as file:
            size = 0
            while piece := file.read(1 << 24):  # measured before any of it is kept
                size += len(piece)
                require_small(size, f"{label}, unpacked")
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{label}: is not a whole gzip file. Fetch or save it again.") from None
