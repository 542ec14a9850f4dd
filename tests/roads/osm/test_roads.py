"""A map's roads, on random towns, against a search that remembers each car's last roads."""

import heapq
import itertools

import numpy as np
import pytest

from jitney.roads.metric import UNREACHABLE
from jitney.roads.osm import turns
from jitney.roads.sphere import meters_between
from tests.roads.towns import STREET, at, osm_text, where

SIDE = 5


def random_town(seed):
    """Its nodes, its ways of two nodes each, and restrictions as runs of nodes."""
    rng = np.random.default_rng(seed)
    nodes = {
        1 + k: np.array(divmod(k, SIDE)) * 200.0 + rng.integers(-40, 40, 2) for k in range(SIDE**2)
    }
    pairs = [(n, n + 1) for n in nodes if n % SIDE] + [(n, n + SIDE) for n in nodes][:-SIDE]
    ways = [
        (pair[:: rng.choice([-1, 1])], STREET | {"oneway": rng.choice(["yes", "no"], p=[0.2, 0.8])})
        for pair in pairs
    ]
    onward = {n: [] for n in nodes}
    for (a, b), tags in ways:
        onward[a].append(b)
        onward[b] += [a] * (tags["oneway"] == "no")
    rules = []
    for _ in range(25):
        run = [int(rng.integers(SIDE**2)) + 1]
        for _ in range(rng.integers(2, 5)):
            run += rng.permutation([n for n in onward[run[-1]] if n not in run])[:1].tolist()
        if len(run) > 2:
            rules.append((rng.choice(["no", "only"], p=[0.85, 0.15]), tuple(run)))
    return nodes, ways, onward, rules


def town_text(nodes, ways, rules):
    number = {frozenset(pair): k for k, (pair, _) in enumerate(ways, 1)}
    relations = []
    for kind, run in rules:
        first, *between, last = (number[frozenset(pair)] for pair in itertools.pairwise(run))
        via = " ".join(f"via:w{way}" for way in between[::-1]) or f"via:n{run[1]}"
        tags = {"type": "restriction", "restriction": f"{kind}_straight_on"}
        relations.append((f"from:w{first} {via} to:w{last}", tags))
    return osm_text(nodes, ways, None, relations)


def is_allowed(driven, rules):
    """Whether the last step of a run of nodes is."""
    for size in range(3, len(driven) + 1):
        tail = driven[-size:]
        only = [run[:size] for kind, run in rules if kind == "only" and len(run) >= size]
        only = [run for run in only if run[:-1] == tail[:-1]]
        if ("no", tail) in rules or (only and tail not in only):
            return False
    return True


def slow_search(origin, nodes, onward, rules):
    """The meters to each node, by the way with the fewest U-turns but those at dead ends."""
    found, seen, queue = {}, set(), [(0, 0.0, (origin,))]
    while queue:
        u_turns, length, driven = heapq.heappop(queue)
        if driven not in seen:
            seen.add(driven)
            found.setdefault(driven[-1], length)
            exits = [n for n in onward[driven[-1]] if is_allowed((*driven, n), rules)]
            for n in exits:
                step = np.linalg.norm(nodes[n] - nodes[driven[-1]])
                back = driven[-2:-1] == (n,) and len(exits) > 1
                heapq.heappush(queue, (u_turns + back, length + step, (*driven, n)[-4:]))
    return found


@pytest.mark.parametrize("seed", range(12))
def test_trips_are_the_shortest_allowed_ways(load, monkeypatch, seed):
    monkeypatch.setattr(turns, "_SHARPEST_TURN_S", 0)
    monkeypatch.setattr(turns, "_U_TURN_S", 0)
    nodes, ways, onward, rules = random_town(seed)
    roads = load(town_text(nodes, ways, rules))
    places = at(roads, *nodes.values())
    exact = np.abs(where(roads, places) - list(nodes.values())).max(axis=1) < 0.1
    usable = np.array(list(nodes))[exact]
    assert len(usable) > 15
    for origin in usable:
        found = slow_search(origin, nodes, onward, rules)
        lengths = roads.trips(np.full(len(usable), places[origin - 1]), places[usable - 1])[1]
        assert lengths == pytest.approx([found.get(n, UNREACHABLE) for n in usable], abs=6)


@pytest.mark.parametrize("seed", range(12))
def test_paths_trips_and_changes_of_course_agree(load, seed):
    nodes, ways, onward, rules = random_town(seed)
    rng = np.random.default_rng(seed)
    for _, tags in ways[::7]:
        tags["access"] = "private"
    roads = load(town_text(nodes, ways, rules))
    places = at(roads, *rng.uniform(-50, 850, (60, 2)))
    a, b = rng.choice(places[places >= 0], (2, 400))
    whole, lengths = roads.trips(a, b)
    points = roads.metric.points
    assert (whole >= roads.metric.pace * meters_between(points[a], points[b])).all()

    paths, corners = roads.paths(a, b), np.array(list(nodes.values()))
    lines = np.column_stack((paths.lat, paths.lon - 10)) * 111_195.08
    for k, line in enumerate(np.split(lines, paths.starts[1:-1])):
        assert line[[0, -1]] == pytest.approx(where(roads, [a[k], b[k]]), abs=0.01)
        if whole[k] < UNREACHABLE:
            drawn = np.linalg.norm(np.diff(line, axis=0), axis=1).sum()
            assert drawn == pytest.approx(lengths[k], abs=6)
            run = tuple(np.nonzero(np.abs(line[:, None] - corners).max(axis=2) < 0.1)[1] + 1)
            assert all(is_allowed(run[:end], rules) for end in range(len(run) + 1))
            assert all(head in onward[tail] for tail, head in itertools.pairwise(run))

    a, b, whole = (column[whole < UNREACHABLE] for column in (a, b, whole))
    elapsed = rng.integers(-3, whole + 3)
    cars, reached = roads.along(a, b, elapsed)
    assert (reached == roads.trips(a, cars)[0]).all()
    assert (reached >= np.minimum(elapsed, whole)).all()
    assert np.median(reached - elapsed) < 20
    assert (reached + roads.trips(cars, b)[0] <= whole + roads.rounding).all()
    assert (roads.locate(*roads.coordinates(cars)) == cars).all()


def test_empty_questions_get_empty_answers(load):
    nodes, ways, _, rules = random_town(0)
    roads, nothing = load(town_text(nodes, ways, rules)), np.empty(0, np.int64)
    assert len(roads.locate(nothing, nothing)) == len(roads.along(*[nothing] * 3)[0]) == 0
    assert roads.paths(nothing, nothing).starts.tolist() == [0]
    assert len(roads.streets().starts) - 1 == len(ways)
