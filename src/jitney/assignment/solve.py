"""`jitney.assign`: checks the arguments, and hands the problem to a method."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from jitney._errors import InputError
from jitney.assignment.exact import solve_km
from jitney.assignment.grid import Survey, survey
from jitney.assignment.infeasible import check_limits
from jitney.assignment.inputs import bad_cell, read_limits, read_profits
from jitney.assignment.outliers import solve_above_floor
from jitney.assignment.problem import Instance, Solution
from jitney.assignment.result import Assignment

METHODS = ("km", "milp", "cplex", "greedy", "genetic")


def assign(
    profit: Any,
    seats: ArrayLike = 4,
    legs: ArrayLike = 1,
    *,
    min_seats: ArrayLike = 0,
    min_legs: ArrayLike = 0,
    most_pairs: bool = False,
    method: str = "km",
    seed: int = 0,
) -> Assignment:
    """Choose the pairs of rider and driver that earn the most in all.

    A pair that earns nothing or loses is left out, unless a minimum or `most_pairs` needs it.
    The same input always gives the same pairs.

    Args:
        profit: Riders x drivers, the paper's Q: an array, nested lists or a SciPy sparse matrix.
            ``-inf``, or an absent sparse entry, forbids a pair.
        seats: The most riders for each driver, the paper's L. Like the three below, it is one
            number or a vector.
        legs: The most drivers for each rider, the paper's La.
        min_seats: The fewest riders for each driver.
        min_legs: The fewest drivers for each rider.
        most_pairs: Make as many pairs as possible, and only then earn the most.
        method: "km" (Kuhn-Munkres, exact), or a rival: "milp" (HiGHS), "cplex", "greedy" or
            "genetic".
        seed: For the genetic algorithm's random choices.

    Raises:
        InputError: An argument cannot be used. The message names the cell or the value.
        InfeasibleError: The minimums cannot be met. The message names whose.
    """
    problem = read_problem(profit, seats, legs, min_seats, min_legs, most_pairs)
    return solve(problem, method, seed)


def read_problem(
    profit: Any,
    seats: Any,
    legs: Any,
    min_seats: Any = 0,
    min_legs: Any = 0,
    most_pairs: bool = False,
    names: tuple[Sequence[Any], Sequence[Any]] | None = None,
) -> Instance:
    """The arguments of `assign` as a problem. `solve` checks the cells as it first reads them."""
    profits = read_profits(profit)
    legs = read_limits(min_legs, legs, "legs", "rider", profits.shape[0])
    seats = read_limits(min_seats, seats, "seats", "driver", profits.shape[1])
    if most_pairs not in (True, False):
        raise InputError(f"most_pairs is {most_pairs!r}, but must be True or False.")
    forcing = bool(most_pairs or np.count_nonzero(legs.least) or np.count_nonzero(seats.least))
    return Instance(profits, legs, seats, bool(most_pairs), forcing, names)


def solve(problem: Instance, method: str, seed: int = 0) -> Assignment:
    """Run one of `METHODS`."""
    run = solve_km if method == "km" else _rival(method, seed)
    seen = survey(problem)
    if seen.size != seen.size:
        raise bad_cell(problem.profits)
    if problem.forcing:
        check_limits(problem)
    if problem.forcing and method not in ("greedy", "genetic"):
        return Assignment(problem, solve_above_floor(run, problem, seen), method)
    return Assignment(problem, run(problem, seen), method)


def _rival(method: str, seed: int) -> Callable[[Instance, Survey], Solution]:
    if method not in METHODS:
        raise InputError(f"method is {method!r}, but must be one of: {', '.join(METHODS)}.")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed is {seed!r}, but must be a whole number, 0 or more.")
    if method == "genetic":
        return partial(import_module("jitney.assignment.rivals.genetic").solve_genetic, seed=seed)
    if method == "greedy":
        return import_module("jitney.assignment.rivals.greedy").solve_greedy
    return partial(import_module("jitney.assignment.rivals.program").solve_program, solver=method)
