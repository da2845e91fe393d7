"""Plain text for the terminal. Users' names are printed as they are, never read as markup."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager


def printable(text: str) -> str:
    """With control characters spelt out, so that a name cannot drive the terminal."""
    return re.sub(r"[\0-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def say(text: str = "") -> None:
    print(printable(text))


def tell(text: str) -> None:
    """Of what is going on, apart from the results."""
    print(printable(text), file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"warning: {warning}")


def columns(rows: Sequence[Sequence[str]]) -> None:
    """The first column to the left, and the others to the right."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        first, *others = (
            (cell, " " * (w - _width(cell))) for cell, w in zip(row, widths, strict=True)
        )
        say("   ".join(["".join(first), *(padding + cell for cell, padding in others)]))


@contextmanager
def progress(description: str) -> Iterator[Callable[[int, int], None] | None]:
    """A bar on standard error, if that is a terminal. Yields the function that moves it."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, refresh_per_second=5) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def status(text: str) -> Iterator[Callable[[str], None]]:
    """A spinner on standard error, if that is a terminal. Yields what sets its text."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return
    from rich.console import Console

    with Console(stderr=True).status(text, refresh_per_second=5) as spinner:
        yield lambda text: spinner.update(text)


def _width(text: str) -> int:
    from rich.cells import cell_len

    return cell_len(text)
