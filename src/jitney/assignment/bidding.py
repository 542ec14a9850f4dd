"""The auction's kernels. A seat's price is its rider's bid, and a driver's that of the cheapest."""

import numpy as np

from jitney._jit import inline, lean_kernel, record
from jitney.assignment import lanes
from jitney.assignment.grid import FAR
from jitney.assignment.market import (
    Market,
    board,
    hold,
    net_of,
    prefetch_list,
    release,
    update_room,
)
from jitney.assignment.shortlist import DenseRows, renew_list

# A rider's turn to bid, and the driver whose seat they lost (or -1).
TURN = record([("rider", "i4"), ("driver", "i4")])
BID = record([("offer", "i8"), ("rider", "i8")])
_AHEAD = 4


@lean_kernel
def restart(market: Market, discount: int) -> None:
    """Empty every seat, and lower the prices in case they overshot."""
    for j in range(len(market.drivers)):
        _empty(market, j, discount)
    for i in range(len(market.riders) - 1):
        rider = market.riders[i]
        rider.held = 0
        if rider.bound > -FAR:
            rider.bound += discount


@inline
def _empty(market: Market, j: int, discount: int) -> None:
    if market.drivers[j].most:
        market.drivers[j].load, market.price[j] = 0, max(market.price[j] - discount, 0)
        update_room(market, j)


@lean_kernel
def bid(
    market: Market,
    rows: DenseRows | None,
    bids: np.ndarray,
    turns: np.ndarray,
    head: int,
    tail: int,
    margin: int,
    floor: int,
    budget: int,
) -> tuple[int, int, int]:
    """Let riders bid `margin` more than a seat is worth to them, until nobody waits.

    `turns` is a ring whose length is a power of two. No rider accepts a net of `floor` or less.
    Returns the new head and tail, and the work done.
    """
    work, mask = 0, len(turns) - 1
    while head < tail and work < budget:
        if head + 2 * _AHEAD < tail:
            lanes.prefetch(market.riders, turns[head + 2 * _AHEAD & mask].rider)
            prefetch_list(market, turns[head + _AHEAD & mask].rider)
        i, lost = turns[head & mask].rider, turns[head & mask].driver
        head += 1
        if lost >= 0:
            release(market, i, lost)
        rider = market.riders[i]
        while rider.held < rider.most:
            outside = max(floor, 0) if rider.held >= rider.least else floor
            at, best, second = _best_two(market, i, outside)
            work += 40 + 2 * rider.listed
            if rows is not None and best < rider.bound - margin // 2:
                renew_list(market, rows, i)
                at, best, second = _best_two(market, i, outside)
                work += rows.work
            if at < 0:
                break
            j, value = market.options[at].driver, market.options[at].value
            hold(market, i, at)
            offer = value - min(max(second, rider.bound), best + margin // 2) + margin
            loser = _outbid(market, bids, i, j, offer)
            if loser >= 0:
                turns[tail & mask].rider, turns[tail & mask].driver = loser, j
                tail += 1
    return head, tail, work


@inline
def _best_two(market: Market, i: int, outside: int) -> tuple[int, int, int]:
    """The option with the best net above `outside` (or -1), that net, and the next best."""
    rider, chosen, best, second = market.riders[i], -1, outside, outside
    for at in range(rider.start + rider.held, rider.start + rider.listed):
        net = net_of(market, at)
        chosen = at if net > best else chosen
        second = max(second, min(best, net))
        best = max(best, net)
    return chosen, best, second


@inline
def _outbid(market: Market, bids: np.ndarray, i: int, j: int, offer: int) -> int:
    """Take a free seat, or else the cheapest and return its rider. A driver's bids are a heap."""
    driver, loser, place = market.drivers[j], -1, 0
    base = driver.start
    if driver.load < driver.most:
        place = driver.load
        driver.load += 1
        market.room[j] -= 1
        while place and bids[base + (place - 1 >> 1)].offer > offer:
            _move(bids, base + (place - 1 >> 1), base + place)
            place = place - 1 >> 1
    else:
        loser = bids[base].rider
        while 2 * place + 1 < driver.load:
            child = base + 2 * place + 1
            child += bids[min(child + 1, base + driver.load - 1)].offer < bids[child].offer
            if bids[child].offer >= offer:
                break
            _move(bids, child, base + place)
            place = child - base
    bids[base + place].rider, bids[base + place].offer = i, offer
    if driver.load == driver.most:
        market.price[j] = bids[base].offer
    return loser


@inline
def _move(bids: np.ndarray, source: int, target: int) -> None:
    bids[target].offer, bids[target].rider = bids[source].offer, bids[source].rider


@lean_kernel
def round_prices(market: Market, step: int) -> None:
    """Bring back the ties between whole units, and empty the seats for `keep_best_pairs`."""
    for j in range(len(market.drivers)):
        _empty(market, j, market.price[j] % step)


@lean_kernel
def keep_best_pairs(market: Market, rows: DenseRows | None, first: int, last: int) -> None:
    """Seat a range of riders with those of their drivers that are exactly their best."""
    for i in range(first, last):
        rider = market.riders[i]
        won, lowest = rider.held, FAR
        for at in range(rider.start, rider.start + won):
            lowest = min(lowest, net_of(market, at))
        if rows is not None and lowest < rider.bound:
            renew_list(market, rows, i)
        best = max(_best_two(market, i, -FAR)[1], rider.bound)
        rider.held = 0
        for at in range(rider.start, rider.start + won):
            j, value, net = market.options[at].driver, market.options[at].value, net_of(market, at)
            if net >= best and (won <= rider.least or (net >= 0 and value > 0)):
                board(market, i, j, value)
