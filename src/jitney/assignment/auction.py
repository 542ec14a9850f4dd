"""An auction, which finds nearly the right prices where the search would be slow to.

When seats about equal demand, each late search floods the whole market to move one rider. Bids
that overshoot by a shrinking margin move all prices at once. Nothing here has to be exact: in the
end whoever is not exactly content gives up the seat, and the search takes over.
"""

from collections.abc import Iterator

import numpy as np

from jitney._jit import lean_kernel
from jitney.assignment import lanes
from jitney.assignment.bidding import BID, TURN, bid, keep_best_pairs, restart, round_prices
from jitney.assignment.grid import FAR, LIMIT, NARROW, ValueGrid, headroom, on_grid, values_at
from jitney.assignment.lanes import WIDTH
from jitney.assignment.market import Market
from jitney.assignment.problem import Instance
from jitney.assignment.search import SLICE, Searcher
from jitney.assignment.shortlist import new_rows

_STEP = 64  # Coarse units are split into this many, so that margins can fall below one.
_SHRINK = 4
_FIRST = 8  # The first margin is this part of the prices' spread.
_BITS = 24  # A margin this many halvings below the values' span is usually small enough.
_WANTED = 14


def auction_work(problem: Instance, searcher: Searcher) -> int:
    """About how much work an auction would take."""
    (m, n), entries = problem.profits.shape, len(problem.profits.cells)
    legs = int(np.minimum(problem.legs.most, np.diff(problem.profits.starts)).sum())
    bidders = min(legs, m + int(np.minimum(problem.seats.most, m).sum()))
    if searcher.rows is None:
        return 25 * bidders * (40 + 2 * entries // m)
    return 2 * entries + 1000 * bidders + 8 * m * (200 + n // 2)


def run_auction(
    problem: Instance, searcher: Searcher, queue: np.ndarray, grid: ValueGrid
) -> Iterator[int]:
    """Replace the market's state by one near the optimum; and, if asked again, by a nearer one.

    Yields the factor by which all values and prices have been multiplied.
    """
    market, cutoff = searcher.market, -FAR if problem.forcing else 0
    low, high, starts = FAR, -FAR, problem.profits.starts
    for first, last in problem.profits.blocks(1 << 25):
        low, high = _extremes(grid, starts[first], starts[last], cutoff, low, high)
    step = _split_units(problem, searcher, grid, low, high)
    span = max(high - low, 1) * step
    # A large constant in every value would take long to bid up to, and one search adds it later.
    floor = low * step - 2 * span
    finest, patience = max(step // 8, 1), auction_work(problem, searcher) // 2
    widest = FAR
    for goal in sorted({max(span >> _BITS, finest), finest}, reverse=True):
        # This moves prices under the riders' seats, so bidding must follow it.
        margin = min(_opening(searcher, floor, span, step), widest)
        _bid_down(searcher, queue, (margin, goal), floor, span, patience)
        round_prices(market, step)
        for first, last in problem.profits.blocks(1 << 24):
            keep_best_pairs(market, searcher.rows, first, last)
        yield step
        widest = goal


def _opening(searcher: Searcher, floor: int, span: int, step: int) -> int:
    """Start from the search's prices, less any large constant. Returns the first margin."""
    market = searcher.market
    usable = market.price < FAR
    prices = market.price[usable]
    prices = np.minimum(prices - (prices.min(initial=FAR) if floor > 0 else 0), 3 * span)
    market.price[usable] = prices
    if searcher.rows:  # Bids wear lists out quickly, so longer ones pay.
        searcher.rows = searcher.rows._replace(wanted=_WANTED)
        market.riders["listed"], market.riders["bound"] = 0, 2 * LIMIT
    spread = int(np.ptp(prices)) if len(prices) else 0
    return max(min(spread, span) // _FIRST, span >> 16, step)


def _bid_down(
    searcher: Searcher,
    queue: np.ndarray,
    margins: tuple[int, int],
    floor: int,
    span: int,
    patience: int,
) -> None:
    """Hold rounds of bidding, each from empty seats, from the first margin down to the last."""
    market, rows = searcher.market, searcher.rows
    bids = np.empty(len(market.seats), BID)
    # A rider waits once for each seat lost, so may be outbid on all legs before the next turn.
    legs = np.minimum(market.riders["most"][:-1], np.diff(market.riders["start"]))
    turns = np.empty(1 << int(np.maximum(legs, 1).sum()).bit_length(), TURN)
    # Prices fall this many margins between rounds. Less leaves seats overpriced and empty.
    overshoot = 2 if rows else 3
    discount, (margin, last) = 0, margins
    while True:
        restart(market, discount)
        turns["rider"][: len(queue)], turns["driver"][: len(queue)] = queue, -1
        head, tail, spent = 0, len(queue), 0
        while head < tail:
            head, tail, work = bid(market, rows, bids, turns, head, tail, margin, floor, SLICE)
            spent += work
            if spent > patience:  # A price war, in steps that are too small.
                margin, patience = min(margin * _SHRINK, span), 2 * spent
        if margin <= last:
            return
        discount, margin = overshoot * margin, max(margin // _SHRINK, last)


def _split_units(
    problem: Instance, searcher: Searcher, grid: ValueGrid, low: int, high: int
) -> int:
    """Multiply values and prices by `_STEP` if they are small. A dense matrix is copied narrow."""
    market, profits = searcher.market, problem.profits
    size = max(high - grid.bonus, grid.bonus - low)
    if not 0 <= (high - low) * _STEP < NARROW or size * _STEP >= headroom(problem):
        return 1
    market.price[market.price < FAR] *= _STEP
    if searcher.rows is None:
        _multiply_options(market, _STEP)
        return _STEP
    narrow = np.empty(len(profits.cells) + WIDTH, np.int32)
    for first, last in profits.blocks(1 << 25):
        _copy_narrow(grid, narrow, profits.starts[first], profits.starts[last], low)
    searcher.rows = new_rows(on_grid(narrow[:-WIDTH], bonus=low * _STEP), profits.shape[1])
    return _STEP


@lean_kernel
def _extremes(
    grid: ValueGrid, start: int, end: int, cutoff: int, low: int, high: int
) -> tuple[int, int]:
    """Widen a range to hold those of the entries' values that are above `cutoff`."""
    lows, highs = lanes.spread(low), lanes.spread(high)
    for at in range(start, end, WIDTH):
        values = values_at(grid, at, end)
        lows = lanes.minimum(lows, lanes.where(values > cutoff, values, FAR))
        highs = lanes.maximum(highs, values)
    return -lanes.largest(0 - lows), lanes.largest(highs)


@lean_kernel
def _multiply_options(market: Market, factor: int) -> None:
    for i in range(len(market.riders) - 1):
        rider = market.riders[i]
        for at in range(rider.start, rider.start + rider.listed):
            market.options[at].value *= factor


@lean_kernel
def _copy_narrow(grid: ValueGrid, narrow: np.ndarray, start: int, end: int, low: int) -> None:
    for at in range(start, end, WIDTH):
        above = values_at(grid, at, end) - low
        lanes.store(
            narrow, at, lanes.cast(lanes.where(above > -1, above * _STEP, -NARROW), np.int32)
        )
