"""Turns a heuristic's entries into an assignment that also keeps the lower limits."""

import numpy as np

from jitney.assignment.exact import solve_km
from jitney.assignment.grid import survey
from jitney.assignment.problem import Instance, Profits, Solution
from jitney.assignment.proof import is_feasible

NO_COLUMNS = np.empty(0, np.int32)


def as_floats(profits: Profits) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cells, starts and columns (empty if dense), in the types that the heuristics take."""
    cells = profits.cells.astype(np.float64, copy=False).view()
    cells.setflags(write=False)
    return cells, profits.starts, NO_COLUMNS if profits.columns is None else profits.columns


def finish(problem: Instance, entries: np.ndarray) -> Solution:
    """The solution with these entries, changed as little as lower limits and `most_pairs` ask."""
    profits, entries = problem.profits, np.sort(entries)
    riders = profits.starts.searchsorted(entries, "right") - 1
    dense = profits.columns is None
    drivers = entries - profits.starts[riders] if dense else as_floats(profits)[2][entries]
    pairs = np.stack([riders, drivers], axis=1).astype(np.int64)
    if not problem.forcing or (not problem.most_pairs and is_feasible(problem, pairs)):
        return Solution(pairs, optimal=False)
    # Dropping a pair or adding one costs about 1,000; an added pair costs less the more it earns.
    allowed = profits.cells > -np.inf
    cells = np.where(allowed, profits.cells, 0.0)
    sizes = abs(cells) / 2  # Plain arithmetic gives the same bits on every processor.
    typical = max((sizes[entries] / max(len(entries), 1)).sum(), 1e-300) if len(entries) else 0.5
    weights = np.rint(75 * (cells / (sizes + typical))) - 1000
    weights[entries], weights[~allowed] = 1000, -np.inf
    nearest = problem._replace(profits=profits._replace(cells=weights))
    return Solution(solve_km(nearest, survey(nearest)).pairs, optimal=False)
