"""What an oracle is made of: a cached C function, and memory that it reaches by address.

Each operation is written in Python, for NUMBA_DISABLE_JIT=1, under the LLVM that kernels use.
"""

import ctypes
import functools
import threading
from collections import defaultdict, deque
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core.ccallback import CFunc
from numba.extending import lower_builtin, type_callable

from jitney._jit import SourceKeyedCache

F = TypeVar("F", bound=Callable[..., Any])
Words = Any
"""In a kernel, a pointer to 64-bit integers."""
C_FUNCTION = ctypes.CFUNCTYPE(*[ctypes.c_int64] * 4)

_WORD = ir.IntType(64)
_FUNCTION = ir.FunctionType(_WORD, [_WORD] * 3).as_pointer()
_LOCK = threading.Lock()
_STACKS: defaultdict[int, deque[np.ndarray]] = defaultdict(lambda: deque(maxlen=16))


@functools.cache
def compile_oracle(function: Callable[[int, int, int], int]) -> Any:
    """A function of the context and two places, as a C function."""
    if config.DISABLE_JIT:
        return C_FUNCTION(function)
    signature = (types.int64,) * 3, types.int64
    compiled: Any = CFunc(function, signature, {}, {"error_model": "numpy", "_nrt": False})
    compiled._cache = SourceKeyedCache(function)
    compiled.compile()
    return compiled


def address_of(target: Any) -> int:
    """Where an array's data or a C function lies. The caller keeps it alive."""
    if isinstance(target, np.ndarray):
        assert target.dtype == np.int64 and target.flags.c_contiguous
        return target.ctypes.data
    return getattr(target, "address", 0) or ctypes.cast(target, ctypes.c_void_p).value or 0


def _compiled_as(generate: Callable[..., Any], result: Any = types.int64) -> Callable[[F], F]:
    """In kernels, run the code that `generate` builds from arguments that are words or pointers."""

    def typer(*kinds: Any) -> Any:
        return result(*(k if isinstance(k, types.CPointer) else types.int64 for k in kinds))

    def lower(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        value = generate(builder, *arguments)
        return context.get_dummy_value() if result == types.none else value

    def register(function: F) -> F:
        type_callable(function)(lambda _: functools.wraps(function)(lambda *kinds: typer(*kinds)))
        lower_builtin(function, types.VarArg(types.Any))(lower)
        return function

    return register


@_compiled_as(lambda ll, address, *rest: ll.call(ll.inttoptr(address, _FUNCTION), rest))
def call(address: int, context: int, a: int, b: int) -> int:
    """Call the C_FUNCTION at an address."""
    return C_FUNCTION(int(address))(context, a, b)


@_compiled_as(lambda ll, at: ll.inttoptr(at, _WORD.as_pointer()), types.CPointer(types.int64))
def words(address: int) -> Words:
    """The integers at an address."""
    return ctypes.cast(int(address), ctypes.POINTER(ctypes.c_int64))


@_compiled_as(lambda ll, count: ll.ptrtoint(ll.alloca(_WORD, count), _WORD))
def on_stack(count: int) -> int:
    """The address of room for some integers, until the calling function returns."""
    _STACKS[threading.get_ident()].append(room := np.empty(count, np.int64))
    return address_of(room)


@_compiled_as(lambda ll, at, k: ll.load_atomic(ll.gep(at, [k]), "acquire", 8))
def acquire(pointer: Words, index: int) -> int:
    """Read a word, and see all that the thread which published it wrote before."""
    return pointer[index]


@_compiled_as(lambda ll, at, k, to: ll.store_atomic(to, ll.gep(at, [k]), "release", 8), types.none)
def publish(pointer: Words, index: int, value: int) -> None:
    """Write a word for `acquire` to read."""
    pointer[index] = value


@_compiled_as(lambda ll, at, k, more: ll.atomic_rmw("add", ll.gep(at, [k]), more, "monotonic"))
def fetch_add(pointer: Words, index: int, amount: int) -> int:
    """Add to a word in one step, and give what it was."""
    with _LOCK:
        pointer[index] += amount
        return pointer[index] - amount
