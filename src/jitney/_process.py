"""What can stop this process from finishing a run: a fork, or too little memory."""

import errno
import functools
import os
import re
import time
from contextlib import suppress
from pathlib import Path

_FORKED = 0x40  # Linux's flag on a process that was forked, and has not started another program
_PATIENCE = 3  # seconds
# How a failed allocation reads from threads, the loader, LLVM and Numba.
_NO_MEMORY = re.compile(r"can't start new thread|failed to map segment|annot allocate memory")


def refuse_forked_polars() -> None:
    """Raise, rather than hang, if Polars' threads were left behind in a parent process."""
    if _polars_is_stuck(os.getpid()):
        raise RuntimeError(
            "This process was forked from one that had used Polars, as Jitney does, and Polars "
            'would hang in it. Start workers with multiprocessing.get_context("spawn").'
        )


@functools.cache
def _polars_is_stuck(_process: int) -> bool:
    try:
        if not int(Path("/proc/self/stat").read_text().rpartition(")")[2].split()[6]) & _FORKED:
            return False
    except OSError:  # Only Linux forks by default.
        return False
    import polars as pl

    before, deadline = len(_threads()), time.monotonic() + _PATIENCE
    pl.thread_pool_size()  # It starts the threads, unless it believes that they run.
    while len(names := _threads()) <= before and not re.search(r"polars-\d", " ".join(names)):
        if time.monotonic() > deadline:
            return True
        time.sleep(0.02)  # A new thread names itself when it first runs.
    return False


def _threads() -> list[str]:
    names = []
    for file in Path("/proc/self/task").glob("*/comm"):
        with suppress(OSError):
            names.append(file.read_text(errors="replace"))
    return names


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether an error, or one that led to it, is a failed allocation."""
    if error is None:
        return False
    return (
        isinstance(error, MemoryError)
        or getattr(error, "errno", None) == errno.ENOMEM
        or (
            isinstance(error, RuntimeError | ImportError | OSError)
            and bool(_NO_MEMORY.search(str(error)))
        )
        or is_out_of_memory(error.__context__)
    )


def memory_left() -> float:
    """The most bytes that this process could still get, as far as Linux tells."""
    limits = [float("inf")]
    with suppress(OSError):
        text = "".join(Path(f"/proc/{name}").read_text() for name in ("meminfo", "self/status"))
        sizes = {name: int(kb) * 1024 for name, kb in re.findall(r"(\w+):\s+(\d+) kB", text)}
        swap = sizes.get("SwapFree", 0)
        limits.append(sizes.get("MemTotal", limits[0]) + swap)
        if space := re.search(r"address space\s+(\d+)", Path("/proc/self/limits").read_text()):
            limits.append(int(space[1]) - sizes.get("VmSize", 0))
        if (container := Path("/sys/fs/cgroup/memory.max").read_text().strip()).isdigit():
            limits.append(int(container) + swap - sizes.get("RssAnon", 0))
    return max(min(limits), 0)
