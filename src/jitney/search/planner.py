"""Decides who rides with whom: one live round, or a whole run that is known in advance."""

import functools
from collections.abc import Callable

import numpy as np

from jitney.roads.base import Floats, Ints
from jitney.routing.records import (
    NEVER,
    NOBODY,
    OPEN,
    Options,
)
from jitney.routing.state import State
from jitney.search import baselines, effort, ties, waves
from jitney.search.annealing import improve, seat_together
from jitney.search.auction import Auction
from jitney.search.fleet_day import improve_day
from jitney.search.meeting_points import PointChooser
from jitney.search.shortlists import Fleet
from jitney.search.transfers import Transfers

Progress = Callable[[int, int], None]
"""Is told how much is done, and how much there is in all."""


def _seat_by_groups(fleet: Fleet, legs: Ints, options: Options, watch: waves.Watcher) -> None:
    from jitney.search import alonso_mora  # SciPy's solvers are slow to load.

    alonso_mora.seat(fleet, legs, options, watch)


_SEATERS = {
    "jitney": waves.seat,
    "greedy": baselines.seat_greedily,
    "paper": baselines.seat_as_in_paper,
    "alonso-mora": _seat_by_groups,
}
_BATCH = 4000  # Legs searched at once, in advance.
_STAGES = 8  # Temperatures in one pass.
_FEWEST_FOR_A_STAGE = 16  # Waiting legs, in a live round.
_FEW_CARS = 8
_MOST_IN_A_DAY = 2000, 400  # The riders and cars of a day that is searched deeply.
_WORK_OF_A_STEP = 150
# These three are parts of a mean direct trip: first and last temperatures, and see `search`.
_LIVE_TEMPERATURES = (0.03, 0.003)
_TEMPERATURES = (0.2, 0.003)
_URGE = 0.1


class Planner:
    """Changes routes. It makes no promise itself, and keeps those in each leg's `promised_car`."""

    def __init__(
        self, state: State, transfers: Transfers, watch: waves.Watcher, level: str | None = None
    ) -> None:
        self._state, self._transfers, self._watch = state, transfers, watch
        settings, level = state.settings, level or state.settings.effort
        self._searches = settings.policy == "jitney" and settings.profit_function is None
        self._searches &= not state.by_auction  # A driver keeps what they have won.
        self._points = PointChooser(state, searches=self._searches)
        self._live, self._work = effort.LIVE[level], effort.IN_ADVANCE[level]

    def plan_round(self, cars: Ints, waiting: Ints, movable: Ints, now: int) -> None:
        """Seat the waiting legs, moving some of the movable ones, and diagnose those left."""
        state, work = self._state, self._live
        self._note_priorities(np.append(waiting, movable))
        fleet = Fleet(state, cars, work.pool)
        self._points = PointChooser(state, now, self._searches)
        random = np.random.default_rng([state.settings.seed, now % (1 << 63)])
        anew = movable if state.settings.policy == "alonso-mora" else movable[:0]
        with fleet.batch(np.concatenate([waiting, anew]), work.width) as first:
            self._seat(fleet, waiting, first, random)
        first = first[: len(waiting)]
        # Moving others helps none whom no empty car could take, and not an endless queue.
        size = min(int((first.car[:, 0] != NOBODY).sum()), 100 + len(cars) // 3) * self._searches
        left = ((first.car[:, 0] != NOBODY) & (state.legs.car[waiting] == NOBODY)).sum()
        count = work.neighbours * size + min(work.rescuers * left, 2 * size)
        movable = self._in_the_way(movable, waiting, first, count)
        legs = np.concatenate([waiting, movable])
        with fleet.batch(legs, work.width) as options:
            options[: len(waiting)] = first
            if size:
                fleet.draw_up(movable, options, 0)
                stages = min(1 + work.steps // 30, 1 + size // _FEWEST_FOR_A_STAGE, _STAGES)
                temperatures = self._temperatures(legs, _LIVE_TEMPERATURES, stages)
                improve(state, legs, options, work.steps * size, temperatures, random)
                hopeful = waiting[first.car[:, 0] != NOBODY]
                self._seat(fleet, hopeful, options, random, waves.seat)
            self._points.improve(fleet, legs, options, widely=True)
        self._transfers.arrange(fleet, waiting, work.transfers, now)
        self._close_unprofitable(cars)
        fleet.diagnose(self._unseated(waiting))

    def plan_all(self, cars: Ints, riders: Ints, progress: Progress) -> None:
        """Plan for all at once. A small run is also planned at each lower effort, and the best
        plan is kept, so that more effort never gives a worse one."""
        state, levels = self._state, list(effort.IN_ADVANCE)
        lower = levels[: levels.index(state.settings.effort)]
        small = len(riders) <= _BATCH and not state.legs.max_transfers[riders].any()
        starts = {level: state.copy() for level in lower if self._searches and small}
        self._plan_once(cars, riders, progress)
        for level, other in starts.items():
            planner = Planner(other, self._transfers.on(other), lambda wave: None, level)
            planner._plan_once(cars, riders, lambda done, total: None)
            if other.shortfall(riders, cars) < state.shortfall(riders, cars):
                state.adopt(other)
        Fleet(state, cars).diagnose(self._unseated(riders))
        progress(1, 1)

    def _plan_once(self, cars: Ints, riders: Ints, progress: Progress) -> None:
        """Seat riders in order of priority and time, search, and add transfers."""
        state, work = self._state, self._work
        self._note_priorities(np.flatnonzero(state.legs.status == OPEN))
        fleet = Fleet(state, cars, work.pool, in_advance=True)
        riders = riders[np.lexsort((state.legs.opens[riders], -state.legs.priority[riders]))]
        passes = work.passes if self._searches else 0
        done, total = 0, len(riders) * (passes + 2)

        def report(count: int) -> None:
            nonlocal done
            done += count
            progress(min(done, total), total)

        random = np.random.default_rng(state.settings.seed)
        steps = work.total_steps(len(riders)) / len(riders) / work.passes
        temperatures = self._temperatures(riders, _TEMPERATURES, passes * _STAGES)
        temperatures = temperatures.reshape(passes, _STAGES)
        urgent = self._searches and not state.by_meters
        is_day = passes > 0 and self._is_day(cars, riders)
        first = to_chain = riders[:0]
        if urgent and not is_day:
            # Riders with few drivers, or with none, go before others are in their way.
            scarce, stranded = self._scarce(fleet, riders)
            if len(scarce):
                self._seat_in_turn(fleet, scarce, random, report)
                self._search(fleet, scarce, temperatures[::2], steps, random, report, urgent=True)
            if not state.rules.has_priorities[0]:
                first = np.append(scarce, stranded)
                to_chain = self._unseated(first)
                self._transfers.arrange(fleet, to_chain, 0)
        if is_day:
            self._plan_day(fleet, riders, random, lambda part: progress(int(part * 100), 100))
        else:
            self._seat_in_turn(fleet, self._unseated(riders), random, report)
            self._search(fleet, riders, temperatures[: passes // 2], steps, random, report, urgent)
            left = self._unseated(np.setdiff1d(riders, first))
            if self._transfers.give_way(fleet, to_chain, left, work.width):
                self._seat_in_turn(fleet, self._unseated(riders), random, report)
            self._search(fleet, riders, temperatures[passes // 2 : -1], steps, random, report)
        self._points.finish(fleet, riders)
        if passes:
            self._transfers.arrange(fleet, riders, work.transfers)
            if not is_day:
                self._search(fleet, riders, temperatures[-1:], steps, random, report)
            self._seat_in_turn(fleet, self._unseated(riders), random, report)
        if state.settings.policy == "alonso-mora":
            self._seat_the_rest(fleet, riders, random)
        self._transfers.arrange(fleet, self._unseated(riders), 0)
        self._close_unprofitable(cars)

    def _note_priorities(self, legs: Ints) -> None:
        rules, priorities = self._state.rules, self._state.legs.priority[legs]
        rules.lowest_priority[0] = lowest = priorities.min(initial=NEVER)
        rules.has_priorities[0] = priorities.max(initial=lowest) > lowest

    def _is_day(self, cars: Ints, riders: Ints) -> bool:
        """Whether it is mostly a fleet, and small enough to try each rider in every car."""
        few = len(riders) <= _MOST_IN_A_DAY[0] and 0 < len(cars) <= _MOST_IN_A_DAY[1]
        rows = self._state.cars[cars]
        # A least profit is held against what each rider added, which a stored plan does not say.
        return (
            few and 2 * rows.carpool.sum() <= len(cars) and bool((rows.min_profit == -NEVER).all())
        )

    def _plan_day(
        self,
        fleet: Fleet,
        riders: Ints,
        random: np.random.Generator,
        report: Callable[[float], None],
    ) -> None:
        state, cars = self._state, fleet.cars
        with fleet.batch(riders, len(cars)) as every:
            fleet.draw_up(riders, every, 0)
        self._seat_in_turn(fleet, riders, random, lambda count: None)
        hopeful = every.car[:, 0] != NOBODY
        legs, work = riders[hopeful], self._work.day_work(len(riders))
        limited = state.cars.limited[cars].any() or state.cars.has_end[cars].any()
        if not (limited or state.space_kinds or state.cars.use_cost[cars].any()):
            # With no such rule, good plans are found far sooner.
            work = min(work, self._work.total_steps(len(riders)) * _WORK_OF_A_STEP)
        if len(legs):
            with fleet.batch(legs, 0):
                improve_day(state, legs, cars, every[hopeful], work, random, report)

    def _seat(
        self,
        fleet: Fleet,
        legs: Ints,
        options: Options,
        random: np.random.Generator,
        seater: Callable[[Fleet, Ints, Options, waves.Watcher], None] | None = None,
    ) -> None:
        """Seat legs that have slots, one priority after another."""
        state, seater = self._state, seater or _SEATERS[self._state.settings.policy]
        if state.by_auction:
            self._points.propose(legs)
            Auction(fleet).sell_in_turn(legs)
            return Auction(fleet).sell_in_turn(self._points.withdraw(legs))
        for priority in np.unique(state.legs.priority[legs])[::-1]:
            some = self._unseated(legs[state.legs.priority[legs] == priority])
            tied = state.legs.mate[some] != NOBODY
            self._points.propose(some)
            if tied.any():
                fleet.draw_up(
                    ties.with_mates(state, some[tied]), options, options.rows.shape[1] // 2
                )
                seat_together(state, some[tied], options, random)
            if not tied.all():
                seater(fleet, some[~tied], options, self._watch)
            self._points.improve(fleet, some, options)

    def _close_unprofitable(self, cars: Ints) -> None:
        """Empty each car whose new riders do not cover its fixed cost."""
        state, rows = self._state, self._state.cars
        for car in cars[(rows.use_cost[cars] > 0) & (rows.rides[cars] > 0) & ~rows.used[cars]]:
            route = state.route(car)
            riders = np.unique(route.leg[route.leg != NOBODY])
            legs, cost = state.legs[riders], rows.use_cost[car] + route.meters[1:].sum()
            free = (legs.promised_car == NOBODY) & (legs.rider == riders) & (legs.mate == NOBODY)
            if (free & (legs.limit < np.inf)).all() and legs.prize.sum() < cost - rows.own_meters[
                car
            ]:
                for leg in riders.tolist():
                    state.lift(leg)

    def _scarce(self, fleet: Fleet, riders: Ints) -> tuple[Ints, Ints]:
        """The riders whom only a few of many carpool drivers could take, and whom none could."""
        if self._state.cars.carpool[fleet.cars].sum() <= _FEW_CARS:
            return riders[:0], riders[:0]
        with fleet.batch(riders, _FEW_CARS + 1) as options:
            fleet.draw_up(riders, options, 0)
        has_car = options.car[:, 0] != NOBODY
        return riders[has_car & (options.car[:, -1] == NOBODY)], riders[~has_car]

    def _seat_in_turn(
        self, fleet: Fleet, legs: Ints, random: np.random.Generator, report: Callable[[int], None]
    ) -> None:
        size = min(max(len(fleet.cars) // 4, 64), _BATCH)
        if self._state.settings.policy == "paper":
            size = max(len(legs), 1)
        for start in range(0, len(legs), size):
            batch = ties.with_mates(self._state, self._unseated(legs[start : start + size]))
            with fleet.batch(batch, self._work.width) as options:
                self._seat(fleet, batch, options, random)
            report(len(batch))

    def _seat_the_rest(self, fleet: Fleet, riders: Ints, random: np.random.Generator) -> None:
        """Try again while it helps, as live rounds do: one round lists only some of the groups."""
        before = len(riders)
        while 0 < len(left := self._unseated(riders)) < before:
            before = len(left)
            self._seat_in_turn(fleet, left, random, lambda count: None)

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
        urge = _URGE * state.mean_trip(riders) * urgent
        for temperatures in passes:
            for batch in _batches(self._legs_of(riders), random):
                batch = ties.with_mates(state, batch)
                with fleet.batch(batch, width) as options:
                    fleet.draw_up(batch, options, width // 2)
                    improve(
                        state, batch, options, round(steps * len(batch)), temperatures, random, urge
                    )
                    self._points.improve(fleet, batch, options)
                report(len(batch))
        state.legs.urge[riders] = 0

    def _in_the_way(self, movable: Ints, waiting: Ints, options: Options, count: int) -> Ints:
        """So many of the movable legs: first those in the cars that unseated legs want, then in
        those that the other waiting legs listed, and each the nearest in time."""
        if len(movable) <= count or not count:
            return movable[:count]
        legs = self._state.legs
        marks = np.sort(legs.opens[waiting[options.car[:, 0] != NOBODY]])
        above = np.searchsorted(marks, legs.opens[movable])
        gaps = [abs(marks.take(k, mode="clip") - legs.opens[movable]) for k in (above - 1, above)]
        wanted = np.zeros(len(self._state.cars) + 1, np.int64)  # The last stands for no car.
        wanted[options.car] = 1
        wanted[options.car[legs.car[waiting] == NOBODY]] = 2
        order = np.lexsort((np.minimum(*gaps), -wanted[legs.car[movable]]))
        return movable[np.sort(order[:count])]

    def _unseated(self, rows: Ints) -> Ints:
        legs = self._state.legs
        return rows[(legs.car[rows] == NOBODY) & (legs.status[rows] == OPEN)]

    def _legs_of(self, riders: Ints) -> Ints:
        """The riders' legs, in order of time."""
        legs = self._state.legs
        rows = np.flatnonzero(np.isin(legs.rider, riders) & (legs.status == OPEN))
        return rows[np.argsort(legs.opens[rows], kind="stable")]

    def _temperatures(self, rows: Ints, span: tuple[float, float], count: int) -> Floats:
        return self._state.mean_trip(rows) * _cooling(span, count)


@functools.cache
def _cooling(span: tuple[float, float], count: int) -> Floats:
    return np.geomspace(*span, count + 1)[1:]


def _batches(legs: Ints, random: np.random.Generator) -> list[Ints]:
    """Cut legs into runs, at other places each time."""
    if len(legs) <= _BATCH:
        return [legs]
    return np.split(legs, np.arange(random.integers(_BATCH // 4, _BATCH), len(legs), _BATCH))
