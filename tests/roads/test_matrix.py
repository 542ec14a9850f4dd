import itertools

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jitney
from jitney import InputError
from jitney.roads import matrix
from jitney.roads.base import OFF_ROAD
from jitney.roads.metric import UNREACHABLE
from jitney.roads.sphere import meters_between
from tests.roads.towns import opened

NODES = "id,lat,lon\na,1,1\nb,1.001,1\nc,1.001,1\n"
PAIRS = "from,to,seconds,meters\na,b,10,150\nb,c,10,\na,c,500,900\n"


def load(folder, pairs=PAIRS, nodes=NODES):
    (folder / "matrix.csv").write_text(pairs)
    if nodes:
        (folder / "nodes.csv").write_text(nodes)
    return opened(folder)


def trip(roads, origin, end):
    return [int(part[0]) for part in roads.trips(roads.named([origin]), roads.named([end]))]


@pytest.mark.parametrize("slow", [500, 65_534, 65_535, 9_000_000])
def test_times_stand_as_given_and_a_missing_pair_cannot_be_driven(tmp_path, slow):
    roads = load(tmp_path, PAIRS.replace("500", str(slow)))
    assert [trip(roads, *pair) for pair in ("ac", "bc", "cc")] == [[slow, 900], [10, 0], [0, 0]]
    assert trip(roads, "b", "a") == [UNREACHABLE] * 2
    assert not roads.direct_is_fastest


def test_fractions_are_rounded_up_and_meters_default_to_the_straight_line(tmp_path):
    roads = load(tmp_path, "origin,destination,seconds\na,b,10.2\na,b,10.2\n")
    assert (trip(roads, "a", "b"), roads.rounding) == ([11, 111], 1)


@pytest.mark.parametrize("nodes", [None, "id\na\nb\n", "id,lat,lon\na,1,1\nb,,\n"])
def test_nodes_need_no_coordinates(tmp_path, nodes):
    (tmp_path / "matrix.csv").write_text("from,to,seconds\na,b,100\n")
    if nodes:
        (tmp_path / "nodes.csv").write_text(nodes)
    roads = opened(tmp_path, speed=36)
    assert trip(roads, "a", "b") == [100, 1000]
    assert np.isnan(roads.coordinates(roads.named(["b"]))).all()
    assert np.isfinite(roads.metric.points).all()
    assert roads.locate(np.zeros(1), np.zeros(1)) == OFF_ROAD


@pytest.mark.parametrize("corner", ["", "from", "id"])
def test_a_square_is_read_from_row_to_column(tmp_path, corner, caplog):
    square = f"{corner},a,b,c\na,0,10,500\nc,7,8,-\nb,,20,30\n"
    roads = load(tmp_path, square, None)
    found = [trip(roads, *pair)[0] for pair in ("ab", "ac", "ca", "bc", "ba")]
    assert found == [10, 500, 7, 30, UNREACHABLE]
    assert "read as seconds" in caplog.text and "estimated from its times" in caplog.text
    with pytest.raises(InputError, match="line 3: seconds is 'soon'"):
        load(tmp_path, square.replace("8", "soon"), None)
    with pytest.raises(InputError, match=r"a row for each pair.* or a square"):
        load(tmp_path, "0,10,20\n11,0,5\n21,6,0\n", None)


def test_the_table_in_place_of_its_folder_and_a_missing_pair_are_named(tmp_path):
    load(tmp_path)
    riders = [{"origin": a, "destination": b, "earliest": "08:00"} for a, b in ("ab", "ba")]
    with pytest.raises(InputError, match="give the folder that holds it"):
        jitney.match(riders, fleet=1, roads=tmp_path / "matrix.csv")
    reasons = jitney.match(riders, fleet=1, roads=tmp_path).riders["reason"].to_list()
    assert reasons == [None, "the matrix has no time from 'b' to 'a'; add that pair"]


def test_places_are_found_by_id_or_by_the_nearest_coordinates(tmp_path):
    roads = load(tmp_path)
    assert roads.named(["c", " a ", "A", "b"]).tolist() == [2, 0, OFF_ROAD, 1]
    assert roads.named([]).tolist() == []
    found = roads.locate(np.array([1.0001, 1.002, 1.1, np.nan]), np.ones(4))
    assert found.tolist() == [0, 1, OFF_ROAD, OFF_ROAD]


def test_a_car_that_has_left_changes_course_only_at_the_end(tmp_path):
    places, seconds = load(tmp_path).along([0, 0, 0, 1], [2, 2, 2, 0], [0, 1, 900, 0])
    assert (places.tolist(), seconds.tolist()) == ([0, 2, 2, 0], [0, 500, 500, UNREACHABLE])


@given(st.integers(2, 40), st.integers(0, 3), st.sampled_from([1, 10_000]))
def test_the_promises_to_the_engine_are_true(count, excess, unit):
    rng = np.random.default_rng(count)
    lat, lon = rng.random((2, count)) / 100
    marks = rng.integers(100, size=count) * unit
    seconds = np.abs(marks[:, None] - marks) + 5 * (1 - np.eye(count, dtype=int)) * (count % 2)
    seconds[-1, 0] += excess + 5 * (count % 2)
    ids = pl.Series([str(k) for k in range(count)])
    roads = matrix.Matrix(ids, lat, lon, np.array([seconds, seconds], np.int32))
    gains = [seconds - seconds[:, [via]] - seconds[via] for via in range(count)]
    assert roads.direct_is_fastest == (np.max(gains) <= 1)
    a, b = np.array(list(itertools.product(range(count), repeat=2))).T
    assert (roads.trips(a, b)[0] == seconds.ravel()).all()
    points = roads.metric.points
    assert (roads.metric.pace * meters_between(points[a], points[b]) <= seconds.ravel()).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pairs": PAIRS + "a,d,1,1\n"}, "matrix.csv, line 5: to is 'd'"),
        ({"pairs": PAIRS + ",a,1,1\n"}, "line 5: from is empty"),
        ({"pairs": PAIRS + "b,a,-1,1\n"}, "line 5: seconds is '-1'"),
        ({"pairs": PAIRS + "b,a,,1\n"}, "line 5: seconds is empty"),
        ({"pairs": PAIRS + "a,b,11,150\n"}, "line 5: seconds is '11'; an earlier row"),
        ({"pairs": "start,end,time\na,b,1\n"}, "has no column 'from'"),
        ({"nodes": NODES + "d,1,\n"}, "nodes.csv, line 5: lon is empty"),
        ({"nodes": NODES + "a,1,1\n"}, "nodes.csv, line 5: id is 'a'"),
    ],
)
def test_a_bad_row_is_named(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, **change)


def test_too_large_a_matrix_is_refused_before_it_is_read(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="3,001 nodes, and the limit for a matrix is 3,000"):
        load(tmp_path, "unread", "id\n" + "\n".join(map(str, range(3001))))
    monkeypatch.setattr(matrix, "LARGEST_FILE", 5)
    with pytest.raises(InputError, match="MiB and 3,000 nodes"):
        load(tmp_path, "unread")


def test_what_is_left_unused_is_said(tmp_path, caplog):
    assert trip(load(tmp_path, PAIRS + "a,a,60,0\n"), "a", "a") == [0, 0]
    assert "from a node to itself" in caplog.text
    (tmp_path / "edges.csv").write_text(PAIRS)
    assert trip(opened(tmp_path), "a", "c") == [20, 150]
    assert "matrix.csv is not used" in caplog.text


def test_a_run_drives_the_times_of_the_matrix(tmp_path):
    load(tmp_path, "from,to,seconds\na,b,70000\nb,a,5\n")
    rider = jitney.Rider(
        earliest="2026-03-02 08:00",
        origin_lat=1,
        origin_lon=1,
        destination_lat=1.001,
        destination_lon=1,
        id="r",
    )
    result = jitney.match([rider], fleet=1, roads=tmp_path)
    assert result.riders.select("status", "direct_seconds").row(0) == ("served", 70_000)
