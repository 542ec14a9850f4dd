import math

import numpy as np
import pytest

import jitney
from tests.assignment import twins


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("seed", range(24))
def test_a_payment_is_what_the_others_would_gain_without_the_bidder(seed, side):
    rng = np.random.default_rng(seed)
    profit = np.where(rng.random((5, 3)) < 0.2, -np.inf, rng.integers(-300, 900, (5, 3)) / 100)
    profit[0] = profit[0].clip(-1)
    limits = {"legs": rng.integers(1, 3, 5), "seats": rng.integers(1, 4, 3)}
    limits |= {"min_legs": np.eye(5, dtype=int)[0] * (seed % 3 == 0), "min_seats": np.zeros(3, int)}
    given = twins.as_sparse(profit) if seed % 2 else profit
    result = jitney.assign(given, **limits, most_pairs=seed % 4 == 0)
    name = ("legs", "seats")[side]
    for bidder, paid in enumerate(result.vickrey_payments(("riders", "drivers")[side])):
        fewer = limits | {key: np.delete(limits[key], bidder) for key in (name, f"min_{name}")}
        best = twins.by_fractions(
            np.delete(profit, bidder, side), **fewer, most_pairs=seed % 4 == 0
        )
        others = result.pairs[result.pairs[:, side] != bidder]
        assert paid == pytest.approx(float(best[1]) - profit[tuple(others.T)].sum(), abs=1e-9)


def test_one_rider_costs_the_second_highest_bid():
    assert jitney.assign([[3, 9, 7]]).vickrey_payments().tolist() == [0, 7, 0]


def test_a_large_total_hides_no_small_payment():
    profit = [[1e18, -np.inf, -np.inf], [-np.inf, 0.02, 0.01]]
    assert jitney.assign(profit).vickrey_payments().tolist() == [0, 0.01, 0]


def test_a_driver_whom_a_minimum_needs_has_no_finite_payment():
    result = jitney.assign([[5, -np.inf], [2, 1]], min_legs=1)
    assert result.vickrey_payments().tolist() == [math.inf, 0]


@pytest.mark.parametrize("seed", range(5))
def test_no_driver_gains_by_bidding_other_than_their_values(seed):
    rng = np.random.default_rng(seed)
    values = rng.integers(-20, 100, (7, 4))

    def gain(bids):
        result = jitney.assign(np.column_stack((bids, values[:, 1:])), seats=2)
        won = result.pairs[result.pairs[:, 1] == 0, 0]
        return values[won, 0].sum() - result.vickrey_payments()[0]

    lies = [gain(values[:, 0] + rng.integers(-60, 60, 7)) for _ in range(30)]
    assert gain(values[:, 0]) >= max(*lies, 0)
    assert gain(values[:, 0]) > min(lies)


def test_unproved_pairs_and_unknown_bidders_are_refused():
    with pytest.raises(jitney.InputError, match="greedy did not prove"):
        jitney.assign([[1]], method="greedy").vickrey_payments()
    with pytest.raises(jitney.InputError, match="bidders is 'cars'"):
        jitney.assign([[1]]).vickrey_payments("cars")
