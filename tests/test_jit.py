"""Whatever is wrong with the kernel cache costs at most a compile."""

import errno
import logging
from pathlib import Path

import numba
import numpy as np
import pytest

from jitney import _jit


def element(array, at):
    return array[at]


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("JITNEY_CACHE_DIR", str(tmp_path))
    _jit._warn_unsaved.cache_clear()
    return tmp_path


def compiles():
    """Whether a new process would have to compile. Either way the answer must be right."""
    kernel = _jit.lean_kernel(element)
    assert kernel(np.arange(5), 3) == 3
    return bool(kernel.stats.cache_misses)


def refuse_writing(monkeypatch, code):
    """File modes do not stop root, so the error is raised here."""

    def write_half(path, data):
        with open(path, "wb") as file:
            file.write(data[: len(data) // 2])
        raise OSError(code, "cannot write")

    monkeypatch.setattr(Path, "write_bytes", write_half)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: bytes(len(data)),
        lambda data: data[:900] + bytes([data[900] ^ 1]) + data[901:],
    ],
)
def test_a_damaged_file_is_compiled_again_once(cache, damage):
    assert compiles() and not compiles()
    (file,) = cache.rglob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    assert compiles() and not compiles()


def test_a_new_kernel_can_call_one_that_came_from_the_cache(cache):
    assert compiles()
    loaded = _jit.lean_kernel(element)
    assert loaded(np.arange(5), 3) == 3 and loaded.stats.cache_hits
    assert numba.njit(lambda array: loaded(array, len(array) - 1) + 1)(np.arange(5)) == 5


def test_a_full_disk_gives_one_warning_and_leaves_no_draft(cache, monkeypatch, caplog):
    refuse_writing(monkeypatch, errno.ENOSPC)
    assert compiles() and compiles()
    (warning,) = (record for record in caplog.records if record.levelno == logging.WARNING)
    assert str(cache) in warning.message and "JITNEY_CACHE_DIR" in warning.message
    assert not [path for path in cache.rglob("*") if path.is_file()]


def test_a_file_in_place_of_the_folder_does_no_harm(cache):
    (cache / "kernels").write_text("mine")
    assert compiles()
    assert (cache / "kernels").read_text() == "mine"


def test_a_warm_cache_is_used_without_writing(cache, monkeypatch):
    assert compiles()
    for path in [cache, *cache.rglob("*")]:
        path.chmod(0o555)
    refuse_writing(monkeypatch, errno.EROFS)
    assert not compiles()


def test_kernels_with_and_without_bounds_checks_are_kept_apart(cache, monkeypatch):
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "0")
    numba.core.config.reload_config()
    try:
        assert compiles()
        monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
        numba.core.config.reload_config()
        with pytest.raises(IndexError):
            _jit.lean_kernel(element)(np.arange(9)[:5], 6)
    finally:
        monkeypatch.undo()
        numba.core.config.reload_config()
