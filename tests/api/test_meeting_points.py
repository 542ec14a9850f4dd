"""A high street of 3 km, driven at 10 m/s, with a slow lane of 150 m off it at km 1 and km 2."""

import re

import polars as pl
import pytest
from typer.testing import CliRunner

import jitney
from jitney import Driver, Rider
from jitney.cli.main import app
from tests.road import at
from tests.roads.towns import STREET, osm_text, spot_of

NODES = {k: (0, 1000 * k) for k in range(4)} | {11: (150, 1000), 12: (150, 2000)}
LINKS = [
    (0, 1, 100, 1000),
    (1, 2, 100, 1000),
    (2, 3, 100, 1000),
    (1, 11, 50, 150),
    (2, 12, 50, 150),
]
JOBS = pytest.mark.parametrize("job", [jitney.match, jitney.replay])


def spot(node):
    return tuple(round(degrees, 7) for degrees in spot_of(*NODES[node]))


def lane_folder(folder):
    nodes = [(node, *spot(node)) for node in NODES]
    edges = LINKS + [(b, a, *rest) for a, b, *rest in LINKS]
    pl.DataFrame(nodes, ["id", "lat", "lon"], orient="row").write_csv(folder / "nodes.csv")
    names = ["from", "to", "seconds", "meters"]
    pl.DataFrame(edges, names, orient="row").write_csv(folder / "edges.csv")
    return folder


@pytest.fixture(scope="module")
def roads(tmp_path_factory):
    return lane_folder(tmp_path_factory.mktemp("lanes"))


def ann(id="ann", **more):
    return Rider(id=id, origin=spot(11), destination=spot(12), **{"requested": at(0), **more})


def bob(**more):
    return Driver(id="bob", origin=spot(0), destination=spot(3), **more)


def run(job, roads, riders=None, driver=None, **options):
    options = {"max_walk": 180, "objective": "riders", "effort": "fast"} | options
    return job(riders or [ann()], [driver or bob()], roads=roads, **options)


def walks(result):
    return result.riders.select("pickup_walk_seconds", "dropoff_walk_seconds").rows()


@JOBS
def test_a_rider_walks_to_the_high_street_and_is_told_where_and_when(job, roads):
    result = run(job, roads)
    row = result.riders.row(0, named=True)
    assert (row["pickup_point_lat"], row["pickup_point_lon"]) == spot(1)
    assert (row["dropoff_point_lat"], row["dropoff_point_lon"]) == spot(2)
    assert (row["set_out"], row["pickup"], row["dropoff"]) == (at(0), at(120), at(220))
    assert (row["wait_seconds"], row["delay_seconds"], row["direct_seconds"]) == (0, 140, 200)
    assert (row["origin_lat"], row["origin_lon"]) == spot(11)
    assert (result.summary["added_km"], result.summary["mean_walk_seconds"]) == (0, 240)
    told = result.events.filter(pl.col("kind").str.ends_with("_point"))
    assert told.select("kind", "lon", "seconds", "due").rows() == [
        ("pickup_point", spot(1)[1], 120, at(0)),
        ("dropoff_point", spot(2)[1], 120, None),
    ]


@JOBS
@pytest.mark.parametrize(
    ("own", "options", "expected"),
    [
        ({}, {"max_walk": 120}, (120, 120)),
        ({}, {"max_walk": 119}, (0, 0)),
        ({}, {"max_walk": 119, "walk_speed": 5.4}, (100, 100)),
        ({"max_walk": "2m"}, {"max_walk": 0}, (120, 120)),
        ({"max_walk": 60}, {}, (0, 0)),
        ({"latest": at(340)}, {}, (120, 120)),
        ({"latest": at(339)}, {}, (120, 0)),
        ({}, {"max_delay": 140}, (120, 120)),
        ({}, {"max_delay": 139}, (120, 0)),
        ({}, {"max_wait": 0}, (120, 120)),
        ({}, {"policy": "greedy"}, (120, 120)),
    ],
)
def test_limits_count_from_door_to_door_and_a_wait_from_the_point(
    job, roads, own, options, expected
):
    assert walks(run(job, roads, [ann(**own)], **options)) == [expected]


@JOBS
def test_a_walk_finds_a_ride_with_a_driver_who_will_not_leave_their_way(job, roads):
    assert run(job, roads, driver=bob(max_detour=0), max_walk=0).summary["served"] == 0
    assert walks(run(job, roads, driver=bob(max_detour=0))) == [(120, 120)]


@JOBS
def test_nobody_walks_to_save_nothing(job, roads):
    result = run(job, roads, [ann(max_walk=0), ann("cy")], delay_weight=5)
    assert walks(result) == [(0, 0), (0, 0)]


@JOBS
def test_neighbours_walk_together(job, roads):
    assert walks(run(job, roads, [ann(), ann("cy"), ann("di")])) == [(120, 120)] * 3


@JOBS
def test_with_stops_walkers_use_only_those(job, roads, tmp_path):
    stops = tmp_path / "stops.txt"
    rows = [("Library", *spot(1)), ("<b>Lane end", *spot(12)), ("Abroad", 0.5, 10)]
    pl.DataFrame(rows, ["stop_name", "stop_lat", "stop_lon"], orient="row").write_csv(stops)
    far = Rider(id="far", origin=spot(1), destination=spot(3), requested=at(0))
    door = Rider(id="door", origin=spot(2), destination=spot(3), requested=at(200), max_walk=0)
    result = run(job, roads, [ann(), far, door], meeting_points=stops, out=tmp_path / "out")
    names = result.riders.select("pickup_point_name", "dropoff_point_name", "reason_code")
    assert names.rows() == [
        ("Library", "<b>Lane end", None),
        (None, None, "no_meeting_point"),
        (None, None, None),
    ]
    assert "180 s of their destination" in result.riders["reason"][1]
    sheet = (tmp_path / "out" / "driver-sheets.html").read_text()
    assert re.search("Library.*Meeting point,</strong> 2 min on foot from their door", sheet)
    assert "&lt;b&gt;Lane end" in sheet


def test_stops_that_are_all_off_the_roads_are_refused(roads):
    with pytest.raises(jitney.InputError, match="nor is any other meeting point"):
        run(jitney.match, roads, meeting_points=[spot(1)[::-1]])


def test_a_plan_with_walks_is_judged_by_the_walks_allowed(roads, tmp_path):
    people = [tmp_path / "riders.csv", tmp_path / "drivers.csv"]
    ends = "id,origin_lat,origin_lon,destination_lat,destination_lon"
    people[0].write_text(f"{ends},requested\nann,{','.join(map(str, spot(11) + spot(12)))},{at(0)}")
    people[1].write_text(f"{ends}\nbob,{','.join(map(str, spot(0) + spot(3)))}")
    jitney.match(*people, roads=roads, max_walk=180, effort="fast", out=tmp_path / "out")
    check = ["check", *map(str, people), str(tmp_path / "out"), f"--roads={roads}", "--max-walk"]
    passed, failed = (CliRunner().invoke(app, [*check, walk]) for walk in ("120", "119"))
    assert (passed.exit_code, failed.exit_code) == (0, 1)
    assert "ann is met a walk of 2 min from their own place" in failed.output


def test_a_run_with_no_walks_has_no_columns_for_them(roads):
    assert "set_out" not in run(jitney.match, roads, max_walk=0).riders


@JOBS
@pytest.mark.parametrize("kind", ["lines", "matrix", "map"])
def test_every_kind_of_roads_has_meeting_points(job, kind, tmp_path):
    source = None
    if kind == "matrix":
        source = lane_folder(tmp_path)
        trips = [
            {"id": f"{a} {b}", "origin": spot(a), "destination": spot(b), "requested": at(0)}
            for a in NODES
            for b in NODES
            if a != b
        ]
        times = jitney.travel_times(trips, roads=source)
        ends = pl.col("id").str.split(" ").list.to_struct(fields=["from", "to"]).struct.unnest()
        times.select(ends, "seconds", "meters").write_csv(source / "matrix.csv")
        (source / "edges.csv").unlink()
    elif kind == "map":
        source = tmp_path / "map.osm"
        nodes = {node + 1: where for node, where in NODES.items()}
        source.write_text(osm_text(nodes, [([a + 1, b + 1], STREET) for a, b, *_ in LINKS]))
    driver = Driver(origin=spot(1), destination=spot(2))
    walking, at_doors = (
        run(job, source, None, driver, max_walk=walk, delay_weight=0).summary for walk in (180, 0)
    )
    assert walking["served"] == 1
    assert walking["added_km"] < at_doors["added_km"] / 3


@pytest.mark.parametrize(("joins", "expected"), [(300, 0), (601, 120)])
def test_a_point_may_change_until_the_rider_sets_out(roads, joins, expected):
    """A neighbour who cannot walk books later, so that the car comes up the lane anyway."""
    options = {"max_walk": 180, "objective": "riders", "max_wait": 900, "max_delay": 1800}
    dispatcher = jitney.Dispatcher(roads=roads, delay_weight=0, **options)
    dispatcher.add(bob(earliest=at(700)), ann(earliest=at(600)))
    dispatcher.advance(at(joins))
    point = dispatcher.rider("ann").pickup_point
    assert (point.lat, point.lon, point.walk_seconds) == (*spot(1), 120)
    dispatcher.add(ann("cy", requested=at(joins), earliest=at(700), max_walk=0))
    events = dispatcher.finish()
    (pickup,) = (e for e in events if (e.kind, e.rider) == ("pickup", "ann"))
    assert (pickup.lat, pickup.lon) == spot(1 if expected else 11)
    assert [e.seconds for e in events if e.kind == "pickup_point"] == [0] * (not expected)
    assert (dispatcher.rider("ann").pickup_point is None) == (not expected)
