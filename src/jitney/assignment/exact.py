"""The `km` method: chooses a grid, solves on it, and refines what the grid rounded."""

import math

import numpy as np

from jitney.assignment.grid import Survey, choose_grid, on_grid
from jitney.assignment.km import optimum
from jitney.assignment.problem import Prices, Problem, Solution
from jitney.assignment.refine import refine


def solve_km(problem: Problem, seen: Survey) -> Solution:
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
    pairs = best.pairs
    if exact:
        total = best.value - grid.bonus * len(pairs)
        return Solution(pairs, True, prices, total if len(grid.wholes) else total / int(scale))
    # Profits are rounded up. If the chosen ones did not need it, no other choice can gain.
    chosen = problem.profits.at(pairs[:, 0], pairs[:, 1])
    units = chosen * scale
    if scale >= 1 and (np.ceil(units) == units).all():
        return Solution(pairs, True, prices, (best.value - grid.bonus * len(pairs)) / int(scale))
    return Solution(refine(problem, best, exponent, grid.bonus), True, prices)
