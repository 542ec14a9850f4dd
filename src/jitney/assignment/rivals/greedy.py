"""Greedy: always take the most profitable pair that still fits.

Sorting every pair would be slow. A heap holds each rider's best profit as last seen, and a row is
read again only when it comes to the top.
"""

import numpy as np

from jitney._jit import inline, lean_kernel
from jitney.assignment.grid import Survey
from jitney.assignment.heap import HEAP, pop, push
from jitney.assignment.problem import Instance, Solution
from jitney.assignment.rivals.repair import as_floats, finish

_SLICE = 30_000_000


def solve_greedy(problem: Instance, seen: Survey) -> Solution:
    """A feasible assignment that earns at least half the optimum, without lower limits."""
    matrix = as_floats(problem.profits)
    legs, seats = problem.legs.most.copy(), problem.seats.most.copy()
    heap, taken = np.zeros(len(legs), HEAP), np.zeros(len(matrix[0]), np.bool_)
    floor = -np.inf if problem.most_pairs else 0.0
    size = _enqueue(heap, seen.peaks, legs)
    while size:
        size = _take_best(*matrix, legs, seats, floor, heap, size, taken)
    return finish(problem, np.flatnonzero(taken))


@inline
def _key(profit: float) -> int:
    """An integer that falls as the profit rises."""
    bits = int(np.float64(profit).view(np.int64))
    return -bits if bits >= 0 else bits & 0x7FFFFFFFFFFFFFFF


@lean_kernel
def _enqueue(heap: np.ndarray, peaks: np.ndarray, legs: np.ndarray) -> int:
    size = 0
    for i in range(len(legs)):
        if legs[i]:
            size = push(heap, size, i, _key(peaks[i]))
    return size


@lean_kernel
def _take_best(
    cells: np.ndarray,
    starts: np.ndarray,
    columns: np.ndarray,
    legs: np.ndarray,
    seats: np.ndarray,
    floor: float,
    heap: np.ndarray,
    size: int,
    taken: np.ndarray,
) -> int:
    work = 0
    while size and work < _SLICE:
        i, key = heap[0].node, heap[0].key
        size = pop(heap, size)
        best, entry, driver = floor, -1, -1
        for at in range(starts[i], starts[i + 1]):
            if cells[at] > best:
                j = columns[at] if len(columns) else at - starts[i]
                if seats[j] and not taken[at]:
                    best, entry, driver = cells[at], at, j
                    if _key(best) <= key:
                        break
        work += 100 + starts[i + 1] - starts[i]
        if entry >= 0 and (size == 0 or _key(best) <= heap[0].key):
            taken[entry] = True
            legs[i] -= 1
            seats[driver] -= 1
        if entry >= 0 and legs[i]:
            size = push(heap, size, i, _key(best))
    return size
