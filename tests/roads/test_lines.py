import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from jitney.roads.base import OFF_ROAD
from jitney.roads.lines import Lines

spots = st.tuples(st.floats(-80, 80), st.floats(-180, 180))


def haversine(a, b):
    lat1, lon1, lat2, lon2 = map(math.radians, (*a, *b))
    h = math.sin((lat2 - lat1) / 2) ** 2
    h += math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * 6_371_008.8 * math.asin(math.sqrt(min(h, 1)))


@given(spots, spots)
def test_a_trip_is_the_stretched_great_circle(a, b):
    roads = Lines(45, 1.3)
    places = roads.locate(*np.array([a, b]).T)
    seconds, meters = roads.trips(places[:1], places[1:])
    assert abs(meters[0] - haversine(a, b) * 1.3) <= 0.8
    assert abs(seconds[0] - haversine(a, b) * 1.3 / 12.5) <= 0.53


def test_the_pieces_of_a_way_add_up_when_each_is_rounded():
    rng, roads = np.random.default_rng(0), Lines(30, 1.3)
    a, b = (roads.locate(rng.uniform(59, 60, 500), rng.uniform(179, 180, 500)) for _ in "ab")
    whole = roads.trips(a, b)[0]
    elapsed = rng.integers(-100, whole + 100)
    turns, seconds = roads.along(a, b, elapsed)
    assert (seconds == np.clip(elapsed, 0, whole)).all()
    written = zip(*(np.column_stack(roads.coordinates(p)) for p in (a, turns, b)), strict=True)
    pieces = [[round(haversine(*ends) * 0.156) for ends in ((x, y), (y, z))] for x, y, z in written]
    assert pieces == np.column_stack((seconds, whole - seconds)).tolist()


def test_released_places_are_reused_and_held_ones_stay():
    roads = Lines(30, 1.3)
    a, b = roads.locate(np.full(100, 1.1), np.zeros(100)), roads.locate(np.ones(100), np.ones(100))
    for moment in range(0, 30_000, 100):
        roads.release(roads.along(a, b, np.full(100, moment))[0])
    assert len(roads.metric.points) <= 400
    assert set(roads.coordinates(a)[0]) == {1.1}
    assert set(roads.coordinates(b)[1]) == {1.0}


def test_impossible_coordinates_are_off_road():
    places = Lines(30, 1.3).locate(np.array([np.nan, 91, 5]), np.array([0, 0, 5]))
    assert places.tolist() == [OFF_ROAD, OFF_ROAD, 0]


def test_a_path_joins_its_ends():
    roads = Lines(30, 1.3)
    places = roads.locate(np.array([1.0, 2]), np.array([3.0, 4]))
    paths = roads.paths(places, places[::-1])
    assert [part.tolist() for part in paths] == [[0, 2, 4], [1, 2, 2, 1], [3, 4, 4, 3]]
