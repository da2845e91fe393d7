"""Replacing a set of files in a folder all at once, and touching nothing else there.

The new files are written to a hidden folder. The old ones are then set aside in another, and put
back if one will not move, as on Windows when a program has it open. Renaming the first folder
commits the new files; then they are moved into place. If the process dies on the way, readers find
each file in the hidden folder that counts, and the next writer finishes or undoes the job.
"""

import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sim.errors import InputError

_STAGED, _ASIDE, _COMMITTED = ".skipstop-staged", ".skipstop-aside", ".skipstop-committed"


def current(folder: Path, name: str) -> Path:
    """Where the latest committed version of a file is."""
    hidden = folder / (_ASIDE if (folder / _STAGED).exists() else _COMMITTED) / name
    return hidden if hidden.exists() else folder / name


def require_writable(folder: Path, names: list[str], is_ours: Callable[[Path], bool]) -> None:
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError(f"{existing} is not a folder. Choose another place for the results.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"{existing} is read-only. Choose another place for the results.")
    for path in (folder / name for name in names):
        if path.exists() and not is_ours(path):
            raise InputError(
                f"{path} was not written by skipstop, or has been changed since, and would be "
                "overwritten. Move it, or choose another folder."
            )


@contextmanager
def replacing(folder: Path, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """Yield a folder to write in. If the block ends well, its files replace their namesakes.

    The `outdated` files go at the same moment.
    """
    staged, aside = folder / _STAGED, folder / _ASIDE
    with writing_to(folder), locked(folder):
        _settle(folder)
        try:
            staged.mkdir()
            yield staged
            for path in filter(Path.is_file, staged.iterdir()):
                with path.open("r+b") as file:
                    os.fsync(file.fileno())
            aside.mkdir()
            for name in dict.fromkeys([*outdated, *sorted(os.listdir(staged))]):
                _set_aside(folder / name, aside)
            staged.rename(folder / _COMMITTED)
            _settle(folder)
        finally:
            _settle(folder)  # after a failure, or an interruption of the move itself


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Make the folder, and turn a failure to write there into a plain message."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        name = (
            Path(error.filename).name
            if isinstance(error, PermissionError) and error.filename
            else ""
        )
        raise InputError(
            f"{folder / name}: cannot write the results ({error.strerror or error}). "
            "Make room, or choose another folder."
        ) from error


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other skipstop processes out of the folder, where the system can lock one."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)


def link_or_copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        target.hardlink_to(source)
    except OSError:
        shutil.copyfile(source, target)


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def _set_aside(path: Path, aside: Path) -> None:
    try:
        if os.path.lexists(path):
            path.replace(aside / path.name)
    except PermissionError as error:
        raise InputError(
            f"{path} cannot be replaced ({error.strerror}), so the old results were kept. "
            "Close the program that has it open, or choose another folder."
        ) from error


def _settle(folder: Path) -> None:
    """Put the old files back if the new were never committed, or else move the new into place."""
    staged, aside, committed = (folder / name for name in (_STAGED, _ASIDE, _COMMITTED))
    for hidden in filter(Path.is_dir, [aside] * staged.exists() + [committed]):
        for path in sorted(hidden.iterdir()):
            if path.is_dir():
                remove(folder / path.name)
            path.replace(folder / path.name)
        hidden.rmdir()
    for path in (aside, staged):
        shutil.rmtree(path, ignore_errors=True)
