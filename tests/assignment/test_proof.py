import numpy as np
import pytest

import jitney
from tests.assignment import twins


@pytest.fixture
def profit():
    return np.random.default_rng(0).uniform(1, 10, (30, 6))


def test_the_prices_bound_every_assignment_by_the_total():
    for seed in range(200):
        profit, limits = twins.draw(twins.ORDINARY["cents"], seed, 20, 8)
        try:
            result = jitney.assign(profit, **limits)
        except jitney.InfeasibleError:
            continue
        u, v = result.rider_prices, result.driver_prices
        bound = np.maximum(profit + result.pair_bonus - u[:, None] - v, 0).sum()
        bound += u @ np.where(u > 0, limits["legs"], limits.get("min_legs", 0))
        bound += v @ np.where(v > 0, limits["seats"], limits.get("min_seats", 0))
        assert bound == pytest.approx(result.total + result.pair_bonus * len(result.pairs))


def test_a_worse_assignment_fails(profit):
    result = jitney.assign(profit)
    other = np.flatnonzero(result.pairs[:, 1] != result.pairs[0, 1])[0]
    result.pairs[[0, other], 1] = result.pairs[[other, 0], 1]
    result.total = profit[tuple(result.pairs.T)].sum()
    assert not result.verify()


def test_a_missing_pair_fails(profit):
    result = jitney.assign(profit)
    result.pairs = result.pairs[1:]
    result.total = profit[tuple(result.pairs.T)].sum()
    assert not result.verify()


def test_an_overfull_car_fails():
    result = jitney.assign(np.ones((2, 2)), seats=1)
    result.pairs[:, 1] = 0
    assert not result.verify()


def test_a_wrong_total_or_price_fails(profit):
    wrong_total, wrong_price = jitney.assign(profit), jitney.assign(profit)
    wrong_total.total += 1e-6
    wrong_price.driver_prices[0] -= 1
    assert not wrong_total.verify()
    assert not wrong_price.verify()


def test_a_profit_that_rose_afterwards_fails(profit):
    result = jitney.assign(profit)
    assert result.verify()
    profit[np.setdiff1d(range(30), result.pairs[:, 0])[0], 0] = 11
    assert not result.verify()
