"""Time on a route: the one schedule function, and the quick questions that insertion asks."""

from jitney._jit import inline, inner
from jitney.roads.metric import UNREACHABLE, trip, trip_to
from jitney.routing.clock import arrives, departs, parking, reaches
from jitney.routing.limits import keep_limits
from jitney.routing.records import (
    DROPOFF,
    END,
    NEVER,
    NO_REST,
    PICKUP,
    STALE,
    Car,
    Leg,
    Plan,
    Stop,
)
from jitney.routing.typed import Array


@inline
def hop(plan: Plan, car: Car, stop: Stop, is_head: bool, place: int) -> tuple[int, int]:
    """Seconds and meters from a stop to a place. On course, they are what is left of the move."""
    if is_head and place == car.heading:
        return car.rest_seconds, car.rest_meters
    return trip_to(plan.metric, stop.place, place, car.metered)


@inline
def dropoff_by(car: Car, leg: Leg) -> int:
    """The last moment of a leg's dropoff in a car. The rider is out by the end of its shift."""
    by = min(
        leg.deadline, leg.picked_up + leg.board_time + leg.max_ride, car.latest - leg.alight_time
    )
    return min(by, NEVER - 1)


@inline
def set_window(car: Car, stop: Stop, leg: Leg) -> None:
    """Give a pickup or dropoff the times that its rider and its driver allow."""
    if stop.action == PICKUP:
        stop.opens, stop.closes, stop.dwell, stop.max_ride = (
            leg.opens,
            leg.closes,
            leg.board_time,
            0,
        )
    else:
        stop.opens, stop.closes = leg.earliest_arrival, dropoff_by(car, leg)
        stop.dwell, stop.max_ride = leg.alight_time, leg.max_ride if leg.max_ride < NEVER else 0


@inner
def update_schedule(plan: Plan, car: Car, route: Array[Stop]) -> bool:
    """Time every stop of a route. Returns whether any timing keeps all limits.

    Each dropoff is as soon as it can be. Each pickup is then as late as that allows, so that a
    rider waits at home rather than in a parked car.
    """
    count, head = len(route), route[0]
    leaves, holds, limited = head.earliest, True, car.has_limits
    head.rest = NO_REST
    for k in range(1, count):
        stop, before = route[k], route[k - 1]
        if stop.seconds == STALE:
            stop.seconds, stop.meters = hop(plan, car, before, k == 1, stop.place)
        if count == 2 and stop.action == END and not (car.carpool or car.started):
            stop.seconds = stop.meters = 0  # A fleet car with nothing to do stays where it is.
        if plan.rules[0].park_time:
            park = parking(plan, before.parked, stop.seconds, stop.meters)
            stop.park = park if stop.action in (PICKUP, DROPOFF) else 0
            stop.parked = stop.park == park
        soonest = reaches(plan, car, k == 1, stop.place, leaves, stop.seconds) + stop.park
        stop.time = stop.earliest = max(soonest, stop.opens)
        leaves, stop.rest = stop.earliest + stop.dwell, NO_REST
        holds &= stop.earliest <= stop.closes and stop.seconds < UNREACHABLE
        limited |= stop.max_ride > 0
    leave_by = NEVER
    for k in range(count - 1, 0, -1):
        stop = route[k]
        stop.latest = min(stop.closes, leave_by - stop.dwell)
        leave_by = departs(plan, stop.latest - stop.park, stop.seconds)
    if limited and holds:
        holds = keep_limits(plan, car, route)
    for k in range(count - 2, 0, -1):
        stop, after = route[k], route[k + 1]
        if stop.action == PICKUP and stop.time < stop.closes:
            put_off = departs(plan, after.time - after.park, after.seconds) - stop.dwell
            stop.time = max(stop.time, min(put_off, stop.closes))
    return holds


@inline
def delay_cost(route: Array[Stop]) -> float:
    cost = 0.0
    for k in range(1, len(route)):
        cost += route[k].weight * (route[k].time - route[k].ideal)
    return cost


@inline
def first_gap(plan: Plan, car: Car, leg: Leg) -> int:
    """The first stop after which a pickup could come without making the next stop late."""
    low, high = 0, car.count - 1
    if high == 0 or plan.stops[car.first + 1].latest >= leg.opens or plan.rules[0].shortcuts:
        return 0
    while low < high:
        middle = (low + high) // 2
        if plan.stops[car.first + middle + 1].latest < leg.opens:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def knock_on(plan: Plan, start: int, end: int, time: int) -> float:
    """The cost of the delay to some stops, if the first of them begins at this time."""
    cost = 0.0
    for k in range(start, end):
        stop = plan.stops[k]
        time = arrives(plan, time, stop.seconds) + stop.park if k > start else time
        if time <= stop.earliest:
            break
        cost += stop.weight * (time - stop.earliest)
        time += stop.dwell
    return cost


@inner
def drive_alone(plan: Plan, car: Car, leg: Leg) -> tuple[bool, int, int]:
    """As if the car had no other rider: whether it is in time for the pickup, and the seconds
    and meters of all its driving from now on; UNREACHABLE if a deadline would pass."""
    head = plan.stops[car.first]
    seconds, meters = hop(plan, car, head, True, leg.origin)
    pickup = reaches(plan, car, True, leg.origin, head.earliest, seconds)
    pickup += parking(plan, head.parked, seconds, meters)
    if max(pickup, leg.opens) > leg.closes:
        return False, UNREACHABLE, UNREACHABLE
    finish = arrives(plan, max(pickup, leg.opens) + leg.board_time, leg.seconds)
    finish = max(finish + parking(plan, True, leg.seconds, leg.meters), leg.earliest_arrival)
    seconds, meters = seconds + leg.seconds, meters + leg.meters
    if car.has_end and finish <= car.latest:
        home = plan.stops[car.first + car.count - 1].place
        on_seconds, on_meters = trip(plan.metric, leg.destination, home, car.metered)
        finish = arrives(plan, finish + leg.alight_time, on_seconds)
        seconds, meters = seconds + on_seconds, meters + on_meters
    finish += 0 if car.has_end else leg.alight_time
    if finish > car.latest or finish >= NEVER:
        return True, UNREACHABLE, UNREACHABLE
    return True, seconds, meters
