"""The functions of `sim.jit` that are each one machine instruction."""

from collections.abc import Callable
from functools import cache
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, type_callable

from sim.compiling.indexing import ForwardArray, pointer_to


@cache
def register_instructions(
    lowest_bit: Callable[..., int], like: Callable[..., int], prefetch: Callable[..., None]
) -> None:
    type_callable(lowest_bit)(lambda context: lambda number: types.int64)
    type_callable(like)(lambda context: lambda array, number: array.dtype)
    type_callable(prefetch)(lambda context: lambda array, index: types.none)

    @lower_builtin(lowest_bit, types.int64)
    def _count(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, True))

    @lower_builtin(like, types.Array, types.Integer)
    def _narrow(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.cast(builder, arguments[1], signature.args[1], signature.return_type)

    @lower_builtin(prefetch, ForwardArray, types.Any)
    def _fetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(
            pointer_to(context, builder, signature, arguments, False), cgutils.voidptr_t
        )
        to_read_and_keep = [cgutils.int32_t(value) for value in (0, 3, 1)]
        form = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, form, "llvm.prefetch.p0")
        builder.call(function, [address, *to_read_and_keep])
        return context.get_dummy_value()
