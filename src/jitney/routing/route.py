"""Kernels that change one car's route, and keep all that follows from it up to date."""

from jitney._jit import inline, inner, lean_kernel
from jitney.roads.base import Ints
from jitney.routing.clock import arrives
from jitney.routing.compatibility import NONE, company
from jitney.routing.limits import shift_length
from jitney.routing.pay import route_objection, surplus, waive_losses
from jitney.routing.records import (
    DROPOFF,
    END,
    NEVER,
    NOBODY,
    PICKUP,
    SKIPPED,
    STALE,
    VIA,
    Car,
    Leg,
    Option,
    Plan,
    Stop,
)
from jitney.routing.room import load_of, update_loads, update_space
from jitney.routing.schedule import hop, set_window, update_schedule


@inline
def new_version(car: Car) -> None:
    car.edits = (car.edits + 1) & 0x7FFFFFFF
    car.version = car.edits


@inner
def update_route(plan: Plan, car: Car) -> None:
    """Work out a route's times, loads and cost, and whether it keeps every rule."""
    update_loads(plan, car)
    valid = update_schedule(plan, car, plan.stops[car.first : car.first + car.count])
    car.rides, car.limited = car.carried, car.has_limits
    seconds = meters = 0
    car.planned_pay, car.planned_surplus = car.paid, car.surplus
    cost, has_preferences = plan.stops[car.first + car.count - 1].end_cost, car.has_conditions
    for k in range(1, car.count):
        stop = plan.stops[car.first + k]
        seconds += stop.seconds
        meters += stop.meters
        cost += stop.weight * (stop.time - stop.ideal)
        car.rides += stop.action == DROPOFF
        car.limited |= stop.max_ride > 0
        has_preferences |= stop.has_preferences
        if car.has_conditions and stop.action == DROPOFF:
            car.planned_pay += plan.legs[stop.leg].pay
            car.planned_surplus += surplus(car, plan.legs[stop.leg])
        if stop.has_preferences and stop.action == PICKUP:
            friends = company(plan, car, plan.legs[stop.leg], k - 1, k - 1)[2]
            cost -= friends * plan.rules[0].circle_bonus
    car.planned_seconds = car.driven_seconds + car.lead_seconds + seconds
    car.planned_meters = car.driven_meters + car.lead_meters + meters
    if car.has_conditions:
        valid &= route_objection(plan, car) == NONE
    cost += plan.rules[0].balance * (car.rides * (car.rides - 1) // 2)
    cost += car.use_cost if car.rides else 0.0
    car.cost = cost + (meters if plan.rules[0].by_meters else seconds)
    car.valid, car.has_preferences = valid, has_preferences
    new_version(car)


@inline
def fill_stop(car: Car, stop: Stop, leg: Leg, row: int, action: int) -> None:
    """Make a stop a leg's pickup or dropoff."""
    boards, load = action == PICKUP, load_of(car, leg, leg.alone)
    stop.action, stop.leg, stop.seconds, stop.park = action, row, STALE, 0
    stop.place = leg.origin if boards else leg.destination
    stop.change, stop.takes_space = load if boards else -load, leg.takes_space
    stop.weight = 0.0 if boards else leg.weight
    stop.ideal, stop.end_cost, stop.has_preferences = leg.ideal, leg.end_cost, leg.has_preferences
    set_window(car, stop, leg)


@inner
def insert(plan: Plan, row: int, option: Option) -> None:
    """Put a leg where an option, priced on the car's present route, says."""
    leg, car = plan.legs[row], plan.cars[option.car]
    stops, first = plan.stops, car.first
    i, j = first + option.i, first + option.j
    for k in range(first + car.count - 1, i, -1):
        stops[k + (2 if k > j else 1)] = stops[k]
    car.count += 2
    for k in (i + 1, j + 2):
        fill_stop(car, stops[k], leg, row, PICKUP if k == i + 1 else DROPOFF)
        if k + 1 < first + car.count:
            stops[k + 1].seconds = STALE
    leg.car, leg.cost, leg.added_meters = option.car, option.cost, option.meters
    update_route(plan, car)


@inner
def remove_stop(plan: Plan, car: Car, k: int) -> None:
    car.count -= 1
    for later in range(car.first + k, car.first + car.count):
        plan.stops[later] = plan.stops[later + 1]
    plan.stops[car.first + k].seconds = STALE


@inner
def unlink(plan: Plan, row: int) -> None:
    """Take a leg's stops out of its car, which then needs `update_route`."""
    car = plan.cars[plan.legs[row].car]
    for k in range(car.count - 1, 0, -1):
        if plan.stops[car.first + k].leg == row:
            remove_stop(plan, car, k)
    plan.legs[row].car = NOBODY


@lean_kernel
def skip_leg(plan: Plan, row: int) -> None:
    """Free a leg's room and leave its stops for `relax` to remove. It needs no travel times."""
    car = plan.cars[plan.legs[row].car]
    for k in range(car.first + 1, car.first + car.count):
        stop = plan.stops[k]
        if stop.leg == row:
            stop.action, stop.leg, stop.change, stop.weight = SKIPPED, NOBODY, 0, 0.0
            stop.has_preferences = stop.takes_space = False
            stop.opens, stop.closes, stop.dwell, stop.max_ride, stop.park = -NEVER, NEVER, 0, 0, 0
    plan.legs[row].car, car.relaxed = NOBODY, True
    update_loads(plan, car)
    new_version(car)


@inline
def _can_leave_out(plan: Plan, car: Car, k: int) -> bool:
    """Times are rounded, or come from a matrix, so the short cut can be the slower way."""
    if k + 1 == car.count:
        return True
    before, after = plan.stops[car.first + k - 1], plan.stops[car.first + k + 1]
    seconds = hop(plan, car, before, k == 1, after.place)[0]
    longer = seconds - plan.stops[car.first + k].seconds - after.seconds
    in_time = arrives(plan, before.earliest + before.dwell, seconds) + after.park <= after.latest
    return longer <= 0 or (in_time and not car.has_conditions and not car.limited)


@inline
def _widen(plan: Plan, car: Car) -> None:
    route = plan.stops[car.first : car.first + car.count]
    for k in range(1, car.count):
        stop = route[k]
        stop.closes = max(stop.closes, stop.time)
        for p in range(1, k if stop.max_ride else 0):
            if route[p].leg == stop.leg:
                stop.max_ride = max(stop.max_ride, stop.time - route[p].time - route[p].dwell)
    if car.rides > car.carried:
        car.waived_shift = max(shift_length(plan, car, route) - car.max_shift, 0)


@lean_kernel
def relax(plan: Plan, cars: Ints) -> None:
    """Make routes valid as they stand: drop skipped stops, and widen each limit that is already
    broken just as far as that. No later change can then make it worse."""
    for c in cars:
        car = plan.cars[c]
        for k in range(car.first + 1, car.first + car.count):
            stop = plan.stops[k]
            if stop.leg != NOBODY:
                set_window(car, stop, plan.legs[stop.leg])
            else:
                stop.closes = car.latest if stop.action == END else NEVER
        car.waived_shift, car.waived_break = 0, False
        k = 1
        while True:
            update_route(plan, car)
            while k < car.count and plan.stops[car.first + k].action != SKIPPED:
                k += 1
            if k == car.count:
                break
            if _can_leave_out(plan, car, k):
                remove_stop(plan, car, k)
            else:
                plan.stops[car.first + k].action = VIA
        car.relaxed = waive_losses(plan, car) or not car.valid
        if not car.valid:
            _widen(plan, car)
        update_route(plan, car)
        if not car.valid and car.rides > car.carried:  # The break has to wait.
            car.waived_break = True
            update_route(plan, car)


@lean_kernel
def update_routes(plan: Plan, cars: Ints) -> None:
    for c in cars:
        update_route(plan, plan.cars[c])


@lean_kernel
def update_spaces(plan: Plan, cars: Ints) -> None:
    for c in cars:
        update_space(plan, plan.cars[c])


@lean_kernel
def unlink_leg(plan: Plan, row: int) -> None:
    unlink(plan, row)


@lean_kernel
def find_times(plan: Plan, rows: Ints, pickups: Ints, dropoffs: Ints) -> None:
    """Write when each leg was or is to be picked up and dropped off; NEVER if it has no car."""
    for n in range(len(rows)):
        leg = plan.legs[rows[n]]
        pickups[n], dropoffs[n] = leg.picked_up, leg.dropped_off
        if leg.car != NOBODY:
            car = plan.cars[leg.car]
            for k in range(car.first + 1, car.first + car.count):
                if plan.stops[k].leg == rows[n]:
                    times = pickups if plan.stops[k].action == PICKUP else dropoffs
                    times[n] = plan.stops[k].time
