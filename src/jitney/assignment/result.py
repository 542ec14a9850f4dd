"""What `assign` returns."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jitney._errors import InputError
from jitney.assignment import proof, vickrey
from jitney.assignment.problem import Instance, Prices, Solution


class Assignment:
    """Who rides with whom, and the proof that nothing earns more.

    Attributes:
        pairs: A k x 2 array of (rider, driver), sorted.
        total: The sum of the pairs' profits, the paper's r. An int if the profits' type is one.
        method: The method that was asked for.
        optimal: Whether that method proved that no assignment is better.
    """

    __module__ = "jitney"

    def __init__(self, problem: Instance, solution: Solution, method: str) -> None:
        self._problem, self._prices = problem, solution.prices
        self.pairs = solution.pairs
        self.total = _total(problem, self.pairs) if solution.total is None else solution.total
        self.method = method
        self.optimal = solution.optimal

    def __repr__(self) -> str:
        return (
            f"<Assignment of {len(self.pairs):,} pairs by {self.method}: total {self.total}, "
            f"{'optimal' if self.optimal else 'not proven optimal'}>"
        )

    @property
    def rider_prices(self) -> np.ndarray | None:
        """The dual price of each rider's legs, negative where `min_legs` binds. None if not km."""
        return self._duals and self._duals.plain(self._duals.riders)

    @property
    def driver_prices(self) -> np.ndarray | None:
        """The dual price of each driver's seats; negative where `min_seats` binds."""
        return self._duals and self._duals.plain(self._duals.drivers)

    @property
    def pair_bonus(self) -> float:
        """What the prices count on top of every profit, to put the most pairs first. Else 0."""
        return self._prices.bonus / self._prices.scale if self._prices else 0.0

    def vickrey_payments(self, bidders: str = "drivers") -> np.ndarray:
        """What each of the "drivers", or of the "riders", pays for their pairs in a Vickrey auction
        where the profits are their bids: the most that could be earned without them, less what the
        others' pairs earn now. It is inf for one without whom the minimums cannot be met.

        It solves once for each bidder who has a pair, so the profits must not have changed.

        Raises:
            InputError: The method did not prove the pairs optimal.
        """
        from jitney.assignment.solve import solve  # It imports this module.

        if not self.optimal:
            raise InputError(
                f"Vickrey payments need the best pairs, which {self.method} did not prove these "
                "to be; use method='km'."
            )
        return vickrey.payments(self._problem, self.pairs, bidders, lambda p: solve(p, "km").pairs)

    def verify(self) -> bool:
        """Whether the pairs keep every limit, add up to `total`, and are proved best by the prices.

        It reads the profits again, so they must not have changed. Without prices it is False.
        """
        problem, pairs = self._problem, self.pairs
        if self._prices is None or self._duals is None or not proof.is_feasible(problem, pairs):
            return False
        if problem.most_pairs and not _has_most_pairs(problem, len(pairs)):
            return False
        size = abs(problem.profits.at(*pairs.T) * 2.0**-50).sum()
        total = _total(problem, pairs)
        if total != self.total and not abs(total - self.total) <= size:
            return False
        unit = self._duals.factor / self._prices.scale
        rounding = 0.0 if self._prices.exact else 2 * (len(pairs) + 1) * unit
        return proof.duality_gap(problem, pairs, *self._duals) <= rounding

    @cached_property
    def _duals(self) -> "_Duals | None":
        return self._prices and _as_floats(self._problem, self._prices)


class _Duals(NamedTuple):
    riders: np.ndarray
    drivers: np.ndarray
    bonus: float
    factor: float  # All three are multiplied by this, which is 1 unless they might overflow.

    def plain(self, prices: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return prices if self.factor == 1 else prices / self.factor


def _as_floats(problem: Instance, prices: Prices) -> _Duals:
    factor = 1.0 if prices.scale > 1e-250 else 2.0**-64
    scale, shut = prices.scale / factor, (problem.legs.most == 0, problem.seats.most == 0)
    u, v = np.where(shut[0], 0, prices.riders) / scale, np.where(shut[1], 0, prices.drivers) / scale
    # The solver leaves out those with no legs or seats. Theirs is the price of a first one.
    for side, (own, other) in enumerate(((u, v), (v, u))):
        for block in problem.profits.blocks() if shut[side].any() else ():
            entries = problem.profits.entries(*block)
            at = shut[side][entries[side]]
            gain = entries[2][at] * factor + prices.bonus / scale - other[entries[1 - side][at]]
            np.maximum.at(own, entries[side][at], gain)
    return _Duals(u, v, prices.bonus / scale, factor)


def _has_most_pairs(problem: Instance, count: int) -> bool:
    plain_limit = min(problem.legs.most.sum(), problem.seats.most.sum())
    return count == plain_limit or count == proof.most_pairs(problem)


def _total(problem: Instance, pairs: np.ndarray) -> float:
    profits = problem.profits.at(pairs[:, 0], pairs[:, 1])
    if problem.profits.cells.dtype.kind == "i":
        return sum(profits.tolist())
    try:
        return math.fsum(profits.tolist())
    except OverflowError:
        return 2.0**64 * math.fsum((profits * 2.0**-64).tolist())
