"""The kernel that prices a pair: the cheapest way to add a leg to a car's route.

Windows, room and cost are judged at once from each stop's slack. Only where a ride or a shift has a
limit are the cheapest ways that pass then tried in full, on a copy of the route.
"""

import numpy as np

from jitney._jit import inline, inner
from jitney.roads.metric import trip, trip_to
from jitney.routing.clock import arrives, parking, reaches
from jitney.routing.compatibility import NONE, carries_other_leg, company, driver_objection
from jitney.routing.pay import detour_objection
from jitney.routing.records import (
    BLINK,
    DROPOFF,
    NEVER,
    NOBODY,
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
def try_in_full(
    plan: Plan, car: Car, leg: Leg, way: Option, start: int, end: int, others: bool
) -> float:
    """Schedule a copy of stops `start` to `end` of a route, or if not `others` of those two alone,
    with a leg put in. Notes the leg's times, and returns the cost of the delay that it adds:
    infinity if it breaks a limit, and NaN if it makes `end` later and so may break a later one."""
    count, old, trial = 0, 0.0, plan.trial
    for k in range(start, end + 1):
        own = plan.stops[car.first + k]
        if others or k == start or (car.has_end and k == end):
            trial[count] = own
            trial[count].load = own.load * others + (way.i < k <= way.j)
            if not others or way.i == k - 1 or way.j == k - 1:
                trial[count].seconds = STALE
            old += own.weight * (own.time - own.ideal) if k > start else 0.0
            count += 1
        for action in (PICKUP, DROPOFF):
            if k == (way.i if action == PICKUP else way.j):
                fill_stop(car, trial[count], leg, len(plan.legs), action)
                trial[count].load = own.load * others + (action == PICKUP)
                count += 1
    trial[0].earliest = trial[0].time + trial[0].dwell
    plan.notes[WORK] += 2 * count
    if not update_schedule(plan, car, trial[:count]):
        return np.inf
    if end + 1 < car.count and trial[count - 1].time > plan.stops[car.first + end].time:
        return np.nan
    way.pickup, way.arrival = trial[way.i - start + 1].time, trial[way.j - start + 2].time
    return delay_cost(trial[:count]) - old


@inline
def _added_delay(plan: Plan, car: Car, leg: Leg, way: Option) -> float:
    """Unless the shift has a limit, what lies before and after an empty car is timed by itself."""
    start, end, last = 0, car.count - 1, car.count - 1
    if not car.has_limits and car.heading == NOBODY:
        start, end = way.i, min(way.j + 1, last)
        while start and plan.stops[car.first + start].load:
            start -= 1
        while plan.stops[car.first + end].load:
            end += 1
    while True:
        added = try_in_full(plan, car, leg, way, start, end, True)
        if not np.isnan(added):
            return added
        end = last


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
        way.cost -= leg.weight * (way.arrival - leg.ideal)
        way.cost += _added_delay(plan, car, leg, way)
        if way.cost < option.cost:
            _take(option, way.cost, way.driving, way.i, way.j, way.seconds, way.meters)
            option.pickup, option.arrival = way.pickup, way.arrival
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
    if car.max_shift < NEVER and direct and car.rides > car.carried:
        longest = car.max_shift + car.waived_shift
        deadline = min(deadline, stops[car.first + 1].latest + longest)
        if stops[end - 1].earliest - leg.closes > longest:
            return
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
        if bounded and leg.weight and option.cost < np.inf:
            soonest = arrives(plan, pickup + leg.board_time, leg.seconds)
            if floor + leg.weight * (soonest - leg.ideal) >= option.cost:
                break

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
            last_seconds, last_meters = trip_to(
                plan.metric, after.place, leg.destination, car.metered
            )
    if ways:
        _try_cheapest(plan, car, leg, option, ways)
    plan.notes[WORK] += work
    if option.cost >= cutoff:
        option.cost, option.floor = np.inf, cutoff
