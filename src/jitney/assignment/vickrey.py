"""What each bidder's presence costs the others: the payments of Vickrey, Clarke and Groves."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from jitney._errors import InfeasibleError, InputError
from jitney.assignment.problem import Instance, Limits

SIDES = ("riders", "drivers")


def payments(
    problem: Instance, pairs: np.ndarray, bidders: str, solve: Callable[[Instance], np.ndarray]
) -> np.ndarray:
    """For each bidder, the most that could be earned without them, less what the others' pairs
    earn now. `solve` gives a problem's best pairs."""
    if bidders not in SIDES:
        raise InputError(f"bidders is {bidders!r}, but must be 'drivers' or 'riders'.")
    side = SIDES.index(bidders)
    limits = (problem.legs, problem.seats)[side]
    found = np.zeros(problem.profits.shape[side])
    for bidder in np.unique(pairs[:, side]).tolist():
        least, most = limits.least.copy(), limits.most.copy()
        least[bidder] = most[bidder] = 0
        fewer = Limits(least, most)
        try:
            without = solve(problem._replace(seats=fewer) if side else problem._replace(legs=fewer))
        except InfeasibleError:
            found[bidder] = math.inf
        else:
            found[bidder] = _gain(problem, pairs[pairs[:, side] != bidder], without)
    return found


def _gain(problem: Instance, before: np.ndarray, after: np.ndarray) -> float:
    """Only the pairs that differ are added up, and exactly, so that a large total hides no cent."""
    width = problem.profits.shape[1]
    old, new = (pairs[:, 0] * width + pairs[:, 1] for pairs in (before, after))

    def total(cells: np.ndarray) -> Fraction:
        return sum(map(Fraction, problem.profits.at(*np.divmod(cells, width)).tolist()), Fraction())

    gain = total(np.setdiff1d(new, old)) - total(np.setdiff1d(old, new))
    try:
        return float(gain)
    except OverflowError:
        return math.inf if gain > 0 else -math.inf
