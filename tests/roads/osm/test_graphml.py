import pytest

from jitney import InputError
from jitney.roads.metric import UNREACHABLE
from tests.roads.towns import at, opened, seconds, spot_of

pytestmark = pytest.mark.usefixtures("map_cache")

A, B = (0, 0), (0, 100)
KEYS = ("x", "y", "highway", "maxspeed", "length", "geometry", "travel_time", "speed_kph", "oneway")


def graphml(edges, kind="directed", spots=None):
    def data(fields):
        return "".join(f'<data key="d{KEYS.index(k)}">{v}</data>' for k, v in fields.items())

    spots = spots or {"a": spot_of(*A), "b": spot_of(*B)}
    lines = [
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *(f'<key id="d{n}" attr.name="{name}"/>' for n, name in enumerate(KEYS)),
        f'<graph edgedefault="{kind}">',
        *(f'<node id="{n}">{data({"y": y, "x": x})}</node>' for n, (y, x) in spots.items()),
        *(f'<edge source="{a}" target="{b}">{data(fields)}</edge>' for a, b, fields in edges),
    ]
    return "\n".join([*lines, "</graph></graphml>"])


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "town.graphml").write_text(text)
        return opened(tmp_path / "town.graphml")

    return load


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"highway": "residential", "length": 110}, 17),
        ({"highway": "['primary', 'residential']", "length": 110}, 17),
        ({"highway": "primary", "maxspeed": "['30 mph', '20 mph']", "length": 110}, 16),
        ({"highway": "primary", "speed_kph": 36, "length": 110}, 11),
        ({"highway": "primary", "speed_kph": 36, "travel_time": 40.0, "oneway": False}, 40),
    ],
)
def test_an_edge_is_driven_in_its_own_direction(load, fields, expected):
    roads = load(graphml([("a", "b", fields)]))
    assert (seconds(roads, A, B), seconds(roads, B, A)) == (expected, UNREACHABLE)


def test_an_undirected_graph_is_driven_both_ways(load):
    assert seconds(load(graphml([("a", "b", {"travel_time": 9})], "undirected")), B, A) == 9


def test_twin_edges_make_one_street_that_is_left_in_either_direction(load):
    corners = [A, (400, 0), (400, 100), B]
    line = ["{1:.7f} {0:.7f}".format(*spot_of(*corner)) for corner in corners]
    edges = [
        (*ends, {"speed_kph": 36, "geometry": f"LINESTRING ({', '.join(points)})"})
        for ends, points in (("ab", line), ("ba", line[::-1]))
    ]
    roads = load(graphml(edges))
    assert {seconds(roads, (305, 0), A), seconds(roads, A, (305, 0))} == {31}
    assert roads.trips(at(roads, A), at(roads, B))[1] == pytest.approx(900, abs=2)


def test_bad_files_are_refused(load):
    with pytest.raises(InputError, match="save the graph unprojected"):
        load(graphml([], spots={"a": (5_760_000, 593_000)}))
    with pytest.raises(InputError, match="cannot be read as GraphML"):
        load(graphml([])[:-5])
    with pytest.raises(InputError, match="no road that a car may use"):
        load(graphml([("a", "b", {"highway": "footway"}), ("a", "absent", {})]))
