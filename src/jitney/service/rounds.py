"""Matching rounds on the real clock, planned on their own thread so that requests never wait."""

import asyncio
import logging
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from jitney.dispatch.reported.board import Snapshot
from jitney.dispatch.reported.cars import call_roll
from jitney.dispatch.reported.planner import Planner
from jitney.dispatch.reported.plans import Plan, merge
from jitney.roads.base import RoadsError
from jitney.service.errors import Unavailable
from jitney.service.metrics import Metrics
from jitney.service.term import Term, now

log = logging.getLogger("jitney.service")

_PART_SIZE = 100
"""Cars or rides changed in one go, before requests get their turn."""
_FAILURES_TO_REPORT = 3


class Rounds:
    """Runs a planner for one term after another."""

    def __init__(self, planner: Planner, silence: int, metrics: Metrics) -> None:
        self._planner, self._silence, self._metrics = planner, silence, metrics
        self._planning = ThreadPoolExecutor(1, "planner", _give_way)
        self._failures = 0

    @property
    def failing(self) -> bool:
        """Whether the last few rounds all ended in an error."""
        return self._failures >= _FAILURES_TO_REPORT

    async def keep_running(self, term: Term) -> None:
        """Start a round now, and then at every interval, or later if the last is not done."""
        while True:
            started = time.monotonic()
            try:
                await self._round(term)
                self._failures = 0
            except Unavailable:
                return
            except Exception as error:
                self._failures += 1
                self._metrics.failed_rounds.inc()
                is_bug = not isinstance(error, RoadsError)
                log.error("A round failed, and no ride is dropped: %s", error, exc_info=is_bug)
            await asyncio.sleep(started + term.board.settings.round - time.monotonic())

    async def _round(self, term: Term) -> None:
        started = time.monotonic()
        term.apply(call_roll, now(), self._silence, term.began)
        before = term.board.snapshot(now())
        await term.stored()
        loop = asyncio.get_running_loop()
        plan, parts = await loop.run_in_executor(self._planning, self._plan, before)
        for part in parts:
            merging = time.monotonic()
            term.apply(merge, part, now())
            await asyncio.sleep(time.monotonic() - merging)  # As long again, for requests.
            await term.stored()
        seconds = time.monotonic() - started
        self._metrics.rounds.observe(seconds)
        _report(plan, seconds, term.board.settings.round)

    def _plan(self, before: Snapshot) -> tuple[Plan, list[Plan]]:
        plan = self._planner.plan(before)
        return plan, list(plan.parts(_PART_SIZE))


def _give_way() -> None:
    """Let requests have the processor first. Only Linux can lower one thread's priority."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(5)


def _report(plan: Plan, seconds: float, interval: int) -> None:
    matched = sum(plan.before.rides[rider].needs_car for rider in plan.legs)
    counts = {
        "drivers": len(plan.before.cars),
        "rides": len(plan.before.rides),
        "matched": matched,
        "reassigned": len(plan.legs) - matched,
        "late": len(plan.delays),
        "unserved": len(plan.refusals),
    }
    level = logging.INFO if plan.legs or plan.refusals else logging.DEBUG
    figures = " ".join(f"{name}={count}" for name, count in counts.items())
    log.log(level, "Round: seconds=%.2f %s", seconds, figures)
    if seconds > interval:
        log.warning("The round outlasted --round. Lower --effort, or split the area.")
