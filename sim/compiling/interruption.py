"""Ctrl-C while compiling. Python drops it if it comes while LLVM is calling back."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class _Check(event.Listener):
    """Raises a dropped interruption at the compiler's next step."""

    dropped = False

    def on_start(self, step: Any) -> None:
        if self.dropped and threading.current_thread() is threading.main_thread():
            raise KeyboardInterrupt

    def on_end(self, step: Any) -> None:
        pass


@contextmanager
def interruptible() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    check, usual = _Check(), sys.unraisablehook

    def hook(failure: Any) -> None:
        if isinstance(failure.exc_value, KeyboardInterrupt):
            check.dropped = True
        elif not check.dropped:
            usual(failure)

    sys.unraisablehook = hook
    try:
        with event.install_listener("numba:run_pass", check):
            yield
    finally:
        sys.unraisablehook = usual
        if check.dropped:
            raise KeyboardInterrupt from None
