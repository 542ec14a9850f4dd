"""CI also runs this with NUMBA_BOUNDSCHECK=1. benchmarks/assignment/fuzz.py tries far more."""

import numpy as np
import pytest

import jitney
from tests.assignment import fuzz, twins


@pytest.mark.parametrize("size", ["tiny", "small", "edge", "medium"])
def test_every_combination_of_options_gives_the_independent_optimum(size):
    feasible = [fuzz.check(seed, size) for seed in range(len(fuzz.OPTIONS))]
    assert 0.5 < np.mean(feasible) < 1


@pytest.mark.parametrize("seed", range(1, 7))
def test_over_a_thousand_riders(seed):
    fuzz.check(seed, "large")


@pytest.mark.parametrize("seed", range(4))
def test_a_search_that_outlasts_every_auction_starts_from_prices_that_hold(seed):
    rng = np.random.default_rng(seed)
    profit = np.full((1500, 1500), -np.inf)
    profit[np.arange(1500)[:, None], rng.integers(0, 1500, (1500, 3))] = rng.random((1500, 3))
    limits = {"seats": 1, "legs": 1, "most_pairs": True}
    expected = twins.by_copied_seats(profit, **limits)
    fuzz.check_answer(twins.as_sparse(profit), profit, limits, expected, exact=False)
    fuzz.check_refusal(twins.as_sparse(profit), profit, limits | {"min_legs": 1})


@pytest.mark.parametrize("seed", range(8))
def test_riders_with_many_legs_may_be_outbid_on_all_of_them(seed):
    profit = np.random.default_rng(seed).integers(1, 11, (13, 9))
    with twins.as_if_huge(1):
        result = jitney.assign(profit, seats=1, legs=16, most_pairs=True)
    assert result.total == profit[tuple(result.pairs.T)].sum() == profit.max(axis=0).sum()


def test_a_group_that_is_not_short_is_never_named(monkeypatch):
    monkeypatch.setattr(fuzz.km.Searcher, "reached_riders", lambda self: np.array([0]))
    with pytest.raises(RuntimeError, match="cannot show"):
        jitney.assign([[1], [1]], seats=1, min_legs=1)
