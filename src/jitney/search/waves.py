"""Seats waiting legs: price every pair by its real insertion, solve exactly, apply, repeat.

Four riders who each fit a car need not fit it together, so a wave gives a car one rider at most.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl

from jitney._errors import InputError
from jitney.assignment.sparse import solve_sparse
from jitney.roads.base import Floats, Ints
from jitney.routing.records import (
    NEVER,
    NOBODY,
    Options,
)
from jitney.routing.state import State
from jitney.search import candidates
from jitney.search.auction import Auction
from jitney.search.shortlists import Fleet

_LARGEST_PROFIT = 1e9


class Wave(NamedTuple):
    """One assignment problem and its answer. Pair k joins legs[rows[k]] and cars[columns[k]]."""

    legs: Ints
    cars: Ints
    seats: Ints
    rows: Ints
    columns: Ints
    profits: Floats
    chosen: Ints


Watcher = Callable[[Wave], None]


def seat(fleet: Fleet, legs: Ints, options: Options, watch: Watcher) -> None:
    """Give a car to every one of these legs that can gainfully have one. They have slots."""
    state = fleet.state
    if state.by_auction:
        return Auction(fleet).sell_each(legs)
    cheapest = options.rows.shape[1] * 2 // 3
    legs = legs[state.legs.car[legs] == NOBODY]
    while len(legs):
        fleet.draw_up(legs, options, cheapest)
        # If others fill a leg's shortlisted cars, more may fit. If none fits now, none will.
        hopeful = legs[np.isfinite(options.cost[state.legs.slot[legs], 0])]
        waiting = legs
        while len(waiting) and (wave := _wave(state, waiting, options)):
            watch(wave)
            waiting = waiting if state.cars.use_cost.any() else wave.legs
            waiting = waiting[state.legs.car[waiting] == NOBODY]
            candidates.reprice(state.plan, waiting, options.rows)
        if (state.legs.car[legs] == NOBODY).all():
            return
        legs = hopeful[state.legs.car[hopeful] == NOBODY]


def solve(legs: Ints, rows: Ints, cars: Ints, profits: Floats, seats: Ints | None = None) -> Wave:
    """Solve for pairs sorted by row. `seats` is for every car there is; by default 1."""
    used_cars, columns = np.unique(cars, return_inverse=True)
    used_rows, starts, rows = np.unique(rows, return_index=True, return_inverse=True)
    seats = np.ones(len(used_cars), np.int64) if seats is None else seats[used_cars]
    whole = np.ceil(profits * (_LARGEST_PROFIT / profits.max()))
    chosen = solve_sparse(np.append(starts, len(rows)), columns, whole, seats)
    return Wave(legs[used_rows], used_cars.astype(np.int64), seats, rows, columns, profits, chosen)


def _wave(state: State, legs: Ints, options: Options) -> Wave | None:
    slots = state.legs.slot[legs]
    rows, ranks = np.nonzero(options.cost[slots] < np.inf)
    if len(rows) and state.cars.use_cost.any():
        rows, ranks = _open_one_car(state, options, slots, rows, ranks)
    pairs = slots[rows] * options.rows.shape[1] + ranks
    flat = Options(options.rows.reshape(-1))
    if state.settings.profit_function is None or not len(rows):
        # Delay chooses among cars, but never costs a rider a ride that pays for its driving.
        profits = state.legs.prize[legs][rows] - flat.cost[pairs]
        profits = np.where(profits < 1, 1 / (2 - np.minimum(profits, 1)), profits)
    else:
        profits = _own_profits(state, legs[rows], flat[pairs])
        rows, pairs, profits = rows[profits > 0], pairs[profits > 0], profits[profits > 0]
    if not len(rows):
        return None
    wave = solve(legs, rows, flat.car[pairs], profits)
    candidates.take_options(
        state.plan, wave.legs[wave.rows[wave.chosen]], flat[pairs[wave.chosen]].rows
    )
    state.make_room(wave.cars)
    return wave


def _open_one_car(
    state: State, options: Options, slots: Ints, rows: Ints, ranks: Ints
) -> tuple[Ints, Ints]:
    """Of the pairs that would bring a costly car into use, keep one, for a leg with no other."""
    cars = options.car[slots[rows], ranks]
    kept = (state.cars.rides[cars] > 0) | (state.cars.use_cost[cars] == 0)
    if len(needy := np.flatnonzero(~np.isin(rows, rows[kept]))):
        needy = needy[rows[needy] == rows[needy[0]]]
        kept[needy[options.cost[slots[rows[needy]], ranks[needy]].argmin()]] = True
    return rows[kept], ranks[kept]


def _own_profits(state: State, legs: Ints, options: Options) -> Floats:
    """What the user's function makes of each pair; 0 where it is under the driver's Q1."""
    rows, cars = state.legs[legs], state.cars[options.car]
    pairs = pl.DataFrame(
        {
            "rider": state.ids(rows.person),
            "driver": state.ids(cars.person),
            "quote": rows.fare / 100,
            "added_seconds": options.seconds.astype(np.int64),
            "added_meters": options.meters.astype(np.int64),
            "wait_seconds": options.pickup - rows.opens,
            "delay_seconds": options.arrival - rows.ideal,
        }
    )
    assert state.settings.profit_function is not None
    answer = state.settings.profit_function(pairs)
    try:
        profits = np.asarray(answer, np.float64)
    except (TypeError, ValueError):
        profits = np.array(np.nan)
    if profits.shape != (len(pairs),) or not (profits < np.inf).all():
        raise InputError(
            f"profit_function gave {answer!r:.80} for {len(pairs)} pairs; "
            "return one number for each row, or -inf to forbid it"
        )
    least = np.where(cars.min_profit == -NEVER, 0, cars.min_profit / 100)
    return np.where(profits >= least, profits, 0)
