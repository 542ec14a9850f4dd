"""Runs the local search on a batch of legs, in two halves of the map at once."""

from functools import partial

import numpy as np

from jitney.dispatch import search
from jitney.dispatch.layout import CAR, NOBODY, STOP, Floats, Ints, Records
from jitney.dispatch.state import State
from jitney.dispatch.workers import run_all

_STEPS_PER_CALL = 20_000  # Back to Python this often, for Ctrl-C.
_FEWEST_TO_SPLIT = 100
_UNSERVED_SHARE = 0.15  # Of the moves, those that start from an unserved leg, if there are few.
_MOST_REPEATS = 30


def improve(
    state: State,
    legs: Ints,
    options: Records,
    steps: int,
    heats: Floats,
    random: np.random.Generator,
    urge: float = 0.0,
) -> None:
    """Make this many moves, in one stage for each temperature. The legs are in slot order."""
    slots, ranks = np.nonzero(options["car"] != NOBODY)
    if not len(slots):
        return
    listed = options["car"][slots, ranks]
    cars = np.unique(listed).astype(np.int64)
    hopeful = options["car"][:, 0] != NOBODY
    for heat in heats:
        state.make_room(cars)
        homes = state.legs["car"][legs]
        sides = _divide(state, legs, slots, listed, random)
        side = sides[np.where(homes == NOBODY, options["car"][:, 0], homes)]
        unserved = hopeful & (homes == NOBODY)
        often = round(_UNSERVED_SHARE * len(legs) / max(unserved.sum(), 1))
        repeats = np.where(unserved, min(max(often, 1), _MOST_REPEATS), 1) * hopeful
        longest = int(state.cars["room"][cars].max())
        calls = -(-steps // (len(heats) * _STEPS_PER_CALL))
        jobs = []
        for half in (0, 1):
            seeds, left_out = legs.repeat(repeats * (side == half)), legs[unserved & (side == half)]
            if count := len(seeds) * steps // (len(heats) * max(calls, 1) * int(repeats.sum())):
                work = _new_move(longest, random), options, seeds, left_out, half, count
                jobs.append(partial(search.search, state.plan, *work, float(heat), urge))
        for _ in range(calls):
            run_all(jobs, state.settings.threads)


def _divide(
    state: State, legs: Ints, slots: Ints, listed: Ints, random: np.random.Generator
) -> Ints:
    """Cut the cars in two along a random line, by where the legs that list them start."""
    sides = np.zeros(len(state.cars), np.int64)
    if len(legs) >= _FEWEST_TO_SPLIT:
        points = state.roads.metric.points[state.legs["origin"][legs]]
        along = (points * random.normal(size=3)).sum(axis=1)
        beyond = np.where(along > np.median(along), 1.0, -1.0)
        sides[np.bincount(listed, beyond[slots], len(sides)) > 0] = 1
    state.cars["side"] = sides
    return sides


def _new_move(longest_route: int, random: np.random.Generator) -> search.Move:
    counts = np.zeros(16, np.int64)  # Padded, so that two threads share no cache line.
    counts[search.RANDOM] = random.integers(1 << 62)
    legs, homes, cars = np.zeros((3, 2 * search.MOST_CARS), np.int64)
    saved_stops = np.empty(search.MOST_CARS * longest_route, STOP)
    return search.Move(counts, legs, homes, cars, np.empty(search.MOST_CARS, CAR), saved_stops)
