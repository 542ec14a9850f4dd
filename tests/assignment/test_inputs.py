import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import jitney

PROFIT = np.array([[1, 5], [4, 2], [3, 3]])


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "profit",
    [
        PROFIT.tolist(),
        PROFIT.astype(np.uint8),
        PROFIT.astype(np.float32),
        PROFIT.astype(">f8"),
        PROFIT.astype(object),
        np.repeat(PROFIT, 2, axis=1)[:, ::2],
        read_only(PROFIT.astype(float)),
        np.ma.masked_equal(PROFIT, 1),
        pd.DataFrame(PROFIT),
        pl.DataFrame(PROFIT),
        *(sparse.coo_array(PROFIT).asformat(name) for name in ("csr", "csc", "coo", "lil", "dok")),
        sparse.csr_matrix(PROFIT),
    ],
    ids=lambda profit: type(profit).__name__,
)
def test_any_kind_of_matrix_is_read(profit):
    result = jitney.assign(profit, seats=1)
    assert result.pairs.tolist() == [[0, 1], [1, 0]]
    assert result.total == 9


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0)])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_an_empty_matrix_has_no_pairs(shape, form):
    result = jitney.assign(form(np.zeros(shape)), most_pairs=True)
    assert (result.total, result.pairs.shape, result.verify()) == (0, (0, 2), True)


def test_limits_may_be_zero_or_endless():
    assert jitney.assign(PROFIT, seats=0).total == 0
    assert jitney.assign(PROFIT, seats=np.inf, legs=10**30).total == PROFIT.sum()
    assert jitney.assign(PROFIT, seats=[0, 2.0]).pairs.tolist() == [[0, 1], [2, 1]]


def test_a_stored_zero_is_allowed_and_an_absent_entry_is_not():
    profit = sparse.csr_array(([0.0], ([0], [1])), (2, 2))
    assert jitney.assign(profit, min_legs=[1, 0]).pairs.tolist() == [[0, 1]]
    with pytest.raises(jitney.InfeasibleError, match="rider 1"):
        jitney.assign(profit, min_legs=1)


@pytest.mark.parametrize("form", ["coo", "csr"])
def test_repeated_entries_add_up_and_the_matrix_is_left_alone(form):
    data, drivers = np.array([100, 120, 100], np.int8), np.array([1, 0, 1])
    parts = (data, (drivers * 0, drivers)) if form == "coo" else (data, drivers, [0, 3])
    profit = getattr(sparse, f"{form}_array")(parts, (1, 2))

    assert jitney.assign(profit).total == 200
    assert jitney.assign(profit, legs=3).pairs.tolist() == [[0, 0], [0, 1]]
    assert profit.data.tolist() == [100, 120, 100]


def test_the_order_of_a_rows_entries_does_not_matter():
    rng = np.random.default_rng(0)
    lengths = rng.integers(0, 80, 200)
    drivers = np.concatenate([rng.permutation(90)[:length] for length in lengths])
    parts = rng.integers(1, 4, len(drivers)), drivers, np.append(0, lengths.cumsum())
    shuffled = sparse.csr_array(parts, (200, 90))

    result = jitney.assign(shuffled, 2)
    assert result.verify()
    assert np.array_equal(result.pairs, jitney.assign(shuffled.sorted_indices(), 2).pairs)


@pytest.mark.parametrize("driver", [-1, 7])
def test_a_sparse_matrix_that_points_outside_itself_is_refused(driver):
    profit = sparse.csr_array(PROFIT)
    profit.indices[2] = driver
    with pytest.raises(jitney.InputError, match="not a usable sparse matrix"):
        jitney.assign(profit)


@pytest.mark.parametrize(("bad", "word"), [(np.nan, "NaN"), (np.inf, "+inf")])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("cell", [(0, 0), (2, 17), (4, 39)])
def test_nan_and_infinity_name_their_cell(bad, word, form, cell):
    profit = np.ones((5, 40))
    profit[cell] = bad
    with pytest.raises(jitney.InputError, match=re.escape(f"profit{list(cell)} is {word}")):
        jitney.assign(form(profit), seats=0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"profit": [1, 2]}, "its shape is (2,)"),
        ({"profit": [[1, 2], [3]]}, "the same length"),
        ({"profit": [[1, None]]}, "profit[0, 1] is None"),
        ({"profit": [[1, "2"]]}, "profit[0, 1] is '2'"),
        ({"profit": [[1j]]}, "real numbers"),
        ({"profit": None}, "must be a matrix"),
        ({"seats": -1}, "seats is -1"),
        ({"seats": [1, 2.5]}, "seats[1] is 2.5"),
        ({"seats": [1, 2, 3]}, "seats has 3 values, but profit has 2 drivers"),
        ({"legs": "two"}, "legs is 'two'"),
        ({"legs": None}, "legs is None"),
        ({"min_legs": np.nan}, "min_legs is nan"),
        ({"most_pairs": "no"}, "most_pairs is 'no'"),
        ({"method": "best"}, "one of: km, milp"),
        ({"method": "genetic", "seed": -1}, "seed is -1"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(jitney.InputError, match=re.escape(message)):
        jitney.assign(**{"profit": PROFIT} | arguments)


X = -np.inf


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"min_legs": [0, 0, 0, 1]}, "rider 3: min_legs asks for 1 pair, but every pair"),
        ({"min_legs": [1, 1, 1, 0], "seats": 1}, "riders 0 and 1: min_legs asks for 2 pairs"),
        (
            {"min_seats": [0, 2]},
            "driver 1: min_seats asks for 2 pairs, but the allowed pairs, with rider 2",
        ),
        ({"min_seats": 2, "seats": 1}, "driver 0: min_seats is 2, but seats is 1"),
        ({"min_legs": 3, "legs": 3}, "the matrix has only 2 drivers"),
    ],
)
def test_minimums_that_cannot_be_met_name_who(limits, message):
    with pytest.raises(jitney.InfeasibleError, match=re.escape(message)):
        jitney.assign([[1, X], [2, X], [1, 1], [X, X]], **limits)
