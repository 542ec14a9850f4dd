"""Kernels that list the groups of legs that a car could add to its route, smallest first."""

from typing import Generic

import numpy as np

from jitney._jit import inline, inner, lean_kernel
from jitney.roads.base import Floats, Ints
from jitney.routing.insertion import best_insertion
from jitney.routing.records import NOBODY, Car, Option, Plan, Row, Short, Stop
from jitney.routing.room import update_loads
from jitney.routing.route import insert, unlink, update_route
from jitney.routing.typed import Array, Int, Real, Record

MOST_LEGS = 30
"""That are tried in one car."""
FEW_STOPS = 10
"""With no more than these, all of a car's legs counted, every order of their stops is tried."""


class _Group(Record, Generic[Int, Real]):
    """The route of the group `parent`, or the car's own, with a leg after stops `i` and `j`."""

    car: Row[Int]
    parent: Row[Int]
    leg: Row[Int]
    rank: Short[Int]  # Of the leg, among the car's.
    members: Int  # A bit for each rank.
    size: Short[Int]
    i: Short[Int]
    j: Short[Int]
    meters: Short[Int]
    cost: Real  # Over that of the car's own route.


Group = _Group[int, float]
Groups = _Group[Ints, Floats]


@inner
def _build(plan: Plan, groups: Array[Group], n: int, way: Option) -> None:
    """Put a group's legs into its car."""
    for steps in range(groups[n].size - 1, -1, -1):
        at = n
        for _ in range(steps):
            at = groups[at].parent
        group = groups[at]
        way.car, way.i, way.j, way.meters = group.car, group.i, group.j, group.meters
        way.cost = group.cost
        insert(plan, group.leg, way)


@inline
def _copy_route(source: Array[Stop], start: int, target: Array[Stop], to: int, count: int) -> None:
    for k in range(count):
        target[to + k] = source[start + k]


@inner
def _fits_at(plan: Plan, row: int, way: Option, limit: float) -> bool:
    """Try a leg after stops `way.i` and `way.j`, and note what it adds."""
    car = plan.cars[way.car]
    cost, seconds, meters = car.cost, car.planned_seconds, car.planned_meters
    insert(plan, row, way)
    way.cost, way.meters = car.cost - cost, car.planned_meters - meters
    driving = way.meters if plan.rules[0].by_meters else car.planned_seconds - seconds
    fits = car.valid and update_loads(plan, car) and driving <= limit
    unlink(plan, row)
    update_route(plan, car)
    return fits


@lean_kernel
def list_groups(
    plan: Plan,
    c: int,
    legs: Ints,
    groups: Array[Group],
    count: int,
    most: int,
    most_in_full: int,
    saved_car: Array[Car],
    saved_stops: Array[Stop],
    ways: Array[Option],
    pairs: Ints,
) -> int:
    """Add up to `most` groups of these legs after the first `count`, and return the new count.

    A group grows by a leg only if that can share the car with each of its members. The leg goes
    where it costs least or, for up to `most_in_full` routes of few stops, everywhere that it fits.
    """
    car, way, first = plan.cars[c], ways[0], count
    saved_car[0] = car
    _copy_route(plan.stops, car.first, saved_stops, 0, car.count)
    stops = car.count - 1 - car.has_end + 2 * len(legs)
    in_full = stops <= FEW_STOPS and not car.has_preferences
    for rank in range(len(legs)):
        pairs[rank], in_full = 0, in_full and not plan.legs[legs[rank]].has_preferences
    end, parent = min(count + (most_in_full if in_full else most), len(groups)), first - 1
    while parent < count < end:
        members = size = start = 0
        allowed, cost = -1, 0.0
        if parent >= first:
            group = groups[parent]
            members, size, start, cost = group.members, group.size, group.rank + 1, group.cost
            for rank in range(start if size > 1 else 0):
                allowed &= pairs[rank] if members >> rank & 1 else -1
        if allowed >> start and start < len(legs):
            if size:
                _build(plan, groups, parent, way)
            gaps = car.count - car.has_end
            for rank in range(start, len(legs) if car.count + 2 <= car.room else 0):
                leg = plan.legs[legs[rank]]
                for place in range((gaps * gaps if in_full else 1) * (allowed >> rank & 1)):
                    way.car, way.i, way.j = c, place // gaps, place % gaps
                    if not in_full:
                        best_insertion(plan, leg, way, leg.limit, True, np.inf)
                    elif way.j < way.i or not _fits_at(plan, legs[rank], way, leg.limit):
                        continue
                    if way.cost < np.inf and count < end:
                        new, count = groups[count], count + 1
                        new.car, new.parent, new.leg, new.rank = c, parent, legs[rank], rank
                        new.members, new.size = members | 1 << rank, size + 1
                        new.i, new.j, new.meters = way.i, way.j, way.meters
                        new.cost = cost + way.cost
                        pairs[max(start - 1, 0)] |= (size == 1) << rank
            for rank in range(start):
                plan.legs[legs[rank]].car = NOBODY
            saved_car[0].edits = car.edits
            plan.cars[c] = saved_car[0]
            _copy_route(saved_stops, 0, plan.stops, car.first, car.count)
            update_loads(plan, car)
        parent += 1
    return count


@lean_kernel
def take_groups(plan: Plan, groups: Array[Group], chosen: Ints, way: Array[Option]) -> None:
    for n in chosen:
        _build(plan, groups, n, way[0])


@lean_kernel
def lift_legs(plan: Plan, rows: Ints) -> None:
    for row in rows:
        car = plan.cars[plan.legs[row].car]
        unlink(plan, row)
        update_route(plan, car)
