"""Kernels that change one car's route and keep its times, loads and cost up to date."""

from jitney._jit import inline, inner, lean_kernel
from jitney.dispatch.layout import (
    DROPOFF,
    NEVER,
    NOBODY,
    PICKUP,
    STALE,
    Ints,
    Plan,
    Record,
)
from jitney.dispatch.wishes import company
from jitney.roads.metric import UNREACHABLE, trip


@inline
def hop(plan: Plan, car: Record, k: int, place: int) -> tuple[int, int]:
    """Seconds and meters from stop k to a place.

    A car that stays on course keeps its time of arrival. The two halves of a move, each rounded,
    could add up to a second more and so break a promise.
    """
    stop = plan.stops[car.first + k]
    if k == 0 and place == car.heading:
        return car.arrives - stop.time, car.length - car.lead
    return trip(plan.metric, stop.place, place, car.metered)


@inner
def refresh(plan: Plan, car: Record) -> None:
    """Work out all that follows from the order of a route's stops."""
    head = plan.stops[car.first]
    clock, load = head.time, head.load
    seconds = meters = pay = 0
    cost, valid, picky = 0.0, True, car.fussy
    for k in range(1, car.count):
        stop = plan.stops[car.first + k]
        if stop.seconds == STALE:
            stop.seconds, stop.meters = hop(plan, car, k - 1, stop.place)
        stop.time = max(clock + stop.seconds, stop.opens)
        clock = stop.time + stop.dwell
        load += stop.change
        stop.load = load
        seconds += stop.seconds
        meters += stop.meters
        cost += stop.weight * (stop.time - stop.ideal)
        valid &= stop.time <= stop.closes and stop.seconds < UNREACHABLE
        picky |= stop.picky
        if car.fussy and stop.action == DROPOFF:
            pay += plan.legs[stop.leg].pay
        if stop.picky and stop.action == PICKUP:
            friends = company(plan, car, plan.legs[stop.leg], k - 1, k - 1)[2]
            cost -= friends * plan.rules[0].circle_bonus
    leave_by = NEVER
    for k in range(car.count - 1, 0, -1):
        stop = plan.stops[car.first + k]
        stop.latest = min(stop.closes, leave_by - stop.dwell)
        leave_by = stop.latest - stop.seconds

    moving = car.heading != NOBODY
    car.planned_seconds = car.driven + (head.time - car.left if moving else 0) + seconds
    car.planned_meters = car.driven_meters + (car.lead if moving else 0) + meters
    car.planned_pay = car.paid + pay
    valid &= car.planned_seconds <= car.budget
    valid &= car.min_pay * (car.planned_meters - car.own_meters) <= 1000 * car.planned_pay
    cost += plan.stops[car.first + car.count - 1].stranding
    car.cost = cost + (meters if plan.rules[0].by_meters else seconds)
    car.valid, car.picky = valid, picky
    car.edits = (car.edits + 1) & 0x7FFFFFFF
    car.version = car.edits


@inner
def insert(plan: Plan, row: int, option: Record) -> None:
    """Put a leg where an option, priced on the car's present route, says."""
    leg, car = plan.legs[row], plan.cars[option.car]
    stops, first = plan.stops, car.first
    i, j = first + option.i, first + option.j
    for k in range(first + car.count - 1, i, -1):
        stops[k + (2 if k > j else 1)] = stops[k]
    car.count += 2
    size = car.seats if leg.alone else leg.party
    for k in (i + 1, j + 2):
        stop, boards = stops[k], k == i + 1
        stop.action = PICKUP if boards else DROPOFF
        stop.place = leg.origin if boards else leg.destination
        stop.change = size if boards else -size
        stop.opens = leg.opens
        stop.closes = leg.closes if boards else min(leg.deadline, car.until)
        stop.weight = 0.0 if boards else leg.weight
        stop.ideal, stop.leg, stop.picky = leg.ideal, row, leg.picky
        stop.dwell, stop.stranding = plan.rules[0].dwell, leg.stranding
        stop.seconds = STALE
        if k + 1 < first + car.count:
            stops[k + 1].seconds = STALE
    leg.car, leg.cost = option.car, option.cost
    refresh(plan, car)


@inner
def unlink(plan: Plan, row: int) -> None:
    """Take a leg's stops out of its car, which then needs a `refresh`."""
    car = plan.cars[plan.legs[row].car]
    kept, stale = car.first + 1, False
    for k in range(car.first + 1, car.first + car.count):
        if plan.stops[k].leg == row:
            stale = True
            continue
        if kept != k:
            plan.stops[kept] = plan.stops[k]
        if stale:
            plan.stops[kept].seconds = STALE
        kept, stale = kept + 1, False
    car.count = kept - car.first
    plan.legs[row].car = NOBODY


@lean_kernel
def refresh_cars(plan: Plan, cars: Ints) -> None:
    for c in cars:
        refresh(plan, plan.cars[c])


@lean_kernel
def unlink_leg(plan: Plan, row: int) -> None:
    unlink(plan, row)


@lean_kernel
def find_pickups(plan: Plan, rows: Ints, times: Ints) -> None:
    """Write when each leg is to be picked up; NEVER if no pickup is planned."""
    for n in range(len(rows)):
        times[n] = NEVER
        if plan.legs[rows[n]].car != NOBODY:
            car = plan.cars[plan.legs[rows[n]].car]
            for k in range(car.first + 1, car.first + car.count):
                if plan.stops[k].leg == rows[n] and plan.stops[k].action == PICKUP:
                    times[n] = plan.stops[k].time
