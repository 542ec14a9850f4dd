"""One day in the engine's records.

Of n people, person p's way in is trip p and their way home is trip n + p. Each trip has a leg and
a car in the rows of that number, whatever the person's role: which of them counts is to be chosen.
"""

from typing import NamedTuple

import numpy as np

from jitney._jit import inline, inner, lean_kernel
from jitney.roads.base import Floats, Ints
from jitney.routing.by_reference import by_reference
from jitney.routing.insertion import best_insertion
from jitney.routing.records import NOBODY, PICKUP, STALE, Option, Plan
from jitney.routing.route import fill_stop, insert, update_route
from jitney.routing.typed import Array, Bools

APART = 43_200.0
"""The seconds of driving that it is worth to keep a rider with their usual group, on one way."""


@by_reference
class Day(NamedTuple):
    """What kernels know of a day, beside the engine's `Plan`."""

    may_drive: Bools
    may_ride: Bools
    drives: Bools
    turn: Floats
    """What it costs to let each person drive: more for those who have had their turn."""
    group: Ints
    """For each trip, its usual group, or NOBODY."""
    split: Floats
    """What it costs if each person has another driver home than in."""
    swap: Floats
    """What it gains if each person rides both ways with someone whom they could drive in turn."""
    most: Floats
    """For each trip, free-flow seconds that its car cannot exceed. It only spares work."""
    cars: Ints
    """For each trip, the best of the cars that could take it as their only rider; then NOBODY."""
    option: Array[Option]


@inline
def apart(day: Day, leg: int, car: int) -> float:
    return APART if day.group[leg] != NOBODY and day.group[leg] != day.group[car] else 0.0


@inline
def route_cost(plan: Plan, day: Day, c: int) -> float:
    car = plan.cars[c]
    cost = car.cost
    for k in range(car.first + 1, car.first + car.count):
        if plan.stops[k].action == PICKUP:
            cost += apart(day, plan.stops[k].leg, c)
    return cost


@inner
def price(plan: Plan, day: Day, leg: int, c: int, cutoff: float, preferences: bool) -> float:
    """Fill the first option with the engine's cheapest way to add a leg to a car."""
    option = day.option[0]
    option.car, limit = c, day.most[c] - plan.cars[c].planned_seconds
    best_insertion(plan, plan.legs[leg], option, limit, preferences, cutoff)
    return option.cost


@inner
def empty(plan: Plan, c: int) -> None:
    car = plan.cars[c]
    for k in range(car.first + 1, car.first + car.count - 1):
        plan.legs[plan.stops[k].leg].car = NOBODY
    plan.stops[car.first + 1] = plan.stops[car.first + car.count - 1]
    plan.stops[car.first + 1].seconds, car.count = STALE, 2
    update_route(plan, car)


@lean_kernel
def fill_cars(plan: Plan, day: Day, cars: Ints, riders: Ints, costs: Floats, keep: bool) -> None:
    """Put each row of riders into its car, in that order, and write the route's cost: infinite
    if one does not fit. Unless `keep`, the car is emptied again."""
    for row in range(len(cars)):
        c, fits = cars[row], True
        for leg in riders[row]:
            if fits and leg != NOBODY:
                fits = price(plan, day, leg, c, np.inf, True) < np.inf
                if fits:
                    insert(plan, leg, day.option[0])
        costs[row] = route_cost(plan, day, c) if fits and plan.cars[c].valid else np.inf
        if not keep:
            empty(plan, c)


@lean_kernel
def measure_cars(plan: Plan, day: Day, cars: Ints) -> float:
    cost = 0.0
    for c in cars:
        cost += route_cost(plan, day, c)
    return cost


@lean_kernel
def repeat_routes(plan: Plan, cars: Ints, legs: Ints, actions: Ints) -> None:
    """Give empty cars the stops, grouped by car, that the same people made on another day.
    A route that no longer holds is left empty."""
    for row in range(len(cars)):
        car = plan.cars[cars[row]]
        last = car.first + car.count - 1
        plan.stops[last + 1] = plan.stops[last]
        plan.stops[last + 1].seconds, car.count = STALE, car.count + 1
        fill_stop(car, plan.stops[last], plan.legs[legs[row]], legs[row], actions[row])
        plan.legs[legs[row]].car = cars[row]
        if row + 1 == len(cars) or cars[row + 1] != cars[row]:
            update_route(plan, car)
            if not car.valid:
                empty(plan, cars[row])
