"""Slow, obvious solvers, and seeded problems of every awkward kind."""

import itertools
from contextlib import contextmanager
from fractions import Fraction
from unittest.mock import patch

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment, milp

import jitney
from jitney.assignment import grid, km
from jitney.assignment.problem import Profits


def _vectors(shape, seats=4, legs=1, min_seats=0, min_legs=0, most_pairs=False):
    least = np.append(np.broadcast_to(min_legs, shape[0]), np.broadcast_to(min_seats, shape[1]))
    most = np.append(np.broadcast_to(legs, shape[0]), np.broadcast_to(seats, shape[1]))
    return least, most


def by_integer_program(profit, **limits):
    """SciPy's optimum as (pairs if the most are asked, total), or None if there is none."""
    least, most = _vectors(profit.shape, **limits)
    riders, drivers = np.nonzero(profit > -np.inf)
    if not len(riders):
        return None if least.any() else (0, 0)
    rows = np.append(riders, len(profit) + drivers)
    matrix = sparse.csr_array(
        (np.ones(len(rows)), (rows, np.tile(np.arange(len(riders)), 2))), (len(most), len(riders))
    )
    gains, constraints, count = profit[riders, drivers], [(matrix, least, most)], 0

    def best(objective):
        options = {"presolve": False}
        found = milp(-objective, bounds=(0, 1), constraints=constraints, options=options)
        assert found.status in (0, 2), found.message
        # The constraints are those of a flow, so the simplex method ends on whole numbers.
        assert found.x is None or np.allclose(found.x, np.rint(found.x), atol=1e-6)
        return found.x

    if (least > most).any() or (chosen := best(gains)) is None:
        return None
    if limits.get("most_pairs"):
        count = round(best(np.ones(len(gains))).sum())
        constraints.append((np.ones(len(gains)), count, count))
        chosen = best(gains)
    return count, gains[chosen > 0.5].sum()


def by_copied_seats(profit, seats, most_pairs=False, **_):
    """The same for one leg and no minimum, by SciPy's solver of square assignments."""
    bonus = most_pairs * 2 * min(profit.shape) * seats * (abs(profit[profit > -np.inf]).max() + 1)
    copied = np.repeat(profit, seats, axis=1)
    chosen = copied[linear_sum_assignment(np.maximum(copied + bonus, 0), maximize=True)]
    chosen = chosen[chosen + bonus > 0]
    return len(chosen) * most_pairs, chosen.sum()


def by_fractions(profit, **limits):
    """The same in exact arithmetic, by dynamic programming over the drivers' loads."""
    least, most = _vectors(profit.shape, **limits)
    (m, n), counted = profit.shape, bool(limits.get("most_pairs"))
    states = {(0,) * n: (0, Fraction(0))}
    for i, row in enumerate(profit.tolist()):
        following = {}
        for choice in itertools.product((0, 1), repeat=n):
            cells = list(itertools.compress(row, choice))
            if not least[i] <= len(cells) <= most[i] or -np.inf in cells:
                continue
            gain = sum(map(Fraction, cells))
            for loads, (count, total) in states.items():
                after = tuple(map(sum, zip(loads, choice, strict=True)))
                if all(load <= seats for load, seats in zip(after, most[m:], strict=True)):
                    score = count + counted * len(cells), total + gain
                    following[after] = max(following.get(after, score), score)
        states = following
    return max((s for loads, s in states.items() if (loads >= least[m:]).all()), default=None)


@contextmanager
def as_if_huge(searches, two_threads=True):
    """Take the paths of huge problems: blocks, two threads, and auctions after failed searches."""
    serve, blocks, calls = km._serve_while_easy, Profits.blocks, itertools.count()

    def give_up(problem, searcher, queue):
        if next(calls) >= searches:
            return serve(problem, searcher, queue)
        if searcher.serve(queue, 0, 500)[1] < 0:
            raise km._Unmet(searcher.reached_riders(), 0)
        return False

    def in_thirds(self, size=0):
        return blocks(self, len(self.cells) // 3 + 1)

    with (
        patch.multiple(km, _serve_while_easy=give_up, _SMALL=0),
        patch.object(grid, "_TWO_THREADS", 1 if two_threads else np.inf),
        patch.object(Profits, "blocks", in_thirds),
    ):
        yield


def by_auction(profit, **limits):
    with as_if_huge(3, two_threads=False):
        return jitney.assign(profit, **limits)


def exact_score(profit, pairs, most_pairs=False, **_):
    return len(pairs) * most_pairs, sum(map(Fraction, profit[tuple(pairs.T)].tolist()))


def keeps_limits(profit, pairs, **limits):
    least, most = _vectors(profit.shape, **limits)
    counts = np.bincount((pairs + np.array([0, len(profit)])).ravel(), minlength=len(most))
    return (
        ((least <= counts) & (counts <= most)).all()
        and (profit[tuple(pairs.T)] > -np.inf).all()
        and pairs.tolist() == [list(pair) for pair in sorted(set(map(tuple, pairs.tolist())))]
    )


def as_sparse(profit):
    allowed = profit > -np.inf
    return sparse.coo_array((profit[allowed], np.nonzero(allowed)), profit.shape)


def city(rng, shape):
    here, there = rng.normal(0, 2, (2, shape[0], 1)), rng.normal(0.5, 2.5, (2, 1, shape[1]))
    return rng.lognormal(2.3, 0.5, (shape[0], 1)) - 1.5 * abs(here - there).sum(axis=0)


def _one_driver(rng, shape):
    profit = rng.uniform(1, 10, shape)
    profit[: shape[0] // 2 + 1, 1:] = -np.inf
    return profit


def _forbidden_row(rng, shape):
    profit = rng.uniform(1, 10, shape)
    profit[rng.integers(shape[0])] = -np.inf
    return profit


def _beside(huge):
    return lambda rng, shape: np.where(rng.random(shape) < 0.4, huge, rng.uniform(-1, 3, shape))


ORDINARY = {
    "whole": lambda rng, shape: rng.integers(1, 11, shape),
    "losses": lambda rng, shape: rng.integers(-5, 6, shape).astype(float),
    "reals": lambda rng, shape: rng.normal(0.5, 1, shape),
    "cents": lambda rng, shape: np.round(city(rng, shape), 2),
    "city": city,
    "all equal": lambda rng, shape: np.full(shape, rng.choice([-1, 0, 1 / 3, 7])),
    "products": lambda rng, shape: np.outer(np.arange(shape[0]), np.arange(shape[1])),
    "one driver": _one_driver,
    "forbidden row": _forbidden_row,
}
EXTREME = {
    "tiny": lambda rng, shape: rng.normal(1, 1, shape) * 1e-10,
    "near 1e15": lambda rng, shape: 1e15 + rng.integers(0, 9, shape) / 8,
    "last bit": lambda rng, shape: np.pi * (1 + rng.integers(0, 3, shape) * 2.0**-52),
    "-1e9 for forbidden": _beside(-1e9),
    "-1e18 for forbidden": _beside(-1e18),
    "-1e300 for forbidden": _beside(-1e300),
    "1e18 for wanted": _beside(1e18),
    "every size": lambda rng, shape: rng.normal(0, 1, shape) * 10 ** rng.uniform(-300, 290, shape),
    "subnormal": lambda rng, shape: rng.integers(-3, 9, shape) * 5e-324,
    "large integers": lambda rng, shape: (
        rng.choice([-1, 0, 1], shape) * (2**63 - 9) + rng.integers(-8, 9, shape)
    ),
}


def draw(make, seed, riders, drivers):
    """A problem of up to this size, often with forbidden pairs, minimums or `most_pairs`."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, riders + 1), rng.integers(1, drivers + 1)
    profit = make(rng, (m, n))
    if profit.dtype.kind == "f" and rng.random() < 0.5:
        profit[rng.random((m, n)) < rng.random()] = -np.inf
    limits = {
        "seats": rng.integers(0, 5, n) if rng.random() < 0.6 else int(rng.integers(1, 5)),
        "legs": rng.integers(0, 4, m) if rng.random() < 0.6 else 1,
    }
    for name, size in (("seats", n), ("legs", m)):
        if rng.random() < 0.3:
            wanted = rng.integers(1, 3, size) * (rng.random(size) < rng.random())
            limits[f"min_{name}"] = np.minimum(wanted, limits[name])
    return profit, limits | {"most_pairs": bool(rng.random() < 0.25)}
