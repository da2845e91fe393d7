"""Rules written once, and compiled by Numba when that pays.

`kernels` needs no Numba. The other modules extend its insides, and are imported on first compiling.
"""

from sim.compiling.kernels import (
    Kernel,
    compile_from_now_on,
    like,
    long_rule,
    lowest_bit,
    prefetch,
    prepared,
    rule,
    unboxed,
    wide,
)

__all__ = [
    "Kernel",
    "compile_from_now_on",
    "like",
    "long_rule",
    "lowest_bit",
    "prefetch",
    "prepared",
    "rule",
    "unboxed",
    "wide",
]
