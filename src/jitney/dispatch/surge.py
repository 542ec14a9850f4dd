"""Counts the demand and the free seats near a request, for its surge."""

import numpy as np

from jitney._portable import cos
from jitney.pricing import quotes
from jitney.roads.base import Floats, Ints
from jitney.roads.metric import EARTH_RADIUS_M
from jitney.roads.sphere import to_points
from jitney.routing.records import CANCELLED, ON_DUTY, Legs
from jitney.routing.room import SEAT
from jitney.routing.state import State
from jitney.routing.typed import Bools

WINDOW = 300
"""Requests of the last so many seconds count as demand. What a car reaches in as long is near.
A booking for further ahead neither pays a surge nor adds to one."""

_PAIRS_AT_ONCE = 1_000_000


def surge(state: State, new: Legs, recent: Ints, cars: Ints, now: int) -> Floats:
    """The surge for some new requests, given the earlier ones and the cars."""
    factors, legs, rows = np.ones(len(new)), state.legs, state.cars
    if state.settings.tariff.surge_cap == 1:
        return factors
    recent = recent[(legs.known[recent] >= new.known.min() - WINDOW)]
    recent = recent[legs.status[recent] != CANCELLED]
    cars = cars[(rows.starts[cars] <= now + WINDOW) & (rows.latest[cars] >= now)]
    cars = cars[(rows.duty[cars] == ON_DUTY) & ~rows.done[cars]]
    free = rows.seats[cars] - state.stops.load[rows.first[cars]] // SEAT
    riders, fleet = (legs[recent], new), to_points(rows.lat[cars], rows.lon[cars])
    origins = [to_points(some.origin_lat, some.origin_lon) for some in riders]
    pairs = len(new) * (len(recent) + len(new) + len(cars))
    for part in np.array_split(np.flatnonzero(_is_soon(new)), 1 + pairs // _PAIRS_AT_ONCE):
        here, demand = origins[1][part], np.zeros(len(part))
        for some, points in zip(riders, origins, strict=True):
            age = new.known[part, None] - some.known
            counted = _near(state, here, points) & (age >= 0) & (age <= WINDOW) & _is_soon(some)
            demand += (counted * some.party).sum(axis=1)
        seats = (_near(state, here, fleet) * free).sum(axis=1)
        factors[part] = quotes.surge(state.settings.tariff, demand, seats)
    return factors


def _is_soon(legs: Legs) -> Bools:
    return legs.ready <= legs.known + WINDOW


def _near(state: State, centers: Floats, points: Floats) -> Bools:
    reach = WINDOW * state.settings.speed / 3.6 / state.settings.circuity
    x, y, z = (centers[:, axis, None] * points[:, axis] for axis in range(3))  # BLAS would vary.
    return x + y + z >= cos(reach / EARTH_RADIUS_M)
