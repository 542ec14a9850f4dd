"""Decorators that compile hot loops with Numba, and the cache behind them.

Numba's own cache misses an edit to a callee in another file, and wants to write beside the
source. This one is keyed on the source of a kernel's module and of every Jitney module that it
imports, and lives in the user's cache folder.

Numba's public hook, a cache locator, only chooses the folder, and does so for the whole process.
So this file leans on private names: `_cache`, `_nrt`, `get_call_template`, `_reduce`, `_rebuild`,
`rtsys`, and a library's last steps and module for linking. pyproject.toml caps Numba at the newest
version tested.

Under NUMBA_DISABLE_JIT=1 the decorators leave functions as they are.
"""

import functools
import hashlib
import logging
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import Compiler, CompileResult
from numba.core.runtime import rtsys

from jitney._cache import cache_location

F = TypeVar("F", bound=Callable[..., Any])

_SOURCE_ROOT = Path(__file__).parent.parent
_IMPORT = re.compile(rb"^from (jitney[\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_SWITCHES = ("BOUNDSCHECK", "OPT", "DEBUGINFO_DEFAULT")  # Numba's settings that change the code
_NO_MACHINE_CODE = {"_finalized": True, "_codegen": SimpleNamespace(set_env=lambda *_: None)}


def kernel(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk and runs without the GIL."""
    return _cached(numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function))


def lean_kernel(function: F) -> F:
    """Like `kernel`, for code that makes no arrays: without reference counts it is far faster."""
    return _cached(_compile_lean(function))


def inner(function: F) -> F:
    """Compile a function that only kernels call, and that makes no arrays."""
    return _compile_lean(function, no_cpython_wrapper=True, pipeline_class=_ForLinking)


def inline(function: F) -> F:
    """Like `inner`, for a small function that must vanish into its callers."""
    return _compile_lean(
        function, no_cpython_wrapper=True, pipeline_class=_ForLinking, forceinline=True
    )


def record(fields: list[tuple[str, str]]) -> np.dtype:
    """A type for arrays whose elements' fields are attributes, compiled or not."""
    return np.dtype((np.record, fields))


class _ForLinking(Compiler):
    """Leaves optimising and machine code to the kernels that a function is linked into. Numba would
    do both at every level of calls, each time for all that lies below."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.state.library = library = self.state.targetctx.codegen().create_library("inner")
        library._optimize_final_module = lambda: None
        library._finalize_final_module = lambda: vars(library).update(_NO_MACHINE_CODE)
        library.get_pointer_to_function = lambda name: library._ensure_finalized() or 0


def _compile_lean(function: F, **options: Any) -> F:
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
    logging.getLogger("jitney").info("Compiling for this machine, once for each feature.")


@functools.cache
def _warn_unsaved(cause: str) -> None:
    logging.getLogger("jitney").warning(
        "Compiled code cannot be kept in %s (%s). Set JITNEY_CACHE_DIR to a folder where it can.",
        cache_location("kernels"),
        cause,
    )


def _reduced(compiled: Any) -> tuple[Any, ...]:
    """Numba would parse a kernel's bitcode at each load, but needs only its symbols until another
    kernel links to it. So a module of those alone goes in its place."""
    (name, kind, (code, bitcode)), *rest = compiled._reduce()
    module = compiled.library._get_module_for_linking()
    names = (v.name for v in (*module.functions, *module.global_variables) if not v.is_declaration)
    symbols = llvm.parse_assembly("\n".join(f'@"{n}" = global i8 0' for n in names if n))
    return bitcode, (name, kind, (code, symbols.as_bitcode())), *rest


def _rebuilt(context: Any, bitcode: bytes, *parts: Any) -> Any:
    compiled = CompileResult._rebuild(context, *parts)
    compiled.library._get_module_for_linking = functools.cache(lambda: llvm.parse_bitcode(bitcode))
    return compiled


class SourceKeyedCache(NullCache):
    """A function's compiled forms, each in a file that starts with its checksum.

    There is no index for two processes to race over. A file that is damaged, or that cannot be
    read or written, costs a compile.
    """

    def __init__(self, function: Any) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # Numba's own cache also loads all that compiling needs.
        with suppress(OSError):
            data = self._path(signature, context).read_bytes()
            if data[:32] == hashlib.sha256(data[32:]).digest():
                # A class among the arguments may have moved since.
                with suppress(ImportError, AttributeError):
                    stored, parts = pickle.loads(data[32:])
                    if stored == signature:
                        return _rebuilt(context, *parts)
        _announce()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # It holds addresses of this process.
            return
        data = serialize.dumps((signature, _reduced(compiled)))
        path = self._path(signature, compiled.target_context)
        draft = path.with_suffix(f".{uuid.uuid4().hex}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(data).digest() + data)
            draft.replace(path)
        except OSError as error:
            _warn_unsaved(error.strerror)
            with suppress(OSError):
                draft.unlink()

    def _path(self, signature: Any, context: Any) -> Path:
        function, code = self._function, self._function.__code__
        machine = context.codegen().magic_tuple(), sys.implementation.cache_tag
        switches = [getattr(numba.config, name) for name in _SWITCHES]
        closure = serialize.dumps([cell.cell_contents for cell in function.__closure__ or ()])
        form = repr((code.co_firstlineno, str(signature), machine, switches, closure))
        name = f"{code.co_name.strip('<>')}-{hashlib.sha256(form.encode()).hexdigest()[:16]}.nbc"
        return cache_location("kernels") / source_key(Path(code.co_filename)) / name
