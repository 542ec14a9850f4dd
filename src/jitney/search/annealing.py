"""Runs the local search on a batch of legs, in two halves of the map at once."""

from functools import partial

import numpy as np

from jitney.roads.base import Floats, Ints
from jitney.routing.records import (
    NOBODY,
    Cars,
    Options,
    Stops,
)
from jitney.routing.state import State
from jitney.search import ruin_recreate
from jitney.search.workers import run_all

_STEPS_PER_CALL = 20_000  # Back to Python this often, for Ctrl-C.
_FEWEST_TO_SPLIT = 100
_UNSERVED_SHARE = 0.15  # Of the moves, those that start from an unserved leg, if there are few.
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
    cars = np.unique(listed).astype(np.int64)
    hopeful = options.car[:, 0] != NOBODY
    for temperature in temperatures:
        state.make_room(cars)
        homes = state.legs.car[legs]
        sides = _divide(state, legs, slots, listed, random)
        side = sides[np.where(homes == NOBODY, options.car[:, 0], homes)]
        unserved = hopeful & (homes == NOBODY)
        often = round(_UNSERVED_SHARE * len(legs) / max(unserved.sum(), 1))
        repeats = np.where(unserved, min(max(often, 1), _MOST_REPEATS), 1) * hopeful
        longest = int(state.cars.room[cars].max())
        calls = -(-steps // (len(temperatures) * _STEPS_PER_CALL))
        jobs = []
        for half in (0, 1):
            seeds, left_out = legs.repeat(repeats * (side == half)), legs[unserved & (side == half)]
            if (
                count := len(seeds)
                * steps
                // (len(temperatures) * max(calls, 1) * int(repeats.sum()))
            ):
                work = _new_move(longest, random), options.rows, seeds, left_out, half, count
                jobs.append(
                    partial(ruin_recreate.search, state.plan, *work, float(temperature), urge)
                )
        for _ in range(calls):
            run_all(jobs, state.settings.threads)


def _divide(
    state: State, legs: Ints, slots: Ints, listed: Ints, random: np.random.Generator
) -> Ints:
    """Cut the cars in two along a random line, by where the legs that list them start."""
    sides = np.zeros(len(state.cars), np.int64)
    if len(legs) >= _FEWEST_TO_SPLIT:
        points = state.roads.metric.points[state.legs.origin[legs]]
        along = (points * random.normal(size=3)).sum(axis=1)
        beyond = np.where(along > np.median(along), 1.0, -1.0)
        sides[np.bincount(listed, beyond[slots], len(sides)) > 0] = 1
    state.cars.side = sides
    return sides


def _new_move(longest_route: int, random: np.random.Generator) -> ruin_recreate.Move:
    counts = np.zeros(16, np.int64)  # Padded, so that two threads share no cache line.
    counts[ruin_recreate.RANDOM] = random.integers(1, 1 << 62)
    legs, homes, meters, cars = np.zeros((4, 2 * ruin_recreate.MOST_CARS), np.int64)
    saved_stops = np.empty(ruin_recreate.MOST_CARS * longest_route, Stops.dtype)
    return ruin_recreate.Move(
        counts,
        legs,
        homes,
        meters,
        cars,
        np.empty(ruin_recreate.MOST_CARS, Cars.dtype),
        saved_stops,
    )
