"""Checks an assignment and its dual prices with plain NumPy. Shares no logic with the kernels."""

import numpy as np

from jitney.assignment.problem import Instance, Limits

_ROUNDING = 2.0**-51


def is_feasible(problem: Instance, pairs: np.ndarray) -> bool:
    """Whether the pairs are sorted, distinct and allowed, and keep every limit."""
    m, n = problem.profits.shape
    riders, drivers = pairs[:, 0], pairs[:, 1]
    if ((pairs < 0) | (pairs >= (m, n))).any() or (np.diff(riders * n + drivers) <= 0).any():
        return False
    for members, (least, most) in ((riders, problem.legs), (drivers, problem.seats)):
        count = np.bincount(members, minlength=len(most))
        if ((count < least) | (count > most)).any():
            return False
    return bool((problem.profits.at(riders, drivers) > -np.inf).all())


def duality_gap(
    problem: Instance, pairs: np.ndarray, u: np.ndarray, v: np.ndarray, bonus: float, factor: float
) -> float:
    """How much more any assignment could earn, by these prices, beyond float rounding.

    The terms are those of complementary slackness: a pair that is left out though it beats its
    two prices, a pair that is taken though it does not, and a price on a limit that does not bind.
    The prices, the bonus and the result are all multiplied by `factor`.
    """
    gap = _idle(problem.legs, pairs[:, 0], u) + _idle(problem.seats, pairs[:, 1], v)
    n = problem.profits.shape[1]
    taken = pairs[:, 0] * n + pairs[:, 1]
    for first, last in problem.profits.blocks():
        riders, drivers, profits = problem.profits.entries(first, last)
        terms = profits * factor, bonus, u[riders], v[drivers]
        surplus = terms[0] + terms[1] - terms[2] - terms[3]
        ours = taken[slice(*taken.searchsorted([first * n, last * n]))]
        surplus[(riders * np.int64(n) + drivers).searchsorted(ours)] *= -1
        gap += np.maximum(surplus - _ROUNDING * sum(map(abs, terms)), 0).sum()
    return float(gap)


def _idle(limits: Limits, members: np.ndarray, prices: np.ndarray) -> float:
    count = np.bincount(members, minlength=len(prices))
    return prices @ (np.where(prices > 0, limits.most, limits.least) - count)


def most_pairs(problem: Instance) -> int:
    """The largest number of pairs, by SciPy's maximum flow. Lower limits never reduce it."""
    from scipy.sparse import csgraph, csr_array

    m, n = problem.profits.shape
    if m == 0 or n == 0:
        return 0
    riders, drivers, _ = problem.profits.entries(0, m)
    source, sink = m + n, m + n + 1
    tails = np.concatenate([np.full(m, source), riders, m + np.arange(n)]).astype(np.int32)
    heads = np.concatenate([np.arange(m), m + drivers, np.full(n, sink)]).astype(np.int32)
    legs, seats = np.minimum(problem.legs.most, n), np.minimum(problem.seats.most, m)
    capacities = np.concatenate([legs, np.ones(len(riders), int), seats]).astype(np.int32)
    network = csr_array((capacities, (tails, heads)), shape=(sink + 1, sink + 1))
    return int(csgraph.maximum_flow(network, source, sink).flow_value)
