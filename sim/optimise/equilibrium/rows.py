"""A programme written a row at a time, from terms of which some are already known."""

import math
from collections.abc import Iterable

import numpy as np

from sim.optimise.milp import Programme

ONE = 0  # the column that is always 1, which carries the constants
Term = tuple[int, float]  # a column and its coefficient


class Rows:
    def __init__(self) -> None:
        self.cost: list[float] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.whole: list[bool] = []
        self._equal: list[list[Term]] = []
        self._at_most: list[list[Term]] = []
        self.column(lower=1, upper=1)

    def column(
        self, cost: float = 0, lower: float = 0, upper: float = math.inf, whole: bool = False
    ) -> int:
        self.cost.append(cost)
        self.lower.append(lower)
        self.upper.append(upper)
        self.whole.append(whole)
        return len(self.cost) - 1

    def binary(self) -> int:
        return self.column(upper=1, whole=True)

    def equal(self, left: Iterable[Term], right: Iterable[Term]) -> None:
        self._equal.append([*left, *((column, -value) for column, value in right)])

    def at_most(self, left: Iterable[Term], right: Iterable[Term]) -> None:
        self._at_most.append([*left, *((column, -value) for column, value in right)])

    def programme(self) -> Programme:
        programme = Programme()
        programme.add_variables(self.cost, self.lower, self.upper, self.whole)
        for rows, constraints in (
            (self._equal, programme.equal),
            (self._at_most, programme.at_most),
        ):
            if rows:
                constraints.add_rows(np.zeros(len(rows)))
                columns, values = zip(*(term for row in rows for term in row), strict=True)
                numbers = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
                constraints.put(numbers, columns, values)
        return programme
