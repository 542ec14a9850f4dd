"""The paper's integer program: a 0-or-1 variable for each pair, on HiGHS or ILOG CPLEX."""

import math
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np
from scipy import sparse

from jitney._errors import missing_extra
from jitney.assignment.exact import solve_km
from jitney.assignment.grid import Survey
from jitney.assignment.problem import Instance, Solution
from jitney.assignment.proof import is_feasible, most_pairs
from jitney.assignment.rivals import backends, worker

_QUICK = 2_000  # A program with more variables than this runs where Ctrl-C can end it.
_TOLERANCE = 1e-6  # The solvers may overlook a gain smaller than this.


class Pairs(NamedTuple):
    riders: np.ndarray
    drivers: np.ndarray
    profits: np.ndarray


def solve_program(problem: Instance, seen: Survey, solver: str) -> Solution:
    """The optimum by the solver "milp" or "cplex", with no gap allowed."""
    if solver == "cplex" and find_spec("cplex") is None:
        raise missing_extra('The method "cplex"', "cplex")
    variables = _variables(problem)
    scale = _scale(seen.size)
    chosen: np.ndarray | None = np.zeros(0, bool)
    if count := len(variables.profits):
        arguments: tuple = (solver, variables.profits * scale, *_constraints(problem, variables))
        chosen = worker.solve(*arguments) if count > _QUICK else backends.solve(*arguments)
    if chosen is not None:
        pairs = np.stack([variables.riders[chosen], variables.drivers[chosen]], 1).astype(np.int64)
        if is_feasible(problem, pairs):
            return Solution(pairs, _is_resolved(variables.profits, scale, seen))
    solve_km(problem, seen)  # Raises the error that names who cannot be satisfied.
    raise RuntimeError(f"The method {solver!r} found no assignment, though there is one.")


def _variables(problem: Instance) -> Pairs:
    parts = [Pairs(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))]
    for block in problem.profits.blocks():
        entries = problem.profits.entries(*block)
        useful = entries[2] > (-np.inf if problem.forcing else 0)
        parts.append(Pairs(*(column[useful] for column in entries)))
    return Pairs(*map(np.concatenate, zip(*parts, strict=True)))


def _constraints(problem: Instance, variables: Pairs) -> tuple:
    """A row for each rider and each driver, and one that counts the pairs if the most are asked."""
    (m, n), count = problem.profits.shape, len(variables.profits)
    rows = [variables.riders, m + variables.drivers]
    least = np.concatenate([problem.legs.least, problem.seats.least])
    most = np.concatenate([problem.legs.most, problem.seats.most])
    if problem.most_pairs:
        rows.append(np.full(count, m + n, np.int32))
        least, most = np.append(least, most_pairs(problem)), np.append(most, count)
    indices = np.stack(rows, axis=1).ravel().astype(np.int32)  # SciPy 1.14 takes no other.
    starts = np.arange(0, len(indices) + 1, len(rows), dtype=np.int32)
    matrix = sparse.csc_array((np.ones(len(indices)), indices, starts), (len(most), count))
    return matrix, least.astype(float), most.astype(float)


def _scale(size: float) -> float:
    """A power of two that brings very small or very large profits to where solvers work well."""
    if 1 <= size <= 2**30:
        return 1.0
    return 2.0 ** min((30 if size > 1 else 10) - math.frexp(size)[1], 1000)


def _is_resolved(profits: np.ndarray, scale: float, seen: Survey) -> bool:
    """False where so many profits lie within the solver's tolerance that its proof is void."""
    if seen.decimal and scale / seen.decimal > _TOLERANCE:
        return True
    steps = np.diff(np.unique(np.append(profits[:: 1 + len(profits) // 100], 0) * scale))
    return not len(steps) or bool(np.median(steps) > _TOLERANCE)
