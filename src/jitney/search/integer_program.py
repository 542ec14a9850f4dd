"""Chooses columns, such as routes, so that each leg is in exactly one: set partitioning, by HiGHS.

Its limits are counts, never times, so that runs repeat.
"""

import warnings
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csc_array

from jitney.roads.base import Floats, Ints

_MOST_ROUNDS = 14  # Of column generation.


class Program(NamedTuple):
    """Each column serves some legs, and uses up some supplies, such as cars of a kind."""

    costs: Floats
    serves: csc_array
    uses: csc_array
    supplies: Ints


def columns(rows: Ints, counts: Ints, height: int) -> csc_array:
    """A matrix whose columns have so many ones each, in these rows."""
    starts = np.append(0, counts.cumsum())
    return csc_array((np.ones(len(rows)), rows, starts), (height, len(counts)))


def reduced_costs(program: Program, first: Ints) -> tuple[float, Floats] | None:
    """The optimum with fractions allowed, and how much each column would at least add to it.
    Columns join the `first`, which hold a solution, only when they would lower it."""
    costs, serves, uses, supplies = program
    once = np.ones(serves.shape[0])
    for _ in range(_MOST_ROUNDS):
        problem = costs[first], uses[:, first], supplies, serves[:, first], once
        found = linprog(*problem, method="highs-ds", options={"presolve": False})
        if found.status:
            return None
        reduced = costs - serves.T @ found.eqlin.marginals - uses.T @ found.ineqlin.marginals
        gainful = np.flatnonzero(reduced < -1e-5)
        if not len(gainful):
            break
        best = np.argsort(reduced[gainful], kind="stable")[: 3 * len(once)]
        first = np.union1d(first, gainful[best])
    return found.fun, reduced


def choose(program: Program, among: Ints, to_beat: float, nodes: int) -> Ints | None:
    """The best choice among some columns that so many nodes of branching find, if it costs less
    than `to_beat`."""
    costs, serves, uses, supplies = program
    rules = LinearConstraint(serves[:, among], 1, 1), LinearConstraint(uses[:, among], 0, supplies)
    options = {"node_limit": nodes, "mip_rel_gap": 0, "objective_bound": to_beat}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # SciPy passes the bound on, and says so.
        found = milp(
            costs[among], integrality=1, bounds=Bounds(0, 1), constraints=rules, options=options
        )
    return among[found.x > 0.5] if found.x is not None and found.fun < to_beat else None
