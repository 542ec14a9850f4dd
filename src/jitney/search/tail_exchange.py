"""A move for long routes: two cars, each where it is empty, exchange the rest of their days."""

import numpy as np

from jitney._jit import inline, inner
from jitney.roads.base import Ints
from jitney.roads.metric import UNREACHABLE, trip
from jitney.routing.clock import arrives
from jitney.routing.records import NOBODY, STALE, WORK, Car, Plan, Stop
from jitney.routing.room import update_loads
from jitney.routing.route import fill_stop, update_route
from jitney.search.moves import Move, chance, route_change, save, undo


@inline
def _drive(plan: Plan, car: Car, stop: Stop, place: int) -> int:
    seconds, meters = trip(plan.metric, stop.place, place, car.metered)
    return meters if plan.rules[0].by_meters else seconds


@inline
def _joining_cost(plan: Plan, car: Car, k: int, other: Car, m: int) -> float:
    """The driving that joins a car's stop k to another's stops after m, and those to its end."""
    last, stop = other.count - 1 - other.has_end, plan.stops[car.first + k]
    cost = 0
    if m < last:
        after = plan.stops[other.first + m + 1]
        seconds = trip(plan.metric, stop.place, after.place, False)[0]
        if arrives(plan, stop.earliest + stop.dwell, seconds) > min(after.closes, car.latest):
            return np.inf
        cost, stop = _drive(plan, car, stop, after.place), plan.stops[other.first + last]
    if car.has_end and (k or m < last or car.carpool):
        cost += _drive(plan, car, stop, plan.stops[car.first + car.count - 1].place)
    return cost if cost < UNREACHABLE else np.inf


@inner
def _take_tail(plan: Plan, move: Move, c: int, k: int, start: int, count: int) -> bool:
    """Follow a car's stop k with some saved stops. Returns whether the route keeps every rule."""
    car, free = plan.cars[c], True
    plan.trial[0] = plan.stops[car.first + car.count - 1]
    for n in range(count):
        old = move.saved_stops[start + n]
        leg = plan.legs[old.leg]
        fill_stop(car, plan.stops[car.first + k + 1 + n], leg, old.leg, old.action)
        leg.car, free = c, free and leg.slot != NOBODY
    car.count = k + 1 + count + car.has_end
    if car.has_end:
        plan.stops[car.first + car.count - 1] = plan.trial[0]
        plan.stops[car.first + car.count - 1].seconds = STALE
    update_route(plan, car)
    plan.notes[WORK] += 3 * car.count
    return free and car.valid and update_loads(plan, car)


@inner
def exchange_tails(plan: Plan, move: Move, cars: Ints, a: int, k: int, allowance: float) -> bool:
    """Cut car a where it was last empty by stop k, and exchange with the car and point that suit
    best. Returns whether that was kept. Routes with preferences are left alone."""
    car = plan.cars[a]
    while plan.stops[car.first + k].load:
        k -= 1
    best, cut, least = NOBODY, 0, allowance
    own = _joining_cost(plan, car, k, car, k)
    for b in cars:
        other = plan.cars[b]
        if b == a or car.has_preferences or other.has_preferences or not other.rides:
            continue
        plan.notes[WORK] += other.count // 2
        for m in range(other.count - other.has_end):
            if plan.stops[other.first + m].load == 0:
                cost = _joining_cost(plan, car, k, other, m)
                if cost < np.inf:
                    cost += _joining_cost(plan, other, m, car, k) - own
                    cost -= _joining_cost(plan, other, m, other, m)
                    if cost < least and cost != 0 and chance(move) > 0.3:
                        best, cut, least = b, m, cost
    if best == NOBODY:
        return False
    other, count = plan.cars[best], car.count
    mine, theirs = count - 1 - car.has_end - k, other.count - 1 - other.has_end - cut
    if k + theirs + 2 > car.room or cut + mine + 2 > other.room:
        return False
    save(plan, move, a)
    save(plan, move, best)
    fits = _take_tail(plan, move, a, k, count + cut + 1, theirs)
    if (
        fits
        and _take_tail(plan, move, best, cut, k + 1, mine)
        and route_change(plan, move) <= allowance
    ):
        return True
    undo(plan, move)
    for n in range(cut + 1, cut + 1 + theirs):
        plan.legs[plan.stops[other.first + n].leg].car = best
    for n in range(k + 1, k + 1 + mine):
        plan.legs[plan.stops[car.first + n].leg].car = a
    return False
