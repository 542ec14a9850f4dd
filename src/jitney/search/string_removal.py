"""The search for a fleet's day that is known in advance: Christiaens and Vanden Berghe's slack
induction by string removals (Transportation Science 54(2), 2020), for pickups and dropoffs.

A move lifts the riders of a short string of stops from each of a few neighbouring routes, which
leaves room in time and place, and puts them back at their cheapest in any car.
"""

import math
from typing import NamedTuple

from jitney._jit import inline, inner, lean_kernel
from jitney.roads.base import Floats, Ints
from jitney.routing.by_reference import by_reference
from jitney.routing.records import BLINK, DROPOFF, NEVER, NOBODY, PICKUP, STALE, WORK, Plan
from jitney.routing.route import fill_stop, update_route
from jitney.search.moves import (
    CARS,
    FORCED,
    LEGS,
    SPARE_CARS,
    Move,
    begin,
    cars_opened,
    chance,
    lift,
    lift_unserved,
    recreate,
    route_change,
    swap_legs,
    undo,
    update_ruined,
)
from jitney.search.route_pool import Pool, remember
from jitney.search.tail_exchange import exchange_tails

MOST_LEGS = 48
PRESENT, BEST, ABSENT, CAR_PRICE = range(4)
"""In a chain's `totals`: the present plan's cost and the best's, how many legs have no car, and
what each car in use adds to those costs, though not to a move's."""

_MEAN_STOPS = 6  # That a move's strings hold in all.
_LONGEST_STRING = 7
_TAILS = 0.5  # How often a move is an exchange of tails.
_BARRED = 0.4  # How often a lifted leg may not go back to its car.
_MOST_INVITED = 6
_SPLIT = 0.5  # How often some stops in the middle of a string stay.
_WORK_OF_A_MOVE = 40


@by_reference
class Chain(NamedTuple):
    """One line of annealing."""

    legs: Ints
    """By slot."""
    cars: Ints
    neighbours: Ints
    """For each end of each leg, as 2 * slot + 1 for a dropoff: the nearest such ends."""
    focus: Ints
    """The ends from which moves start."""
    absent: Ints
    keys: Floats
    totals: Floats
    best: Ints
    """The best plan seen: see `write_routes`."""


@inner
def _write_routes(plan: Plan, cars: Ints, routes: Ints) -> None:
    n = 0
    for c in cars:
        car = plan.cars[c]
        for k in range(car.first + 1, car.first + car.count - car.has_end):
            routes[n] = 2 * plan.stops[k].leg + (plan.stops[k].action == DROPOFF)
            n += 1
        routes[n] = NOBODY
        n += 1


@lean_kernel
def write_routes(plan: Plan, cars: Ints, routes: Ints) -> None:
    """Each car's stops as 2 * leg + 1 for a dropoff, and then NOBODY. No car has set off."""
    _write_routes(plan, cars, routes)


@lean_kernel
def read_routes(plan: Plan, cars: Ints, routes: Ints) -> None:
    """The other way round. The cars have room, and legs with no stop here have no car."""
    n = 0
    for c in cars:
        car = plan.cars[c]
        plan.trial[0] = plan.stops[car.first + car.count - 1]
        car.count = 1
        while routes[n] != NOBODY:
            row, action = routes[n] >> 1, DROPOFF if routes[n] & 1 else PICKUP
            fill_stop(car, plan.stops[car.first + car.count], plan.legs[row], row, action)
            plan.legs[row].car, car.count, n = c, car.count + 1, n + 1
        if car.has_end:
            plan.stops[car.first + car.count] = plan.trial[0]
            plan.stops[car.first + car.count].seconds = STALE
            car.count += 1
        n += 1
        update_route(plan, car)


@inline
def _position(plan: Plan, row: int, action: int) -> int:
    """Of a leg's pickup or dropoff in its route."""
    first, at = plan.cars[plan.legs[row].car].first, 1
    while plan.stops[first + at].leg != row or plan.stops[first + at].action != action:
        at += 1
    return at


@inline
def _lift_string(plan: Plan, move: Move, row: int, action: int, longest: float) -> None:
    """Lift the riders of some stops in a row, among which is this one."""
    car = plan.cars[plan.legs[row].car]
    stops, at = car.count - 1 - car.has_end, _position(plan, row, action)
    size, kept = 1 + int(min(stops, longest) * chance(move)), 0
    if 1 < size < stops and chance(move) < _SPLIT:
        kept = 1
        while size + kept < stops and chance(move) > 0.1:
            kept += 1
    low, high = max(1, at - size - kept + 1), min(at, stops - size - kept + 1)
    start = low + int((high - low + 1) * chance(move))
    gap = start + 1 + int((size - 1) * chance(move))
    for n in range(size):  # First note them, as lifting shifts the stops.
        plan.ways[n].i = plan.stops[car.first + start + n + (kept if start + n >= gap else 0)].leg
    for n in range(size):
        if plan.legs[plan.ways[n].i].car != NOBODY:
            lift(plan, move, plan.ways[n].i)


@inner
def _ruin(plan: Plan, move: Move, chain: Chain, seed: int, longest: float) -> None:
    strings = 1 + int((4 * _MEAN_STOPS / (1 + longest) - 1) * chance(move))
    for n in range(chain.neighbours.shape[1]):
        end = chain.neighbours[seed, n]
        row = chain.legs[end >> 1]
        fresh = plan.legs[row].car != NOBODY
        for k in range(move.counts[CARS]):
            fresh &= move.cars[k] != plan.legs[row].car
        if fresh:
            _lift_string(plan, move, row, DROPOFF if end & 1 else PICKUP, longest)
            if move.counts[CARS] >= strings or move.counts[LEGS] > MOST_LEGS - 2 * _LONGEST_STRING:
                break
    update_ruined(plan, move)


@inner
def _sort(plan: Plan, move: Move, chain: Chain) -> None:
    """Put the lifted legs in one of several orders, with the hard ones mostly first."""
    order, keys = chance(move), chain.keys
    for n in range(move.counts[LEGS]):
        leg = plan.legs[move.legs[n]]
        if order < 0.45:
            keys[n] = chance(move)
        elif order < 0.6:
            keys[n] = -leg.seconds
        elif order < 0.7:
            keys[n] = leg.deadline - leg.opens - leg.seconds
        elif order < 0.8:
            keys[n] = leg.opens
        elif order < 0.9:
            keys[n] = -leg.deadline
        else:
            keys[n] = -leg.urge - leg.cost
        k = n
        while k and keys[k - 1] > keys[k]:
            keys[k - 1], keys[k] = keys[k], keys[k - 1]
            swap_legs(move, k - 1, k)
            k -= 1


@inline
def _bar_return(plan: Plan, move: Move, n: int) -> None:
    """Let a lifted leg go first, and to another car. Most moves would else rebuild the old plan."""
    swap_legs(move, 0, n)
    for option in move.options[plan.legs[move.legs[0]].slot]:
        if option.car == move.homes[0] != NOBODY:
            option.version = plan.cars[option.car].version
            option.cost = option.floor = math.inf


@inline
def _invite(plan: Plan, move: Move, chain: Chain, always: bool) -> int:
    """Let some of the unserved take part in a move. Returns how many."""
    absent = int(chain.totals[ABSENT])
    invited = min(absent, _MOST_INVITED) if always or chance(move) < 0.3 else 0
    first = int(absent * chance(move))
    for n in range(invited):
        lift_unserved(plan, move, chain.absent[(first + n) % absent])
    return invited


@inline
def _changes_plan(plan: Plan, move: Move) -> bool:
    """If not, undoing the move is better than keeping it: the cars' old prices stay good."""
    changes = abs(route_change(plan, move)) > 1e-6
    for n in range(move.counts[LEGS]):
        changes |= plan.legs[move.legs[n]].car != move.homes[n]
    return changes


@inner
def _take_stock(plan: Plan, chain: Chain) -> None:
    """List the unserved legs, and add up the plan's cost and their prizes."""
    total, count = 0.0, 0
    for row in chain.legs:
        if plan.legs[row].car == NOBODY:
            chain.absent[count], count, total = row, count + 1, total + plan.legs[row].prize
    for c in chain.cars:
        total += plan.cars[c].cost + chain.totals[CAR_PRICE] * (plan.cars[c].rides > 0)
    chain.totals[PRESENT], chain.totals[ABSENT] = total, count


@lean_kernel
def anneal(
    plan: Plan,
    move: Move,
    chain: Chain,
    pool: Pool,
    work: int,
    temperature: float,
    urge: float,
    worth: float,
) -> int:
    """Make moves for so much work, and return the work done.

    A leg counts for `worth` of its prize, and for its `urge`, which rises each time that it stays
    unserved. With a `worth` of 0 the search stops as soon as all are served.
    """
    _take_stock(plan, chain)
    stops = routes = 0
    for c in chain.cars:
        remember(plan, pool, c, chain.totals[PRESENT])
        stops, routes = stops + 2 * plan.cars[c].rides, routes + (plan.cars[c].rides > 0)
    longest = min(_LONGEST_STRING, max(stops / max(routes, 1), 2.0))
    totals, plan.notes[WORK] = chain.totals, 0
    while plan.notes[WORK] < work and (worth or totals[ABSENT]):
        begin(move)
        allowance, invited = -temperature * math.log(1 - chance(move)), 0
        seed = chain.focus[int(len(chain.focus) * chance(move))]
        home = plan.legs[chain.legs[seed >> 1]].car
        if home != NOBODY and chance(move) < _TAILS:
            at = _position(plan, chain.legs[seed >> 1], DROPOFF if seed & 1 else PICKUP)
            kept = exchange_tails(plan, move, chain.cars, home, at, allowance)
            plan.notes[WORK] += 10
        else:
            invited = _invite(plan, move, chain, worth < 1)
            if invited and chance(move) < 0.5:
                seed = 2 * plan.legs[move.legs[0]].slot + (seed & 1)
            plan.notes[BLINK] = 1 + int(1e6 * chance(move))
            _ruin(plan, move, chain, seed, longest)
            _sort(plan, move, chain)
            if move.counts[LEGS] and chance(move) < _BARRED:
                _bar_return(plan, move, int(move.counts[LEGS] * chance(move)))
            plan.notes[WORK] += (
                _WORK_OF_A_MOVE
                + (move.options.shape[1] + 3 * stops // max(routes, 1)) * move.counts[LEGS] // 2
            )
            bold = invited > 0 and plan.legs[move.legs[0]].limit < math.inf and chance(move) < 0.3
            kept = recreate(plan, move, bold, allowance, worth, True)
            kept = kept and _changes_plan(plan, move)
            if not kept:
                undo(plan, move)
        if kept:
            opened = cars_opened(plan, move)
            totals[PRESENT] += route_change(plan, move) + totals[CAR_PRICE] * opened
            move.counts[SPARE_CARS] -= opened * (move.counts[SPARE_CARS] != NEVER)
            changed = False
            for n in range(move.counts[LEGS]):
                changed |= (move.homes[n] == NOBODY) != (plan.legs[move.legs[n]].car == NOBODY)
            if changed:
                _take_stock(plan, chain)
            for n in range(move.counts[CARS]):
                remember(plan, pool, move.cars[n], totals[PRESENT])
            if worth and (totals[PRESENT] < totals[BEST] - 1e-4 or move.counts[FORCED]):
                totals[BEST] = totals[PRESENT]
                _write_routes(plan, chain.cars, chain.best)
        for n in range(int(totals[ABSENT]) if invited else 0):
            plan.legs[chain.absent[n]].urge += urge
    return plan.notes[WORK]
