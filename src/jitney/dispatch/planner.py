"""Decides who rides with whom: one live round, or a whole run that is known in advance."""

from collections.abc import Callable

import numpy as np

from jitney.dispatch import baselines, effort, waves
from jitney.dispatch.improvement import improve
from jitney.dispatch.layout import NOBODY, OPEN, Floats, Ints
from jitney.dispatch.shortlists import Fleet
from jitney.dispatch.state import State
from jitney.dispatch.transfers import Transfers

Progress = Callable[[int, int], None]
"""Is told how much is done, and how much there is in all."""

_SEATERS = {
    "jitney": waves.seat,
    "greedy": baselines.seat_greedily,
    "paper": baselines.seat_as_in_paper,
}
_BATCH = 4000  # Legs searched at once, in advance.
_STAGES = 8
_LIVE_HEAT = (0.03, 0.003)  # First and last temperature, as parts of a mean direct trip.
_HEAT = (0.2, 0.003)


class Planner:
    """Changes routes. It makes no promise itself, and keeps those in each leg's `told`."""

    def __init__(self, state: State, transfers: Transfers, watch: waves.Watcher) -> None:
        self._state, self._transfers, self._watch = state, transfers, watch
        settings = state.settings
        self._seat = _SEATERS[settings.policy]
        self._searches = settings.policy == "jitney" and settings.profit_function is None

    def plan_round(self, cars: Ints, waiting: Ints, movable: Ints, now: int) -> None:
        """Seat the waiting legs, moving some of the movable ones, and diagnose those left."""
        state = self._state
        work = effort.LIVE[state.settings.effort]
        fleet = Fleet(state, cars, work.pool)
        size = min(len(waiting), 100 + len(cars) // 3)  # A queue beyond that is beyond help.
        movable = self._nearest(movable, waiting, work.neighbours * size)
        legs = np.concatenate([waiting, movable])
        with fleet.batch(legs, work.width) as options:
            self._seat(fleet, waiting, options, self._watch)
            if self._searches:
                fleet.draw_up(movable, options, 0)
                random = np.random.default_rng([state.settings.seed, now % (1 << 63)])
                heats = self._heats(legs, _LIVE_HEAT, min(1 + work.steps // 30, _STAGES))
                improve(state, legs, options, work.steps * size, heats, random)
                waves.seat(fleet, waiting, options, self._watch)
        self._transfers.arrange(fleet, waiting, work.transfers, now)
        fleet.diagnose(self._unseated(waiting))

    def plan_all(self, cars: Ints, riders: Ints, progress: Progress) -> None:
        """Seat riders in order of time, search, add transfers, and diagnose those left."""
        state = self._state
        work = effort.IN_ADVANCE[state.settings.effort]
        fleet = Fleet(state, cars, work.pool)
        riders = riders[np.argsort(state.legs["opens"][riders], kind="stable")]
        passes = work.passes if self._searches else 0
        total = len(riders) * (passes + 2)
        self._seat_in_turn(fleet, riders, work.width, lambda done: progress(done, total))
        random = np.random.default_rng(state.settings.seed)
        steps = max(work.steps, min(work.least_steps // len(riders), work.least_steps // 200))
        heats = self._heats(riders, _HEAT, passes * _STAGES).reshape(passes, _STAGES)
        for turn in range(passes):
            if turn == passes - 1:
                self._transfers.arrange(fleet, riders, work.transfers)
            legs = self._legs_of(riders)
            done = len(riders) * (turn + 1)
            for batch in _batches(legs, random):
                with fleet.batch(batch, work.width) as options:
                    fleet.draw_up(batch, options, work.width // 2)
                    improve(
                        state, batch, options, steps * len(batch) // passes, heats[turn], random
                    )
                done += len(batch)
                progress(min(done, total), total)
        if passes:
            self._seat_in_turn(fleet, self._unseated(riders), work.width, lambda done: None)
        self._transfers.arrange(fleet, self._unseated(riders), 0)
        fleet.diagnose(self._unseated(riders))
        progress(total, total)

    def _seat_in_turn(
        self, fleet: Fleet, legs: Ints, width: int, report: Callable[[int], None]
    ) -> None:
        size = min(max(len(fleet.cars) // 4, 64), _BATCH)
        if self._state.settings.policy == "paper":
            size = max(len(legs), 1)
        for start in range(0, len(legs), size):
            batch = legs[start : start + size]
            with fleet.batch(batch, width) as options:
                self._seat(fleet, batch, options, self._watch)
            report(start + len(batch))

    def _nearest(self, movable: Ints, waiting: Ints, count: int) -> Ints:
        """The movable legs nearest in time to the waiting ones."""
        if not self._searches or len(movable) <= count:
            return movable if self._searches else movable[:0]
        opens = self._state.legs["opens"]
        marks = np.sort(opens[waiting])
        above = np.searchsorted(marks, opens[movable])
        gaps = [abs(marks.take(k, mode="clip") - opens[movable]) for k in (above - 1, above)]
        return movable[np.sort(np.argsort(np.minimum(*gaps), kind="stable")[:count])]

    def _unseated(self, rows: Ints) -> Ints:
        legs = self._state.legs
        return rows[(legs["car"][rows] == NOBODY) & (legs["status"][rows] == OPEN)]

    def _legs_of(self, riders: Ints) -> Ints:
        """The riders' legs, in order of time."""
        legs = self._state.legs
        rows = np.flatnonzero(np.isin(legs["rider"], riders) & (legs["status"] == OPEN))
        return rows[np.argsort(legs["opens"][rows], kind="stable")]

    def _heats(self, rows: Ints, span: tuple[float, float], count: int) -> Floats:
        state = self._state
        unit = state.legs["meters" if state.rules["by_meters"][0] else "seconds"][rows].mean()
        return unit * np.geomspace(*span, count + 1)[1:]


def _batches(legs: Ints, random: np.random.Generator) -> list[Ints]:
    """Cut legs into runs, at other places each time."""
    if len(legs) <= _BATCH:
        return [legs]
    return np.split(legs, np.arange(random.integers(_BATCH // 4, _BATCH), len(legs), _BATCH))
