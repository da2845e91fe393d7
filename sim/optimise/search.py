"""What every method is given and gives back: a clock, a record of progress, and a proposal."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from sim.optimise.rewriting import Rewrite

# Demand seeds, counted from the search's own seed. The three sets never meet.
_CHECK_SEEDS, _REPORT_SEEDS = range(1000, 1004), range(2000, 2005)
_MOMENT = 1.0  # second
T = TypeVar("T")


@dataclass(frozen=True)
class Proposal:
    """A method's best plan. With no `rewrite`, nothing beat the starting plan."""

    rewrite: Rewrite | None
    objective: str  # what `history` records
    figures: Mapping[str, Any] = field(default_factory=dict)  # for the top of summary.json
    notes: tuple[str, ...] = ()
    alternatives: tuple[Rewrite, ...] = ()  # a Pareto front
    no_better: bool = False  # it is returned all the same, as when the start breaks the limits
    stations: Mapping[str, list[str]] = field(default_factory=dict)  # of each kind, by name
    lead: str = ""  # the answer's first sentence, for an objective that is not the simulator's


class Search:
    """A method looks at `over` often, and then returns the best that it has."""

    def __init__(
        self,
        seed: int,
        time_limit: float | None,
        workers: int,
        progress: Callable[["Search"], None] | None = None,
        say: Callable[[str], None] | None = None,
    ) -> None:
        self.seed, self.time_limit, self.workers = seed, time_limit, workers
        self.rng = np.random.default_rng(seed)
        self.evaluations = 0
        self.interrupted = False
        self.history: list[dict[str, float]] = []
        self._progress, self._began = progress, time.monotonic()
        self.say = say or (lambda text: None)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def seconds_left(self) -> float:
        if self.interrupted:
            return 0
        return math.inf if self.time_limit is None else max(self.time_limit - self.seconds, 0)

    @property
    def over(self) -> bool:
        return self.seconds_left == 0

    def demand_seeds(self, count: int) -> range:
        """The passengers to search on."""
        return range(self.seed, self.seed + count)

    @property
    def check_seeds(self) -> list[int]:
        """Other passengers, on whom to choose among the finalists."""
        return [self.seed + offset for offset in _CHECK_SEEDS]

    @property
    def report_seeds(self) -> list[int]:
        """Passengers that no method may look at."""
        return [self.seed + offset for offset in _REPORT_SEEDS]

    def finalists(self, bests: Sequence[T], most: int) -> Sequence[T]:
        """The last few. Once the search is over, only as many as can be checked in a moment."""
        each = len(_CHECK_SEEDS) * self.seconds / max(self.evaluations, 1)
        return bests[-(max(min(int(_MOMENT / max(each, 1e-9)), most), 1) if self.over else most) :]

    def count(self, evaluations: int = 1) -> None:
        self.evaluations += evaluations
        if self._progress:
            self._progress(self)

    def record(self, objective: float, unserved: float = math.nan) -> None:
        """Note a new best."""
        row = {"evaluations": self.evaluations, "seconds": self.seconds}
        self.history.append(row | {"objective": objective, "unserved": unserved})

    def history_table(self) -> pd.DataFrame:
        columns = {"evaluations": int, "seconds": float, "objective": float, "unserved": float}
        return pd.DataFrame(self.history, columns=list(columns)).astype(columns)

    @contextmanager
    def stopping_on_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C ends the search. Only a third ends the program, and loses the plan."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def stop(*_: object) -> None:
            if self.interrupted:
                self.say("The best plan is being judged. Another Ctrl-C would lose it.")
                signal.signal(signal.SIGINT, usual)
            else:
                self.say("Stopping. The best plan so far will be judged and kept.")
            self.interrupted = True

        usual = signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
