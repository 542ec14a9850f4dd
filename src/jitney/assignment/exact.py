"""The `km` method: chooses a grid, solves on it, and refines what the grid rounded."""

import math

import numpy as np

from jitney.assignment.grid import Survey, ValueGrid, choose_grid, on_grid
from jitney.assignment.km import Optimum, optimum
from jitney.assignment.problem import Instance, Prices, Solution
from jitney.assignment.refine import refine


def solve_km(problem: Instance, seen: Survey) -> Solution:
    """The optimal pairs, and the prices that prove them so."""
    grid, exact = choose_grid(problem, seen)
    scale, exponent = grid.scale, 1 - math.frexp(grid.scale)[1]
    if len(grid.wholes) and not exact:
        cells = (grid.wholes >> exponent) + (grid.wholes & (1 << exponent) - 1 > 0)
        rounded = problem._replace(profits=problem.profits._replace(cells=cells))
        best = optimum(rounded, on_grid(cells, bonus=grid.bonus), seen.peaks * scale)
    else:
        best = optimum(problem, grid, seen.peaks)
    prices = Prices(best.rider_prices, best.driver_prices, grid.bonus, scale, exact)
    if not exact and not _unrounded(problem, grid, best):
        return Solution(refine(problem, best, exponent, grid.bonus), True, prices)
    total = best.value - grid.bonus * len(best.pairs)
    return Solution(best.pairs, True, prices, total if len(grid.wholes) else total / int(scale))


def _unrounded(problem: Instance, grid: ValueGrid, best: Optimum) -> bool:
    """Profits were rounded up. If the chosen ones did not need it, no other choice can gain."""
    if grid.scale < 1 or len(grid.wholes):
        return False
    if best.least - grid.bonus > 2**52:  # Such a float has no digits after the point.
        return True
    units = problem.profits.at(best.pairs[:, 0], best.pairs[:, 1]) * grid.scale
    return bool((np.ceil(units) == units).all())
