"""Vector scans of a dense row, which find the few drivers worth a rider's attention.

Prices only rise, so a bound on the nets of all other drivers stays true until a search needs more.
"""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from jitney._jit import inline, inner
from jitney.assignment import lanes
from jitney.assignment.grid import FAR, NEVER, ValueGrid, values_at
from jitney.assignment.lanes import WIDTH
from jitney.assignment.market import Market, board, net_of, write_option

_WANTED = 7
_PROBES = 6


class DenseRows(NamedTuple):
    """A dense matrix, and space for one row of it."""

    grid: ValueGrid
    keys: np.ndarray
    wanted: int  # A list reaches down to the best driver of this many lanes.
    work: int  # of one scan


@register_jitable
def new_rows(grid: ValueGrid, n: int) -> DenseRows:
    """The rows of a grid that is `n` drivers wide."""
    keys = np.empty(n + -n % (4 * WIDTH), np.int64)
    keys.fill(-4 * FAR)
    return DenseRows(grid, keys, _WANTED, 200 + (n // 2 if len(grid.narrow) else n))


@inline
def hide_held(market: Market, i: int, sign: int) -> None:
    """Price a rider's own drivers out of a scan (1), or back in (-1)."""
    rider = market.riders[i]
    for at in range(rider.start, rider.start + rider.held):
        market.price[market.options[at].driver] += sign * NEVER


@inline
def _first_block(i: int, blocks: int) -> int:
    """Riders begin at scattered places, so that ties do not send them all to one driver."""
    return ((int(i) * 2654435769 & 0xFFFFFFFF) * blocks >> 32) * WIDTH


@inner
def board_at_bound(market: Market, rows: DenseRows, i: int) -> bool:
    """Look briefly for a free seat as good as any can be. With many ties that is usually all."""
    n, padded = len(market.drivers), len(market.price)
    bound, at = market.riders[i].bound, _first_block(i, padded // WIDTH)
    hide_held(market, i, 1)
    found = 0
    for _ in range(min(_PROBES, padded // WIDTH)):
        net = values_at(rows.grid, i * n + at, i * n + n) - lanes.load(market.price, at)
        found = lanes.bits(net == bound) & lanes.bits(lanes.load(market.room, at) > 0)
        if found:
            break
        at = at + WIDTH if at + WIDTH < padded else 0
    hide_held(market, i, -1)
    if found:
        j = at + (lanes.lowest_bit((found | found << WIDTH) >> i % WIDTH) + i) % WIDTH
        board(market, i, j, bound + market.price[j])
    return found != 0


@inner
def renew_list(market: Market, rows: DenseRows, i: int) -> None:
    """List the drivers with the highest nets at today's prices, those with free seats first."""
    rider, keys = market.riders[i], rows.keys
    hopeless = -2 * FAR if rider.least else 1  # Without a minimum, only a gain is of interest.
    threshold = max(_rank_row(market, rows, i), hopeless)
    rider.listed, rider.bound = rider.held, threshold >> 1 if threshold > -2 * FAR else -NEVER
    for block in range(0, len(market.price), 4 * WIDTH):
        found = 0
        for step in range(0, 4 * WIDTH, WIDTH):
            found |= lanes.bits(lanes.load(keys, block + step) > threshold) << step
        while found:
            j = block + lanes.lowest_bit(found)
            found &= found - 1
            _add(market, i, j, keys[j] >> 1)
    at = _first_block(i, len(market.price) // WIDTH)
    for _ in range(len(market.price) // WIDTH):
        if rider.listed - rider.held >= rows.wanted - 1 or threshold == hopeless:
            break
        found = lanes.bits(lanes.load(keys, at) == threshold)
        while found and rider.listed - rider.held < rows.wanted:
            _add(market, i, at + lanes.lowest_bit(found), threshold >> 1)
            found &= found - 1
        at = at + WIDTH if at + WIDTH < len(market.price) else 0


@inline
def _rank_row(market: Market, rows: DenseRows, i: int) -> int:
    """Write each driver's key, and return a key that at least `rows.wanted` of them reach."""
    n = len(market.drivers)
    hide_held(market, i, 1)
    top = lanes.spread(-2 * FAR)
    for at in range(0, n, WIDTH):
        net = values_at(rows.grid, i * n + at, i * n + n) - lanes.load(market.price, at)
        key = net + net + lanes.cast(lanes.load(market.room, at) > 0, np.int64)
        lanes.store(rows.keys, at, key)
        top = lanes.maximum(top, key)
    hide_held(market, i, -1)
    above = lanes.spread(0)
    for lane in range(WIDTH):
        above = above + lanes.cast(top < lanes.lane(top, lane), np.int64)
    return -lanes.largest(lanes.where(above < rows.wanted, 0 - top, -4 * FAR))


@inline
def _add(market: Market, i: int, j: int, net: int) -> None:
    rider = market.riders[i]
    at = rider.start + rider.listed
    if at < market.riders[i + 1].start:
        rider.listed += 1
    else:
        at -= 1
        for other in range(rider.start + rider.held, at):
            if net_of(market, other) < net_of(market, at):
                at = other
        rider.bound = max(rider.bound, min(net, net_of(market, at)))
        if net <= net_of(market, at):
            return
    write_option(market, at, j, net + market.price[j])
