"""The same market with the sides exchanged, in which drivers search for riders.

Riders' searches only raise prices. Filling a driver's minimum, or a seat that the auction left
overpriced, needs prices to fall; in the transpose that is a rise, and the same search does it.
"""

import numpy as np

from jitney._jit import lean_kernel
from jitney.assignment.grid import LIMIT, NEVER, on_grid
from jitney.assignment.market import (
    Market,
    column_lengths,
    new_market,
    rider_price,
    update_room,
    write_option,
)
from jitney.assignment.problem import Instance, Profits
from jitney.assignment.search import Searcher
from jitney.assignment.shortlist import new_rows

_TILE = 64


def transposed_market(problem: Instance, riders: Searcher) -> Searcher:
    """The transpose of a market in which every rider is content."""
    profits = problem.profits
    if riders.rows:
        grid = riders.rows.grid
        cells = _transposed(max(grid[:3], key=len).reshape(profits.shape)).ravel()
        flipped = new_market(problem.seats, problem.legs, profits.starts[:0], profits.starts[:0])
        _transpose_seats(riders.market, flipped, 2 * LIMIT)
        return Searcher(flipped, new_rows(on_grid(cells, *grid[3:]), profits.shape[0]))
    assert profits.columns is not None
    starts = np.append(0, column_lengths(profits.columns, profits.shape[1]).cumsum())
    flipped = new_market(problem.seats, problem.legs, starts, np.diff(profits.starts))
    _transpose_seats(riders.market, flipped, -NEVER)
    for first, last in profits.blocks(1 << 22):
        _transpose_entries(riders.market, flipped, first, last)
    return Searcher(flipped, None)


@lean_kernel
def _transpose_entries(market: Market, flipped: Market, first: int, last: int) -> None:
    """List a range of riders' options in the transpose, which must already have the seats."""
    for i in range(first, last):
        rider = market.riders[i]
        for at in range(rider.start + rider.held, rider.start + rider.listed):
            other = flipped.riders[market.options[at].driver]
            write_option(flipped, other.start + other.listed, i, market.options[at].value)
            other.listed += 1


@lean_kernel
def _transpose_seats(market: Market, flipped: Market, bound: int) -> None:
    """Copy the held pairs and the riders' prices into an empty transpose."""
    for j in range(len(market.drivers)):
        flipped.riders[j].bound = bound
    for i in range(len(flipped.drivers)):
        rider, driver = market.riders[i], flipped.drivers[i]
        for at in range(rider.start, rider.start + rider.held):
            j, value = market.options[at].driver, market.options[at].value
            other, seat = flipped.riders[j], flipped.seats[driver.start + driver.load]
            write_option(flipped, other.start + other.held, i, value)
            seat.rider, seat.driver, seat.value = j, i, value
            other.held += 1
            other.listed += 1
            driver.load += 1
        flipped.price[i] = rider_price(market, i)
        update_room(flipped, i)


def transposed_profits(profits: Profits) -> Profits:
    """The profits with a row for each driver."""
    m, n = profits.shape
    if profits.columns is None:
        cells = _transposed(profits.cells.reshape(m, n)).ravel()
        return Profits(cells, np.arange(n + 1, dtype=np.int64) * m, None, (n, m))
    from scipy.sparse import csr_array

    table = csr_array((profits.cells, profits.columns, profits.starts), (m, n)).tocsc()
    return Profits(
        table.data, table.indptr.astype(np.int64), table.indices.astype(np.int32), (n, m)
    )


def _transposed(matrix: np.ndarray) -> np.ndarray:
    """``matrix.T`` in row order, for a matrix of 4-byte or 8-byte cells that is in row order."""
    result = np.empty(matrix.shape[::-1], matrix.dtype)
    source = matrix.view(f"i{matrix.itemsize}")
    source.setflags(write=False)
    step = _TILE * max(1, (1 << 18) // max(matrix.shape[1], 1))
    for first in range(0, len(matrix), step):
        _transpose(source, result.view(source.dtype), first, min(first + step, len(matrix)))
    return result


@lean_kernel
def _transpose(source: np.ndarray, target: np.ndarray, first: int, last: int) -> None:
    for top in range(first, last, _TILE):
        for column in range(source.shape[1]):
            for row in range(top, min(top + _TILE, last)):
                target[column, row] = source[row, column]
