"""Kernels that quickly rule out the cars that cannot be in time for a leg."""

import math

from jitney._jit import inline, inner, lean_kernel
from jitney.roads.base import Floats, Ints
from jitney.roads.metric import EARTH_RADIUS_M, LINES, trip_to
from jitney.roads.traffic import progress
from jitney.routing.records import (
    NEVER,
    Leg,
    Plan,
)

_X, _Y, _Z, _PLACE, _FREE, _UNTIL, _NUMBER, _DUE, _HOME = range(9)
SCREEN_ROWS = _HOME + 3
"""A screen has a column for each car: where and when it is first free, when it must end, and when
a carpool driver is due where."""

CAR, BAND, _TALLY = range(3)
PASSED_ROWS = 3
"""`passed` has a column for each car, and BANDS at least."""
BANDS = 64
"""A leg's boarding window is cut in so many. A car's band is when it could be there."""

_ROUNDING = 2.0  # Seconds by which a way through other stops may seem quicker.


@inline
def _flow(plan: Plan, time: int) -> int:
    """A time on a clock that runs at the pace of the traffic."""
    return progress(plan.traffic, plan.rules[0].epoch, time)


@lean_kernel
def fill_screen(plan: Plan, cars: Ints, moment: int, screen: Floats) -> None:
    """Fleet cars are taken to start from their last stop before `moment`, and no sooner. Only a
    moment before all others rules out no car that could in fact be in time."""
    for n in range(len(cars)):
        car = plan.cars[cars[n]]
        k, free = car.first, -NEVER if car.carpool else moment
        while k + 1 < car.first + car.count and plan.stops[k + 1].earliest <= free:
            k += 1
        head = plan.stops[k]
        for axis in range(3):
            screen[axis, n] = plan.metric.points[head.place, axis]
        screen[_PLACE, n], screen[_FREE, n] = head.place, _flow(plan, max(head.earliest, free))
        screen[_UNTIL, n], screen[_NUMBER, n] = car.latest, cars[n]
        screen[_DUE, n], home = math.inf, plan.stops[car.first + car.count - 1].place
        if car.carpool and car.latest < NEVER and not plan.rules[0].shortcuts:
            screen[_DUE, n] = _flow(plan, car.latest) + 2 * _ROUNDING
            for axis in range(3):
                screen[_HOME + axis, n] = plan.metric.points[home, axis]


@inline
def _straight(plan: Plan, place: int, screen: Floats, row: int, n: int) -> float:
    """The least seconds between a place and a screen's point."""
    square = 0.0
    for axis in range(3):
        square += (screen[row + axis, n] - plan.metric.points[place, axis]) ** 2
    return math.sqrt(square) * plan.metric.pace * EARTH_RADIUS_M


@inner
def sift(plan: Plan, leg: Leg, until: int, whole: bool, screen: Floats, passed: Ints) -> int:
    """List the cars that are on duty `until` then and, going straight there, are in time for a
    leg. With `whole`, a carpool driver must also be in time afterwards. Returns their number."""
    points = plan.metric.points
    x, y, z = points[leg.origin, 0], points[leg.origin, 1], points[leg.origin, 2]
    pace, opens = plan.metric.pace * EARTH_RADIUS_M, float(_flow(plan, leg.opens))
    per_second = BANDS / (max(_flow(plan, leg.closes) - opens, 0) + _ROUNDING)
    if plan.rules[0].shortcuts:  # The way by other stops may be the quicker.
        per_second = 0.0
    for n in range(screen.shape[1]):  # No branch here, so that it is vectorised.
        square = (screen[_X, n] - x) ** 2 + (screen[_Y, n] - y) ** 2 + (screen[_Z, n] - z) ** 2
        late = (screen[_FREE, n] + math.sqrt(square) * pace - opens) * per_second
        passed[BAND, n] = int(max(late, 0.0)) if screen[_UNTIL, n] >= float(until) else BANDS
    count = 0
    for n in range(screen.shape[1]):
        passed[CAR, count], passed[BAND, count] = n, passed[BAND, n]
        count += passed[BAND, n] < BANDS
    listed, count = count, 0
    for k in range(listed):  # Apart from the pricing, so that many look-ups wait on memory at once.
        n, band = passed[CAR, k], passed[BAND, k]
        if plan.metric.kind != LINES:
            seconds = trip_to(plan.metric, int(screen[_PLACE, n]), leg.origin, False)[0]
            band = int(max((screen[_FREE, n] + seconds - opens) * per_second, 0.0))
        if whole and screen[_DUE, n] < math.inf:
            pickup = max(screen[_FREE, n] + _straight(plan, leg.origin, screen, _X, n), opens)
            ends = pickup + leg.seconds + _straight(plan, leg.destination, screen, _HOME, n)
            band = band if ends <= screen[_DUE, n] else BANDS
        passed[CAR, count], passed[BAND, count] = int(screen[_NUMBER, n]), band
        count += band < BANDS
    return count


@inline
def last_band(passed: Ints, count: int, wanted: int) -> int:
    """The first band by which so many of the cars that passed could be there."""
    for band in range(BANDS):
        passed[_TALLY, band] = 0
    for n in range(count):
        passed[_TALLY, passed[BAND, n]] += 1
    for band in range(BANDS):
        wanted -= passed[_TALLY, band]
        if wanted <= 0:
            return band
    return BANDS
