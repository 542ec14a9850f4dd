"""Small worlds for the engine's tests."""

import random

import polars as pl

import jitney
from jitney.dispatch.engine import Engine
from jitney.dispatch.intake import Vetted
from jitney.model.settings import Settings
from jitney.results.inputs import usable
from jitney.simulation.loading import load_inputs
from tests.road import ROAD, START, at

QUICK = {**ROAD, "objective": "riders", "effort": "fast"}


def match(riders, drivers, **options):
    return jitney.match(riders, drivers, **QUICK | options)


def replay(riders, drivers, **options):
    return jitney.replay(riders, drivers, **QUICK | options)


def stops(result):
    """Each pickup and dropoff as (driver, action, rider, seconds from the start)."""
    rows = result.stops.filter(pl.col("action") != "via").select(
        "driver", "action", "rider", "time"
    )
    return [(*row[:3], int((row[3] - START).total_seconds())) for row in rows.rows()]


def by_id(result, column):
    return dict(result.riders.select("id", column).rows())


def events(result, kind):
    return result.events.filter(pl.col("kind") == kind)


def spot(dice, end, spread):
    lat, lon = 50 + dice.uniform(0, spread), 8 + dice.uniform(0, 1.5 * spread)
    return {f"{end}_lat": lat, f"{end}_lon": lon}


def crowd(seed, riders, cars, *, minutes=40, carpools=0.0, spread=0.04, **more):
    """Random riders and drivers in a square about 4 km wide."""
    dice = random.Random(seed)
    asking = [
        jitney.Rider(
            id=f"r{n}",
            requested=at(dice.randrange(60 * minutes)),
            party=dice.choice([1, 1, 1, 2]),
            **spot(dice, "origin", spread),
            **spot(dice, "destination", spread),
            **more,
        )
        for n in range(riders)
    ]
    driving = []
    for n in range(cars):
        own = {}
        if dice.random() < carpools:
            own = spot(dice, "destination", spread) | {"latest": at(60 * minutes + 900)}
        driving.append(jitney.Driver(id=f"d{n}", **spot(dice, "origin", spread), **own))
    return asking, driving


def state_of(riders, drivers, **options):
    """The engine's arrays, with every rider waiting and every route empty."""
    inputs = load_inputs(riders, drivers, Settings(**QUICK | options), live=False)
    engine = Engine(inputs.settings, inputs.roads)
    engine.request(engine.add_riders(Vetted(usable(inputs.riders)), False), 0)
    opening = int(engine.state.legs.opens.min())
    engine.start_shifts(engine.add_drivers(Vetted(usable(inputs.drivers)), False, opening))
    return engine.state
