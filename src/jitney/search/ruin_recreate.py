"""The search for large and live problems: lift riders from a few shortlisted cars, and put them
back better."""

import math

from jitney._jit import inline, inner, lean_kernel
from jitney.roads.base import Ints
from jitney.routing.records import DROPOFF, NOBODY, PICKUP, STALE, Plan
from jitney.search.moves import (
    CARS,
    LEGS,
    SIDE,
    STOPS,
    Move,
    begin,
    chance,
    lift,
    lift_unserved,
    recreate,
    route_change,
    save,
    swap_legs,
    undo,
    update_ruined,
)

MOST_LEGS = 10
"""In one move, but for the rides that go with them."""
_TRIES = 8  # Moves that start from a leg which was just pushed out.
_REPEATS = 4  # Moves in a row from one leg, while the prices around it are fresh.
_LOOKED_AT = 48  # Unserved legs that may be invited into a move.
_SWAP = 0.1  # How often a ruined car has two dropoffs swapped.


@inline
def _swap_dropoffs(plan: Plan, move: Move, c: int) -> None:
    """Swap two dropoffs in a row. Riders who are aboard cannot be lifted, only reordered."""
    car = plan.cars[c]
    k, end = car.first + 1 + int((car.count - 2) * chance(move)), car.first + car.count
    if k + 1 < end and plan.stops[k].action == plan.stops[k + 1].action == DROPOFF:
        save(plan, move, c)
        spare = move.saved_stops[move.counts[STOPS] :]
        spare[0] = plan.stops[k]
        plan.stops[k] = plan.stops[k + 1]
        plan.stops[k + 1] = spare[0]
        for changed in range(k, min(k + 3, end)):
            plan.stops[changed].seconds = STALE


@inner
def _ruin(plan: Plan, move: Move, row: int) -> None:
    """Lift a leg, and riders of about its time from its car and from cars that could take it."""
    seed, options = plan.legs[row], move.options
    home, width = seed.car, 0
    while width < options.shape[1] and options[seed.slot, width].car != NOBODY:
        width += 1
    if home == NOBODY:
        lift_unserved(plan, move, row)
    else:
        lift(plan, move, row)
    for turn in range(2 + int(3 * chance(move) ** 2)):
        c = options[seed.slot, int(width * chance(move) ** 2)].car if turn else home
        if c == NOBODY or plan.cars[c].side != move.counts[SIDE]:
            continue
        car, share = plan.cars[c], 1.0 if chance(move) < 0.5 else 0.5
        short = car.count <= MOST_LEGS
        for k in range(car.count - 1, 0, -1):  # Backwards, as lifting shifts the later stops.
            stop = plan.stops[car.first + k]
            if stop.action != PICKUP or move.counts[LEGS] >= MOST_LEGS:
                continue
            leg = plan.legs[stop.leg]
            # In a short route every rider may be in the way, in a long one those of the same time.
            overlaps = leg.opens <= seed.deadline and seed.opens <= leg.deadline
            if leg.slot != NOBODY and (overlaps or short) and chance(move) < share:
                lift(plan, move, stop.leg)
        if chance(move) < _SWAP:
            _swap_dropoffs(plan, move, c)
    update_ruined(plan, move)


@inner
def _invite(plan: Plan, move: Move, unserved: Ints, c: int) -> None:
    """Add unserved riders who want car c too: two may replace one, or pay for a trip together."""
    start, most = int(len(unserved) * chance(move)), move.counts[LEGS] + 1 + int(3 * chance(move))
    for n in range(min(len(unserved), _LOOKED_AT)):
        if move.counts[LEGS] >= min(most, MOST_LEGS):
            return
        row = unserved[(start + n) % len(unserved)]
        for k in range(move.options.shape[1]):
            listed = move.options[plan.legs[row].slot, k].car
            if listed == c:
                lift_unserved(plan, move, row)
            if listed in (NOBODY, c):
                break


@inline
def _changed_nothing(plan: Plan, move: Move) -> bool:
    same = abs(route_change(plan, move)) < 1e-6
    for n in range(move.counts[LEGS]):
        same &= plan.legs[move.legs[n]].car == move.homes[n]
    return same


@lean_kernel
def search(
    plan: Plan, move: Move, seeds: Ints, unserved: Ints, steps: int, temperature: float, urge: float
) -> None:
    """Anneal at one temperature. Only cars of the move's side change, so two can run at once.

    Each move that starts from an unserved leg adds `urge` to its prize. In time it pushes out
    another, who may be easier to place, and from whom the next moves start. With no steps, each
    seed is only put in with the rides that go with it.
    """
    pushed_out, tries, pick = NOBODY, 0, 0
    for step in range(steps or len(seeds)):
        begin(move)
        tries = tries - 1 if tries and plan.legs[pushed_out].car == NOBODY else 0
        pick = pick if step % _REPEATS else int(len(seeds) * chance(move))
        row = pushed_out if tries else seeds[pick if steps else step]
        seed, bold = plan.legs[row], False
        if steps:
            seed.urge += urge if seed.car == NOBODY else 0.0
            bold = plan.rules[0].by_meters and seed.limit < math.inf and chance(move) < 0.3
            _ruin(plan, move, row)
            if move.homes[0] == NOBODY and (bold or chance(move) < 0.5):
                c = move.cars[0] if move.counts[CARS] else move.options[seed.slot, 0].car
                _invite(plan, move, unserved, c)
            # The seed goes first, unless it had a car and chance decides otherwise.
            count = move.counts[LEGS]
            for n in range(0 if move.homes[0] != NOBODY and chance(move) < 0.5 else 1, count):
                swap_legs(move, n, n + int((count - n) * chance(move)))
        else:
            lift_unserved(plan, move, row)
        allowance = -temperature * math.log(1 - chance(move)) - 1e-6 if steps else math.inf
        if not recreate(plan, move, bold, min(allowance, 1e300), 1.0, False):
            undo(plan, move)
            continue
        if _changed_nothing(plan, move):
            undo(plan, move)  # The routes get their versions back, and so prices stay fresh.
            continue
        for k in range(move.counts[LEGS]):
            if urge and move.homes[k] != NOBODY and plan.legs[move.legs[k]].car == NOBODY:
                pushed_out, tries = move.legs[k], _TRIES
