"""Arrays that compiled code indexes from the front only.

Numba lets an index count from the end, which adds work to every look-up. The arrays of a named
tuple do without that, so a rule must never give one a negative index. Running the tests with
NUMBA_BOUNDSCHECK=1 finds any that does.
"""

import operator
from typing import Any

from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model
from numba.np.numpy_support import from_dtype
from numpy.typing import NDArray


class ForwardArray(types.Array):
    """A field of a record array has its `stride` in its type, so it costs no more than a record."""

    def __init__(self, array: NDArray[Any]) -> None:
        # An empty array has no stride. Nor has a broadcast one, which must not be passed.
        self.stride = (array.strides[0] or array.itemsize) if array.ndim == 1 else None
        is_packed = (
            array.flags.c_contiguous if self.stride is None else self.stride == array.itemsize
        )
        dtype, name = (
            from_dtype(array.dtype),
            f"forward {array.dtype} {array.ndim} {is_packed} {self.stride}",
        )
        super().__init__(dtype, array.ndim, "C" if is_packed else "A", name=name)

    @property
    def key(self) -> Any:
        return "forward", self.stride, super().key


register_model(ForwardArray)(models.ArrayModel)


@lower_builtin(operator.getitem, ForwardArray, types.Integer)
@lower_builtin(operator.getitem, ForwardArray, types.BaseTuple)
def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    from numba.np.arrayobj import load_item  # slow to import, and cached code needs none of it

    pointer = pointer_to(context, builder, signature, arguments, context.enable_boundscheck)
    return load_item(context, builder, signature.args[0], pointer)


@lower_builtin(operator.setitem, ForwardArray, types.Integer, types.Any)
@lower_builtin(operator.setitem, ForwardArray, types.BaseTuple, types.Any)
def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    from numba.np.arrayobj import store_item

    kind, _, given = signature.args
    value = context.cast(builder, arguments[2], given, kind.dtype)
    pointer = pointer_to(context, builder, signature, arguments, context.enable_boundscheck)
    store_item(context, builder, kind, value, pointer)
    return context.get_dummy_value()


def pointer_to(context: Any, builder: Any, signature: Any, arguments: Any, checked: bool) -> Any:
    from numba.np.arrayobj import make_array

    (kind, index_kind), (array, index) = signature.args[:2], arguments[:2]
    parts = [(index, index_kind)]
    if isinstance(index_kind, types.BaseTuple):
        parts = list(zip(cgutils.unpack_tuple(builder, index), index_kind, strict=True))
    if len(parts) != kind.ndim:
        raise TypeError("a rule must give an array one index for each dimension")
    indices = [context.cast(builder, *part, types.intp) for part in parts]
    view = make_array(kind)(context, builder, array)
    if kind.stride is not None:
        view.strides = cgutils.pack_array(builder, [context.get_constant(types.intp, kind.stride)])
    return cgutils.get_item_pointer(
        context,
        builder,
        kind,
        view,
        indices,
        False,
        checked,
    )
