import json

import numpy as np
import polars as pl
import pytest

import jitney
from jitney import InputError, travel_times
from jitney.calibration.findings import describe
from jitney.calibration.job import calibrate
from jitney.model.settings import Settings
from tests.browser import chromium, page  # noqa: F401
from tests.calibration.records import RUSH, calibrated, driven, error, wishes, write_grid
from tests.roads.towns import osm_text, osm_town


@pytest.fixture
def rush(tmp_path):
    (tmp_path / "rush.csv").write_text(RUSH)
    return tmp_path / "rush.csv"


def record(trips, noise=0.1, **truth):
    return driven(trips, travel_times(trips, **truth)["seconds"], noise)


def test_a_graph_learns_its_slow_half_and_the_rush_hour(tmp_path, rush):
    truth = {"roads": write_grid(tmp_path / "true", slow_east=2), "traffic": rush}
    given, fresh = write_grid(tmp_path / "given"), wishes(2000, 2200, seed=5)
    found = calibrated(tmp_path, record(wishes(4000, 2200), **truth), roads=given)
    assert found.after.median < 0.1 < 0.35 < found.before.median
    times, true = (
        travel_times(fresh, roads=tmp_path / "out", on_time=0.9),
        travel_times(fresh, **truth),
    )
    assert error(times, true) < 0.05
    real = true["seconds"].to_numpy() * np.random.default_rng(2).lognormal(0, 0.1, len(fresh))
    assert 0.86 < np.mean(real <= times["safe_seconds"].to_numpy()) < 0.94
    assert (tmp_path / "out/nodes.csv").read_text() == (given / "nodes.csv").read_text()


def test_a_map_learns_its_slow_streets_and_can_be_calibrated_again(tmp_path, rush):
    nodes, ways = osm_town(10)
    (tmp_path / "given.osm").write_text(osm_text(nodes, ways))
    ways = [
        (refs, tags | {"maxspeed": "10"} if k > 9 else tags) for k, (refs, tags) in enumerate(ways)
    ]
    (tmp_path / "true.osm").write_text(osm_text(nodes, ways))
    truth, fresh = {"roads": tmp_path / "true.osm", "traffic": rush}, wishes(500, 1800, seed=5)
    records, true = record(wishes(3000, 1800), **truth), travel_times(fresh, **truth)
    found = calibrated(tmp_path, records, roads=tmp_path / "given.osm")
    (tmp_path / "given.osm").unlink()
    assert found.factors is not None
    assert error(travel_times(fresh, roads=tmp_path / "out"), true) < 0.06
    calibrated(tmp_path, records.head(40), "again", roads=tmp_path / "out")
    assert error(travel_times(fresh, roads=tmp_path / "again"), true) < 0.07


def test_a_right_map_is_left_alone(tmp_path):
    roads = write_grid(tmp_path / "roads")
    found = calibrated(tmp_path, record(wishes(1000, 2200), 0.25, roads=roads), roads=roads)
    assert found.factors is None
    assert found.curve.min() == found.curve.max() == pytest.approx(1, abs=0.03)
    assert pl.read_csv(tmp_path / "out/edges.csv").equals(pl.read_csv(roads / "edges.csv"))


def test_straight_lines_learn_weekends_and_keep_their_speed(tmp_path):
    (tmp_path / "week.csv").write_text("time,factor,days\n00:00,1,\n07:00,2,mon-fri\n10:00,1,\n")
    truth = {"speed": 20, "traffic": tmp_path / "week.csv", "timezone": "Asia/Tokyo"}
    calibrated(tmp_path, record(wishes(5000, 4000, 7), **truth), speed=50, timezone="Asia/Tokyo")
    assert set(pl.read_csv(tmp_path / "out/traffic.csv")["days"]) == {"mon-fri", "sat-sun"}
    fresh = wishes(2000, 4000, 7, seed=5).filter(pl.col("earliest").dt.hour() == 8)
    times, true = travel_times(fresh, roads=tmp_path / "out"), travel_times(fresh, **truth)
    assert (times["seconds"] / true["seconds"] - 1).abs().max() < 0.12
    assert jitney.match(fresh.head(2), fleet=2, roads=tmp_path / "out").summary["served"] == 2


def test_a_matrix_keeps_its_times(tmp_path, rush):
    roads = write_grid(tmp_path / "roads")
    (roads / "edges.csv").unlink()
    ids = pl.read_csv(roads / "nodes.csv").select("id")
    pairs = ids.rename({"id": "from"}).join(ids.rename({"id": "to"}), how="cross")
    pairs.filter(pl.col("from") != pl.col("to")).with_columns(seconds=300).write_csv(
        roads / "matrix.csv"
    )
    calibrated(tmp_path, record(wishes(1500, 2200), roads=roads, traffic=rush), roads=roads)
    fresh = wishes(300, 2200, seed=5)
    true = travel_times(fresh, roads=roads, traffic=rush)
    assert error(travel_times(fresh, roads=tmp_path / "out"), true) < 0.04


def test_trips_may_name_the_nodes_of_a_matrix_that_has_no_coordinates(tmp_path):
    (roads := tmp_path / "roads").mkdir()
    (roads / "matrix.csv").write_text("from,to,seconds\na,b,600\nb,a,300\n")
    trips = wishes(60, 1).select("earliest", origin=pl.lit("a"), destination=pl.lit("b"))
    calibrated(tmp_path, driven(trips, pl.Series([900] * 60)), roads=roads)
    back = travel_times([{"origin": "b", "destination": "a"}], roads=tmp_path / "out")
    assert back["seconds"][0] == pytest.approx(450, abs=20)


@pytest.mark.parametrize("count", [1, 4, 30])
def test_a_few_trips_give_one_factor(tmp_path, count):
    roads = write_grid(tmp_path / "roads")
    trips = wishes(count, 2200)
    records = driven(trips, travel_times(trips, roads=roads)["seconds"] * 1.5, 0.2)
    found = calibrated(tmp_path, records, roads=roads)
    assert found.factors is None
    assert 1.2 < found.curve.min() == found.curve.max() < 1.8
    assert 0.1 < found.spread < 0.35
    assert "held-out" not in describe(found)


def test_dirt_is_counted_and_changes_nothing(tmp_path):
    roads = write_grid(tmp_path / "roads")
    good = record(wishes(100, 2200), roads=roads)
    some, end = good.head(3), pl.col("dropoff_time")
    dirt = [
        some,
        some.with_columns(origin_lat=0.0, origin_lon=0.0),
        some.with_columns(pl.col("origin_lat") + 0.2),
        some.with_columns(dropoff_time=end + pl.duration(hours=23)),
        some.with_columns(dropoff_time=end - pl.duration(hours=1)),
    ]
    clean = calibrated(tmp_path, good, roads=roads)
    dirty = calibrated(tmp_path, pl.concat([good, *dirt]), roads=roads)
    assert sorted(dirty.trips.real) == sorted(clean.trips.real)
    assert dirty.rows == 115
    assert dirty.left_out[0][:2] == ("end before they begin", 3)
    with pytest.raises(InputError, match=r"no trip to learn from: 3 leave the map.*on line 2"):
        calibrated(tmp_path, dirt[2], roads=roads)


def test_only_its_own_unchanged_files_are_replaced(tmp_path):
    roads, out = write_grid(tmp_path / "roads"), tmp_path / "out"
    records = record(wishes(30, 2200), roads=roads)
    calibrated(tmp_path, records, roads=roads)
    with pytest.raises(InputError, match="overwrite the roads"):
        calibrated(tmp_path, records, roads=out)
    with pytest.raises(InputError, match="did not write"):
        calibrated(tmp_path, records, "roads")
    (out / "notes.txt").write_text("mine")
    calibrated(tmp_path, records)
    names = ["calibration.html", "calibration.json", "notes.txt", "traffic.csv"]
    assert sorted(file.name for file in out.iterdir()) == names
    (out / "traffic.csv").write_text(RUSH)
    with pytest.raises(InputError, match=r"traffic\.csv, which was changed after"):
        calibrated(tmp_path, records)
    assert (out / "traffic.csv").read_text() == RUSH


@pytest.mark.parametrize("name", ["", "stops.csv", "events.csv", "riders.csv"])
def test_a_runs_own_output_is_read(tmp_path, name):
    trips = wishes(60, 4000).with_columns(pl.col("earliest").dt.replace(hour=8))
    stops = {"stop_time": 45, "park_time": 20}
    jitney.match(trips, fleet=8, speed=15, max_wait="15m", out=tmp_path / "run", **stops)
    settings = Settings(**stops if name else {})
    found = calibrate(tmp_path / "run" / name, settings, tmp_path / "out")
    assert np.allclose(found.trips.real / found.trips.free, 2, atol=0.06)
    assert json.loads((tmp_path / "out/calibration.json").read_text())["trips"] > 3


def test_the_page_draws_the_curve_and_the_map(tmp_path, page):  # noqa: F811
    record(wishes(300, 2200)).write_csv(trips := tmp_path / "a&lt;b $x.csv")
    calibrate(trips, Settings(), tmp_path / "out")
    page.goto((tmp_path / "out/calibration.html").as_uri())
    assert page.inner_text("h1") == "Travel times from a&lt;b $x.csv"
    assert page.locator("svg .day").count() == 1
    assert page.locator("svg rect[fill]").count() > 10
    assert page.locator('svg rect[fill]:not([fill="#c4c8cf"])').count() == 0  # Nothing but noise.
    assert "km" in page.inner_html("main") and page.locator("svg .scale").count() == 1


def timed(trips, seconds, title="duration"):
    return trips.rename({"earliest": "pickup_time"}).with_columns(seconds.alias(title))


def test_an_absurd_fit_is_refused_with_its_likely_cause(tmp_path):
    trips = wishes(60, 4000)
    seconds = travel_times(trips)["seconds"]
    for records, cause in (
        (timed(trips, seconds * 1000), "milliseconds"),
        (driven(trips, seconds + 3600, 0), "same zone"),
        (driven(trips, (seconds - 3600).scatter(0, 300), 0), "same zone"),
        (timed(trips, seconds.cast(pl.String) + " ticks"), "line 2: duration is '.* ticks'"),
    ):
        with pytest.raises(InputError, match=cause):
            calibrated(tmp_path, records)
        assert not (tmp_path / "out").exists()


def test_durations_may_be_milliseconds_or_minutes_and_seconds(tmp_path):
    trips = wishes(60, 4000)
    seconds = travel_times(trips)["seconds"]
    clocks = pl.Series([f"{s // 60}:{s % 60:02}" for s in seconds])
    for records in (timed(trips, seconds * 1000, "duration_ms"), timed(trips, clocks)):
        found = calibrated(tmp_path, records).trips
        assert (found.real == found.free).all()
