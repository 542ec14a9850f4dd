"""The cars that can be planned with at one moment, and shortlists of them for a batch of legs."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from jitney.roads.base import Floats, Ints
from jitney.routing.records import (
    NEVER,
    NOBODY,
    Option,
    Options,
    Plan,
)
from jitney.routing.state import State
from jitney.routing.typed import Array
from jitney.search import candidates, diagnosis, screening
from jitney.search.workers import run_all

_PAIRS_PER_JOB = 60_000
_FEWEST_PER_JOB = 16


class Fleet:
    """The cars on offer. Good while no car moves."""

    def __init__(
        self, state: State, cars: Ints, pool: int = NEVER, in_advance: bool = False
    ) -> None:
        self.state, self.cars, self.pool = state, cars, pool
        state.rules.epoch[0] = state.stops.earliest[state.cars.first[cars]].min(initial=NEVER)
        self._screen = self._screen_at(state.plan, -NEVER)
        self._crowded = in_advance and (~state.cars.carpool[cars]).sum() > 2 * pool
        state.make_room(cars)

    def draw_up(self, legs: Ints, options: Options, cheapest: int) -> None:
        """Fill these legs' rows of options: see `candidates.shortlist`."""
        shared, records, (_, width) = self.state.plan, self.state.legs, options.rows.shape
        pool = self.pool if cheapest else width * 3 // 2

        def job(part: Ints) -> None:
            plan = self.state.for_thread(shared)
            arguments = cheapest, pool, options.rows, *self._scratch(width + 1)
            if self._crowded and cheapest and len(part) >= _FEWEST_PER_JOB:
                # Hours ahead, every car could be there. First try those that will be near.
                near = self._screen_at(plan, int(records.opens[part].min()))
                candidates.shortlist(plan, part, near, *arguments)
                none_fit = options.cost[records.slot[part], 0] == np.inf
                part = part[none_fit & (records.car[part] == NOBODY)]
            candidates.shortlist(plan, part, self._screen, *arguments)

        run_all([partial(job, part) for part in self._parts(legs)], self.state.settings.threads)

    def diagnose(self, legs: Ints) -> None:
        """Note what keeps these legs from being served now."""
        shared = self.state.plan

        def job(part: Ints) -> None:
            plan = self.state.for_thread(shared)
            diagnosis.diagnose(plan, part, self.cars, self._screen, *self._scratch(1))

        run_all([partial(job, part) for part in self._parts(legs)], self.state.settings.threads)

    @contextmanager
    def batch(self, legs: Ints, width: int) -> Iterator[Options]:
        """Give each leg a slot, and so a row in the empty options yielded. Only such legs move."""
        self.state.legs.slot[legs] = np.arange(len(legs))
        try:
            yield Options.blank(len(legs), width)
        finally:
            self.state.legs.slot[legs] = NOBODY

    def _screen_at(self, plan: Plan, moment: int) -> Floats:
        screen = np.empty((screening.SCREEN_ROWS, len(self.cars)))
        screening.fill_screen(plan, self.cars, moment, screen)
        return screen

    def _parts(self, legs: Ints) -> list[Ints]:
        size = max(_PAIRS_PER_JOB // max(len(self.cars), 1), _FEWEST_PER_JOB)
        return [legs[start : start + size] for start in range(0, len(legs), size)]

    def _scratch(self, options: int) -> tuple[Array[Option], Ints]:
        shape = screening.PASSED_ROWS, max(len(self.cars), screening.BANDS)
        return Options.empty(options), np.empty(shape, np.int64)
