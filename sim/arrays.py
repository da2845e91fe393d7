"""Names for the kinds of array that the model is made of, and work on runs of equal values."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
SmallInts = NDArray[np.int32]  # what is kept for every passenger
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Keys = NDArray[np.uint64]
Columns = TypeVar("Columns", bound=tuple[Any, ...])

NONE = -1  # an index that points nowhere, or a time that is not known


def starts_of_runs(*columns: NDArray[np.integer]) -> Flags:
    """True for the first row, and wherever any column differs from the row before."""
    starts = np.zeros(len(columns[0]), np.bool_)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def offsets(counts: NDArray[np.integer]) -> Ints:
    """Where each group begins when groups of these sizes lie end to end, and then the total."""
    result = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=result[1:])
    return result


def place_in_group(counts: NDArray[np.integer]) -> Ints:
    """0, 1, ... within each of the groups of these sizes."""
    first = offsets(counts)
    return np.arange(first[-1]) - np.repeat(first[:-1], counts)


def number_rows(*columns: NDArray[np.integer]) -> tuple[Ints, Ints]:
    """Number the distinct rows in sorted order. Returns each row's number, and a row for each."""
    codes = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        combined = codes * (np.ptp(column) + 1) + (column - column.min())
        _, example, codes = np.unique(combined, return_index=True, return_inverse=True)
    return codes, example


def stable_order(values: NDArray[np.integer]) -> SmallInts:
    """As a stable argsort of values from 0 to 2**32, but quicker: NumPy sorts 16 bits by radix."""
    order = np.argsort(values.astype(np.uint16), kind="stable").astype(np.int32)
    high = (values >> 16).astype(np.uint16)
    return order[np.argsort(high[order], kind="stable")] if high.any() else order


def aligned_zeros(height: int, width: int, kind: type) -> NDArray[Any]:
    """A table that begins on a cache line, so that no vector of a whole row straddles two."""
    line = 64 // np.dtype(kind).itemsize
    room: NDArray[Any] = np.zeros(height * width + line, kind)
    start = -room.ctypes.data // room.itemsize % line
    return room[start : start + height * width].reshape(height, width)


def rows(columns: Columns, which: Any) -> Columns:
    """These rows of each array in a named tuple."""
    return type(columns)(*(column[which] for column in columns))


def copied(parts: Any) -> Any:
    """A named tuple with copies of all its arrays, and of those of any named tuples in it."""
    if isinstance(parts, tuple):
        return type(parts)(*map(copied, parts))
    return parts.copy() if isinstance(parts, np.ndarray) else parts
