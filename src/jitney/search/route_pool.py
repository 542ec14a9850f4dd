"""Remembers the routes that a search passes through: for each set of legs, the cheapest."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jitney._jit import inner
from jitney.roads.base import Floats, Ints
from jitney.routing.by_reference import by_reference
from jitney.routing.records import DROPOFF, NOBODY, Plan

ROUTES, STOPS = range(2)
"""In a pool's `counts`."""
KEY, KIND, FIRST, COUNT = range(4)
"""In a row of its `routes`."""
COST, PLAN_COST = range(2)
"""In a row of its `costs`: the route's own but for using the car, and that of the best plan of
which it was part."""

KIND_KEY = 0x9E3779B1
_STOPS_OF_A_ROUTE = 24


@by_reference
class Pool(NamedTuple):
    """A hash table of routes. Once it is full it takes no more."""

    leg_keys: Ints
    """A route's key is the sum of its legs' and its kind of car's."""
    kinds: Ints
    """For each car, the first that could drive all the same routes at the same cost."""
    counts: Ints
    table: NDArray[np.int32]
    routes: Ints
    costs: Floats
    stops: NDArray[np.int32]
    """As 2 * leg + 1 for a dropoff."""


def new_pool(leg_keys: Ints, kinds: Ints, size: int) -> Pool:
    """With room for so many routes, a power of two."""
    table, stops = np.full(2 * size, NOBODY, np.int32), np.empty(size * _STOPS_OF_A_ROUTE, np.int32)
    rows = np.empty((size, 4), np.int64), np.empty((size, 2))
    return Pool(leg_keys, kinds, np.zeros(16, np.int64), table, *rows, stops)


def clear(pool: Pool) -> None:
    pool.counts[:], pool.table[:] = 0, NOBODY


@inner
def remember(plan: Plan, pool: Pool, c: int, plan_cost: float) -> None:
    car = plan.cars[c]
    count, key = car.count - 1 - car.has_end, pool.kinds[c] * KIND_KEY
    for k in range(car.first + 1, car.first + 1 + count):
        key += pool.leg_keys[plan.stops[k].leg]
    at = key & (len(pool.table) - 1)
    while pool.table[at] != NOBODY and pool.routes[pool.table[at], KEY] != key:
        at = (at + 1) & (len(pool.table) - 1)
    n = pool.table[at]
    if n == NOBODY:
        n, first = pool.counts[ROUTES], pool.counts[STOPS]
        if n == len(pool.routes) or first + count > len(pool.stops):
            return
        pool.table[at], pool.routes[n, KEY], pool.routes[n, KIND] = n, key, pool.kinds[c]
        pool.routes[n, FIRST], pool.routes[n, COUNT] = first, count
        pool.costs[n, COST] = pool.costs[n, PLAN_COST] = np.inf
        pool.counts[ROUTES], pool.counts[STOPS] = n + 1, first + count
    pool.costs[n, PLAN_COST] = min(pool.costs[n, PLAN_COST], plan_cost)
    if car.cost - car.use_cost < pool.costs[n, COST] and count == pool.routes[n, COUNT]:
        pool.costs[n, COST] = car.cost - car.use_cost
        for k in range(count):
            stop = plan.stops[car.first + 1 + k]
            pool.stops[pool.routes[n, FIRST] + k] = 2 * stop.leg + (stop.action == DROPOFF)
