"""Between NumPy and Arrow. Arrow's own conversions import pandas, which a run does not need."""

import ctypes
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sim.arrays import Flags, offsets

_WORTH_RELEASING = 100_000_000  # bytes that Arrow has held at once


class InSlices(NamedTuple):
    """A table that is made some rows at a time, so that it need never be in memory whole."""

    make: Callable[[], Iterator[pa.Table]]


def slices_of(table: pa.Table | InSlices) -> Iterator[pa.Table]:
    """There is at least one."""
    return table.make() if isinstance(table, InSlices) else iter([table])


def arrow_numbers(values: NDArray[Any], valid: Flags | None = None) -> pa.Array:
    data = _bits(values) if values.dtype == np.bool_ else pa.py_buffer(np.ascontiguousarray(values))
    buffers = [None if valid is None else _bits(valid), data]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def arrow_text(texts: Iterable[str]) -> pa.Array:
    encoded = [text.encode() for text in texts]
    ends = offsets(np.fromiter(map(len, encoded), np.int64, len(encoded)))
    buffers = [None, pa.py_buffer(ends), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(encoded), buffers)


def numpy_numbers(column: pa.Array) -> NDArray[Any]:
    """A read-only view of a numeric or boolean column. What stands at its nulls is arbitrary."""
    if pa.types.is_boolean(column.type):
        return numpy_numbers(column.cast(pa.uint8())).view(np.bool_)
    dtype = np.dtype(str(column.type))
    if not len(column):
        return np.empty(0, dtype)
    return np.frombuffer(column.buffers()[1], dtype, len(column), column.offset * dtype.itemsize)


def release_spare_memory() -> None:
    """Arrow and the C library each keep what they have freed for their own later use."""
    pool = pa.default_memory_pool()
    if pool.backend_name == "system" and pool.max_memory() < _WORTH_RELEASING:
        return  # they share it, and will soon want it again
    pool.release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _bits(flags: Flags) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))
