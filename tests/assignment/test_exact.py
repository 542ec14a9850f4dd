from itertools import product

import numpy as np
import pytest

import jitney
from tests.assignment import twins


def solve_every_way(profit, limits, expected):
    """Results from dense and sparse, with and without the auction, each feasible and proved."""
    for matrix, solve in product(
        (profit, twins.as_sparse(profit)), (jitney.assign, twins.by_auction)
    ):
        if expected is None:
            with pytest.raises(jitney.InfeasibleError):
                solve(matrix, **limits)
            continue
        result = solve(matrix, **limits)
        assert twins.keeps_limits(profit, result.pairs, **limits)
        assert result.optimal and result.verify()
        yield result


@pytest.mark.parametrize("kind", twins.ORDINARY)
def test_it_agrees_with_the_integer_program(kind):
    for seed in range(250):
        size = (12, 8) if seed % 10 else (30, 90)  # Larger rows outgrow their shortlists.
        profit, limits = twins.draw(twins.ORDINARY[kind], seed, *size)
        expected = twins.by_integer_program(profit, **limits)
        for result in solve_every_way(profit, limits, expected):
            assert len(result.pairs) * limits["most_pairs"] == expected[0], seed
            assert result.total == pytest.approx(expected[1], rel=1e-9, abs=1e-9), seed


@pytest.mark.parametrize("kind", [*twins.EXTREME, "city", "reals"])
def test_it_is_exact_to_the_last_bit(kind):
    for seed in range(150):
        profit, limits = twins.draw((twins.EXTREME | twins.ORDINARY)[kind], seed, 7, 4)
        expected = twins.by_fractions(profit, **limits)
        for result in solve_every_way(profit, limits, expected):
            assert twins.exact_score(profit, result.pairs, **limits) == expected, seed
            assert result.total == (expected[1] if profit.dtype.kind == "i" else float(expected[1]))


@pytest.mark.parametrize("scale", [2.0**-35, 2.0**50])
def test_the_size_of_the_profits_does_not_matter(scale):
    for seed in range(40):
        profit, limits = twins.draw(twins.ORDINARY["reals"], seed, 40, 30)
        expected = twins.by_integer_program(profit, **limits)
        for result in solve_every_way(profit * scale, limits, expected):
            assert result.total / scale == pytest.approx(expected[1])


@pytest.mark.parametrize("huge", [-1e9, -1e18, np.finfo(float).min])
def test_a_huge_loss_acts_as_forbidden_unless_it_is_forced(huge):
    rng = np.random.default_rng(1)
    profit = np.where(rng.random((80, 80)) < 0.8, -np.inf, -rng.random((80, 80)))
    result = jitney.assign(np.maximum(profit, huge), 1, min_legs=1)

    assert result.total == pytest.approx(twins.by_integer_program(profit, seats=1, min_legs=1)[1])
    assert abs(result.driver_prices).max() < 100

    profit[0] = -np.inf
    forced = jitney.assign(np.maximum(profit, huge), 1, min_legs=1)
    rest = twins.by_integer_program(profit[1:], seats=1, min_legs=1)[1]
    assert profit[tuple(forced.pairs[1:].T)].sum() == pytest.approx(rest)


def test_zhus_worked_example():
    profit = [
        [0.96, 0.51, 0.45, 0.64],
        [0.22, 0.33, 0.68, 0.33],
        [0.35, 0.80, 0.58, 0.35],
        [0.84, 0.85, 0.86, 0.36],
        [0.96, 0.90, 0.88, 0.87],
        [0.78, 0.67, 0.80, 0.62],
    ]
    seats = [2, 3, 5, 2]
    assert jitney.assign(profit, seats, [2, 3, 2, 2, 1, 2], min_seats=seats).total == 8.49


def test_a_loss_or_nothing_is_taken_only_when_forced():
    profit = [[-1, -2], [0, 0], [3, 1]]
    assert jitney.assign(profit).pairs.tolist() == [[2, 0]]
    assert jitney.assign(profit, min_legs=[1, 0, 0]).total == 2
    assert jitney.assign(profit, 1, most_pairs=True).total == 3


def test_the_most_pairs_come_before_profit():
    profit = [[100, 1], [1, -np.inf]]
    assert jitney.assign(profit, 1).total == 100
    assert jitney.assign(profit, 1, most_pairs=True).pairs.tolist() == [[0, 1], [1, 0]]


def test_a_few_riders_may_have_very_many_legs():
    profit = np.random.default_rng(0).normal(0, 1, (2, 3000))
    result = jitney.assign(profit, seats=1, legs=2000)
    assert result.total == pytest.approx(np.maximum(profit.max(axis=0), 0).sum())
    assert result.verify()


def test_the_proof_survives_the_lowest_float():
    result = jitney.assign([[np.finfo(float).min, -np.inf], [1, 2]], 1, most_pairs=True)
    assert result.pairs.tolist() == [[0, 0], [1, 1]]
    assert result.verify()


def test_ties_break_the_same_way_whatever_the_type_or_layout():
    profit = np.random.default_rng(0).integers(1, 4, (300, 70))
    pairs = jitney.assign(profit, legs=2).pairs
    for same in (profit, profit.astype(float), np.asfortranarray(profit), profit.tolist()):
        assert np.array_equal(jitney.assign(same, legs=2).pairs, pairs)
