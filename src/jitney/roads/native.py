"""What an oracle is made of: a cached C function, and memory that it reaches by address."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.ccallback import CFunc
from numba.extending import intrinsic

from jitney._jit import SourceKeyedCache
from jitney.roads.metric import UNREACHABLE

NO_WAY = UNREACHABLE << 32 | UNREACHABLE
"""An oracle's answer for a trip that cannot be made."""

Words = Any
"""In a kernel, a pointer to 64-bit integers."""

_WORD = ir.IntType(64)


@functools.cache
def compile_oracle(function: Callable[[int, int, int], int]) -> Any:
    """A function of the context and two places, as a C function with an `address`."""
    signature = (types.int64,) * 3, types.int64
    compiled: Any = CFunc(function, signature, {}, {"error_model": "numpy", "_nrt": False})
    compiled._cache = SourceKeyedCache(function)
    compiled.compile()
    return compiled


def address_of(array: np.ndarray) -> int:
    """Where an array's data lies. The caller keeps the array alive."""
    assert array.dtype == np.int64 and array.flags.c_contiguous
    return array.ctypes.data


@intrinsic
def words(_typing: Any, address: Any) -> Any:
    """The integers at an address."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], _WORD.as_pointer())

    return types.CPointer(types.int64)(types.int64), generate


@intrinsic
def on_stack(_typing: Any, count: Any) -> Any:
    """The address of room for some integers, until the calling function returns."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ptrtoint(builder.alloca(_WORD, arguments[0]), _WORD)

    return types.int64(types.int64), generate


@intrinsic
def acquire(_typing: Any, pointer: Any, index: Any) -> Any:
    """Read a word, and see all that the thread which published it wrote before."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(builder.gep(arguments[0], [arguments[1]]), "acquire", 8)

    return types.int64(pointer, types.int64), generate


@intrinsic
def publish(_typing: Any, pointer: Any, index: Any, value: Any) -> Any:
    """Write a word for `acquire` to read."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        builder.store_atomic(arguments[2], builder.gep(arguments[0], [arguments[1]]), "release", 8)
        return context.get_dummy_value()

    return types.none(pointer, types.int64, types.int64), generate


@intrinsic
def fetch_add(_typing: Any, pointer: Any, index: Any, amount: Any) -> Any:
    """Add to a word in one step, and give what it was."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        word = builder.gep(arguments[0], [arguments[1]])
        return builder.atomic_rmw("add", word, arguments[2], "monotonic")

    return types.int64(pointer, types.int64, types.int64), generate


@intrinsic
def notify(_typing: Any, address: Any, a: Any, b: Any, reply: Any) -> Any:
    """Call the C function ``void f(int64 a, int64 b, int64 *reply)`` at an address."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments[1:]])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), arguments[1:])
        return context.get_dummy_value()

    return types.none(types.int64, types.int64, types.int64, reply), generate
