"""Decorators that compile hot loops with Numba, and the cache behind them.

Numba's own cache misses an edit to a callee in another file, and wants to write beside the
source. This one is keyed on the source of a kernel's module and of every Jitney module that it
imports, and lives in the user's cache folder.
"""

import functools
import hashlib
import logging
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, TypeVar, cast

import numba
from numba.core import caching

from jitney._cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])

_SOURCE_ROOT = Path(__file__).parent.parent
_IMPORT = re.compile(rb"^from (jitney[\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk and runs without the GIL."""
    return _cached(numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function))


def lean_kernel(function: F) -> F:
    """Like `kernel`, for code that makes no arrays: without reference counts it is far faster."""
    return _cached(_compile_lean(function))


def inner(function: F) -> F:
    """Compile a function that only kernels call, and that makes no arrays."""
    return _compile_lean(function, no_cpython_wrapper=True)


def inline(function: F) -> F:
    """Like `inner`, for a small function that must vanish into its callers."""
    return _compile_lean(function, no_cpython_wrapper=True, forceinline=True)


def _compile_lean(function: F, **options: bool) -> F:
    decorate = numba.njit(
        nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False, **options
    )
    dispatcher = decorate(function)
    if not numba.config.DISABLE_JIT:
        # Left alone, Numba compiles a callee anew for each constant and integer width passed.
        resolve = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: resolve([*map(_widened, args)], kws)
    return cast(F, dispatcher)


def _widened(kind: Any) -> Any:
    kind = numba.types.unliteral(kind)
    return numba.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind


def _cached(dispatcher: Any) -> Any:
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = SourceKeyedCache(dispatcher.py_func)
    return dispatcher


@functools.cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    """A module's source, and the files of the Jitney modules that it imports at its top."""
    source = path.read_bytes()
    files = []
    for module, names in _IMPORT.findall(source):
        base = _SOURCE_ROOT.joinpath(*module.decode().split("."))
        files.append(base.with_suffix(".py"))
        if base.is_dir():
            files += [base / f"{name}.py" for name in re.findall(r"\w+", names.decode())]
    return source, [file for file in files if file.is_file()]


@functools.cache
def source_key(path: Path) -> str:
    """A digest of a module and of all the Jitney modules that it imports, directly or not."""
    found = [path]
    for file in found:
        found += [other for other in dict.fromkeys(_read(file)[1]) if other not in found]
    sources = [numba.__version__.encode(), *(_read(file)[0] for file in found)]
    return hashlib.sha256(b"\0".join(sources)).hexdigest()[:16]


@functools.cache
def _announce() -> None:
    logging.getLogger("jitney").info("Compiling for this machine. This happens once.")


class _Locator(caching._CacheLocator):
    def __init__(self, function: Any, file: str) -> None:
        self._py_file = file
        self._line = function.__code__.co_firstlineno

    def get_cache_path(self) -> str:
        return str(cache_folder("kernels") / self.get_source_stamp())

    def get_source_stamp(self) -> str:
        return source_key(Path(self._py_file))

    def get_disambiguator(self) -> str:
        return str(self._line)

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        return cls(function, file)


class _Implementation(caching.CompileResultCacheImpl):
    _locator_classes: ClassVar = [_Locator]


class SourceKeyedCache(caching.FunctionCache):
    """Numba's function cache, placed and keyed by `source_key`."""

    _impl_class = _Implementation

    def load_overload(self, signature: Any, context: Any) -> Any:
        compiled = super().load_overload(signature, context)
        if compiled is None:
            _announce()
        return compiled
