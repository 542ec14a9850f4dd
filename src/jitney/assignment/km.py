"""The exact method on one grid: wires the search, the auction and the mirror together."""

from typing import NamedTuple

import numpy as np

from jitney._jit import lean_kernel
from jitney.assignment.grid import FAR, LIMIT, NEVER, Grid, on_grid
from jitney.assignment.heap import HEAP
from jitney.assignment.infeasible import explain
from jitney.assignment.market import (
    Market,
    bound_rows,
    collect,
    column_lengths,
    list_entries,
    new_market,
)
from jitney.assignment.mirror import reflect_entries, reflect_seats, transposed
from jitney.assignment.problem import Limits, Problem
from jitney.assignment.search import SEARCH, serve
from jitney.assignment.shortlist import Rows

SLICE = 20_000_000  # The work between two returns to Python, where Ctrl-C is heard.


class Optimum(NamedTuple):
    """The best pairs, sorted, with their total value and the prices in the grid's units."""

    pairs: np.ndarray
    value: int
    rider_prices: np.ndarray
    driver_prices: np.ndarray


class Searcher:
    """A market, with the space that its searches need."""

    def __init__(self, market: Market, rows: Rows | None) -> None:
        self.market, self.rows = market, rows
        self._heap = np.zeros(len(market.riders) + len(market.drivers), HEAP)
        self.reached = np.empty(len(market.drivers), np.int64)
        self._state = np.zeros(1, SEARCH)

    def serve(self, queue: np.ndarray, cursor: int, budget: int = SLICE) -> tuple[int, int]:
        """See `search.serve`."""
        return serve(
            self.market, self.rows, queue, cursor, budget, self._heap, self.reached, self._state
        )

    def crowd(self) -> tuple[np.ndarray, np.ndarray]:
        """The riders and drivers that the last search reached."""
        search = self._state[0]
        riders = np.flatnonzero(self.market.riders["search"][:-1] == search["number"])
        return riders, np.sort(self.reached[: search["reached"]])


def optimum(problem: Problem, grid: Grid, peaks: np.ndarray) -> Optimum:
    """Solve a problem exactly for the values that `grid` gives its profits."""
    riders = _open(problem, grid, peaks)
    queue = np.empty(len(peaks), np.int64)
    _richest_first(peaks, queue, np.zeros(min(len(peaks), 1024) + 2, np.int64))
    warmed = _serve_all(problem, riders, queue, False)
    if not (warmed or problem.forcing):
        return _read(riders.market)
    drivers = riders.market.drivers
    price, room = riders.market.price[: len(drivers)], riders.market.room[: len(drivers)]
    unfilled = np.flatnonzero(((price > 0) & (room > 0)) | (drivers["load"] < drivers["least"]))
    if not len(unfilled):
        return _read(riders.market)
    mirror = _mirror(problem, riders)
    del riders
    _serve_all(problem, mirror, unfilled, True)
    pairs, value, driver_prices, rider_prices = _read(mirror.market)
    order = np.argsort(pairs[:, 1], kind="stable")
    return Optimum(pairs[order, ::-1].copy(), value, rider_prices, driver_prices)


def _serve_all(problem: Problem, searcher: Searcher, queue: np.ndarray, mirrored: bool) -> bool:
    cursor = 0
    while cursor < len(queue):
        cursor, work = searcher.serve(queue, cursor)
        if work < 0:
            raise explain(problem, searcher.crowd()[0], mirrored)
    return False


def _open(problem: Problem, grid: Grid, peaks: np.ndarray) -> Searcher:
    profits = problem.profits
    if profits.columns is None:
        searcher = _dense(grid, problem.legs, problem.seats)
        bound_rows(searcher.market.riders, grid, peaks)
        return searcher
    degrees = column_lengths(profits.columns, profits.shape[1])
    market = new_market(problem.legs, problem.seats, profits.starts, degrees)
    for first, last in profits.blocks(1 << 24):
        list_entries(market, grid, profits.columns, first, last, -FAR if problem.forcing else 0)
    return Searcher(market, None)


def _dense(grid: Grid, legs: Limits, seats: Limits) -> Searcher:
    n = len(seats.most)
    keys = np.empty(n + -n % 64, np.int64)
    keys.fill(-4 * FAR)
    return Searcher(new_market(legs, seats), Rows(grid, keys))


def _mirror(problem: Problem, riders: Searcher) -> Searcher:
    profits = problem.profits
    if profits.columns is None:
        assert riders.rows
        cells = transposed(profits.cells.reshape(profits.shape)).ravel()
        searcher = _dense(on_grid(cells, *riders.rows.grid[2:]), problem.seats, problem.legs)
        reflect_seats(riders.market, searcher.market, 2 * LIMIT)
        return searcher
    starts = np.zeros(profits.shape[1] + 1, np.int64)
    np.cumsum(column_lengths(profits.columns, profits.shape[1]), out=starts[1:])
    mirror = new_market(problem.seats, problem.legs, starts, np.diff(profits.starts))
    reflect_seats(riders.market, mirror, -NEVER)
    for first, last in profits.blocks(1 << 22):
        reflect_entries(riders.market, mirror, first, last)
    return Searcher(mirror, None)


def _read(market: Market) -> Optimum:
    pairs = np.empty((min(len(market.seats), len(market.options)), 2), np.int64)
    prices = np.empty(len(market.riders) - 1, np.int64)
    count, high, low = collect(market, pairs, prices)
    return Optimum(pairs[:count], (high << 32) + low, prices, market.price[: len(market.drivers)])


@lean_kernel
def _richest_first(peaks: np.ndarray, queue: np.ndarray, counts: np.ndarray) -> None:
    """Order the riders roughly by falling best profit, so that few are seated only to leave."""
    high, low = -np.inf, np.inf
    for peak in peaks:
        high, low = max(high, peak), min(low, max(peak, 0.0))
    buckets = len(counts) - 2
    for stage in range(2):
        for i in range(len(peaks)):
            share = (high - max(peaks[i], 0.0)) / (high - low) if high > low else 0.0
            bucket = int(share * buckets)
            if stage == 0:
                counts[bucket + 1] += 1
            else:
                queue[counts[bucket]] = i
                counts[bucket] += 1
        for bucket in range(buckets if stage == 0 else 0):
            counts[bucket + 1] += counts[bucket]
