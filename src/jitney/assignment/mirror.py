"""The same market with the sides exchanged, in which drivers search for riders.

Riders' searches only raise prices. Filling a driver's minimum, or a seat that the auction left
overpriced, needs prices to fall; in the mirror that is again a rise, and the same search does it.
"""

import numpy as np

from jitney._jit import lean_kernel
from jitney.assignment.market import Market, rider_price, update_room, write_option

_TILE = 64


@lean_kernel
def reflect_entries(market: Market, mirror: Market, first: int, last: int) -> None:
    """List a range of riders' options in the mirror, which must already have the seats."""
    for i in range(first, last):
        rider = market.riders[i]
        for at in range(rider.start + rider.held, rider.start + rider.listed):
            other = mirror.riders[market.options[at].driver]
            write_option(mirror, other.start + other.listed, i, market.options[at].value)
            other.listed += 1


@lean_kernel
def reflect_seats(market: Market, mirror: Market, bound: int) -> None:
    """Copy the held pairs and the riders' prices into an empty mirror."""
    for j in range(len(market.drivers)):
        mirror.riders[j].bound = bound
    for i in range(len(mirror.drivers)):
        rider, driver = market.riders[i], mirror.drivers[i]
        for at in range(rider.start, rider.start + rider.held):
            j, value = market.options[at].driver, market.options[at].value
            other, seat = mirror.riders[j], mirror.seats[driver.start + driver.load]
            write_option(mirror, other.start + other.held, i, value)
            seat.rider, seat.driver, seat.value = j, i, value
            other.held += 1
            other.listed += 1
            driver.load += 1
        mirror.price[i] = rider_price(market, i)
        update_room(mirror, i)


def transposed(matrix: np.ndarray) -> np.ndarray:
    """``matrix.T`` in row order, for a matrix of 8-byte cells that is in row order."""
    result = np.empty(matrix.shape[::-1], matrix.dtype)
    source = matrix.view(np.int64)
    source.setflags(write=False)
    step = _TILE * max(1, (1 << 18) // max(matrix.shape[1], 1))
    for first in range(0, len(matrix), step):
        _transpose(source, result.view(np.int64), first, min(first + step, len(matrix)))
    return result


@lean_kernel
def _transpose(source: np.ndarray, target: np.ndarray, first: int, last: int) -> None:
    for top in range(first, last, _TILE):
        for column in range(source.shape[1]):
            for row in range(top, min(top + _TILE, last)):
                target[column, row] = source[row, column]
