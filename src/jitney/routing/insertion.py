"""The kernel that prices a pair: the cheapest way to add a leg to a car's route.

Windows, room and cost are judged at once from each stop's slack. Only where a ride or a shift has a
limit are the cheapest ways that pass then tried in full, on a copy of the route.
"""

import numpy as np

from jitney._jit import inline, inner
from jitney.roads.metric import trip
from jitney.routing.clock import arrives, parking, reaches
from jitney.routing.compatibility import NONE, carries_other_leg, company, driver_objection
from jitney.routing.pay import detour_objection
from jitney.routing.records import (
    BLINK,
    DROPOFF,
    NEVER,
    PICKUP,
    STALE,
    WORK,
    Car,
    Leg,
    Option,
    Plan,
)
from jitney.routing.room import capacity, has_space, load_of
from jitney.routing.route import fill_stop
from jitney.routing.schedule import (
    delay_cost,
    dropoff_by,
    first_gap,
    hop,
    knock_on,
    update_schedule,
)

_ROUNDING = 2  # Seconds by which a way through another stop may seem quicker.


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
def try_in_full(plan: Plan, car: Car, leg: Leg, i: int, j: int, others: bool) -> int:
    """Schedule a copy of a route, or of its head and end if not `others`, with a leg after stops
    i and j. Returns the stops of that `plan.trial`, or 0 if it breaks a limit."""
    count = 0
    for k in range(car.count):
        if others or k == 0 or (car.has_end and k == car.count - 1):
            plan.trial[count] = plan.stops[car.first + k]
            stop = plan.trial[count]
            if k - 1 in (i, j) or not others:
                stop.seconds = STALE
            stop.load = stop.load * others + (i < k <= j)
            count += 1
        for action in (PICKUP, DROPOFF):
            if k == (i if action == PICKUP else j):
                fill_stop(car, plan.trial[count], leg, len(plan.legs), action)
                plan.trial[count].load = plan.stops[car.first + k].load * others + (
                    action == PICKUP
                )
                count += 1
    plan.notes[WORK] += 2 * count
    return count if update_schedule(plan, car, plan.trial[:count]) else 0


@inner
def _try_cheapest(plan: Plan, car: Car, leg: Leg, option: Option, count: int) -> None:
    """Improve an option by the best of `plan.ways`, whose costs are as yet only lower bounds."""
    ways = plan.ways
    while count:
        least = 0
        for n in range(1, count):
            least = n if ways[n].cost < ways[least].cost else least
        way = ways[least]
        if way.cost >= option.cost:
            return
        stops = try_in_full(plan, car, leg, way.i, way.j, True)
        if stops:
            way.cost += delay_cost(plan.trial[:stops]) - car.delay_cost
            way.cost -= leg.weight * (way.arrival - leg.ideal)
            if way.cost < option.cost:
                _take(option, way.cost, way.driving, way.i, way.j, way.seconds, way.meters)
                option.pickup, option.arrival = (
                    plan.trial[way.i + 1].time,
                    plan.trial[way.j + 2].time,
                )
        count -= 1
        ways[least] = ways[count]


@inline
def _take(
    option: Option, cost: float, driving: float, i: int, j: int, seconds: int, meters: int
) -> None:
    option.cost, option.driving, option.i, option.j = cost, driving, i, j
    option.seconds, option.meters = seconds, meters


@inline
def _overlooks(plan: Plan, i: int, j: int) -> bool:
    """Whether a search passes over this way, as it does one in 64, so that it can end otherwise."""
    blink = plan.notes[BLINK]
    return blink != 0 and ((blink + 977 * i + j) * 2654435761 >> 20) & 63 == 0


@inner
def best_insertion(
    plan: Plan, leg: Leg, option: Option, limit: float, preferences: bool, cutoff: float
) -> None:
    """Fill in an option for its car. Its cost is infinite if no way costs less than `cutoff`.

    The added driving may cost `limit` at most. Without `preferences`, those are ignored.
    """
    car, rules, stops = plan.cars[option.car], plan.rules[0], plan.stops
    option.cost, option.floor, option.version = np.inf, np.inf, car.version
    if car.count + 2 > car.room:
        return
    spare = capacity(car) - load_of(car, leg, leg.alone and (preferences or not rules.pooling))
    preferences = preferences and (leg.has_preferences or car.has_preferences)
    limited, direct = car.limited or leg.max_ride < NEVER, not rules.shortcuts
    deadline, end = dropoff_by(car, leg), car.first + car.count
    gaps = car.count - 1 if car.has_end else car.count
    base = (0.0 if car.rides else car.use_cost) + rules.balance * car.rides
    at_end = leg.end_cost - stops[end - 1].end_cost
    # What the pickup alone adds bounds the whole, where no way round is shorter or earns a bonus.
    bounded = direct and not rules.by_meters and not preferences
    floor = base + min(at_end, 0.0) - _ROUNDING * (1 + leg.weight)
    option.cost, ways, work = cutoff, 0, 4

    for i in range(first_gap(plan, car, leg), gaps):
        before, work = stops[car.first + i], work + 1
        leaves = before.earliest + before.dwell
        if leaves > leg.closes:
            break
        if before.load > spare or (leg.takes_space and not has_space(plan, car, leg, i)):
            continue
        seconds, meters = hop(plan, car, before, i == 0, leg.origin)
        pickup = reaches(plan, car, i == 0, leg.origin, leaves, seconds)
        pickup = max(pickup + parking(plan, before.parked, seconds, meters), leg.opens)
        if pickup > leg.closes:
            if direct:
                break  # Going there by way of more stops cannot be quicker.
            continue

        # Carry the rider past one more stop at a time. `seconds` and `meters` are the driving
        # added so far, `others` the cost of the delay to the stops passed, `aboard` the least
        # time of the ride, and `longer` what is added to the drive that comes next.
        leaves, others, parked = pickup + leg.board_time, 0.0, True
        last_seconds, last_meters = leg.seconds, leg.meters
        aboard, longer = 0, seconds + leg.board_time
        for j in range(i, gaps):
            work += 2
            arrival = arrives(plan, leaves, last_seconds)
            arrival += parking(plan, parked, last_seconds, last_meters)
            arrival = max(arrival, leg.earliest_arrival)
            fits = arrival <= deadline
            if limited and rules.times_add_up:
                fits &= aboard + last_seconds <= leg.max_ride + _ROUNDING
            cost = base + others + leg.weight * (arrival - leg.ideal)
            if direct and not fits:
                break
            if bounded and j > i and cost - base + floor + seconds >= option.cost:
                break
            added_seconds, added_meters = seconds + last_seconds, meters + last_meters
            k = car.first + j + 1
            if k < end:
                after = stops[k]
                if leaves > (after.latest if direct else after.closes):
                    break
                on_seconds, on_meters = trip(plan.metric, leg.destination, after.place, car.metered)
                onward = arrives(plan, arrival + leg.alight_time, on_seconds)
                if after.leg >= 0:
                    onward += parking(plan, True, on_seconds, on_meters)
                added_seconds += on_seconds - after.seconds
                added_meters += on_meters - after.meters
                fits &= onward <= after.latest and onward < NEVER
                if car.limited:
                    longest = longer + last_seconds + leg.alight_time + on_seconds - after.seconds
                    fits &= longest <= after.spare or not direct
                if fits and not limited:
                    cost += knock_on(plan, k, end, onward)
            else:
                cost += at_end
            driving = added_meters if rules.by_meters else added_seconds
            cost += driving
            if fits and preferences:
                cost += _penalty(plan, option.car, leg, i, j, added_seconds, added_meters)
            if fits and cost < option.cost and driving <= limit and not _overlooks(plan, i, j):
                way = plan.ways[ways] if limited else option
                _take(way, cost, driving, i, j, added_seconds, added_meters)
                way.pickup, way.arrival, ways = pickup, arrival, ways + limited
                if ways == len(plan.ways):
                    _try_cheapest(plan, car, leg, option, ways)
                    ways = 0

            if j + 1 == gaps or stops[k].load > spare:
                break
            if leg.takes_space and not has_space(plan, car, leg, j + 1):
                break
            after = stops[k]
            to_seconds, park = after.seconds, after.park
            if j == i:
                to_seconds, to_meters = trip(plan.metric, leg.origin, after.place, car.metered)
                park = parking(plan, True, to_seconds, to_meters) if after.leg >= 0 else 0
                seconds += to_seconds - after.seconds
                meters += to_meters - after.meters
                if car.limited and direct and seconds + leg.board_time > after.spare:
                    break
            passing = max(arrives(plan, leaves, to_seconds) + park, after.opens)
            if passing > (after.latest if direct else after.closes) or passing >= NEVER:
                break
            others += 0.0 if limited else after.weight * (passing - after.earliest)
            leaves, parked, longer = passing + after.dwell, after.leg >= 0, 0
            aboard += to_seconds + park + after.dwell
            last_seconds, last_meters = trip(plan.metric, after.place, leg.destination, car.metered)
    if ways:
        _try_cheapest(plan, car, leg, option, ways)
    plan.notes[WORK] += work
    if option.cost >= cutoff:
        option.cost, option.floor = np.inf, cutoff
