import bz2
import gzip
import re

import numpy as np
import osmium
import pytest

import jitney
from jitney import InputError
from jitney.roads.metric import UNREACHABLE
from jitney.roads.osm import maps
from tests.roads.towns import (
    STREET,
    at,
    meters,
    opened,
    osm_text,
    osm_town,
    requests,
    seconds,
    spot_of,
)

pytestmark = pytest.mark.usefixtures("map_cache")

SQUARE = {1: (0, 0), 2: (0, 995), 3: (995, 995), 4: (995, 0)}
RING = osm_text(SQUARE, [([1, 2, 3, 4, 1], STREET | {"junction": "roundabout"})])


@pytest.mark.parametrize(
    ("name", "pack"),
    [("a.osm", bytes), ("a.osm.gz", gzip.compress), ("a.osm.bz2", bz2.compress), ("map", bytes)],
)
def test_a_roundabout_is_driven_one_way(load, name, pack):
    roads = load(pack(RING.encode()), name)
    assert seconds(roads, SQUARE[1], SQUARE[2]) == pytest.approx(100, rel=0.06)
    assert seconds(roads, SQUARE[2], SQUARE[1]) == pytest.approx(300, rel=0.06)


def test_pbf_gives_the_same_roads_as_xml(load, tmp_path):
    expected = seconds(load(RING), (0, 400), (300, 0))
    with osmium.SimpleWriter(str(tmp_path / "map.osm.pbf")) as writer:
        for item in osmium.FileProcessor(str(tmp_path / "map.osm")):
            writer.add(item)
    assert seconds(opened(tmp_path / "map.osm.pbf"), (0, 400), (300, 0)) == expected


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
    assert seconds(roads, SQUARE[1], SQUARE[2]) == 301


@pytest.mark.parametrize("with_ids", [True, False])
def test_overpass_may_put_the_coordinates_inside_the_ways(load, with_ids):
    def inline(found):
        lat, lon = spot_of(*SQUARE[int(found[1])])
        return f'<nd {found[0][4:] * with_ids} lat="{lat:.7f}" lon="{lon:.7f}"'

    text = re.sub(r'<nd ref="(\d)"', inline, osm_text({}, [([1, 2], STREET), ([2, 3], STREET)]))
    box = '<bounds minlat="0" minlon="10" maxlat="1" maxlon="11"/>'
    member = '<member type="way" ref="1" role=""><nd lat="0" lon="10"/></member>'
    text = text.replace("</way>", box + "</way>")
    text = text.replace("</osm>", f'<relation id="1">{box}{member}</relation></osm>')
    assert meters(load(text), SQUARE[1], SQUARE[3]) == 1990


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"motor_vehicle": "yes", "duration": "00:05"}, 500),
        ({}, 200 + 995 * 3.6 / 5),
        ({"motorcar": "no", "duration": "5"}, UNREACHABLE),
        ({"foot": "yes", "duration": "5"}, UNREACHABLE),
    ],
)
def test_a_car_ferry_joins_two_shores_and_nobody_boards_at_sea(load, tags, expected):
    ways = [([1, 2], STREET), ([2, 3], tags | {"route": "ferry"}), ([3, 4], STREET)]
    roads = load(osm_text(SQUARE, ways))
    assert seconds(roads, SQUARE[4], SQUARE[1]) == pytest.approx(expected, abs=1)
    assert at(roads, (400, 995)) == at(roads, SQUARE[2])
    if expected < UNREACHABLE:
        car, _ = roads.along(at(roads, SQUARE[1]), at(roads, SQUARE[4]), [110])
        assert roads.coordinates(car)[0] == pytest.approx(spot_of(*SQUARE[3])[0], abs=1e-6)


@pytest.mark.parametrize("access", ["private", "destination"])
def test_a_private_road_begins_or_ends_a_trip_but_is_no_short_cut(load, access):
    roads = load(osm_text(SQUARE, [([1, 2], STREET | {"access": access}), ([2, 3, 4, 1], STREET)]))
    assert meters(roads, SQUARE[1], SQUARE[2]) == meters(roads, SQUARE[2], SQUARE[1]) == 2985
    assert meters(roads, (100, 0), (100, 995)) == 2785
    assert meters(roads, (0, 700), (100, 0)) == meters(roads, (100, 0), (0, 700)) == 800
    assert meters(roads, (0, 700), (100, 995)) == 395
    assert not roads.direct_is_fastest


def test_a_private_gate_opens_only_for_those_behind_it(load):
    nodes = SQUARE | {5: (0, 500), 6: (0, -100), 7: (0, -900)}
    gates = {node: {"barrier": "gate", "access": "private"} for node in (5, 6)}
    roads = load(osm_text(nodes, [([7, 6, 1, 5, 2, 3, 4, 1], STREET)], gates))
    assert meters(roads, (0, 400), (0, 600)) == 3780
    assert meters(roads, (0, 400), nodes[7]) == 1300


def test_a_sign_delays_only_those_whom_it_faces(load):
    sign = {5: {"highway": "stop", "direction": "backward"}}
    roads = load(osm_text(SQUARE | {5: (0, 500)}, [([1, 5, 2], STREET)], sign))
    assert (seconds(roads, SQUARE[1], SQUARE[2]), seconds(roads, SQUARE[2], SQUARE[1])) == (
        100,
        102,
    )


def test_paths_follow_the_bends_in_both_directions(load):
    nodes = {1: (0, 0), 2: (0, 30), 3: (30, 30), 4: (30, 60)}
    roads = load(osm_text(nodes, [([1, 2, 3, 4], STREET)]))
    ends = at(roads, nodes[1], nodes[4])
    paths = roads.paths(ends, ends[::-1])
    expected = spot_of(*np.array([nodes[n] for n in (1, 2, 3, 4, 4, 3, 2, 1)]).T)
    assert paths.starts.tolist() == [0, 4, 8]
    assert np.allclose(paths[1:], expected, atol=1e-6, rtol=0)


def test_a_map_is_prepared_once(load, monkeypatch):
    text = osm_text(*osm_town(12))
    roads = load(text)
    monkeypatch.setattr(maps, "_prepare", lambda _: pytest.fail("prepared again"))
    trip = (0, 0), (2000, 2000)
    assert 200 < seconds(load(text, "renamed.osm"), *trip) == seconds(roads, *trip) < 600


@pytest.mark.parametrize("run", ["match", "replay"])
def test_a_run_passes_its_plan_check(tmp_path, run):
    (tmp_path / "town.osm").write_text(osm_text(*osm_town()))
    result = getattr(jitney, run)(requests(40, 2500), fleet=12, roads=tmp_path / "town.osm")
    assert result.summary["served"] >= 25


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
