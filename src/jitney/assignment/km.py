"""The exact method on one grid: wires the search, the auction and the mirror together."""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from jitney._jit import kernel
from jitney.assignment.auction import auction_work, run_auction
from jitney.assignment.grid import FAR, Grid
from jitney.assignment.infeasible import explain
from jitney.assignment.market import (
    Market,
    bound_rows,
    collect,
    column_lengths,
    list_entries,
    new_market,
)
from jitney.assignment.mirror import mirror_of
from jitney.assignment.problem import Limits, Problem
from jitney.assignment.search import SLICE, Searcher, new_space, serve
from jitney.assignment.shortlist import Rows, new_rows
from jitney.assignment.sorting import richest_first

_SMALL = 4096  # cells
_EASY = 1_000_000  # Work that is done before an auction is even considered.


class Optimum(NamedTuple):
    """The best pairs, sorted, and the prices that prove it, in the grid's units."""

    pairs: np.ndarray
    rider_prices: np.ndarray
    driver_prices: np.ndarray
    value: int  # of all the pairs together
    least: int  # the lowest value of one


def optimum(problem: Problem, grid: Grid, peaks: np.ndarray) -> Optimum:
    """Solve a problem exactly for the values that `grid` gives its profits."""
    if (
        problem.profits.columns is None
        and not problem.forcing
        and len(problem.profits.cells) <= _SMALL
    ):
        return _in_units(1, _solve_small(problem.legs, problem.seats, grid, peaks))
    riders = _open(problem, grid, peaks)
    queue, step = richest_first(peaks), 1
    if not _serve_while_easy(problem, riders, queue):
        step = run_auction(problem, riders, queue, grid)
        _serve_all(problem, riders, queue, 0)
    elif not problem.forcing:
        return _in_units(step, _read(riders.market))
    unfilled = _unfilled(riders.market)
    if not len(unfilled):
        return _in_units(step, _read(riders.market))
    drivers = mirror_of(problem, riders)
    del riders
    _serve_all(problem, drivers, unfilled, 1)
    pairs, driver_prices, rider_prices, *values = _in_units(step, _read(drivers.market))
    pairs = pairs[np.argsort(pairs[:, 1], kind="stable"), ::-1].copy()
    return Optimum(pairs, rider_prices, driver_prices, *values)


def _serve_while_easy(problem: Problem, searcher: Searcher, queue: np.ndarray) -> bool:
    """Serve everybody, unless at the present pace the rest would take longer than an auction."""
    cursor, spent, auction = 0, 0, 0
    while True:
        before = cursor
        cursor, work = searcher.serve(queue, cursor, min(max(auction // 32, _EASY), SLICE))
        if work < 0:
            raise explain(problem, searcher.crowd(), 0)
        if cursor == len(queue):
            return True
        auction, spent = auction or auction_work(problem, searcher), spent + work
        rest = work * (len(queue) - cursor) / max(cursor - before, 1)
        if spent > auction / 8 and 2 * rest + spent / 2 > auction:
            return False


def _serve_all(problem: Problem, searcher: Searcher, queue: np.ndarray, side: int) -> None:
    cursor = 0
    while cursor < len(queue):
        cursor, work = searcher.serve(queue, cursor)
        if work < 0:
            raise explain(problem, searcher.crowd(), side)


def _unfilled(market: Market) -> np.ndarray:
    """The drivers who are below their minimum, or have a free seat at a price."""
    load, least = market.drivers["load"], market.drivers["least"]
    return np.flatnonzero(((market.price > 0) & (market.room > 0))[: len(load)] | (load < least))


def _open(problem: Problem, grid: Grid, peaks: np.ndarray) -> Searcher:
    profits = problem.profits
    if profits.columns is None:
        return Searcher(*_open_dense(problem.legs, problem.seats, grid, peaks))
    degrees = column_lengths(profits.columns, profits.shape[1])
    market = new_market(problem.legs, problem.seats, profits.starts, degrees)
    for first, last in profits.blocks(1 << 24):
        list_entries(market, grid, profits.columns, first, last, -FAR if problem.forcing else 0)
    return Searcher(market, None)


@register_jitable
def _open_dense(legs: Limits, seats: Limits, grid: Grid, peaks: np.ndarray) -> tuple[Market, Rows]:
    market = new_market(legs, seats, legs.most[:0], legs.most[:0])
    bound_rows(market.riders, grid, peaks)
    return market, new_rows(grid, len(seats.most))


@kernel
def _solve_small(legs: Limits, seats: Limits, grid: Grid, peaks: np.ndarray) -> tuple:
    """The same steps in one call, where the calls between them would take longer than they do."""
    market, rows = _open_dense(legs, seats, grid, peaks)
    heap, reached, state = new_space(market)
    serve(market, rows, richest_first(peaks), 0, FAR, heap, reached, state)
    return _read(market)


@register_jitable
def _read(market: Market) -> tuple:
    pairs = np.empty((min(len(market.seats), len(market.options)), 2), np.int64)
    prices = np.empty(len(market.riders) - 1, np.int64)
    count, high, low, least = collect(market, pairs, prices)
    return pairs[:count], prices, market.price[: len(market.drivers)], high, low, least


def _in_units(step: int, outcome: tuple) -> Optimum:
    pairs, rider_prices, driver_prices, high, low, least = outcome
    if step > 1:
        rider_prices, driver_prices = rider_prices // step, driver_prices // step
    return Optimum(pairs, rider_prices, driver_prices, ((high << 32) + low) // step, least // step)
