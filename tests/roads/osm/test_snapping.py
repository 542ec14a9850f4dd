import numpy as np
import pytest

from jitney.roads.base import CUT_OFF, OFF_ROAD
from jitney.roads.metric import UNREACHABLE
from jitney.roads.osm import roads as map_roads
from tests.roads.towns import STREET, at, meters, osm_text, osm_town, seconds, spot_of, where

ONE_WAY = STREET | {"oneway": "yes"}


def test_a_point_goes_to_the_nearest_place_on_the_nearest_road(load):
    rng = np.random.default_rng(0)
    corners = rng.uniform(0, 2000, (60, 2))
    roads = load(osm_text(dict(enumerate(corners, 1)), [(range(1, 61), STREET)]))
    asked = rng.uniform(200, 1800, (300, 2))
    starts, steps = corners[:-1], np.diff(corners, axis=0)
    shares = ((asked[:, None] - starts) * steps).sum(axis=2) / (steps**2).sum(axis=1)
    feet = starts + shares.clip(0, 1)[..., None] * steps
    least = np.linalg.norm(feet - asked[:, None], axis=2).min(axis=1)
    places = at(roads, *asked)
    assert np.linalg.norm(where(roads, places) - asked, axis=1) == pytest.approx(least, abs=1)
    assert (roads.locate(*roads.coordinates(places)) == places).all()


def test_all_along_a_kerb_start_on_their_own_side_of_a_divided_road(load):
    nodes = {1: (0, 0), 2: (0, 2000), 3: (20, 2000), 4: (20, 1030), 5: (20, 0)}
    roads = load(osm_text(nodes, [([1, 2], ONE_WAY), ([2, 3, 4, 5, 1], ONE_WAY)]))
    for east in range(900, 1200, 17):
        assert meters(roads, (-8, east), nodes[2]) == 2000 - east
    assert meters(roads, (-8, 1000), (-8, 990)) == 4030


def test_a_trip_within_one_street_goes_round_if_that_is_quicker(load):
    nodes = {1: (0, 0), 2: (900, 0), 3: (900, 50), 4: (0, 50)}
    roads = load(osm_text(nodes, [([1, 2, 3, 4], STREET), ([4, 1], STREET)]))
    assert meters(roads, (100, 0), (100, 50)) == meters(roads, (100, 50), (100, 0)) == 250
    assert meters(roads, (800, 0), (800, 50)) == 250


def test_a_junction_is_left_and_reached_by_any_of_its_roads(load):
    nodes, ways = osm_town(3)
    roads = load(osm_text(nodes, [(refs, ONE_WAY) for refs, _ in ways]))
    for corner in (200, 200), (201, 199):
        assert meters(roads, corner, (400, 200)) == meters(roads, corner, (200, 400)) == 200
        assert meters(roads, (0, 200), corner) == meters(roads, (200, 0), corner) == 200


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "motorway"},
        {"highway": "primary", "bridge": "viaduct", "oneway": "yes"},
        {"highway": "primary", "tunnel": "avalanche_protector", "oneway": "yes"},
        {"highway": "trunk", "foot": "no", "oneway": "yes"},
    ],
)
def test_people_wait_in_the_next_street_but_cars_can_be_where_they_may_not_stop(load, tags):
    nodes = {1: (0, 0), 2: (0, 3000), 3: (200, 3000), 4: (200, 0)}
    roads = load(osm_text(nodes, [([1, 2], tags), ([2, 3, 4, 1], STREET)]))
    assert where(roads, at(roads, (10, 1500), (0, 1500))) == pytest.approx(
        np.array([(200, 1500)] * 2), abs=1
    )
    car, _ = roads.along(at(roads, nodes[1]), at(roads, nodes[2]), [50])
    assert where(roads, car)[0, 0] == 0 and 500 < where(roads, car)[0, 1] < 2000
    assert roads.locate(*np.round(roads.coordinates(car), 6)) == car


def test_a_motorway_serves_where_no_other_road_is_in_reach(load):
    roads = load(osm_text({1: (0, 0), 2: (0, 30_000)}, [([1, 2], {"highway": "motorway"})]))
    assert meters(roads, (490, 11_000), (-20, 15_000)) == 4000
    assert at(roads, (510, 11_000), (np.nan, 0)).tolist() == [OFF_ROAD] * 2


def test_either_side_of_a_bollard_is_its_own_place(load):
    nodes = {1: (0, 0), 2: (0, 300), 3: (0, 600), 4: (300, 300)}
    roads = load(osm_text(nodes, [([1, 2, 3, 4, 1], STREET)], {2: {"barrier": "bollard"}}))
    assert meters(roads, (5, 298), nodes[1]) == meters(roads, (5, 302), nodes[3]) == 298


def test_fragments_are_passed_over_or_cut_off_and_large_islands_work(load):
    nodes, ways = osm_town(4)
    nodes |= {101: (0, -100), 102: (0, -150), 103: (0, -3000), 104: (0, -3050)}
    nodes |= {105: (9000, 0), 106: (9000, 4000)}
    roads = load(osm_text(nodes, ways + [([n, n + 1], STREET) for n in (101, 103, 105)]))
    corner, beside, far, nowhere = at(roads, (0, 0), (0, -120), (0, -3000), (0, -1500))
    assert (beside, far, nowhere) == (corner, CUT_OFF, OFF_ROAD)
    assert seconds(roads, (9000, 0), (9000, 4000)) == pytest.approx(400, rel=0.08)
    assert seconds(roads, (9000, 0), (0, 0)) == UNREACHABLE


def test_released_places_are_reused_without_stale_times(load, monkeypatch):
    monkeypatch.setattr(map_roads, "_IDLE_PLACES", 10)
    text = osm_text(*osm_town(8))
    roads, rng = load(text), np.random.default_rng(0)
    kept = at(roads, (0, 77), (1000, 1111))
    expected, size = roads.trips(kept[:1], kept[1:]), len(roads.metric.points)
    for _ in range(12):
        points, witness = spot_of(*rng.uniform(0, 1400, (2, 400))), load(text)
        places = roads.locate(*points)
        fresh = witness.trips(*witness.locate(*points).reshape(2, -1))
        assert np.array_equal(roads.trips(*places.reshape(2, -1)), fresh)
        roads.release(places)
    assert len(roads.metric.points) == size
    assert roads.trips(kept[:1], kept[1:]) == expected
