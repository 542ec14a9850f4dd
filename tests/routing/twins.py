"""Slow, obvious versions of the kernels. A route is a list of (leg, whether it boards)."""

import itertools
import math

import numpy as np

from jitney.routing.records import DROPOFF, PICKUP


def route_of(state, car):
    stops = state.route(car).rows[["leg", "action"]].tolist()
    return [(leg, action == PICKUP) for leg, action in stops if action in (PICKUP, DROPOFF)]


def cost(state, c, route):
    """Drive the route, and return its cost, or infinity if it breaks a limit."""
    car, head = state.cars.rows[c], state.route(c).rows[0]
    here, clock, load, total = head.place, head.time, 0, 0.0

    def drive(there):
        seconds, meters = state.roads.trips(np.array([here]), np.array([there]))
        return seconds[0], (seconds if not state.by_meters else meters)[0]

    for row, boards in route:
        leg = state.legs.rows[row]
        there = leg["origin" if boards else "destination"]
        seconds, effort = drive(there)
        here, clock, total = there, max(clock + seconds, leg.opens), total + effort
        load += leg.party if boards else -leg.party
        if load > car.seats or clock > min(leg["closes" if boards else "deadline"], car.latest):
            return math.inf
        total += 0 if boards else leg.weight * (clock - leg.ideal)
        clock += state.settings.stop_time
    if car.has_end:
        seconds, effort = drive(state.route(c).rows[-1].place)
        return total + effort if clock + seconds <= car.latest else math.inf
    return total


def insertions(route, leg):
    for i, j in itertools.combinations_with_replacement(range(len(route) + 1), 2):
        yield [*route[:i], (leg, True), *route[i:j], (leg, False), *route[j:]]


def added_cost(state, car, leg):
    route = route_of(state, car)
    return min(cost(state, car, new) for new in insertions(route, leg)) - cost(state, car, route)


def best_plan(state):
    """The most riders that can be served, and the least cost of that, by trying everything."""

    def cheapest(car, legs):
        routes = [[]]
        for leg in legs:
            routes = [new for route in routes for new in insertions(route, leg)]
            routes = [route for route in routes if cost(state, car, route) < math.inf]
        return min((cost(state, car, route) for route in routes), default=math.inf)

    cars, legs = range(len(state.cars)), range(len(state.legs))
    subsets = [s for size in range(len(legs) + 1) for s in itertools.combinations(legs, size)]
    costs = {(car, subset): cheapest(car, subset) for car in cars for subset in subsets}
    plans = []
    for choice in itertools.product([None, *cars], repeat=len(legs)):
        total = sum(costs[car, tuple(n for n in legs if choice[n] == car)] for car in cars)
        if total < math.inf:
            plans.append((choice.count(None), total))
    unserved, total = min(plans)
    return len(legs) - unserved, total
