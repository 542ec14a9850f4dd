"""Kernels for one move of a search: lift some legs, put them back, and keep or undo the result."""

from typing import NamedTuple

import numpy as np

from jitney._jit import inline, inner
from jitney.roads.base import Ints
from jitney.routing.by_reference import by_reference
from jitney.routing.compatibility import NONE, driver_objection
from jitney.routing.insertion import best_insertion
from jitney.routing.records import (
    NEVER,
    NOBODY,
    OPEN,
    STALE,
    Car,
    Cars,
    Leg,
    Option,
    Plan,
    Stop,
    Stops,
)
from jitney.routing.room import update_space
from jitney.routing.route import insert, unlink, update_route
from jitney.routing.typed import Array

LEGS, CARS, STOPS, RANDOM, SIDE, SPARE_CARS, FORCED = range(7)
"""In a move's `counts`. Only cars of its SIDE change, and only SPARE_CARS more may come into use.
FORCED says that the last move was kept for a rider's priority, whatever it cost."""

_BLINK = 0.03  # How often a car is overlooked, so that the same ruin can end differently.


@by_reference
class Move(NamedTuple):
    """One thread's notes on the move under way: enough to undo it."""

    counts: Ints
    legs: Ints
    homes: Ints
    added_meters: Ints
    cars: Ints
    saved_cars: Array[Car]
    saved_stops: Array[Stop]
    options: Array[Option]
    """A row for each leg that has a slot."""


def new_move(
    options: Array[Option], most_legs: int, longest: int, random: np.random.Generator
) -> Move:
    """For so many legs in a move, and routes with room for so many stops."""
    counts = np.zeros(16, np.int64)  # Padded, so that two threads share no cache line.
    counts[RANDOM], counts[SPARE_CARS] = random.integers(1, 1 << 62), NEVER
    legs, homes, meters = np.zeros((3, most_legs), np.int64)
    cars = np.zeros(2 * most_legs + 8, np.int64)
    saved = Cars.empty(len(cars)), Stops.empty(len(cars) * longest)
    return Move(counts, legs, homes, meters, cars, *saved, options)


@inline
def chance(move: Move) -> float:
    """The next number from 0 up to 1, by Marsaglia's xorshift."""
    state = move.counts[RANDOM]
    state ^= state << 13
    state ^= (state >> 7) & ((1 << 57) - 1)
    move.counts[RANDOM] = state = state ^ (state << 17)
    return ((state >> 24) & 0x7FFFFFFF) / 0x80000000


@inline
def begin(move: Move) -> None:
    move.counts[LEGS] = move.counts[CARS] = move.counts[STOPS] = move.counts[FORCED] = 0


@inner
def save(plan: Plan, move: Move, c: int) -> None:
    for n in range(move.counts[CARS]):
        if move.cars[n] == c:
            return
    car, n = plan.cars[c], move.counts[CARS]
    move.cars[n], move.saved_cars[n] = c, car
    for k in range(car.count):
        move.saved_stops[move.counts[STOPS] + k] = plan.stops[car.first + k]
    move.counts[CARS] += 1
    move.counts[STOPS] += car.count


@inner
def undo(plan: Plan, move: Move) -> None:
    saved = 0
    for n in range(move.counts[CARS]):
        c = move.cars[n]
        move.saved_cars[n].edits = plan.cars[c].edits  # No version is ever used twice.
        plan.cars[c] = move.saved_cars[n]
        for k in range(plan.cars[c].count):
            plan.stops[plan.cars[c].first + k] = move.saved_stops[saved]
            saved += 1
        if plan.cars[c].space_taken:
            update_space(plan, plan.cars[c])
    for n in range(move.counts[LEGS]):
        leg = plan.legs[move.legs[n]]
        leg.car, leg.added_meters = move.homes[n], move.added_meters[n]


@inline
def takes_part(move: Move, row: int) -> bool:
    found = False
    for n in range(move.counts[LEGS]):
        found |= move.legs[n] == row
    return found


@inner
def lift(plan: Plan, move: Move, row: int) -> bool:
    """Make a leg part of the move, out of any car. Returns False if it cannot be."""
    n, leg = move.counts[LEGS], plan.legs[row]
    if n == len(move.legs) or leg.slot == NOBODY:
        return False
    move.legs[n], move.homes[n], move.added_meters[n] = row, leg.car, leg.added_meters
    move.counts[LEGS] += 1
    if leg.car != NOBODY:
        save(plan, move, leg.car)
        unlink(plan, row)
    return True


@inner
def lift_unserved(plan: Plan, move: Move, row: int) -> None:
    """Add a leg with no car, and the unserved rides that go with it."""
    mate = row
    while True:
        leg = plan.legs[mate]
        if leg.car == NOBODY and leg.status == OPEN and not takes_part(move, mate):
            lift(plan, move, mate)
        mate = leg.mate
        if mate in (NOBODY, row):
            return


@inline
def update_ruined(plan: Plan, move: Move) -> None:
    for n in range(move.counts[CARS]):
        update_route(plan, plan.cars[move.cars[n]])


@inline
def swap_legs(move: Move, a: int, b: int) -> None:
    for notes in (move.legs, move.homes, move.added_meters):
        notes[a], notes[b] = notes[b], notes[a]


@inline
def cars_opened(plan: Plan, move: Move) -> int:
    opened = 0
    for n in range(move.counts[CARS]):
        opened += int(plan.cars[move.cars[n]].rides > 0) - int(move.saved_cars[n].rides > 0)
    return opened


@inline
def route_change(plan: Plan, move: Move) -> float:
    change = 0.0
    for n in range(move.counts[CARS]):
        change += plan.cars[move.cars[n]].cost - move.saved_cars[n].cost
    return change


@inner
def _place(plan: Plan, move: Move, row: int, bold: bool, cutoff: float) -> None:
    """Put a leg into its cheapest car, if any costs less than `cutoff`; if `bold`, even at a loss.

    Without a cutoff, each car's price is kept for as long as its route stays the same.
    """
    leg, options = plan.legs[row], move.options
    may_open = move.counts[SPARE_CARS] == NEVER or cars_opened(plan, move) < move.counts[SPARE_CARS]
    best, least = NOBODY, cutoff
    for k in range(options.shape[1]):
        option = options[leg.slot, k]
        if option.car == NOBODY:
            break
        car = plan.cars[option.car]
        if car.side != move.counts[SIDE] or not (may_open or car.rides):
            continue
        if bold or option.version != car.version or option.floor < min(option.cost, least):
            bound = least if cutoff < np.inf else np.inf
            best_insertion(plan, leg, option, np.inf if bold else leg.limit, True, bound)
            option.version = STALE if bold else car.version
        if option.cost < least and chance(move) >= (_BLINK if cutoff == np.inf else _BLINK / 3):
            choosy = leg.has_preferences or car.has_conditions  # Other routes may have changed.
            if not choosy or driver_objection(plan, car, leg)[0] == NONE:
                best, least = k, option.cost
    if best != NOBODY:
        save(plan, move, options[leg.slot, best].car)
        insert(plan, row, options[leg.slot, best])


@inline
def _stake(leg: Leg, worth: float) -> float:
    """What is lost if this leg loses its car. A promise, or part of a chain, must not."""
    bound = leg.promised_car != NOBODY or leg.before != NOBODY or leg.after != NOBODY
    return np.inf if bound else worth * leg.prize + leg.urge


@inner
def _drop_mates(plan: Plan, move: Move, row: int, worth: float) -> float:
    """Take out the rides that go with an unserved leg, but for those promised. Returns the loss."""
    loss, mate = 0.0, plan.legs[row].mate
    while mate != row:
        leg, home = plan.legs[mate], plan.legs[mate].car
        if home != NOBODY and leg.promised_car == NOBODY:
            if takes_part(move, mate):
                unlink(plan, mate)
            elif not lift(plan, move, mate):
                return np.inf
            update_route(plan, plan.cars[home])
            loss += _stake(leg, worth)
        mate = leg.mate
    return loss


@inner
def _check_ties(plan: Plan, move: Move, worth: float) -> float:
    """Leave no ride served without its mates. Returns the loss."""
    loss = 0.0
    for n in range(move.counts[LEGS]):
        row = mate = move.legs[n]
        while plan.legs[mate].mate != NOBODY:
            if plan.legs[mate].car == NOBODY and plan.legs[mate].status == OPEN:
                loss += _drop_mates(plan, move, mate, worth)
                break
            mate = plan.legs[mate].mate
            if mate == row:
                break
    return loss


@inner
def _priority_verdict(plan: Plan, move: Move) -> int:
    """1 if the move serves more of a priority at the expense of lower ones, -1 if it serves fewer
    of one that is above the lowest, and else 0. The highest whose count changes decides."""
    top, gain, lowest_lost = -NEVER, 0, NEVER
    for n in range(move.counts[LEGS]):
        priority, net = plan.legs[move.legs[n]].priority, 0
        for k in range(move.counts[LEGS]):
            leg = plan.legs[move.legs[k]]
            if leg.priority == priority:
                net += int(leg.car != NOBODY) - int(move.homes[k] != NOBODY)
        if net and priority > top:
            top, gain = priority, net
        lowest_lost = min(lowest_lost, priority) if net < 0 else lowest_lost
    if gain < 0 and top > plan.rules[0].lowest_priority:
        return -1
    return int(gain > 0 and lowest_lost < top)


@inner
def recreate(
    plan: Plan, move: Move, bold: bool, allowance: float, worth: float, prune: bool
) -> bool:
    """Put the lifted legs back, in order. Returns whether the plan is now at most `allowance`
    worse, with each leg worth so much of its prize. If `prune`, dearer ways are not looked at."""
    count, ranked = move.counts[LEGS], False
    for n in range(count):
        if move.homes[n] == NOBODY:
            allowance += worth * plan.legs[move.legs[n]].prize + plan.legs[move.legs[n]].urge
            ranked = plan.rules[0].has_priorities and worth > 0 and not bold
    for n in range(count):
        leg, left = plan.legs[move.legs[n]], allowance - route_change(plan, move)
        if left < 0 and not ranked:
            return False  # The legs still to come would only add to it.
        _place(plan, move, move.legs[n], bold and n == 0, left if prune and not ranked else np.inf)
        if leg.car == NOBODY:
            allowance -= (
                worth * leg.prize + leg.urge if move.homes[n] == NOBODY else _stake(leg, worth)
            )
    if plan.rules[0].has_ties:
        allowance -= _check_ties(plan, move, worth)
    valid = allowance > -np.inf
    for n in range(move.counts[CARS]):
        valid &= plan.cars[move.cars[n]].valid
    verdict = _priority_verdict(plan, move) if plan.rules[0].has_priorities and worth > 0 else 0
    move.counts[FORCED] = verdict > 0 and not bold
    kept = move.counts[FORCED] != 0 or route_change(plan, move) <= allowance
    return valid and verdict >= 0 and kept
