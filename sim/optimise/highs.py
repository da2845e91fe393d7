"""One run of HiGHS. It imports nothing of skipstop, so that it also starts quickly as a script.

HiGHS heeds a request to stop only between steps, and a step of a large programme can take half a
minute. Such a programme is therefore solved in a process of its own, which can be killed. That
process reads its problem from standard input, and writes each better solution to standard output.
"""

import math
import os
import pickle
import sys
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

Problem = dict[str, Any]
Answer = tuple[str | None, Any, float, float]  # as `Solution`, with no status until it is the last


def run(
    problem: Problem, should_stop: Callable[[], bool], tell: Callable[[Answer], None] | None = None
) -> Answer:
    import highspy

    highs = highspy.Highs()
    for name, value in problem["options"].items():
        highs.setOptionValue(name, value)
    cost, lower, upper, whole = problem["columns"]
    columns = np.arange(len(cost), dtype=np.int32)
    highs.addVars(len(cost), lower, upper)
    highs.changeColsCost(len(cost), columns, cost)
    highs.changeColsIntegrality(len(cost), columns, whole.astype(np.uint8))
    highs.addRows(*problem["rows"])
    if (start := problem["start"]) is not None:
        highs.setSolution(len(start[0]), start[0].astype(np.int32), start[1].astype(np.float64))
    if tell:
        highs.cbMipImprovingSolution.subscribe(lambda event: tell(_so_far(event.data_out)))
    highs.HandleUserInterrupt = True
    highs.startSolve()
    while not highs.wait(0.1)[0]:
        if should_stop():
            highs.cancelSolve()
    statuses = highspy.HighsModelStatus
    status = {
        statuses.kOptimal: "optimal",
        statuses.kTimeLimit: "time limit",
        statuses.kInterrupt: "interrupted",
        statuses.kInfeasible: "infeasible",
        statuses.kUnboundedOrInfeasible: "infeasible",
    }.get(highs.getModelStatus())
    if status is None:
        raise RuntimeError(f"HiGHS ended with {highs.modelStatusToString(highs.getModelStatus())}")
    info = highs.getInfo()
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return status, None, math.inf, -math.inf
    objective = info.objective_function_value
    bound = info.mip_dual_bound if whole.any() else objective
    return status, np.array(highs.getSolution().col_value), objective, bound


def _so_far(data: Any) -> Answer:
    return None, np.array(data.mip_solution), data.objective_function_value, data.mip_dual_bound


def _send(answer: Answer) -> None:
    pickle.dump(answer, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def _end_with_the_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    _problem = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    _send(run(_problem, lambda: False, _send))
