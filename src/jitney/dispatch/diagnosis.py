"""The kernel that finds out how near an unserved rider came to being served."""

import numpy as np

from jitney._jit import inner, lean_kernel
from jitney.dispatch.insertion import price, price_alone
from jitney.dispatch.layout import Floats, Ints, Plan, Record, Records
from jitney.dispatch.screening import CAR, sift
from jitney.dispatch.wishes import (
    ALONE,
    DETOUR,
    NONE,
    company,
    detour_objection,
    driver_objection,
)
from jitney.roads.metric import UNREACHABLE

# Obstacles, from the farthest to the nearest miss. To the two that are about wishes, add the
# objection: one for a car that is taken anyway, and one for a car that had room.
NO_DRIVER, BETWEEN_ROUNDS, PARTY, OUT_OF_REACH, DRIVER_DEADLINE = range(5)
WISH_OF_BUSY_CAR, TAKEN, WISH, NO_GAIN = 10, 30, 40, 60


@inner
def _obstacle(plan: Plan, leg: Record, option: Record) -> tuple[int, int]:
    """What keeps a leg out of the option's car, and the word that it is about."""
    car = plan.cars[option.car]
    in_time, seconds, _ = price_alone(plan, car, leg)
    if not in_time:
        return OUT_OF_REACH, 0
    if seconds >= UNREACHABLE:
        return DRIVER_DEADLINE, 0
    objection, word = driver_objection(plan, car, leg)
    price(plan, leg, option, np.inf, True)
    if option.cost < np.inf:
        return NO_GAIN, 0
    if leg.picky or car.picky or leg.alone:
        price(plan, leg, option, np.inf, False)
    if option.cost == np.inf:
        if objection == NONE and car.driven + seconds > car.budget:
            objection = DETOUR
        return TAKEN if objection == NONE else WISH_OF_BUSY_CAR + objection, word
    if objection == NONE:
        objection, word, _ = company(plan, car, leg, option.i, option.j)
    if objection == NONE and car.fussy:
        objection = detour_objection(plan, car, leg, option.seconds, option.meters)
    return WISH + (ALONE if objection == NONE else objection), word


@lean_kernel
def diagnose(
    plan: Plan, rows: Ints, cars: Ints, screen: Floats, scratch: Records, passed: Ints
) -> None:
    """Raise each leg's `obstacle` to the nearest miss among these cars."""
    most_seats = -1
    for c in cars:
        most_seats = max(most_seats, plan.cars[c].seats)
    for row in rows:
        leg = plan.legs[row]
        if len(cars):
            leg.obstacle = max(leg.obstacle, PARTY if most_seats < leg.party else OUT_OF_REACH)
        for n in range(sift(plan, leg, leg.opens, screen, passed)):
            if plan.cars[passed[CAR, n]].seats >= leg.party:
                scratch[0].car = passed[CAR, n]
                obstacle, word = _obstacle(plan, leg, scratch[0])
                if obstacle > leg.obstacle:
                    leg.obstacle, leg.word = obstacle, word
