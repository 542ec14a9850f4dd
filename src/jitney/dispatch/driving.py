"""Kernels that move cars along their routes as the clock runs."""

import numpy as np

from jitney._jit import inline, inner, lean_kernel
from jitney.dispatch.layout import (
    ABOARD,
    ARRIVED,
    DROPOFF,
    END,
    HEAD,
    NOBODY,
    PICKUP,
    STALE,
    VIA,
    Ints,
    Plan,
    Record,
    Records,
)
from jitney.dispatch.routes import refresh
from jitney.roads.metric import trip

VISIT = np.dtype(
    [
        (name, np.int64)
        for name in ("time", "car", "action", "leg", "place", "seconds", "meters", "aboard")
    ]
)


@inner
def _visit(plan: Plan, c: int, stop: Record, visit: Record) -> None:
    """Carry out a stop, note it, and make it the head of the route."""
    car = plan.cars[c]
    if stop.action == PICKUP:
        plan.legs[stop.leg].status = ABOARD
        car.aboard += plan.legs[stop.leg].party
    elif stop.action == DROPOFF:
        plan.legs[stop.leg].status = ARRIVED
        car.aboard -= plan.legs[stop.leg].party
        car.paid += plan.legs[stop.leg].pay
    visit.time, visit.car, visit.action, visit.leg = stop.time, c, stop.action, stop.leg
    visit.place, visit.aboard = stop.place, car.aboard
    visit.seconds, visit.meters = trip(plan.metric, car.anchor, stop.place, True)
    car.driven += visit.seconds
    car.driven_meters += visit.meters
    car.anchor, car.heading, car.gone = stop.place, NOBODY, stop.action == END
    stop.time += stop.dwell
    stop.action, stop.dwell, stop.leg = HEAD, 0, NOBODY


@inline
def _set_off(plan: Plan, car: Record, at: int, target: int, now: int) -> bool:
    """Start a parked car if it is due to have left. It leaves no sooner than it has to."""
    head = plan.stops[car.first + at]
    seconds, meters = trip(plan.metric, car.anchor, target, True)
    if car.carpool and not car.started and car.count == 2:
        car.gone = now > car.until - seconds  # They wait for riders, and at last go alone.
        return False
    arrives = plan.stops[car.first + at + 1].time if at + 1 < car.count else head.time + seconds
    if arrives > now and arrives - seconds >= now:
        return False
    car.heading, car.left, car.arrives = target, arrives - seconds, arrives
    car.length, car.lead, car.started = meters, 0, True
    head.time = car.left
    return True


@inner
def _drive(plan: Plan, c: int, now: int, visits: Records, count: int) -> int:
    car, at = plan.cars[c], 0
    while not car.gone:
        head, busy = plan.stops[car.first + at], at + 1 < car.count
        car.goal = NOBODY if busy else car.goal
        target = plan.stops[car.first + at + 1].place if busy else car.goal
        if car.heading == NOBODY and (target == NOBODY or not _set_off(plan, car, at, target, now)):
            head.time = max(head.time, now)
            car.gone |= not busy and now > car.until
            break
        on_course = car.heading == target
        if (car.arrives if on_course else head.time) > now:
            break
        if on_course and busy and plan.stops[car.first + at + 1].time == car.arrives:
            at += 1
        else:
            head.action = VIA
            if on_course:
                head.place, head.time, car.goal = target, car.arrives, NOBODY
        _visit(plan, c, plan.stops[car.first + at], visits[count])
        count += 1
    if at:
        for k in range(at, car.count):
            plan.stops[car.first + k - at] = plan.stops[car.first + k]
        car.count -= at
    return count


@lean_kernel
def drive(plan: Plan, cars: Ints, now: int, visits: Records) -> int:
    """Carry out all that is due by `now`. Returns the number of visits written."""
    count = 0
    for c in cars:
        count = _drive(plan, c, now, visits, count)
    return count


@lean_kernel
def place_heads(plan: Plan, cars: Ints, moving: Ints, places: Ints, times: Ints) -> None:
    """Note where and when the moving cars can next change course, and refresh all the cars."""
    for n in range(len(moving)):
        car = plan.cars[moving[n]]
        head = plan.stops[car.first]
        head.place, head.time = places[n], min(times[n], car.arrives)
        if car.metered:
            car.lead = trip(plan.metric, car.anchor, head.place, True)[1]
    for c in cars:
        car = plan.cars[c]
        if car.count > 1:
            plan.stops[car.first + 1].seconds = STALE
        refresh(plan, car)
