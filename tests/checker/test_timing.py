"""The times for a bare order of stops, against a linear program."""

import random

import numpy as np
import polars as pl
from scipy.optimize import linprog

from jitney.checker.review import review
from jitney.files.plans import read_plan
from jitney.model.settings import Settings
from jitney.simulation.loading import load_inputs
from tests.road import EPOCH, ROAD, driver, rider

BOARD, PARK, CARS, RIDES = 20, 15, 150, 3


def random_route(rng, name):
    """A car with its riders and order of stops, and the least times that work, or None."""
    order = rng.sample([*range(RIDES)] * 2, 2 * RIDES)
    places = [rng.randrange(1, 6) for _ in order]
    count, riders, rules = len(order), [], []
    bounds = [[0, 9000] for _ in order]
    for k in range(RIDES):
        boards, alights = (row for row, who in enumerate(order) if who == k)
        places[alights] += 6
        opens, longest = rng.randrange(2500), rng.randrange(800, 2500)
        bounds[rng.choice([boards, alights])] = [opens, opens + 3000]
        times = dict(zip(("earliest", "latest_pickup"), bounds[boards], strict=True))
        times |= dict(zip(("earliest_arrival", "latest"), bounds[alights], strict=True))
        ends = places[boards], places[alights]
        riders.append(rider(f"{name}-{k}", *ends, **times, max_ride=longest, board_time=BOARD))
        rules.append((alights, boards, longest + BOARD))
    leads = [100 * abs(move) + PARK * bool(move) for move in np.diff([0, *places]).tolist()]
    for row in range(1, count):
        stay = BOARD * (order.index(order[row - 1]) == row - 1)
        rules.append((row - 1, row, -stay - leads[row]))
    shift = rng.randrange(1500, 4000)
    rules.append((count - 1, 0, shift - leads[0]))
    bounds[0][0] = max(bounds[0][0], leads[0])
    unit = np.eye(count)
    left, right = [unit[a] - unit[b] for a, b, _ in rules], [most for *_, most in rules]
    least = linprog(np.ones(count), left, right, bounds=bounds).x
    plan = [{"driver": name, "rider": f"{name}-{k}"} for k in order]
    return riders, driver(name, 0, earliest=0, max_shift=shift), plan, least


def test_a_route_has_a_fault_only_if_no_timing_works_and_else_gets_the_earliest():
    rng = random.Random(0)
    riders, cars, plans, answers = zip(
        *(random_route(rng, f"c{k}") for k in range(CARS)), strict=True
    )
    settings = Settings(**ROAD, park_time=PARK)
    inputs = load_inputs([r for own in riders for r in own], list(cars), settings, live=False)
    rows = pl.DataFrame([row for plan in plans for row in plan])
    faults, run, _ = review(inputs, read_plan(rows, inputs.riders, inputs.drivers, settings, None))
    impossible = {k for k, least in enumerate(answers) if least is None}
    assert CARS / 5 < len(impossible) < CARS * 4 / 5
    assert {(line - 1) // (2 * RIDES) for line, _ in faults} == impossible
    for least, (_, stops) in zip(
        answers, run.stops.group_by("driver", maintain_order=True), strict=True
    ):
        if least is not None:
            later = stops.with_columns(by=pl.col("time") - EPOCH - least.round())
            assert later.filter(action="dropoff")["by"].to_list() == [0] * RIDES
