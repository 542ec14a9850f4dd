"""The part of the schedule for limits on rides and shifts, and for breaks.

Such a limit is a difference between two stops' times, so the earliest timing can fail where a later
one holds. Starting from the earliest, each stop is put off only as far as a limit forces it. That
ends at the earliest timing that keeps them all, or shows that there is none.
"""

import numpy as np

from jitney._jit import inline, inner
from jitney.roads.metric import UNREACHABLE
from jitney.routing.clock import arrives, departs, reaches
from jitney.routing.records import (
    AFTER_DRIVE,
    AFTER_SHIFT,
    BEFORE_DRIVE,
    BEFORE_SHIFT,
    END,
    NEVER,
    NO_REST,
    NOBODY,
    WORK,
    Car,
    Plan,
    Stop,
)
from jitney.routing.typed import Array

_TURNS_IN_TRAFFIC = 1024
"""A ride that is put off may stay as long, and fit only once it has crept to lighter traffic."""


@inline
def rest_starts(car: Car, stop: Stop, after: Stop, leaves: int) -> int:
    """When the break that follows a stop begins. One at the next place is as late as it can be,
    so that the car leaves late."""
    if stop.rest == AFTER_DRIVE:
        return min(car.break_latest, after.time - after.park - car.break_time)
    return max(leaves, car.break_earliest)


@inline
def shift_length(plan: Plan, car: Car, route: Array[Stop]) -> int:
    """With no break before the first stop."""
    last, first = route[len(route) - 1], route[1]
    left = min(car.left, departs(plan, first.time - first.park, first.seconds))
    return last.time + last.dwell - left


@inline
def _link_rides(plan: Plan, route: Array[Stop]) -> bool:
    """Find each limited ride's pickup, and how much longer each drive on it may be. Returns False
    if a ride is too long even with no waiting."""
    for k in range(len(route)):
        route[k].spare = UNREACHABLE
    for k in range(1, len(route)):
        stop, spare = route[k], route[k].max_ride
        stop.back = 0
        for p in range(k - 1, 0, -1):
            if stop.max_ride == 0:
                break
            spare -= route[p + 1].seconds + route[p + 1].park
            if route[p].leg == stop.leg:
                stop.back = k - p
                break
            spare -= route[p].dwell
        if stop.back and plan.rules[0].times_add_up:
            if spare < 0:
                return False
            for p in range(k - stop.back + 1, k + 1):
                route[p].spare = min(route[p].spare, spare)
    return True


@inner
def _settle(plan: Plan, car: Car, route: Array[Stop], gap: int, rest: int) -> bool:
    """Time a route with this kind of break after stop `gap`."""
    count, start = len(route), route[0].earliest
    longest = car.max_shift + car.waived_shift
    if rest == BEFORE_SHIFT:
        start = max(start, car.break_earliest + car.break_time)
    for k in range(1, count):
        route[k].time = route[k].earliest
    turns = count + 2  # Each settles one more limit of any chain of them.
    for _ in range(turns + _TURNS_IN_TRAFFIC * (not plan.rules[0].times_add_up)):
        leaves, busy = start, 0
        for k in range(1, count):
            stop = route[k]
            ready = reaches(plan, car, k == 1, stop.place, leaves, stop.seconds)
            busy += stop.seconds + stop.park + stop.dwell
            if k == gap + 1 and rest in (BEFORE_DRIVE, AFTER_DRIVE):
                begins = max(leaves if rest == BEFORE_DRIVE else ready, car.break_earliest)
                if begins > car.break_latest:
                    return False
                ready, busy = begins + car.break_time, busy + car.break_time
                if rest == BEFORE_DRIVE:  # A drive that is cut in two may round to a second more.
                    ready = arrives(plan, ready, stop.seconds + (k == 1 and car.heading != NOBODY))
            stop.time = max(stop.time, ready + stop.park)
            if stop.time > stop.latest:
                return False
            leaves = stop.time + stop.dwell
        plan.notes[WORK] += count
        if rest == AFTER_SHIFT and leaves > car.break_latest and not car.waived_break:
            return False
        if leaves - car.left > longest or (busy > longest and plan.rules[0].times_add_up):
            return False
        settled = car.left < NEVER or leaves - longest <= start
        start = start if settled else leaves - longest
        for k in range(count - 1, 1, -1):
            if route[k].back:
                pickup = route[k - route[k].back]
                needed = route[k].time - route[k].max_ride - pickup.dwell
                settled &= needed <= pickup.time
                pickup.time = max(pickup.time, needed)
        if settled:
            return True
    return False


@inline
def _may_rest(car: Car, route: Array[Stop], gap: int, rest: int) -> bool:
    if rest == AFTER_SHIFT:
        return gap == len(route) - 1
    if rest == BEFORE_SHIFT:
        return gap == 0 and car.left == NEVER
    stop = route[gap]
    if gap + 1 == len(route) or stop.load or stop.earliest + stop.dwell > car.break_latest:
        return False
    needless = (
        (gap == 0 and car.left == NEVER) if rest == BEFORE_DRIVE else route[gap + 1].action == END
    )
    return not needless and route[gap + 1].latest >= car.break_earliest + car.break_time


@inner
def keep_limits(plan: Plan, car: Car, route: Array[Stop]) -> bool:
    """Given each stop's `earliest` and `latest`, find its `time`, and the place for any break
    that delays riders least. If there is no such timing, the times stay the earliest."""
    count = len(route)
    if count == 1 + car.has_end and car.left == NEVER:
        route[count - 1].spare = UNREACHABLE
        return True
    linked, least = _link_rides(plan, route), np.inf
    if linked and not car.break_time and _settle(plan, car, route, NOBODY, NO_REST):
        return True
    unhurried, best_gap, best_rest = 0.0, NOBODY, NO_REST
    for k in range(1, count):
        unhurried += route[k].weight * (route[k].earliest - route[k].ideal)
    for rest in range(AFTER_SHIFT, AFTER_DRIVE + 1 if linked and car.break_time else 0):
        for gap in range(count):
            if _may_rest(car, route, gap, rest) and _settle(plan, car, route, gap, rest):
                cost = 0.0
                for k in range(1, count):
                    cost += route[k].weight * (route[k].time - route[k].ideal)
                if cost <= unhurried:
                    route[gap].rest = rest
                    return True
                if cost < least:
                    least, best_gap, best_rest = cost, gap, rest
    if best_gap != NOBODY:
        route[best_gap].rest = best_rest
        return _settle(plan, car, route, best_gap, best_rest)
    for k in range(1, count):
        route[k].time = route[k].earliest
    return False
