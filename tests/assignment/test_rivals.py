import numpy as np
import pytest

import jitney
from tests.assignment import twins


def needs(method):
    if method == "cplex":
        pytest.importorskip("cplex", reason="the cplex extra is not installed")


@pytest.mark.parametrize("method", ["milp", "cplex", "greedy", "genetic"])
def test_a_rival_is_feasible_and_says_whether_it_is_optimal(method):
    needs(method)
    kinds = [*twins.ORDINARY.values(), twins.EXTREME["tiny"]]
    for seed in range(120):
        profit, limits = twins.draw(kinds[seed % len(kinds)], seed, 14, 7)
        matrix = twins.as_sparse(profit) if seed % 3 else profit
        try:
            best = jitney.assign(matrix, **limits)
        except jitney.InfeasibleError:
            with pytest.raises(jitney.InfeasibleError, match="Cannot satisfy"):
                jitney.assign(matrix, **limits, method=method)
            continue
        result = jitney.assign(matrix, **limits, method=method)

        assert twins.keeps_limits(profit, result.pairs, **limits), seed
        assert result.optimal == (method in ("milp", "cplex")), seed
        assert result.rider_prices is None and not result.verify()
        assert not limits["most_pairs"] or len(result.pairs) == len(best.pairs)
        assert result.total <= best.total + 1e-9 * abs(best.total)
        if result.optimal:
            assert result.total == pytest.approx(best.total, rel=1e-9, abs=0), seed


@pytest.mark.parametrize("method", ["milp", "cplex", "greedy", "genetic"])
@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0)])
def test_a_rival_takes_an_empty_matrix(method, shape):
    needs(method)
    assert jitney.assign(np.zeros(shape), method=method).pairs.shape == (0, 2)


def test_greedy_takes_pairs_in_order_of_profit():
    for seed in range(50):
        rng = np.random.default_rng(seed)
        profit, seats, legs = (
            rng.normal(1, 1, (30, 8)),
            rng.integers(0, 5, 8),
            rng.integers(0, 3, 30),
        )
        result = jitney.assign(profit, seats, legs, method="greedy")

        expected = []
        for i, j in sorted(np.ndindex(profit.shape), key=lambda pair: -profit[pair]):
            if profit[i, j] > 0 and legs[i] and seats[j]:
                legs[i], seats[j] = legs[i] - 1, seats[j] - 1
                expected.append([i, j])
        assert result.pairs.tolist() == sorted(expected)


def test_the_genetic_algorithm_is_competent_and_follows_its_seed():
    profit = np.random.default_rng(0).integers(1, 11, (100, 25))
    first, again, other = (jitney.assign(profit, method="genetic", seed=s) for s in (1, 1, 2))

    assert first.total > 0.9 * jitney.assign(profit).total
    assert np.array_equal(first.pairs, again.pairs)
    assert not np.array_equal(first.pairs, other.pairs)


def test_a_large_program_runs_in_its_own_process():
    profit = np.random.default_rng(0).uniform(1, 10, (120, 30))
    for _ in range(2):
        assert np.array_equal(
            jitney.assign(profit, method="milp").pairs, jitney.assign(profit).pairs
        )


def test_a_program_sees_small_profits_beside_a_huge_loss():
    profit = np.array([[0.1, 0.2, -1e30], [0.2, 0.4, -1e30], [-1e30, 0.1, 0.1]])
    result = jitney.assign(profit, 1, min_legs=1, method="milp")
    assert result.pairs.tolist() == [[0, 0], [1, 1], [2, 2]]


def test_a_program_claims_no_proof_below_its_tolerance():
    profit = 1 + np.random.default_rng(0).random((9, 3)) * 1e-12
    assert not jitney.assign(profit, method="milp").optimal


@pytest.mark.parametrize("riders", [101, 300])
def test_the_free_cplex_explains_its_limit(riders):
    needs("cplex")
    try:
        result = jitney.assign(np.ones((riders, 10)), method="cplex")
    except jitney.InputError as error:
        assert (
            f"stops at 1,000 variables or constraints, and this problem has {riders * 10:,}"
            in str(error)
        )
    else:
        assert result.total == 40  # A licensed edition.
