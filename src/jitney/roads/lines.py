"""Travel without a map: the great circle, stretched, at one speed."""

import numpy as np

from jitney._jit import lean_kernel
from jitney._portable import scalar_arcsin, scalar_sin
from jitney.roads.base import OFF_ROAD, Floats, Ints, Paths, Roads, as_ints, tableless
from jitney.roads.metric import EARTH_RADIUS_M, LINES, Metric, chord
from jitney.roads.places import PlacePool
from jitney.roads.sphere import meters_between, on_earth


class Lines(Roads):
    """Straight lines at `speed` km/h, each `circuity` times as long as the great circle."""

    def __init__(self, speed: float, circuity: float) -> None:
        self._circuity = float(circuity)
        self._pace = circuity / (speed / 3.6)
        self._places = PlacePool()

    @property
    def metric(self) -> Metric:
        return tableless(LINES, self._places.points, self._pace, circuity=self._circuity)

    def locate(self, lat: Floats, lon: Floats) -> Ints:
        lat, lon = np.asarray(lat, float), np.asarray(lon, float)
        usable = on_earth(lat, lon)
        places = np.full(len(lat), OFF_ROAD, np.int64)
        places[usable] = self._places.add(lat[usable], lon[usable])
        return places

    def coordinates(self, places: Ints) -> tuple[Floats, Floats]:
        return self._places.coordinates(places)

    def along(self, origins: Ints, ends: Ints, elapsed: Ints) -> tuple[Ints, Ints]:
        fresh = self._places.take(len(origins))
        places, seconds = fresh.copy(), as_ints(elapsed)
        _advance(self._places.points, self._pace, as_ints(origins), as_ints(ends), places, seconds)
        at_an_end = places != fresh
        self._places.hold(places[at_an_end])
        self._places.release(fresh[at_an_end])
        return places, seconds

    def paths(self, origins: Ints, ends: Ints) -> Paths:
        lat, lon = self.coordinates(np.column_stack((as_ints(origins), as_ints(ends))).ravel())
        return Paths(np.arange(0, len(lat) + 1, 2), lat, lon)

    def walk_meters(self, doors: Ints, places: Ints, most: float) -> Floats:
        points = self._places.points
        return meters_between(points[doors], points[places]) * self._circuity

    def release(self, places: Ints) -> None:
        self._places.release(places)


@lean_kernel
def _advance(
    points: Floats, pace: float, origins: Ints, ends: Ints, places: Ints, seconds: Ints
) -> None:
    """Move each of `places` to where its car is after `seconds`, or swap it for an end of the way.

    The first piece takes exactly a whole number of seconds, so the two pieces, each rounded on
    its own, add up to the whole way.
    """
    for k in range(len(origins)):
        a, b = origins[k], ends[k]
        angle = 2 * scalar_arcsin(min(chord(points, a, b) * (0.5 / EARTH_RADIUS_M), 1.0))
        whole = angle * EARTH_RADIUS_M * pace
        if seconds[k] <= 0:
            places[k], seconds[k] = a, 0
        elif seconds[k] >= int(whole + 0.5):
            places[k], seconds[k] = b, int(whole + 0.5)
        else:
            done = angle * seconds[k] / whole
            behind, ahead, both = scalar_sin(angle - done), scalar_sin(done), scalar_sin(angle)
            for axis in range(3):
                points[places[k], axis] = (
                    behind * points[a, axis] + ahead * points[b, axis]
                ) / both
