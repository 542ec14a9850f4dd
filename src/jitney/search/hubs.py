"""The places where a rider might change cars."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from jitney._errors import InputError
from jitney.roads.base import Floats, Ints
from jitney.routing.records import (
    Leg,
    Options,
)
from jitney.routing.state import State

_MOST_HUBS = 96
_ON_DIRECT_WAY = np.arange(1, 8) / 8
_ON_CARS_WAY = np.arange(1, 9) / 8


class Hubs(NamedTuple):
    """Places for one rider, with the seconds from each to their destination."""

    places: Ints
    lat: Floats
    lon: Floats
    onward: Ints


class HubFinder:
    """Offers the user's hubs if there are any, and otherwise points along the way."""

    def __init__(self, state: State, given: tuple[Floats, Floats] | None) -> None:
        self._state, self._given = state, given
        self._wanted: set[int] = set()
        self.places: Ints = np.empty(0, np.int64)
        """Those of the user's hubs."""
        if given is not None:
            self.places = state.roads.locate(*given)
            for n in np.flatnonzero(self.places < 0)[:1]:
                raise InputError(
                    f"hub {n + 1} (lat {given[0][n]}, lon {given[1][n]}) is not on a connected "
                    "road; move it or remove it"
                )

    def keep(self, places: Ints) -> None:
        """Within `find`: these places are now part of a plan."""
        self._wanted = set(places.tolist())

    @contextmanager
    def find(self, rider: Leg, first: Options, last: Options) -> Iterator[Hubs]:
        """The hubs within a rider's time. `first` are options to pick them up, and `last` to be
        at their destination in time."""
        if self._given is not None:
            yield self._within_time(rider, self.places, *self._given)
            return
        places = self._along_the_way(rider, first, last)
        self._wanted = set()
        try:
            yield self._within_time(rider, places, *self._state.roads.coordinates(places))
        finally:
            self._state.roads.release(places[~np.isin(places, list(self._wanted))])

    def _along_the_way(self, rider: Leg, first: Options, last: Options) -> Ints:
        """Points on the direct way, on the ways that cars would go on from the origin, and on
        the ways that cars would come to the destination."""
        state = self._state
        first, last = (options[np.isfinite(options.cost)] for options in (first, last))
        first = first[first.j + 1 < state.cars.count[first.car]]
        going = state.stops.place[state.cars.first[first.car] + first.j + 1]
        coming = state.stops.place[state.cars.first[last.car] + last.i]
        origin, destination, each = rider.origin, rider.destination, len(_ON_CARS_WAY)
        ways: list[tuple[ArrayLike, ...]] = [
            (origin, destination, _ON_DIRECT_WAY),
            (origin, going.repeat(each), np.tile(_ON_CARS_WAY, len(going))),
            (coming.repeat(each), destination, np.tile(1 - _ON_CARS_WAY, len(coming))),
        ]
        starts, ends, parts = np.hstack([np.broadcast_arrays(*way) for way in ways])
        starts, ends = starts.astype(np.int64), ends.astype(np.int64)
        seconds, _ = state.roads.trips(starts, ends)
        return state.roads.along(starts, ends, (seconds * parts).astype(np.int64))[0]

    def _within_time(self, rider: Leg, places: Ints, lat: Floats, lon: Floats) -> Hubs:
        roads, settings = self._state.roads, self._state.settings
        there, _ = roads.trips(np.full(len(places), rider.origin), places)
        onward, _ = roads.trips(places, np.full(len(places), rider.destination))
        spare = rider.deadline - rider.opens - settings.transfer_time - 2 * rider.board_time
        usable = (there > 0) & (onward > 0) & (there + onward <= spare)
        distinct = np.zeros(len(places), np.bool_)
        distinct[np.unique(places, return_index=True)[1]] = True
        rows = np.flatnonzero(usable & distinct)
        rows = rows[np.argsort((there + onward)[rows], kind="stable")[:_MOST_HUBS]]
        return Hubs(places[rows], lat[rows], lon[rows], onward[rows])
