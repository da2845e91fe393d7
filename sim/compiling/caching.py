"""Loading compiled kernels from disk."""

from typing import Any

from numba.core.caching import FunctionCache


class KernelCache(FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it can compile, and SciPy, which no kernel needs."""
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)
        return None
