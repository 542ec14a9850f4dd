"""The table and the hierarchy, each against Floyd and Warshall's method."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jitney.roads.graph import Graph
from jitney.roads.hierarchy.roads import Hierarchy
from jitney.roads.metric import UNREACHABLE, trip_to
from jitney.roads.sources import graph_roads
from jitney.roads.sphere import meters_between
from jitney.roads.table import TableRoads
from tests.roads.towns import grid, random_graph

kinds = pytest.mark.parametrize("kind", [TableRoads, Hierarchy])
seeds = st.integers(0, 10**6)
NOTHING = np.empty(0, np.int64)


def slow_trips(graph):
    """Seconds rounded up, and the meters of the shortest of the fastest ways."""
    best = np.full((len(graph.lat),) * 2, np.inf)
    np.fill_diagonal(best, 0)
    np.minimum.at(best, (graph.tails, graph.heads), np.rint(graph.seconds * 4) * 1e6 + graph.meters)
    for k in range(len(best)):
        best = np.minimum(best, best[:, [k]] + best[k])
    quarters, meters = np.divmod(np.minimum(best.ravel(), 1e15), 1e6)
    return np.where(best.ravel() < np.inf, (np.ceil(quarters / 4), meters), UNREACHABLE)


def all_pairs(roads, graph):
    places = roads.locate(graph.lat, graph.lon)
    return places.repeat(len(places)), np.tile(places, len(places))


@kinds
@given(seeds, st.booleans())
def test_trips_are_the_fastest_ways(kind, seed, fractions):
    graph = random_graph(seed, fractions)
    roads = kind(graph)
    found = np.array(roads.trips(*all_pairs(roads, graph)))
    assert (found == slow_trips(graph)).all()
    assert roads.rounding <= fractions


@given(seeds, st.booleans())
def test_trips_to_one_place_are_the_same_trips(seed, fractions):
    graph = random_graph(seed, fractions)
    roads = TableRoads(graph)
    ask = getattr(trip_to, "py_func", trip_to)  # Compiled, it is only for kernels to call.
    pairs = zip(*all_pairs(roads, graph), strict=True)
    found = [ask(roads.metric, a, b, False)[0] for a, b in pairs]
    assert found == slow_trips(graph)[0].tolist()


@kinds
def test_fractions_are_rounded_up_once_for_a_whole_way(kind):
    graph = grid(4)._replace(seconds=np.full(48, 10.1))
    roads = kind(graph)
    corners = roads.locate(graph.lat[[0, -1]], graph.lon[[0, -1]])
    assert roads.trips(corners[:1], corners[1:])[0] == [61]
    assert roads.rounding == 1


@kinds
@given(seeds)
def test_along_gives_the_first_node_of_the_path_that_is_not_yet_passed(kind, seed):
    graph = random_graph(seed)
    roads = kind(graph)
    a, b = all_pairs(roads, graph)
    whole = roads.trips(a, b)[0]
    a, b, whole = (column[whole < UNREACHABLE][:200] for column in (a, b, whole))
    elapsed = np.random.default_rng(seed).integers(-1, whole + 3)
    turns, seconds = roads.along(a, b, elapsed)
    paths, edges = (
        roads.paths(a, b),
        set(zip(graph.lat[graph.tails], graph.lat[graph.heads], strict=True)),
    )
    nodes = roads.locate(paths.lat, paths.lon)
    for k, (start, end) in enumerate(itertools.pairwise(paths.starts)):
        way = nodes[start:end]
        times = roads.trips(np.full(len(way), a[k]), way)[0]
        first = min(np.searchsorted(times, elapsed[k]), len(way) - 1)
        assert (way[0], way[-1], way[first], times[first]) == (a[k], b[k], turns[k], seconds[k])
        assert set(itertools.pairwise(paths.lat[start:end])) <= edges
    assert (seconds + roads.trips(turns, b)[0] == whole).all()


@kinds
def test_an_impossible_trip_is_drawn_straight_and_never_ends(kind):
    one = np.ones(1)
    roads = kind(Graph(np.array([1, 1.001]), np.ones(2), np.array([0]), np.array([1]), one, one))
    a, b = roads.locate(np.array([1.001, 1]), np.ones(2))[:, None]
    assert roads.along(a, b, [5])[1] == [UNREACHABLE]
    assert roads.paths(a, b).lat.tolist() == [1.001, 1]


@kinds
def test_a_car_turns_only_where_its_coordinates_lead_back_to(kind):
    graph = grid(6)
    graph.lat[1::2], graph.lon[1::2] = graph.lat[::2], graph.lon[::2]
    roads = kind(graph)
    a, b = all_pairs(roads, graph)
    turns, _ = roads.along(a, b, roads.trips(a, b)[0] // 2)
    assert (roads.locate(*roads.coordinates(turns)) == turns).all()


@kinds
def test_pace_is_the_tightest_lower_bound(kind):
    graph = grid(8)
    roads = kind(graph)
    a, b = all_pairs(roads, graph)
    points = roads.metric.points
    share = roads.metric.pace * meters_between(points[a], points[b]) / roads.trips(a, b)[0].clip(1)
    assert 0.999 < share.max() <= 1


@kinds
def test_empty_questions_get_empty_answers(kind):
    roads = kind(grid(3))
    assert len(roads.locate(NOTHING, NOTHING)) == len(roads.along(*[NOTHING] * 3)[0]) == 0
    assert roads.paths(NOTHING, NOTHING).starts.tolist() == [0]


def test_each_street_is_drawn_once():
    assert len(TableRoads(grid(3)).streets().starts) - 1 == 12


def test_times_too_long_for_a_table_are_still_exact():
    graph = grid(4)._replace(seconds=np.full(48, 20_000.0))
    roads = graph_roads(graph)
    assert roads.trips(*all_pairs(roads, graph))[0].max() == 120_000


@pytest.mark.parametrize("pool_bytes", [1 << 12, 1 << 24])
def test_threads_get_true_answers_even_when_the_pool_of_labels_is_full(pool_bytes):
    graph = grid(20)
    table, roads = TableRoads(graph), Hierarchy(graph, pool_bytes)
    expected = np.array(table.trips(*all_pairs(table, graph)))
    for _ in range(2):
        a, b = all_pairs(roads, graph)
        with ThreadPoolExecutor(3) as pool:
            for found in pool.map(roads.trips, [a] * 3, [b] * 3):
                assert (np.array(found) == expected).all()
