"""Exactness for profits that have more binary digits than one grid holds.

Rounding up to a grid moves each profit by less than a unit, and a cycle of exchanges by less than
its length. So a pair or a person whose price margin is wider than that is decided for good. The
rest is a small problem with small margins, and is solved again on a finer grid, until no digit of
a chosen pair is left.
"""

import math
from typing import NamedTuple

import numpy as np

from jitney.assignment.grid import NEVER, headroom, longest_path, on_grid, survey
from jitney.assignment.km import Optimum, optimum
from jitney.assignment.problem import Instance, Limits, Profits


class Digits(NamedTuple):
    """Pairs in order, each with the profit ``whole * 2**exponent + rest`` exactly."""

    riders: np.ndarray
    drivers: np.ndarray
    whole: np.ndarray
    rest: np.ndarray

    def where(self, mask: np.ndarray) -> "Digits":
        return Digits(*(column[mask] for column in self))

    def rounded_up(self) -> np.ndarray:
        return self.whole + (self.rest > 0)


def split(profits: np.ndarray, exponent: int) -> tuple[np.ndarray, np.ndarray]:
    """Profits as whole units of ``2**exponent`` and a rest. Hopeless losses are cut short."""
    if profits.dtype.kind == "i":
        return profits >> exponent, (profits & (1 << exponent) - 1).astype(np.float64)
    with np.errstate(over="ignore", under="ignore"):
        whole = np.trunc(np.maximum(np.ldexp(profits, -exponent), -NEVER))
        return whole.astype(np.int64), profits - np.ldexp(whole, exponent)


def refine(problem: Instance, best: Optimum, exponent: int, bonus: int) -> np.ndarray:
    """The truly optimal pairs, from those that are optimal in units of ``2**exponent``."""
    digits = _near_pairs(problem, best, exponent, bonus)
    n, decided = problem.profits.shape[1], []
    while True:
        problem, digits, kept = _undecided(problem, digits, best)
        decided.append(kept[:, 0] * n + kept[:, 1])
        digits, exponent = _finer(digits, exponent, headroom(problem))
        starts = digits.riders.searchsorted(np.arange(problem.profits.shape[0] + 1))
        profits = Profits(digits.rounded_up(), starts, digits.drivers, problem.profits.shape)
        problem = problem._replace(profits=profits)
        best = optimum(problem, on_grid(profits.cells), survey(problem).peaks)
        keys = digits.riders * np.int64(n) + digits.drivers
        taken = keys.searchsorted(best.pairs[:, 0] * n + best.pairs[:, 1])
        if not digits.rest[taken].any():  # The others were rounded up, and still lost.
            keys = np.sort(np.concatenate([keys[taken], *decided]))
            return np.stack(np.divmod(keys, n), axis=1)


def _margin(problem: Instance) -> int:
    return 2 * longest_path(problem)


def _surplus(digits: Digits, best: Optimum) -> np.ndarray:
    prices = best.rider_prices[digits.riders] + best.driver_prices[digits.drivers]
    return digits.rounded_up() - prices


def _near_pairs(problem: Instance, best: Optimum, exponent: int, bonus: int) -> Digits:
    parts = []
    for block in problem.profits.blocks():
        riders, drivers, profits = problem.profits.entries(*block)
        whole, rest = split(profits, exponent)
        digits = Digits(riders, drivers, np.maximum(whole, -NEVER) + bonus, rest)
        near = _surplus(digits, best) >= -_margin(problem)
        parts.append(digits.where(near if problem.forcing else near & (profits > 0)))
    return Digits(*map(np.concatenate, zip(*parts, strict=True)))


def _undecided(
    problem: Instance, digits: Digits, best: Optimum
) -> tuple[Instance, Digits, np.ndarray]:
    """The limits and the pairs that are still open, less large prices; and the pairs that stay."""
    margin, surplus = _margin(problem), _surplus(digits, best)
    kept = np.stack(digits.where(surplus > margin)[:2], axis=1).astype(np.int64)
    digits = digits.where(abs(surplus) <= margin)
    sides = [(problem.legs, best.rider_prices), (problem.seats, best.driver_prices)]
    limits, whole = [], digits.whole
    for side, ((least, most), prices) in enumerate(sides):
        fixed = abs(prices) > margin
        count = np.bincount(best.pairs[:, side], minlength=len(prices))
        used = np.bincount(kept[:, side], minlength=len(prices))
        least, most = np.where(fixed, count, least), np.where(fixed, count, most)
        limits.append(Limits(np.maximum(least - used, 0), most - used))
        whole = whole - np.where(fixed, prices, 0)[digits[side]]
    problem = Instance(problem.profits, limits[0], limits[1], forcing=True)
    return problem, digits._replace(whole=whole), kept


def _finer(digits: Digits, exponent: int, room: int) -> tuple[Digits, int]:
    """The same profits in the smallest unit that keeps them within `room`."""
    largest = int(abs(digits.whole).max(initial=0))
    top = exponent + (largest + 1).bit_length()
    if largest == 0:
        top = math.frexp(abs(digits.rest).max(initial=0))[1]
    finer = top - (room.bit_length() - 1)
    whole, rest = split(digits.rest, finer)
    if largest:
        whole += digits.whole << exponent - finer
    return digits._replace(whole=whole, rest=rest), finer
