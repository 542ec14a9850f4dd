"""Counts the demand and the free seats near a request, for its surge."""

import math

import numpy as np

from jitney.dispatch.layout import Floats, Ints
from jitney.dispatch.state import State
from jitney.model.settings import Settings
from jitney.pricing import quotes
from jitney.roads.metric import EARTH_RADIUS_M

WINDOW = 300
"""Requests of the last so many seconds count as demand. What a car reaches in as long is near."""

_PAIRS_AT_ONCE = 2_000_000


def count_near(settings: Settings, centers: Floats, points: Floats, weights: Ints) -> Floats:
    """The weight of the points near each center. Both are as in `Metric.points`."""
    reach = WINDOW * settings.speed / 3.6 / settings.circuity
    least = math.cos(reach / EARTH_RADIUS_M)
    parts = np.array_split(centers, 1 + len(centers) * len(points) // _PAIRS_AT_ONCE)
    return np.concatenate([(part @ points.T >= least) @ weights.astype(float) for part in parts])


def surge(state: State, riders: Ints, recent: Ints, cars: Ints, now: int) -> Floats:
    """The surge for some riders, given the recent requests (theirs included) and the cars."""
    points, legs, rows = state.roads.metric.points, state.legs, state.cars
    cars = cars[(rows["starts"][cars] <= now + WINDOW) & (rows["until"][cars] >= now)]
    here = points[legs["origin"][riders]]
    demand = count_near(state.settings, here, points[legs["origin"][recent]], legs["party"][recent])
    free = rows["seats"][cars] - state.heads(cars, "load")
    seats = count_near(state.settings, here, points[state.heads(cars, "place")], free)
    return quotes.surge(state.settings.tariff, demand, seats)
