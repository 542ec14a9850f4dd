import bz2
import gzip

import numpy as np
import osmium
import pytest

import jitney
from jitney import InputError
from jitney.roads import sources
from jitney.roads.base import CUT_OFF, OFF_ROAD
from jitney.roads.hierarchy.roads import Hierarchy
from jitney.roads.metric import UNREACHABLE
from jitney.roads.osm import maps
from tests.roads.towns import at, opened, osm_text, osm_town, requests, seconds, spot_of

pytestmark = pytest.mark.usefixtures("map_cache")

STREET = {"highway": "residential", "maxspeed": "45"}  # Driven at 10 m/s.
SQUARE = {1: (0, 0), 2: (0, 995), 3: (995, 995), 4: (995, 0)}
RING = osm_text(SQUARE, [([1, 2, 3, 4, 1], STREET | {"junction": "roundabout"})])


@pytest.fixture
def load(tmp_path):
    def load(content, name="map.osm"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return opened(tmp_path / name)

    return load


@pytest.mark.parametrize(
    ("name", "pack"),
    [("a.osm", bytes), ("a.osm.gz", gzip.compress), ("a.osm.bz2", bz2.compress), ("map", bytes)],
)
def test_a_roundabout_is_driven_one_way(load, name, pack):
    roads = load(pack(RING.encode()), name)
    assert seconds(roads, SQUARE[1], SQUARE[2]) == pytest.approx(100, rel=0.06)
    assert seconds(roads, SQUARE[2], SQUARE[1]) == pytest.approx(300, rel=0.06)


def test_pbf_gives_the_same_roads_as_xml(load, tmp_path):
    expected = load(RING).metric.seconds
    with osmium.SimpleWriter(str(tmp_path / "map.osm.pbf")) as writer:
        for item in osmium.FileProcessor(str(tmp_path / "map.osm")):
            writer.add(item)
    assert (opened(tmp_path / "map.osm.pbf").metric.seconds == expected).all()


def test_nodes_may_follow_ways_and_have_negative_ids(load):
    lines = osm_text({-1: SQUARE[1], 2: SQUARE[2]}, [([-1, 2], STREET)]).splitlines()
    roads = load("\n".join(lines[k] for k in (0, 1, 4, 3, 2, 5)))
    assert seconds(roads, SQUARE[1], SQUARE[2]) == 100


def test_a_way_is_broken_at_an_absent_node(load):
    roads = load(osm_text(SQUARE, [([1, 2, 99, 3, 4], STREET)]))
    assert seconds(roads, SQUARE[1], SQUARE[2]) == seconds(roads, SQUARE[3], SQUARE[4]) == 100
    assert seconds(roads, SQUARE[2], SQUARE[3]) == UNREACHABLE


def test_a_bollard_is_driven_around_and_a_signal_is_waited_at(load):
    tags = {5: {"barrier": "bollard"}, 3: {"highway": "traffic_signals"}}
    ways = [([1, 5, 2], STREET), ([2, 3], STREET), ([3, 4], STREET), ([4, 1], STREET)]
    roads = load(osm_text(SQUARE | {5: (0, 500)}, ways, tags))
    assert seconds(roads, SQUARE[1], SQUARE[2]) == 302


def test_fragments_are_passed_over_or_cut_off_and_large_islands_work(load):
    nodes, ways = osm_town(4)
    nodes |= {101: (0, -100), 102: (0, -150), 103: (0, -3000), 104: (0, -3050)}
    nodes |= {105: (9000, 0), 106: (9000, 4000)}
    roads = load(osm_text(nodes, ways + [([n, n + 1], STREET) for n in (101, 103, 105)]))
    corner, beside, far, nowhere = at(roads, (0, 0), (0, -120), (0, -3000), (0, -1500))
    assert (beside, far, nowhere) == (corner, CUT_OFF, OFF_ROAD)
    assert seconds(roads, (9000, 0), (9000, 4000)) == pytest.approx(400, rel=0.08)
    assert seconds(roads, (9000, 0), (0, 0)) == UNREACHABLE


def test_people_wait_beside_a_motorway_but_cars_can_be_on_it(load):
    nodes = {1: (0, 0), 2: (0, 3000), 3: (200, 3000), 4: (200, 0)}
    roads = load(osm_text(nodes, [([1, 2], {"highway": "motorway"}), ([2, 3, 4, 1], STREET)]))
    start, end, person = at(roads, (0, 0), (0, 3000), (10, 1500))[:, None]
    assert roads.coordinates(person)[0] == pytest.approx(spot_of(200, 0)[0], abs=1e-6)
    car, _ = roads.along(start, end, [50])
    assert roads.coordinates(car)[0] == 0
    assert roads.locate(*roads.coordinates(car)) == car


def test_paths_follow_the_bends_in_both_directions(load):
    nodes = {1: (0, 0), 2: (0, 30), 3: (30, 30), 4: (30, 60)}
    roads = load(osm_text(nodes, [([1, 2, 3, 4], STREET)]))
    ends = at(roads, nodes[1], nodes[4])
    paths = roads.paths(ends, ends[::-1])
    expected = spot_of(*np.array([nodes[n] for n in (1, 2, 3, 4, 4, 3, 2, 1)]).T)
    assert paths.starts.tolist() == [0, 4, 8]
    assert np.allclose(paths[1:], expected, atol=1e-6, rtol=0)


def test_a_large_map_has_no_table_and_is_prepared_once(load, monkeypatch):
    text = osm_text(*osm_town(50))
    roads = load(text)
    assert isinstance(roads, Hierarchy)
    monkeypatch.setattr(maps, "_prepare", lambda _: pytest.fail("prepared again"))
    trip = (0, 0), (9000, 9000)
    assert 1200 < seconds(load(text, "renamed.osm"), *trip) == seconds(roads, *trip) < 2000


def test_a_replay_serves_alike_on_a_table_and_on_a_hierarchy(tmp_path, monkeypatch):
    (tmp_path / "town.osm").write_text(osm_text(*osm_town()))
    options = {"fleet": 12, "roads": tmp_path / "town.osm"}
    on_table = jitney.replay(requests(40, 2500), **options).summary
    monkeypatch.setattr(sources, "MOST_TABLE_NODES", 0)
    on_hierarchy = jitney.replay(requests(40, 2500), **options).summary
    assert on_table["served"] >= 25
    assert on_hierarchy["served"] == pytest.approx(on_table["served"], abs=2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is not a map"),
        (b"id,lat,lon\n", "is not a map"),
        (RING[:-30], "cannot be read as an OpenStreetMap file"),
        (RING.replace('lat="0.0000000"', 'lat="north"'), "cannot be read as an OpenStreetMap"),
        (b"\0\0\0\x0d\n\tOSMHeader\x18", "cannot be read as an OpenStreetMap file"),
        (gzip.compress(RING.encode())[:-20], "cannot be unpacked"),
        (gzip.compress(b"<osm>") + gzip.compress(b" " * 10**6) * 200, "times its size"),
        (osm_text(SQUARE, [([1, 2], {"highway": "footway"})]), "no road that a car may use"),
    ],
    ids=range(8),
)
def test_an_unusable_file_is_refused(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)
