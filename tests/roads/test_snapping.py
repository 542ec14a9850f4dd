import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

from jitney.roads.base import CUT_OFF, OFF_ROAD
from jitney.roads.graph import Graph
from jitney.roads.nearest import Nearest
from jitney.roads.snapping import Snapper
from tests.roads.towns import spot_of


@given(st.integers(1, 300), st.sampled_from([2, 3, 9]))
def test_the_nearest_point_is_scipys_even_among_ties(count, digits):
    rng = np.random.default_rng(count)
    points, asked = (np.round(60 + rng.random((n, 2)) / 20, digits) for n in (count, 200))
    squeeze = np.array([1, np.cos(np.radians(points[:, 0].mean()))])
    expected = KDTree(points * squeeze).query(asked * squeeze)[1]
    assert (Nearest(*points.T).find(*asked.T) == expected).all()


def test_points_are_off_road_only_when_far_from_an_edge():
    lat, lon = spot_of(np.array([0, 0, 0, 9000.0]), np.array([0, 100, 8000, 0.0]))
    snapper = Snapper(Graph(lat, lon, np.array([0, 1]), np.array([1, 2]), np.ones(2), np.ones(2)))
    north, east = np.array([(0, -490), (0, -510), (10, 5000), (9000, 5), (np.nan, 0)]).T
    assert snapper.snap(*spot_of(north, east)).tolist() == [0, OFF_ROAD, 2, CUT_OFF, OFF_ROAD]


def test_points_on_one_spot_always_give_the_same_one():
    rng = np.random.default_rng(0)
    spots = rng.random((10, 2))
    nearest = Nearest(*spots.repeat(30, axis=0).T)
    assert len(set(nearest.find(*rng.random((2, 5000)), as_scipy=False))) == 10
