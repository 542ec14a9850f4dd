"""Against a real osrm-routed."""

import json
import math
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from urllib.request import urlopen

import numpy as np
import pytest

import jitney
from jitney.roads.base import OFF_ROAD, Roads, RoadsError
from jitney.roads.metric import ORACLE, TABLE, UNREACHABLE, fill_trips
from jitney.roads.osrm.client import Client
from jitney.roads.osrm.fetching import Fetcher
from jitney.roads.osrm.roads import Osrm
from jitney.roads.osrm.whole_table import whole_table
from jitney.roads.sphere import meters_between
from tests.roads.osrm.server import serving
from tests.roads.towns import at, opened, requests, seconds

in_a_kernel = Roads.trips


def scatter(roads, count, seed=0):
    return at(roads, *np.random.default_rng(seed).uniform(0, 5000, (count, 2)))


def test_trips_are_the_servers_own_routes(url):
    roads = opened(url)
    a, b = scatter(roads, 40).reshape(2, -1)
    for origin, end, taken, meters in zip(a, b, *roads.trips(a, b), strict=True):
        ends = ";".join(f"{x},{y}" for y, x in zip(*roads.coordinates([origin, end]), strict=True))
        with urlopen(f"{url}/route/v1/driving/{ends}") as response:
            route = json.load(response)["routes"][0]
        assert taken == math.ceil(route["duration"])
        assert meters == pytest.approx(route["distance"], abs=2)


def test_kernels_on_two_threads_read_more_places_than_one_table_holds(url):
    roads = opened(url + "/table/v1/car/")
    a, b = np.random.default_rng(1).choice(scatter(roads, 250), (2, 500))
    expected = np.array(roads.trips(a, b))
    with ThreadPoolExecutor(2) as pool:
        for found in pool.map(in_a_kernel, [roads] * 2, [a] * 2, [b] * 2):
            assert (np.array(found) == expected).all()
    points = roads.metric.points
    assert (expected[0] >= roads.metric.pace * meters_between(points[a], points[b])).all()


def test_a_smaller_table_limit_is_found_and_kept_to(url, osrm_files):
    def table(roads):
        places = scatter(roads, 30)
        return np.array(in_a_kernel(roads, places.repeat(30), np.tile(places, 30)))

    with serving(osrm_files, "--max-table-size", "5") as (small, _):
        assert (table(opened(small)) == table(opened(url))).all()


def test_null_durations_are_unreachable_and_far_points_off_road(url):
    roads = opened(url)
    south, north, sea = at(roads, (100, 0), (50_100, 0), (25_000, 0))[:, None]
    assert sea == OFF_ROAD
    assert roads.trips(south, north)[0] == in_a_kernel(roads, north, south)[0] == UNREACHABLE
    assert roads.along(south, north, [9])[1] == UNREACHABLE
    assert len(roads.paths(south, north).lat) == 2
    assert seconds(roads, (50_100, 0), (51_000, 0)) < 200


def test_a_small_island_is_itself_whatever_else_is_asked(url):
    island, mainland = [(12_000, 0), (12_400, 400)], [(100, 0), (5000, 0)]
    for others in [], mainland:
        roads = opened(url)
        a, b = at(roads, *island, *others)[:2, None]
        shore = at(roads, mainland[1])
        assert roads.trips(a, b)[1] == in_a_kernel(roads, a, b)[1] == pytest.approx(800, abs=10)
        assert roads.trips(shore, a)[0] == in_a_kernel(roads, b, shore)[0] == UNREACHABLE


def test_a_point_on_a_stub_beside_the_network_always_moves_to_the_network(url):
    trip, found = [(0, -100), (200, -100)], set()
    for others in [], [(100, 0)]:
        roads = opened(url)
        a, b = at(roads, *trip, *others)[:2, None]
        found.add(int(roads.trips(a, b)[1][0]))
        assert roads.trips(at(roads, (1000, 0)), a)[0] < UNREACHABLE
    assert len(found) == 1


def test_a_round_of_moving_cars_takes_few_tables_and_gets_true_times(url, monkeypatch):
    roads, witness, tables = opened(url), opened(url), []
    a, b, pickups = scatter(roads, 90).reshape(3, -1)
    table = Client.table
    for elapsed in 10, 20, 30:
        cars, _ = roads.along(a, b, np.full(30, elapsed))
        tables.clear()
        with monkeypatch.context() as patch:
            patch.setattr(Client, "table", lambda *given: tables.append(1) or table(*given))
            found = in_a_kernel(roads, cars.repeat(30), np.tile(pickups, 30))[0]
        there = [witness.locate(*roads.coordinates(places)) for places in (cars, pickups)]
        assert (found == witness.trips(there[0].repeat(30), np.tile(there[1], 30))[0]).all()
        roads.release(cars)
    assert len(tables) <= 2


def test_a_point_beyond_the_servers_radius_costs_only_itself(osrm_files):
    with serving(osrm_files, "--default-radius", "300") as (url, _):
        places = at(opened(url), (-9000, 0), (100, 0), (900, 0), (25_000, 0))
    assert (places == OFF_ROAD).tolist() == [True, False, False, True]


@pytest.mark.parametrize(("count", "ahead"), [(120, 40), (400, 180)])
def test_a_car_that_turns_on_its_way_is_not_made_late(url, count, ahead):
    roads = opened(url)
    a, b = scatter(roads, count).reshape(2, -1)
    whole = roads.trips(a, b)[0]
    elapsed = np.random.default_rng(0).integers(-20, whole + 20)
    turns, reached = roads.along(a, b, elapsed)
    assert (reached >= np.minimum(elapsed, whole)).all()
    assert np.quantile(reached - elapsed, 0.8) < ahead
    # Another run knows the spots only by their coordinates, as a check of the plan does.
    other = opened(url)
    a, turns, b = (other.locate(*roads.coordinates(places)) for places in (a, turns, b))
    assert (other.trips(a, turns)[0] == reached).all()
    assert (reached + other.trips(turns, b)[0] <= whole + roads.rounding).all()


def test_in_a_small_run_cars_turn_at_others_places_for_as_long_as_these_are_held(url):
    roads = opened(url)
    places = scatter(roads, 400)
    a, b = places[:100].reshape(2, -1)
    elapsed = roads.trips(a, b)[0] // 3
    turns, _ = roads.along(a, b, elapsed)
    assert np.isin(turns, places).mean() > 0.4
    roads.release(np.append(turns, places[100:]))
    others = scatter(roads, 300, seed=1)
    turns, reached = roads.along(a, b, elapsed)
    assert not np.isin(turns, others).any()
    assert (roads.trips(a, turns)[0] == reached).all()


def test_a_path_is_as_long_as_its_trip(url):
    roads = opened(url)
    a, b = at(roads, (0, 100), (1000, 900))[:, None]
    _, lat, lon = roads.paths(a, b)
    length = np.hypot(np.diff(lat), np.diff(lon)).sum() * 111_000
    assert length == pytest.approx(roads.trips(a, b)[1][0], rel=0.02)


def test_drives_that_follow_one_another_are_drawn_as_each_alone(url):
    roads, witness = opened(url), opened(url)
    points = [*np.random.default_rng(0).uniform(0, 5000, (30, 2)), (50_100, 0), (0, 0), (0, 0)]
    stops, same = at(roads, *points), at(witness, *points)
    together = roads.paths(stops[:-1], stops[1:])
    alone = witness.paths(same[:-1][::-1], same[1:][::-1])

    def lengths(paths):
        run = np.append(0, np.hypot(np.diff(paths.lat), np.diff(paths.lon)).cumsum()) * 111_000
        return run[paths.starts[1:] - 1] - run[paths.starts[:-1]]

    assert lengths(together) == pytest.approx(lengths(alone)[::-1], abs=5)


def test_places_come_and_go_without_stale_times_or_growth(url):
    roads, witness = opened(url), opened(url)
    for seed in range(12):
        a, b = scatter(roads, 60, seed).reshape(2, -1)
        expected = witness.trips(*scatter(witness, 60, seed).reshape(2, -1))[0]
        assert (in_a_kernel(roads, a, b)[0] == expected).all()
        roads.release(np.append(a, b))
    assert len(roads.metric.points) <= 200
    assert len(roads._fetcher.tiles) <= 1


def test_tiles_beyond_the_memory_limit_are_fetched_again(url):
    roads = opened(url)
    a, b = np.random.default_rng(1).choice(scatter(roads, 210), (2, 12))
    expected = roads.trips(a, b)[0]
    roads._fetcher = Fetcher(roads._client, roads._places, most_bytes=1)
    assert (in_a_kernel(roads, a, b)[0] == expected).all()
    assert len(roads._fetcher.tiles) == 1


def test_a_server_that_hangs_under_a_kernel_is_reported_and_can_return(osrm_files):
    with serving(osrm_files) as (url, process):
        roads = Osrm(Client(url, timeout=1, pause=0))
        a, b = scatter(roads, 4).reshape(2, -1)
        process.send_signal(signal.SIGSTOP)
        os.waitpid(process.pid, os.WUNTRACED)
        with pytest.raises(RoadsError, match="gave no answer in time in 4 attempts"):
            in_a_kernel(roads, a, b)
        process.send_signal(signal.SIGCONT)
        assert (in_a_kernel(roads, a, b)[0] < 2000).all()


def test_ctrl_c_during_a_fetch_comes_out_of_the_kernel(url, monkeypatch):
    roads = opened(url)
    a, b = scatter(roads, 4).reshape(2, -1)
    monkeypatch.setattr(Client, "table", lambda *_: signal.default_int_handler(signal.SIGINT, None))
    with pytest.raises(KeyboardInterrupt):
        in_a_kernel(roads, a, b)


@pytest.mark.parametrize("run", ["match", "replay"])
def test_a_run_passes_its_plan_check(url, run):
    summary = getattr(jitney, run)(requests(40, 3000), fleet=12, roads=url).summary
    assert summary["served"] >= 25


def test_many_trips_at_once_become_a_table_that_lasts_until_there_is_a_new_place(url):
    roads, witness = opened(url), opened(url)
    points = [*np.random.default_rng(0).uniform(0, 5000, (119, 2)), (50_100, 0)]
    places, same = at(roads, *points), at(witness, *points)
    a, b = np.divmod(np.arange(120 * 120), 120)
    expected = np.array(in_a_kernel(witness, same[a], same[b]))
    assert (np.array(roads.trips(places[a], places[b])) == expected).all()
    assert (roads.metric.kind, witness.metric.kind) == (TABLE, ORACLE)
    assert (expected == UNREACHABLE).any()
    new, twin = at(roads, (123, 4000)), at(witness, (123, 4000))
    assert in_a_kernel(roads, new, places[:1]) == witness.trips(twin, same[:1])
    roads.trips(places[a], places[b])
    turns, reached = roads.along(places[:9], places[9:18], np.full(9, 20))
    assert (in_a_kernel(roads, places[:9], turns)[0] == reached).all()


def test_a_whole_table_keeps_trips_of_over_eighteen_hours():
    square = np.array([[[0, 70_000], [UNREACHABLE, 0]], [[0, 9], [UNREACHABLE, 0]]])
    found = np.empty((2, 2), np.int64)
    metric = whole_table(np.array([0, 2]), square, np.zeros((3, 3)), 0.0)
    fill_trips(metric, np.array([0, 2]), np.array([2, 0]), found)
    assert found.tolist() == [[70_000, UNREACHABLE], [9, UNREACHABLE]]
