"""Ruin and recreate over both ways at once, in which who drives may change too.

A step takes riders out of a few cars and may take a driver off the road. Each person then gets
seats for both ways if there are any, else drives if they can, else is left out.
"""

from typing import NamedTuple

import numpy as np

from jitney._jit import inline, inner, lean_kernel
from jitney.carpooling.day import Day, apart, empty, price, route_cost
from jitney.roads.base import Floats, Ints
from jitney.routing.by_reference import by_reference
from jitney.routing.records import NOBODY, PICKUP, WORK, Car, Cars, Plan, Stop, Stops
from jitney.routing.route import insert, unlink, update_route
from jitney.routing.typed import Array, Bools

A_CAR, LEFT_OUT = 1e7, 1e10
"""In seconds of driving: more than any step can save in what counts for less."""

_MODULUS = 2**31 - 1
_RANDOM, _TOUCHED, _WAITING, _MOVED = range(4)
_MOST_CARS = 5
_BOTH_WAYS = 0.15
_OVERLOOKED = 0.02
_STEP_WORK = 30


@by_reference
class Step(NamedTuple):
    """What a step has changed, so that it can be taken back."""

    counts: Ints
    """The state of the random numbers, and the lengths of `touched`, `waiting` and `moved`."""
    before: Floats
    """What the touched cars and the moved people cost before the step."""
    touched: Ints
    is_touched: Bools
    waiting: Ints
    is_waiting: Bools
    moved: Ints
    is_moved: Bools
    keys: Floats
    drove: Bools
    cars: Array[Car]
    stops: Array[Stop]


def new_step(plan: Plan, seed: int) -> Step:
    trips = len(plan.cars)
    return Step(
        counts=np.array([(seed * 48271 + 12345) % (_MODULUS - 1) + 1, 0, 0, 0]),
        before=np.zeros(1),
        touched=np.zeros(trips, np.int64),
        is_touched=np.zeros(trips, np.bool_),
        waiting=np.zeros(trips, np.int64),
        is_waiting=np.zeros(trips, np.bool_),
        moved=np.zeros(trips, np.int64),
        is_moved=np.zeros(trips, np.bool_),
        keys=np.zeros(trips),
        drove=np.zeros(trips, np.bool_),
        cars=Cars.blank(trips).rows,
        stops=Stops.blank(len(plan.stops)).rows,
    )


@inline
def _random(step: Step) -> float:
    step.counts[_RANDOM] = step.counts[_RANDOM] * 48271 % _MODULUS
    return step.counts[_RANDOM] / _MODULUS


@inner
def _burden(plan: Plan, day: Day, c: int, more: int) -> float:
    """Of a new group's share of the days at the wheel, with so many more to take turns. So five
    neighbours become three and two, and not four and one who always drives."""
    people, car, takers = len(day.drives), plan.cars[c], 1 + more
    if not (day.swap[c % people] and day.may_ride[c % people]):
        return 0.0
    for k in range(car.first + 1, car.first + car.count - 1):
        takers += plan.stops[k].action == PICKUP and day.may_drive[plan.stops[k].leg % people]
    return day.swap[c % people] / (2 * takers)


@inner
def _car_cost(plan: Plan, day: Day, c: int) -> float:
    person = c % len(day.drives)
    if not day.drives[person]:
        return 0.0
    if plan.cars[c].rides and not plan.cars[c].valid:
        return np.inf
    return route_cost(plan, day, c) + _burden(plan, day, c, 0) + (A_CAR + day.turn[person]) / 2


@inner
def _touch(plan: Plan, day: Day, step: Step, c: int) -> None:
    if not step.is_touched[c]:
        car = plan.cars[c]
        step.touched[step.counts[_TOUCHED]] = c
        step.counts[_TOUCHED] += 1
        step.is_touched[c], step.drove[c] = True, day.drives[c % len(day.drives)]
        step.cars[c] = car
        for k in range(car.first, car.first + car.count):
            step.stops[k] = plan.stops[k]
        step.before[0] += _car_cost(plan, day, c)


@inline
def _could_take(day: Day, car: int, trip: int) -> bool:
    for c in day.cars[trip]:
        if c == car or c < 0:
            return c == car
    return False


@inner
def _pairing_cost(plan: Plan, day: Day, person: int) -> float:
    """Of a rider's two drivers; or the gain of one driver with whom they could take turns."""
    people = len(day.drives)
    there, back = plan.legs[person].car, plan.legs[person + people].car
    if there == NOBODY or not day.split[person]:
        return 0.0
    if back != there + people:
        return day.split[person]
    could_swap = day.swap[person] > 0 and day.may_ride[there] and _could_take(day, person, there)
    return -day.swap[person] if could_swap and _could_take(day, person + people, back) else 0.0


@inner
def _move(plan: Plan, day: Day, step: Step, person: int) -> None:
    """Before any change to their seats."""
    if not step.is_moved[person]:
        step.moved[step.counts[_MOVED]], step.is_moved[person] = person, True
        step.counts[_MOVED] += 1
        step.before[0] += _pairing_cost(plan, day, person)


@inner
def _wait(step: Step, person: int) -> None:
    if not step.is_waiting[person]:
        step.waiting[step.counts[_WAITING]], step.is_waiting[person] = person, True
        step.counts[_WAITING] += 1


@inner
def _lift(plan: Plan, day: Day, step: Step, leg: int) -> None:
    c = plan.legs[leg].car
    if c != NOBODY:
        _touch(plan, day, step, c)
        _move(plan, day, step, leg % len(day.drives))
        unlink(plan, leg)
        car = plan.cars[c]
        update_route(plan, car)
        if not car.valid:  # It may have lost the rider who paid for a detour.
            for k in range(car.first + 1, car.first + car.count - 1):
                _wait(step, plan.stops[k].leg % len(day.drives))
                _move(plan, day, step, plan.stops[k].leg % len(day.drives))
            empty(plan, c)


@inner
def _lift_riders(plan: Plan, day: Day, step: Step, c: int, share: float) -> None:
    car = plan.cars[c]
    for k in range(car.count - 2, 0, -1):  # Lifting one moves only the stops after its pickup.
        stop = plan.stops[car.first + k]
        if k < car.count and stop.action == PICKUP and _random(step) < share:
            _wait(step, stop.leg % len(day.drives))
            _lift(plan, day, step, stop.leg)


@inner
def _set_driving(plan: Plan, day: Day, step: Step, person: int, drives: bool) -> None:
    for trip in (person, person + len(day.drives)):
        _touch(plan, day, step, trip)
        _lift(plan, day, step, trip)
        _lift_riders(plan, day, step, trip, 1.0)
    day.drives[person] = drives
    if not drives:
        _wait(step, person)


@inner
def _some_car(day: Day, step: Step, trip: int) -> int:
    """One that could take a trip, more often among the best; or NOBODY."""
    low, high = 0, day.cars.shape[1]
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if day.cars[trip, middle] == NOBODY else (middle + 1, high)
    return day.cars[trip, int(low * _random(step) * _random(step))]


@inner
def _ruin_car(plan: Plan, day: Day, step: Step, trip: int, closing: float) -> None:
    """The car in which this trip is made."""
    people = len(day.drives)
    c = trip if day.drives[trip % people] else plan.legs[trip].car
    if c != NOBODY:
        if day.may_ride[c % people] and _random(step) < closing:
            _set_driving(plan, day, step, c % people, False)
        else:
            _lift_riders(plan, day, step, c, 0.7)
            if _random(step) < _BOTH_WAYS:
                _lift_riders(plan, day, step, (c + people) % (2 * people), 1.0)


@inner
def _ruin(plan: Plan, day: Day, step: Step, seed: int) -> None:
    people = len(day.drives)
    trip = seed + people * (_random(step) < 0.5)
    rides = plan.legs[seed].car != NOBODY
    if not rides and not day.drives[seed]:
        _wait(step, seed)
        step.before[0] += LEFT_OUT
    elif rides and day.may_drive[seed] and _random(step) < 0.25:  # They take the wheel.
        _ruin_car(plan, day, step, trip, 1.0)
        _ruin_car(plan, day, step, (trip + people) % (2 * people), 0.3)
        _set_driving(plan, day, step, seed, True)
    else:
        _ruin_car(plan, day, step, trip, 0.6)
    for _ in range(int(_random(step) * _MOST_CARS)):
        if step.counts[_WAITING]:
            trip = step.waiting[int(_random(step) * step.counts[_WAITING])]
            has_seat = plan.legs[trip].car != NOBODY
            lacks_both = not has_seat and plan.legs[trip + people].car == NOBODY
            trip += people * (_random(step) < 0.5 if lacks_both else has_seat)
        c = _some_car(day, step, trip)
        if c != NOBODY:
            _ruin_car(plan, day, step, c, 0.2)


@inner
def _find_seat(plan: Plan, day: Day, step: Step, leg: int, best: int) -> bool:
    """Fill the option `best`, with no car if the leg has its seat."""
    day.option[best].car, least = NOBODY, np.inf
    if plan.legs[leg].car != NOBODY:
        return True
    people = len(day.drives)
    first, other = leg - leg % people, plan.legs[(leg + people) % (2 * people)].car
    other = day.option[1].car if other == NOBODY and first else other
    for c in day.cars[leg]:
        if c == NOBODY:
            break
        if day.drives[c - first] and plan.cars[c].rides < plan.cars[c].seats:
            extra = apart(day, leg, c)
            extra += day.split[leg - first] if other != NOBODY and abs(c - other) != people else 0.0
            if day.swap[leg - first] and day.may_drive[leg - first]:
                extra += _burden(plan, day, c, 1) - _burden(plan, day, c, 0)
            is_tried = (extra < least or extra <= 0) and _random(step) > _OVERLOOKED
            if is_tried and price(plan, day, leg, c, least - extra, True) < np.inf:
                day.option[best], least = day.option[0], day.option[0].cost + extra
    plan.notes[WORK] += _STEP_WORK
    return least < np.inf


@inner
def _seat(plan: Plan, day: Day, step: Step, person: int) -> bool:
    """Find the seats that a person lacks. One who cannot drive may make a rider take their car."""
    people = len(day.drives)
    _move(plan, day, step, person)
    for way in range(2):
        leg = person + way * people
        if not _find_seat(plan, day, step, leg, way + 1):
            c = NOBODY if day.may_drive[person] else _some_car(day, step, leg)
            if c == NOBODY or day.drives[c % people]:
                return False
            _set_driving(plan, day, step, c % people, True)
            if price(plan, day, leg, c, np.inf, True) == np.inf:
                return False
            day.option[way + 1] = day.option[0]
            if way and not _find_seat(plan, day, step, person, 1):  # That route may have changed.
                return False
    for way in range(2):
        option = day.option[way + 1]
        if option.car != NOBODY:
            _touch(plan, day, step, option.car)
            insert(plan, person + way * people, option)
    return True


@inner
def _recreate(plan: Plan, day: Day, step: Step) -> float:
    """Place the waiting from the last. Returns the cost of those who are left out."""
    cost = 0.0
    while step.counts[_WAITING]:
        step.counts[_WAITING] -= 1
        person = step.waiting[step.counts[_WAITING]]
        step.is_waiting[person] = False
        if day.drives[person] or (day.may_ride[person] and _seat(plan, day, step, person)):
            continue
        if day.may_drive[person]:
            _set_driving(plan, day, step, person, True)
        else:
            _lift(plan, day, step, person)
            _lift(plan, day, step, person + len(day.drives))
            cost += LEFT_OUT
    return cost


@inner
def _order(plan: Plan, day: Day, step: Step) -> None:
    """At random, or those from afar first; and most often those with no car before all."""
    by_distance, carless_first = _random(step) < 0.5, _random(step) < 0.7
    for n in range(step.counts[_WAITING]):
        person, key = step.waiting[n], _random(step)
        key = -plan.legs[person].seconds * (1 + key / 3) if by_distance else key
        key -= A_CAR * (carless_first and not day.may_drive[person])
        while n and step.keys[n - 1] < key:
            step.keys[n], step.waiting[n] = step.keys[n - 1], step.waiting[n - 1]
            n -= 1
        step.keys[n], step.waiting[n] = key, person


@inline
def _link_riders(plan: Plan, c: int, to: int) -> None:
    car = plan.cars[c]
    for k in range(car.first + 1, car.first + car.count - 1):
        plan.legs[plan.stops[k].leg].car = to


@inner
def _end_step(plan: Plan, day: Day, step: Step, keep: bool) -> None:
    touched = step.touched[: step.counts[_TOUCHED]]
    for c in touched:
        step.is_touched[c] = False
        if not keep:
            _link_riders(plan, c, NOBODY)
    for c in touched[: 0 if keep else len(touched)]:
        plan.cars[c], day.drives[c % len(day.drives)] = step.cars[c], step.drove[c]
        for k in range(plan.cars[c].first, plan.cars[c].first + plan.cars[c].count):
            plan.stops[k] = step.stops[k]
        _link_riders(plan, c, c)
    for person in step.moved[: step.counts[_MOVED]]:
        step.is_moved[person] = False
    step.counts[_TOUCHED], step.counts[_MOVED], step.before[0] = 0, 0, 0.0


@lean_kernel
def improve(
    plan: Plan, day: Day, step: Step, people: Ints, work: int, temperature: float, first: bool
) -> None:
    """Take steps from some of these people until so much work is done, and keep each that loses
    less than a random part of `temperature`. Or `first` only place them, in their order."""
    plan.notes[WORK], placed = 0, 0
    while placed < len(people) if first else plan.notes[WORK] < work:
        if first:
            _wait(step, people[placed])
            step.before[0], placed = np.inf, placed + 1
        else:
            _ruin(plan, day, step, people[int(_random(step) * len(people))])
            _order(plan, day, step)
        after = _recreate(plan, day, step)
        for c in step.touched[: step.counts[_TOUCHED]]:
            after += _car_cost(plan, day, c)
        for person in step.moved[: step.counts[_MOVED]]:
            after += _pairing_cost(plan, day, person)
        _end_step(plan, day, step, after <= step.before[0] + temperature * _random(step))
        plan.notes[WORK] += _STEP_WORK
