"""Insertion's quick checks, against giving every position the full schedule.

Times lie on a coarse grid, or a second short of it, so that many limits are just met or missed.
"""

import itertools
import math
import os
import random

import numpy as np
import pytest

from jitney.dispatch.engine import Engine
from jitney.dispatch.intake import Vetted
from jitney.dispatch.restoring import restore_route
from jitney.model.settings import Settings
from jitney.roads.lines import Lines
from jitney.routing.records import DROPOFF, PICKUP, STALE
from jitney.search import candidates
from jitney.search.shortlists import Fleet
from tests.road import LON, lat
from tests.roads.towns import opened
from tests.routing import twins

PLACES, RIDERS = 5, 9
RULES = ["max_ride", "break", "max_shift", "park_time", "space", "short cuts"]


def roads_and_places(dice, folder, short_cuts):
    if not short_cuts:
        roads = Lines(36, 1)
        return roads, roads.locate(np.array([*map(lat, range(PLACES))]), np.full(PLACES, LON))
    pairs = itertools.permutations(range(PLACES), 2)
    lines = [f"p{a},p{b},{dice.choice([100, 100, 200, 700])},1000\n" for a, b in pairs]
    folder.mkdir()
    (folder / "matrix.csv").write_text("from,to,seconds,meters\n" + "".join(lines))
    roads = opened(folder)
    return roads, roads.named([f"p{n}" for n in range(PLACES)])


def random_people(dice, roads, places, rules):
    def limit(low, high):
        return 100 * dice.randint(low, high) - (dice.random() < 0.2)

    riders = []
    for n in range(RIDERS):
        ends = places[dice.sample(range(PLACES), 2)]
        direct, ready = int(roads.trips(ends[:1], ends[1:])[0][0]), 100 * dice.randrange(16)
        rider = {"id": str(n), "origin": ends[0], "destination": ends[1], "direct_seconds": direct}
        rider |= {"requested": 0, "earliest": ready, "latest_pickup": ready + limit(1, 8)}
        rider |= {"latest": ready + direct + limit(1, 10), "party": dice.choice([1, 1, 2])}
        rider |= {name: dice.choice([0, 0, 100]) for name in ("board_time", "alight_time")}
        if dice.random() < 0.3:
            rider["earliest_arrival"] = rider["latest"] - limit(1, 3)
        if "max_ride" in rules and dice.random() < 0.7:
            rider["max_ride"] = direct + limit(0, 4)
        if "space" in rules:
            rider["space_bags"] = dice.choice([0, 1, 2])
        riders.append(rider)
    car = {"id": "car", "seats": 3, "space_bags": 2, "earliest": 0, "latest": limit(20, 30)}
    car |= {"origin": places[0], "destination": dice.choice([places[0], None])}
    if "max_shift" in rules:
        car["max_shift"] = limit(10, 20)
    if "break" in rules:
        start = 100 * dice.randrange(15)
        car |= {"break_time": 200, "break_earliest": start, "break_latest": start + limit(1, 4)}
    return riders, car


def has_room(route, riders, car):
    return all(
        taken <= car[room]
        for need, room in (("party", "seats"), ("space_bags", "space_bags"))
        for taken in itertools.accumulate(
            riders[n].get(need, 0) * (1 if boards else -1) for n, boards in route
        )
    )


def priced_both_ways(seed, rules, folder):
    """Each rider's added cost by insertion and by trying all. Each then takes any place."""
    dice = random.Random(seed)
    roads, places = roads_and_places(dice, folder, "short cuts" in rules)
    riders, car = random_people(dice, roads, places, rules)
    options = {"park_time": 100 * ("park_time" in rules), "delay_weight": dice.choice([0, 1])}
    if rules == ["short cuts"]:
        # With no limit on rides or shifts, a short cut earns nothing for bringing others in sooner.
        options["delay_weight"] = 0
    engine = Engine(Settings(objective="riders", **options), roads)
    engine.add_riders(Vetted(riders), False)
    engine.add_drivers(Vetted([car]), False, 0)
    state, route = engine.state, []
    state.legs.limit[:] = np.inf
    empty = state.save(0)

    def cost(route):
        state.restore(empty)
        restore_route(engine, 0, [(n, PICKUP if boards else DROPOFF, 0) for n, boards in route])
        state.update(0)
        return float(state.cars.cost[0]) if state.cars.valid[0] else math.inf

    for n in range(RIDERS):
        ways = [way for way in twins.insertions(route, n) if has_room(way, riders, car)]
        costs, before, legs = [*map(cost, ways)], cost(route), np.array([n])
        state.make_room(np.array([0]))
        with Fleet(state, np.array([0])).batch(legs, 1) as found:
            found.car, found.version = 0, STALE
            candidates.reprice(state.plan, legs, found.rows)
        yield float(found.cost[0, 0]), min(costs) - before
        route = dice.choice(
            [w for w, c in zip(ways, costs, strict=True) if c < math.inf] or [route]
        )


@pytest.mark.parametrize(
    "rules",
    [[], *([rule] for rule in RULES), RULES[:-1], RULES],
    ids=["windows", *(rule.replace(" ", "_") for rule in RULES), "all_on_lines", "all"],
)
def test_insertion_finds_the_cheapest_position_that_keeps_every_rule(rules, tmp_path):
    fitting = []
    for seed in range(int(os.environ.get("JITNEY_FUZZ_SEEDS", "12"))):
        found, expected = zip(*priced_both_ways(seed, rules, tmp_path / str(seed)), strict=True)
        assert found == pytest.approx(expected), f"seed {seed}"
        fitting += [cost < math.inf for cost in expected]
    assert 0.15 < np.mean(fitting) < 0.85
