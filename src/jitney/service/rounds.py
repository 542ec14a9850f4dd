"""Matching rounds on the real clock, planned on their own thread so that requests never wait."""

import asyncio
import logging
import os
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from jitney.dispatch.engine import Engine
from jitney.roads.base import RoadsError
from jitney.service.errors import Unavailable
from jitney.service.leadership import Leadership, now
from jitney.service.ledger import AT_ONCE, Ledger
from jitney.service.long_work import beside
from jitney.service.metrics import Metrics
from jitney.service.records import EventRecord

log = logging.getLogger("jitney.service")

_FAILURES_TO_REPORT = 3
_PAUSE_SECONDS = 0.5


class Rounds:
    """Holds the rounds of one leadership after another. `engine` has no riders or drivers."""

    def __init__(self, engine: Engine, silence: int, metrics: Metrics) -> None:
        self._engine, self._silence, self._metrics = engine, silence, metrics
        self._planning = ThreadPoolExecutor(1, "planner", _give_way)
        self._failures = 0

    def new_engine(self) -> Engine:
        return self._engine.copy()

    @property
    def failing(self) -> bool:
        """Whether the last few rounds all ended in an error."""
        return self._failures >= _FAILURES_TO_REPORT

    async def keep_running(self, leadership: Leadership) -> None:
        """Start a round now, and then at every interval, or later if the last is not done."""
        while True:
            started = time.monotonic()
            try:
                await self._round(leadership)
                self._failures = 0
            except Unavailable:
                return
            except Exception as error:
                self._failures += 1
                self._metrics.failed_rounds.inc()
                is_bug = not isinstance(error, RoadsError)
                log.error("A round failed, and no ride is dropped: %s", error, exc_info=is_bug)
            await asyncio.sleep(started + leadership.ledger.settings.round - time.monotonic())

    async def _round(self, leadership: Leadership) -> None:
        started = time.monotonic()
        work = leadership.apply(Ledger.start_round, now(), self._silence, leadership.began)
        try:
            await leadership.stored()
            drafts = await beside(work, self._planning)
            events = leadership.apply(Ledger.finish_round, drafts, now())
        finally:
            leadership.ledger.drop_round()
        await leadership.stored()
        seconds = time.monotonic() - started
        self._metrics.rounds.observe(seconds)
        _report(leadership.ledger, events, seconds)
        await _retime(leadership, drafts.put_off)


async def _retime(leadership: Leadership, drivers: list[str]) -> None:
    """All at once, a large fleet's new times would hold requests up."""
    steps, seconds = range(0, len(drivers), AT_ONCE), leadership.ledger.settings.round / 4
    for start in steps:
        await asyncio.sleep(min(_PAUSE_SECONDS, seconds / len(steps)))
        leadership.apply(Ledger.retime, drivers[start : start + AT_ONCE], now())
        await leadership.stored()


def _give_way() -> None:
    """Let requests have the processor first. Only Linux can lower one thread's priority."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(5)


def _report(ledger: Ledger, events: list[EventRecord], seconds: float) -> None:
    kinds = Counter(event.kind for event in events)
    counts = {"drivers": len(ledger.cars), "rides": len(ledger.rides)}
    counts |= {"matched": kinds["matched"], "reassigned": kinds["reassigned"]}
    counts |= {"late": kinds["delayed"], "unserved": kinds["unserved"]}
    level = logging.INFO if events else logging.DEBUG
    figures = " ".join(f"{name}={count}" for name, count in counts.items())
    log.log(level, "Round: seconds=%.2f %s", seconds, figures)
    if seconds > ledger.settings.round:
        log.warning("The round outlasted --round. Lower --effort, or split the area.")
