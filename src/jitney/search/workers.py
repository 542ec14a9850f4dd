"""Runs kernels side by side. How work is divided never changes its result."""

import functools
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait


@functools.cache
def _pool(_process: int) -> ThreadPoolExecutor:  # A forked process has none of its threads.
    return ThreadPoolExecutor(thread_name_prefix="jitney")


def run_all(jobs: Sequence[Callable[[], None]], threads: int) -> None:
    """Run independent jobs on up to this many threads."""

    def work() -> None:
        for job in queue:
            job()

    queue = iter(list(jobs))
    helpers = [_pool(os.getpid()).submit(work) for _ in range(min(threads, len(jobs)) - 1)]
    try:
        work()
    finally:
        for _ in queue:  # After Ctrl-C, leave the helpers nothing more to start.
            pass
        wait(helpers)
    for helper in helpers:
        helper.result()
