"""The kernel that finds, for each trip, the cars that could take it."""

import numpy as np

from jitney._jit import inline, lean_kernel
from jitney.carpooling.day import Day, apart, price
from jitney.roads.base import Floats, Ints
from jitney.roads.metric import chord
from jitney.routing.records import NOBODY, Plan

_SHUFFLE = 64  # Seconds, so that people who live in one place do not all list the same cars.
_DRIVES_ANYWAY = 120
HOURS, TOO_FAR, PREFERENCE, POSSIBLE = range(4)
"""How near a trip comes to having a car, from the farthest."""


@inline
def _may_pass(plan: Plan, day: Day, leg: int, c: int) -> bool:
    """By straight lines at the roads' top speed. Three drives may each be rounded down."""
    points, ride, own = plan.metric.points, plan.legs[leg], plan.legs[c]
    around = chord(points, own.origin, ride.origin) + chord(points, ride.origin, ride.destination)
    around += chord(points, ride.destination, own.destination)
    return not around * plan.metric.pace > day.most[c] + 3


@lean_kernel
def find_cars(plan: Plan, day: Day, legs: Ints, ranks: Floats, nearest: Ints) -> None:
    """Fill these legs' rows of `day.cars`, those of their usual group and the least detours first,
    and note their `nearest` miss. `ranks` is a row to work in."""
    people, width = len(day.drives), len(ranks)
    for leg in legs:
        ride, cars, count = plan.legs[leg], day.cars[leg], 0
        first = leg - leg % people
        for c in range(first, first + people):
            if c == leg or not day.may_drive[c - first]:
                continue
            car = plan.cars[c]
            if car.starts > ride.closes or car.latest < ride.opens or not car.seats:
                continue
            nearest[leg] = max(nearest[leg], TOO_FAR)
            if not _may_pass(plan, day, leg, c):
                continue
            bias = apart(day, leg, c) + ((leg * 7919 + c) * 2654435761 >> 16) % _SHUFFLE
            bias -= 0 if day.may_ride[c - first] else _DRIVES_ANYWAY
            cutoff = ranks[width - 1] - bias if count == width else np.inf
            rank = price(plan, day, leg, c, cutoff, True) + bias
            if rank < np.inf:
                k, count = min(count, width - 1), min(count + 1, width)
                while k and ranks[k - 1] > rank:
                    ranks[k], cars[k] = ranks[k - 1], cars[k - 1]
                    k -= 1
                ranks[k], cars[k], nearest[leg] = rank, c, POSSIBLE
            elif nearest[leg] < PREFERENCE and (ride.has_preferences or car.has_conditions):
                fits = price(plan, day, leg, c, np.inf, False) < np.inf
                nearest[leg] = PREFERENCE if fits else TOO_FAR
        for k in range(count, width):
            cars[k] = NOBODY
