"""One feed's files, from a zip or a folder."""

import zipfile
from collections.abc import Sequence
from pathlib import PurePosixPath

from sim.errors import InputError, listed
from sim.inputs.files import Files, open_zip, read_bytes, unpack
from sim.inputs.tables.encoding import is_utf8
from sim.inputs.tables.opening import grid_of_bytes, header_score
from sim.inputs.tables.table import Table
from sim.model.feed import PUBLISHER
from sim.model.settings.sources import Source


class Archive:
    def __init__(self, files: Files, name: str, label: str, key: str, encoding: str | None) -> None:
        self._files, self._encoding, self._path = files, encoding, files.path(name)
        self.label, self._key = label, key
        self._zip: zipfile.ZipFile | None = None
        if self._path.is_dir():
            try:
                members = sorted(path.name for path in self._path.iterdir())
            except OSError as error:
                raise InputError(f"{key}: cannot read {self._path} ({error.strerror}).") from None
        else:
            self._zip = open_zip(read_bytes(self._path, key), label)
            members = self._zip.namelist()
        files.labels.append(label)
        self._members = _feed_members(members, label)

    @property
    def is_our_export(self) -> bool:
        name = "feed_info.txt"
        return name in self._members and f"\n{PUBLISHER},".encode() in self._bytes(name)

    def table(
        self, name: str, required: Sequence[str], optional: Sequence[str] = ()
    ) -> Table | None:
        if name not in self._members:
            return None
        label, data, roles = f"{self.label}/{name}", self._bytes(name), [*required, *optional]
        self._files.record(f"{self._key}/{name}", data)
        # One file of a feed may be in a code page while the others are UTF-8, as they should be.
        source = Source(encoding=None if not self._encoding or is_utf8(data) else self._encoding)
        score = header_score(roles)
        grid = grid_of_bytes(data, source, "timetable", score, label, self._files.notes)
        table = Table(grid, source, "timetable", roles, label, self._files.notes)
        if not any(table.header):
            self._files.notes.append(f"{label} is empty, without even a header, and was ignored.")
            return None
        for role in required:
            if not table.has(role):
                raise InputError(
                    f'{label}: no column "{role}", which GTFS requires. '
                    f"It has {listed(filter(None, table.header))}."
                )
        return table if len(table) else None

    def _bytes(self, name: str) -> bytes:
        if self._zip is None:
            return read_bytes(self._path / self._members[name], self._key)
        return unpack(self._zip, self._members[name], self.label)


def _feed_members(members: Sequence[str], label: str) -> dict[str, str]:
    """By their GTFS names, the files that lie beside the uppermost stop_times.txt."""
    paths = {member: PurePosixPath(member.replace("\\", "/").lower()) for member in members}
    homes = {path.parent for path in paths.values() if path.name == "stop_times.txt"}
    if not homes:
        raise InputError(
            f"{label}: has no stop_times.txt, so it is not a GTFS feed. "
            "Name the zip or the folder that holds that file."
        )
    depth = min(len(home.parts) for home in homes)
    uppermost = sorted(str(home) for home in homes if len(home.parts) == depth)
    if len(uppermost) > 1:
        raise InputError(f"{label}: holds feeds in {listed(uppermost)}. Unzip it, and name one.")
    return {path.name: member for member, path in paths.items() if str(path.parent) in uppermost}
