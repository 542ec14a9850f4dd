"""Seeded problems with every combination of options, checked against an independent optimum."""

import itertools
import re
from contextlib import ExitStack
from unittest.mock import patch

import numpy as np
import pytest
from scipy import sparse

import jitney
from jitney.assignment import infeasible, km, market, sorting
from jitney.assignment.lanes import WIDTH
from tests.assignment import twins

OPTIONS = list(
    itertools.product(
        ("one", "some", "many"),  # legs
        ("one", "four", "some", "many"),  # seats
        ("none", "some", "all"),  # min_legs
        ("none", "some", "all"),  # min_seats
        (False, True),  # most_pairs
    )
)
KINDS = twins.ORDINARY | {
    "sums of cents": lambda rng, shape: np.round(rng.uniform(0, 5, (2, *shape)), 2).sum(axis=0),
    "costs": lambda rng, shape: -rng.integers(1, 10**6, shape).astype(float),
    "a constant less a cost": lambda rng, shape: 1e5 + np.rint(twins.city(rng, shape) * 10),
    "rank one": lambda rng, shape: np.outer(rng.random(shape[0]), rng.random(shape[1])),
    "one lane": lambda rng, shape: rng.random(shape) + 5 * (np.arange(shape[1]) % WIDTH == 3),
}
# The solver changes method at each of these, so shapes are drawn on them and one to either side.
EDGES = [
    (9, WIDTH),
    (30, 2 * WIDTH),
    (20, market.SHORTLIST + 1),
    (km._SMALL // 64, 64),
    (km._SMALL // 8, 8),
    (4 * km._MANY, 2),
    (2, 4 * km._MANY),
    (3, sorting._SHORT),
]


def _shape(rng, size, full):
    if size == "large":
        m = int(
            rng.choice(
                [sorting._BUCKETS + rng.integers(-1, 2), rng.integers(1100, 1200 if full else 3001)]
            )
        )
        return m, int(m * rng.choice([0.01, 0.25, 0.5, 0.95, 1, 1, 1.1]))
    if size == "edge":
        return tuple(EDGES[rng.integers(len(EDGES))] + rng.integers(-1, 2, 2))
    return tuple(rng.integers(1, {"tiny": (7, 5), "small": (16, 12), "medium": (250, 250)}[size]))


def _limit(rng, kind, count):
    if kind == "some":
        return rng.integers(0, 5, count)
    return {"one": 1, "four": 4, "many": int(rng.integers(km._MANY - 1, 3 * km._MANY))}[kind]


def _some_loads(rng, allowed, legs, seats):
    """How many pairs each rider and each driver has in one random assignment."""
    left = np.full(len(allowed), legs), np.full(allowed.shape[1], seats)
    for i, j in rng.permutation(np.argwhere(allowed)).tolist():
        if left[0][i] and left[1][j]:
            left[0][i] -= 1
            left[1][j] -= 1
    return legs - left[0], seats - left[1]


def draw(seed, size):
    """The profits, the limits, and the independent solver that suits them."""
    rng = np.random.default_rng([seed, len(size)])
    legs, seats, min_legs, min_seats, most_pairs = OPTIONS[seed * 89 % len(OPTIONS)]
    full = size == "large" and seed % 5 == 0  # Every pair allowed: too many for a linear program.
    shape = m, n = _shape(rng, size, full)
    kinds = twins.EXTREME if size == "tiny" else KINDS
    profit = kinds[rng.choice(list(kinds))](rng, shape)
    if full:
        limits = {"seats": int(rng.choice([1, max(m // n, 1)])), "most_pairs": seed % 10 == 0}
        return profit, limits, twins.by_copied_seats
    if size in ("medium", "large"):
        profit = np.where(rng.random(shape) < rng.choice([1.5, 3, 3, 8]) / n, profit, -np.inf)
    elif profit.dtype.kind == "f" and rng.random() < 0.5:
        profit[rng.random(shape) < rng.random()] = -np.inf
    limits = {"legs": _limit(rng, legs, m), "seats": _limit(rng, seats, n)}
    caps = limits["legs"], limits["seats"]
    if rng.random() < 0.75:  # Else the minimums can seldom be met.
        caps = _some_loads(rng, profit > -np.inf, *caps)
    for name, kind, cap, count in zip(
        limits.copy(), (min_legs, min_seats), caps, shape, strict=True
    ):
        wanted = {"none": 0, "some": rng.integers(0, 3, count), "all": rng.choice([1, 4])}[kind]
        limits[f"min_{name}"] = np.minimum(wanted, cap)
    solver = twins.by_fractions if size == "tiny" else twins.by_integer_program
    return profit, limits | {"most_pairs": most_pairs}, solver


def _shuffled(profit, rng):
    """A sparse form whose rows are in no order."""
    table = twins.as_sparse(profit).tocsr()
    order = np.lexsort((rng.random(table.nnz), table.tocoo().row))
    return sparse.csr_array((table.data[order], table.indices[order], table.indptr), table.shape)


def check_refusal(matrix, profit, limits):
    """The group that the message names needs more pairs than it can get, as it says."""
    with patch.object(infeasible, "_NAMED", 10**9), pytest.raises(jitney.InfeasibleError) as error:
        jitney.assign(matrix, **limits)
    side, names, claim = re.match(r"Cannot satisfy (\w+?)s? (.*?): (.*)", str(error.value)).groups()
    group = [int(name) for name in re.findall(r"\d+", names)]
    allowed = (profit if side == "rider" else profit.T) > -np.inf
    own, other = ("legs", "seats") if side == "rider" else ("seats", "legs")
    need = np.broadcast_to(limits[f"min_{own}"], len(allowed))[group].sum()
    supply = np.minimum(allowed[group].sum(axis=0), limits[other]).sum()
    assert need > supply
    assert re.search(rf"(asks for|is) {need:,}\b", claim)
    assert "can give only" not in claim or f"can give only {supply:,}." in claim


def check_answer(matrix, profit, limits, expected, exact):
    result = jitney.assign(matrix, **limits)
    assert twins.keeps_limits(profit, result.pairs, **limits)
    assert result.optimal and result.verify()
    if exact:
        assert twins.exact_score(profit, result.pairs, **limits) == expected
    else:
        assert len(result.pairs) * limits["most_pairs"] == expected[0]
        for total in (result.total, profit[tuple(result.pairs.T)].sum()):
            assert total == pytest.approx(expected[1], rel=1e-10, abs=1e-6)


def check(seed, size):
    """Solve one problem dense and sparse, each in two ways. Returns whether it was feasible."""
    profit, limits, solver = draw(seed, size)
    expected, rng = solver(profit, **limits), np.random.default_rng(seed)
    table = _shuffled(profit, rng) if rng.random() < 0.5 else twins.as_sparse(profit)
    for matrix, huge in itertools.product((profit, table), (False, True)):
        with twins.as_if_huge(rng.integers(1, 4)) if huge else ExitStack():
            try:
                if expected is None:
                    check_refusal(matrix, profit, limits)
                else:
                    check_answer(matrix, profit, limits, expected, size == "tiny")
            except Exception as error:
                error.add_note(f"{size} problem {seed}, {type(matrix).__name__}, huge={huge}")
                raise
    return expected is not None
