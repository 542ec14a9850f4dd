"""The exact method on one grid: wires the search, the auction and the transpose together."""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from jitney._jit import kernel
from jitney.assignment.auction import auction_work, run_auction
from jitney.assignment.grid import FAR, ValueGrid, on_grid, survey
from jitney.assignment.infeasible import explain
from jitney.assignment.market import (
    Market,
    bound_rows,
    collect,
    column_lengths,
    list_entries,
    new_market,
)
from jitney.assignment.problem import Instance, Limits
from jitney.assignment.search import SLICE, Searcher, new_space, serve
from jitney.assignment.shortlist import DenseRows, new_rows
from jitney.assignment.sorting import by_falling_profit
from jitney.assignment.transpose import transposed_market, transposed_profits

_SMALL = 4096  # cells
_MANY = 16  # legs or seats
_EASY = 300_000  # Work that is done before an auction is even considered.


class Optimum(NamedTuple):
    """The best pairs, sorted, and the prices that prove it, in the grid's units."""

    pairs: np.ndarray
    rider_prices: np.ndarray
    driver_prices: np.ndarray
    value: int  # of all the pairs together
    least: int  # the lowest value of one


def optimum(problem: Instance, grid: ValueGrid, peaks: np.ndarray) -> Optimum:
    """Solve a problem exactly for the values that `grid` gives its profits."""
    if (
        problem.profits.columns is None
        and not problem.forcing
        and len(problem.profits.cells) <= _SMALL
    ):
        return _in_units(1, _solve_small(problem.legs, problem.seats, grid, peaks))
    try:
        if _drivers_should_search(problem, peaks):
            return _from_the_other_side(problem, grid)
        return _riders_first(problem, grid, peaks)
    except _Unmet as unmet:
        raise explain(problem, *unmet.args) from None


class _Unmet(Exception):
    """Some riders (side 0) or drivers (side 1) cannot all get their minimums."""


def _drivers_should_search(problem: Instance, peaks: np.ndarray) -> bool:
    """Either side can do the searching. This guesses which is quicker."""
    (m, n), legs, seats = problem.profits.shape, problem.legs, problem.seats
    if not m or not n:
        return False
    demand, supply = int(legs.most.sum()), int(seats.most.sum())
    if problem.forcing and not legs.least.any() and 2 * seats.least.sum() > supply:
        return True  # Only the side that searches has the auction's help.
    if min(demand / m, n) > _MANY * min(supply / n, m):
        return True  # A search costs more with each pair that the searcher already holds.
    if problem.profits.columns is not None or demand < 2 * supply or supply > _MANY * n:
        return False
    # Most riders would search in vain, unless enough of them tie for the best profit.
    return bool(np.count_nonzero(peaks == peaks.max()) < supply)


def _from_the_other_side(problem: Instance, grid: ValueGrid) -> Optimum:
    profits = transposed_profits(problem.profits)
    flipped = problem._replace(profits=profits, legs=problem.seats, seats=problem.legs)
    try:
        best = _riders_first(flipped, on_grid(profits.cells, *grid[3:]), survey(flipped).peaks)
    except _Unmet as unmet:
        raise _Unmet(unmet.args[0], 1 - unmet.args[1]) from None
    return _flipped(best)


def _flipped(best: Optimum) -> Optimum:
    pairs = best.pairs[np.argsort(best.pairs[:, 1], kind="stable"), ::-1].copy()
    return Optimum(pairs, best.driver_prices, best.rider_prices, best.value, best.least)


def _riders_first(problem: Instance, grid: ValueGrid, peaks: np.ndarray) -> Optimum:
    riders, queue, step = _open(problem, grid, peaks), by_falling_profit(peaks), 1
    if not _serve_while_easy(problem, riders, queue):
        for step in run_auction(problem, riders, queue, grid):  # noqa: B007
            if _serve_while_easy(problem, riders, queue):
                break
        else:
            _serve_all(riders, queue, 0)
    elif not problem.forcing:
        return _in_units(step, _read(riders.market))
    unfilled = _unfilled(riders.market)
    if not len(unfilled):
        return _in_units(step, _read(riders.market))
    drivers = transposed_market(problem, riders)
    del riders
    _serve_all(drivers, unfilled, 1)
    return _flipped(_in_units(step, _read(drivers.market)))


def _serve_while_easy(problem: Instance, searcher: Searcher, queue: np.ndarray) -> bool:
    """Serve everybody, unless at the present pace the rest would take longer than an auction."""
    cursor, spent, auction = 0, 0, 0
    while True:
        before = cursor
        cursor, work = searcher.serve(queue, cursor, min(max(auction // 32, _EASY), SLICE))
        if work < 0:
            raise _Unmet(searcher.reached_riders(), 0)
        if cursor == len(queue):
            return True
        auction, spent = auction or auction_work(problem, searcher), spent + work
        rest = work * (len(queue) - cursor) / max(cursor - before, 1)
        # While shortlists are enough, a slow spell in a dense matrix usually ends by itself.
        patient = searcher.rows is not None and searcher.rescans <= len(queue) // 200
        if spent > auction * (2 if patient else 1 / 8) and 2 * rest + spent / 2 > auction:
            return False


def _serve_all(searcher: Searcher, queue: np.ndarray, side: int) -> None:
    cursor = 0
    while cursor < len(queue):
        cursor, work = searcher.serve(queue, cursor)
        if work < 0:
            raise _Unmet(searcher.reached_riders(), side)


def _unfilled(market: Market) -> np.ndarray:
    """The drivers who are below their minimum, or have a free seat at a price."""
    load, least = market.drivers["load"], market.drivers["least"]
    return np.flatnonzero(((market.price > 0) & (market.room > 0))[: len(load)] | (load < least))


def _open(problem: Instance, grid: ValueGrid, peaks: np.ndarray) -> Searcher:
    profits = problem.profits
    if profits.columns is None:
        return Searcher(*_open_dense(problem.legs, problem.seats, grid, peaks))
    degrees = column_lengths(profits.columns, profits.shape[1])
    market = new_market(problem.legs, problem.seats, profits.starts, degrees)
    for first, last in profits.blocks(1 << 24):
        list_entries(market, grid, profits.columns, first, last, -FAR if problem.forcing else 0)
    return Searcher(market, None)


@register_jitable
def _open_dense(
    legs: Limits, seats: Limits, grid: ValueGrid, peaks: np.ndarray
) -> tuple[Market, DenseRows]:
    market = new_market(legs, seats, legs.most[:0], legs.most[:0])
    bound_rows(market.riders, grid, peaks)
    return market, new_rows(grid, len(seats.most))


@kernel
def _solve_small(legs: Limits, seats: Limits, grid: ValueGrid, peaks: np.ndarray) -> tuple:
    """The same steps in one call, where the calls between them would take longer than they do."""
    market, rows = _open_dense(legs, seats, grid, peaks)
    heap, reached, state = new_space(market)
    serve(market, rows, by_falling_profit(peaks), 0, FAR, heap, reached, state)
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
