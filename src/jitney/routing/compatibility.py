"""Who may meet whom."""

from jitney._jit import inner
from jitney.routing.records import (
    ABOARD,
    ARRIVED,
    DROPOFF,
    NOBODY,
    OPEN,
    PICKUP,
    SPLIT,
    Car,
    Leg,
    Person,
    Plan,
)

NONE, NEEDS, DRIVER_NEEDS, AVOID, AVOIDED, CIRCLE, ALONE, DETOUR, PAY, PROFIT, PINNED, SELF = range(
    12
)
"""Objections. With each goes the word that it is about, or 0."""


@inner
def _first_word(plan: Plan, start: int, end: int, other: Person, present: bool) -> int:
    """The first of some words that is (or is not) a tag of another person, or 0."""
    for k in range(start, end):
        word = plan.words[k].hash
        found = present and word == other.name
        for tag in range(other.tags, other.needs):
            found |= plan.words[tag].hash == word
        if found == present:
            return word
    return 0


@inner
def _clash(plan: Plan, rider: Person, other: Person, circles_count: bool) -> tuple[int, int]:
    word = _first_word(plan, rider.avoids, rider.end, other, True)
    if word:
        return AVOID, word
    if _first_word(plan, other.avoids, other.end, rider, True):
        return AVOIDED, 0
    if circles_count and rider.circle != other.circle:
        if rider.circle_only:
            return CIRCLE, rider.circle
        if other.circle_only:
            return CIRCLE, other.circle
    return NONE, 0


@inner
def _is_in_two_places(plan: Plan, car: Car, leg: Leg) -> bool:
    """Whether the rider may be driving at the time, or the driver riding."""
    for start in (leg.person, car.person):
        row = plan.people[start].same
        while row != NOBODY and row != start:
            other, row = plan.people[row], plan.people[row].same
            if start == leg.person and other.car != NOBODY:
                own = plan.cars[other.car]
                if own.person == car.person or (own.rides and _overlap(own, leg)):
                    return True
            elif start == car.person and other.leg != NOBODY:
                ride = plan.legs[other.leg]
                seated = ride.status == OPEN and ride.car != NOBODY
                if (seated or ride.status in (SPLIT, ABOARD, ARRIVED)) and _overlap(car, ride):
                    return True
    return False


@inner
def _overlap(car: Car, leg: Leg) -> bool:
    return car.starts < leg.deadline and leg.opens < car.latest


@inner
def driver_objection(plan: Plan, car: Car, leg: Leg) -> tuple[int, int]:
    """What keeps this rider and this driver apart, whatever the route."""
    rider, driver = plan.people[leg.person], plan.people[car.person]
    if leg.pinned not in (0, driver.name):
        return PINNED, leg.pinned
    if (rider.same != NOBODY or driver.same != NOBODY) and _is_in_two_places(plan, car, leg):
        return SELF, 0
    word = _first_word(plan, rider.needs, rider.avoids, driver, False)
    if word:
        return NEEDS, word
    word = _first_word(plan, driver.needs, driver.avoids, rider, False)
    if word:
        return DRIVER_NEEDS, word
    return _clash(plan, rider, driver, car.carpool or driver.circle != 0)


@inner
def company(plan: Plan, car: Car, leg: Leg, i: int, j: int) -> tuple[int, int, int]:
    """For a ride from after stop i to after stop j: any objection among the riders who would
    meet, its word, and how many of the rider's circle they would meet."""
    rider = plan.people[leg.person]
    friends = 1 if rider.circle != 0 and rider.circle == plan.people[car.person].circle else 0
    unseen = plan.stops[car.first + i].load
    for k in range(i + 1, car.count):
        if k > j and unseen == 0:
            break
        stop = plan.stops[car.first + k]
        meets = stop.action == PICKUP and k <= j
        if stop.action == DROPOFF:
            meets = True  # Unless they board after stop i: then their pickup decides.
            for earlier in range(i + 1, k):
                meets &= plan.stops[car.first + earlier].leg != stop.leg
            unseen += stop.change if meets else 0
        if meets:
            other = plan.people[plan.legs[stop.leg].person]
            objection, word = _clash(plan, rider, other, True)
            if objection != NONE:
                return objection, word, 0
            friends += 1 if rider.circle != 0 and rider.circle == other.circle else 0
    return NONE, 0, friends


@inner
def carries_other_leg(plan: Plan, c: int, leg: Leg) -> bool:
    """Whether a car already has a part in this leg's chain."""
    other = leg.before
    while other != NOBODY:
        if plan.legs[other].car == c:
            return True
        other = plan.legs[other].before
    other = leg.after
    while other != NOBODY:
        if plan.legs[other].car == c:
            return True
        other = plan.legs[other].after
    return False
