import numpy as np
import pytest
from scipy.sparse.csgraph import floyd_warshall

from jitney.roads.base import as_ints
from jitney.roads.lines import Lines
from jitney.roads.metric import UNREACHABLE
from jitney.roads.sources import graph_roads
from jitney.roads.walking import MOST_POINTS, PointFinder, walk_seconds
from tests.roads.towns import STREET, at, grid, opened, osm_text, osm_town, random_graph, spot_of

SPEED = 3.6  # A meter a second.


def walk(roads, a, b, longest=1000):
    places = at(roads, a, b)
    (seconds,) = walk_seconds(roads, places[:1], places[1:], SPEED, longest)
    return None if seconds == UNREACHABLE else seconds


@pytest.mark.parametrize("seed", range(10))
def test_a_walk_is_the_shortest_way_in_either_direction(seed):
    graph = random_graph(seed)
    graph = graph._replace(seconds=graph.seconds + 100, meters=graph.meters + 1)
    roads, count = graph_roads(graph), len(graph.lat)
    lengths = np.full((count, count), np.inf)
    np.minimum.at(lengths, (graph.tails, graph.heads), graph.meters)
    expected = floyd_warshall(lengths, directed=False).ravel()
    places = roads.locate(graph.lat, graph.lon)
    found = walk_seconds(roads, places.repeat(count), np.tile(places, count), SPEED, 400)
    assert found.tolist() == np.where(expected <= 400, expected, UNREACHABLE).tolist()


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"highway": "residential", "oneway": "-1"}, 200),
        ({"highway": "motorway"}, None),
        ({"highway": "trunk"}, None),
        ({"highway": "residential", "bridge": "yes"}, None),
        ({"highway": "residential", "tunnel": "yes"}, None),
        ({"route": "ferry", "motorcar": "yes"}, None),
    ],
)
def test_on_a_map_nobody_walks_over_a_river_or_along_a_motorway(tags, expected, tmp_path):
    """Two banks 100 m apart, joined by this link and by a street 2 km away."""
    nodes = {1: (0, 0), 2: (100, 0), 3: (0, 2000), 4: (100, 2000)}
    (tmp_path / "map.osm").write_text(osm_text(nodes, [([1, 3, 4, 2], STREET), ([1, 2], tags)]))
    roads = opened(tmp_path / "map.osm")
    assert walk(roads, (0, 60), (100, 40)) == expected
    assert walk(roads, (0, 60), (0, 310)) == walk(roads, (0, 310), (0, 60)) == 250
    assert (walk(roads, (0, 60), (0, 310), 250), walk(roads, (0, 60), (0, 310), 249)) == (250, None)
    found = PointFinder(roads, SPEED).find(at(roads, (0, 60)), as_ints([400]))
    assert len(found.lat) > 2
    assert (found.lat.max() > spot_of(1, 0)[0]) == bool(expected)


@pytest.mark.parametrize(
    ("table", "header", "row", "expected"),
    [
        ("edges", "", "20,200", 200),
        ("edges", "", "6,200", None),
        ("edges", ",walk", "20,200,no", None),
        ("edges", ",walk", "20,200,", 200),
        ("edges", ",highway", "20,200,motorway_link", None),
        ("matrix", "", "20,200", 200),
        ("matrix", "", "6,200", None),
        ("matrix", "", "600,200", None),
    ],
)
def test_in_a_folder_fast_and_closed_links_are_not_walked(table, header, row, expected, tmp_path):
    nodes = "".join(f"{k},{spot_of(200 * k, 0)[0]},10\n" for k in range(2))
    (tmp_path / "nodes.csv").write_text("id,lat,lon\n" + nodes)
    (tmp_path / f"{table}.csv").write_text(f"from,to,seconds,meters{header}\n1,0,{row}\n")
    assert walk(opened(tmp_path), (0, 0), (200, 0)) == expected


def test_without_roads_a_walk_is_the_line_times_the_circuity():
    assert walk(Lines(30, 1.5), (0, 0), (99.9, 0)) == 150


@pytest.mark.parametrize("kind", ["lines", "graph", "map"])
def test_many_points_are_thinned_to_a_few_on_every_side(kind, tmp_path):
    (tmp_path / "map.osm").write_text(osm_text(*osm_town()))
    roads, door = {
        "lines": lambda: (Lines(30, 1.3), (10.009, 20.009)),
        "graph": lambda: (graph_roads(grid(20)), (10.009, 20.009)),
        "map": lambda: (opened(tmp_path / "map.osm"), spot_of(1200, 1230)),
    }[kind]()
    doors = roads.locate(*np.array([door] * 3).T)
    found = PointFinder(roads, SPEED).find(doors, as_ints([600, 1, 600]))
    assert np.bincount(found.door)[1] == 0
    assert 8 <= (found.door == 0).sum() == (found.door == 2).sum() <= MOST_POINTS
    assert (
        len({(lat > door[0], lon > door[1]) for _, _, lat, lon, _ in zip(*found, strict=True)}) == 4
    )
    again = walk_seconds(roads, doors[found.door], roads.locate(found.lat, found.lon), SPEED, 600)
    assert again.tolist() == found.seconds.tolist()
