"""The places within a short walk of a rider's door, on any kind of roads."""

import functools
from typing import Any, NamedTuple

import numpy as np

from jitney._portable import cos
from jitney.roads.base import Floats, GivenStops, Ints, Roads, as_ints
from jitney.roads.graph import ranges
from jitney.roads.metric import EARTH_RADIUS_M, LINES, UNREACHABLE
from jitney.roads.sphere import meters_between, to_coordinates

MOST_POINTS = 12
"""For each door."""
_FARTHEST_M = 2500.0
"""Only the user's own stops are looked for beyond this."""
_NEAREST_M = 30.0
"""A point so near the door is not worth telling from it."""
_DOORS_AT_ONCE = 512
_DEGREE_M = EARTH_RADIUS_M * np.pi / 180


class Points(NamedTuple):
    """Meeting points by `door`, which counts from 0, and then by the `seconds` of the walk."""

    door: Ints
    place: Ints
    lat: Floats
    lon: Floats
    seconds: Ints

    def take(self, rows: Any) -> "Points":
        return Points(*(column[rows] for column in self))


def walk_seconds(roads: Roads, doors: Ints, places: Ints, speed: float, longest: int) -> Ints:
    """Each walk at `speed` km/h, or UNREACHABLE if there is none within `longest` seconds."""
    on_road = (doors >= 0) & (places >= 0)
    seconds = np.where(on_road & (doors == places), 0, UNREACHABLE)
    rows = np.flatnonzero(on_road & (doors != places))
    if len(rows := rows[np.argsort(doors[rows], kind="stable")]):
        meters = roads.walk_meters(doors[rows], places[rows], (longest + 1) * speed / 3.6)
        exact = np.ceil(meters * 3.6 / speed - 1e-6)
        seconds[rows] = np.where(exact <= longest, exact, UNREACHABLE)
    return seconds


class PointFinder:
    """Offers the user's stops if there are any, and otherwise places all around."""

    def __init__(self, roads: Roads, speed: float) -> None:
        self._roads, self._speed = roads, speed

    def __deepcopy__(self, memo: object) -> "PointFinder":
        return self

    def find(self, doors: Ints, longest: Ints) -> Points:
        """The points within so many seconds of each door. Their places are the caller's."""
        asked, same = np.unique(as_ints(doors) << 32 | longest, return_inverse=True)
        parts = []
        for start in range(0, len(asked), _DOORS_AT_ONCE):
            some = asked[start : start + _DOORS_AT_ONCE]
            part = self._find(some >> 32, some & 0xFFFFFFFF)
            parts.append(part._replace(door=part.door + start))
        points = Points(*map(np.concatenate, zip(*parts, strict=True)))
        counts = np.bincount(points.door, minlength=len(asked))
        points = points.take(ranges((counts.cumsum() - counts)[same], counts[same]))
        return points._replace(door=np.arange(len(doors)).repeat(counts[same]))

    def _find(self, doors: Ints, longest: Ints) -> Points:
        roads = self._roads
        reach = longest * self._speed / 3.6 / roads.metric.circuity
        if roads.given_stops is None:
            reach = np.minimum(reach, _FARTHEST_M)
        points = self._lattice(doors, reach) if self._fixed is None else self._near(doors, reach)
        seconds = walk_seconds(
            roads, doors[points.door], points.place, self._speed, int(longest.max())
        )
        points = points._replace(seconds=seconds)
        points = points.take(np.lexsort((points.lon, points.lat, seconds, points.door)))
        points = points.take(points.seconds <= longest[points.door])
        if roads.given_stops is not None:
            ranks = np.arange(len(points.door)) - points.door.searchsorted(points.door)
            return points.take(ranks < MOST_POINTS)
        lines = meters_between(*roads.metric.points[[doors[points.door], points.place]])
        return self._spread(points.take(lines > _NEAREST_M), doors, longest)

    @functools.cached_property
    def _fixed(self) -> tuple[GivenStops, Any] | None:
        """The only places that come into question, if there are such, and a tree of them."""
        if (stops := self._roads.given_stops) is None:
            if (places := self._roads.corners()) is None:
                return None
            stops = GivenStops(places, *self._roads.coordinates(places), ())
        from scipy.spatial import KDTree

        return stops, KDTree(self._roads.metric.points[stops.places] * EARTH_RADIUS_M)

    def _near(self, doors: Ints, reach: Floats) -> Points:
        assert self._fixed is not None
        stops, tree = self._fixed
        found = tree.query_ball_point(self._roads.metric.points[doors] * EARTH_RADIUS_M, reach + 1)
        door = np.arange(len(doors)).repeat([*map(len, found)])
        rows = as_ints(np.concatenate(found))
        return Points(door, stops.places[rows], stops.lat[rows], stops.lon[rows], 0 * door)

    def _lattice(self, doors: Ints, reach: Floats) -> Points:
        """Neighbours share the points of one lattice. A server is asked about fewer."""
        roads = self._roads
        on_lines = roads.metric.kind == LINES
        lat, lon = to_coordinates(roads.metric.points[doors])
        step = (np.maximum(reach, 1) / (2.5 if on_lines else 1.3) / _DEGREE_M)[:, None]
        north, east = np.divmod(np.arange(49), 7)
        rows = (np.rint(lat[:, None] / step) + north - 3) * step
        squeeze = np.maximum(cos(np.radians(rows).ravel()).reshape(rows.shape), 1e-3)
        columns = (np.rint(lon[:, None] * squeeze / step) + east - 3) * step / squeeze
        squares = (rows - lat[:, None]) ** 2 + ((columns - lon[:, None]) * squeeze) ** 2
        inside = (squares <= (reach[:, None] / _DEGREE_M) ** 2) & (np.abs(rows) <= 90)
        door, spots = np.nonzero(inside)[0], rows[inside] + 1j * columns[inside]
        spots, same = np.unique(spots, return_inverse=True)
        lat, lon = spots.real.round(6), ((spots.imag + 180) % 360 - 180).round(6)
        if not on_lines:  # The rider is to wait by the road.
            probes = roads.locate(lat, lon)
            moved = to_coordinates(roads.metric.points[probes[probes >= 0]])
            lat[probes >= 0], lon[probes >= 0] = np.round(moved, 6)
            roads.release(probes[probes >= 0])
        return Points(door, roads.locate(lat, lon)[same], lat[same], lon[same], 0 * door)

    def _spread(self, points: Points, doors: Ints, longest: Ints) -> Points:
        """Of too many, keep the farthest in each of 8 directions, and at half the walk in 4."""
        lat, lon = (axis[points.door] for axis in to_coordinates(self._roads.metric.points[doors]))
        north, east = points.lat - lat, (points.lon - lon) * cos(np.radians(lat))
        far = 2 * points.seconds > longest[points.door]
        sector = (north > 0) + 2 * (east > 0) + far * (4 + 4 * (np.abs(north) > np.abs(east)))
        keys = (points.door * MOST_POINTS + sector)[::-1]
        kept = np.bincount(points.door, minlength=len(doors))[points.door] <= MOST_POINTS
        kept[len(keys) - 1 - np.unique(keys, return_index=True)[1]] = True
        return points.take(kept)
