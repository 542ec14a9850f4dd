"""The depth-first search for routes that serve each leg once."""

from itertools import combinations

import numpy as np
import pytest

from jitney.search.exact_cover import Candidates, cheapest_cover
from jitney.search.integer_program import Program, choose, columns, reduced_costs

LEGS = 7


def problem(seed):
    dice = np.random.default_rng(seed)
    sets = [*np.array_split(dice.permutation(LEGS), 3)]
    sets += [dice.permutation(LEGS)[: dice.integers(1, 5)] for _ in range(22)]
    kinds, costs = np.append([0, 0, 1], dice.integers(2, size=22)), dice.uniform(1, 9, 25)
    counts, uses = np.array([*map(len, sets)]), np.column_stack((kinds, np.full(25, 2)))
    serves = columns(np.concatenate(sets), counts, LEGS)
    program = Program(costs, serves, columns(uses.ravel(), np.full(25, 2), 3), np.array([2, 2, 3]))
    return program, sets, kinds


def by_trying_all(program, sets, kinds):
    return min(
        program.costs[list(some)].sum()
        for size in (2, 3)
        for some in combinations(range(len(sets)), size)
        if sorted(leg for k in some for leg in sets[k]) == [*range(LEGS)]
        and np.bincount(kinds[list(some)]).max() <= 2
    )


@pytest.mark.parametrize("seed", range(20))
def test_both_solvers_find_the_cheapest_cover(seed):
    program, sets, kinds = problem(seed)
    best, cost = by_trying_all(program, sets, kinds), program.costs[:3].sum()
    assert program.costs[choose(program, np.arange(25), 99.0, 50)].sum() == pytest.approx(best)

    least, reduced = reduced_costs(program, np.arange(3))
    assert least <= best + 1e-6
    order = np.argsort(reduced)
    starts = np.append(0, np.cumsum([len(sets[k]) for k in order]))
    legs = np.concatenate([sets[k] for k in order])
    routes = Candidates(starts, legs, kinds[order], program.costs[order], reduced[order].clip(0))
    every, supplies = np.ones(LEGS, bool), program.supplies
    while (
        found := cheapest_cover(routes, every, supplies, cost - least, cost - 1e-6, 10**6)
    ) is not None:
        assert sorted(leg for k in order[found] for leg in sets[k]) == [*range(LEGS)]
        cost = routes.costs[found].sum()
    assert cost == pytest.approx(best)
