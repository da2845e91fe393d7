"""Passing named tuples to compiled code by reference.

Numba copies a tuple into every call, field by field. With a hundred arrays in one, compiling takes
minutes and each call is slow. A reference is one pointer, and reads as the tuple does.
"""

import operator
from hashlib import sha256
from typing import Any

import numba
import numpy as np
from numba.core import cgutils, types
from numba.core.imputils import impl_ret_borrowed, lower_getattr_generic
from numba.core.types.containers import BaseNamedTuple
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_builtin, models, register_model, type_callable, unbox

from sim.compiling.indexing import ForwardArray

_types: dict[object, "Reference"] = {}
_readers: dict[type, list[Any]] = {}


def by_reference(value: Any) -> Any:
    """An argument for a kernel. Whatever is not a named tuple is passed as it is."""
    return _Argument(value) if isinstance(value, tuple) else value


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        digest = sha256(target.name.encode()).hexdigest()[:12]
        super().__init__(f"{target.instance_class.__name__}_{digest}")

    def field(self, name: str) -> Any:
        kind = self.target[self.target.fields.index(name)]
        return Reference(kind) if isinstance(kind, BaseNamedTuple) else kind


class _Argument:
    def __init__(self, value: tuple[Any, ...]) -> None:
        self.value, layout = value, _layout(value)
        kind = _types.get(layout)
        self._numba_type_ = kind or _types.setdefault(layout, Reference(_type_of(value)))


class References(types.Type):
    """A list of named tuples of one type. Its length is no part of this type."""

    def __init__(self, item: Reference) -> None:
        self.item = item
        super().__init__(f"{item.name}_list")


def _type_of(value: Any) -> Any:
    if isinstance(value, list):
        return References(Reference(_type_of(value[0])))
    if isinstance(value, tuple):
        return BaseNamedTuple.from_types([*map(_type_of, value)], type(value))
    return ForwardArray(value) if isinstance(value, np.ndarray) else numba.typeof(value)


def _layout(value: Any) -> object:
    """All that decides Numba's type for a named tuple, and far quicker to find."""
    if type(value) not in _readers:
        _readers[type(value)] = [operator.attrgetter(*own) for own in _paths(value, "") if own]
    read, *lists = _readers[type(value)]
    return read(value), *[frozenset(map(_layout, own(value))) for own in lists]


def _paths(value: Any, start: str) -> list[list[str]]:
    """The attributes to read: first all those of its arrays and numbers, and then of each list."""
    own, lists = [f"{start}__class__"], list[list[str]]()
    for name, part in zip(value._fields, value, strict=True):
        if isinstance(part, np.ndarray):
            packing = ("strides",) if part.ndim == 1 else ("ndim", "flags.c_contiguous")
            own += [f"{start}{name}.{key}" for key in ("dtype", *packing)]
        elif isinstance(part, tuple):
            inner, *more = _paths(part, f"{start}{name}.")
            own, lists = own + inner, lists + more
        elif isinstance(part, list):
            lists.append([start + name])
        else:
            own.append(f"{start}{name}.__class__")
    return [own, *lists]


@register_model(Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@register_model(References)
class _ListModel(_Model):
    def __init__(self, manager: Any, kind: References) -> None:
        models.PrimitiveModel.__init__(self, manager, kind, manager.lookup(kind.item).be_type)


@unbox(References)
def _unbox_list(kind: References, items: Any, c: Any) -> Any:
    count = c.pyapi.list_size(items)
    first = c.builder.alloca(c.context.get_value_type(kind.item.target), size=count)
    failed = cgutils.alloca_once_value(c.builder, cgutils.false_bit)
    with cgutils.for_range(c.builder, count) as loop:
        native = c.unbox(kind.item.target, c.pyapi.list_getitem(items, loop.index))
        c.builder.store(native.value, c.builder.gep(first, [loop.index]))
        c.builder.store(c.builder.or_(c.builder.load(failed), native.is_error), failed)
    return NativeValue(first, is_error=c.builder.load(failed))


@type_callable(operator.getitem)
def _type_item(context: Any) -> Any:
    return lambda items, index: items.item if isinstance(items, References) else None


@lower_builtin(operator.getitem, References, types.Integer)
def _read_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(arguments[0], [index])


@unbox(Reference)
def _unbox(kind: Reference, argument: Any, c: Any) -> Any:
    """The tuple lives on the caller's stack for as long as the kernel runs."""
    value = c.pyapi.object_getattr_string(argument, "value")
    native = c.unbox(kind.target, value)
    c.pyapi.decref(value)
    pointer = cgutils.alloca_once_value(c.builder, native.value)
    return NativeValue(pointer, is_error=native.is_error, cleanup=native.cleanup)


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.field(name) if name in kind.target.fields else None


@lower_getattr_generic(Reference)
def _read_field(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name))
    if isinstance(kind.field(name), Reference):
        return field
    return impl_ret_borrowed(context, builder, kind.field(name), _load_constant(builder, field))


def _load_constant(builder: Any, pointer: Any) -> Any:
    """Part by part, and marked as never changing, so that loops need not read it again."""
    kind = pointer.type.pointee
    if not hasattr(kind, "elements"):
        value = builder.load(pointer)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    value = kind(None)
    for index in range(len(kind.elements)):
        part = _load_constant(builder, cgutils.gep_inbounds(builder, pointer, 0, index))
        value = builder.insert_value(value, part, index)
    return value
