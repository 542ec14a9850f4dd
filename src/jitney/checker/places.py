"""The checker's questions to the roads."""

import numpy as np
import polars as pl

from jitney.results.places import locate
from jitney.roads.base import Roads
from jitney.roads.metric import UNREACHABLE

_SAME_DEGREES = 1e-7


def measure(roads: Roads, starts: pl.Series, ends: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Seconds and meters between places; unreachable where either is off the roads."""
    origins, destinations = starts.to_numpy(), ends.to_numpy()
    on_road = (origins >= 0) & (destinations >= 0)
    trips = np.full((2, len(origins)), UNREACHABLE)
    trips[:, on_road] = roads.trips(origins[on_road], destinations[on_road])
    return pl.Series(trips[0]), pl.Series(trips[1])


def is_at(roads: Roads, stops: pl.DataFrame, people: pl.DataFrame, end: str) -> pl.Series:
    """Whether each stop is at its person's `end`, or at the place that stands for it."""
    if roads.by_number:
        return stops["place"] == people[end]
    lat, lon = people[f"{end}_lat"], people[f"{end}_lon"]
    same = ((stops["lat"] - lat).abs() < _SAME_DEGREES) & (
        (stops["lon"] - lon).abs() < _SAME_DEGREES
    )
    others = (~same).arg_true()
    if others.is_empty():
        return same
    places = locate(roads, lat.gather(others), lon.gather(others))
    return same.scatter(others, places == stops["place"].gather(others))
