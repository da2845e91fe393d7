"""Mixed-integer programmes on HiGHS, which stop with the search and say how they ended."""

import math
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import vstack

from sim.analytic.programme import Constraints
from sim.arrays import Floats, Ints
from sim.errors import InputError
from sim.optimise import highs
from sim.optimise.search import Search

_LARGE = 40_000  # coefficients, from which a programme gets a process of its own
_GRACE = 0.5  # seconds for HiGHS to heed its own time limit


@dataclass(frozen=True)
class Solution:
    status: str  # "optimal", "time limit", "interrupted" or "infeasible"
    values: Floats | None  # the best that was found, if any
    objective: float
    bound: float

    @property
    def gap(self) -> float:
        return max(self.objective - self.bound, 0) / max(abs(self.objective), 1e-9)

    def ending(self) -> dict[str, Any]:
        """For the summary."""
        return {"status": self.status, "objective": known(self.objective), "gap": known(self.gap)}

    def told(self) -> str:
        if self.status == "optimal":
            return f"solved, within a gap of {self.gap:.2%}"
        if self.values is None:
            return (
                "infeasible" if self.status == "infeasible" else f"{self.status}, with no solution"
            )
        gap = f"a gap of {self.gap:.1%}" if math.isfinite(self.gap) else "no bound"
        return f"{self.status}, with {gap}"


def known(value: float) -> float | None:
    """JSON has no infinity."""
    return value if math.isfinite(value) else None


class Programme:
    """Minimise a cost, subject to `equal` and `at_most`."""

    def __init__(self) -> None:
        self.equal, self.at_most = Constraints(), Constraints()
        self._columns = np.zeros((4, 0))

    def add_variables(
        self,
        cost: ArrayLike,
        lower: ArrayLike = 0,
        upper: ArrayLike = math.inf,
        whole: ArrayLike = False,
    ) -> Ints:
        """Their column numbers, in the shape of `cost`."""
        first, columns = (
            self._columns.shape[1],
            np.array(np.broadcast_arrays(cost, lower, upper, whole)),
        )
        self._columns = np.hstack([self._columns, columns.reshape(4, -1)])
        return np.arange(first, self._columns.shape[1]).reshape(columns.shape[1:])

    def solve(
        self,
        search: Search,
        seconds: float,
        gap: float,
        start: tuple[Ints, Floats] | None = None,
        fixed: tuple[Ints, Floats] | None = None,
    ) -> Solution:
        """`start` gives some columns' values in a known solution; `fixed`, values to keep to."""
        require_highs()
        seconds, columns = min(seconds, search.seconds_left), self._columns.copy()
        if fixed is not None:
            columns[1:3, fixed[0]] = fixed[1]
        width, equal, at_most = columns.shape[1], self.equal, self.at_most
        matrix = vstack([equal.matrix(width), at_most.matrix(width)], format="csr")
        below = np.concatenate([equal.bound, np.full(len(at_most.bound), -np.inf)])
        above = np.concatenate([equal.bound, at_most.bound])
        starts, indices = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        options = {"output_flag": False, "mip_rel_gap": gap, "random_seed": search.seed % 2**31}
        problem = {
            "options": options | {"time_limit": float(seconds)},
            "columns": columns,
            "rows": (len(above), below, above, matrix.nnz, starts, indices, matrix.data),
            "start": start,
        }
        deadline = search.seconds + seconds + _GRACE

        def should_stop() -> bool:
            search.count(0)
            return search.interrupted or search.seconds > deadline

        run = _in_its_own_process if matrix.nnz > _LARGE else highs.run
        status, values, objective, bound = run(problem, should_stop)
        if status in (None, "time limit", "interrupted"):
            status = "interrupted" if search.interrupted else "time limit"
        return Solution(str(status), values, objective, bound)


def require_highs() -> None:
    try:
        import highspy  # noqa: F401
    except ImportError:
        raise InputError("this method needs HiGHS. Install skipstop's extra: [optimise].") from None


def _in_its_own_process(problem: highs.Problem, should_stop: Callable[[], bool]) -> highs.Answer:
    answers: list[highs.Answer] = [(None, None, math.inf, -math.inf)]
    if should_stop() or not problem["options"]["time_limit"]:
        return answers[0]

    def converse(process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin is not None
        assert process.stdout is not None
        with suppress(EOFError, OSError, pickle.UnpicklingError):  # it has been killed
            pickle.dump(problem, process.stdin)
            process.stdin.flush()
            while answers[0][0] is None:
                answers[0] = pickle.load(process.stdout)

    command, pipe = [sys.executable, "-P", highs.__file__], subprocess.PIPE
    with (
        suppress(BrokenPipeError),
        subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True) as process,
    ):
        thread = threading.Thread(target=converse, args=[process])
        thread.start()
        try:
            while thread.is_alive() and not should_stop():
                thread.join(0.1)
            failed = not thread.is_alive() and answers[0][0] is None
        finally:
            process.kill()
            thread.join()
    if failed:
        raise RuntimeError("HiGHS ended with no answer. It may have run out of memory.")
    return answers[0]
