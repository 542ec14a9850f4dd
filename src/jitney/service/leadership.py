"""One spell of holding an area: its state in memory, and the writing that keeps up with it.

Requests change the ledger at once, on the event loop, so they cannot race. Each then waits until
the change is stored, together with all others of that moment. If a write fails, the leadership
ends and its memory is thrown away; the next starts from the database.
"""

import asyncio
import time
from collections import OrderedDict, deque
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any, TypeVar

from jitney.dispatch.tracking import Conflict
from jitney.service.errors import Unavailable
from jitney.service.feed import Feed
from jitney.service.ledger import Ledger
from jitney.service.metrics import Metrics
from jitney.service.options import PATIENCE_SECONDS
from jitney.service.records import QuoteRecord
from jitney.service.store.batch import Batch
from jitney.service.store.shelf import Shelf
from jitney.service.store.writer import Writer

T = TypeVar("T")

_HEARTBEAT_SECONDS = 1
_GATHER_SECONDS = 0.015  # Under load, fewer and larger transactions leave more time for requests.
_PRUNE_SECONDS = 10


def now() -> int:
    """The real clock, in whole seconds."""
    return int(time.time())


class _Commit(asyncio.Event):
    stored = False


class Leadership:
    """Only the event loop may use it."""

    def __init__(self, ledger: Ledger, shelf: Shelf, last_action: int, metrics: Metrics) -> None:
        self.ledger, self.shelf, self.last_action = ledger, shelf, last_action
        self.feed = Feed(ledger.last_event)
        self.began = now()
        self.batch = Batch()
        """Add quotes, replies and actions here, for the next write."""
        self.quotes: OrderedDict[str, QuoteRecord] = OrderedDict()
        """Those made in this leadership and not yet accepted, oldest first."""
        self._metrics = metrics
        self._work = asyncio.Event()
        self._next, self._running = _Commit(), _Commit()
        self._running.stored = True
        self._running.set()
        self._confirmed = time.monotonic()
        self._ended = False
        self._chores: deque[tuple[Callable[[Writer], Any], asyncio.Future[Any]]] = deque()

    def apply(self, change: Callable[..., T], *arguments: Any) -> T:
        """Call ``change(ledger, *arguments)``. The result counts only after `stored`."""
        self._check()
        try:
            return change(self.ledger, *arguments)
        except Conflict:
            raise
        except Exception:
            self.end()  # The ledger may be half changed, so it must not be written.
            raise

    async def stored(self) -> None:
        """Wait until all that can be seen now is on disk."""
        self._check()
        commit = self._running
        paused = time.monotonic() - self._confirmed > PATIENCE_SECONDS  # Another may have the area.
        others = self.batch.quotes or self.batch.replies or self.batch.actions or self.shelf.changes
        if self.ledger.changes or others or paused:
            commit = self._next
            self._work.set()
        await commit.wait()
        if not commit.stored:
            self._check()

    async def on_writer(self, chore: Callable[..., T], *arguments: Any) -> T:
        """Call ``chore(writer, *arguments)`` between two batches, however long it takes."""
        self._check()
        done = asyncio.get_running_loop().create_future()
        self._chores.append((lambda writer: chore(writer, *arguments), done))
        self._work.set()
        await asyncio.wait([done])
        if done.cancelled():
            self._check()
        return done.result()

    async def keep_writing(self, writer: Writer, call: Callable[..., Awaitable[Any]]) -> None:
        """Store batches until the end. `call` runs a function on the writer's thread."""
        pruned = time.monotonic()
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(_HEARTBEAT_SECONDS):
                    await self._work.wait()
            if self._ended:
                return
            self._work.clear()
            batch, self.batch = self.batch, Batch()
            batch.changes = self.ledger.take_changes()
            batch.documents, batch.time = self.shelf.take_changes(), now()
            self._running, self._next = self._next, _Commit()
            started = time.monotonic()
            async with asyncio.timeout(None if batch.then else PATIENCE_SECONDS):
                await call(writer.store, batch)
            self._confirm(batch, started)
            while self._chores and not self._ended:
                chore, done = self._chores[0]
                result = await call(chore, writer)
                if not done.cancelled():
                    self._chores.popleft()[1].set_result(result)
            if self._work.is_set():
                await asyncio.sleep(_GATHER_SECONDS)
            if started - pruned > _PRUNE_SECONDS:
                pruned = started
                async with asyncio.timeout(PATIENCE_SECONDS):
                    await call(writer.prune, now())

    def end(self) -> None:
        """Fail every request that is waiting, and every later one."""
        self._ended = True
        self.feed.close()
        for event in (self._work, self._running, self._next):
            event.set()
        for _, done in self._chores:
            done.cancel()

    def _confirm(self, batch: Batch, started: float) -> None:
        self._confirmed = started
        self._running.stored = True
        self._running.set()
        self.ledger.shed(batch.changes)
        self.feed.publish(batch.changes.events)
        self._metrics.commits.observe(time.monotonic() - started)
        for event in batch.changes.events:
            self._metrics.events.labels(event.kind).inc()

    def _check(self) -> None:
        if self._ended:
            raise Unavailable("the database did not confirm this; send the request again")
