"""Two simpler policies, to compare with: first-come insertion, and the paper's own method."""

import numpy as np

from jitney._jit import lean_kernel
from jitney.roads.base import Floats, Ints
from jitney.roads.metric import UNREACHABLE
from jitney.routing.records import (
    NOBODY,
    PICKUP,
    STALE,
    Option,
    Options,
    Plan,
)
from jitney.routing.room import SEAT
from jitney.routing.schedule import drive_alone
from jitney.routing.state import State
from jitney.routing.typed import Array
from jitney.search import candidates
from jitney.search.shortlists import Fleet
from jitney.search.waves import Watcher, solve


def seat_greedily(fleet: Fleet, legs: Ints, options: Options, watch: Watcher) -> None:
    """Give each leg in turn the car to which it adds least."""
    for n, slot in enumerate(fleet.state.legs.slot[legs]):
        fleet.draw_up(legs[n : n + 1], options, 1)
        _take_if_fits(fleet.state, legs[n : n + 1], options[slot : slot + 1, :1].copy())


def seat_as_in_paper(fleet: Fleet, legs: Ints, options: Options, watch: Watcher) -> None:
    """Solve once, with L the free seats and each pair priced alone; keep what then fits."""
    state = fleet.state
    fleet.draw_up(legs, options, 0)
    options = options[state.legs.slot[legs]]
    profits, seats = np.zeros(options.car.shape), np.zeros(len(state.cars), np.int64)
    _price_alone(state.plan, legs, options.rows, profits, seats)
    rows, ranks = np.nonzero(profits > 0)
    if not len(rows):
        return
    wave = solve(legs, rows, options.car[rows, ranks], profits[rows, ranks], seats)
    watch(wave)
    for pair in wave.chosen[np.argsort(-wave.profits[wave.chosen], kind="stable")]:
        row, rank = rows[pair], ranks[pair]
        _take_if_fits(state, legs[row : row + 1], options[row : row + 1, rank : rank + 1].copy())


def _take_if_fits(state: State, leg: Ints, option: Options) -> None:
    slot, state.legs.slot[leg] = state.legs.slot[leg], 0
    option.version[:] = STALE
    candidates.reprice(state.plan, leg, option.rows)
    state.legs.slot[leg] = slot
    if option.cost[0, 0] < np.inf:
        candidates.take_options(state.plan, leg, option.rows[0])
        state.make_room(option.car[0])


@lean_kernel
def _price_alone(
    plan: Plan, rows: Ints, options: Array[Option], profits: Floats, free: Ints
) -> None:
    for n in range(len(rows)):
        leg = plan.legs[rows[n]]
        for k in range(options.shape[1]):
            if options[n, k].car == NOBODY:
                break
            car = plan.cars[options[n, k].car]
            _, seconds, meters = drive_alone(plan, car, leg)
            if seconds < UNREACHABLE:
                by_meters = plan.rules[0].by_meters
                cost = meters - car.own_meters if by_meters else seconds - car.own_seconds
                profits[n, k] = leg.prize - cost
            taken = plan.stops[car.first].load
            for stop in range(car.first + 1, car.first + car.count):
                taken += plan.stops[stop].change if plan.stops[stop].action == PICKUP else 0
            free[options[n, k].car] = max(car.seats - taken // SEAT, 0)
