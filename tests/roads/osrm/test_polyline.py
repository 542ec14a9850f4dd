import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from jitney.roads.osrm.polyline import decode, encode

micro_degrees = st.integers(-180_000_000, 180_000_000)


def test_a_polyline_has_steps_in_groups_of_five_bits():
    assert encode(np.array([[0, -1], [16, 0]])) == "?@_@A"


@given(st.lists(st.tuples(micro_degrees, micro_degrees), min_size=1))
def test_decoding_undoes_encoding(pairs):
    assert (decode(encode(np.array(pairs))) == pairs).all()
