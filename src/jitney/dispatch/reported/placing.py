"""Puts stored and reported coordinates on the roads, even where the map does not have them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from jitney.dispatch.layout import NOBODY, Ints
from jitney.roads.base import Roads
from jitney.roads.metric import UNREACHABLE

COORDINATES = ("origin_lat", "origin_lon", "destination_lat", "destination_lon")


def trips_along(roads: Roads, points: Sequence[tuple[Any, Any]]) -> tuple[Ints, Ints]:
    """The seconds and meters from each lat and lon to the next; 0 where no road leads."""
    places = roads.locate(*np.array(points, float).T.copy())
    return trips_between(roads, places[:-1], places[1:])


def trips_between(roads: Roads, origins: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Like `Roads.trips`, but 0 where a place is missing or no road leads."""
    found, placed = np.zeros((2, len(origins)), np.int64), (origins >= 0) & (ends >= 0)
    found[:, placed] = roads.trips(origins[placed], ends[placed])
    found[:, found[0] >= UNREACHABLE] = 0
    return found[0], found[1]


class Places:
    """The columns that vetting would add. An end that is off the map borrows another's place."""

    def __init__(self, roads: Roads, ways: list[tuple[Any, ...]]) -> None:
        coordinates = np.array(ways, float).reshape(-1, 2)
        given = ~np.isnan(coordinates[:, 0])
        places = np.full(len(coordinates), NOBODY)
        places[given] = roads.locate(*coordinates[given].T.copy())
        lost = given & (places < 0)
        self.off_map = lost.reshape(-1, 2).any(axis=1)
        if lost.any() and places.max() < 0:
            raise NowhereError
        places[lost] = places.max(initial=0)
        origins, ends = places.reshape(-1, 2).T
        direct, has_end = np.zeros((2, len(ways)), np.int64), ends >= 0
        direct[:, has_end] = roads.trips(origins[has_end], ends[has_end])
        self.frame = pl.DataFrame(
            dict(zip(COORDINATES, coordinates.reshape(-1, 4).T.copy(), strict=True))
            | {"origin": origins.copy(), "destination": ends.copy()}
            | {"direct_seconds": direct[0], "direct_meters": direct[1]}
        ).with_columns(pl.col("destination").replace(NOBODY, None))


class NowhereError(Exception):
    """No car and no rider is on the map."""
