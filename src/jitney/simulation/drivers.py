"""Simulated drivers. They read their routes, drive them, and report to the dispatcher."""

from typing import Generic

import numpy as np

from jitney._jit import inline, inner, lean_kernel
from jitney.dispatch.engine import Engine
from jitney.dispatch.progress import Positions, Visit, Visits
from jitney.roads.base import Ints
from jitney.roads.metric import trip
from jitney.routing.records import NOBODY, VIA, Plan, Row
from jitney.routing.typed import Array, Int, Record, Store


class _Drive(Record, Generic[Int]):
    """A car's move from its last visit, or none."""

    heading: Row[Int]
    left: Int
    arrives: Int
    meters: Int


Drive = _Drive[int]
Drives = _Drive[Ints]


class Drivers:
    """One for each of the dispatcher's cars."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._drives = engine, Store(Drives.blank)

    def advance(self, cars: Ints, now: int) -> None:
        """Drive until now. Report every stop made, and where each car can next change course."""
        state = self._engine.state
        self._drives.add(Drives.blank(len(state.cars) - len(self._drives.used)))
        visits = Visits.blank(2 * int(state.cars.count[cars].sum()))
        visits = visits[: _drive_all(state.plan, self._drives.used.rows, cars, now, visits.rows)]
        if len(visits):
            visits.lat, visits.lon = state.roads.coordinates(visits.place.astype(np.int64))
            self._engine.report_visits(visits)
        moving = cars[self._drives.used.heading[cars] != NOBODY]
        self._engine.report_positions(self._positions(moving, now), cars, now)

    def _positions(self, cars: Ints, now: int) -> Positions:
        state, drives, found = (
            self._engine.state,
            self._drives.used[cars],
            Positions.blank(len(cars)),
        )
        heads = state.cars.first[cars]
        found.car, found.place = cars, state.stops.place[heads]
        found.heading, found.arrives, found.meters = drives.heading, drives.arrives, drives.meters
        found.time = np.maximum(state.stops.time[heads], drives.left)
        if len(on := np.flatnonzero(found.time < now)):  # The others are short of their junction.
            ends = state.cars.anchor[cars[on]].astype(np.int64), drives.heading[on].astype(np.int64)
            found.place[on], seconds = state.roads.along(*ends, now - drives.left[on])
            found.time[on] = np.clip(drives.left[on] + seconds, now, drives.arrives[on])
        found.seconds = found.time - drives.left
        return found


@inline
def _set_off(plan: Plan, drive: Drive, start: int, end: int, free: int, due: int, now: int) -> bool:
    """Start a parked car if it is due to have left. It leaves no sooner than it has to."""
    seconds, meters = trip(plan.metric, start, end, True)
    left = max(free, due - seconds)
    if left >= now and left + seconds > now:
        return False
    drive.heading, drive.left, drive.arrives, drive.meters = end, left, left + seconds, meters
    return True


@inner
def _drive(plan: Plan, c: int, drive: Drive, now: int, visits: Array[Visit], count: int) -> int:
    car, k = plan.cars[c], 1
    anchor, place, time = car.anchor, plan.stops[car.first].place, plan.stops[car.first].time
    goal = car.goal if car.count == 1 else NOBODY
    if car.has_end and car.count == 2 and not car.started:
        return count
    while k < car.count or goal != NOBODY or drive.heading != NOBODY:
        busy = k < car.count
        stop = plan.stops[car.first + (k if busy else 0)]
        target = stop.place if busy else goal
        if drive.heading == NOBODY:
            if not _set_off(plan, drive, anchor, target, time, stop.time if busy else time, now):
                break
            time = drive.left
        if drive.heading == target:
            if drive.arrives > now:
                break
            place, time, goal = target, drive.arrives, NOBODY
        elif time > now:
            break
        visit = visits[count]
        visit.car, visit.time, visit.place, visit.action = c, time, place, VIA
        visit.seconds, visit.meters = trip(plan.metric, anchor, place, True)
        if busy and drive.heading == target and time >= stop.time:
            visit.planned, visit.action, visit.leg = True, stop.action, stop.leg
            time, k = time + stop.dwell, k + 1
        anchor, drive.heading, count = place, NOBODY, count + 1
    return count


@lean_kernel
def _drive_all(plan: Plan, drives: Array[Drive], cars: Ints, now: int, visits: Array[Visit]) -> int:
    """Write the visits that are due by `now`, and return their number."""
    count = 0
    for c in cars:
        if not plan.cars[c].done:
            count = _drive(plan, c, drives[c], now, visits, count)
    return count
