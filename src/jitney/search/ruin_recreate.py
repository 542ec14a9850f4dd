"""The kernel of the local search: take a few related riders out, and put them back better."""

import math
from typing import NamedTuple

import numpy as np

from jitney._jit import inline, inner, lean_kernel
from jitney.roads.base import Ints
from jitney.routing.by_reference import by_reference
from jitney.routing.insertion import best_insertion
from jitney.routing.records import (
    DROPOFF,
    NOBODY,
    PICKUP,
    STALE,
    Car,
    Leg,
    Option,
    Plan,
    Stop,
)
from jitney.routing.route import insert, unlink, update_route
from jitney.routing.typed import Array

MOST_LEGS = 10
"""In one move."""
MOST_CARS = 2 * MOST_LEGS
_TRIES = 8  # Moves that start from a leg which was just pushed out.
_LOOKED_AT = 48  # Unserved legs that may be invited into a move.
_SWAP = 0.1  # How often a ruined car has two dropoffs swapped.
_BLINK = 0.03  # How often an option is overlooked, so that the same ruin can end differently.


@by_reference
class Move(NamedTuple):
    """One thread's notes on the move under way: enough to undo it."""

    counts: Ints  # Legs, cars, stops; and the state of the random numbers.
    legs: Ints
    homes: Ints
    added_meters: Ints
    cars: Ints
    saved_cars: Array[Car]
    saved_stops: Array[Stop]


_LEGS, _CARS, _STOPS, RANDOM = range(4)


@inline
def _random(move: Move) -> float:
    """The next number from 0 up to 1, by Marsaglia's xorshift."""
    state = move.counts[RANDOM]
    state ^= state << 13
    state ^= (state >> 7) & ((1 << 57) - 1)
    move.counts[RANDOM] = state = state ^ (state << 17)
    return ((state >> 24) & 0x7FFFFFFF) / 0x80000000


@inner
def _save(plan: Plan, move: Move, c: int) -> None:
    for n in range(move.counts[_CARS]):
        if move.cars[n] == c:
            return
    car, n = plan.cars[c], move.counts[_CARS]
    move.cars[n], move.saved_cars[n] = c, car
    for k in range(car.count):
        move.saved_stops[move.counts[_STOPS] + k] = plan.stops[car.first + k]
    move.counts[_CARS] += 1
    move.counts[_STOPS] += car.count


@inner
def _undo(plan: Plan, move: Move) -> None:
    saved = 0
    for n in range(move.counts[_CARS]):
        c = move.cars[n]
        move.saved_cars[n].edits = plan.cars[c].edits  # No version is ever used twice.
        plan.cars[c] = move.saved_cars[n]
        for k in range(plan.cars[c].count):
            plan.stops[plan.cars[c].first + k] = move.saved_stops[saved]
            saved += 1
    for n in range(move.counts[_LEGS]):
        leg = plan.legs[move.legs[n]]
        leg.car, leg.added_meters = move.homes[n], move.added_meters[n]


@inner
def _lift(plan: Plan, move: Move, row: int) -> None:
    """Make a leg part of the move, taking it out of its car if it has one."""
    n, home = move.counts[_LEGS], plan.legs[row].car
    move.legs[n], move.homes[n], move.added_meters[n] = row, home, plan.legs[row].added_meters
    move.counts[_LEGS] += 1
    if home != NOBODY:
        _save(plan, move, home)
        unlink(plan, row)


@inline
def _swap_dropoffs(plan: Plan, move: Move, c: int) -> None:
    """Swap two dropoffs in a row. Riders who are aboard cannot be lifted, only reordered."""
    car = plan.cars[c]
    k, end = car.first + 1 + int((car.count - 2) * _random(move)), car.first + car.count
    if k + 1 < end and plan.stops[k].action == plan.stops[k + 1].action == DROPOFF:
        _save(plan, move, c)
        spare = move.saved_stops[move.counts[_STOPS] :]
        spare[0] = plan.stops[k]
        plan.stops[k] = plan.stops[k + 1]
        plan.stops[k + 1] = spare[0]
        for changed in range(k, min(k + 3, end)):
            plan.stops[changed].seconds = STALE


@inner
def _ruin(plan: Plan, move: Move, options: Array[Option], row: int, side: int) -> None:
    """Lift a leg, and riders of about its time from its car and from cars that could take it."""
    seed = plan.legs[row]
    home, width = seed.car, 0
    while width < options.shape[1] and options[seed.slot, width].car != NOBODY:
        width += 1
    _lift(plan, move, row)
    for turn in range(2 + int(3 * _random(move) ** 2)):
        c = options[seed.slot, int(width * _random(move) ** 2)].car if turn else home
        if c == NOBODY or plan.cars[c].side != side:
            continue
        car, share = plan.cars[c], 1.0 if _random(move) < 0.5 else 0.5
        short = car.count <= MOST_LEGS
        for k in range(car.count - 1, 0, -1):  # Backwards, as lifting shifts the later stops.
            stop = plan.stops[car.first + k]
            if stop.action != PICKUP or move.counts[_LEGS] == MOST_LEGS:
                continue
            leg = plan.legs[stop.leg]
            # In a short route every rider may be in the way, in a long one those of the same time.
            overlaps = leg.opens <= seed.deadline and seed.opens <= leg.deadline
            if leg.slot != NOBODY and (overlaps or short) and _random(move) < share:
                _lift(plan, move, stop.leg)
        if _random(move) < _SWAP:
            _swap_dropoffs(plan, move, c)
    for n in range(move.counts[_CARS]):
        update_route(plan, plan.cars[move.cars[n]])


@inner
def _place(plan: Plan, move: Move, options: Array[Option], row: int, side: int, bold: bool) -> None:
    """Put a leg into its cheapest car, if any; if `bold`, even at a loss."""
    leg = plan.legs[row]
    best, least = NOBODY, np.inf
    for k in range(options.shape[1]):
        option = options[leg.slot, k]
        if option.car == NOBODY:
            break
        car = plan.cars[option.car]
        if car.side != side:
            continue
        if bold or option.version != car.version:
            best_insertion(plan, leg, option, np.inf if bold else leg.limit, True)
            option.version = STALE if bold else car.version
        if option.cost < least and _random(move) >= _BLINK:
            best, least = k, option.cost
    if best != NOBODY:
        _save(plan, move, options[leg.slot, best].car)
        insert(plan, row, options[leg.slot, best])


@inline
def _route_change(plan: Plan, move: Move) -> float:
    change = 0.0
    for n in range(move.counts[_CARS]):
        change += plan.cars[move.cars[n]].cost - move.saved_cars[n].cost
    return change


@inline
def _stake(leg: Leg) -> float:
    """What is lost if this leg loses its car. A promise, or part of a chain, must not."""
    return (
        np.inf
        if leg.promised_car != NOBODY or leg.before != NOBODY or leg.after != NOBODY
        else leg.prize
    )


@inner
def _recreate(
    plan: Plan, move: Move, options: Array[Option], side: int, bold: bool, allowance: float
) -> bool:
    """Put the lifted legs back. Returns whether the plan is now at most `allowance` worse."""
    count = move.counts[_LEGS]
    # The seed goes first, unless it had a car and chance decides otherwise.
    for n in range(0 if move.homes[0] != NOBODY and _random(move) < 0.5 else 1, count):
        other = n + int((count - n) * _random(move))
        for notes in (move.legs, move.homes, move.added_meters):
            notes[n], notes[other] = notes[other], notes[n]
    for n in range(count):
        allowance += plan.legs[move.legs[n]].prize if move.homes[n] == NOBODY else 0.0
    for n in range(count):
        leg = plan.legs[move.legs[n]]
        _place(plan, move, options, move.legs[n], side, bold and n == 0)
        if leg.car == NOBODY:
            allowance -= leg.prize if move.homes[n] == NOBODY else _stake(leg)
        if _route_change(plan, move) > allowance:
            return False  # The legs still to come would only add to it.
    valid = True
    for n in range(move.counts[_CARS]):
        valid &= plan.cars[move.cars[n]].valid
    return valid


@inner
def _invite(plan: Plan, move: Move, options: Array[Option], unserved: Ints, c: int) -> None:
    """Add unserved riders who want car c too: two may replace one, or pay for a trip together."""
    start, left = int(len(unserved) * _random(move)), 1 + int(3 * _random(move))
    for n in range(min(len(unserved), _LOOKED_AT)):
        row = unserved[(start + n) % len(unserved)]
        wanted = False
        for k in range(options.shape[1]):
            listed = options[plan.legs[row].slot, k].car
            wanted |= listed == c
            if listed == NOBODY:
                break
        for k in range(move.counts[_LEGS]):
            wanted &= move.legs[k] != row
        if wanted and left and plan.legs[row].car == NOBODY and move.counts[_LEGS] < MOST_LEGS:
            _lift(plan, move, row)
            left -= 1


@lean_kernel
def search(
    plan: Plan,
    move: Move,
    options: Array[Option],
    seeds: Ints,
    unserved: Ints,
    side: int,
    steps: int,
    temperature: float,
    urge: float,
) -> None:
    """Anneal at one temperature. Only cars of this side change, so two sides can run at once.

    Each move that starts from an unserved leg adds `urge` to its prize. In time it pushes out
    another, who may be easier to place, and from whom the next moves start.
    """
    pushed_out, tries = NOBODY, 0
    for _ in range(steps):
        move.counts[_LEGS] = move.counts[_CARS] = move.counts[_STOPS] = 0
        tries = tries - 1 if tries and plan.legs[pushed_out].car == NOBODY else 0
        row = pushed_out if tries else seeds[int(len(seeds) * _random(move))]
        seed = plan.legs[row]
        seed.prize += urge if seed.car == NOBODY else 0.0
        bold = seed.limit < np.inf and _random(move) < 0.3
        _ruin(plan, move, options, row, side)
        if move.homes[0] == NOBODY and (bold or _random(move) < 0.5):
            c = move.cars[0] if move.counts[_CARS] else options[seed.slot, 0].car
            _invite(plan, move, options, unserved, c)
        allowance = -temperature * math.log(1 - _random(move)) - 1e-6
        if not _recreate(plan, move, options, side, bold, allowance):
            _undo(plan, move)
            continue
        for k in range(move.counts[_LEGS]):
            if urge and move.homes[k] != NOBODY and plan.legs[move.legs[k]].car == NOBODY:
                pushed_out, tries = move.legs[k], _TRIES
