"""The kernel that prices a pair: the cheapest way to add a leg to a car's route."""

import numpy as np

from jitney._jit import inner
from jitney.roads.metric import trip
from jitney.routing.compatibility import NONE, carries_other_leg, company, driver_objection
from jitney.routing.pay import detour_objection
from jitney.routing.records import NEVER, Leg, Option, Plan
from jitney.routing.room import most_load
from jitney.routing.schedule import begins, delay_cost, dropoff_by, first_gap, hop


@inner
def _penalty(plan: Plan, c: int, leg: Leg, i: int, j: int, seconds: int, meters: int) -> float:
    """What preferences add to an insertion's cost: infinity if they forbid it."""
    car = plan.cars[c]
    if car.has_conditions and detour_objection(plan, car, leg, seconds, meters) != NONE:
        return np.inf
    if driver_objection(plan, car, leg)[0] != NONE or carries_other_leg(plan, c, leg):
        return np.inf
    objection, _, friends = company(plan, car, leg, i, j)
    return -friends * plan.rules[0].circle_bonus if objection == NONE else np.inf


@inner
def best_insertion(plan: Plan, leg: Leg, option: Option, limit: float, preferences: bool) -> None:
    """Fill in an option for its car. Its cost is infinite if the leg does not fit.

    The added driving may cost `limit` at most. Without `preferences`, those are ignored.
    """
    car, rules, stops = plan.cars[option.car], plan.rules[0], plan.stops
    option.cost, option.version = np.inf, car.version
    spare = most_load(car, leg, leg.alone and (preferences or not rules.pooling))
    preferences = preferences and (leg.has_preferences or car.has_preferences)
    deadline = min(dropoff_by(car, leg), NEVER - 1)
    end = car.first + car.count
    gaps = car.count - 1 if car.has_end else car.count
    if car.count + 2 > car.room:
        return

    for i in range(first_gap(plan, car, leg), gaps):
        before = stops[car.first + i]
        leaves = before.earliest + before.dwell
        if leaves > leg.closes:
            break
        if before.load > spare:
            continue
        seconds, meters = hop(plan, car, i, leg.origin)
        pickup = begins(leaves, seconds, leg.opens)
        if pickup > leg.closes:
            break  # Going there by way of more stops cannot be quicker.

        # Carry the rider past one more stop at a time. `seconds` and `meters` are the driving
        # added so far, and `others` the cost of the delay to the stops passed.
        leaves, others = pickup + rules.dwell, 0.0
        last_seconds, last_meters = leg.seconds, leg.meters
        for j in range(i, gaps):
            arrival = begins(leaves, last_seconds, -NEVER)
            if arrival > deadline:
                break
            added_seconds, added_meters = seconds + last_seconds, meters + last_meters
            cost = others + leg.weight * (arrival - leg.ideal)
            k = car.first + j + 1
            if k < end:
                after = stops[k]
                if leaves > after.latest:
                    break
                on_seconds, on_meters = trip(plan.metric, leg.destination, after.place, car.metered)
                onward = begins(arrival + rules.dwell, on_seconds, after.opens)
                added_seconds += on_seconds - after.seconds
                added_meters += on_meters - after.meters
                fits = onward <= after.latest and onward < NEVER
                cost += delay_cost(plan, k, end, onward) if fits else np.inf
            else:
                cost += leg.end_cost - stops[end - 1].end_cost
            driving = added_meters if rules.by_meters else added_seconds
            cost += driving
            if preferences and cost < np.inf:
                cost += _penalty(plan, option.car, leg, i, j, added_seconds, added_meters)
            if cost < option.cost and driving <= limit:
                option.cost, option.driving, option.i, option.j = cost, driving, i, j
                option.pickup, option.arrival = pickup, arrival
                option.seconds, option.meters = added_seconds, added_meters

            if j + 1 == gaps or stops[k].load > spare:
                break
            after = stops[k]
            to_seconds = after.seconds
            if j == i:
                to_seconds, to_meters = trip(plan.metric, leg.origin, after.place, car.metered)
                seconds += to_seconds - after.seconds
                meters += to_meters - after.meters
            passing = begins(leaves, to_seconds, after.opens)
            if passing > after.latest:
                break
            others += after.weight * (passing - after.earliest)
            leaves = passing + after.dwell
            last_seconds, last_meters = trip(plan.metric, after.place, leg.destination, car.metered)
