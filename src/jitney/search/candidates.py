"""Kernels that pick, for each leg, the few cars worth considering, and keep their prices fresh."""

import numpy as np

from jitney._jit import inline, inner, lean_kernel
from jitney.roads.base import Floats, Ints
from jitney.roads.metric import UNREACHABLE
from jitney.routing.clock import arrives, reaches
from jitney.routing.compatibility import NONE, SELF, driver_objection
from jitney.routing.insertion import best_insertion
from jitney.routing.records import (
    NOBODY,
    STALE,
    Car,
    Leg,
    Option,
    Plan,
)
from jitney.routing.room import fits_empty
from jitney.routing.route import insert
from jitney.routing.schedule import drive_alone, first_gap, hop
from jitney.routing.typed import Array
from jitney.search.screening import BAND, BANDS, CAR, last_band, sift


@inline
def _nearness(plan: Plan, car: Car, leg: Leg) -> int:
    """How far out of its way a leg lies for a car, other riders aside; UNREACHABLE if too far."""
    if car.carpool and not plan.rules[0].shortcuts:
        return drive_alone(plan, car, leg)[1]
    gap = first_gap(plan, car, leg)
    before = plan.stops[car.first + gap]
    seconds = hop(plan, car, before, gap == 0, leg.origin)[0]
    arrival = reaches(plan, car, gap == 0, leg.origin, before.earliest, seconds)
    if arrival > leg.closes:
        return UNREACHABLE - plan.rules[0].shortcuts
    return min(seconds + max(arrival - leg.opens, 0), UNREACHABLE - 1)


@inner
def _rank(ranking: Array[Option], count: int, option: Option) -> int:
    """Put an option into a ranking by cost, if there is room or it beats the last."""
    k = min(count, len(ranking) - 1)
    if k < 0 or (k < count and option.cost >= ranking[k].cost):
        return count
    while k > 0 and ranking[k - 1].cost > option.cost:
        ranking[k] = ranking[k - 1]
        k -= 1
    ranking[k] = option
    return min(count + 1, len(ranking))


@inline
def _fill_up(chosen: Array[Option], count: int, own_car: int, nearest: Array[Option]) -> None:
    """After the priced options, list the leg's own car and the nearest, as yet unpriced."""
    priced = count
    for k in range(priced, len(chosen)):
        chosen[k].car, chosen[k].version, chosen[k].cost = NOBODY, STALE, np.inf
    if own_car != NOBODY:
        chosen[count].car = own_car
        count += 1
    for n in range(len(nearest)):
        listed = count == len(chosen)
        for k in range(priced):
            listed |= chosen[k].car == nearest[n].car
        if not listed:
            chosen[count].car = nearest[n].car
            count += 1


@lean_kernel
def shortlist(
    plan: Plan,
    rows: Ints,
    screen: Floats,
    cheapest: int,
    pool: int,
    options: Array[Option],
    scratch: Array[Option],
    passed: Ints,
) -> None:
    """Fill each leg's row of options: the `cheapest` cars as they are, its own car, and then the
    nearest, which might take it once other riders move. Unused options have no car.

    The `pool` of cars that could come soonest is looked at first, and the rest only if too few
    of those fit.
    """
    width = options.shape[1]
    trial = scratch[width]
    nearest = scratch[:width]
    for row in rows:
        leg = plan.legs[row]
        best = options[leg.slot, :cheapest]
        ride = 0 if plan.rules[0].shortcuts else leg.seconds
        total = sift(plan, leg, arrives(plan, leg.opens, ride), True, screen, passed)
        count = near = low = 0
        for high in (last_band(passed, total, pool), int(BANDS)):
            for n in range(total):
                if not low <= passed[BAND, n] <= high:
                    continue
                c = passed[CAR, n]
                car = plan.cars[c]
                if not fits_empty(plan, car, leg) or c == leg.car:
                    continue
                nearness = _nearness(plan, car, leg)
                if nearness >= UNREACHABLE:
                    continue
                choosy = leg.has_preferences or car.has_conditions
                if choosy and driver_objection(plan, car, leg)[0] not in (NONE, SELF):
                    continue
                trial.car, trial.cost = c, nearness - car.own_seconds
                if near < width or trial.cost < nearest[width - 1].cost:
                    near = _rank(nearest, near, trial)
                if cheapest:
                    cutoff = best[count - 1].cost if count == cheapest else np.inf
                    best_insertion(plan, leg, trial, leg.limit, True, cutoff)
                    count = _rank(best, count, trial) if trial.cost < np.inf else count
            if count == cheapest and near == width:
                break
            low = high + 1
        _fill_up(options[leg.slot], count, leg.car, nearest[:near])


@lean_kernel
def reprice(plan: Plan, rows: Ints, options: Array[Option]) -> None:
    """Bring some legs' options up to date with their cars' routes."""
    for row in rows:
        leg = plan.legs[row]
        for k in range(options.shape[1]):
            option = options[leg.slot, k]
            if option.car == NOBODY:
                continue
            car = plan.cars[option.car]
            # Whether someone may ride or drive depends on other routes too.
            double = (
                plan.people[leg.person].same != NOBODY or plan.people[car.person].same != NOBODY
            )
            if option.version != car.version or double:
                best_insertion(plan, leg, option, leg.limit, True, np.inf)


@lean_kernel
def take_options(plan: Plan, rows: Ints, options: Array[Option]) -> None:
    """Put each leg where its option says. The options are fresh, and for different cars."""
    for n in range(len(rows)):
        leg, car = plan.legs[rows[n]], plan.cars[options[n].car]
        if (
            not (leg.has_preferences or car.has_conditions)
            or driver_objection(plan, car, leg)[0] == NONE
        ):
            insert(plan, rows[n], options[n])
