"""The folders that hold compiled code: one for each version of all that it depends on.

Numba notices a change in a kernel's own file only, not in the files of the rules it calls.
"""

import os
import re
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_ALWAYS_KEPT = 8  # the most recently used, since several versions may share one cache
_KEPT_FOR = 7 * 24 * 3600  # seconds since its last use, for any other
_DIGEST = "[0-9a-f]{16}"
# All that is ever written in one: our notes, and Numba's folders with their files.
_OURS = re.compile(rf"serves-{_DIGEST}|[^/]*_[0-9a-f]{{40}}(/[^/]+\.nb[ic](\.tmp\.{_DIGEST})?)?")


def cache_folder(compiler: str, package: Path = _PACKAGE) -> Path | None:
    """In the first place that we can write to. `compiler` is Numba's version and settings."""
    roots = (
        os.environ.get("NUMBA_CACHE_DIR"),
        os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA"),
        os.path.expanduser("~/.cache"),
    )
    tools, sources = f"{sys.version} {compiler}", _read(package)
    for root in filter(None, roots):
        with suppress(OSError):
            return _folder_in(Path(root, "skipstop"), tools, sources)
    return None


def _folder_in(cache: Path, tools: str, sources: Mapping[str, bytes]) -> Path:
    """It takes a while to find which files count, so a folder notes each whole source it serves."""
    note = f"serves-{_digest(tools, sources, sources)}"
    folder = next((path.parent for path in cache.glob(f"*/{note}")), None)
    is_new = folder is None
    if folder is None:
        from sim.compiling.sources import compiled_from

        folder = cache / _digest(tools, sources, compiled_from(sources))
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    with suppress(OSError):  # the note may be another user's
        (folder / note).touch()
    if is_new:
        _remove_old(cache)
    return folder


def _read(package: Path) -> dict[str, bytes]:
    """Each module's source. Every run pays for this, and `pathlib` would take twice as long."""
    sources = {}
    for folder, _, names in os.walk(package):
        parts = Path(folder).relative_to(package.parent).parts
        for name in (name for name in names if name.endswith(".py")):
            # An editor's lock file may be a link to nowhere.
            with suppress(OSError), open(os.path.join(folder, name), "rb", buffering=0) as file:
                sources[".".join([*parts, name.removesuffix(".py")])] = file.read()
    return sources


def _digest(tools: str, sources: Mapping[str, bytes], modules: Iterable[str]) -> str:
    digest = sha256(tools.encode())
    for module in sorted(modules):
        digest.update(b"\0%b\0%b" % (os.fsencode(module), sources[module]))
    return digest.hexdigest()[:16]


def _remove_old(cache: Path) -> None:
    """Needs no lock: a process whose files go from under it only compiles them again."""
    ours = []
    for folder in cache.glob("*"):
        with suppress(OSError):  # another process may be removing it
            if contents := _contents_if_ours(folder):
                ours.append((max(map(_last_used, contents)), contents))
    for used, contents in sorted(ours, reverse=True)[_ALWAYS_KEPT:]:
        if time.time() - used > _KEPT_FOR:
            for path in contents:
                with suppress(OSError):
                    path.rmdir() if path.is_dir() else path.unlink()


def _contents_if_ours(folder: Path) -> list[Path]:
    """The deepest first, and the folder itself last. None, if anything there is not ours."""
    if not re.fullmatch(_DIGEST, folder.name) or folder.is_symlink() or not folder.is_dir():
        return []
    contents = sorted(folder.rglob("*"), reverse=True)
    for path in contents:
        if path.is_symlink() or not _OURS.fullmatch(path.relative_to(folder).as_posix()):
            return []
    return [*contents, folder]


def _last_used(path: Path) -> float:
    """Versions before 0.2 leave no note, but they read the files. We read only the folders."""
    status = path.stat()
    return status.st_mtime if path.is_dir() else max(status.st_mtime, status.st_atime)
