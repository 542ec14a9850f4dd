"""The kernel that prices a pair: the cheapest way to add a leg to a car's route."""

import numpy as np

from jitney._jit import inline, inner
from jitney.dispatch.layout import Plan, Record
from jitney.dispatch.routes import hop
from jitney.dispatch.wishes import (
    NONE,
    carries_other_leg,
    company,
    detour_objection,
    driver_objection,
)
from jitney.roads.metric import UNREACHABLE, trip


@inline
def first_gap(plan: Plan, car: Record, leg: Record) -> int:
    """The first stop after which a pickup could come without making the next stop late."""
    low, high = 0, car.count - 1
    if high == 0 or plan.stops[car.first + 1].latest >= leg.opens:
        return 0
    while low < high:
        middle = (low + high) // 2
        if plan.stops[car.first + middle + 1].latest < leg.opens:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def _knock_on(plan: Plan, start: int, end: int, arrival: int) -> float:
    """The cost of the delay to some stops, if the first of them is reached at `arrival`."""
    cost = 0.0
    for k in range(start, end):
        stop = plan.stops[k]
        arrival += stop.seconds if k > start else 0
        if arrival <= stop.time:
            break
        cost += stop.weight * (arrival - stop.time)
        arrival += stop.dwell
    return cost


@inner
def _penalty(plan: Plan, c: int, leg: Record, i: int, j: int, seconds: int, meters: int) -> float:
    """What preferences add to an insertion's cost: infinity if they forbid it."""
    car = plan.cars[c]
    if car.fussy and detour_objection(plan, car, leg, seconds, meters) != NONE:
        return np.inf
    if driver_objection(plan, car, leg)[0] != NONE or carries_other_leg(plan, c, leg):
        return np.inf
    objection, _, friends = company(plan, car, leg, i, j)
    return -friends * plan.rules[0].circle_bonus if objection == NONE else np.inf


@inner
def price(plan: Plan, leg: Record, option: Record, limit: float, wishes: bool) -> None:
    """Fill in an option for its car. Its cost is infinite if the leg does not fit.

    The added driving may cost `limit` at most. Without `wishes`, preferences are ignored.
    """
    car, rules = plan.cars[option.car], plan.rules[0]
    option.cost, option.version = np.inf, car.version
    alone = leg.alone and (wishes or not rules.pooling)
    spare = car.seats - (max(car.seats, leg.party) if alone else leg.party)
    picky = wishes and (leg.picky or car.picky)
    deadline = min(leg.deadline, car.until)
    end = car.first + car.count
    gaps = car.count - 1 if car.carpool else car.count
    if car.count + 2 > car.room:
        return

    for i in range(first_gap(plan, car, leg), gaps):
        before = plan.stops[car.first + i]
        leaves = before.time + before.dwell
        if leaves > leg.closes:
            break
        if before.load > spare:
            continue
        seconds, meters = hop(plan, car, i, leg.origin)
        pickup = max(leaves + seconds, leg.opens)
        if pickup > leg.closes or seconds >= UNREACHABLE:
            break  # Going there by way of more stops cannot be quicker.

        # Carry the rider past one more stop at a time. `seconds` and `meters` are the driving
        # added so far, and `others` the cost of the delay to the stops passed.
        clock, others = pickup + rules.dwell, 0.0
        last_seconds, last_meters = leg.seconds, leg.meters
        for j in range(i, gaps):
            arrival = clock + last_seconds
            if arrival > deadline:
                break
            added_seconds, added_meters = seconds + last_seconds, meters + last_meters
            cost = others + leg.weight * (arrival - leg.ideal)
            k = car.first + j + 1
            if k < end:
                after = plan.stops[k]
                if clock > after.latest:
                    break
                on_seconds, on_meters = trip(plan.metric, leg.destination, after.place, car.metered)
                onward = arrival + rules.dwell + on_seconds
                added_seconds += on_seconds - after.seconds
                added_meters += on_meters - after.meters
                fits = onward <= after.latest and on_seconds < UNREACHABLE
                cost += _knock_on(plan, k, end, onward) if fits else np.inf
            else:
                cost += leg.stranding - plan.stops[end - 1].stranding
            driving = added_meters if rules.by_meters else added_seconds
            cost += driving
            if picky and cost < np.inf:
                cost += _penalty(plan, option.car, leg, i, j, added_seconds, added_meters)
            if cost < option.cost and driving <= limit:
                option.cost, option.driving, option.i, option.j = cost, driving, i, j
                option.pickup, option.arrival = pickup, arrival
                option.seconds, option.meters = added_seconds, added_meters

            if j + 1 == gaps or plan.stops[k].load > spare:
                break
            after = plan.stops[k]
            if j == i:
                to_seconds, to_meters = trip(plan.metric, leg.origin, after.place, car.metered)
                seconds += to_seconds - after.seconds
                meters += to_meters - after.meters
                clock += to_seconds
            else:
                clock += after.seconds
            clock = max(clock, after.opens)
            if clock > after.latest:
                break
            others += after.weight * (clock - after.time)
            clock += after.dwell
            last_seconds, last_meters = trip(plan.metric, after.place, leg.destination, car.metered)


@inner
def price_alone(plan: Plan, car: Record, leg: Record) -> tuple[bool, int, int]:
    """As if the car had no other rider: whether it is in time for the pickup, and the seconds
    and meters of all its driving from now on; UNREACHABLE if a deadline would pass."""
    dwell = plan.rules[0].dwell
    seconds, meters = hop(plan, car, 0, leg.origin)
    pickup = max(plan.stops[car.first].time + seconds, leg.opens)
    if pickup > leg.closes or seconds >= UNREACHABLE:
        return False, UNREACHABLE, UNREACHABLE
    finish = pickup + dwell + leg.seconds
    seconds, meters = seconds + leg.seconds, meters + leg.meters
    if car.carpool and finish <= car.until:
        home = plan.stops[car.first + car.count - 1].place
        on_seconds, on_meters = trip(plan.metric, leg.destination, home, car.metered)
        finish += dwell + on_seconds
        seconds, meters = seconds + on_seconds, meters + on_meters
    if finish > car.until:
        return True, UNREACHABLE, UNREACHABLE
    return True, seconds, meters
