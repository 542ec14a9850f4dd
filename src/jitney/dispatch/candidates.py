"""Kernels that pick, for each leg, the few cars worth considering, and keep their prices fresh."""

import numpy as np

from jitney._jit import inline, inner, lean_kernel
from jitney.dispatch.insertion import first_gap, price, price_alone
from jitney.dispatch.layout import NOBODY, STALE, Floats, Ints, Plan, Record, Records
from jitney.dispatch.routes import hop, insert
from jitney.dispatch.wishes import NONE, driver_objection
from jitney.roads.metric import EARTH_RADIUS_M, UNREACHABLE, trip

X, Y, Z, PLACE, FREE, UNTIL = range(6)
"""The rows of a screen, which has a column for each car: where and when it is first free."""


@lean_kernel
def fill_screen(plan: Plan, cars: Ints, screen: Floats) -> None:
    for n in range(len(cars)):
        car = plan.cars[cars[n]]
        head = plan.stops[car.first]
        for axis in range(3):
            screen[axis, n] = plan.metric.points[head.place, axis]
        screen[PLACE, n], screen[FREE, n], screen[UNTIL, n] = head.place, head.time, car.until


@inner
def sift(plan: Plan, leg: Record, until: int, cars: Ints, screen: Floats, passed: Ints) -> int:
    """List the cars that are on duty `until` then and, going straight there, are in time for a
    leg. Returns their number."""
    points = plan.metric.points
    x, y, z = points[leg.origin, 0], points[leg.origin, 1], points[leg.origin, 2]
    scale = (plan.metric.pace * EARTH_RADIUS_M) ** 2
    closes = float(leg.closes + 2)  # Times are rounded.
    for n in range(len(cars)):  # No branch here, so that it is vectorised.
        square = (screen[X, n] - x) ** 2 + (screen[Y, n] - y) ** 2 + (screen[Z, n] - z) ** 2
        slack = closes - screen[FREE, n]
        passed[n] = (square * scale <= slack * abs(slack)) & (screen[UNTIL, n] >= float(until))
    count = 0
    for n in range(len(cars)):
        keep = passed[n]
        passed[count] = n
        count += keep
    listed, count = count, 0
    for k in range(listed):  # Apart from the rest, so that many look-ups can wait on memory at once.
        n = passed[k]
        seconds = trip(plan.metric, int(screen[PLACE, n]), leg.origin, False)[0]
        passed[count] = cars[n]
        count += screen[FREE, n] + seconds <= closes
    return count


@inline
def _nearness(plan: Plan, car: Record, leg: Record) -> int:
    """How far out of its way a leg lies for a car, other riders aside; UNREACHABLE if too far."""
    if car.carpool:
        return price_alone(plan, car, leg)[1]
    gap = first_gap(plan, car, leg)
    seconds = hop(plan, car, gap, leg.origin)[0]
    arrival = plan.stops[car.first + gap].time + seconds
    return seconds + max(arrival - leg.opens, 0) if arrival <= leg.closes else UNREACHABLE


@inner
def _rank(ranking: Records, count: int, option: Record) -> int:
    """Put an option into a ranking by cost, if there is room or it beats the last."""
    k = min(count, len(ranking) - 1)
    if k < 0 or (k < count and option.cost >= ranking[k].cost):
        return count
    while k > 0 and ranking[k - 1].cost > option.cost:
        ranking[k] = ranking[k - 1]
        k -= 1
    ranking[k] = option
    return min(count + 1, len(ranking))


@lean_kernel
def shortlist(
    plan: Plan,
    rows: Ints,
    cars: Ints,
    screen: Floats,
    cheapest: int,
    options: Records,
    scratch: Records,
    passed: Ints,
) -> None:
    """Fill each leg's row of options: the `cheapest` cars as they are, its own car, and then the
    nearest, which might take it once other riders move. Unused options have no car."""
    width = options.shape[1]
    trial: Record = scratch[width]
    nearest = scratch[:width]
    for row in rows:
        leg = plan.legs[row]
        chosen: Record = options[leg.slot]
        best = chosen[:cheapest]
        count = near = 0
        for n in range(sift(plan, leg, leg.opens + leg.seconds, cars, screen, passed)):
            car = plan.cars[passed[n]]
            if car.seats < leg.party or passed[n] == leg.car:
                continue
            nearness = _nearness(plan, car, leg)
            if nearness >= UNREACHABLE:
                continue
            if (leg.picky or car.fussy) and driver_objection(plan, car, leg)[0] != NONE:
                continue
            trial.car, trial.version = passed[n], STALE
            trial.cost = nearness - car.own_seconds
            if near < width or trial.cost < nearest[width - 1].cost:
                near = _rank(nearest, near, trial)
            if cheapest:
                price(plan, leg, trial, leg.limit, True)
                if trial.cost < np.inf:
                    count = _rank(best, count, trial)
        priced = count
        if leg.car != NOBODY:
            chosen[count].car, chosen[count].version, chosen[count].cost = leg.car, STALE, np.inf
            count += 1
        for n in range(near):
            listed = count == width
            for k in range(priced):
                listed |= chosen[k].car == nearest[n].car
            if not listed:
                chosen[count].car, chosen[count].version = nearest[n].car, STALE
                chosen[count].cost = np.inf
                count += 1
        for k in range(count, width):
            chosen[k].car, chosen[k].cost = NOBODY, np.inf


@lean_kernel
def reprice(plan: Plan, rows: Ints, options: Records) -> None:
    """Bring some legs' options up to date with their cars' routes."""
    for row in rows:
        leg = plan.legs[row]
        for k in range(options.shape[1]):
            option = options[leg.slot, k]
            if option.car != NOBODY and option.version != plan.cars[option.car].version:
                price(plan, leg, option, leg.limit, True)


@lean_kernel
def take_options(plan: Plan, rows: Ints, options: Records) -> None:
    """Put each leg where its option says. The options are fresh, and for different cars."""
    for n in range(len(rows)):
        insert(plan, rows[n], options[n])
