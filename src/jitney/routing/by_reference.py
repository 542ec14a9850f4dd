"""Lets kernels hand a named tuple of arrays to each other as one pointer.

Numba would copy every field of every array at each call, which takes longer than most kernels.
Only kernels that keep no reference counts may take such a tuple.
"""

from typing import Any, TypeVar

import numpy as np
from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

T = TypeVar("T", bound=type)

_ARRAY_TYPES: dict[Any, Any] = {}


def by_reference(named_tuple: T) -> T:
    """Decorate the tuple's class."""
    typeof_impl.register(named_tuple)(
        lambda value, _: _Reference(types.NamedTuple([*map(_type_of, value)], named_tuple))
    )
    return named_tuple


def _type_of(part: Any) -> Any:
    """Numba would work out a record's type anew each time, which is slow."""
    if not (isinstance(part, np.ndarray) and part.dtype.names):
        return typeof(part)
    key = part.dtype, part.ndim, part.flags.num
    if key not in _ARRAY_TYPES:
        _ARRAY_TYPES[key] = typeof(part)
    return _ARRAY_TYPES[key]


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any]]:
        return "Reference", (self.target,)


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return dict(zip(kind.target.fields, kind.target.types, strict=True)).get(name)


@lower_getattr_generic(_Reference)
def _load(_context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name)))


@unbox(_Reference)
def _unbox(kind: _Reference, value: Any, c: Any) -> Any:
    native = c.unbox(kind.target, value)
    pointer = cgutils.alloca_once_value(c.builder, native.value)
    return NativeValue(pointer, native.is_error, native.cleanup)
