"""Where compiled kernels and prepared maps are kept. All of it can be deleted at any time."""

import atexit
import functools
import os
import shutil
import tempfile
from pathlib import Path

import platformdirs


def cache_location(name: str) -> Path:
    """Where cached files belong. The folder may be absent, or only readable."""
    chosen = os.environ.get("JITNEY_CACHE_DIR")
    if not chosen and name == "kernels":
        chosen = os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen or platformdirs.user_cache_dir("jitney")) / name


def cache_folder(name: str) -> Path:
    """A writable folder for cached files, which lasts between runs where the machine allows."""
    return _writable(cache_location(name))


@functools.cache
def _writable(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="jitney-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
