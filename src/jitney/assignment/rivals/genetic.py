"""A genetic algorithm with the paper's settings: 50 members, 150 generations, crossover 0.5.

A member has a gene for each leg of each rider: the entry of that rider's row, or none. The paper
gives no operators, so these are the usual ones: tournaments of two, two-point crossover, the
fittest kept, and a repair that redraws each mutated gene and each one that overfills a car.
"""

from typing import NamedTuple

import numpy as np

from jitney._jit import inline, lean_kernel
from jitney.assignment.grid import Survey
from jitney.assignment.problem import Instance, Solution
from jitney.assignment.rivals.repair import as_floats, finish

POPULATION, GENERATIONS, CROSSOVER = 50, 150, 0.5
_MUTATIONS = 2  # for each child
_DRAWS = 8  # A redrawn gene is the best of this many random drivers.
_SLICE = 500_000  # genes between two returns to Python


class Workspace(NamedTuple):
    cells: np.ndarray
    starts: np.ndarray
    columns: np.ndarray
    seats: np.ndarray
    first_gene: np.ndarray  # of each rider
    room: np.ndarray  # scratch: each driver's free seats,
    last_rider: np.ndarray  # and the last rider to take one
    random: np.ndarray


def solve_genetic(problem: Instance, seen: Survey, seed: int) -> Solution:
    """The fittest member of the last generation."""
    cells, starts, columns = as_floats(problem.profits)
    seats = problem.seats.most
    genes = np.minimum(problem.legs.most, np.diff(starts))
    first_gene = np.concatenate([[0], np.cumsum(genes)])
    random = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    space = Workspace(cells, starts, columns, seats, first_gene, seats.copy(), seats.copy(), random)
    parents, children = np.full((2, POPULATION, first_gene[-1]), -1, np.int32)
    fitness, next_fitness = np.zeros((2, POPULATION))
    step = max(1, _SLICE // (first_gene[-1] + len(seats) + len(genes) + 1))
    for _ in range(1 + GENERATIONS):  # The first generation is drawn by repairing empty members.
        for first in range(0, POPULATION, step):
            last = min(first + step, POPULATION)
            _breed(space, parents, fitness, children, next_fitness, first, last)
        parents, children, fitness, next_fitness = children, parents, next_fitness, fitness
    best = parents[fitness.argmax()]
    return finish(problem, (np.repeat(starts[:-1], genes) + best)[best >= 0])


@inline
def _draw(space: Workspace, count: int) -> int:
    """A random whole number below `count`, from a 64-bit linear congruential generator."""
    space.random[0] = space.random[0] * np.uint64(6364136223846793005) + np.uint64(1)
    return int(np.int64(space.random[0] >> np.uint64(32))) * count >> 32


@inline
def _tournament(space: Workspace, fitness: np.ndarray) -> int:
    one, other = _draw(space, POPULATION), _draw(space, POPULATION)
    return one if fitness[one] >= fitness[other] else other


@lean_kernel
def _breed(
    space: Workspace,
    parents: np.ndarray,
    fitness: np.ndarray,
    children: np.ndarray,
    next_fitness: np.ndarray,
    first: int,
    last: int,
) -> None:
    length, fittest = parents.shape[1], 0
    for member in range(POPULATION):
        fittest = member if fitness[member] > fitness[fittest] else fittest
    for member in range(first, last):
        child = children[member]
        mother = father = _tournament(space, fitness) if member else fittest
        if member and _draw(space, 1000) < 1000 * CROSSOVER:
            father = _tournament(space, fitness)
        one, other = _draw(space, length + 1), _draw(space, length + 1)
        for gene in range(length):
            child[gene] = parents[father if (gene < one) != (gene < other) else mother, gene]
        for _ in range(_MUTATIONS if member and length else 0):
            child[_draw(space, length)] = -1
        next_fitness[member] = _repair(space, child) if member else fitness[fittest]


@inline
def _repair(space: Workspace, child: np.ndarray) -> float:
    """Seat the genes that fit, from a random rider on; then redraw the rest. Returns the profit."""
    riders, total, free = len(space.first_gene) - 1, 0.0, 0
    for j in range(len(space.seats)):
        space.room[j], space.last_rider[j] = space.seats[j], -1
        free += space.seats[j]
    begin = _draw(space, riders)
    for turn in range(2 * riders):
        i, redraw = (begin + turn) % riders, turn >= riders
        genes = range(space.first_gene[i], space.first_gene[i + 1])
        for gene in genes:
            if redraw and child[gene] >= 0:
                space.last_rider[_driver(space, i, child[gene])] = turn
        for gene in genes:
            if redraw == (child[gene] >= 0):
                continue
            if redraw and free:
                child[gene] = _best_of_draws(space, i, turn)
            if child[gene] >= 0 and _fits(space, i, child[gene], turn):
                j = _driver(space, i, child[gene])
                space.room[j], space.last_rider[j] = space.room[j] - 1, turn
                total += space.cells[space.starts[i] + child[gene]]
                free -= 1
            else:
                child[gene] = -1
    return total


@inline
def _driver(space: Workspace, i: int, allele: int) -> int:
    return space.columns[space.starts[i] + allele] if len(space.columns) else allele


@inline
def _fits(space: Workspace, i: int, allele: int, turn: int) -> bool:
    j = _driver(space, i, allele)
    return space.room[j] > 0 and space.last_rider[j] != turn


@inline
def _best_of_draws(space: Workspace, i: int, turn: int) -> int:
    best, chosen = 0.0, -1
    for _ in range(_DRAWS):
        allele = _draw(space, space.starts[i + 1] - space.starts[i])
        if _fits(space, i, allele, turn) and space.cells[space.starts[i] + allele] > best:
            best, chosen = space.cells[space.starts[i] + allele], allele
    return chosen
