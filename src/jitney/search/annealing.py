"""Runs the local search on a batch of legs, in two halves of the map at once."""

from functools import partial

import numpy as np

from jitney.roads.base import Floats, Ints
from jitney.routing.records import (
    NOBODY,
    Options,
)
from jitney.routing.state import State
from jitney.search import moves, ruin_recreate, ties
from jitney.search.workers import run_all

_STEPS_PER_CALL = 20_000  # Back to Python this often, for Ctrl-C.
_FEWEST_TO_SPLIT = 100
_UNSERVED_SHARE = 0.2  # Of the moves, those that start from an unserved leg, if there are few.
_MOST_REPEATS = 30


def improve(
    state: State,
    legs: Ints,
    options: Options,
    steps: int,
    temperatures: Floats,
    random: np.random.Generator,
    urge: float = 0.0,
) -> None:
    """Make this many moves, in one stage for each temperature. The legs are in slot order."""
    slots, ranks = np.nonzero(options.car != NOBODY)
    if not len(slots):
        return
    listed = options.car[slots, ranks]
    homes = state.legs.car[legs]
    cars = np.union1d(listed, homes[homes != NOBODY]).astype(np.int64)
    hopeful = options.car[:, 0] != NOBODY
    for temperature in temperatures:
        state.make_room(cars)
        homes = state.legs.car[legs]
        sides = _divide(state, legs, slots, listed, random)
        state.cars.side[cars] = sides[cars]
        side = sides[np.where(homes == NOBODY, options.car[:, 0], homes)]
        unserved = hopeful & (homes == NOBODY)
        often = round(_UNSERVED_SHARE * len(legs) / max(unserved.sum(), 1))
        repeats = np.where(unserved, min(max(often, 1), _MOST_REPEATS), 1) * hopeful
        calls = -(-steps // (len(temperatures) * _STEPS_PER_CALL))
        jobs = []
        for half in (0, 1):
            seeds, left_out = legs.repeat(repeats * (side == half)), legs[unserved & (side == half)]
            share = len(temperatures) * max(calls, 1) * int(repeats.sum())
            if count := len(seeds) * steps // share:
                move = _new_move(state, options, random)
                move.counts[moves.SIDE] = half
                work = move, seeds, left_out, count, float(temperature), urge
                jobs.append(partial(ruin_recreate.search, state.for_thread(state.plan), *work))
        for _ in range(calls):
            run_all(jobs, state.settings.threads)


def _divide(
    state: State, legs: Ints, slots: Ints, listed: Ints, random: np.random.Generator
) -> Ints:
    """Cut the cars in two along a random line, by where the legs that list them start."""
    sides = np.zeros(len(state.cars), np.int64)
    # Where one car's route limits what another's may be, the two cannot change at once.
    if len(legs) >= _FEWEST_TO_SPLIT and not (state.has_ties or state.has_doubles):
        points = state.roads.metric.points[state.legs.origin[legs]]
        along = (points * random.normal(size=3)).sum(axis=1)
        beyond = np.where(along > np.median(along), 1.0, -1.0)
        sides[np.bincount(listed, beyond[slots], len(sides)) > 0] = 1
    return sides


def seat_together(state: State, legs: Ints, options: Options, random: np.random.Generator) -> None:
    """Seat each of these legs with the rides that go with it, or none of them. All have slots."""
    state.cars.side[:] = 0
    for n in range(len(legs)):
        if state.legs.car[legs[n]] == NOBODY:
            cars = options.car[state.legs.slot[ties.with_mates(state, legs[n : n + 1])]]
            cars = np.unique(cars[cars != NOBODY]).astype(np.int64)
            state.make_room(cars)
            move = _new_move(state, options, random)
            ruin_recreate.search(state.plan, move, legs[n : n + 1], legs[:0], 0, 0.0, 0.0)


def _new_move(state: State, options: Options, random: np.random.Generator) -> moves.Move:
    most = ruin_recreate.MOST_LEGS * (4 if state.has_ties else 1)
    return moves.new_move(options.rows, most, int(state.cars.room.max()), random)
