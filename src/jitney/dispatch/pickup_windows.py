"""The window in which a rider is told to expect their pickup."""

import numpy as np

from jitney.roads.base import Ints, as_ints
from jitney.roads.spread import safe_factor
from jitney.routing.records import Legs
from jitney.routing.state import State


def pickup_windows(state: State, legs: Legs) -> dict[str, Ints]:
    """When pickups are `due`. With margins, each falls in its window with the chance `on_time`,
    unless that would end after the rider's limit."""
    planned = legs.promised_pickup
    if state.margin <= 1:
        return {"due": planned}
    if not len(legs):
        return {"due_from": planned, "due": planned}
    first, last = _soonest_and_latest(state, as_ints(legs.car), planned)
    limit = np.minimum(np.minimum(legs.pickup_by, legs.deadline), state.cars.latest[legs.car] - 1)
    return {
        "due_from": np.minimum(np.maximum(first, legs.opens), planned),
        "due": np.maximum(np.minimum(last, limit), planned),
    }


def _soonest_and_latest(state: State, cars: Ints, planned: Ints) -> tuple[Ints, Ints]:
    """Only driving is uncertain, and a car that has stood idle sets off on time. So each setting
    off gives a window, by the work from then until the pickup, and the latest of them counts."""
    stops, counts = state.stops[state.stop_rows(cars)], state.cars.count[cars]
    heads, pickup = counts.cumsum() - counts, planned.repeat(counts)
    starts = state.planned.departures(stops.time - stops.park, stops.seconds)
    free = stops.time + stops.dwell
    starts[heads] = free[heads] = stops.earliest[heads]
    idle = np.maximum(starts - np.roll(free, 1), 0) * (stops.time <= pickup)
    idle[heads] = 0
    idle_after = idle.cumsum()[heads + counts - 1].repeat(counts) - idle.cumsum()
    starts = np.where(idle > 0, starts, starts[heads].repeat(counts))
    idle_after = np.where(idle > 0, idle_after, idle_after[heads].repeat(counts))
    expected = np.maximum(pickup - starts - idle_after, 0) / state.margin
    factor = safe_factor(state.spread, (1 + (state.settings.on_time or 0)) / 2, expected)
    first, last = starts + as_ints(expected / factor), starts + as_ints(expected * factor)
    return np.maximum.reduceat(first, heads), np.maximum.reduceat(last, heads)
