"""Numbers for places that come and go, reused so that memory stays flat."""

import numpy as np

from jitney._jit import lean_kernel
from jitney.roads.base import Floats, Ints
from jitney.roads.sphere import to_coordinates, to_points


class PlacePool:
    """Points on the map, each with a count of those who hold it."""

    def __init__(self) -> None:
        self.points = np.empty((0, 3))
        self._given = np.empty((0, 2))  # The lat and lon to the last digit, or NaN.
        self._holders = np.empty(0, np.int64)
        self._free = np.empty(0, np.int64)
        self._spare = 0

    def take(self, count: int) -> Ints:
        """New places, each held once. The caller writes their `points`."""
        if count > self._spare:
            self._grow(max(count, len(self.points), 64))
        self._spare -= count
        places = self._free[self._spare : self._spare + count][::-1].copy()
        self._holders[places] = 1
        self._given[places, 0] = np.nan
        return places

    def add(self, lat: Floats, lon: Floats) -> Ints:
        """A new place for each coordinate."""
        places = self.take(len(lat))
        self.points[places] = to_points(lat, lon)
        self._given[places] = np.column_stack((lat, lon))
        return places

    def hold(self, places: Ints) -> None:
        """Count one more holder of each place."""
        np.add.at(self._holders, places, 1)

    def release(self, places: Ints) -> Ints:
        """Count one holder less, and give the places that now have none."""
        before = self._spare
        self._spare = _release(np.array(places, np.int64), self._holders, self._free, before)
        return self._free[before : self._spare]

    def coordinates(self, places: Ints) -> tuple[Floats, Floats]:
        """The lat and lon of each place."""
        lat, lon = self._given[places, 0], self._given[places, 1]
        made = np.isnan(lat)
        if made.any():
            lat[made], lon[made] = to_coordinates(self.points[np.asarray(places)[made]])
        return lat, lon

    def _grow(self, more: int) -> None:
        size = len(self.points)
        self.points = np.concatenate((self.points, np.zeros((more, 3))))
        self._given = np.concatenate((self._given, np.zeros((more, 2))))
        self._holders = np.concatenate((self._holders, np.zeros(more, np.int64)))
        self._free = np.concatenate((np.arange(size, size + more)[::-1], self._free))
        self._spare += more


@lean_kernel
def _release(places: Ints, holders: Ints, free: Ints, spare: int) -> int:
    for place in places:
        if place >= 0 and holders[place] > 0:
            holders[place] -= 1
            if holders[place] == 0:
                free[spare] = place
                spare += 1
    return spare
