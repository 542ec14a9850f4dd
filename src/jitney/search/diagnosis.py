"""The kernel that finds out how near an unserved rider came to being served."""

import numpy as np

from jitney._jit import inner, lean_kernel
from jitney.roads.base import Floats, Ints
from jitney.roads.metric import UNREACHABLE
from jitney.routing.clock import departs
from jitney.routing.compatibility import ALONE, DETOUR, NONE, PAY, company, driver_objection
from jitney.routing.insertion import best_insertion, try_in_full
from jitney.routing.pay import detour_objection, too_far
from jitney.routing.records import (
    NEVER,
    Leg,
    Option,
    Plan,
)
from jitney.routing.room import fits_empty
from jitney.routing.schedule import drive_alone
from jitney.routing.typed import Array
from jitney.search.screening import CAR, sift

# Obstacles, from the farthest to the nearest miss. To the two that are about preferences, add the
# objection: one for a car that is taken anyway, and one for a car that had room.
UNTRIED, NO_DRIVER, PARTY, OUT_OF_REACH, DRIVER_DEADLINE = range(5)
PREFERENCE_OF_BUSY_CAR, TAKEN, PREFERENCE, NO_GAIN = 10, 30, 40, 60


@inner
def _obstacle(plan: Plan, leg: Leg, option: Option) -> tuple[int, int]:
    """What keeps a leg out of the option's car, and the word that it is about."""
    car = plan.cars[option.car]
    best_insertion(plan, leg, option, np.inf, True, np.inf)
    if option.cost < np.inf:
        return NO_GAIN, 0
    in_time, seconds, _ = drive_alone(plan, car, leg)
    if not in_time:
        return OUT_OF_REACH, 0
    limited = car.has_limits or leg.max_ride < NEVER
    option.i = option.j = 0
    if limited and try_in_full(plan, car, leg, option, 0, car.count - 1, False) == np.inf:
        seconds = UNREACHABLE
    if seconds >= UNREACHABLE:
        return DRIVER_DEADLINE, 0
    objection, word = driver_objection(plan, car, leg)
    if leg.has_preferences or car.has_preferences or leg.alone:
        best_insertion(plan, leg, option, np.inf, False, np.inf)
    if option.cost == np.inf:
        if objection == NONE and too_far(car, car.driven_seconds + seconds):
            objection = DETOUR
        return TAKEN if objection == NONE else PREFERENCE_OF_BUSY_CAR + objection, word
    if objection == NONE:
        objection, word, _ = company(plan, car, leg, option.i, option.j)
    if objection == NONE and car.has_conditions:
        objection = detour_objection(plan, car, leg, option.seconds, option.meters)
    word = car.min_pay_per_km if objection == PAY else word
    return PREFERENCE + (ALONE if objection == NONE else objection), word


@lean_kernel
def diagnose(
    plan: Plan, rows: Ints, cars: Ints, screen: Floats, scratch: Array[Option], passed: Ints
) -> None:
    """Raise each leg's `obstacle` to the nearest miss among these cars."""
    for row in rows:
        leg = plan.legs[row]
        leg.obstacle = max(leg.obstacle, NO_DRIVER)
        for c in cars:
            if leg.obstacle >= OUT_OF_REACH:
                break
            car = plan.cars[c]
            leaves_by = departs(plan, car.latest, 0 if car.started else car.own_seconds)
            is_theirs = leg.pinned in (0, plan.people[car.person].name)
            if is_theirs and car.starts <= leg.closes and leaves_by >= leg.opens:
                leg.obstacle = OUT_OF_REACH if fits_empty(plan, car, leg) else PARTY
        if leg.obstacle < OUT_OF_REACH:
            continue
        for n in range(sift(plan, leg, leg.opens, leg.obstacle >= DRIVER_DEADLINE, screen, passed)):
            car = plan.cars[passed[CAR, n]]
            if fits_empty(plan, car, leg) and leg.pinned in (0, plan.people[car.person].name):
                scratch[0].car = passed[CAR, n]
                obstacle, word = _obstacle(plan, leg, scratch[0])
                if obstacle > leg.obstacle:
                    leg.obstacle, leg.word = obstacle, word
