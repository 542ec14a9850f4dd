"""The places where a rider might change cars."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from jitney._errors import InputError
from jitney.dispatch.layout import Floats, Ints, Record, Records
from jitney.dispatch.state import State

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
        self.held: list[int] = []
        """The places taken from the roads and still in use."""
        self._wanted: set[int] = set()
        if given is not None:
            self._places = state.roads.locate(*given)
            for n in np.flatnonzero(self._places < 0)[:1]:
                raise InputError(
                    f"hub {n + 1} (lat {given[0][n]}, lon {given[1][n]}) is not on a connected "
                    "road; move it or remove it"
                )
            self.held += self._places.tolist()

    def keep(self, places: Ints) -> None:
        """Within `find`: these places are now part of a plan."""
        self._wanted = set(places.tolist())

    @contextmanager
    def find(self, rider: Record, first: Records, last: Records) -> Iterator[Hubs]:
        """The hubs within a rider's time. `first` are options to pick them up, and `last` to be
        at their destination in time."""
        if self._given is not None:
            yield self._within_time(rider, self._places, *self._given)
            return
        places = self._along_the_way(rider, first, last)
        self._wanted = set()
        try:
            yield self._within_time(rider, places, *self._state.roads.coordinates(places))
        finally:
            kept = np.isin(places, list(self._wanted))
            self.held += places[kept].tolist()
            self._state.roads.release(places[~kept])

    def _along_the_way(self, rider: Record, first: Records, last: Records) -> Ints:
        """Points on the direct way, on the ways that cars would go on from the origin, and on
        the ways that cars would come to the destination."""
        state = self._state
        first, last = (options[np.isfinite(options["cost"])] for options in (first, last))
        first = first[first["j"] + 1 < state.cars["count"][first["car"]]]
        going = state.stops["place"][state.cars["first"][first["car"]] + first["j"] + 1]
        coming = state.stops["place"][state.cars["first"][last["car"]] + last["i"]]
        origin, destination, each = rider["origin"], rider["destination"], len(_ON_CARS_WAY)
        ways = [
            (origin, destination, _ON_DIRECT_WAY),
            (origin, going.repeat(each), np.tile(_ON_CARS_WAY, len(going))),
            (coming.repeat(each), destination, np.tile(1 - _ON_CARS_WAY, len(coming))),
        ]
        starts, ends, parts = np.hstack([np.broadcast_arrays(*way) for way in ways])
        starts, ends = starts.astype(np.int64), ends.astype(np.int64)
        seconds, _ = state.roads.trips(starts, ends)
        return state.roads.along(starts, ends, (seconds * parts).astype(np.int64))[0]

    def _within_time(self, rider: Record, places: Ints, lat: Floats, lon: Floats) -> Hubs:
        roads, settings = self._state.roads, self._state.settings
        there, _ = roads.trips(np.full(len(places), rider["origin"]), places)
        onward, _ = roads.trips(places, np.full(len(places), rider["destination"]))
        spare = rider["deadline"] - rider["opens"] - settings.transfer_time - 2 * settings.stop_time
        usable = (there > 0) & (onward > 0) & (there + onward <= spare)
        distinct = np.zeros(len(places), np.bool_)
        distinct[np.unique(places, return_index=True)[1]] = True
        rows = np.flatnonzero(usable & distinct)
        rows = rows[np.argsort((there + onward)[rows], kind="stable")[:_MOST_HUBS]]
        return Hubs(places[rows], lat[rows], lon[rows], onward[rows])
