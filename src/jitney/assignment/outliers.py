"""Huge losses that stand for "forbidden", in problems whose limits could force them.

Beside -1e18, ordinary profits vanish in any solver's unit or tolerance. Raising such losses to a
floor only flatters them: if the best assignment still takes none, it is best for the true profits.
"""

import math
from collections.abc import Callable

import numpy as np

from jitney.assignment.grid import Survey, survey
from jitney.assignment.problem import Instance, Solution

_STEP = 64


def solve_above_floor(
    method: Callable[[Instance, Survey], Solution], problem: Instance, seen: Survey
) -> Solution:
    """Solve with the highest floor under the losses that does not change the answer."""
    profits = problem.profits
    depth = _STEP * _ordinary_size(seen.peaks)
    while depth * _STEP < seen.size:
        floor = -(2.0 ** math.frexp(depth)[1])
        whole = profits.cells.dtype.kind == "i"
        below = (profits.cells < floor) & (profits.cells > -np.inf)
        cells = np.where(below, int(floor) if whole else floor, profits.cells)
        raised = problem._replace(profits=profits._replace(cells=cells))
        solution = method(raised, survey(raised))
        if (profits.at(*solution.pairs.T) >= floor).all():
            return solution
        others = cells[~below & (cells > -np.inf)]
        depth = -floor * _STEP
        if -floor > 4 * min(profits.shape) * float(abs(others).max(initial=0)):
            depth = -float(profits.cells[below].max()) * _STEP  # No exchange avoids them all.
    return method(problem, seen)


def _ordinary_size(peaks: np.ndarray) -> float:
    sizes = np.sort(abs(peaks[(peaks > -np.inf) & (peaks != 0)]))
    return float(max(sizes[(len(sizes) - 1) // 2], peaks.max())) if len(sizes) else 1.0
