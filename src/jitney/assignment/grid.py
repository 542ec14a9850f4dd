"""Profits as whole numbers of one unit, so that the search never meets a rounding error."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from jitney._jit import inline, lean_kernel
from jitney.assignment import lanes
from jitney.assignment.lanes import WIDTH
from jitney.assignment.problem import Instance

LIMIT = 1 << 58  # No real value or price is larger than this, or below its negative.
FAR = 1 << 60  # No real path is this long.
NEVER = 3 << 59  # A forbidden pair loses this much, and a driver with no seats costs as much.

_TWO_THREADS = 3_000_000  # cells
_FINEST_DECIMAL = 1e6
NARROW = 2**31
_NO_REALS, _NO_WHOLES, _NO_NARROW = (np.frombuffer(b"", kind) for kind in ("f8", "i8", "i4"))


class ValueGrid(NamedTuple):
    """Profits, and how to read them: a pair's value is ``ceil(profit * scale - nudge) + bonus``."""

    reals: np.ndarray
    wholes: np.ndarray
    narrow: np.ndarray  # int32, with its least value for a forbidden pair. Two of these are empty.
    scale: float
    nudge: float
    bonus: int


class Survey(NamedTuple):
    """What one pass over the profits shows."""

    peaks: np.ndarray  # each rider's best profit
    size: float  # the largest magnitude that matters; NaN if a cell is NaN or +inf
    decimal: float  # the power of ten that makes every profit whole, or 0


def on_grid(cells: np.ndarray, scale: float = 1.0, nudge: float = 0.0, bonus: int = 0) -> ValueGrid:
    """A grid over float64, int64 or int32 cells, of one Numba type whichever they are."""
    cells = cells.view()
    cells.setflags(write=False)
    if cells.dtype.kind == "f":
        return ValueGrid(cells, _NO_WHOLES, _NO_NARROW, scale, nudge, bonus)
    if cells.itemsize == 4:
        return ValueGrid(_NO_REALS, _NO_WHOLES, cells, scale, nudge, bonus)
    return ValueGrid(_NO_REALS, cells, _NO_NARROW, scale, nudge, bonus)


def survey(problem: Instance) -> Survey:
    """Read every profit once. Losses are ignored unless the problem can force them."""
    profits = problem.profits
    reals, wholes = on_grid(profits.cells)[:2]
    peaks = np.empty(profits.shape[0])
    arguments = reals, wholes, profits.starts, problem.forcing, peaks
    if len(profits.cells) < _TWO_THREADS:
        return Survey(peaks, *_survey(*arguments, 0, len(peaks)))
    with ThreadPoolExecutor(1) as other:  # One core cannot use all of the memory's speed.
        parts = []
        for first, last in profits.blocks(1 << 26):
            half = other.submit(_survey, *arguments, (first + last) // 2, last)
            parts += [_survey(*arguments, first, (first + last) // 2), half.result()]
    sizes, decimals = np.transpose(parts)
    return Survey(peaks, float(sizes.max()), float(decimals.max() * decimals.all()))


def headroom(problem: Instance) -> int:
    """The largest value that keeps every price within `LIMIT`."""
    # A forced pair can cost as much as all the profits along a path through every driver.
    return LIMIT // (16 * longest_path(problem)) if problem.forcing else LIMIT


def longest_path(problem: Instance) -> int:
    """More than the number of pairs that a path or a cycle can add."""
    return min(problem.profits.shape) + 2


def choose_grid(problem: Instance, seen: Survey) -> tuple[ValueGrid, bool]:
    """The coarsest grid that holds all profits exactly, or else the finest; and which it is."""
    room, scale = headroom(problem), seen.decimal
    exact = scale > 0 and seen.size * scale < (room if scale == 1 else min(room, 2**40))
    if not exact:
        scale = 2.0 ** min(room.bit_length() - 1 - math.frexp(seen.size)[1], 1000)
    bonus = 0
    if problem.most_pairs:
        bonus = 2 * longest_path(problem) * (math.ceil(seen.size * scale) + 1)
    return on_grid(problem.profits.cells, scale, 0.5 if exact and scale > 1 else 0.0, bonus), exact


@inline
def value_of(grid: ValueGrid, profit: float) -> int:
    return int(np.ceil(max(profit * grid.scale - grid.nudge, -float(NEVER)))) + grid.bonus


@inline
def value_at(grid: ValueGrid, at: int) -> int:
    if len(grid.wholes):
        return max(grid.wholes[at], -NEVER) + grid.bonus
    return value_of(grid, grid.reals[at])


@inline
def values_at(grid: ValueGrid, at: int, end: int) -> np.ndarray:
    """`value_at` for a vector of entries. Those from `end` on are forbidden."""
    if len(grid.narrow):
        cells = lanes.cast(lanes.load_until(grid.narrow, at, end, -NARROW), np.int64)
        return lanes.where(cells > -NARROW, cells + grid.bonus, -NEVER)
    if len(grid.wholes):
        return lanes.maximum(lanes.load_until(grid.wholes, at, end, -NEVER), -NEVER) + grid.bonus
    scaled = lanes.load_until(grid.reals, at, end, -np.inf) * grid.scale - grid.nudge
    return lanes.cast(lanes.ceil(lanes.maximum(scaled, -float(NEVER))), np.int64) + grid.bonus


@lean_kernel
def _survey(
    reals: np.ndarray,
    wholes: np.ndarray,
    starts: np.ndarray,
    losses: bool,
    peaks: np.ndarray,
    first: int,
    last: int,
) -> tuple[float, float]:
    size, decimal = 0.0, 1.0
    for rider in range(first, last):
        start, end = starts[rider], starts[rider + 1]
        if len(wholes):
            peak, loss = _extremes_of_wholes(wholes, start, end, losses)
        else:
            peak, loss, whole = _extremes_of_reals(reals, start, end, losses)
            if not whole:
                decimal = _decimal_scale(reals, start, end, losses, decimal)
        if not peak < np.inf:
            return np.nan, 0.0
        peaks[rider] = peak
        size = max(size, peak, loss)
    return size, decimal


@inline
def _extremes_of_wholes(cells: np.ndarray, start: int, end: int, losses: bool) -> tuple:
    high, low = lanes.spread(-NEVER), lanes.spread(0)
    for at in range(start, end, WIDTH):
        profit = lanes.load_until(cells, at, end, cells[start])
        high = lanes.maximum(high, profit)
        if losses:
            low = lanes.minimum(low, profit)
    peak = lanes.largest(high)
    loss = lanes.largest(0 - lanes.maximum(low, -NEVER)) if losses else 0
    # Past 2**53 a float may fall short of the integer, and a peak must not.
    return float(peak + (abs(peak) >> 53 << 2 if peak < NEVER else 0)), float(loss)


@inline
def _extremes_of_reals(cells: np.ndarray, start: int, end: int, losses: bool) -> tuple:
    high, low, fraction = lanes.spread(-np.inf), lanes.spread(0.0), lanes.spread(0.0)
    for at in range(start, end, WIDTH):
        profit = lanes.load_until(cells, at, end, -np.inf)
        high = lanes.maximum(high, lanes.minimum(profit, np.inf))  # NaN becomes +inf.
        fraction = lanes.maximum(lanes.ceil(profit) - profit, fraction)  # NaN is passed over.
        if losses:
            low = lanes.minimum(low, lanes.where(profit > -np.inf, profit, 0.0))
    loss = lanes.largest(0.0 - low) if losses else 0.0
    return lanes.largest(high), loss, lanes.bits(fraction > 0.0) == 0


@inline
def _decimal_scale(cells: np.ndarray, start: int, end: int, losses: bool, scale: float) -> float:
    """The least power of ten from `scale` on that makes a row whole, or 0."""
    floor = -np.inf if losses else 0.0
    at = start
    while at < end and scale > 0:
        profit = lanes.maximum(lanes.load_until(cells, at, end, 0.0), floor)
        if lanes.bits(lanes.ceil(profit * scale - 0.5) / scale == profit) == (1 << WIDTH) - 1:
            at += WIDTH
        else:
            scale = scale * 10 if scale < _FINEST_DECIMAL else 0.0
    return scale
