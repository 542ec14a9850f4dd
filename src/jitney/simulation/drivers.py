"""Simulated drivers. They read their routes, drive them, and report to the dispatcher."""

import math
from typing import Generic, NamedTuple

import numpy as np

from jitney._jit import inline, inner, lean_kernel
from jitney.dispatch.engine import Engine
from jitney.dispatch.progress import Positions, Visit, Visits
from jitney.roads.base import Floats, Ints, as_ints
from jitney.roads.metric import trip
from jitney.roads.spread import deviation
from jitney.roads.traffic import Traffic, arrival
from jitney.routing.by_reference import by_reference
from jitney.routing.clock import departs
from jitney.routing.limits import rest_starts
from jitney.routing.records import (
    AFTER_DRIVE,
    BEFORE_DRIVE,
    BREAK,
    NEVER,
    NOBODY,
    PICKUP,
    VIA,
    Car,
    Plan,
    Row,
    Stop,
)
from jitney.routing.typed import Array, Int, Real, Record, Store

END_OF_TIME = NEVER // 2
_DRAWS = 1 << 16


class _Drive(Record, Generic[Int, Real]):
    """A car's move from its last visit, or none."""

    heading: Row[Int]
    left: Int
    arrives: Int
    park: Int  # After it arrives, if it has come for a rider.
    seconds: Int
    meters: Int
    planned: Int  # The arrival that the dispatcher reckoned with.
    pace: Real  # Its real time over the expected.
    number: Int  # Of the car's drives so far.


Drive = _Drive[int, float]
Drives = _Drive[Ints, Floats]


@by_reference
class _World(NamedTuple):
    """How drives really go. With no noise, `draws` is empty."""

    traffic: Traffic
    draws: Floats
    """From the standard normal distribution."""
    deviations: Floats
    """Of log(real / expected), by a drive's whole minutes."""
    transfer_time: int


class Drivers:
    """One for each of the dispatcher's cars."""

    def __init__(self, engine: Engine, noisy: bool) -> None:
        self._engine, self._drives = engine, Store(Drives.blank)
        random = np.random.default_rng(engine.state.settings.seed)
        self._draws = random.standard_normal(_DRAWS * noisy)

    def advance(self, cars: Ints, now: int) -> None:
        """Drive until now. Report every stop made, and where each car can next change course."""
        state = self._engine.state
        self._drives.add(Drives.blank(len(state.cars) - len(self._drives.used)))
        visits = Visits.blank(
            3 * int(state.cars.count[cars].sum() + state.cars.has_limits[cars].sum())
        )
        minutes = 60 * np.arange(240 * (len(self._draws) > 0)) + 30
        draws = self._draws if state.spread else self._draws[:0]
        world = _World(
            state.traffic,
            draws,
            np.array(deviation(state.spread, minutes), float),
            state.settings.transfer_time,
        )
        visits = visits[
            : _drive_all(state.plan, world, self._drives.used.rows, cars, now, visits.rows)
        ]
        if len(visits):
            visits.lat, visits.lon = state.roads.coordinates(visits.place.astype(np.int64))
            self._engine.report_visits(visits)
        moving = cars[self._drives.used.heading[cars] != NOBODY]
        self._engine.report_positions(self._positions(moving, now), cars, now)

    def _positions(self, cars: Ints, now: int) -> Positions:
        state, drives = self._engine.state, self._drives.used[cars]
        found, heads = Positions.blank(len(cars)), state.cars.first[cars]
        found.car, found.place, found.left = cars, state.stops.place[heads], drives.left
        found.heading, found.meters = drives.heading, drives.meters
        found.time = np.maximum(state.stops.time[heads], drives.left)
        found.seconds = state.cars.lead_seconds[cars]
        if len(on := np.flatnonzero(found.time < now)):  # The others are short of their junction.
            left, start, end = drives.left[on], state.cars.anchor[cars[on]], drives.heading[on]
            pace = drives.pace[on]
            expected = left + as_ints(np.ceil((now - left) / pace))
            covered = np.minimum(state.traffic.progresses(left, expected), drives.seconds[on])
            found.place[on], seconds = state.roads.along(as_ints(start), as_ints(end), covered)
            found.seconds[on] = np.clip(seconds, covered, drives.seconds[on])
            found.time[on] = left + np.ceil(
                (state.traffic.arrivals(left, found.seconds[on]) - left) * pace
            )
        found.rest = drives.seconds - found.seconds
        if not (len(self._draws) and state.spread):  # With noise, nobody knows when they arrive.
            reckoned = np.minimum(state.planned.arrivals(found.time, found.rest), drives.planned)
            found.arrives = np.maximum(drives.arrives, reckoned)
        found.parked = (drives.arrives < now) & (drives.park > 0)  # Once begun, it is finished.
        found.time[found.parked] = (drives.arrives + drives.park)[found.parked]
        return found


@inline
def _set_off(
    plan: Plan, world: _World, c: int, drive: Drive, start: int, end: int, left: int
) -> None:
    drive.seconds, drive.meters = trip(plan.metric, start, end, True)
    expected, drive.pace = arrival(world.traffic, left, drive.seconds) - left, 1.0
    if len(world.draws):
        draw = world.draws[(7919 * c + drive.number) % len(world.draws)]
        drive.pace = math.exp(
            draw * world.deviations[min(expected // 60, len(world.deviations) - 1)]
        )
    drive.heading, drive.left, drive.number = end, left, drive.number + 1
    drive.arrives = left + math.ceil(expected * drive.pace)
    drive.planned = arrival(plan.traffic, left, drive.seconds)


@inline
def _due(plan: Plan, world: _World, stop: Stop) -> int:
    """When a stop may be made at the soonest. One that waits for nothing is made on arrival."""
    due = stop.time if stop.time > stop.earliest else stop.opens
    if stop.action == PICKUP:
        leg = plan.legs[stop.leg]
        due = stop.time if leg.max_ride < NEVER else due
        if len(world.draws) and leg.before != NOBODY:
            due = max(due, plan.legs[leg.before].dropped_off + world.transfer_time)
    return due


@inline
def _take_break(car: Car, c: int, place: int, time: int, visit: Visit) -> int:
    visit.car, visit.time, visit.place, visit.action = c, time, place, BREAK
    visit.seconds = visit.took = visit.meters = 0
    return time + car.break_time


@inner
def _drive(
    plan: Plan, world: _World, c: int, drive: Drive, now: int, visits: Array[Visit], count: int
) -> int:
    car, head = plan.cars[c], plan.stops[plan.cars[c].first]
    anchor, place, time, rested = car.anchor, head.place, head.time, car.break_time == 0
    goal, left = car.goal if car.count == 1 else NOBODY, car.left
    k = 2 if car.has_end and car.count == 2 and not car.started else 1
    while k < car.count or goal != NOBODY or drive.heading != NOBODY:
        busy = k < car.count
        before, stop = plan.stops[car.first + k - 1], plan.stops[car.first + (k if busy else 0)]
        target, due, park = (
            (stop.place, _due(plan, world, stop), stop.park) if busy else (goal, time, 0)
        )
        resting = busy and not rested and before.rest in (BEFORE_DRIVE, AFTER_DRIVE)
        if resting:
            due, park = max(rest_starts(car, before, stop, time), time), 0
            target = stop.place if before.rest == AFTER_DRIVE and anchor != stop.place else NOBODY
            if target == NOBODY and drive.heading == NOBODY:
                if due > now:
                    break
                time, rested = _take_break(car, c, anchor, due, visits[count]), True
                count += 1
                continue
        if drive.heading == NOBODY:  # It leaves no sooner than it has to.
            seconds = trip(plan.metric, anchor, target, False)[0]
            leaves = max(time, departs(plan, min(due, stop.time if busy else due) - park, seconds))
            waits = seconds + park == 0 and due > now
            if waits or (leaves >= now and leaves + seconds + park > now):
                break
            leaves = max(leaves, due) if seconds + park == 0 else leaves
            _set_off(plan, world, c, drive, anchor, target, leaves)
            time, drive.park = leaves, park
        elif busy and not resting and place == drive.heading and head.parked and park == 0:
            drive.heading = target  # It has begun to park, and this stop is in the same place.
        on_course, left = drive.heading == target, min(left, drive.left)
        there = max(drive.arrives, time) if on_course else time
        # A car that is early parks and waits. With no time for parking, that is a via.
        ready = max(drive.arrives + park, time, due if plan.rules[0].park_time else time)
        makes_stop = busy and on_course and not resting and ready >= due
        if (ready if makes_stop else there) > now:
            break
        place, time = target if on_course else place, ready if makes_stop else there
        goal = NOBODY if on_course else goal
        visit = visits[count]
        visit.car, visit.time, visit.place, visit.action, visit.left = (
            c,
            time,
            place,
            VIA,
            drive.left,
        )
        visit.seconds, visit.meters = trip(plan.metric, anchor, place, True)
        visit.took = max(min(drive.arrives, time) - drive.left, 0)
        if not (len(world.traffic.kinds) or len(world.draws)):
            visit.took = visit.seconds
        if makes_stop:
            visit.planned, visit.action, visit.leg = True, stop.action, stop.leg
            time, k = time + stop.dwell, k + 1
        anchor, drive.heading, count = place, NOBODY, count + 1
    # With nothing to do, a driver who may yet get riders takes their break as soon as they can.
    if k >= car.count and not (rested or car.carpool) and left < NEVER and now < END_OF_TIME:
        due = max(time, car.break_earliest)
        in_shift = due + car.break_time <= min(car.latest, left + car.max_shift)
        if due <= min(now, car.break_latest) and in_shift and drive.heading == NOBODY:
            _take_break(car, c, anchor, due, visits[count])
            count += 1
    return count


@lean_kernel
def _drive_all(
    plan: Plan, world: _World, drives: Array[Drive], cars: Ints, now: int, visits: Array[Visit]
) -> int:
    """Write the visits that are due by `now`, and return their number."""
    count = 0
    for c in cars:
        if not plan.cars[c].done:
            count = _drive(plan, world, c, drives[c], now, visits, count)
    return count
