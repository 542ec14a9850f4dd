"""A progress bar, for terminals only."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_REDRAW_SECONDS = 0.1


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None] | None]:
    """Give a function to call with the work done and the total, or None if nobody is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, auto_refresh=False)
    task = bar.add_task(label)
    drawn = time.monotonic()

    def show(done: int, total: int) -> None:
        nonlocal drawn
        if time.monotonic() - drawn >= _REDRAW_SECONDS:
            bar.start()  # Only now, so that messages from loading come before it.
            bar.update(task, completed=done, total=total, refresh=True)
            drawn = time.monotonic()

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()
