"""The cars that can be planned with at one moment, and shortlists of them for a batch of legs."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from jitney.dispatch import candidates, diagnosis, screening
from jitney.dispatch.layout import NEVER, NOBODY, OPTION, Floats, Ints, Plan, Records
from jitney.dispatch.state import State
from jitney.dispatch.workers import run_all

_PAIRS_PER_JOB = 60_000
_FEWEST_PER_JOB = 16


class Fleet:
    """The cars on offer. Good while no car moves."""

    def __init__(
        self, state: State, cars: Ints, pool: int = NEVER, in_advance: bool = False
    ) -> None:
        self.state, self.cars, self._pool = state, cars, pool
        self._screen = self._screen_at(state.plan, -NEVER)
        self._crowded = in_advance and (~state.cars["carpool"][cars]).sum() > 2 * pool
        state.make_room(cars)

    def draw_up(self, legs: Ints, options: Records, cheapest: int) -> None:
        """Fill these legs' rows of options: see `candidates.shortlist`."""
        plan, pool = self.state.plan, self._pool if cheapest else options.shape[1] * 3 // 2

        def job(part: Ints) -> None:
            scratch, passed = self._scratch(options.shape[1] + 1)
            if self._crowded and cheapest and len(part) >= _FEWEST_PER_JOB:
                # Hours ahead, every car could be there. First try those that will be near.
                near = self._screen_at(plan, int(plan.legs["opens"][part].min()))
                candidates.shortlist(plan, part, near, cheapest, pool, options, scratch, passed)
                none_fit = options["cost"][plan.legs["slot"][part], 0] == np.inf
                part = part[none_fit & (plan.legs["car"][part] == NOBODY)]
            candidates.shortlist(plan, part, self._screen, cheapest, pool, options, scratch, passed)

        run_all([partial(job, part) for part in self._parts(legs)], self.state.settings.threads)

    def diagnose(self, legs: Ints) -> None:
        """Note what keeps these legs from being served now."""
        plan = self.state.plan

        def job(part: Ints) -> None:
            diagnosis.diagnose(plan, part, self.cars, self._screen, *self._scratch(1))

        run_all([partial(job, part) for part in self._parts(legs)], self.state.settings.threads)

    @contextmanager
    def batch(self, legs: Ints, width: int) -> Iterator[Records]:
        """Give each leg a slot, and so a row in the empty options yielded. Only such legs move."""
        self.state.legs["slot"][legs] = np.arange(len(legs))
        options = np.empty((len(legs), width), OPTION)
        options["car"] = NOBODY
        try:
            yield options
        finally:
            self.state.legs["slot"][legs] = NOBODY

    def _screen_at(self, plan: Plan, moment: int) -> Floats:
        screen = np.empty((screening.SCREEN_ROWS, len(self.cars)))
        screening.fill_screen(plan, self.cars, moment, screen)
        return screen

    def _parts(self, legs: Ints) -> list[Ints]:
        size = max(_PAIRS_PER_JOB // max(len(self.cars), 1), _FEWEST_PER_JOB)
        return [legs[start : start + size] for start in range(0, len(legs), size)]

    def _scratch(self, options: int) -> tuple[Records, Ints]:
        shape = screening.PASSED_ROWS, max(len(self.cars), screening.BANDS)
        return np.empty(options, OPTION), np.empty(shape, np.int64)
