"""Decides who rides with whom: one live round, or a whole run that is known in advance."""

from collections.abc import Callable

import numpy as np

from jitney.roads.base import Floats, Ints
from jitney.routing.records import (
    NOBODY,
    OPEN,
)
from jitney.routing.state import State
from jitney.search import baselines, diagnosis, effort, waves
from jitney.search.annealing import improve
from jitney.search.shortlists import Fleet
from jitney.search.transfers import Transfers

Progress = Callable[[int, int], None]
"""Is promised_car how much is done, and how much there is in all."""

_SEATERS = {
    "jitney": waves.seat,
    "greedy": baselines.seat_greedily,
    "paper": baselines.seat_as_in_paper,
}
_BATCH = 4000  # Legs searched at once, in advance.
_STAGES = 8  # Temperatures in one pass.
_FEW_CARS = 8
# These three are parts of a mean direct trip: first and last temperatures, and see `search`.
_LIVE_TEMPERATURES = (0.03, 0.003)
_TEMPERATURES = (0.2, 0.003)
_URGE = 0.1


class Planner:
    """Changes routes. It makes no promise itself, and keeps those in each leg's `promised_car`."""

    def __init__(self, state: State, transfers: Transfers, watch: waves.Watcher) -> None:
        self._state, self._transfers, self._watch = state, transfers, watch
        settings = state.settings
        self._seat = _SEATERS[settings.policy]
        self._searches = settings.policy == "jitney" and settings.profit_function is None
        self._live, self._work = effort.LIVE[settings.effort], effort.IN_ADVANCE[settings.effort]

    def plan_round(self, cars: Ints, waiting: Ints, movable: Ints, now: int) -> None:
        """Seat the waiting legs, moving some of the movable ones, and diagnose those left."""
        state, work = self._state, self._live
        fleet = Fleet(state, cars, work.pool)
        # Moving others seldom helps those whom no empty car could take, or an endless queue.
        hopeless = (diagnosis.PARTY, diagnosis.OUT_OF_REACH, diagnosis.DRIVER_DEADLINE)
        faint = int(np.isin(state.legs.obstacle[waiting], hopeless).sum())
        size = min(len(waiting) - faint + faint // 4, 100 + len(cars) // 3)
        movable = self._nearest(movable, waiting, work.neighbours * size * self._searches)
        legs = np.concatenate([waiting, movable])
        with fleet.batch(legs, work.width) as options:
            self._seat(fleet, waiting, options, self._watch)
            if self._searches and size:
                fleet.draw_up(movable, options, 0)
                random = np.random.default_rng([state.settings.seed, now % (1 << 63)])
                temperatures = self._temperatures(
                    legs, _LIVE_TEMPERATURES, min(1 + work.steps // 30, _STAGES)
                )
                improve(state, legs, options, work.steps * size, temperatures, random)
                waves.seat(fleet, waiting, options, self._watch)
        self._transfers.arrange(fleet, waiting, work.transfers, now)
        fleet.diagnose(self._unseated(waiting))

    def plan_all(self, cars: Ints, riders: Ints, progress: Progress) -> None:
        """Seat riders in order of time, search, add transfers, and diagnose those left."""
        state, work = self._state, self._work
        fleet = Fleet(state, cars, work.pool, in_advance=True)
        riders = riders[np.argsort(state.legs.opens[riders], kind="stable")]
        passes = work.passes if self._searches else 0
        done, total = 0, len(riders) * (passes + 2)

        def report(count: int) -> None:
            nonlocal done
            done += count
            progress(min(done, total), total)

        random = np.random.default_rng(state.settings.seed)
        steps = work.total_steps(len(riders)) / len(riders) / work.passes
        temperatures = self._temperatures(riders, _TEMPERATURES, passes * _STAGES).reshape(
            passes, _STAGES
        )
        urgent = self._searches and state.settings.objective == "riders"
        if urgent and len(scarce := self._scarce(fleet, riders)):
            # Riders with few drivers compete among themselves, before others are in their way.
            self._seat_in_turn(fleet, scarce, report)
            self._search(fleet, scarce, temperatures[::2], steps, random, report, urgent=True)
        self._seat_in_turn(fleet, self._unseated(riders), report)
        if passes:
            middle = passes // 2
            self._search(fleet, riders, temperatures[:middle], steps, random, report, urgent)
            self._search(fleet, riders, temperatures[middle:-1], steps, random, report)
            self._transfers.arrange(fleet, riders, work.transfers)
            self._search(fleet, riders, temperatures[-1:], steps, random, report)
            self._seat_in_turn(fleet, self._unseated(riders), report)
        self._transfers.arrange(fleet, self._unseated(riders), 0)
        fleet.diagnose(self._unseated(riders))
        progress(total, total)

    def _scarce(self, fleet: Fleet, riders: Ints) -> Ints:
        """The riders whom only a few of many carpool drivers could take."""
        if self._state.cars.carpool[fleet.cars].sum() <= _FEW_CARS:
            return riders[:0]
        with fleet.batch(riders, _FEW_CARS + 1) as options:
            fleet.draw_up(riders, options, 0)
        return riders[(options.car[:, 0] != NOBODY) & (options.car[:, -1] == NOBODY)]

    def _seat_in_turn(self, fleet: Fleet, legs: Ints, report: Callable[[int], None]) -> None:
        size = min(max(len(fleet.cars) // 4, 64), _BATCH)
        if self._state.settings.policy == "paper":
            size = max(len(legs), 1)
        for start in range(0, len(legs), size):
            batch = legs[start : start + size]
            with fleet.batch(batch, self._work.width) as options:
                self._seat(fleet, batch, options, self._watch)
            report(len(batch))

    def _search(
        self,
        fleet: Fleet,
        riders: Ints,
        passes: Floats,
        steps: float,
        random: np.random.Generator,
        report: Callable[[int], None],
        urgent: bool = False,
    ) -> None:
        """Make a pass for each row of temperatures, with so many steps for each leg."""
        state, width = self._state, self._work.width
        prizes, urge = state.legs.prize[riders], _URGE * self._mean_trip(riders) * urgent
        for temperatures in passes:
            for batch in _batches(self._legs_of(riders), random):
                with fleet.batch(batch, width) as options:
                    fleet.draw_up(batch, options, width // 2)
                    improve(
                        state, batch, options, round(steps * len(batch)), temperatures, random, urge
                    )
                report(len(batch))
        state.legs.prize[riders] = prizes

    def _nearest(self, movable: Ints, waiting: Ints, count: int) -> Ints:
        """So many of the movable legs, those nearest in time to the waiting ones."""
        if len(movable) <= count or not count:
            return movable[:count]
        opens = self._state.legs.opens
        marks = np.sort(opens[waiting])
        above = np.searchsorted(marks, opens[movable])
        gaps = [abs(marks.take(k, mode="clip") - opens[movable]) for k in (above - 1, above)]
        return movable[np.sort(np.argsort(np.minimum(*gaps), kind="stable")[:count])]

    def _unseated(self, rows: Ints) -> Ints:
        legs = self._state.legs
        return rows[(legs.car[rows] == NOBODY) & (legs.status[rows] == OPEN)]

    def _legs_of(self, riders: Ints) -> Ints:
        """The riders' legs, in order of time."""
        legs = self._state.legs
        rows = np.flatnonzero(np.isin(legs.rider, riders) & (legs.status == OPEN))
        return rows[np.argsort(legs.opens[rows], kind="stable")]

    def _temperatures(self, rows: Ints, span: tuple[float, float], count: int) -> Floats:
        return self._mean_trip(rows) * np.geomspace(*span, count + 1)[1:]

    def _mean_trip(self, rows: Ints) -> float:
        """What the mean direct trip of these legs costs."""
        legs = self._state.legs
        return float((legs.meters if self._state.by_meters else legs.seconds)[rows].mean())


def _batches(legs: Ints, random: np.random.Generator) -> list[Ints]:
    """Cut legs into runs, at other places each time."""
    if len(legs) <= _BATCH:
        return [legs]
    return np.split(legs, np.arange(random.integers(_BATCH // 4, _BATCH), len(legs), _BATCH))
