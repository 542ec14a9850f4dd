import numpy as np
import pytest

from jitney import InputError
from jitney.roads import sources
from jitney.roads.base import OFF_ROAD
from tests.roads.towns import opened

NODES = "id,lat,lon\n7,1,1\n007,1.001,1\n"
EDGES = "from,to,seconds,meters\n7,007,12,150\n"


def trip(folder, nodes=NODES, edges=EDGES):
    (folder / "nodes.csv").write_text(nodes)
    (folder / "edges.csv").write_text(edges)
    roads = opened(folder)
    places = roads.locate(np.array([1, 1.001]), np.ones(2))
    return [int(value[0]) for value in roads.trips(places[:1], places[1:])]


@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        (EDGES, [12, 150]),
        (EDGES + "7,007,9,400\n7,007,30,1\n", [9, 400]),
        ("from,to,seconds\n7,007,12\n", [12, 111]),
        ("from,to,seconds,meters\n7,007,12,\n", [12, 111]),
        ('U, V ,Travel_Time,Length\n7, 007 ,"11,5","1,250"\n', [12, 1250]),
    ],
)
def test_edges_are_read(tmp_path, edges, expected):
    assert trip(tmp_path, edges=edges) == expected


@pytest.mark.parametrize(("meters", "expected"), [("140,250", 140), ("1.250,2", 1250)])
def test_decimal_commas_are_not_thousands(tmp_path, meters, expected):
    nodes = "id;lat;lon\n7;1;1\n8;1,001;1\n"
    edges = f"My edges\n\nfrom;to;seconds;meters\n7;8;11,500;{meters}\n"
    assert trip(tmp_path, nodes, edges) == [12, expected]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nodes": NODES + "7,2,2\n"}, "nodes.csv, line 4: id is '7'"),
        ({"nodes": NODES + "8,95,2\n"}, "nodes.csv, line 4: lat is '95'"),
        ({"nodes": "id,lat,lon\n"}, "nodes.csv has no rows"),
        ({"edges": EDGES + "7,9,1,1\n"}, "edges.csv, line 3: to is '9'"),
        ({"edges": EDGES + "007,7,-1,1\n"}, "line 3: seconds is '-1'"),
        ({"edges": EDGES + "007,7,nan,1\n"}, "line 3: seconds is 'nan'"),
        ({"edges": EDGES + "007,7,,1\n"}, "line 3: seconds is empty"),
        ({"edges": "from,to,minutes\n7,007,1\n"}, "no column 'seconds'"),
    ],
)
def test_a_bad_row_is_named(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        trip(tmp_path, **change)


def test_absent_roads_are_named(tmp_path):
    with pytest.raises(InputError, match=r"has no nodes\.csv"):
        opened(tmp_path)
    with pytest.raises(InputError, match="starts with http://"):
        opened("localhost:5000")


@pytest.mark.parametrize("most_table_nodes", [0, 6000])
def test_nodes_are_found_by_id(tmp_path, monkeypatch, most_table_nodes):
    monkeypatch.setattr(sources, "MOST_TABLE_NODES", most_table_nodes)
    lat = np.random.default_rng(0).random(30)
    trip(tmp_path, NODES + "".join(f"n{k},{value},1\n" for k, value in enumerate(lat)))
    roads = opened(tmp_path)
    assert (roads.coordinates(roads.named([f"n{k}" for k in range(30)]))[0] == lat).all()
    assert roads.named(["07"]) == opened(None).named(["7"]) == OFF_ROAD
