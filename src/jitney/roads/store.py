"""Prepared maps on disk: folders of arrays, which open without being read."""

import contextlib
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from jitney._cache import cache_folder, cache_location
from jitney._jit import source_key

Arrays = dict[str, np.ndarray]

_BUDGET = 2 << 30
"""Past this many bytes, the maps that were used longest ago are deleted."""


def key_of(module: str, *content: bytes | np.ndarray) -> str:
    """A name for what the code in the file `module` makes of the content."""
    digest = hashlib.sha256(source_key(Path(module)).encode())
    for part in content:
        digest.update(b"%d:" % len(part))
        digest.update(part if isinstance(part, bytes) else part.tobytes())
    return digest.hexdigest()[:32]


def cached(key: str, prepare: Callable[[], Arrays]) -> Arrays:
    """The arrays stored under a key. If they are absent or damaged they are prepared anew."""
    folder = cache_folder("maps") / key
    for stored in (folder, cache_location("maps") / key):  # They differ if the cache is read-only.
        with contextlib.suppress(OSError, ValueError, EOFError):
            return _open(stored)
    shutil.rmtree(folder, ignore_errors=True)
    arrays = prepare()
    with contextlib.suppress(OSError):  # A full disk costs only the next run's time.
        _save(folder, arrays)
        _trim(folder)
    return arrays


def _open(folder: Path) -> Arrays:
    names = np.load(folder / "names.npy")
    # Copy-on-write, since Numba would compile every kernel again for read-only arrays.
    arrays = {str(name): np.asarray(np.load(folder / f"{name}.npy", "c")) for name in names}
    with contextlib.suppress(OSError):
        os.utime(folder)
    return arrays


def _save(folder: Path, arrays: Arrays) -> None:
    draft = Path(tempfile.mkdtemp(dir=folder.parent))
    try:
        for name, array in {**arrays, "names": np.array(list(arrays))}.items():
            np.save(draft / f"{name}.npy", array)
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _trim(newest: Path) -> None:
    used = 0
    for folder in sorted(newest.parent.iterdir(), key=lambda path: -path.stat().st_mtime):
        used += sum(file.stat().st_size for file in folder.glob("*.npy"))
        if used > _BUDGET and folder != newest:
            shutil.rmtree(folder, ignore_errors=True)
