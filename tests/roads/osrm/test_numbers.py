import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jitney.roads.osrm.numbers import read_json

cells = (
    st.none() | st.integers(0, 10**9) | st.integers(0, 10**9).map(lambda n: n / 10) | st.floats()
)


@given(st.lists(st.tuples(cells, cells), min_size=1), st.sampled_from([",", ", "]))
def test_tables_are_read_as_json_reads_them(rows, comma):
    body = {"durations": rows, "code": "Ok", "distances": rows[::-1]}
    found = read_json(json.dumps(body, separators=(comma, ":")).encode())
    assert found["code"] == "Ok"
    for name in "durations", "distances":
        expected = np.array(body[name], float).ravel()
        assert np.array_equal(np.array(found[name], float).ravel(), expected, equal_nan=True)


def test_a_plain_table_is_an_array():
    assert read_json(b'{"durations":[[0,12.5],[3,7]]}')["durations"].tolist() == [0, 12.5, 3, 7]


@pytest.mark.parametrize("text", [b'{"durations":[[1,2', b'{"durations":[[1,,2]]}', b"<html>"])
def test_what_is_not_json_is_refused(text):
    with pytest.raises(ValueError):
        read_json(text)
