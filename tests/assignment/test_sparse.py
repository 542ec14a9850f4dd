import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array

from jitney.assignment.sparse import solve_sparse


def test_the_dispatchers_entry_finds_the_best_total():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        shape = rng.integers(1, 40, 2)
        profit = (10**9 - rng.integers(0, 50, shape)) * (rng.random(shape) < 0.2)
        seats = rng.integers(0, 3, shape[1])
        table = csr_array(profit.astype(float))
        starts, drivers = table.indptr.astype(np.int64), table.indices.astype(np.int64)

        chosen = solve_sparse(starts, drivers, table.data, seats)

        copied = np.repeat(profit, seats, axis=1)
        assert table.data[chosen].sum() == copied[linear_sum_assignment(copied, True)].sum()
        assert (np.bincount(drivers[chosen], minlength=shape[1]) <= seats).all()
        assert (np.diff(np.searchsorted(chosen, starts)) <= 1).all()


def test_a_driver_listed_twice_is_taken_once_at_the_better_profit():
    starts, drivers = np.array([0, 3, 5]), np.array([0, 0, 0, 1, 1])
    chosen = solve_sparse(starts, drivers, np.array([1.0, 7, 7, 2, 0]), np.array([2, 2]))
    assert chosen.tolist() == [1, 3]
