"""Time on a route: the one schedule function, and the quick questions that insertion asks."""

from jitney._jit import inline, inner
from jitney.roads.metric import UNREACHABLE, trip
from jitney.routing.records import DROPOFF, END, NEVER, PICKUP, STALE, Car, Leg, Plan, Stop


@inline
def hop(plan: Plan, car: Car, k: int, place: int) -> tuple[int, int]:
    """Seconds and meters from stop k to a place.

    A car that stays on course keeps its time of arrival. The two halves of a move, each rounded,
    could add up to a second more and so break a promise.
    """
    stop = plan.stops[car.first + k]
    if k == 0 and place == car.heading:
        return car.arrives - stop.earliest, car.rest_meters
    return trip(plan.metric, stop.place, place, car.metered)


@inline
def begins(leaves: int, seconds: int, opens: int) -> int:
    """When a stop can begin, after a drive to it. NEVER if no road leads there."""
    return max(leaves + seconds, opens) if seconds < UNREACHABLE else NEVER


@inline
def dropoff_by(car: Car, leg: Leg) -> int:
    return min(leg.deadline, car.latest)


@inline
def set_window(plan: Plan, car: Car, stop: Stop) -> None:
    """Give a stop the times that its rider and its driver allow."""
    if stop.action in (PICKUP, DROPOFF):
        leg = plan.legs[stop.leg]
        stop.opens = leg.opens if stop.action == PICKUP else -NEVER
        stop.closes = leg.closes if stop.action == PICKUP else dropoff_by(car, leg)
        stop.dwell = plan.rules[0].dwell
    else:
        stop.opens, stop.dwell = -NEVER, 0
        stop.closes = car.latest if stop.action == END else NEVER


@inner
def update_schedule(plan: Plan, car: Car) -> bool:
    """Time every stop of a route. Returns whether all limits hold.

    Each dropoff is as soon as it can be. Each pickup is then as late as that allows, so that a
    rider waits at home rather than in a parked car.
    """
    leaves, holds = plan.stops[car.first].earliest, True
    for k in range(1, car.count):
        stop = plan.stops[car.first + k]
        if stop.seconds == STALE:
            stop.seconds, stop.meters = hop(plan, car, k - 1, stop.place)
        stop.earliest = max(leaves + stop.seconds, stop.opens)
        leaves = stop.earliest + stop.dwell
        holds &= stop.earliest <= stop.closes and stop.seconds < UNREACHABLE
    leave_by, leaves = NEVER, -NEVER
    for k in range(car.count - 1, 0, -1):
        stop = plan.stops[car.first + k]
        stop.latest = min(stop.closes, leave_by - stop.dwell)
        put_off = min(stop.closes, leaves - stop.dwell) if stop.action == PICKUP else -NEVER
        stop.time = max(stop.earliest, put_off)
        leave_by, leaves = stop.latest - stop.seconds, stop.time - stop.seconds
    return holds


@inline
def first_gap(plan: Plan, car: Car, leg: Leg) -> int:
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
def delay_cost(plan: Plan, start: int, end: int, time: int) -> float:
    """The cost of the delay to some stops, if the first of them begins at this time."""
    cost = 0.0
    for k in range(start, end):
        stop = plan.stops[k]
        time = begins(time, stop.seconds, stop.opens) if k > start else time
        if time <= stop.earliest:
            break
        cost += stop.weight * (time - stop.earliest)
        time += stop.dwell
    return cost


@inner
def drive_alone(plan: Plan, car: Car, leg: Leg) -> tuple[bool, int, int]:
    """As if the car had no other rider: whether it is in time for the pickup, and the seconds
    and meters of all its driving from now on; UNREACHABLE if a deadline would pass."""
    dwell = plan.rules[0].dwell
    seconds, meters = hop(plan, car, 0, leg.origin)
    pickup = begins(plan.stops[car.first].earliest, seconds, leg.opens)
    if pickup > leg.closes:
        return False, UNREACHABLE, UNREACHABLE
    finish = begins(pickup + dwell, leg.seconds, -NEVER)
    seconds, meters = seconds + leg.seconds, meters + leg.meters
    if car.has_end and finish <= car.latest:
        home = plan.stops[car.first + car.count - 1].place
        on_seconds, on_meters = trip(plan.metric, leg.destination, home, car.metered)
        finish = begins(finish + dwell, on_seconds, -NEVER)
        seconds, meters = seconds + on_seconds, meters + on_meters
    if finish > car.latest or finish == NEVER:
        return True, UNREACHABLE, UNREACHABLE
    return True, seconds, meters
