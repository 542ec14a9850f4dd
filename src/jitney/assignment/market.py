"""The solver's state: who holds which seat, and at what price.

Drivers carry prices. A pair's *net* is its value less the driver's price, and at all times each
rider holds the drivers whose nets are highest. The assignment is optimal once no rider wants one
more leg, and no driver with a positive price has a free seat.
"""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from jitney._jit import inline, lean_kernel, record
from jitney.assignment import lanes
from jitney.assignment.grid import FAR, NEVER, ValueGrid, value_at, value_of
from jitney.assignment.lanes import WIDTH
from jitney.assignment.problem import Limits

SHORTLIST = 48  # Of a dense row, at most this many drivers are listed beside those held.
INDEX = 2**31 - 1  # Masked with this, an index is not tested for being negative.
_UNLIMITED = 2**31 - 1

RIDER = record(
    [
        ("start", "i8"),  # The rider's options begin here,
        ("held", "i4"),  # this many of them are held, and come first,
        ("listed", "i4"),  # and there are this many in all.
        ("least", "i4"),
        ("most", "i4"),
        ("bound", "i8"),  # No driver off the list has a higher net.
        ("search", "i8"),  # The last search that came here,
        ("offset", "i8"),  # at what cost,
        ("seat", "i8"),  # from which seat (-1 if it began here),
        ("renewed", "i8"),  # and the last search that renewed the list.
    ]
)
DRIVER = record(
    [
        ("start", "i8"),  # The driver's seats begin here,
        ("load", "i4"),  # and this many of them are taken.
        ("least", "i4"),
        ("most", "i4"),
        ("rider", "i4"),  # The present search came here by this rider,
        ("value", "i8"),  # whose pair with the driver has this value.
    ]
)
OPTION = record([("driver", "i4"), ("value", "i8")])
SEAT = record([("rider", "i4"), ("driver", "i4"), ("value", "i8")])


class Market(NamedTuple):
    riders: np.ndarray
    drivers: np.ndarray
    options: np.ndarray
    seats: np.ndarray
    # By driver, and padded to whole vectors:
    price: np.ndarray
    room: np.ndarray  # seats on offer at that price
    distance: np.ndarray  # in the present search


@register_jitable
def new_market(legs: Limits, seats: Limits, starts: np.ndarray, degrees: np.ndarray) -> Market:
    """A market with empty lists. The rows' starts and the columns' lengths are empty if dense."""
    n = len(seats.most)
    riders, drivers = np.empty(len(legs.most) + 1, RIDER), np.empty(n, DRIVER)
    padded = n + -n % WIDTH
    price, room = np.empty(padded, np.int64), np.empty(padded, np.int64)
    distance = np.empty(padded, np.int64)
    options = np.empty(_lay_out_riders(riders, legs.least, legs.most, starts, n), OPTION)
    count = _lay_out_drivers(
        drivers, price, room, distance, seats.least, seats.most, degrees, len(legs.most)
    )
    return Market(riders, drivers, options, np.empty(count, SEAT), price, room, distance)


@lean_kernel
def _lay_out_riders(
    riders: np.ndarray, least: np.ndarray, most: np.ndarray, starts: np.ndarray, n: int
) -> int:
    count = 0
    for i in range(len(most)):
        rider = riders[i]
        rider.start, rider.held, rider.listed = count, 0, 0
        rider.least, rider.most = least[i], min(most[i], _UNLIMITED)
        rider.bound, rider.search, rider.renewed = -NEVER, -1, -1
        count += starts[i + 1] - starts[i] if len(starts) else min(rider.most + SHORTLIST, n)
    riders[len(most)].start = count
    return count


@lean_kernel
def _lay_out_drivers(
    drivers: np.ndarray,
    price: np.ndarray,
    room: np.ndarray,
    distance: np.ndarray,
    least: np.ndarray,
    most: np.ndarray,
    degrees: np.ndarray,
    m: int,
) -> int:
    for j in range(len(price)):
        price[j], room[j], distance[j] = NEVER, 0, FAR
    count = 0
    for j in range(len(most)):
        driver = drivers[j]
        driver.start, driver.load = count, 0
        driver.least, driver.most = least[j], min(most[j], _UNLIMITED)
        count += min(most[j], degrees[j] if len(degrees) else m)
        if most[j] > 0:
            price[j], room[j] = 0, driver.most
    return count


def column_lengths(columns: np.ndarray, n: int) -> np.ndarray:
    """`numpy.bincount`, without its copy."""
    lengths = np.zeros(n, np.int64)
    _count(columns, lengths)
    return lengths


@lean_kernel
def _count(columns: np.ndarray, lengths: np.ndarray) -> None:
    for at in range(len(columns)):
        lengths[columns[at]] += 1


@lean_kernel
def list_entries(
    market: Market, grid: ValueGrid, columns: np.ndarray, first: int, last: int, floor: int
) -> None:
    """List a range of riders' entries of a sparse matrix, if their values are above `floor`."""
    for i in range(first, last):
        rider = market.riders[i]
        end = rider.start
        for at in range(rider.start, market.riders[i + 1].start):
            option = market.options[end]
            option.driver, option.value = columns[at], value_at(grid, at)
            end += option.value > floor
        rider.listed = end - rider.start


@lean_kernel
def bound_rows(riders: np.ndarray, grid: ValueGrid, peaks: np.ndarray) -> None:
    """The rows of a dense matrix start with empty lists, bounded by their best profits."""
    for i in range(len(peaks)):
        riders[i].bound = value_of(grid, peaks[i])


@inline
def update_room(market: Market, j: int) -> None:
    """A driver whose price is negative, a subsidy, offers only the seats that must be filled."""
    driver = market.drivers[j]
    market.room[j] = (driver.most if market.price[j] >= 0 else driver.least) - driver.load


@inline
def net_of(market: Market, at: int) -> int:
    option = market.options[at]
    return option.value - market.price[option.driver & INDEX]


@inline
def prefetch_list(market: Market, i: int) -> None:
    for ahead in range(0, 25, 5):
        lanes.prefetch(market.options, market.riders[i].start + ahead)


@inline
def write_option(market: Market, at: int, driver: int, value: int) -> None:
    market.options[at].driver, market.options[at].value = driver, value


@inline
def _swap(market: Market, one: int, other: int) -> None:
    driver, value = market.options[one].driver, market.options[one].value
    write_option(market, one, market.options[other].driver, market.options[other].value)
    write_option(market, other, driver, value)


@inline
def hold(market: Market, i: int, at: int) -> None:
    """Move an option into the part of rider i's list that is held."""
    rider = market.riders[i]
    _swap(market, at, rider.start + rider.held)
    rider.held += 1


@inline
def release(market: Market, i: int, j: int) -> None:
    """Rider i no longer holds driver j, who stays on the list."""
    rider = market.riders[i]
    rider.held -= 1
    at = rider.start
    while market.options[at].driver != j:
        at += 1
    _swap(market, at, rider.start + rider.held)


@inline
def take(market: Market, i: int, j: int, value: int, seat: int) -> None:
    """Put rider i in a seat of driver j. The driver's load is the caller's to count."""
    rider = market.riders[i]
    at, end = rider.start + rider.held, rider.start + rider.listed
    while at < end and market.options[at].driver != j:
        at += 1
    if at == end and end == market.riders[i + 1].start:  # The list is full: its last option goes.
        at -= 1
        rider.bound = max(rider.bound, net_of(market, at))
    elif at == end:
        rider.listed += 1
    write_option(market, at, j, value)
    hold(market, i, at)
    place = market.seats[seat]
    place.rider, place.driver, place.value = i, j, value


@inline
def board(market: Market, i: int, j: int, value: int) -> None:
    """Put rider i in a free seat of driver j."""
    driver = market.drivers[j]
    take(market, i, j, value, driver.start + driver.load)
    driver.load += 1
    market.room[j] -= 1


@inline
def rider_price(market: Market, i: int) -> int:
    """The dual price of a rider's limits: the net of the last leg, where a limit binds."""
    rider = market.riders[i]
    lowest = NEVER
    for at in range(rider.start, rider.start + rider.held):
        lowest = min(lowest, net_of(market, at))
    return lowest if rider.held == rider.most else min(lowest, 0)


@lean_kernel
def collect(market: Market, pairs: np.ndarray, prices: np.ndarray) -> tuple[int, int, int, int]:
    """Write the held pairs in order, and the riders' prices.

    Returns the number of pairs, the sums of their values' high and low halves, and the least.
    """
    count, high, low, least = 0, 0, 0, FAR
    for i in range(len(prices)):
        prices[i] = rider_price(market, i)
        rider = market.riders[i]
        rider.offset = count
        count += rider.held
    for j in range(len(market.drivers)):
        driver = market.drivers[j]
        for at in range(driver.start, driver.start + driver.load):
            seat = market.seats[at]
            rider = market.riders[seat.rider]
            pairs[rider.offset, 0], pairs[rider.offset, 1] = seat.rider, j
            rider.offset += 1
            high, low = high + (seat.value >> 32), low + (seat.value & 0xFFFFFFFF)
            least = min(least, seat.value)
    return count, high, low, least
