"""Where moving cars can change course at no cost to the server: at other people's places.

A new place for each car in each round takes several times as long to ask about as the whole table
between a small run's own places. That table also shows which of them lie on each fastest way.
"""

import numpy as np

from jitney.roads.base import Ints
from jitney.roads.metric import UNREACHABLE

FEWEST_PLACES, MOST_PLACES = 300, 3000
"""Fewer are seldom on a car's way, and the table of more takes too long."""
BY_THE_ROAD_M = 50
_FARTHEST_S = 240


class Waypoints:
    """`seconds` is the table between the sorted `places`, of which `usable` are by their road."""

    def __init__(self, places: Ints, seconds: np.ndarray, usable: np.ndarray) -> None:
        self._places, self._seconds, self._usable = places, seconds, usable
        self._present = np.ones(len(places), bool)

    def drop(self, places: Ints) -> None:
        """Stop using some places, whose numbers may be given out again."""
        self._present[np.isin(self._places, places)] = False

    def ahead(self, origins: Ints, ends: Ints, elapsed: Ints) -> tuple[Ints, Ints]:
        """The next place on each way and the seconds to it, or -1 if none is soon enough."""
        places, seconds = np.full((2, len(origins)), -1)
        present = self._places[self._present]
        cars = np.flatnonzero(np.isin(origins, present) & np.isin(ends, present))
        a, b = (self._places.searchsorted(side[cars]) for side in (origins, ends))
        before, whole = self._seconds[a].astype(np.int64), self._seconds[a, b][:, None]
        excess = before + self._seconds[:, b].T - whole
        fits = (np.abs(excess) <= 1) & self._usable & self._present
        fits[np.arange(len(cars)), b] = True
        times = np.where(fits & (before >= elapsed[cars, None]), before, UNREACHABLE)
        first, reached = times.argmin(axis=1), times.min(axis=1)
        soon = reached <= elapsed[cars] + _FARTHEST_S
        places[cars[soon]], seconds[cars[soon]] = self._places[first[soon]], reached[soon]
        return places, seconds
