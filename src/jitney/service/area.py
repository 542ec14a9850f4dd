"""Holding an area: waiting for the database and the lock, then dispatching until either is lost."""

import asyncio
import functools
import gc
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from typing import Any, TypeVar

from sqlalchemy.exc import SQLAlchemyError

from jitney._errors import InputError
from jitney.model.settings import Settings
from jitney.service import numbering, privacy
from jitney.service.errors import Unavailable
from jitney.service.export.options import Setup
from jitney.service.leadership import Leadership, now
from jitney.service.ledger import Ledger
from jitney.service.metrics import Metrics
from jitney.service.options import PATIENCE_SECONDS, Options
from jitney.service.rounds import Rounds
from jitney.service.store.batch import Batch
from jitney.service.store.database import Database, describe
from jitney.service.store.reader import Reader
from jitney.service.store.writer import Writer, area_secret

T = TypeVar("T")

log = logging.getLogger("jitney.service")

_RETRY_SECONDS = 0.5
_WHY_NOT = {
    "starting": "the service is starting",
    "standby": "another process is dispatching this area, and this one is standing by",
    "no_database": "the database cannot be reached, or takes no writes",
}


class Area:
    """One area, as this process sees it."""

    def __init__(
        self,
        options: Options,
        database: Database,
        settings: Settings,
        rounds: Rounds,
        metrics: Metrics,
    ) -> None:
        self.name, self.db = options.area, options.db or database.name
        self._retention, self._restored = options.retention, options.restored
        self.settings = settings
        self.secret: bytes | None = None
        """What signs tokens, once the database has been reached."""
        self.current: Leadership | None = None
        self._state = "starting"
        self._database, self._rounds, self._metrics = database, rounds, metrics
        self._reader = Reader(database.engine, self.name)
        self._writing = ThreadPoolExecutor(1, "writer")
        self._reading = ThreadPoolExecutor(4, "reader")

    @property
    def status(self) -> str:
        """``ok``, or why this process cannot match."""
        return "rounds_failing" if self.current and self._rounds.failing else self._state

    def leadership(self) -> Leadership:
        """The present leadership, for a request to work in."""
        if self.current is None:
            raise Unavailable(f"{_WHY_NOT[self._state]}; try again shortly")
        return self.current

    async def read(self, query: Callable[..., T], *arguments: Any) -> T:
        """Call a method of `Reader` on another thread."""
        loop = asyncio.get_running_loop()
        try:
            async with asyncio.timeout(PATIENCE_SECONDS):
                return await loop.run_in_executor(self._reading, query, self._reader, *arguments)
        except (SQLAlchemyError, TimeoutError) as error:
            log.debug("A read failed: %s", describe(error))
            raise Unavailable(f"{_WHY_NOT['no_database']}; try again shortly") from None

    async def hold(self) -> None:
        """Dispatch whenever possible, until cancelled. Raises InputError for a wrong database."""
        while True:
            try:
                await self._attempt()
            except (SQLAlchemyError, TimeoutError, OSError) as error:
                complaint = describe(error) or f"no answer in {PATIENCE_SECONDS} s"
                if self.secret is None and self._database.is_hopeless(error):
                    raise InputError(f"cannot use {self._database.name}: {complaint}") from None
                self._writing.submit(self._database.engine.dispose)  # It may be another host now.
                self._enter("no_database", logging.ERROR, f"No database, retrying: {complaint}")
            await asyncio.sleep(_RETRY_SECONDS)

    def close(self) -> None:
        """Close every connection, after `hold`. SQLite then folds its log into the one file."""
        for threads in (self._writing, self._reading):
            threads.shutdown()
        self._database.engine.dispose()

    async def _attempt(self) -> None:
        call = functools.partial(asyncio.get_running_loop().run_in_executor, self._writing)
        if self.secret is None:
            await call(self._database.upgrade)
            self.secret = await call(area_secret, self._database.engine, self.name)
        claim = ExitStack()
        try:
            connection = await call(claim.enter_context, self._database.claim(self.name))
            if connection is None:
                message = f"Another process is dispatching area {self.name!r}. Standing by."
                return self._enter("standby", logging.WARNING, message)
            reached = functools.partial(self._database.note_reached, self.name)
            writer = Writer(connection, self.name, reached)
            ledger = Ledger(self._rounds.new_engine(), *await call(writer.load))
            shelf, last_action = await call(writer.load_staff)
            signs = await call(self._database.signs_of_restore, connection, self.name)
            restored = numbering.go_on(ledger, shelf, *signs, self._restored, now())
            shelf.put(Setup.of(self.settings))
            # A real write, so that a database which takes none is never reported as well.
            first = Batch(changes=ledger.take_changes(), documents=shelf.take_changes(), time=now())
            await call(writer.store, first)
            await call(reached, ledger.last_event)
            if restored:
                log.warning("The database was restored or moved. Streams get a gap event.")
            self._restored = False
            leadership = Leadership(ledger, shelf, last_action, self._metrics)
            await self._dispatch(leadership, leadership.keep_writing(writer, call))
        finally:
            self._writing.submit(_close, claim)  # After any write that is still under way.

    async def _dispatch(self, leadership: Leadership, writing: Any) -> None:
        gc.freeze()  # So that collections, which stop every thread, pass over the libraries.
        self.current = leadership
        counts = f"{len(leadership.ledger.cars)} drivers and {len(leadership.ledger.rides)} rides"
        self._enter("ok", logging.INFO, f"Dispatching area {self.name!r}, with {counts} under way.")
        rounds = asyncio.create_task(self._rounds.keep_running(leadership))
        upkeep = asyncio.create_task(privacy.keep_up(leadership, self._retention))
        try:
            await writing
        finally:
            self.current, self._state = None, "starting"
            leadership.end()
            rounds.cancel()
            upkeep.cancel()

    def _enter(self, state: str, level: int, message: str) -> None:
        if state != self._state:
            self._state = state
            log.log(level, "%s", message)


def _close(claim: ExitStack) -> None:
    with suppress(SQLAlchemyError):
        claim.close()
