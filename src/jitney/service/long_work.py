"""Runs long work on another thread, without holding requests up.

A thread that wants Python's lock gets it after the switch interval. Between the short steps of
requests, a long interval wastes least. Beside long work it would be every step's wait.
"""

import asyncio
import sys
from collections.abc import Callable
from concurrent.futures import Executor
from typing import TypeVar

T = TypeVar("T")

_SHORT_SECONDS, _LONG_SECONDS = 0.0005, 0.004
_under_way = 0


async def beside(work: Callable[[], T], threads: Executor | None = None) -> T:
    """Only the event loop may call it."""
    global _under_way
    _under_way += 1
    sys.setswitchinterval(_SHORT_SECONDS)
    try:
        return await asyncio.get_running_loop().run_in_executor(threads, work)
    finally:
        _under_way -= 1
        if not _under_way:
            sys.setswitchinterval(_LONG_SECONDS)
